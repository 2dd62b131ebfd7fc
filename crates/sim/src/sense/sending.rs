//! What a vehicle says of itself by radio, and what that has to pass to be heard.

use crate::world::faults::{Faults, Quantity};
use crate::world::radio::Passage;
use crate::world::tracks::Visible;
use headway_model::cubic::{Cubic, Track};

/// Over the present slice.
pub struct Claims {
    pub position: Cubic,
    pub speed: Cubic,
    pub accel: f64,
    pub input: Cubic,
}

impl Claims {
    #[inline]
    pub fn of(sender: usize, (track, accel): (Track, f64), faults: &Faults, time: f64) -> Self {
        let Track { position, speed, input } = track;
        let truth = Self { position, speed, accel, input };
        let Some(ailments) = faults.of(sender) else { return truth };
        let skew = |quantity: Quantity| ailments.sent(quantity, time);
        Self {
            position: skew(Quantity::SentPosition).of_cubic(truth.position),
            speed: skew(Quantity::SentSpeed).of_cubic(truth.speed),
            accel: skew(Quantity::SentAccel).of(truth.accel),
            input: skew(Quantity::SentInput).of_cubic(truth.input),
        }
    }
}

#[inline]
pub fn passage(
    [sender, receiver]: [usize; 2],
    distance: f64,
    tracks: &[Visible],
    faults: &Faults,
) -> Passage {
    let (is_mute, lateness) =
        faults.of(sender).map_or((false, 0.0), |own| (own.is_mute(), own.lateness()));
    let is_cut = is_mute || tracks[sender].silenced || tracks[receiver].silenced;
    Passage { distance, is_cut, lateness }
}
