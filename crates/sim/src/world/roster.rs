//! Who is on the road, and in which order.

use super::looks::Cast;
use super::vehicle::Body;
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryData, ROQueryItem};
use bevy_ecs::system::SystemParam;
use headway_road::route::Extent;
use headway_scene::actor::Who;
use headway_scene::plan::Plan;

/// Each vehicle's entity, by its number.
#[derive(Resource, Clone, Default)]
pub struct Roster(pub Vec<Entity>);

#[derive(Resource, Clone, Default)]
pub struct Order {
    /// The vehicles that have no [`super::driver::Driver`], from the front of the road to the back.
    pub numbers: Vec<usize>,
    /// The background vehicles that another kind of vehicle watches, or that could touch one. They
    /// are moved in every slice.
    pub attended: Vec<usize>,
    /// Whether an event has fired, so that the lanes have to be surveyed before the next glance.
    pub stale: bool,
    /// Whether that order and the lanes can change.
    pub mixing: bool,
}

impl Order {
    pub fn new(plan: &Plan) -> Self {
        let ends = plan.road.extent != Extent::Endless;
        Self {
            mixing: plan.platoons.len() > 1 || plan.has_traffic() || ends || plan.follows,
            ..Self::default()
        }
    }

    /// From the front of the road to the back.
    pub fn entities<'a>(&'a self, roster: &'a Roster) -> impl Iterator<Item = Entity> + 'a {
        self.numbers.iter().map(|number| roster.0[*number])
    }
}

/// Parts that every vehicle has, by its number.
#[derive(SystemParam)]
pub struct ByNumber<'w, 's, D: QueryData + 'static> {
    roster: Res<'w, Roster>,
    pub query: Query<'w, 's, D>,
}

impl<'s, D: QueryData> ByNumber<'_, 's, D> {
    pub fn count(&self) -> usize {
        self.roster.0.len()
    }

    pub fn get(&self, number: usize) -> ROQueryItem<'_, 's, D> {
        self.query.get(self.roster.0[number]).expect("every vehicle has these parts")
    }

    pub fn get_mut(&mut self, number: usize) -> D::Item<'_, 's> {
        self.query.get_mut(self.roster.0[number]).expect("every vehicle has these parts")
    }
}

/// The actor that `who` stands for, if it is on the road.
pub fn find(world: &World, who: Who) -> Option<EntityRef<'_>> {
    let id = world.resource::<Cast>().id_of(who)?;
    let actor = world.entity(*world.resource::<Roster>().0.get(id.number())?);
    actor.components::<&Body>().is(id).then_some(actor)
}
