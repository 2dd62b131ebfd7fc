//! `Observer`: the disturbance observer that practice would use to make an unknown engine look
//! nominal.
//!
//! command = u − ((τ̄s + 1) a − command(t − φ̄)) / (T s + 1). It learns nothing of the engine, and
//! has no barrier. Its reference car runs only so that its tracking error can be compared.

use super::cadence::Cadence;
use super::inner_signals::{Addition, InnerSeen, Learnt};
use super::reference_car::{ReferenceCar, SampleDelay};
use crate::design::Tuning;
use crate::lag::lag_share;
use crate::limit_report::LimitGate;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    /// The share of a step that its filter covers in one period.
    filter: f64,
    /// How much more the vehicle does than a nominal one would under the same command.
    disturbance: f64,
    command: SampleDelay<1>,
    last_accel: Option<f64>,
    gate: LimitGate,
    reference: ReferenceCar,
}

impl ObserverLoop {
    pub fn new(lag: f64, dead_time: f64, period: f64) -> Self {
        Self {
            filter: lag_share(period, lag),
            disturbance: 0.0,
            command: SampleDelay::new(dead_time, period),
            last_accel: None,
            gate: LimitGate::default(),
            reference: ReferenceCar::new(dead_time, period),
        }
    }

    pub fn step(
        &mut self,
        learnt: &mut Learnt,
        tuning: &Tuning,
        seen: &InnerSeen,
        cadence: &Cadence,
    ) -> Addition {
        let period = cadence.period;
        let [command] = self.command.pass([seen.last_command]);
        let accel = seen.own.accel;
        if let Some(before) = self.last_accel.replace(accel) {
            let explains = before + (accel - before) / cadence.engine;
            let surplus = explains - command - self.disturbance;
            // What a limit has withheld is no disturbance, or the estimate would wind up.
            let counted = self.gate.counted(seen.own.limits, surplus, period);
            self.disturbance += self.filter * counted * surplus;
        }
        self.reference.advance(tuning, seen.leads, seen.own, seen.last_input, cadence);
        learnt.state.error = self.reference.tracking.error;
        learnt.norm = tuning.weigh(self.reference.tracking.error).0;
        Addition { offset: -self.disturbance, ..Addition::default() }
    }

    pub fn restart(&mut self) {
        self.reference.restart();
        self.last_accel = None;
    }
}
