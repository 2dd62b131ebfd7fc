//! Turns a table's rows into vehicles in order of time, and accounts for every row that it cannot
//! use.

use super::layout::{Layout, Member, Scaled, why_no_vehicle};
use super::limits::{MOST_VEHICLES, at_most};
use super::logged::{Labels, Lane, Logged, Point};
use super::recording::Remarks;
use super::table::{Table, is_missing, quoted};
use headway_base::error::{Error, Result};
use headway_scene::recording::hints::LENGTHS;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};

pub const MAX_SPEED: f64 = 150.0;
/// A reused name whose rows are this far apart belongs to another vehicle, s.
const REUSE: f64 = 10.0;

/// The lines that were not used, by reason, with the first cell that was at fault.
#[derive(Default)]
struct Dropped(BTreeMap<&'static str, (Option<String>, Vec<usize>)>);

impl Dropped {
    fn add(&mut self, reason: &'static str, cell: Option<&str>, line: usize) {
        self.0.entry(reason).or_insert_with(|| (cell.map(quoted), Vec::new())).1.push(line);
    }

    fn reasons(self) -> impl Iterator<Item = (usize, String)> {
        self.0.into_iter().map(|(reason, (cell, lines))| {
            let example = cell.map_or(String::new(), |cell| format!("{cell} is "));
            (lines.len(), format!("{example}{reason}: {}", name_lines(lines)))
        })
    }
}

/// "line 3", or "lines 3–5, 9".
fn name_lines(mut lines: Vec<usize>) -> String {
    lines.sort_unstable();
    lines.dedup();
    let name = |run: &[usize]| {
        if run.len() == 1 {
            run[0].to_string()
        } else {
            format!("{}–{}", run[0], run[run.len() - 1])
        }
    };
    format!(
        "{} {}",
        if lines.len() == 1 { "line" } else { "lines" },
        lines.chunk_by(|a, b| a + 1 == *b).map(name).collect::<Vec<String>>().join(", ")
    )
}

fn scaled(table: &Table, (column, unit): Scaled) -> Result<Vec<f64>> {
    Ok(table.numbers(column)?.into_iter().map(|value| value * unit).collect())
}

/// The rows of one vehicle or recording, in order of time, each time once.
struct Group {
    rows: Vec<usize>,
    fault: Option<Error>,
}

fn groups(
    table: &Table,
    layout: &Layout,
    speeds: &[Vec<f64>],
    dropped: &mut Dropped,
) -> Result<Vec<Group>> {
    let (mut groups, mut places, times) = (Vec::<Vec<usize>>::new(), HashMap::new(), &layout.times);
    let others = by_cell(table, layout.kind, why_no_vehicle);
    let mut last = None;
    for row in 0..table.len() {
        let key: [&str; 3] = std::array::from_fn(|index| {
            layout.keys.get(index).map_or("", |column| table.cell(row, *column))
        });
        let written =
            |column: usize| Some(table.cell(row, column)).filter(|cell| !is_missing(cell));
        let fault = if table.overflows(row) {
            Some(("more cells than columns", None))
        } else if let Some(reason) = others.get(row).copied().flatten() {
            Some((reason, layout.kind.and_then(written)))
        } else if times[row].is_nan() {
            let cell = layout.time.and_then(written);
            Some((if cell.is_some() { "not a time" } else { "no time" }, cell))
        } else if speeds.iter().all(|speeds| speeds[row].is_nan()) {
            let cell = layout.members.iter().find_map(|member| written(member.essential().0));
            Some(match (layout.members[0].speed, cell) {
                (Some(_), Some(_)) => ("a speed that is not a number", cell),
                (Some(_), None) => ("no speed", None),
                (None, Some(_)) => ("a position that is not a number", cell),
                (None, None) => ("no position", None),
            })
        } else {
            (!layout.keys.is_empty() && key[0].is_empty()).then_some(("no vehicle", None))
        };
        if let Some((reason, cell)) = fault {
            dropped.add(reason, cell, table.line(row));
            continue;
        }
        let next = places.len();
        let place = match last {
            Some((before, place)) if before == key => place,
            _ => *places.entry(key).or_insert(next),
        };
        last = Some((key, place));
        at_most(places.len() * speeds.len(), MOST_VEHICLES, "vehicles")?;
        groups.resize_with(places.len(), Vec::new);
        groups[place].push(row);
    }
    let mut whole = Vec::new();
    for group in groups {
        let mut sorted = group.clone();
        sorted.sort_by(|a, b| times[*a].total_cmp(&times[*b]));
        let same_time = |a: usize, b: usize| (times[a] - times[b]).abs() < 5e-7;
        let differ = |a: usize, b: usize| {
            speeds.iter().any(|speeds| speeds[a].to_bits() != speeds[b].to_bits())
        };
        let clashes: Vec<usize> = sorted
            .windows(2)
            .filter(|pair| same_time(pair[0], pair[1]) && differ(pair[0], pair[1]))
            .map(|pair| pair[1])
            .collect();
        let mut fault = None;
        let parts: Vec<&[usize]> = if clashes.len() < 3 || 5 * clashes.len() < sorted.len() {
            sorted
                .chunk_by(|a, b| layout.format != "NGSIM" || times[*b] - times[*a] < REUSE)
                .collect()
        } else if layout.members.len() > 1
            && group.chunk_by(|a, b| times[*a] <= times[*b]).count() * 5 < group.len()
        {
            // Recordings are stacked, and time starts again in each.
            group.chunk_by(|a, b| times[*a] <= times[*b]).collect()
        } else {
            let message = "many rows have the time of another but not its speed; name the column \
                           that tells vehicles apart with --vehicle-column, or a finer \
                           --time-column, or give the rows a second with --rate";
            fault = Some(Error::field("--vehicle-column", message).on_line(table.line(clashes[0])));
            vec![&sorted]
        };
        for mut part in parts.into_iter().map(<[usize]>::to_vec) {
            part.dedup_by(|later, first| {
                let repeated = same_time(*first, *later);
                let reason = if differ(*first, *later) {
                    "the time of an earlier row, with another speed"
                } else {
                    "the same as an earlier row"
                };
                if repeated && fault.is_none() {
                    dropped.add(reason, None, table.line(*later));
                }
                repeated
            });
            whole.push(Group { rows: part, fault: fault.clone() });
        }
    }
    at_most(whole.len() * speeds.len(), MOST_VEHICLES, "vehicles")?;
    Ok(whole)
}

/// A member's speed in each row; or, where speeds come from positions, a coordinate.
fn essentials(table: &Table, member: &Member) -> Result<Vec<f64>> {
    let mut values = scaled(table, member.essential())?;
    if let (Some((_, unit)), Some(sideways)) = (member.speed, member.sideways) {
        let across = scaled(table, (sideways, unit))?;
        values
            .iter_mut()
            .zip(across)
            .for_each(|(along, across)| *along = libm::hypot(*along, across));
    }
    Ok(values)
}

fn impossible_speed(table: &Table, column: usize, speeds: &[f64], rows: &[usize]) -> Option<Error> {
    let row = rows.iter().copied().filter(|row| speeds[*row].abs() > MAX_SPEED).min()?;
    let (cell, speed) =
        (quoted(table.cell(row, column)), headway_base::words::rounded(speeds[row]));
    let message = format!(
        "{cell} makes {speed} m/s, beyond any road vehicle; mend the cell, or check --speed-unit"
    );
    Some(Error::field(table.name(column), message).on_line(table.line(row)))
}

/// Says which cells of a column could not be read, among the rows that are used.
fn unread(table: &Table, column: usize, values: &[f64], groups: &[Group]) -> Option<String> {
    let mut rows = groups
        .iter()
        .flat_map(|group| &group.rows)
        .filter(|row| values[**row].is_nan() && !is_missing(table.cell(**row, column)));
    let first = *rows.next()?;
    let more = Some(rows.count())
        .filter(|more| *more > 0)
        .map_or(String::new(), |more| format!(", with {more} more"));
    let (cell, name, line) =
        (quoted(table.cell(first, column)), table.name(column), table.line(first));
    Some(format!("{cell} in `{name}` on line {line} is not a number, and is left out{more}"))
}

/// Something for each row, worked out anew only when the column's cell changes.
fn by_cell<T: Copy>(table: &Table, column: Option<usize>, mut of: impl FnMut(&str) -> T) -> Vec<T> {
    let mut last: Option<(&str, T)> = None;
    let cells = column
        .into_iter()
        .flat_map(|column| (0..table.len()).map(move |row| table.cell(row, column)));
    cells
        .map(|cell| {
            last.insert(last.filter(|last| last.0 == cell).unwrap_or_else(|| (cell, of(cell)))).1
        })
        .collect()
}

fn picked<T: Copy>(values: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map_while(|row| values.get(*row).copied()).collect()
}

pub fn vehicles(
    table: &Table,
    layout: &Layout,
    labels: &mut Labels,
    remarks: &mut Remarks,
) -> Result<Vec<Logged>> {
    let speeds = layout
        .members
        .iter()
        .map(|member| essentials(table, member))
        .collect::<Result<Vec<Vec<f64>>>>()?;
    let mut dropped = Dropped::default();
    for (reason, line) in &table.skipped {
        dropped.add(reason, None, *line);
    }
    let signals = |member: &Member| {
        let [x, y] = member.map.map_or([None; 2], |map| map.map(Some));
        [member.gap, member.position, member.distance, member.length, x, y]
    };
    let read =
        |column: Option<Scaled>| column.map_or(Ok(Vec::new()), |column| scaled(table, column));
    let wanted: Vec<Option<Scaled>> = layout.members.iter().flat_map(signals).collect();
    let (groups, columns) = rayon::join(
        || groups(table, layout, &speeds, &mut dropped),
        || wanted.par_iter().map(|column| read(*column)).collect::<Result<Vec<Vec<f64>>>>(),
    );
    let (groups, columns) = (groups?, columns?);
    let essential = layout.members.iter().map(|member| member.speed).zip(&speeds);
    let all = essential.chain(wanted.iter().copied().zip(&columns));
    remarks
        .warnings
        .extend(all.filter_map(|(column, values)| unread(table, column?.0, values, &groups)));

    let aheads = by_cell(table, layout.ahead, |cell| labels.of(cell));
    let lanes = by_cell(table, layout.lane, |cell| Lane {
        edge: labels
            .of(cell.rsplit_once('_').filter(|_| layout.is_sumo()).map_or("", |(edge, _)| edge)),
        name: labels.of(if is_missing(cell) { "" } else { cell }),
    });
    let (mut vehicles, count) = (Vec::new(), layout.members.len());
    for (number, Group { rows: group, fault }) in groups.iter().enumerate() {
        let key = layout.keys.first().map(|column| table.cell(group[0], *column));
        let recording = match layout.recording {
            _ if count > 1 => labels.of(&format!("{number} in a row")),
            column => labels.of(column.map_or("", |column| table.cell(group[0], column))),
        };
        for (member, (speeds, columns)) in speeds.iter().zip(columns.chunks(6)).enumerate() {
            let rows: Vec<usize> =
                group.iter().copied().filter(|row| !speeds[*row].is_nan()).collect();
            let name = match (key, count) {
                (Some(key), 1) => key.into(),
                (Some(key), _) => format!("{key}.{member}"),
                (None, _) => (number * count + member).to_string(),
            };
            if rows.len() < 2 {
                rows.iter().for_each(|row| {
                    dropped.add("the only row of its vehicle", None, table.line(*row))
                });
                continue;
            }
            let column = layout.members[member].speed.map(|speed| speed.0);
            let too_fast =
                || column.and_then(|column| impossible_speed(table, column, speeds, &rows));
            let possible = |speed: f64| speed.clamp(-MAX_SPEED, MAX_SPEED);
            let [gaps, positions, distances, lengths, x, y] =
                std::array::from_fn(|signal| picked(&columns[signal], &rows));
            vehicles.push(Logged {
                label: labels.of(&name),
                name,
                recording,
                member,
                lines: rows.iter().map(|row| table.line(*row)).collect(),
                times: picked(&layout.times, &rows),
                speeds: column.map_or(Vec::new(), |_| {
                    rows.iter().map(|row| possible(speeds[*row])).collect()
                }),
                fault: too_fast().or(fault.clone()),
                gaps,
                positions,
                distances,
                map: x.into_iter().zip(y).map(|(x, y)| Point::new(x, y)).collect(),
                lanes: picked(&lanes, &rows),
                aheads: picked(&aheads, &rows),
                length: lengths.into_iter().find(|length| LENGTHS.contains(length)),
                ..Logged::default()
            });
        }
    }
    for (count, reason) in dropped.reasons() {
        remarks.dropped_rows += count;
        remarks.dropped.push(reason);
    }
    if vehicles.is_empty() {
        if let Some(fault) = groups.into_iter().find_map(|group| group.fault) {
            return Err(fault);
        }
        let why: String = remarks.dropped.join("; ").chars().take(200).collect();
        return Err(Error::input(format!(
            "no vehicle has two rows with a time and a speed ({why})"
        ))
        .on_line(table.line(0)));
    }
    for column in layout
        .members
        .iter()
        .filter_map(|member| member.speed)
        .filter(|column| table.is_blank(column.0))
    {
        let name = table.name(column.0);
        remarks.warnings.push(format!(
            "`{name}` is empty, so its vehicle is left out, and nothing is linked across it"
        ));
    }
    Ok(vehicles)
}
