//! Flow, density and speed on a short stretch of road, by Edie's definitions: the distance
//! travelled and the time spent there, each over the stretch's length times the period. They hold
//! in a standing queue too.

use crate::plugin::Builder;
use crate::schedule::{Step, due, is_finished};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::lane::Lane;
use crate::world::roster::ByNumber;
use crate::world::vehicle::{Body, Plant};
use bevy_ecs::prelude::*;
use headway_model::time::{INSTANT, rounded_time};
use headway_road::Route;
use headway_scene::itinerary::DetectorPlace;
use headway_scene::plan::Plan;
use serde::{Deserialize, Serialize};

pub fn plugin(app: &mut Builder) {
    app.keep(Detectors::new);
    if !app.plan.detector_places.is_empty() {
        app.add(Step::WatchDetectors, due::always, watch);
        app.add(Step::CloseDetectors, due::at_end, close_last_period.run_if(is_finished));
    }
}

/// One row of `detectors.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// The end of its period.
    pub time: f64,
    pub detector: usize,
    pub position: f64,
    pub lanes: usize,
    /// How many vehicles passed its middle.
    pub count: u64,
    /// Vehicles an hour and vehicles a kilometre, for each lane.
    pub flow: f64,
    pub density: f64,
    pub speed: Option<f64>,
    /// The same of each lane by itself, from the outermost inwards.
    #[serde(skip)]
    pub by_lane: Vec<LaneReading>,
}

/// With its detector's time and position, one row of `detector_lanes.csv`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LaneReading {
    pub lane: i32,
    pub count: u64,
    pub flow: f64,
    pub density: f64,
    pub speed: Option<f64>,
}

/// A detector's reading over the whole run.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DetectorSummary {
    #[serde(flatten)]
    pub overall: Reading,
    /// The greatest flow of any whole period.
    pub max_flow: Option<f64>,
    pub by_lane: Vec<LaneReading>,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    count: u64,
    /// Along lane 0, and along the vehicles' own lanes.
    distance: f64,
    driven: f64,
    time_spent: f64,
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.distance += other.distance;
        self.driven += other.driven;
        self.time_spent += other.time_spent;
    }

    /// Over an `area` of road and time, m s.
    fn reading(self, lane: i32, area: f64) -> LaneReading {
        let stretch = if self.distance > 0.0 { self.driven / self.distance } else { 1.0 };
        LaneReading {
            lane,
            count: self.count,
            flow: 3600.0 * self.distance / area,
            density: 1000.0 * self.time_spent / area / stretch,
            speed: (self.time_spent > 0.0).then(|| self.driven / self.time_spent),
        }
    }
}

#[derive(Clone)]
struct Detector {
    /// The lanes that are open where it lies, and the sums of each.
    lanes: Vec<i32>,
    present: Vec<Sums>,
    overall: Vec<Sums>,
    max_flow: Option<f64>,
}

impl Detector {
    fn new(route: &Route, place: &DetectorPlace) -> Self {
        let mut lanes = place.ramp.clone();
        if lanes.is_empty() {
            lanes.extend(route.lanes_at(place.position).map(|run| run.lane));
        }
        lanes.sort_unstable();
        if lanes.is_empty() {
            lanes.push(0);
        }
        let sums = vec![Sums::default(); lanes.len()];
        Self { lanes, present: sums.clone(), overall: sums, max_flow: None }
    }

    /// A vehicle that is in none of its lanes counts for the nearest.
    fn add(&mut self, lane: i32, sums: Sums) {
        let place = (0..self.lanes.len()).min_by_key(|place| self.lanes[*place].abs_diff(lane));
        self.present[place.unwrap_or(0)].add(sums);
        self.overall[place.unwrap_or(0)].add(sums);
    }
}

/// A vehicle when it was last looked at.
#[derive(Clone, Copy)]
struct Seen {
    trip: u32,
    way: usize,
    position: f64,
    odometer: f64,
}

#[derive(Resource, Clone)]
pub struct Detectors {
    all: Vec<Detector>,
    /// When the present period began, and how many came before it.
    since: f64,
    periods: u64,
    /// Each vehicle when last looked at, and the time of that.
    seen: Vec<Option<Seen>>,
    seen_at: f64,
    /// The readings that the latest tick completed.
    pub fresh: Vec<Reading>,
}

fn reading(
    plan: &Plan,
    detector: usize,
    (lanes, sums): (&[i32], &[Sums]),
    [from, until]: [f64; 2],
) -> Reading {
    let area = (plan.detectors.length * (until - from)).max(1e-9);
    let mut total = Sums::default();
    for own in sums {
        total.add(*own);
    }
    let LaneReading { count, flow, density, speed, .. } =
        total.reading(0, area * lanes.len() as f64);
    Reading {
        time: rounded_time(until),
        detector,
        position: plan.detector_places[detector].position,
        lanes: lanes.len(),
        count,
        flow,
        density,
        speed,
        by_lane: lanes.iter().zip(sums).map(|(lane, sums)| sums.reading(*lane, area)).collect(),
    }
}

impl Detectors {
    pub fn new(plan: &Plan) -> Self {
        Self {
            all: plan
                .detector_places
                .iter()
                .map(|place| Detector::new(plan.way(place.way), place))
                .collect(),
            since: 0.0,
            periods: 0,
            seen: Vec::new(),
            seen_at: 0.0,
            fresh: Vec::new(),
        }
    }

    pub fn summary(&self, plan: &Plan, time: f64) -> Vec<DetectorSummary> {
        let summary = |(index, detector): (usize, &Detector)| {
            let overall = reading(plan, index, (&detector.lanes, &detector.overall), [0.0, time]);
            DetectorSummary {
                by_lane: overall.by_lane.clone(),
                overall,
                max_flow: detector.max_flow,
            }
        };
        self.all.iter().enumerate().map(summary).collect()
    }

    fn close_period(&mut self, plan: &Plan, time: f64, whole: bool) {
        for (index, detector) in self.all.iter_mut().enumerate() {
            let reading =
                reading(plan, index, (&detector.lanes, &detector.present), [self.since, time]);
            detector.present.fill(Sums::default());
            if whole && Some(reading.flow) > detector.max_flow {
                detector.max_flow = Some(reading.flow);
            }
            self.fresh.push(reading);
        }
        self.since = time;
        self.periods += 1;
    }
}

pub fn watch(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut detectors: ResMut<Detectors>,
    mut journal: ResMut<Journal>,
    vehicles: ByNumber<(&'static Body, &'static Plant, &'static Lane)>,
) {
    let spec = &plan.detectors;
    if clock.starts_tick {
        detectors.fresh.clear();
    }
    if !clock.moves_all {
        return;
    }
    let (detectors, half) = (&mut *detectors, 0.5 * spec.length);
    let span = clock.end() - std::mem::replace(&mut detectors.seen_at, clock.end());
    detectors.seen.resize(vehicles.count(), None);
    for (number, seen) in detectors.seen.iter_mut().enumerate() {
        let (body, plant, lane) = vehicles.get(number);
        let (way, odometer) = (lane.site.way, plant.motion.position);
        let (route, end) = (plan.way(way), lane.unwrapped(odometer));
        let before = seen.replace(Seen { trip: body.trip, way, position: end, odometer });
        let before = before.filter(|before| before.trip == body.trip);
        let driven = before.map_or(plant.motion.speed * span, |before| odometer - before.odometer);
        let start = before
            .filter(|before| before.way == way)
            .map_or(end - driven, |before| before.position);
        for (place, detector) in plan.detector_places.iter().zip(&mut detectors.all) {
            if place.way != way || !body.present {
                continue;
            }
            let at = place.position;
            let laps = route.lap().map_or([0.0; 2], |length| {
                [start, end].map(|place| ((place - at) / length).round() * length)
            });
            // On a ring a vehicle can leave the stretch and enter it again within one slice.
            for lap in
                [Some(laps[0]), (laps[1] != laps[0]).then_some(laps[1])].into_iter().flatten()
            {
                let (from, to) = (start - at - lap, end - at - lap);
                if to < -half || from >= half {
                    continue;
                }
                let run = route.run_at(lane.nearest(), start);
                let is_apart =
                    run.is_some_and(|run| !run.alongside.contains(&route.wrapped(start)));
                let is_watched = if place.ramp.is_empty() {
                    !is_apart
                } else {
                    place.ramp.contains(&lane.nearest())
                };
                if !is_watched {
                    continue;
                }
                let distance = to.min(half) - from.max(-half);
                let share = if to > from { distance / (to - from) } else { 1.0 };
                let count = u64::from(from < 0.0 && to >= 0.0);
                detector.add(
                    lane.nearest(),
                    Sums { count, distance, driven: driven * share, time_spent: span * share },
                );
            }
        }
    }
    let whole = clock.end() + INSTANT >= (detectors.periods + 1) as f64 * spec.period;
    if clock.ends_tick && whole {
        detectors.close_period(&plan, clock.end(), true);
        journal.has_rows = true;
    }
}

fn close_last_period(world: &mut World) {
    let (plan, time) = (Plan::clone(world.resource::<Setup>()), world.resource::<Clock>().time);
    let mut detectors = world.resource_mut::<Detectors>();
    if detectors.since < time {
        detectors.close_period(&plan, time, false);
    }
}
