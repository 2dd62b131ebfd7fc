//! Carries out a scene's events.
//!
//! Every event has the same [`life`]: it waits until its [`conditions`] hold, runs, and ends as
//! done, skipped or interrupted. Its action runs as an [`act`], which is the row of [`tasks`] that
//! [`recipes`] gives for it. [`perform`] takes each act as far as it can go.

mod act;
mod conditions;
mod firing;
mod life;
mod perform;
mod recipes;
mod ruler;
mod tasks;
pub mod watch;

use crate::decide::carriageway;
use crate::pass::Shared;
use crate::plugin::Builder;
use crate::schedule::{Step, due, is_finished, starts_tick};
use crate::world::looks::Variables;
use crate::world::showing::Showing;
use act::Phase;
use bevy_ecs::prelude::*;
use perform::{has_work, performer};

pub use firing::{start, take_up};
pub use life::Script;
pub use tasks::stimuli::put_out_first;

/// Whether an event may fire or act at the start of this slice.
fn may_begin(Shared { clock, script, .. }: &Shared) -> bool {
    let is_time = script.timed.last().is_some_and(|next| next.0 <= clock.tick);
    clock.starts_tick && (is_time || script.is_busy())
}

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Script::default());
    app.keep(|_| Variables::default());
    app.keep(Showing::new);
    if app.plan.events.is_empty() && !app.plan.has_cones() {
        return;
    }
    let run = |phase: Phase| performer(phase).run_if(has_work(phase));
    app.add(Step::FireEvents, may_begin, firing::fire_events.run_if(starts_tick));
    let has_cones = app.plan.has_cones();
    let after_tick =
        (run(Phase::Tick), carriageway::enrol.run_if(move || has_cones), firing::fire_endings);
    let may_end = |shared: &Shared| due::after_tick(shared) && shared.script.is_busy();
    let due = if has_cones { due::after_tick } else { may_end };
    app.add(Step::AfterTick, due, after_tick.chain());
    app.add(Step::ReportUnfinished, due::at_end, perform::report_unfinished.run_if(is_finished));
    if app.plan.on_road() {
        app.add(Step::AnswerRequests, may_begin, run(Phase::Answer).run_if(starts_tick));
        let clear = tasks::presence::clear_away.run_if(tasks::presence::may_need_clearing);
        app.add(
            Step::BringOn,
            due::with_survey,
            (clear, run(Phase::BringOn), carriageway::enrol).chain(),
        );
        let paces = tasks::joining::forget_paces;
        app.add(
            Step::Manoeuvre,
            due::with_survey,
            (paces, run(Phase::Manoeuvre), run(Phase::Escort)).chain(),
        );
        app.add(Step::PlaceHazards, due::with_survey, run(Phase::Hazard));
    }
}
