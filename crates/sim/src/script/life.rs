//! Where each of a scene's events is in its life.

use super::act::Act;
use crate::event::EventKind;
use bevy_ecs::prelude::*;
use headway_scene::condition::State;
use headway_scene::events::Event;
use std::collections::VecDeque;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Waiting,
    Running,
    /// After any of these three, an event that repeats can fire again.
    Done,
    Skipped,
    Interrupted,
}

/// What one part of a condition has been: each change that still matters, with its time.
pub type Memory = VecDeque<(f64, Option<bool>)>;

#[derive(Clone, Default)]
pub struct Life {
    pub status: Status,
    /// Each time at which it fired, and at which its action was done.
    pub fired: Vec<f64>,
    pub finished: Vec<f64>,
    /// How often it has fired since its group last did.
    pub firings: u32,
    pub is_complete: bool,
    /// The events that are within it.
    pub members: Vec<usize>,
    /// By [`Script::turns`]: when it last started, ended, was stopped and was skipped, and when its
    /// conditions were last judged.
    turned: [u64; 4],
    pub judged: u64,
    pub memories: Vec<Memory>,
}

fn slot(turn: State) -> usize {
    turn as usize - State::Started as usize
}

impl Life {
    /// `since` is when the one who asks last did.
    pub fn is(&self, state: State, since: u64) -> bool {
        match state {
            State::Running => self.status == Status::Running,
            State::Complete => self.is_complete,
            State::Waiting => self.status != Status::Running && !self.is_complete,
            turn => self.turned[slot(turn)] > since,
        }
    }
}

#[derive(Resource, Clone, Default)]
pub struct Script {
    /// By the events' indices.
    pub lives: Vec<Life>,
    /// The events that fire once, at a time: each with its tick, and the next one last.
    pub timed: Vec<(u64, usize)>,
    /// The others that can still fire or be stopped. They are looked at in every tick.
    pub watched: Vec<usize>,
    /// The actions that are running or being prepared, the oldest first.
    pub acts: Vec<Act>,
    /// Counts each turn in any event's life: until now, and until the last tick's events had fired.
    pub turns: u64,
    pub turns_before: u64,
    /// The turns of named events that the log does not have yet.
    pub unlogged: Vec<(EventKind, String)>,
}

impl Script {
    /// Whether it has more to do than to wait for a time.
    pub fn is_busy(&self) -> bool {
        !self.acts.is_empty() || !self.watched.is_empty() || self.turns != self.turns_before
    }

    pub fn note(&mut self, events: &[Event], index: usize, turn: State) {
        self.turns += 1;
        self.lives[index].turned[slot(turn)] = self.turns;
        let kind = match turn {
            State::Started => EventKind::Start,
            State::Ended => EventKind::Finish,
            State::Stopped => EventKind::Stop,
            _ => return,
        };
        self.unlogged.extend(events[index].name.clone().map(|name| (kind, name)));
    }

    /// Notes how an event's action has ended.
    pub fn end(&mut self, events: &[Event], index: usize, status: Status, time: f64) {
        let life = &mut self.lives[index];
        life.status = status;
        if status == Status::Done {
            life.finished.push(time);
        }
        let is_last = life.firings >= events[index].most_firings();
        self.note(
            events,
            index,
            if status == Status::Done { State::Ended } else { State::Stopped },
        );
        if is_last {
            self.complete(events, index, time);
        }
    }

    /// It will not fire again, and its group may so have ended.
    pub fn complete(&mut self, events: &[Event], index: usize, time: f64) {
        self.lives[index].is_complete = true;
        self.watched.retain(|watched| *watched != index);
        if let Some(group) = events[index].within {
            self.end_if_complete(events, group, time);
        }
    }

    pub fn end_if_complete(&mut self, events: &[Event], group: usize, time: f64) {
        let life = &self.lives[group];
        let is_over = life.members.iter().all(|member| self.lives[*member].is_complete);
        if is_over && life.status == Status::Running {
            self.end(events, group, Status::Done, time);
        }
    }

    /// Has all that is within a group wait afresh.
    pub fn rewind(&mut self, group: usize) {
        for member in self.lives[group].members.clone() {
            let life = &mut self.lives[member];
            life.status = Status::Waiting;
            life.firings = 0;
            life.is_complete = false;
            life.judged = self.turns_before;
            life.memories.clear();
            self.rewind(member);
        }
    }
}
