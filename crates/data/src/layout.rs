//! Which column of a table is what.

use super::headings::Heading;
use super::units::SpeedUnit;
use headway_base::error::Error;
use headway_scene::recording::anchors::Anchor;
use std::collections::HashSet;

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
}

/// Why a kind of road user is not read, if it is no vehicle.
pub fn why_no_vehicle(kind: &str) -> Option<&'static str> {
    let words = Heading::new(kind);
    let things = [
        "static",
        "background",
        "construction",
        "riderless",
        "cone",
        "barrier",
        "sign",
        "debris",
        "animal",
    ];
    if words.has(&["pedestrian", "pedestrians", "person", "persons", "walker"]) {
        Some("a pedestrian")
    } else {
        (words.has(&things) && !words.has(&["vehicle", "car", "truck"])).then_some("not a vehicle")
    }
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
    /// The columns that tell the vehicles of a long table apart, its name first; or stacked
    /// recordings.
    pub keys: Vec<usize>,
    /// The one among them that tells apart recordings, whose vehicles never meet.
    pub recording: Option<usize>,
    pub lane: Option<usize>,
    /// The column that shows some rows not to be vehicles'.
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
    /// The column for which that is the centre.
    pub width: Option<usize>,
    /// Whether the user has named the vehicles, so that none is to be added from a gap.
    pub is_complete: bool,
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

    /// Each column that is read, and what it is taken to hold.
    pub fn meanings(&self) -> Vec<(usize, String)> {
        let mut meanings: Vec<(Option<usize>, String)> = vec![(self.time, "time".into())];
        for (place, key) in self.keys.iter().enumerate() {
            let is_vehicle = place == 0 && self.members.len() == 1 && self.recording != Some(*key);
            meanings.push((Some(*key), if is_vehicle { "vehicle" } else { "recording" }.into()));
        }
        let [x, y] = if self.is_on_globe { ["longitude", "latitude"] } else { ["x", "y"] };
        let gap = if self.front_to_front { "distance from front to front" } else { "gap" };
        for member in &self.members {
            let unit = SpeedUnit::ALL
                .into_iter()
                .find(|unit| member.speed.is_some_and(|speed| speed.1 == unit.about().1));
            let speed = format!("speed in {}", unit.map_or("m/s", |unit| unit.about().0));
            // Among vehicles of one length, the point that is measured makes no difference.
            let is_telling = member.length.is_some() && !self.is_own;
            let of = if is_telling {
                format!(" of the {}", self.anchor.about().1)
            } else {
                String::new()
            };
            let [position, x, y] =
                ["position along the road", x, y].map(|place| format!("{place}{of}"));
            let measures = [
                (member.speed, &*speed),
                (member.sideways.map(|column| (column, 1.0)), "speed along y"),
                (member.gap, gap),
                (member.position, &position),
                (member.map.map(|map| map[0]), &x),
                (member.map.map(|map| map[1]), &y),
                (member.distance, "distance"),
                (member.length, "length"),
            ];
            meanings.extend(
                measures
                    .into_iter()
                    .filter_map(|(column, meaning)| Some((Some(column?.0), meaning.into()))),
            );
        }
        let labels = [
            (self.lane, "lane"),
            (self.kind, "kind of road user"),
            (self.ahead, "vehicle ahead"),
            (self.width, "width, so that positions are centres"),
        ];
        meanings.extend(labels.map(|(column, meaning)| (column, meaning.into())));
        meanings.into_iter().filter_map(|(column, meaning)| Some((column?, meaning))).collect()
    }

    pub fn used(&self) -> HashSet<usize> {
        self.meanings().into_iter().map(|meaning| meaning.0).collect()
    }
}
