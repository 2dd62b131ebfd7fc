//! Where each actor came on and went off, so that a camera can wait there while it is away.

use headway_scene::actor::{Id, Name, Who};
use headway_scene::preset::Preset;
use headway_simulation::{Role, VehicleState};

#[derive(Clone, Copy)]
struct Sighting {
    time: f64,
    way: usize,
    position: f64,
    lateral: f64,
}

struct Actor {
    id: Id,
    name: Option<Name>,
    look: Preset,
    length: f64,
    first: Sighting,
    last: Sighting,
}

/// By number, those who have held it.
#[derive(Default)]
pub struct Sightings(Vec<Vec<Actor>>);

impl Sightings {
    pub fn note(&mut self, time: f64, cars: &[VehicleState]) {
        for car in cars {
            if self.0.len() <= car.number {
                self.0.resize_with(car.number + 1, Vec::new);
            }
            let (id, holders) = (Id(car.id()), &mut self.0[car.number]);
            let (way, position, lateral) = (car.carriageway, car.position, car.lateral);
            let here = Sighting { time, way, position, lateral };
            match holders.last_mut().filter(|last| last.id == id) {
                Some(actor) => actor.last = here,
                None => holders.push(Actor {
                    id,
                    name: car.tag.name,
                    look: car.look,
                    length: car.length,
                    first: here,
                    last: here,
                }),
            }
        }
    }

    /// Forgets those who come on after `time`.
    pub fn forget_after(&mut self, time: f64) {
        for holders in &mut self.0 {
            holders.retain(|actor| actor.first.time <= time);
        }
    }

    /// A vehicle that stands where `who` will come on after `time`, or else where it went off. It
    /// takes its other values from `like`.
    pub fn stand_in(&self, who: Who, time: f64, like: &VehicleState) -> Option<VehicleState> {
        let actor = match who {
            Who::Id(id) => self.0.get(id.number())?.iter().find(|actor| actor.id == id),
            Who::Name(name) => self.0.iter().flatten().find(|actor| actor.name == Some(name)),
        }?;
        let place = if time < actor.first.time { actor.first } else { actor.last };
        let mut car = like.clone();
        car.number = usize::MAX;
        car.role = Role::Traffic;
        car.look = actor.look;
        car.length = actor.length;
        car.carriageway = place.way;
        car.position = place.position;
        car.lateral = place.lateral;
        car.heading = 0.0;
        car.veer = 0.0;
        car.accel = 0.0;
        car.seat = None;
        Some(car)
    }
}
