//! What was understood of a recording, as `inspect` and the window's import show it.

use super::recording::{ColumnUse, Recording, Remarks, Spell};
use super::table::quoted;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};

const MOST_ROWS: usize = 20;

/// An unbroken time behind one vehicle.
#[derive(Serialize)]
pub struct Behind<'a> {
    ahead: &'a str,
    from: f64,
    until: f64,
    mean_gap: Option<f64>,
    min_gap: Option<f64>,
}

#[derive(Serialize)]
pub struct Listed<'a> {
    pub platoon: usize,
    name: &'a str,
    duration: f64,
    peak_speed: f64,
    distance: f64,
    has_gaps: bool,
    amplification: Option<f64>,
    /// The one that it follows for longest.
    ahead: Option<&'a str>,
    mean_gap: Option<f64>,
    min_gap: Option<f64>,
    leaders: Vec<Behind<'a>>,
    /// Whether it follows one vehicle throughout, or none.
    #[serde(skip)]
    is_constant: bool,
}

#[derive(Serialize)]
pub struct Overview<'a> {
    format: &'a str,
    vehicles: usize,
    platoons: usize,
    duration: f64,
    peak_speed: f64,
    distance: f64,
    #[serde(flatten)]
    remarks: &'a Remarks,
    pub tracks: Vec<Listed<'a>>,
}

fn listed(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<String> =
        names.iter().take(MOST_ROWS).map(|name| quoted(name.as_ref())).collect();
    let more = if names.len() > MOST_ROWS {
        format!(" and {} more", names.len() - MOST_ROWS)
    } else {
        String::new()
    };
    shown.join(", ") + &more
}

impl Listed<'_> {
    pub const TITLES: [&'static str; 10] = [
        "platoon",
        "vehicle",
        "duration s",
        "peak m/s",
        "distance m",
        "gaps",
        "amplification",
        "follows",
        "mean gap m",
        "min gap m",
    ];

    pub fn cells(&self) -> [String; 10] {
        let number = |value: Option<f64>, digits: usize| {
            value.map_or("-".into(), |value| format!("{value:.digits$}"))
        };
        let name = |name: &str| quoted(name).trim_matches('`').to_string();
        [
            self.platoon.to_string(),
            name(self.name),
            number(Some(self.duration), 1),
            number(Some(self.peak_speed), 3),
            number(Some(self.distance), 1),
            if self.has_gaps { "yes" } else { "-" }.into(),
            number(self.amplification, 3),
            self.ahead.map_or("-".into(), name),
            number(self.mean_gap, 2),
            number(self.min_gap, 2),
        ]
    }

    /// Whom it follows when, if that changes.
    pub fn changes(&self) -> Option<String> {
        let spell = |spell: &Behind| {
            format!("{} from {:.1} to {:.1} s", spell.ahead, spell.from, spell.until)
        };
        let (first, more): (Vec<String>, _) =
            (self.leaders.iter().take(4).map(spell).collect(), self.leaders.len() > 4);
        (!self.is_constant).then(|| {
            format!(
                "Vehicle {} follows {}{}",
                self.name,
                first.join(", "),
                if more { ", …" } else { "." }
            )
        })
    }
}

impl<'a> Overview<'a> {
    pub fn of(recording: &'a Recording) -> Self {
        let name = |index: usize| &*recording.tracks[index].name;
        let behind = |&Spell { ahead, from, until, samples, total, min_gap }: &Spell| Behind {
            ahead: name(ahead),
            from,
            until,
            mean_gap: (samples > 0).then(|| total / samples as f64),
            min_gap,
        };
        let listed = |(platoon, index): (usize, usize)| {
            let (track, span) =
                (&recording.tracks[index], recording.tracks[index].behind_its_leader());
            let ahead = track.ahead.and_then(|ahead| recording.tracks[ahead].cropped(&span));
            Listed {
                platoon,
                name: &track.name,
                duration: track.duration(),
                peak_speed: track.peak_speed(),
                distance: track.distance(),
                has_gaps: !track.gaps.is_empty(),
                amplification: ahead.and_then(|ahead| track.cropped(&span)?.amplification(&ahead)),
                ahead: track.ahead.map(name),
                mean_gap: track.mean_gap(),
                min_gap: track.min_gap(),
                leaders: track.spells.iter().map(behind).collect(),
                is_constant: track
                    .spells
                    .iter()
                    .all(|spell| spell.until - spell.from > track.duration() - 1.0),
            }
        };
        let members = (1..)
            .zip(&recording.platoons)
            .flat_map(|(platoon, members)| members.iter().map(move |index| (platoon, *index)));
        let tracks: Vec<Listed> = members.map(listed).collect();
        let (Listed { duration, peak_speed, distance, .. }, Recording { format, remarks, .. }) =
            (&tracks[0], recording);
        let (duration, peak_speed, distance) = (*duration, *peak_speed, *distance);
        let (vehicles, platoons) = (recording.tracks.len(), recording.platoons.len());
        Self { format, vehicles, platoons, duration, peak_speed, distance, remarks, tracks }
    }

    pub fn headline(&self) -> String {
        let (Self { format, vehicles, platoons, .. }, Remarks { dropped_rows, holes, .. }) =
            (self, self.remarks);
        format!(
            "Format: {format}. Vehicles: {vehicles}. Platoons: {platoons}.\nRows dropped: \
             {dropped_rows}. Holes bridged: {}.",
            holes.len()
        )
    }

    /// How the file was cut, what each column is taken to hold, and which columns and sheets were
    /// not used.
    pub fn usage(&self) -> Vec<String> {
        let mut meanings: Vec<(&str, Vec<&String>)> = Vec::new();
        for ColumnUse { column, holds } in &self.remarks.columns {
            match meanings.iter_mut().find(|meaning| meaning.0 == holds) {
                Some(meaning) => meaning.1.push(column),
                None => meanings.push((holds, vec![column])),
            }
        }
        let meanings: Vec<String> = meanings
            .iter()
            .map(|(holds, columns)| format!("{} as {holds}", listed(columns)))
            .collect();
        let mut lines = vec![format!("Columns read: {}.", meanings.join("; "))];
        for (kind, names) in
            [("Columns", &self.remarks.unused_columns), ("Sheets", &self.remarks.unused_sheets)]
        {
            if !names.is_empty() {
                lines.push(format!("{kind} not used: {}.", listed(names)));
            }
        }
        let name = |mark: char| match mark {
            '\t' => "tab".into(),
            ' ' => "space".into(),
            ',' => "comma".into(),
            ';' => "semicolon".into(),
            mark => format!("`{mark}`"),
        };
        lines.extend(self.remarks.separator.map(|mark| format!("Separator: {}.", name(mark))));
        lines
    }
}

impl Display for Overview<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.headline())?;
        let shown = &self.tracks[..self.tracks.len().min(MOST_ROWS)];
        let rows: Vec<[String; 10]> = std::iter::once(Listed::TITLES.map(String::from))
            .chain(shown.iter().map(Listed::cells))
            .collect();
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        for row in &rows {
            let cells: Vec<String> = row
                .iter()
                .enumerate()
                .map(|(column, cell)| format!("{cell:>0$}", width(column)))
                .collect();
            writeln!(f, "{}", cells.join("  "))?;
        }
        if self.tracks.len() > MOST_ROWS {
            writeln!(f, "… --json lists them all.")?;
        }
        let below: Vec<String> =
            shown.iter().filter_map(Listed::changes).chain(self.usage()).collect();
        writeln!(f, "\n{}", below.join("\n"))
    }
}
