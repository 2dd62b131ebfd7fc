//! A recording's tracks, speeds and gaps, with one platoon picked out.

use super::{Area, Drawn, anchored, axes, mm, pen, printable};
use crate::palette;
use headway_base::error::Result;
use headway_data::recording::Recording;
use headway_data::sketch::{self, Sketch};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

const PANEL_MM: f64 = 56.0;
/// What the axes leave of a panel's width and height, mm.
const FRAME: [f64; 2] = [160.0, PANEL_MM - 13.5];
const NAMES_IN_A_ROW: usize = 6;

pub fn write(recording: &Recording, platoon: usize, out: &Path) -> Result<()> {
    let members = recording.members(platoon)?;
    let (sketches, named) =
        (sketch::sketches(recording, members), &members[..members.len().min(2 * NAMES_IN_A_ROW)]);
    let key_mm = 6.0 + 4.2 * named.len().div_ceil(NAMES_IN_A_ROW) as f64;
    super::write(out, key_mm + PANEL_MM * sketches.len() as f64, |area| {
        let others = if members.len() < recording.tracks.len() && recording.ground.is_some() {
            " Other vehicles are grey."
        } else {
            ""
        };
        let caption = format!(
            "Platoon {platoon} of {}, from its leader back.{others}",
            recording.platoons.len()
        );
        area.draw_text(&caption, &anchored(7.5, HPos::Left), (mm(16.0), mm(3.5)))?;
        for (place, index) in named.iter().enumerate() {
            let (x, y) = (
                17.0 + 26.5 * (place % NAMES_IN_A_ROW) as f64,
                mm(7.7 + 4.2 * (place / NAMES_IN_A_ROW) as f64),
            );
            area.draw(&Circle::new(
                (mm(x), y),
                mm(1.0),
                pen(palette::vehicle(place), 0.0).filled(),
            ))?;
            area.draw_text(
                &printable(&recording.tracks[*index].name, 13),
                &anchored(7.5, HPos::Left),
                (mm(x + 2.5), y),
            )?;
        }
        let panels = area.split_vertically(mm(key_mm)).1.split_evenly((sketches.len(), 1));
        panels.iter().zip(&sketches).try_for_each(|(panel, sketch)| draw(panel, sketch))
    })
}

fn draw(area: &Area, sketch: &Sketch) -> Drawn {
    let mut ranges = [0, 1].map(|axis| sketch.range(axis));
    if sketch.is_map {
        let scale = (0..2)
            .map(|axis| (ranges[axis].end - ranges[axis].start) / FRAME[axis])
            .fold(0.0, f64::max);
        for (range, length) in ranges.iter_mut().zip(FRAME) {
            let middle = 0.5 * (range.start + range.end);
            *range = middle - 0.5 * scale * length..middle + 0.5 * scale * length;
        }
    }
    let [x, y] = ranges;
    let mut axes = axes(area, x, y, Some(sketch.labels[0]), sketch.labels[1])?;
    for line in &sketch.lines {
        let pen =
            line.place.map_or(pen([186, 191, 198], 0.2), |place| pen(palette::vehicle(place), 0.3));
        let points: Vec<(f64, f64)> = line.points.iter().map(|point| (*point).into()).collect();
        axes.draw_series(sketch.is_map.then(|| Circle::new(points[0], mm(0.8), pen.filled())))?;
        axes.draw_series([PathElement::new(points, pen)])?;
    }
    Ok(())
}
