//! Where each of a scene's events is in its life.

use super::act::Act;
use bevy_ecs::prelude::*;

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

#[derive(Clone, Default)]
pub struct Life {
    pub status: Status,
    /// Each time at which it fired, and at which its action was done.
    pub fired: Vec<f64>,
    pub finished: Vec<f64>,
    /// What the inside of each `Rises` and `Falls` in its condition was at the last tick.
    pub edges: Vec<Option<bool>>,
}

#[derive(Resource, Clone, Default)]
pub struct Script {
    /// By the events' indices.
    pub lives: Vec<Life>,
    /// The events that fire once, at a time: each with its tick, and the next one last.
    pub timed: Vec<(u64, usize)>,
    /// The others that can still fire. They are looked at in every tick.
    pub watched: Vec<usize>,
    /// The actions that are running or being prepared, the oldest first.
    pub acts: Vec<Act>,
}

impl Script {
    /// Notes how an event's action has ended.
    pub fn end(&mut self, event: usize, status: Status, time: f64) {
        let life = &mut self.lives[event];
        life.status = status;
        if status == Status::Done {
            life.finished.push(time);
        }
    }
}
