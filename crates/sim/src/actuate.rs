//! What each engine can deliver in the present slice, and the load that it has to carry.
//!
//! All of it is taken at the middle of the slice and held, so that the motion has a closed form and
//! still hardly depends on the slice's length.

use super::world::clock::Clock;
use super::world::sensors::Sensors;
use super::world::tracks::Visible;
use super::world::vehicle::{Body, Following, Mass, Plant};
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use headway_model::plant::{GRAVITY, Travel};
use headway_model::real::With;
use headway_model::state::Motion;
use headway_scene::file::Physics;
use headway_scene::plan::Plan;

/// How fast the speed limiter closes in on the top speed, 1/s.
const LIMITER_GAIN: f64 = 1.0;

pub fn plugin(app: &mut Builder) {
    if app.is_general() {
        app.add_in_groups(Step::SettlePowertrains, due::always, settle_powertrains);
    }
}

/// What the speed limiter leaves of the engine's `most` travel for the next `span` seconds.
/// `headroom` is the top speed less v + τa, which changes at the rate of travel less load. v never
/// passes the most that this sum has been.
#[inline(always)]
pub fn most_travel(most: f64, load: f64, headroom: f64, span: f64) -> f64 {
    most.least(load + headroom * (LIMITER_GAIN / (1.0 + LIMITER_GAIN * (0.5 * span))))
}

/// What is left of `accel` on this `grip`, where the `slope` takes that much off.
pub fn within_grip(accel: f64, grip: f64, slope: f64) -> f64 {
    accel.clamp(-grip - slope, grip - slope.least(0.0))
}

pub fn settle_powertrains(Shared { plan, clock, tracks, .. }: &mut Shared, cars: &mut [Car]) {
    // Each step waits long for its own results, so two short loops are quicker than one.
    for car in cars.iter_mut().filter(|car| car.body.present && car.actuator.is_some()) {
        if let Some(mass) = &mut car.mass {
            meet_air(mass, (car.body, car.plant.motion, car.following), tracks, 0.5 * clock.span);
        }
    }
    for car in cars.iter_mut().filter(|car| car.body.present) {
        settle(plan, clock, car);
    }
}

/// Finds its resistance `half` a slice on.
#[inline(always)]
fn meet_air(
    mass: &mut Mass,
    (body, motion, following): (&Body, Motion, &Following),
    tracks: &[Visible],
    half: f64,
) {
    let speed = (motion.speed + motion.accel * half).abs();
    let shelter = following.ahead.filter(|_| !following.yields).map(|number| {
        let Visible { start, drag_area, .. } = tracks[number];
        let opened = half * (start.speed - motion.speed + 0.5 * half * start.accel);
        ((start.position - motion.position) + (following.offset - body.length) + opened, drag_area)
    });
    mass.resistance = match mass.sheltered {
        Some(area) => mass.load.resistance_with(speed, area),
        None => mass.load.resistance(speed, shelter),
    };
}

#[inline(always)]
fn settle(plan: &Plan, clock: &Clock, car: &mut Car) {
    let Some(actuator) = car.actuator.as_deref_mut() else { return };
    let half = 0.5 * clock.span;
    let Plant { engine, motion, jerk } = *car.plant;
    let position = motion.position + motion.speed * half;
    let speed = (motion.speed + motion.accel * half).abs();
    let route = plan.way(car.lane.site.way);
    let slope = GRAVITY * route.grade.slope(car.lane.position(position));
    let mut load = slope;
    let mut most = engine.max_accel;
    if let Some(mass) = &mut car.mass {
        load += mass.resistance;
        mass.total = load;
        most = most.least(mass.load.most_pull(speed, engine.tau * (motion.accel + jerk * half)));
    }
    let powertrain = &mut actuator.powertrain;
    powertrain.fit(&engine);
    powertrain.assist = 0.0;
    powertrain.misreading = car.sensors.as_deref().map(Sensors::misreading).unwrap_or_default();
    powertrain.reverses = !plan.on_road();
    if plan.on_road() && car.prescribed.is_none() {
        let headroom = actuator.top_speed - (motion.speed + engine.tau * motion.accel);
        most = most_travel(most, load, headroom, clock.span);
        let start = car.lane.position(motion.position);
        let [grip, _] = route.grip.over(start..start + (speed + 1.0) * clock.span);
        // Unlike an engine, tyres let go at once.
        if grip < std::mem::replace(&mut actuator.grip, grip) && !car.owners.is_placed() {
            car.plant.motion.accel = within_grip(motion.accel, grip, slope);
        }
        let lowest = (load - slope - grip).greatest(-engine.max_brake);
        powertrain.travel = Travel::between(lowest, most.least(grip).greatest(lowest));
        powertrain.load = load;
        if !car.following.leads && car.law.as_ref().is_some_and(|law| law.law.is_human()) {
            powertrain.assist = load + car.misjudgement.as_ref().map_or(0.0, |errors| errors.accel);
        } else if car.has_tyres && plan.physics != Physics::Realistic {
            // Its drag is there for a person to feel. No controller meets any under this physics.
            powertrain.assist = load - slope;
        }
    }
}
