//! What `scripts/fuzz` calls with made-up bytes. Each may refuse them, but must not panic, hang or
//! give what is no number.

use crate::Hints;
use crate::overview::Overview;
use crate::units::{LengthUnit, SpeedUnit, TimeUnit};
use headway_road::{Route, opendrive};
use headway_scene::recording::anchors::{Anchor, GapEnds};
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
    let Ok(recording) = crate::from_bytes(bytes, hints) else { return };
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
    if let Ok(route) = Route::through(&Arc::new(network), &[]) {
        assert!(route.length().is_finite());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use headway_testkit::Dice;

    /// Among the seeds are the inputs that the fuzzer has found. Each is tried as it is, and with a
    /// few bytes changed.
    #[test]
    fn no_seed_of_the_fuzzer_gives_a_panic_or_an_unsound_result() {
        let seeds = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz/seeds");
        for (name, parse) in [("table", table as fn(&[u8])), ("clock", clock), ("road", road)] {
            for file in std::fs::read_dir(seeds.join(name)).unwrap().flatten() {
                let (mut bytes, mut dice) = (std::fs::read(file.path()).unwrap(), Dice::new(0));
                for _ in 0..10 {
                    parse(&bytes);
                    let place = dice.between(0.0, bytes.len() as f64) as usize;
                    bytes[place] = dice.pick(b"09-e.:,\"\n");
                }
            }
        }
    }
}
