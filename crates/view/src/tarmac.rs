//! A lane's surface, worn by its traffic.

use super::meshing::{Builder, paved, scatter, shade};
use bevy::prelude::*;

const ASPHALT: [u8; 3] = [90, 93, 99];
/// Across a lane, as shares of its width, how light it is: tyres polish two dark tracks.
const TRACKS: [(f32, f32); 5] = [(0.0, 1.1), (0.27, 0.84), (0.5, 1.04), (0.73, 0.84), (1.0, 1.1)];

/// A few metres of lane, whose corners go along one edge and back along the other. `place` counts
/// such pieces along the road, and tells the lanes apart.
pub fn lane(mesh: &mut Builder, corners: [Vec3; 4], place: (i64, i64)) {
    let at = |along: f32, across: f32| {
        corners[0].lerp(corners[1], along).lerp(corners[3].lerp(corners[2], along), across)
    };
    let colour = shade(paved(ASPHALT), 0.93 + 0.14 * scatter(place.0.div_euclid(7), place.1));
    for pair in TRACKS.windows(2) {
        let corners = [(0.0, pair[0]), (1.0, pair[0]), (1.0, pair[1]), (0.0, pair[1])];
        mesh.graded(
            &corners.map(|(along, (across, light))| (at(along, across), shade(colour, light))),
            Vec3::Y,
        );
    }
    let mut mend = |[from, to]: [f32; 2], [right, left]: [f32; 2], light: f32| {
        let corners = [at(from, right), at(to, right), at(to, left), at(from, left)];
        mesh.face(&corners.map(|corner| corner + Vec3::Y * 0.008), Vec3::Y, shade(colour, light));
    };
    // A seam of tar where one day's asphalt meets the next, and now and then a patch.
    if place.0.rem_euclid(7) == 0 {
        mend([0.0, 0.1 / corners[0].distance(corners[1]).max(0.1)], [0.0, 1.0], 0.55);
    }
    let luck = scatter(place.0, place.1 + 1) / 0.05;
    if luck < 1.0 {
        mend([0.15, 0.55 + 0.4 * luck], [0.1 + 0.45 * luck, 0.42 + 0.45 * luck], 0.72);
    }
}
