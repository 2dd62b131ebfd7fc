//! A copy of everything that changes in a run, from which it goes on exactly as it did. What that
//! is, the plugins say.

use crate::world::clock::Clock;
use crate::world::roster::Roster;
use bevy_ecs::prelude::*;
use std::sync::Arc;

/// Puts one resource back, or one component of the vehicles with these entities.
type Restore = Box<dyn Fn(&mut World, &[Entity]) + Send + Sync>;

/// How to save each kind of state.
#[derive(Default)]
pub struct Kept(Vec<fn(&World) -> Option<Restore>>);

impl Kept {
    pub fn add_resource<R: Resource + Clone>(&mut self) {
        self.0.push(|world| {
            let saved = world.get_resource::<R>()?.clone();
            Some(Box::new(move |world, _| world.insert_resource(saved.clone())))
        });
    }

    pub fn add_component<C: Component + Clone>(&mut self) {
        self.0.push(|world| {
            world.component_id::<C>()?;
            let roster = world.resource::<Roster>().0.iter().enumerate();
            let saved: Box<[(usize, C)]> = roster
                .filter_map(|(number, entity)| Some((number, world.get::<C>(*entity)?.clone())))
                .collect();
            Some(Box::new(move |world, entities| {
                for (number, component) in &saved {
                    world.entity_mut(entities[*number]).insert(component.clone());
                }
            }))
        });
    }
}

#[derive(Clone)]
pub struct Snapshot {
    tick: u64,
    vehicles: usize,
    parts: Arc<[Restore]>,
}

impl Snapshot {
    pub fn tick(&self) -> u64 {
        self.tick
    }

    pub(crate) fn of(world: &World, kept: &Kept) -> Self {
        Self {
            tick: world.resource::<Clock>().tick,
            vehicles: world.resource::<Roster>().0.len(),
            parts: kept.0.iter().filter_map(|save| save(world)).collect(),
        }
    }

    pub(crate) fn restore(&self, world: &mut World) {
        for entity in std::mem::take(&mut world.resource_mut::<Roster>().0) {
            world.despawn(entity);
        }
        let entities: Vec<Entity> = (0..self.vehicles).map(|_| world.spawn_empty().id()).collect();
        for restore in self.parts.iter() {
            restore(world, &entities);
        }
        world.insert_resource(Roster(entities));
    }
}
