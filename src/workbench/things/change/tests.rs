use super::*;
use headway_model::random::{Purpose, stream, uniform};

/// Each vehicle has a mass of its own, by which it is told from the others whatever its number.
const SCENE: &str = r#"(
    physics: Road, speed: 15, position: 900, seat: 3,
    road: (length: 4000, on_ramps: [(at: 1200), (at: 2400, length: 200)], exits: [(at: 3000)]),
    vehicles: [(mass: 1000), (mass: 1001, name: "b"), (mass: 1002), (mass: 1003)],
    platoons: [(lane: 1, position: 700, vehicles: [(mass: 1004), (mass: 1005, count: 3)])],
    flows: [(on_ramp: 0, rate: 250), (on_ramp: 1, rate: 200, exit: 0)],
    stimuli: [(name: "back", on: Back(vehicle: 2), text: "a")],
    events: [
        (time: 1, name: "1002", action: Brake(vehicle: 2)),
        (time: 2, name: "1001", action: CutIn(vehicle: "b", name: "stranger")),
        (when: Finished(event: 0), name: "1004", action: Brake(vehicle: 4)),
        (time: 9, action: Brake(vehicle: "stranger")),
        (when: Not(After(event: 2)), name: "1005", action: Brake(vehicle: 6)),
        (time: 3, action: Hide(stimulus: "back")),
    ],
)"#;

#[test]
fn after_any_changes_all_that_is_left_still_speaks_of_the_same_things() {
    let (first, mut made) = (Scene::parse(SCENE).unwrap(), 0);
    for seed in 0..150 {
        let (mut scene, mut draws) = (first.clone(), stream(seed, Purpose::Task, 0));
        let mut pick = |count: usize| uniform(&mut draws, (0.0, count as f64 - 1e-9)) as usize;
        for _ in 0..8 {
            let near = Spot {
                position: 550.0 + pick(450) as f64,
                lane: pick(3) as i32,
                point: Point::zeros(),
            };
            let far = Spot { position: 100.0 + pick(2700) as f64, ..near };
            let (vehicle, ramp) =
                (Thing::Vehicle(pick(scene.vehicles.len())), Thing::OnRamp(pick(2)));
            let removable =
                [vehicle, ramp, Thing::Event(pick(5)), Thing::Stimulus(0), Thing::Platoon(1)]
                    [pick(5)];
            let change = match pick(6) {
                0 => Change::add(&scene, Part::Vehicle(Preset::VEHICLES[pick(5)]), near),
                1 => Change::add(&scene, [Part::Platoon, Part::OnRamp, Part::Limit][pick(3)], far),
                2 => Change::shift(&scene, vehicle, Grip::Whole, near),
                3 if ramp.is_in(&scene.file) => Change::shift(&scene, ramp, Grip::Whole, far),
                _ if removable.is_in(&scene.file) => {
                    Change::remove(&scene.file, Some(&scene), removable)
                }
                _ => continue,
            };
            match scene.changed(|file| file.clone_from(&change.file)) {
                Ok(changed) => scene = changed,
                // Only a place can be refused.
                Err(error) => {
                    let field = error.field.clone().unwrap_or_default();
                    assert!(
                        ["position", "gap_error", "ramps", "exit", "limits"]
                            .iter()
                            .any(|own| field.contains(own)),
                        "seed {seed}: {error}"
                    );
                    continue;
                }
            }
            made += 1;
            check(&scene, seed);
        }
    }
    assert!(made > 700, "{made}");
}

fn check(scene: &Scene, seed: u64) {
    let file = &scene.file;
    let mass = |who: Who| {
        let Who::Id(id) = scene.names.resolve(who) else { return None };
        let (platoon, entry, _) = super::super::entry_of(file, id.number())?;
        super::super::entries(file, platoon)?[entry].mass
    };
    for event in &file.events {
        if let Some(name) = &event.name {
            assert_eq!(mass(event.action.subject().unwrap()), name.parse().ok(), "seed {seed}");
        }
        let written = format!("{:?}", event.when);
        let waits_for = |name: &str| {
            let index = file.events.iter().position(|other| other.name.as_deref() == Some(name));
            written.contains(&format!("event: {},", index.unwrap()))
        };
        match event.name.as_deref() {
            Some("1004") => assert!(waits_for("1002"), "seed {seed}"),
            Some("1005") => assert!(waits_for("1004"), "seed {seed}"),
            _ => {}
        }
    }
    assert!(file.seat.is_none_or(|seat| mass(seat) == Some(1003.0)), "seed {seed}");
    assert!(
        file.stimuli.iter().all(|own| mass(own.on.vehicle().unwrap()) == Some(1002.0)),
        "seed {seed}"
    );
    for flow in &file.flows {
        assert_eq!(file.road.on_ramps[flow.on_ramp.unwrap()].length, flow.rate, "seed {seed}");
    }
}
