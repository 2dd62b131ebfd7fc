//! Logs each contact, and counts it for both vehicles.

use crate::sim::event::EventKind;
use crate::sim::world::clock::Clock;
use crate::sim::world::contacts::{Contacts, Impact};
use crate::sim::world::journal::Journal;
use crate::sim::world::roster::ByNumber;
use crate::sim::world::vehicle::{Body, Role};
use bevy::ecs::prelude::*;

pub fn note(
    clock: Res<Clock>,
    mut contacts: ResMut<Contacts>,
    mut journal: ResMut<Journal>,
    mut bodies: ByNumber<&'static mut Body>,
) {
    for Impact { striker, struck, speed, from_the_side } in std::mem::take(&mut contacts.impacts) {
        let how = format!("at {speed:.2} m/s{}", if from_the_side { ", from the side" } else { "" });
        journal.log(clock.end(), striker, EventKind::Collision, format!("with vehicle {struck} {how}"));
        journal.log(clock.end(), struck, EventKind::Struck, format!("by vehicle {striker} {how}"));
        bodies.get_mut(struck).struck = true;
        let mut body = bodies.get_mut(striker);
        contacts.by_traffic += usize::from(!std::mem::replace(&mut body.collided, true) && body.role == Role::Traffic);
    }
}
