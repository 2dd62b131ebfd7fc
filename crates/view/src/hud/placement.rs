//! Where things on the road appear in a pane, and what room is left there for labels.

use super::to_points;
use crate::Stage;
use crate::stage::Pane;
use bevy::math::Vec3;
use bevy_egui::egui::{Pos2, Rect, vec2};
use headway_road::Point;
use headway_simulation::VehicleState;

/// Vehicles further along the road than this from the camera's subject get no overlay, m.
const REACH: f64 = 350.0;
/// A vehicle's outline is a box for each piece of it this long, m.
const PIECE: f64 = 2.5;

pub struct Space<'a> {
    pub pane: &'a Pane,
    pub rect: Rect,
    /// What is covered already.
    pub taken: Vec<Rect>,
    reach: f64,
}

/// That of each pane.
pub fn spaces(stage: &Stage, pixels_per_point: f32) -> impl Iterator<Item = Space<'_>> {
    let space = move |(index, pane)| Space {
        pane,
        rect: to_points(stage.area_of(index), pixels_per_point),
        taken: Vec::new(),
        reach: if stage.is_map() { f64::INFINITY } else { REACH },
    };
    stage.panes.iter().enumerate().map(space)
}

impl<'a> Space<'a> {
    /// The vehicles near enough for an overlay.
    pub fn near(&self) -> impl Iterator<Item = &'a VehicleState> + use<'a> {
        let (pane, reach) = (self.pane, self.reach);
        pane.cars.iter().filter(move |car| {
            pane.distance_to(car) < reach && pane.lens.seated_in != Some(car.number)
        })
    }

    /// The place on the map that is seen at `pointer`, if the ground there has this height.
    pub fn ground_at(&self, pointer: Pos2, height: f64) -> Option<Point> {
        let lens = self.pane.lens;
        let off =
            (pointer - self.rect.center()) / (0.5 * self.rect.height()) * (0.5 * lens.field).tan();
        let ray = lens.at.rotation * Vec3::new(off.x, -off.y, -1.0);
        let distance = ((height - self.pane.origin.y) as f32 - lens.at.translation.y) / ray.y;
        let place = self.pane.to_map(lens.at.translation + ray * distance);
        (distance > 0.0 && place.is_finite()).then(|| Point::new(place.x, place.y, height))
    }

    /// How large a metre is at the point that the camera looks at.
    pub fn scale(&self) -> f32 {
        self.on_screen(self.pane.lens.target).map_or(1.0, |seen| seen.1)
    }

    /// Where a point of the pane appears, and how large a metre is there.
    pub fn on_screen(&self, point: Vec3) -> Option<(Pos2, f32)> {
        let (point, distance) = self.pane.lens.project(point)?;
        let points_a_metre =
            0.5 * self.rect.height() / (distance * (0.5 * self.pane.lens.field).tan());
        Some((
            self.rect.center() + vec2(point.x, point.y) * 0.5 * self.rect.height(),
            points_a_metre,
        ))
    }

    /// Where a point on the way of `car` appears, and how large a metre is there.
    pub fn project(
        &self,
        car: &VehicleState,
        position: f64,
        lateral: f64,
        height: f64,
    ) -> Option<(Pos2, f32)> {
        self.on_screen(self.pane.under(car).place(position, lateral, height))
    }

    /// Boxes that together cover a vehicle.
    pub fn outline(&self, car: &VehicleState) -> Vec<Rect> {
        let (stance, size) = (self.pane.stance_of(car), self.pane.size_of(car));
        let pieces = (car.length / PIECE).ceil().min(8.0) as u8;
        let section = |piece: u8| {
            let x = size.x * f32::from(piece) / f32::from(pieces);
            let corners = [(0.0, -0.5), (0.0, 0.5), (1.0, -0.5), (1.0, 0.5)];
            let seen =
                corners.map(|(y, z)| self.on_screen(stance * Vec3::new(x, y * size.y, z * size.z)));
            seen.into_iter()
                .flatten()
                .fold(Rect::NOTHING, |rect, seen| rect.union(Rect::from_pos(seen.0)))
        };
        let sections: Vec<Rect> = (0..=pieces).map(section).collect();
        sections
            .windows(2)
            .map(|pair| pair[0].union(pair[1]))
            .filter(|piece| piece.intersects(self.rect))
            .collect()
    }

    /// Keeps labels off every vehicle in the picture.
    pub fn reserve_vehicles(&mut self) {
        let seen = self.near().filter(|car| self.pane.may_see(car));
        let outlines: Vec<Rect> = seen.flat_map(|car| self.outline(car)).collect();
        self.taken.extend(outlines);
    }

    /// The first of `places` that is in the picture and free, which is then taken.
    pub fn claim(&mut self, places: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        let free = |place: &Rect| {
            self.rect.contains_rect(*place)
                && self.taken.iter().all(|other| !other.expand(1.5).intersects(*place))
        };
        places.into_iter().find(free).inspect(|place| self.taken.push(*place))
    }

    /// A free place for something of this size, as near `anchor` as can be on one side: above it
    /// (−1) or below (1).
    pub fn claim_near(
        &mut self,
        anchor: Pos2,
        size: bevy_egui::egui::Vec2,
        side: f32,
        reach: f32,
    ) -> Option<Rect> {
        let inner = self.rect.shrink2(0.5 * size + vec2(1.0, 0.0));
        let lifts = (0..).map(|step| 6.0 + 6.0 * step as f32).take_while(|lift| *lift <= reach);
        let mut offsets: Vec<(f32, f32)> =
            lifts.flat_map(|lift| [0.0, 0.2, -0.2, 0.4, -0.4].map(|shift| (shift, lift))).collect();
        offsets.sort_by(|a, b| (a.1 + 50.0 * a.0.abs()).total_cmp(&(b.1 + 50.0 * b.0.abs())));
        let place = |(shift, lift): (f32, f32)| {
            let x = (anchor.x + shift * size.x).min(inner.right()).max(inner.left());
            Rect::from_center_size(Pos2::new(x, anchor.y + side * (lift + 0.5 * size.y)), size)
        };
        self.claim(offsets.into_iter().map(place))
    }

    /// The nearest free place to the left or the right of `anchor`.
    pub fn claim_beside(&mut self, anchor: Pos2, size: bevy_egui::egui::Vec2) -> Option<Rect> {
        let shifts = (1..=20)
            .flat_map(|step| [1.0, -1.0].map(|side| side * (0.5 * size.x + 10.0 * step as f32)));
        self.claim(shifts.map(|shift| Rect::from_center_size(anchor + vec2(shift, 0.0), size)))
    }
}
