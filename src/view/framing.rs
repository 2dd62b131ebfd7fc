//! How each kind of camera frames its subject, and keeps the followed vehicle in sight.

use super::cameras::Aim;
use super::seat::Seat;
use super::shapes::shape;
use super::stage::Pane;
use super::vehicles::stretch;
use crate::scene::presentation::Camera as Kind;
use crate::sim::VehicleState;
use bevy::prelude::*;
use std::f32::consts::{FRAC_PI_2, PI};

/// The longest part of a platoon that is framed at once, m.
const LONGEST_FRAMED: f64 = 170.0;
/// A ring shorter than this is shown whole, m.
const LONGEST_FRAMED_RING: f64 = 600.0;
/// Roadside cameras stand this far apart, m.
const POST_SPACING: f64 = 180.0;
/// The horizontal field of view from a seat that no person had, rad.
const DRIVERS_FIELD: f32 = 1.2;
/// The vertical field of view of the cameras that frame a platoon, rad. A long lens draws the vehicles together.
const LONG_LENS: f32 = 0.3;
/// A camera starts to rise when its line of sight passes this near another vehicle, m.
const MARGIN: f32 = 1.2;

pub struct Sight {
    /// The point that it looks at, and the way back from there to the eye.
    pub target: Vec3,
    pub back: Vec3,
    /// The vertical field of view, rad.
    pub field: f32,
    /// The tail and the head of what it frames.
    pub subject: (f64, f64),
}

/// The way to an eye that is so many radians round from straight behind, and up.
fn towards(frame: Quat, round: f32, up: f32) -> Vec3 {
    frame * Vec3::new(-round.cos() * up.cos(), up.sin(), round.sin() * up.cos())
}

fn centre(pane: &Pane, car: &VehicleState) -> Vec3 {
    pane.place(car.position + 0.5 * car.length, car.lateral, 0.5 * f64::from(pane.size_of(car).y))
}

/// From the tail to the head of the followed car's platoon, or of `longest` around the car, and its mean gap.
fn extent(pane: &Pane, car: &VehicleState, longest: f64) -> (f64, f64, f64) {
    let is_member =
        |other: &&VehicleState| other.number == car.number || (car.platoon.is_some() && other.platoon == car.platoon);
    let (mut tail, mut head, mut filled, mut count) = (f64::MAX, f64::MIN, 0.0, 0.0);
    for member in pane.cars.iter().filter(is_member) {
        tail = tail.min(member.position);
        head = head.max(member.position + member.length);
        filled += member.length;
        count += 1.0;
    }
    let gap = if count > 1.0 { (head - tail - filled).max(0.0) / (count - 1.0) } else { 10.0 };
    // A long platoon is seen from just ahead of the followed car, which is then the nearest and the largest.
    let head = head.min((car.position + car.length + 0.15 * longest).max(tail + longest));
    (tail.max(head - longest), head, gap)
}

/// The nearest place along `back` from which all of `points` are within these shares of the picture's width and height.
fn fit(points: &[Vec3], back: Vec3, field: f32, aspect: f32, shares: Vec2) -> (Vec3, Vec3) {
    let basis = Transform::default().looking_to(-back, Vec3::Y).rotation;
    let seen: Vec<Vec3> = points.iter().map(|point| basis.inverse() * *point).collect();
    // For each axis of the picture: the eye's place on it, and how far back it must be.
    let solve = |axis: usize, slope: f32| {
        let reach = |sign: f32| seen.iter().map(|point| sign * point[axis] + slope * point.z).fold(f32::MIN, f32::max);
        (0.5 * (reach(1.0) - reach(-1.0)), 0.5 * (reach(1.0) + reach(-1.0)) / slope)
    };
    let slope = (0.5 * field).tan();
    let (across, up) = (solve(0, shares.x * slope * aspect), solve(1, shares.y * slope));
    let depth = seen.iter().map(|point| point.z).sum::<f32>() / seen.len() as f32;
    (basis * Vec3::new(across.0, up.0, depth), back * (across.1.max(up.1) - depth))
}

/// The least height from which an eye above `eye` sees the middle of `car` over the vehicles between them.
fn clear_height(pane: &Pane, car: &VehicleState, eye: Vec3) -> f32 {
    let subject = centre(pane, car);
    let reach = subject.xz().distance(eye.xz()).max(0.1);
    let mut height = eye.y;
    for other in pane.cars.iter().filter(|other| other.number != car.number) {
        let apart = pane.scene.road.wrapped(other.position - car.position).abs();
        if pane.scene.road.ring().is_none() && apart > f64::from(reach) + other.length + car.length {
            continue;
        }
        let (stance, size) =
            (pane.stance(other.position, other.lateral, other.length, other.heading), pane.size_of(other));
        let local = |point: Vec3| (stance.rotation.inverse() * (point - stance.translation)).xz();
        let (from, way) = (local(subject), local(eye) - local(subject));
        // The share of the way to the eye at which the line enters the vehicle's outline, made larger by `grow`.
        let enters = |grow: f32| {
            let ends = [Vec2::new(0.0, -0.5 * size.z) - grow, Vec2::new(size.x, 0.5 * size.z) + grow];
            let [a, b] = ends.map(|end| (end - from) / way);
            let (first, last) = (a.min(b).max_element(), a.max(b).min_element());
            (first <= last && last > 0.0 && first < 1.0).then_some(first.max(0.6 / reach))
        };
        if enters(MARGIN).is_none() {
            continue;
        }
        // Averaging over ever wider outlines makes the eye rise gradually as a vehicle comes into the way.
        let rise = stance.translation.y + size.y + 0.25 - subject.y;
        let needed = |step: u8| {
            let share = enters(MARGIN * f32::from(step) / 48.0)?;
            Some((subject.y + rise / enters(0.0).unwrap_or(share)).max(eye.y))
        };
        height = height.max((1..=48).map(|step| needed(step).unwrap_or(eye.y)).sum::<f32>() / 48.0);
    }
    height
}

/// Swings the eye up around the target until nothing hides `car`.
fn rise_clear(pane: &Pane, car: &VehicleState, mut sight: Sight) -> Sight {
    let height = clear_height(pane, car, sight.target + sight.back);
    let subject = centre(pane, car);
    let (eye, lifted) = (sight.target + sight.back, (sight.target + sight.back).with_y(height));
    // Along the same line of sight from the subject, but no further off than before.
    let eye = subject + (lifted - subject).normalize_or(Vec3::Y) * eye.distance(subject);
    let share = (lifted.y - sight.target.y - sight.back.y) / (lifted - subject).length();
    sight.target = sight.target.lerp(subject, (2.0 * share).clamp(0.0, 1.0));
    sight.back = eye - sight.target;
    sight
}

fn whole_ring(pane: &Pane, length: f64, kind: Kind, aspect: f32) -> Sight {
    let points: Vec<Vec3> = (0..24).map(|step| pane.place(length * f64::from(step) / 24.0, -1.5, 0.5)).collect();
    let up = if kind == Kind::Overhead { 1.5 } else { (0.85 / aspect).clamp(0.3, 0.9) };
    let (target, back) = fit(&points, towards(Quat::IDENTITY, FRAC_PI_2, up), 0.5, aspect, Vec2::new(0.92, 0.72));
    Sight { target, back, field: 0.5, subject: (0.0, 0.0) }
}

fn whole_platoon(pane: &Pane, car: &VehicleState, kind: Kind, aspect: f32) -> Sight {
    let is_overhead = kind == Kind::Overhead;
    let longest = LONGEST_FRAMED * f64::from(if is_overhead { 0.3 * aspect.hypot(1.0) } else { 1.0 });
    let (tail, head, gap) = extent(pane, car, longest.max(3.0 * car.length));
    let (tail, head) = (tail.min(head - 16.0), head);
    let (frame, length) = (pane.stance(tail, car.lateral, head - tail, 0.0).rotation, (head - tail) as f32);
    let tallest = pane.scene.vehicles.iter().take(64).map(|setup| shape(setup.look).height()).fold(2.0, f32::max);
    let corners = [tail, 0.5 * (tail + head), head].into_iter().flat_map(|position| {
        [(-1.6, 0.0), (1.6, 0.0), (0.0, f64::from(tallest))]
            .map(|(side, up)| pane.place(position, car.lateral + side, up))
    });
    let points: Vec<Vec3> = corners.collect();
    let side = pane.scene.road.side as f32;
    if is_overhead {
        // The road lies along the diagonal of a narrow pane.
        let turn = (0.75 / aspect).atan() * (2.2 - aspect).clamp(0.0, 1.0);
        let back = towards(frame, (FRAC_PI_2 - turn) * side, 1.45);
        let (target, back) = fit(&points, back, LONG_LENS, aspect, Vec2::new(0.92, 0.7));
        return Sight { target, back, field: LONG_LENS, subject: (tail, head) };
    }
    // As nearly head-on as fills the pane's width, but far enough round to see into the gaps.
    let slant = (5.5 * aspect / length).max(2.6 / (gap as f32 + 2.0)).atan().clamp(0.13, 0.8);
    let up = (0.8 * slant.sin() / aspect).clamp(0.085, 0.34);
    let shares = Vec2::new(0.92, 0.62);
    let (mut target, back) = fit(&points, towards(frame, (PI - slant) * side, up), LONG_LENS, aspect, shares);
    // Captions and labels need the room above the vehicles.
    target.y += 0.1 * back.length() * (0.5 * LONG_LENS).tan();
    Sight { target, back, field: LONG_LENS, subject: (tail, head) }
}

fn from_the_seat(pane: &Pane, car: &VehicleState, aspect: f32, seat: Option<Seat>) -> Sight {
    let (body, (x, y, left)) = (pane.stance(car.position, car.lateral, car.length, car.heading), shape(car.look).eye);
    let seat = seat.filter(|seat| seat.vehicle == car.number);
    let (across, head) = seat.map_or((DRIVERS_FIELD, 0.0), |seat| (seat.screen.field_of_view() as f32, seat.head));
    let eye = body * (Vec3::new(x, y, -left * pane.scene.road.side as f32) * stretch(car));
    let back = body.rotation * Quat::from_rotation_y(head) * Vec3::NEG_X;
    let field = 2.0 * ((0.5 * across).tan() / aspect).atan();
    Sight { target: eye - back, back, field, subject: (car.position, car.position) }
}

pub fn sight(pane: &Pane, aim: &Aim, aspect: f32, seat: Option<Seat>) -> Sight {
    let car = pane.subject(aim.follow);
    let (size, centre, side) = (pane.size_of(car), centre(pane, car), pane.scene.road.side as f32);
    let stance = pane.stance(car.position, car.lateral, car.length, 0.0);
    let subject = (car.position, car.position + car.length);
    // A narrow pane keeps its width of view.
    let widen = (1.5 / aspect).max(1.0);
    let field = 2.0 * (0.28 * widen).atan();
    let sight = match aim.kind {
        Kind::Driver => return from_the_seat(pane, car, aspect, seat),
        Kind::Chase => {
            let target = stance * Vec3::new(size.x + 3.0, 0.5 * size.y, 0.0);
            let eye = stance * Vec3::new(-6.0 - 2.0 * size.y, 1.5 + 1.15 * size.y, side * (1.9 + 0.9 * size.y));
            Sight { target, back: (eye - target) / aim.zoom, field, subject }
        }
        Kind::Orbit => {
            let back = towards(stance.rotation, aim.orbit.x, aim.orbit.y) * (11.0 + 1.25 * size.x) / aim.zoom;
            Sight { target: centre, back, field, subject }
        }
        Kind::Roadside => {
            // It waits at a post while the car passes, then hurries on to the next.
            let place = car.position / POST_SPACING + 0.6;
            let hurry = ((place.rem_euclid(1.0) - 0.85) / 0.15).clamp(0.0, 1.0);
            let post = (place.floor() + hurry * hurry * (3.0 - 2.0 * hurry)) * POST_SPACING;
            let aside = pane.stance(post, 0.0, 1.0, 0.0).rotation * Vec3::Z * (13.0 * side);
            let back = pane.place(post, 0.0, 4.0) + aside - centre;
            let reach = (2.6 + 0.3 * size.x) * widen / (back.length() * aim.zoom);
            Sight { target: centre, back, field: (2.0 * reach.atan()).min(1.2), subject }
        }
        Kind::Platoon | Kind::Overhead => {
            let whole = match pane.scene.road.ring().filter(|length| *length < LONGEST_FRAMED_RING) {
                Some(length) => whole_ring(pane, length, aim.kind, aspect),
                None => whole_platoon(pane, car, aim.kind, aspect),
            };
            // Closing in is by the lens, so that the eye does not pass the followed car. Drawing away is by the eye.
            let target = whole.target.lerp(centre, (1.0 - aim.zoom.powi(-2)).max(0.0));
            let (away, field) = (aim.zoom.min(1.0).sqrt(), (0.5 * whole.field).tan());
            Sight { target, back: whole.back / away, field: 2.0 * (field * away / aim.zoom).atan(), ..whole }
        }
    };
    rise_clear(pane, car, sight)
}
