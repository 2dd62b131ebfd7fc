//! Numbers and times as people write them.

use super::Table;
use crate::data::headings::is_unit;
use crate::error::{Error, Result};
use chrono::NaiveDate;
use rayon::prelude::*;

pub const DAY: f64 = 86_400.0;

pub fn is_missing(cell: &str) -> bool {
    ["", "-", "--", "–", "na", "n/a", "#n/a", "nan", "null", "none", "?", "."]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `mark` could separate thousands in `cell`.
fn groups_thousands(cell: &str, mark: char) -> bool {
    let whole =
        cell.trim_start_matches(['-', '+', '−']).split(if mark == ',' { '.' } else { ',' }).next().unwrap_or("");
    let Some((head, tail)) = whole.split_once(mark) else { return false };
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&head.len())
        && digits(head)
        && !head.starts_with('0')
        && tail.split(mark).all(|group| group.len() == 3 && digits(group))
}

fn number(cell: &str, decimal_comma: bool) -> Option<f64> {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    if let Some(plain) = finite(cell).filter(|_| !decimal_comma || !groups_thousands(cell, '.')) {
        return Some(plain);
    }
    let grouping = if decimal_comma { '.' } else { ',' };
    let spaced = cell.replace([' ', '\u{a0}', '\u{202f}', '\'', '’'], &grouping.to_string());
    if spaced.contains(grouping) && !groups_thousands(&spaced, grouping) {
        return None;
    }
    finite(&spaced.replace(grouping, "").replace(',', ".").replace('−', "-"))
}

/// Whether a cell shows that decimals are written with a comma, or that they are not.
pub(super) fn shows_decimal_comma(cell: &str) -> Option<bool> {
    if !cell.contains([',', '.']) {
        return None;
    }
    match (number(cell, true), number(cell, false)) {
        (Some(_), None) => Some(true),
        (None, Some(_)) => Some(false),
        _ => None,
    }
}

fn is_number(cell: &str) -> bool {
    number(cell, false).or_else(|| number(cell, true)).is_some()
}

/// The unit of a cell such as `12.5 km/h`.
pub(super) fn unit_in(cell: &str) -> Option<&str> {
    let (digits, unit) = cell.split_at(cell.rfind(|letter: char| letter.is_ascii_digit())? + 1);
    Some(unit.trim_start()).filter(|unit| !unit.is_empty() && is_number(digits) && is_unit(unit))
}

/// Whether a cell is a number or a time.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || moment(cell).is_some() || unit_in(cell).is_some()
}

/// The least and the greatest, NaN aside.
pub fn extremes(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(*value), high.max(*value)))
}

struct Moment {
    /// The date's three numbers in the order written.
    date: Option<[u32; 3]>,
    seconds: f64,
    /// Whether it has two whole parts, which could be hours and minutes as well as minutes and seconds.
    two_parts: bool,
}

/// A number, or a month's name as its number.
fn date_part(part: &str) -> Option<u32> {
    part.parse().ok().or_else(|| part.parse::<chrono::Month>().ok().map(|month| month.number_from_month()))
}

fn moment(cell: &str) -> Option<Moment> {
    let colon = cell.find(':')?;
    // As Java and Unix's `date` write it: Tue Mar 03 10:00:00 GMT+01:00 2020.
    if cell.get(..3).is_some_and(|day| day.parse::<chrono::Weekday>().is_ok()) {
        return match cell.split_whitespace().collect::<Vec<&str>>()[1..] {
            [month, day, clock, .., year] if clock.contains(':') && year.len() == 4 && day.len() <= 2 => {
                let zone = cell.split_once("GMT").and_then(|(_, rest)| rest.split(' ').next()).unwrap_or("");
                plain_moment(&format!("{year} {month} {day} {clock}{zone}"))
            }
            ref rest => plain_moment(&rest.join(" ")),
        };
    }
    // As Python and pandas write a duration: 0 days 00:00:01.5.
    if let Some((days, clock)) = cell.split_once(" day") {
        let clock = plain_moment(clock.trim_start_matches(['s', ',', ' ']))?;
        return Some(Moment { seconds: f64::from(days.parse::<u32>().ok()?) * DAY + clock.seconds, ..clock });
    }
    plain_moment(cell).filter(|_| colon > 0)
}

fn plain_moment(cell: &str) -> Option<Moment> {
    let colon = cell.find(':')?;
    let start = cell[..colon].rfind([' ', 'T', 't', '_']).map_or(0, |space| space + 1);
    let date = match cell[..start].trim_end_matches([' ', 'T', 't', '_', ',']) {
        "" => None,
        date => Some(
            date.split(['-', '/', '.', ' ', ','])
                .filter(|part| !part.is_empty())
                .map(date_part)
                .collect::<Option<Vec<u32>>>()?
                .try_into()
                .ok()?,
        ),
    };
    let end = cell[start..]
        .find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter))
        .map_or(cell.len(), |end| start + end);
    let (clock, suffix) = (&cell[start..end], cell[end..].trim().to_lowercase());
    let parts = clock.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<Vec<f64>>>()?;
    let dated = date.is_some() || !suffix.is_empty();
    let mut seconds = match parts[..] {
        [hours, minutes] if dated => 3600.0 * hours + 60.0 * minutes,
        [minutes, seconds] => 60.0 * minutes + seconds,
        [hours, minutes, seconds] => 3600.0 * hours + 60.0 * minutes + seconds,
        _ => return None,
    };
    match suffix.as_str() {
        "" | "z" | "utc" | "gmt" => {}
        "am" | "pm" => seconds = seconds % (DAY / 2.0) + if suffix == "pm" { DAY / 2.0 } else { 0.0 },
        zone => {
            let zone = zone.trim_start_matches("gmt").trim_start_matches("utc");
            let offset: i32 = zone.replace(':', "").parse().ok().filter(|_| zone.starts_with(['+', '-']))?;
            seconds -= if zone.len() <= 3 {
                3600.0 * f64::from(offset)
            } else {
                f64::from(offset / 100) * 3600.0 + f64::from(offset % 100) * 60.0
            };
        }
    }
    Some(Moment { date, seconds, two_parts: parts.len() == 2 && !dated && !clock.contains(['.', ',']) })
}

/// How a column of times is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeKind {
    /// In a unit that the heading must give.
    Numbers,
    /// As clock times or timestamps, here turned into seconds.
    Clock,
    /// As `12:34`, here taken for minutes and seconds.
    TwoParts,
}

impl Table {
    /// A column's cells, without the unit that they share.
    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        let unit = self.units.get(column).and_then(Option::as_deref);
        let cells = (0..self.len()).map(move |row| self.cell(row, column));
        cells.map(move |cell| unit.and_then(|unit| cell.strip_suffix(unit)).map_or(cell, str::trim_end))
    }

    pub fn is_blank(&self, column: usize) -> bool {
        self.column(column).all(is_missing)
    }

    /// Whether the column has numbers or times, and not words.
    pub fn holds_values(&self, column: usize) -> bool {
        let filled: Vec<&str> = self.column(column).filter(|cell| !is_missing(cell)).take(50).collect();
        2 * filled.iter().filter(|cell| is_value(cell)).count() > filled.len()
    }

    /// Whether a column's values come again and again, as names do and a row counter does not.
    pub fn repeats(&self, column: usize) -> bool {
        let mut seen = std::collections::HashSet::new();
        let mut last = None;
        self.column(column).filter(|cell| last.replace(*cell) != Some(*cell)).all(|cell| {
            seen.insert(cell);
            2 * seen.len() <= self.len()
        })
    }

    /// A column's numbers, with NaN where a cell holds none.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        let has_comma = |cell: &str| cell.contains(',') && number(cell, true).or(number(cell, false)).is_some();
        let first_comma = self.column(column).position(has_comma);
        // The column's own cells decide, and failing those the rest of the table.
        let own = || {
            self.column(column)
                .filter(|cell| cell.contains(','))
                .chain(self.column(column))
                .find_map(shows_decimal_comma)
        };
        let decimal_comma = match (first_comma, self.decimal_comma) {
            (None, None | Some(false)) => false,
            (None, Some(true)) => own().unwrap_or(true),
            (Some(row), table) => own().or(table).ok_or_else(|| {
                let advice = format!("cannot tell whether the comma in `{}` marks decimals or thousands; save the file with decimal points", self.cell(row, column));
                Error::field(self.name(column), advice).on_line(self.line(row))
            })?,
        };
        Ok(self.column(column).map(|cell| number(cell, decimal_comma).unwrap_or(f64::NAN)).collect())
    }

    pub fn holds_clock_times(&self, column: usize) -> bool {
        let filled: Vec<&str> = self.column(column).filter(|cell| !is_missing(cell)).take(50).collect();
        2 * filled.iter().filter(|cell| moment(cell).is_some()).count() > filled.len()
    }

    /// A column's times, with NaN where a cell holds none.
    pub fn times(&self, column: usize) -> Result<(Vec<f64>, TimeKind)> {
        if !self.holds_clock_times(column) {
            return Ok((self.numbers(column)?, TimeKind::Numbers));
        }
        let moments: Vec<Option<Moment>> =
            (0..self.len()).into_par_iter().map(|row| moment(self.cell(row, column))).collect();
        let kind =
            if moments.iter().flatten().all(|moment| moment.two_parts) { TimeKind::TwoParts } else { TimeKind::Clock };
        let read = |order: [usize; 3]| -> Vec<f64> {
            let day = |date: [u32; 3]| {
                let year = date[order[0]] as i32;
                NaiveDate::from_ymd_opt(if year < 100 { 2000 + year } else { year }, date[order[1]], date[order[2]])
            };
            // From one day for every file, so that files of one drive share a clock.
            let first = NaiveDate::from_ymd_opt(2020, 1, 1);
            let since = |moment: &Moment| {
                Some(
                    moment.date.map_or(Some(0), |date| Some((day(date)? - first?).num_days()))? as f64 * DAY
                        + moment.seconds,
                )
            };
            moments.iter().map(|moment| moment.as_ref().and_then(since).unwrap_or(f64::NAN)).collect()
        };
        // Only differences matter, so the order of day and month is the one that makes one drive of the dates.
        let fault = |times: &Vec<f64>| {
            (times.iter().filter(|time| time.is_nan()).count(), (extremes(times).1 - extremes(times).0) as u64)
        };
        let times = [[0, 1, 2], [2, 1, 0], [2, 0, 1]].map(read).into_iter().min_by_key(fault).unwrap_or_default();
        Ok((times, kind))
    }
}
