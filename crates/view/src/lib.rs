//! The 3D picture. It draws whatever is on the [`Stage`], and knows nothing of where that came
//! from.

pub mod aim;
pub mod cameras;
pub mod custom;
mod figurines;
mod finish;
mod flora;
mod frame;
pub mod framing;
mod garage;
mod gltf_file;
mod grain;
pub mod graphics;
mod ground_plan;
pub mod hud;
#[cfg(target_os = "linux")]
mod hush;
mod interior;
mod lamps;
mod landscape;
pub mod markers;
mod materials;
pub mod meshing;
pub mod mirrors;
#[cfg(not(target_arch = "wasm32"))]
mod modifiers;
mod opposite;
pub mod placards;
mod props;
mod rain;
mod regulations;
mod roadside;
mod scenery;
pub mod seat;
pub mod shapes;
mod signs;
mod sky;
pub mod stage;
mod structures;
mod tarmac;
mod textures;
mod vehicles;
#[cfg(not(target_arch = "wasm32"))]
pub mod window;
mod wipers;

use bevy::prelude::*;
pub use frame::Frame;
pub use stage::Stage;

pub fn plugin(app: &mut App) {
    app.configure_sets(Update, (Frame::Fill, Frame::Aim, Frame::Draw).chain());
    // Otherwise a letter's first use reaches the renderer a frame late, and is missing from that
    // frame.
    app.configure_sets(
        PostUpdate,
        bevy_egui::EguiPostUpdateSet::PostProcessOutput.before(bevy::asset::AssetEventSystems),
    );
    app.add_plugins((
        materials::plugin,
        cameras::plugin,
        sky::plugin,
        scenery::plugin,
        vehicles::plugin,
        markers::plugin,
        mirrors::plugin,
        props::plugin,
        custom::plugin,
        structures::plugin,
        signs::plugin,
        (regulations::plugin, lamps::plugin),
        rain::plugin,
        (placards::plugin, wipers::plugin),
        finish::plugin,
    ));
}
