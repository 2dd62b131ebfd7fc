//! Says which column of a table is what. Known formats add only what their headings leave unsaid.

use super::Hints;
use super::headings::{FOOT, Heading, SpeedUnit, TimeUnit};
use super::table::{Table, TimeKind};
use crate::error::{Error, Result, suggest};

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

/// NGSIM's original files have no headings: the places of time, name, frames, position, length, speed, lane, vehicle
/// ahead and spacing, among the 18 columns of a freeway's file and the 24 of a street's.
const NGSIM_PLACES: [(usize, [usize; 9]); 2] =
    [(18, [3, 0, 2, 5, 8, 11, 13, 14, 16]), (24, [3, 0, 2, 5, 8, 11, 13, 20, 22])];
const NGSIM_HEADINGS: [&str; 9] = [
    "Global_Time",
    "Vehicle_ID",
    "Total_Frames",
    "Local_Y",
    "v_length",
    "v_Vel",
    "Lane_ID",
    "Preceding",
    "Space_Headway",
];

fn ngsim(table: &Table) -> Option<Result<Layout>> {
    let unnamed =
        table.headings.iter().all(String::is_empty) && table.cell(0, 3).parse::<f64>().is_ok_and(|stamp| stamp > 1e9);
    let by_place =
        NGSIM_PLACES.iter().find(|places| unnamed && places.0 == table.headings.len()).map(|places| places.1.map(Some));
    let [stamp, name, frames, position, length, speed, lane, ahead, spacing] =
        by_place.unwrap_or(NGSIM_HEADINGS.map(|heading| table.find(heading)));
    let (frame, feet) =
        (by_place.map(|_| 1).or(table.find("Frame_ID"))?, |column: Option<usize>| column.map(|column| (column, FOOT)));
    let member = Member { speed: feet(speed)?, gap: feet(spacing), position: feet(position), length: feet(length) };
    let keys = [Some(name?), frames, table.find("Location")].into_iter().flatten().collect();
    let read = || {
        // A spreadsheet rounds the millisecond stamps to six digits; the frames, at ten a second, survive.
        let whole = stamp.filter(|stamp| !table.cell(0, *stamp).contains(['e', 'E']));
        let (column, unit) = whole.map_or((frame, 0.1), |stamp| (stamp, 0.001));
        let times = table.numbers(column)?.into_iter().map(|time| time * unit).collect();
        Ok(Layout {
            format: "NGSIM",
            times,
            members: vec![member],
            keys,
            lane,
            ahead,
            front_to_front: true,
            usual_length: 4.5,
            ..Layout::default()
        })
    };
    Some(read())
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

fn span(times: &[f64]) -> f64 {
    times.iter().copied().fold(f64::MIN, f64::max) - times.iter().copied().fold(f64::MAX, f64::min)
}

struct Columns<'a> {
    table: &'a Table,
    headings: Vec<Heading>,
}

impl Columns<'_> {
    fn error(&self, flag: &str, message: impl std::fmt::Display) -> Error {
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

    fn named(&self, flag: &str, name: &str) -> Result<usize> {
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

    fn matching(&self, test: impl Fn(&Heading) -> bool) -> Vec<usize> {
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

    fn time(&self, hints: &Hints) -> Result<usize> {
        match (&hints.time_column, &self.valued(Heading::is_time)[..]) {
            (Some(name), _) => self.named("--time-column", name),
            (None, [only]) => Ok(*only),
            (None, []) if self.bare_pair() => Ok(usize::from(hints.speed_column.as_deref() == Some("1"))),
            (None, candidates) => Err(self.undecided("--time-column", "time", candidates)),
        }
    }

    fn speeds(&self, hints: &Hints, time: usize) -> Result<Vec<usize>> {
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

    fn times(&self, column: usize, hints: &Hints, known: bool, notes: &mut Vec<String>) -> Result<Vec<f64>> {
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
    fn companion(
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

pub fn layout(table: &Table, hints: &Hints) -> Result<Layout> {
    if let Some(layout) = ngsim(table).filter(|_| hints.speed_column.is_none() && hints.time_column.is_none()) {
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
