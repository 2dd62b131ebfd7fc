//! Logs each contact, and counts it for both vehicles.

use crate::event::EventKind;
use crate::pass::Shared;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::contacts::{Contacts, Impact};
use crate::world::guard::Guard;
use crate::world::journal::Journal;
use crate::world::roster::ByNumber;
use crate::world::vehicle::{Body, Role};
use bevy_ecs::prelude::*;

use headway_model::time::INSTANT;

pub fn plugin(app: &mut Builder) {
    let due = |Shared { contacts, .. }: &Shared| {
        !contacts.impacts.is_empty() || !contacts.jolted.is_empty()
    };
    app.add(Step::NoteCollisions, due, note);
}

pub fn note(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut contacts: ResMut<Contacts>,
    mut journal: ResMut<Journal>,
    mut bodies: ByNumber<&'static mut Body>,
    mut guards: Query<&mut Guard>,
) {
    for Impact { striker, struck, speed, from_the_side } in std::mem::take(&mut contacts.impacts) {
        let how =
            format!("at {speed:.2} m/s{}", if from_the_side { ", from the side" } else { "" });
        journal.log(
            clock.end(),
            striker,
            EventKind::Collision,
            format!("with vehicle {struck} {how}"),
        );
        journal.log(clock.end(), struck, EventKind::Struck, format!("by vehicle {striker} {how}"));
        contacts.hardest_impact =
            Some(contacts.hardest_impact.map_or(speed, |most| most.max(speed)));
        let pair = [striker, struck].map(|number| bodies.get(number).id());
        if !contacts.have_touched.contains(&pair) {
            contacts.have_touched.push(pair);
        }
        contacts.jolted.extend((!from_the_side).then_some((striker, clock.end())));
        bodies.get_mut(struck).struck = true;
        let mut body = bodies.get_mut(striker);
        contacts.by_traffic +=
            usize::from(!std::mem::replace(&mut body.collided, true) && body.role == Role::Traffic);
    }
    // The guards behind one that has been stopped faster than its brakes could have to judge it
    // afresh, from a reading that shows it.
    let seen_until = clock.end() - plan.radar.latency + INSTANT;
    for (jolted, _) in contacts.jolted.extract_if(.., |jolt| jolt.1 <= seen_until) {
        guards.iter_mut().for_each(|mut guard| guard.forget(jolted));
    }
}
