//! What a researcher places for a driver to see, and events switch.

use super::action::Action;
use super::actor::{Colour, Name, Who};
use super::events::Event;
use super::preset::Preset;
use headway_road::{LANE_WIDTH, Route};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub const USUAL_SPACING: f64 = 10.0;
/// Roadworks close their lane over this length, with so many cones. Those along it stand this far
/// from its middle, m, which is near enough for model drivers to keep out.
const TAPER: (f64, u32) = (40.0, 8);
const CONED_EDGE: f64 = 1.25;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Stimulus {
    pub name: Name,
    pub on: Mount,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// A PNG or JPEG file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image: Option<String>,
    /// Of its letters, and of what is behind them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colour>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ground: Option<Colour>,
    /// Its width and its height, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<(f64, f64)>,
    /// Whether it waits for an event to show it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub hidden: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub enum Mount {
    /// A sign beside the outermost lane.
    Verge {
        position: f64,
    },
    /// A sign over one lane, or over the middle of them all.
    Gantry {
        position: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        lane: Option<i32>,
    },
    Back {
        vehicle: Who,
    },
    Left {
        vehicle: Who,
    },
    Right {
        vehicle: Who,
    },
    Cluster,
    Windscreen,
    /// A straight row between two places, each (position, metres from the middle of lane 0).
    Cones {
        from: (f64, f64),
        to: (f64, f64),
        #[serde(skip_serializing_if = "Option::is_none")]
        spacing: Option<f64>,
    },
    /// Cones that close a lane, with a van among them.
    Roadworks {
        lane: i32,
        from: f64,
        to: f64,
    },
}

/// What a stimulus shows at some moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Face {
    Blank,
    /// What it started with.
    First,
    /// What the event with this index has shown.
    Shown(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Content<'a> {
    pub text: Option<&'a str>,
    pub image: Option<&'a str>,
}

impl Mount {
    /// Whether it is things that stand on the road, and has no face.
    pub fn stands_on_road(self) -> bool {
        matches!(self, Self::Cones { .. } | Self::Roadworks { .. })
    }

    pub fn is_in_cockpit(self) -> bool {
        matches!(self, Self::Cluster | Self::Windscreen)
    }

    pub fn vehicle(self) -> Option<Who> {
        match self {
            Self::Back { vehicle } | Self::Left { vehicle } | Self::Right { vehicle } => {
                Some(vehicle)
            }
            _ => None,
        }
    }

    /// Those things, each with its position and its lateral place.
    pub fn things(self, road: &Route) -> Vec<(Preset, f64, f64)> {
        let row = |from: (f64, f64), to: (f64, f64), steps: u32| {
            (0..=steps).map(move |step| {
                let share = f64::from(step) / f64::from(steps.max(1));
                (Preset::Cone, from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
            })
        };
        match self {
            Self::Cones { from, to, spacing } => {
                let steps =
                    libm::hypot(to.0 - from.0, to.1 - from.1) / spacing.unwrap_or(USUAL_SPACING);
                row(from, to, (steps - 1e-9).ceil() as u32).collect()
            }
            Self::Roadworks { lane, from, to } => {
                let (middle, closed) = (f64::from(lane) * LANE_WIDTH, from + TAPER.0);
                let is_passed = |side: &i32| road.run_at(lane + side, closed).is_some();
                let mut sides: Vec<f64> =
                    [1, -1].into_iter().filter(is_passed).map(f64::from).collect();
                sides.extend(sides.is_empty().then_some(1.0));
                let mut things =
                    vec![(Preset::Van, closed + 4.0, middle - 0.3 * sides.iter().sum::<f64>())];
                for (index, side) in sides.iter().enumerate() {
                    let tip = if sides.len() == 2 { middle } else { middle - side * CONED_EDGE };
                    let corner = (closed, middle + side * CONED_EDGE);
                    things.extend(row((from, tip), corner, TAPER.1).skip(2 * index));
                    let steps = ((to - closed) / USUAL_SPACING).floor() as u32;
                    things.extend(row(corner, (to, corner.1), steps).skip(1));
                }
                things
            }
            _ => Vec::new(),
        }
    }
}

impl Stimulus {
    pub fn first_face(&self) -> Face {
        if self.hidden { Face::Blank } else { Face::First }
    }

    /// `None` while it is blank. An event that gives no text and no image shows the stimulus's own.
    pub fn content<'a>(&'a self, face: Face, events: &'a [Event]) -> Option<Content<'a>> {
        let (text, image) = match face {
            Face::Blank => return None,
            Face::First => (&self.text, &self.image),
            Face::Shown(event) => match &events.get(event)?.action {
                Action::Show { text: None, image: None, .. } => (&self.text, &self.image),
                Action::Show { text, image, .. } => (text, image),
                _ => return None,
            },
        };
        Some(Content { text: text.as_deref(), image: image.as_deref() })
    }

    /// Every face that it can come to have.
    pub fn faces(&self, events: &[Event]) -> Vec<Face> {
        let shows = |event: &Event| matches!(event.action, Action::Show { stimulus, .. } if stimulus == self.name);
        let shown = (0..events.len()).filter(|index| shows(&events[*index])).map(Face::Shown);
        [Face::Blank, Face::First].into_iter().chain(shown).collect()
    }

    /// How the log names a face that an event has given it.
    pub fn describe(&self, event: usize, events: &[Event]) -> String {
        let content = self.content(Face::Shown(event), events).unwrap_or_default();
        let said =
            content.text.or(content.image).map(|said| format!(": {}", said.replace('\n', " / ")));
        format!("{}, by event {event}{}", self.name, said.unwrap_or_default())
    }

    /// The reverse of [`Self::describe`], if `detail` is about this one.
    pub fn described(&self, detail: &str) -> Option<Face> {
        let rest = detail.strip_prefix(self.name.as_str())?.strip_prefix(", by event ")?;
        rest.split(':').next()?.parse().ok().map(Face::Shown)
    }
}
