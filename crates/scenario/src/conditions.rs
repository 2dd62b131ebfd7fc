//! A scenario's triggers, as conditions.

use crate::element::Element;
use crate::parameters::Rule;
use crate::storyboard::Stage;
use headway_base::error::Result;
use headway_scene::actor::Who;
use headway_scene::condition::{Condition, Per, State};
use headway_scene::place::{Axis, Place, Ruler};

/// Values that differ by less are equal.
const SAME: f64 = 1e-6;
/// An entity that is slower stands, m/s, and two that are nearer touch, m.
const STANDING: f64 = 0.01;
const TOUCHING: f64 = 1e-3;

fn one_or(mut parts: Vec<Condition>, join: fn(Vec<Condition>) -> Condition) -> Condition {
    if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
}

pub fn always() -> Condition {
    Condition::Time { below: None, above: Some(-1.0) }
}

fn never() -> Condition {
    Condition::Time { below: Some(-1.0), above: None }
}

/// `measure` is given what the value has to be below, and above.
fn compared(
    rule: Rule,
    value: f64,
    measure: impl Fn(Option<f64>, Option<f64>) -> Condition,
) -> Condition {
    let [low, high] = [value - SAME, value + SAME].map(|limit| limit.clamp(-1e9, 1e9));
    match rule.0 {
        [true, false, true] => {
            Condition::Any(vec![measure(Some(low), None), measure(None, Some(high))])
        }
        [true, equal, _] => measure(Some(if equal { high } else { low }), None),
        [_, equal, true] => measure(None, Some(if equal { low } else { high })),
        _ => measure(Some(high), Some(low)),
    }
}

fn lasting(when: Condition, element: &Element) -> Result<Condition> {
    Ok(match element.number("duration")? {
        0.0 => when,
        seconds => Condition::Lasts { when: Box::new(when), seconds },
    })
}

/// CARLA's ScenarioRunner writes what it judges a run by as conditions on no parameter.
fn skips_criterion(condition: &Element) -> bool {
    let is_criterion = condition.label().starts_with("criteria_")
        && condition
            .node
            .children
            .iter()
            .flat_map(|kind| &kind.children)
            .any(|inner| &*inner.name == "ParameterCondition");
    if is_criterion {
        condition.remark("this is one of ScenarioRunner's criteria, and is left out");
        condition.pass_over();
    }
    is_criterion
}

/// `usual` is the axis if the element names neither a kind of distance nor a system.
pub fn ruler_of(element: &Element, usual: Axis) -> Result<Ruler> {
    let kinds = [
        ("longitudinal", Axis::Ahead),
        ("lateral", Axis::Aside),
        ("euclidianDistance", Axis::Straight),
        ("cartesianDistance", Axis::Straight),
    ];
    let systems = [("entity", None), ("road", Some(Axis::Road)), ("lane", Some(Axis::Lane))];
    let kind = element.maybe_one_of("relativeDistanceType", &kinds)?.unwrap_or(usual);
    let along_route = element.flag("alongRoute")?.then_some(Axis::Road);
    let axis =
        match (element.maybe_one_of("coordinateSystem", &systems)?.unwrap_or(along_route), kind) {
            (None, _) => kind,
            (Some(_), Axis::Aside) => Axis::AcrossRoad,
            (Some(along), _) => along,
        };
    let clear = element.maybe_flag("freespace")?;
    if clear.is_none() {
        element.remark("`freespace` is missing, so this is measured between reference points");
    }
    Ok(Ruler { axis, clear: clear.unwrap_or(false) })
}

impl Stage<'_> {
    /// `None` if it has no condition. It is of the event with the index `owner`.
    pub fn trigger(&mut self, trigger: &Element, owner: usize) -> Result<Option<Condition>> {
        let mut groups = Vec::new();
        for group in trigger.children("ConditionGroup")? {
            let parts =
                group.children("Condition")?.into_iter().filter(|each| !skips_criterion(each));
            let parts = parts.map(|each| self.condition(&each, owner));
            let parts = parts.collect::<Result<Vec<Condition>>>()?;
            groups.extend((!parts.is_empty()).then(|| one_or(parts, Condition::All)));
        }
        Ok((!groups.is_empty()).then(|| one_or(groups, Condition::Any)))
    }

    fn condition(&mut self, element: &Element, owner: usize) -> Result<Condition> {
        let kind = element.choice()?;
        let inner = match kind.name() {
            "ByValueCondition" => self.by_value(&kind.choice()?, owner)?,
            "ByEntityCondition" => self.by_entities(&kind)?,
            _ => return Err(kind.unsupported()),
        };
        let edges = [
            ("none", [false; 2]),
            ("rising", [true, false]),
            ("falling", [false, true]),
            ("risingOrFalling", [true; 2]),
        ];
        let (rises, falls) =
            (Condition::Rises(inner.clone().into()), Condition::Falls(inner.clone().into()));
        let when = match element.maybe_one_of("conditionEdge", &edges)?.unwrap_or_default() {
            [false, false] => inner,
            [true, false] => rises,
            [false, true] => falls,
            [true, true] => Condition::Any(vec![rises, falls]),
        };
        Ok(match element.number_or_zero("delay")? {
            0.0 => when,
            seconds => Condition::Delayed { when: Box::new(when), seconds },
        })
    }

    fn by_value(&mut self, element: &Element, owner: usize) -> Result<Condition> {
        match element.name() {
            "SimulationTimeCondition" => {
                Ok(compared(Rule::of(element)?, element.number("value")?, |below, above| {
                    Condition::Time { below, above }
                }))
            }
            "VariableCondition" | "ParameterCondition" => {
                let (name, value) =
                    (self.variable(element)?, self.as_number(&element.text("value")?));
                Ok(compared(Rule::of(element)?, value, |below, above| Condition::Variable {
                    name: name.clone(),
                    below,
                    above,
                }))
            }
            "StoryboardElementStateCondition" => {
                let states = [
                    ("standbyState", State::Waiting),
                    ("runningState", State::Running),
                    ("completeState", State::Complete),
                    ("startTransition", State::Started),
                    ("endTransition", State::Ended),
                    ("stopTransition", State::Stopped),
                    ("skipTransition", State::Skipped),
                ];
                Ok(Condition::State {
                    event: self.referred_to(element, owner)?,
                    is: element.one_of("state", &states)?,
                })
            }
            _ => Err(element.unsupported()),
        }
    }

    pub fn triggering(&self, by_entity: &Element) -> Result<Vec<usize>> {
        let references = by_entity.child("TriggeringEntities")?.children("EntityRef")?;
        let entities = references.iter().map(|reference| self.entities.chosen_by(reference));
        Ok(entities.collect::<Result<Vec<_>>>()?.concat())
    }

    fn by_entities(&self, element: &Element) -> Result<Condition> {
        let group = element.child("TriggeringEntities")?;
        let all = group.one_of("triggeringEntitiesRule", &[("any", false), ("all", true)])?;
        let condition = element.child("EntityCondition")?.choice()?;
        let parts =
            self.triggering(element)?.into_iter().map(|index| self.of_entity(&condition, index));
        match parts.collect::<Result<Vec<Condition>>>()? {
            parts if parts.is_empty() => Err(group.error("it names no entity")),
            parts => Ok(one_or(parts, if all { Condition::All } else { Condition::Any })),
        }
    }

    fn of_entity(&self, element: &Element, index: usize) -> Result<Condition> {
        let vehicle = self.entities.all[index].who();
        let by_rule = |measure: &dyn Fn(Option<f64>, Option<f64>) -> Condition| {
            element.maybe_one_of("direction", &[("longitudinal", ())])?;
            Ok(compared(Rule::of(element)?, element.number("value")?, measure))
        };
        let distance = |to: Option<Who>, place: Option<Place>, per: Option<Per>| {
            let ruler = ruler_of(element, Axis::Straight)?;
            by_rule(&|below, above| Condition::Distance {
                vehicle,
                to,
                place: place.clone(),
                ruler,
                per,
                below,
                above,
            })
        };
        let place_in = |holder: &Element| self.place(&holder.child("Position")?).map(Some);
        let other = || self.entities.who(element).map(Some);
        let speed = |relative_to: Option<Who>| {
            by_rule(&|below, above| Condition::Speed { vehicle, relative_to, below, above })
        };
        match element.name() {
            "SpeedCondition" => speed(None),
            "RelativeSpeedCondition" => speed(other()?),
            "AccelerationCondition" => {
                by_rule(&|below, above| Condition::Accel { vehicle, below, above })
            }
            "StandStillCondition" => lasting(
                Condition::Speed { vehicle, relative_to: None, below: Some(STANDING), above: None },
                element,
            ),
            "EndOfRoadCondition" => lasting(Condition::AtRoadEnd { vehicle }, element),
            "OffroadCondition" => lasting(Condition::OffRoad { vehicle }, element),
            "TraveledDistanceCondition" => Ok(Condition::Travelled {
                vehicle,
                below: None,
                above: Some(element.number("value")? - SAME),
            }),
            "ReachPositionCondition" => {
                let (place, below) = (place_in(element)?, Some(element.number("tolerance")?));
                Ok(Condition::Distance {
                    vehicle,
                    to: None,
                    place,
                    ruler: Ruler::default(),
                    per: None,
                    below,
                    above: None,
                })
            }
            "DistanceCondition" => distance(None, place_in(element)?, None),
            "RelativeDistanceCondition" => distance(other()?, None, None),
            "TimeHeadwayCondition" => distance(other()?, None, Some(Per::Speed)),
            "TimeToCollisionCondition" => {
                let target = element.child("TimeToCollisionConditionTarget")?;
                match target.optional("EntityRef")? {
                    Some(other) => {
                        distance(Some(self.entities.who(&other)?), None, Some(Per::Closing))
                    }
                    None => distance(None, place_in(&target)?, Some(Per::Closing)),
                }
            }
            "CollisionCondition" => self.collision(element, index),
            _ => Err(element.unsupported()),
        }
    }

    /// A crash holds the entity under test just clear of the other, so their boxes need not overlap.
    fn collision(&self, element: &Element, index: usize) -> Result<Condition> {
        let (vehicle, mut parts) = (self.entities.all[index].who(), Vec::new());
        for other in
            self.entities.chosen_by(&element.choice()?)?.into_iter().filter(|other| *other != index)
        {
            let (to, ruler) =
                (Some(self.entities.all[other].who()), Ruler { axis: Axis::Straight, clear: true });
            parts.push(Condition::Distance {
                vehicle,
                to,
                place: None,
                ruler,
                per: None,
                below: Some(TOUCHING),
                above: None,
            });
            if !self.is_scripted && [index, other].contains(&self.subject) {
                parts.push(Condition::Collision { vehicle: Some(vehicle), with: to });
            }
        }
        Ok(if parts.is_empty() { never() } else { one_or(parts, Condition::Any) })
    }
}
