//! What goes into and comes out of an inner loop, which makes an unknown vehicle answer the
//! baseline as the nominal one would.

use super::reference_car::Own;
use crate::state::{AdaptiveState, StateVector};

/// What an inner loop is given at a sample.
#[derive(Clone, Copy, Debug)]
pub struct InnerSeen {
    pub own: Own,
    pub leads: bool,
    /// x = (e, v, a, u), with the u that holds from now.
    pub state: StateVector,
    /// The means of u and of the command over the period just past.
    pub last_input: f64,
    pub last_command: f64,
}

/// What an inner loop adds to the baseline's command until its next sample: u_ad = gainsᵀx +
/// offset.
#[derive(Clone, Copy, Debug, Default)]
pub struct Addition {
    pub gains: StateVector,
    pub offset: f64,
    /// A leader's gains on ṽ and ã, for a continuous loop that carries x̃ itself.
    pub feedback: [f64; 2],
    /// Whether n has reached the barrier, so that the reference car has had to restart.
    pub reached_barrier: bool,
}

/// The tracking error and the gains, which stay with the vehicle's estimator whichever loop moves
/// them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Learnt {
    pub state: AdaptiveState,
    /// n.
    pub norm: f64,
}
