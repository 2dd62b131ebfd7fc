//! The first-order lag, which every engine and most filters are.

use crate::real::{Mask, Real};

/// Up to this many lags, the series below is exact to the last bit or two.
const SHORT: f64 = 0.5;
/// A longer time is halved this often, which is enough for one after which nothing is left.
const HALVINGS: u32 = 7;

/// The share of the way that a first-order lag of `lag` seconds goes in `span`: 1 − e^(−span/lag).
#[inline(always)]
pub fn lag_share<T: Real>(span: T, lag: T) -> T {
    share_after(span / lag)
}

/// The same after so many `lags`.
#[inline(always)]
pub fn share_after<T: Real>(lags: T) -> T {
    let is_long = lags.abs().above(SHORT);
    if !is_long.any() {
        return series(lags);
    }
    let parts = f64::from(1 << HALVINGS);
    let first = series(lags.unless(is_long, lags.least(parts * SHORT) * (1.0 / parts)));
    let mut share = first;
    for _ in 0..HALVINGS {
        share = (share + share) - share * share;
    }
    first.unless(is_long, share)
}

#[inline(always)]
fn series<T: Real>(x: T) -> T {
    /// 1/1!, −1/2!, 1/3! and so on.
    const TERMS: [f64; 16] = {
        let mut terms = [1.0; 16];
        let mut index = 1;
        while index < terms.len() {
            terms[index] = -terms[index - 1] / (index + 1) as f64;
            index += 1;
        }
        terms
    };
    #[inline(always)]
    fn four<T: Real>(x: T, at: usize) -> T {
        (x * TERMS[at + 1] + TERMS[at]) + (x * TERMS[at + 3] + TERMS[at + 2]) * (x * x)
    }
    // Summed in pairs, so that few operations wait for each other.
    let fourth = (x * x) * (x * x);
    let late = (four(x, 8) + four(x, 12) * fourth) * (fourth * fourth);
    x * ((four(x, 0) + four(x, 4) * fourth) + late)
}

/// The last [`lag_share`] that was asked for. Nearly every slice asks for the same.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settling {
    span: f64,
    lag: f64,
    share: f64,
}

impl Settling {
    #[inline(always)]
    pub fn share(&mut self, span: f64, lag: f64) -> f64 {
        if span != self.span || lag != self.lag {
            self.work_out(span, lag);
        }
        self.share
    }

    #[inline(never)]
    fn work_out(&mut self, span: f64, lag: f64) {
        *self = Self { span, lag, share: lag_share(span, lag) };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_is_the_exponential() {
        for x in (0..4400).map(|step| 1e-9 * 1.006_f64.powi(step)) {
            assert!((super::lag_share(x, 1.0) / -(-x).exp_m1() - 1.0).abs() < 1e-15, "{x}");
        }
    }
}
