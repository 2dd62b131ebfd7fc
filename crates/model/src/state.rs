//! A vehicle's state, with a name for each part.

use super::lag::lag_share;
use super::real::Real;
use super::record::record;

/// Where a vehicle is, and how it moves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion<T = f64> {
    /// y, the rear bumper's distance along the road.
    pub position: T,
    pub speed: T,
    pub accel: T,
}

impl Motion {
    #[inline]
    pub fn steady(position: f64, speed: f64) -> Self {
        Self { position, speed, accel: 0.0 }
    }
}

impl<T: Real> Motion<T> {
    /// The exact motion `span` seconds on, when the acceleration follows `target` with the lag
    /// `tau`.
    #[inline(always)]
    pub fn lagging(self, target: T, tau: T, span: T) -> Self {
        self.lagging_by(target, tau, span, lag_share(span, tau))
    }

    /// The same, where the share of the lag that has `settled` by then is known.
    #[inline(always)]
    pub fn lagging_by(self, target: T, tau: T, span: T, settled: T) -> Self {
        let excess = self.accel - target;
        Self {
            position: self.position
                + span * (self.speed + target * 0.5 * span)
                + excess * tau * (span - tau * settled),
            speed: self.speed + target * span + excess * tau * settled,
            accel: self.accel - excess * settled,
        }
    }

    /// `other` where `mask` holds.
    #[inline(always)]
    pub fn unless(self, mask: T::Mask, other: Self) -> Self {
        Self {
            position: self.position.unless(mask, other.position),
            speed: self.speed.unless(mask, other.speed),
            accel: self.accel.unless(mask, other.accel),
        }
    }
}

/// One value for each of the paper's four states x = (e, v, a, u): the states themselves, their
/// errors, or gains on them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StateVector<T = f64> {
    /// e, the spacing error.
    pub spacing: T,
    pub speed: T,
    pub accel: T,
    /// u, the baseline input.
    pub input: T,
}

record!(StateVector { spacing, speed, accel, input });

impl<T> From<[T; 4]> for StateVector<T> {
    #[inline(always)]
    fn from([spacing, speed, accel, input]: [T; 4]) -> Self {
        Self { spacing, speed, accel, input }
    }
}

impl<T: Real> StateVector<T> {
    #[inline(always)]
    pub fn to_array(self) -> [T; 4] {
        [self.spacing, self.speed, self.accel, self.input]
    }
}

/// What an adaptive controller carries from one moment to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AdaptiveState<T = f64> {
    /// x̃, the difference from the reference car.
    pub error: StateVector<T>,
    /// k̂.
    pub gains: StateVector<T>,
    /// The leader's k̂₂ on ṽ and on ã. Its ũ is always zero, so it needs no gain on that.
    pub speed_feedback: T,
    pub accel_feedback: T,
    /// The gain on a constant, which cancels a slope or drag.
    pub bias: T,
}

impl AdaptiveState {
    /// Takes over the parts of `new` that are among the first `N` packed states, and leaves the
    /// rest.
    #[inline(always)]
    pub fn keep<const N: usize>(&mut self, new: &Self) {
        self.error = new.error;
        if N >= EXTENDED {
            *self = *new;
        } else if N >= ADAPTIVE {
            self.gains = new.gains;
        } else if N >= USUAL {
            self.gains.accel = new.gains.accel;
            self.gains.input = new.gains.input;
        }
    }
}

/// Everything that is integrated for one vehicle under the paper's controller.
#[derive(Clone, Copy, Debug)]
pub struct LoopState<T = f64> {
    pub motion: Motion<T>,
    /// u.
    pub input: T,
    pub adaptive: AdaptiveState<T>,
}

/// The states of a vehicle that does not adapt: its motion, u and x̃.
pub const FIXED: usize = 8;
/// Those, then k̂ on (a, u), which is all that the usual Γ moves.
pub const USUAL: usize = 10;
/// Those, then k̂ on (e, v).
pub const ADAPTIVE: usize = 12;
/// Those, then the leader's k̂₂ and the bias, and one unused.
pub const EXTENDED: usize = 16;
/// The place of k̂_u among them.
pub const INPUT_GAIN: usize = 9;

impl<T: Real> LoopState<T> {
    /// The first `N` states, as the integrator takes them. A loop that needs fewer is quicker.
    #[inline(always)]
    pub fn pack<const N: usize>(&self) -> [T; N] {
        let Self { motion, input, adaptive } = *self;
        let AdaptiveState { error, gains, speed_feedback, accel_feedback, bias } = adaptive;
        let all = [
            motion.position,
            motion.speed,
            motion.accel,
            input,
            error.spacing,
            error.speed,
            error.accel,
            error.input,
            gains.accel,
            gains.input,
            gains.spacing,
            gains.speed,
            speed_feedback,
            accel_feedback,
            bias,
            input.like(0.0),
        ];
        *all.first_chunk().expect("there are no more states than these")
    }

    /// The reverse of [`Self::pack`]. States past `N` are zero.
    #[inline(always)]
    pub fn unpack<const N: usize>(packed: &[T; N]) -> Self {
        let zero = packed[0].like(0.0);
        let at = |index: usize| if index < N { packed[index] } else { zero };
        let adaptive = AdaptiveState {
            error: StateVector { spacing: at(4), speed: at(5), accel: at(6), input: at(7) },
            gains: StateVector {
                accel: at(8),
                input: at(INPUT_GAIN),
                spacing: at(10),
                speed: at(11),
            },
            speed_feedback: at(12),
            accel_feedback: at(13),
            bias: at(14),
        };
        Self {
            motion: Motion { position: at(0), speed: at(1), accel: at(2) },
            input: at(3),
            adaptive,
        }
    }
}
