//! A copy of everything that changes in a run, from which it goes on exactly as it did.

use super::assembly::Vehicle;
use super::decide::cut_ins::CutIns;
use super::decide::flows::Flows;
use super::decide::manoeuvres::Manoeuvres;
use super::decide::obstacles::Obstacles;
use super::decide::script::{self, Script};
use super::decide::seat::Seat;
use super::integrate::virtual_platoon::VirtualPlatoon;
use super::observe::detectors::Detectors;
use super::world::clock::Clock;
use super::world::contacts::Contacts;
use super::world::journal::Journal;
use super::world::platoons::Platoons;
use super::world::roster::{Order, Roster};
use bevy_ecs::prelude::*;

#[derive(Clone)]
pub struct Snapshot {
    vehicles: Vec<Vehicle>,
    order: Order,
    clock: Clock,
    journal: Journal,
    platoons: Platoons,
    virtual_platoon: VirtualPlatoon,
    script: Script,
    manoeuvres: Manoeuvres,
    cut_ins: CutIns,
    obstacles: Obstacles,
    contacts: Contacts,
    flows: Flows,
    detectors: Detectors,
    seat: Option<Seat>,
}

impl Snapshot {
    pub fn tick(&self) -> u64 {
        self.clock.tick
    }

    pub(super) fn of(world: &World) -> Self {
        Self {
            vehicles: world
                .resource::<Roster>()
                .0
                .iter()
                .map(|entity| Vehicle::copy_of(world.entity(*entity)))
                .collect(),
            order: world.resource::<Order>().clone(),
            clock: world.resource::<Clock>().clone(),
            journal: world.resource::<Journal>().clone(),
            platoons: world.resource::<Platoons>().clone(),
            virtual_platoon: world.resource::<VirtualPlatoon>().clone(),
            script: world.resource::<Script>().clone(),
            manoeuvres: world.resource::<Manoeuvres>().clone(),
            cut_ins: world.resource::<CutIns>().clone(),
            obstacles: world.resource::<Obstacles>().clone(),
            contacts: world.resource::<Contacts>().clone(),
            flows: world.resource::<Flows>().clone(),
            detectors: world.resource::<Detectors>().clone(),
            seat: world.get_resource::<Seat>().cloned(),
        }
    }

    pub(super) fn restore(self, world: &mut World) {
        for entity in std::mem::take(&mut world.resource_mut::<Roster>().0) {
            world.despawn(entity);
        }
        let entities = self.vehicles.into_iter().map(|vehicle| vehicle.spawn(world)).collect();
        world.insert_resource(Roster(entities));
        world.insert_resource(self.order);
        world.insert_resource(self.clock);
        world.insert_resource(self.journal);
        world.insert_resource(self.platoons);
        world.insert_resource(self.virtual_platoon);
        world.insert_resource(self.script);
        world.insert_resource(self.manoeuvres);
        world.insert_resource(self.cut_ins);
        world.insert_resource(self.obstacles);
        world.insert_resource(self.contacts);
        world.insert_resource(self.flows);
        world.insert_resource(self.detectors);
        if let Some(seat) = self.seat {
            world.insert_resource(seat);
        }
        script::reschedule(world);
    }
}
