//! Fires the scene's events.

use super::conditions;
use super::cut_ins::{self, CutIns};
use super::manoeuvres::{Manoeuvres, Task};
use super::obstacles::{Obstacles, Request};
use super::seat::Cockpit;
use crate::event::EventKind;
use crate::observe::unfinished;
use crate::plugin::Builder;
use crate::schedule::{Step, starts_tick};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::owners::{Along, Mode, Owners, Request as Asked};
use crate::world::platoons::Platoons;
use crate::world::radio::Radio;
use crate::world::roster::{ByNumber, Order, Roster};
use crate::world::vehicle::{Body, Mass, Plant};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use bevy_ecs::system::RunSystemOnce;
use headway_model::time::INSTANT;
use headway_scene::events::{Action, Event};
use headway_scene::plan::Plan;

pub fn plugin(app: &mut Builder) {
    app.keep(Script::new);
    app.keep(|_| Manoeuvres::default());
    app.keep(|_| CutIns::default());
    app.keep(|_| Obstacles::default());
    app.add(Step::FireEvents, fire_events);
    app.at_end(|world| world.run_system_once(unfinished::report).expect("the world is complete"));
    if app.plan.on_road() {
        app.add(Step::AnswerRequests, lapse.run_if(starts_tick));
        app.add(Step::BringOn, cut_ins::summon);
        app.add(Step::EnrolBrought, super::carriageway::enrol);
        app.add(
            Step::Manoeuvre,
            (super::manoeuvres::proceed, cut_ins::act, super::obstacles::claim).chain(),
        );
        app.add(Step::PlaceHazards, super::obstacles::act);
    }
}

fn lapse(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut journal: ResMut<Journal>,
    mut all: ByNumber<&'static mut Owners>,
) {
    let Some(seat) = plan.seat else { return };
    let mut owners = all.get_mut(seat);
    if matches!(owners.request, Asked::Until(deadline) if clock.time + INSTANT >= deadline) {
        (owners.along, owners.request) = (Along::Own, Asked::Lapsed);
        journal.log(clock.time, seat, EventKind::MinimumRiskStop, "no one took over");
    }
}

/// The events still to come, by their index in the scene.
#[derive(Resource, Clone, Default)]
pub struct Script {
    /// Those with a time, and the tick at which each fires, the next one last.
    timed: Vec<(u64, usize)>,
    /// Those that wait for a position or a condition.
    placed: Vec<usize>,
    /// When each event fired.
    fired: Vec<Option<f64>>,
    /// How many of the scene's events have been put in those lists.
    known: usize,
}

impl Script {
    pub fn new(plan: &Plan) -> Self {
        let mut script = Self::default();
        script.take_up(plan);
        script
    }

    /// When the scene's event with this index fired.
    pub fn fired_at(&self, index: usize) -> Option<f64> {
        self.fired[index]
    }

    fn take_up(&mut self, plan: &Plan) {
        for (index, event) in plan.events.iter().enumerate().skip(self.known) {
            match event.time.filter(|_| event.when.is_none()) {
                Some(time) => self.timed.push((plan.tick_at(time), index)),
                None => self.placed.push(index),
            }
        }
        self.known = plan.events.len();
        self.fired.resize(self.known, None);
        self.timed.sort_unstable_by(|a, b| b.cmp(a));
    }
}

/// Takes up events that have been added to the scene.
pub fn reschedule(world: &mut World) {
    let plan = Plan::clone(world.resource::<Setup>());
    world.resource_mut::<Script>().take_up(&plan);
}

pub fn fire_events(world: &mut World) {
    let (script, clock) = (world.resource::<Script>(), world.resource::<Clock>());
    let (tick, time) = (clock.tick, clock.time);
    if !clock.starts_tick
        || (script.placed.is_empty() && script.timed.last().is_none_or(|next| next.0 > tick))
    {
        return;
    }
    let (events, roster) = (&world.resource::<Setup>().events, world.resource::<Roster>());
    let reached = |index: &usize| {
        let event = &events[*index];
        let own =
            world.entity(roster.0[event.action.vehicle()]).components::<&Plant>().motion.position;
        event.position.is_none_or(|position| own >= position)
            && event.time.is_none_or(|earliest| time + INSTANT >= earliest)
            && event.when.is_none_or(|condition| conditions::holds(condition, world, &script.fired))
    };
    let timed = script.timed.iter().rev().take_while(|next| next.0 <= tick).map(|next| next.1);
    let due: Vec<(usize, Event)> = timed
        .chain(script.placed.iter().copied().filter(reached))
        .map(|i| (i, events[i].clone()))
        .collect();
    for (index, event) in due {
        let mut script = world.resource_mut::<Script>();
        script.fired[index] = Some(event.time.map_or(time, |due| due.max(time)));
        script.timed.retain(|next| next.1 != index);
        script.placed.retain(|next| *next != index);
        world.resource_mut::<Order>().stale = true;
        match event.action {
            Action::Obstacle { vehicle: host, ahead, duration } => world
                .resource_mut::<Obstacles>()
                .waiting
                .push(Request { host, ahead, duration, since: time }),
            Action::HandBack { .. } => {
                world.run_system_once(super::seat::hand_back).expect("the world is complete")
            }
            action => world.run_system_once_with(perform, action).expect("the world is complete"),
        }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct Car {
    body: &'static Body,
    plant: &'static mut Plant,
    owners: &'static mut Owners,
    mass: Option<&'static mut Mass>,
    radio: Option<&'static mut Radio>,
}

#[expect(clippy::too_many_arguments, reason = "a system's arguments are its access to the world")]
fn perform(
    In(action): In<Action>,
    clock: Res<Clock>,
    mut vehicles: ByNumber<Car>,
    mut order: ResMut<Order>,
    mut platoons: ResMut<Platoons>,
    mut manoeuvres: ResMut<Manoeuvres>,
    mut journal: ResMut<Journal>,
    mut cockpit: ResMut<Cockpit>,
) {
    let time = clock.time;
    let number = action.vehicle();
    let until = |duration: f64| time + duration - INSTANT;
    let mut begin =
        |task: Task, journal: &mut Journal| manoeuvres.begin(number, task, time, journal);
    match action {
        Action::Brake { .. }
            if vehicles.get(number).owners.is_manual()
                || vehicles.get(number).owners.is_placed() =>
        {
            journal.log(
                time,
                number,
                EventKind::EventSkipped,
                "no braking: a person or a recording is driving it",
            );
        }
        Action::Brake { decel, duration, .. } => {
            let mut car = vehicles.get_mut(number);
            let decel = decel.unwrap_or(car.plant.engine.max_brake);
            car.owners.along =
                Along::Pedal { accel: -decel, until: until(duration.unwrap_or(f64::INFINITY)) };
            journal.log(time, number, EventKind::Brake, format!("at {decel} m/s²"));
        }
        Action::RadioOutage { vehicle, duration } => {
            let affected = vehicles
                .query
                .iter_mut()
                .filter(|car| vehicle.is_none_or(|only| only == car.body.number));
            for mut radio in affected.filter_map(|car| car.radio) {
                radio.silent_until = radio.silent_until.max(until(duration));
            }
            let whose = if vehicle.is_some() { "its radio" } else { "every radio" };
            journal.log(time, number, EventKind::RadioOutage, format!("{whose} for {duration} s"));
        }
        Action::Engine { tau, efficiency, max_accel, max_brake, mass, .. } => {
            let mut car = vehicles.get_mut(number);
            let engine = &mut car.plant.engine;
            engine.tau = tau.unwrap_or(engine.tau);
            engine.efficiency = efficiency.unwrap_or(engine.efficiency);
            engine.max_accel = max_accel.unwrap_or(engine.max_accel);
            engine.max_brake = max_brake.unwrap_or(engine.max_brake);
            let mut detail = format!(
                "tau {} s; efficiency {}; brakes {} m/s²",
                engine.tau, engine.efficiency, engine.max_brake
            );
            if let (Some(mass), Some(own)) = (mass, &mut car.mass) {
                own.load.mass = mass;
                detail += &format!("; mass {mass} kg");
            }
            journal.log(time, number, EventKind::EngineChange, detail);
        }
        Action::Split { .. } => {
            order.mixing = true;
            match platoons.split(number) {
                true => journal.log(time, number, EventKind::Split, "it leads those behind it"),
                false => {
                    journal.log(time, number, EventKind::EventSkipped, "no split: it leads already")
                }
            }
        }
        Action::Cruise { speed, .. } => {
            order.mixing = true;
            platoons.cruise(number, speed);
            journal.log(time, number, EventKind::Cruise, format!("at {speed} m/s"));
        }
        Action::CutOut { .. } => begin(Task::CutOut, &mut journal),
        Action::Leave { speed, .. } => begin(Task::Leave { speed }, &mut journal),
        Action::ChangeLane { to, .. } => begin(Task::ChangeLane { to }, &mut journal),
        Action::Join { with, behind, .. } => begin(
            Task::Join { with: behind.unwrap_or(with), at_tail: behind.is_none() },
            &mut journal,
        ),
        Action::TakeOver { budget, .. }
            if vehicles.get(number).owners.mode() == Mode::Automated =>
        {
            vehicles.get_mut(number).owners.request = Asked::Until(time + budget);
            cockpit.rest_wheel();
            journal.log(time, number, EventKind::TakeoverRequest, format!("budget {budget} s"));
        }
        Action::TakeOver { .. } => journal.log(
            time,
            number,
            EventKind::EventSkipped,
            "a take-over request while automation is not driving",
        ),
        Action::Fail { .. } if vehicles.get(number).owners.mode() == Mode::Automated => {
            vehicles.get_mut(number).owners.along = Along::Nobody;
            journal.log(
                time,
                number,
                EventKind::AutomationFailure,
                "it keeps its speed, whatever is ahead",
            );
        }
        Action::Fail { .. } => journal.log(
            time,
            number,
            EventKind::EventSkipped,
            "a failure while automation is not driving",
        ),
        // These have systems of their own.
        Action::Obstacle { .. } | Action::CutIn { .. } | Action::HandBack { .. } => {}
    }
}
