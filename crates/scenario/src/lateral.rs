//! The actions that say where an entity goes: across the road, along a trajectory, or by a route.

use crate::element::Element;
use crate::entities::{Entity, limits_of};
use crate::longitudinal::{dynamics_of, shape_of};
use crate::storyboard::Stage;
use headway_base::error::Result;
use headway_model::transition::Shape;
use headway_scene::action::Action;
use headway_scene::manoeuvre::{Pace, Target};

const AT_ONCE: Pace = Pace::Seconds(0.0);

impl Stage<'_> {
    pub fn lateral(&self, action: &Element, entity: &Entity) -> Result<Action> {
        let (to, offset, pace, shape) = match action.name() {
            "LaneChangeAction" => self.lane_change(action)?,
            "LaneOffsetAction" => self.lane_offset(action)?,
            "LateralDistanceAction" => self.lateral_distance(action, entity)?,
            _ => return Err(action.unsupported()),
        };
        let tracks = action.flag("continuous")?;
        Ok(Action::MoveAcross {
            vehicle: entity.who(),
            to,
            offset,
            pace,
            shape: Some(shape),
            tracks,
        })
    }

    fn lane_change(&self, action: &Element) -> Result<(Target, f64, Pace, Shape)> {
        let (shape, pace) = dynamics_of(&action.child("LaneChangeActionDynamics")?)?;
        let target = action.child("LaneChangeTarget")?.choice()?;
        let to = match target.name() {
            "AbsoluteTargetLane" => Target::Lane(target.whole("value")?),
            "RelativeTargetLane" => {
                Target::LaneFrom(self.entities.who(&target)?, target.whole("value")?)
            }
            _ => return Err(target.unsupported()),
        };
        Ok((to, action.number_or_zero("targetLaneOffset")?, pace.unwrap_or(AT_ONCE), shape))
    }

    fn lane_offset(&self, action: &Element) -> Result<(Target, f64, Pace, Shape)> {
        let dynamics = action.child("LaneOffsetActionDynamics")?;
        let most = dynamics.maybe_number("maxLateralAcc")?.filter(|most| *most != 0.0);
        let target = action.child("LaneOffsetTarget")?.choice()?;
        let to = match target.name() {
            "AbsoluteTargetLaneOffset" => Target::Own,
            "RelativeTargetLaneOffset" => Target::Level(self.entities.who(&target)?),
            _ => return Err(target.unsupported()),
        };
        Ok((to, target.number("value")?, most.map_or(AT_ONCE, Pace::Accel), shape_of(&dynamics)?))
    }

    fn lateral_distance(
        &self,
        action: &Element,
        entity: &Entity,
    ) -> Result<(Target, f64, Pace, Shape)> {
        let other = &self.entities.all[self.entities.index(action, "entityRef")?];
        action.maybe_one_of("coordinateSystem", &[("entity", ()), ("lane", ()), ("road", ())])?;
        let widths =
            if action.flag("freespace")? { entity.hull.width + other.hull.width } else { 0.0 };
        let distance = action.number_or_zero("distance")?.abs() + 0.5 * widths;
        let sides =
            [("any", 0.0), ("leftToReferencedEntity", 1.0), ("rightToReferencedEntity", -1.0)];
        let (to, offset) = match action.maybe_one_of("displacement", &sides)?.unwrap_or(0.0) {
            0.0 => (Target::Apart(other.who()), distance),
            side => (Target::Level(other.who()), side * distance),
        };
        let limits =
            action.optional("DynamicConstraints")?.map(|own| limits_of(&own)).transpose()?;
        let pace = limits.and_then(|limits| limits.accel).map_or(AT_ONCE, Pace::Accel);
        Ok((to, offset, pace, Shape::Sine))
    }

    pub fn routing(&self, action: &Element, entity: &Entity) -> Result<Action> {
        let vehicle = entity.who();
        match action.name() {
            "AssignRouteAction" => {
                Ok(Action::TakeRoute { vehicle, places: self.waypoints(action)? })
            }
            "AcquirePositionAction" => Ok(Action::TakeRoute {
                vehicle,
                places: vec![self.place(&action.child("Position")?)?],
            }),
            "FollowTrajectoryAction" => self.follow_trajectory(action, entity),
            _ => Err(action.unsupported()),
        }
    }

    fn follow_trajectory(&self, action: &Element, entity: &Entity) -> Result<Action> {
        let holder = action.optional("TrajectoryRef")?.unwrap_or(action.clone());
        let (mut points, bends) = self.trajectory(&holder)?;
        let mode = action.child("TrajectoryFollowingMode")?;
        if mode.one_of("followingMode", &[("follow", true), ("position", false)])? {
            mode.remark("the trajectory is followed exactly, as with `position`");
        }
        let reference = action.child("TimeReference")?;
        reference.optional("None")?;
        let mut by_the_clock = false;
        if let Some(timing) = reference.optional("Timing")? {
            by_the_clock = timing
                .one_of("domainAbsoluteRelative", &[("absolute", true), ("relative", false)])?;
            let (scale, offset) = (timing.number("scale")?, timing.number("offset")?);
            if !bends.is_empty() || points.iter().any(|point| point.time.is_none()) {
                return Err(timing.error("this needs a <Polyline> with a `time` for each vertex"));
            }
            points
                .iter_mut()
                .for_each(|point| point.time = point.time.map(|time| scale * time + offset));
        } else {
            points.iter_mut().for_each(|point| point.time = None);
        }
        let from = action.number_or_zero("initialDistanceOffset")?;
        Ok(Action::FollowLine { vehicle: entity.who(), points, bends, from, by_the_clock })
    }
}
