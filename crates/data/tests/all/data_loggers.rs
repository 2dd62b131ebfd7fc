//! What real loggers do to a drive: scatter, repeats, clocks that start again, and columns that
//! look like others.

use super::data::read;
use super::data_physics::{assert_platoon, named, platoon};
use super::*;
use headway_data::{Hints, from_bytes};

/// Every tenth of a second for 20 s.
fn rows(row: impl FnMut(f64) -> String) -> String {
    (0..=200).map(|tick| f64::from(tick) / 10.0).map(row).map(|row| row + "\n").collect()
}

#[test]
fn scattered_positions_keep_two_lanes_apart() {
    let mut dice = Dice::new(31);
    for _ in 0..30 {
        let ((cars, names), reach, heading) =
            (platoon(&mut dice), dice.between(0.3, 0.9), dice.between(0.0, 6.3));
        let mut text = String::from("time (s),id,x (m),y (m),speed (m/s)\n");
        for (lane, (car, name)) in [0.0, 3.5]
            .into_iter()
            .flat_map(|lane| cars.iter().zip(names).map(move |car| (lane, car)))
        {
            text += &rows(|time| {
                let along = car.position(time) - 4.0 * lane + dice.between(-reach, reach);
                let place = nalgebra::Complex::new(along, lane + dice.between(-reach, reach));
                let place = place * nalgebra::Complex::new(heading.cos(), heading.sin());
                format!(
                    "{time},{name}{},{},{},{}",
                    if lane > 0.0 { "L" } else { "" },
                    place.re,
                    place.im,
                    car.speed(time)
                )
            });
        }
        let recording = read(&text);
        assert_platoon(&recording, cars, names, 2.0 * reach, &format!("{reach} at {heading}"));
        assert_eq!((recording.platoons.len(), &recording.remarks.warnings), (2, &Vec::new()));
    }
}

#[test]
fn a_clock_that_starts_again_is_carried_on() {
    let mut dice = Dice::new(32);
    for period in [3600.0, 43_200.0, 86_400.0, 604_800.0] {
        let ((cars, names), before) = (platoon(&mut dice), dice.between(1.0, 19.0).round());
        let clock = |time: f64| match (period - before + time) % period {
            time if period == 3600.0 => {
                format!("{:02}:{:04.1}", (time / 60.0).floor(), time % 60.0)
            }
            time if period == 43_200.0 => {
                format!(
                    "{}:{:02}:{:04.1}",
                    1.0 + (time / 3600.0).floor(),
                    (time / 60.0).floor() % 60.0,
                    time % 60.0
                )
            }
            time => format!("{time:.1}"),
        };
        let mut text = String::from("time,id,x (m),speed (m/s)\n");
        for (car, name) in cars.iter().zip(names) {
            text += &rows(|time| {
                format!("{},{name},{},{}", clock(time), car.position(time), car.speed(time))
            });
        }
        let recording = read(&text);
        assert_platoon(&recording, cars, names, 1e-6, &period.to_string());
        assert_eq!(recording.tracks[0].duration(), 20.0);
    }
}

#[test]
fn a_fix_that_is_held_for_a_second_gives_the_true_speed() {
    let text = rows(|time| format!("{time},{},0", 15.0 * (time + 1e-9).floor()));
    let recording =
        read(&format!("time (s),x (m),y (m)\n{}", text.strip_suffix("20,300,0\n").unwrap()));
    recording.tracks[0].speeds.iter().for_each(|speed| assert_near(*speed, 15.0, 1e-9));
}

#[test]
fn a_receivers_own_units_of_angle_are_found() {
    let (cars, names) = platoon(&mut Dice::new(33));
    let units: [fn(f64) -> f64; 3] = [
        |degrees| 100.0 * degrees.trunc() + 60.0 * degrees.fract(),
        |degrees| 1e7 * degrees,
        |degrees| 60.0 * degrees,
    ];
    for unit in units {
        let mut text = String::from("time (s),id,lat,lon,speed (m/s)\n");
        for (car, name) in cars.iter().zip(names) {
            let east = |time: f64| unit(10.998 + (car.position(time) / 6_378_137.0).to_degrees());
            text += &rows(|time| format!("{time},{name},0,{},{}", east(time), car.speed(time)));
        }
        assert_platoon(&read(&text), cars, names, 0.01, &unit(10.5).to_string());
    }
}

#[test]
fn trip_meters_that_start_at_different_times_give_no_gaps_unless_they_are_named_as_positions() {
    let mut text = String::from("time (s),id,distance (m),speed (m/s)\n");
    (0..3).for_each(|car| {
        text += &rows(|time| format!("{},{car},{},15", time + 2.0 * f64::from(car), 15.0 * time))
    });
    let recording = read(&text);
    assert!(recording.tracks.iter().all(|track| track.gaps.is_empty()));
    assert!(recording.remarks.warnings[0].contains("--position-column"));
    let hints = Hints { position_column: Some("distance".into()), ..Hints::default() };
    assert_near(
        named(&from_bytes(text.into(), &hints).unwrap(), "1").mean_gap().unwrap(),
        25.5,
        1e-9,
    );
}

#[test]
fn a_leaders_speed_on_each_row_makes_no_more_vehicles() {
    let (cars, names) = platoon(&mut Dice::new(34));
    let mut text = String::from("time (s),id,speed (m/s),gap (m),leader speed (m/s)\n");
    for (place, (car, name)) in cars.iter().zip(names).enumerate() {
        let ahead = |time: f64| {
            Some(cars[place.checked_sub(1)?])
                .map(|ahead| format!("{},{}", car.gap(ahead, time), ahead.speed(time)))
        };
        text += &rows(|time| {
            format!("{time},{name},{},{}", car.speed(time), ahead(time).unwrap_or(",".into()))
        });
    }
    assert_platoon(&read(&text), cars, names, 1e-9, "");
}

#[test]
fn a_range_named_after_the_leader_is_the_followers_gap() {
    let text = rows(|time| format!("{time},15,{},15,21", 15.0 * time));
    let recording = read(&format!(
        "time (s),speed (m/s),distance (m),lead speed (m/s),lead distance (m)\n{text}"
    ));
    assert_eq!(recording.tracks[1].gaps, [21.0; 201]);
}

#[test]
fn wheels_are_no_platoon_and_a_car_in_the_next_lane_is_warned_of() {
    let text = format!(
        "time (s),wheel_speed_1 (m/s),wheel_speed_2 (m/s)\n{}",
        rows(|time| format!("{time},15,15"))
    );
    assert_eq!(
        from_bytes(text.into(), &Hints::default()).err().unwrap().field.unwrap(),
        "--speed-column"
    );
    let text = rows(|time| format!("{time},{},0,15,{},3.6,15", 15.0 * time + 20.0, 15.0 * time));
    let recording =
        read(&format!("time (s),x1 (m),y1 (m),v1 (m/s),x2 (m),y2 (m),v2 (m/s)\n{text}"));
    assert!(recording.remarks.warnings[0].contains("3.6 m to the side"));
}

#[test]
fn sumo_needs_no_map_to_find_leaders_on_one_edge() {
    let row = |time: f64, name: &str, start: f64| {
        let along = start + 15.0 * time;
        format!("{time};{name};E{}_0;{};15", (along / 160.0).floor(), along % 160.0)
    };
    let text = rows(|time| row(time, "a", 45.0) + "\n" + &row(time, "b", 15.0));
    let recording =
        read(&format!("timestep_time;vehicle_id;vehicle_lane;vehicle_pos;vehicle_speed\n{text}"));
    assert_eq!(recording.platoons, [[0, 1]]);
    assert_near(named(&recording, "b").mean_gap().unwrap(), 25.0, 1e-9);
}
