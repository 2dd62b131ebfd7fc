//! Puts an actor on an exact course, and lasts until it has got there.

use super::speeds::{LOST, objection_to};
use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Progress, Takes, Task};
use crate::world::courses::{Course, Lengthways, Sideways};
use crate::world::owners::{Across, Along};
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_model::transition::{Shape, Transition, Waypoints};
use headway_road::LANE_WIDTH;
use headway_scene::actor::Who;

use std::sync::Arc;

/// An actor that is this near to its distance has got there, m.
const THERE: f64 = 0.5;

#[derive(Clone)]
pub enum Goal {
    Lane { to: i32, over: f64, shape: Shape },
    Offset { offset: f64, over: f64, shape: Shape },
    Distance { ahead: f64, over: f64 },
    Path { points: Arc<[(f64, f64, f64)]>, smooth: bool },
}

#[derive(Clone)]
pub struct Exact {
    goal: Goal,
    relative_to: Option<Who>,
    /// When it will have got there.
    until: Option<f64>,
}

/// A way to a goal, the seconds that it takes, and how it is logged.
struct Plotted {
    along: Option<Lengthways>,
    across: Option<Sideways>,
    span: f64,
    entry: (EventKind, String),
}

/// What a course is plotted from.
#[derive(Clone, Copy)]
struct Pose {
    motion: Motion,
    /// On its way, with every lap.
    position: f64,
    length: f64,
    lateral: f64,
    lane: i32,
}

fn pose(marshal: &Marshal, number: usize) -> Pose {
    let car = marshal.road.vehicles.get(number);
    let (lateral, lane) = (car.lane.lateral, car.lane.nearest());
    let position = car.lane.unwrapped(car.plant.motion.position);
    Pose { motion: car.plant.motion, position, length: car.body.length, lateral, lane }
}

/// The rear bumper of one that is `length` long, from that of another, at a gap of `ahead` in front
/// of it or, if that is negative, behind it.
pub fn lead_for(ahead: f64, length: f64, other_length: f64) -> f64 {
    if ahead >= 0.0 { other_length + ahead } else { ahead - length }
}

fn shift(own: Pose, to: f64, span: f64, shape: Shape, entry: (EventKind, String)) -> Plotted {
    let way = Transition { from: 0.0, to: to - own.lateral, span, shape };
    Plotted { along: None, across: Some(Sideways::Shift(way)), span, entry }
}

fn path(own: Pose, points: &[(f64, f64, f64)], smooth: bool) -> Plotted {
    let along = Waypoints::straight(points.iter().map(|point| (point.0, point.1)), false);
    let across = Waypoints::straight(points.iter().map(|point| (point.0, point.2)), true);
    let [along, across] = match smooth {
        true => [along.smoothed(own.motion.speed), across.smoothed(0.0)],
        false => [along, across],
    };
    let span = points.last().map_or(0.0, |last| last.0);
    Plotted {
        along: Some(Lengthways::Path(Arc::new(along))),
        across: Some(Sideways::Path(Arc::new(across))),
        span,
        entry: (EventKind::FollowPath, format!("for {span} s")),
    }
}

fn is_at_its_distance(number: usize, marshal: &Marshal) -> bool {
    let position = |number: usize| pose(marshal, number).motion.position;
    match marshal.courses.along.get(&number).map(|course| &course.way) {
        Some(Lengthways::Beside { other, to, .. }) => {
            (position(number) - position(other.number()) - to).abs() < THERE
        }
        _ => false,
    }
}

impl Exact {
    pub fn new(goal: Goal, relative_to: Option<Who>) -> Self {
        Self { goal, relative_to, until: None }
    }

    /// `other` is the number of the actor that the goal is relative to.
    fn plot(&self, own: Pose, other: Option<usize>, marshal: &Marshal) -> Plotted {
        let theirs = other.map(|other| pose(marshal, other));
        match self.goal {
            Goal::Lane { to, over, shape } => {
                let lane = to + theirs.map_or(0, |other| other.lane);
                let entry = (EventKind::ReachLane, format!("lane {lane} in {over} s"));
                shift(own, f64::from(lane) * LANE_WIDTH, over, shape, entry)
            }
            Goal::Offset { offset, over, shape } => {
                let entry = (EventKind::HoldOffset, format!("to {offset} m in {over} s"));
                shift(own, f64::from(own.lane) * LANE_WIDTH + offset, over, shape, entry)
            }
            Goal::Distance { ahead, over } => {
                let (other, theirs) = other.zip(theirs).expect("a distance is from another actor");
                let start = Motion {
                    position: own.position - theirs.position,
                    speed: own.motion.speed - theirs.motion.speed,
                    accel: own.motion.accel - theirs.motion.accel,
                };
                let ring = marshal.road.plan.road.lap();
                let laps = ring.map_or(0.0, |length| (start.position / length).round() * length);
                let to = laps + lead_for(ahead, own.length, theirs.length);
                let way = Lengthways::Beside { other: marshal.id_of(other), start, to, span: over };
                let detail = format!("to {ahead} m ahead of vehicle {other} in {over} s");
                Plotted {
                    along: Some(way),
                    across: None,
                    span: over,
                    entry: (EventKind::HoldDistance, detail),
                }
            }
            Goal::Path { ref points, smooth } => path(own, points, smooth),
        }
    }

    fn set_out(&self, cue: &mut Cue, marshal: &mut Marshal) -> f64 {
        let (number, since) = (cue.actor, marshal.road.clock.time);
        // These count along the lanes, and not along a ride's own path.
        if marshal.courses.rides.remove(&number).is_some() {
            marshal.give_across(number, Across::Own);
            marshal.hold_speed(number);
            self.takes().across.into_iter().for_each(|owner| marshal.give_across(number, owner));
        }
        let own = pose(marshal, number);
        let other = self.relative_to.and_then(|who| marshal.find(who));
        let Plotted { along, across, span, entry } = self.plot(own, other, marshal);
        if let Some(way) = along {
            marshal.courses.along.insert(number, Course { since, from: own.motion.position, way });
            marshal.road.vehicles.get_mut(number).owners.along = Along::Exact(own.motion);
        }
        if let Some(way) = across {
            marshal.courses.across.insert(number, Course { since, from: own.lateral, way });
        }
        cue.log(marshal, number, entry.0, entry.1);
        since + span
    }
}

impl Task for Exact {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let until = self.until.unwrap_or_else(|| self.set_out(cue, marshal));
        self.until = Some(until);
        let (takes, owners) = (self.takes(), marshal.road.vehicles.get(cue.actor).owners);
        let has_lost = (takes.along && !owners.is_placed())
            || takes.across.is_some_and(|owner| owner != owners.across);

        let time = marshal.road.clock.time;
        if has_lost {
            return Progress::Interrupted(LOST);
        } else if time + INSTANT < until {
            return Progress::Lasts;
        }
        match self.goal {
            // At the middle of a lane, there is nothing left to hold.
            Goal::Lane { .. } | Goal::Offset { offset: 0.0, .. } => {
                marshal.give_across(cue.actor, Across::Own)
            }
            Goal::Distance { .. } if !is_at_its_distance(cue.actor, marshal) => {
                return Progress::Interrupted(
                    "it would have to go backwards, or the other has left",
                );
            }
            _ => {}
        }
        Progress::Done
    }

    fn takes(&self) -> Takes {
        match self.goal {
            Goal::Distance { .. } => Takes::ALONG,
            Goal::Lane { .. } | Goal::Offset { .. } => Takes::across(Across::Exact),
            Goal::Path { .. } => Takes { along: true, across: Some(Across::Exact) },
        }
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        let other = self.relative_to.map(|who| marshal.find(who));
        let no_lane = match (&self.goal, other.flatten()) {
            (Goal::Lane { to, .. }, Some(other)) => {
                let [lowest, highest] = marshal.road.plan.road.lane_bounds();
                !(lowest..=highest).contains(&(to + pose(marshal, other).lane))
            }
            _ => false,
        };
        let is_held = matches!(self.goal, Goal::Distance { .. });
        let closes_circle = is_held
            && other
                .flatten()
                .is_some_and(|other| marshal.courses.chain(other).any(|held| held == actor));
        objection_to(self.relative_to, actor, marshal)
            .or(closes_circle.then_some("the other actor keeps its distance from this one"))
            .or(no_lane.then_some("there is no such lane"))
            .or(if self.takes().along {
                marshal.keeps_pedals(actor)
            } else {
                marshal.out_of_reach(actor)
            })
    }
}
