//! A run has the same bits however it is worked out: on any processor, and any number of ticks at a
//! time.

use super::{SCRIPTED, draw};
use headway_model::simd::limit_lanes;
use headway_scene::Scene;
use headway_simulation::Simulation;
use headway_testkit::{Dice, scene, seeds};
use rayon::prelude::*;

/// The first `ticks`, at most `stride` at a time, in every digit.
fn outcome(scene: &Scene, ticks: u64, stride: u64, lanes: usize) -> String {
    limit_lanes(lanes);
    let (mut run, mut trips, mut readings) = (Simulation::new(scene), Vec::new(), Vec::new());
    while !run.is_finished() && run.ticks_done() < ticks {
        run.advance(stride.min(ticks - run.ticks_done())).unwrap();
        trips.extend_from_slice(run.ended_trips());
        readings.extend_from_slice(run.readings());
    }
    limit_lanes(usize::MAX);
    format!("{:?}", (run.vehicles(), run.summary(), run.take_events(), trips, readings))
}

fn assert_alike(scene: &Scene, ticks: u64, text: &str) {
    let plainest = outcome(scene, ticks, 1, 1);
    for (stride, lanes) in [(7, 4), (u64::MAX, 8)] {
        assert!(outcome(scene, ticks, stride, lanes) == plainest, "{stride}, {lanes}: {text}");
    }
}

/// A guarded string of unlike vehicles, whose leader brakes.
fn string(dice: &mut Dice, more: &str) -> String {
    let mut entry = || {
        let (count, preset) = (dice.between(1.0, 14.0) as u32, dice.pick(&["Car", "Van", "Truck"]));
        let other = dice.pick(&["", "", "controller: Observer", "promises: false", "guard: false"]);
        format!("(count: {count}, preset: {preset}, {other}),")
    };
    let vehicles: String = (0..6).map(|_| entry()).collect();
    format!(
        "(physics: Realistic, controller: Robust, guard: true, speed: {}, {} {} {} {more}
          radio: (rate: 10, delay: {}, loss: 0.2), drive: Steps([(1, 1), (3, {})]),
          duration: 8, vehicles: [(), {vehicles}])",
        dice.between(3.0, 28.0),
        dice.pick(&["", "promises: (),"]),
        dice.pick(&["", "start: Safe,"]),
        dice.pick(&["", "radar: (range: 90, latency: 0.1),"]),
        dice.pick(&[0.0, 0.05]),
        dice.between(-8.0, 0.0),
    )
}

#[test]
fn neither_the_width_nor_the_stride_changes_a_bit() {
    seeds(0..24).into_par_iter().for_each(|seed| {
        let promises = if seed % 3 == 0 { "promises: (), " } else { "" };
        let (drawn, text) = draw::scene_with(promises, seed, SCRIPTED * (seed % 2) as usize);
        assert_alike(&drawn, 2500, &text);
        let mut dice = Dice::new(seed);
        let road = dice
            .pick(&["", "road: (grade: [(0, 0.05), (90, -0.05)], grip: [(60, 0.3), (90, 0.9)]),"]);
        let text = string(&mut dice, road);
        assert_alike(&scene(&text), u64::MAX, &text);
    });
}

/// A single string goes through a whole slice a few cars at a time. With a second platoon on the
/// road, however far away, all cars wait for each other between its stages.
#[test]
fn a_string_moves_alike_whether_or_not_its_cars_wait_for_each_other() {
    for seed in seeds(0..6) {
        let far = "platoons: [(lane: 2, position: 9000, vehicles: [()])],";
        let [alone, beside] = ["", far].map(|more| {
            let text = string(&mut Dice::new(seed), &format!("road: (lanes: 3), {more}"));
            let mut run = Simulation::new(&scene(&text));
            run.advance(290).unwrap();
            run.vehicles()
        });
        assert_eq!(alone, beside[..alone.len()], "seed {seed}");
    }
}
