//! How a nominal follower passes on the motion of the car ahead.

use crate::design::Design;
use crate::state::Motion;
use nalgebra::{Complex, Matrix4, Vector4};

/// An impulse response with a dead time takes at most this many steps.
const MOST_STEPS: f64 = 200_000.0;

/// The string's transfer function (GK + D)/((1 + hs)(1 + GK)), with G = e^(−φ̄s)/(s²(τ̄s + 1)) and
/// K = kp + kd s.
pub struct StringGain<'a> {
    pub design: &'a Design,
    /// The radio's delay θ, for D = e^(−θs); `None` for no radio, D = 0.
    pub delay: Option<f64>,
}

impl StringGain<'_> {
    /// The squared gain without the factor 1/(1 + hs), less one. Written so as to keep its digits
    /// near ω = 0.
    fn excess(&self, omega: f64) -> f64 {
        let Design { kp, kd, tau, .. } = *self.design;
        let s = Complex::new(0.0, omega);
        let feedback = (s * kd + kp) * (-s * self.design.dead_time()).exp();
        let plant = s * s * (s * tau + 1.0);
        let heard = self.delay.map_or(Complex::new(0.0, 0.0), |delay| (-s * delay).exp());
        let difference = (heard - 1.0) * plant / (feedback + plant);
        2.0 * difference.re + difference.norm_sqr()
    }

    /// The amplitude ratio from one car to the next at `omega` rad/s.
    pub fn at(&self, omega: f64) -> f64 {
        ((1.0 + self.excess(omega)).max(0.0) / (1.0 + (self.design.h * omega).powi(2))).sqrt()
    }

    /// The largest gain. It is never under 1, the gain at rest.
    pub fn peak(&self) -> f64 {
        supremum(|omega| self.at(omega)).max(1.0)
    }

    /// The smallest h at which no frequency is amplified.
    pub fn min_headway(&self) -> f64 {
        supremum(|omega| self.excess(omega) / (omega * omega)).max(0.0).sqrt()
    }

    /// The impulse response at `count` even steps up to `horizon` seconds.
    pub fn impulse_response(&self, horizon: f64, count: usize) -> Vec<[f64; 2]> {
        if self.design.dead_time() > 0.0 {
            return self.late_impulse_response(horizon, count);
        }
        // With F = GK/((1 + hs)(1 + GK)), the transfer function is F + D·(1/(1 + hs) − F).
        let Design { h, kp, kd, tau, .. } = *self.design;
        let last =
            [kp, kd + h * kp, 1.0 + h * kd, tau + h].map(|coefficient| -coefficient / (h * tau));
        let companion =
            Matrix4::from([[0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0], last])
                .transpose();
        let (kick, span) = (Vector4::w() / (h * tau), horizon / count as f64);
        let (step, output) = ((companion * span).exp(), |x: &Vector4<f64>| kp * x[0] + kd * x[1]);
        let (mut direct, mut delayed) = (kick, None::<Vector4<f64>>);
        let sample = |index: usize| {
            let (time, mut value) = (index as f64 * span, output(&direct));
            direct = step * direct;
            if let Some(since) = self.delay.map(|delay| time - delay).filter(|since| *since >= 0.0)
            {
                let state =
                    delayed.map_or_else(|| (companion * since).exp() * kick, |state| step * state);
                value += (-since / h).exp() / h - output(delayed.insert(state));
            }
            [time, value]
        };
        (0..=count).map(sample).collect()
    }

    /// The same with a dead time, for which no matrix will do. The loop is stepped in time, exactly
    /// but for the command, which is taken at the middle of each step.
    fn late_impulse_response(&self, horizon: f64, count: usize) -> Vec<[f64; 2]> {
        let Design { h, kp, kd, tau, .. } = *self.design;
        let late = self.design.dead_time();
        let span = (0.01 * h.min(tau)).max(horizon / MOST_STEPS);
        // Both signals count time from the moment at which the impulse starts to act.
        let mut motion = Motion { position: 0.0, speed: 0.0, accel: 1.0 / tau };
        let mut looped = vec![0.0];
        let mut filtered = vec![0.0];
        let at = |signal: &[f64], time: f64| {
            let place = (time / span).clamp(0.0, (signal.len() - 1) as f64);
            let index = place as usize;
            signal[index]
                + place.fract() * (signal[(index + 1).min(signal.len() - 1)] - signal[index])
        };
        for step in 0..(horizon / span).ceil() as usize {
            motion = motion.lagging(-at(&looped, (step as f64 + 0.5) * span - late), tau, span);
            looped.push(kp * motion.position + kd * motion.speed);
            let mean = 0.5 * (looped[step] + looped[step + 1]);
            filtered.push(filtered[step] + span / (h + 0.5 * span) * (mean - filtered[step]));
        }
        let sample = |index: usize| {
            let time = index as f64 * horizon / count as f64;
            let since = self.delay.map(|delay| time - delay).filter(|since| *since >= 0.0);
            let heard =
                since.map_or(0.0, |since| (-since / h).exp() / h - at(&filtered, since - late));
            [time, at(&filtered, time - late) + heard]
        };
        (0..=count).map(sample).collect()
    }

    /// Whether the impulse response is nowhere negative.
    pub fn is_externally_positive(&self) -> bool {
        let slowest = self
            .design
            .follower_matrix()
            .complex_eigenvalues()
            .iter()
            .map(|pole| -pole.re)
            .fold(f64::MAX, f64::min);
        let horizon = self.delay.unwrap_or(0.0) + 25.0 / slowest;
        self.delay == Some(0.0)
            || self.impulse_response(horizon, 20_000).iter().all(|point| point[1] > -1e-9)
    }
}

/// The largest value over 10⁻⁴ to 10³ rad/s, from a grid that is refined around its best point.
pub fn supremum(value: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high, mut best) = (-4.0, 3.0, f64::MIN);
    for count in [2000, 40, 40] {
        let step = (high - low) / f64::from(count);
        let points = (0..=count)
            .map(|i| low + step * f64::from(i))
            .map(|log| (log, value(10_f64.powf(log))));
        let (log, found) = points.fold((low, f64::MIN), |a, b| if b.1 > a.1 { b } else { a });
        (low, high, best) = (log - step, log + step, best.max(found));
    }
    best
}
