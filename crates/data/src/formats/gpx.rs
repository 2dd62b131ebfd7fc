//! GPX tracks, as a long table.

use super::xml::{self, Step};
use crate::table::{Rows, Table};
use headway_base::error::{Error, Result};

pub fn read(text: &str) -> Result<Table> {
    let (mut rows, mut cells) = (Rows::default(), <[String; 4]>::default());
    let (mut tracks, mut points, mut with_speed, mut with_time, mut filling) = (0, 0, 0, 0, None);
    let mut first_line = 1;
    xml::walk(text, |step, line| {
        match step {
            Step::Open(element) => {
                let name = element.local_name().into_inner();
                filling = ["time", "speed"]
                    .iter()
                    .position(|own| own.eq_ignore_ascii_case(name))
                    .map(|place| 2 + place);
                filling.into_iter().for_each(|place| cells[place].clear());
                tracks += usize::from(name == "trk");
                if name == "trkpt" {
                    first_line = line;
                    xml::attributes(element, &["lat", "lon"], &mut cells)?;
                }
            }
            Step::Text(content) => {
                filling.into_iter().for_each(|place| cells[place].push_str(content))
            }
            Step::Close("trkpt") => {
                points += 1;
                with_time += usize::from(!cells[2].is_empty());
                with_speed += usize::from(!cells[3].is_empty());
                rows.push(
                    first_line,
                    cells.iter().chain([&tracks.to_string()]).map(String::as_str),
                )?;
            }
            Step::Close(_) => filling = None,
        }
        Ok(())
    })?;
    if with_time == 0 {
        return Err(Error::input(
            "this GPX file has no track points with times; it is a route, not a recording",
        )
        .on_line(1));
    }
    // Where most points have no speed, it is taken from the positions.
    let speed = if 2 * with_speed > points { "speed (m/s)" } else { "" };
    Ok(Table::new(
        &["latitude", "longitude", "time", speed, if tracks > 1 { "track" } else { "" }],
        rows,
    ))
}
