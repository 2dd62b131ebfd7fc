//! Which column of a table is what.

use crate::error::Error;

/// A column, and what turns its values into SI units.
pub type Scaled = (usize, f64);

/// The columns of one vehicle in a row.
#[derive(Clone, Copy, Default)]
pub struct Member {
    /// Without one, speeds come from the positions.
    pub speed: Option<Scaled>,
    /// The other component of the speed, in the same unit.
    pub sideways: Option<usize>,
    pub gap: Option<Scaled>,
    /// Along the road.
    pub position: Option<Scaled>,
    /// A position, an odometer or a gap; its values must say which.
    pub distance: Option<Scaled>,
    /// x and y, or longitude and latitude.
    pub map: Option<[Scaled; 2]>,
    pub length: Option<Scaled>,
}

impl Member {
    /// The column without whose value a row says nothing of this vehicle.
    pub fn essential(&self) -> Scaled {
        self.speed.or(self.map.map(|map| map[0])).or(self.position).unwrap_or_default()
    }

    /// Its columns other than that one.
    pub fn others(&self) -> impl Iterator<Item = usize> {
        let map = self.map.into_iter().flatten();
        let scaled = [self.gap, self.position, self.distance, self.length].into_iter().flatten().chain(map);
        scaled.map(|column| column.0).chain(self.sideways)
    }
}

/// Whether a kind of road user is a pedestrian.
pub fn is_on_foot(kind: &str) -> bool {
    ["pedestrian", "person", "walker"]
        .iter()
        .any(|word| kind.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)))
}

/// How sure the unit of the times is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Clock {
    #[default]
    Known,
    /// Seconds, for want of a unit.
    Assumed,
    /// They count frames, at a rate that is still to be found.
    Frames,
}

/// The point of a vehicle that its position is of.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Anchor {
    #[default]
    Front,
    Centre,
    /// The end with the lower position, whichever way it drives.
    LowEnd,
}

#[derive(Default)]
pub struct Layout {
    pub format: &'static str,
    /// Each row's time; NaN where it has none.
    pub times: Vec<f64>,
    /// The column that those came from.
    pub time: Option<usize>,
    pub clock: Clock,
    /// What to ask if the motion shows that the seconds were wrongly assumed.
    pub doubt: Option<Error>,
    /// Leader first. A long table has one.
    pub members: Vec<Member>,
    /// Whether the headings or the user say which member leads, and do not just number them.
    pub is_ordered: bool,
    /// The columns that tell the vehicles of a long table apart, its name first; or stacked recordings.
    pub keys: Vec<usize>,
    /// The one among them that tells apart recordings, whose vehicles never meet.
    pub recording: Option<usize>,
    pub lane: Option<usize>,
    /// The column that shows some rows to be pedestrians'.
    pub kind: Option<usize>,
    /// The column that names the vehicle ahead.
    pub ahead: Option<usize>,
    /// Whether the headings of the map's columns say longitude and latitude.
    pub is_on_globe: bool,
    /// Whether the unit of the positions is a guess.
    pub guesses_lengths: bool,
    /// Whether the positions were found not to advance at the speeds, and that has been said.
    pub places_disagree: bool,
    /// Whether the gap's column runs from front bumper to front bumper.
    pub front_to_front: bool,
    /// Whether its heading leaves that open.
    pub may_be_spacing: bool,
    pub anchor: Anchor,
    /// Whether Headway wrote the table, so that it is taken as it stands.
    pub is_own: bool,
    /// What to say with a warning about a vehicle, where the headings number them otherwise.
    pub numbering: Option<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Layout {
    pub fn is_sumo(&self) -> bool {
        self.format == super::formats::floating_cars::NAME
    }

    /// The length of a vehicle, where the file gives none.
    pub fn usual_length(&self) -> f64 {
        if self.is_sumo() { 5.0 } else { 4.5 }
    }

    pub fn uses(&self, column: usize) -> bool {
        let mut of_members = self.members.iter().flat_map(|member| member.others().chain([member.essential().0]));
        [self.time, self.lane, self.kind, self.ahead].contains(&Some(column))
            || self.keys.contains(&column)
            || of_members.any(|own| own == column)
    }
}
