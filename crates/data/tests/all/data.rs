//! Reading recordings, and following them. The files are written here.

use super::*;
use headway_data::recording::{Recording, to_table};
use headway_data::units::SpeedUnit;
use headway_data::{Hints, from_bytes};

pub fn read(text: &str) -> Recording {
    from_bytes(text.into(), &Hints::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
pub fn assert_all_near(values: &[f64], expected: &[f64]) {
    assert_eq!(values.len(), expected.len(), "{values:?}");
    values.iter().zip(expected).for_each(|(value, expected)| assert_near(*value, *expected, 1e-5));
}

#[test]
fn ordinary_files_read_the_same_as_a_clean_one() {
    let files = [
        "time (s),speed (m/s)\n0,10\n1.5,12.5\n3,5\n",
        "Run 7, morning\n\nTIME [S];Speed [KM/H];note\n\n0;36;a\n1,5;45,0;\n3;18;b\n;;\n",
        "t\tv\ns\tm/s\n3\t5\n0\t10\n1.5\t12.5\n1.5\t12.5\n",
        "# Time (s)   Speed (m/s)\n  0   10\n  1,5   12,5\n  3   5\n",
        "Time (s) Speed (ft/s)\n0 32.8083990\n1.5 41.0104987\n3 16.4041995\n",
        "\"speed_mph\",\"time_ms\"\n\"22.369363\",\"1,000\"\n\"27.961704\",\"2,500\"\n\"11.184681\",\"4,000\"\n",
        "clock,speed (m/s)\n23:59:58.5,10\n00:00:00,12.5\n00:00:01.5,5\n",
        "timestamp,speed_kmh\n2024-03-31T00:59:59+01:00,36\n2024-03-31T02:00:00.5+02:00,45\n2024-03-31T00:00:02Z,18\n",
        "Date time;Velocity m/s\n02.01.2024 23:59:59;10\n03.01.2024 00:00:00,5;12,5\n03.01.2024 00:00:02;5\n",
        "time speed(m/s)\n1/2/2024 11:59:59 PM 10\n1/3/2024 12:00:00.5 AM 12.5\n1/3/2024 12:00:02 AM 5\n",
        "CYCLE.TXT\tA schedule\n\"Test Time, secs Target Speed, m/s\"\t\n0\t10\n1.5\t12.5\n3\t5\n",
        "cycSecs,cycMps,cycGrade\n0,10,0\n1.5,12.5,0\n2,,0\n3,5,0\ntotal,27.5,\n",
        "time,speed (m/s)\n-1,#DIV/0!\n0,10\n1.5,12.5\n3,5\n",
        "time;speed (m/s)\n5 Mar 2024 10:00:00;10\n5 Mar 2024 10:00:01.5;12.5\n5 Mar 2024 10:00:03;5\n",
        "time,speed\n0 s,36 km/h\n1.5 s,45 km/h\n3 s,18 km/h\n",
        "UTC,speed (m/s)\n95958.5,10\n100000.0,12.5\n100001.5,5\n",
        "time,speed (Meters/second)\nSat Nov 30 23:59:58.5 GMT-05:00 2024,10\nSun Dec 01 00:00:00 GMT-05:00 2024,12.5\nSun Dec 01 00:00:01.5 GMT-05:00 2024,5\n",
        "time (ns),vx (m/s),vy (m/s)\n0,-6,8\n1500000000,-7.5,10\n3000000000,-3,4\n",
        "time (s),x velocity (m/s)\n0,-10\n1.5,-12.5\n3,-5\n",
        "id,time_min,speed (m/s)\n1,0,10\n2,0.025,12.5\n3,0.05,5\n",
    ];
    for text in files {
        let wide: Vec<u8> = format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for recording in [read(text), from_bytes(wide, &Hints::default()).unwrap()] {
            assert_eq!(recording.tracks.len(), 1, "{text}");
            assert_all_near(&recording.tracks[0].times, &[0.0, 1.5, 3.0]);
            assert_all_near(&recording.tracks[0].speeds, &[10.0, 12.5, 5.0]);
            assert_near(recording.tracks[0].distance(), 30.0, 1e-4);
        }
    }
}

#[test]
fn a_workbook_reads_like_text() {
    let recording = headway_data::read(&data("drive.xlsx"), &Hints::default()).unwrap();
    assert_all_near(&recording.tracks[0].times, &[0.0, 1.5, 3.0]);
    assert_all_near(&recording.tracks[0].speeds, &[10.0, 12.5, 5.0]);
}

#[test]
fn what_cannot_be_known_is_asked_for_by_its_flag() {
    let cases = [
        ("0,36\n1,45\n", "--speed-unit"),
        ("time,speed\n0,36\n1,45\n", "--speed-unit"),
        ("a,speed (m/s)\n0,36\n1,45\n", "--time-column"),
        ("0,1,36\n1,1,45\n", "--time-column"),
        ("time,gps speed (m/s),wheel speed (m/s)\n0,1,1\n1,2,2\n", "--speed-column"),
        ("time,speed (m/s)\n1700000000000,1\n1700000000100,2\n", "--time-unit"),
        ("time,speed (m/s)\n45356.41667,1\n45356.41668,2\n", "--time-unit"),
        ("time,speed (m/s)\n10:01,1\n10:02,2\n", "--time-unit"),
        ("frame,speed (m/s)\n0,1\n1,2\n2,3\n", "--rate"),
        ("time,x (m),speed (m/s)\n0,0,20\n1,7,20\n2,14,20\n", "--time-unit"),
        ("time,who,speed (m/s)\n0,a,1\n0,b,2\n1,a,1\n1,b,2\n2,a,1\n2,b,2\n", "--vehicle-column"),
    ];
    for (text, flag) in cases {
        let error = from_bytes(text.into(), &Hints::default()).err().unwrap();
        assert!(
            error.bad_input && error.line.is_some() && error.message.contains(flag),
            "{text}: {error}"
        );
    }
    let hints = Hints {
        speed_unit: Some(SpeedUnit::KilometresPerHour),
        time_column: Some("1".into()),
        speed_column: Some("3".into()),
        ..Hints::default()
    };
    assert_all_near(
        &from_bytes("0,1,36\n1,1,45\n".into(), &hints).unwrap().tracks[0].speeds,
        &[10.0, 12.5],
    );
}

#[test]
fn every_dropped_row_and_bridged_hole_is_reported() {
    let remarks = read(
        "time (s),speed (m/s)\n0,1\n1,1\n2,oops\n3,\n4,1\n4,1\n5,1\n5,2\n,1\n6,1,9\n7,1\n8,1\n",
    )
    .remarks;
    let lines = [
        "`oops` is a speed that is not a number: line 4",
        "no speed: line 5",
        "same as an earlier row: line 7",
        "another speed: line 9",
        "no time: line 10",
        "columns: line 11",
    ];
    assert!(
        lines.iter().all(|line| remarks.dropped.iter().any(|why| why.ends_with(line))),
        "{:?}",
        remarks.dropped
    );
    assert_eq!(
        (remarks.dropped_rows, &remarks.holes[..]),
        (
            6,
            &["vehicle 0: 3 s before line 6".to_string(), "vehicle 0: 2 s before line 12".into()][..]
        )
    );
}

#[test]
fn each_kind_of_platoon_file_gives_the_same_leader_and_follower() {
    let files = [
        ("OpenACC", "Date,1,2,2020\nNumber_of_vehicles,2\nTime,Speed1,E1,Speed2,E2,IVS1,Driver2\n50,10,1,9,1,20,ACC\n50.1,11,1,8,1,21,ACC\n"),
        ("leader-follower pairs", "Time,follower_speed(m/s),leader_speed(m/s),leader_position(m),follower_position(m),trajectory_number\n0.1,9,10,24.5,0,1\n0.2,8,11,26.5,1,1\n"),
        ("table", "time (s),vehicle,speed (m/s),position (m)\n0,a,9,0\n0,b,10,24.5\n0.1,a,8,1\n0.1,b,11,26.5\n"),
        ("table", "t (s),v10 (m/s),v9 (m/s),gap10 (m)\n0,9,10,20\n0.1,8,11,21\n"),
        (
            "SUMO floating-car data",
            "<?xml version=\"1.0\"?><!-- <timestep> --><fcd-export><timestep time=\"0.00\"><vehicle id=\"a\" x=\"0\" y=\"0\" speed=\"9\" pos=\"0\" lane=\"e_0\"/>
             <vehicle id=\"b\" x=\"15\" y=\"20\" speed=\"10\" pos=\"25\" lane=\"e_0\"/><person id=\"p\" speed=\"1\"/></timestep><timestep time=\"0.10\">
             <vehicle id=\"a\" x=\"0.6\" y=\"0.8\" speed=\"8\" pos=\"1\" lane=\"e_0\"/><vehicle id=\"b\" x=\"16.2\" y=\"21.6\" speed=\"11\" pos=\"0\" lane=\"f_0\"/></timestep></fcd-export>",
        ),
        (
            "NGSIM",
            "Vehicle_ID,Frame_ID,Total_Frames,Global_Time,Local_Y,v_length,v_Vel,Lane_ID,Preceding,Space_Headway\n7,2,\"1,200\",1100,0,14,26.246719,1,3,83.897638
             7,1,\"1,200\",1000,0,14,29.527559,1,3,80.616798\n3,1,90,1000,0,15,32.808399,1,0,0\n3,2,90,1100,0,15,36.089239,1,0,0
             3,900,90,91000,0,15,1,1,0,0\n3,901,90,91100,0,15,1,1,0,0\n",
        ),
    ];
    for (format, text) in files {
        let recording = read(text);
        let platoon = recording.platoon(1).unwrap();
        assert_eq!((recording.format, platoon.len()), (format, 2), "{text}");
        assert_all_near(
            &[&platoon[0].speeds[..], &platoon[1].speeds, &platoon[1].gaps, &platoon[1].times]
                .concat(),
            &[10.0, 11.0, 9.0, 8.0, 20.0, 21.0, 0.0, 0.1],
        );
        assert_eq!(to_table(&read(&to_table(&platoon)).platoon(1).unwrap()), to_table(&platoon));
    }
}

#[test]
fn no_damage_to_a_data_file_causes_a_panic() {
    let (mut dice, clean) = (
        Dice::new(2),
        "x\ntime (s),vehicle,speed (m/s),gap (m),ahead\n0,1,9,5,0\n0,0,10,,\n10,1,8,6,0\n10,0,11,,\n20,1,8,6,0\n20,0,11,,\n",
    );
    let (pieces, mut read) =
        (["\n", ",", ";", "\"", ":", "é", "-", "1e308", " ", "<", "0", "1", "", "99999999999"], 0);
    for _ in 0..4000 {
        let mut text: Vec<String> = clean.chars().map(String::from).collect();
        for _ in 0..3 {
            let at = dice.between(0.0, text.len() as f64) as usize;
            text[at] = pieces[dice.between(0.0, pieces.len() as f64) as usize].into();
        }
        if let Ok(recording) = from_bytes(text.concat().into(), &Hints::default()) {
            assert!(
                recording
                    .platoon(1)
                    .unwrap()
                    .iter()
                    .all(|track| track.distance().is_finite() && track.duration() > 0.0)
            );
            read += 1;
        }
    }
    assert!(read > 500);
}

/// Runs a scene whose `TRACE` is a file with this content.
fn behind(table: &str, fields: &str) -> Record {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), table).unwrap();
    Record::of(
        &Scene::from_text(&format!("(drive: Trace(path: \"t.csv\"), {fields})"), folder.path())
            .unwrap(),
    )
}

fn table_of(seconds: u32, speed: impl Fn(f64) -> f64) -> String {
    (0..=seconds).fold("time (s),speed (m/s)\n".into(), |table: String, time| {
        format!("{table}{time},{}\n", speed(f64::from(time)))
    })
}

#[test]
fn a_leader_starts_at_its_traces_speed_follows_it_and_stops_with_it() {
    let speed = |time: f64| (6.0 + 10.0 * (0.15 * time).cos()).max(0.0);
    // Smoothing rounds off each of the five corners at the stops by about 0.15 m/s.
    for (physics, leader, most) in
        [("Ideal", "()", 0.04), ("Road", "()", 0.04), ("Road", "(tau: 0.7, efficiency: 0.7)", 0.15)]
    {
        let record =
            behind(&table_of(100, speed), &format!("physics: {physics}, vehicles: [{leader}, ()]"));
        let squares: f64 = (0..=100)
            .map(f64::from)
            .map(|time| (record.at(time)[0].speed - speed(time)).powi(2))
            .sum();
        assert!(
            (squares / 101.0).sqrt() < most,
            "{physics} {leader}: {}",
            (squares / 101.0).sqrt()
        );
        assert_eq!((record.at(0.0)[1].speed, record.ticks.last().unwrap().0), (16.0, 100.0));
        assert!(physics == "Ideal" || record.car(0, 18.0, 25.0).all(|car| car.speed == 0.0));
    }
}

#[test]
fn a_recorded_platoon_replays_and_its_amplification_is_reported() {
    let wave = |time: f64| (std::f64::consts::TAU * time / 20.0).sin();
    let rows = (0..=1000).map(|tick| f64::from(tick) / 10.0).map(|time| {
        format!("{time},{},{},{}\n", 20.0 + wave(time), 20.0 + 1.5 * wave(time - 2.0), 30.0 + time)
    });
    let table = format!(
        "time (s),leader speed (m/s),follower speed (m/s),gap (m)\n{}",
        rows.collect::<String>()
    );
    let replay = behind(&table, "controller: Recorded, vehicles: [(), ()]");
    assert_near(replay.at(7.0)[1].speed, 21.5, 1e-9);
    assert_near(replay.at(7.05)[1].gap.unwrap(), 37.05, 1e-9);
    let simulated = &behind(&table, "vehicles: [(), ()]").summary.vehicles[1];
    assert_near(simulated.recorded_amplification.unwrap(), 1.5, 1e-3);
    assert_near(
        simulated.amplification.unwrap(),
        1.0 / (1.0 + (0.7 * std::f64::consts::TAU / 20.0).powi(2)).sqrt(),
        0.01,
    );
}
