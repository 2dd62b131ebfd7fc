//! What a controller of the user's own is shown.

use super::own_radio;
use crate::fault;
use crate::pass::Car;
use crate::sense::nearby;
use crate::sense::perception::{Scope, View};
use crate::world::airwaves::Airwaves;
use crate::world::occupancy::Occupancy;
use crate::world::vehicle::OwnDecider;
use headway_base::error::Result;
use headway_model::control::own::{LONGEST_PAYLOAD, Seen};
use headway_model::control::reference_car::Own;
use headway_model::filled;
use headway_model::state::Motion;

impl OwnDecider {
    /// Puts the beacons of the members that it hears on their way.
    pub fn receive(&mut self, number: usize, scope: &Scope<true>) {
        self.ears.iter_mut().for_each(|ear| ear.receive(number, scope));
    }

    /// Its command at a sample. `motion` is its own as measured.
    pub fn decide(
        &mut self,
        car: &Car,
        scope: &Scope<true>,
        view: &View,
        (motion, own): (Motion, Own),
        (occupancy, airwaves): (&Occupancy, &mut Airwaves),
    ) -> Result<f64> {
        let (number, following) = (car.number, &*car.following);
        self.receive(number, scope);
        let front = motion.position + car.body.length;
        let (mut heard, mut heard_behind, mut packets) = (Vec::new(), Vec::new(), Vec::new());
        for ear in &mut self.ears {
            let side = if ear.places > 0 { &mut heard } else { &mut heard_behind };
            side.extend(ear.message(scope, front));
            ear.collect(number, scope, airwaves, &mut packets);
        }
        let now = car.sensed(scope.plan, view, motion.speed).at(0.0, motion);
        let ahead = car.seen_ahead();
        let gap_error = car.sensors.as_ref().map_or(0.0, |sensors| sensors.radar_errors()[0]);
        let imagined = car.law.as_ref().filter(|_| ahead.is_none());
        let platoon = scope.platoons.of(number);
        let seen = filled!(Seen {
            time: headway_model::time::rounded_time(scope.clock.time),
            vehicle: number,
            speed: now.speed,
            accel: now.accel,
            standstill: now.standstill,
            gap: imagined.map_or(now.gap, |law| law.law.steady_gap(
                now.speed,
                now.standstill,
                false
            )),
            ahead_speed: now.ahead_speed,
            ahead,
            radar_gap: ahead.map(|ahead| {
                scope.tracks[ahead].start.position + following.offset + gap_error - front
            }),
            radio: now.radio,
            heard,
            heard_behind,
            packets,
            nearby: nearby::of(number, occupancy, scope.clock.time, scope.plan.radar.range),
            leads: following.leads,
            drive: platoon.filter(|_| following.leads).map_or(0.0, |platoon| platoon.input.at(0.0)),
            wanted_speed: platoon.map_or(0.0, |platoon| platoon.present_speed),
            at_lower_limit: own.limits.lower > 0.5,
            at_upper_limit: own.limits.upper > 0.5,
        });
        let command = self.controller.step(&seen, scope.clock.period());
        if !command.is_finite() {
            return Err(fault::not_a_command(number, scope.clock.time, command));
        }
        if let Some(payload) = self.controller.send() {
            if payload.len() > LONGEST_PAYLOAD || payload.iter().any(|value| !value.is_finite()) {
                return Err(fault::not_a_payload(number, scope.clock.time));
            }
            own_radio::post(number, &payload, scope, airwaves);
        }
        Ok(command)
    }
}
