//! Nothing but the scene decides a run.

use super::*;
use headway_scene::BUILT_IN;

#[test]
fn removing_the_virtual_platoon_changes_no_actual_state() {
    let scene = built_in("mixed_fleet");
    let (whole, mut without) = (finish(&scene), Simulation::new(&scene));
    without.remove_virtual_platoon();
    while !without.is_finished() {
        without.tick().unwrap();
    }
    let mut expected = whole.vehicles();
    expected.iter_mut().for_each(|car| {
        (car.virtual_speed, car.virtual_gap, car.virtual_error) = (None, None, None)
    });
    assert_eq!(without.vehicles(), expected);
}

#[test]
fn a_run_goes_on_from_any_snapshot_exactly_as_it_did() {
    for (name, _) in BUILT_IN.iter().filter(|scene| scene.0 != "long_platoon") {
        let scene = built_in(name);
        let (mut straight, mut snapshots) = (Simulation::new(&scene), Vec::new());
        while !straight.is_finished() {
            if straight.ticks_done() % 777 == 0 {
                snapshots.push((straight.snapshot(), straight.vehicles(), straight.summary()));
            }
            straight.tick().unwrap();
        }
        let mut jumping = Simulation::new(&scene);
        for pair in snapshots.windows(2).rev() {
            jumping.restore(&pair[0].0);
            (0..777).for_each(|_| jumping.tick().unwrap());
            assert_eq!(
                (jumping.vehicles(), jumping.summary()),
                (pair[1].1.clone(), pair[1].2.clone()),
                "{name}"
            );
        }
    }
}
