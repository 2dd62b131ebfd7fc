//! The fuzzer's seeds, among which are the inputs that it has found, as they are and with a few
//! bytes changed.

use super::*;
use crate::fuzzing;

#[test]
fn no_seed_of_the_fuzzer_gives_a_panic_or_an_unsound_result() {
    let parsers = [
        ("table", fuzzing::table as fn(&[u8])),
        ("clock", fuzzing::clock),
        ("road", fuzzing::road),
    ];
    for (name, parse) in parsers {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(name);
        for file in std::fs::read_dir(folder).unwrap().flatten() {
            let (mut bytes, mut dice) = (std::fs::read(file.path()).unwrap(), Dice::new(0));
            for _ in 0..10 {
                parse(&bytes);
                let place = dice.between(0.0, bytes.len() as f64) as usize;
                bytes[place] = dice.pick(b"09-e.:,\"\n");
            }
        }
    }
}
