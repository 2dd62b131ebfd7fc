//! Finds a table's times, and their unit.

use super::Hints;
use super::columns::{Columns, ENOUGH_ROWS};
use super::dial::{Calendar, Dial, nearest_to};
use super::headings::Heading;
use super::layout::{Clock, Layout};
use super::table::{DAY, TimeKind, extremes};
use super::units::TimeUnit;
use headway_base::error::Result;
use std::collections::HashMap;

fn span(times: &[f64]) -> f64 {
    let (low, high) = extremes(times);
    high - low
}

pub fn are_whole(times: &[f64]) -> bool {
    times.iter().all(|time| time.is_nan() || time.fract() == 0.0)
}

/// Times of day written as 100059.5, in seconds; `None` if they cannot be that.
fn unpacked(numbers: &[f64]) -> Option<Vec<f64>> {
    let seconds = |number: &f64| {
        let (hours, minutes, seconds) =
            ((number / 1e4).floor(), (number / 100.0).floor() % 100.0, number % 100.0);
        let is_wrong = *number < 0.0 || hours > 23.0 || minutes > 59.0 || seconds >= 60.0;
        (!is_wrong).then_some(3600.0 * hours + 60.0 * minutes + seconds)
    };
    numbers.iter().map(seconds).collect()
}

/// Whether unpacking closes the leap of 40 that such numbers make at each minute.
fn closes_leaps(numbers: &[f64], times: &[f64]) -> bool {
    let steps = || {
        numbers
            .windows(2)
            .zip(times.windows(2))
            .map(|(a, b)| ((a[1] - a[0]).abs(), (nearest_to(b[0], b[1], DAY) - b[0]).abs()))
    };
    let closed = steps().filter(|(before, after)| *before > 40.0 && *after <= 10.0).count();
    closed > 0
        && 2 * steps().filter(|(before, after)| *before < 10.0 && *after < 10.0).count() > closed
}

/// The times of day, if the numbers are hhmmss, with or without two or three more digits for a part
/// of a second.
fn packed_clock(numbers: &[f64], heading: &Heading) -> Option<Vec<f64>> {
    [1.0, 1000.0, 100.0].into_iter().filter(|parts| *parts == 1.0 || are_whole(numbers)).find_map(
        |parts| {
            let numbers: Vec<f64> = numbers.iter().map(|number| number / parts).collect();
            unpacked(&numbers).filter(|clock| {
                (parts == 1.0 && heading.has(&["hhmmss"])) || closes_leaps(&numbers, clock)
            })
        },
    )
}

impl Columns<'_> {
    /// The cells that say whose row it is.
    fn key(&self, keys: &[usize], row: usize) -> Vec<&str> {
        keys.iter().map(|key| self.table.cell(row, *key)).collect()
    }

    fn carry_on(&self, layout: &mut Layout, is_clock: bool, calendar: &mut Calendar) {
        let dial = Dial { times: &layout.times, is_clock };
        if let Some((times, name)) = dial.carried(|row| self.key(&layout.keys, row)) {
            layout.times = times;
            layout
                .notes
                .push(format!("the clock starts again every {name}, and is carried on past that"));
        }
        let shift = calendar.shift(&layout.times, is_clock);
        if shift != 0.0 {
            layout.times.iter_mut().for_each(|time| *time += shift);
            layout.notes.push(
                "not every table gives the date, so this is taken to be of the first one's day or \
                 night"
                    .into(),
            );
        }
    }

    /// The column of times or of frames. With `--rate` there need be none.
    pub fn time(&self, hints: &Hints, notes: &mut Vec<String>) -> Result<Option<usize>> {
        if self.named.time.is_some() {
            return Ok(self.named.time);
        }
        let counter = self.valued(Heading::is_counter).first().copied();
        let times = self.valued(|heading| heading.is_time() && heading.speed_unit().is_none());
        let bare = self
            .bare_pair()
            .and_then(|pair| pair.into_iter().find(|column| !self.named.taken.contains(column)));
        match (&times[..], counter) {
            (_, Some(_)) if hints.rate.is_some() || times.is_empty() => Ok(counter),
            ([only], _) => Ok(Some(*only)),
            ([], _) if bare.is_some() => Ok(bare),
            ([], _) if hints.rate.is_some() => Ok(None),
            ([], _) if let [only] = self.unheaded_clocks()[..] => Ok(Some(only)),
            ([], _) => {
                let mut error =
                    match self.worded(Heading::is_time, "a time that Headway knows").first() {
                        Some((line, unread)) => self
                            .error(
                                "--time-column",
                                format!("{unread}; mend it, name another with --time-column"),
                            )
                            .on_line(*line),
                        None => self.undecided("--time-column", "time", &[]),
                    };
                error.message +=
                    ", or, if the rows are evenly spaced, give their number a second with --rate";
                Err(error)
            }
            _ => {
                let finest = self
                    .finest(&times)
                    .ok_or_else(|| self.undecided("--time-column", "time", &times))?;
                notes.push(format!(
                    "of the clocks, which agree, `{}` is used",
                    self.table.name(finest)
                ));
                Ok(Some(finest))
            }
        }
    }

    /// The columns whose cells are clock times, though their headings do not say so, as a data
    /// frame's index does not.
    fn unheaded_clocks(&self) -> Vec<usize> {
        self.matching(|_| true)
            .into_iter()
            .filter(|column| self.table.holds_clock_times(*column))
            .collect()
    }

    /// Of several clocks that span the same time, the one that ticks most often.
    fn finest(&self, columns: &[usize]) -> Option<usize> {
        let read = |column: &usize| {
            let (times, kind) = self.table.times(*column).ok()?;
            let unit = (kind == TimeKind::Clock)
                .then_some(TimeUnit::Seconds)
                .or(self.headings[*column].time_unit())?;
            let dial = Dial { times: &times, is_clock: kind != TimeKind::Numbers };
            let times = dial.carried(|_| ()).map_or(times, |carried| carried.0);
            let ticks = times.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > 0.0).count();
            Some((*column, span(&times) * unit.about().1, ticks))
        };
        let clocks: Vec<(usize, f64, usize)> = columns.iter().filter_map(read).collect();
        let best = clocks.iter().rev().max_by_key(|clock| clock.2)?;
        let agreeing =
            clocks.iter().filter(|clock| (clock.1 - best.1).abs() <= 2.0 + 0.01 * best.1).count();
        (2 * agreeing > columns.len() && best.2 >= ENOUGH_ROWS).then_some(best.0)
    }

    /// Each row's number among those of its vehicle.
    fn counted(&self, keys: &[usize]) -> Vec<f64> {
        let mut counts: HashMap<Vec<&str>, f64> = HashMap::new();
        let count = |row: usize| {
            let count = counts.entry(self.key(keys, row)).or_insert(-1.0);
            *count += 1.0;
            *count
        };
        (0..self.table.len()).map(count).collect()
    }

    /// Fills in the layout's times. A format that is `known` has them in seconds.
    pub fn read_times(
        &self,
        layout: &mut Layout,
        hints: &Hints,
        known: bool,
        calendar: &mut Calendar,
    ) -> Result<()> {
        let Some(column) = layout.time else {
            layout.times = self
                .counted(&layout.keys)
                .iter()
                .map(|row| row / hints.rate.unwrap_or(1.0))
                .collect();
            return Ok(());
        };
        let ((mut times, kind), heading, name) =
            (self.table.times(column)?, &self.headings[column], self.table.name(column));
        let ask = |message: &str| Err(self.error("--time-unit", format!("`{name}` {message}")));
        let mut is_clock = kind != TimeKind::Numbers;
        let stated = hints.time_unit.or(heading.time_unit());
        let unit = match (kind, stated, hints.rate) {
            (TimeKind::Numbers, _, Some(rate))
                if are_whole(&times) && (stated.is_none() || heading.is_counter()) =>
            {
                1.0 / rate
            }
            (.., Some(rate)) => {
                layout.notes.push(format!(
                    "the rows are taken to be {rate} a second, and `{name}` is not used"
                ));
                layout.time = None;
                return self.read_times(layout, hints, known, calendar);
            }
            (TimeKind::Clock, ..) => 1.0,
            (TimeKind::TwoParts, ..)
                if heading.has(&["mm ss"]) || hints.time_unit == Some(TimeUnit::Seconds) =>
            {
                1.0
            }
            (TimeKind::TwoParts, ..)
                if heading.has(&["hh mm"]) || hints.time_unit == Some(TimeUnit::Minutes) =>
            {
                60.0
            }
            (TimeKind::TwoParts, ..) => {
                return ask("could be minutes:seconds or hours:minutes; add --time-unit s or \
                            --time-unit min");
            }
            (_, Some(unit), _) => unit.about().1,
            _ if known => 1.0,
            _ if times.iter().any(|time| *time > 1e11) => {
                return ask(
                    "is too large for seconds, and names no unit; add --time-unit ms, us or ns",
                );
            }
            _ if (1e-12..2e-4).contains(&(span(&times) / times.len() as f64))
                && span(&times) < 1.0 =>
            {
                return ask("looks like a spreadsheet's days, and names no unit; add --time-unit \
                            d or --time-unit s");
            }
            _ => {
                // A column with no heading that counts the rows is a data frame's index.
                let is_index = self.table.headings[column].is_empty()
                    && self.table.headings.iter().any(|own| !own.is_empty());
                let counts =
                    (heading.is_counter() || is_index || heading.has(&["index", "unnamed"]))
                        && are_whole(&times);
                match (!counts).then(|| packed_clock(&times, heading)).flatten() {
                    Some(clock) => {
                        times = clock;
                        is_clock = true;
                        layout.notes.push(format!(
                            "`{name}` is read as hhmmss, a time of day; --time-unit changes that"
                        ));
                    }
                    None => layout.clock = if counts { Clock::Frames } else { Clock::Assumed },
                }
                1.0
            }
        };
        layout.times = times.into_iter().map(|time| time * unit).collect();
        if layout.clock != Clock::Frames && !layout.is_own {
            self.carry_on(layout, is_clock, calendar);
        }
        Ok(())
    }
}
