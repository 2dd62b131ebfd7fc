//! Says which column of a table is what. Known formats add only what their headings leave unsaid.

use super::Hints;
use super::columns::Columns;
use super::headings::{FOOT, Heading, SpeedUnit};
use super::table::Table;
use crate::error::Result;

/// A column, and what turns its values into SI units.
pub type Scaled = (usize, f64);

/// The columns of one vehicle in a row.
#[derive(Clone, Copy, Default)]
pub struct Member {
    pub speed: Scaled,
    pub gap: Option<Scaled>,
    pub position: Option<Scaled>,
    pub length: Option<Scaled>,
}

#[derive(Default)]
pub struct Layout {
    pub format: &'static str,
    /// Each row's time in seconds; NaN where it has none.
    pub times: Vec<f64>,
    /// Leader first. A long table has one.
    pub members: Vec<Member>,
    /// The columns that tell the vehicles of a long table apart, its name first; or stacked recordings.
    pub keys: Vec<usize>,
    pub lane: Option<usize>,
    /// The column that names the vehicle ahead.
    pub ahead: Option<usize>,
    pub map: Option<[usize; 2]>,
    /// Whether the gap's column runs from front bumper to front bumper.
    pub front_to_front: bool,
    /// The length of a vehicle, where the file gives none.
    pub usual_length: f64,
    pub notes: Vec<String>,
}

/// The format's name, and the unit of its speeds if its headings do not give it.
fn format_of(table: &Table, headings: &[Heading]) -> (&'static str, Option<SpeedUnit>) {
    let (has, si) = (|name: &str| table.find(name).is_some(), Some(SpeedUnit::MetresPerSecond));
    if has("Speed1") && (has("IVS1") || has("Lat1") || has("E1")) {
        ("OpenACC", si)
    } else if has("timestep_time") && has("vehicle_speed") {
        ("SUMO floating-car data", si)
    } else if has("u_baseline") && has("spacing_error") {
        ("Headway run", si)
    } else if has("cycSecs") {
        ("FASTSim drive cycle", None)
    } else if [0, 1]
        .into_iter()
        .all(|role| headings.iter().any(|heading| heading.is_speed() && heading.role() == Some(role)))
    {
        ("leader-follower pairs", None)
    } else {
        ("table", None)
    }
}

pub fn layout(table: &Table, hints: &Hints) -> Result<Layout> {
    if let Some(layout) =
        super::ngsim::layout(table).filter(|_| hints.speed_column.is_none() && hints.time_column.is_none())
    {
        return layout;
    }
    let columns = Columns { table, headings: table.headings.iter().map(|heading| Heading::new(heading)).collect() };
    let ((format, usual_unit), mut notes) = (format_of(table, &columns.headings), Vec::new());
    let time = columns.time(hints)?;
    let speeds = columns.speeds(hints, time)?;
    if speeds.contains(&time) {
        return Err(columns.error("--speed-column", "the time and the speed cannot be the same column"));
    }
    let mut members = Vec::new();
    for (place, &speed) in speeds.iter().enumerate() {
        let (stated, name) = (columns.headings[speed].speed_unit().or(usual_unit), table.name(speed));
        let unknown = || {
            columns.error(
                "--speed-unit",
                format!("the file does not say what unit `{name}` is in; add --speed-unit m/s|km/h|mph|ft/s"),
            )
        };
        let unit = hints.speed_unit.or(stated).ok_or_else(unknown)?;
        notes.extend(stated.filter(|stated| *stated != unit).map(|stated| {
            format!("the file has `{name}` in {}; it is read in {} as asked", stated.about().0, unit.about().0)
        }));
        let mut distance = |column: Option<usize>| {
            let (column, metric) = (column?, matches!(unit, SpeedUnit::MetresPerSecond | SpeedUnit::KilometresPerHour));
            let stated = columns.headings[column].length_unit().or(usual_unit.map(|_| 1.0));
            notes.extend(stated.is_none().then(|| {
                format!(
                    "`{}` names no unit, and is read in {}, like the speeds",
                    table.name(column),
                    if metric { "metres" } else { "feet" }
                )
            }));
            Some((column, stated.unwrap_or(if metric { 1.0 } else { FOOT })))
        };
        members.push(Member {
            speed: (speed, unit.about().1),
            gap: distance(columns.companion(Heading::is_gap, &speeds, place, true)),
            position: distance(table.find("vehicle_pos").or(columns.companion(
                Heading::is_position,
                &speeds,
                place,
                false,
            ))),
            length: distance(columns.companion(|heading| heading.has(&["length"]), &speeds, place, false)),
        });
    }
    let distances = columns.matching(|heading| heading.is_gap() || heading.is_position()).into_iter();
    let worded = distances.filter(|column| !table.holds_values(*column) && !table.cell(0, *column).is_empty());
    notes.extend(worded.map(|column| format!("`{}` does not hold plain numbers, and is not used", table.name(column))));
    let free = |column: &usize| *column != time && !speeds.contains(column);
    let first = |test: fn(&Heading) -> bool| columns.matching(test).into_iter().find(free);
    let key = match &hints.vehicle_column {
        Some(name) => Some(columns.named("--vehicle-column", name)?),
        None if speeds.len() == 1 => {
            first(Heading::is_vehicle).or(first(Heading::is_episode)).filter(|column| table.repeats(*column))
        }
        None => first(Heading::is_episode).or(first(Heading::is_vehicle)).filter(|column| table.repeats(*column)),
    };
    let sumo = table.find("vehicle_x").zip(table.find("vehicle_y")).map(<[usize; 2]>::from);
    Ok(Layout {
        format,
        times: columns.times(time, hints, usual_unit.is_some(), &mut notes)?,
        members,
        keys: key.into_iter().collect(),
        lane: first(|heading| heading.has(&["lane"]) && !heading.has(&["offset"])),
        ahead: table.find("ahead").or(table.find("preceding")),
        map: sumo,
        front_to_front: false,
        usual_length: if sumo.is_some() { 5.0 } else { 4.5 },
        notes,
    })
}
