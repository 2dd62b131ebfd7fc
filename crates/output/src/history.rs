//! A run's signals in bounded memory, for plots. Time is cut into buckets, and each keeps its two
//! extremes, so no peak is lost however long the run.

use super::rows::{Column, TRAJECTORY};
use super::trips;
use headway_scene::Scene;
use headway_scene::actor::Tag;
use headway_scene::presentation::Plot;
use headway_scene::preset::Preset;
use headway_simulation::VehicleState;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

/// The columns of `trajectory.csv` that are kept.
pub const CHANNELS: [&str; 17] = [
    "gap",
    "speed",
    "accel",
    "u_command",
    "spacing_error",
    "tracking_error",
    "gain_e",
    "gain_v",
    "gain_a",
    "gain_u",
    "position",
    "virtual_spacing_error",
    "wheel_power",
    "tau_estimate",
    "efficiency_estimate",
    "promise",
    "needed_gap",
];
pub const VIRTUAL_ERROR: usize = 11;
const POWER: usize = 12;
pub const SPEED: usize = 1;
/// Of a longer string, an even spread of this many vehicles is kept.
const MOST_VEHICLES: usize = 512;
const MAX_BUCKETS: usize = 8000;
/// Buckets over all vehicles and channels, at 16 bytes each.
const BUDGET: usize = 4_000_000;

/// A vehicle's value in each of the [`CHANNELS`], in the unit of its plot.
pub fn channel_values(car: &VehicleState) -> [Option<f64>; CHANNELS.len()] {
    static COLUMNS: LazyLock<[&Column; CHANNELS.len()]> = LazyLock::new(|| {
        CHANNELS.map(|name| {
            TRAJECTORY.iter().find(|column| column.name == name).expect("channels are columns")
        })
    });
    let mut values = COLUMNS.map(|column| (column.value)(car));
    values[POWER] = values[POWER].map(|watts| watts / 1000.0);
    values
}

/// Cones come by the dozen and only stand there. A log does not say what a thing is, but only how
/// long.
pub fn is_plotted(car: &VehicleState) -> bool {
    car.speed != 0.0 || car.length != Preset::Cone.size().0
}

/// A plot's channels, the main one first.
pub fn channels_of(plot: Plot) -> &'static [usize] {
    match plot {
        Plot::Gap => &[0],
        Plot::Speed | Plot::SpeedMap => &[SPEED],
        Plot::Accel => &[2],
        Plot::Command => &[3],
        Plot::SpacingError => &[4],
        Plot::TrackingError => &[5],
        Plot::Gains => &[9, 8],
        Plot::SpaceTime => &[10],
        Plot::Power => &[POWER],
        Plot::LagEstimate => &[13],
        Plot::EfficiencyEstimate => &[14],
        Plot::Promise => &[15],
        Plot::NeededGap => &[16],
    }
}

/// The lowest and the highest value in a stretch of time, each as (time, value). NaN if there was
/// none.
#[derive(Clone, Copy)]
struct Extremes([[f32; 2]; 2]);

impl Extremes {
    const NONE: Self = Self([[f32::NAN; 2]; 2]);

    fn include(&mut self, other: Self) {
        let ([low, high], [other_low, other_high]) = (&mut self.0, other.0);
        if other_low[1] < low[1] || low[1].is_nan() {
            *low = other_low;
        }
        if other_high[1] >= high[1] || high[1].is_nan() {
            *high = other_high;
        }
    }
}

pub struct History {
    /// Seconds to a bucket.
    bucket: f64,
    /// A longer time with no value is a break in the signal, s.
    longest_hole: f64,
    /// How many vehicles the scene lists, the step between those that are kept, and others to keep.
    listed: usize,
    step: usize,
    wanted: Vec<usize>,
    /// The lowest and the highest speed of any vehicle.
    speeds: Range<f64>,
    /// Of the actors that the scene does not list, by their numbers.
    pub tags: BTreeMap<usize, Tag>,
    /// By vehicle, then by channel.
    series: BTreeMap<usize, [Vec<Extremes>; CHANNELS.len()]>,
}

/// At most `most` of `vehicles`, evenly spread from the first to the last.
pub fn spread(vehicles: &[usize], most: usize) -> Vec<usize> {
    if vehicles.len() <= most {
        return vehicles.into();
    }
    (0..most)
        .map(|place| vehicles[(place * (vehicles.len() - 1) + (most - 1) / 2) / (most - 1)])
        .collect()
}

impl History {
    /// `sample` is the time from one value to the next.
    pub fn new(duration: f64, vehicles: usize, sample: f64) -> Self {
        let buckets =
            (BUDGET / (vehicles.clamp(1, MOST_VEHICLES) * CHANNELS.len())).min(MAX_BUCKETS);
        Self {
            bucket: (duration / buckets as f64).max(0.02),
            longest_hole: 1.5 * sample,
            listed: vehicles,
            step: vehicles.div_ceil(MOST_VEHICLES).max(1),
            wanted: Vec::new(),
            speeds: f64::INFINITY..f64::NEG_INFINITY,
            tags: BTreeMap::new(),
            series: BTreeMap::new(),
        }
    }

    /// Keeps these vehicles too, however long the string.
    pub fn keeping(self, wanted: &[usize]) -> Self {
        Self { wanted: wanted.into(), ..self }
    }

    pub fn tag_of(&self, scene: &Scene, vehicle: usize) -> Tag {
        let listed = scene.vehicles.get(vehicle).map(|setup| setup.tag);
        listed.or(self.tags.get(&vehicle).copied()).unwrap_or_default()
    }

    /// A vehicle's name, or else its number.
    pub fn label_of(&self, scene: &Scene, vehicle: usize) -> String {
        let name = self.tag_of(scene, vehicle).name;
        match scene.vehicles.get(vehicle) {
            Some(listed) => scene.file.style.label(name, listed.look, vehicle),
            None => name.map_or(vehicle.to_string(), |name| name.to_string()),
        }
    }

    /// Takes the names and the colours that a stored run's actors had.
    pub fn read_tags(&mut self, folder: &Path) {
        let firsts = trips::looks(folder).into_iter().filter(|(id, _)| id.0 == id.number() as u64);
        self.tags.extend(firsts.map(|(id, (tag, _))| (id.number(), tag)));
    }

    /// Takes note that values can be `sample` seconds apart with no break between them.
    pub fn allow_holes(&mut self, sample: f64) {
        self.longest_hole = self.longest_hole.max(1.5 * sample);
    }

    /// The numbers of the vehicles that it holds, in order.
    pub fn vehicles(&self) -> impl Iterator<Item = usize> {
        self.series.keys().copied()
    }

    /// Whole numbers of m/s between which every speed lies. The lower half's colours are those of a
    /// jam, so a run that never slows to half its top speed keeps to the upper half.
    pub fn speeds(&self) -> Range<f64> {
        if self.speeds.start > self.speeds.end {
            return 0.0..1.0;
        }
        let low = (self.speeds.start + 0.01).floor();
        let high = (self.speeds.end - 0.01).ceil().max(low + 1.0);
        (2.0 * low - high).max(low.min(0.0))..high
    }

    fn keeps(&self, vehicle: usize) -> bool {
        let in_spread = vehicle.is_multiple_of(self.step) || vehicle + 1 >= self.listed;
        let has_room = self.series.len() < 2 * MOST_VEHICLES || self.series.contains_key(&vehicle);
        (in_spread && has_room) || self.wanted.contains(&vehicle)
    }

    pub fn add(&mut self, time: f64, vehicle: usize, values: [Option<f64>; CHANNELS.len()]) {
        if let Some(speed) = values[SPEED] {
            self.speeds = self.speeds.start.min(speed)..self.speeds.end.max(speed);
        }
        if !self.keeps(vehicle) {
            return;
        }
        let index = (time / self.bucket) as usize;
        for (series, value) in self.series.entry(vehicle).or_default().iter_mut().zip(values) {
            let Some(value) = value else { continue };
            if series.len() <= index {
                series.resize(index + 1, Extremes::NONE);
            }
            series[index].include(Extremes([[time as f32, value as f32]; 2]));
        }
    }

    /// The start of the bucket that holds `time`.
    pub fn bucket_start(&self, time: f64) -> f64 {
        (time / self.bucket).floor() * self.bucket
    }

    /// Forgets the bucket that holds `time`, and all after it.
    pub fn forget_from(&mut self, time: f64) {
        self.series
            .values_mut()
            .flatten()
            .for_each(|series| series.truncate((time / self.bucket) as usize));
    }

    /// The signal over `times` in about `points` points, as one line for each stretch in which it
    /// has values.
    pub fn lines(
        &self,
        vehicle: usize,
        channel: usize,
        times: &Range<f64>,
        points: usize,
    ) -> Vec<Vec<[f64; 2]>> {
        let series = self.series.get(&vehicle).map_or(&[][..], |channels| &channels[channel]);
        let (first, last) =
            ((times.start / self.bucket) as usize, (times.end / self.bucket) as usize + 1);
        let group = (2 * (last - first)).div_ceil(points.max(2)).max(1);
        // Groups start at fixed places, so that a line does not shimmer as its window moves.
        let buckets = &series[(first / group * group).min(series.len())..last.min(series.len())];
        let (mut lines, mut empty) = (vec![Vec::<[f64; 2]>::new()], 0);
        for buckets in buckets.chunks(group) {
            let mut extremes = Extremes::NONE;
            buckets.iter().for_each(|bucket| extremes.include(*bucket));
            let [a, b] = extremes.0.map(|point| point.map(f64::from));
            if a[1].is_nan() {
                empty += group;
                continue;
            }
            if std::mem::take(&mut empty) as f64 * self.bucket > self.longest_hole {
                lines.push(Vec::new());
            }
            let ordered = if a[0] <= b[0] { [a, b] } else { [b, a] };
            lines
                .last_mut()
                .into_iter()
                .for_each(|line| line.extend(&ordered[usize::from(a[0] == b[0])..]));
        }
        lines.retain(|line| !line.is_empty());
        lines
    }
}
