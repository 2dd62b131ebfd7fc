//! Controllers from outside Headway, and what a scene keeps of them.

use super::check::Fields;
use super::checked::Scene;
use super::file::{OwnController, SceneFile};
use super::lineup;
use super::outsider::{Outside, Outsiders};
use super::vehicle_setup::VehicleSetup;
use headway_base::error::{Error, Result};
use headway_base::words::name_vehicles;
use headway_model::control::ControlLaw;
use headway_model::control::own::{AnyController, Controller};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

const LONGEST_NAME: usize = 60;

/// Those that `file` has, of which an `earlier` scene may hold the code.
pub(super) fn of(file: &SceneFile, earlier: Option<&Scene>) -> Outsiders {
    let mut outsiders =
        earlier.map(|earlier| Outsiders::clone(&earlier.outsiders)).unwrap_or_default();
    let named: BTreeSet<usize> =
        file.own_controllers.iter().flat_map(|own| own.vehicles.iter().copied()).collect();
    outsiders
        .retain(|number, outside| matches!(outside, Outside::Law(_)) || named.contains(number));
    named.into_iter().for_each(|number| _ = outsiders.entry(number).or_insert(Outside::Missing));
    outsiders
}

pub(super) fn check(scene: &Scene) -> Result<()> {
    for (index, own) in scene.file.own_controllers.iter().enumerate() {
        let fields = Fields::under(format!("own_controllers.{index}"));
        let last = own.vehicles.iter().max().map(|last| *last as f64);
        fields.require("vehicles", last.is_some(), "list at least one vehicle")?;
        fields.within("vehicles", last, 0.0, (scene.vehicles.len() - 1) as f64)?;
    }
    Ok(())
}

impl Scene {
    /// The same scene with follower number `vehicle` driven by a law of your own. It starts at that
    /// law's steady gap.
    pub fn with_law(mut self, vehicle: usize, law: impl ControlLaw) -> Result<Self> {
        if self.vehicles.len() <= vehicle
            || self.platoons.iter().any(|platoon| platoon.members.start == vehicle)
        {
            return Err(Error::input(format!("vehicle {vehicle} is not a follower in this scene")));
        }
        if self.outsiders.get(&vehicle).is_some_and(|own| !matches!(own, Outside::Law(_))) {
            self = self.with_own([(vehicle, None)])?;
        }
        let law: Arc<dyn ControlLaw> = Arc::new(law);
        Arc::make_mut(&mut self.outsiders).insert(vehicle, Outside::Law(law.clone()));
        let mut vehicles: Vec<VehicleSetup> =
            Arc::unwrap_or_clone(std::mem::take(&mut self.plan.vehicles));
        vehicles[vehicle].follow_by(law);
        // On a ring the vehicles stay evenly spread.
        let platoon = self.plan.platoons.iter().find(|platoon| platoon.members.contains(&vehicle));
        if let Some(members) = platoon
            .filter(|_| self.plan.road.ring().is_none())
            .map(|platoon| platoon.members.clone())
        {
            lineup::line_up_from(
                &mut vehicles[members.clone()],
                vehicle - members.start,
                &self.plan,
            );
        }
        self.plan.vehicles = Arc::new(vehicles);
        self.compile().map(|()| self)
    }

    /// The same scene with the listed vehicle number `vehicle`, which may be a leader, driven by a
    /// controller of your own.
    pub fn with_controller(self, vehicle: usize, controller: impl Controller) -> Result<Self> {
        self.with_own([(vehicle, Some(Arc::new(controller) as Arc<dyn AnyController>))])
    }

    /// Gives each of these vehicles a controller, or with `None` the scene's again.
    pub fn with_own(
        &self,
        controllers: impl IntoIterator<Item = (usize, Option<Arc<dyn AnyController>>)>,
    ) -> Result<Self> {
        let mut scene = self.clone();
        let outsiders = Arc::make_mut(&mut scene.outsiders);
        let marks = self.file.own_controllers.iter();
        let mut names: BTreeMap<usize, String> = marks
            .flat_map(|own| own.vehicles.iter().map(|number| (*number, own.name.clone())))
            .collect();
        for (number, controller) in controllers {
            if number >= self.vehicles.len() {
                let last = self.vehicles.len() - 1;
                return Err(Error::input(format!(
                    "there is no vehicle {number}; the scene lists 0 to {last}"
                )));
            }
            outsiders.remove(&number);
            names.remove(&number);
            let Some(controller) = controller else { continue };
            names.insert(number, controller.name().chars().take(LONGEST_NAME).collect());
            outsiders.insert(number, Outside::Controller(controller));
        }
        scene.changed(|file| {
            let before = file.clone();
            file.own_controllers.clear();
            for (number, name) in names {
                match file.own_controllers.iter_mut().find(|own| own.name == name) {
                    Some(own) => own.vehicles.push(number),
                    None => {
                        file.own_controllers.push(OwnController { name, vehicles: vec![number] })
                    }
                }
            }
            file.track_caption(&before);
            if !file.own_controllers.is_empty() {
                file.compare_nothing();
            }
        })
    }

    /// Whether some vehicle has a controller of the user's own.
    pub fn has_own(&self) -> bool {
        !self.file.own_controllers.is_empty()
    }

    /// Fails for the scene of a stored run whose own controllers are not there.
    pub fn require_controllers(&self) -> Result<()> {
        let missing = self.outsiders.iter().filter(|entry| matches!(entry.1, Outside::Missing));
        let Some(who) = name_vehicles(missing.map(|entry| *entry.0)) else { return Ok(()) };
        Err(Error::field(
            "own_controllers",
            format!(
                "a controller from outside Headway drove {who}, so this cannot be simulated \
                 without it; open, plot or record the run's folder, or remove this field to use \
                 the scene's controller"
            ),
        ))
    }

    /// What drives it, for an audience.
    pub fn controller_title(&self) -> String {
        let names: Vec<&str> =
            self.file.own_controllers.iter().map(|own| own.name.as_str()).collect();
        match names.len() {
            0 => self.file.controller.title().into(),
            1..=3 => names.join(", "),
            count => format!("{count} own controllers"),
        }
    }

    /// How many runs it shows side by side, each under its controller's name; 0 for one run with no
    /// name.
    pub fn named_panes(&self) -> usize {
        self.file.compare.len() + usize::from(self.has_own())
    }
}
