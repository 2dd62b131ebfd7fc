//! `Consensus` and `Flatbed`, against their transfer functions.

use super::*;
use nalgebra::Complex;

#[test]
fn each_follower_answers_a_sine_as_its_transfer_function_says() {
    let (frequency, tau) = (0.1, 0.4);
    let s = Complex::new(0.0, std::f64::consts::TAU * frequency);
    let plant = s * s * (s * tau + 1.0);
    // Each gives a follower's position from that of the vehicle ahead, when the leader's is 1.
    let flatbed = |_: f64, ahead: Complex<f64>| {
        (ahead * (s * 0.6 + 12.0) + s * 48.0) / (plant + s * s * 2.4 + s * 48.6 + 12.0)
    };
    let consensus = |place: f64, ahead: Complex<f64>| {
        let [to_ahead, to_leader] = if place == 1.0 { [0.46, 0.0] } else { [0.43, 0.04] };
        let pull = (ahead - s * 0.8) * to_ahead + (1.0 - s * 0.8 * place) * to_leader;
        (pull + s * 1.8) / (plant + s * 1.8 + to_ahead + to_leader)
    };
    type Law<'a> = &'a dyn Fn(f64, Complex<f64>) -> Complex<f64>;
    for (name, law) in [("Flatbed", &flatbed as Law), ("Consensus", &consensus)] {
        let record = run(&format!(
            "(duration: 150, dt: 0.05, controller: {name}, drive: Sine(amplitude: 1, frequency: \
             {frequency}),
              vehicles: [(length: 9), (tau: {tau}, length: 12), (tau: {tau}, count: 3)])"
        ));
        let mut response = Complex::new(1.0, 0.0);
        for number in 1..5 {
            response = law(number as f64, response);
            let ratio =
                record.amplitude(number, frequency, 3.0) / record.amplitude(0, frequency, 3.0);
            assert_near(ratio, response.norm_sqr().sqrt(), 1e-4);
        }
    }
}

#[test]
fn a_late_and_lossy_radio_leaves_a_cruising_platoon_at_its_gaps() {
    for (seed, (name, gap)) in
        [("Consensus", 15.0 + 0.8 * 20.0), ("Flatbed", 5.0)].into_iter().cycle().take(8).enumerate()
    {
        let mut dice = Dice::new(seed as u64);
        let (rate, sampling) =
            (dice.pick(&["rate: 10,", "rate: 7,", ""]), dice.pick(&["control_rate: 100,", ""]));
        let record = run(&format!(
            "(duration: 20, controller: {name}, {sampling} radio: ({rate} delay: {}, loss: 0.1, \
             timeout: 5), vehicles: [(count: 5, random: (length: (4, 16)))])",
            dice.between(0.0, 0.3)
        ));
        record.last()[1..].iter().for_each(|car| assert_near(car.gap.unwrap(), gap, 1e-3));
    }
}

#[test]
fn without_the_radio_they_keep_the_gap_of_acc() {
    for name in ["Consensus", "Flatbed"] {
        let record = run(&format!(
            "(duration: 150, dt: 0.1, controller: {name}, radio: (outages: [(5, 200)]), vehicles: \
             [(count: 3)])"
        ));
        assert_eq!(record.logged("radio_fallback").len(), 2);
        assert_near(record.last()[2].gap.unwrap(), 2.0 + 1.2 * 20.0, 0.02);
    }
}

#[test]
fn a_parameter_out_of_range_is_refused_by_name() {
    for (fields, name) in [
        ("flatbed: (kp: 0)", "flatbed.kp"),
        ("consensus: (h: -1)", "consensus.h"),
        ("path: (weight: 2)", "path.weight"),
    ] {
        let error = Scene::parse(&format!("({fields}, vehicles: [()])")).err().unwrap();
        assert_eq!(error.field.as_deref(), Some(name));
    }
}
