//! pNEUMA's files, which have one line for each vehicle, as a long table.

use crate::data::table::{Rows, Table};
use crate::error::{Error, Result};

/// The cells about the vehicle, after which those of one sample come again and again.
const LEADING: usize = 4;
const START: &str = "track_id;type;traveled_d;avg_speed;lat;lon;speed;";

/// `None` if the text is not in this layout.
pub fn read(text: &str) -> Option<Result<Table>> {
    let (heading, _) = text.split_once('\n')?;
    let (separator, plain) =
        (if heading.contains(';') { ';' } else { ',' }, heading.replace([' ', '"'], "").to_lowercase());
    let names: Vec<&str> = plain.trim_end_matches(separator).split(separator).skip(LEADING).collect();
    let time = names.iter().position(|name| *name == "time").filter(|_| plain.replace(',', ";").starts_with(START))?;
    let mut rows = Rows::default();
    for (line, content) in (1..).zip(text.lines()).skip(1) {
        let cells: Vec<&str> = content.trim_end_matches([separator, ' ']).split(separator).collect();
        for sample in cells.get(LEADING..).unwrap_or_default().chunks(names.len()) {
            let cell = |place: usize| sample.get(place).map_or("", |cell| cell.trim().trim_matches('"'));
            rows.push(line, [cells[0].trim_matches('"'), cell(0), cell(1), cell(2), cell(time)]);
        }
    }
    let table = Table::new(&["track_id", "lat", "lon", "speed (km/h)", "time (s)"], rows);
    Some(if table.len() == 0 { Err(Error::input("this pNEUMA file has no vehicles").on_line(1)) } else { Ok(table) })
}
