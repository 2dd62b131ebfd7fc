//! Gives a vehicle back to its controller or its model driver, so that nothing jumps.

use crate::world::owners::{Along, Owners, Request};
use crate::world::vehicle::{Following, GapKeeper, Law, Output, Sampled};
use headway_model::control::reaction::Reaction;

/// What a controller remembers from one moment to the next.
pub struct Memory<'a> {
    pub following: &'a mut Following,
    pub output: &'a mut Output,
    pub law: Option<&'a mut Law>,
    pub sampled: Option<&'a mut Sampled>,
    pub keeper: Option<&'a mut GapKeeper>,
}

/// The controller takes up the present gap, and goes on from `accel`.
pub fn resume(owners: &mut Owners, memory: Memory, accel: f64) {
    owners.along = Along::Own;
    owners.request = Request::None;
    memory.following.restart = true;
    memory.output.input = accel;
    if let Some(keeper) = memory.keeper {
        keeper.handed_back = true;
    }
    if let Some(law) = memory.law {
        law.reaction = Reaction::after_driver(accel);
    }
    if let Some(sampled) = memory.sampled {
        sampled.controller.take_over(accel);
    }
}
