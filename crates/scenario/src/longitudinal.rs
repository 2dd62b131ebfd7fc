//! The actions that set an entity's speed.

use crate::conditions::ruler_of;
use crate::element::Element;
use crate::entities::{Entity, limits_of};
use crate::storyboard::Stage;
use headway_base::error::Result;
use headway_model::speed_profile::Limits;
use headway_model::transition::Shape;
use headway_scene::action::Action;
use headway_scene::manoeuvre::{Arrival, Pace};
use headway_scene::place::Axis;

/// A change that takes less is a step, s or m.
const SHORTEST: f64 = 0.01;

pub fn shape_of(dynamics: &Element) -> Result<Shape> {
    let shapes = [
        ("step", Shape::Step),
        ("linear", Shape::Linear),
        ("cubic", Shape::Cubic),
        ("sinusoidal", Shape::Sine),
    ];
    dynamics.one_of("dynamicsShape", &shapes)
}

/// Of a `<…ActionDynamics>`. A step has no pace.
pub fn dynamics_of(dynamics: &Element) -> Result<(Shape, Option<Pace>)> {
    let kinds = [
        ("time", Pace::Seconds as fn(f64) -> Pace),
        ("distance", Pace::Metres),
        ("rate", Pace::Speed),
    ];
    let (shape, kind) = (shape_of(dynamics)?, dynamics.maybe_one_of("dynamicsDimension", &kinds)?);
    let value = dynamics.maybe_number("value")?;
    let pace = match (shape, kind.zip(value)) {
        (Shape::Step, _) => return Ok((shape, None)),
        (_, Some((kind, value))) => kind(value),
        (_, None) => return Err(dynamics.error("it needs `dynamicsDimension` and `value`")),
    };
    Ok(match pace {
        Pace::Speed(rate) => (shape, Some(Pace::Speed(rate.abs()))),
        Pace::Seconds(..0.0) | Pace::Metres(..0.0) => {
            return Err(dynamics.error("`value` is negative"));
        }
        Pace::Seconds(..SHORTEST) | Pace::Metres(..SHORTEST) => (Shape::Step, None),
        _ => (shape, Some(pace)),
    })
}

/// What the other's speed is multiplied by, and what is added.
fn relation_of(target: &Element) -> Result<(f64, f64)> {
    let is_factor = target.one_of("speedTargetValueType", &[("delta", false), ("factor", true)])?;
    let value = target.number("value")?;
    Ok(if is_factor { (value, 0.0) } else { (1.0, value) })
}

fn constraints_of(action: &Element) -> Result<Option<Limits>> {
    action.optional("DynamicConstraints")?.map(|own| limits_of(&own)).transpose()
}

impl Stage<'_> {
    pub fn longitudinal(&self, action: &Element, entity: &Entity) -> Result<Action> {
        match action.name() {
            "SpeedAction" => self.speed(action, entity),
            "SpeedProfileAction" => self.speed_profile(action, entity),
            "LongitudinalDistanceAction" => self.distance(action, entity),
            _ => Err(action.unsupported()),
        }
    }

    fn speed(&self, action: &Element, entity: &Entity) -> Result<Action> {
        let (shape, pace) = dynamics_of(&action.child("SpeedActionDynamics")?)?;
        let target = action.child("SpeedActionTarget")?.choice()?;
        let (relative_to, (times, speed)) = match target.name() {
            "AbsoluteTargetSpeed" => (None, (1.0, target.number("value")?)),
            "RelativeTargetSpeed" => (Some(self.entities.who(&target)?), relation_of(&target)?),
            _ => return Err(target.unsupported()),
        };
        if relative_to.is_none() && speed < 0.0 {
            return Err(target.error("going backwards is not supported"));
        } else if let Some(most) = entity.limits.speed.filter(|most| speed > *most) {
            let label = &entity.label;
            target.remark(format!(
                "{speed} m/s is over the `maxSpeed` of `{label}`, so {most} is used"
            ));
        }
        Ok(Action::ReachSpeed {
            vehicle: entity.who(),
            speed,
            relative_to,
            over: if let Some(Pace::Seconds(over)) = pace { Some(over) } else { None },
            rate: if let Some(Pace::Speed(rate)) = pace { Some(rate) } else { None },
            within: if let Some(Pace::Metres(way)) = pace { Some(way) } else { None },
            shape: Some(shape),
            times: (times != 1.0).then_some(times),
            tracks: target.flag("continuous")?,
            limits: Some(entity.limits).filter(|limits| *limits != Limits::default()),
        })
    }

    fn speed_profile(&self, action: &Element, entity: &Entity) -> Result<Action> {
        let follows = action.one_of("followingMode", &[("follow", true), ("position", false)])?;
        let limits = constraints_of(action)?.unwrap_or(entity.limits);
        let (mut points, mut is_timed) = (Vec::new(), true);
        for entry in action.children("SpeedProfileEntry")? {
            let time = entry.maybe_number("time")?;
            is_timed &= time.is_some();
            points.push((time.unwrap_or(0.0), entry.number("speed")?));
        }
        let limits = match follows {
            true => Some(limits),
            false => (!is_timed).then_some(Limits { rise: None, fall: None, ..limits }),
        };
        let relative_to =
            action.node.raw("entityRef").map(|_| self.entities.who(action)).transpose()?;
        Ok(Action::FollowSpeeds { vehicle: entity.who(), points, relative_to, limits })
    }

    fn distance(&self, action: &Element, entity: &Entity) -> Result<Action> {
        let (metres, seconds) = (action.maybe_number("distance")?, action.maybe_number("timeGap")?);
        if metres.is_some() == seconds.is_some() {
            return Err(action.error("it needs either `distance` or `timeGap`"));
        }
        let sides = [
            ("any", None),
            ("trailingReferencedEntity", Some(false)),
            ("leadingReferencedEntity", Some(true)),
        ];
        Ok(Action::KeepDistance {
            vehicle: entity.who(),
            relative_to: self.entities.who(action)?,
            metres: metres.unwrap_or(0.0),
            seconds: seconds.unwrap_or(0.0),
            in_front: action.maybe_one_of("displacement", &sides)?.unwrap_or(Some(false)),
            ruler: ruler_of(action, Axis::Ahead)?,
            limits: constraints_of(action)?
                .filter(|limits| limits.accel.or(limits.brake).is_some()),
            tracks: action.flag("continuous")?,
        })
    }

    pub fn synchronise(&self, action: &Element, entity: &Entity) -> Result<Action> {
        let arrival = |last: Element| {
            let speed = last.choice()?;
            let (times, plus) = match speed.name() {
                "AbsoluteSpeed" => (0.0, speed.number("value")?),
                "RelativeSpeedToMaster" => relation_of(&speed)?,
                _ => return Err(speed.unsupported()),
            };
            let steady = |name: &str, attribute: &str| {
                speed.optional(name)?.map_or(Ok(0.0), |own| own.number(attribute))
            };
            let seconds = steady("TargetTimeSteadyState", "time")?;
            Ok(Arrival {
                times,
                plus,
                seconds,
                metres: steady("TargetDistanceSteadyState", "distance")?,
            })
        };
        Ok(Action::Meet {
            vehicle: entity.who(),
            place: self.place(&action.child("TargetPosition")?)?,
            with: self.entities.all[self.entities.index(action, "masterEntityRef")?].who(),
            at: self.place(&action.child("TargetPositionMaster")?)?,
            arrival: action.optional("FinalSpeed")?.map(arrival).transpose()?,
        })
    }
}
