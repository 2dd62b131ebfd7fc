//! Settles by physics what a table's headings leave open: positions must advance at the recorded
//! speeds. That tells a position from a radar's range, metres from degrees, and seconds from
//! frames.

mod fixes;
mod readings;
mod ring;

use super::Hints;
use super::assemble::MAX_SPEED;
use super::clock::are_whole;
use super::headings::Heading;
use super::layout::{Clock, Layout};
use super::logged::{Ground, Logged, Point, is_known, jitter, quantile, rates, size};
use super::recording::{Remarks, sample};
use super::units::{LengthUnit, SpeedUnit};
use crate::table::Table;
use headway_base::error::{Error, Result};
use rayon::prelude::*;
use readings::{Advance, Reading, Signal};

/// The rates of cameras and loggers, in frames a second.
const USUAL_RATES: [f64; 17] = [
    1.0, 2.0, 4.0, 5.0, 8.0, 10.0, 12.5, 15.0, 20.0, 24.0, 25.0, 30.0, 40.0, 50.0, 60.0, 100.0,
    1000.0,
];
/// The farthest that a radar is taken to see, m.
const RADAR_RANGE: f64 = 300.0;
/// The time over which a speed is taken from positions that have little noise, s.
const SPEED_SPAN: f64 = 0.6;
/// No recording is slower than this throughout, m/s.
const CRAWL: f64 = 0.1;

/// The usual rate of frames that would make positions advance so.
fn rate_for(advance: Advance) -> Option<f64> {
    USUAL_RATES
        .into_iter()
        .find(|rate| advance.is_steady && (advance.ratio * rate - 1.0).abs() < 0.018)
}

/// A velocity along an axis is negative for a vehicle that drives against it.
fn drop_signs(vehicles: &mut [Logged], remarks: &mut Remarks) {
    let mut count = 0;
    for speeds in vehicles.iter_mut().map(|vehicle| &mut vehicle.speeds) {
        if speeds.iter().all(|speed| *speed < 0.5) && speeds.iter().any(|speed| *speed < -2.0) {
            speeds.iter_mut().for_each(|speed| *speed = -*speed);
            count += 1;
        }
    }
    remarks.notes.extend((count > 0).then(|| {
        format!(
            "{count} of the vehicles have negative speeds, and are taken to drive the other way"
        )
    }));
}

/// Makes each column called a distance a position if it advances as one does, and otherwise a gap.
fn sort_distances(
    table: &Table,
    layout: &mut Layout,
    vehicles: &mut [Logged],
    remarks: &mut Remarks,
) {
    let mut by_member = vec![Vec::new(); layout.members.len()];
    for (index, vehicle) in vehicles.iter().enumerate() {
        by_member[vehicle.member].push(index);
    }
    for (member, indices) in layout.members.iter_mut().zip(by_member) {
        let Some(column) = member.distance.take() else { continue };
        let own = || indices.iter().map(|index| &vehicles[*index]);
        let (name, reading) = (table.name(column.0), Reading::plain(Signal::Distance));
        let steps =
            || own().flat_map(|vehicle| vehicle.distances.windows(2)).map(|pair| pair[1] - pair[0]);
        let (rises, falls) = (
            steps().filter(|step| *step > 0.0).count(),
            steps().filter(|step| *step < 0.0).count(),
        );
        let is_one_way = 10 * rises.min(falls) < rises.max(falls);
        let advances = reading.advance(own()).map(|advance| {
            let is_scaled = (layout.clock != Clock::Known && rate_for(advance).is_some())
                || (layout.guesses_lengths
                    && reading
                        .others()
                        .any(|other| other.advance(own()).is_some_and(Advance::is_right)));
            advance.ratio > 0.6 || (is_one_way && is_scaled)
        });
        let sizes = own()
            .flat_map(|vehicle| &vehicle.distances)
            .copied()
            .filter(|distance| distance.is_finite());
        let is_near = column.1 <= 1.0
            && quantile(sizes.collect(), 0.1).is_some_and(|near| near < RADAR_RANGE);
        let is_odometer = Heading::new(&name).is_odometer();
        let is_gap = advances == Some(false) && is_near && !is_odometer && member.gap.is_none();
        let is_position =
            advances == Some(true) && member.position.is_none() && member.map.is_none();
        if is_gap {
            member.gap = Some(column);
            remarks.notes.push(format!(
                "`{name}` does not advance with the speed, and is read as the gap to the vehicle \
                 ahead"
            ));
        } else if is_position {
            member.position = Some(column);
        }
        for index in indices {
            let vehicle = &mut vehicles[index];
            let distances = std::mem::take(&mut vehicle.distances);
            if is_gap {
                vehicle.gaps = distances;
            } else if is_position {
                let first_step =
                    distances.get(1).map_or(0.0, |second| (second - distances[0]).abs());
                vehicle.counts_from_zero = distances[0].abs() <= 0.5 + 1.5 * first_step;
                vehicle.positions = distances;
            }
        }
    }
    // A radar's range may be named after the leader that it measures.
    if let [leader, follower] = &mut layout.members[..]
        && follower.gap.is_none()
        && let Some(column) = leader.gap.take()
    {
        follower.gap = Some(column);
        for at in 1..vehicles.len() {
            if let [ahead, own] = &mut vehicles[at - 1..=at]
                && (ahead.member, ahead.recording) == (0, own.recording)
            {
                let ranges = std::mem::take(&mut ahead.gaps);
                own.gaps = own
                    .times
                    .iter()
                    .map(|time| sample(&ahead.times, &ranges, *time).unwrap_or(f64::NAN))
                    .collect();
            }
        }
    }
}

/// Whether the vehicles all count a distance from 0, or those that set out together do so from one
/// place, as by their own odometers.
pub fn start_in_one_place(vehicles: &[Logged]) -> bool {
    if vehicles.len() > 1 && vehicles.iter().all(|vehicle| vehicle.counts_from_zero) {
        return true;
    }
    let mut starts: Vec<_> = vehicles
        .iter()
        .filter_map(|vehicle| {
            Some((
                vehicle.recording,
                vehicle.lanes.first().map(|lane| lane.name),
                vehicle.times[0],
                *vehicle.places.first()?,
            ))
        })
        .collect();
    starts.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
    let together = || {
        starts.windows(2).filter(|pair| {
            (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1) && pair[1].2 - pair[0].2 < 0.15
        })
    };
    2 * together().filter(|pair| size(pair[0].3 - pair[1].3) < 1.0).count() > together().count()
}

/// The question for the time base, which names the column of times.
pub fn ask_for_time_base(table: &Table, layout: &Layout, why: &str) -> Error {
    let (name, line) =
        (layout.time.map(|column| table.name(column)).unwrap_or_default(), table.heading_line());
    match layout.clock {
        Clock::Frames => Error::field(
            "--rate",
            format!("`{name}` counts frames; give their number a second with --rate"),
        ),
        _ => Error::field(
            "--time-unit",
            format!(
                "`{name}` names no unit, and in seconds {why}; add --time-unit, or --rate if it \
                 counts frames"
            ),
        ),
    }
    .on_line(line)
}

struct Inquiry<'a> {
    table: &'a Table,
    layout: &'a mut Layout,
    vehicles: &'a mut [Logged],
    remarks: &'a mut Remarks,
}

impl Inquiry<'_> {
    fn name_of(&self, signal: Signal) -> String {
        let (member, table) = (&self.layout.members[self.vehicles[0].member], self.table);
        match (signal, member.map, member.position) {
            (Signal::Map, Some([x, y]), _) => {
                format!("`{}` and `{}`", table.name(x.0), table.name(y.0))
            }
            (.., position) => format!("`{}`", table.name(position.unwrap_or_default().0)),
        }
    }

    /// Takes the times for frames if that makes the positions advance at the speeds.
    fn adopt_rate(&mut self, advance: Advance) -> bool {
        let counts = self.layout.clock != Clock::Known
            && self.vehicles.iter().all(|vehicle| are_whole(&vehicle.times));
        let Some(rate) = rate_for(advance).filter(|_| counts) else { return false };
        self.vehicles
            .iter_mut()
            .flat_map(|vehicle| &mut vehicle.times)
            .for_each(|time| *time /= rate);
        let name = self.table.name(self.layout.time.unwrap_or(0));
        self.remarks.notes.push(format!(
            "`{name}` is read as a count of {rate} a second, at which the positions advance at \
             the speeds; --rate changes that"
        ));
        self.layout.clock = Clock::Known;
        true
    }

    /// The reading of a signal under which it advances at the speeds, if there is one.
    fn right_reading(&mut self, plain: Reading, hints: &Hints) -> Option<Reading> {
        let advance = plain.advance(self.vehicles.iter());
        if advance.is_some_and(Advance::is_right) && self.layout.clock != Clock::Frames {
            self.layout.clock = Clock::Known;
            return Some(plain);
        }
        if advance.is_some_and(|advance| self.adopt_rate(advance)) {
            return Some(plain);
        }
        let may_differ = hints.position_unit.is_none()
            && (self.layout.guesses_lengths || self.layout.is_on_globe || self.layout.is_sumo());
        let is_right =
            |other: &Reading| other.advance(self.vehicles.iter()).is_some_and(Advance::is_right);
        let other = plain
            .others()
            .filter(|_| may_differ && self.layout.clock != Clock::Frames)
            .find(is_right)?;
        let name = self.name_of(plain.signal);
        self.remarks.notes.retain(|note| {
            !note.split('`').nth(1).is_some_and(|column| name.contains(&format!("`{column}`")))
        });
        self.remarks.notes.push(format!(
            "the positions in {name} are read as {other}, in which they advance at the speeds; \
             --position-unit changes that"
        ));
        Some(other)
    }

    /// The reading to go on with where none is right; `None` if the signal is no position at all.
    fn wrong_reading(&mut self, plain: Reading, is_named: bool) -> Result<Option<Reading>> {
        let Some(Advance { ratio, is_steady }) = plain.advance(self.vehicles.iter()) else {
            return Ok(Some(plain));
        };
        let (name, is_near) = (self.name_of(plain.signal), (0.8..1.25).contains(&ratio));
        let finding = format!(
            "the positions in {name} advance {} m for each metre driven at the speeds",
            headway_base::words::rounded(ratio)
        );
        if self.layout.clock == Clock::Assumed && is_steady && !is_near {
            return Err(ask_for_time_base(
                self.table,
                self.layout,
                &format!("{finding} (check --speed-unit too)"),
            ));
        }
        let read_as =
            self.layout.members[self.vehicles[0].member].speed.map_or(1.0, |speed| speed.1);
        let unit = SpeedUnit::ALL
            .into_iter()
            .find(|unit| (unit.about().1 / read_as / ratio - 1.0).abs() < 0.03);
        let is_usable = is_named || is_near || (is_steady && (0.2..5.0).contains(&ratio));
        self.remarks.warnings.push(match unit {
            Some(unit) if is_steady && !is_near => {
                format!("{finding}; they would agree with --speed-unit {}", unit.about().0)
            }
            _ if is_usable => {
                format!("{finding}, so the gaps may be wrong; --position-column names others")
            }
            _ => format!("{finding}, and are not used; --position-column names others"),
        });
        self.layout.places_disagree = true;
        Ok(is_usable.then_some(plain))
    }

    fn choose(&mut self, hints: &Hints) -> Result<Option<Reading>> {
        let member = self.layout.members[self.vehicles[0].member];
        let map = member.map.map(|_| match hints.position_unit {
            Some(LengthUnit::DegreesAndMinutes) => Reading::DEGREES_AND_MINUTES,
            _ if self.layout.is_on_globe => Reading::DEGREES,
            _ => Reading::plain(Signal::Map),
        });
        let offered: Vec<Reading> = map
            .into_iter()
            .chain(member.position.map(|_| Reading::plain(Signal::Position)))
            .collect();
        if member.speed.is_none() || self.layout.is_own {
            return Ok(offered.first().copied());
        }
        match (offered.iter().find_map(|plain| self.right_reading(*plain, hints)), offered.first())
        {
            (None, Some(plain)) if self.layout.clock != Clock::Frames => self
                .wrong_reading(*plain, hints.position_column.is_some() || hints.x_column.is_some()),
            (right, _) => Ok(right),
        }
    }

    fn speeds_from_places(&mut self) -> Result<()> {
        for vehicle in self.vehicles.iter_mut() {
            let places = &vehicle.places;
            vehicle.speeds = rates(
                &vehicle.times,
                (10.0 * jitter(places)).clamp(SPEED_SPAN, 3.0),
                |from, to| {
                    places
                        .get(from)
                        .zip(places.get(to))
                        .map_or(f64::NAN, |(from, to)| size(to - from))
                },
            );
            if let Some(at) =
                vehicle.speeds.iter().position(|speed| !(0.0..=MAX_SPEED).contains(speed))
            {
                let message = "there is no speed, and the positions here give none that a vehicle \
                               could have; mend them, or name the speeds with --speed-column";
                vehicle.fault.get_or_insert(
                    Error::field("--speed-column", message).on_line(vehicle.lines[at]),
                );
                vehicle.speeds.fill(0.0);
            }
        }
        let peak = self
            .vehicles
            .iter()
            .flat_map(|vehicle| &vehicle.speeds)
            .fold(0.0, |peak: f64, speed| peak.max(*speed));
        if self.layout.guesses_lengths && !self.layout.is_on_globe && peak > 0.0 && peak < CRAWL {
            let message = format!(
                "the positions name no unit, and in metres nothing moves faster than {} m/s; add \
                 --position-unit, and name a longitude and a latitude with --x-column and \
                 --y-column",
                headway_base::words::rounded(peak)
            );
            return Err(Error::field("--position-unit", message).on_line(self.table.heading_line()));
        }
        self.remarks
            .notes
            .push("the file has no speeds, so they are taken from the positions".into());
        Ok(())
    }
}

/// Gives each vehicle its places in metres, its times in seconds, and its speeds. `origin` is
/// shared by all tables of a recording.
pub fn settle(
    table: &Table,
    layout: &mut Layout,
    vehicles: &mut [Logged],
    hints: &Hints,
    origin: &mut Option<Point>,
    remarks: &mut Remarks,
) -> Result<Option<Ground>> {
    if !layout.is_own {
        drop_signs(vehicles, remarks);
        sort_distances(table, layout, vehicles, remarks);
        for vehicle in vehicles.iter_mut().filter(|_| layout.is_on_globe) {
            fixes::blank_missing_fixes(&mut vehicle.map);
        }
    }
    let mut inquiry = Inquiry { table, layout, vehicles, remarks };
    let reading = inquiry.choose(hints)?;
    if inquiry.layout.clock == Clock::Frames {
        return Err(ask_for_time_base(table, inquiry.layout, ""));
    }
    let mut ground = None;
    if let Some(reading) = reading {
        *origin = origin.or_else(|| reading.origin(inquiry.vehicles.iter()));
        for vehicle in inquiry.vehicles.iter_mut() {
            vehicle.places =
                (0..vehicle.times.len()).map(|at| reading.place(vehicle, at, *origin)).collect();
        }
        // SUMO counts from the start of each edge, and Headway's own rings are on the map.
        let may_wrap =
            !(inquiry.layout.is_sumo() || inquiry.layout.is_own || reading.is_on_globe());
        let ring = may_wrap.then(|| ring::unwrap(inquiry.vehicles)).flatten();
        inquiry.remarks.notes.extend(
            ring.map(|length| format!("the positions start again every {length} m, as on a ring")),
        );
        ground = Some(ring.map_or(
            if reading.signal == Signal::Map { Ground::Map } else { Ground::Line },
            Ground::Ring,
        ));
        let is_own = inquiry.layout.is_own;
        let scatter = inquiry
            .vehicles
            .par_iter_mut()
            .filter(|_| !is_own)
            .filter_map(fixes::mend)
            .max_by(f64::total_cmp);
        inquiry.remarks.notes.extend(scatter.map(|scatter| {
            format!("the positions scatter by about {scatter:.1} m, and are smoothed over 3 s")
        }));
    }
    if inquiry.vehicles[0].speeds.is_empty() {
        inquiry.speeds_from_places()?;
    }
    let position =
        layout.members[vehicles[0].member].position.filter(|_| hints.position_column.is_none());
    let is_odometer = ground == Some(Ground::Line)
        && position.is_some_and(|column| Heading::new(&table.name(column.0)).is_odometer());
    for vehicle in vehicles.iter_mut() {
        vehicle.map = Vec::new();
        remarks.warnings.extend(fixes::lost_places(vehicle));
        if is_odometer || !vehicle.places.iter().any(|place| is_known(*place)) {
            vehicle.places = Vec::new();
        }
    }
    remarks.notes.extend(
        (is_odometer && vehicles.len() > 1)
            .then(|| "each vehicle's own odometer gives no gaps".into()),
    );
    if let Some(column) = layout.time.filter(|_| layout.clock == Clock::Assumed) {
        let name = table.name(column);
        remarks.notes.push(format!(
            "`{name}` names no unit, and is read as seconds; --time-unit or --rate changes that"
        ));
        layout.doubt = Some(ask_for_time_base(table, layout, "the motion is not a vehicle's"));
    }
    Ok(ground.filter(|_| vehicles.iter().any(|vehicle| !vehicle.places.is_empty())))
}
