//! Raises a camera until no other vehicle hides the one that it follows.

use super::{Sight, centre};
use crate::stage::Pane;
use bevy::prelude::*;
use headway_simulation::VehicleState;

/// A camera starts to rise when its line of sight passes this near another vehicle, m.
const MARGIN: f32 = 1.2;

/// Where `other` counts as standing, and how much it counts. Nothing can be seen over one that is
/// inside `car`, so that is held at the bumper, and fades as it goes through.
fn kept_outside(pane: &Pane, car: &VehicleState, other: &VehicleState) -> (Transform, f32) {
    let (own, mut stance) = (pane.stance_of(car), pane.stance_of(other));
    let apart = own.rotation.inverse() * (centre(pane, other) - centre(pane, car));
    let touching = 0.5 * (pane.size_of(car) + pane.size_of(other));
    let in_line = ((touching.z - apart.z.abs()) / 0.8).clamp(0.0, 1.0);
    let inside = in_line * (touching.x - apart.x.abs()).max(0.0);
    stance.translation += own.rotation * Vec3::X * inside * apart.x.signum();
    (stance, 1.0 - inside / touching.x)
}

/// How far an `eye` has to rise to see the point `subject` of `car` over the vehicles between them.
fn lift_to_see(pane: &Pane, car: &VehicleState, subject: Vec3, eye: Vec3) -> f32 {
    let reach = subject.xz().distance(eye.xz()).max(0.1);
    let mut lift = 0.0_f32;
    for other in pane.cars.iter().filter(|other| other.number != car.number) {
        let apart = f64::from(centre(pane, other).distance(subject));
        if apart > f64::from(reach) + other.length + car.length {
            continue;
        }
        let ((stance, weight), size) = (kept_outside(pane, car, other), pane.size_of(other));
        let local = |point: Vec3| (stance.rotation.inverse() * (point - stance.translation)).xz();
        let (from, way) = (local(subject), local(eye) - local(subject));
        // The shares of the way to the eye at which the line enters and leaves the vehicle's outline,
        // made larger by `grow`. If it misses, they are in the wrong order.
        let crossing = |grow: f32| {
            let ends =
                [Vec2::new(0.0, -0.5 * size.z) - grow, Vec2::new(size.x, 0.5 * size.z) + grow];
            let [a, b] = ends.map(|end| (end - from) / way);
            (a.min(b).max_element(), a.max(b).min_element())
        };
        let meets = |grow: f32| {
            let (first, last) = crossing(grow);
            first <= last && last > 0.0 && first < 1.0
        };
        if !meets(MARGIN) {
            continue;
        }
        // The eye turns up gradually as the line comes nearer to the outline.
        let miss = (1..=12).fold(0.0, |miss, halving| {
            let wider = miss + MARGIN * 0.5_f32.powi(halving);
            if meets(wider) { miss } else { wider }
        });
        let rise = stance.translation.y + size.y + 0.25 - subject.y;
        let distance = (crossing(0.0).0.min(1.0) * reach).max(0.6);
        let (now, needed) = ((eye.y - subject.y).atan2(reach), rise.atan2(distance));
        let angle = now + weight * (1.0 - miss / MARGIN) * (needed - now).max(0.0);
        lift = lift.max(reach * (angle.tan() - now.tan()));
    }
    lift
}

/// How far the eye has to rise until nothing hides the middle of `car`, or if it is `close_up`, its
/// front.
pub fn lift(pane: &Pane, car: &VehicleState, sight: &Sight, close_up: bool) -> f32 {
    let front = pane.under(car).place(car.position + 0.9 * car.length, car.lateral, 0.6);
    let points = [centre(pane, car)].into_iter().chain(close_up.then_some(front));
    points.map(|point| lift_to_see(pane, car, point, sight.target + sight.back)).fold(0.0, f32::max)
}

/// Swings the eye up around `subject`, to the line of sight that it would have so much higher.
pub fn raise(mut sight: Sight, subject: Vec3, lift: f32) -> Sight {
    let eye = sight.target + sight.back;
    let way = eye + Vec3::Y * lift - subject;
    let eye = subject + way.normalize_or(Vec3::Y) * eye.distance(subject);
    sight.target = sight.target.lerp(subject, (2.0 * lift / way.length()).clamp(0.0, 1.0));
    sight.back = eye - sight.target;
    sight
}
