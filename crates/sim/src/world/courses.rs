//! The ways along which exact actions move actors. A course outlasts its action: it is followed
//! until the actor gets another, or another owner.

use super::owners::Owners;
use super::ride::Ride;
use super::vehicle::Plant;
use bevy_ecs::prelude::*;
use headway_model::state::Motion;
use headway_model::transition::{Transition, Waypoints};
use headway_scene::actor::Id;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A `way` that began at the time `since`, at the place `from`.
#[derive(Clone)]
pub struct Course<Way> {
    pub since: f64,
    pub from: f64,
    pub way: Way,
}

#[derive(Clone)]
pub enum Lengthways {
    Speed(Transition),
    Path(Arc<Waypoints>),
    /// Its position less that of `other` goes from `start` to `to` in `span` seconds.
    Beside {
        other: Id,
        start: Motion,
        to: f64,
        span: f64,
    },
}

#[derive(Clone)]
pub enum Sideways {
    Shift(Transition),
    Path(Arc<Waypoints>),
}

impl Course<Lengthways> {
    /// On at the speed of `motion`, from `time`.
    pub fn steady(time: f64, motion: Motion) -> Self {
        let way = Lengthways::Speed(Transition::constant(motion.speed));
        Self { since: time, from: motion.position, way }
    }
}

/// By vehicle number.
#[derive(Resource, Clone, Default)]
pub struct Courses {
    pub along: BTreeMap<usize, Course<Lengthways>>,
    pub across: BTreeMap<usize, Course<Sideways>>,
    /// In place of a course across. The course along is then along the actor's own path.
    pub rides: BTreeMap<usize, Ride>,
}

impl Courses {
    /// `number`, the actor that it keeps its distance from, the one that that does, and so on.
    pub fn chain(&self, number: usize) -> impl Iterator<Item = usize> {
        let other = |number: &usize| match self.along.get(number)?.way {
            Lengthways::Beside { other, .. } => Some(other.number()),
            _ => None,
        };
        // A number that has been used again can close a circle, for one slice.
        std::iter::successors(Some(number), other).take(self.along.len() + 1)
    }

    pub fn is_empty(&self) -> bool {
        self.along.is_empty() && self.across.is_empty() && self.rides.is_empty()
    }

    pub fn forget(&mut self, number: usize) {
        self.along.remove(&number);
        self.across.remove(&number);
        self.rides.remove(&number);
    }

    pub fn own_motion(&self, number: usize, owners: &Owners, plant: &Plant) -> Motion {
        self.rides
            .get(&number)
            .filter(|_| owners.is_placed())
            .map_or(plant.motion, |ride| ride.motion)
    }

    /// Whether nothing that it touches can hold it up or move it.
    pub fn is_unstoppable(&self, number: usize, owners: &Owners) -> bool {
        owners.is_placed() && self.rides.contains_key(&number)
    }
}
