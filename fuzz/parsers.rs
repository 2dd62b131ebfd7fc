//! Hands libFuzzer's bytes to the parser that `HEADWAY_PARSER` names. One program serves all, since
//! each takes long to link.

#![no_main]

use headway_data::fuzzing;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match std::env::var("HEADWAY_PARSER").as_deref() {
    Ok("table") => fuzzing::table(bytes),
    Ok("clock") => fuzzing::clock(bytes),
    Ok("road") => fuzzing::road(bytes),
    _ => panic!("set HEADWAY_PARSER to table, clock or road"),
});
