//! Checks a scene's events against its vehicles and its road.

use crate::check::{Fields, MAX_POSITION, MAX_SPEED, MAX_TIME, NEEDS_ROAD};
use crate::checked::Scene;
use crate::controller::ControllerKind;
use crate::events::{Action, Condition};
use crate::fleet::{DRAWABLE, VehicleSpec};
use headway_base::error::Result;
use headway_model::plant::GRAVITY;

const MAX_EVENTS: usize = 10_000;

pub fn check(scene: &Scene) -> Result<()> {
    let events = &scene.file.events;
    Fields::top().require(
        "events",
        events.len() <= MAX_EVENTS,
        format_args!("use at most {MAX_EVENTS} events"),
    )?;
    let (top, last) = (Fields::top(), (scene.vehicles.len() - 1) as f64);
    top.within("seat", scene.file.seat.map(|seat| seat as f64), 0.0, last)?;
    let seated = scene.seat.and_then(|seat| scene.vehicles.get(seat));
    let real = seated.is_none_or(|setup| setup.controller != ControllerKind::Prescribed);
    top.require(
        "seat",
        real,
        "no one can drive a `Prescribed` leader; give it another controller",
    )?;
    top.require(
        "inputs",
        scene.file.inputs.is_none() || scene.seat.is_some(),
        "no vehicle has a driver; set `seat`",
    )?;
    for (i, event) in events.iter().enumerate() {
        let fields = Fields::under(format!("events.{i}"));
        let triggers = usize::from(event.time.is_some()) + usize::from(event.position.is_some());
        let one = triggers == 1 || (triggers == 0 && event.when.is_some());
        fields.require(
            "time",
            one,
            "give either `time` or `position`, or a condition with `when`",
        )?;
        event
            .when
            .iter()
            .try_for_each(|condition| check_condition(*condition, i, &fields, scene))?;
        fields.within("time", event.time, 0.0, MAX_TIME)?;
        fields.within("position", event.position, -MAX_POSITION, MAX_POSITION)?;
        check_action(&event.action, &fields, scene)?;
    }
    Ok(())
}

fn check_condition(
    condition: Condition,
    index: usize,
    fields: &Fields,
    scene: &Scene,
) -> Result<()> {
    let listed = |vehicle: usize| {
        fields.within("when.vehicle", vehicle as f64, 0.0, (scene.vehicles.len() - 1) as f64)
    };
    match condition {
        Condition::Gap { vehicle, below, above }
        | Condition::TimeGap { vehicle, below, above }
        | Condition::TimeToCollision { vehicle, below, above }
        | Condition::Speed { vehicle, below, above } => {
            listed(vehicle)?;
            fields.require("when", below.or(above).is_some(), "give `below`, `above` or both")?;
            fields.within("when.above", above, -1e6, 1e6)?;
            fields.within("when.below", below, above.unwrap_or(-1e6), 1e6)
        }
        Condition::Lane { vehicle, is } => {
            let [lowest, highest] = scene.road.lane_bounds().map(f64::from);
            listed(vehicle).and(fields.within("when.is", f64::from(is), lowest, highest))
        }
        Condition::After { event, delay } => {
            fields.require(
                "when.event",
                event < index,
                "this must be an earlier event of the list, counted from 0",
            )?;
            fields.within("when.delay", delay, 0.0, MAX_TIME)
        }
    }
}

fn check_action(action: &Action, fields: &Fields, scene: &Scene) -> Result<()> {
    let last = (scene.vehicles.len() - 1) as f64;
    fields.within("action.vehicle", action.vehicle() as f64, 0.0, last)?;
    let ideal = matches!(
        action,
        Action::Brake { vehicle: 0, .. } | Action::RadioOutage { .. } | Action::Engine { .. }
    );
    fields.require("action", ideal || scene.on_road(), NEEDS_ROAD)?;
    let sideways = matches!(
        action,
        Action::CutIn { .. }
            | Action::CutOut { .. }
            | Action::Leave { .. }
            | Action::ChangeLane { .. }
    );
    fields.require(
        "action",
        !sideways || scene.road.runs.len() > 1,
        "this needs a second lane; raise road.lanes",
    )?;
    let reorders = sideways || matches!(action, Action::Join { .. });
    fields.require(
        "action",
        !reorders || scene.road.ring().is_none(),
        "on a ring only a person changes lane",
    )?;
    let prescribed = scene.vehicles[action.vehicle()].controller == ControllerKind::Prescribed;
    let needs_engine = matches!(action, Action::Engine { .. } | Action::Join { .. });
    let no_engine = "a `Prescribed` leader has no engine of its own, and cannot follow; give it \
                     another controller";
    fields.require("action.vehicle", !(prescribed && needs_engine), no_engine)?;
    let lasts = |duration: Option<f64>| fields.within("action.duration", duration, 0.0, MAX_TIME);
    match *action {
        Action::Brake { decel, duration, .. } => {
            fields.within("action.decel", decel, 0.01, 100.0).and(lasts(duration))
        }
        Action::Obstacle { ahead, duration, .. } => {
            fields.within("action.ahead", ahead, 0.1, 1e6).and(lasts(duration))
        }
        Action::CutIn { approach, duration, .. } => {
            fields.within("action.approach", approach, 0.0, 20.0).and(lasts(duration))
        }
        Action::RadioOutage { duration, .. } => lasts(Some(duration)),
        Action::Leave { speed, .. } => fields.within("action.speed", speed, 0.0, MAX_SPEED),
        Action::Cruise { speed, .. } => fields.within("action.speed", speed, 0.0, MAX_SPEED),
        Action::Join { vehicle, with, behind } => {
            fields.within("action.with", with as f64, 0.0, last)?;
            fields.within("action.behind", behind.map(|behind| behind as f64), 0.0, last)?;
            fields.require(
                "action.behind",
                behind != Some(vehicle),
                "a vehicle cannot go in behind itself",
            )
        }
        Action::ChangeLane { to, .. } => {
            let [lowest, highest] = scene.road.lane_bounds().map(f64::from);
            fields.within("action.to", f64::from(to), lowest, highest)
        }
        Action::CutOut { .. } | Action::Split { .. } => Ok(()),
        Action::TakeOver { vehicle, .. }
        | Action::Fail { vehicle }
        | Action::HandBack { vehicle }
            if scene.seat != Some(vehicle) || scene.vehicles[vehicle].is_human() =>
        {
            Err(fields.error(
                "action.vehicle",
                "this must be an automated vehicle with the scene's one driver in it; see `seat`",
            ))
        }
        Action::TakeOver { budget, .. } => fields.within("action.budget", budget, 0.0, 600.0),
        Action::Fail { .. } | Action::HandBack { .. } => Ok(()),
        Action::Engine { vehicle, tau, efficiency, max_accel, max_brake, mass } => {
            let weighs = mass.is_none() || scene.vehicles[vehicle].road_load.is_some();
            fields.require(
                "action.mass",
                weighs,
                "this vehicle has no mass to change; give it one",
            )?;
            let mut changed = VehicleSpec {
                tau,
                efficiency,
                max_accel,
                max_brake,
                mass,
                ..VehicleSpec::default()
            };
            for ((name, low, high), &mut value) in DRAWABLE.into_iter().zip(changed.drawable()) {
                fields.within(format_args!("action.{name}"), value, low, high)?;
            }
            fields.within(
                "action.max_brake",
                max_brake,
                GRAVITY * scene.road.grade.steepest().0 + 0.05,
                1e6,
            )
        }
    }
}
