//! Whole scenes, drawn at random, and held at every tick to what traffic can never do.

mod draw;
mod rules;

use super::*;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Runs `scene` under the rules, and returns its log.
pub fn check(scene: &Scene) -> Result<Vec<Entry>, String> {
    let mut simulation = Simulation::new(scene);
    let mut rules = rules::Rules::new(scene, simulation.vehicles());
    let (middle, mut snapshot) = (scene.ticks() * 2 / 3 + 1, None);
    while !simulation.is_finished() {
        simulation.tick().map_err(|error| error.to_string())?;
        let (time, entries) = (simulation.time(), simulation.take_events());
        let joins: Vec<Entry> =
            entries.iter().filter(|entry| entry.event == EventKind::Join).cloned().collect();
        let verdict = rules.tick(time, simulation.vehicles(), entries);
        verdict
            .and_then(|()| joins.iter().try_for_each(|entry| rules.joined(entry)))
            .map_err(|why| format!("at {time:.2} s, {why}"))?;
        if simulation.ticks_done() == middle {
            snapshot = Some((simulation.snapshot(), rules.log.len()));
        }
    }
    rules.every_event_is_accounted_for()?;
    // Debug text tells apart even 0 and −0.
    let ending =
        |simulation: &Simulation| format!("{:?}{:?}", simulation.vehicles(), simulation.summary());
    let (first, mut again) = (ending(&simulation), finish(scene));
    let (snapshot, logged) = snapshot.unwrap();
    simulation.restore(&snapshot);
    while !simulation.is_finished() {
        simulation.tick().unwrap();
    }
    if ending(&again) != first || again.take_events() != rules.log {
        Err("a rerun differs".into())
    } else if ending(&simulation) != first || simulation.take_events() != rules.log[logged..] {
        Err("a rewind differs".into())
    } else {
        Ok(rules.log)
    }
}

/// Returns how often each kind of event was logged.
fn check_all(seeds: std::ops::Range<u64>) -> BTreeMap<String, usize> {
    let outcome = |seed: u64| {
        let (scene, text) = draw::scene(seed);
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
    let counts = check_all(0..150);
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

/// A person's car that changes lane from the shoulder, and one that is wedged where its lane ends.
#[test]
fn rare_scenes_never_do_the_impossible() {
    for seed in [1057, 6367, 8278, 9598] {
        assert!(!check_all(seed..seed + 1).is_empty());
    }
}

#[test]
#[ignore = "takes about half an hour of processor time; HEADWAY_SEEDS=FROM..TO picks others"]
fn ten_thousand_drawn_scenes_never_do_the_impossible() {
    let seeds = std::env::var("HEADWAY_SEEDS").unwrap_or("0..10000".into());
    let (from, to) = seeds.split_once("..").unwrap();
    check_all(from.parse().unwrap()..to.parse().unwrap());
}
