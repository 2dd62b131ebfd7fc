//! Places on a road file and on its map, and how the distance between two is measured.

use super::actor::Who;
use headway_road::Point;
use headway_road::atlas::{Perch, facing, lane_beside, leftwards};
use headway_road::network::Network;
use headway_road::roaming::{Gauge, Walker};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// `s` is along a road's reference line, and `t` and `offset` are to the left of that line's
/// direction. Lanes have the file's ids.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub enum Place {
    Map {
        x: f64,
        y: f64,
        #[serde(default)]
        heading: Heading,
    },
    Road {
        road: String,
        s: f64,
        t: f64,
        #[serde(default)]
        heading: Heading,
    },
    Lane {
        road: String,
        lane: i32,
        s: f64,
        #[serde(default)]
        offset: f64,
        #[serde(default)]
        heading: Heading,
    },
    /// The next four add to where the actor `of` is.
    MapFrom {
        of: Who,
        x: f64,
        y: f64,
        #[serde(default)]
        heading: Heading,
    },
    /// In the directions that it faces.
    Beside {
        of: Who,
        ahead: f64,
        left: f64,
        #[serde(default)]
        heading: Heading,
    },
    RoadFrom {
        of: Who,
        s: f64,
        t: f64,
        #[serde(default)]
        heading: Heading,
    },
    /// With `along_lane`, `s` is along the middle of that actor's lane, the way that it is driven.
    LaneFrom {
        of: Who,
        lanes: i32,
        s: f64,
        #[serde(default)]
        along_lane: bool,
        #[serde(default)]
        offset: f64,
        #[serde(default)]
        heading: Heading,
    },
}

/// In radians anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Heading {
    /// As the lane is driven, as the road is drawn, or as the other actor faces.
    #[default]
    Usual,
    Turned(f64),
    OnMap(f64),
}

/// A point to pass through, with its time in seconds if the line has times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Vertex {
    pub place: Place,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
}

/// A curve that starts with a `turn`, and whose curvature then goes evenly from one value to another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Bend {
    pub length: f64,
    pub curvature: (f64, f64),
    #[serde(default)]
    pub turn: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Axis {
    #[default]
    Straight,
    /// In the direction that the first actor faces, and across that.
    Ahead,
    Aside,
    /// Along the reference line, along the first actor's lane, and across the road.
    Road,
    Lane,
    AcrossRoad,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Ruler {
    pub axis: Axis,
    /// Whether it is between the actors' boxes, and not their reference points.
    pub clear: bool,
}

/// Where an actor's reference point is, and how it faces.
#[derive(Clone, Copy, Debug)]
pub struct Foothold {
    pub point: Point,
    pub heading: f64,
    /// The same place on the road, if that is known already.
    pub perch: Option<Perch>,
}

impl Foothold {
    pub fn perch(&self, network: &Network) -> Perch {
        self.perch.unwrap_or_else(|| network.perch_at(self.point))
    }

    /// On its way along the road, in the direction that is nearest to its heading.
    pub fn walker(&self, network: &Network) -> Walker {
        let perch = self.perch(network);
        Walker { perch, way: libm::cos(self.heading - network.ground(perch).bearing).signum() }
    }
}

fn on_road(network: &Network, road: usize, s: f64, t: f64) -> Result<Perch, String> {
    let info = &network.roads[road];
    if !(-0.5..=info.length + 0.5).contains(&s) {
        return Err(format!("s = {s} is off road {}, which is {:.1} m long", info.id, info.length));
    }
    let perch = network.perch(road, s.clamp(0.0, info.length), t);
    perch.ok_or_else(|| format!("road {} has no driving lane at s = {s:.1}", info.id))
}

/// The place that is `offset` from the middle of a lane.
pub fn in_lane(
    network: &Network,
    (road, s): (usize, f64),
    lane: i32,
    offset: f64,
) -> Result<Perch, String> {
    let lacking = || format!("road {} has no lane {lane} at s = {s:.1}", network.roads[road].id);
    on_road(network, road, s, 0.0)?;
    let middle = network.lane_middle(road, s, lane).ok_or_else(lacking)?;
    let held = on_road(network, road, s, middle)?;
    Ok(Perch { offset: held.offset + offset, ..held })
}

pub fn lane_id(network: &Network, perch: Perch) -> i32 {
    network.lane_at(perch).map_or(network.pieces[perch.piece].id, |lane| lane.0.id)
}

impl Place {
    /// The actor that it is measured from.
    pub fn actor_mut(&mut self) -> Option<&mut Who> {
        match self {
            Self::Map { .. } | Self::Road { .. } | Self::Lane { .. } => None,
            Self::MapFrom { of, .. }
            | Self::Beside { of, .. }
            | Self::RoadFrom { of, .. }
            | Self::LaneFrom { of, .. } => Some(of),
        }
    }

    pub fn actor(&self) -> Option<Who> {
        match *self {
            Self::Map { .. } | Self::Road { .. } | Self::Lane { .. } => None,
            Self::MapFrom { of, .. }
            | Self::Beside { of, .. }
            | Self::RoadFrom { of, .. }
            | Self::LaneFrom { of, .. } => Some(of),
        }
    }

    pub fn heading(&self) -> Heading {
        match *self {
            Self::Map { heading, .. }
            | Self::Road { heading, .. }
            | Self::Lane { heading, .. }
            | Self::MapFrom { heading, .. }
            | Self::Beside { heading, .. }
            | Self::RoadFrom { heading, .. }
            | Self::LaneFrom { heading, .. } => heading,
        }
    }

    pub fn numbers(&self) -> [f64; 3] {
        let angle = match self.heading() {
            Heading::Usual => 0.0,
            Heading::Turned(angle) | Heading::OnMap(angle) => angle,
        };
        match *self {
            Self::Map { x, y, .. } | Self::MapFrom { x, y, .. } => [x, y, angle],
            Self::Road { s, t, .. } | Self::RoadFrom { s, t, .. } => [s, t, angle],
            Self::Lane { s, offset, .. } | Self::LaneFrom { s, offset, .. } => [s, offset, angle],
            Self::Beside { ahead, left, .. } => [ahead, left, angle],
        }
    }

    /// Where it is, or why it is nowhere. `other` is where its [`Self::actor`] is.
    pub fn find(&self, network: &Network, other: Option<Foothold>) -> Result<Foothold, String> {
        let other = || other.ok_or("the actor that its place is measured from is not on the road");
        let number = |road: &str| network.road_named(road, "").map_err(|error| error.message);
        let off_road =
            |point: Point, usual: f64| (Foothold { point, heading: usual, perch: None }, usual);
        // Each has its usual heading, and the one that a turn is counted from.
        let held = |perch: Perch, as_driven: [bool; 2]| {
            let ground = network.ground(perch);
            let [heading, base] = as_driven
                .map(|is| if is { network.driving_direction(perch) } else { ground.bearing });
            (Foothold { point: ground.point, heading, perch: Some(perch) }, base)
        };
        let (usual, base) = match *self {
            Self::Map { x, y, .. } => off_road(Point::new(x, y, 0.0), 0.0),
            Self::MapFrom { x, y, .. } => {
                off_road(other()?.point + Point::new(x, y, 0.0), other()?.heading)
            }
            Self::Beside { ahead, left, .. } => {
                let along = facing(other()?.heading);
                off_road(other()?.point + along * ahead + leftwards(along) * left, other()?.heading)
            }
            Self::Road { ref road, s, t, .. } => {
                held(on_road(network, number(road)?, s, t)?, [false; 2])
            }
            Self::Lane { ref road, lane, s, offset, .. } => {
                held(in_lane(network, (number(road)?, s), lane, offset)?, [true; 2])
            }
            Self::RoadFrom { s, t, .. } => {
                let there = further(network, other()?.perch(network), s, false)?;
                let ground = network.ground(there.perch);
                let perch = on_road(network, ground.road, there.perch.s, ground.t + there.way * t)?;
                held(perch, [false; 2])
            }
            Self::LaneFrom { lanes, s, along_lane, offset, .. } => {
                let Walker { perch, way } =
                    further(network, other()?.perch(network), s, along_lane)?;
                let lane = lane_beside(lane_id(network, perch), way as i32 * lanes);
                let section = (network.road_at(perch.piece), perch.s);
                held(in_lane(network, section, lane, way * offset)?, [true, false])
            }
        };
        let heading = match self.heading() {
            Heading::Usual => usual.heading,
            Heading::Turned(angle) => base + angle,
            Heading::OnMap(angle) => angle,
        };
        Ok(Foothold { heading, ..usual })
    }
}

/// The place `distance` on from `perch`. Its `way` is −1 on a road that is drawn the other way.
fn further(
    network: &Network,
    perch: Perch,
    distance: f64,
    along_lane: bool,
) -> Result<Walker, String> {
    let mut walker = Walker { perch, way: 1.0 };
    let left_over = if along_lane {
        let sign = if network.pieces[perch.piece].forwards { 1.0 } else { -1.0 };
        let mut middle = Walker { perch: Perch { offset: 0.0, ..perch }, way: 1.0 };
        let left_over = network.walk(&mut middle, sign * distance, Gauge::OwnPath, None);
        walker =
            Walker { perch: Perch { offset: middle.way * perch.offset, ..middle.perch }, ..middle };
        left_over
    } else {
        network.walk(&mut walker, distance, Gauge::ReferenceLine, None)
    };
    if left_over > 0.5 {
        return Err(format!("its place is {left_over:.1} m beyond the end of the road"));
    }
    Ok(walker)
}
