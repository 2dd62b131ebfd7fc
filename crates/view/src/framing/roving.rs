//! The cameras that can leave their vehicle: the free one, and the map.

use super::{Sight, towards, usual_field};
use crate::aim::Aim;
use crate::stage::Pane;
use bevy::math::DVec2;
use bevy::prelude::*;
use headway_road::Point;
use headway_scene::presentation::Camera as Kind;

/// How far the free camera is from what it looks at, m, at a zoom of 1.
const FREE_DISTANCE: f32 = 45.0;
/// A map is seen through so narrow a lens that nothing in it leans, rad.
const MAP_FIELD: f32 = 0.01;
/// Half the width and the height of the map of a road with no ends, m.
const ENDLESS_MAP: DVec2 = DVec2::new(500.0, 150.0);

fn flat(point: Point) -> DVec2 {
    DVec2::new(point.x, point.y)
}

fn subject_on_map(pane: &Pane, aim: &Aim) -> DVec2 {
    let car = pane.subject(aim.follow);
    flat(pane.under(car).route.point(car.position + 0.5 * car.length, car.lateral))
}

/// The middle of the whole road, and half its width and height. `None` if it has no ends.
fn whole_road(pane: &Pane) -> Option<(DVec2, DVec2)> {
    let (road, length) = (&pane.scene.road, pane.scene.road.length());
    let points: Vec<Point> = match &road.network {
        Some(network) => {
            let samples = network.pieces.iter().flat_map(|piece| piece.samples.iter().step_by(16));
            samples.map(|sample| sample.middle).collect()
        }
        None if length.is_finite() => {
            (0..=64).map(|step| road.point(length * f64::from(step) / 64.0, 0.0)).collect()
        }
        None => return None,
    };
    let low = points.iter().copied().map(flat).reduce(DVec2::min)?;
    let high = points.iter().copied().map(flat).reduce(DVec2::max)?;
    Some((0.5 * (low + high), 0.54 * (high - low) + 25.0))
}

/// The place on the map that it looks at. A map closes in from the whole road on its vehicle.
fn looked_at(pane: &Pane, aim: &Aim) -> DVec2 {
    aim.pin.unwrap_or_else(|| {
        let subject = subject_on_map(pane, aim);
        let whole = if aim.kind == Kind::Map { whole_road(pane) } else { None };
        let share = f64::from(aim.zoom.max(1.0).recip());
        aim.pan + whole.map_or(subject, |(middle, _)| subject.lerp(middle, share))
    })
}

/// The way and the position that a camera of any kind attends to.
pub fn attended(pane: &Pane, aim: &Aim) -> (usize, f64) {
    let car = pane.subject(aim.follow);
    let is_away = aim.kind == Kind::Map || aim.pin.is_some() || aim.pan != DVec2::ZERO;
    if !(aim.kind.pans() && is_away) {
        return (car.carriageway, car.position);
    }
    let place = looked_at(pane, aim);
    pane.scene.guides.graph.locate(Point::new(place.x, place.y, 0.0))
}

fn from_above(pane: &Pane, aim: &Aim, back: Vec3, field: f32) -> Sight {
    let (place, (way, position)) = (looked_at(pane, aim), attended(pane, aim));
    let height = pane.on(way).route.point(position, 0.0).z;
    let target = pane.at_map(Point::new(place.x, place.y, height));
    Sight { target, back, field, subject: (position, position) }
}

pub fn free(pane: &Pane, aim: &Aim, aspect: f32) -> Sight {
    let back = towards(Quat::IDENTITY, aim.orbit.x, aim.orbit.y) * FREE_DISTANCE / aim.zoom;
    let sight = from_above(pane, aim, back, usual_field(aspect));
    Sight { target: sight.target + Vec3::Y, ..sight }
}

pub fn map(pane: &Pane, aim: &Aim, aspect: f32) -> Sight {
    let half = whole_road(pane).map_or(ENDLESS_MAP, |whole| whole.1).as_vec2();
    let reach = (1.2 * half.y).max(half.x / aspect) / aim.zoom;
    from_above(pane, aim, Vec3::Y * reach / (0.5 * MAP_FIELD).tan(), MAP_FIELD)
}

/// The free camera that sees what the pane's camera does now, as nearly as it can.
pub fn set_free(pane: &Pane, aim: Aim) -> Aim {
    let lens = pane.lens;
    let mut free = aim.of_kind(Kind::Free);
    if aim.kind == Kind::Driver {
        return free;
    }
    let back = lens.at.translation - lens.target;
    let reach = back.length() * (0.5 * lens.field).tan();
    free.zoom_by(FREE_DISTANCE * (0.5 * usual_field(lens.aspect)).tan() / reach);
    free.orbit = match aim.kind {
        Kind::Map => Vec2::new(std::f32::consts::FRAC_PI_2, 0.9),
        _ => Vec2::new(back.z.atan2(-back.x), back.y.atan2(back.xz().length()).clamp(0.02, 1.5)),
    };
    match aim.pin {
        Some(pin) => free.pin = Some(pin),
        None => free.pan = pane.to_map(lens.target) - subject_on_map(pane, &aim),
    }
    free
}
