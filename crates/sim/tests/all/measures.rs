//! Measures follow the real predecessor, and do not depend on the tick.

use super::*;
use headway_certificate::Certificate;

#[test]
fn amplification_is_against_the_vehicle_that_is_followed() {
    let record = run("(physics: Road, speed: 25, duration: 100, drive: Sine(amplitude: 0.5, \
                      frequency: 0.1), vehicles: [(count: 4)],
          events: [(time: 1, action: Leave(vehicle: 1, speed: 25))])");
    let against: Vec<_> =
        record.summary.vehicles.iter().map(|car| car.amplification_against).collect();
    assert_eq!(against, [None, None, Some(0), Some(2)]);
    let since = record.logged("new_predecessor")[0].time;
    let deviation = |number: usize| {
        nalgebra::DVector::from_vec(record.car(number, since, 100.0).map(|car| car.speed).collect())
            .variance()
            .sqrt()
    };
    assert_near(
        record.summary.vehicles[2].amplification.unwrap(),
        deviation(2) / deviation(0),
        1e-3,
    );
}

#[test]
fn no_measure_depends_on_the_tick() {
    let drive = "drive: Steps([(2, 1), (5, -3), (8, 0)])";
    for fields in [
        "physics: Road, speed: 25, vehicles: [(count: 2)], events: [(time: 10, action: \
         CutIn(vehicle: 1))]"
            .into(),
        format!(
            "physics: Realistic, controller: Robust, guard: true, start: Safe, {drive}, vehicles: \
             [(), (preset: Truck), ()]"
        ),
        format!(
            "controller: Ploeg, noise: (gap: 0.2), {drive}, vehicles: [(), (tau: 0.9), (tau: 0.2)]"
        ),
        format!("{drive}, vehicles: [(), (tau: 0.9), (tau: 0.2)]"),
        "physics: Road, controller: Robust, traffic: (density: 20), vehicles: [(count: 2)], \
         events: [(time: 10, action: Brake(decel: 4))]"
            .into(),
        "physics: Road, speed: 25, controller: Ploeg, vehicles: [()], events: [(time: 5, action: \
         Obstacle(ahead: 20))]"
            .into(),
    ] {
        let measures = |dt: f64| {
            let summary = finish(&scene(&format!("(duration: 20, dt: {dt}, {fields})"))).summary();
            let each = summary.vehicles.iter().map(|car| {
                [
                    car.rms_jerk,
                    car.peak_command,
                    car.speed_deviation,
                    car.min_gap.unwrap_or(0.0),
                    car.max_drac.unwrap_or(0.0),
                ]
            });
            each.flatten().collect::<Vec<f64>>()
        };
        let fine = measures(0.002);
        for dt in [0.01, 0.1, 1.0] {
            for (coarse, fine) in measures(dt).into_iter().zip(&fine) {
                assert!(
                    (coarse - fine).abs() <= 0.02 * fine + 1e-4,
                    "{coarse} at {dt} s against {fine}: {fields}"
                );
            }
        }
    }
}

#[test]
fn the_radio_loses_the_same_packets_at_any_tick() {
    for physics in ["Ideal", "Road"] {
        for channel in [
            "burst: (enter: 0.002, leave: 0.05)",
            "rate: 7, burst: (enter: 0.05, leave: 0.3)",
            "rate: 10, range: 16",
        ] {
            let fallbacks = |dt: f64| {
                let text = format!(
                    "(physics: {physics}, dt: {dt}, duration: 100, radio: ({channel}), vehicles: \
                     [(count: 4)])"
                );
                let log = finish(&scene(&text)).take_events();
                log.into_iter()
                    .filter(|entry| entry.event == EventKind::RadioFallback)
                    .map(|entry| entry.time)
                    .collect::<Vec<_>>()
            };
            let usual = fallbacks(0.01);
            assert!(!usual.is_empty(), "{channel}");
            for other in [0.004, 0.02, 0.3].map(fallbacks) {
                assert_eq!(other.len(), usual.len(), "{physics}, {channel}");
                other
                    .iter()
                    .zip(&usual)
                    .for_each(|(other, usual)| assert_near(*other, *usual, 0.021));
            }
        }
    }
}

#[test]
fn gentle_braking_is_no_saturation() {
    let brakes = |decel: f64| {
        run(&format!(
            "(physics: Road, duration: 10, vehicles: [()], events: [(time: 2, action: \
             Brake(decel: {decel}, duration: 1))])"
        ))
    };
    assert_eq!([0.5, 9.0].map(|decel| brakes(decel).logged("saturation").len()), [0, 1]);
}

#[test]
fn the_verdict_on_string_stability_is_for_the_scenes_own_controller() {
    // ACC with a constant time gap is string stable from h = 2τ on.
    for (fleet, stable) in [
        ("controller: Acc, acc: (h: 0.4), vehicles: [(count: 3, tau: 0.5)]", Some(false)),
        ("controller: Acc, acc: (h: 0.98), vehicles: [(count: 3, tau: 0.5)]", Some(false)),
        ("controller: Acc, acc: (h: 1.02), vehicles: [(count: 3, tau: 0.5)]", Some(true)),
        ("controller: Ploeg, vehicles: [(count: 3, tau: 0.5)]", Some(true)),
        (
            "controller: Ploeg, vehicles: [(tau: 0.1), (tau: 0.9), (tau: 0.1, efficiency: 1.2)]",
            Some(false),
        ),
        ("design: (fallback_extra: 0.2), vehicles: [(broadcasts: false), (), ()]", Some(false)),
        ("controller: Path, vehicles: [(count: 3)]", None),
    ] {
        let certificate = Certificate::of(&scene(&format!("({fleet})")), None);
        assert_eq!(certificate.string_stable, stable, "{fleet}");
        let Some(peak) = certificate.peak_gain else { continue };
        let ratios = [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 50, 60, 80]
            .into_iter()
            .flat_map(|step| {
                let frequency = 0.01 * f64::from(step);
                let record = run(&format!(
                    "(duration: 200, dt: 0.1, drive: Sine(amplitude: 0.1, frequency: \
                     {frequency}), {fleet})"
                ));
                let periods = (100.0 * frequency).round();
                [1, 2].map(|car| {
                    record.amplitude(car, frequency, periods)
                        / record.amplitude(car - 1, frequency, periods)
                })
            });
        assert_near(largest(ratios).max(1.0), peak, 0.01 * peak);
    }
}
