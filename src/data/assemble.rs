//! Turns a table's rows into tracks in order of time, and accounts for every row that it cannot use.

use super::link;
use super::recognise::{Layout, Scaled};
use super::recording::{Recording, Track, since};
use super::table::{Table, is_missing};
use crate::error::{Error, Result};
use std::collections::{BTreeMap, HashMap};

const MAX_SPEED: f64 = 150.0;
const MAX_DURATION: f64 = 1e7;
/// A step this many times the usual one is a hole.
const HOLE: f64 = 1.9;
/// A reused name whose rows are this far apart belongs to another vehicle, s.
const REUSE: f64 = 10.0;

/// The lines that were not used, by reason.
#[derive(Default)]
struct Dropped(BTreeMap<&'static str, Vec<usize>>);

impl Dropped {
    fn add(&mut self, reason: &'static str, line: usize) {
        self.0.entry(reason).or_default().push(line);
    }
}

/// "line 3", or "lines 3–5, 9".
fn name_lines(mut lines: Vec<usize>) -> String {
    lines.sort_unstable();
    let name = |run: &[usize]| {
        if run.len() == 1 { run[0].to_string() } else { format!("{}–{}", run[0], run[run.len() - 1]) }
    };
    format!(
        "{} {}",
        if lines.len() == 1 { "line" } else { "lines" },
        lines.chunk_by(|a, b| a + 1 == *b).map(name).collect::<Vec<String>>().join(", ")
    )
}

pub fn scaled(table: &Table, (column, unit): Scaled) -> Result<Vec<f64>> {
    Ok(table.numbers(column)?.into_iter().map(|value| value * unit).collect())
}

/// The rows of each vehicle or recording, in order of time, each time once.
fn groups(table: &Table, layout: &Layout, speeds: &[Vec<f64>], dropped: &mut Dropped) -> Result<Vec<Vec<usize>>> {
    let (mut groups, mut places, times) = (Vec::<Vec<usize>>::new(), HashMap::new(), &layout.times);
    for row in 0..table.len() {
        let key: [&str; 3] =
            std::array::from_fn(|index| layout.keys.get(index).map_or("", |column| table.cell(row, *column)));
        let unreadable = speeds.iter().all(|speeds| speeds[row].is_nan());
        let fault = [
            (table.overflows(row), "more cells than columns"),
            (times[row].is_nan(), "no time"),
            (unreadable && layout.members.iter().all(|member| is_missing(table.cell(row, member.speed.0))), "no speed"),
            (unreadable, "a speed that is not a number"),
            (!layout.keys.is_empty() && key[0].is_empty(), "no vehicle"),
        ];
        if let Some((_, reason)) = fault.into_iter().find(|fault| fault.0) {
            dropped.add(reason, table.line(row));
            continue;
        }
        let next = places.len();
        let place = *places.entry(key).or_insert(next);
        groups.resize_with(places.len(), Vec::new);
        groups[place].push(row);
    }
    let mut whole = Vec::new();
    for group in groups {
        let mut sorted = group.clone();
        sorted.sort_by(|a, b| times[*a].total_cmp(&times[*b]));
        let same_time = |a: usize, b: usize| (times[a] - times[b]).abs() < 5e-7;
        let differ = |a: usize, b: usize| speeds.iter().any(|speeds| speeds[a].to_bits() != speeds[b].to_bits());
        let clashes: Vec<usize> = sorted
            .windows(2)
            .filter(|pair| same_time(pair[0], pair[1]) && differ(pair[0], pair[1]))
            .map(|pair| pair[1])
            .collect();
        let parts: Vec<&[usize]> = if clashes.len() < 3 || 5 * clashes.len() < sorted.len() {
            sorted.chunk_by(|a, b| layout.format != "NGSIM" || times[*b] - times[*a] < REUSE).collect()
        } else if layout.members.len() > 1 && group.chunk_by(|a, b| times[*a] <= times[*b]).count() * 5 < group.len() {
            // Recordings are stacked, and time starts again in each.
            group.chunk_by(|a, b| times[*a] <= times[*b]).collect()
        } else {
            let message = "many rows have the time of another but not its speed; name the column that tells vehicles apart with --vehicle-column, or a finer --time-column";
            return Err(Error::field("--vehicle-column", message).on_line(table.line(clashes[0])));
        };
        for mut part in parts.into_iter().map(<[usize]>::to_vec) {
            part.dedup_by(|later, first| {
                let repeated = same_time(*first, *later);
                let reason = if differ(*first, *later) {
                    "the time of an earlier row, with another speed"
                } else {
                    "the same as an earlier row"
                };
                repeated.then(|| dropped.add(reason, table.line(*later))).is_some()
            });
            whole.push(part);
        }
    }
    Ok(whole)
}

pub fn recording(table: &Table, layout: &Layout) -> Result<Recording> {
    let speeds = layout.members.iter().map(|member| scaled(table, member.speed)).collect::<Result<Vec<Vec<f64>>>>()?;
    for (speeds, member) in speeds.iter().zip(&layout.members) {
        if let Some(row) = speeds.iter().position(|speed| speed.abs() > MAX_SPEED) {
            let message = format!(
                "`{}` makes {:.0} m/s, beyond any road vehicle; mend the cell, or check --speed-unit",
                table.cell(row, member.speed.0),
                speeds[row]
            );
            return Err(Error::field(table.name(member.speed.0), message).on_line(table.line(row)));
        }
    }
    let mut dropped = Dropped::default();
    let groups = groups(table, layout, &speeds, &mut dropped)?;
    let origin = groups.iter().map(|rows| layout.times[rows[0]]).fold(f64::INFINITY, f64::min);
    let (mut tracks, mut rows_of) = (Vec::<Track>::new(), Vec::new());
    for group in &groups {
        let (key, mut ahead) = (layout.keys.first().map(|column| table.cell(group[0], *column)), None);
        for (place, speeds) in speeds.iter().enumerate() {
            let rows: Vec<usize> = group.iter().copied().filter(|row| !speeds[*row].is_nan()).collect();
            let name = match (key, layout.members.len()) {
                (Some(key), 1) => key.into(),
                (Some(key), _) => format!("{key}.{place}"),
                (None, _) => tracks.len().to_string(),
            };
            if rows.len() < 2 {
                rows.iter().for_each(|row| dropped.add("the only row of its vehicle", table.line(*row)));
                ahead = None;
                continue;
            }
            let times: Vec<f64> = rows.iter().map(|row| since(origin, layout.times[*row])).collect();
            if !(0.0..=MAX_DURATION).contains(&(times[times.len() - 1] - times[0])) {
                let message =
                    format!("this time is more than {MAX_DURATION} s after the first; mend it, or check --time-unit");
                return Err(Error::field("--time-unit", message).on_line(table.line(rows[rows.len() - 1])));
            }
            let speeds = rows.iter().map(|row| speeds[*row]).collect();
            tracks.push(Track {
                name,
                times,
                speeds,
                gaps: Vec::new(),
                length: None,
                ahead: ahead.replace(tracks.len()),
            });
            rows_of.push((place, rows));
        }
    }
    if tracks.is_empty() {
        return Err(Error::input("no vehicle has two rows with a time and a speed").on_line(table.line(0)));
    }
    let mut recording = Recording { format: layout.format, notes: layout.notes.clone(), ..Recording::default() };
    recording.platoons = link::link(table, layout, &mut tracks, &rows_of, &mut recording.notes)?;
    for (track, (_, rows)) in tracks.iter().zip(&rows_of) {
        let mut steps: Vec<f64> = track.times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let middle = (steps.len() - 1) / 2;
        let usual = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
        for after in (1..rows.len()).filter(|after| track.times[*after] - track.times[after - 1] > HOLE * usual) {
            let (length, line) = ((track.times[after] - track.times[after - 1]) as f32, table.line(rows[after]));
            recording.holes.push(format!("vehicle {}: {length} s before line {line}", track.name));
        }
    }
    recording.dropped_rows = dropped.0.values().map(Vec::len).sum();
    recording.dropped =
        dropped.0.into_iter().map(|(reason, lines)| format!("{reason}: {}", name_lines(lines))).collect();
    recording.tracks = tracks;
    Ok(recording)
}
