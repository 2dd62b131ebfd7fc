//! What a scenario sets up before its first tick. The file's order means nothing: entities are put
//! in their places, then given their speeds, and then the rest begins.

use crate::element::Element;
use crate::storyboard::Stage;
use headway_base::error::Result;
use headway_model::transition::Shape;
use headway_scene::action::Action;
use headway_scene::actor::Who;
use headway_scene::place::{Foothold, Place};

/// How the entity under test starts.
pub struct Opening {
    /// The event that holds all that is set up, and the one in it that may engage the controller.
    pub group: usize,
    pub engagement: usize,
    pub foot: Foothold,
    pub speed: f64,
    /// The roads that its route names.
    pub goals: Vec<usize>,
}

struct Step<'a> {
    entity: usize,
    action: Action,
    cause: Element<'a>,
}

impl Step<'_> {
    /// Where it puts its entity.
    fn place(&self) -> Option<&Place> {
        match &self.action {
            Action::MoveTo { place, .. } => Some(place),
            Action::FollowLine { points, .. } => points.first().map(|first| &first.place),
            Action::TakeRoute { places, .. } if places.len() > 1 => places.first(),
            _ => None,
        }
    }

    fn is_instant(&self) -> bool {
        match self.action {
            Action::ReachSpeed { shape, .. } => shape == Some(Shape::Step),
            Action::KeepDistance { limits, .. } => limits.is_none(),
            _ => false,
        }
    }

    /// The other entity that it depends on.
    fn other(&self) -> Option<Who> {
        match self.action {
            Action::ReachSpeed { relative_to, .. } => relative_to,
            Action::KeepDistance { relative_to, .. } => Some(relative_to),
            _ => self.place()?.actor(),
        }
    }
}

impl<'a> Stage<'a> {
    /// Each after those of the entity that it depends on.
    fn in_order(&self, mut steps: Vec<Step<'a>>) -> Result<Vec<Step<'a>>> {
        let mut ordered = Vec::new();
        while !steps.is_empty() {
            let is_pending =
                |who: Who| steps.iter().any(|step| self.entities.all[step.entity].who() == who);
            let Some(ready) = steps.iter().position(|step| !step.other().is_some_and(is_pending))
            else {
                return Err(steps[0]
                    .cause
                    .error("this is relative to an entity that is relative to this one"));
            };
            ordered.push(steps.remove(ready));
        }
        Ok(ordered)
    }

    fn entity_called(&self, who: Option<Who>) -> Option<usize> {
        self.entities.all.iter().position(|entity| Some(entity.who()) == who)
    }

    /// Puts each entity on the road: where it is moved to, or else where its line or its route
    /// starts. It returns where each is.
    fn put_on(&mut self, steps: &mut Vec<Step<'a>>, group: usize) -> Result<Vec<Option<Foothold>>> {
        let mut moves = Vec::new();
        for entity in 0..self.entities.all.len() {
            let own = steps.iter().filter(|step| step.entity == entity && step.place().is_some());
            let Some(step) = own.max_by_key(|step| matches!(step.action, Action::MoveTo { .. }))
            else {
                continue;
            };
            let (vehicle, place) = (self.entities.all[entity].who(), step.place().cloned());
            moves.extend(place.map(|place| Step {
                entity,
                action: Action::MoveTo { vehicle, place },
                cause: step.cause.clone(),
            }));
        }
        steps.retain(|step| !matches!(step.action, Action::MoveTo { .. }));
        let mut feet = vec![None; self.entities.all.len()];
        for Step { entity, action, cause } in self.in_order(moves)? {
            let Action::MoveTo { place, .. } = &action else { continue };
            let other = self.entity_called(place.actor()).and_then(|other| feet[other]);
            feet[entity] = Some(place.find(&self.network, other).map_err(|why| cause.error(why))?);
            let action = match entity == self.subject {
                true => self.unless_driven(entity, action),
                false => self.entities.all[entity].spawn(place.clone()),
            };
            self.add([&cause; 2], Some(group), action)?;
        }
        Ok(feet)
    }

    fn add_steps(&mut self, steps: Vec<Step<'a>>, group: usize) -> Result<()> {
        for Step { entity, action, cause } in steps {
            self.add([&cause; 2], Some(group), self.unless_driven(entity, action))?;
        }
        Ok(())
    }

    /// The speed that the entity under test has after these.
    fn first_speed(&self, steps: &[Step]) -> f64 {
        let mut speeds = vec![0.0_f64; self.entities.all.len()];
        for step in steps {
            if let Action::ReachSpeed { speed, relative_to, times, .. } = step.action {
                let base = self.entity_called(relative_to).map_or(0.0, |other| speeds[other]);
                speeds[step.entity] = (speed + times.unwrap_or(1.0) * base).max(0.0);
            }
        }
        speeds[self.subject]
    }

    fn goals(&self, steps: &[Step]) -> Vec<usize> {
        let own = steps.iter().filter(|step| step.entity == self.subject);
        let places = own.filter_map(|step| {
            if let Action::TakeRoute { places, .. } = &step.action { Some(places) } else { None }
        });
        let feet = places.flatten().filter_map(|place| place.find(&self.network, None).ok());
        feet.map(|foot| self.network.road_at(foot.perch(&self.network).piece)).collect()
    }

    pub fn init(&mut self, init: &Element<'a>) -> Result<Opening> {
        let group = self.add([init; 2], None, Action::Group)?;
        self.events[group].time = Some(0.0);
        let (actions, mut steps) = (init.child("Actions")?, Vec::new());
        for private in actions.children("Private")? {
            for entity in self.entities.several(&private, "entityRef")? {
                for holder in private.children("PrivateAction")? {
                    let (action, cause) = self.private(&holder, entity)?;
                    steps.push(Step { entity, action, cause });
                }
            }
        }
        let feet = self.put_on(&mut steps, group)?;
        let subject = &self.entities.all[self.subject];
        let unplaced = || subject.element.error("<Init> gives the entity under test no position");
        let foot = feet[self.subject].ok_or_else(unplaced)?;
        for holder in actions.children("GlobalAction")? {
            let action = self.global(&holder)?;
            self.add([&holder.choice()?; 2], Some(group), action)?;
        }
        let is_speed =
            |step: &mut Step| step.is_instant() && matches!(step.action, Action::ReachSpeed { .. });
        let speeds = self.in_order(steps.extract_if(.., is_speed).collect())?;
        let distances = self.in_order(steps.extract_if(.., |step| step.is_instant()).collect())?;
        let (speed, goals) = (self.first_speed(&speeds), self.goals(&steps));
        self.add_steps(speeds, group)?;
        self.add_steps(distances, group)?;
        let engagement = self.add([init; 2], Some(group), Action::Group)?;
        self.add_steps(steps, group)?;
        Ok(Opening { group, engagement, foot, speed, goals })
    }
}
