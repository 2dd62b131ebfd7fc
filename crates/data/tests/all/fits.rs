//! Fits to drivers that are simulated here, by equations of the test's own.

use super::data::read;
use super::*;
use headway_data::fit::{Fit, Follower, Method, Model};
use headway_data::import;
use std::collections::VecDeque;

type Law = fn(f64, f64, f64) -> f64;

fn idm(speed: f64, gap: f64, ahead: f64) -> f64 {
    let wanted = 3.0 + (1.1 * speed + speed * (speed - ahead) / (2.0 * 2.6_f64.sqrt())).max(0.0);
    1.3 * (1.0 - (speed / 33.0).powi(4) - (wanted / gap).powi(2))
}

fn linear(speed: f64, gap: f64, ahead: f64) -> f64 {
    0.08 * (gap - 5.0 - 1.4 * speed) + 0.4 * (ahead - speed)
}

fn varied(time: f64) -> f64 {
    15.0 + 11.0 * (0.07 * time).sin() + 2.0 * (0.4 * time).sin() + (0.9 * time).sin()
}

/// Time, both speeds and the gap for 200 s. The command acts `late` milliseconds late, through a
/// lag.
fn drive(law: Law, lead: fn(f64) -> f64, lag: f64, late: usize) -> Vec<[f64; 4]> {
    let (mut rows, mut speed, mut gap, mut accel) = (Vec::new(), 15.0, 26.0, 0.0);
    let mut commands = VecDeque::from(vec![0.0; late]);
    for tick in 0..200_000 {
        let time = f64::from(tick) / 1000.0;
        rows.extend((tick % 100 == 0).then_some([time, lead(time), speed, gap]));
        commands.push_back(law(speed, gap, lead(time)));
        accel += (commands.pop_front().unwrap() - accel) * (0.001 / lag).min(1.0);
        (speed, gap) = (speed + 0.001 * accel, gap + 0.001 * (lead(time) - speed));
    }
    rows
}

fn table(rows: &[[f64; 4]]) -> String {
    let line = |[time, ahead, speed, gap]: &[f64; 4]| format!("{time},{ahead},{speed},{gap}\n");
    "time (s),v1 (m/s),v2 (m/s),gap (m)\n".to_string() + &rows.iter().map(line).collect::<String>()
}

fn fit(rows: &[[f64; 4]], model: Model, checked: bool, holdout: f64) -> Follower {
    Fit::of(&read(&table(rows)), &[1], Method { model, checked, holdout }, || {})
        .unwrap()
        .followers
        .remove(0)
}

#[track_caller]
fn assert_found(follower: &Follower, truth: &[f64]) {
    assert_eq!(follower.parameters.len(), truth.len());
    let found = follower.parameters.values().map(|found| found.as_f64().unwrap());
    assert!(
        found.zip(truth).all(|(found, truth)| (found / truth - 1.0).abs() <= 0.06),
        "{:?}",
        follower.parameters
    );
}

#[test]
fn a_fit_finds_the_parameters_that_made_the_data() {
    let laws: [(Model, Law, &[f64]); 2] = [
        (Model::Idm, idm, &[33.0, 1.1, 3.0, 1.3, 2.0]),
        (Model::Acc, linear, &[0.08, 0.4, 1.4, 5.0]),
    ];
    let lead = |time: f64| varied(time) - (0.9 * time).sin();
    for (model, law, truth) in laws {
        for checked in [false, true] {
            let follower = fit(&drive(law, lead, 0.0, 0), model, checked, 0.3);
            assert_found(&follower, truth);
            assert!(
                follower.gap_rmse < 0.05
                    && follower.holdout_gap_rmse.unwrap() < 0.05
                    && follower.unfixed.is_empty()
            );
            assert_near(
                follower.fitted_amplification.unwrap(),
                follower.recorded_amplification.unwrap(),
                0.005,
            );
        }
    }
}

#[test]
fn a_late_engine_is_found_and_rides_in_a_scene_as_recorded() {
    let rows = drive(linear, varied, 0.6, 400);
    let (recording, folder) = (read(&table(&rows)), tempfile::tempdir().unwrap());
    let fit = Fit::of(
        &recording,
        &recording.followers(),
        Method { model: Model::AccLag, checked: false, holdout: 0.0 },
        || {},
    )
    .unwrap();
    assert_found(&fit.followers[0], &[0.08, 0.4, 1.4, 5.0, 0.6, 0.4]);
    let ((file, platoon), out) =
        (fit.scene(&recording, 1, "a.csv".as_ref()).unwrap(), folder.path().join("s.ron"));
    import::write(file, &platoon, &[], &out, &Default::default()).unwrap();
    let record = Record::of(&Scene::load(&out).unwrap());
    assert!(
        largest(rows.iter().map(|row| (record.at(row[0])[1].gap.unwrap() - row[3]).abs())) < 0.15
    );
}

#[test]
fn a_corrupt_stretch_is_named_and_left_out() {
    let mut dice = Dice::new(8);
    for _ in 0..3 {
        let (mut rows, from) = (
            drive(linear, varied, 0.0, 0),
            dice.pick(&[0.0, 60.0, 120.0]) + dice.between(0.0, 3.0),
        );
        let (column, error) = (dice.pick(&[1, 2]), dice.between(2.5, 4.0));
        rows.iter_mut()
            .filter(|row| (from..from + 10.0).contains(&row[0]))
            .for_each(|row| row[column] += error);
        let [plain, checked] = [false, true].map(|checked| fit(&rows, Model::Acc, checked, 0.0));
        assert_found(&checked, &[0.08, 0.4, 1.4, 5.0]);
        assert!(
            checked.gap_rmse < 0.05
                && checked.speed_rmse < 0.02
                && plain.failing == checked.left_out
        );
        let [[start, end]] = checked.left_out[..] else { panic!("{:?}", checked.left_out) };
        assert!(
            (from - 2.0..=from + 0.1).contains(&start) && (from + 9.9..from + 12.0).contains(&end),
            "{start}, {end}"
        );
    }
}

#[test]
fn a_steady_drive_fixes_no_gain() {
    let mut dice = Dice::new(3);
    let mut rows = drive(linear, |_| 15.0, 0.0, 0);
    rows.iter_mut().skip(1).for_each(|row| row[3] += dice.between(-0.1, 0.1));
    let [plain, checked] = [false, true].map(|checked| fit(&rows, Model::Acc, checked, 0.0));
    assert!(
        plain.unfixed.contains(&"k_speed") && plain.unfixed.contains(&"standstill"),
        "{:?}",
        plain.unfixed
    );
    assert!(
        checked.held.contains(&"k_speed") && checked.at_bound.is_empty() && checked.gap_rmse < 0.07
    );
}
