//! Which vehicles are near enough to touch, and which do.

use bevy_ecs::prelude::*;
use headway_scene::actor::Id;

/// Two vehicles that could touch before the next survey.
#[derive(Clone, Copy)]
pub struct Pair {
    pub front: usize,
    pub back: usize,
    /// If they are in one lane, what to add to the front one's odometer to have it as the other's.
    pub offset: Option<f64>,
    /// How far they overlapped along the road and across it when last looked at, m. They touch if
    /// both are positive.
    pub depth: [f64; 2],
}

impl Pair {
    pub fn numbers(&self) -> [usize; 2] {
        [self.front.min(self.back), self.front.max(self.back)]
    }
}

/// The start of a contact.
#[derive(Clone, Copy)]
pub struct Impact {
    pub striker: usize,
    pub struck: usize,
    pub speed: f64,
    pub from_the_side: bool,
}

#[derive(Resource, Clone, Default)]
pub struct Contacts {
    /// From the front of the road to the back.
    pub near: Vec<Pair>,
    /// The pairs that have touched and not yet come apart, the lower number first.
    pub touching: Vec<[usize; 2]>,
    /// Those of the present slice, until they are logged.
    pub impacts: Vec<Impact>,
    /// How many vehicles of the background traffic have run into another.
    pub by_traffic: usize,
    /// The greatest speed of any impact.
    pub hardest_impact: Option<f64>,
    /// Every pair that has ever touched.
    pub have_touched: Vec<[Id; 2]>,
    /// Those that have slowed faster than their brakes could, and when, until radars have seen it.
    pub jolted: Vec<(usize, f64)>,
    /// Pedestrians and objects that have been hit, until they are taken off the road.
    pub knocked_away: Vec<usize>,
}

/// After a contact two vehicles must come this far apart before another is logged, m.
pub const APART: f64 = 0.1;
