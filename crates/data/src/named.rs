//! The columns that the user has named.

use super::Hints;
use super::table::Table;
use headway_base::error::{Error, Result, suggest};
use std::collections::{HashMap, HashSet};

/// How many headings a message chooses among.
const MOST_SUGGESTED: usize = 60;

/// Each list is empty if its flag was not given.
#[derive(Default)]
pub struct Named {
    pub time: Option<usize>,
    pub vehicle: Option<usize>,
    pub speeds: Vec<usize>,
    pub gaps: Vec<usize>,
    pub positions: Vec<usize>,
    pub x: Vec<usize>,
    pub y: Vec<usize>,
    pub ignored: HashSet<usize>,
    /// All of these, about which nothing is to be guessed.
    pub taken: HashSet<usize>,
}

/// Finds columns by what the user calls them.
struct Index<'a> {
    table: &'a Table,
    by_heading: HashMap<String, usize>,
    /// The unit may be left off.
    by_bare_heading: HashMap<String, usize>,
}

impl<'a> Index<'a> {
    fn of(table: &'a Table) -> Self {
        let headed =
            || table.headings.iter().enumerate().rev().filter(|(_, heading)| !heading.is_empty());
        let bare = |heading: &str| {
            heading.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase()
        };
        Self {
            table,
            by_heading: headed()
                .map(|(column, heading)| (Table::letters(heading), column))
                .collect(),
            by_bare_heading: headed().map(|(column, heading)| (bare(heading), column)).collect(),
        }
    }

    fn find(&self, name: &str) -> Option<usize> {
        let name = name.trim();
        let numbered = || {
            name.parse::<usize>().ok()?.checked_sub(1).filter(|at| *at < self.table.headings.len())
        };
        let headed = self
            .by_heading
            .get(&Table::letters(name))
            .or(self.by_bare_heading.get(&name.to_lowercase()));
        headed.copied().filter(|_| !name.is_empty()).or_else(numbered)
    }

    fn one(&self, flag: &str, name: &str) -> Result<usize> {
        self.find(name).ok_or_else(|| {
            let headings = self
                .table
                .headings
                .iter()
                .map(String::as_str)
                .filter(|heading| !heading.is_empty());
            let (count, hint) =
                (self.table.headings.len(), suggest(name, headings.take(MOST_SUGGESTED)));
            let message = format!(
                "there is no column `{name}`; give a number from 1 to {count} or a heading: {hint}"
            );
            Error::field(flag, message).on_line(self.table.heading_line())
        })
    }

    /// Several have commas between, though a heading can have one too.
    fn several(&self, flag: &str, names: Option<&String>) -> Result<Vec<usize>> {
        let Some(names) = names else { return Ok(Vec::new()) };
        match self.find(names) {
            Some(column) => Ok(vec![column]),
            None => names.split(',').map(|name| self.one(flag, name)).collect(),
        }
    }
}

impl Named {
    pub fn of(table: &Table, hints: &Hints) -> Result<Self> {
        let index = Index::of(table);
        let one = |flag: &str, name: &Option<String>| {
            name.as_ref().map(|name| index.one(flag, name)).transpose()
        };
        let mut named = Self {
            time: one("--time-column", &hints.time_column)?,
            vehicle: one("--vehicle-column", &hints.vehicle_column)?,
            speeds: index.several("--speed-column", hints.speed_column.as_ref())?,
            gaps: index.several("--gap-column", hints.gap_column.as_ref())?,
            positions: index.several("--position-column", hints.position_column.as_ref())?,
            x: index.several("--x-column", hints.x_column.as_ref())?,
            y: index.several("--y-column", hints.y_column.as_ref())?,
            ..Self::default()
        };
        for names in &hints.ignore_column {
            named.ignored.extend(index.several("--ignore-column", Some(names))?);
        }
        named.taken = named.each_once(table)?;
        Ok(named)
    }

    /// Fails if a column is said to be two things.
    fn each_once(&self, table: &Table) -> Result<HashSet<usize>> {
        let mut ignored: Vec<usize> = self.ignored.iter().copied().collect();
        ignored.sort_unstable();
        let flags = [
            ("--time-column", self.time.as_slice()),
            ("--vehicle-column", self.vehicle.as_slice()),
            ("--speed-column", &self.speeds),
            ("--gap-column", &self.gaps),
            ("--position-column", &self.positions),
            ("--x-column", &self.x),
            ("--y-column", &self.y),
            ("--ignore-column", &ignored),
        ];
        let mut first_flags = HashMap::new();
        for (flag, columns) in flags {
            for column in columns {
                let first = *first_flags.entry(*column).or_insert(flag);
                // A road that runs along x has its positions there.
                let is_along_the_road = first == "--position-column" && flag != "--ignore-column";
                if first != flag && !is_along_the_road {
                    let message = format!(
                        "`{}` is named by {first} too, and cannot be both",
                        table.name(*column)
                    );
                    return Err(Error::field(flag, message).on_line(table.heading_line()));
                }
            }
        }
        Ok(first_flags.into_keys().collect())
    }

    /// Whether the user has named any column of times or of motion.
    pub fn has_measures(&self) -> bool {
        let lists = [&self.speeds, &self.gaps, &self.positions, &self.x];
        self.time.is_some() || lists.iter().any(|list| !list.is_empty())
    }
}
