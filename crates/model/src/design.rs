//! The designer's choices, and the matrices that follow from them.

use super::real::Real;
use super::record::Record;
use super::state::StateVector;
use nalgebra::{DMatrix, DVector, Matrix3, Matrix4, SMatrix};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Design {
    /// Time gap, s.
    pub h: f64,
    pub kp: f64,
    pub kd: f64,
    /// τ̄, the nominal engine lag, s.
    pub tau: f64,
    /// φ̄, the nominal dead time, s: all that a controller is told of the real ones. A scene's
    /// physics can supply it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dead_time: Option<f64>,
    /// The barrier: the bound on the tracking error's P-norm.
    pub c: f64,
    /// The diagonal of Γ, in the order (e, v, a, u).
    pub gamma: [f64; 4],
    /// The diagonal of Q, in the same order.
    pub q: [f64; 4],
    /// The middle row of the leader's A_c.
    pub leader_feedback: [f64; 3],
    /// Seconds added to `h` while a follower drives on radar alone.
    pub fallback_extra: f64,
    /// Outside the paper's model, projection keeps every adaptive gain within ± this.
    pub gain_limit: f64,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            h: 0.7,
            kp: 0.2,
            kd: 0.7,
            tau: 0.3,
            dead_time: None,
            c: 0.5,
            gamma: [0.0, 0.0, 1.0, 1.0],
            q: [1.0; 4],
            leader_feedback: [-10.0, -10.0, 0.0],
            fallback_extra: 1.0,
            gain_limit: 20.0,
        }
    }
}

impl Design {
    #[inline]
    pub fn dead_time(&self) -> f64 {
        self.dead_time.unwrap_or(0.0)
    }

    /// A_m, the nominal follower's closed loop on (e, v, a, u).
    pub fn follower_matrix(&self) -> Matrix4<f64> {
        let Self { h, kp, kd, tau, .. } = *self;
        let rows = [[0.0, -1.0, -h, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, -1.0 / tau, 1.0 / tau]];
        Matrix4::from([rows[0], rows[1], rows[2], [kp / h, -kd / h, -kd, -1.0 / h]]).transpose()
    }

    /// B̄_w, through which the state of the car ahead enters.
    pub fn coupling_matrix(&self) -> Matrix4<f64> {
        let mut coupling = Matrix4::zeros();
        (coupling[(0, 1)], coupling[(3, 1)], coupling[(3, 3)]) =
            (1.0, self.kd / self.h, 1.0 / self.h);
        coupling
    }

    /// A_c, the leader's wanted error dynamics on (v, a, u).
    pub fn leader_matrix(&self) -> Matrix3<f64> {
        Matrix3::from([[0.0, 1.0, 0.0], self.leader_feedback, [0.0, 0.0, -1.0 / self.h]])
            .transpose()
    }

    /// The Routh–Hurwitz test of A_m, which has no dead time.
    pub fn is_stable(&self) -> bool {
        self.h > 0.0 && self.kp > 0.0 && self.kd > self.tau * self.kp
    }

    /// The dead time at which a nominal follower's loop turns unstable: its phase margin over its
    /// crossover frequency.
    pub fn dead_time_margin(&self) -> f64 {
        let Self { kp, kd, tau, .. } = *self;
        // The loop's gain falls all the way, so it passes 1 just once.
        let gain = |omega: f64| kp.hypot(kd * omega) / (omega * omega * (tau * omega).hypot(1.0));
        let mut bracket = [1e-6, 1e6_f64];
        for _ in 0..60 {
            let middle = (bracket[0] * bracket[1]).sqrt();
            bracket[usize::from(gain(middle) < 1.0)] = middle;
        }
        let crossover = bracket[0];
        ((kd * crossover).atan2(kp) - (tau * crossover).atan()) / crossover
    }

    /// Solves both Lyapunov equations; `None` if either has no positive definite solution.
    pub fn weights(&self) -> Option<Weights> {
        Some(Weights {
            follower: lyapunov(&self.follower_matrix(), &self.q)?,
            leader: lyapunov(&self.leader_matrix(), &self.q[1..])?,
        })
    }
}

/// The weights of the tracking error's norm.
#[derive(Clone, Debug)]
pub struct Weights {
    /// P.
    pub follower: Matrix4<f64>,
    /// P₀.
    pub leader: Matrix3<f64>,
}

/// Solves AᵀP + PA = −diag(q) in its Kronecker form.
fn lyapunov<const N: usize>(a: &SMatrix<f64, N, N>, q: &[f64]) -> Option<SMatrix<f64, N, N>> {
    let (transposed, identity) =
        (DMatrix::from_fn(N, N, |i, j| a[(j, i)]), DMatrix::identity(N, N));
    let operator = identity.kronecker(&transposed) + transposed.kronecker(&identity);
    let right = DVector::from_fn(N * N, |k, _| if k % N == k / N { -q[k / N] } else { 0.0 });
    let p = SMatrix::<f64, N, N>::from_column_slice(operator.lu().solve(&right)?.as_slice());
    let p = (p + p.transpose()) * 0.5;
    (p.iter().all(|entry| entry.is_finite()) && p.cholesky().is_some()).then_some(p)
}

/// A design as the equations of one role, leader or follower, use it.
#[derive(Clone, Copy, Debug)]
pub struct Tuning<T = f64> {
    pub h: T,
    pub per_h: T,
    pub kp: T,
    pub kd: T,
    /// τ̄ and 1/τ̄.
    pub tau: T,
    pub per_tau: T,
    pub c: T,
    pub gamma: StateVector<T>,
    /// P, or P₀ behind a row and a column of zeros.
    pub weight: [[T; 4]; 4],
    /// P_aa/(τ̄c).
    pub swing: T,
}

impl<T> Tuning<T> {
    /// The same of other numbers.
    #[inline(always)]
    pub fn map<U>(&self, each: impl Fn(&T) -> U + Copy) -> Tuning<U> {
        let [a, b, c, d] = &self.weight;
        Tuning {
            h: each(&self.h),
            per_h: each(&self.per_h),
            kp: each(&self.kp),
            kd: each(&self.kd),
            tau: each(&self.tau),
            per_tau: each(&self.per_tau),
            c: each(&self.c),
            gamma: self.gamma.map(each),
            weight: [
                Record::map(a, each),
                Record::map(b, each),
                Record::map(c, each),
                Record::map(d, each),
            ],
            swing: each(&self.swing),
        }
    }
}

/// A design for both roles.
#[derive(Clone, Debug)]
pub struct Tunings {
    pub leader: Tuning,
    pub follower: Tuning,
}

impl Tunings {
    pub fn new(design: &Design, weights: &Weights) -> Self {
        let mut padded = Matrix4::zeros();
        padded.fixed_view_mut::<3, 3>(1, 1).copy_from(&weights.leader);
        Self {
            leader: Tuning::new(design, padded),
            follower: Tuning::new(design, weights.follower),
        }
    }

    #[inline]
    pub fn of(&self, leads: bool) -> &Tuning {
        if leads { &self.leader } else { &self.follower }
    }
}

impl Tuning {
    fn new(design: &Design, weight: Matrix4<f64>) -> Self {
        let Design { h, kp, kd, tau, c, gamma, .. } = *design;
        Self {
            h,
            per_h: 1.0 / h,
            kp,
            kd,
            tau,
            per_tau: 1.0 / tau,
            c,
            gamma: gamma.into(),
            weight: weight.into(),
            swing: weight[(2, 2)] / (tau * c),
        }
    }
}

impl<T: Real> Tuning<T> {
    /// n = √(x̃ᵀPx̃), and x̃ᵀPB_u.
    #[inline(always)]
    pub fn weigh(&self, error: StateVector<T>) -> (T, T) {
        let (squared, along_input) = self.squared_norm(error);
        (squared.sqrt(), along_input)
    }

    /// ψ′ = (c − n/2)/(c − n)², the slope of the barrier against n². NaN at the barrier and beyond.
    #[inline(always)]
    pub fn barrier_slope(&self, norm: T) -> T {
        let room = self.c - norm;
        norm.if_below(self.c, self.c - norm * 0.5, norm.like(f64::NAN)) / (room * room)
    }

    /// [`Self::weigh`] with n² for n.
    #[inline(always)]
    pub fn squared_norm(&self, error: StateVector<T>) -> (T, T) {
        // P is symmetric, so half of it is enough.
        let p = &self.weight;
        let [e, v, a, u] = error.to_array();
        let diagonal = dot([p[0][0], p[1][1], p[2][2], p[3][3]], [e * e, v * v, a * a, u * u]);
        let across = (p[2][0] * e + p[2][1] * v) + p[2][3] * u;
        let mixed = across * a + ((p[0][1] * v + p[0][3] * u) * e + p[1][3] * (v * u));
        ((diagonal + (mixed + mixed)).abs(), across + p[2][2] * a)
    }
}

#[inline(always)]
pub fn dot<T: Real>(a: [T; 4], b: [T; 4]) -> T {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}
