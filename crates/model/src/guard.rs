//! The braking-distance safety filter. `docs/guarantees.md` derives it.

use super::real::Real;

/// The margin at which the guard brakes fully, m.
const FLOOR: f64 = 0.02;
/// The deceleration with which an unsafe gap is opened, m/s².
const OPENING_BRAKE: f64 = 1.2;

/// What the guard can count on of its own vehicle, at its place on the road.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The deceleration that full braking is sure to reach.
    pub brake: f64,
    pub accel: f64,
    /// An upper bound on the lag τ and the dead time together.
    pub lag: f64,
    /// r.
    pub standstill: f64,
}

/// What on-board sensors say, with the braking limit of the car ahead.
#[derive(Clone, Copy, Debug)]
pub struct Situation {
    pub gap: f64,
    pub speed: f64,
    /// The most of its acceleration now, and of what the commands on their way ask for.
    pub accel: f64,
    pub ahead_speed: f64,
    pub ahead_brake: f64,
}

impl Situation {
    /// The smallest gap to come if the car ahead brakes at its limit now, while this one keeps
    /// `accel` for `delay` seconds and then brakes at `brake`; and how much of it each further m/s²
    /// of `accel` costs.
    #[inline]
    pub fn margin(&self, accel: f64, delay: f64, brake: f64) -> (f64, f64) {
        let Self { gap, speed, ahead_speed, ahead_brake, .. } = *self;
        let accel = accel.greatest(-brake);
        let peak = speed + accel * delay;
        let stop = if peak > 0.0 {
            delay + peak * (1.0 / brake)
        } else {
            speed / (-accel).greatest(1e-12)
        };
        let their_stop = ahead_speed / ahead_brake;
        let mut worst = (gap, 0.0);
        let mut consider = |time: f64| {
            let waiting = time.least(delay);
            let theirs = time.least(their_stop);
            let braking = time - waiting;
            let cost = waiting * (time - 0.5 * waiting);
            let own = speed * time + accel * cost - 0.5 * brake * braking * braking;
            let left = gap + theirs * (ahead_speed - 0.5 * ahead_brake * theirs) - own;
            if left < worst.0 {
                worst = (left, cost);
            }
        };
        // The gap is least at the stop, or when the two speeds meet before or after the delay.
        consider(stop);
        let closing = speed - ahead_speed;
        for (to_lose, rate) in [
            (closing, -accel - ahead_brake),
            (closing + (accel + brake) * delay, brake - ahead_brake),
        ] {
            if to_lose > 0.0 && to_lose < rate * stop {
                consider(to_lose / rate);
            }
        }
        worst
    }

    /// The worst that can have come of a reading that is `age` seconds old: the car ahead has been
    /// braking ever since. The gap is from where this one is now to where that one was.
    #[inline]
    pub fn after(self, age: f64) -> Self {
        if age == 0.0 {
            return self;
        }
        let braking = age.min(self.ahead_speed / self.ahead_brake);
        let ahead_speed = (self.ahead_speed - self.ahead_brake * braking).max(0.0);
        Self {
            gap: self.gap + 0.5 * (self.ahead_speed + ahead_speed) * braking,
            ahead_speed,
            ..self
        }
    }

    /// Whether full braking from now on avoids the car ahead, whatever that does within its limit.
    #[inline]
    pub fn is_safe(&self, limits: &Limits) -> bool {
        self.margin(self.accel, limits.lag, limits.brake).0 > 0.0
    }

    /// The largest acceleration that keeps the margin at `target`, falling to full braking at
    /// `floor`.
    fn ceiling(&self, limits: &Limits, delay: f64, floor: f64, target: f64) -> f64 {
        let mut ceiling = limits.accel.greatest(self.accel);
        let (mut margin, mut cost) = self.margin(ceiling, delay, limits.brake);
        if margin >= target && margin > floor {
            return f64::INFINITY;
        }
        // The margin is concave in the acceleration, so Newton's method closes in from above.
        for _ in 0..6 {
            if margin >= target - 1e-6 {
                break;
            }
            ceiling = (ceiling - (target - margin) / cost.greatest(1e-9)).greatest(-limits.brake);
            (margin, cost) = self.margin(ceiling, delay, limits.brake);
        }
        if ceiling < self.accel {
            margin = self.margin(self.accel, delay, limits.brake).0;
        }
        let share = ((margin - floor) / (0.5 * (target - floor)).max(1e-9)).min(1.0);
        if share > 0.0 {
            -limits.brake + (ceiling + limits.brake) * share
        } else {
            f64::NEG_INFINITY
        }
    }
}

/// The worst-case stopping gap at a steady `speed`.
#[inline]
pub fn stopping_gap(limits: &Limits, speed: f64, ahead_brake: f64) -> f64 {
    let cruise = Situation { gap: 0.0, speed, accel: 0.0, ahead_speed: speed, ahead_brake };
    0.0 - cruise.margin(0.0, limits.lag, limits.brake).0
}

/// The margin that is kept at rest.
fn least_margin(limits: &Limits) -> f64 {
    FLOOR + (0.2 * limits.standstill).clamp(0.05, 0.5)
}

/// The margin that the guard aims to keep, so that it need not brake fully.
#[inline]
pub fn buffer(limits: &Limits, speed: f64, ahead_brake: f64) -> f64 {
    least_margin(limits) + 0.1 * stopping_gap(limits, speed, ahead_brake)
}

/// The guard's memory of the car ahead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    /// How far below its usual value the margin's target is for now, m. `None` until that car has
    /// been seen.
    shortfall: Option<f64>,
    /// Whether the state has been safe behind that car. From then on it stays so.
    pub secured: bool,
}

impl Filter {
    #[inline]
    pub fn is_new(&self) -> bool {
        self.shortfall.is_none()
    }

    /// The most acceleration that may be asked for over the next `span` seconds. `seen_brake` is
    /// how hard radar sees the car ahead braking, which matters only while the gap is not yet safe.
    pub fn ceiling(&mut self, limits: &Limits, now: &Situation, seen_brake: f64, span: f64) -> f64 {
        let delay = limits.lag + span;
        let least = least_margin(limits);
        let buffer = buffer(limits, now.speed, now.ahead_brake);
        let mut target = buffer;
        if self.shortfall != Some(0.0) || !self.secured {
            let missing = (buffer - now.margin(now.accel.max(0.0), delay, limits.brake).0).max(0.0);
            let repaid = span * OPENING_BRAKE * (delay + now.speed / limits.brake);
            let shortfall =
                self.shortfall.map_or(missing, |before| (before - repaid).clamp(0.0, missing));
            // Once opening has begun it runs its course, since a guarantee at a bare margin means
            // full braking.
            self.secured |= (self.is_new() || shortfall == 0.0) && now.is_safe(limits);
            self.shortfall = Some(shortfall);
            target -= shortfall;
        }
        if self.secured {
            return now.ceiling(limits, delay, FLOOR, target.max(FLOOR));
        }
        let as_seen =
            Situation { ahead_brake: seen_brake.clamp(0.01, now.ahead_brake.max(0.01)), ..*now };
        now.ceiling(limits, delay, target - buffer, target)
            .min(as_seen.ceiling(limits, delay, FLOOR, least))
    }
}
