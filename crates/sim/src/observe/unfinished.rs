//! At the end of a run, logs every event that came due and has not been carried out.

use crate::decide::cut_ins::CutIns;
use crate::decide::manoeuvres::Manoeuvres;
use crate::decide::obstacles::Obstacles;
use crate::decide::script::Script;
use crate::event::EventKind;
use crate::world::Setup;
use crate::world::journal::Journal;
use bevy_ecs::prelude::*;

pub fn report(
    plan: Res<Setup>,
    script: Res<Script>,
    manoeuvres: Res<Manoeuvres>,
    cut_ins: Res<CutIns>,
    obstacles: Res<Obstacles>,
    mut journal: ResMut<Journal>,
) {
    let time = plan.duration;
    manoeuvres.report_unfinished(time, &mut journal);
    cut_ins.report_unfinished(&script, time, &mut journal);
    obstacles.report_unfinished(time, &mut journal);
    for (index, event) in plan.events.iter().enumerate() {
        if event.is_timed() && event.time <= Some(time) && script.fired_at(index).is_none() {
            let detail = format!("event {index} is due only after the last tick has begun");
            journal.log(time, event.action.vehicle(), EventKind::EventSkipped, detail);
        }
    }
}
