//! A pair outside any world, held to the general path.

use super::*;
use headway_model::control::own::{Controller, Seen};
use headway_simulation::Pair;
use std::sync::{Arc, Mutex};

/// Asks for what it is given, and keeps what it last saw.
#[derive(Clone, Default)]
struct Puppet(Arc<Mutex<(f64, Seen)>>);

impl Controller for Puppet {
    fn step(&mut self, seen: &Seen, _: f64) -> f64 {
        let mut shared = self.0.lock().unwrap();
        shared.1 = seen.clone();
        shared.0
    }
}

const PLAIN: &str = "physics: Realistic, controller: Robust";

#[test]
fn it_gives_the_bits_of_a_simulation_through_stops_and_crashes() {
    let (mut crashes, mut stands) = (0, 0);
    for seed in seeds(0..40) {
        let mut dice = Dice::new(seed);
        let text = format!(
            "({PLAIN}, seed: {seed}, duration: {}, speed: {}, guard: {}, start: {},
              drive: Steps([(1, {}), ({}, 0)]), vehicles: [(), (tau: {}, efficiency: {})],
              events: [(time: {}, action: Brake(decel: {}, duration: {}))])",
            dice.between(15.0, 30.0),
            dice.scale(2.0, 35.0),
            seed % 2 == 0,
            dice.pick(&["Safe", "Safe", "Steady"]),
            dice.between(-2.0, 1.5),
            dice.between(2.0, 9.0),
            dice.between(0.1, 0.9),
            dice.between(0.6, 1.3),
            dice.between(0.0, 12.0),
            dice.between(1.0, 10.0),
            dice.between(0.5, 5.0),
        );
        let puppet = Puppet::default();
        let scene = scene(&text).with_controller(1, puppet.clone()).unwrap();
        let (mut pair, mut general) = (Pair::new(&scene).unwrap(), Simulation::new(&scene));
        let mean = dice.between(-2.0, 2.0);
        while !general.is_finished() && !pair.has_crashed {
            let (accel, ticks) = (mean + dice.between(-3.0, 3.0), dice.pick(&[1, 7, 10]));
            puppet.0.lock().unwrap().0 = accel;
            (0..ticks).for_each(|_| general.tick().unwrap());
            pair.advance(accel, ticks).unwrap();
            let (car, seen, ours) =
                (general.vehicle(1).unwrap(), puppet.0.lock().unwrap().1.clone(), pair.seen);
            assert_eq!(
                (
                    [ours.gap, ours.own.speed, ours.own.accel, ours.ahead_speed, ours.ahead_input],
                    ours.is_held_back,
                    pair.truth()
                ),
                (
                    [
                        seen.radar_gap.unwrap(),
                        seen.speed,
                        seen.accel,
                        seen.ahead_speed,
                        seen.heard[0].input
                    ],
                    seen.at_upper_limit,
                    [car.gap.unwrap(), car.speed]
                ),
                "at {} s of {text}",
                general.time()
            );
            assert_eq!(
                (pair.time(), pair.is_finished(), pair.has_crashed),
                (general.time(), general.is_finished(), general.summary().collisions > 0)
            );
        }
        crashes += usize::from(pair.has_crashed);
        stands += usize::from(general.vehicle(0).unwrap().speed == 0.0);
    }
    assert!(crashes > 3 && stands > 3, "{crashes} and {stands}");
}

#[test]
fn it_takes_no_scene_with_more_in_it() {
    for more in [
        "vehicles: [(), (), ()]",
        "vehicles: [(), (dead_time: 0.4)]",
        "vehicles: [(), ()], radio: (loss: 0.1)",
        "vehicles: [(), ()], events: [(time: 1, times: 2, action: Brake(decel: 1, duration: 1))]",
        "vehicles: [(), ()], events: [(time: 1, action: Brake(vehicle: 1, decel: 1, duration: 1))]",
    ] {
        let scene = scene(&format!("({PLAIN}, {more})")).with_controller(1, Puppet::default());
        assert!(Pair::new(&scene.unwrap()).is_none(), "{more}");
    }
}
