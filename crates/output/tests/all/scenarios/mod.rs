//! OpenSCENARIO files, against closed forms.

mod motion;
mod reading;
mod storyboard;
mod subject;
mod writing;

use super::*;
use headway_simulation::Whereabouts;
use headway_simulation::event::Entry;
use std::f64::consts::PI;
use writing::*;

/// Ego, which stands out of the way.
fn with_ego(duration: f64) -> Scenario {
    Scenario::until(duration).car("Ego", &lane(-3, 10.0), 0.0)
}
