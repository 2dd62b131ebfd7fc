//! A closed ring, against the Intelligent Driver Model's closed forms.

use super::*;

/// The speed at which a driver with v₀ = 20 m/s, T = 1 s and s₀ = 2 m rests at `gap`.
fn steady_speed(gap: f64) -> f64 {
    (0..60).fold([0.0, 20.0], |[low, high], _| {
        let v: f64 = 0.5 * (low + high);
        if (2.0 + v) / (1.0 - (v / 20.0).powi(4)).sqrt() < gap { [v, high] } else { [low, v] }
    })[0]
}

fn drivers(length: f64, count: usize, accel: f64, fields: &str) -> String {
    format!(
        "(dt: 0.1, physics: Road, controller: Idm, idm: (desired_speed: 20, time_gap: 1, accel: \
         {accel}, decel: 2),
          road: (ring: {length}, lanes: 1), vehicles: [(tau: 0.02, gap_error: 0.2), (count: {}, \
         tau: 0.02)], {fields})",
        count - 1
    )
}

#[test]
fn the_gaps_always_add_up_to_the_ring() {
    for seed in 0..14 {
        let mut dice = Dice::new(seed);
        let (length, count) = (dice.between(150.0, 600.0), dice.between(1.0, 9.0) as usize);
        let controller = ["SetTheoretic", "Robust", "Observer", "Ploeg", "Acc", "Path", "Idm"]
            [seed as usize % 7];
        let record = run(&format!(
            "(seed: {seed}, duration: 80, dt: 0.1, speed: 10, physics: {}, guard: {}, controller: \
             {controller},
              road: (ring: {length}, lanes: 1), vehicles: [(count: {count}, random: (length: (4, \
             8)))],
              events: [(time: 20, action: Brake(decel: 2, duration: 3))])",
            dice.pick(&["Road", "Realistic"]),
            dice.pick(&[true, false])
        ));
        for (time, cars) in &record.ticks {
            let taken: f64 = cars.iter().map(|car| car.length + car.gap.unwrap()).sum();
            assert!((taken - length).abs() < 1e-6, "seed {seed} at {time} s: {taken} of {length}");
            assert_eq!(cars[0].ahead, Some(count - 1));
        }
        assert!(record.last()[0].position > 150.0, "seed {seed}");
        let [x, y, _] = record.last()[0].on_map;
        let radius = length / std::f64::consts::TAU;
        assert_near(x.hypot(y - radius), radius, 1e-9);
    }
}

#[test]
fn drivers_settle_at_the_steady_speed_of_their_gap_and_a_detector_reads_it() {
    for gap in [8.0, 20.0, 60.0] {
        let (speed, spacing) = (steady_speed(gap), gap + 4.5);
        let fields = format!(
            "duration: 400, speed: 5, detectors: (at: [3], period: 200, length: {})",
            2.0 * spacing
        );
        let simulation = finish(&scene(&drivers(10.0 * spacing, 10, 3.0, &fields)));
        simulation.vehicles().iter().for_each(|car| assert_near(car.speed, speed, 1e-3));
        let reading = &simulation.readings()[0];
        assert_near(reading.speed.unwrap(), speed, 1e-3);
        assert_near(reading.density, 1000.0 / spacing, 0.01);
        assert_near(reading.flow, 3600.0 * speed / spacing, 0.5);
        assert_near(reading.count as f64, 200.0 * speed / spacing, 1.0);
    }
}

#[test]
fn a_disturbance_grows_just_below_the_closed_forms_threshold_and_dies_just_above() {
    let (gap, count) = (12.0, 60);
    let v = steady_speed(gap);
    // Long waves die if f_v²/2 − f_v·f_Δv > f_s, with the model's derivatives by speed, speed
    // difference and gap.
    let margin = |a: f64| {
        let wanted = 2.0 + v;
        let f_v = -a * (4.0 * v.powi(3) / 20.0_f64.powi(4) + 2.0 * wanted / (gap * gap));
        let f_dv = a * wanted * v / (gap * gap * (2.0 * a).sqrt());
        0.5 * f_v * f_v - f_v * f_dv - 2.0 * a * wanted * wanted / gap.powi(3)
    };
    let threshold = (100..3000).map(|a| f64::from(a) / 1000.0).rfind(|a| margin(*a) < 0.0).unwrap();
    for (share, grows) in [(0.95, true), (1.05, false)] {
        let fields = format!("duration: 1500, speed: {v}");
        let record = run(&drivers(count as f64 * (gap + 4.5), count, share * threshold, &fields));
        let spread =
            |time: f64| record.at(time).iter().map(|car| (car.speed - v).powi(2)).sum::<f64>();
        assert_eq!(spread(1500.0) > spread(1000.0), grows, "at {share} of {threshold}");
    }
}

#[test]
fn on_the_built_in_ring_a_jam_forms_and_one_automated_car_dissolves_it() {
    let text = headway_scene::built_in("ring").unwrap();
    let slowest = |record: &Record, from: f64| {
        -largest((0..22).flat_map(|car| record.car(car, from, from + 30.0)).map(|car| -car.speed))
    };
    let record = run(text);
    assert!(
        slowest(&record, 0.0) > 2.0
            && slowest(&record, 120.0) < 0.1
            && slowest(&record, 300.0) > 3.0
    );
    assert_eq!(record.summary.collisions, 0);
    let unaided = Record::of(&scene(text).changed(|file| file.events.clear()).unwrap());
    assert!(slowest(&unaided, 300.0) < 0.1);
}
