//! Laws that need the radio, and that become ACC while it is down.

use super::acc::Acc;
use super::law::{ControlLaw, Heard, Surroundings};

/// A number that a scene can set. The checks and the editor both read these.
pub struct Parameter<'a> {
    /// Its path in a scene, its label, its unit and its meaning.
    pub field: [&'static str; 4],
    /// The least and the most that it may be.
    pub range: (f64, f64),
    pub value: &'a mut f64,
}

pub trait RadioLaw: Send + Sync + 'static {
    fn command(&self, now: &Surroundings, heard: &Heard) -> f64;

    /// The gap at which it rests at a steady `speed`.
    fn steady_gap(&self, speed: f64) -> f64;

    fn parameters(&mut self) -> Vec<Parameter<'_>>;
}

pub struct OnRadio<L>(pub L, pub Acc);

impl<L: RadioLaw> ControlLaw for OnRadio<L> {
    fn command(&self, now: &Surroundings) -> f64 {
        now.radio.map_or_else(|| self.1.command(now), |heard| self.0.command(now, &heard))
    }

    fn steady_gap(&self, speed: f64, standstill: f64, radio: bool) -> f64 {
        if radio { self.0.steady_gap(speed) } else { self.1.steady_gap(speed, standstill, false) }
    }

    fn listens(&self) -> bool {
        true
    }
}
