//! What one plot holds, whether it is then drawn on a screen or on paper.

use super::history::{History, SPEED, VIRTUAL_ERROR};
use super::palette::{self, Rgb};
use crate::history::channels_of;
use headway_certificate::Verdict;
use headway_model::grade::interpolate;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::actor::Who;
use headway_scene::presentation::{Plot, Style};
use std::collections::BTreeMap;
use std::ops::Range;

const TRUE_POINTS: u32 = 200;

pub struct Curve {
    pub vehicle: usize,
    /// False for a plot's second signal.
    pub main: bool,
    pub points: Vec<[f64; 2]>,
    /// At each point, in a plot that is coloured by speed.
    pub speeds: Vec<f64>,
}

/// How many vehicles' lines a plot can hold and still be read.
pub const MOST_LINES: usize = 8;

/// The colour of a vehicle's line: the one that it is given, or else its own, or if there are too
/// many for that, one that tells its place.
pub fn line_colour(scene: &Scene, history: &History, vehicle: usize) -> Rgb {
    if let Some(colour) = history.tag_of(scene, vehicle).colour {
        return colour.0;
    }
    let platoon =
        scene.platoons.iter().enumerate().find(|(_, platoon)| platoon.members.contains(&vehicle));
    match platoon.filter(|_| scene.vehicles.len() > 2 * MOST_LINES) {
        Some((index, platoon)) => palette::along_string(
            index,
            (vehicle - platoon.members.start) as f64 / platoon.members.len() as f64,
        ),
        None => palette::vehicle(vehicle),
    }
}

impl Curve {
    /// A line of the plot, with its speeds if the plot is coloured by them.
    fn new(
        plot: Plot,
        vehicle: usize,
        main: bool,
        mut points: Vec<[f64; 2]>,
        speed: &[(f64, f64)],
    ) -> Self {
        let speeds = points
            .iter()
            .filter(|_| !speed.is_empty())
            .map(|point| interpolate(speed, point[0]))
            .collect();
        if plot == Plot::SpeedMap {
            points.iter_mut().for_each(|point| point[1] = vehicle as f64);
        }
        Self { vehicle, main, points, speeds }
    }

    /// Its stretches of one colour each, which join up.
    pub fn by_speed(&self, speeds: &Range<f64>) -> Vec<(Rgb, &[[f64; 2]])> {
        let colours: Vec<Rgb> = self
            .speeds
            .windows(2)
            .map(|pair| palette::speed(0.5 * (pair[0] + pair[1]), speeds))
            .collect();
        let mut end = 0;
        let stretch = |alike: &[Rgb]| {
            end += alike.len();
            (alike[0], &self.points[end - alike.len()..=end])
        };
        colours.chunk_by(|a, b| a == b).map(stretch).collect()
    }
}

/// The certified band of a spacing error.
pub struct Band {
    pub middle: Vec<[f64; 2]>,
    pub half_width: f64,
}

/// A value that the curves should not cross.
pub struct Limit {
    pub value: f64,
    pub name: &'static str,
}

pub struct Chart {
    pub plot: Plot,
    pub style: Style,
    pub curves: Vec<Curve>,
    /// The label and the colour of each vehicle that was asked for.
    pub key: BTreeMap<usize, (String, Rgb)>,
    pub bands: Vec<Band>,
    pub limit: Option<Limit>,
}

/// What a plot of estimates should show. `None` if a change of it is set off by a position, and so
/// has no known time.
fn true_value(
    plot: Plot,
    scene: &Scene,
    vehicle: usize,
    times: &Range<f64>,
) -> Option<Vec<[f64; 2]>> {
    let choose = |tau: Option<f64>, efficiency: Option<f64>| match plot {
        Plot::LagEstimate => tau,
        Plot::EfficiencyEstimate => efficiency,
        _ => None,
    };
    let engine = scene.vehicles.get(vehicle)?.engine;
    let mut steps = vec![[0.0, choose(Some(engine.tau), Some(engine.efficiency))?]];
    for event in
        scene.events.iter().filter(|event| event.action.subject() == Some(Who::first(vehicle)))
    {
        if let Action::Engine { tau, efficiency, .. } = event.action
            && let Some(value) = choose(tau, efficiency)
        {
            steps.push([event.time?, value]);
        }
    }
    steps.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let at = |time: f64| steps[steps.partition_point(|step| step[0] <= time).max(1) - 1][1];
    let even = (0..=TRUE_POINTS)
        .map(|i| times.start + (times.end - times.start) * f64::from(i) / f64::from(TRUE_POINTS));
    Some(even.map(|time| [time, at(time)]).collect())
}

impl Chart {
    pub fn new(
        plot: Plot,
        history: &History,
        scene: &Scene,
        verdict: &Verdict,
        vehicles: &[usize],
        times: &Range<f64>,
        points: usize,
    ) -> Self {
        let (mut curves, mut bands) = (Vec::new(), Vec::<Band>::new());
        for &vehicle in vehicles {
            let speed = plot
                .is_coloured_by_speed()
                .then(|| history.lines(vehicle, SPEED, times, points).concat());
            let speed: Vec<(f64, f64)> = speed.into_iter().flatten().map(Into::into).collect();
            for (place, channel) in channels_of(plot).iter().enumerate() {
                let lines = history.lines(vehicle, *channel, times, points);
                curves.extend(
                    lines
                        .into_iter()
                        .map(|points| Curve::new(plot, vehicle, place == 0, points, &speed)),
                );
            }
            if curves.last().is_some_and(|curve: &Curve| curve.vehicle == vehicle) {
                curves.extend(
                    true_value(plot, scene, vehicle, times)
                        .map(|points| Curve::new(plot, vehicle, false, points, &[])),
                );
            }
            let car = verdict
                .cars
                .binary_search_by_key(&vehicle, |car| car.vehicle)
                .ok()
                .map(|index| &verdict.cars[index]);
            if let Some(half_width) = car
                .and_then(|car| car.bound)
                .filter(|_| plot == Plot::SpacingError && verdict.bounds_apply)
            {
                let middle = history.lines(vehicle, VIRTUAL_ERROR, times, points / 2).concat();
                // After an even start every band is about zero, and one of each width is enough.
                let level = |middle: &[[f64; 2]]| middle.iter().all(|point| point[1].abs() < 1e-3);
                if !(level(&middle)
                    && bands
                        .iter()
                        .any(|band| band.half_width == half_width && level(&band.middle)))
                {
                    bands.push(Band { middle, half_width });
                }
            }
        }
        let limit = match plot {
            Plot::Gap => Some(Limit { value: 0.0, name: "contact" }),
            Plot::TrackingError => Some(Limit { value: scene.file.design.c, name: "limit" }),
            _ => None,
        };
        let entry = |vehicle: usize| {
            (history.label_of(scene, vehicle), line_colour(scene, history, vehicle))
        };
        let key = vehicles.iter().map(|vehicle| (*vehicle, entry(*vehicle))).collect();
        let style = scene.file.style;
        if plot == Plot::Speed {
            for point in curves.iter_mut().flat_map(|curve| &mut curve.points) {
                point[1] = style.speed(point[1]);
            }
        }
        Self { plot, style, curves, key, bands, limit }
    }

    /// A range that holds everything in the charts, with a margin.
    pub fn value_range<'a>(charts: impl IntoIterator<Item = &'a Self>) -> Range<f64> {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut include = |value: f64, reach: f64| {
            (low, high) = (low.min(value - reach), high.max(value + reach))
        };
        for chart in charts {
            chart
                .curves
                .iter()
                .flat_map(|curve| &curve.points)
                .for_each(|point| include(point[1], 0.0));
            chart.bands.iter().for_each(|band| {
                band.middle.iter().for_each(|point| include(point[1], 1.2 * band.half_width))
            });
            chart.limit.iter().for_each(|limit| include(limit.value, 0.0));
        }
        let margin = 0.08 * (high - low).max(0.1);
        if low <= high { low - margin..high + margin } else { -1.0..1.0 }
    }

    /// The value at `time` of `vehicle`, or of the first vehicle that has one.
    pub fn read(&self, vehicle: usize, time: f64) -> Option<(usize, f64)> {
        let covers = |curve: &&Curve| {
            curve.main
                && curve.points[0][0] <= time + 1e-3
                && time <= curve.points[curve.points.len() - 1][0] + 1e-3
        };
        let curve =
            self.curves.iter().filter(covers).min_by_key(|curve| curve.vehicle != vehicle)?;
        let mut points: Vec<(f64, f64)> =
            curve.points.iter().map(|point| (point[0], point[1])).collect();
        if self.plot == Plot::SpeedMap {
            points
                .iter_mut()
                .zip(&curve.speeds)
                .for_each(|(point, speed)| point.1 = self.style.speed(*speed));
        }
        Some((curve.vehicle, interpolate(&points, time)))
    }
}
