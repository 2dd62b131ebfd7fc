//! An action while it is being carried out: a row of tasks, each begun when the last is done.

use crate::decide::lane_change::Hindrance;
use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::world::owners::Across;
use headway_scene::actor::{Id, Who};
use std::collections::VecDeque;

/// When a task gets its turn. The last four come with each survey of the lanes, in this order, and
/// only they may read it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// In whichever of the others comes first.
    Any,
    /// As its event fires, and at the end of every tick.
    Tick,
    /// At the start of every tick, once a person's pedals and wheel have been read.
    Answer,
    /// Before anyone chooses a lane.
    BringOn,
    /// After those who must merge, and before those who merely want another lane.
    Manoeuvre,
    Escort,
    /// Once all lanes have been chosen.
    Hazard,
}

/// How far one turn has brought a task.
pub enum Progress {
    Done,
    /// It is going as it should.
    Lasts,
    /// It cannot go on yet. Should it never, this is logged as the reason.
    Waits(String),
    /// The action is skipped, for this reason.
    Impossible(String),
    /// The same, with nothing more to log.
    Dropped,
    /// The action has been logged, and for this reason will not finish.
    Interrupted(&'static str),
}

impl From<Hindrance> for Progress {
    fn from(hindrance: Hindrance) -> Self {
        match hindrance {
            Hindrance::ByHand => Self::Impossible(hindrance.to_string()),
            _ => Self::Waits(hindrance.to_string()),
        }
    }
}

/// The control of its actor that a task takes. That ends any other task which has the same.
#[derive(Clone, Copy, Default)]
pub struct Takes {
    pub along: bool,
    /// With the owner that the actor then has.
    pub across: Option<Across>,
}

impl Takes {
    pub const ALONG: Self = Self { along: true, across: None };

    pub const fn across(owner: Across) -> Self {
        Self { along: false, across: Some(owner) }
    }

    pub fn overlaps(self, other: Self) -> bool {
        (self.along && other.along) || (self.across.is_some() && other.across.is_some())
    }
}

/// One part of an action. It keeps its own state, and is copied with every snapshot.
pub trait Task: BoxedTask + Send + Sync {
    /// One turn.
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress;

    fn phase(&self) -> Phase {
        Phase::Tick
    }

    fn takes(&self) -> Takes {
        Takes::default()
    }

    /// Why it cannot be asked of this actor. That is settled before it takes anything.
    fn objection(&self, _actor: usize, _marshal: &Marshal) -> Option<&'static str> {
        None
    }

    /// Whether it gets turns before its event has fired.
    fn prepares(&self) -> bool {
        false
    }

    /// Puts right what it leaves half done.
    fn abandon(&self, _cue: &Cue, _marshal: &mut Marshal) {}
}

pub trait BoxedTask {
    fn boxed(&self) -> Box<dyn Task>;
}

impl<T: Task + Clone + 'static> BoxedTask for T {
    fn boxed(&self) -> Box<dyn Task> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Task> {
    fn clone(&self) -> Self {
        (**self).boxed()
    }
}

/// What the tasks of one act share.
#[derive(Clone, Default)]
pub struct Cue {
    /// The action, as in "no cut-in".
    pub what: &'static str,
    /// The number of the actor that the event names.
    pub subject: usize,
    /// The number of the one that the tasks move. It is the subject, until a task casts another.
    pub actor: usize,
    pub cast: Option<Id>,
    /// When the event fired, when the present task came up, and when the action was logged.
    pub fired: Option<f64>,
    pub since: f64,
    pub logged: Option<f64>,
    /// The lane that a task has chosen, for those after it.
    pub lane: i32,
    /// Set once the action counts as finished, though tasks may remain.
    pub is_finished: bool,
}

impl Cue {
    /// Makes `id` the actor of the tasks that follow.
    pub fn cast(&mut self, id: Id) {
        self.actor = id.number();
        self.cast = Some(id);
    }

    /// Logs, under `vehicle`, that the action has come about.
    pub fn log(&mut self, marshal: &mut Marshal, vehicle: usize, event: EventKind, detail: String) {
        self.logged = Some(marshal.road.clock.time);
        marshal.log(vehicle, event, detail);
    }
}

#[derive(Clone)]
pub struct Act {
    /// The index of its event, until the action has finished.
    pub event: Option<usize>,
    /// A name is replaced by the id that it stands for as the event fires.
    pub subject: Option<Who>,
    pub cue: Cue,
    pub tasks: VecDeque<Box<dyn Task>>,
    /// Whether the first of them has taken its control.
    pub has_begun: bool,
    /// Whether the subject has been found on the road.
    pub has_met: bool,
    /// What that task last waited for.
    pub obstacle: Option<String>,
}
