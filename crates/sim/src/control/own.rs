//! What a controller of the user's own is shown.

use crate::sense::nearby;
use crate::sense::perception::{PerceiverItem, Scope, View};
use crate::world::occupancy::Occupancy;
use crate::world::vehicle::OwnDecider;
use headway_model::control::own::{Message, Seen};
use headway_model::control::reference_car::Own;
use headway_model::cubic::Cubic;
use headway_model::filled;
use headway_model::state::Motion;

/// The member that is `places` ahead of vehicle `number`, and what to add to its position across a
/// ring's start.
fn member_ahead(scope: &Scope, number: usize, places: usize) -> Option<(usize, f64)> {
    let platoon = scope.platoons.of(number)?;
    let (index, count) = (scope.platoons.place_of(number).index, platoon.members.len());
    match index.checked_sub(places) {
        Some(index) => Some((platoon.members[index], 0.0)),
        None if platoon.has_leader || places >= count => None,
        None => Some((platoon.members[index + count - places], scope.plan.road.ring()?)),
    }
}

impl OwnDecider {
    /// Puts what the members ahead send in this slice on its way.
    pub fn receive(&mut self, perceiver: &PerceiverItem, scope: &Scope) {
        let (number, spec) = (perceiver.body.number, &scope.plan.radio);
        for (places, (tuned_to, link)) in (1..).zip(&mut self.links) {
            let member = member_ahead(scope, number, places);
            if std::mem::replace(tuned_to, member.map(|member| member.0)) != *tuned_to {
                link.retune(spec, scope.clock.time);
            }
            let Some((other, lap)) = member.filter(|member| scope.tracks[member.0].broadcasts)
            else {
                continue;
            };
            let sender = &scope.tracks[other];
            let position = sender.track.position.plus([lap, 0.0, 0.0]);
            let accel = Cubic::constant(sender.start.accel);
            let signals = [sender.track.speed, sender.track.input, position, accel, scope.stamp()];
            let silenced = sender.silenced || scope.tracks[number].silenced;
            link.send(spec, signals, scope.distance(other, number), silenced, scope.clock);
        }
    }

    fn messages(&mut self, scope: &Scope, front: f64) -> Vec<Message> {
        let now = scope.clock.time;
        let messages = (1..).zip(&mut self.links).filter_map(|(places_ahead, (sender, link))| {
            let [speed, input, position, accel, sent] = link.news(&scope.plan.radio, now)?;
            let age = (now - sent).max(0.0);
            let distance = position + speed * age - front;
            let vehicle = (*sender)?;
            Some(filled!(Message { vehicle, places_ahead, age, distance, speed, accel, input }))
        });
        messages.collect()
    }

    /// Its command at a sample. `motion` is its own as measured.
    pub fn decide(
        &mut self,
        perceiver: &PerceiverItem,
        scope: &Scope,
        view: &View,
        (motion, own): (Motion, Own),
        occupancy: &Occupancy,
    ) -> f64 {
        self.receive(perceiver, scope);
        let (number, following) = (perceiver.body.number, &*perceiver.following);
        let front = motion.position + perceiver.body.length;
        let now = perceiver.sensed(scope.plan, view, motion.speed).at(0.0, motion);
        let ahead = perceiver.seen_ahead();
        let gap_error = perceiver.sensors.as_ref().map_or(0.0, |sensors| sensors.radar_errors()[0]);
        let imagined = perceiver.law.as_ref().filter(|_| ahead.is_none());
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
            heard: self.messages(scope, front),
            nearby: nearby::of(number, occupancy, scope.clock.time, scope.plan.radar.range),
            leads: following.leads,
            drive: platoon.filter(|_| following.leads).map_or(0.0, |platoon| platoon.input.at(0.0)),
            wanted_speed: platoon.map_or(0.0, |platoon| platoon.present_speed),
            at_lower_limit: own.limits.lower > 0.5,
            at_upper_limit: own.limits.upper > 0.5,
        });
        self.controller.step(&seen, scope.clock.period())
    }
}
