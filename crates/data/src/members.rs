//! Finds the columns of each vehicle in a row, and their units.

use super::Hints;
use super::columns::Columns;
use super::headings::Heading;
use super::layout::{Layout, Member, Scaled};
use super::owners::Owners;
use super::units::{FOOT, LengthUnit, SpeedUnit};
use headway_base::error::Result;

/// A column, or a pair of them, for each vehicle.
type Each<T = usize> = Vec<Option<T>>;

pub struct Search<'a> {
    pub columns: &'a Columns<'a>,
    pub hints: &'a Hints,
    pub owners: &'a Owners<'a>,
    /// Whether the owners are speeds.
    pub has_speeds: bool,
    /// Whether the format is in SI units where its headings give none.
    pub is_si: bool,
    pub layout: &'a mut Layout,
}

/// Where there is no speed: the columns of positions that it can be taken from, one for each
/// vehicle in a row.
pub fn in_place_of_speeds(columns: &Columns) -> Vec<usize> {
    if !columns.named.x.is_empty() {
        return columns.named.x.clone();
    }
    if !columns.named.positions.is_empty() {
        let mut named = columns.named.positions.clone();
        named.retain(|column| !columns.headings[*column].is_on_globe(1));
        if named.len() > 1 {
            named.retain(|column| columns.headings[*column].axis() != Some(1));
        }
        return named;
    }
    let measured = |heading: &Heading| {
        (heading.is_coordinate(0) || heading.is_position()) && heading.length_unit().is_some()
    };
    let mut found = columns.valued(|heading| heading.is_on_globe(0));
    if found.is_empty() {
        found = columns.valued(measured);
    }
    // With no unit, a heading must say that it is a position, and a y must stand beside it.
    let is_placed = |heading: &Heading, axis: usize| {
        heading.is_coordinate(axis) && heading.has(&["pos", "position"])
    };
    if found.is_empty() && !columns.valued(|heading| is_placed(heading, 1)).is_empty() {
        found = columns.valued(|heading| is_placed(heading, 0));
    }
    let place = |column: &usize| {
        (columns.headings[*column].role().unwrap_or(1), columns.headings[*column].index())
    };
    found.sort_by_cached_key(place);
    found.dedup_by_key(|column| place(column));
    found
}

impl Search<'_> {
    fn count(&self) -> usize {
        self.owners.list.len()
    }

    fn speed_unit(&mut self, column: usize) -> Result<SpeedUnit> {
        let usual = self.is_si.then_some(SpeedUnit::MetresPerSecond);
        let (stated, name) =
            (self.columns.headings[column].speed_unit().or(usual), self.columns.table.name(column));
        let Some(unit) = self.hints.speed_unit.or(stated) else {
            let message = format!(
                "the file does not say what unit `{name}` is in; add --speed-unit \
                 m/s|km/h|mph|ft/s|knots"
            );
            return Err(self.columns.error("--speed-unit", message));
        };
        if let Some(stated) = stated.filter(|stated| *stated != unit) {
            let (stated, unit) = (stated.about().0, unit.about().0);
            self.layout
                .notes
                .push(format!("the file has `{name}` in {stated}; it is read in {unit} as asked"));
        }
        Ok(unit)
    }

    fn stated_length_unit(&self, column: usize) -> Option<f64> {
        self.columns.headings[column].length_unit().or(self.is_si.then_some(1.0))
    }

    /// A column of lengths. If neither the user nor the file says, they are in metres, or in feet
    /// as the speeds are.
    fn scaled(
        &mut self,
        column: usize,
        (given, flag): (Option<LengthUnit>, &str),
        is_metric: bool,
    ) -> Scaled {
        let stated = self.stated_length_unit(column);
        if let Some(given) =
            given.filter(|given| stated.zip(given.metres()).is_some_and(|(a, b)| a != b))
        {
            let (name, unit) = (self.columns.table.name(column), given.about().0);
            self.layout.notes.push(format!(
                "the file has `{name}` in another unit; it is read in {unit} as asked"
            ));
        }
        if let Some(size) = given.and_then(LengthUnit::metres).or(stated) {
            return (column, size);
        }
        let (unit, size) = if is_metric { ("metres", 1.0) } else { ("feet", FOOT) };
        let name = self.columns.table.name(column);
        self.layout
            .notes
            .push(format!("`{name}` names no unit, and is read in {unit}; {flag} changes that"));
        (column, size)
    }

    fn gaps(&self) -> Result<Each> {
        let (named, followers) = (&self.columns.named.gaps, (self.count() - 1).max(1));
        if named.is_empty() {
            let headways = self.owners.to_the_one_ahead(Heading::is_space_headway);
            let gaps = self.owners.to_the_one_ahead(Heading::is_gap);
            return Ok(gaps
                .into_iter()
                .zip(headways)
                .map(|(gap, headway)| gap.or(headway))
                .collect());
        }
        if named.len() != followers {
            let message = format!("name one column for each follower, which makes {followers}");
            return Err(self.columns.error("--gap-column", message));
        }
        Ok(std::iter::repeat_n(None, self.count() - followers)
            .chain(named.iter().copied().map(Some))
            .collect())
    }

    /// The positions along the road and on a map that the user has named.
    fn named_places(&self) -> Result<(Each, Each<[usize; 2]>)> {
        let (named, count) = (&self.columns.named, self.count());
        let longitude_first = |[first, second]: [usize; 2]| {
            Some(if self.columns.headings[first].is_on_globe(1) {
                [second, first]
            } else {
                [first, second]
            })
        };
        let (mut positions, mut maps) = (vec![None; count], vec![None; count]);
        if named.positions.len() == count {
            positions = named.positions.iter().copied().map(Some).collect();
        } else if named.positions.len() == 2 * count && named.x.is_empty() {
            maps = named.positions.as_chunks().0.iter().copied().map(longitude_first).collect();
        } else if !named.positions.is_empty() {
            let message = format!(
                "name one column for each vehicle in a row, or an x and a y: {count} or {}",
                2 * count
            );
            return Err(self.columns.error("--position-column", message));
        }
        for (flag, list) in [("--x-column", &named.x), ("--y-column", &named.y)] {
            if !list.is_empty() && list.len() != count {
                let message =
                    format!("name one column for each vehicle in a row, which makes {count}");
                return Err(self.columns.error(flag, message));
            }
        }
        if !named.x.is_empty() {
            maps = named.x.iter().zip(&named.y).map(|(x, y)| longitude_first([*x, *y])).collect();
        }
        Ok((positions, maps))
    }

    fn has_named_places(&self) -> bool {
        !self.columns.named.positions.is_empty() || !self.columns.named.x.is_empty()
    }

    /// Each vehicle's position along the road, and on a map.
    fn places(&self) -> Result<(Each, Each<[usize; 2]>)> {
        if self.has_named_places() {
            return self.named_places();
        }
        let along = |test: fn(&Heading, usize) -> bool| {
            [0, 1].map(|axis| self.owners.own(|heading| test(heading, axis)))
        };
        let ([x, y], [longitude, latitude]) =
            (along(Heading::is_coordinate), along(Heading::is_on_globe));
        let positions = self.owners.own(Heading::is_position);
        let of_place = |place: usize| {
            let map = x[place]
                .zip(y[place])
                .or(longitude[place].zip(latitude[place]))
                .map(<[usize; 2]>::from);
            (positions[place].or(x[place].or(y[place]).filter(|_| map.is_none())), map)
        };
        Ok((0..self.count()).map(of_place).unzip())
    }

    /// The other component of each speed that is one along x.
    fn sideways(&self) -> Each {
        let (headings, named) = (&self.columns.headings, &self.columns.named.speeds);
        let mut found = self.owners.own(|heading| heading.is_speed() && heading.axis() == Some(1));
        if !named.is_empty() {
            let mut along_y =
                named.iter().copied().filter(|column| headings[*column].axis() == Some(1));
            found = self.owners.list.iter().map(|_| along_y.next()).collect();
        }
        let is_component = |owner: &usize| self.has_speeds && headings[*owner].axis() == Some(0);
        found
            .into_iter()
            .zip(&self.owners.list)
            .map(|(found, owner)| found.filter(|_| is_component(owner)))
            .collect()
    }

    fn distances(&self) -> Each {
        let are_gaps =
            self.count() == 1 || self.columns.valued(Heading::is_distance).len() < self.count();
        if are_gaps {
            self.owners.to_the_one_ahead(Heading::is_distance)
        } else {
            self.owners.own(Heading::is_distance)
        }
    }

    fn note_kind_of_gap(&mut self, column: usize) {
        let (heading, name) = (&self.columns.headings[column], self.columns.table.name(column));
        if self.hints.gap_between.is_some() {
            return;
        }
        if self.columns.named.gaps.is_empty() {
            self.layout.front_to_front |= heading.is_space_headway();
            self.layout.may_be_spacing |= heading.has(&["spacing"]);
        } else if heading.is_space_headway() {
            self.layout.warnings.push(format!(
                "`{name}` is read from bumper to bumper, as --gap-column says; if it runs from \
                 front to front, add --gap-between fronts"
            ));
        }
    }

    pub fn members(mut self) -> Result<Vec<Member>> {
        let (columns, hints) = (self.columns, self.hints);
        let (gaps, (positions, maps)) = (self.gaps()?, self.places()?);
        let (sideways, distances) = (self.sideways(), self.distances());
        let lengths = self
            .owners
            .own(|heading| heading.has(&["length"]) && !heading.has(&["lane", "road", "trip"]));
        let (for_gaps, for_places) =
            ((hints.gap_unit, "--gap-unit"), (hints.position_unit, "--position-unit"));
        let mut members = Vec::new();
        for (place, owner) in self.owners.list.iter().copied().enumerate() {
            if self.has_speeds && columns.table.is_blank(owner) {
                members.push(Member { speed: Some((owner, 1.0)), ..Member::default() });
                continue;
            }
            let unit = self.has_speeds.then(|| self.speed_unit(owner)).transpose()?;
            let is_metric =
                !matches!(unit, Some(SpeedUnit::MilesPerHour | SpeedUnit::FeetPerSecond));
            let (position, map) = (positions[place], maps[place]);
            let gap = gaps[place].filter(|gap| Some(*gap) != position);
            let distance =
                distances[place].filter(|column| ![gap, position].contains(&Some(*column)));
            let is_on_globe = map.is_some_and(|map| match hints.position_unit {
                Some(unit) => unit.metres().is_none(),
                None => columns.headings[map[0]].is_on_globe(0),
            });
            self.layout.is_on_globe |= is_on_globe;
            if let Some(column) = map.map(|map| map[0]).or(position).or(distance) {
                self.layout.guesses_lengths |=
                    self.stated_length_unit(column).is_none() && hints.position_unit.is_none();
            }
            if let Some(gap) = gap {
                self.note_kind_of_gap(gap);
            }
            // It is not yet known which of the two a distance is.
            let for_distances =
                if hints.gap_unit.is_some() && gap.is_none() { for_gaps } else { for_places };
            let mut scaled = |column: usize, given| self.scaled(column, given, is_metric);
            members.push(Member {
                speed: unit.map(|unit| (owner, unit.about().1)),
                sideways: sideways[place],
                gap: gap.map(|column| scaled(column, for_gaps)),
                position: position.map(|column| scaled(column, for_places)),
                distance: distance.map(|column| scaled(column, for_distances)),
                map: map.map(|map| {
                    map.map(
                        |column| {
                            if is_on_globe { (column, 1.0) } else { scaled(column, for_places) }
                        },
                    )
                }),
                length: lengths[place]
                    .filter(|_| hints.length.is_none())
                    .map(|column| scaled(column, (None, "--length"))),
            });
        }
        Ok(members)
    }
}
