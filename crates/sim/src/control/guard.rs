//! Feeds each guard from its vehicle's sensors, and sets its ceiling.

use crate::event::EventKind;
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::faults::Faults;
use crate::world::guard::{Announcer, Guard};
use crate::world::journal::Journal;
use crate::world::sensors::Sensors;
use crate::world::tracks::Visible;
use crate::world::vehicle::{Body, Following, Mass};
use headway_model::guard::{
    Duties, Filter, Glimpse, Looks, OnTheWay, Own, Promise, Reading, Senses, Verdict,
};
use headway_model::real::{Real, WIDTH, With};
use headway_model::state::Motion;
use headway_scene::guard_start::DEVIATIONS;
use headway_scene::plan::Plan;
use smallvec::SmallVec;

/// A promise is made only if it is this many times what the end of its lane calls for.
const ROAD_RESERVE: f64 = 1.2;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_guards() {
        let mut batch = Batch::new(app.plan);
        app.add_in_groups(Step::Guard, due::at_looks, move |shared, cars| {
            set_ceilings(shared, cars, &mut batch)
        });
    }
}

/// The parts of a car that has a guard.
pub struct Guarded<'a> {
    pub number: usize,
    pub body: &'a Body,
    pub following: &'a Following,
    pub sensors: &'a Sensors,
    pub mass: Option<&'a Mass>,
    pub guard: &'a mut Guard,
    pub announcer: Option<&'a mut Announcer>,
    /// Whether the guard filters what is asked for.
    is_on: bool,
    load: f64,
    /// The deceleration that the end of its lane calls for.
    needed_brake: f64,
    wish: f64,
}

/// What every guard's look reads.
pub struct Scope<'a> {
    pub plan: &'a Plan,
    pub clock: &'a Clock,
    pub tracks: &'a [Visible],
    pub faults: &'a Faults,
    pub senses: Senses,
}

/// The guards that are to look together.
pub struct Batch {
    looks: Looks,
    /// Each lane's car.
    places: Vec<usize>,
    sources: Vec<Source>,
}

/// Where one thing in a guard's way has come from.
struct Source {
    lane: usize,
    rank: usize,
    /// Its place in the list of those watched, or `None` for the edge of the radar's range.
    watched: Option<usize>,
    /// Its place among the senders, if it has been heard.
    sender: Option<usize>,
}

impl<'a> Guarded<'a> {
    #[inline(always)]
    fn of(car: &'a mut Car) -> Option<Self> {
        Some(Self {
            number: car.number,
            body: Some(car.body).filter(|body| body.present)?,
            following: car.following,
            guard: car.guard.as_deref_mut()?,
            sensors: car.sensors.as_deref()?,
            mass: car.mass.as_deref(),
            announcer: car.announcer.as_deref_mut(),
            is_on: car.owners.is_guardable(),
            load: car.actuator.as_ref()?.powertrain.load,
            needed_brake: car.road_ahead.as_ref().map_or(0.0, |road| road.needed_brake),
            wish: car.output.input.greatest(car.output.command),
        })
    }

    /// Brings the list of watched vehicles up to date, and says whether it has changed.
    #[inline(always)]
    fn watch(&mut self) -> bool {
        let (watched, following) = (&self.guard.watched, self.following);
        let count = if self.is_on { following.count_in_the_way() } else { 0 };
        let number = |place: usize| following.in_the_way(place).number;
        if watched.len() == count && (0..count).all(|place| watched[place].0 == number(place)) {
            return false;
        }
        let known = |number: usize| {
            watched
                .iter()
                .find(|watched| watched.0 == number)
                .map_or((number, Filter::NEW), |own| *own)
        };
        self.guard.watched = (0..count).map(number).map(known).collect();
        true
    }

    #[inline(always)]
    fn duties(&self) -> Duties {
        let (wanted, planned) = self
            .announcer
            .as_ref()
            .map_or((Promise::NONE, f64::INFINITY), |own| (own.wanted, own.planned));
        let suits_road = wanted.brake > ROAD_RESERVE * self.needed_brake;
        Duties {
            promises: self.guard.promises,
            wanted: if suits_road { wanted } else { Promise::NONE },
            planned,
            is_unfit: f64::from(self.body.collided || self.body.struck || !self.is_on),
            needed_brake: self.needed_brake,
            load: self.load,
            wish: self.wish,
        }
    }

    /// Errors are cut off, so this reading is never optimistic.
    #[inline(always)]
    fn read(&self, scope: &Scope, ahead: Motion, brake: f64) -> Reading {
        let (noise, own) = (&scope.plan.noise, &scope.tracks[self.number]);
        let gap = ahead.position - own.start.position - self.body.length + self.sensors.gap_error;
        let (speed, doubt) = (ahead.speed + self.sensors.speed_error, DEVIATIONS * noise.speed);
        Reading {
            time: scope.clock.time - scope.plan.radar.latency,
            gap: gap - own.overhang - DEVIATIONS * noise.gap,
            speed: [(speed - doubt).positive(), (speed + doubt).positive()],
            brake,
        }
    }

    /// Passes on what it has last heard from the vehicle with this `number`, and gives that one's
    /// place among the senders.
    #[inline(always)]
    fn hear(
        &mut self,
        number: usize,
        own: &Own,
        reading: &Reading,
        looks: &mut Looks,
    ) -> Option<usize> {
        let senders = &mut self.announcer.as_mut()?.senders;
        let place = senders.iter().rposition(|sender| sender.number == number)?;
        let sender = &mut senders[place];
        looks.hear(own, reading, sender.latest.as_ref()?, &mut sender.trace);
        Some(place)
    }

    #[inline(always)]
    fn look_ahead(&mut self, scope: &Scope, own: &Own, batch: &mut Batch) {
        let (range, faults) = (scope.plan.radar.range, self.sensors.faults);
        let front = scope.tracks[self.number].earlier.position + self.body.length;
        let lane = batch.places.len();
        for place in 0..self.guard.watched.len() {
            let link = self.following.in_the_way(place);
            let Visible { earlier, hardest_brake, overhang, .. } = scope.tracks[link.number];
            let position = earlier.position + link.offset;
            if faults.is_blind || range.is_some_and(|range| position - front > range) {
                // The edge moves on with the vehicle, so one that comes into range is never nearer
                // than that was.
                self.guard.watched[place].1 = self.guard.horizon;
                continue;
            }
            let is_followed = self.following.ahead == Some(link.number);
            let seen_accel = if is_followed { self.sensors.ahead_accel } else { earlier.accel };
            let [gap_fault, speed_fault] = faults.radar;
            let ahead =
                Motion::steady(position + gap_fault - overhang, earlier.speed + speed_fault);
            let (reading, filter) =
                (self.read(scope, ahead, hardest_brake), self.guard.watched[place].1);
            let rank = batch.looks.see(&Glimpse { reading, seen_accel, filter });
            let sender = self.hear(link.number, own, &reading, &mut batch.looks);
            batch.sources.push(Source { lane, rank, watched: Some(place), sender });
        }
        if let Some(range) = range {
            let reading = self.read(scope, Motion::steady(front + range, 0.0), 1.0);
            let reading = Reading { speed: [0.0; 2], ..reading };
            let edge = Glimpse { reading, seen_accel: 0.0, filter: self.guard.horizon };
            batch.sources.push(Source {
                lane,
                rank: batch.looks.see(&edge),
                watched: None,
                sender: None,
            });
        }
    }

    #[cold]
    fn report_breach(&mut self, promise: f64, was_secured: bool, time: f64, journal: &mut Journal) {
        let cause = if self.body.collided || self.body.struck {
            "it has crashed"
        } else if !self.is_on {
            "its automation no longer drives it"
        } else if !was_secured {
            "something is too close ahead"
        } else {
            "its lane ends too soon"
        };
        if let Some(announcer) = &mut self.announcer {
            announcer.said.breaches += 1;
            announcer.warns = true;
        }
        let detail = format!("it may brake harder than {promise:.2} m/s²: {cause}");
        journal.log(time, self.number, EventKind::PromiseBroken, detail);
    }

    #[inline(always)]
    fn act_on(&mut self, verdict: &Verdict, time: f64, journal: &mut Journal) {
        if verdict.broken.is_finite() {
            self.report_breach(verdict.broken, verdict.was_secured.is_set(), time, journal);
        }
        let guard = &mut *self.guard;
        guard.ceiling = verdict.ceiling;
        guard.promises = verdict.promises;
        guard.promise = verdict.promises.at(time);
        if let Some(announcer) = &mut self.announcer {
            announcer.said.promises = verdict.promises;
            announcer.planned = verdict.planned;
        }
        let secured = verdict.is_secured.is_set()
            && !guard.is_misled
            && (guard.secured || !self.body.collided);
        if std::mem::replace(&mut guard.secured, secured) != secured && self.is_on {
            let (event, detail) = match secured {
                true => (EventKind::GuardSafe, "the guarantee holds from here"),
                false => (EventKind::GuardUnsafe, "too close for the guarantee; opening the gap"),
            };
            journal.log(time, self.number, event, detail);
        }
    }
}

impl Batch {
    pub fn new(plan: &Plan) -> Self {
        let usual_age = plan.promises.map_or(0.0, |terms| terms.usual_age);
        let looks = Looks::new(DEVIATIONS * plan.noise.gap, usual_age);
        Self { looks, places: Vec::new(), sources: Vec::new() }
    }

    /// Has the guards that are in it look, and empties it. It says whether any has broken a promise.
    fn finish(&mut self, cars: &mut [Car], time: f64, journal: &mut Journal) -> bool {
        let Self { looks, places, sources } = self;
        let guards = places.iter().flat_map(|place| &cars[*place].guard);
        let mut on_the_way = SmallVec::<[&OnTheWay; WIDTH]>::new();
        for guard in guards {
            on_the_way.push(&guard.on_the_way);
        }
        looks.work_out(&on_the_way);
        drop(on_the_way);
        for Source { lane, rank, watched, sender } in sources.drain(..) {
            let Car { guard: Some(guard), announcer, .. } = &mut cars[places[lane]] else {
                continue;
            };
            match watched {
                Some(place) => guard.watched[place].1 = looks.filter(lane, rank),
                None => guard.horizon = looks.filter(lane, rank),
            }
            if let Some((announcer, place)) = announcer.as_mut().zip(sender) {
                let (sender, finding) = (&mut announcer.senders[place], looks.finding(lane, rank));
                sender.latest.take_if(|_| finding.is_belied);
                sender.trace.last = finding.traced.filter(|_| !finding.is_belied);
            }
        }
        let mut has_broken = false;
        for (lane, place) in places.drain(..).enumerate() {
            if let Some(mut car) = Guarded::of(&mut cars[place]) {
                let verdict = looks.verdict(lane);
                has_broken |= verdict.broken.is_finite();
                car.act_on(&verdict, time, journal);
            }
        }
        looks.clear();
        has_broken
    }
}

/// Each guard looks at every sample, and at once when it has a new vehicle to watch.
pub fn set_ceilings(shared: &mut Shared, cars: &mut [Car], batch: &mut Batch) {
    let Shared { plan, clock, tracks, faults, journal, airwaves, .. } = shared;
    let scope = Scope { plan, clock, tracks, faults, senses: plan.senses() };
    for place in 0..cars.len() {
        let (earlier, rest) = cars.split_at_mut(place);
        let Some(mut car) = Guarded::of(&mut rest[0]) else { continue };
        if !car.watch() && !clock.samples {
            continue;
        }
        if !faults.is_empty() || car.guard.is_misled {
            car.note_premises(&scope, car.is_on, journal);
        }
        let own = car.feel(&scope);
        if !batch.looks.has_room_for(&own) {
            airwaves.has_warning |= batch.finish(earlier, clock.time, journal);
        }
        batch.looks.add(&own, &car.duties());
        if car.is_on {
            car.look_ahead(&scope, &own, batch);
        } else {
            car.guard.horizon = Filter::NEW;
        }
        batch.places.push(place);
    }
    if !batch.places.is_empty() {
        airwaves.has_warning |= batch.finish(cars, clock.time, journal);
    }
}
