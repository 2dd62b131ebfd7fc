//! pNEUMA's files, which have one line for each vehicle, as a long table.

use crate::table::{Rows, Table};
use headway_base::error::{Error, Result};

/// The cells about the vehicle, after which those of one sample come again and again.
const LEADING: usize = 4;
const START: &str = "track_id;type;traveled_d;avg_speed;lat;lon;speed;";

/// `None` if the text is not in this layout.
pub fn read(text: &str) -> Option<Result<Table>> {
    let plain = |line: &str| line.replace([' ', '"'], "").to_lowercase();
    let (titles, heading) =
        text.lines().take(10).map(plain).enumerate().find(|line| line.1.starts_with("track_id"))?;
    let separator = heading["track_id".len()..].chars().next()?;
    let names: Vec<&str> =
        heading.trim_end_matches(separator).split(separator).skip(LEADING).collect();
    let time = names
        .iter()
        .position(|name| *name == "time")
        .filter(|_| heading.replace(separator, ";").starts_with(START))?;
    Some(table(text, titles, separator, (names.len(), time)))
}

/// A sample has `width` cells, of which `time` is the place of the time.
fn table(
    text: &str,
    titles: usize,
    separator: char,
    (width, time): (usize, usize),
) -> Result<Table> {
    let mut rows = Rows::default();
    for (line, content) in (1..).zip(text.lines()).skip(titles + 1) {
        let content = content.replace(',', if separator == ',' { "," } else { "." });
        let cells: Vec<&str> =
            content.trim_end_matches([separator, ' ']).split(separator).collect();
        for sample in cells.get(LEADING..).unwrap_or_default().chunks(width) {
            let cell =
                |place: usize| sample.get(place).map_or("", |cell| cell.trim().trim_matches('"'));
            rows.push(line, [cells[0].trim_matches('"'), cell(0), cell(1), cell(2), cell(time)])?;
        }
    }
    let table = Table::new(&["track_id", "lat", "lon", "speed (km/h)", "time (s)"], rows);
    if table.is_empty() {
        Err(Error::input("this pNEUMA file has no vehicles").on_line(1))
    } else {
        Ok(table)
    }
}
