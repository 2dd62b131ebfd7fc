//! SUMO's floating-car XML, as a long table.

use super::table::{Rows, Table};
use crate::error::{Error, Result};
use quick_xml::events::Event;

/// The time, and then the attributes of a vehicle that are kept, under the names that SUMO's own tables give them.
pub const HEADINGS: [&str; 7] =
    ["timestep_time", "vehicle_id", "vehicle_speed", "vehicle_pos", "vehicle_lane", "vehicle_x", "vehicle_y"];

pub fn read(text: &str) -> Result<Table> {
    let (mut reader, mut rows, mut time) = (quick_xml::Reader::from_str(text), Rows::default(), String::new());
    let (mut line, mut counted, mut depth) = (1, 0, 0);
    loop {
        let event = reader.read_event();
        let reached = (reader.buffer_position() as usize).min(text.len());
        line += text.as_bytes()[std::mem::replace(&mut counted, reached)..reached]
            .iter()
            .filter(|byte| **byte == b'\n')
            .count();
        let broken = |cause: &dyn std::fmt::Display| Error::input(format!("the XML is broken: {cause}")).on_line(line);
        let event = event.map_err(|cause| broken(&cause))?;
        depth += i64::from(matches!(event, Event::Start(_))) - i64::from(matches!(event, Event::End(_)));
        let element = match event {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof if depth > 0 => return Err(broken(&"it ends in the middle; was SUMO still writing it?")),
            Event::Eof => break,
            _ => continue,
        };
        let kind = element.local_name().into_inner();
        let mut cells: [String; HEADINGS.len()] = Default::default();
        for attribute in element.attributes().filter(|_| kind == "timestep" || kind == "vehicle") {
            let attribute = attribute.map_err(|cause| broken(&cause))?;
            let name = Some((kind, attribute.key.into_inner()));
            if let Some(column) = HEADINGS.iter().position(|heading| heading.split_once('_') == name) {
                cells[column] = attribute.value.into_owned();
            }
        }
        if kind == "timestep" {
            time = std::mem::take(&mut cells[0]);
        } else if kind == "vehicle" && !time.is_empty() {
            rows.push(line, std::iter::once(&time).chain(&cells[1..]).map(String::as_str));
        }
    }
    let table = Table::new(&HEADINGS, rows);
    if table.len() == 0 {
        Err(Error::input("this XML has no <vehicle> in a <timestep>; write it with SUMO's --fcd-output").on_line(1))
    } else {
        Ok(table)
    }
}
