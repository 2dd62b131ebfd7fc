//! The ways to read a table's coordinates, and how far each makes a vehicle advance.

use crate::logged::{Logged, Point, is_known, quantile, size};
use crate::units::FOOT;
use std::fmt::{self, Display, Formatter};

/// The earth of WGS 84: its radius at the equator in metres, and its eccentricity squared.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY: f64 = 6.694_379_990_14e-3;
/// Advance is measured over stretches at least this long in metres, so that noise is small beside
/// it, and over no more than so many.
const STRETCH: f64 = 15.0;
const MOST_STRETCHES: usize = 4000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    Position,
    Distance,
    Map,
}

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    /// So many times what it was read in.
    Times(f64, &'static str),
    Degrees,
    /// With the latitude first.
    SwappedDegrees,
    Radians,
    /// So many degrees each.
    PartsOfDegrees(f64, &'static str),
    /// As NMEA writes them: 4807.5 is 48° 7.5′.
    DegreesAndMinutes,
}

#[derive(Clone, Copy)]
pub struct Reading {
    pub signal: Signal,
    unit: Unit,
}

#[derive(Clone, Copy)]
pub struct Advance {
    /// Metres between places for each metre driven at the speeds.
    pub ratio: f64,
    /// Whether it is much the same throughout.
    pub is_steady: bool,
}

impl Advance {
    pub fn is_right(self) -> bool {
        (self.ratio - 1.0).abs() < 0.05
    }
}

/// East and north of `origin` in metres, on the plane that touches the earth there. Both are in
/// radians, longitude first.
fn flattened(fix: Point, origin: Point) -> Point {
    let from_centre = |latitude: f64| {
        let (sine, cosine) = libm::sincos(latitude);
        let radius = RADIUS / (1.0 - ECCENTRICITY * sine * sine).sqrt();
        (radius * cosine, radius * (1.0 - ECCENTRICITY) * sine)
    };
    let ((out, up), (origin_out, origin_up)) = (from_centre(fix.im), from_centre(origin.im));
    let ((turn_sine, turn_cosine), (sine, cosine)) =
        (libm::sincos(fix.re - origin.re), libm::sincos(origin.im));
    Point::new(out * turn_sine, (up - origin_up) * cosine - (out * turn_cosine - origin_out) * sine)
}

impl Reading {
    pub const DEGREES: Self = Self { signal: Signal::Map, unit: Unit::Degrees };
    pub const DEGREES_AND_MINUTES: Self =
        Self { signal: Signal::Map, unit: Unit::DegreesAndMinutes };

    pub fn plain(signal: Signal) -> Self {
        Self { signal, unit: Unit::Times(1.0, "metres") }
    }

    pub fn is_on_globe(self) -> bool {
        !matches!(self.unit, Unit::Times(..))
    }

    /// What else the same columns could be.
    pub fn others(self) -> impl Iterator<Item = Self> {
        let lengths = [
            (1.0, "metres"),
            (FOOT, "feet"),
            (1.0 / FOOT, "metres"),
            (1000.0, "kilometres"),
            (5280.0, "miles"),
            (0.01, "centimetres"),
        ];
        let angles = [Unit::Degrees, Unit::Radians, Unit::SwappedDegrees]
            .into_iter()
            .filter(move |_| self.signal == Signal::Map);
        let receivers = [
            Unit::DegreesAndMinutes,
            Unit::PartsOfDegrees(1e-7, "ten millionths of a degree"),
            Unit::PartsOfDegrees(1e-6, "millionths of a degree"),
            Unit::PartsOfDegrees(1.0 / 60.0, "minutes of arc"),
        ];
        let units = receivers.into_iter().filter(move |_| self.is_on_globe());
        let units = units.chain(lengths.map(|(size, name)| Unit::Times(size, name))).chain(angles);
        units.filter(move |unit| *unit != self.unit).map(move |unit| Self { unit, ..self })
    }

    fn written(self, vehicle: &Logged, at: usize) -> Option<Point> {
        let along = |values: &[f64]| values.get(at).map(|value| Point::new(*value, 0.0));
        match self.signal {
            Signal::Position => along(&vehicle.positions),
            Signal::Distance => along(&vehicle.distances),
            Signal::Map => vehicle.map.get(at).copied(),
        }
    }

    /// In metres, or on the globe in radians.
    fn converted(self, vehicle: &Logged, at: usize) -> Point {
        let unknown = Point::new(f64::NAN, f64::NAN);
        let Point { re, im } = self.written(vehicle, at).unwrap_or(unknown);
        let point = match self.unit {
            Unit::Times(size, _) => Point::new(re, im) * size,
            Unit::Degrees => Point::new(re.to_radians(), im.to_radians()),
            Unit::SwappedDegrees => Point::new(im.to_radians(), re.to_radians()),
            Unit::Radians => Point::new(re, im),
            Unit::PartsOfDegrees(size, _) => Point::new(re, im) * size.to_radians(),
            Unit::DegreesAndMinutes => {
                let angle = |written: f64| {
                    ((written / 100.0).trunc() + written % 100.0 / 60.0).to_radians()
                };
                Point::new(angle(re), angle(im))
            }
        };
        let [far_x, far_y] = if self.is_on_globe() {
            [std::f64::consts::TAU, std::f64::consts::FRAC_PI_2]
        } else {
            [1e10; 2]
        };
        if point.re.abs() <= far_x && point.im.abs() <= far_y { point } else { unknown }
    }

    /// A fix around which to flatten the globe, if the places are on it.
    pub fn origin<'a>(self, mut vehicles: impl Iterator<Item = &'a Logged>) -> Option<Point> {
        let middle = |vehicle: &Logged| {
            let count = vehicle.times.len();
            (count / 2..count)
                .chain(0..count / 2)
                .map(|at| self.converted(vehicle, at))
                .find(|fix| is_known(*fix))
        };
        self.is_on_globe().then(|| vehicles.find_map(middle)).flatten()
    }

    /// In metres.
    pub fn place(self, vehicle: &Logged, at: usize, origin: Option<Point>) -> Point {
        let point = self.converted(vehicle, at);
        origin.filter(|_| self.is_on_globe()).map_or(point, |origin| flattened(point, origin))
    }

    /// `None` if the vehicles do not drive far enough to tell.
    pub fn advance<'a>(self, vehicles: impl Iterator<Item = &'a Logged>) -> Option<Advance> {
        let mut ratios = Vec::new();
        for vehicle in vehicles.filter(|vehicle| !vehicle.speeds.is_empty()) {
            let (times, speeds, before) = (&vehicle.times, &vehicle.speeds, ratios.len());
            let (mut start, mut driven) = (None::<Point>, 0.0);
            let moves =
                (1..times.len()).any(|at| self.written(vehicle, at) != self.written(vehicle, 0));
            for at in 0..times.len() {
                if at > 0 {
                    driven +=
                        0.5 * (speeds[at] + speeds[at - 1]).abs() * (times[at] - times[at - 1]);
                }
                let is_due = driven >= STRETCH
                    || (at + 1 == times.len() && ratios.len() == before && driven > 3.0);
                // A fix that is held is older than its row.
                let is_held =
                    moves && at > 0 && self.written(vehicle, at) == self.written(vehicle, at - 1);
                if is_held || (start.is_some() && !is_due) {
                    continue;
                }
                let point = self.converted(vehicle, at);
                if is_known(point) {
                    let apart = |from: Point| {
                        if self.is_on_globe() { flattened(point, from) } else { point - from }
                    };
                    ratios.extend(start.map(|from| size(apart(from)) / driven));
                    (start, driven) = (Some(point), 0.0);
                }
                if ratios.len() - before >= MOST_STRETCHES / 4 {
                    break;
                }
            }
            if ratios.len() >= MOST_STRETCHES {
                break;
            }
        }
        let ratio = quantile(ratios.clone(), 0.5)?;
        let alike = ratios.iter().filter(|other| (*other - ratio).abs() < 0.15 * ratio).count();
        Some(Advance { ratio, is_steady: 10 * alike >= 7 * ratios.len() })
    }
}

impl Display for Reading {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self.unit {
            Unit::Times(_, name) | Unit::PartsOfDegrees(_, name) => name,
            Unit::DegreesAndMinutes => "degrees and minutes, ddmm.mm",
            Unit::Degrees => "degrees of longitude and latitude",
            Unit::SwappedDegrees => "degrees of latitude and longitude",
            Unit::Radians => "radians of longitude and latitude",
        })
    }
}
