//! Safety and comfort measures. They are taken at least every 20 ms, however long the tick.

use super::amplification::{Spells, Spread};
use super::exposure::{Exposure, STILL};
use crate::event::EventKind;
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::contacts::{APART, Impact};
use bevy_ecs::prelude::*;

pub fn plugin(app: &mut Builder) {
    app.add_in_groups(Step::Measure, is_measured, take);
    if app.plan.on_road() {
        app.add_in_groups(Step::NoteSpells, due::always, note_spells);
    }
}

fn is_measured(Shared { clock, journal, .. }: &Shared) -> bool {
    clock.measures && journal.fault.is_none()
}

/// On every vehicle but background traffic.
#[derive(Component, Clone, Default)]
pub struct Measures {
    pub exposure: Exposure,
    /// Whether it overlaps the vehicle ahead, off the road where nothing stops it.
    overlaps: bool,
    /// The vehicle against which it was last measured.
    ahead: Option<usize>,
    has_reversed: bool,
    has_left_bound: bool,
    pub max_tracking_error: f64,
    /// Against the steady gap, while it follows within a platoon.
    pub max_spacing_error: Option<f64>,
    pub peak_command: f64,
    pub speed: Spread,
    /// The integral over time of the squared jerk.
    squared_jerk: f64,
    /// The acceleration when last measured, unless it was then at rest or against another vehicle.
    last_accel: Option<f64>,
}

/// On the road, where a vehicle's predecessor can change.
#[derive(Component, Clone, Default)]
pub struct Followed(pub Spells);

impl Measures {
    pub fn rms_jerk(&self) -> f64 {
        (self.squared_jerk / self.speed.elapsed.max(1e-12)).sqrt()
    }
}

pub fn take(shared: &mut Shared, cars: &mut [Car]) {
    let Shared { plan, clock, occupancy, courses, journal, contacts, .. } = shared;
    let (time, span) = (clock.end(), clock.measured_span);
    let (c, on_road, jumps) = (plan.design.c, plan.on_road(), clock.has_beats() && span > 0.0);
    let per_span = 1.0 / span;
    for Car { body, plant, following, output, estimator, measures, .. } in cars {
        let Some(measures) = measures else { continue };
        if !body.present || !body.look.is_vehicle() {
            continue;
        }
        // A vehicle counts once it is in line. That is looked at in each survey, so that the tick
        // does not decide when.
        let looks = occupancy.fresh || following.gap <= 0.0;
        let in_line = if looks { following.in_line } else { measures.ahead == following.ahead };
        let ahead = following.ahead.filter(|_| !on_road || (in_line && !following.yields));
        let is_new = std::mem::replace(&mut measures.ahead, ahead) != ahead;
        if let Some(ahead) = ahead {
            // A vehicle that pulls away was nearest when it came, at the start of the slice.
            let first_gap = following.gap + following.closing_speed * span;
            if is_new && first_gap > 0.0 {
                measures.exposure.add(first_gap, following.closing_speed, 0.0);
            }
            let error = (following.spacing_error + following.allowance).abs();
            if !following.leads && Some(error) > measures.max_spacing_error {
                measures.max_spacing_error = Some(error);
            }
            measures.exposure.add(following.gap, following.closing_speed, span);
            if !on_road && following.gap <= 0.0 && !measures.overlaps {
                let speed = following.closing_speed;
                contacts.impacts.push(Impact {
                    striker: body.number,
                    struck: ahead,
                    speed,
                    from_the_side: false,
                });
            }
            measures.overlaps =
                following.gap <= 0.0 || (measures.overlaps && following.gap < APART);
        }
        if let Some((gap, closing)) = following.other_in_line {
            // Time under the threshold is counted once, behind the vehicle that it follows.
            let counted = if ahead.is_none() { span } else { 0.0 };
            measures.exposure.add(gap, closing, counted);
        }
        let speed = plant.motion.speed;
        // One on a ride may go forwards against its lane.
        let is_backing = speed < -STILL && !courses.rides.contains_key(&body.number);
        if is_backing && !std::mem::replace(&mut measures.has_reversed, true) {
            journal.log(
                time,
                body.number,
                EventKind::Reversing,
                "its speed first falls below zero",
            );
        }
        if let Some(estimator) = estimator
            .as_ref()
            .filter(|estimator| estimator.learnt.norm > measures.max_tracking_error)
        {
            measures.max_tracking_error = estimator.learnt.norm;
            if estimator.learnt.norm >= c && !std::mem::replace(&mut measures.has_left_bound, true)
            {
                journal.log(
                    time,
                    body.number,
                    EventKind::LeftBound,
                    "its tracking error first exceeds c",
                );
            }
        }
        if output.command.abs() > measures.peak_command {
            measures.peak_command = output.command.abs();
        }
        let mut jerk = plant.jerk;
        if jumps {
            // Under a held command the jerk fades through each slice, so its mean is taken. A stop
            // or a crash, at which the acceleration jumps, is left out.
            let smooth =
                !on_road || (speed > 0.0 && (following.ahead.is_none() || following.gap > 0.0));
            let accel = smooth.then_some(plant.motion.accel);
            let before = std::mem::replace(&mut measures.last_accel, accel);
            jerk = accel.zip(before).map_or(jerk, |(accel, before)| (accel - before) * per_span);
        }
        measures.squared_jerk += jerk * jerk * span;
        measures.speed.add(speed, span);
    }
}

fn note_spells(Shared { clock, .. }: &mut Shared, cars: &mut [Car]) {
    for Car { plant, following, followed, .. } in cars {
        let Some(followed) = followed else { continue };
        let speed = plant.motion.speed;
        let ahead = following.ahead.filter(|_| !following.leads && !following.yields);
        followed.0.add(
            speed,
            ahead.map(|ahead| (ahead, speed - following.closing_speed)),
            (clock.time, clock.measured_span),
        );
    }
}
