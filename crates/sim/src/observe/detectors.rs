//! Flow, density and speed on a short stretch of road, by Edie's definitions: the distance
//! travelled and the time spent there, each over the stretch's length times the period. They hold
//! in a standing queue too.

use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::lane::Lane;
use crate::world::roster::ByNumber;
use crate::world::vehicle::{Body, Plant};
use bevy_ecs::prelude::*;
use headway_model::time::{INSTANT, rounded_time};
use headway_scene::plan::Plan;
use serde::{Deserialize, Serialize};

pub fn plugin(app: &mut Builder) {
    app.keep(Detectors::new);
    if !app.plan.detectors.at.is_empty() {
        app.add(Step::MeasureTraffic, watch);
        app.at_end(close_last_period);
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
}

/// A detector's reading over the whole run.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DetectorSummary {
    #[serde(flatten)]
    pub overall: Reading,
    /// The greatest flow of any whole period.
    pub max_flow: Option<f64>,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    count: u64,
    distance: f64,
    time_spent: f64,
}

#[derive(Clone, Default)]
struct Detector {
    present: Sums,
    overall: Sums,
    max_flow: Option<f64>,
}

#[derive(Resource, Clone)]
pub struct Detectors {
    all: Vec<Detector>,
    /// When the present period began, and how many came before it.
    since: f64,
    periods: u64,
    /// Each vehicle's trip and position when last looked at, and the time of that.
    seen: Vec<Option<(u32, f64)>>,
    seen_at: f64,
    /// The readings that the latest tick completed.
    pub fresh: Vec<Reading>,
}

fn reading(plan: &Plan, detector: usize, sums: Sums, [from, until]: [f64; 2]) -> Reading {
    let position = plan.detectors.at[detector];
    let lanes = plan.road.lanes_at(position).count().max(1);
    let area = (plan.detectors.length * (until - from) * lanes as f64).max(1e-9);
    Reading {
        time: rounded_time(until),
        detector,
        position,
        lanes,
        count: sums.count,
        flow: 3600.0 * sums.distance / area,
        density: 1000.0 * sums.time_spent / area,
        speed: (sums.time_spent > 0.0).then(|| sums.distance / sums.time_spent),
    }
}

impl Detectors {
    pub fn new(plan: &Plan) -> Self {
        Self {
            all: vec![Detector::default(); plan.detectors.at.len()],
            since: 0.0,
            periods: 0,
            seen: Vec::new(),
            seen_at: 0.0,
            fresh: Vec::new(),
        }
    }

    pub fn summary(&self, plan: &Plan, time: f64) -> Vec<DetectorSummary> {
        let summary = |(index, detector): (usize, &Detector)| DetectorSummary {
            overall: reading(plan, index, detector.overall, [0.0, time]),
            max_flow: detector.max_flow,
        };
        self.all.iter().enumerate().map(summary).collect()
    }

    fn close_period(&mut self, plan: &Plan, time: f64, whole: bool) {
        for (index, detector) in self.all.iter_mut().enumerate() {
            let reading =
                reading(plan, index, std::mem::take(&mut detector.present), [self.since, time]);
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
    vehicles: ByNumber<(&'static Body, &'static Plant, &'static Lane)>,
) {
    let (spec, route) = (&plan.detectors, &*plan.road);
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
        let end = plant.motion.position;
        let before = seen.replace((body.trip, end)).filter(|before| before.0 == body.trip);
        let start = before.map_or(end - plant.motion.speed * span, |before| before.1);
        for (at, detector) in spec.at.iter().zip(&mut detectors.all) {
            let laps = route.ring().map_or([0.0; 2], |length| {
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
                let on_ramp = route
                    .run_at(lane.nearest(), start)
                    .is_some_and(|run| !run.alongside.contains(&start));
                let distance = to.min(half) - from.max(-half);
                for sums in [&mut detector.present, &mut detector.overall]
                    .into_iter()
                    .filter(|_| body.present && !on_ramp)
                {
                    sums.count += u64::from(from < 0.0 && to >= 0.0);
                    sums.distance += distance;
                    sums.time_spent += span * if to > from { distance / (to - from) } else { 1.0 };
                }
            }
        }
    }
    let whole = clock.end() + INSTANT >= (detectors.periods + 1) as f64 * spec.period;
    if clock.ends_tick && whole {
        detectors.close_period(&plan, clock.end(), true);
    }
}

fn close_last_period(world: &mut World) {
    let (plan, time) = (Plan::clone(world.resource::<Setup>()), world.resource::<Clock>().time);
    let mut detectors = world.resource_mut::<Detectors>();
    if detectors.since < time {
        detectors.close_period(&plan, time, false);
    }
}
