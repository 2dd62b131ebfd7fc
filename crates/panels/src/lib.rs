//! The panels that play a scene. The window and a published page are both made of them.
//!
//! Each panel is a plugin with a resource of its own. Its systems run in [`canvas::Panels`], in the
//! order in which they take their room. Panels share the [`document`], the [`playback`] and the
//! [`view`], and otherwise reach each other only by events, such as a [`keys::Command`].

pub mod buttons;
pub mod canvas;
pub mod director;
pub mod document;
pub mod history;
pub mod keyboard;
pub mod keys;
pub mod live;
pub mod menus;
pub mod notices;
pub mod objections;
pub mod offscreen;
pub mod opening;
mod picture;
pub mod playback;
mod plot_row;
pub mod presenter;
pub mod rest;
pub mod showing;
mod steering;
pub mod storyboard;
pub mod timeline;
pub mod view;
pub mod window;

use bevy::app::App;

/// The app needs a [`document::Document`] and a [`playback::Playback`].
pub fn plugin(app: &mut App) {
    app.add_plugins((canvas::plugin, notices::plugin, objections::plugin, playback::plugin));
    app.add_plugins((view::plugin, showing::plugin, timeline::plugin, plot_row::plugin));
    app.add_plugins((picture::plugin, director::plugin, steering::plugin));
}
