//! Moves a follower smoothly from the gap it has to the gap it wants.
//!
//! A gap that is too long has *slack*: the law follows a phantom that far behind the car ahead, and
//! the phantom closes up. One that is too short is *squeezed*: a share of the wanted gap is waived,
//! and that share fades.

use super::cubic::Track;
use super::real::With;

/// Natural frequencies at which slack and squeeze fade, rad/s.
const SLACK_RATE: f64 = 0.35;
const SQUEEZE_RATE: f64 = 0.25;
/// The most that closing up adds to acceleration, and to braking unless there is no room, m/s².
const CLOSING_ACCEL: f64 = 0.8;
/// What it may add besides while a gap that a driver has handed back is still growing, m/s².
const MATCHING_ACCEL: f64 = 1.4;
const CLOSING_BRAKE: f64 = 3.0;
const MOST_SQUEEZE: f64 = 0.9;
/// A follower that falls behind hands its slack the spacing error beyond what it took to reach its
/// limit, which is taken to lie between these, m. It does so with this lag, s.
const TOLERATED_ERROR: (f64, f64) = (0.5, 12.0);
const HANDING_LAG: f64 = 0.3;
/// A squeezed follower smooths the swings of the car ahead within this of the platoon's speed, m/s,
/// and within this share.
const SMOOTHED_SWING: (f64, f64) = (4.0, 0.2);

/// Which wrong gaps a follower is led out of gently. That takes knowing the gap that it wants.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Easing {
    #[default]
    All,
    /// It is never shown a gap much longer than the true one.
    LongGaps,
    None,
}

/// How fast a follower may change its gap.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The phantom speeds up no further than this.
    pub top_speed: f64,
    /// Whether the phantom falls back from a car that drives faster than that.
    pub may_lose: bool,
    /// The most by which a squeeze that the whole string shares may fade, as a share of the wanted
    /// gap each second.
    pub shared_opening: f64,
    /// The platoon's speed, and the time gap that the law wants once it is no longer squeezed;
    /// `None` off the road.
    pub cruise: Option<(f64, f64)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Spacing {
    /// m.
    slack: f64,
    slack_rate: f64,
    /// The share of the wanted gap beyond r that is waived for now.
    pub squeeze: f64,
    squeeze_rate: f64,
    /// Whether the squeeze came from a loss of the radio, so that the cars around are likely to
    /// have one too.
    shared: bool,
    /// Seconds since such a squeeze began.
    pub opening_for: f64,
    /// The spacing error that the law had when it was last free to act, m.
    needed_error: f64,
    /// How far the phantom is ahead of its place, to smooth the swings of the car ahead, m.
    give: f64,
    /// Whether it matches the speed ahead briskly.
    pub brisk: bool,
}

/// The second derivative of the slack, behind a car at this speed and acceleration.
#[inline(always)]
fn slack_change(slack: f64, rate: f64, [speed, accel]: [f64; 2], pace: &Pace, brisk: bool) -> f64 {
    let most = CLOSING_ACCEL
        + if brisk { MATCHING_ACCEL * (0.5 * rate + 1.0).clamp(0.0, 1.0) } else { 0.0 };
    let mut change = (-SLACK_RATE * (SLACK_RATE * slack + 2.0 * rate)).clamp(-most, CLOSING_BRAKE);
    let needed = 0.5 * rate * rate / slack.greatest(1e-3);
    if rate < 0.0 && needed > 0.5 * CLOSING_BRAKE {
        // On the road it sets in by degrees, or a rounding error could decide when.
        let urgency = if pace.cruise.is_some() {
            (2.0 * needed / CLOSING_BRAKE - 1.0).least(1.0)
        } else {
            1.0
        };
        change += urgency * (needed.least(4.0 * CLOSING_BRAKE) - change).greatest(0.0);
    }
    change.greatest(accel - (0.5 * (pace.top_speed - (speed - rate))).greatest(-1.0))
}

impl Spacing {
    /// Takes the present gap as the wanted one. `room` is the gap beyond r, and `wanted` what the
    /// law asks beyond r.
    #[inline]
    pub fn from_present(room: f64, wanted: f64, relative_speed: f64) -> Self {
        if room > wanted {
            Self { slack: room - wanted, slack_rate: relative_speed, ..Self::default() }
        } else {
            Self {
                squeeze: (1.0 - room / wanted.greatest(1e-3)).clamp(0.0, MOST_SQUEEZE),
                ..Self::default()
            }
        }
    }

    /// Keeps the gap in force unchanged while the law's own changes from `before` to `after` (both
    /// beyond r).
    #[inline]
    pub fn carry_over(&mut self, before: f64, after: f64) {
        let present = Self::from_present(before * (1.0 - self.squeeze), after, 0.0);
        let shared = self.shared || self.squeeze < 0.05;
        *self = Self {
            slack: self.slack + present.slack,
            slack_rate: self.slack_rate,
            shared,
            give: self.give,
            ..present
        };
    }

    #[inline]
    pub fn slack(&self) -> f64 {
        self.slack - self.give
    }

    /// How much faster the phantom goes than the car ahead.
    #[inline]
    pub fn closing_speed(&self) -> f64 {
        -self.slack_rate
    }

    /// Notes the spacing `error` of a follower that is `held_back` by a limit, from 0 to 1. A law
    /// with no integrator needs an error to carry a load, and has to keep that much.
    #[inline]
    pub fn note_error(&mut self, error: f64, held_back: f64) {
        self.needed_error += (1.0 - held_back) * (error - self.needed_error);
    }

    /// Lets the phantom wait for a follower that is `error` metres behind it and losing
    /// `error_rate` more each second. The law then has no large error to wind up on, and the
    /// distance is made good at the phantom's pace.
    #[inline(always)]
    pub fn wait_for_follower(&mut self, error: f64, error_rate: f64, span: f64) {
        let (least, most) = TOLERATED_ERROR;
        self.fall_back(error - self.needed_error.clamp(least, most), error_rate, span);
    }

    /// The same for a follower that could keep up, but only by racing.
    #[inline(always)]
    pub fn spare_follower(&mut self, error: f64, span: f64) {
        self.fall_back(error - TOLERATED_ERROR.0, 0.0, span);
    }

    #[inline(always)]
    fn fall_back(&mut self, excess: f64, error_rate: f64, span: f64) {
        if span > 0.0 && excess > 0.0 {
            let share = span / (HANDING_LAG + span);
            self.slack += share * excess;
            self.slack_rate += share * error_rate.greatest(0.0) * (excess / 0.1).least(1.0);
        }
    }

    /// On radar alone a string at short gaps amplifies every swing. So while a shared squeeze
    /// lasts, the phantom takes small swings as gently as the follower would at its whole time gap.
    /// Hard braking gets through.
    #[inline(always)]
    fn smoothed(&mut self, phantom: Track, pace: &Pace, span: f64) -> Track {
        let waived = if self.shared { self.squeeze } else { 0.0 };
        let Some((cruise, time_gap)) = pace.cruise.filter(|_| waived > 0.0 || self.give != 0.0)
        else {
            return phantom;
        };
        let speed = phantom.speed.at(0.0);
        let band = SMOOTHED_SWING.0.least(SMOOTHED_SWING.1 * speed).greatest(1e-3);
        // A saturation with no corner, so that the phantom's acceleration has no jump.
        let swing = libm::tanh((speed - cruise) / band);
        let lag = time_gap.greatest(0.5);
        let rate = -(waived * lag * band * swing + self.give) / lag;
        let change = -(waived * lag * (1.0 - swing * swing) * phantom.input.at(0.0) + rate) / lag;
        let give = self.give;
        self.give =
            if waived == 0.0 && give.abs() < 1e-6 { 0.0 } else { give + rate * span.least(lag) };
        Track {
            position: phantom.position.plus([give, rate, 0.0]),
            speed: phantom.speed.plus([rate, 0.0, 0.0]),
            input: phantom.input.plus([change, 0.0, 0.0]),
        }
    }

    fn fade_squeeze(&mut self, pace: &Pace, span: f64) {
        self.squeeze_rate -=
            span * SQUEEZE_RATE * (SQUEEZE_RATE * self.squeeze + 2.0 * self.squeeze_rate);
        if self.shared {
            self.opening_for += span;
            self.squeeze_rate = self.squeeze_rate.greatest(-pace.shared_opening);
        }
        self.squeeze += span * self.squeeze_rate;
        if self.squeeze.abs() + self.squeeze_rate.abs() < 1e-6 {
            self.squeeze = 0.0;
            self.squeeze_rate = 0.0;
        }
    }

    /// Advances by `span`, and returns the phantom to follow over it.
    #[inline(always)]
    pub fn advance(&mut self, ahead: &Track, pace: &Pace, span: f64) -> Track {
        if self.squeeze != 0.0 {
            self.fade_squeeze(pace, span);
        }
        let phantom = self.close_up(ahead, pace, span);
        self.smoothed(phantom, pace, span)
    }

    #[inline(always)]
    fn close_up(&mut self, ahead: &Track, pace: &Pace, span: f64) -> Track {
        let Self { slack, slack_rate: rate, .. } = *self;
        let (speed, accel) = ahead.speed.tangent(0.0);
        if slack == 0.0 && rate == 0.0 && !(pace.may_lose && speed > pace.top_speed) {
            return *ahead;
        }
        let mut change = slack_change(slack, rate, [speed, accel], pace, self.brisk);
        if pace.cruise.is_some() {
            // Taken at the middle of the span, it hardly depends on the tick.
            let half = 0.5 * span;
            let (speed, accel) = ahead.speed.tangent(half);
            change = slack_change(
                slack + half * rate,
                rate + half * change,
                [speed, accel],
                pace,
                self.brisk,
            );
        }
        self.slack += span * (rate + 0.5 * span * change);
        self.slack_rate += span * change;
        if self.slack < 1e-4 && self.slack_rate <= 0.0 {
            self.slack = 0.0;
            self.slack_rate = 0.0;
            self.brisk = false;
        }
        Track {
            position: ahead.position.plus([-slack, -rate, -0.5 * change]),
            speed: ahead.speed.plus([-rate, -change, 0.0]),
            input: ahead.input.plus([-change, 0.0, 0.0]),
        }
    }
}
