//! What grows beside a road. Each plant takes its looks from `draw`, a repeatable number in 0..1
//! for each purpose from 2 up.

use super::meshing::{Builder, shade, tint};
use bevy::prelude::*;
use headway_output::palette::Rgb;

pub const CROPS: [Rgb; 5] =
    [[124, 166, 88], [112, 156, 82], [138, 174, 94], [176, 182, 104], [104, 148, 84]];
pub const VERGE: Rgb = [132, 160, 96];

pub fn bush(mesh: &mut Builder, place: Vec3, draw: impl Fn(i64) -> f32) {
    let at = Transform::from_translation(place).with_scale(Vec3::splat(0.45 + 0.6 * draw(2)));
    mesh.turned(
        at,
        &[(0.0, 0.9), (0.5, 1.1), (1.1, 0.5)],
        6,
        shade(tint([92, 142, 72]), 0.8 + 0.4 * draw(3)),
    );
}

pub fn tree(mesh: &mut Builder, place: Vec3, draw: impl Fn(i64) -> f32) {
    let at = Transform {
        translation: place,
        rotation: Quat::from_rotation_y(6.0 * draw(2)),
        scale: Vec3::splat(0.75 + 0.7 * draw(3)),
    };
    mesh.turned(at, &[(-3.0, 0.26), (2.6, 0.18)], 5, tint([104, 80, 60]));
    let light = 0.8 + 0.45 * draw(4);
    if draw(5) < 0.4 {
        for (base, radius, top) in [(1.3, 2.1, 5.2), (3.4, 1.6, 6.9), (5.3, 1.1, 8.6)] {
            mesh.turned(at, &[(base, radius), (top, 0.0)], 7, shade(tint([52, 108, 74]), light));
        }
    } else {
        let leaves = if draw(6) < 0.3 { [126, 160, 66] } else { [80, 138, 68] };
        mesh.turned(
            at,
            &[(1.9, 1.0), (2.9, 2.3), (4.4, 2.6), (5.8, 1.8), (6.6, 0.5)],
            7,
            shade(tint(leaves), light),
        );
    }
}
