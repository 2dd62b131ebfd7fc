//! Finds a table's columns by their headings, or by the user's hints, and asks where it cannot.

use super::Hints;
use super::headings::Heading;
use super::table::{Table, extremes, is_missing, quoted};
use crate::error::{Error, Result, suggest};
use std::collections::HashMap;

/// The fewest rows that can show two columns to be one measure.
pub const ENOUGH_ROWS: usize = 10;

pub struct Columns<'a> {
    pub table: &'a Table,
    pub headings: Vec<Heading>,
}

impl Columns<'_> {
    pub fn error(&self, flag: &str, message: impl std::fmt::Display) -> Error {
        Error::field(flag, message).on_line(self.table.heading_line())
    }

    pub fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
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
    pub fn valued(&self, test: impl Fn(&Heading) -> bool) -> Vec<usize> {
        self.matching(test).into_iter().filter(|column| self.table.holds_values(*column)).collect()
    }

    pub fn undecided(&self, flag: &str, what: &str, candidates: &[usize]) -> Error {
        let among = if candidates.is_empty() {
            self.listed(0..self.headings.len())
        } else {
            self.listed(candidates.iter().copied())
        };
        self.error(flag, format!("cannot tell which of {among} holds the {what}; name it with {flag}"))
    }

    /// For each of those that hold words: the line of the first, and a message that quotes it.
    pub fn worded(&self, test: impl Fn(&Heading) -> bool, wanted: &str) -> Vec<(usize, String)> {
        let quote = |column: usize| {
            let row = (0..self.table.len()).find(|row| !is_missing(self.table.cell(*row, column)))?;
            let (name, cell) = (self.table.name(column), quoted(self.table.cell(row, column)));
            Some((self.table.line(row), format!("`{name}` holds {cell}, which is not {wanted}")))
        };
        self.matching(test).into_iter().filter(|column| !self.table.holds_values(*column)).filter_map(quote).collect()
    }

    /// Two columns with no headings can only be a time and a speed.
    pub fn bare_pair(&self) -> bool {
        self.table.headings == ["", ""]
    }

    /// The columns that a flag names, with commas between.
    pub fn list(&self, flag: &str, names: &str) -> Result<Vec<usize>> {
        let whole = self.named(flag, names).map(|column| vec![column]);
        whole.or_else(|_| names.split(',').map(|name| self.named(flag, name)).collect())
    }

    /// The column that names the vehicle ahead.
    pub fn ahead(&self) -> Option<usize> {
        self.matching(Heading::is_ahead).into_iter().find(|column| !self.table.is_blank(*column))
    }

    /// The speeds, leader first; or those along x, where there are only components. Empty if no heading is a speed's.
    pub fn speeds(&self, hints: &Hints, time: Option<usize>, notes: &mut Vec<String>) -> Result<Vec<usize>> {
        let axis = |column: &usize| self.headings[*column].axis();
        if let Some(names) = &hints.speed_column {
            let mut named = self.list("--speed-column", names)?;
            if named.iter().any(|column| axis(column) == Some(0)) {
                named.retain(|column| axis(column) != Some(1));
            }
            return Ok(named);
        }
        let mut found = self.valued(Heading::is_speed);
        found.retain(|column| Some(*column) != time);
        // In a long table the leader's speed may be on its own row as well.
        let leads = |column: &usize| self.headings[*column].role() == Some(0);
        let own = found.iter().copied().find(|column| self.headings[*column].role().is_none());
        let is_repeated = |own: usize| {
            let mut leaders = found.iter().filter(|column| leads(column));
            self.ahead().is_some()
                || time.is_some_and(|time| leaders.any(|lead| self.is_on_other_rows(*lead, own, time)))
        };
        if !self.matching(Heading::is_vehicle).is_empty() && own.is_some_and(is_repeated) {
            found.retain(|column| !leads(column));
        }
        if found.iter().any(|column| axis(column).is_some()) && found.iter().any(|column| axis(column).is_none()) {
            // A speed that is far under its own components, in any unit, is of something else, such as climbing.
            let peak = |column: &usize| {
                self.table.numbers(*column).map(|speeds| extremes(&speeds)).map_or(0.0, |(low, high)| high.max(-low))
            };
            let most = found.iter().filter(|column| axis(column).is_some()).map(peak).fold(0.0, f64::max);
            found.retain(|column| axis(column).is_some() || 5.0 * peak(column) >= most);
        }
        let wanted = [None, Some(0)].into_iter().find(|kind| found.iter().any(|column| axis(column) == *kind));
        found.retain(|column| wanted.is_none_or(|wanted| axis(column) == wanted));
        // Several speeds are a platoon only if their headings put them in order.
        let place = |column: &usize| (self.headings[*column].role().unwrap_or(1), self.headings[*column].index());
        found.sort_by_key(place);
        if found.windows(2).any(|pair| place(&pair[0]) == place(&pair[1])) {
            if !self.are_one_speed(&found) {
                return Err(self.undecided("--speed-column", "speed", &found));
            }
            notes.push(format!("{} agree, and the first is taken for the speed", self.listed(found.clone())));
            found.truncate(1);
        }
        let is_a_wheels = |heading: &Heading| {
            heading.has(&["wheel"]) && heading.role().is_none() && !heading.has(&["car", "veh", "vehicle", "truck"])
        };
        if found.len() > 1 && found.iter().all(|column| is_a_wheels(&self.headings[*column])) {
            return Err(self.undecided("--speed-column", "speed", &found));
        }
        if found.len() > 1 {
            // An empty column keeps its place, so that its neighbours are not linked across it.
            for blank in self.matching(Heading::is_speed).into_iter().filter(|column| self.table.is_blank(*column)) {
                if found.iter().all(|column| place(column) != place(&blank)) && axis(&blank) == axis(&found[0]) {
                    found.push(blank);
                }
            }
            found.sort_by_key(place);
        }
        Ok(if found.is_empty() && self.bare_pair() { vec![1 - time.unwrap_or(0)] } else { found })
    }

    /// Whether most of a sample of the speeds in `lead` stand in `own` on another row of the same time.
    fn is_on_other_rows(&self, lead: usize, own: usize, time: usize) -> bool {
        let table = self.table;
        let filled = (0..table.len()).filter(|row| !is_missing(table.cell(*row, lead)));
        let sampled = filled.step_by(table.len().div_ceil(200));
        let mut sought: HashMap<_, usize> =
            sampled.map(|row| ((table.cell(row, time), table.cell(row, lead)), row)).collect();
        let count = sought.len();
        for row in 0..table.len() {
            let key = (table.cell(row, time), table.cell(row, own));
            if sought.get(&key).is_some_and(|asker| *asker != row) && table.cell(row, lead) != key.1 {
                sought.remove(&key);
            }
        }
        count >= ENOUGH_ROWS && 5 * sought.len() < count
    }

    /// Whether these are one vehicle's speed by several instruments.
    fn are_one_speed(&self, columns: &[usize]) -> bool {
        let read = |column: &usize| {
            let unit = self.headings[*column].speed_unit().filter(|_| self.headings[*column].role().is_none())?;
            Some(self.table.numbers(*column).ok()?.into_iter().map(|speed| speed * unit.about().1).collect())
        };
        let Some(speeds) = columns.iter().map(read).collect::<Option<Vec<Vec<f64>>>>() else { return false };
        let agree = |other: &Vec<f64>| {
            let near = speeds[0].iter().zip(other).filter(|(a, b)| (*a - *b).abs() < 1.0 + 0.05 * a.abs()).count();
            near >= ENOUGH_ROWS && 4 * near >= 3 * other.len()
        };
        columns.iter().any(|column| self.headings[*column].names_a_sensor()) && speeds[1..].iter().all(agree)
    }

    /// The column of this kind that belongs with the speed at `place` among `speeds`.
    pub fn companion(
        &self,
        test: impl Fn(&Heading) -> bool,
        speeds: &[usize],
        place: usize,
        to_the_one_ahead: bool,
    ) -> Option<usize> {
        let (candidates, own) = (self.valued(test), &self.headings[speeds[place]]);
        if speeds.len() == 1 {
            let is_own =
                |column: &usize| to_the_one_ahead || self.headings[*column].role() != Some(0) || own.role() == Some(0);
            return candidates.into_iter().find(is_own);
        }
        if to_the_one_ahead && speeds.len() == 2 && candidates.len() == 1 {
            return (place == 1).then_some(candidates[0]);
        }
        // A gap may have the numbers of both vehicles, as `gap23`.
        let pair = place
            .checked_sub(1)
            .and_then(|ahead| self.headings[speeds[ahead]].index())
            .zip(own.index())
            .filter(|_| to_the_one_ahead);
        let joined = pair.map_or(Vec::new(), |(a, b)| {
            [format!("{a}{b}"), format!("{b}{a}")].iter().map(|both| both.parse().ok()).collect()
        });
        let is_a_speeds = |index: Option<usize>| speeds.iter().any(|speed| self.headings[*speed].index() == index);
        let is_joined = |column: &&usize| {
            joined.contains(&self.headings[**column].index()) && !is_a_speeds(self.headings[**column].index())
        };
        if let Some(column) = candidates.iter().find(is_joined) {
            return Some(*column);
        }
        // Or it may have the number of the vehicle ahead of it, as in OpenACC, or of the one behind.
        let first = self.headings[speeds[0]].index();
        let shifted = to_the_one_ahead
            && candidates.len() < speeds.len()
            && candidates.iter().any(|column| self.headings[*column].index() == first);
        let index = if shifted { self.headings[speeds[place.checked_sub(1)?]].index() } else { own.index() };
        candidates.into_iter().find(|column| {
            let role = self.headings[*column].role();
            let is_anyones = to_the_one_ahead && role.is_none() && own.role() == Some(1);
            (role == own.role() || is_anyones) && self.headings[*column].index() == index
        })
    }
}
