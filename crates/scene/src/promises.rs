//! A scene's settings for promises, and the promises with which its platoons start.

use super::check::Fields;
use super::controller::ControllerKind;
use super::file::SceneFile;
use super::plan::Plan;
use super::vehicle_setup::VehicleSetup;
use headway_base::error::Result;
use headway_model::guard::Terms;
use headway_model::plant::GRAVITY;
use headway_road::Route;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A guard leaves room for as many beacons lost in a row as have at least this chance.
const USUAL_CHANCE: f64 = 0.01;
const MOST_LOST: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PromiseSettings {
    /// How long each promise lasts, s.
    pub lease: f64,
    /// The share by which a vehicle's lag and dead time may be longer or shorter than it knows.
    pub doubt: f64,
    /// The lowest promise, as a share of the weakest brakes in the platoon.
    pub least_share: f64,
}

impl Default for PromiseSettings {
    fn default() -> Self {
        Self { lease: 30.0, doubt: 0.1, least_share: 0.5 }
    }
}

impl PromiseSettings {
    pub(super) fn validate(&self, fields: &Fields) -> Result<()> {
        fields.within("lease", self.lease, 1.0, 600.0)?;
        fields.within("doubt", self.doubt, 0.0, 1.0)?;
        fields.within("least_share", self.least_share, 0.5, 1.0)
    }
}

/// `None` if its platoons make no promises.
pub(super) fn terms(file: &SceneFile, road: &Route) -> Option<Terms> {
    let PromiseSettings { lease, least_share, .. } = file.promises.filter(|_| file.guard)?;
    let (radio, period) = (&file.radio, file.period());
    let lost = (1..=MOST_LOST as i32).take_while(|lost| radio.loss.powi(*lost) >= USUAL_CHANCE);
    let interval = radio.rate.map_or(period, |rate| 1.0 / rate);
    Some(Terms {
        lease,
        least_share,
        grip: road.told_grip.extremes()[1],
        climb: road.grade.slopes(f64::MIN..f64::MAX).map(|slope| GRAVITY * slope),
        usual_age: radio.delay + period + interval * (1 + lost.count()) as f64,
    })
}

impl VehicleSetup {
    /// Whether it has a guard, if it is a listed vehicle of a scene that has them.
    pub fn can_be_guarded(&self) -> bool {
        self.takes_guard && !self.is_human() && self.controller != ControllerKind::Prescribed
    }

    /// Whether, as a listed vehicle, it sends announcements and hears those of others.
    pub fn announces(&self, plan: &Plan) -> bool {
        plan.promises.is_some() && self.can_be_guarded() && self.takes_promises && self.broadcasts
    }
}

/// Gives its first promise to each member of a platoon that has a listener behind it.
pub(super) fn grade(platoon: &mut [VehicleSetup], plan: &Plan) {
    let Some(terms) = plan.promises else { return };
    let weakest = platoon.iter().map(|setup| setup.told.brake).fold(f64::INFINITY, f64::min);
    for place in 0..platoon.len() {
        let pair = platoon.get(place..place + 2);
        let is_heard = pair.is_some_and(|pair| pair.iter().all(|setup| setup.announces(plan)));
        platoon[place].promise = is_heard.then(|| terms.promise(weakest, platoon.len(), place));
    }
}
