//! Finds a table's columns by their headings, or by the user's hints, and asks where it cannot.

use super::Hints;
use super::headings::{Heading, TimeUnit};
use super::table::{Table, TimeKind};
use crate::error::{Error, Result, suggest};

fn span(times: &[f64]) -> f64 {
    times.iter().copied().fold(f64::MIN, f64::max) - times.iter().copied().fold(f64::MAX, f64::min)
}

pub struct Columns<'a> {
    pub table: &'a Table,
    pub headings: Vec<Heading>,
}

impl Columns<'_> {
    pub fn error(&self, flag: &str, message: impl std::fmt::Display) -> Error {
        Error::field(flag, message).on_line(self.table.heading_line())
    }

    fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
        columns
            .into_iter()
            .take(12)
            .map(|column| format!("`{}`", self.table.name(column)))
            .collect::<Vec<String>>()
            .join(", ")
    }

    pub fn named(&self, flag: &str, name: &str) -> Result<usize> {
        let numbered =
            || name.trim().parse::<usize>().ok()?.checked_sub(1).filter(|column| *column < self.headings.len());
        // The unit may be left off.
        let bare = || {
            self.table.headings.iter().position(|heading| {
                heading.split(['(', '[']).next().is_some_and(|bare| bare.trim().eq_ignore_ascii_case(name.trim()))
            })
        };
        let hint =
            || suggest(name, self.table.headings.iter().map(String::as_str).filter(|heading| !heading.is_empty()));
        let missing = || {
            self.error(
                flag,
                format!(
                    "there is no column `{name}`; give a number from 1 to {} or a heading: {}",
                    self.headings.len(),
                    hint()
                ),
            )
        };
        self.table.find(name.trim()).or_else(bare).or_else(numbered).ok_or_else(missing)
    }

    pub fn matching(&self, test: impl Fn(&Heading) -> bool) -> Vec<usize> {
        (0..self.headings.len()).filter(|column| test(&self.headings[*column])).collect()
    }

    /// Those of them that hold numbers or times.
    fn valued(&self, test: impl Fn(&Heading) -> bool) -> Vec<usize> {
        self.matching(test).into_iter().filter(|column| self.table.holds_values(*column)).collect()
    }

    fn undecided(&self, flag: &str, what: &str, candidates: &[usize]) -> Error {
        let among = if candidates.is_empty() {
            self.listed(0..self.headings.len())
        } else {
            self.listed(candidates.iter().copied())
        };
        self.error(flag, format!("cannot tell which of {among} holds the {what}; name it with {flag}"))
    }

    /// Two columns with no headings can only be a time and a speed.
    fn bare_pair(&self) -> bool {
        self.table.headings == ["", ""]
    }

    pub fn time(&self, hints: &Hints) -> Result<usize> {
        match (&hints.time_column, &self.valued(Heading::is_time)[..]) {
            (Some(name), _) => self.named("--time-column", name),
            (None, [only]) => Ok(*only),
            (None, []) if self.bare_pair() => Ok(usize::from(hints.speed_column.as_deref() == Some("1"))),
            (None, candidates) => Err(self.undecided("--time-column", "time", candidates)),
        }
    }

    pub fn speeds(&self, hints: &Hints, time: usize) -> Result<Vec<usize>> {
        if let Some(names) = &hints.speed_column {
            let whole = self.named("--speed-column", names).map(|column| vec![column]);
            return whole.or_else(|_| names.split(',').map(|name| self.named("--speed-column", name)).collect());
        }
        let mut found: Vec<usize> =
            self.valued(Heading::is_speed).into_iter().filter(|column| *column != time).collect();
        // Several speeds are a platoon only if their headings put them in order.
        let place = |column: &usize| (self.headings[*column].role().unwrap_or(1), self.headings[*column].index());
        found.sort_by_key(place);
        let ordered = found.windows(2).all(|pair| place(&pair[0]) != place(&pair[1]));
        match found.len() {
            0 if self.bare_pair() => Ok(vec![1 - time]),
            1.. if ordered => Ok(found),
            _ => Err(self.undecided("--speed-column", "speed", &found)),
        }
    }

    pub fn times(&self, column: usize, hints: &Hints, known: bool, notes: &mut Vec<String>) -> Result<Vec<f64>> {
        let ((times, kind), heading, name) =
            (self.table.times(column)?, &self.headings[column], self.table.name(column));
        let unit = match (kind, hints.time_unit.or(heading.time_unit())) {
            (TimeKind::Clock, _) => 1.0,
            (TimeKind::TwoParts, _) if heading.has(&["mm ss"]) || hints.time_unit == Some(TimeUnit::Seconds) => 1.0,
            (TimeKind::TwoParts, _) if heading.has(&["hh mm"]) || hints.time_unit == Some(TimeUnit::Minutes) => 60.0,
            (TimeKind::TwoParts, _) => {
                return Err(self.error(
                    "--time-unit",
                    format!("`{name}` could be minutes:seconds or hours:minutes; add --time-unit s or --time-unit min"),
                ));
            }
            (TimeKind::Numbers, Some(unit)) => unit.about().1,
            (TimeKind::Numbers, None) if times.iter().any(|time| *time > 1e11) => {
                return Err(self.error(
                    "--time-unit",
                    format!("`{name}` is too large for seconds, and names no unit; add --time-unit ms"),
                ));
            }
            (TimeKind::Numbers, None)
                if (1e-12..2e-4).contains(&(span(&times) / times.len() as f64)) && span(&times) < 1.0 =>
            {
                return Err(self.error("--time-unit", format!("`{name}` looks like a spreadsheet's days, and names no unit; add --time-unit d or --time-unit s")));
            }
            (TimeKind::Numbers, None) => {
                notes.extend(
                    (!known)
                        .then(|| format!("`{name}` names no unit, and is read as seconds; --time-unit changes that")),
                );
                1.0
            }
        };
        Ok(times.into_iter().map(|time| time * unit).collect())
    }

    /// The column of this kind that belongs with the speed at `place` among `speeds`.
    pub fn companion(
        &self,
        test: fn(&Heading) -> bool,
        speeds: &[usize],
        place: usize,
        to_the_one_ahead: bool,
    ) -> Option<usize> {
        let (candidates, own) = (self.valued(test), &self.headings[speeds[place]]);
        if speeds.len() == 1 || (to_the_one_ahead && speeds.len() == 2 && candidates.len() == 1) {
            return candidates.first().copied().filter(|_| candidates.len() == 1 && (speeds.len() == 1 || place == 1));
        }
        // A gap may have the number of the vehicle ahead of it, as in OpenACC, or of the one behind.
        let first = self.headings[speeds[0]].index();
        let shifted = to_the_one_ahead
            && candidates.len() < speeds.len()
            && candidates.iter().any(|column| self.headings[*column].index() == first);
        let index = if shifted { self.headings[speeds[place.checked_sub(1)?]].index() } else { own.index() };
        candidates
            .into_iter()
            .find(|column| (self.headings[*column].role(), self.headings[*column].index()) == (own.role(), index))
    }
}
