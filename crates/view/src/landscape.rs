//! The meshes of one tile of the map: paving, markings, barriers, banks, fields and trees.

use super::flora::{self, CROPS, VERGE};
use super::graphics::Quality;
use super::ground_plan::{GroundPlan, Slab, Square, TILE, square};
use super::meshing::{Builder, paved, scatter, shade, tint};
use super::roadside::{PAINT, SHOULDER, STEEL};
use super::stage::{facing, in_world};
use super::tarmac;
use bevy::prelude::*;
use headway_road::Point;
use headway_road::paving::Surface;

/// A tile's land has this many squares along a side.
const SQUARES: usize = 8;

pub fn corner_of(tile: Square) -> Point {
    Point::new(tile.0 as f64 * TILE, tile.1 as f64 * TILE, 0.0)
}

struct Site<'a> {
    plan: &'a GroundPlan,
    tile: Square,
    landmarks: Vec<Point>,
}

pub fn build(plan: &GroundPlan, tile: Square, quality: Quality) -> [Mesh; 2] {
    let middle = corner_of(tile) + Point::new(0.5 * TILE, 0.5 * TILE, 0.0);
    let site = Site { plan, tile, landmarks: plan.landmarks_around(middle) };
    let (mut ground, mut standing) = (Builder::default(), Builder::default());
    site.pave(&mut ground, &mut standing);
    site.lay_fields(&mut ground);
    site.plant(&mut standing, if quality == Quality::Light { 7 } else { 16 });
    [ground.finish_ground(in_world(corner_of(tile))), standing.finish()]
}

impl Site<'_> {
    fn local(&self, point: Point, height: f64) -> Vec3 {
        in_world(point - corner_of(self.tile) + Point::z() * height).as_vec3()
    }

    fn pave(&self, ground: &mut Builder, standing: &mut Builder) {
        let Some(tile) = self.plan.tiles.get(&self.tile) else { return };
        for (index, slab) in
            tile.slabs.iter().map(|index| (*index as i64, &self.plan.slabs[*index]))
        {
            let corners = |height: f64| slab.corners.map(|corner| self.local(corner, height));
            match slab.surface {
                Surface::Lane => tarmac::lane(ground, corners(0.0), (index, 0)),
                Surface::Shoulder => ground.face(&corners(-0.03), Vec3::Y, paved(SHOULDER)),
                Surface::Footway => ground.face(&corners(-0.06), Vec3::Y, paved([166, 164, 158])),
            }
            [0, 2].into_iter().for_each(|edge| self.finish_edge(slab, edge, ground, standing));
        }
        for dash in &tile.dashes {
            let [a, b] = dash.ends.map(|end| self.local(end, 0.025));
            let across = (b - a).cross(Vec3::Y).normalize_or_zero() * (0.5 * dash.width as f32);
            let colour = if dash.yellow { [232, 190, 60] } else { PAINT };
            ground.face(&[a - across, b - across, b + across, a + across], Vec3::Y, paved(colour));
        }
    }

    /// Where nothing is paved beyond one edge of a slab, gives it a bank down to the land, and a
    /// crash barrier.
    fn finish_edge(&self, slab: &Slab, edge: usize, ground: &mut Builder, standing: &mut Builder) {
        let [from, to] = [slab.corners[edge], slab.corners[edge + 1]];
        let middle = 0.5 * (from + to);
        let Some(mut outward) = (to - from).cross(&Point::z()).try_normalize(1e-9) else { return };
        outward *= outward.dot(&(middle - slab.middle())).signum();
        if [0.25, 1.2].into_iter().any(|out| self.plan.is_paved(middle + outward * out)) {
            return;
        }
        let drop = (middle.z - self.plan.land(middle, &self.landmarks).0 + 0.5).clamp(0.8, 14.0);
        let spread = 1.0 + 1.6 * drop;
        let bridge = drop > 2.5
            && [0.0, 0.5, 1.0]
                .into_iter()
                .any(|share| self.plan.has_road_below(middle + outward * (share * spread)));
        let (spread, drop, colour) =
            if bridge { (0.0, 1.3, [170, 170, 166]) } else { (spread, drop, VERGE) };
        // The foot is longer than the top, so that banks leave no slit on the outside of a curve.
        let flare = (to - from) * 0.2;
        let foot = [to + flare, from - flare].map(|end| self.local(end + outward * spread, -drop));
        let facing_out = in_world(outward).as_vec3();
        ground.face(
            &[self.local(from, -0.07), self.local(to, -0.07), foot[0], foot[1]],
            facing_out + Vec3::Y,
            tint(colour),
        );
        if slab.surface == Surface::Footway {
            return;
        }
        let rail = [(from, 0.76), (to, 0.76), (to, 0.44), (from, 0.44)]
            .map(|(end, up)| self.local(end + outward * 0.2, up));
        for side in [facing_out, -facing_out] {
            standing.face(&rail, side, tint(STEEL));
        }
        if square(from, 4.0) != square(to, 4.0) {
            let post = Transform::from_translation(self.local(from + outward * 0.27, 0.0))
                .with_rotation(facing(facing_out));
            standing.block(
                post,
                Vec3::new(-0.05, -0.4, -0.04),
                Vec3::new(0.05, 0.72, 0.04),
                shade(tint(STEEL), 0.6),
            );
        }
    }

    /// The land at a place given in shares of the tile, and how far that is from the paving.
    fn land(&self, east: f64, north: f64) -> (Vec3, f64) {
        let place = corner_of(self.tile) + Point::new(east * TILE, north * TILE, 0.0);
        let (height, distance) = self.plan.land(place, &self.landmarks);
        (self.local(place, height), distance)
    }

    fn lay_fields(&self, mesh: &mut Builder) {
        let share = |index: usize| index as f64 / SQUARES as f64;
        let row = |north: usize| {
            (0..=SQUARES).map(|east| self.land(share(east), share(north))).collect::<Vec<_>>()
        };
        let rows: Vec<_> = (0..=SQUARES).map(row).collect();
        for (east, north) in
            (0..SQUARES).flat_map(|east| (0..SQUARES).map(move |north| (east, north)))
        {
            let [a, b, c, d] = [
                rows[north][east],
                rows[north][east + 1],
                rows[north + 1][east + 1],
                rows[north + 1][east],
            ];
            let column = self.tile.0 * SQUARES as i64 + east as i64;
            let line = self.tile.1 * SQUARES as i64 + north as i64;
            let field = scatter(column.div_euclid(7), line.div_euclid(5));
            let crop = if a.1 < 40.0 { 0 } else { (field * CROPS.len() as f32) as usize };
            for (half, corners) in [[a.0, b.0, c.0], [a.0, c.0, d.0]].iter().enumerate() {
                mesh.face(
                    corners,
                    Vec3::Y,
                    shade(
                        tint(CROPS[crop]),
                        0.965 + 0.07 * scatter(2 * column + half as i64, line),
                    ),
                );
            }
        }
    }

    fn plant(&self, mesh: &mut Builder, plants: i64) {
        for plant in 0..2 * plants {
            let draw = |purpose: i64| {
                scatter(self.tile.0 * 7919 + self.tile.1, 1000 + plant * 8 + purpose)
            };
            let (place, distance) = self.land(f64::from(draw(0)), f64::from(draw(1)));
            // Only bushes stand near the road, where the cameras are, and the distance has few
            // trees.
            match distance {
                ..9.0 => {}
                ..60.0 => flora::bush(mesh, place, draw),
                _ if plant < plants || distance < 200.0 => flora::tree(mesh, place, draw),
                _ => {}
            }
        }
    }
}
