//! Delay, loss and the fallback to radar.

use super::*;
use headway_simulation::LinkState;
use nalgebra::Complex;

fn string_gain(omega: f64, heard: Complex<f64>) -> f64 {
    let s = Complex::new(0.0, omega);
    let open_loop = (0.2 + 0.7 * s) / (s * s * (0.3 * s + 1.0));
    ((open_loop + heard) / ((1.0 + 0.5 * s) * (1.0 + open_loop))).norm_sqr().sqrt()
}

#[test]
fn with_delay_the_amplitude_ratio_is_the_string_gain() {
    for (delay, dt) in [(0.004, 0.01), (0.15, 0.01), (0.237, 0.1), (0.5, 0.01)] {
        for (frequency, controller, physics) in
            [(0.05, "Ploeg", "Ideal"), (0.1, "SetTheoretic", "Road"), (0.4, "Ploeg", "Road")]
        {
            let record = run(&format!(
                "(duration: 120, dt: {dt}, physics: {physics}, controller: {controller}, design: \
                 (h: 0.5), radio: (delay: {delay}),
                  drive: Sine(amplitude: 0.5, frequency: {frequency}), vehicles: [(count: 3)])"
            ));
            let omega = std::f64::consts::TAU * frequency;
            let ratio = record.amplitude(2, frequency, 2.0) / record.amplitude(1, frequency, 2.0);
            assert_near(
                ratio / string_gain(omega, Complex::from_polar(1.0, -omega * delay)),
                1.0,
                0.005,
            );
        }
    }
}

#[test]
fn beacons_add_the_lag_of_a_zero_order_hold() {
    let record = run("(duration: 120, design: (h: 0.5), radio: (delay: 0.033, rate: 4), drive: \
                      Sine(amplitude: 0.5, frequency: 0.1), vehicles: [(count: 3)])");
    let omega = std::f64::consts::TAU * 0.1;
    let hold = Complex::from_polar((omega / 8.0).sin() / (omega / 8.0), -omega * (0.033 + 0.125));
    assert_near(
        record.amplitude(1, 0.1, 2.0) / record.amplitude(0, 0.1, 2.0) / string_gain(omega, hold),
        1.0,
        0.001,
    );
}

#[test]
fn packets_are_lost_at_the_channels_rate() {
    // A burst channel is in its bad state enter/(enter + leave) of the time.
    for (channel, share) in [
        ("loss: 0.3", 0.3),
        ("burst: (enter: 0.05, leave: 0.2)", 0.2),
        ("loss: 0.1, burst: (enter: 0.1, leave: 0.1, loss: 0.5)", 0.3),
    ] {
        let record = run(&format!(
            "(duration: 3000, dt: 0.1, radio: (rate: 5, timeout: 1000, {channel}), vehicles: [(), \
             ()])"
        ));
        let lost = record
            .car(1, 0.0, 3000.0)
            .filter(|car| car.link == Some(LinkState::PacketLost))
            .count();
        assert_near(lost as f64 / 15_000.0, share, 0.025);
    }
}

#[test]
fn loss_grows_with_distance_as_nakagami_fading_says() {
    use rand_distr::{Distribution, Gamma};
    // The cars' rear bumpers are 20.5 m apart. Under that fading the power has a gamma distribution
    // of shape 3.
    for range in [15.0_f64, 20.5, 30.0, 60.0] {
        let power =
            Gamma::new(3.0, (range / 20.5).powi(2) / 3.0).unwrap().sample_iter(Dice::new(1).0);
        let share = power.take(20_000).filter(|power| *power < 1.0).count() as f64 / 20_000.0;
        let record = run(&format!(
            "(duration: 2000, dt: 0.1, radio: (rate: 5, timeout: 1000, range: {range}), vehicles: \
             [(), ()])"
        ));
        let lost = record
            .car(1, 0.0, 2000.0)
            .filter(|car| car.link == Some(LinkState::PacketLost))
            .count();
        assert_near(lost as f64 / 10_000.0, share, 0.02);
    }
}

#[test]
fn a_follower_falls_back_smoothly_and_returns() {
    for (controller, usual, fallback) in
        [("SetTheoretic", 16.0, 36.0), ("Ploeg", 16.0, 36.0), ("Path", 5.0, 26.0)]
    {
        let record = run(&format!(
            "(duration: 200, physics: Road, controller: {controller}, radio: (rate: 10, outages: \
             [(10, 100)]), vehicles: [(count: 3)])"
        ));
        for (time, gap) in [(9.0, usual), (99.0, fallback), (200.0, usual)] {
            assert_near(record.at(time)[2].gap.unwrap(), gap, 0.1);
        }
        assert!(
            largest(record.car(1, 0.0, 200.0).map(|car| car.accel.abs())) < 1.0,
            "{controller}"
        );
        assert!(
            record.summary.min_gap.unwrap() > 0.8 * usual,
            "{controller}: {:?}",
            record.summary.min_gap
        );
        assert_eq!(
            (record.logged("radio_fallback").len(), record.logged("radio_restored").len()),
            (2, 2)
        );
        assert_near(record.logged("radio_fallback")[0].time, 10.4, 0.02);
    }
}

#[test]
fn behind_a_car_with_no_radio_a_follower_keeps_the_longer_gap() {
    let record = run("(duration: 30, vehicles: [(), (controller: Idm), (), ()])");
    assert_near(record.last()[2].gap.unwrap(), 2.0 + 1.7 * 20.0, 1e-6);
    assert_near(record.last()[3].gap.unwrap(), 2.0 + 0.7 * 20.0, 1e-6);
}
