//! Fires the events that have come due, and stops those that are to stop.

use super::act::Phase;
use super::conditions::Judge;
use super::life::{Life, Script, Status};
use super::{perform, recipes};
use crate::decide::carriageway;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::roster::Order;
use bevy_ecs::prelude::*;
use headway_model::time::INSTANT;
use headway_scene::action::Action;
use headway_scene::condition::State;
use headway_scene::events::{Event, Priority};
use std::sync::Arc;

/// An ending is looked at when a tick is complete, so that the run goes no further.
fn is_ending(event: &Event) -> bool {
    event.action == Action::End
}

fn events_and_time(world: &World) -> (Arc<[Event]>, f64) {
    (world.resource::<Setup>().events.clone(), world.resource::<Clock>().time)
}

/// Takes up the plan's events that the script does not know yet.
pub fn take_up(world: &mut World) {
    world.resource_scope(|world, mut script: Mut<Script>| {
        let plan = world.resource::<Setup>();
        for (index, event) in plan.events.iter().enumerate().skip(script.lives.len()) {
            script.lives.push(Life::default());
            match (event.within, event.time) {
                (Some(group), _) => script.lives[group].members.push(index),
                (_, Some(time))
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

/// Brings on the actors that are there from time 0, and starts the groups that set them up.
pub fn start(world: &mut World) {
    let events = world.resource::<Setup>().events.clone();
    let is_first = |&mut (tick, index): &mut (u64, usize)| {
        tick == 0 && matches!(events[index].action, Action::Spawn { .. } | Action::Group)
    };
    let first: Vec<_> = world.resource_mut::<Script>().timed.extract_if(.., is_first).collect();
    for (_, index) in first.into_iter().rev() {
        fire(world, index);
    }
    if !world.resource::<Script>().acts.is_empty() {
        perform::now(world, Phase::BringOn);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Waits,
    Fires,
    Stops,
}

fn judge(world: &mut World, index: usize) -> Verdict {
    let memories = std::mem::take(&mut world.resource_mut::<Script>().lives[index].memories);
    let (script, plan) = (world.resource::<Script>(), world.resource::<Setup>());
    let (event, life, time) =
        (&plan.events[index], &script.lives[index], world.resource::<Clock>().time);
    // An edge is watched for even while the event cannot fire.
    let mut judge = Judge::new(world, &script.lives, life, memories);
    let stops = event.until.as_ref().is_some_and(|until| judge.holds(until) == Some(true));
    let holds = event.when.as_ref().is_none_or(|when| judge.holds(when) == Some(true));
    let subject = || event.action.subject().unwrap_or_default();
    let reached = event.position.is_none_or(|place| judge.position(subject()) >= Some(place));
    let is_due = time + INSTANT >= recipes::earliest(event, life).unwrap_or(0.0);
    let memories = judge.memories;
    let script = world.resource_mut::<Script>().into_inner();
    let life = &mut script.lives[index];
    life.memories = memories;
    life.judged = script.turns;
    match holds && reached && is_due && life.is(State::Waiting, 0) {
        _ if stops => Verdict::Stops,
        true => Verdict::Fires,
        false => Verdict::Waits,
    }
}

/// What is to happen now to the watched endings, or to the other watched events.
fn due(world: &mut World, endings: bool) -> Vec<(usize, Verdict)> {
    let mut due = Vec::new();
    let events = world.resource::<Setup>().events.clone();
    for place in 0..world.resource::<Script>().watched.len() {
        let index = world.resource::<Script>().watched[place];
        if is_ending(&events[index]) == endings {
            due.extend(Some((index, judge(world, index))).filter(|due| due.1 != Verdict::Waits));
        }
    }
    due
}

/// An earlier event of the same tick may have completed it.
fn carry_out(world: &mut World, index: usize, verdict: Verdict) {
    match verdict {
        Verdict::Fires if world.resource::<Script>().lives[index].is(State::Waiting, 0) => {
            fire(world, index)
        }
        Verdict::Stops => stop(world, index),
        _ => {}
    }
}

/// Ends an event for good, with all that is within it.
fn stop(world: &mut World, index: usize) {
    let (events, time) = events_and_time(world);
    let life = &mut world.resource_mut::<Script>().into_inner().lives[index];
    if life.is_complete {
        return;
    }
    let was_running = std::mem::replace(&mut life.status, Status::Interrupted) == Status::Running;
    for member in life.members.clone() {
        stop(world, member);
    }
    perform::halt(world, index);
    let mut script = world.resource_mut::<Script>();
    if was_running {
        script.note(&events, index, State::Stopped);
    }
    script.complete(&events, index, time);
    log_turns(world);
}

/// Says whether the event may fire, and stops those of its group that it overrides.
fn make_way(world: &mut World, events: &[Event], index: usize) -> bool {
    let Some((priority, group)) = events[index].priority.zip(events[index].within) else {
        return true;
    };
    let lives = &world.resource::<Script>().lives;
    let mut rivals = lives[group].members.clone();
    rivals.retain(|rival| lives[*rival].status == Status::Running);
    if priority == Priority::Skip && !rivals.is_empty() {
        world.resource_mut::<Script>().note(events, index, State::Skipped);
        return false;
    }
    for rival in rivals {
        stop(world, rival);
    }
    true
}

fn log_turns(world: &mut World) {
    let time = world.resource::<Clock>().time;
    for (kind, name) in std::mem::take(&mut world.resource_mut::<Script>().unlogged) {
        world.resource_mut::<Journal>().log(time, 0, kind, name);
    }
}

/// Those of its members that need wait for nothing fire in the same tick.
fn open_group(world: &mut World, events: &[Event], group: usize) {
    let mut script = world.resource_mut::<Script>();
    script.rewind(group);
    let members = script.lives[group].members.clone();
    script.watched.extend(&members);
    script.watched.sort_unstable();
    for member in members.into_iter().filter(|member| !is_ending(&events[*member])) {
        let verdict = judge(world, member);
        carry_out(world, member, verdict);
    }
    let time = world.resource::<Clock>().time;
    world.resource_mut::<Script>().end_if_complete(events, group, time);
    log_turns(world);
}

fn fire(world: &mut World, index: usize) {
    let (events, time) = events_and_time(world);
    if !make_way(world, &events, index) {
        return;
    }
    let (event, script) = (&events[index], world.resource_mut::<Script>().into_inner());
    let prepared = script.acts.iter().position(|act| act.event == Some(index));
    let mut act = match prepared {
        Some(place) => script.acts.remove(place),
        None => recipes::act(event, index, &script.lives[index]),
    };
    let fired = event.time.map_or(time, |due| due.max(time));
    act.cue.fired = Some(fired);
    act.cue.since = time;
    let life = &mut script.lives[index];
    life.status = Status::Running;
    life.fired.push(fired);
    life.firings += 1;
    if life.firings == event.most_firings() && event.until.is_none() {
        script.watched.retain(|watched| *watched != index);
    }
    script.note(&events, index, State::Started);
    log_turns(world);
    if event.action == Action::Group {
        return open_group(world, &events, index);
    }
    world.resource_mut::<Script>().acts.push(act);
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
    for (index, verdict) in watched {
        carry_out(world, index, verdict);
    }
    let mut script = world.resource_mut::<Script>();
    script.turns_before = script.turns;
}

pub fn fire_endings(world: &mut World) {
    for (index, verdict) in due(world, true) {
        carry_out(world, index, verdict);
        if verdict == Verdict::Fires {
            let mut clock = world.resource_mut::<Clock>();
            clock.ticks = clock.tick;
            return;
        }
    }
}
