//! What a guard decides at a look: whether it is safe, what it promises, and its ceiling.

use super::ceiling::Guards;
use super::filter::{Likely, Sight};
use super::path::Path;
use super::promise::{Promise, Promises};
use crate::real::{Mask, Real};
use crate::record::record;

/// A promise is renewed once that would make it last this much longer, s.
const RENEWAL: f64 = 0.2;

/// What a guard is bound by and asked for.
#[derive(Clone, Copy, Default)]
pub struct Duties<T = f64> {
    pub promises: Promises<T>,
    /// The promise that its place calls for, and the lowest for which it has made room.
    pub wanted: Promise<T>,
    pub planned: T,
    /// A flag: whether it has crashed or is switched off, and so can keep no promise.
    pub is_unfit: T,
    /// The deceleration that the end of its lane calls for.
    pub needed_brake: T,
    /// The load on its vehicle.
    pub load: T,
    /// The most that its controller last asked for, before any limit.
    pub wish: T,
}

record!(Duties { planned, is_unfit, needed_brake, load, wish; promises, wanted });

#[derive(Clone, Copy, Default)]
pub struct Verdict<T = f64> {
    /// The most travel that it allows until its next look.
    pub ceiling: T,
    /// As in [`Duties`], from now on.
    pub promises: Promises<T>,
    pub planned: T,
    /// The promise that it has broken. Infinite for none.
    pub broken: T,
    /// Flags: whether the guarantee held behind everything with its old promises, and holds now.
    pub was_secured: T,
    pub is_secured: T,
}

record!(Verdict { ceiling, planned, broken, was_secured, is_secured; promises });

/// The lanes in which the guarantee holds behind all of `sights`.
#[inline(always)]
fn judge<T: Real>(guards: &Guards<T>, sights: &mut [Sight<T>], promises: &Promises<T>) -> T::Mask {
    let mut is_secured = guards.own.speed.like(1.0).is_set();
    for sight in sights {
        sight.judge(guards, promises);
        is_secured = is_secured & !sight.is_unsecured();
    }
    is_secured
}

/// Makes or renews the promise that each place calls for, in the lanes that `may` and are safe with
/// it. It gives the promises that are then made, and those for which room has to be.
#[inline(always)]
fn promise<T: Real>(
    guards: &Guards<T>,
    duties: &Duties<T>,
    sights: &mut [Sight<T>],
    (made, may): (Promises<T>, T::Mask),
) -> [Promises<T>; 2] {
    let (time, new) = (guards.own.time, duties.wanted);
    let lasts = (made.latest(time).until + RENEWAL).above(new.until);
    let is_due = may & new.until.above(time) & (new.brake.below(made.at(time)) | !lasts);
    let planned = if is_due.any() { made.unless(is_due, made.with(new, time)) } else { made };
    let is_lower = planned.at(time).below(made.at(time));
    let mut has_room = is_due;
    for sight in sights {
        sight.take_up_gap(planned.at(time).below(duties.planned));
        if has_room.any() {
            has_room = has_room & !sight.lacks_room(guards, [has_room, is_lower], &planned);
        }
    }
    [made.unless(has_room, planned), planned]
}

#[inline(always)]
pub(super) fn decide<T: Real>(
    guards: &Guards<T>,
    duties: &Duties<T>,
    sights: &mut [Sight<T>],
    doubt: f64,
) -> Verdict<T> {
    let (own, is_fit) = (guards.own, !duties.is_unfit.is_set());
    let was_secured = judge(guards, sights, &duties.promises);
    let standing = duties.promises.at(own.time);
    let must_break = !is_fit | !was_secured | duties.needed_brake.above(standing);
    let made = duties.promises.broken(must_break);
    let broken = standing.unless(!must_break, f64::INFINITY);
    let is_secured =
        if broken.below(f64::INFINITY).any() { judge(guards, sights, &made) } else { was_secured };
    let [made, planned] = promise(guards, duties, sights, (made, is_secured & is_fit));
    Verdict {
        ceiling: ceiling(guards, duties.load, sights, [&made, &planned], doubt),
        promises: made,
        planned: planned.at(own.time),
        broken,
        was_secured: broken.flag(was_secured),
        is_secured: broken.flag(is_secured),
    }
}

/// The lowest that anything in the way calls for, as a travel.
#[inline(always)]
fn ceiling<T: Real>(
    guards: &Guards<T>,
    load: T,
    sights: &mut [Sight<T>],
    [made, planned]: [&Promises<T>; 2],
    doubt: f64,
) -> T {
    let (own, mut smooth) = (guards.own, load.like(f64::INFINITY));
    // Whoever sees anything has it in the first rank.
    let Some(mask) = sights.first().map(|first| first.mask) else { return smooth };
    let (mut under_made, mut under_planned) = (Path::new(load), Path::new(load));
    own.draw_likely(mask, made, &mut under_made);
    let differ = (mask & made.differ(planned)).any();
    if differ {
        own.draw_likely(mask, planned, &mut under_planned);
    }
    let likely = Likely { made: &under_made, planned: differ.then_some(&under_planned) };
    for sight in sights.iter_mut() {
        smooth = smooth.least(sight.comfort(own, &likely, doubt));
    }
    let mut safe = smooth + load - own.local.least_load;
    for sight in sights {
        safe = sight.ceiling(guards, made, safe);
    }
    safe + own.local.least_load
}
