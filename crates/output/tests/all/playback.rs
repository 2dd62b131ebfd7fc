//! What the window shows is the headless run, however it is played.

use super::*;
use headway_model::manual_control::Controls;
use headway_output::history::{CHANNELS, History};
use headway_output::playback::{Foresight, Player};
use headway_scene::action::Action;
use headway_scene::events::Event;
use std::time::Duration;

fn shown(player: &mut Player) -> Vec<VehicleState> {
    while !player.caught_up() {
        player.advance(0.0, Duration::from_micros(200));
    }
    player.runs[0].vehicles(player.time)
}

#[test]
fn any_frame_rate_and_speed_give_the_headless_run() {
    let scene = Scene::load("radio_blackout").unwrap();
    let (record, mut dice) = (Record::of(&scene), Dice::new(3));
    for (speed, longest_frame) in [(1.0, 0.02), (0.5, 0.3), (20.0, 0.1)] {
        let mut player = Player::new(&scene, None).unwrap();
        player.speed = speed;
        while !player.at_end() {
            player.play(dice.between(0.0, longest_frame), Duration::MAX);
            if dice.between(0.0, 1.0) < 0.05 {
                player.step(0);
                assert_eq!(shown(&mut player), record.at(player.time));
                player.playing = true;
            }
        }
        assert_eq!(shown(&mut player), record.last());
    }
}

#[test]
fn seeking_gives_the_same_state_as_playing_straight_through() {
    let scene = Scene::load("busy_highway")
        .unwrap()
        .changed(|file| (file.duration, file.dt) = (Some(130.0), 0.05))
        .unwrap();
    let (record, mut player, mut dice) =
        (Record::of(&scene), Player::new(&scene, None).unwrap(), Dice::new(4));
    for time in (0..40).map(|_| dice.between(0.0, 130.0)).chain([0.0, 130.0, 0.05]) {
        player.seek(time);
        player.step(0);
        assert_eq!(shown(&mut player), record.at(player.time), "at {time}");
    }
}

#[test]
fn a_live_event_gives_the_run_of_a_scene_that_had_it_all_along() {
    let scene = Scene::load("cut_in").unwrap();
    let mut player = Player::new(&scene, None).unwrap();
    await_logbook(&player);
    // It is paused while another thread is on its way to the next frame.
    player.play(12.345, Duration::MAX);
    player.playing = false;
    assert_near(player.runs[0].latest_time(), 12.35, 1e-9);
    let brake = Action::Brake { vehicle: Default::default(), decel: None, duration: Some(2.0) };
    let event = Event::at(player.runs[0].latest_time(), brake);
    let amended = scene.changed(|file| file.events.push(event)).unwrap();
    player.change_scene(&amended).unwrap();
    await_logbook(&player);
    let (record, fresh) = (Record::of(&amended), Player::new(&amended, None).unwrap());
    for time in [13.0, 60.0, 5.0, 14.0] {
        player.seek(time);
        assert_eq!(shown(&mut player), record.at(time));
    }
    await_logbook(&fresh);
    let [live, fresh] = [&player, &fresh].map(|player| {
        let logbook = player.runs[0].logbook();
        (logbook.events.clone(), logbook.history.lines(1, 1, &(0.0..80.0), 10_000))
    });
    assert_eq!(live, fresh);
}

#[test]
fn decimation_keeps_a_peak_of_one_tick_in_an_hour() {
    let mut history = History::new(3600.0, 1, 0.01);
    (0..360_000).for_each(|tick| {
        history.add(
            f64::from(tick) * 0.01,
            0,
            [Some(if tick == 123_457 { -9.0 } else { f64::from(tick % 2) }); CHANNELS.len()],
        )
    });
    let lines = history.lines(0, 0, &(0.0..3600.0), 200);
    assert!(
        lines.len() == 1 && lines[0].len() <= 202 && lines[0].is_sorted_by_key(|point| point[0])
    );
    assert_near(lines[0].iter().find(|point| point[1] == -9.0).unwrap()[0], 1234.57, 1e-3);
}

#[test]
fn the_story_tells_the_truth() {
    let runs: Vec<Summary> = Scene::load("story")
        .unwrap()
        .variants()
        .unwrap()
        .iter()
        .map(|scene| finish(scene).summary())
        .collect();
    assert!(runs[0].collisions > 0 && runs[1].max_tracking_error.unwrap() > 2.0);
    assert!(runs[2].collisions == 0 && runs[2].max_tracking_error.unwrap() < 0.5);
    let mut barrier = finish(&Scene::load("story").unwrap());
    assert!(barrier.take_events().iter().all(|entry| entry.event != EventKind::BarrierReached));
}

#[test]
fn a_history_of_any_length_of_string_holds_both_ends_an_even_spread_and_whatever_is_asked_for() {
    for count in [1, 9, 257, 512, 513, 4097, 30_000] {
        let wanted = count * 2 / 3;
        let mut history = History::new(10.0, count, 0.1).keeping(&[wanted]);
        (0..count)
            .for_each(|vehicle| history.add(0.0, vehicle, [Some(vehicle as f64); CHANNELS.len()]));
        let held: Vec<usize> = history.vehicles().collect();
        assert!(held.len() >= count.min(257) && held.len() <= 514, "{count}");
        for vehicle in [0, wanted, count - 1] {
            assert_eq!(
                history.lines(vehicle, 1, &(0.0..1.0), 10),
                [[[0.0, vehicle as f64]]],
                "{count}"
            );
        }
        let lines = headway_output::history::spread(&held, 8);
        assert_eq!((lines[0], lines[lines.len() - 1], lines.len()), (0, count - 1, count.min(8)));
        assert!(
            lines.windows(2).all(|pair| pair[1] > pair[0] && pair[1] - pair[0] <= count / 6 + 1),
            "{lines:?}"
        );
    }
}

#[test]
fn with_no_threads_the_future_is_learnt_between_frames_and_is_the_same() {
    let scene = Scene::load("cut_in").unwrap().changed(|file| file.dt = 0.05).unwrap();
    let mut dice = Dice::new(5);
    let mut player = Player::with(&scene, None, Foresight::InTurns).unwrap();
    assert!(!player.runs[0].is_known());
    for _ in 0..4 {
        player.seek(dice.between(1.0, 40.0));
        player.step(0);
        shown(&mut player);
        let brake = Action::Brake { vehicle: Default::default(), decel: None, duration: Some(0.5) };
        let event = Event::at(player.runs[0].latest_time(), brake);
        player
            .change_scene(&player.scene.changed(|file| file.events.push(event)).unwrap())
            .unwrap();
        while !player.runs[0].is_known() {
            player.play(0.02, Duration::MAX);
        }
        let whole = headway_testkit::finish(&player.scene).summary();
        assert_eq!(player.runs[0].logbook().summary, Some(whole));
    }
}

#[test]
fn a_drive_is_known_only_as_far_as_it_has_come_and_replays_as_it_went() {
    let (scene, inputs) = Scene::load("following").unwrap().with_live_driver().unwrap();
    let (mut player, mut dice) =
        (Player::with(&scene, None, Foresight::Blind).unwrap(), Dice::new(6));
    let (mut tick, mut seen) = (0, Vec::new());
    for _ in 0..60 {
        let (throttle, steering) = (dice.between(0.0, 1.0), dice.between(-3.0, 3.0));
        inputs.push(tick, Controls { throttle, steering, ..Controls::default() });
        tick += dice.between(1.0, 30.0) as u64;
        player.driven = Some(scene.time_at(tick));
        player.seek(f64::MAX);
        seen.push((player.time, shown(&mut player)));
        assert_eq!(player.runs[0].logbook().tick, tick);
    }
    let record = Record::of(&scene);
    for (time, cars) in seen.into_iter().rev() {
        player.seek(time);
        assert_eq!(record.at(time), cars);
        assert_eq!(shown(&mut player), cars);
    }
}

fn await_logbook(player: &Player) {
    while !player.runs[0].is_known() {
        std::thread::yield_now();
    }
}

#[test]
fn a_steady_cruise_is_not_coloured_as_a_jam() {
    let player = Player::new(
        &Scene::parse("(speed: 18, duration: 2, vehicles: [(count: 2)])").unwrap(),
        None,
    )
    .unwrap();
    await_logbook(&player);
    assert_eq!(player.speeds(), 17.0..19.0);
}
