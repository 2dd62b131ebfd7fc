//! The meshes of one stretch of an endless road: asphalt, markings, barriers, posts, lamps, fields
//! and trees.

use super::flora::{self, CROPS, VERGE};
use super::graphics::Quality;
use super::meshing::{Builder, luminous, paved, scatter, shade, tint};
use super::opposite::Opposite;
use super::stage::{facing, on_map};
use super::tarmac;
use bevy::math::DVec3;
use bevy::prelude::*;
use headway_road::centre_line::Section;
use headway_road::{LANE_WIDTH, Route};
use headway_scene::Scene;

/// The length of a stretch, m: a whole number of dashes and of posts.
pub const STRETCH: f64 = 108.0;
/// A motorway's lane line: 6 m of paint in every 18 m, 0.15 m wide.
const DASH: (f64, f64, f64) = (6.0, 18.0, 0.15);
/// The edges of the strips of land, from the verge outwards, m.
const STRIPS: [f64; 11] = [0.0, 3.0, 12.0, 28.0, 52.0, 85.0, 135.0, 210.0, 330.0, 520.0, 900.0];
/// Grit at the asphalt's edge, and mown grass beyond it: each colour with how far out it is, m.
const VERGE_BANDS: [(f64, [u8; 3]); 3] = [(0.0, [150, 144, 120]), (1.1, VERGE), (4.0, CROPS[0])];
/// Street lamps stand this far apart, m.
pub const LAMP_SPACING: f64 = 54.0;
pub const LAMP_OFFSET: f64 = 20.0;
const FIELD: f64 = 27.0;
pub const STEEL: [u8; 3] = [176, 182, 188];
pub const SHOULDER: [u8; 3] = [104, 106, 110];
pub const PAINT: [u8; 3] = [240, 240, 234];

struct Site<'a> {
    line: &'a Route,
    start: f64,
    anchor: DVec3,
    /// The right and the left edge of the asphalt, and of all that is built.
    edges: [f64; 2],
    bounds: [f64; 2],
    /// How far land can reach on the right and on the left before a curve folds it over.
    reach: [f64; 2],
}

pub fn build(scene: &Scene, index: i64, quality: Quality) -> [Mesh; 2] {
    let (line, layout, opposite) = (&*scene.road, &scene.file.road.layout, Opposite::of(scene));
    let start = index as f64 * STRETCH;
    let edges = line.edges(start, 0.0);
    let bounds = [edges[0], opposite.map_or(edges[1], |opposite| opposite.edges()[1])];
    let reach = [-1.0, 1.0].map(|side: f64| {
        let inner = layout.iter().filter_map(|section| match section {
            Section::Curve { radius, .. } if radius * side * line.side > 0.0 => {
                Some(0.8 * radius.abs() - 0.5 * bounds[1])
            }
            _ => None,
        });
        inner.fold(f64::INFINITY, f64::min)
    });
    let site = Site { line, start, anchor: on_map(line, start, 0.0, 0.0), edges, bounds, reach };
    let (mut ground, mut standing) = (Builder::default(), Builder::default());
    site.pave(&mut ground, edges, -0.5 * LANE_WIDTH, line.runs.len());
    if let Some(opposite) = opposite {
        site.pave(&mut ground, opposite.edges(), opposite.first_line, opposite.lanes);
        site.divide(&mut ground, &mut standing, opposite.edges()[0]);
    }
    site.lay_fields(&mut ground);
    site.fence(&mut standing);
    site.light(&mut standing);
    site.plant(&mut standing, index, if quality == Quality::Light { 22 } else { 46 });
    [ground.finish_ground(site.anchor), standing.finish()]
}

impl Site<'_> {
    fn point(&self, position: f64, lateral: f64, height: f64) -> Vec3 {
        (on_map(self.line, position, lateral, height) - self.anchor).as_vec3()
    }

    /// A frame on the road: x along it, z to its right.
    fn frame(&self, position: f64, lateral: f64) -> Transform {
        let here = self.point(position, lateral, 0.0);
        Transform::from_translation(here)
            .with_rotation(facing((self.point(position + 1.0, lateral, 0.0) - here).with_y(0.0)))
    }

    fn every(&self, step: f64) -> impl Iterator<Item = f64> + use<> {
        let start = self.start;
        (0..(STRETCH / step).round() as u32).map(move |i| start + f64::from(i) * step)
    }

    /// A band along the road between two `(lateral, height)` edges.
    fn band(
        &self,
        mesh: &mut Builder,
        from: f64,
        length: f64,
        [a, b]: [(f64, f64); 2],
        outward: Vec3,
        colour: LinearRgba,
    ) {
        let corners = [(from, a), (from + length, a), (from + length, b), (from, b)];
        mesh.face(
            &corners.map(|(position, edge)| self.point(position, edge.0, edge.1)),
            outward,
            colour,
        );
    }

    /// One carriageway between `edges`, whose lanes start at `first_line`.
    fn pave(&self, mesh: &mut Builder, edges: [f64; 2], first_line: f64, lanes: usize) {
        let boundary = |lane: usize| first_line + lane as f64 * LANE_WIDTH;
        for from in self.every(DASH.0) {
            for lane in 0..lanes {
                let corners = [
                    (from, lane),
                    (from + DASH.0, lane),
                    (from + DASH.0, lane + 1),
                    (from, lane + 1),
                ];
                let place = ((from / DASH.0).round() as i64, (boundary(lane) * 10.0) as i64);
                tarmac::lane(
                    mesh,
                    corners.map(|(position, line)| self.point(position, boundary(line), 0.0)),
                    place,
                );
            }
            let mut strip = |right: f64, left: f64, height: f64, colour: [u8; 3]| {
                self.band(
                    mesh,
                    from,
                    DASH.0,
                    [(right, height), (left, height)],
                    Vec3::Y,
                    paved(colour),
                );
            };
            strip(edges[0], boundary(0), 0.0, SHOULDER);
            strip(boundary(lanes), edges[1], 0.0, SHOULDER);
            for lane in (1..lanes).filter(|_| from.rem_euclid(DASH.1) < 1.0) {
                strip(boundary(lane) - 0.5 * DASH.2, boundary(lane) + 0.5 * DASH.2, 0.015, PAINT);
            }
            strip(boundary(0) - 0.3, boundary(0), 0.015, PAINT);
            strip(boundary(lanes), boundary(lanes) + 0.3, 0.015, PAINT);
        }
    }

    /// The central reserve, up to the opposite carriageway's edge at `far`, and that carriageway's
    /// barriers.
    fn divide(&self, ground: &mut Builder, standing: &mut Builder, far: f64) {
        for from in self.every(DASH.0) {
            self.band(
                ground,
                from,
                DASH.0,
                [(self.edges[1], 0.0), (far, 0.0)],
                Vec3::Y,
                tint(VERGE),
            );
            for rail in [far - 0.3, self.bounds[1] + 0.3] {
                let across = self.frame(from, rail).rotation * Vec3::Z;
                for side in [across, -across] {
                    self.band(
                        standing,
                        from,
                        DASH.0,
                        [(rail, 0.76), (rail, 0.44)],
                        side,
                        tint(STEEL),
                    );
                }
                let post = [Vec3::new(-0.04, -0.2, -0.04), Vec3::new(0.04, 0.44, 0.04)];
                standing.block(self.frame(from, rail), post[0], post[1], shade(tint(STEEL), 0.6));
            }
        }
    }

    /// The land `out` metres from the asphalt on one side (0 right, 1 left). It is flat near the
    /// road and rolls further out.
    fn land(&self, position: f64, side: usize, out: f64) -> Vec3 {
        let (out, sign) = (out.min(self.reach[side]), side as f64 * 2.0 - 1.0);
        let wave = |along: f64, across: f64| {
            (position / along + 2.0 * sign + (out / across).sin() * 1.7).sin()
        };
        let hills = 1.0 + 0.6 * wave(131.0, 97.0) + 0.3 * wave(53.0, 41.0);
        let height = 0.085 * (out - 52.0).clamp(0.0, 330.0) * hills - 0.12 * out.min(3.0);
        self.point(position, self.bounds[side] + sign * out, height)
    }

    fn lay_fields(&self, mesh: &mut Builder) {
        for (from, side) in self.every(DASH.0).flat_map(|from| [(from, 0), (from, 1)]) {
            for [(near, inner), (far, outer)] in
                VERGE_BANDS.windows(2).map(|pair| [pair[0], pair[1]])
            {
                let corners = [
                    (from, near, inner),
                    (from + DASH.0, near, inner),
                    (from + DASH.0, far, outer),
                    (from, far, outer),
                ];
                let corner = |(position, out, colour): (f64, f64, [u8; 3])| {
                    (self.land(position, side, out) + Vec3::Y * 0.01 * out as f32, tint(colour))
                };
                mesh.graded(&corners.map(corner), Vec3::Y);
            }
        }
        for (from, side) in self.every(FIELD).flat_map(|from| [(from, 0), (from, 1)]) {
            for (strip, edges) in STRIPS.windows(2).enumerate().skip(1) {
                let (row, column) = ((from / FIELD).round() as i64, (strip * 2 + side) as i64);
                let crop = if strip < 3 {
                    0
                } else {
                    (scatter(row.div_euclid(4), column) * CROPS.len() as f32) as usize
                };
                let [a, b, c, d] = [(from, 0), (from + FIELD, 0), (from + FIELD, 1), (from, 1)]
                    .map(|(at, edge)| self.land(at, side, edges[edge]));
                for (half, corners) in [[a, b, c], [a, c, d]].iter().enumerate() {
                    mesh.face(
                        corners,
                        Vec3::Y,
                        shade(
                            tint(CROPS[crop]),
                            0.965 + 0.07 * scatter(row * 2 + half as i64, column + 50),
                        ),
                    );
                }
            }
        }
    }

    /// Crash barriers and marker posts.
    fn fence(&self, mesh: &mut Builder) {
        for (edge, sign) in self.edges.into_iter().zip([-1.0, 1.0]) {
            let rail = edge + sign * 0.3;
            for from in self.every(4.0) {
                let inward =
                    self.frame(from, rail).rotation * Vec3::Z * (sign * self.line.side) as f32;
                let fold = (rail - sign * 0.07, 0.6);
                self.band(mesh, from, 4.0, [(rail, 0.76), fold], inward, tint(STEEL));
                self.band(mesh, from, 4.0, [fold, (rail, 0.44)], inward, tint(STEEL));
                self.band(mesh, from, 4.0, [(rail, 0.76), (rail, 0.44)], -inward, tint(STEEL));
                mesh.block(
                    self.frame(from, rail + sign * 0.06),
                    Vec3::new(-0.04, -0.2, -0.05),
                    Vec3::new(0.04, 0.72, 0.05),
                    shade(tint(STEEL), 0.6),
                );
            }
            for post in self.every(54.0).map(|from| self.frame(from + 2.0, rail + sign * 0.7)) {
                mesh.block(
                    post,
                    Vec3::new(-0.05, -0.3, -0.06),
                    Vec3::new(0.05, 1.1, 0.06),
                    tint([244, 244, 240]),
                );
                mesh.block(
                    post,
                    Vec3::new(-0.056, 0.78, -0.066),
                    Vec3::new(0.056, 0.98, 0.066),
                    tint([30, 30, 34]),
                );
                mesh.block(
                    post,
                    Vec3::new(-0.06, 0.82, -0.03),
                    Vec3::new(0.06, 0.94, 0.03),
                    luminous([200, 130, 40]),
                );
            }
        }
    }

    /// Lamp posts, on the left.
    fn light(&self, mesh: &mut Builder) {
        for mast in
            self.every(LAMP_SPACING).map(|from| self.frame(from + LAMP_OFFSET, self.edges[1] + 1.4))
        {
            let mast = mast * Transform::from_rotation(facing(Vec3::X * self.line.side as f32));
            mesh.turned(mast, &[(-0.4, 0.11), (9.0, 0.06)], 6, tint(STEEL));
            mesh.block(mast, Vec3::new(-0.04, 8.92, 0.0), Vec3::new(0.04, 9.02, 2.0), tint(STEEL));
            mesh.block(
                mast,
                Vec3::new(-0.16, 8.86, 1.7),
                Vec3::new(0.16, 9.04, 2.6),
                tint([226, 228, 230]),
            );
            mesh.block(
                mast,
                Vec3::new(-0.13, 8.78, 1.8),
                Vec3::new(0.13, 8.86, 2.5),
                luminous([255, 226, 170]),
            );
        }
    }

    fn plant(&self, mesh: &mut Builder, index: i64, trees: i64) {
        for bush in 0..trees {
            let draw = |purpose: i64| scatter(index, 5000 + bush * 4 + purpose);
            let place = self.land(
                self.start + f64::from(draw(0)) * STRETCH,
                usize::from(bush % 4 == 0),
                4.5 + 30.0 * f64::from(draw(1)).powi(2),
            );
            flora::bush(mesh, place, draw);
        }
        for tree in 0..trees {
            let draw = |purpose: i64| scatter(index, 1000 + tree * 8 + purpose);
            let (position, side) = (self.start + f64::from(draw(0)) * STRETCH, (tree % 2) as usize);
            // Only bushes stand near the right verge, since most cameras look in from there.
            let out = [46.0, 5.0][side] + 190.0 * f64::from(draw(1)).powi(3);
            flora::tree(mesh, self.land(position, side, out), draw);
        }
    }
}
