//! Makes a scene of one case, around the vehicle and the controller under test.

use super::grids::{Case, LENGTH, Other, STEP, WIDTH};
use headway_base::error::Result;
use headway_model::plant::GRAVITY;
use headway_model::transition::Shape;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::actor::Who;
use headway_scene::condition::Condition;
use headway_scene::controller::ControllerKind;
use headway_scene::events::Event;
use headway_scene::file::{SceneFile, Start};
use headway_scene::fleet::VehicleSpec;
use headway_scene::manoeuvre::Hull;
use headway_scene::preset::Preset;
use headway_simulation::Simulation;
use headway_simulation::event::EventKind;

/// The longest that a slice is in any case, s.
const TICK: f64 = 0.02;
/// A leader that crashes stops this short of the obstacle, m, so that only the subject collides.
const SHORT: f64 = 0.01;
/// A cut-in is over once the subject has been no faster than the other for so long, s.
const SETTLED: f64 = 3.0;
const SUBJECT: Who = Who::first(0);
const OTHER: Who = Who::first(1);

/// The first vehicle of `scene`, alone on a straight road.
pub fn subject_of(scene: &Scene) -> Result<Scene> {
    scene.changed(|file| {
        *file = file.equipment();
        let first = file.vehicles.first().cloned().unwrap_or_default();
        file.vehicles = vec![first.single(file.seed, 0, 0)];
        file.dt = TICK;
        file.follows = true;
    })
}

/// The gap at which it settles behind a car that sends nothing, and that can brake at 1 g.
fn first_gap(subject: &Scene, speed: f64) -> Result<f64> {
    let pair = subject.changed(|file| {
        let leader = VehicleSpec {
            controller: Some(ControllerKind::Idm),
            max_brake: Some(GRAVITY),
            drag_area: Some(0.0),
            ..VehicleSpec::default()
        };
        file.vehicles.insert(0, leader);
        file.speed = Some(speed);
        file.start = Start::Safe;
    })?;
    let [ahead, own] = [&pair.vehicles[0], &pair.vehicles[1]];
    Ok(ahead.position - own.position - own.length)
}

fn spawn(name: &str, front: f64, other: Other) -> Event {
    let lane = (other.lateral / headway_road::LANE_WIDTH).round();
    let action = Action::Spawn {
        preset: Some(Preset::Hatchback),
        name: name.parse().ok(),
        colour: None,
        position: Some(front + other.motion.position),
        relative_to: None,
        ahead: None,
        lane: Some(lane as i32),
        offset: Some(other.lateral - lane * headway_road::LANE_WIDTH),
        speed: Some(other.motion.speed),
        idm: None,
        place: None,
        hull: Some(Hull {
            length: LENGTH,
            width: WIDTH,
            centre: (0.0, 0.0),
            max_brake: Some(GRAVITY),
        }),
    };
    Event::at(0.0, action)
}

/// `at` tells where the first other is at each time.
fn motion_of(case: Case, width: f64, at: impl Fn(f64) -> Option<Other>) -> Option<Action> {
    if let Case::Braking { decel, .. } = case {
        return Some(Action::ReachSpeed {
            vehicle: OTHER,
            speed: 0.0,
            relative_to: None,
            over: None,
            rate: Some(decel * GRAVITY),
            within: None,
            shape: Some(Shape::Linear),
            times: None,
            tracks: false,
            limits: None,
        });
    }
    let (start, mut times) = (at(0.0)?, case.turns(width));
    times.push(times.last()? + STEP);
    let point = |time: f64| {
        let Other { motion, lateral, .. } = at(time)?;
        let short = if motion.speed == 0.0 { SHORT } else { 0.0 };
        Some((time, motion.position - start.motion.position - short, lateral - start.lateral))
    };
    Some(Action::FollowPath {
        vehicle: OTHER,
        points: times.into_iter().filter_map(point).collect(),
        smooth: false,
    })
}

/// Once nothing more can happen.
fn ending(case: Case) -> Condition {
    let slower = |relative_to: Option<Who>| Condition::Speed {
        vehicle: SUBJECT,
        relative_to,
        below: Some(0.01),
        above: None,
    };
    let mut over = vec![Condition::Collision { vehicle: Some(SUBJECT), with: None }];
    if let Case::CutIn { .. } = case {
        let is_in = Condition::Lateral {
            vehicle: OTHER,
            relative_to: None,
            below: Some(WIDTH),
            above: None,
        };
        let when = Condition::All(vec![is_in, slower(Some(OTHER))]).into();
        over.push(Condition::Lasts { when, seconds: SETTLED });
        over.push(Condition::Position {
            vehicle: SUBJECT,
            relative_to: Some(OTHER),
            below: None,
            above: Some(4.0 * LENGTH),
        });
    } else {
        over.push(Condition::Lasts { when: slower(None).into(), seconds: SETTLED });
    }
    Condition::Delayed { when: Condition::Any(over).into(), seconds: 1.0 }
}

/// `subject` is from [`subject_of`].
pub fn scene_of(subject: &Scene, case: Case) -> Result<Scene> {
    let (length, width) = (subject.vehicles[0].length, subject.vehicles[0].width);
    let gap = if let Case::CutIn { .. } = case { 0.0 } else { first_gap(subject, case.speed())? };
    let others = case.others(0.0, gap, width).into_iter().zip(["other", "obstacle"]);
    let mut events: Vec<Event> =
        others.filter_map(|(other, name)| Some(spawn(name, length, other?))).collect();
    events.extend(
        motion_of(case, width, |time| case.others(time, gap, width)[0])
            .map(|action| Event::at(0.0, action)),
    );
    events.push(Event { when: Some(ending(case)), ..Event::of(Action::End) });
    subject.changed(|file| {
        *file = SceneFile {
            name: "UN Regulation 157".into(),
            caption: format!("One case: {}.", case.describe()),
            duration: Some(case.duration()),
            speed: Some(case.speed()),
            events,
            ..std::mem::take(file)
        };
    })
}

/// The speed at which the subject hits or is hit, if it does.
pub fn impact(scene: &Scene) -> Result<Option<f64>> {
    let mut simulation = Simulation::new(scene);
    while !simulation.is_finished() {
        simulation.tick()?;
        let is_hit = |entry: &headway_simulation::event::Entry| {
            entry.vehicle == 0 && [EventKind::Collision, EventKind::Struck].contains(&entry.event)
        };
        if simulation.take_events().iter().any(is_hit) {
            return Ok(simulation.summary().impact_speed);
        }
    }
    Ok(None)
}
