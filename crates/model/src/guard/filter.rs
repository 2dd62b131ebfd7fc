//! The ceiling that one vehicle ahead calls for. Safety rests on [`Filter::ceiling`] alone. The rest keeps
//! the vehicle clear of that edge, by a smooth law that does not amplify the swings ahead.

use super::outlook::{Outlook, Reading};
use super::own::Own;
use super::path::Closest;
use super::promise::Promises;
use crate::lag::lag_share;

/// The least margin that counts as safe, m.
const FLOOR: f64 = 0.02;
/// The deceleration with which a gap is opened while it is unsafe, and once it is safe, m/s².
const OPENING_BRAKE: [f64; 2] = [1.2, 0.5];
/// The buffer is this share of the way that it goes within its lags, and this time gap, s.
const BUFFER: (f64, f64) = (0.1, 0.04);
/// The share of the smoothing lag that an engine's own lag, or else the buffer, has to make room for.
const SMOOTHING_ROOM: f64 = 0.55;
/// The share of the buffer that is held by a quicker law, whatever the noise.
const FIRM: f64 = 0.4;
/// The law amplifies no frequency from a gain of 2 on. The rest is for sampling.
const GAIN: f64 = 2.2;
/// The law's output is smoothed over this share of its lag. Up to 0.2 it amplifies nothing more.
const SMOOTHED: f64 = 0.15;
/// While announcements are fresh the margin swings with each command ahead, so the law takes this
/// many times its engine's lag.
const PATIENCE: f64 = 1.8;
/// The law plans at least this many of its lags ahead.
const FORESIGHT: f64 = 2.5;

/// What a guard makes of one vehicle ahead, at one look.
pub struct Sight {
    pub worst: Outlook,
    /// The same without the ups and downs of its announcements' age, where it makes any.
    pub steady: Option<Outlook>,
    /// How much shorter those take the gap to be than radar reads it.
    pub doubt: f64,
    /// The radar's reading, and how hard it sees that vehicle braking.
    pub reading: Reading,
    pub seen_brake: f64,
}

impl Sight {
    /// If that vehicle goes on braking as radar sees it to.
    fn as_seen(&self, time: f64) -> Outlook {
        Outlook::braking(time, &self.reading, self.seen_brake)
    }
}

/// The margin that is kept at rest.
fn least_margin(own: &Own) -> f64 {
    FLOOR + (0.2 * own.local.limits.standstill).clamp(0.05, 0.5)
}

/// How fast the buffer grows with the speed, s.
fn buffer_time(own: &Own, ahead: &Outlook) -> f64 {
    let limits = &own.local.limits;
    let for_noise =
        (SMOOTHING_ROOM * own.senses.smoothing - limits.lag - ahead.respite).max(BUFFER.1);
    BUFFER.0 * (limits.delay() - ahead.respite).max(0.0) + for_noise
}

/// The margin that the guard aims to keep behind `ahead`, so that it need not brake fully.
pub fn buffer(own: &Own, ahead: &Outlook) -> f64 {
    least_margin(own) + own.speed * buffer_time(own, ahead)
}

/// Whether braking from now on, as hard as `promises` allow, is sure to avoid `ahead`.
pub fn is_safe(own: &Own, ahead: &Outlook, promises: &Promises) -> bool {
    own.margin(ahead, promises, None) > FLOOR
}

/// The most of `wanted` that is safe until the next look. It is −∞ if nothing is.
fn ceiling(own: &Own, ahead: &Outlook, promises: &Promises, wanted: f64) -> f64 {
    let limits = &own.local.limits;
    let spare = |allowed: f64| own.margin(ahead, promises, Some(allowed)) - FLOOR;
    let mut high = wanted.min(limits.accel);
    if own.rough_margin(ahead, promises, high) > FLOOR {
        return wanted;
    }
    let mut lacking = spare(high);
    if lacking > 0.0 {
        return wanted;
    }
    let mut low = -limits.brake.min(promises.at(own.time));
    let mut left = spare(low);
    if left <= 0.0 {
        return f64::NEG_INFINITY;
    }
    for step in 0..8 {
        let share = if step < 5 { 0.5 } else { left / (left - lacking) };
        let trial = low + share * (high - low);
        match spare(trial) {
            spare if spare > 0.0 => (low, left) = (trial, spare),
            spare => (high, lacking) = (trial, spare),
        }
    }
    low
}

/// The acceleration that brings the margin to `target`, with the jerk of an engine whose lag is `lag`.
fn law(own: &Own, ahead: &Outlook, closest: Closest, target: f64, lag: f64) -> f64 {
    let limits = &own.local.limits;
    let [now, coming] = own.likely;
    let (late, own_lag) = (limits.dead_time + own.senses.period, limits.lag + own.senses.period);
    let lag = lag.max(own_lag + 0.02);
    // The margin loses `time` metres for each m/s of its speed, and `cost` for each m/s².
    let cost = |time: f64, lag: f64| lag * (time - lag * lag_share(time, lag));
    let time = (closest.time - late).max(0.0);
    let planned = time.max(FORESIGHT * lag);
    let closing = own.speed + 0.5 * (now + coming) * late - ahead.path.speed;
    let damping = cost(planned, lag);
    let spare = closest.gap
        - target
        - (planned - time) * closing
        - (damping - cost(time, own_lag)) * coming;
    coming + own_lag * spare * GAIN * planned / (damping * damping)
}

/// The guard's memory of one vehicle ahead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    /// How far below its usual value the margin's target is for now, m. `None` until the gap has been
    /// taken up.
    shortfall: Option<f64>,
    /// The change of acceleration that the smooth law last allowed.
    change: f64,
    /// Whether the state has been safe behind that vehicle. From then on it stays so.
    pub secured: bool,
    /// How much of the gap it needed at the last look, with announcements at their usual age.
    pub needed_gap: f64,
}

impl Filter {
    /// Finds whether the guarantee has begun: at first sight, or once the gap has been opened. A
    /// guarantee at a bare margin means full braking, so opening runs its course.
    pub fn judge(&mut self, own: &Own, sight: &Sight, promises: &Promises) {
        if !self.secured && self.shortfall.is_none_or(|shortfall| shortfall == 0.0) {
            self.secured = is_safe(own, &sight.worst, promises);
        }
    }

    /// The gap that it plans for has grown at a stroke, and is to be opened gently.
    pub fn take_up_gap(&mut self) {
        self.shortfall = None;
    }

    /// Whether it has the room to make `promises`, which are lower than those that it has made.
    pub fn has_room(own: &Own, sight: &Sight, promises: &Promises) -> bool {
        own.margin(&sight.worst, promises, None) > FIRM * buffer(own, &sight.worst)
    }

    /// The most acceleration for a smooth ride, under the promises that it has `made` and with room
    /// for those that are `planned`.
    pub fn comfort(
        &mut self,
        own: &Own,
        sight: &Sight,
        made: &Promises,
        planned: &Promises,
    ) -> f64 {
        let limits = &own.local.limits;
        let steady = sight.steady.as_ref().unwrap_or(&sight.worst);
        let (closest, buffer) = (own.likely_closest(steady, planned), buffer(own, steady));
        let (missing, is_new) = (buffer - closest.gap, self.shortfall.is_none());
        let repaid =
            own.senses.period * OPENING_BRAKE[usize::from(self.secured)] * closest.time.max(1.0);
        let shortfall = match self.shortfall {
            _ if missing <= 0.0 => 0.0,
            Some(before) => (before - repaid).clamp(0.0, missing + FIRM * buffer),
            None => missing,
        };
        self.shortfall = Some(shortfall);
        // It smooths the noise as far as its time gap allows, without amplifying.
        let time_gap = closest.time - closest.their_time - limits.dead_time - own.senses.period
            + buffer_time(own, steady);
        let for_noise = own.senses.smoothing.max(limits.lag + 0.1).min(time_gap);
        let lag =
            if steady.respite > 0.0 { for_noise.max(PATIENCE * limits.lag) } else { for_noise };
        let coming = own.likely[1];
        let change = law(own, steady, closest, buffer - shortfall, lag) - coming;
        let before = if is_new { change } else { self.change };
        let smoothed = SMOOTHED * own.senses.smoothing.min(lag.max(limits.lag));
        let share = own.senses.period / (own.senses.period + smoothed);
        self.change = before + share * (change - before);
        let soft = coming + self.change;
        let under_made = if made == planned { closest } else { own.likely_closest(steady, made) };
        self.needed_gap = steady.gap - under_made.gap + sight.doubt;
        let firm = if self.secured {
            let target = (FIRM * buffer).min(buffer - shortfall).max(least_margin(own));
            let is_heard = sight.steady.is_some();
            let worst = if is_heard { own.likely_closest(&sight.worst, made) } else { under_made };
            law(own, &sight.worst, worst, target, 0.0)
        } else {
            let seen = sight.as_seen(own.time);
            law(own, &seen, own.likely_closest(&seen, made), least_margin(own), 0.0)
        };
        soft.min(firm)
    }

    /// The most of `wanted` that is safe: whatever that vehicle does, once the guarantee has begun.
    pub fn ceiling(&self, own: &Own, sight: &Sight, promises: &Promises, wanted: f64) -> f64 {
        match self.secured {
            true => ceiling(own, &sight.worst, promises, wanted),
            false => ceiling(own, &sight.as_seen(own.time), promises, wanted),
        }
    }
}
