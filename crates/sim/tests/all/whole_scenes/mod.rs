//! Whole scenes, drawn at random, and held at every tick to what traffic can never do.

mod alike;
mod draw;
mod networks;
mod script;

use headway_scene::Scene;
use headway_testkit::rules::check;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// How many events of any kind a scripted scene gets.
const SCRIPTED: usize = 10;

/// Returns how often each kind of event was logged.
fn check_all(seeds: std::ops::Range<u64>, scripted: usize) -> BTreeMap<String, usize> {
    check_drawn(seeds, |seed| draw::scene(seed, scripted))
}

fn check_drawn(
    seeds: std::ops::Range<u64>,
    draw: impl Fn(u64) -> (Scene, String) + Sync,
) -> BTreeMap<String, usize> {
    let outcome = |seed: u64| {
        let (scene, text) = draw(seed);
        check(&scene).map_err(|why| format!("seed {seed}: {why}\n{text}"))
    };
    let outcomes: Vec<_> = seeds.into_par_iter().map(outcome).collect();
    let failures: Vec<&str> =
        outcomes.iter().filter_map(|outcome| outcome.as_ref().err().map(String::as_str)).collect();
    let mut counts = BTreeMap::new();
    outcomes
        .iter()
        .flatten()
        .flatten()
        .for_each(|entry| *counts.entry(entry.event.to_string()).or_default() += 1);
    println!("{counts:?}");
    assert!(
        failures.is_empty(),
        "{} scenes break a rule:\n{}",
        failures.len(),
        failures.join("\n")
    );
    counts
}

#[test]
fn drawn_scenes_never_do_the_impossible() {
    let counts = check_all(0..150, 0);
    for event in [
        "cut_in",
        "cut_out",
        "leave",
        "join",
        "lane_change",
        "overtake",
        "obstacle",
        "event_skipped",
        "struck",
    ] {
        assert!(counts.contains_key(event), "no scene had a {event}");
    }
}

#[test]
fn any_action_on_any_actor_under_any_condition_keeps_the_rules() {
    let counts = check_all(0..150, SCRIPTED);
    let actions = "spawn remove reach_speed reach_lane hold_offset hold_distance follow_path \
                   release lights accelerate takeover_request automation_failure end";
    for event in actions.split(' ') {
        assert!(counts.contains_key(event), "no scene had a {event}");
    }
}

#[test]
fn platoons_that_make_promises_keep_the_rules() {
    let counts = check_drawn(headway_testkit::seeds(0..100), |seed| {
        draw::scene_with("promises: (), ", seed, if seed % 2 == 0 { 0 } else { SCRIPTED })
    });
    assert!(counts.contains_key("promise_broken") && counts.contains_key("join"));
}

#[test]
fn busy_roads_keep_moving_and_no_one_crashes() {
    let counts = check_drawn(headway_testkit::seeds(0..30), networks::scene);
    assert!(!counts.contains_key("collision") && !counts.contains_key("stuck"));
}

/// A person's car that changes lane from the shoulder, one that is wedged where its lane ends, and
/// a stranger who is wanted where a ramp ends.
#[test]
fn rare_scenes_never_do_the_impossible() {
    for (seed, scripted) in [(1057, 0), (6367, 0), (8278, 0), (9598, 0), (280, SCRIPTED)] {
        assert!(!check_all(seed..seed + 1, scripted).is_empty());
    }
}

#[test]
#[ignore = "takes about an hour of processor time; HEADWAY_SEEDS=FROM..TO picks others"]
fn ten_thousand_drawn_scenes_never_do_the_impossible() {
    for scripted in [SCRIPTED, 0] {
        check_all(headway_testkit::seeds(0..10_000), scripted);
    }
}
