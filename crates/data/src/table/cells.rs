//! Numbers as people write them, and a column's numbers and times.

use super::grid::Table;
use super::moments::{DAY, Moment, moment};
use crate::headings::is_unit;
use chrono::NaiveDate;
use headway_base::error::{Error, Result};
use rayon::prelude::*;

pub fn is_missing(cell: &str) -> bool {
    ["", "-", "--", "–", "na", "n/a", "#n/a", "nan", "null", "none", "?", "."]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `mark` could separate thousands in `cell`.
fn groups_thousands(cell: &str, mark: char) -> bool {
    let whole = cell
        .trim_start_matches(['-', '+', '−'])
        .split(if mark == ',' { '.' } else { ',' })
        .next()
        .unwrap_or("");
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
    values
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(*value), high.max(*value)))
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
        cells.map(move |cell| {
            unit.and_then(|unit| cell.strip_suffix(unit)).map_or(cell, str::trim_end)
        })
    }

    pub fn is_blank(&self, column: usize) -> bool {
        self.column(column).all(is_missing)
    }

    /// Whether most of a column's first filled cells pass a test.
    fn holds_mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let filled: Vec<&str> =
            self.column(column).filter(|cell| !is_missing(cell)).take(50).collect();
        2 * filled.iter().filter(|cell| test(cell)).count() > filled.len()
    }

    /// Whether the column has numbers or times, and not words.
    pub fn holds_values(&self, column: usize) -> bool {
        self.holds_mostly(column, is_value)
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
        let has_comma =
            |cell: &str| cell.contains(',') && number(cell, true).or(number(cell, false)).is_some();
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
                let advice = format!(
                    "cannot tell whether the comma in `{}` marks decimals or thousands; save the \
                     file with decimal points",
                    self.cell(row, column)
                );
                Error::field(self.name(column), advice).on_line(self.line(row))
            })?,
        };
        Ok(self
            .column(column)
            .map(|cell| number(cell, decimal_comma).unwrap_or(f64::NAN))
            .collect())
    }

    pub fn holds_clock_times(&self, column: usize) -> bool {
        self.holds_mostly(column, |cell| moment(cell).is_some())
    }

    /// A column's times, with NaN where a cell holds none.
    pub fn times(&self, column: usize) -> Result<(Vec<f64>, TimeKind)> {
        if !self.holds_clock_times(column) {
            return Ok((self.numbers(column)?, TimeKind::Numbers));
        }
        let moments: Vec<Option<Moment>> =
            (0..self.len()).into_par_iter().map(|row| moment(self.cell(row, column))).collect();
        let kind = if moments.iter().flatten().all(|moment| moment.two_parts) {
            TimeKind::TwoParts
        } else {
            TimeKind::Clock
        };
        let read = |order: [usize; 3]| -> Vec<f64> {
            let day = |date: [u32; 3]| {
                let year = date[order[0]] as i32;
                NaiveDate::from_ymd_opt(
                    if year < 100 { 2000 + year } else { year },
                    date[order[1]],
                    date[order[2]],
                )
            };
            // As Parquet and Unix count, so that the files of one drive share a clock whatever
            // their formats.
            let first = NaiveDate::from_ymd_opt(1970, 1, 1);
            let since = |moment: &Moment| {
                Some(
                    moment.date.map_or(Some(0), |date| Some((day(date)? - first?).num_days()))?
                        as f64
                        * DAY
                        + moment.seconds,
                )
            };
            moments
                .iter()
                .map(|moment| moment.as_ref().and_then(since).unwrap_or(f64::NAN))
                .collect()
        };
        // Only differences matter, so the order of day and month is the one that makes one drive of
        // the dates.
        let fault = |times: &Vec<f64>| {
            (
                times.iter().filter(|time| time.is_nan()).count(),
                (extremes(times).1 - extremes(times).0) as u64,
            )
        };
        let times = [[0, 1, 2], [2, 1, 0], [2, 0, 1]]
            .map(read)
            .into_iter()
            .min_by_key(fault)
            .unwrap_or_default();
        Ok((times, kind))
    }
}
