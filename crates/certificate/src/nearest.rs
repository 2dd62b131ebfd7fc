//! For a scene that is not certified, the nearest scenes for which something is guaranteed.

use super::{Certificate, Verdict};
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::actor::Who;
use headway_scene::controller::ControllerKind;
use headway_scene::file::{SceneFile, Start};

/// A changed scene, and what was changed.
pub struct Offer {
    pub file: SceneFile,
    pub changes: Vec<String>,
}

/// The same scene with the guard, if that rules a collision out.
pub fn guarded(scene: &Scene) -> Option<Offer> {
    let attempt = |start: Start| {
        let changed = scene
            .changed(|file| (file.guard, file.start, file.caption) = (true, start, String::new()))
            .ok()?;
        Certificate::within(&changed, None, 0).guard.filter(|guard| guard.guaranteed)?;
        let changes = [
            (!scene.file.guard, "the guard on"),
            (start != scene.file.start, "first gaps that the guard can keep"),
            (!scene.file.caption.is_empty(), "no caption"),
        ];
        let changes =
            changes.into_iter().filter(|change| change.0).map(|change| change.1.into()).collect();
        Some(Offer { file: SceneFile::clone(&changed.file), changes })
    };
    [scene.file.start, Start::Safe].into_iter().find_map(attempt)
}

/// The first platoon alone in the paper's ideal model, if it is certified there.
pub fn ideal(scene: &Scene) -> Option<Offer> {
    let mut changes = vec!["no limits, delays, noise or other traffic".to_string()];
    let (old, usual) = (SceneFile::clone(&scene.file), SceneFile::default());
    let SceneFile {
        name,
        duration,
        dt,
        speed,
        seed,
        controller,
        design,
        robust,
        drive,
        vehicles,
        weather,
        scenery,
        ..
    } = old;
    let mut file = SceneFile {
        name,
        duration,
        dt,
        speed,
        seed,
        controller,
        design,
        robust,
        drive,
        vehicles,
        weather,
        scenery,
        ..usual
    };
    file.design.dead_time = None;
    file.events = scene.events.to_vec();
    file.events.retain(|event| match event.action {
        Action::Brake { vehicle, decel: Some(_), .. } => vehicle == Who::first(0),
        _ => false,
    });
    let has_barrier = |kind: &ControllerKind| {
        matches!(kind, ControllerKind::SetTheoretic | ControllerKind::Robust)
    };
    let had_barriers = scene.vehicles[scene.platoons[0].members.clone()]
        .iter()
        .skip(1)
        .all(|setup| setup.has_barrier());
    if !has_barrier(&file.controller) {
        file.controller = ControllerKind::SetTheoretic;
    }
    for spec in &mut file.vehicles {
        spec.controller.take_if(|kind| !has_barrier(kind) && *kind != ControllerKind::Prescribed);
        (spec.dead_time, spec.broadcasts) = (None, None);
        spec.random.iter_mut().for_each(|ranges| ranges.dead_time = None);
    }
    changes.extend((!had_barriers).then(|| "the barrier on every car".into()));
    let mut ideal = scene.changed(|whole| *whole = file).ok()?;
    // On a road the leader stops at rest. In the ideal model it would reverse.
    let short = -(ideal.first_speed() + ideal.platoons[0].drive.deepest_slowing(ideal.duration));
    if short > 1e-9 {
        let speed = (ideal.first_speed() + short).ceil();
        ideal = ideal.changed(|file| file.speed = Some(speed)).ok()?;
        changes.push(format!("a start at {speed} m/s, so that no car reverses"));
    }
    Verdict::of(&ideal).certified.then(|| Offer { file: SceneFile::clone(&ideal.file), changes })
}

#[cfg(test)]
mod tests {
    use super::*;
    use headway_simulation::Simulation;

    #[test]
    fn what_is_offered_for_a_crashing_scene_does_not_crash() {
        let collides = |scene: &Scene| {
            let mut simulation = Simulation::new(scene);
            while !simulation.is_finished() {
                simulation.tick().unwrap();
            }
            simulation.vehicles().iter().any(|car| car.collided)
        };
        let scene = Scene::parse(headway_scene::built_in("first_look").unwrap())
            .unwrap()
            .changed(|file| file.controller = ControllerKind::Ploeg)
            .unwrap();
        assert!(collides(&scene));
        for offer in [guarded(&scene), ideal(&scene)].map(Option::unwrap) {
            assert_eq!(offer.file.caption, "", "it would still speak of a crash");
            assert!(
                !offer.changes.is_empty()
                    && !collides(&scene.changed(|file| *file = offer.file).unwrap())
            );
        }
    }
}
