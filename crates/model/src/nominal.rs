//! A car that does not adapt, such as the virtual platoon's. It is linear, so one matrix advances
//! it exactly over a slice.

use super::cubic::Cubic;
use super::design::{Design, dot};
use super::plant::Engine;
use super::state::StateVector;
use nalgebra::{Matrix4, SMatrix};

/// What one nominal car passes to the next: its (v, v̇, u, u̇) at the start of a slice, and at the
/// end.
#[derive(Clone, Copy)]
pub struct Feed([[f64; 4]; 2]);

impl Feed {
    /// A leader is fed u_in, and no speed.
    pub fn of(speed: &Cubic, input: &Cubic, span: f64) -> Self {
        Self(
            [0.0, span]
                .map(|time| (speed.tangent(time), input.tangent(time)))
                .map(|(speed, input)| [speed.0, speed.1, input.0, input.1]),
        )
    }
}

/// Advances (e, v, a, u) over one slice. For a leader the first state is its position.
#[derive(Clone, Copy, Debug, Default)]
pub struct Propagator {
    pub span: f64,
    /// Columns for the state, for the feed's start, and for its end.
    columns: [[[f64; 4]; 4]; 3],
    /// du/dt against the state, and against the feed's speed and input.
    input_rate: ([f64; 4], [f64; 2]),
}

impl Propagator {
    pub fn follower(design: &Design, span: f64) -> Self {
        Self::new(design.follower_matrix(), design.coupling_matrix(), span)
    }

    /// A follower that has this engine and does not adapt.
    pub fn with_engine(design: &Design, engine: &Engine, span: f64) -> Self {
        let mut own = design.follower_matrix();
        (own[(2, 2)], own[(2, 3)]) = (-1.0 / engine.tau, engine.efficiency / engine.tau);
        Self::new(own, design.coupling_matrix(), span)
    }

    pub fn leader(design: &Design, span: f64) -> Self {
        let (mut own, mut coupling) = (design.follower_matrix(), Matrix4::zeros());
        own.set_row(0, &[0.0, 1.0, 0.0, 0.0].into());
        own.set_row(3, &[0.0, 0.0, 0.0, -1.0 / design.h].into());
        coupling[(3, 3)] = 1.0 / design.h;
        Self::new(own, coupling, span)
    }

    fn new(own: Matrix4<f64>, coupling: Matrix4<f64>, span: f64) -> Self {
        // The feed's speed and input are cubics in time/span. Each is a chain of integrators, so
        // the whole is autonomous and has an exponential.
        // A matrix of no fixed size would be multiplied differently from one processor to the next.
        let mut whole = SMatrix::<f64, 12, 12>::zeros();
        whole.view_mut((0, 0), (4, 4)).copy_from(&(own * span));
        for (first, source) in [(4, 1), (8, 3)] {
            whole.view_mut((0, first), (4, 1)).copy_from(&(coupling.column(source) * span));
            for power in 0..3 {
                whole[(first + power, first + power + 1)] = (power + 1) as f64;
            }
        }
        let step = whole.exp();
        // The response to a unit of a signal's value (0) or slope (1) at the start (0) or the end
        // (1).
        let response = |end: usize, entry: usize, row: usize| {
            let mut ends = [(0.0, 0.0); 2];
            ends[end] = if entry.is_multiple_of(2) { (1.0, 0.0) } else { (0.0, span) };
            dot(
                Cubic::hermite(ends[0], ends[1], 1.0).0,
                std::array::from_fn(|power| step[(row, 4 + 4 * (entry / 2) + power)]),
            )
        };
        let entry = |block: usize, column: usize, row: usize| {
            if block == 0 { step[(row, column)] } else { response(block - 1, column, row) }
        };
        Self {
            span,
            columns: std::array::from_fn(|block| {
                std::array::from_fn(|column| std::array::from_fn(|row| entry(block, column, row)))
            }),
            input_rate: (own.row(3).transpose().into(), [coupling[(3, 1)], coupling[(3, 3)]]),
        }
    }

    /// Advances `x`, and returns what the car behind is fed.
    #[inline(always)]
    pub fn advance(&self, state: &mut StateVector, Feed([start, end]): Feed) -> Feed {
        let before = state.to_array();
        let (own, early, late) = (self.times(0, before), self.times(1, start), self.times(2, end));
        let mut after = before;
        for i in 0..4 {
            after[i] = (own[i] + early[i]) + late[i];
        }
        *state = after.into();
        Feed([self.passed_on(before.into(), start), self.passed_on(*state, end)])
    }

    #[inline(always)]
    fn times(&self, block: usize, values: [f64; 4]) -> [f64; 4] {
        let ([a, b, c, d], mut product) = (&self.columns[block], values);
        for i in 0..4 {
            product[i] = dot([a[i], b[i], c[i], d[i]], values);
        }
        product
    }

    #[inline(always)]
    fn passed_on(&self, state: StateVector, fed: [f64; 4]) -> [f64; 4] {
        let (by_state, [by_speed, by_input]) = self.input_rate;
        let [fed_speed, _, fed_input, _] = fed;
        let input_rate =
            dot(by_state, state.to_array()) + (by_speed * fed_speed + by_input * fed_input);
        [state.speed, state.accel, state.input, input_rate]
    }
}
