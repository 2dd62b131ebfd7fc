//! Fires the events that have come due.

use super::act::Phase;
use super::conditions::Judge;
use super::life::{Life, Script, Status};
use super::{perform, recipes};
use crate::decide::carriageway;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::roster::Order;
use bevy_ecs::prelude::*;
use headway_model::time::INSTANT;
use headway_scene::action::Action;
use headway_scene::events::Event;

/// An ending is looked at when a tick is complete, so that the run goes no further.
fn is_ending(event: &Event) -> bool {
    event.action == Action::End
}

/// Takes up the plan's events that the script does not know yet.
pub fn take_up(world: &mut World) {
    world.resource_scope(|world, mut script: Mut<Script>| {
        let plan = world.resource::<Setup>();
        for (index, event) in plan.events.iter().enumerate().skip(script.lives.len()) {
            script.lives.push(Life::default());
            match event.time {
                Some(time)
                    if event.is_timed() && event.most_firings() == 1 && !is_ending(event) =>
                {
                    script.timed.push((plan.tick_at(time), index))
                }
                _ => script.watched.push(index),
            }
            recipes::prepare(&mut script, plan, index);
        }
        script.timed.sort_unstable_by(|a, b| b.cmp(a));
    });
}

/// Brings on the actors that are there from time 0.
pub fn start(world: &mut World) {
    let events = world.resource::<Setup>().events.clone();
    let is_first = |&mut (tick, index): &mut (u64, usize)| {
        tick == 0 && matches!(events[index].action, Action::Spawn { .. })
    };
    let first: Vec<_> = world.resource_mut::<Script>().timed.extract_if(.., is_first).collect();
    for (_, index) in first.into_iter().rev() {
        fire(world, index);
    }
    if !world.resource::<Script>().acts.is_empty() {
        perform::now(world, Phase::BringOn);
    }
}

/// The watched events that are to fire now, of the endings or of the others.
fn due(world: &mut World, endings: bool) -> Vec<usize> {
    let mut due = Vec::new();
    for place in 0..world.resource::<Script>().watched.len() {
        let (script, plan) = (world.resource::<Script>(), world.resource::<Setup>());
        let (index, time) = (script.watched[place], world.resource::<Clock>().time);
        let (event, life) = (&plan.events[index], &script.lives[index]);
        if is_ending(event) != endings {
            continue;
        }
        // An edge is watched for even while the event cannot fire.
        let mut judge = Judge::new(world, &script.lives, life);
        let holds = event.when.as_ref().is_none_or(|when| judge.holds(when) == Some(true));
        let subject = || event.action.subject().unwrap_or_default();
        let reached = event.position.is_none_or(|place| judge.position(subject()) >= Some(place));
        let earliest = recipes::earliest(event, life).unwrap_or(0.0);
        if holds && reached && life.status != Status::Running && time + INSTANT >= earliest {
            due.push(index);
        }
        let edges = judge.edges;
        world.resource_mut::<Script>().lives[index].edges = edges;
    }
    due
}

fn fire(world: &mut World, index: usize) {
    world.resource_scope(|world, mut script: Mut<Script>| {
        let (plan, time) = (world.resource::<Setup>(), world.resource::<Clock>().time);
        let event = &plan.events[index];
        let prepared = script.acts.iter().position(|act| act.event == Some(index));
        let mut act = match prepared {
            Some(place) => script.acts.remove(place),
            None => recipes::act(event, index, &script.lives[index]),
        };
        let fired = event.time.map_or(time, |due| due.max(time));
        act.cue.fired = Some(fired);
        act.cue.since = time;
        script.acts.push(act);
        let life = &mut script.lives[index];
        life.status = Status::Running;
        life.fired.push(fired);
        if life.fired.len() == event.most_firings() as usize {
            script.watched.retain(|watched| *watched != index);
        }
    });
    world.resource_mut::<Order>().stale = true;
    perform::now(world, Phase::Tick);
    carriageway::enrol(world);
}

pub fn fire_events(world: &mut World) {
    let (tick, watched) = (world.resource::<Clock>().tick, due(world, false));
    while let Some((_, index)) = world.resource_mut::<Script>().timed.pop_if(|next| next.0 <= tick)
    {
        fire(world, index);
    }
    for index in watched {
        fire(world, index);
    }
}

pub fn fire_endings(world: &mut World) {
    if let Some(&index) = due(world, true).first() {
        fire(world, index);
        let mut clock = world.resource_mut::<Clock>();
        clock.ticks = clock.tick;
    }
}
