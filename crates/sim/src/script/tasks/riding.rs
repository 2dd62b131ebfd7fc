//! Actions that say where an actor goes on a road file.

use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Progress, Takes, Task};
use crate::world::courses::Lengthways;
use crate::world::line::Line;
use crate::world::owners::Across;
use crate::world::ride::Shift;
use headway_model::grade::interpolate;
use headway_model::time::INSTANT;
use headway_model::transition::{Shape, Transition, Waypoints};
use headway_road::atlas::{Perch, lane_beside};
use headway_road::roaming::Walker;
use headway_scene::manoeuvre::{Pace, Target};
use headway_scene::place::{self, Bend, Heading, Place, Vertex};
use std::sync::Arc;

const LOST: &str = "a driver or another action has come first";
pub const NO_OTHER: &str = "the actor that it is relative to is not on the road";

fn is_steered(actor: usize, marshal: &Marshal) -> Option<&'static str> {
    let by_hand = marshal.road.vehicles.get(actor).owners.across == Across::Person;
    marshal.out_of_reach(actor).or(by_hand.then_some("a person is steering it"))
}

#[derive(Clone)]
pub struct MoveTo(pub Place);

impl Task for MoveTo {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let to = match marshal.locate(&self.0) {
            Ok(to) => to,
            Err(cause) => return Progress::Impossible(cause),
        };
        let owners = marshal.road.vehicles.get(cue.actor).owners;
        if !owners.is_engaged && !owners.is_placed() {
            marshal.ramp(cue.actor, marshal.own_motion(cue.actor).speed);
        }
        marshal.move_to(cue.actor, to);
        let detail = format!("x {:.2} m, y {:.2} m", to.point.x, to.point.y);
        cue.log(marshal, cue.actor, EventKind::MoveTo, detail);
        Progress::Done
    }

    fn takes(&self) -> Takes {
        Takes::across(Across::Exact)
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        is_steered(actor, marshal)
    }
}

pub fn take_route(cue: &mut Cue, marshal: &mut Marshal, places: &[Place]) -> Progress {
    let network = marshal.network();
    let road = |place: &Place| Ok(network.road_at(marshal.locate(place)?.perch(&network).piece));
    let goals = match places.iter().map(road).collect::<Result<Vec<usize>, String>>() {
        Ok(goals) => goals,
        Err(cause) => return Progress::Impossible(cause),
    };
    if let Some(objection) = marshal.keeps_pedals(cue.actor) {
        return Progress::Impossible(objection.into());
    }
    let ride = marshal.mount(cue.actor);
    // It may have passed the first few already.
    let here = goals.iter().position(|goal| *goal == network.road_at(ride.walker.perch.piece));
    ride.goals = goals[here.unwrap_or(0)..].iter().copied().collect();
    ride.settle(&network, 0.0);
    let ids: Vec<&str> = goals.iter().map(|goal| network.roads[*goal].id.as_str()).collect();
    cue.log(marshal, cue.actor, EventKind::TakeRoute, format!("by road {}", ids.join(", ")));
    Progress::Done
}

#[derive(Clone)]
pub struct MoveAcross {
    pub to: Target,
    pub offset: f64,
    pub pace: Pace,
    pub shape: Shape,
    pub tracks: bool,
}

impl MoveAcross {
    /// The place beside `own` that it is to get to.
    fn goal(&self, own: Walker, marshal: &Marshal) -> Result<Perch, String> {
        let network = marshal.network();
        let here = network.ground(own.perch);
        let section = (here.road, own.perch.s);
        // The other actor, as if its road were drawn the way that this one's is.
        let other = |who| {
            let walker = marshal.stance(marshal.find(who).ok_or(NO_OTHER)?).foot.walker(&network);
            let sense = network.reach(own.perch, walker.perch).map_or(1.0, |reach| reach.sense);
            Ok::<_, String>((walker, sense))
        };
        let in_lane = |lane: i32| place::in_lane(&network, section, lane, self.offset);
        match self.to {
            Target::Own => in_lane(place::lane_id(&network, own.perch)),
            Target::Lane(lane) => in_lane(lane),
            Target::LaneFrom(who, lanes) => {
                let (Walker { perch, way }, sense) = other(who)?;
                let lane = lane_beside(place::lane_id(&network, perch), way as i32 * lanes);
                in_lane(sense as i32 * lane)
            }
            Target::Level(who) | Target::Apart(who) => {
                let (walker, sense) = other(who)?;
                let apart = sense * network.ground(walker.perch).t - here.t;
                let side = if self.to == Target::Apart(who) { -apart.signum() } else { 1.0 };
                Ok(Perch { offset: own.perch.offset + apart + side * self.offset, ..own.perch })
            }
        }
    }

    fn span(&self, distance: f64) -> f64 {
        match self.pace {
            _ if self.shape == Shape::Step => 0.0,
            Pace::Seconds(span) | Pace::Metres(span) => span,
            Pace::Speed(most) => self.shape.peak() * distance / most,
            Pace::Accel(most) => (self.shape.sharpest() * distance / most).sqrt(),
        }
    }

    fn set_out(&self, cue: &mut Cue, marshal: &mut Marshal) -> Result<(), String> {
        let (network, time) = (marshal.network(), marshal.road.clock.time);
        let own = marshal.stance(cue.actor);
        let walker = own.foot.walker(&network);
        let goal = self.goal(walker, marshal)?;
        let distance = network.ground(goal).t - network.ground(walker.perch).t;
        let (span, by_distance) = (self.span(distance.abs()), matches!(self.pace, Pace::Metres(_)));
        let ride = marshal.mount(cue.actor);
        ride.leave_line(&network);
        ride.walker = Walker { perch: Perch { offset: goal.offset - distance, ..goal }, ..walker };
        ride.turn = 0.0;
        let way = Transition {
            from: ride.offset(),
            to: walker.way * goal.offset,
            span,
            shape: self.shape,
        };
        let since = if by_distance { own.motion.position } else { time };
        ride.shift = Some(Shift { way, since, by_distance });
        ride.shift_on(time, own.motion.position);
        ride.settle(&network, 0.0);
        marshal.reseat(cue.actor);
        let detail =
            format!("by {distance:.2} m in {span:.2} {}", if by_distance { "m" } else { "s" });
        cue.log(marshal, cue.actor, EventKind::MoveAcross, detail);
        Ok(())
    }

    /// Moves the end of its shift to where the other actor now has it.
    fn track(&self, number: usize, marshal: &mut Marshal) -> Result<(), String> {
        let (network, walker) = (marshal.network(), marshal.courses.rides[&number].walker);
        let distance =
            network.ground(self.goal(walker, marshal)?).t - network.ground(walker.perch).t;
        let (to, time) = (walker.way * (walker.perch.offset + distance), marshal.road.clock.time);
        let ride = marshal.mount(number);
        let at_once = Shift { way: Transition::constant(to), since: time, by_distance: false };
        ride.shift.get_or_insert(at_once).way.to = to;
        Ok(())
    }
}

impl Task for MoveAcross {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        if cue.logged.is_none()
            && let Err(cause) = self.set_out(cue, marshal)
        {
            return Progress::Impossible(cause);
        }
        let Some(ride) = marshal.courses.rides.get(&cue.actor) else {
            return Progress::Interrupted(LOST);
        };
        let is_there = ride.shift.is_none();
        let is_centred = is_there && ride.offset().abs() < 1e-3;
        if self.tracks {
            let is_lost = self.to != Target::Own && self.track(cue.actor, marshal).is_err();
            return if is_lost { Progress::Interrupted(NO_OTHER) } else { Progress::Lasts };
        } else if is_centred && marshal.road.vehicles.get(cue.actor).owners.is_engaged {
            // At the middle of a lane, there is nothing left to hold.
            marshal.give_across(cue.actor, Across::Own);
        }
        if is_there { Progress::Done } else { Progress::Lasts }
    }

    fn takes(&self) -> Takes {
        Takes::across(Across::Exact)
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        is_steered(actor, marshal)
    }

    fn abandon(&self, cue: &Cue, marshal: &mut Marshal) {
        marshal.courses.rides.entry(cue.actor).and_modify(|ride| ride.shift = None);
    }
}

#[derive(Clone)]
pub struct FollowLine {
    pub points: Arc<[Vertex]>,
    pub bends: Arc<[Bend]>,
    pub from: f64,
    pub by_the_clock: bool,
    /// Once it has set out on a line with times, the last of those.
    pub until: Option<f64>,
}

impl FollowLine {
    fn is_timed(&self) -> bool {
        self.points.first().is_some_and(|first| first.time.is_some())
    }

    fn set_out(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Result<(), String> {
        let (mut line, mut times) = (Line::default(), Vec::new());
        let (mut last, now) = (marshal.stance(cue.actor).foot, marshal.road.clock.time);
        let start = if self.by_the_clock { now } else { 0.0 };
        for Vertex { place, time } in self.points.iter() {
            last = marshal.locate(place)?;
            line.push(last.point, (place.heading() != Heading::Usual).then_some(last.heading));
            times.extend(time.map(|time| (time - start, line.length())));
        }
        if self.points.is_empty() {
            line.push(last.point, Some(last.heading));
        }
        line.bend(last.heading, &self.bends);
        let mut from = self.from.min(line.length());
        if let Some(&(end, _)) = times.last() {
            // It joins the line where it should be by now.
            let by_distance: Vec<(f64, f64)> =
                times.iter().map(|(time, way)| (*way, *time)).collect();
            let late = if from > 0.0 { interpolate(&by_distance, from) } else { 0.0 };
            from = interpolate(&times, late);
            let ahead = times.iter().filter(|(time, _)| *time > late + INSTANT);
            let path =
                Waypoints::straight(ahead.map(|(time, way)| (time - late, way - from)), false);
            marshal.set_speed(cue.actor, path.at(0.0).speed);
            marshal.lay_along(cue.actor, Lengthways::Path(Arc::new(path)));
            self.until = Some(now + end - late);
        } else if !marshal.road.vehicles.get(cue.actor).owners.is_placed() {
            marshal.ramp(cue.actor, marshal.own_motion(cue.actor).speed);
        }
        let detail = format!("for {:.2} m", line.length() - from);
        marshal.mount(cue.actor).enter(Arc::new(line), from);
        marshal.reseat(cue.actor);
        cue.log(marshal, cue.actor, EventKind::FollowLine, detail);
        Ok(())
    }
}

impl Task for FollowLine {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        if cue.logged.is_none()
            && let Err(cause) = self.set_out(cue, marshal)
        {
            return Progress::Impossible(cause);
        }
        let Some(ride) = marshal.courses.rides.get(&cue.actor) else {
            return Progress::Interrupted(LOST);
        };
        let is_on_it = ride.line.as_ref().is_some_and(|(line, done)| *done < line.length());
        if self.until.map_or(is_on_it, |until| marshal.road.clock.time + INSTANT < until) {
            return Progress::Lasts;
        }
        self.abandon(cue, marshal);
        Progress::Done
    }

    fn takes(&self) -> Takes {
        Takes { along: self.is_timed(), across: Some(Across::Exact) }
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        marshal.keeps_pedals(actor).or(is_steered(actor, marshal))
    }

    fn abandon(&self, cue: &Cue, marshal: &mut Marshal) {
        let network = marshal.network();
        marshal.courses.rides.entry(cue.actor).and_modify(|ride| ride.leave_line(&network));
        if self.is_timed() {
            marshal.hold_speed(cue.actor);
        }
    }
}
