//! A signal over one slice of time, as a cubic in the time since the slice began.

use super::real::Real;
use super::state::Motion;

/// Coefficients from the constant term up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cubic<T = f64>(pub [T; 4]);

impl<T: Real> Cubic<T> {
    #[inline(always)]
    pub fn constant(value: T) -> Self {
        let zero = value.like(0.0);
        Self([value, zero, zero, zero])
    }

    /// The Hermite polynomial through `(value, slope)` at both ends of `span` seconds.
    #[inline(always)]
    pub fn hermite(start: (T, T), end: (T, T), span: f64) -> Self {
        let per = 1.0 / span;
        let chord = (end.0 - start.0) * per;
        let (early, late) = (chord - start.1, end.1 - chord);
        Self([start.0, start.1, (early + early - late) * per, (late - early) * (per * per)])
    }

    #[inline(always)]
    pub fn at(&self, time: f64) -> T {
        let [c0, c1, c2, c3] = self.0;
        if time == 0.0 {
            return c0;
        }
        (c0 + c1 * time) + (c2 * (time * time) + c3 * (time * time * time))
    }
}

impl Cubic {
    #[inline]
    pub fn scaled(self, factor: f64) -> Self {
        Self(self.0.map(|coefficient| coefficient * factor))
    }

    #[inline]
    pub fn line(start: f64, end: f64, span: f64) -> Self {
        Self([start, (end - start) / span, 0.0, 0.0])
    }

    #[inline]
    pub fn is_constant(&self) -> bool {
        self.0[1..] == [0.0; 3]
    }

    /// Value and slope.
    #[inline(always)]
    pub fn tangent(&self, time: f64) -> (f64, f64) {
        let [c0, c1, c2, c3] = self.0;
        if time == 0.0 {
            return (c0, c1);
        }
        (self.at(time), c1 + time * (2.0 * c2 + 3.0 * c3 * time))
    }

    #[inline(always)]
    pub fn mean(&self, span: f64) -> f64 {
        let [c0, c1, c2, c3] = self.0;
        c0 + span * (c1 / 2.0 + span * (c2 * (1.0 / 3.0) + span * c3 / 4.0))
    }

    /// A value that it does not pass within `span` seconds: the largest of its Bézier points.
    #[inline]
    pub fn upper_bound(&self, span: f64) -> f64 {
        if self.is_constant() {
            return self.0[0];
        }
        let (first, early) = self.tangent(0.0);
        let (last, late) = self.tangent(span);
        first.max(first + early * span / 3.0).max(last - late * span / 3.0).max(last)
    }

    /// The same signal `delay` seconds later.
    #[inline]
    pub fn delayed(self, delay: f64) -> Self {
        let [_, _, c2, c3] = self.0;
        let (value, slope) = self.tangent(-delay);
        Self([value, slope, c2 - 3.0 * c3 * delay, c3])
    }

    /// This signal plus a quadratic.
    #[inline(always)]
    pub fn plus(self, [c0, c1, c2]: [f64; 3]) -> Self {
        Self([self.0[0] + c0, self.0[1] + c1, self.0[2] + c2, self.0[3]])
    }
}

/// What a vehicle did over one slice, as the one behind it needs to know.
#[derive(Clone, Copy, Debug, Default)]
pub struct Track<T = f64> {
    /// y, the rear bumper.
    pub position: Cubic<T>,
    pub speed: Cubic<T>,
    /// The baseline input u that it broadcasts.
    pub input: Cubic<T>,
}

impl<T: Real> Track<T> {
    /// The track between two motions, with the input `input`.
    #[inline(always)]
    pub fn between(start: Motion<T>, end: Motion<T>, input: Cubic<T>, span: f64) -> Self {
        Self {
            position: Cubic::hermite(
                (start.position, start.speed),
                (end.position, end.speed),
                span,
            ),
            speed: Cubic::hermite((start.speed, start.accel), (end.speed, end.accel), span),
            input,
        }
    }
}

impl Track {
    /// The track of a vehicle that keeps its acceleration.
    #[inline(always)]
    pub fn onwards(Motion { position, speed, accel }: Motion, input: Cubic) -> Self {
        Self {
            position: Cubic([position, speed, 0.5 * accel, 0.0]),
            speed: Cubic([speed, accel, 0.0, 0.0]),
            input,
        }
    }
}
