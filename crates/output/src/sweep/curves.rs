//! A finished sweep's measures against one of its varied values, with 95 % intervals.

use super::manifest::{Manifest, RESULTS};
use super::outcome::{COLUMNS, measures};
use super::report::wilson;
use crate::figures::lines::{Line, Lines, Panel, Point, Scale};
use headway_base::error::{Error, Result, suggest};
use statrs::distribution::{Binomial, DiscreteCDF};
use std::collections::BTreeMap;
use std::path::Path;

const RATE: &str = "collision_rate";
const USUAL: [&str; 4] = [RATE, "min_gap", "max_spacing_error", "rms_jerk"];
const MOST_LINES: usize = 8;
/// A drawn value is sorted into from so many to so many groups, of this many runs if it can be.
const BINS: (usize, usize) = (4, 12);
const RUNS_IN_A_BIN: usize = 10;

/// The median, and the order statistics that enclose it with 95 % confidence whatever the
/// distribution. Under six values have none, so their whole range stands in.
pub fn median(values: &mut [f64]) -> Option<(f64, [f64; 2])> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    let below = Binomial::new(0.5, values.len() as u64).ok()?;
    let ranks = Vec::from_iter(0..=last as u64 / 2);
    let outer = ranks.partition_point(|rank| below.cdf(*rank) <= 0.025).saturating_sub(1);
    Some((
        0.5 * (values[last / 2] + values[last.div_ceil(2)]),
        [values[outer], values[last - outer]],
    ))
}

pub fn label(measure: &str) -> &str {
    match measure {
        RATE => "runs with a collision (%)",
        "collisions" => "vehicles that hit another",
        "min_gap" => "smallest gap (m)",
        "max_tracking_error" => "largest tracking error",
        "peak_command" => "peak command (m/s²)",
        "rms_jerk" => "RMS jerk (m/s³)",
        "min_ttc" => "least time to collision (s)",
        "max_spacing_error" => "largest spacing error (m)",
        "energy" => "work at the wheels (kWh/100 km)",
        "flow" => "flow (vehicles/h)",
        "max_flow" => "greatest flow (vehicles/h)",
        "traffic_speed" => "speed at the detector (m/s)",
        "traffic_collisions" => "collisions in traffic",
        "struck" => "vehicles struck",
        "impact_speed" => "impact speed (m/s)",
        "stuck" => "vehicles stuck",
        "fuel" => "fuel (L/100 km)",
        "battery" => "battery (kWh/100 km)",
        "message_rate" => "beacons and packets a second",
        "channel_busy" => "share of one channel",
        other => other,
    }
}

/// A run that did not fail.
struct Run {
    x: f64,
    /// One for each panel.
    values: Vec<Option<f64>>,
}

fn number(cell: &str) -> Option<f64> {
    cell.trim().parse().ok().filter(|value: &f64| value.abs() < 1e30)
}

/// The variation along the figure: the one named, or the longest axis, with numbers before names.
fn abscissa(manifest: &Manifest, x: Option<&str>) -> Result<usize> {
    let paths = || manifest.varied.iter().map(|varied| &*varied.0);
    if let Some(x) = x {
        let unknown =
            || Error::field("--x", format!("`{x}` is not varied; {}", suggest(x, paths())));
        return paths().position(|path| path == x).ok_or_else(unknown);
    }
    let merit = |index: &usize| {
        let axis = &manifest.varied[*index].1;
        (axis.len() > 1, axis.iter().all(|value| number(value).is_some()), axis.len())
    };
    let best = (0..manifest.varied.len()).rev().max_by_key(merit);
    best.ok_or(Error::input("this sweep varies nothing, so there is no curve to draw"))
}

fn scale_of(axis: &[String]) -> Scale {
    let Some(mut numbers) = axis.iter().map(|value| number(value)).collect::<Option<Vec<f64>>>()
    else {
        return Scale::Named(axis.into());
    };
    numbers.sort_by(f64::total_cmp);
    match numbers[..] {
        [low, .., high]
            if low > 0.0
                && high >= 50.0 * low
                && numbers[(numbers.len() - 1) / 2] < 0.25 * high =>
        {
            Scale::Log
        }
        _ => Scale::Linear,
    }
}

/// The runs of each line, with its name, in the order of the grid.
fn read(
    folder: &Path,
    manifest: &Manifest,
    (along, scale): (usize, &Scale),
    wanted: &[&str],
) -> Result<Vec<(String, Vec<Run>)>> {
    let path = folder.join(RESULTS);
    let unreadable = |cause: csv::Error| Error::in_table(cause).in_file(&path);
    let mut table = csv::Reader::from_path(&path).map_err(unreadable)?;
    let heading = manifest.heading()?;
    if super::manifest::line(&Vec::from_iter(
        table.headers().map_err(unreadable)?.iter().map(String::from),
    ))? != heading
    {
        return Err(Error::input("these are not the columns that sweep.json names")
            .in_file(&path)
            .on_line(1));
    }
    let (mut lines, mut due) = (BTreeMap::new(), manifest.shard.runs(manifest.runs));
    for row in table.into_records() {
        let row = row.map_err(unreadable)?;
        let line = row.position().map_or(0, |at| at.line() as usize);
        let refuse = |why: String| Error::input(why).in_file(&path).on_line(line);
        let run = due.next().filter(|run| run.to_string() == row[0]);
        let places =
            manifest.places(run.ok_or_else(|| refuse("this run is out of its place".into()))?);
        let cell = |name: &str| {
            let column = COLUMNS.iter().position(|column| *column == name);
            let text = column.and_then(|column| row.get(1 + manifest.varied.len() + column));
            let read =
                |text| number(text).ok_or_else(|| refuse(format!("`{name}` is not a number")));
            text.filter(|text| !text.is_empty()).map(read).transpose()
        };
        let Some(collisions) = cell("collisions")? else { continue };
        let collided = collisions > 0.0 || cell("struck")? > Some(0.0);
        let value = |name: &&str| {
            if *name == RATE { Ok(Some(f64::from(u8::from(collided)))) } else { cell(name) }
        };
        let x = match scale {
            Scale::Named(_) => Some(places[along] as f64),
            _ => number(&row[1 + along]),
        };
        let several = || {
            refuse(format!(
                "`{}` is not one number for each run; choose another with --x",
                manifest.varied[along].0
            ))
        };
        let others = manifest.varied.iter().zip(places).enumerate();
        let others = others.filter(|(index, (varied, _))| *index != along && varied.1.len() > 1);
        let (key, names): (Vec<usize>, Vec<String>) = others
            .map(|(_, ((path, axis), place))| (place, format!("{path} = {}", axis[place])))
            .unzip();
        let run = Run {
            x: x.ok_or_else(several)?,
            values: wanted.iter().map(value).collect::<Result<_>>()?,
        };
        lines.entry(key).or_insert((names.join(", "), Vec::new())).1.push(run);
    }
    if due.next().is_some() {
        return Err(
            Error::input("rows are missing; run the sweep again with --force").in_file(path)
        );
    }
    Ok(lines.into_values().collect())
}

fn point(runs: &[Run], panel: usize, measure: &str) -> Option<Point> {
    let mut values: Vec<f64> = runs.iter().filter_map(|run| run.values[panel]).collect();
    let x = runs[runs.len() / 2].x;
    if measure != RATE {
        return median(&mut values).map(|(y, band)| Point { x, y, band });
    }
    let (hits, count) = (values.iter().sum::<f64>(), values.len());
    let band = wilson(hits as u64, count as u64).map(|end| 100.0 * end);
    Some(Point { x, y: 100.0 * hits / count as f64, band })
}

/// The figure of the sweep in `folder`: a panel for each of `wanted`, or for the usual measures,
/// and a line for each combination of the other axes.
pub fn figure(folder: &Path, x: Option<&str>, wanted: &[String]) -> Result<Lines> {
    let (manifest, known) = (Manifest::read(folder)?, || measures().chain([RATE]));
    if !folder.join(RESULTS).exists() {
        return Err(
            Error::input("this sweep is unfinished; run it again to complete it").in_file(folder)
        );
    }
    if let Some(name) = wanted.iter().find(|name| !known().any(|known| known == *name)) {
        return Err(Error::field(
            "--measures",
            format!("there is no `{name}`; {}", suggest(name, known())),
        ));
    }
    let names = if wanted.is_empty() {
        USUAL.into()
    } else {
        Vec::from_iter(wanted.iter().map(String::as_str))
    };
    let along = abscissa(&manifest, x).map_err(|error| error.in_file(folder))?;
    let (path, axis) = &manifest.varied[along];
    let scale = scale_of(axis);
    let mut lines = read(folder, &manifest, (along, &scale), &names)?;
    if !(1..=MOST_LINES).contains(&lines.len()) {
        let why = match lines.len() {
            0 => "every run failed, so there is nothing to draw".into(),
            count => format!(
                "the other axes make {count} curves, and a figure holds {MOST_LINES}; sweep fewer values of them, or see heat_map.svg"
            ),
        };
        return Err(Error::input(why).in_file(folder));
    }
    lines.iter_mut().for_each(|line| line.1.sort_by(|a, b| a.x.total_cmp(&b.x)));
    let groups = Vec::from_iter(lines.iter().map(|(_, runs)| -> Vec<&[Run]> {
        if axis.is_empty() {
            let bins = (runs.len() / RUNS_IN_A_BIN).clamp(BINS.0, BINS.1).min(runs.len());
            (0..bins)
                .map(|bin| &runs[bin * runs.len() / bins..(bin + 1) * runs.len() / bins])
                .collect()
        } else {
            runs.chunk_by(|a, b| a.x == b.x).collect()
        }
    }));
    let mut panels = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let line = |(key, groups): (usize, &Vec<&[Run]>)| Line {
            key,
            points: groups.iter().filter_map(|runs| point(runs, index, name)).collect(),
        };
        let lines: Vec<Line> =
            groups.iter().enumerate().map(line).filter(|line| !line.points.is_empty()).collect();
        if !lines.is_empty() {
            panels.push(Panel { label: label(name).into(), lines, level: None });
        } else if !wanted.is_empty() {
            return Err(Error::field("--measures", format!("no run of this sweep has `{name}`")));
        }
    }
    let sizes = || groups.iter().flatten().map(|runs| runs.len());
    let (fewest, most) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
    let each = if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
    let failed = match manifest.shard.size(manifest.runs) - sizes().sum::<usize>() as u64 {
        0 => String::new(),
        count => format!(" Failed runs left out: {count}."),
    };
    let bands = if fewest < 6 {
        "Rates with 95 % intervals, and medians with the range"
    } else {
        "Rates and medians, with 95 % intervals"
    };
    Ok(Lines {
        note: format!("{bands}. Runs at each point: {each}.{failed}"),
        key: lines.iter().map(|line| line.0.clone()).filter(|name| !name.is_empty()).collect(),
        x_label: path.clone(),
        scale,
        origin: None,
        panel_mm: if panels.len() == 1 { 80.0 } else { 54.0 },
        panels,
    })
}
