//! Controllers of the user's own.

use super::*;
use headway_model::control::own::{Controller, Seen};
use headway_output::folder::{self, RunFolder};
use headway_output::playback::{Player, Replay};
use headway_scene::controller::ControllerKind;
use std::sync::{Arc, Mutex};

/// `Acc`, written again from its formula.
#[derive(Clone)]
struct AccAgain {
    declares: bool,
}

impl Controller for AccAgain {
    fn step(&mut self, seen: &Seen, _dt: f64) -> f64 {
        (seen.ahead_speed - seen.speed + 0.1 * (seen.gap - seen.standstill - 1.2 * seen.speed))
            / 1.2
    }

    fn steady_gap(&self, speed: f64, standstill: f64, _radio: bool) -> Option<f64> {
        self.declares.then_some(standstill + 1.2 * speed)
    }
}

/// Keeps all that it sees, and drives as [`AccAgain`] does.
#[derive(Clone, Default)]
struct Witness(Arc<Mutex<Vec<Seen>>>);

impl Controller for Witness {
    fn step(&mut self, seen: &Seen, dt: f64) -> f64 {
        self.0.lock().unwrap().push(seen.clone());
        AccAgain { declares: false }.step(seen, dt)
    }

    fn hears(&self) -> usize {
        3
    }
}

fn witnessed(text: &str, vehicle: usize) -> (Record, Vec<Seen>) {
    let witness = Witness::default();
    let record = Record::of(&scene(text).with_controller(vehicle, witness.clone()).unwrap());
    (record, witness.0.lock().unwrap().clone())
}

/// A step of its own for each sample.
#[derive(Clone, Default)]
struct Ramp(f64);

impl Controller for Ramp {
    fn step(&mut self, _seen: &Seen, dt: f64) -> f64 {
        self.0 += 0.1 * dt;
        self.0
    }
}

#[test]
fn a_copy_of_acc_drives_as_acc_does_in_any_world() {
    for seed in 0..24 {
        let mut dice = Dice::new(seed);
        let declares = seed % 2 == 0;
        let cut_in = if declares { "events: [(time: 15, action: CutIn(vehicle: 2))]," } else { "" };
        let road = format!("physics: Realistic, guard: true, start: Safe, {cut_in}");
        let world = dice.pick(&["", "physics: Road, noise: (gap: 0.2),", &road, &road]);
        let radio =
            dice.pick(&["", "radio: (rate: 10, loss: 0.6),", "radar: (range: 60, latency: 0.1),"]);
        let built_in = scene(&format!(
            "(seed: {seed}, duration: 30, dt: 0.05, controller: Acc, control_rate: {}, {world} \
             {radio} drive: {},
              vehicles: [(), (preset: Truck), (dead_time: 0.13), ()])",
            dice.pick(&[10, 30, 50]),
            dice.drive()
        ));
        let own = (1..4).fold(built_in.clone(), |scene, number| {
            scene.with_controller(number, AccAgain { declares }).unwrap()
        });
        let [theirs, ours] = [built_in, own].map(|scene| Record::of(&scene));
        for (a, b) in theirs
            .ticks
            .iter()
            .flat_map(|tick| &tick.1)
            .zip(ours.ticks.iter().flat_map(|tick| &tick.1))
        {
            assert!(
                (a.position - b.position).abs() < 1e-6,
                "seed {seed}: {} against {}",
                a.position,
                b.position
            );
        }
    }
}

#[test]
fn a_leader_with_state_moves_as_its_commands_say_and_rewinds_with_that_state() {
    let scene = scene("(duration: 10, controller: Robust, vehicles: [(tau: 0.5), ()])")
        .with_controller(0, Ramp::default())
        .unwrap();
    let mut simulation = Simulation::new(&scene);
    (0..400).for_each(|_| simulation.tick().unwrap());
    let snapshot = simulation.snapshot();
    for _ in 0..2 {
        (0..600).for_each(|_| simulation.tick().unwrap());
        // The staircase is a ramp that is half a period early, and the engine makes it τ late.
        assert_near(simulation.vehicles()[0].accel, 0.1 * (10.0 + 0.01 - 0.5), 1e-5);
        assert!(simulation.vehicles()[1].spacing_error.unwrap().abs() < 0.5);
        simulation.restore(&snapshot);
    }
}

#[test]
fn messages_are_what_each_member_ahead_did_as_long_ago_as_they_say() {
    for (radio, ages) in [
        ("", 0.0..=0.0),
        ("delay: 0.1", 0.1..=0.1),
        ("rate: 10, delay: 0.04, loss: 0.3", 0.04..=0.54),
    ] {
        let text = format!(
            "(duration: 12, radio: ({radio}), drive: Sine(amplitude: 1, frequency: 0.2), \
             controller: Ploeg, vehicles: [(count: 5)])"
        );
        let (record, all) = witnessed(&text, 4);
        assert!(all.iter().filter(|seen| seen.heard.len() == 3).count() > 550);
        for (seen, message) in
            all.iter().flat_map(|seen| seen.heard.iter().map(move |message| (seen, message)))
        {
            assert!((ages.start() - 1e-9..ages.end() + 1e-9).contains(&message.age), "{message:?}");
            assert_eq!(message.vehicle + message.places_ahead, 4);
            let (then, own) =
                (&record.at(seen.time - message.age)[message.vehicle], &record.at(seen.time)[4]);
            assert_near(message.speed, then.speed, 1e-9);
            assert_near(message.accel, then.accel, 1e-9);
            assert_near(
                message.distance,
                then.position + then.speed * message.age - own.position - own.length,
                1e-6,
            );
        }
    }
}

#[test]
fn nothing_is_heard_that_has_not_come() {
    let (_, all) =
        witnessed("(duration: 3, radio: (rate: 10, loss: 1), vehicles: [(count: 3)])", 2);
    assert!(all.iter().all(|seen| seen.heard.is_empty()) && all.last().unwrap().radio.is_none());
}

#[test]
fn one_that_declares_no_gap_is_shown_the_true_one() {
    let text = "(duration: 50, dt: 0.02, physics: Road, controller: Robust, drive: Steps([(2, \
                2.5), (6, 0)]), vehicles: [(), (preset: Truck)],
        events: [(time: 25, action: CutIn(vehicle: 1)), (time: 10, action: RadioOutage(duration: \
                5))])";
    let (record, all) = witnessed(text, 1);
    assert!(all.iter().any(|seen| seen.at_upper_limit) && all.last().unwrap().ahead == Some(2));
    for seen in &all {
        let cars = record.at(seen.time);
        assert_near(
            seen.gap,
            cars[seen.ahead.unwrap()].position - cars[1].position - cars[1].length,
            1e-9,
        );
    }
}

#[test]
fn the_guard_keeps_a_reckless_one_off_the_vehicle_ahead() {
    let collisions = [false, true].map(|guard| {
        let text = format!(
            "(duration: 40, physics: Realistic, guard: {guard}, start: Safe, controller: Robust, \
             vehicles: [(), ()], events: [(time: 20, action: Brake())])"
        );
        finish(&scene(&text).with_controller(1, Ramp(2.0)).unwrap()).summary().vehicles[1]
            .collisions
    });
    assert_eq!(collisions, [1, 0]);
}

#[test]
fn a_command_that_is_no_number_names_its_vehicle_and_time() {
    let scene = scene("(vehicles: [(count: 3)])").with_controller(2, Ramp(f64::NAN)).unwrap();
    let error = Simulation::new(&scene).tick().unwrap_err().to_string();
    assert!(error.contains("vehicle 2 returned NaN at 0 s"), "{error}");
}

#[test]
fn its_stored_run_plays_from_the_log_beside_a_built_in_controller_and_is_never_simulated_as_its_own()
 {
    let out = tempfile::tempdir().unwrap();
    let own = scene("(duration: 5, compare: [Ploeg, Mrac, Robust], vehicles: [(count: 3)])")
        .with_controller(1, Ramp::default())
        .unwrap();
    folder::run(
        &own,
        Some(RunFolder::create(out.path(), &own, 0.1, false).unwrap()),
        headway_output::folder::Heed::Progress,
        |_| {},
    )
    .unwrap();
    let stored = Scene::load(out.path()).unwrap();
    assert!(Simulation::new(&stored).tick().unwrap_err().to_string().contains("outside Headway"));
    let replay = Replay::of(out.path(), &stored).unwrap().unwrap();
    let beside = replay.scene.changed(|file| file.compare = vec![ControllerKind::Robust]).unwrap();
    let mut player = Player::new(&beside, Some(replay)).unwrap();
    player.seek(5.0);
    player.advance(0.0, std::time::Duration::MAX);
    let titles: Vec<String> =
        player.runs.iter().map(|run| run.scene().controller_title()).collect();
    assert_eq!((titles, player.notice()), (vec!["Ramp".into(), "Robust (damper)".into()], None));
    assert_eq!(
        player.runs.iter().map(|run| run.verdict.certified).collect::<Vec<bool>>(),
        [false, true]
    );
    assert_near(player.runs[0].vehicles(5.0)[1].speed, finish(&own).vehicles()[1].speed, 1e-12);
    assert_near(player.runs[1].vehicles(5.0)[1].speed, 20.0, 1e-9);
}
