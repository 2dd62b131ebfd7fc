//! The paper's bound on the standstill gap.

use crate::design::{Design, Weights};
use nalgebra::Matrix4;

/// Ω is left out for more followers than this…
pub const MAX_FOLLOWERS: usize = 500;
/// …and for a design so stiff or slow that it needs more steps of one block than this.
const MAX_WORK: usize = 30_000_000;

/// The smaller of λ_min(P) and λ_min(P₀).
pub fn lambda_min(weights: &Weights) -> f64 {
    weights.follower.symmetric_eigenvalues().min().min(weights.leader.symmetric_eigenvalues().min())
}

/// (1 + h) Z̄ (1 + Ω√N).
pub fn standstill_bound(design: &Design, z_bar: f64, omega: f64, followers: usize) -> f64 {
    (1.0 + design.h) * z_bar * (1.0 + omega * (followers as f64).sqrt())
}

/// Ω = ‖B′‖ ∫‖exp(Ā′t)‖ dt in Frobenius norms.
///
/// Ā′ is block-Toeplitz and lower triangular, so its exponential is too: the first block column is
/// all that needs integrating, and its k-th block stands N − k times.
pub fn omega(design: &Design, followers: usize) -> Option<f64> {
    if followers == 0 {
        return None;
    }
    let (own, coupling) = (design.follower_matrix(), design.coupling_matrix());
    let fastest = own
        .complex_eigenvalues()
        .iter()
        .map(|pole| pole.norm_sqr().sqrt())
        .fold(1.0 / design.h, f64::max);
    let span = 0.15 / fastest;
    let norm = |blocks: &[Matrix4<f64>]| {
        blocks
            .iter()
            .enumerate()
            .map(|(k, block)| (followers - k) as f64 * block.norm_squared())
            .sum::<f64>()
            .sqrt()
    };
    let mut blocks = vec![Matrix4::zeros(); followers];
    blocks[0] = Matrix4::identity();
    let (mut integral, mut last) = (0.0, norm(&blocks));
    for _ in 0..MAX_WORK / followers.max(15) {
        // The Taylor series of one step to its fourth power, block by block.
        let mut ahead = [Matrix4::zeros(); 4];
        for block in &mut blocks {
            let mut term = *block;
            for (power, term_ahead) in ahead.iter_mut().enumerate() {
                term = (own * term + coupling * std::mem::replace(term_ahead, term))
                    * (span / (power + 1) as f64);
                *block += term;
            }
            // Numbers this small count for nothing, and would slow the processor as they fade
            // further.
            block.apply(|entry| *entry = if entry.abs() < 1e-100 { 0.0 } else { *entry });
        }
        let now = norm(&blocks);
        integral += 0.5 * span * (last + now);
        last = now;
        if now < 1e-7 {
            return Some((followers as f64).sqrt() * coupling.norm() * integral);
        }
    }
    None
}
