//! The order in which the world is advanced by one slice of a tick.

use super::world::Setup;
use super::world::clock::Clock;
use super::world::driver::Driver;
use super::world::journal::Journal;
use super::world::occupancy::is_fresh;
use super::{actuate, control, decide, fast, integrate, observe, sense};
use bevy_ecs::prelude::*;
use bevy_ecs::schedule::SingleThreadedExecutor;
use headway_scene::plan::{Plan, StepPath};

/// The stages of a slice, in their order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// Events fire, people and model drivers choose lanes, and each vehicle learns whom it follows.
    Decide,
    /// Sensors draw their errors, and each vehicle shows those behind what they can know of it.
    Sense,
    /// Leaders, guards and sampled controllers decide what to ask for.
    Control,
    /// Limits and loads settle what each engine can deliver.
    Actuate,
    /// Vehicles move. A continuous controller is solved here, with its vehicle.
    Integrate,
    /// Gaps, measures and the log are brought up to date.
    Observe,
}

fn is_measured(clock: Res<Clock>, journal: Res<Journal>) -> bool {
    clock.measures && journal.fault.is_none()
}

fn samples(clock: Res<Clock>) -> bool {
    clock.samples
}

fn glances(clock: Res<Clock>) -> bool {
    clock.glances
}

/// Holds only the systems that `scene` needs on `path`.
pub fn for_plan(plan: &Plan) -> Schedule {
    let mut schedule = Schedule::default();
    schedule.set_executor(SingleThreadedExecutor::new());
    let stages = (
        Stage::Decide,
        Stage::Sense,
        Stage::Control,
        Stage::Actuate,
        Stage::Integrate,
        Stage::Observe,
    );
    schedule.configure_sets(stages.chain_ignore_deferred());
    schedule.add_systems((
        decide::script::fire_events.in_set(Stage::Decide),
        control::leaders::ask.in_set(Stage::Control),
        integrate::virtual_platoon::advance.in_set(Stage::Integrate),
        (observe::measures::take.run_if(is_measured), observe::collisions::note)
            .chain()
            .in_set(Stage::Observe),
        observe::unfinished::report.run_if(observe::unfinished::ends_run).in_set(Stage::Observe),
    ));
    match plan.path {
        StepPath::General => add_general(&mut schedule, plan),
        StepPath::Direct => {
            _ = schedule.add_systems(fast::direct::advance.in_set(Stage::Integrate))
        }
        StepPath::Linear => {
            let linear = fast::linear::advance.run_if(fast::linear::applies);
            let direct = fast::direct::advance.run_if(not(fast::linear::applies));
            schedule.add_systems((linear, direct).in_set(Stage::Integrate));
        }
    }
    schedule
}

fn add_general(schedule: &mut Schedule, plan: &Plan) {
    let moves = (
        integrate::drivers::advance,
        integrate::placed::advance,
        integrate::held::advance,
        integrate::continuous::advance,
    );
    let notes = (observe::gaps::update, observe::limits::note, observe::energy::count);
    schedule.add_systems((
        (sense::sensors::scan, sense::tracks::publish).in_set(Stage::Sense),
        control::overrides::narrow_travel.after(control::leaders::ask).in_set(Stage::Control),
        actuate::settle_powertrains.in_set(Stage::Actuate),
        moves.chain().before(integrate::virtual_platoon::advance).in_set(Stage::Integrate),
        notes.chain().before(observe::measures::take).in_set(Stage::Observe),
    ));
    if plan.on_road() {
        add_road(schedule, plan);
    }
    if !plan.radar.is_perfect() {
        let late = |plan: Res<Setup>| plan.radar.latency > 0.0;
        let radar = (sense::radar::recall.run_if(late), sense::radar::aim).chain();
        schedule.add_systems(radar.after(sense::tracks::publish).in_set(Stage::Sense));
    }
    if plan.recorded.is_some() {
        let place = decide::recorded::place
            .after(decide::script::fire_events)
            .after(decide::neighbours::find);
        schedule.add_systems(place.in_set(Stage::Decide));
    }
    if plan.needs_brake_hold() {
        schedule.add_systems(
            control::brake_hold::set_ceilings.before(control::leaders::ask).in_set(Stage::Control),
        );
    }
    if !plan.detectors.at.is_empty() {
        schedule.add_systems(observe::detectors::watch.in_set(Stage::Observe));
    }
    let automated_flows = plan.has_automated_flows();
    if automated_flows {
        let form = decide::flows::form_platoons.run_if(glances).after(decide::neighbours::find);
        schedule.add_systems(form.in_set(Stage::Decide));
    }
    if plan.guard || automated_flows {
        schedule.add_systems((
            control::guard::set_ceilings.before(control::leaders::ask).in_set(Stage::Control),
            control::guard::remember_commands.before(observe::limits::note).in_set(Stage::Observe),
        ));
    }
    if plan.control_rate.is_some() || plan.has_own_vehicles() {
        schedule.add_systems(
            control::sampled::step.after(control::overrides::narrow_travel).in_set(Stage::Control),
        );
    }
    if plan.control_rate.is_none()
        && (automated_flows || plan.vehicles.iter().any(|setup| setup.has_inner_loop()))
    {
        schedule
            .add_systems(control::inner::step.after(control::leaders::ask).in_set(Stage::Control));
    }
}

/// Lanes, other traffic, and contact.
fn add_road(schedule: &mut Schedule, plan: &Plan) {
    use decide::{
        carriageway, cut_ins, flows, lane_change, manoeuvres, merging, mobil, obstacles,
        overtaking, traffic,
    };
    let mut choices = vec![(cut_ins::summon, carriageway::enrol, lane_change::turn_back).chain()];
    choices.extend(plan.road.is_finite().then(|| merging::merge.into_configs()));
    choices.push((manoeuvres::proceed, cut_ins::act, obstacles::claim).chain());
    choices.extend(plan.overtake.then(|| overtaking::consider.into_configs()));
    choices.extend(plan.has_traffic().then(|| mobil::choose.run_if(glances)));
    choices.push(obstacles::act.into_configs());
    choices.extend((plan.traffic.density > 0.0).then(|| traffic::recycle.run_if(glances)));
    choices.extend((!plan.flows.is_empty()).then(|| flows::exchange.run_if(glances)));
    choices.push(
        (carriageway::enrol, decide::neighbours::find, integrate::contact::find_pairs).chain(),
    );
    let choices = choices
        .into_iter()
        .reduce(|earlier, later| (earlier, later).chain())
        .expect("there are several");
    let decisions = (decide::seat::drive, decide::survey::take, choices.run_if(is_fresh)).chain();
    let after_moving = (integrate::lanes::glide, integrate::contact::resolve).chain();
    schedule.add_systems((
        decisions.after(decide::script::fire_events).in_set(Stage::Decide),
        control::drivers::decide
            .run_if(glances)
            .after(control::leaders::ask)
            .in_set(Stage::Control),
        after_moving.after(integrate::virtual_platoon::advance).in_set(Stage::Integrate),
        observe::measures::note_spells.after(observe::gaps::update).in_set(Stage::Observe),
    ));
    if plan.has_limits_or_ends() {
        let looks = (
            control::road_ahead::look::<Without<Driver>>.run_if(samples),
            control::road_ahead::look::<With<Driver>>.run_if(glances),
        );
        schedule.add_systems(looks.before(control::leaders::ask).in_set(Stage::Control));
    }
}
