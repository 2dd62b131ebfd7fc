//! `Observer`: the disturbance observer that practice would use to make an unknown engine look
//! nominal.
//!
//! command = u − ((τ̄s + 1) a − command(t − φ̄)) / (T s + 1). It learns nothing of the engine, and
//! has no barrier. Its reference car runs only so that its tracking error can be compared.

use super::reference_car::{ReferenceCar, SampleDelay};
use super::sampled::{Addition, InnerLoop, InnerSeen, Insight};
use crate::design::Tunings;
use crate::lag::lag_share;
use crate::limit_report::LimitGate;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Observer {
    /// T, the lag of its filter, s. Without it, one that suits the design's dead time and the
    /// control rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lag: Option<f64>,
}

impl Observer {
    /// `docs/comparison.md` has the sweep from which the default comes.
    /// A vehicle that is not `prompt` is allowed for as having a dead time of 0.2 s at the least.
    pub fn settled_lag(&self, dead_time: f64, period: f64, prompt: bool) -> f64 {
        self.lag.unwrap_or(0.08 + period + if prompt { 0.0 } else { 0.5 * dead_time.max(0.2) })
    }
}

#[derive(Clone)]
pub struct ObserverLoop {
    lag: f64,
    dead_time: f64,
    /// How much more the vehicle does than a nominal one would under the same command.
    disturbance: f64,
    command: SampleDelay<1>,
    last_accel: Option<f64>,
    gate: LimitGate,
    reference: ReferenceCar,
    insight: Insight,
}

impl ObserverLoop {
    pub fn new(lag: f64, dead_time: f64) -> Self {
        Self {
            lag,
            dead_time,
            disturbance: 0.0,
            command: SampleDelay::default(),
            last_accel: None,
            gate: LimitGate::default(),
            reference: ReferenceCar::new(dead_time),
            insight: Insight::default(),
        }
    }
}

impl InnerLoop for ObserverLoop {
    fn step(&mut self, tunings: &Tunings, seen: &InnerSeen, period: f64) -> Addition {
        let tuning = tunings.of(seen.leads);
        let [command] = self.command.pass([seen.last_command], self.dead_time, period);
        let accel = seen.own.accel;
        if let Some(before) = self.last_accel.replace(accel) {
            let explains = before + (accel - before) / lag_share(period, tuning.tau);
            let surplus = explains - command - self.disturbance;
            // What a limit has withheld is no disturbance, or the estimate would wind up.
            let counted = self.gate.counted(seen.own.limits, surplus, period);
            self.disturbance += lag_share(period, self.lag) * counted * surplus;
        }
        self.reference.advance(tuning, seen.leads, seen.own, seen.last_input, period);
        self.insight.state.error = self.reference.error;
        self.insight.norm = tuning.weigh(self.reference.error).0;
        Addition { offset: -self.disturbance, ..Addition::default() }
    }

    fn restart(&mut self) {
        self.reference.restart();
        self.last_accel = None;
    }

    fn insight(&self) -> Insight {
        self.insight
    }

    fn duplicate(&self) -> Box<dyn InnerLoop> {
        Box::new(self.clone())
    }
}
