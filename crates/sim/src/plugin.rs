//! What a feature brings to a run: its state, and its systems.
//!
//! ```ignore
//! pub fn plugin(app: &mut Builder) {
//!     app.keep(Detectors::new);
//!     if !app.plan.detectors.at.is_empty() {
//!         app.add(Step::MeasureTraffic, watch);
//!     }
//! }
//! ```
//!
//! A plugin declares its state whatever the plan, and only its systems depend on that. It is called
//! again when a run's scene is amended, and the state that is there already then stays.

use crate::schedule::{self, Step, Systems};
use crate::snapshot::Kept;
use bevy_ecs::prelude::*;
use bevy_ecs::system::ScheduleSystem;
use headway_scene::plan::{Plan, StepPath};
use std::collections::BTreeMap;

pub type Plugin = fn(&mut Builder);

pub struct Builder<'a> {
    pub plan: &'a Plan,
    world: &'a mut World,
    kept: Kept,
    steps: BTreeMap<Step, Systems>,
    after_tick: Vec<Systems>,
    at_end: Vec<fn(&mut World)>,
}

/// All that the plugins have made of a plan.
pub struct Program {
    pub slice: Schedule,
    pub after_tick: Option<Schedule>,
    pub at_end: Vec<fn(&mut World)>,
    pub kept: Kept,
}

impl Program {
    pub fn new(plan: &Plan, world: &mut World, plugins: &[Plugin]) -> Self {
        let mut app = Builder {
            plan,
            world,
            kept: Kept::default(),
            steps: BTreeMap::new(),
            after_tick: Vec::new(),
            at_end: Vec::new(),
        };
        for plugin in plugins {
            plugin(&mut app);
        }
        Self {
            slice: schedule::of_steps(app.steps),
            after_tick: (!app.after_tick.is_empty()).then(|| schedule::strict(app.after_tick)),
            at_end: app.at_end,
            kept: app.kept,
        }
    }
}

impl Builder<'_> {
    /// Whether no fast path stands in for sensing, actuating and integrating.
    pub fn is_general(&self) -> bool {
        self.plan.path == StepPath::General
    }

    /// A resource that a snapshot saves and a rewind restores.
    pub fn keep<R: Resource + Clone>(&mut self, first: impl FnOnce(&Plan) -> R) {
        self.scratch(first);
        self.kept.add_resource::<R>();
    }

    /// The same for a component of vehicles.
    pub fn keep_component<C: Component + Clone>(&mut self) {
        self.kept.add_component::<C>();
    }

    /// A resource that carries nothing from one tick to the next, or that never changes.
    pub fn scratch<R: Resource>(&mut self, first: impl FnOnce(&Plan) -> R) {
        if !self.world.contains_resource::<R>() {
            self.world.insert_resource(first(self.plan));
        }
    }

    /// Systems that run in every slice.
    pub fn add<M>(&mut self, step: Step, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) {
        let systems = match self.steps.remove(&step) {
            Some(others) => (others, systems).into_configs(),
            None => systems.into_configs(),
        };
        self.steps.insert(step, systems);
    }

    /// Systems that run once a tick is complete, with the clock at its end.
    pub fn after_tick<M>(&mut self, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) {
        self.after_tick.push(systems.into_configs());
    }

    /// What is done once, after the run's last tick.
    pub fn at_end(&mut self, finish: fn(&mut World)) {
        self.at_end.push(finish);
    }
}
