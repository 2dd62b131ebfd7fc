//! The 3D picture. It draws whatever is on the [`Stage`], and knows nothing of where that came from.

pub mod cameras;
mod flora;
pub mod graphics;
mod ground_plan;
mod interior;
mod landscape;
mod markers;
mod materials;
mod meshing;
pub mod mirrors;
mod modifiers;
mod roadside;
mod scenery;
pub mod seat;
pub mod shapes;
mod sky;
pub mod stage;
mod vehicles;
pub mod window;

use bevy::prelude::*;
pub use stage::Stage;

/// The order of a frame's work in `Update`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Frame {
    /// Whoever owns the clock puts vehicles on the stage.
    Fill,
    Aim,
    Draw,
}

pub fn plugin(app: &mut App) {
    app.configure_sets(Update, (Frame::Fill, Frame::Aim, Frame::Draw).chain());
    // Otherwise a letter's first use reaches the renderer a frame late, and is missing from that frame.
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
    ));
}
