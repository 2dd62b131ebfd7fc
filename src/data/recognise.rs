//! Says which column of a table is what. Known formats add only what their headings leave unsaid.

use super::Hints;
use super::columns::Columns;
use super::formats::{floating_cars, highd, ngsim};
use super::headings::{FOOT, Heading, SpeedUnit};
use super::layout::{Anchor, Layout, Member, Scaled, is_on_foot};
use super::recording::TABLE_HEADINGS;
use super::table::Table;
use crate::error::Result;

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

/// Finds the columns of each vehicle in a row.
struct Search<'a> {
    columns: &'a Columns<'a>,
    hints: &'a Hints,
    /// A column of each vehicle, whose heading says whose it is.
    owners: &'a [usize],
    is_si: bool,
    layout: &'a mut Layout,
}

impl Search<'_> {
    fn speed_unit(&mut self, column: usize) -> Result<SpeedUnit> {
        let usual = self.is_si.then_some(SpeedUnit::MetresPerSecond);
        let (stated, name) = (self.columns.headings[column].speed_unit().or(usual), self.columns.table.name(column));
        let message = format!("the file does not say what unit `{name}` is in; add --speed-unit m/s|km/h|mph|ft/s");
        let unit = self.hints.speed_unit.or(stated).ok_or_else(|| self.columns.error("--speed-unit", message))?;
        self.layout.notes.extend(stated.filter(|stated| *stated != unit).map(|stated| {
            format!("the file has `{name}` in {}; it is read in {} as asked", stated.about().0, unit.about().0)
        }));
        Ok(unit)
    }

    /// A column of lengths, which are in metres or in feet if it does not say.
    fn scaled(&mut self, column: usize, is_metric: bool) -> Scaled {
        let stated = self.columns.headings[column].length_unit().or(self.is_si.then_some(1.0));
        let (name, size) = if is_metric { ("metres", 1.0) } else { ("feet", FOOT) };
        let note = || format!("`{}` names no unit, and is read in {name}", self.columns.table.name(column));
        self.layout.notes.extend(stated.is_none().then(note));
        (column, stated.unwrap_or(size))
    }

    /// The columns that `--gap-column` names: one for each follower.
    fn named_gap(&self, place: usize, names: &str) -> Result<Option<usize>> {
        let (named, followers) = (self.columns.list("--gap-column", names)?, (self.owners.len() - 1).max(1));
        if named.len() != followers {
            let message = format!("name one column for each follower, which makes {followers}");
            return Err(self.columns.error("--gap-column", message));
        }
        Ok((place + followers).checked_sub(self.owners.len()).map(|follower| named[follower]))
    }

    /// The columns that `--position-column` names: one or a pair for each vehicle.
    fn named_places(&self, place: usize, names: &str) -> Result<(Option<usize>, Option<[usize; 2]>)> {
        let (named, count) = (self.columns.list("--position-column", names)?, self.owners.len());
        if named.len() == count {
            return Ok((Some(named[place]), None));
        }
        if named.len() != 2 * count {
            let message =
                format!("name one column for each vehicle in a row, or an x and a y: {count} or {}", 2 * count);
            return Err(self.columns.error("--position-column", message));
        }
        let [first, second] = [named[2 * place], named[2 * place + 1]];
        Ok((None, Some(if self.columns.headings[first].is_on_globe(1) { [second, first] } else { [first, second] })))
    }

    fn member(&mut self, place: usize, has_speed: bool) -> Result<Member> {
        let (columns, owners, owner) = (self.columns, self.owners, self.owners[place]);
        if has_speed && columns.table.is_blank(owner) {
            return Ok(Member { speed: Some((owner, 1.0)), ..Member::default() });
        }
        let unit = has_speed.then(|| self.speed_unit(owner)).transpose()?;
        let is_metric = !matches!(unit, Some(SpeedUnit::MilesPerHour | SpeedUnit::FeetPerSecond));
        let own = |test: &dyn Fn(&Heading) -> bool| columns.companion(test, owners, place, false);
        let ahead = |test: fn(&Heading) -> bool| columns.companion(test, owners, place, true);
        let pair = |test: fn(&Heading, usize) -> bool| {
            own(&|heading| test(heading, 0)).zip(own(&|heading| test(heading, 1))).map(<[usize; 2]>::from)
        };
        let (position, map) = match &self.hints.position_column {
            Some(names) => self.named_places(place, names)?,
            None => {
                let map = pair(Heading::is_coordinate).or_else(|| pair(Heading::is_on_globe));
                let lone = |axis: usize| own(&|heading| heading.is_coordinate(axis)).filter(|_| map.is_none());
                (own(&Heading::is_position).or_else(|| lone(0)).or_else(|| lone(1)), map)
            }
        };
        let gap = match &self.hints.gap_column {
            Some(names) => self.named_gap(place, names)?,
            None => ahead(Heading::is_gap).or_else(|| ahead(Heading::is_space_headway)),
        };
        let gap = gap.filter(|gap| Some(*gap) != position);
        let are_gaps = columns.valued(Heading::is_distance).len() < owners.len();
        let distance = columns.companion(Heading::is_distance, owners, place, are_gaps || owners.len() == 1);
        let distance = distance.filter(|column| ![gap, position].contains(&Some(*column)));
        let is_on_globe = map.is_some_and(|map| columns.headings[map[0]].is_on_globe(0));
        let unstated = |column: usize| columns.headings[column].length_unit().is_none() && !self.is_si;
        self.layout.guesses_lengths |= map.map(|map| map[0]).or(position).or(distance).is_some_and(unstated);
        self.layout.is_on_globe |= is_on_globe;
        self.layout.front_to_front |= gap.is_some_and(|gap| columns.headings[gap].is_space_headway());
        self.layout.may_be_spacing |=
            self.hints.gap_column.is_none() && gap.is_some_and(|gap| columns.headings[gap].has(&["spacing"]));
        let named_alone = self.hints.speed_column.as_ref().is_some_and(|names| !names.contains(','));
        let is_component = has_speed && columns.headings[owner].axis() == Some(0) && !named_alone;
        let mut scaled = |column: usize| self.scaled(column, is_metric);
        Ok(Member {
            speed: unit.map(|unit| (owner, unit.about().1)),
            sideways: own(&|heading| heading.is_speed() && heading.axis() == Some(1)).filter(|_| is_component),
            gap: gap.map(&mut scaled),
            position: position.map(&mut scaled),
            distance: distance.map(&mut scaled),
            map: map.map(|map| map.map(|column| if is_on_globe { (column, 1.0) } else { scaled(column) })),
            length: own(&|heading| heading.has(&["length"]) && !heading.has(&["lane", "road", "trip"])).map(scaled),
        })
    }
}

/// Where there is no speed: the columns of positions that it can be taken from, one for each vehicle in a row.
fn in_place_of_speeds(columns: &Columns, hints: &Hints) -> Result<Vec<usize>> {
    if let Some(names) = &hints.position_column {
        let mut named = columns.list("--position-column", names)?;
        named.retain(|column| !columns.headings[*column].is_on_globe(1));
        if named.len() > 1 {
            named.retain(|column| columns.headings[*column].axis() != Some(1));
        }
        return Ok(named);
    }
    let measured =
        |heading: &Heading| (heading.is_coordinate(0) || heading.is_position()) && heading.length_unit().is_some();
    let mut found = columns.valued(|heading| heading.is_on_globe(0));
    if found.is_empty() {
        found = columns.valued(measured);
    }
    let place = |column: &usize| (columns.headings[*column].role().unwrap_or(1), columns.headings[*column].index());
    found.sort_by_key(place);
    found.dedup_by_key(|column| place(column));
    Ok(found)
}

/// Finds the columns that tell vehicles and recordings apart.
fn find_keys(columns: &Columns, hints: &Hints, layout: &mut Layout) -> Result<()> {
    let first = |test: fn(&Heading) -> bool| {
        columns.matching(test).into_iter().find(|column| !layout.uses(*column) && columns.table.repeats(*column))
    };
    let (vehicle, episode, recording) =
        (first(Heading::is_vehicle), first(Heading::is_episode), first(Heading::is_recording));
    let vehicle =
        hints.vehicle_column.as_ref().map(|name| columns.named("--vehicle-column", name)).transpose()?.or(vehicle);
    let is_kept_to = |road: &usize| {
        let (table, mut roads) = (columns.table, std::collections::HashMap::new());
        let keeps = |row: usize| {
            *roads.entry(table.cell(row, vehicle.unwrap_or(*road))).or_insert(table.cell(row, *road))
                == table.cell(row, *road)
        };
        (0..table.len()).all(keeps)
    };
    let recording = recording.or_else(|| first(Heading::is_road).filter(is_kept_to));
    let has_places = layout.members[0].map.is_some() || layout.members[0].position.is_some();
    let (key, recording) = match (layout.members.len(), vehicle) {
        (1, Some(_)) => (vehicle, recording.filter(|_| recording != vehicle)),
        (1, None) => (episode, episode.filter(|key| !(has_places && columns.headings[*key].has(&["trajectory"])))),
        _ => (vehicle.filter(|_| hints.vehicle_column.is_some()).or(episode).or(vehicle), None),
    };
    layout.keys = key.into_iter().chain(recording.filter(|_| recording != key)).collect();
    layout.recording = recording;
    Ok(())
}

pub fn layout(table: &Table, hints: &Hints) -> Result<Layout> {
    let named = [&hints.speed_column, &hints.time_column, &hints.gap_column, &hints.position_column];
    if named.iter().all(|name| name.is_none())
        && let Some(layout) = ngsim::layout(table).or_else(|| highd::layout(table, hints))
    {
        return layout;
    }
    let columns = Columns { table, headings: table.headings.iter().map(|heading| Heading::new(heading)).collect() };
    let (format, is_si) = format_of(table);
    let mut layout =
        Layout { format, is_own: format == OWN_RUN || table.headings == TABLE_HEADINGS, ..Layout::default() };
    layout.time = columns.time(hints, &mut layout.notes)?;
    let speeds = columns.speeds(hints, layout.time, &mut layout.notes)?;
    if layout.time.is_some_and(|time| speeds.contains(&time)) {
        return Err(columns.error("--speed-column", "the time and the speed cannot be the same column"));
    }
    if let Some((line, unread)) = columns.worded(Heading::is_speed, "a number").first().filter(|_| speeds.is_empty()) {
        let message = format!("{unread}; mend it, or name another with --speed-column");
        return Err(columns.error("--speed-column", message).on_line(*line));
    }
    let owners = if speeds.is_empty() { in_place_of_speeds(&columns, hints)? } else { speeds.clone() };
    let mut search = Search { columns: &columns, hints, owners: &owners, is_si, layout: &mut layout };
    let members =
        (0..owners.len()).map(|place| search.member(place, !speeds.is_empty())).collect::<Result<Vec<Member>>>()?;
    let is_placed = |member: &Member| member.speed.is_some() || member.map.is_some() || member.position.is_some();
    if members.is_empty() || !members.iter().all(is_placed) {
        return Err(columns.undecided("--speed-column", "speed", &[]));
    }
    layout.members = members;
    let useful =
        |heading: &Heading| heading.is_gap() || heading.is_position() || heading.is_distance() || heading.is_speed();
    layout.warnings.extend(columns.worded(useful, "a number").into_iter().map(|unread| unread.1 + ", and is not used"));
    let numbers: Vec<usize> = owners.iter().filter_map(|column| columns.headings[*column].index()).collect();
    if owners.len() > 1 && numbers.len() == owners.len() && numbers.iter().copied().ne(0..owners.len()) {
        let note = format!("vehicles are numbered from 0, in the order {}", columns.listed(owners.iter().copied()));
        if numbers.iter().copied().eq(1..=owners.len()) {
            layout.numbering = Some(note)
        } else {
            layout.notes.push(note)
        }
    }
    let role = |column: &usize| columns.headings[*column].role();
    let has_roles = owners.len() > 1 && owners.iter().any(|column| role(column).is_some());
    layout.is_ordered = has_roles || format == OPEN_ACC || (hints.speed_column.is_some() && owners.len() > 1);
    if format == "table" && [0, 1].iter().all(|wanted| owners.iter().any(|column| role(column) == Some(*wanted))) {
        layout.format = "leader-follower pairs";
    }
    find_keys(&columns, hints, &mut layout)?;
    if owners.len() == 1 {
        let is_lane = |heading: &Heading| {
            heading.has(&["lane", "laneid"])
                && !heading.has(&["offset", "width", "position", "pos", "change", "distance"])
        };
        layout.lane =
            columns.matching(is_lane).into_iter().find(|column| !layout.uses(*column) && !table.is_blank(*column));
        layout.kind = columns
            .matching(Heading::is_kind)
            .into_iter()
            .find(|column| (0..table.len()).any(|row| is_on_foot(table.cell(row, *column))));
        layout.ahead = if layout.is_own { table.find("ahead") } else { columns.ahead() };
        layout.ahead = layout.ahead.filter(|column| !layout.keys.is_empty() && !layout.keys.contains(column));
    }
    // Trackers that measure a whole box give its middle.
    if !columns.matching(|heading| heading.has(&["width"]) && !heading.has(&["lane"])).is_empty() {
        layout.anchor = Anchor::Centre;
    }
    columns.read_times(&mut layout, hints, is_si && !format.starts_with("inD"))?;
    Ok(layout)
}
