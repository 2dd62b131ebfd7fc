//! The grids of UN Regulation 157, and its reference drivers.

use super::*;
use headway_output::assess::grids::{Case, Suite};
use headway_output::assess::reference::{DRIVERS, crashes};
use headway_output::assess::{Verdict, staging};
use headway_scene::controller::ControllerKind;

#[test]
fn the_reference_drivers_crash_as_often_as_in_the_study() {
    // The cases, and the shares in per cent that the Joint Research Centre's program gives.
    let studied = [
        (15_930, [Some(23.40), Some(14.14), Some(5.66), Some(5.52)]),
        (14_040, [Some(25.30), Some(20.43), Some(11.75), Some(10.62)]),
        (5_850, [Some(14.50), None, Some(16.75), Some(16.00)]),
        (1_121, [Some(0.0), None, Some(0.0), Some(1.87)]),
    ];
    for (suite, (count, shares)) in Suite::ALL.into_iter().zip(studied) {
        let cases = suite.cases();
        assert_eq!(cases.len(), count);
        for ((_, driver), share) in DRIVERS.into_iter().zip(shares) {
            let crashed: Option<f64> =
                cases.iter().map(|case| crashes(driver, *case).map(f64::from)).sum();
            assert_eq!(crashed.is_some(), share.is_some());
            assert_near(100.0 * crashed.unwrap_or(0.0) / count as f64, share.unwrap_or(0.0), 1.0);
        }
    }
}

#[test]
fn a_cases_scene_moves_the_others_as_the_grid_says() {
    let subject =
        staging::subject_of(&scene("(physics: Road, controller: Acc, vehicles: [(preset: Van)])"))
            .unwrap();
    for seed in seeds(0..24) {
        let mut dice = Dice::new(seed);
        let suite = dice.pick(&Suite::ALL);
        let case = dice.pick(&suite.cases());
        let record = Record::of(&staging::scene_of(&subject, case).unwrap());
        let gap = record.at(0.0)[1].position - 5.9;
        if !matches!(case, Case::CutIn { .. }) {
            assert_near(gap, 2.0 + 1.2 * case.speed(), 1e-6);
        }
        let until =
            record.logged("collision").first().map_or(f64::INFINITY, |crash| crash.time - 0.05);
        for (time, cars) in record.ticks.iter().step_by(5).take_while(|tick| tick.0 < until) {
            let other = case.others(*time, gap, 2.02)[0].unwrap();
            assert_near(cars[1].position - 5.9, other.motion.position, 0.011);
            assert_near(cars[1].lateral, other.lateral, 1e-6);
        }
    }
}

#[test]
fn a_reference_driver_in_a_quick_car_meets_the_same_end_in_the_simulation() {
    // A slow car that moves across turns far, and its box in the study does not.
    let mut cases = Suite::CutInHigh.cases();
    cases.retain(|case| matches!(case, Case::CutIn { other, .. } if *other > 10.0));
    let (mut agreed, mut crashed) = (0, 0);
    for seed in 0..400 {
        let mut dice = Dice::new(seed);
        // `Rule` leaves no margin, so how a step is made decides its cases.
        let driver = dice.pick(&[ControllerKind::Fuzzy, ControllerKind::Rss]);
        let text = format!(
            "(physics: Road, controller: {driver:?}, control_rate: 10, vehicles: [(tau: 0.01, length: 4.3, width: 1.9)])"
        );
        let case = dice.pick(&cases);
        let own =
            Verdict::of(&staging::subject_of(&scene(&text)).unwrap(), case).unwrap().crashes[0];
        agreed += usize::from(own == crashes(driver, case));
        crashed += usize::from(own == Some(true));
    }
    assert!(agreed >= 380 && crashed >= 20, "{agreed} {crashed}");
}
