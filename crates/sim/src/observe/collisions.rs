//! Logs each contact, and counts it for both vehicles.

use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::clock::Clock;
use crate::world::contacts::{Contacts, Impact};
use crate::world::journal::Journal;
use crate::world::roster::ByNumber;
use crate::world::vehicle::{Body, Guard, Role};
use bevy_ecs::prelude::*;
use headway_model::guard::Filter;

pub fn plugin(app: &mut Builder) {
    app.add(Step::NoteCollisions, note);
}

pub fn note(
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
        // A crash stops a vehicle faster than its brakes could, so the guards behind it have to
        // judge it afresh.
        for mut guard in guards.iter_mut().filter(|_| !from_the_side) {
            guard
                .watched
                .iter_mut()
                .filter(|watched| watched.0 == striker)
                .for_each(|watched| watched.1 = Filter::default());
        }
        bodies.get_mut(struck).struck = true;
        let mut body = bodies.get_mut(striker);
        contacts.by_traffic +=
            usize::from(!std::mem::replace(&mut body.collided, true) && body.role == Role::Traffic);
    }
}
