//! The player: what runs in a page that `headway publish` has written.
//!
//! It is the [panels that play a scene](headway_panels), with a bar, sliders and a seat of its own.
//! Only `browser` needs a browser, so the rest is tested without one.

pub mod address;
pub mod archive;
mod bar;
#[cfg(target_arch = "wasm32")]
mod browser;
mod driving;
mod help;
mod layout;
mod pads;
pub mod published;
pub mod slider;
mod slider_row;

use bevy::app::App;
use headway_base::error::Result;
use headway_panels::document::{Document, Opened};
use headway_panels::playback::Playback;
pub use layout::Screen;
use published::Published;
use std::path::Path;

/// Which code this is. A player that holds another can give other results.
pub const STAMP: &str =
    concat!("headway-player ", env!("CARGO_PKG_VERSION"), " ", env!("HEADWAY_DIGEST"));

/// Opens the [`archive`] that has been unpacked as `folder`. What that returns then adds the panels
/// to an app, and goes to `address`.
pub fn prepare(
    folder: &Path,
    screen: Screen,
    address: String,
) -> Result<impl FnOnce(&mut App) + use<>> {
    let document = Document::open(&folder.join(archive::SCENE))?;
    let (published, playback) =
        (Published::open(folder, &document.scene)?, Playback::new(&document)?);
    Ok(move |app: &mut App| {
        app.insert_resource(document).insert_resource(playback);
        app.insert_resource(published).insert_resource(screen);
        app.add_plugins((headway_panels::plugin, layout::plugin, bar::plugin, help::plugin));
        app.add_plugins((slider_row::plugin, driving::plugin, pads::plugin, address::plugin));
        let world = app.world_mut();
        world.trigger(Opened);
        world.flush();
        world.resource_mut::<address::Address>().wanted = Some(address);
    })
}
