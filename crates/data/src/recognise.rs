//! Says which column of a table is what. Known formats add only what their headings leave unsaid.

use super::Hints;
use super::columns::Columns;
use super::dial::Calendar;
use super::formats::{floating_cars, highd, ngsim};
use super::headings::Heading;
use super::layout::{Layout, Member, Scaled, why_no_vehicle};
use super::members::{Search, in_place_of_speeds};
use super::owners::Owners;
use super::recording::TABLE_HEADINGS;
use super::table::Table;
use super::units::LengthUnit;
use headway_base::error::{Error, Result};
use headway_scene::recording::anchors::Anchor;
use std::collections::{HashMap, HashSet};

pub const OWN_RUN: &str = "Headway run";
const OPEN_ACC: &str = "OpenACC";

/// The format's name, and whether it is in SI units where its headings give none.
fn format_of(table: &Table) -> (&'static str, bool) {
    let has = |name: &str| table.find(name).is_some();
    if has("Speed1") && (has("IVS1") || has("Lat1") || has("E1")) {
        (OPEN_ACC, true)
    } else if floating_cars::is_one(table) {
        (floating_cars::NAME, true)
    } else if has("u_baseline") && has("spacing_error") {
        (OWN_RUN, true)
    } else if has("trackId") && has("xCenter") && has("lonVelocity") {
        ("inD, rounD or exiD", true)
    } else if has("cycSecs") {
        ("FASTSim drive cycle", false)
    } else {
        ("table", false)
    }
}

/// Finds the columns that tell vehicles and recordings apart.
fn find_keys(columns: &Columns, layout: &mut Layout) {
    let used = layout.used();
    let first = |test: fn(&Heading) -> bool| {
        columns
            .matching(test)
            .into_iter()
            .find(|column| !used.contains(column) && columns.table.repeats(*column))
    };
    let (vehicle, episode, recording) =
        (first(Heading::is_vehicle), first(Heading::is_episode), first(Heading::is_recording));
    let vehicle = columns.named.vehicle.or(vehicle);
    let is_kept_to = |road: &usize| {
        let (table, mut roads) = (columns.table, HashMap::new());
        let keeps = |row: usize| {
            *roads
                .entry(table.cell(row, vehicle.unwrap_or(*road)))
                .or_insert(table.cell(row, *road))
                == table.cell(row, *road)
        };
        (0..table.len()).all(keeps)
    };
    let recording = recording.or_else(|| first(Heading::is_road).filter(is_kept_to));
    let has_places = layout.members[0].map.is_some() || layout.members[0].position.is_some();
    let (key, recording) = match (layout.members.len(), vehicle) {
        (1, Some(_)) => (vehicle, recording.filter(|_| recording != vehicle)),
        (1, None) => (
            episode,
            episode.filter(|key| !(has_places && columns.headings[*key].has(&["trajectory"]))),
        ),
        _ => (columns.named.vehicle.or(episode).or(vehicle), None),
    };
    layout.keys = key.into_iter().chain(recording.filter(|_| recording != key)).collect();
    layout.recording = recording;
}

fn find_anchor(columns: &Columns, layout: &mut Layout, hints: &Hints) {
    let Member { position, map, .. } = layout.members[0];
    let mut places = position.into_iter().chain(map.map(|map| map[0]));
    let widths = columns.matching(|heading| heading.has(&["width"]) && !heading.has(&["lane"]));
    if let Some(anchor) =
        hints.position_of.or_else(|| places.find_map(|place| columns.headings[place.0].anchor()))
    {
        layout.anchor = anchor;
    } else if let Some(width) = widths.first() {
        // Trackers that measure a whole box give its middle.
        layout.anchor = Anchor::Centre;
        layout.width = Some(*width);
    }
}

/// Has the user's word overrule what a known format would have.
fn overrule(layout: &mut Layout, columns: &Columns, hints: &Hints) {
    let rescale = |column: &mut Option<Scaled>, size: Option<f64>| {
        if let (Some(column), Some(size)) = (column, size) {
            column.1 = size;
        }
    };
    for member in &mut layout.members {
        rescale(&mut member.speed, hints.speed_unit.map(|unit| unit.about().1));
        rescale(&mut member.gap, hints.gap_unit.and_then(LengthUnit::metres));
        rescale(&mut member.position, hints.position_unit.and_then(LengthUnit::metres));
    }
    if let Some(vehicle) = columns.named.vehicle {
        layout.keys[0] = vehicle;
    }
    layout.anchor = hints.position_of.unwrap_or(layout.anchor);
}

/// Says which of the user's words change nothing.
fn warn_of_idle_hints(layout: &mut Layout, table: &Table, hints: &Hints) -> Result<()> {
    let has = |test: fn(&Member) -> bool| layout.members.iter().any(test);
    if hints.position_unit.is_some_and(|unit| unit.metres().is_none()) && !layout.is_on_globe {
        let message =
            "an angle needs a longitude and a latitude; name them with --x-column and --y-column";
        return Err(Error::field("--position-unit", message));
    }
    let is_placed =
        has(|member| member.position.or(member.distance).is_some() || member.map.is_some());
    let is_timed = hints.rate.is_some() || hints.time_unit.is_some();
    let has_gaps = has(|member| member.gap.or(member.distance).is_some());
    let are_gaps_clear = has(|member| member.gap.is_some())
        && !layout.front_to_front
        && !(layout.may_be_spacing && is_placed);
    let idle = [
        ("--position-of", hints.position_of.is_some() && !is_placed, "no positions are read"),
        (
            "--position-of",
            hints.position_of.is_some() && is_placed && are_gaps_clear,
            "the gaps have a column",
        ),
        ("--gap-between", hints.gap_between.is_some() && !has_gaps, "no gaps are read"),
        (
            "--speed-unit",
            hints.speed_unit.is_some() && !has(|member| member.speed.is_some()),
            "no speeds are read",
        ),
        ("--gap-unit", hints.gap_unit.is_some() && !has_gaps, "no gaps are read"),
        ("--position-unit", hints.position_unit.is_some() && !is_placed, "no positions are read"),
        (
            "--separator",
            hints.separator.is_some() && table.separator.is_none(),
            "this is not a plain table of text",
        ),
        (
            "--rate or --time-unit",
            is_timed && layout.format == "NGSIM",
            "NGSIM's clock is known; --time-column changes that",
        ),
    ];
    for (flag, _, why) in idle.into_iter().filter(|hint| hint.1) {
        layout.warnings.push(format!("{flag} has no effect, since {why}"));
    }
    if hints.length.is_some() && are_gaps_clear {
        layout
            .notes
            .push("--length changes no gap, since the gaps are read from bumper to bumper".into());
    }
    Ok(())
}

pub fn layout(table: &Table, hints: &Hints, calendar: &mut Calendar) -> Result<Layout> {
    let columns = Columns::of(table, hints)?;
    let known = if columns.named.has_measures() {
        None
    } else {
        ngsim::layout(&columns).or_else(|| highd::layout(&columns, hints))
    };
    let mut layout = match known.transpose()? {
        Some(mut layout) => {
            overrule(&mut layout, &columns, hints);
            layout
        }
        None => by_headings(&columns, hints, calendar)?,
    };
    layout.front_to_front = hints.gap_between.map_or(layout.front_to_front, |ends| ends.about().1);
    warn_of_idle_hints(&mut layout, table, hints)?;
    Ok(layout)
}

fn by_headings(columns: &Columns, hints: &Hints, calendar: &mut Calendar) -> Result<Layout> {
    let table = columns.table;
    let (format, is_si) = format_of(table);
    let mut layout = Layout {
        format,
        is_own: format == OWN_RUN || table.headings == TABLE_HEADINGS,
        ..Layout::default()
    };
    layout.time = columns.time(hints, &mut layout.notes)?;
    let speeds = columns.speeds(layout.time, &mut layout.notes)?;
    if layout.time.is_some_and(|time| speeds.contains(&time)) {
        return Err(
            columns.error("--speed-column", "the time and the speed cannot be the same column")
        );
    }
    if let Some((line, unread)) =
        columns.worded(Heading::is_speed, "a number").first().filter(|_| speeds.is_empty())
    {
        let message = format!("{unread}; mend it, or name another with --speed-column");
        return Err(columns.error("--speed-column", message).on_line(*line));
    }
    let has_speeds = !speeds.is_empty();
    let owners =
        Owners::new(columns, if has_speeds { speeds } else { in_place_of_speeds(columns) });
    if owners.list.is_empty() {
        let mut error = columns.undecided("--speed-column", "speed", &[]);
        error.message +=
            ", or name positions with --position-column, or with --x-column and --y-column";
        return Err(error);
    }
    let members =
        Search { columns, hints, owners: &owners, has_speeds, is_si, layout: &mut layout }
            .members()?;
    let owners = owners.list;
    layout.is_complete = owners.iter().any(|owner| columns.named.taken.contains(owner))
        && columns.named.gaps.is_empty();
    let is_placed = |member: &Member| {
        member.speed.is_some() || member.map.is_some() || member.position.is_some()
    };
    if !members.iter().all(is_placed) {
        return Err(columns.undecided("--speed-column", "speed", &[]));
    }
    layout.members = members;
    let useful = |heading: &Heading| {
        heading.is_gap() || heading.is_position() || heading.is_distance() || heading.is_speed()
    };
    layout.warnings.extend(
        columns.worded(useful, "a number").into_iter().map(|unread| unread.1 + ", and is not used"),
    );
    let numbers: Vec<usize> =
        owners.iter().filter_map(|column| columns.headings[*column].index()).collect();
    if owners.len() > 1
        && numbers.len() == owners.len()
        && numbers.iter().copied().ne(0..owners.len())
    {
        let note = format!(
            "vehicles are numbered from 0, in the order {}",
            columns.listed(owners.iter().copied())
        );
        if numbers.iter().copied().eq(1..=owners.len()) {
            layout.numbering = Some(note)
        } else {
            layout.notes.push(note)
        }
    }
    let role = |column: &usize| columns.headings[*column].role();
    let has_roles = owners.len() > 1 && owners.iter().any(|column| role(column).is_some());
    layout.is_ordered =
        has_roles || format == OPEN_ACC || (hints.speed_column.is_some() && owners.len() > 1);
    if format == "table"
        && [0, 1].iter().all(|wanted| owners.iter().any(|column| role(column) == Some(*wanted)))
    {
        layout.format = "leader-follower pairs";
    }
    find_keys(columns, &mut layout);
    if owners.len() == 1 {
        let is_lane = |heading: &Heading| {
            heading.has(&["lane"])
                && !heading.has(&["offset", "width", "position", "pos", "change", "distance"])
        };
        let used = layout.used();
        layout.lane = columns
            .matching(is_lane)
            .into_iter()
            .find(|column| !used.contains(column) && !table.is_blank(*column));
        let has_others = |column: &usize| {
            let mut seen = HashSet::new();
            (0..table.len())
                .map(|row| table.cell(row, *column))
                .any(|kind| seen.insert(kind) && why_no_vehicle(kind).is_some())
        };
        layout.kind = columns.matching(Heading::is_kind).into_iter().find(has_others);
        layout.ahead = if layout.is_own { columns.find("ahead") } else { columns.ahead() };
        layout.ahead =
            layout.ahead.filter(|column| !layout.keys.is_empty() && !layout.keys.contains(column));
    }
    find_anchor(columns, &mut layout, hints);
    columns.read_times(&mut layout, hints, is_si && !format.starts_with("inD"), calendar)?;
    Ok(layout)
}
