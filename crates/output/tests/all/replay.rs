//! A stored run is shown as it was logged, whatever simulating its scene gives today.

use super::*;
use headway_output::folder::{self, RunFolder};
use headway_output::playback::{Player, Replay, SeekableRun};
use headway_scene::preset::Preset;
use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

fn open(folder: &Path) -> Player {
    let replay = Replay::of(folder, &Scene::load(folder).unwrap()).unwrap().unwrap();
    Player::new(&replay.scene.clone(), Some(replay)).unwrap()
}

fn shown(player: &mut Player, time: f64) -> Vec<VehicleState> {
    player.seek(time);
    player.advance(0.0, Duration::MAX);
    player.runs[0].vehicles(time)
}

fn store(scene: &Scene) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    folder::run(
        scene,
        Some(RunFolder::create(folder.path(), scene, 0.1, false).unwrap()),
        headway_output::folder::Heed::Progress,
        |_| (),
    )
    .unwrap();
    folder
}

fn rewrite(path: &Path, change: impl Fn(&str) -> String) {
    std::fs::write(path, change(&std::fs::read_to_string(path).unwrap())).unwrap();
}

#[test]
fn every_row_that_the_first_release_stored_is_shown_as_logged() {
    let trial = "version_1_traffic/study/sub-1/beh/sub-1_task-ride_run-01";
    for folder in ["version_1/run", "version_1_traffic/run", trial].map(data) {
        let mut player = open(&folder);
        assert_eq!(player.runs.len(), 1);
        for log in ["trajectory.csv", "traffic.csv"]
            .map(|name| folder.join(name))
            .iter()
            .filter(|log| log.exists())
        {
            for row in headway_files::text::read_rows::<HashMap<String, String>>(log).unwrap() {
                let value = |name: &str| row[name].parse::<f64>().unwrap();
                let cars = shown(&mut player, value("time"));
                let car = cars.iter().find(|car| car.number as f64 == value("vehicle")).unwrap();
                assert_near(car.position, value("position"), 1e-3);
                assert_near(car.speed, value("speed"), 1e-3);
                assert_near(car.lateral, value("lateral"), 1e-3);
                let ahead = cars.iter().find(|ahead| Some(ahead.number) == car.ahead);
                if let Some(ahead) = ahead {
                    assert_near(ahead.position - car.position - car.length, value("gap"), 2e-3);
                }
            }
        }
    }
}

#[test]
fn a_log_that_the_scene_no_longer_gives_is_played_as_the_run_that_wrote_it() {
    for seed in 0..4 {
        let scene = scene(&format!(
            "(duration: 20, dt: 0.02, seed: {seed}, physics: Road, traffic: (density: 12, range: \
             200, heavy: 0.3),
              compare: [SetTheoretic, Ploeg], vehicles: [(preset: Van), (preset: Bus), ()],
              events: [(time: 2, action: Leave(vehicle: 2)), (time: 9, action: Obstacle(ahead: \
             20))])"
        ));
        let (folder, record) = (store(&scene), Record::of(&scene));
        let same = open(folder.path());
        assert!(same.notice().is_none() && same.runs.len() == 2);

        rewrite(&folder.path().join("scene.ron"), |text| text.replace("kp: 0.2", "kp: 0.3"));
        let mut player = open(folder.path());
        assert!(player.notice().unwrap().contains("from the log") && player.runs.len() == 1);
        let mut dice = Dice::new(seed);
        for _ in 0..60 {
            let (time, cars) = &record.ticks[dice.between(0.0, 1000.0) as usize];
            for car in shown(&mut player, *time) {
                // Between two rows a vehicle may have come or gone, or have been stopped dead.
                let real =
                    cars.iter().find(|real| (real.number, real.trip) == (car.number, car.trip));
                let Some(real) = real.filter(|real| !real.collided) else { continue };
                let steady = |at: f64| {
                    record
                        .at(at.min(20.0))
                        .iter()
                        .any(|own| (own.number, own.trip) == (car.number, car.trip))
                };
                if steady(time - 0.1)
                    && steady(time + 0.1)
                    && !car.collided
                    && real.gap.is_none_or(|gap| gap > 3.0)
                {
                    assert_near(car.position, real.position, 0.01);
                    assert_near(car.lateral, real.lateral, 0.01);
                }
                assert_eq!((car.look, car.role), (real.look, real.role));
            }
        }
        let end = shown(&mut player, 20.0);
        assert!(end[0].collided && end.last().unwrap().look == Preset::Van);
        assert_eq!(player.runs[0].logbook().events.len(), record.events.len());
    }
}

#[test]
fn an_edit_leaves_the_log_and_says_so_but_a_change_of_weather_does_not() {
    let folder = store(&scene("(duration: 5, drive: Steps([(1, 1)]), vehicles: [(), ()])"));
    rewrite(&folder.path().join("scene.ron"), |text| text.replace("(1.0, 1.0)", "(1.0, -1.0)"));
    let mut player = open(folder.path());
    let stored = player.scene.clone();
    player
        .change_scene(
            &stored
                .changed(|file| file.weather = headway_scene::presentation::Weather::Fog)
                .unwrap(),
        )
        .unwrap();
    assert!(player.log_folder().is_some() && shown(&mut player, 5.0)[0].speed > 22.0);
    player.change_scene(&stored.changed(|file| file.design.h = 0.8).unwrap()).unwrap();
    assert!(
        player.notice().unwrap().contains("not the stored run")
            && shown(&mut player, 5.0)[0].speed < 18.0
    );
    player.change_scene(&stored).unwrap();
    assert!(shown(&mut player, 5.0)[0].speed > 22.0);
}

#[test]
fn a_run_that_broke_off_at_any_byte_ends_where_its_log_does() {
    let folder = store(&scene("(duration: 3, drive: Steps([(0, 1)]), vehicles: [(count: 3)])"));
    let log = folder.path().join("trajectory.csv");
    let whole = std::fs::read_to_string(&log).unwrap();
    std::fs::remove_file(folder.path().join("summary.json")).unwrap();
    let mut dice = Dice::new(2);
    for _ in 0..30 {
        let kept = &whole[..dice.between(2000.0, whole.len() as f64) as usize];
        std::fs::write(&log, kept).unwrap();
        let last_row = kept[..kept.rfind('\n').unwrap()].lines().last().unwrap();
        let player = open(folder.path());
        assert_eq!(player.notice(), None);
        assert_eq!(player.scene.duration.to_string(), last_row.split(',').next().unwrap());
    }
}

#[test]
fn a_log_gives_back_the_stimuli_the_mode_and_the_heading_of_a_vehicle_on_tyres() {
    let scene = built_in("assisted");
    let folder = store(&scene);
    let mut runs = [
        SeekableRun::logged(&scene, folder.path()).unwrap(),
        SeekableRun::simulated(&scene, headway_output::playback::Foresight::USUAL),
    ];
    let mut faces = std::collections::BTreeSet::new();
    for time in (0..700).map(|tenth| 0.1 * f64::from(tenth)) {
        runs.iter_mut().for_each(|run| run.show(time, Duration::MAX));
        assert_eq!(runs[0].faces(time - 1e-9), runs[1].faces(time), "at {time} s");
        faces.insert(runs[0].faces(time));
        let [logged, simulated] = runs.each_ref().map(|run| run.vehicles(time).swap_remove(1));
        assert_near(logged.heading, simulated.heading, 1e-3);
        assert_eq!(logged.seat.unwrap().level, simulated.seat.unwrap().level);
    }
    assert_eq!(faces.len(), 3);
}
