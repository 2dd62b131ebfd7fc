//! Says whose a column is, where a row holds several vehicles. Each vehicle is known by one column,
//! its owner: that of its speed, or of its position if there are no speeds.

use super::columns::Columns;
use super::headings::Heading;
use std::collections::{HashMap, HashSet};

/// The role and the number in a heading.
type Whose = (Option<usize>, Option<usize>);

const LEADER: Option<usize> = Some(0);
const FOLLOWER: Option<usize> = Some(1);

pub struct Owners<'a> {
    columns: &'a Columns<'a>,
    /// Leader first.
    pub list: Vec<usize>,
    whose: Vec<Whose>,
    /// Whether the user has picked one vehicle from a table that has others.
    is_picked: bool,
}

fn whose(heading: &Heading) -> Whose {
    (heading.role(), heading.index())
}

/// A column that fits several vehicles, whose headings do not tell them apart, is not known to be
/// any one's.
fn unless_shared(columns: Vec<Option<usize>>) -> Vec<Option<usize>> {
    let mut counts: HashMap<usize, usize> = HashMap::new();
    for column in columns.iter().flatten() {
        *counts.entry(*column).or_default() += 1;
    }
    columns.iter().map(|column| column.filter(|column| counts[column] == 1)).collect()
}

impl<'a> Owners<'a> {
    pub fn new(columns: &'a Columns<'a>, list: Vec<usize>) -> Self {
        let whose: Vec<Whose> = list.iter().map(|owner| whose(&columns.headings[*owner])).collect();
        let is_picked =
            list.len() == 1 && columns.named.taken.contains(&list[0]) && whose[0] != (None, None);
        Self { columns, list, whose, is_picked }
    }

    fn candidates(&self, test: impl Fn(&Heading) -> bool) -> Vec<(usize, Whose)> {
        self.columns
            .valued(test)
            .into_iter()
            .map(|column| (column, whose(&self.columns.headings[column])))
            .collect()
    }

    /// For each vehicle, its own column of this kind.
    pub fn own(&self, test: impl Fn(&Heading) -> bool) -> Vec<Option<usize>> {
        let candidates = self.candidates(test);
        if let [own] = self.whose[..] {
            let fits = |other: Whose| {
                if self.is_picked { other == own } else { other.0 != LEADER || own.0 == LEADER }
            };
            return vec![
                candidates.iter().find(|candidate| fits(candidate.1)).map(|candidate| candidate.0),
            ];
        }
        let first: HashMap<Whose, usize> =
            candidates.iter().rev().map(|(column, whose)| (*whose, *column)).collect();
        unless_shared(self.whose.iter().map(|own| first.get(own).copied()).collect())
    }

    /// For each vehicle, the column of this kind that measures from it to the one ahead.
    pub fn to_the_one_ahead(&self, test: impl Fn(&Heading) -> bool) -> Vec<Option<usize>> {
        let candidates = self.candidates(test);
        match (&self.whose[..], &candidates[..]) {
            ([own], _) => {
                let fits = |other: Whose| {
                    let is_anyones = other.0 != FOLLOWER && other.1.is_none();
                    match own.0 {
                        LEADER => other == *own,
                        FOLLOWER if is_anyones => true,
                        _ => !self.is_picked || other == *own,
                    }
                };
                vec![
                    candidates
                        .iter()
                        .find(|candidate| fits(candidate.1))
                        .map(|candidate| candidate.0),
                ]
            }
            ([_, _], [only]) => vec![None, Some(only.0)],
            _ => self.by_numbers(&candidates),
        }
    }

    fn by_numbers(&self, candidates: &[(usize, Whose)]) -> Vec<Option<usize>> {
        let first: HashMap<Whose, usize> =
            candidates.iter().rev().map(|(column, whose)| (*whose, *column)).collect();
        let by_number: HashMap<Option<usize>, usize> =
            candidates.iter().rev().map(|(column, whose)| (whose.1, *column)).collect();
        let owners_numbers: HashSet<Option<usize>> =
            self.whose.iter().map(|whose| whose.1).collect();
        // A gap may have the number of the vehicle ahead of it, as in OpenACC, or of the one
        // behind.
        let is_shifted = candidates.len() < self.whose.len()
            && self.whose.first().is_some_and(|leader| by_number.contains_key(&leader.1));
        // Or it may have the numbers of both, as `gap23`.
        let of_both = |ahead: Whose, own: Whose| {
            let (a, b) = (ahead.1?, own.1?);
            let joined = [format!("{a}{b}"), format!("{b}{a}")].map(|both| both.parse().ok());
            joined
                .iter()
                .filter(|both| !owners_numbers.contains(both))
                .filter_map(|both| by_number.get(both))
                .min()
        };
        let of_place = |place: usize| {
            let (own, ahead) =
                (self.whose[place], place.checked_sub(1).map(|ahead| self.whose[ahead]));
            if let Some(column) = ahead.and_then(|ahead| of_both(ahead, own)) {
                return Some(*column);
            }
            let number = if is_shifted { ahead?.1 } else { own.1 };
            let anyones = first.get(&(None, number)).filter(|_| own.0 == FOLLOWER);
            first.get(&(own.0, number)).into_iter().chain(anyones).min().copied()
        };
        unless_shared((0..self.whose.len()).map(of_place).collect())
    }
}
