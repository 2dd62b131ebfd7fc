//! How near one vehicle comes to the one ahead.

use headway_model::real::With;

/// Time to collision under this counts as exposure, s.
const TTC_THRESHOLD: f64 = 3.0;
/// DRAC grows without bound before a contact, so it is taken no later than this before one, s.
const LAST_MOMENT: f64 = 0.05;
/// Speeds and differences of speed under this are rounding noise, m/s.
pub const STILL: f64 = 1e-6;

/// The surrogate safety measures of one follower.
#[derive(Clone, Copy, Debug)]
pub struct Exposure {
    pub min_gap: f64,
    pub min_ttc: f64,
    pub tet: f64,
    pub tit: f64,
    pub max_drac: f64,
}

impl Default for Exposure {
    fn default() -> Self {
        Self { min_gap: f64::INFINITY, min_ttc: f64::INFINITY, tet: 0.0, tit: 0.0, max_drac: 0.0 }
    }
}

impl Exposure {
    /// Adds a moment that stands for `span` seconds. While two vehicles touch, the time to
    /// collision is 0 and the other measures pause.
    #[inline(always)]
    pub fn add(&mut self, gap: f64, closing: f64, span: f64) {
        if gap < self.min_gap {
            self.min_gap = gap;
        }
        if gap <= 0.0 {
            self.min_ttc = 0.0;
        } else {
            // With no branch on a sign that is as often one way as the other.
            let closing = closing.unless(closing <= STILL, 0.0);
            if gap < self.min_ttc * closing {
                self.min_ttc = gap / closing;
            }
            let room = gap.greatest(LAST_MOMENT * closing);
            if 0.5 * closing * closing > self.max_drac * room {
                self.max_drac = 0.5 * closing * closing / room;
            }
            if gap < TTC_THRESHOLD * closing {
                self.tet += span;
                self.tit += (TTC_THRESHOLD - gap / closing) * span;
            }
        }
    }
}
