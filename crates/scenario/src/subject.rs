//! The entity under test, which becomes the scene's first vehicle.

use crate::element::Element;
use crate::entities::{Entities, Entity};
use crate::init::Opening;
use crate::shelf;
use crate::storyboard::Stage;
use headway_base::error::{Error, Result};
use headway_model::speed_profile::Limits;
use headway_road::LANE_WIDTH;
use headway_road::atlas::{Perch, facing, wrapped};
use headway_scene::action::Action;
use headway_scene::check::Fields;
use headway_scene::controller::ControllerKind;
use headway_scene::file::{Physics, SceneFile};
use headway_scene::fleet::VehicleSpec;
use headway_scene::preset::Preset;
use headway_scene::scenario::ScenarioSpec;
use std::path::Path;

const USUAL_NAMES: [&str; 4] = ["ego", "hero", "vut", "host"];
/// The room that each vehicle gets behind the road's start, m.
const LEAD_IN: f64 = 150.0;
/// A controller takes over no further than this from a lane's middle, m, or from its direction, rad.
const IN_LANE: (f64, f64) = (0.6 * LANE_WIDTH, 0.8);

pub fn choose(entities: &Entities, listing: &Element, spec: &ScenarioSpec) -> Result<usize> {
    let first = |fits: &dyn Fn(&Entity) -> bool| {
        entities.all.iter().position(|entity| entity.look.is_vehicle() && fits(entity))
    };
    let named = spec.subject.as_ref().map(|label| entities.called(label)).transpose();
    let named = named.map_err(|cause| Error::field("scenario.subject", cause))?;
    let subject = named
        .or(first(&|entity| USUAL_NAMES.contains(&entity.label.to_lowercase().as_str())))
        .or(first(&|entity| entity.has_controller))
        .or(first(&|_| true))
        .ok_or_else(|| listing.error("a scenario needs a vehicle"))?;
    let is_vehicle = entities.all[subject].look.is_vehicle();
    Fields::under("scenario").require("subject", is_vehicle, "this must be a vehicle")?;
    for (index, entity) in entities.all.iter().enumerate() {
        if entity.has_controller && index != subject && !spec.scripted {
            entity.element.remark(format!(
                "`{}` does what the storyboard says, with no controller",
                entity.label
            ));
        }
    }
    Ok(subject)
}

pub fn is_driven(file: &SceneFile) -> bool {
    let own = file.vehicles.first().and_then(|first| first.controller);
    own.unwrap_or(file.controller) == ControllerKind::Human
}

/// Makes the scene's first vehicle the entity. One that has a size of its own keeps it, and has its
/// front where the entity's is. Any other also does no more than `limits` allow.
fn cast(vehicles: &mut Vec<VehicleSpec>, entity: &Entity, limits: Limits) {
    if vehicles.is_empty() {
        vehicles.push(VehicleSpec::default());
    }
    if let Some(count @ 2..) = vehicles[0].count {
        vehicles.insert(1, VehicleSpec { count: Some(count - 1), ..vehicles[0].clone() });
        vehicles[0].count = None;
    }
    let (own, hull) = (&mut vehicles[0], entity.hull);
    let length = own.length.or(own.preset.map(|preset| preset.size().0));
    if length.is_none() {
        own.preset = Some(entity.look);
        own.width = own.width.or(Some(hull.width));
        let lower =
            |limit: Option<f64>, usual: f64| Some(limit?.max(0.1)).filter(|limit| *limit < usual);
        let engine = entity.look.engine();
        own.max_accel = own.max_accel.or(lower(limits.accel, engine.max_accel));
        own.max_brake = own.max_brake.or(lower(limits.brake, engine.max_brake));
        own.top_speed = own.top_speed.or(lower(limits.speed, entity.look.top_speed()));
    }
    let length = *own.length.insert(length.unwrap_or(hull.length).max(0.1));
    own.random.iter_mut().for_each(|random| random.length = None);
    own.centre = Some((hull.centre.0 + 0.5 * (hull.length - length), hull.centre.1));
    own.name = Some(entity.name);
    own.colour = own.colour.or(entity.colour);
}

fn refuse_clashes(file: &SceneFile) -> Result<()> {
    let given = [
        ("road.file", file.road.file.is_some()),
        ("road.route", !file.road.route.is_empty()),
        ("speed", file.speed.is_some()),
        ("position", file.position.is_some()),
        ("lane", file.lane != 0),
        ("drive", file.drive != Default::default()),
    ];
    given.into_iter().try_for_each(|(field, is_given)| {
        Fields::top().require(field, !is_given, "the scenario settles this; leave it out")
    })
}

impl Stage<'_> {
    /// The driving lane that it sets out along: its own, or the nearest that goes its way.
    fn first_lane(&self, opening: &Opening) -> Perch {
        let network = &self.network;
        let own = opening.foot.perch(network);
        let goes_its_way = |perch: &Perch| {
            wrapped(network.driving_direction(*perch) - opening.foot.heading).abs() < IN_LANE.1
        };
        let (road, t) = (network.road_at(own.piece), network.ground(own).t);
        let beside = [0.0, -1.0, 1.0, -2.0, 2.0]
            .into_iter()
            .filter_map(|lanes| network.perch(road, own.s, t + lanes * LANE_WIDTH));
        beside.into_iter().find(goes_its_way).unwrap_or(own)
    }

    /// Unless the storyboard says when, the controller has the pedals from the start. It has the
    /// wheel too if the script has nothing to do with that.
    fn engage(&mut self, opening: &Opening, is_centred: bool) {
        let vehicle = self.entities.all[self.subject].who();
        let own = || {
            self.events
                .iter()
                .map(|event| &event.action)
                .filter(|action| action.subject() == Some(vehicle))
        };
        if !own().any(|action| matches!(action, Action::Engage { along: Some(true), .. })) {
            let is_steered = own().any(|action| matches!(action, Action::MoveAcross { .. }));
            let across = (is_centred && !is_steered).then_some(true);
            self.events[opening.engagement].action =
                Action::Engage { vehicle, along: Some(true), across };
        }
    }

    /// No action takes the entity under test beyond what its vehicle can do.
    fn keep_to_top_speed(&mut self, own: &VehicleSpec, physics: Physics) {
        let usual =
            (physics == Physics::Realistic).then(|| own.preset.unwrap_or(Preset::Car).top_speed());
        let Some(top) = own.top_speed.or(usual) else { return };
        let subject = self.entities.all[self.subject].who();
        for event in &mut self.events {
            if let Action::ReachSpeed { vehicle, limits, .. } = &mut event.action
                && *vehicle == subject
            {
                let limits = limits.get_or_insert_default();
                limits.speed = Some(limits.cap(top));
            }
        }
    }

    /// Gives `file` its road and its first vehicle. The road's file is at a path, and has a name
    /// from the scene's folder.
    pub fn seat_subject(
        &mut self,
        file: &mut SceneFile,
        opening: &Opening,
        (path, name): (&Path, String),
    ) -> Result<()> {
        refuse_clashes(file)?;
        if file.physics == Physics::Ideal || self.is_scripted {
            file.physics = Physics::Road;
        }
        if self.is_scripted {
            file.vehicles.clear();
            file.controller = ControllerKind::Acc;
            file.guard = false;
            file.promises = None;
        }
        let entity = &self.entities.all[self.subject];
        cast(
            &mut file.vehicles,
            entity,
            if self.is_scripted { Limits::default() } else { entity.limits },
        );
        self.keep_to_top_speed(&file.vehicles[0], file.physics);
        let lane = self.first_lane(opening);
        let count: f64 = file.vehicles.iter().map(|spec| spec.count.unwrap_or(1) as f64).sum();
        file.road.file = Some(name);
        file.road.lead_in = (LEAD_IN * count).min(1e5);
        file.road.route = self.network.route_through(lane, &opening.goals);
        let graph = shelf::graph(path, file).or_else(|_| {
            let sign = if self.network.pieces[lane.piece].forwards { "" } else { "-" };
            file.road.route =
                vec![format!("{sign}{}", self.network.roads[self.network.road_at(lane.piece)].id)];
            shelf::graph(path, file)
        })?;
        let (own, route) = (&file.vehicles[0], graph.route(0));
        let (ahead, length) = (own.centre.unwrap_or_default().0, own.length.unwrap_or_default());
        let seen = graph.project_onto(0, opening.foot.point).0;
        let position =
            (seen.position + ahead - 0.5 * length).min(route.end() - length - 0.01).max(-LEAD_IN);
        file.lane = route.nearest_lane(position, seen.lateral).min(route.lane_bounds()[1]);
        file.position = Some(position);
        file.speed = Some(opening.speed);
        file.follows = true;
        let offset = (seen.lateral - f64::from(file.lane) * LANE_WIDTH).abs();
        if self.is_scripted {
            return Ok(());
        } else if offset > IN_LANE.0
            || facing(opening.foot.heading).dot(&seen.along) < libm::cos(IN_LANE.1)
        {
            let advice = "the entity under test must start in a driving lane, going its way; choose another subject, or run it scripted";
            return Err(self.entities.all[self.subject].element.error(advice));
        } else if !self.is_driven {
            self.engage(opening, offset < 0.01);
        }
        Ok(())
    }
}
