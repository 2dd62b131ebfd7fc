//! Draws the actors that are not vehicles: pedestrians and standing objects.

use super::shapes::{Piece, shape};
use super::stage::Pane;
use bevy::prelude::*;
use headway_output::palette::Rgb;
use headway_scene::preset::Preset;
use headway_simulation::VehicleState;

/// The length of two steps, m, and how far a leg swings, rad.
const STRIDE: f64 = 1.5;
const SWING: f32 = 0.45;
const TROUSERS: Rgb = [44, 52, 74];
/// For a leg and for an arm: the height of its joint, its distance from the middle, its length and
/// its thickness, m.
const LIMBS: [[f32; 4]; 2] = [[0.92, 0.09, 0.92, 0.15], [1.44, 0.245, 0.64, 0.1]];

pub fn draw(pane: &Pane, actor: &VehicleState, paint: Rgb, draw: &mut dyn FnMut(Piece, Transform)) {
    let half = 0.5 * shape(actor.look).length;
    let level = pane.under(actor).stance(actor.position, actor.lateral, actor.length, 0.0);
    // It can face any way, and turns about its middle.
    let turn = Quat::from_rotation_y((actor.heading * pane.scene.road.side) as f32);
    let middle = level * Transform::from_xyz(half, 0.0, 0.0).with_rotation(turn);
    let whole = middle * Transform::from_xyz(-half, 0.0, 0.0);
    draw(Piece::Body(paint), whole);
    draw(
        Piece::Shadow,
        middle.with_scale(Vec3::new(0.5, 1.0, 0.5)) * Transform::from_xyz(-half, 0.0, 0.0),
    );
    if actor.look != Preset::Pedestrian {
        return;
    }
    let walks = actor.speed > 0.0 || actor.heading != 0.0;
    let phase = (actor.position + actor.lateral) / STRIDE * std::f64::consts::TAU;
    let swing = if walks { SWING * phase.sin() as f32 } else { 0.0 };
    for (limb, (colour, way)) in LIMBS.into_iter().zip([(TROUSERS, 1.0), (paint, -0.8)]) {
        let [height, apart, length, thickness] = limb;
        for side in [-1.0, 1.0] {
            let joint = Transform::from_xyz(0.0, height, side * apart)
                .with_rotation(Quat::from_rotation_z(side * way * swing))
                .with_scale(Vec3::new(thickness, length, thickness));
            draw(Piece::Limb(colour), middle * joint);
        }
    }
}
