//! Who follows whom, at what gap and on what clock, for seeded platoons that are written in many
//! ways.

use super::data::read;
use super::*;
use headway_data::recording::{Recording, Track};
use headway_data::{Hints, from_bytes};
use std::collections::BTreeSet;
use std::f64::consts::TAU;

/// A vehicle 4.5 m long whose speed swings about 15 m/s.
#[derive(Clone, Copy)]
pub struct Car {
    start: f64,
    swing: f64,
}

impl Car {
    pub fn position(self, time: f64) -> f64 {
        self.start + 15.0 * time + self.swing * (0.5 * time).sin()
    }

    pub fn speed(self, time: f64) -> f64 {
        15.0 + 0.5 * self.swing * (0.5 * time).cos()
    }

    pub fn gap(self, ahead: Self, time: f64) -> f64 {
        ahead.position(time) - self.position(time) - 4.5
    }
}

/// Three cars from the leader back, under names that say nothing of their order.
pub fn platoon(dice: &mut Dice) -> ([Car; 3], [&'static str; 3]) {
    let cars = [70.0, 40.0, 10.0].map(|start| Car {
        start: start + dice.between(-4.0, 4.0),
        swing: dice.between(-5.0, 5.0),
    });
    (cars, dice.pick(&[["1", "2", "3"], ["3", "2", "1"], ["9", "12", "7"], ["Ola", "Ada", "Uma"]]))
}

pub fn named<'a>(recording: &'a Recording, name: &str) -> &'a Track {
    recording.tracks.iter().find(|track| track.name == name).unwrap()
}

#[track_caller]
pub fn assert_platoon(
    recording: &Recording,
    cars: [Car; 3],
    names: [&str; 3],
    tolerance: f64,
    case: &str,
) {
    assert!(named(recording, names[0]).ahead.is_none(), "{case}");
    for place in 1..3 {
        let track = named(recording, names[place]);
        assert_eq!(
            track.ahead.map(|ahead| &*recording.tracks[ahead].name),
            Some(names[place - 1]),
            "{case}"
        );
        let errors: Vec<f64> = track
            .times
            .iter()
            .zip(&track.gaps)
            .map(|(time, gap)| (gap - cars[place].gap(cars[place - 1], *time)).abs())
            .collect();
        assert!(
            errors.len() == track.times.len() && errors.iter().all(|error| *error < tolerance),
            "{case}: {errors:?}"
        );
    }
}

/// A place so far along and beside a road that bends, after a straight of `straight` metres.
fn on_road(along: f64, aside: f64, (heading, bend, straight): (f64, f64, f64)) -> (f64, f64) {
    let (turn, before) = (bend * (along - straight).max(0.0), along.min(straight));
    let (x, y) = (
        before + turn.sin() / bend - aside * turn.sin(),
        (1.0 - turn.cos()) / bend + aside * turn.cos(),
    );
    (x * heading.cos() - y * heading.sin(), x * heading.sin() + y * heading.cos())
}

#[test]
fn leaders_and_gaps_are_found_at_any_heading_on_any_bend_in_any_coordinates() {
    let mut dice = Dice::new(1);
    for trial in 0..120 {
        let ((cars, names), step) = (platoon(&mut dice), dice.pick(&[0.1, 0.2, 0.5]));
        let road = (
            dice.between(0.0, TAU),
            dice.pick(&[-1.0, 1.0]) / dice.scale(45.0, 20_000.0),
            dice.pick(&[0.0, 200.0]),
        );
        let (east, north) = (dice.pick(&[-70.0, 11.0, 179.999]), dice.between(-60.0, 60.0));
        // The metres in a degree of longitude and of latitude, by the usual series.
        let cosine = |times: f64| (times * north.to_radians()).cos();
        let degree = (
            111_412.84 * cosine(1.0) - 93.5 * cosine(3.0),
            111_132.92 - 559.82 * cosine(2.0) + 1.175 * cosine(4.0),
        );
        let headings = ["x (m),y (m)", "x,y", "lon,lat", "lon,lat", "x,y"][trial % 5];
        let mut text = format!("time (s),vehicle,speed (m/s),{headings}\n");
        for time in (0..=(25.0 / step) as u32).map(|tick| f64::from(tick) * step) {
            let beside = (
                "beside",
                Car { start: 52.0, swing: 0.0 }.position(time),
                3.5,
                15.0 * (1.0 - 3.5 * road.1),
            );
            let against = ("against", 400.0 - 15.0 * time, -3.5, 15.0 * (1.0 + 3.5 * road.1));
            for (name, along, aside, speed) in (0..3)
                .map(|place| {
                    (names[place], cars[place].position(time), 0.0, cars[place].speed(time))
                })
                .chain([beside, against])
            {
                let (x, y) = on_road(along, aside, road);
                let (lon, lat) =
                    ((east + x / degree.0 + 180.0).rem_euclid(360.0) - 180.0, north + y / degree.1);
                let (x, y) = [
                    (x, y),
                    (x / 0.3048, y / 0.3048),
                    (lon, lat),
                    (lon.to_radians(), lat.to_radians()),
                    (lon, lat),
                ][trial % 5];
                text += &format!("{time},{name},{speed},{x},{y}\n");
            }
        }
        let (recording, case) = (read(&text), format!("trial {trial}: {road:?}"));
        assert_platoon(&recording, cars, names, if road.2 > 0.0 { 0.4 } else { 0.03 }, &case);
        assert!(
            ["beside", "against"].iter().all(|name| named(&recording, name).ahead.is_none()),
            "{case}"
        );
        assert!(recording.remarks.warnings.is_empty(), "{case}: {:?}", recording.remarks.warnings);
    }
}

#[test]
fn positions_along_a_road_may_fall_or_wrap_and_times_may_be_frames() {
    let mut dice = Dice::new(2);
    for trial in 0..100 {
        let ((cars, names), way, rate) =
            (platoon(&mut dice), dice.pick(&[-1.0, 1.0]), dice.pick(&[2.0, 10.0, 25.0]));
        let (lap, (clock, count)) = (
            dice.pick(&[200.0, 314.16, 1e6]),
            dice.pick(&[
                ("time (s)", 1.0 / rate),
                ("frame", 1.0),
                ("t", 1.0),
                ("time", 1000.0 / rate),
            ]),
        );
        let mut text = format!(
            "id,{clock},{},speed (m/s)\n",
            dice.pick(&["x (m)", "position (m)", "distance (m)"])
        );
        for place in [1, 0, 2] {
            for frame in (0..=(30.0 * rate) as u32).map(f64::from) {
                let (along, speed) = (
                    (5000.0 + way * cars[place].position(frame / rate)).rem_euclid(lap),
                    cars[place].speed(frame / rate),
                );
                text += &format!("{},{},{along},{speed}\n", names[place], frame * count);
            }
        }
        let recording = read(&text);
        assert_platoon(&recording, cars, names, 0.02, &format!("trial {trial}: {}", &text[..90]));
        assert_eq!((recording.platoons.len(), recording.tracks[0].duration()), (1, 30.0));
    }
}

#[test]
fn a_leader_changes_when_a_car_changes_lane() {
    let mut dice = Dice::new(3);
    for trial in 0..40 {
        let ((cars, names), when, road) =
            (platoon(&mut dice), dice.between(6.0, 14.0), (dice.between(0.0, TAU), 1e-3, 0.0));
        let mut text =
            format!("t (s),car,v (m/s),{}\n", ["position (m),lane", "x (m),y (m)"][trial % 2]);
        for (time, place) in
            (0..=200).flat_map(|tick| [0, 1, 2].map(|place| (f64::from(tick) / 10.0, place)))
        {
            let (aside, along) = (
                if place == 1 { 3.6 * (0.5 + (time - when) / 4.0).clamp(0.0, 1.0) } else { 0.0 },
                cars[place].position(time),
            );
            let (x, y) = [(along, (aside / 3.6).round()), on_road(along, aside, road)][trial % 2];
            text += &format!("{time},{},{},{x},{y}\n", names[place], cars[place].speed(time));
        }
        let recording = read(&text);
        let ([before, after], [left]) =
            (&named(&recording, names[2]).spells[..], &named(&recording, names[1]).spells[..])
        else {
            panic!(
                "trial {trial}: {:?}",
                recording.tracks.iter().map(|track| &track.spells).collect::<Vec<_>>()
            )
        };
        assert_eq!(
            [before, after, left].map(|spell| &*recording.tracks[spell.ahead].name),
            [names[1], names[0], names[0]]
        );
        // With no lanes in the file, it can only be some time within the four seconds of the
        // manoeuvre.
        [before.until, after.from, left.until]
            .iter()
            .for_each(|time| assert_near(*time, when, [0.1, 2.0][trial % 2]));
        assert!(recording.tracks.iter().filter_map(Track::min_gap).all(|gap| gap > 7.0));
    }
}

#[test]
fn a_distance_is_a_gap_an_odometer_or_a_position_as_it_behaves() {
    let mut dice = Dice::new(4);
    for trial in 0..30 {
        let ((cars, names), none) = (platoon(&mut dice), dice.pick(&[-1.0, 0.0, 255.0]));
        let table = |distance: &dyn Fn(usize, f64) -> f64| {
            let rows =
                (0..=200).flat_map(|tick| [2, 0, 1].map(|place| (f64::from(tick) / 10.0, place)));
            let row = |(time, place): (f64, usize)| {
                format!(
                    "{},{time},{},{}\n",
                    names[place],
                    cars[place].speed(time),
                    distance(place, time)
                )
            };
            read(
                &("vehicle,time (s),speed (m/s),distance\n".to_string()
                    + &rows.map(row).collect::<String>()),
            )
        };
        let radar = table(&|place, time| {
            place.checked_sub(1).map_or(none, |ahead| cars[place].gap(cars[ahead], time))
        });
        assert_platoon(&radar, cars, names, 1e-9, &format!("radar {trial}"));
        assert_platoon(
            &table(&|place, time| cars[place].position(time)),
            cars,
            names,
            1e-9,
            "position",
        );
        assert!(
            table(&|place, time| cars[place].position(time) - cars[place].start)
                .tracks
                .iter()
                .all(|track| track.gaps.is_empty())
        );
    }
}

#[test]
fn no_target_is_no_gap_and_a_lone_radar_gives_the_leaders_speed() {
    let mut dice = Dice::new(5);
    for _ in 0..30 {
        let ([ahead, own, _], _) = platoon(&mut dice);
        let (none, lost) = (
            dice.pick(&[0.0, -1.0, -999.0, -99.9, 120.0, 204.7, 255.0, 655.35, 9999.0]),
            dice.between(2.0, 15.0),
        );
        let mut text = String::from("time (s),speed (m/s),range (m)\n");
        for time in (0..=200).map(|tick| f64::from(tick) / 10.0) {
            text += &format!(
                "{time},{},{}\n",
                own.speed(time),
                if (lost..lost + 0.7).contains(&time) { none } else { own.gap(ahead, time) }
            );
        }
        let recording = read(&text);
        let ([leader, follower], [warning]) =
            (&recording.tracks[..], &recording.remarks.warnings[..])
        else {
            panic!("{none}: {:?}", recording.remarks.warnings)
        };
        assert!(
            warning.contains(&format!("{none} m is taken for \"no target\""))
                && follower.gaps.iter().filter(|gap| gap.is_nan()).count() == 7,
            "{warning}"
        );
        // A difference over a second is out by the gap's third derivative over 24, and by more at
        // an end.
        let inner = leader
            .times
            .iter()
            .zip(&leader.speeds)
            .filter(|(time, _)| (0.5..19.5).contains(*time) && (*time - lost).abs() > 1.3);
        assert!(
            largest(inner.map(|(time, speed)| (speed - ahead.speed(*time)).abs())) < 1.25 / 24.0
        );
    }
}

#[test]
fn a_disagreement_is_reported_with_its_size() {
    let pair = |row: fn(f64) -> [f64; 3]| {
        let line =
            |time: f64| format!("{time},{}\n", row(time).map(|value| value.to_string()).join(","));
        "time (s),leader speed (m/s),follower speed (m/s),gap (m)\n".to_string()
            + &(0..=400).map(|tick| line(f64::from(tick) / 10.0)).collect::<String>()
    };
    let cases = [
        (pair(|_| [20.0, 17.0, 25.0]), "disagree by 120 m"),
        (pair(|_| [20.0, 19.0, 25.0]), "drifts 40 m"),
        (pair(|time| [20.0 + (TAU * time / 40.0).cos(), 20.0, 1.5]), "lacks swings of 12.7 m"),
        (
            pair(|time| {
                [20.0 + 0.5 * (0.1 * time).cos(), 20.0, 25.0 + (5.0 * (0.1 * time).sin()).min(2.0)]
            }),
            "at a radar's limit",
        ),
        (
            "time (s),v1 (m/s),v2 (m/s),x1 (m),x2 (m),gap (m)\n0,9,9,20,0,20\n1,9,9,29,9,20\n"
                .into(),
            "length too long",
        ),
        (pair(|time| [20.0, 21.0, 34.95 - time]), "5.05 m inside the vehicle ahead"),
        (pair(|time| [if time == 7.0 { 29.0 } else { 20.0 }, 20.0, 25.0]), "90 m/s²"),
        ("time (s),speed (m/s),x (m)\n0,36,0\n1,36,10\n2,36,20\n".into(), "--speed-unit km/h"),
        (
            "time (s),v1 (m/s),v2 (m/s),gap (m)\n0,1,1,5\n1,1,1,5\n2,1,1,far\n3,1,1,5\n".into(),
            "`far` in `gap (m)` on line 4",
        ),
    ];
    for (text, wanted) in cases {
        let recording = read(&text);
        assert!(
            recording.remarks.warnings.iter().any(|warning| warning.contains(wanted)),
            "{wanted}: {:?}",
            recording.remarks.warnings
        );
        assert!(recording.tracks.iter().filter_map(Track::min_gap).all(|gap| gap > 0.0));
    }
}

#[test]
fn frames_are_not_taken_for_seconds_where_the_gap_shows_it() {
    let ([ahead, own], mut text) = (
        [(40.0, 5.0), (10.0, -3.0)].map(|(start, swing)| Car { start, swing }),
        String::from("t,v1 (m/s),v2 (m/s),gap (m)\n"),
    );
    for (frame, time) in (0..=200).map(|frame| (frame, f64::from(frame) / 10.0)) {
        text += &format!(
            "{frame},{},{},{}\n",
            ahead.speed(time),
            own.speed(time),
            own.gap(ahead, time)
        );
    }
    assert!(
        from_bytes(text.clone().into(), &Hints::default())
            .err()
            .unwrap()
            .message
            .contains("--rate")
    );
    let recording =
        from_bytes(text.into(), &Hints { rate: Some(10.0), ..Hints::default() }).unwrap();
    assert!(recording.tracks[1].duration() == 20.0 && recording.remarks.warnings.is_empty());
}

#[test]
fn nothing_is_linked_across_an_empty_column_or_between_recordings() {
    let recording = read("time (s),v1 (m/s),v2 (m/s),v3 (m/s),v4 (m/s)\n0,1,,1,1\n1,1,,1,1\n");
    assert!(
        recording.platoons == [vec![1, 2], vec![0]]
            && recording.remarks.warnings[0].contains("`v2 (m/s)` is empty")
    );
    let rows = "1,a,0,10,50\n1,a,1,10,60\n2,b,0,10,20\n2,b,1,10,30\n1,c,0,10,0\n1,c,1,10,10\n";
    assert_eq!(
        read(&format!("run,id,time (s),speed (m/s),x (m)\n{rows}")).platoons,
        [vec![0, 2], vec![1]]
    );
}

#[test]
fn a_queue_keeps_its_order_through_noise_and_lost_fixes_with_or_without_speeds() {
    let mut dice = Dice::new(7);
    for trial in 0..40 {
        let (noise, step, road) =
            (dice.scale(0.05, 0.5), dice.pick(&[0.1, 1.0]), (dice.between(0.0, TAU), 2e-3, 0.0));
        let mut text = format!("time (s),id,x (m),y (m),{}\n", ["speed (m/s)", "note"][trial % 2]);
        for (time, place) in (0..=(70.0 / step) as u32)
            .flat_map(|tick| [0, 1, 2].map(|place| (f64::from(tick) * step, place)))
        {
            // Each slows at 1 m/s² to a stop, stands for 30 s, and pulls away, a second after the
            // one before.
            let (slowing, leaving) = (
                (15.0 + f64::from(place) - time).max(0.0),
                (time - 45.0 - f64::from(place)).max(0.0),
            );
            let (x, y) = on_road(
                300.0 - 7.0 * f64::from(place) + 0.5 * (leaving * leaving - slowing * slowing),
                0.0,
                road,
            );
            let [x, y] = [x, y].map(|exact| exact + 1.7 * dice.between(-noise, noise));
            let fix = if trial % 2 == 0 && place == 1 && (50.0..60.0).contains(&time) {
                ",".into()
            } else {
                format!("{x},{y}")
            };
            text += &format!(
                "{time},{},{fix},{}\n",
                ["c", "a", "b"][place as usize],
                slowing + leaving
            );
        }
        let recording = read(&text);
        let leaders = |name: &str| {
            named(&recording, name)
                .spells
                .iter()
                .map(|spell| &*recording.tracks[spell.ahead].name)
                .collect::<BTreeSet<&str>>()
        };
        assert_eq!(
            ["c", "a", "b"].map(leaders),
            [[].into(), ["c"].into(), ["a"].into()],
            "trial {trial}: {noise}, {step}"
        );
        assert_eq!(
            recording.remarks.warnings.iter().any(|warning| warning.contains("no position")),
            trial % 2 == 0
        );
    }
}

#[test]
fn a_gap_is_found_under_other_names_and_units_and_a_pedestrian_is_no_leader() {
    let files = [
        "time (s),v1 (m/s),v2 (m/s),v3 (m/s),gap12 (cm),gap23 (cm)\n0,9,9,9,2500,2500\n1,9,9,9,2500,2500\n",
        "time (s),id,v (m/s),x (m),spacing (m)\n0,1,9,29.5,\n1,1,9,38.5,\n0,2,9,0,29.5\n1,2,9,9,29.5\n",
        "time (s),id,v (m/s),x (m),type\n0,1,9,29.5,car\n1,1,9,38.5,car\n0,2,9,0,car\n1,2,9,9,car\n0,3,0,20,Pedestrian\n1,3,0,20,Pedestrian\n",
        "time (s),id,v (m/s),x (m),road\n0,1,9,29.5,A\n1,1,9,38.5,A\n0,2,9,0,A\n1,2,9,9,A\n0,3,9,15,B\n1,3,9,24,B\n",
    ];
    for text in files {
        read(text).platoon(1).unwrap()[1..]
            .iter()
            .for_each(|track| assert_eq!(track.gaps, [25.0; 2], "{text}"));
        assert!(read(text).platoons[0].len() > 1, "{text}");
    }
}

#[test]
fn a_gap_that_is_negative_throughout_is_warned_of() {
    let rows: String = (0..20).map(|time| format!("{time},20,20,-5\n")).collect();
    let warnings =
        read(&format!("time (s),leader speed (m/s),follower speed (m/s),gap (m)\n{rows}"))
            .remarks
            .warnings;
    assert!(warnings.iter().any(|warning| warning.contains("5 m inside")), "{warnings:?}");
}

#[test]
fn loggers_that_start_and_stop_a_moment_apart_give_no_false_leader() {
    let mut dice = Dice::new(21);
    for _ in 0..40 {
        let ((cars, names), mut text) =
            (platoon(&mut dice), String::from("time (s),id,x (m),speed (m/s)\n"));
        for (car, name) in cars.iter().zip(names) {
            let (from, until) = (dice.between(0.0, 2.5), dice.between(17.5, 20.0));
            for time in
                (0..100).map(|tick| from + 0.25 * f64::from(tick)).filter(|time| *time < until)
            {
                text += &format!("{time},{name},{},{}\n", car.position(time), car.speed(time));
            }
        }
        let recording = read(&text);
        let listed =
            serde_json::to_value(headway_data::overview::Overview::of(&recording)).unwrap();
        for (place, track) in listed["tracks"].as_array().unwrap().iter().enumerate() {
            let leaders: Vec<_> =
                track["leaders"].as_array().unwrap().iter().map(|spell| &spell["ahead"]).collect();
            assert_eq!(
                leaders,
                names[place.saturating_sub(1)..place].iter().collect::<Vec<_>>(),
                "{text}"
            );
        }
    }
}

#[test]
fn a_third_component_is_never_taken_for_the_speed() {
    for names in
        [["vel_east", "vel_north", "vel_down"], ["velE", "velN", "velD"], ["vx", "vy", "v_heave"]]
    {
        let rows: String = (0..20).map(|time| format!("{time},-12,16,0.1\n")).collect();
        let recording = read(&format!("time (s),{} (m/s)\n{rows}", names.join(" (m/s),")));
        assert_eq!(recording.tracks[0].speeds, [20.0; 20], "{names:?}");
    }
}
