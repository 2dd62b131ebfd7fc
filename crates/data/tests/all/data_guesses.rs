//! The rules that the reader's guesses keep to, over seeded files.

use super::data::{assert_all_near, read};
use super::*;
use headway_data::headings::Heading;
use headway_data::recording::Recording;
use headway_data::units::SpeedUnit;
use headway_data::{Hints, from_bytes};
use headway_scene::recording::anchors::{Anchor, GapEnds};

fn lines(count: usize, line: impl FnMut(usize) -> String) -> String {
    (0..count).map(line).map(|line| line + "\n").collect()
}

fn read_with(text: &str, hints: Hints) -> Recording {
    from_bytes(text.into(), &hints).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[test]
fn headings_are_matched_by_whole_words() {
    for time in ["timestamp", "DATETIME", "simtime", "gpstime", "Zeitstempel", "ElapsedTime"] {
        assert!(Heading::new(time).is_time(), "{time}");
    }
    for speed in
        ["gpsspeed", "GPSSpeed", "leadspeed", "xvel", "Fahrzeuggeschwindigkeit", "speed_accord"]
    {
        assert!(Heading::new(speed).is_speed(), "{speed}");
    }
    for other in [
        "centimetres",
        "sentiment",
        "lifetime",
        "speedway",
        "windspeed",
        "misleading",
        "frontage",
        "repairs",
        "engine run time",
    ] {
        let heading = Heading::new(other);
        assert!(
            !heading.is_speed() && heading.role().is_none() && !heading.is_episode(),
            "{other}"
        );
        assert!(!heading.is_time() || other.ends_with(" time"), "{other}");
    }
}

#[test]
fn named_speeds_give_exactly_those_vehicles() {
    let families = [
        ["Speed_LV", "Speed_FAV"],
        ["v1", "v2"],
        ["leader speed", "follower speed"],
        ["a", "b"],
        ["speed", "vy"],
    ];
    let others = [
        "gap",
        "Spatial_Gap",
        "range (m)",
        "gap2",
        "space headway (m)",
        "distance (m)",
        "follower gap",
    ];
    for seed in 0..100 {
        let mut dice = Dice::new(seed);
        let ([first, second], other) = (dice.pick(&families), dice.pick(&others));
        let text = format!(
            "time (s),{first},{second},{other}\n{}",
            lines(20, |time| format!("{time},20,19,{}", 30 + time))
        );
        let (names, speeds) =
            dice.pick(&[("2", &[20.0][..]), ("3", &[19.0]), ("2,3", &[20.0, 19.0])]);
        let hints = Hints {
            speed_column: Some(names.into()),
            speed_unit: Some(SpeedUnit::MetresPerSecond),
            ..Hints::default()
        };
        let peaks: Vec<f64> =
            read_with(&text, hints).tracks.iter().map(|track| track.peak_speed()).collect();
        assert_eq!(peaks, speeds, "{names} of {text}");
    }
}

#[test]
fn a_named_gap_is_from_bumper_to_bumper_and_makes_a_leader() {
    let text = format!(
        "time (s),speed (m/s),space headway (m)\n{}",
        lines(20, |time| format!("{time},20,30"))
    );
    assert_eq!(read(&text).tracks[1].mean_gap(), Some(25.5));
    let hints =
        Hints { speed_column: Some("2".into()), gap_column: Some("3".into()), ..Hints::default() };
    assert_eq!(read_with(&text, hints).tracks[1].mean_gap(), Some(30.0));
}

#[test]
fn a_gap_is_the_same_whichever_points_are_measured() {
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let (lengths, gap) =
            ([dice.between(3.0, 18.0), dice.between(3.0, 18.0)], dice.between(2.0, 40.0));
        let (anchor, share, heading) = dice.pick(&[
            (Anchor::Front, 0.0, "front bumper position (m)"),
            (Anchor::Centre, 0.5, "x_center (m)"),
            (Anchor::Rear, 1.0, "rear bumper position (m)"),
        ]);
        let (width, cell) = dice.pick(&[("", ""), (",width (m)", ",2")]);
        let place = |at: usize| {
            let (time, car) = (at / 2, at % 2);
            let front = 20.0 * time as f64 + [lengths[0] + gap, 0.0][car];
            format!("{time},{car},20,{},{}{cell}", front - share * lengths[car], lengths[car])
        };
        let placed = |heading: &str| {
            format!("time (s),id,speed (m/s),{heading},length (m){width}\n{}", lines(40, place))
        };
        let (ends, span) =
            dice.pick(&[(GapEnds::Bumpers, gap), (GapEnds::Fronts, gap + lengths[0])]);
        let name = dice.pick(&["gap", "spacing", "space headway"]);
        let spanned = format!(
            "time (s),v1 (m/s),v2 (m/s),{name} (m)\n{}",
            lines(20, |time| format!("{time},20,20,{span}"))
        );
        for recording in [
            read(&placed(heading)),
            read_with(
                &placed("position (m)"),
                Hints { position_of: Some(anchor), ..Hints::default() },
            ),
            read_with(
                &spanned,
                Hints { gap_between: Some(ends), length: Some(lengths[0]), ..Hints::default() },
            ),
        ] {
            assert_near(recording.tracks[1].mean_gap().unwrap(), gap, 1e-6);
        }
    }
}

#[test]
fn a_cars_bus_can_give_the_speed_of_the_vehicle_ahead() {
    let headings = "time (s),SpeedOfForwardVehicle (m/s),WheelBasedVehicleSpeed \
                    (m/s),DistanceToForwardVehicle (m)";
    let recording =
        read(&format!("{headings}\n{}", lines(20, |time| format!("{time},21,20,{}", 30 + time))));
    let [leader, follower] = &recording.tracks[..] else { panic!("two vehicles") };
    assert_eq!(
        (leader.peak_speed(), follower.peak_speed(), follower.mean_gap()),
        (21.0, 20.0, Some(39.5))
    );
}

#[test]
fn an_ignored_column_is_as_if_it_were_not_there() {
    let headings = [
        "time (s)",
        "id",
        "speed (m/s)",
        "x (m)",
        "y (m)",
        "lane",
        "width",
        "length (m)",
        "gap (m)",
        "type",
    ];
    let row = |at: usize| {
        let (time, car) = (at / 3, at % 3);
        let numbers = [time, car, 10, 100 + 10 * time - 20 * car, 0, car / 2, 2, 4 + car, 11]
            .map(|number| number.to_string());
        [&numbers[..], &[["car", "car", "pedestrian"][car].into()]].concat()
    };
    let table = |left_out: &[usize]| {
        let kept = |cells: Vec<String>| {
            let cells =
                cells.into_iter().enumerate().filter(|(column, _)| !left_out.contains(column));
            Vec::from_iter(cells.map(|cell| cell.1)).join(",")
        };
        kept(headings.map(String::from).into()) + "\n" + &lines(60, |at| kept(row(at)))
    };
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let left_out: Vec<usize> =
            (2..headings.len()).filter(|_| dice.between(0.0, 1.0) < 0.4).collect();
        let hints = Hints {
            ignore_column: left_out.iter().map(|column| headings[*column].into()).collect(),
            ..Hints::default()
        };
        let tracks = |text: String, hints: &Hints| {
            from_bytes(text.into(), hints).ok().map(|recording| format!("{:?}", recording.tracks))
        };
        assert_eq!(
            tracks(table(&[]), &hints),
            tracks(table(&left_out), &Hints::default()),
            "{left_out:?}"
        );
    }
}

#[test]
fn one_bad_track_is_left_out_and_no_one_is_linked_across_it() {
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let (bad, fault) =
            (dice.pick(&[0, 1, 2, 3, 4]), dice.pick(&["speed", "position", "twins", "time"]));
        let row = |at: usize| {
            let (time, car) = (at / 5, at % 5);
            let (position, is_bad) = (200 + 20 * time - 30 * car, car == bad);
            match fault {
                "speed" if is_bad && time == 7 => format!("{time},{car},{position},900"),
                "position" if is_bad && time == 7 => format!("{time},{car},90000"),
                "position" => format!("{time},{car},{position}"),
                "twins" if is_bad => {
                    format!("{time},{car},{position},20\n{time},{car},{position},21")
                }
                "time" if is_bad && time == 7 => format!("1e9,{car},{position},20"),
                _ => format!("{time},{car},{position},20"),
            }
        };
        let speed = if fault == "position" { "" } else { ",speed (m/s)" };
        let recording = read(&format!("time (s),id,position (m){speed}\n{}", lines(100, row)));
        assert_eq!(recording.tracks.len(), 4, "{fault}");
        assert!(
            recording
                .remarks
                .warnings
                .iter()
                .any(|warning| warning.starts_with(&format!("vehicle {bad} is left out")))
        );
        for track in &recording.tracks {
            let own: usize = track.name.parse().unwrap();
            let ahead =
                own.checked_sub(1).filter(|ahead| *ahead != bad).map(|ahead| ahead.to_string());
            assert_eq!(
                track.ahead.map(|ahead| recording.tracks[ahead].name.clone()),
                ahead,
                "{fault} in {bad}"
            );
            assert_eq!(track.mean_gap(), ahead.map(|_| 25.5), "{fault} in {bad}");
        }
    }
}

#[test]
fn a_night_is_read_whole_however_it_is_written_spaced_and_ordered() {
    for seed in 0..100 {
        let mut dice = Dice::new(seed);
        let (step, form) = (dice.pick(&[1, 2, 45, 600]), dice.pick(&["clock", "packed", "days"]));
        let start = 86_400 - step * dice.between(1.0, 19.0) as usize;
        let mut times: Vec<usize> = (0..20).map(|at| start + step * at).collect();
        match dice.pick(&["rising", "falling", "shuffled"]) {
            "falling" => times.reverse(),
            "shuffled" => times.sort_by_cached_key(|_| dice.between(0.0, 1e9) as u64),
            _ => {}
        }
        let row = |at: usize| {
            let (time, speed) = (times[at], (times[at] - start) / step);
            let (hours, minutes, seconds) = (time / 3600 % 24, time / 60 % 60, time % 60);
            match form {
                "packed" => format!("{hours:02}{minutes:02}{seconds:02},{speed}"),
                "days" if time >= 86_400 => {
                    format!("1:{hours:02}:{minutes:02}:{seconds:02},{speed}")
                }
                _ => format!("{hours:02}:{minutes:02}:{seconds:02},{speed}"),
            }
        };
        let track = &read(&format!("time (hhmmss),speed (m/s)\n{}", lines(20, row))).tracks[0];
        assert_all_near(&track.times, &Vec::from_iter((0..20).map(|at| (step * at) as f64)));
        assert_all_near(&track.speeds, &Vec::from_iter((0..20).map(f64::from)));
    }
}

#[test]
fn a_packed_clock_can_end_in_parts_of_a_second() {
    for digits in [2, 3] {
        let row = |at: usize| {
            let (time, part) =
                (7 * 3600 + 3590 + at / 2, (at % 2) * 5 * 10_usize.pow(digits as u32 - 1));
            format!("{}{:02}{:02}{part:0digits$},20", time / 3600, time / 60 % 60, time % 60)
        };
        let track = &read(&format!("datetime,speed (m/s)\n{}", lines(200, row))).tracks[0];
        assert_all_near(&track.times, &Vec::from_iter((0..200).map(|at| 0.5 * f64::from(at))));
    }
}

#[test]
fn files_of_one_night_share_a_clock_with_or_without_dates() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let starts = [0; 3].map(|_| 86_400 - 45 + dice.between(0.0, 60.0) as usize);
        let files = [0, 1, 2].map(|car| {
            let form = dice.pick(&["clock", "stamp", "GGA", "RMC"]);
            let row = |at: usize| {
                let time = starts[car] + at;
                let (day, clock) =
                    (1 + time / 86_400, [time / 3600 % 24, time / 60 % 60, time % 60]);
                let (clock, place) = (clock.map(|part| format!("{part:02}")), "4800.0,N,01100.0,E");
                match form {
                    "clock" => format!("{},0", clock.join(":")),
                    "stamp" => format!("2023-06-0{day}T{}Z,0", clock.join(":")),
                    "GGA" => sentence(format!("GPGGA,{},{place},1,9,1,0,M,0,M,,", clock.concat())),
                    _ => sentence(format!("GPRMC,{},A,{place},0,0,0{day}0623,,", clock.concat())),
                }
            };
            let path = folder.path().join(format!("car{car}.txt"));
            std::fs::write(&path, format!("time,speed (m/s)\n{}", lines(30, row))).unwrap();
            path
        });
        let tracks = headway_data::read_all(&files, &Hints::default()).unwrap().tracks;
        let spans = Vec::from_iter(tracks.iter().map(|track| (track.times[0], track.duration())));
        assert_eq!(
            spans,
            starts.map(|start| ((start - starts.iter().min().unwrap()) as f64, 29.0)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_quoted_cell_can_span_lines_but_a_stray_mark_swallows_no_row() {
    let notes = ["ok", "\"a\nb\"", "\"a,\n\"\"b\"\"\n\nc\"", "5\" wheel", "\"1,2\""];
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let separator = dice.pick(&[",", ";", "\t"]);
        let first = lines(20, |time| [&*time.to_string(), dice.pick(&notes), "20"].join(separator));
        let last = lines(20, |time| {
            [&*time.to_string(), "20", dice.pick(&["\"", "\"open", "ok"])].join(separator)
        });
        for (headings, rows) in [
            (["time (s)", "\"my\nnote\"", "speed (m/s)"], first),
            (["time (s)", "speed (m/s)", "note"], last),
        ] {
            let text = format!("{}\n{rows}", headings.join(separator));
            assert_eq!(read(&text).tracks[0].speeds, [20.0; 20], "{text}");
        }
    }
}

fn sentence(body: String) -> String {
    format!("${body}*{:02X}", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

#[test]
fn a_receivers_log_is_read_through_midnight_bad_sentences_and_any_hemisphere() {
    // At the equator, a minute of latitude is 1,842.9 m on WGS 84.
    let speed = 0.01 * 1842.9;
    for (kinds, sides) in [
        (&["GGA"][..], ["N", "E"]),
        (&["RMC"], ["S", "W"]),
        (&["GGA", "RMC"], ["S", "E"]),
        (&["GLL", "VTG"], ["N", "W"]),
    ] {
        let epoch = |at: usize| {
            let (time, date) = if at < 10 { (235_950 + at, "311224") } else { (at - 10, "010125") };
            let place =
                format!("00{:07.4},{},01000.0000,{}", 0.01 * (at + 1) as f64, sides[0], sides[1]);
            let (quality, status, knots) =
                (u8::from(at != 4), if at == 4 { "V" } else { "A" }, speed * 3600.0 / 1852.0);
            let written = kinds.iter().map(|kind| match *kind {
                "GGA" => {
                    sentence(format!("GNGGA,{time:06}.00,{place},{quality},12,0.8,20.0,M,0.0,M,,"))
                }
                "RMC" => {
                    sentence(format!("GPRMC,{time:06}.00,{status},{place},{knots:.3},0,{date},,"))
                }
                "GLL" => sentence(format!("GPGLL,{place},{time:06}.00,{status}")),
                _ => sentence(format!("GPVTG,0,T,,M,{knots:.3},N,0,K")),
            });
            let text = Vec::from_iter(written).join("\n") + "\n" + &sentence("GPGSV,1,1,00".into());
            if at == 14 { text.replace("01000.0", "01900.0") } else { text }
        };
        let recording = read(&format!("0.0,M,,*73\n{}", lines(20, epoch)));
        let [track] = &recording.tracks[..] else { panic!("{kinds:?}") };
        assert!(
            recording.format == "NMEA" && track.times.len() == 18 && track.duration() == 19.0,
            "{kinds:?}"
        );
        track.speeds.iter().for_each(|read| assert_near(*read, speed, 0.01));
        assert!(
            recording.remarks.dropped.len() == 2 && recording.remarks.warnings.is_empty(),
            "{kinds:?}"
        );
    }
}

#[test]
fn a_gpx_time_can_be_in_cdata() {
    let point = |at: usize| {
        format!(
            "<trkpt lat=\"0.000{at}\" \
             lon=\"9\"><time><![CDATA[2024-01-01T00:00:0{at}Z]]></time></trkpt>"
        )
    };
    assert_eq!(
        read(&format!("<gpx><trk>{}</trk></gpx>", lines(6, point))).tracks[0].duration(),
        5.0
    );
}

#[test]
fn an_open_document_has_repeats_comments_and_times() {
    use std::io::Write;
    let text = |text: &str| {
        format!(
            "<table:table-cell \
             office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let comment = "<office:annotation><text:p>mph</text:p></office:annotation>";
    let row = |cells: String| {
        format!(
            "<table:table-row><table:table-cell \
             table:number-columns-repeated=\"2\"/>{cells}</table:table-row>"
        )
    };
    let headings =
        row(text("time") + &text("v1<text:s/>(m&#47;s)") + &text(&format!("v2 (km/h){comment}")));
    let rows = lines(3, |at| {
        let time = format!("<table:table-cell office:time-value=\"PT10H00M0{at}S\"/>");
        row(time + "<table:table-cell table:number-columns-repeated=\"2\" office:value=\"36\"/>")
    });
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    write!(archive, "<table:table table:name=\"a\">{headings}{rows}</table:table>").unwrap();
    let hints = Hints { time_column: Some("1".into()), ..Hints::default() };
    let recording = from_bytes(archive.finish().unwrap().into_inner(), &hints).unwrap();
    assert_all_near(&recording.tracks[0].times, &[0.0, 1.0, 2.0]);
    assert_all_near(&[recording.tracks[0].speeds[0], recording.tracks[1].speeds[0]], &[36.0, 10.0]);
}
