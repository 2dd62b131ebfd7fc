//! What the work of every slice is given: the vehicles, and the state that they share.
//!
//! A Bevy system looks its resources and tables up each time that it runs, which takes longer than
//! a small platoon's arithmetic. A *pass* is a function of [`Shared`] and some [`Car`]s instead.
//! Those are borrowed from the world once, and kept until a system has something to do.
//!
//! ```ignore
//! fn count(shared: &mut Shared, cars: &mut [Car]) {
//!     for car in cars {
//!         if let Some(mass) = &mut car.mass {
//!             mass.distance += car.plant.motion.speed * shared.clock.span;
//!         }
//!     }
//! }
//! ```

mod cars;
mod shared;

pub use cars::{Car, Cars, fitted};
pub use shared::{Loose, Shared};

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemState;
use cars::Tables;
use headway_scene::plan::Plan;
use shared::Resources;

/// Lends one world to passes.
pub struct Lender {
    state: SystemState<(Resources<'static>, Tables<'static, 'static>)>,
    places: Vec<usize>,
    is_tangled: bool,
}

impl Lender {
    pub fn new(world: &mut World, plan: &Plan) -> Self {
        Self {
            state: SystemState::new(world),
            places: Vec::new(),
            is_tangled: plan.has_own_vehicles() || plan.road.ring().is_some(),
        }
    }

    pub fn lend<'w>(&'w mut self, world: &'w mut World) -> (Shared<'w>, Cars<'w, 'w>) {
        let (resources, tables) = self.state.get_mut(world).expect("the world is complete");
        let shared = resources.lend(&mut self.places, self.is_tangled);
        (shared, Cars::new(tables))
    }
}
