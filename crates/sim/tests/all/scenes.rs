//! Reading scenes, good and bad.

use super::*;
use headway_scene::{BUILT_IN, syntax};

#[test]
fn a_bad_scene_names_its_line_its_field_and_a_way_out() {
    let cases = [
        ("duration: 10 dt: 0.1,", "", "comma"),
        ("durration: 10,", "durration", "did you mean `duration`"),
        ("controller: Plogh,", "controller", "did you mean `Ploeg`"),
        ("speed: NaN,", "speed", "not a finite number"),
        ("duration: inf,", "duration", "not a finite number"),
        ("dt: \"0.1\",", "dt", "expected a number"),
        ("dt: 0,", "dt", "use a value from"),
        ("design: (kp: 1, kd: 0.3, tau: 0.3),", "design.kd", "raise kd"),
        ("design: (leader_feedback: (1, -10, 0)),", "design.leader_feedback", "Hurwitz"),
        ("design: (gamma: (0, 0, -1, 1)),", "design.gamma.2", "use a value from"),
        ("version: 2, wings: 4,", "version", "newer"),
        ("drive: Steps([(5, 1), (4, 0)]),", "drive.1", "order of time"),
        ("guard: true,", "guard", "physics: Road"),
        ("control_rate: 0,", "control_rate", "use a value from"),
        ("noise: (accel: -1),", "noise.accel", "use a value from"),
        ("design: (dead_time: NaN),", "design.dead_time", "not a finite number"),
        (
            "events: [(time: 1, action: Engine(vehicle: 0, mass: 900))],",
            "events.0.action.mass",
            "no mass",
        ),
        ("radio: (loss: 1.5),", "radio.loss", "from 0 to 1"),
        (
            "events: [(time: 1, action: Brake(vehicle: 9))],",
            "events.0.action.vehicle",
            "from 0 to 1",
        ),
        ("events: [(action: Brake())],", "events.0.time", "either"),
        ("speed:\u{a0}3,", "speed", "no-break space"),
        ("seed: 1, seed: 2,", "", "twice"),
    ];
    for (line, field, advice) in cases {
        let error = Scene::parse(&format!(
            "( // (a: \"\n name: \"x) /*\",\n {line}\n vehicles: [(), ()],\n)"
        ))
        .err()
        .unwrap();
        assert!(
            error.bad_input && error.line == Some(3) && error.message.contains(advice),
            "{line} → {error}"
        );
        assert_eq!(error.field.as_deref().unwrap_or(""), field, "{error}");
    }
}

#[test]
fn a_bad_vehicle_is_found_by_its_place_in_the_list() {
    for (entry, field) in [
        ("tau: 0", "tau"),
        ("tau: -1", "tau"),
        ("dead_time: -0.1", "dead_time"),
        ("mass: 0", "mass"),
        ("power: inf", "power"),
        ("drag_area: -1", "drag_area"),
        ("top_speed: 0", "top_speed"),
        ("random: (dead_time: (0.1, 9))", "random.dead_time"),
        ("count: 999999999999", "count"),
        ("random: (tau: (2, 1))", "random.tau"),
    ] {
        let error =
            Scene::parse(&format!("(vehicles: [\n(count: 3),\n/* (), */ (),\n({entry}),\n])"))
                .err()
                .unwrap();
        assert_eq!((error.line, error.field), (Some(4), Some(format!("vehicles.2.{field}"))));
    }
    for text in ["()", "(vehicles: [])"] {
        assert!(Scene::parse(text).err().unwrap().message.contains("no vehicles"));
    }
}

#[test]
fn no_damage_to_a_scene_causes_a_panic() {
    let (mut dice, mut refused) = (Dice::new(1), 0);
    let pieces =
        ["(", ")", "[", "\"", "/*", "r#\"", ",", ":", "é", "-", "1e999", "\\", "{", "#!", ""];
    for round in 0..3000 {
        let mut text: Vec<String> =
            BUILT_IN[round % BUILT_IN.len()].1.chars().map(String::from).collect();
        let at = dice.between(0.0, text.len() as f64) as usize;
        text[at] = pieces[dice.between(0.0, pieces.len() as f64) as usize].into();
        refused += usize::from(Scene::parse(&text.concat()).is_err());
    }
    assert!(refused > 1000);
    assert!(Scene::parse(&"(vehicles: [".repeat(100_000)).is_err());
}

#[test]
fn a_scene_with_its_defaults_filled_in_runs_the_same() {
    for (name, _) in BUILT_IN {
        let original = built_in(name);
        let text = syntax::to_text(&original.filled()).unwrap();
        assert!(!text.contains("Some(") && !text.contains("None"), "{text}");
        let again = scene(&text);
        assert_eq!(syntax::to_text(&again.filled()).unwrap(), text);
        let [a, b] = [original, again].map(|scene| {
            let mut simulation = Simulation::new(&scene);
            (0..1500).for_each(|_| simulation.tick().unwrap());
            simulation.vehicles()
        });
        assert_eq!(a, b, "{name}");
    }
}

#[test]
fn a_random_fleet_is_within_its_ranges_and_fixed_by_the_seed() {
    let lags = |seed: u64| -> Vec<f64> {
        let scene =
            scene(&format!("(seed: {seed}, vehicles: [(count: 2000, random: (tau: (0.2, 0.8)))])"));
        scene.vehicles.iter().map(|vehicle| vehicle.engine.tau).collect()
    };
    assert_eq!(lags(1), lags(1));
    assert_ne!(lags(1), lags(2));
    assert!(lags(1).iter().all(|tau| (0.2..=0.8).contains(tau)));
    assert_near(lags(1).iter().sum::<f64>() / 2000.0, 0.5, 0.015);
}
