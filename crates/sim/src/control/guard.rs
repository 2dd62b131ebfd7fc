//! Feeds each guard from its vehicle's sensors, and sets its ceiling.

use crate::pass::{Car, Shared, fitted};
use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::faults::Faults;
use crate::world::guard::{Announcer, Guard};
use crate::world::journal::Journal;
use crate::world::journey::RoadAhead;
use crate::world::owners::Owners;
use crate::world::sensors::Sensors;
use crate::world::tracks::Visible;
use crate::world::vehicle::{Actuator, Body, Following, Mass};
use headway_model::guard::{self, Filter, Local, Outlook, Own, Promises, Reading, Sight};
use headway_model::state::Motion;
use headway_scene::guard_start::DEVIATIONS;
use headway_scene::plan::Plan;
use smallvec::SmallVec;

/// A promise is renewed once that would make it last this much longer, s.
const RENEWAL: f64 = 0.2;
/// A promise is made only if it is this many times what the end of its lane calls for.
const ROAD_RESERVE: f64 = 1.2;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_guards() {
        app.add_in_groups(Step::Guard, due::at_looks, set_ceilings);
    }
}

pub struct CarItem<'a, 'b> {
    pub body: &'b Body,
    pub following: &'a Following,
    pub sensors: &'a Sensors,
    pub owners: &'a Owners,
    pub actuator: &'a Actuator,
    pub road_ahead: Option<&'a RoadAhead>,
    pub mass: Option<&'a Mass>,
    pub guard: &'a mut Guard,
    pub announcer: Option<&'a mut Announcer>,
}

/// What every guard's look reads.
pub struct Scope<'a> {
    pub plan: &'a Plan,
    pub clock: &'a Clock,
    pub tracks: &'a [Visible],
    pub faults: &'a Faults,
}

/// Brings the list of watched vehicles up to date, and says whether it has changed.
fn watch(guard: &mut Guard, numbers: impl Iterator<Item = usize> + Clone) -> bool {
    if guard.watched.iter().map(|watched| watched.0).eq(numbers.clone()) {
        return false;
    }
    let known = |number: usize| guard.watched.iter().find(|watched| watched.0 == number).copied();
    guard.watched =
        numbers.map(|number| known(number).unwrap_or((number, Filter::default()))).collect();
    true
}

/// Each thing in a guard's way: its place in the list of those watched, or `None` for the edge of the
/// radar's range.
pub type Sights = Vec<(Option<usize>, Sight)>;

fn filter_of(guard: &mut Guard, place: Option<usize>) -> &mut Filter {
    match place {
        Some(place) => &mut guard.watched[place].1,
        None => &mut guard.horizon,
    }
}

impl CarItem<'_, '_> {
    /// Errors are cut off, so this reading is never optimistic.
    fn read(&self, scope: &Scope, ahead: Motion, brake: f64) -> Reading {
        let (noise, own) = (&scope.plan.noise, &scope.tracks[self.body.number]);
        let gap = ahead.position - own.start.position - self.body.length + self.sensors.gap_error;
        let speed = ahead.speed + self.sensors.speed_error;
        Reading {
            time: scope.clock.time - scope.plan.radar.latency,
            gap: gap - own.overhang - DEVIATIONS * noise.gap,
            speed: [-DEVIATIONS, DEVIATIONS].map(|off| (speed + off * noise.speed).max(0.0)),
            brake,
        }
    }

    /// What it makes of a `reading` of the vehicle with this `number`, which seems to speed up by
    /// `seen`.
    fn sight(
        &mut self,
        scope: &Scope,
        local: &Local,
        (number, reading): (Option<usize>, Reading),
        seen: f64,
    ) -> Sight {
        let time = scope.clock.time;
        let mut senders = self.announcer.iter_mut().flat_map(|own| &mut own.senders);
        let mut heard = None;
        if let Some(sender) = senders.find(|sender| Some(sender.number) == number) {
            if sender.latest.take_if(|word| word.is_belied_by(&reading, local)).is_some() {
                self.guard.forget(sender.number);
            }
            let trace = &mut sender.trace;
            heard = sender.latest.map(|word| (word, trace.least_accel(&reading, &word, local)));
        }
        let steady = heard.zip(scope.plan.promises).map(|((word, accel), terms)| {
            Outlook::new(time, &reading, Some((word.aged(time, terms.usual_age), accel)), local)
        });
        let seen_brake = (-seen).min(local.hardest(reading.brake)).max(0.01);
        Sight {
            worst: Outlook::new(time, &reading, heard, local),
            steady,
            doubt: DEVIATIONS * scope.plan.noise.gap,
            reading,
            seen_brake,
        }
    }

    fn look_ahead(&mut self, scope: &Scope, local: &Local, sights: &mut Sights) {
        let (following, range, faults) =
            (self.following, scope.plan.radar.range, self.sensors.faults);
        let front = scope.tracks[self.body.number].earlier.position + self.body.length;
        for (place, link) in following.in_the_way().enumerate() {
            let Visible { earlier, hardest_brake, overhang, .. } = scope.tracks[link.number];
            let position = earlier.position + link.offset;
            if faults.is_blind || range.is_some_and(|range| position - front > range) {
                // The edge moves on with the vehicle, so one that comes into range is never nearer
                // than that was.
                self.guard.watched[place].1 = self.guard.horizon;
                continue;
            }
            let is_followed = following.ahead == Some(link.number);
            let seen = if is_followed { self.sensors.ahead_accel } else { earlier.accel };
            let [gap_fault, speed_fault] = faults.radar;
            let ahead =
                Motion::steady(position + gap_fault - overhang, earlier.speed + speed_fault);
            let reading = (Some(link.number), self.read(scope, ahead, hardest_brake));
            sights.push((Some(place), self.sight(scope, local, reading, seen)));
        }
        if let Some(range) = range {
            let reading = self.read(scope, Motion::steady(front + range, 0.0), 1.0);
            let standing = Reading { speed: [0.0; 2], ..reading };
            sights.push((None, self.sight(scope, local, (None, standing), 0.0)));
        }
    }

    /// Whether the guarantee holds behind all of `sights`.
    fn judge(&mut self, own: &Own, sights: &Sights) -> bool {
        let (guard, mut secured) = (&mut *self.guard, true);
        let promises = guard.promises;
        for (place, sight) in sights {
            let filter = filter_of(guard, *place);
            filter.judge(own, sight, &promises);
            secured &= filter.secured;
        }
        secured
    }

    fn needed_brake(&self) -> f64 {
        self.road_ahead.map_or(0.0, |road| road.needed_brake)
    }

    /// Frees its brakes, if it has a promise to break.
    fn break_promise(&mut self, time: f64, cause: &str, journal: &mut Journal) -> bool {
        let promise = std::mem::take(&mut self.guard.promises).at(time);
        if promise.is_infinite() {
            return false;
        }
        if let Some(announcer) = &mut self.announcer {
            announcer.said.breaches += 1;
            announcer.warns = true;
        }
        let detail = format!("it may brake harder than {promise:.2} m/s²: {cause}");
        journal.log(time, self.body.number, EventKind::PromiseBroken, detail);
        true
    }

    /// Makes or renews the promise that its place calls for, if it is safe with that. It returns the
    /// promises for which it has to make room.
    fn promise(&mut self, own: &Own, sights: &Sights, secured: bool) -> Promises {
        let needed = self.needed_brake();
        let (guard, time) = (&mut *self.guard, own.time);
        let Some(announcer) = &mut self.announcer else { return guard.promises };
        let made = guard.promises;
        let is_due = |new: &guard::Promise| {
            let lasts = |old: guard::Promise| old.until + RENEWAL > new.until;
            new.until > time && (new.brake < made.at(time) || !made.latest(time).is_some_and(lasts))
        };
        let wanted = announcer
            .wanted
            .filter(|new| secured && new.brake > ROAD_RESERVE * needed)
            .filter(is_due);
        let planned = wanted.map_or(made, |new| made.with(new, time));
        if planned.at(time) < std::mem::replace(&mut announcer.planned, planned.at(time)) {
            sights.iter().for_each(|(place, _)| filter_of(guard, *place).take_up_gap());
        }
        let has_room = |(_, sight): &(_, Sight)| match planned.at(time) < made.at(time) {
            true => Filter::has_room(own, sight, &planned),
            false => guard::is_safe(own, &sight.worst, &planned),
        };
        if wanted.is_some() && sights.iter().all(has_room) {
            guard.promises = planned;
        }
        planned
    }

    /// The lowest ceiling that anything in its way calls for, as a travel.
    fn ceiling(&mut self, own: &Own, sights: &Sights, planned: &Promises) -> f64 {
        let guard = &mut *self.guard;
        let (made, least_load) = (guard.promises, own.local.least_load);
        let comfort = sights
            .iter()
            .map(|(place, sight)| filter_of(guard, *place).comfort(own, sight, &made, planned));
        let smooth = comfort.fold(f64::INFINITY, f64::min) + self.actuator.powertrain.load;
        let safe = sights.iter().fold(smooth - least_load, |most, (place, sight)| {
            filter_of(guard, *place).ceiling(own, sight, &made, most)
        });
        safe + least_load
    }

    fn look(&mut self, scope: &Scope, sights: &mut Sights, journal: &mut Journal) {
        let (time, is_on) = (scope.clock.time, self.owners.is_guardable());
        let has_crashed = self.body.collided || self.body.struck;
        self.note_premises(scope, is_on, journal);
        let own = self.feel(scope);
        sights.clear();
        if is_on {
            self.look_ahead(scope, &own.local, sights);
        } else {
            self.guard.horizon = Filter::default();
        }
        let mut secured = self.judge(&own, sights);
        let cause = [
            (has_crashed, "it has crashed"),
            (!is_on, "its automation no longer drives it"),
            (!secured, "something is too close ahead"),
            (self.needed_brake() > self.guard.promises.at(time), "its lane ends too soon"),
        ];
        if let Some((_, cause)) = cause.into_iter().find(|cause| cause.0)
            && self.break_promise(time, cause, journal)
        {
            secured = self.judge(&own, sights);
        }
        let planned = self.promise(&own, sights, secured && is_on && !has_crashed);
        self.guard.ceiling = self.ceiling(&own, sights, &planned);
        self.guard.promise = self.guard.promises.at(time);
        if let Some(announcer) = &mut self.announcer {
            announcer.said.promises = self.guard.promises;
        }
        let secured =
            secured && !self.guard.is_misled && (self.guard.secured || !self.body.collided);
        if std::mem::replace(&mut self.guard.secured, secured) != secured && is_on {
            let (event, detail) = match secured {
                true => (EventKind::GuardSafe, "the guarantee holds from here"),
                false => (EventKind::GuardUnsafe, "too close for the guarantee; opening the gap"),
            };
            journal.log(time, self.body.number, event, detail);
        }
    }
}

/// Each guard looks at every sample, and at once when it has a new vehicle to watch.
fn set_ceilings(Shared { plan, clock, tracks, faults, journal, .. }: &mut Shared, cars: &mut [Car]) {
    let scope = Scope { plan, clock, tracks, faults };
    let mut sights = Sights::new();
    for car in cars.iter_mut().filter(|car| car.body.present) {
        let Some(guard) = &mut car.guard else { continue };
        let car = CarItem {
            body: car.body,
            following: car.following,
            sensors: fitted(&mut car.sensors),
            owners: car.owners,
            actuator: fitted(&mut car.actuator),
            road_ahead: car.road_ahead.as_deref(),
            mass: car.mass.as_deref(),
            guard,
            announcer: car.announcer.as_deref_mut(),
        };
        set_ceiling(car, &scope, &mut sights, journal);
    }
}

#[inline]
pub fn set_ceiling(mut car: CarItem, scope: &Scope, sights: &mut Sights, journal: &mut Journal) {
    let in_the_way = car.following.in_the_way().filter(|_| car.owners.is_guardable());
    let numbers: SmallVec<[usize; 4]> = in_the_way.map(|ahead| ahead.number).collect();
    if watch(car.guard, numbers.iter().copied()) || scope.clock.samples {
        car.look(scope, sights, journal);
    }
}
