//! What each vehicle shows to those behind it in the present slice.

use bevy_ecs::prelude::*;
use headway_model::cubic::{Cubic, Track};
use headway_model::state::Motion;
use headway_road::Route;

#[derive(Clone, Copy, Default)]
pub struct Visible {
    pub start: Motion,
    /// As `start`, until it `has_moved`.
    pub end: Motion,
    pub has_moved: bool,
    /// The input that it announces over the slice.
    pub input: Cubic,
    /// As it was a radar's latency before the start.
    pub earlier: Motion,
    /// Its way, and what to add to its odometer for its position there.
    pub way: usize,
    pub shift: f64,
    pub lateral: f64,
    pub width: f64,
    /// See [`super::lane::Lane::overhang`].
    pub overhang: f64,
    pub platoon: Option<usize>,
    pub broadcasts: bool,
    pub silenced: bool,
    /// The hardest that the guard behind takes it to be able to slow down on the level.
    pub hardest_brake: f64,
    /// How much drag area it can shelter, m².
    pub drag_area: f64,
}

impl Visible {
    /// Whether one would hit the other if both went straight on. `across` is added to its own
    /// lateral place.
    pub fn is_in_line_with(&self, other: &Self, across: f64) -> bool {
        (self.lateral + across - other.lateral).abs() < 0.5 * (self.width + other.width)
    }

    /// Its position on its way at the start of the slice.
    pub fn position(&self) -> f64 {
        self.start.position + self.shift
    }

    /// How far a signal has to go. The aerials are taken to be at the rear bumpers, and it goes the
    /// short way round a ring.
    pub fn distance_to(&self, other: &Self, road: &Route) -> f64 {
        let apart = road.wrapped((self.position() - other.position()).abs());
        road.lap().map_or(apart, |length| apart.min(length - apart))
    }

    /// Its path through the slice, as that looks at the start.
    #[inline]
    pub fn foreseen(&self) -> Track {
        Track::onwards(self.start, self.input)
    }

    /// Its true path, once it has moved.
    #[inline]
    pub fn track(&self, span: f64) -> Track {
        if self.has_moved {
            Track::between(self.start, self.end, self.input, span)
        } else {
            self.foreseen()
        }
    }

    /// Notes where the vehicle has got to, and the input that it announced on the way.
    #[inline]
    pub fn arrive(&mut self, end: Motion, input: Cubic) {
        self.end = end;
        self.input = input;
        self.has_moved = true;
    }
}

/// By vehicle number. Every slice writes those that it reads, which leaves out most background
/// traffic.
#[derive(Resource, Default)]
pub struct Tracks(pub Vec<Visible>);

impl Tracks {
    /// With room for `count` vehicles.
    pub fn of(&mut self, count: usize) -> &mut [Visible] {
        self.0.resize(count, Visible::default());
        &mut self.0
    }
}
