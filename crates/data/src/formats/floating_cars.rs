//! SUMO's floating-car XML, as a long table.

use super::xml::{self, Step};
use crate::table::{Rows, Table};
use headway_base::error::{Error, Result};

pub const NAME: &str = "SUMO floating-car data";
/// The attributes of a vehicle that are kept.
const KEPT: [&str; 9] = ["id", "speed", "pos", "lane", "x", "y", "leaderID", "leaderGap", "length"];

/// Whether a table is SUMO's, with the tags in its headings or without.
pub fn is_one(table: &Table) -> bool {
    let has = |names: &[&str]| names.iter().all(|name| table.find(name).is_some());
    has(&["timestep_time", "vehicle_speed"])
        || has(&["time", "id", "speed", "pos", "lane", "angle"])
}

pub fn read(text: &str) -> Result<Table> {
    let (mut rows, mut time) = (Rows::default(), [String::new()]);
    let mut cells: [String; KEPT.len()] = Default::default();
    xml::walk(text, |step, line| {
        let Step::Open(element) = step else { return Ok(()) };
        match element.local_name().into_inner() {
            "timestep" => xml::attributes(element, &["time"], &mut time)?,
            "vehicle" if !time[0].is_empty() => {
                xml::attributes(element, &KEPT, &mut cells)?;
                rows.push(line, time.iter().chain(&cells).map(String::as_str))?;
            }
            _ => {}
        }
        Ok(())
    })?;
    let mut table = Table::new(&["timestep_time"], rows);
    table.headings.extend(KEPT.map(|name| format!("vehicle_{name}")));
    if table.is_empty() {
        return Err(Error::input(
            "this XML has no <vehicle> in a <timestep>; write it with SUMO's --fcd-output",
        )
        .on_line(1));
    }
    Ok(table)
}
