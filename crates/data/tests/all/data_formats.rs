//! One drive, written in each format that is read: a truck of 12 m at 20 m/s for 4 s, and a car 25
//! m behind it.

use super::data::{assert_all_near, read};
use super::*;
use headway_data::recording::{Recording, to_table};
use headway_data::{Hints, from_bytes};
use parquet::basic::Compression;
use parquet::data_type::{DoubleType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use std::io::Read;
use std::sync::Arc;

/// Each second's line or lines, given the time and the truck's front.
fn lines(line: impl Fn(f64, f64) -> String) -> String {
    (0..=4).map(f64::from).map(|time| line(time, 100.0 + 20.0 * time) + "\n").collect()
}

#[track_caller]
fn assert_the_drive(recording: &Recording, format: &str) {
    let platoon = recording.platoon(1).unwrap();
    assert_eq!((recording.format, platoon.len(), platoon[0].duration()), (format, 2, 4.0));
    assert!(recording.remarks.warnings.is_empty(), "{format}: {:?}", recording.remarks.warnings);
    platoon
        .iter()
        .flat_map(|track| &track.speeds)
        .for_each(|speed| assert_near(*speed, 20.0, 1e-3));
    assert_eq!(platoon[1].gaps.len(), 5, "{format}");
    platoon[1].gaps.iter().for_each(|gap| assert_near(*gap, 25.0, 1e-3));
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(bytes, flate2::Compression::fast())
        .read_to_end(&mut packed)
        .unwrap();
    packed
}

/// Degrees of longitude on the equator.
fn degrees(metres: f64) -> f64 {
    (metres / 6_378_137.0).to_degrees()
}

#[test]
fn each_format_gives_the_same_drive_plain_or_packed() {
    let sumo = "SUMO floating-car data";
    let highd = |way: f64| {
        let corner =
            move |front: f64, length: f64| if way > 0.0 { front - length } else { 500.0 - front };
        let row = move |time: f64, front: f64| {
            let (frame, speed) = (1.0 + 25.0 * time, 20.0 * way);
            format!(
                "{frame},1,{},9,12,2,{speed},0,0,2\n{frame},2,{},9,4,2,{speed},0,1,2",
                corner(front, 12.0),
                corner(front - 37.0, 4.0)
            )
        };
        (
            "highD",
            "frame,id,x,y,width,height,xVelocity,yVelocity,precedingId,laneId\n".to_string()
                + &lines(row),
        )
    };
    let samples = |behind: f64| {
        lines(|time, front| format!("0; {}; 72; 0; 0; {time};", degrees(front - behind)))
            .replace('\n', " ")
    };
    let xml = |time: f64, front: f64| {
        let car = |name: &str, x: f64| {
            format!(
                r#"<vehicle id="{name}" x="{}" y="0" speed="20" lane="e{x}_0" pos="3"/>"#,
                degrees(x)
            )
        };
        format!(
            r#"<timestep time="{time}">{}{}</timestep>"#,
            car("a", front - 30.0),
            car("b", front)
        )
    };
    let files = [
        highd(1.0),
        highd(-1.0),
        (sumo, format!("<fcd-export>{}</fcd-export>", lines(xml))),
        (
            sumo,
            "time;id;x;y;angle;speed;pos;lane;leaderID;leaderSpeed;leaderGap\n".to_string()
                + &lines(|time, x| {
                    format!(
                        "{time};t;{x};0;90;20;{x};e_0;;-1;-1\n{time};c;{0};0;90;20;{0};e_0;t;20;25",
                        x - 37.0
                    )
                }),
        ),
        (
            "pNEUMA",
            format!(
                "track_id; type; traveled_d; avg_speed; lat; lon; speed; lon_acc; lat_acc; \
                 time\n1; Car; 80; 72; {}\n2; Car; 80; 72; {}\n",
                samples(29.5),
                samples(0.0)
            ),
        ),
        (
            "table",
            "id,time (s),x,y,vx (m/s),vy (m/s),length,width\n".to_string()
                + &lines(|time, y| {
                    format!("1,{time},5,{},0,20,12,2\n2,{time},5,{},0,20,4,2", y - 6.0, y - 39.0)
                }),
        ),
    ];
    for (format, text) in files {
        let (first, second) = text.as_bytes().split_at(40);
        for bytes in
            [text.clone().into_bytes(), gzip(text.as_bytes()), [gzip(first), gzip(second)].concat()]
        {
            assert_the_drive(&from_bytes(bytes, &Hints::default()).unwrap(), format);
        }
    }
}

fn parquet(compression: Compression) -> Vec<u8> {
    let schema = "message m { required int64 time (TIMESTAMP(NANOS, true)); required double \
                  lead_mps; required double follower_mps; optional double gap_m; }";
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
    let mut file = SerializedFileWriter::new(
        Vec::new(),
        schema,
        Arc::new(WriterProperties::builder().set_compression(compression).build()),
    )
    .unwrap();
    for seconds in [0..2, 2..5] {
        let (mut group, count) = (file.next_row_group().unwrap(), seconds.clone().count());
        let stamps: Vec<i64> =
            seconds.map(|second| (1_700_000_000 + second) * 1_000_000_000).collect();
        for value in [None, Some(20.0), Some(20.0), Some(25.0)] {
            let mut column = group.next_column().unwrap().unwrap();
            match value {
                None => column.typed::<Int64Type>().write_batch(&stamps, None, None),
                Some(value) => column.typed::<DoubleType>().write_batch(
                    &vec![value; count],
                    Some(&vec![1; count]),
                    None,
                ),
            }
            .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

#[test]
fn parquet_is_read_however_it_is_packed_and_no_damage_causes_a_panic() {
    for compression in
        [Compression::UNCOMPRESSED, Compression::SNAPPY, Compression::ZSTD(Default::default())]
    {
        assert_the_drive(
            &from_bytes(parquet(compression), &Hints::default()).unwrap(),
            "leader-follower pairs",
        );
    }
    let (clean, mut dice, mut refused) = (parquet(Compression::UNCOMPRESSED), Dice::new(6), 0);
    for _ in 0..500 {
        let mut bytes = clean.clone();
        bytes[dice.between(4.0, clean.len() as f64) as usize] = dice.between(0.0, 256.0) as u8;
        refused +=
            usize::from(from_bytes(bytes, &Hints::default()).is_err_and(|error| error.bad_input));
    }
    assert!(refused > 50);
}

#[test]
fn a_file_or_a_sheet_for_each_car_makes_one_platoon() {
    let folder = tempfile::tempdir().unwrap();
    // The follower's receiver is switched on the day before, and logs no speed.
    for (name, behind, first, speed) in [
        ("b.gpx", 0.0, 0, "<extensions><x:speed>20</x:speed></extensions>"),
        ("a.gpx", 29.5, -1, ""),
    ] {
        let point = |second: i32| {
            let stamp = if second < 0 {
                "2024-05-01T23:59:59Z".into()
            } else {
                format!("2024-05-02T00:00:0{second}Z")
            };
            format!(
                r#"<trkpt lat="0" lon="{}"><time>{stamp}</time>{speed}</trkpt>"#,
                1.0 + degrees(20.0 * f64::from(second) - behind)
            )
        };
        std::fs::write(
            folder.path().join(name),
            format!(
                "<gpx><trk><trkseg>{}</trkseg></trk></gpx>",
                (first..=4).map(point).collect::<String>()
            ),
        )
        .unwrap();
    }
    assert_the_drive(&headway_data::read(folder.path(), &Hints::default()).unwrap(), "GPX");

    let sheets = |sheet: Option<&str>| {
        headway_data::read(
            &data("cars.xlsx"),
            &Hints { sheet: sheet.map(String::from), ..Hints::default() },
        )
    };
    let all = sheets(None).unwrap();
    assert_the_drive(&all, "table");
    assert!(all.remarks.unused_sheets == ["About"] && all.remarks.unused_columns == ["note"]);
    assert_eq!(
        to_table(&sheets(Some("truck,2")).unwrap().platoon(1).unwrap()),
        to_table(&all.platoon(1).unwrap())
    );
    assert_eq!(sheets(Some("Car")).unwrap().tracks.len(), 1);
    assert!(sheets(Some("Trck")).err().unwrap().message.contains("did you mean `Truck`"));
}

#[test]
fn flags_name_the_columns_that_headings_do_not() {
    let text = "a,b,c,d,e\n".to_string() + &lines(|_, x| format!("20,20,25,{x},{}", x - 29.5));
    let hints = Hints {
        rate: Some(1.0),
        speed_column: Some("a,b".into()),
        speed_unit: Some(headway_data::units::SpeedUnit::MetresPerSecond),
        ..Hints::default()
    };
    let with = |gap: Option<&str>, position: Option<&str>| {
        from_bytes(
            text.clone().into(),
            &Hints {
                gap_column: gap.map(String::from),
                position_column: position.map(String::from),
                ..hints.clone()
            },
        )
    };
    assert_the_drive(&with(Some("c"), None).unwrap(), "table");
    assert_the_drive(&with(None, Some("d,5")).unwrap(), "table");
    assert!(with(Some("c,d"), None).err().unwrap().message.contains("each follower"));
    assert_eq!(with(None, None).unwrap().remarks.unused_columns, ["c", "d", "e"]);
}

#[test]
fn what_is_not_read_is_named_or_quoted() {
    let cases: [(&[u8], &str); 7] = [
        (b"MATLAB 5.0 MAT-file\0\0", "a MATLAB file"),
        (&gzip(b"\x89HDF\r\n\x1a\n\0"), "an HDF5 file"),
        (&gzip(&[b'1'; 900])[..20], "cut short"),
        (b"\x01\x02\x03\x04 abc def ghi jkl mno\0", "01 02 03 04"),
        (b"<kml></kml>", "`kml`"),
        (b"time,speed (m/s)\n0,fast\n1,slow\n", "`slow`"),
        (b"time (s),speed (m/s),n\n0,fast,1\n1,slow,2\n", "`fast`"),
    ];
    for (bytes, wanted) in cases {
        let error = from_bytes(bytes.into(), &Hints::default()).err().unwrap();
        assert!(error.message.contains(wanted) && !error.message.contains("UTF-8"), "{error}");
    }
}

#[test]
fn a_phones_two_clocks_and_two_speeds_are_one_car() {
    let row = |tick: u32| {
        format!(
            "10:00:{:02},10:00:{:04.1},{tick},{}\n",
            tick / 2,
            f64::from(tick) / 2.0,
            (3.6 * f64::from(tick)).round()
        )
    };
    let recording = read(&format!(
        "GPS time,Device time,GPS speed (m/s),OBD speed (km/h)\n{}",
        (0..20).map(row).collect::<String>()
    ));
    assert_eq!((recording.tracks.len(), recording.tracks[0].duration()), (1, 9.5));
    assert_all_near(&recording.tracks[0].speeds[..3], &[0.0, 1.0, 2.0]);
}

#[test]
fn durations_are_read_as_pandas_writes_them_and_an_unknown_time_is_quoted() {
    let rows = "0 days 23:59:59,1\n0 days 23:59:59.500000,1\n1 days 00:00:00,1\n";
    assert_eq!(read(&format!("time,speed (m/s)\n{rows}")).tracks[0].times, [0.0, 0.5, 1.0]);
    let error = from_bytes(b"time,id,speed (m/s)\nnoon,1,1\ndusk,1,1\n".into(), &Hints::default())
        .err()
        .unwrap();
    assert!(error.message.contains("`noon`") && error.line == Some(2), "{error}");
}

#[test]
fn pneuma_is_read_as_a_spreadsheet_saves_it() {
    let samples = |behind: f64| {
        lines(|time, front| format!("0;{};72.0;0;0;{time};", degrees(front - behind)))
    };
    let [leader, follower] = [0.0, 29.5].map(|behind| samples(behind).replace('\n', ""));
    let text = format!(
        "track_id;type;traveled_d;avg_speed;lat;lon;speed;lon_acc;lat_acc;time\n1;Car;80;72;\
         {leader}\n2;Car;80;72;{follower}\n"
    );
    for saved in [
        text.replace(';', "\t"),
        text.replace(';', ","),
        text.replace('.', ","),
        format!("sep=;\n{text}"),
    ] {
        assert_the_drive(&read(&saved), "pNEUMA");
    }
}
