//! What a feature brings to a run: its state, and its systems or passes.
//!
//! ```ignore
//! pub fn plugin(app: &mut Builder) {
//!     app.keep(Detectors::new);
//!     if !app.plan.detectors.at.is_empty() {
//!         app.add(Step::WatchDetectors, due::always, watch);
//!     }
//! }
//! ```
//!
//! A plugin declares its state whatever the plan, and only its work depends on that. It is called
//! again when a run's scene is amended, and the state that is there already then stays.

use crate::pass::{Car, Lender, Shared};
use crate::program::{Pass, Program, Work};
use crate::schedule::{Due, Step};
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
    steps: BTreeMap<Step, Work>,
}

pub fn build(plan: &Plan, world: &mut World, plugins: &[Plugin]) -> Program {
    let steps = BTreeMap::from([(Step::EndSlice, Work::EndSlice)]);
    let mut app = Builder { plan, world, kept: Kept::default(), steps };
    for plugin in plugins {
        plugin(&mut app);
    }
    Program::new(Lender::new(app.world, plan), app.steps, app.kept)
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

    /// Systems, which run in each slice that they are `due` in. They also run whenever those of a
    /// neighbouring step do, and must then do nothing.
    pub fn add<M>(
        &mut self,
        step: Step,
        due: Due,
        systems: impl IntoScheduleConfigs<ScheduleSystem, M>,
    ) {
        let work = match self.steps.remove(&step) {
            Some(Work::Systems(dues, others)) => {
                Work::Systems([dues, vec![due]].concat(), (others, systems).into_configs())
            }
            Some(_) => panic!("{step:?} has a pass already"),
            None => Work::Systems(vec![due], systems.into_configs()),
        };
        self.steps.insert(step, work);
    }

    /// A pass that is given a few cars at a time, from the front of the road to the back. Each group
    /// goes on through later passes of this kind, up to the first other step that is due, before the
    /// next group begins. So whether those are due is asked before any of them has run.
    pub fn add_in_groups(
        &mut self,
        step: Step,
        due: Due,
        pass: impl FnMut(&mut Shared, &mut [Car]) + Send + Sync + 'static,
    ) {
        self.fill(step, Work::InGroups(Pass { due, run: Box::new(pass) }));
    }

    /// A pass that is given all cars at once.
    pub fn add_on_all(
        &mut self,
        step: Step,
        due: Due,
        pass: impl FnMut(&mut Shared, &mut [Car]) + Send + Sync + 'static,
    ) {
        self.fill(step, Work::OnAll(Pass { due, run: Box::new(pass) }));
    }

    /// Where it is `due`, no car goes past this step until all have come to it.
    pub fn wait_for_all(&mut self, step: Step, due: Due) {
        self.add_on_all(step, due, |_, _| ());
    }

    fn fill(&mut self, step: Step, work: Work) {
        assert!(self.steps.insert(step, work).is_none(), "a pass needs {step:?} to itself");
    }
}
