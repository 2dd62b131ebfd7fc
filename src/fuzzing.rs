//! What `scripts/fuzz` calls with made-up bytes. Each may refuse them, but must not panic, hang or
//! give what is no number.

use crate::data::anchors::{Anchor, GapEnds};
use crate::data::overview::Overview;
use crate::data::units::{LengthUnit, SpeedUnit, TimeUnit};
use crate::data::{self, Hints};
use crate::road::{Route, opendrive};
use std::sync::Arc;

/// One set of flags for each value of a byte.
fn hints(choice: u8) -> Hints {
    let name = |names: &str| Some(names.to_string());
    let mut hints = match choice % 16 {
        1 => Hints { time_column: name("1"), speed_column: name("2"), ..Hints::default() },
        2 => Hints { speed_column: name("2,3"), position_column: name("4,5"), ..Hints::default() },
        3 => Hints {
            x_column: name("2"),
            y_column: name("3"),
            time_column: name("1"),
            ..Hints::default()
        },
        4 => Hints { vehicle_column: name("2"), length: Some(3.0), ..Hints::default() },
        5 => Hints { rate: Some(10.0), ignore_column: vec!["3".into()], ..Hints::default() },
        6 => Hints { position_unit: Some(LengthUnit::DegreesAndMinutes), ..Hints::default() },
        7 => Hints { gap_column: name("3"), separator: name(";"), ..Hints::default() },
        8 => Hints { time_unit: Some(TimeUnit::Milliseconds), ..Hints::default() },
        9 => Hints {
            position_of: Some(Anchor::Rear),
            gap_between: Some(GapEnds::Fronts),
            ..Hints::default()
        },
        _ => Hints::default(),
    };
    hints.speed_unit = (choice & 16 > 0).then_some(SpeedUnit::MetresPerSecond);
    hints
}

fn read(bytes: Vec<u8>, hints: &Hints) {
    let Ok(recording) = data::from_bytes(bytes, hints) else { return };
    for track in &recording.tracks {
        assert!(track.times.len() >= 2 && track.times.is_sorted_by(|a, b| a < b));
        assert!(track.times.iter().chain(&track.speeds).all(|value| value.is_finite()));
    }
    assert!(!Overview::of(&recording).to_string().is_empty());
    assert!(recording.platoon(1).is_ok_and(|platoon| !platoon.is_empty()));
}

/// A data file of any format. Its last byte chooses the flags.
pub fn table(bytes: &[u8]) {
    if let Some((choice, file)) = bytes.split_last() {
        read(file.into(), &hints(*choice));
    }
}

/// A column of times, one on each line.
pub fn clock(bytes: &[u8]) {
    let rows: String =
        String::from_utf8_lossy(bytes).lines().map(|time| format!("{time}\t10\n")).collect();
    read(format!("time\tspeed (m/s)\n{rows}").into(), &Hints::default());
}

/// An OpenDRIVE file.
pub fn road(bytes: &[u8]) {
    let Ok(network) = opendrive::parse(String::from_utf8_lossy(bytes).into_owned()) else { return };
    if let Ok(route) = Route::through(&Arc::new(network), &[], 0.0) {
        assert!(route.end().is_finite());
    }
}
