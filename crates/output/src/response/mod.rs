//! The string gain of a scene's controllers, measured on runs in which the leader's speed swings.

mod report;
mod swing;

use crate::sweep::crew::Crew;
use headway_base::error::{Error, Result};
use headway_files::threads::on_threads;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::check::Fields;
use headway_scene::controller::ControllerKind;
use headway_scene::events::Event;
use headway_scene::file::DriveSpec;
use rayon::prelude::*;
pub use report::Response;
use std::f64::consts::TAU;
pub use swing::Swings;

/// How far the leader's speed is asked to swing each way unless that is given, m/s.
pub const USUAL_AMPLITUDE: f64 = 0.25;
/// The lowest and highest frequency in Hz, and how many there are, unless those are given.
pub const USUAL_SPAN: (f64, f64, usize) = (0.01, 1.0, 21);
const MOST_FREQUENCIES: usize = 1000;
/// A period holds at least so many ticks.
const TICKS_PER_PERIOD: f64 = 10.0;

/// `count` frequencies whose logarithms are evenly spaced, rounded to four digits.
pub fn spaced((low, high, count): (f64, f64, usize)) -> Vec<f64> {
    let at = |step: usize| low * libm::pow(high / low, step as f64 / (count.max(2) - 1) as f64);
    (0..count).filter_map(|step| format!("{:.3e}", at(step)).parse().ok()).collect()
}

/// Whether it changes a vehicle for good, and so belongs to what is measured.
fn is_kept(event: &Event) -> bool {
    matches!(event.action, Action::Fault { duration: None, .. } | Action::Engine { .. })
        && event.within.is_none()
        && event.until.is_none()
}

/// The scene's first platoon alone on its road, and what has been left out for that.
fn alone(scene: &Scene) -> Result<(Scene, Vec<String>)> {
    let (file, members) = (&scene.file, scene.platoons[0].members.len());
    let is_replayed = |kind| scene.vehicles[..members].iter().any(|own| own.controller == kind);
    let objections = [
        (scene.origin.is_some(), "scenario", "its actors follow a script; give a platoon's scene"),
        (!scene.is_led(0), "road", "on a ring, or with `follows`, there is no leader to swing"),
        (scene.road.is_finite(), "road", "the runs are long, and need a road with no end"),
        (members < 2, "vehicles", "a gain needs a leader and at least one follower"),
        (
            is_replayed(ControllerKind::Recorded),
            "controller",
            "a `Recorded` vehicle responds to nothing",
        ),
        (scene.inputs.is_some(), "inputs", "a replayed drive responds to nothing"),
    ];
    if let Some((_, field, why)) = objections.into_iter().find(|objection| objection.0) {
        return Err(Error::field(field, why));
    }
    let road = &scene.road;
    let notes = [
        (
            !file.events.iter().all(is_kept),
            "Left out: the scene's events, but for a `Fault` with no end or an `Engine`.",
        ),
        (
            file.events.iter().any(is_kept),
            "Each lasting `Fault` and each `Engine` is in force from the start.",
        ),
        (
            !file.radio.outages.is_empty(),
            "Left out: the radio's outages. `loss: 1` measures it with no radio.",
        ),
        (!file.platoons.is_empty(), "Left out: the further platoons."),
        (file.has_traffic(), "Left out: the traffic."),
        (
            !road.grade.is_empty() || road.has_limits() || !file.road.grip.is_empty(),
            "The road has a grade, a limit or a grip. Where those change along it, each gain is of the stretch on which its run settled.",
        ),
    ];
    let speed = scene.first_speed();
    let bare = scene.changed(|file| {
        let kept = file.events.iter().filter(|event| is_kept(event));
        file.events = kept.map(|event| Event::at(0.0, event.action.clone())).collect();
        file.radio.outages.clear();
        file.platoons.clear();
        file.flows.clear();
        file.stimuli.clear();
        file.storyboard.clear();
        file.traffic.density = 0.0;
        (file.detectors, file.opening) = Default::default();
        (file.speed, file.drive) = (Some(speed), DriveSpec::Steps(Vec::new()));
    })?;
    Ok((bare, notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect()))
}

fn swung(bare: &Scene, amplitude: f64, frequency: f64) -> Result<(Scene, swing::Windows)> {
    let windows = swing::Windows::of(bare, frequency);
    let scene = bare.changed(|file| {
        // The drive's integral swings between 0 and twice the amplitude.
        file.speed = Some(bare.first_speed() - amplitude);
        file.drive = DriveSpec::Sine { amplitude: amplitude * TAU * frequency, frequency };
        file.duration = Some(windows.duration());
    })?;
    Ok((scene, windows))
}

/// The run on which the gains at one frequency are measured.
pub fn scene_at(scene: &Scene, amplitude: f64, frequency: f64) -> Result<Scene> {
    Ok(swung(&alone(scene)?.0, amplitude, frequency)?.0)
}

/// Is given the scene of a run, and calls its second argument with that or with one that has other
/// controllers.
pub type Fit<'a> = &'a (dyn Fn(&Scene, &dyn Fn(&Scene) -> Result<Swings>) -> Result<Swings> + Sync);

/// Makes a run at each frequency. `progress` is told of each that has ended.
pub fn measure(
    scene: &Scene,
    (amplitude, frequencies): (f64, &[f64]),
    crew: Crew,
    fit: Fit,
    progress: &(dyn Fn(f64, &Swings) + Sync),
) -> Result<Response> {
    let (bare, notes) = alone(scene)?;
    let (top, speed) = (Fields::top(), bare.first_speed());
    top.within("amplitude", amplitude, 1e-6, 50.0)?;
    top.require(
        "amplitude",
        amplitude <= speed,
        format_args!("a swing of {amplitude} m/s about the scene's {speed} m/s would go below 0"),
    )?;
    top.require(
        "frequencies",
        (1..=MOST_FREQUENCIES).contains(&frequencies.len()),
        format_args!("give from 1 to {MOST_FREQUENCIES}"),
    )?;
    for frequency in frequencies {
        top.within("frequencies", *frequency, 0.001, 50.0)?;
        top.require(
            "frequencies",
            frequency * bare.dt * TICKS_PER_PERIOD <= 1.0 + 1e-9,
            format_args!(
                "{frequency} Hz needs a `dt` of {} s or less",
                1.0 / (frequency * TICKS_PER_PERIOD)
            ),
        )?;
        top.require(
            "amplitude",
            amplitude * TAU * frequency <= 100.0,
            format_args!("at {frequency} Hz this asks for more than 100 m/s²"),
        )?;
    }
    let run = |&frequency: &f64| {
        let (swung, windows) = swung(&bare, amplitude, frequency)?;
        let swings = fit(&swung, &|scene| swing::measure(scene, windows, crew))?;
        progress(frequency, &swings);
        Ok(swings)
    };
    let swings: Vec<Swings> = on_threads(crew.jobs, || {
        frequencies.par_iter().with_max_len(1).map(run).collect::<Result<_>>()
    })?;
    let title = scene.title().map_or(String::new(), |title| title + ", ");
    let subject = title + &swings[0].controllers;
    Ok(Response::new(subject, (speed, amplitude), frequencies, &swings, notes))
}
