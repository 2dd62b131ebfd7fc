//! Gives each act its turns, and ends it as done, skipped or interrupted.

use super::act::{Act, Phase, Progress};
use super::life::{Script, Status};
use super::recipes;
use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::owners::Across;
use bevy_ecs::prelude::*;
use headway_scene::actor::Who;

const HAS_LEFT: &str = "the vehicle has left the road";

pub fn has_work(phase: Phase) -> impl FnMut(Res<Script>) -> bool + Clone {
    move |script| script.acts.iter().any(|act| is_up(act, phase))
}

pub fn performer(phase: Phase) -> impl FnMut(ResMut<Script>, Marshal) {
    move |script, marshal| perform(In(phase), script, marshal)
}

/// The same, from outside the schedule.
pub fn now(world: &mut World, phase: Phase) {
    world.run_system_cached_with(perform, phase).expect("the world is complete");
}

/// Drops what is left of an event's action, with nothing to log.
pub fn halt(world: &mut World, event: usize) {
    fn halt(In(event): In<usize>, mut script: ResMut<Script>, mut marshal: Marshal) {
        let Some(place) = script.acts.iter().position(|act| act.event == Some(event)) else {
            return;
        };
        script.acts[place].event = None;
        Performance { script: &mut script, marshal: &mut marshal }.stop(
            place,
            Status::Interrupted,
            None,
        );
        script.acts.remove(place);
    }
    world.run_system_cached_with(halt, event).expect("the world is complete");
}

fn is_up(act: &Act, phase: Phase) -> bool {
    act.tasks.front().is_some_and(|task| [Phase::Any, phase].contains(&task.phase()))
}

fn perform(In(phase): In<Phase>, mut script: ResMut<Script>, mut marshal: Marshal) {
    let mut performance = Performance { script: &mut script, marshal: &mut marshal };
    for place in 0..performance.script.acts.len() {
        while performance.take_turn(place, phase) {}
    }
    script.acts.retain(|act| !act.tasks.is_empty());
}

/// Why an act cannot have its turn.
enum Absence {
    NotYet,
    Gone(String),
}

/// Finds the numbers of the act's subject and actor.
fn find_actors(act: &mut Act, marshal: &Marshal) -> Result<(), Absence> {
    if let Some(id) = act.cue.cast {
        if marshal.road.is_arriving(id.number()) {
            return Err(Absence::NotYet);
        }
        marshal.find(Who::Id(id)).ok_or_else(|| Absence::Gone(HAS_LEFT.into()))?;
    }
    // Once another actor has done what the event asks, the subject is free to go.
    let matters = act.cue.cast.is_none() || act.cue.logged.is_none();
    let Some(who) = act.subject.filter(|_| matters) else { return Ok(()) };
    let Some(number) = marshal.find(who) else {
        return Err(match who {
            _ if act.cue.fired.is_none() && act.cue.cast.is_none() => Absence::NotYet,
            _ if act.has_met => Absence::Gone(HAS_LEFT.into()),
            Who::Id(id) => Absence::Gone(format!("vehicle {} is not on the road", id.0)),
            Who::Name(name) => Absence::Gone(format!("{name} is not on the road")),
        });
    };
    act.has_met = true;
    act.cue.subject = number;
    if act.cue.cast.is_none() {
        act.cue.actor = number;
    }
    if act.cue.fired.is_some() {
        act.subject = Some(Who::Id(marshal.id_of(number)));
    }
    Ok(())
}

struct Performance<'a, 'w, 's> {
    script: &'a mut Script,
    marshal: &'a mut Marshal<'w, 's>,
}

impl Performance<'_, '_, '_> {
    /// Says whether the act at `place` has got on to its next task.
    fn take_turn(&mut self, place: usize, phase: Phase) -> bool {
        let act = &mut self.script.acts[place];
        if act.tasks.is_empty() || (act.has_begun && !is_up(act, phase)) {
            return false;
        }
        let progress = match find_actors(act, self.marshal) {
            Ok(()) => self.begin(place).unwrap_or_else(|| self.run(place, phase)),
            Err(Absence::NotYet) => return false,
            Err(Absence::Gone(why)) => {
                self.cut_short(place, &why);
                return false;
            }
        };
        match progress {
            Progress::Done => return self.go_on(place),
            Progress::Lasts | Progress::Waits(_) => {}
            Progress::Impossible(why) => self.stop(place, Status::Skipped, Some(&why)),
            Progress::Dropped => self.stop(place, Status::Skipped, None),
            Progress::Interrupted(why) => self.cut_short(place, why),
        }
        false
    }

    fn run(&mut self, place: usize, phase: Phase) -> Progress {
        let act = &mut self.script.acts[place];
        if !is_up(act, phase) {
            return Progress::Lasts;
        }
        let progress = act.tasks[0].run(&mut act.cue, self.marshal);
        act.obstacle = if let Progress::Waits(why) = &progress { Some(why.clone()) } else { None };
        progress
    }

    /// Has a task that has just come up take its control, unless it cannot.
    fn begin(&mut self, place: usize) -> Option<Progress> {
        let act = &mut self.script.acts[place];
        if act.has_begun {
            return None;
        }
        let (actor, takes) = (act.cue.actor, act.tasks[0].takes());
        if let Some(objection) = act.tasks[0].objection(actor, self.marshal) {
            return Some(Progress::Impossible(objection.into()));
        }
        for other in 0..self.script.acts.len() {
            let act = &self.script.acts[other];
            let rivals = act.tasks.front().is_some_and(|task| task.takes().overlaps(takes));
            if rivals && act.has_begun && act.cue.actor == actor {
                self.cut_short(other, "a later event has replaced it");
            }
        }
        if let Some(owner) = takes.across {
            self.marshal.give_across(actor, owner);
        }
        self.script.acts[place].has_begun = true;
        None
    }

    /// Gives up the control that the present task has. An exact course outlasts its task.
    fn let_go(&mut self, place: usize) {
        let act = &mut self.script.acts[place];
        let held = act.tasks[0].takes().across.filter(|owner| *owner != Across::Exact);
        let actor = act.cue.actor;
        if std::mem::take(&mut act.has_begun)
            && held.is_some()
            && held == Some(self.marshal.road.vehicles.get(actor).owners.across)
        {
            self.marshal.give_across(actor, Across::Own);
        }
    }

    fn go_on(&mut self, place: usize) -> bool {
        self.let_go(place);
        let act = &mut self.script.acts[place];
        act.tasks.pop_front();
        act.cue.since = self.marshal.road.clock.time;
        if act.tasks.is_empty() || act.cue.is_finished {
            self.end_life(place, Status::Done);
        }
        true
    }

    /// An action that has come about is then interrupted, and any other is skipped.
    fn cut_short(&mut self, place: usize, why: &str) {
        let act = &self.script.acts[place];
        match (act.cue.logged, &act.obstacle) {
            // What is left of a finished action ends without a word.
            (Some(_), None) => self.stop(place, Status::Interrupted, act.event.and(Some(why))),
            _ => self.stop(place, Status::Skipped, Some(why)),
        }
    }

    fn stop(&mut self, place: usize, status: Status, why: Option<&str>) {
        let act = &self.script.acts[place];
        let actor = act.cue.cast.map(Who::Id).or(act.subject);
        if act.has_begun && actor.and_then(|who| self.marshal.find(who)).is_some() {
            act.tasks[0].abandon(&act.cue, self.marshal);
            self.let_go(place);
        }
        let act = &mut self.script.acts[place];
        act.tasks.clear();
        // A preparation that has come to nothing is made afresh if its event fires.
        if act.cue.fired.is_none() {
            act.event = None;
        } else if let (Status::Interrupted, Some(why)) = (status, why) {
            let detail = format!("the {} has not finished: {why}", act.cue.what);
            self.marshal.log(act.cue.actor, EventKind::EventInterrupted, detail);
        } else if let Some(why) = why {
            let detail = format!("no {}: {why}", act.cue.what);
            self.marshal.log(act.cue.subject, EventKind::EventSkipped, detail);
        }
        self.end_life(place, status);
    }

    fn end_life(&mut self, place: usize, status: Status) {
        if let Some(event) = self.script.acts[place].event.take() {
            let road = &self.marshal.road;
            self.script.end(&road.plan.events, event, status, road.clock.time);
            for (kind, name) in self.script.unlogged.drain(..) {
                self.marshal.log(0, kind, name);
            }
            recipes::prepare(self.script, &self.marshal.road.plan, event);
        }
    }
}

/// At the end of a run, logs every event that came due and has not been carried out.
pub fn report_unfinished(world: &mut World) {
    world.resource_scope(|world, mut journal: Mut<Journal>| {
        let (script, time) = (world.resource::<Script>(), world.resource::<Clock>().time);
        for act in script.acts.iter().filter(|act| act.cue.fired.is_some()) {
            let Some(obstacle) = &act.obstacle else { continue };
            let detail = format!("no {}: the run ended first, as {obstacle}", act.cue.what);
            journal.log(time, act.cue.subject, EventKind::EventSkipped, detail);
        }
        let plan = world.resource::<Setup>();
        for (index, (event, life)) in plan.events.iter().zip(&script.lives).enumerate() {
            let is_due = event.is_timed() && event.time <= Some(time);
            if is_due && life.status == Status::Waiting {
                let subject = event.action.subject().and_then(|who| who.among(plan.vehicles.len()));
                let detail = format!("event {index} is due only after the last tick has begun");
                journal.log(time, subject.unwrap_or(0), EventKind::EventSkipped, detail);
            }
        }
    });
}
