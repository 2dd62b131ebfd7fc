//! Things that happen during a run, at a time, at a place or on a condition.

use super::action::Action;
use super::condition::Condition;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How long before a cut-in the stranger comes on, unless the event says, s. It is then well out of
/// sight.
const APPROACH_TIME: f64 = 60.0;
/// The most times that one event fires.
pub const MAX_FIRINGS: u32 = 100_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Event {
    /// What the log calls it, as it starts and as it ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The index of an earlier event whose action is `Group`. This one waits only while that runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub within: Option<usize>,
    /// Fires at the first tick at or after this time…
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// …or at the first at which the action's vehicle has reached this position.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<f64>,
    /// …or at the first at which this holds. With one of the others too, both must have come.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub when: Option<Condition>,
    /// It fires up to this many times, each once the last one's action is over…
    #[serde(skip_serializing_if = "Option::is_none")]
    pub times: Option<u32>,
    /// …and no sooner than this many seconds after it last fired.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub every: Option<f64>,
    /// Once this holds, it is stopped for good, with all that is within it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Condition>,
    /// What it does about another event of its group that is running. Without it, both run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<Priority>,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Priority {
    /// It stops that one.
    Override,
    /// It does not fire.
    Skip,
}

impl Event {
    /// One that waits for nothing yet.
    pub fn of(action: Action) -> Self {
        Self {
            name: None,
            within: None,
            time: None,
            position: None,
            when: None,
            times: None,
            every: None,
            until: None,
            priority: None,
            action,
        }
    }

    /// One that fires once, at `time`.
    pub fn at(time: f64, action: Action) -> Self {
        Self { time: Some(time), ..Self::of(action) }
    }

    /// How often it can fire.
    pub fn most_firings(&self) -> u32 {
        self.times.unwrap_or(if self.every.is_some() { MAX_FIRINGS } else { 1 })
    }

    /// Whether its time alone fires it.
    pub fn is_timed(&self) -> bool {
        self.time.is_some() && self.when.is_none() && self.within.is_none() && self.until.is_none()
    }

    /// The approach that is written for a cut-in.
    pub fn approach(&self) -> Option<f64> {
        if let Action::CutIn { approach, .. } = self.action { approach } else { None }
    }

    /// How long before its time it has to begin.
    pub fn lead_time(&self) -> f64 {
        match self.action {
            Action::CutIn { approach, .. } => approach.unwrap_or(APPROACH_TIME),
            _ => 0.0,
        }
    }
}
