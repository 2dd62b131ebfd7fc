//! What a guard makes of one vehicle ahead. It keeps its own clear of the [safe edge](super::ceiling),
//! by a smooth law that does not amplify the swings ahead.

use super::ceiling::{FLOOR, Guards};
use super::outlook::{Outlook, Reading};
use super::own::Own;
use super::path::{Closest, Path};
use super::promise::Promises;
use crate::lag::lag_share;
use crate::real::{Mask, Real};
use crate::record::record;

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

/// The shortfall of a gap that has yet to be taken up.
const UNTAKEN: f64 = -1.0;

/// The guard's memory of one vehicle ahead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter<T = f64> {
    /// How far below its usual value the margin's target is for now, m, or [`UNTAKEN`].
    shortfall: T,
    /// The change of acceleration that the smooth law last allowed.
    change: T,
    /// A flag: whether the state has been safe behind that vehicle. From then on it stays so.
    secured: T,
    /// How much of the gap it needed at the last look, with announcements at their usual age.
    pub needed_gap: T,
}

record!(Filter { shortfall, change, secured, needed_gap });

impl Filter {
    /// Of a vehicle that it has not yet judged.
    pub const NEW: Self = Self { shortfall: UNTAKEN, change: 0.0, secured: 0.0, needed_gap: 0.0 };
}

/// The margin that is kept at rest.
#[inline(always)]
fn least_margin<T: Real>(own: &Own<T>) -> T {
    (own.local.limits.standstill * 0.2).greatest(0.05).least(0.5) + FLOOR
}

/// How fast the buffer grows with the speed, s.
#[inline(always)]
fn buffer_time<T: Real>(own: &Own<T>, ahead: &Outlook<T>) -> T {
    let limits = &own.local.limits;
    let for_noise = -limits.lag + SMOOTHING_ROOM * own.senses.smoothing - ahead.respite;
    (limits.delay() - ahead.respite).positive() * BUFFER.0 + for_noise.greatest(BUFFER.1)
}

/// The margin that the guard aims to keep behind `ahead`, so that it need not brake fully.
#[inline(always)]
pub fn buffer<T: Real>(own: &Own<T>, ahead: &Outlook<T>) -> T {
    least_margin(own) + own.speed * buffer_time(own, ahead)
}

/// Whether braking from now on, as hard as `promises` allow, is sure to avoid `ahead`.
pub fn is_safe(own: &Own, ahead: &Outlook, promises: &Promises) -> bool {
    own.margin(ahead, promises, None) > FLOOR
}

/// What the margin loses for each m/s², if it loses `time` metres for each m/s.
#[inline(always)]
fn cost<T: Real>(time: T, lag: T) -> T {
    lag * (time - lag * lag_share(time, lag))
}

/// The acceleration that brings the margin to `target`, with the jerk of an engine whose lag is `lag`.
#[inline(always)]
fn law<T: Real>(own: &Own<T>, ahead_speed: T, closest: Closest<T>, target: T, lag: T) -> T {
    let [now, coming] = own.likely;
    let (late, own_lag) = (own.late(), own.local.limits.lag + own.senses.period);
    let lag = lag.greatest(own_lag + 0.02);
    let time = (closest.time - late).positive();
    let planned = time.greatest(lag * FORESIGHT);
    let closing = own.speed + (now + coming) * 0.5 * late - ahead_speed;
    let damping = cost(planned, lag);
    let spare = closest.gap
        - target
        - (planned - time) * closing
        - (damping - cost(time, own_lag)) * coming;
    coming + own_lag * spare * GAIN * planned / (damping * damping)
}

/// What guards make of one vehicle ahead of each, at one look.
pub(super) struct Sight<T: Real> {
    /// The lanes that have such a vehicle.
    pub mask: T::Mask,
    pub filter: Filter<T>,
    pub worst: Outlook<T>,
    /// The same without the ups and downs of its announcements' age, if any lane `is_heard`.
    pub steady: Outlook<T>,
    pub is_heard: bool,
    /// The radar's reading, and how hard it sees that vehicle braking.
    pub reading: Reading<T>,
    pub seen_brake: T,
}

/// A guard's likely paths, under the promises that it has made and under those that it plans.
pub(super) struct Likely<'a, T> {
    pub made: &'a Path<T>,
    /// `None` if they are the same.
    pub planned: Option<&'a Path<T>>,
}

impl<T: Real> Sight<T> {
    /// Of nothing, in any lane.
    #[inline(always)]
    pub fn empty(zero: T) -> Self {
        Self {
            mask: zero.is_set(),
            filter: Filter { shortfall: zero, change: zero, secured: zero, needed_gap: zero },
            worst: Outlook::empty(zero),
            steady: Outlook::empty(zero),
            is_heard: false,
            reading: Reading { time: 0.0, gap: zero, speed: [zero; 2], brake: zero },
            seen_brake: zero,
        }
    }

    /// In the lanes of `mask`, it has to be judged afresh.
    #[inline(always)]
    pub fn forget(&mut self, mask: T::Mask) {
        self.take_up_gap(mask);
        self.filter.secured = self.filter.secured.unless(mask, 0.0);
    }

    /// The gap that it plans for has grown at a stroke, and is to be opened gently.
    #[inline(always)]
    pub fn take_up_gap(&mut self, mask: T::Mask) {
        self.filter.shortfall = self.filter.shortfall.unless(mask, UNTAKEN);
    }

    /// The lanes in which the guarantee has yet to begin.
    #[inline(always)]
    pub fn is_unsecured(&self) -> T::Mask {
        self.mask & !self.filter.secured.is_set()
    }

    /// Finds whether the guarantee has begun: at first sight, or once the gap has been opened. A
    /// guarantee at a bare margin means full braking, so opening runs its course.
    #[inline(always)]
    pub fn judge(&mut self, guards: &Guards<T>, promises: &Promises<T>) {
        let is_due = self.is_unsecured() & self.filter.shortfall.at_most(0.0);
        if is_due.any() {
            let floor = self.seen_brake.like(FLOOR);
            let is_safe = guards.leave(is_due, &self.worst, promises, floor);
            self.filter.secured = self.filter.secured.unless(is_safe, 1.0);
        }
    }

    /// Of the lanes of `mask`, those that lack the room to make `promises`. A lower one takes more.
    #[inline(always)]
    pub fn lacks_room(
        &self,
        guards: &Guards<T>,
        [mask, is_lower]: [T::Mask; 2],
        promises: &Promises<T>,
    ) -> T::Mask {
        let least = (buffer(guards.own, &self.worst) * FIRM).unless(!is_lower, FLOOR);
        mask & self.mask & !guards.leave(mask & self.mask, &self.worst, promises, least)
    }

    /// If that vehicle goes on braking as radar sees it to.
    #[inline(always)]
    fn draw_as_seen(&self, time: f64, seen: &mut Outlook<T>) {
        seen.draw_braking(self.is_unsecured(), time, &self.reading, self.seen_brake);
    }

    /// The most acceleration for a smooth ride. Outlooks take the gap to be shorter by `doubt` than
    /// radar reads it.
    #[inline(always)]
    pub fn comfort(&mut self, own: &Own<T>, likely: &Likely<T>, doubt: f64) -> T {
        let steady = if self.is_heard { &self.steady } else { &self.worst };
        let under_made = likely.made.closest(&steady.path, steady.gap);
        let closest = match likely.planned {
            Some(planned) => planned.closest(&steady.path, steady.gap),
            None => under_made,
        };
        self.filter.needed_gap = steady.gap - under_made.gap + doubt;
        let worst = match self.is_heard {
            true => likely.made.closest(&self.worst.path, self.worst.gap),
            false => under_made,
        };
        let buffer = buffer(own, steady);
        let soft = self.filter.smooth(own, steady, closest, buffer);
        let target =
            (buffer * FIRM).least(buffer - self.filter.shortfall).greatest(least_margin(own));
        let mut firm = law(own, self.worst.path.speed, worst, target, buffer.like(0.0));
        if self.is_unsecured().any() {
            let opening = buffer.apart(
                #[inline(always)]
                || {
                    let mut seen = Outlook::empty(buffer.like(0.0));
                    self.draw_as_seen(own.time, &mut seen);
                    let closest = likely.made.closest(&seen.path, seen.gap);
                    law(own, seen.path.speed, closest, least_margin(own), buffer.like(0.0))
                },
            );
            firm = firm.unless(self.is_unsecured(), opening);
        }
        soft.least(firm).unless(!self.mask, f64::INFINITY)
    }

    /// The most of `wanted` that is safe: whatever that vehicle does, once the guarantee has begun.
    #[inline(always)]
    pub fn ceiling(&self, guards: &Guards<T>, promises: &Promises<T>, wanted: T) -> T {
        let is_unsecured = self.is_unsecured();
        let wanted = guards.ceiling(self.mask & !is_unsecured, &self.worst, promises, wanted);
        if !is_unsecured.any() {
            return wanted;
        }
        wanted.apart(
            #[inline(always)]
            move || {
                let mut seen = Outlook::empty(wanted.like(0.0));
                self.draw_as_seen(guards.own.time, &mut seen);
                guards.ceiling(is_unsecured, &seen, promises, wanted)
            },
        )
    }
}

impl<T: Real> Filter<T> {
    /// The law that aims at the whole `buffer`, smoothed.
    #[inline(always)]
    fn smooth(&mut self, own: &Own<T>, steady: &Outlook<T>, closest: Closest<T>, buffer: T) -> T {
        let (limits, period, smoothing) =
            (&own.local.limits, own.senses.period, own.senses.smoothing);
        let (missing, is_new) = (buffer - closest.gap, self.shortfall.below(0.0));
        let opening = buffer.like(OPENING_BRAKE[0]).unless(self.secured.is_set(), OPENING_BRAKE[1]);
        let repaid = opening * period * closest.time.greatest(1.0);
        let left = (self.shortfall - repaid).positive().least(missing + buffer * FIRM);
        self.shortfall = left.unless(is_new, missing).unless(missing.at_most(0.0), 0.0);
        // It smooths the noise as far as its time gap allows, without amplifying.
        let time_gap = closest.time - closest.their_time - own.late() + buffer_time(own, steady);
        let for_noise = (limits.lag + 0.1).greatest(smoothing).least(time_gap);
        let patient = for_noise.greatest(limits.lag * PATIENCE);
        let lag = for_noise.unless(steady.respite.above(0.0), patient);
        let coming = own.likely[1];
        let change = law(own, steady.path.speed, closest, buffer - self.shortfall, lag) - coming;
        let before = self.change.unless(is_new, change);
        let smoothed = lag.greatest(limits.lag).least(smoothing) * SMOOTHED;
        self.change = before + buffer.like(period) / (smoothed + period) * (change - before);
        coming + self.change
    }
}
