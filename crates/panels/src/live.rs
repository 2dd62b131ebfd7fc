//! The events that the live buttons add.

use headway_model::time::rounded_time;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::actor::Who;
use headway_scene::events::Event;

/// How long they last, s.
const BRAKE_TIME: f64 = 3.0;
const OUTAGE_TIME: f64 = 15.0;
const CUT_IN_APPROACH: f64 = 3.0;
const CUT_IN_TIME: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Live {
    Brake,
    CutRadio,
    /// In front of this vehicle.
    CutIn(Who),
}

impl Live {
    /// The button that gives such an event.
    pub fn of(event: &Event) -> Option<Self> {
        match event.action {
            Action::Brake { .. } => Some(Self::Brake),
            Action::RadioOutage { .. } => Some(Self::CutRadio),
            Action::CutIn { vehicle, .. } => Some(Self::CutIn(vehicle)),
            _ => None,
        }
    }

    /// The seconds from the press of the button to the event's time.
    pub fn notice(self) -> f64 {
        if matches!(self, Self::CutIn(_)) { CUT_IN_APPROACH } else { 0.0 }
    }

    pub fn event(self, scene: &Scene, time: f64) -> Event {
        let action = match self {
            Self::Brake => Action::Brake {
                vehicle: Who::first(0),
                decel: (!scene.on_road()).then_some(4.0),
                duration: Some(BRAKE_TIME),
            },
            Self::CutRadio => Action::RadioOutage { vehicle: None, duration: OUTAGE_TIME },
            Self::CutIn(vehicle) => Action::CutIn {
                vehicle,
                approach: Some(CUT_IN_APPROACH),
                preset: None,
                name: None,
                colour: None,
                duration: Some(CUT_IN_TIME),
            },
        };
        Event::at(rounded_time(time), action)
    }
}
