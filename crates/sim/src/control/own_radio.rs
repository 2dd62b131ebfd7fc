//! The radio of a controller of the user's own: the beacons that it hears, and its packets.

use crate::sense::perception::Scope;
use crate::world::airwaves::Airwaves;
use crate::world::faults::Quantity;
use crate::world::radio::Ear;
use headway_model::control::own::{Message, Packet};
use headway_model::cubic::Cubic;
use headway_model::filled;
use headway_model::time::INSTANT;

/// The member that is `places` ahead of vehicle `number`, and what to add to its position across a
/// ring's start.
fn member_at(scope: &Scope<true>, number: usize, places: isize) -> Option<(usize, f64)> {
    let platoon = scope.platoons.of(number)?;
    let count = platoon.members.len() as isize;
    let index = scope.platoons.place_of(number).index as isize - places;
    let member = platoon.members[index.rem_euclid(count) as usize];
    match index.div_euclid(count) {
        0 => Some((member, 0.0)),
        _ if platoon.has_leader || places.abs() >= count => None,
        laps => Some((member, -(laps as f64) * scope.plan.road.ring()?)),
    }
}

impl Ear {
    /// How many places ahead its sender is, and how many behind.
    fn places(&self) -> [usize; 2] {
        [self.places, -self.places].map(|places| places.max(0) as usize)
    }

    /// Puts the beacons of this slice on their way to vehicle `number`.
    pub fn receive(&mut self, number: usize, scope: &Scope<true>) {
        let (member, spec) = (member_at(scope, number, self.places), &scope.plan.radio);
        if std::mem::replace(&mut self.tuned_to, member.map(|member| member.0)) != self.tuned_to {
            self.beacons.retune(spec, scope.clock.time);
            self.last_packet = 0;
        }
        if let Some((other, lap)) = member.filter(|member| scope.tracks[member.0].broadcasts) {
            let says = scope.claims(other);
            let (position, accel) =
                (says.position.plus([lap, 0.0, 0.0]), Cubic::constant(says.accel));
            let signals = [says.speed, says.input, position, accel, scope.stamp()];
            self.beacons.send(spec, signals, scope.passage(other, number), scope.clock);
        }
    }

    /// The latest beacon, unless it is stale, for a vehicle whose front bumper is at `front`.
    pub fn message(&mut self, scope: &Scope<true>, front: f64) -> Option<Message> {
        let now = scope.clock.time;
        let [speed, input, position, accel, sent] = self.beacons.news(&scope.plan.radio, now)?;
        let (age, [places_ahead, places_behind]) = ((now - sent).max(0.0), self.places());
        let (vehicle, distance) = (self.tuned_to?, position + speed * age - front);
        Some(filled!(Message {
            vehicle,
            places_ahead,
            places_behind,
            age,
            distance,
            speed,
            accel,
            input
        }))
    }

    /// Adds the packets that have reached vehicle `number` since its last sample.
    pub fn collect(
        &mut self,
        number: usize,
        scope: &Scope<true>,
        air: &Airwaves,
        into: &mut Vec<Packet>,
    ) {
        let Some(vehicle) = self.tuned_to else { return };
        let (now, [places_ahead, places_behind]) = (scope.clock.time, self.places());
        for packet in air.arriving(vehicle, [last_sample(scope), now + INSTANT]) {
            if packet.serial <= self.last_packet {
                continue;
            }
            self.last_packet = packet.serial;
            let distance = scope.passage(vehicle, number).distance;
            if !(self.packets.draw_loss(&scope.plan.radio, distance)
                || scope.tracks[number].silenced)
            {
                let (age, payload) = (now - packet.sent, packet.payload.to_vec());
                into.push(filled!(Packet { vehicle, places_ahead, places_behind, age, payload }));
            }
        }
    }
}

fn last_sample(scope: &Scope<true>) -> f64 {
    scope.clock.time - scope.clock.period() - INSTANT
}

/// Broadcasts a packet from vehicle `number`, as far as its radio and its faults let it.
pub fn post(number: usize, payload: &[f64], scope: &Scope<true>, air: &mut Airwaves) {
    let (now, spec, passage) = (scope.clock.time, &scope.plan.radio, scope.passage(number, number));
    air.forget_until(number, last_sample(scope));
    air.mean(number, payload);
    if passage.is_cut || spec.is_out(now) {
        return;
    }
    let faults = scope.faults.of(number);
    let sent = payload.iter().enumerate().map(|(index, value)| {
        faults.map_or(*value, |faults| faults.sent(Quantity::Payload(index), now).of(*value))
    });
    air.post(number, [now, now + spec.delay + passage.lateness], sent.collect());
}
