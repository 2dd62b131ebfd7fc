//! The order in which the world is advanced by one slice of a tick.
//!
//! A plugin puts each of its systems and [passes](crate::pass) in a [`Step`]. A pass has its step to
//! itself. If two systems of one step touch the same data, and one of them changes it, the schedule
//! does not build.

use crate::pass::Shared;
use crate::world::clock::Clock;
use crate::world::occupancy::is_fresh;
use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{
    LogLevel, ScheduleBuildSettings, ScheduleConfigs, SingleThreadedExecutor,
};
use bevy_ecs::system::ScheduleSystem;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub type Systems = ScheduleConfigs<ScheduleSystem>;

/// The steps of a slice, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    // Decide: who is on the road, in which lane, and behind whom.
    FireEvents,
    HeedPerson,
    AnswerRequests,
    Survey,
    FindWays,
    BringOn,
    TurnBack,
    Merge,
    Manoeuvre,
    Overtake,
    Pass,
    ChooseLanes,
    PlaceHazards,
    RecycleTraffic,
    ExchangeFlows,
    EnrolTraffic,
    FindNeighbours,
    FindContacts,
    FormPlatoons,
    Replay,
    FollowCourses,

    // Drive: model drivers decide and move, and everyone looks at the road.
    ShowDrivers,
    RecallDrivers,
    LookAtRoad,
    AskDrivers,
    MoveDriven,

    // Sense: what each vehicle can know of itself and of the others.
    Scan,
    Show,
    AllShown,
    AimRadars,
    Falsify,
    FindWakes,

    // Control: all that is decided at an instant and then held.
    AskLeaders,
    AllAsked,
    HearPromises,
    Guard,
    HoldBrakes,
    NarrowTravel,
    Sample,
    SampleInnerLoops,

    // Actuate: what each engine can deliver.
    SettlePowertrains,

    // Integrate: vehicles move. A continuous controller is solved with its vehicle.
    MoveHeld,
    MoveReplayed,
    MoveContinuous,
    MoveAcross,
    ResolveContacts,
    AllMoved,

    // Observe: what goes on the air, gaps, measures and the log.
    CountBeacons,
    UpdateGaps,
    RememberCommands,
    NoteLimits,
    CountEnergy,
    Measure,
    NoteSpells,
    /// It is always due, so the later steps can be due by what the earlier ones have found.
    MoveVirtual,
    Announce,
    NoteSent,
    NoteCollisions,
    WatchDetectors,
    MeasureTrips,

    /// From here on, the clock is at the slice's end.
    EndSlice,
    AfterTick,
    // These three follow the last tick.
    ReportUnfinished,
    CloseDetectors,
    CloseTrips,
}

/// Whether a step has anything to do in the present slice.
pub type Due = fn(&Shared) -> bool;

pub mod due {
    use super::Shared;

    pub fn always(_: &Shared) -> bool {
        true
    }

    /// For the steps that run only in a slice with a survey.
    pub fn with_survey(_: &Shared) -> bool {
        false
    }

    pub fn at_samples(shared: &Shared) -> bool {
        shared.clock.samples
    }

    pub fn at_glances(shared: &Shared) -> bool {
        shared.clock.glances
    }

    /// At a sample, and when someone may have a new vehicle to watch.
    pub fn at_looks(shared: &Shared) -> bool {
        shared.clock.samples || shared.occupancy.fresh
    }

    pub fn after_tick(shared: &Shared) -> bool {
        shared.clock.ends_tick && shared.journal.fault.is_none()
    }

    pub fn at_end(shared: &Shared) -> bool {
        after_tick(shared) && shared.clock.is_finished()
    }
}

/// The steps that read the survey, and so run only in a slice that has one.
const SURVEYED: RangeInclusive<Step> = Step::FindWays..=Step::FindContacts;

pub fn starts_tick(clock: Res<Clock>) -> bool {
    clock.starts_tick
}

pub fn samples(clock: Res<Clock>) -> bool {
    clock.samples
}

pub fn glances(clock: Res<Clock>) -> bool {
    clock.glances
}

pub fn is_finished(clock: Res<Clock>) -> bool {
    clock.is_finished()
}

fn in_order(steps: impl Iterator<Item = Systems>) -> Option<Systems> {
    steps.reduce(|earlier, later| (earlier, later).chain())
}

/// One that runs on the calling thread, and refuses an order that is left open.
fn strict(systems: impl IntoIterator<Item = Systems>) -> Schedule {
    let mut schedule = Schedule::default();
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule.set_build_settings(ScheduleBuildSettings {
        ambiguity_detection: LogLevel::Error,
        ..ScheduleBuildSettings::default()
    });
    for systems in systems {
        schedule.add_systems(systems);
    }
    schedule
}

pub fn of_steps(mut steps: BTreeMap<Step, Systems>) -> Schedule {
    let surveyed = steps.extract_if(SURVEYED, |_, _| true).map(|(_, systems)| systems);
    if let Some(surveyed) = in_order(surveyed) {
        steps.insert(*SURVEYED.start(), surveyed.run_if(is_fresh));
    }
    strict(in_order(steps.into_values()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Resource, Default)]
    struct Total(u32);

    fn add(mut total: ResMut<Total>) {
        total.0 += 1;
    }

    fn double(mut total: ResMut<Total>) {
        total.0 *= 2;
    }

    #[test]
    fn an_order_that_matters_has_to_be_given() {
        let mut world = World::new();
        world.init_resource::<Total>();
        let together = BTreeMap::from([(Step::Measure, (add, double).into_configs())]);
        assert!(of_steps(together).initialize(&mut world).is_err());
        let apart = [(Step::Measure, double.into_configs()), (Step::Show, add.into_configs())];
        of_steps(apart.into()).run(&mut world);
        assert_eq!(world.resource::<Total>().0, 2);
    }
}
