//! The nominal car of the virtual platoon. It is linear, so one matrix advances it exactly over a slice.

use super::cubic::Cubic;
use super::design::Design;
use super::real::Real;
use nalgebra::{DMatrix, Matrix4};

/// The speed and input that one nominal car passes to the next. A leader reads u_in from `input`.
#[derive(Clone, Copy)]
pub struct Feed<T = f64> {
    pub speed: Cubic<T>,
    pub input: Cubic<T>,
}

/// Advances (e, v, a, u) over one slice. For a leader the first state is its position.
#[derive(Clone, Copy, Debug)]
pub struct Propagator<T = f64> {
    pub span: f64,
    /// One column for each state, then for each coefficient of the feed's speed and of its input.
    pub columns: [[T; 4]; 12],
    /// du/dt against the state, and against the feed's speed and input.
    pub input_rate: [T; 6],
}

impl Propagator {
    pub fn follower(design: &Design, span: f64) -> Self {
        Self::new(design.follower_matrix(), design.coupling_matrix(), span)
    }

    pub fn leader(design: &Design, span: f64) -> Self {
        let (mut own, mut coupling) = (design.follower_matrix(), Matrix4::zeros());
        own.set_row(0, &[0.0, 1.0, 0.0, 0.0].into());
        own.set_row(3, &[0.0, 0.0, 0.0, -1.0 / design.h].into());
        coupling[(3, 3)] = 1.0 / design.h;
        Self::new(own, coupling, span)
    }

    fn new(own: Matrix4<f64>, coupling: Matrix4<f64>, span: f64) -> Self {
        // Each cubic is a chain of integrators, so the whole is autonomous and has an exponential.
        let mut whole = DMatrix::zeros(12, 12);
        whole.view_mut((0, 0), (4, 4)).copy_from(&own);
        for (first, source) in [(4, 1), (8, 3)] {
            whole.view_mut((0, first), (4, 1)).copy_from(&coupling.column(source));
            for power in 0..3 {
                whole[(first + power, first + power + 1)] = (power + 1) as f64;
            }
        }
        let step = (whole * span).exp();
        Self {
            span,
            columns: std::array::from_fn(|column| std::array::from_fn(|row| step[(row, column)])),
            input_rate: [own[(3, 0)], own[(3, 1)], own[(3, 2)], own[(3, 3)], coupling[(3, 1)], coupling[(3, 3)]],
        }
    }
}

impl<T: Real> Propagator<T> {
    /// Advances `x`, and returns what the car behind is fed.
    #[inline(always)]
    pub fn advance(&self, x: &mut [T; 4], feed: &Feed<T>) -> Feed<T> {
        let before = *x;
        let (own, speed, input) = (self.part(0, before), self.part(4, feed.speed.0), self.part(8, feed.input.0));
        for i in 0..4 {
            x[i] = own[i] + (speed[i] + input[i]);
        }
        let slopes = (self.slope(before, feed, 0.0), self.slope(*x, feed, self.span));
        Feed {
            speed: Cubic::hermite((before[1], before[2]), (x[1], x[2]), self.span),
            input: Cubic::hermite((before[3], slopes.0), (x[3], slopes.1), self.span),
        }
    }

    #[inline(always)]
    fn part(&self, first: usize, values: [T; 4]) -> [T; 4] {
        let (columns, mut sum) = (&self.columns[first..first + 4], values);
        for (i, total) in sum.iter_mut().enumerate() {
            *total = super::design::dot([columns[0][i], columns[1][i], columns[2][i], columns[3][i]], values);
        }
        sum
    }

    #[inline(always)]
    fn slope(&self, x: [T; 4], feed: &Feed<T>, time: f64) -> T {
        let [e, v, a, u, speed, input] = self.input_rate;
        super::design::dot([e, v, a, u], x) + (speed * feed.speed.at(time) + input * feed.input.at(time))
    }
}

/// The speed at which a nominal leader settles if u_in is zero from now on. Its rate of change is u_in.
pub fn settling_speed(design: &Design, speed: f64, accel: f64, input: f64) -> f64 {
    speed + design.tau * accel + design.h * input
}
