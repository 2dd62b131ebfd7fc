//! How much a follower's speed varies, against that of the vehicle that it follows.

use super::exposure::STILL;

/// A vehicle has to have been followed for this share of the run, or for this long, s.
const LONG_ENOUGH: (f64, f64) = (0.5, 60.0);

/// Behind a vehicle that has come later, falling in disturbs it by itself. That one's speed then has
/// to have a standard deviation of this much, m/s.
const REAL_VARIATION: f64 = 0.1;

/// The spread of a speed over time.
#[derive(Clone, Copy, Default)]
pub struct Spread {
    first: Option<f64>,
    /// Integrals over time: of 1, of the speed less its first value, and of the square of that.
    pub elapsed: f64,
    change: f64,
    squared_change: f64,
}

impl Spread {
    #[inline(always)]
    pub fn add(&mut self, speed: f64, span: f64) {
        let change = speed - *self.first.get_or_insert(speed);
        self.elapsed += span;
        self.change += change * span;
        self.squared_change += change * change * span;
    }

    pub fn deviation(&self) -> f64 {
        let [mean, square] =
            [self.change, self.squared_change].map(|integral| integral / self.elapsed.max(1e-12));
        (square - mean * mean).max(0.0).sqrt()
    }

    /// Its deviation over that of `ahead`, if that varied at all.
    pub fn over(&self, ahead: &Self) -> Option<f64> {
        (ahead.deviation() > STILL).then(|| self.deviation() / ahead.deviation())
    }
}

/// An unbroken time behind one vehicle.
#[derive(Clone, Copy, Default)]
struct Spell {
    ahead: Option<usize>,
    /// Whether it began after the run did.
    is_later: bool,
    own: Spread,
    theirs: Spread,
}

#[derive(Clone, Default)]
pub struct Spells {
    present: Spell,
    longest_before: Spell,
}

impl Spells {
    /// `ahead` is the vehicle that it follows, with its speed.
    #[inline(always)]
    pub fn add(&mut self, speed: f64, ahead: Option<(usize, f64)>, (time, span): (f64, f64)) {
        if self.present.ahead != ahead.map(|ahead| ahead.0) {
            self.longest_before = *self.longest();
            self.present = Spell {
                ahead: ahead.map(|ahead| ahead.0),
                is_later: time > 0.0,
                ..Spell::default()
            };
        }
        if let Some((_, theirs)) = ahead {
            self.present.own.add(speed, span);
            self.present.theirs.add(theirs, span);
        }
    }

    fn longest(&self) -> &Spell {
        if self.present.own.elapsed >= self.longest_before.own.elapsed {
            &self.present
        } else {
            &self.longest_before
        }
    }

    /// The vehicle that it followed longest in a run of this `duration`, and its amplification over
    /// that time.
    pub fn amplification(&self, duration: f64) -> Option<(usize, f64)> {
        let Spell { ahead, own, theirs, is_later } = self.longest();
        ahead
            .zip(own.over(theirs))
            .filter(|_| !is_later || theirs.deviation() > REAL_VARIATION)
            .filter(|_| own.elapsed >= (LONG_ENOUGH.0 * duration).min(LONG_ENOUGH.1))
    }
}
