//! The first-order lag, which every engine and most filters are.

/// Up to this many lags, the series below is exact to the last bit or two.
const SHORT: f64 = 0.5;

/// The share of the way that a first-order lag of `lag` seconds goes in `span`: 1 − e^(−span/lag).
#[inline]
pub fn lag_share(span: f64, lag: f64) -> f64 {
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
    let x = span / lag;
    if x.abs() > SHORT {
        return -libm::expm1(-x);
    }
    // Summed in pairs, so that few operations wait for each other. It is several times as quick as
    // `expm1`.
    let square = x * x;
    let fourth = square * square;
    let four =
        |at: usize| (TERMS[at] + TERMS[at + 1] * x) + (TERMS[at + 2] + TERMS[at + 3] * x) * square;
    x * ((four(0) + four(4) * fourth) + (four(8) + four(12) * fourth) * (fourth * fourth))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_is_the_exponential() {
        for x in (0..4000).map(|step| 1e-9 * 1.006_f64.powi(step)) {
            assert!((super::lag_share(x, 1.0) / -(-x).exp_m1() - 1.0).abs() < 1e-15, "{x}");
        }
    }
}
