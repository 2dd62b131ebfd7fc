//! Numbers and times as people write them.

use super::Table;
use crate::error::{Error, Result};
use chrono::NaiveDate;

const DAY: f64 = 86_400.0;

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

/// Whether a cell is a number or a time.
pub(super) fn is_value(cell: &str) -> bool {
    number(cell, false).or_else(|| number(cell, true)).is_some() || moment(cell).is_some()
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
    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        (0..self.len()).map(move |row| self.cell(row, column))
    }

    /// Whether the column has numbers or times, and not words.
    pub fn holds_values(&self, column: usize) -> bool {
        let filled: Vec<&str> = self.column(column).filter(|cell| !is_missing(cell)).take(50).collect();
        2 * filled.iter().filter(|cell| is_value(cell)).count() > filled.len()
    }

    /// Whether a column's values come again and again, as names do and a row counter does not.
    pub fn repeats(&self, column: usize) -> bool {
        2 * self.column(column).collect::<std::collections::HashSet<&str>>().len() <= self.len()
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

    /// A column's times, with NaN where a cell holds none.
    pub fn times(&self, column: usize) -> Result<(Vec<f64>, TimeKind)> {
        if self.column(column).take(50).filter(|cell| moment(cell).is_some()).count() * 2 <= self.len().min(50) {
            return Ok((self.numbers(column)?, TimeKind::Numbers));
        }
        let moments: Vec<Option<Moment>> = self.column(column).map(moment).collect();
        let kind =
            if moments.iter().flatten().all(|moment| moment.two_parts) { TimeKind::TwoParts } else { TimeKind::Clock };
        let read = |order: [usize; 3]| -> Vec<f64> {
            let day = |date: [u32; 3]| NaiveDate::from_ymd_opt(date[order[0]] as i32, date[order[1]], date[order[2]]);
            let first = moments.iter().flatten().find_map(|moment| day(moment.date?));
            let since = |moment: &Moment| {
                Some(
                    moment.date.map_or(Some(0), |date| Some((day(date)? - first?).num_days()))? as f64 * DAY
                        + moment.seconds,
                )
            };
            moments.iter().map(|moment| moment.as_ref().and_then(since).unwrap_or(f64::NAN)).collect()
        };
        let extremes = |times: &[f64]| {
            times.iter().fold((f64::MAX, f64::MIN), |(low, high), time| (low.min(*time), high.max(*time)))
        };
        // Only differences matter, so the order of day and month is the one that makes one drive of the dates.
        let fault = |times: &Vec<f64>| {
            (times.iter().filter(|time| time.is_nan()).count(), (extremes(times).1 - extremes(times).0) as u64)
        };
        let mut times = [[0, 1, 2], [2, 1, 0], [2, 0, 1]].map(read).into_iter().min_by_key(fault).unwrap_or_default();
        let (low, high) = extremes(&times);
        let undated = moments.iter().flatten().all(|moment| moment.date.is_none());
        if undated
            && high < DAY
            && high - low > 0.75 * DAY
            && !times.iter().any(|time| (0.4 * DAY..0.6 * DAY).contains(time))
        {
            // The drive runs past midnight.
            times.iter_mut().filter(|time| **time < 0.5 * DAY).for_each(|time| *time += DAY);
        }
        Ok((times, kind))
    }
}
