//! The u_in that each platoon's leader is given: its drive, steered to the wanted speed and kept
//! off a slower vehicle.

use super::road_ahead::SETTLING;
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::owners::Along;
use crate::world::platoons::{Platoon, Steering};
use crate::world::sensors::Sensors;
use crate::world::vehicle::{Actuator, AdaptiveEstimator};
use headway_model::cubic::Cubic;
use headway_model::leader_input::Drive;
use headway_model::speed_hold::{correction, settling_speed};
use headway_model::state::Motion;
use headway_scene::plan::Plan;

/// How a leader follows another vehicle: gains on the spacing error and its rate, chosen not to
/// overshoot.
const YIELD_GAINS: (f64, f64) = (0.16, 0.9);
/// The barrier keeps a leader's speed by itself, and is left to do so until it is this far off,
/// m/s.
const BARRIER_LEEWAY: f64 = 0.125;
/// It brakes no harder than this for a speed limit or for the road's end, m/s².
const HARDEST_FOR_THE_ROAD: f64 = 3.0;
/// A leader whose drive has come to rest holds its brake from this speed down, m/s.
const STANDING_SPEED: f64 = 0.3;

pub fn plugin(app: &mut Builder) {
    app.add_in_groups(Step::AskLeaders, due::always, ask);
}

impl Car<'_> {
    fn measured(&self) -> Motion {
        self.sensors.as_deref().map(Sensors::misreading).unwrap_or_default().of(self.plant.motion)
    }

    /// Whether it is the paper's leader in the paper's conditions, so that nothing need be added to
    /// its law.
    fn keeps_speed_unaided(&self) -> bool {
        let close = |estimator: &AdaptiveEstimator| {
            estimator.adaptation.barrier > 0.0
                && estimator.learnt.state.error.speed.abs() < BARRIER_LEEWAY
        };
        let free = |actuator: &Actuator| {
            actuator.report.either() == 0.0 && actuator.powertrain.load == 0.0
        };
        self.sampled.is_none()
            && self.estimator.as_deref().is_some_and(close)
            && self.actuator.as_deref().is_some_and(free)
    }

    /// The most that it may ask for behind a vehicle that moves as `ahead`.
    fn yielding_input(&self, plan: &Plan, ahead: Motion) -> Option<f64> {
        let design = &plan.design;
        let (sensors, keeper) =
            self.sensors.as_deref().filter(|sensors| sensors.sees()).zip(self.keeper.as_deref())?;
        let [gap_error, speed_error] = sensors.radar_errors();
        let own = self.measured();
        let time_gap = (design.h + design.fallback_extra) * (1.0 - keeper.spacing.squeeze);
        let gap =
            ahead.position + self.following.offset + gap_error - own.position - self.body.length;
        let gap = if plan.overtake { self.lane.gap_to_stalling(gap, ahead.speed) } else { gap };
        let error = gap - self.following.standstill - time_gap * own.speed;
        let error_rate = ahead.speed + speed_error - own.speed - time_gap * own.accel;
        Some(YIELD_GAINS.0 * error + YIELD_GAINS.1 * error_rate + sensors.ahead_accel.min(0.0))
    }
}

/// At a sample, decides what is done to the drive's `asked` until the next.
fn steer(
    plan: &Plan,
    clock: &Clock,
    platoon: &mut Platoon,
    leader: &Car,
    ahead: Option<Motion>,
    asked: f64,
) {
    let design = &plan.design;
    let own = leader.measured();
    if plan.on_road() {
        platoon.holds_speed |= !leader.keeps_speed_unaided();
        // On the level an adaptive leader needs no help, and a second learner would only disturb
        // it.
        let adapts = leader.keeper.as_deref().is_some_and(|keeper| keeper.learns_load);
        if platoon.holds_speed && !(adapts && plan.road.grade.is_empty()) {
            let limits =
                leader.actuator.as_deref().map(|actuator| actuator.report).unwrap_or_default();
            platoon.load.update(
                design,
                [own.speed, own.accel, leader.output.input],
                limits,
                clock.period(),
            );
        }
        let at_rest =
            platoon.pace.map_or(platoon.wanted_speed < 1e-6 && asked <= 0.0, |pace| pace < 1e-6)
                && own.speed < STANDING_SPEED;
        platoon.stands = match *platoon.drive {
            Drive::Trace(_) if platoon.pace.is_none() => platoon.drive.stands_at(clock.time),
            _ => platoon.holds_speed && at_rest,
        };
    }
    let load = platoon.load.input;
    let mut settling = settling_speed(design, own.speed, own.accel, leader.output.input - load);
    if leader.prescribed.is_some() {
        settling = platoon.virtual_settling_speed;
    }
    // A slow controller holds each correction for long, so it makes gentler ones.
    let gentleness = 1.0 + clock.period() * clock.period();
    let held = if platoon.holds_speed {
        correction(platoon.wanted_speed, settling) / gentleness
    } else {
        0.0
    };
    let for_the_road = leader
        .road_ahead
        .as_deref()
        .map(|road| ((road.allowed_speed - settling) / SETTLING).max(-HARDEST_FOR_THE_ROAD));
    let bounds =
        ahead.and_then(|ahead| leader.yielding_input(plan, ahead)).into_iter().chain(for_the_road);
    let paced = platoon.pace.map(|pace| correction(pace, settling) / gentleness);
    let yielding =
        bounds.chain(paced).reduce(f64::min).filter(|most| *most < asked + held || paced.is_some());
    platoon.holds_speed |= yielding.is_some();
    platoon.steering = match yielding {
        Some(most) => Steering::Replace(most + load),
        None if platoon.holds_speed => Steering::Add(held + load),
        None => Steering::None,
    };
    platoon.virtual_steering = match yielding {
        _ if !plan.on_road() => platoon.steering,
        Some(most) => {
            Steering::Replace(most + correction(settling, platoon.virtual_settling_speed))
        }
        None => Steering::Add(correction(platoon.wanted_speed, platoon.virtual_settling_speed)),
    };
}

/// The u_in of a leader that an event or a person has taken off its drive.
fn overruled(plan: &Plan, time: f64, leader: &Car) -> Option<f64> {
    match leader.owners.pedal(time) {
        Some(accel) if plan.on_road() => Some(accel),
        Some(accel) => {
            // The ideal plant would go on into reverse, so there the braking fades out at a stop.
            let own = leader.measured();
            let settling = settling_speed(&plan.design, own.speed, own.accel, leader.output.input);
            Some((-4.0 * settling).clamp(accel, -accel))
        }
        None if leader.owners.along == Along::Nobody => Some(0.0),
        None => leader.owners.demand(),
    }
}

pub fn ask(Shared { plan, clock, platoons, tracks, places, .. }: &mut Shared, cars: &mut [Car]) {
    let first = places[cars[0].number];
    for platoon in &mut platoons.all {
        let place = platoon.members.first().and_then(|number| places[*number].checked_sub(first));
        let Some(leader) = place.and_then(|place| cars.get(place)) else {
            continue;
        };
        let ahead = leader.following.ahead.map(|number| tracks[number].start);
        ask_leader(plan, clock, platoon, leader, ahead);
    }
}

/// `ahead` is the motion of the vehicle that the leader follows.
fn ask_leader(
    plan: &Plan,
    clock: &Clock,
    platoon: &mut Platoon,
    leader: &Car,
    ahead: Option<Motion>,
) {
    let drive = platoon.drive.over(clock.time, clock.span);
    if clock.samples {
        let asked = platoon.drive.mean(clock.time, clock.period());
        steer(plan, clock, platoon, leader, ahead, asked);
        // A sampled leader takes the mean until its next sample, so no part of a step is lost
        // between two.
        platoon.input = platoon.steering.applied_to(Cubic::constant(asked));
    }
    if leader.sampled.is_none() {
        platoon.input = platoon.steering.applied_to(drive);
    }
    platoon.virtual_input = platoon.virtual_steering.applied_to(drive);
    platoon.present_speed = platoon.pace.unwrap_or(platoon.wanted_speed);
    platoon.wanted_speed = match &*platoon.drive {
        Drive::Trace(trace) => trace.settling_speed(clock.end()),
        _ if plan.on_road() => {
            (platoon.wanted_speed + drive.mean(clock.span) * clock.span).max(0.0)
        }
        _ => platoon.wanted_speed + drive.mean(clock.span) * clock.span,
    };
    if let Some(asked) = overruled(plan, clock.time, leader) {
        platoon.input = Cubic::constant(asked);
        platoon.virtual_input = platoon.input;
        platoon.holds_speed = true;
    }
    if let Some(demand) = leader.owners.demand() {
        // After a hand-back it keeps to the speed that its driver left it at.
        platoon.wanted_speed = leader.plant.motion.speed;
        platoon.virtual_input = Cubic::constant(
            demand + correction(platoon.wanted_speed, platoon.virtual_settling_speed),
        );
    }
    if plan.on_road() && !matches!(*platoon.drive, Drive::Trace(_)) {
        // Braking ends where the virtual leader would otherwise come to reverse.
        let hardest = -platoon.virtual_settling_speed / clock.span;
        if platoon.virtual_input.mean(clock.span) < hardest {
            platoon.virtual_input = Cubic::constant(hardest);
        }
    }
    if leader.prescribed.is_some() {
        platoon.input = platoon.virtual_input;
        let on_drive = platoon.input == platoon.virtual_steering.applied_to(drive)
            && !matches!(platoon.virtual_steering, Steering::Replace(_));
        let early = platoon.drive.mean(clock.time + plan.design.dead_time(), clock.span);
        platoon.coming_change = if on_drive && plan.design.dead_time() > 0.0 {
            early - drive.mean(clock.span)
        } else {
            0.0
        };
    }
    platoon.virtual_settling_speed += platoon.virtual_input.mean(clock.span) * clock.span;
}
