//! Recorded vehicles, in SI units.

use super::headings::Heading;
pub use super::logged::{Ground, Point};
use headway_base::error::{Error, Result};
use headway_scene::recording::track::SHORTEST_REPLAY;
pub use headway_scene::recording::track::{Span, Spell, Track, sample, since};
use std::collections::HashSet;
use std::fmt::Write;

/// The headings of the clean table that Headway keeps of a recording.
pub const TABLE_HEADINGS: [&str; 6] =
    ["time (s)", "vehicle", "speed (m/s)", "gap (m)", "length (m)", "ahead"];

/// What a column is taken to hold.
#[derive(Clone, PartialEq, Eq, Hash, serde::Serialize)]
pub struct ColumnUse {
    pub column: String,
    pub holds: String,
}

/// What there is to say about how a recording was read.
#[derive(Default, serde::Serialize)]
pub struct Remarks {
    pub dropped_rows: usize,
    /// Why rows were dropped, with their lines.
    pub dropped: Vec<String>,
    /// Where a track has no samples, and is bridged by a straight line.
    pub holes: Vec<String>,
    /// What was assumed.
    pub notes: Vec<String>,
    /// Where the data disagrees with itself, or something in it was left out.
    pub warnings: Vec<String>,
    pub unused_columns: Vec<String>,
    pub unused_sheets: Vec<String>,
    pub columns: Vec<ColumnUse>,
    /// What stood between the cells of a text. A space stands for any run of blanks.
    pub separator: Option<char>,
}

fn add_new<T: Clone + Eq + std::hash::Hash>(own: &mut Vec<T>, others: Vec<T>) {
    let mut seen: HashSet<T> = own.iter().cloned().collect();
    own.extend(others.into_iter().filter(|other| seen.insert(other.clone())));
}

impl Remarks {
    /// Takes in those of one table, which is named if there are several.
    pub(super) fn absorb(&mut self, other: Self, table: &str) {
        let named = |text: String| if table.is_empty() { text } else { format!("{table}: {text}") };
        self.dropped_rows += other.dropped_rows;
        self.dropped.extend(other.dropped.into_iter().map(named));
        self.warnings.extend(other.warnings.into_iter().map(named));
        add_new(&mut self.notes, other.notes);
        add_new(&mut self.unused_columns, other.unused_columns);
        add_new(&mut self.columns, other.columns);
        self.separator = self.separator.or(other.separator);
    }

    /// Every warning, assumption, dropped row and bridged hole, in at most about `most` lines of
    /// each kind.
    pub fn lines(&self, most: usize) -> Vec<String> {
        let kinds = [
            (&self.warnings, "", "warnings"),
            (&self.notes, "", "notes"),
            (&self.dropped, "dropped, ", "kinds of dropped row"),
            (&self.holes, "bridged a hole, ", "holes"),
        ];
        let mut lines = Vec::new();
        for (texts, lead, kind) in kinds {
            for text in texts.iter().take(most) {
                let end = text.floor_char_boundary(300);
                lines.push(format!(
                    "{lead}{}{}",
                    &text[..end],
                    if end < text.len() { "…" } else { "" }
                ));
            }
            lines.extend((texts.len() > most).then(|| {
                format!("{} more {kind}; `inspect --json` lists them all", texts.len() - most)
            }));
        }
        lines
    }
}

pub struct Recording {
    pub format: &'static str,
    pub tracks: Vec<Track>,
    /// Indices of tracks, each from its leader back. There is at least one.
    pub platoons: Vec<Vec<usize>>,
    /// Each track's places in metres, at its times; empty if the file gives none.
    pub places: Vec<Vec<Point>>,
    /// What those are measured on, if they place the vehicles among each other.
    pub ground: Option<Ground>,
    pub remarks: Remarks,
}

impl Recording {
    /// The indices of the tracks that follow another.
    pub fn followers(&self) -> Vec<usize> {
        (0..self.tracks.len()).filter(|index| self.tracks[*index].ahead.is_some()).collect()
    }

    /// The tracks of platoon `number`, counted from 1.
    pub fn members(&self, number: usize) -> Result<&[usize]> {
        let none =
            || Error::field("platoon", format!("use a number from 1 to {}", self.platoons.len()));
        Ok(number.checked_sub(1).and_then(|index| self.platoons.get(index)).ok_or_else(none)?)
    }

    /// Platoon `number`, counted from 1, over the time that its vehicles share, which is made to
    /// start at 0.
    pub fn platoon(&self, number: usize) -> Result<Vec<Track>> {
        self.platoon_from(number, |_, start| start)
    }

    /// The same from the first moment at which they all pass the checks, so that a simulation can
    /// start from it.
    pub fn sound_platoon(&self, number: usize) -> Result<Vec<Track>> {
        self.platoon_from(number, |members, start| {
            let mut faults: Vec<&Span> =
                members.iter().flat_map(|index| &self.tracks[*index].faults).collect();
            faults.sort_by(|a, b| a.start().total_cmp(b.start()));
            faults.iter().fold(start, |sound, fault| {
                if *fault.start() < sound + SHORTEST_REPLAY {
                    sound.max(*fault.end())
                } else {
                    sound
                }
            })
        })
    }

    /// `begin` is given the members and the first time that they share, and may name a later one.
    fn platoon_from(
        &self,
        number: usize,
        begin: impl Fn(&[usize], f64) -> f64,
    ) -> Result<Vec<Track>> {
        let members = self.members(number)?;
        let leader = &self.tracks[members[0]];
        let ((mut start, mut end), mut count) = (leader.span().into_inner(), 1);
        for follower in members[1..].iter().map(|index| &self.tracks[*index]) {
            let behind = follower.behind_its_leader();
            let shared = (behind.start().max(start), behind.end().min(end));
            // One that drives on behind another cannot be replayed beyond that, however near the
            // end it is.
            let leaves = follower.span().start().max(start) < shared.0 - 1.0
                || follower.span().end().min(end) > shared.1 + 1.0;
            if leaves || shared.1 - shared.0 < 0.9 * (end - start) {
                let share = if leaves && count == 1 { 0.0 } else { 0.3 };
                if shared.1 - shared.0 < SHORTEST_REPLAY.max(share * (end - start)) {
                    break;
                }
                (start, end) = shared;
            }
            count += 1;
        }
        let start = Some(begin(&members[..count], start))
            .filter(|later| later + SHORTEST_REPLAY <= end)
            .unwrap_or(start);
        let span = leader.times
            [leader.times.partition_point(|time| *time < start).min(leader.times.len() - 2)]
            ..=end;
        let span = if leader.cropped(&span).is_some() { span } else { leader.span() };
        let tracks = members[..count]
            .iter()
            .map_while(|index| self.tracks[*index].cropped(&span))
            .enumerate();
        Ok(tracks
            .map(|(place, track)| Track {
                ahead: place.checked_sub(1),
                gaps: if place == 0 { Vec::new() } else { track.gaps },
                ..track
            })
            .collect())
    }
}

/// A platoon as a clean table, which reads back exactly.
pub fn to_table(platoon: &[Track]) -> String {
    let mut table = TABLE_HEADINGS.join(",") + "\n";
    let cell = |value: Option<f64>| {
        value
            .filter(|value| value.is_finite())
            .map(|value| format!("{value:?}"))
            .unwrap_or_default()
    };
    for (number, track) in platoon.iter().enumerate() {
        let (length, ahead) = (
            cell(track.length),
            number.checked_sub(1).map(|ahead| ahead.to_string()).unwrap_or_default(),
        );
        for (at, (time, speed)) in track.times.iter().zip(&track.speeds).enumerate() {
            let _ = writeln!(
                table,
                "{time:?},{number},{speed:?},{},{length},{ahead}",
                cell(track.gaps.get(at).copied())
            );
        }
    }
    table
}

/// Where a name such as `leader` or `car 10` puts a vehicle.
pub fn rank(name: &str) -> (usize, Option<usize>) {
    let words = Heading::new(name);
    (words.role().unwrap_or(1), words.index())
}
