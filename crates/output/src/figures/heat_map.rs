//! Two measures over a two-way grid.

use super::{Area, Drawn, anchored, mm, pen, printable};
use crate::palette::{Rgb, ramp};
use headway_base::error::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

/// From harmless to bad, falling in lightness so that it reads in grey too.
const SHADES: [Rgb; 4] = [[255, 248, 222], [250, 190, 90], [213, 84, 20], [96, 20, 40]];
/// The grid's place in a panel, mm.
const LEFT: f64 = 24.0;
const TOP: f64 = 9.0;
const SIDE: f64 = 60.0;
const MOST_LABELS: usize = 8;

pub struct HeatMap<'a> {
    /// Each axis's name and values.
    pub down: &'a (String, Vec<String>),
    pub across: &'a (String, Vec<String>),
    /// Each with its title, its values row by row, and whether more is worse.
    pub layers: [(&'a str, Vec<Option<f64>>, bool); 2],
}

impl HeatMap<'_> {
    pub fn write(&self, out: &Path) -> Result<()> {
        super::write(out, TOP + SIDE + 22.0, |area| {
            area.split_evenly((1, 2))
                .iter()
                .zip(&self.layers)
                .try_for_each(|(area, layer)| self.draw(area, layer))
        })
    }

    fn draw(
        &self,
        area: &Area,
        (title, values, more_is_worse): &(&str, Vec<Option<f64>>, bool),
    ) -> Drawn {
        let (rows, columns, centred) =
            (self.down.1.len(), self.across.1.len(), anchored(7.0, HPos::Center));
        let at = |column: f64, row: f64| {
            (mm(LEFT + SIDE * column / columns as f64), mm(TOP + SIDE - SIDE * row / rows as f64))
        };
        let (low, high) = values
            .iter()
            .flatten()
            .fold((0.0_f64, f64::MIN), |(low, high), value| (low.min(*value), high.max(*value)));
        let (high, badness) =
            (high.max(low + 0.1), |share: f64| if *more_is_worse { share } else { 1.0 - share });
        area.draw_text(title, &anchored(8.5, HPos::Center), (mm(LEFT + 0.5 * SIDE), mm(5.0)))?;
        for (index, value) in values.iter().enumerate() {
            let (row, column, bad) = (
                (index / columns) as f64,
                (index % columns) as f64,
                value.map(|value| badness((value - low) / (high - low))),
            );
            area.draw(&Rectangle::new(
                [at(column, row + 1.0), at(column + 1.0, row)],
                pen(bad.map_or([200; 3], |bad| ramp(&SHADES, bad)), 0.0).filled(),
            ))?;
            if columns <= MOST_LABELS && rows <= 2 * MOST_LABELS {
                let text = value.map_or("failed".into(), |value| {
                    format!("{value:.*}", if value.abs() < 10.0 { 2 } else { 0 })
                });
                area.draw_text(
                    &text,
                    &anchored(6.0, HPos::Center).color(if bad > Some(0.55) {
                        &WHITE
                    } else {
                        &BLACK
                    }),
                    at(column + 0.5, row + 0.5),
                )?;
            }
        }
        for (column, value) in
            self.across.1.iter().enumerate().step_by(columns.div_ceil(MOST_LABELS))
        {
            area.draw_text(
                &printable(value, (40 / columns.min(MOST_LABELS)).max(6)),
                &centred,
                (at(column as f64 + 0.5, 0.0).0, mm(TOP + SIDE + 2.5)),
            )?;
        }
        for (row, value) in self.down.1.iter().enumerate().step_by(rows.div_ceil(2 * MOST_LABELS)) {
            area.draw_text(
                &printable(value, 12),
                &anchored(7.0, HPos::Right),
                (mm(LEFT - 1.2), at(0.0, row as f64 + 0.5).1),
            )?;
        }
        area.draw_text(
            &printable(&self.across.0, 40),
            &centred,
            (mm(LEFT + 0.5 * SIDE), mm(TOP + SIDE + 7.0)),
        )?;
        area.draw_text(
            &printable(&self.down.0, 40),
            &centred.transform(FontTransform::Rotate270),
            (mm(4.0), mm(TOP + 0.5 * SIDE)),
        )?;
        for step in 0..60 {
            let (x, shade) = (
                LEFT + SIDE * f64::from(step) / 60.0,
                ramp(&SHADES, badness(f64::from(step) / 59.0)),
            );
            area.draw(&Rectangle::new(
                [(mm(x), mm(TOP + SIDE + 12.0)), (mm(x + 1.1), mm(TOP + SIDE + 14.5))],
                pen(shade, 0.0).filled(),
            ))?;
        }
        [(LEFT, low), (LEFT + SIDE, high)].into_iter().try_for_each(|(x, value)| {
            area.draw_text(&format!("{value:.1}"), &centred, (mm(x), mm(TOP + SIDE + 17.0)))
        })
    }
}
