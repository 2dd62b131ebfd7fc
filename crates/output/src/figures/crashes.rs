//! Where each driver of an assessment crashes: a row of maps for each suite.

use super::{Area, Drawn, anchored, mm, pen, printable, tick};
use crate::assess::grids::Suite;
use crate::assess::{Verdict, drivers};
use crate::palette::{Rgb, ramp};
use headway_base::error::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

/// From no crash to all, and for cases that were not run.
const SHADES: [Rgb; 4] = [[240, 244, 248], [250, 190, 90], [213, 84, 20], [96, 20, 40]];
const NOT_RUN: Rgb = [200; 3];
/// The maps' places and size, mm.
const LEFT: f64 = 19.0;
const TOP: f64 = 12.0;
const SIDE: f64 = 28.0;
const PITCH: [f64; 2] = [32.0, 46.0];

fn axis(verdicts: &[Verdict], which: usize) -> Vec<f64> {
    let mut values: Vec<f64> =
        verdicts.iter().map(|verdict| verdict.case.place()[which].0).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn draw_map(
    area: &Area,
    [left, top]: [f64; 2],
    verdicts: &[Verdict],
    driver: usize,
    axes: &[Vec<f64>; 2],
) -> Drawn {
    let [columns, rows] = [axes[0].len(), axes[1].len()];
    let mut cells = vec![[0.0; 2]; columns * rows];
    for verdict in verdicts {
        let [column, row] = [0, 1].map(|which| {
            axes[which].partition_point(|value| *value < verdict.case.place()[which].0)
        });
        let (cell, crash) = (&mut cells[row * columns + column], verdict.crashes[driver]);
        cell[0] += f64::from(crash == Some(true));
        cell[1] += f64::from(crash.is_some());
    }
    let at = |column: usize, row: usize| {
        (
            mm(left + SIDE * column as f64 / columns as f64),
            mm(top + SIDE - SIDE * row as f64 / rows as f64),
        )
    };
    area.draw(&Rectangle::new([at(0, rows), at(columns, 0)], pen(SHADES[0], 0.0).filled()))?;
    // Cells of one shade are drawn as one, so that no seam shows between them.
    for (row, cells) in cells.chunks(columns).enumerate() {
        let mut column = 0;
        for alike in cells.chunk_by(|a, b| a == b) {
            let [crashes, cases] = alike[0];
            let shade = if cases > 0.0 { ramp(&SHADES, crashes / cases) } else { NOT_RUN };
            let (corner, end) = (at(column, row + 1), at(column + alike.len(), row));
            area.draw(&Rectangle::new([corner, (end.0 + 2, end.1)], pen(shade, 0.0).filled()))?;
            column += alike.len();
        }
    }
    area.draw(&Rectangle::new([at(0, rows), at(columns, 0)], pen([30, 36, 46], 0.15)))?;
    let [crashes, cases] = [0, 1].map(|which| cells.iter().map(|cell| cell[which]).sum::<f64>());
    let share =
        if cases > 0.0 { format!("{:.1} %", 100.0 * crashes / cases) } else { "not run".into() };
    area.draw_text(
        &format!("{}: {share}", drivers()[driver]),
        &anchored(7.0, HPos::Center),
        (mm(left + 0.5 * SIDE), mm(top - 2.2)),
    )
}

fn draw_suite(area: &Area, top: f64, suite: Suite, verdicts: &[Verdict]) -> Drawn {
    let (axes, names) =
        ([0, 1].map(|which| axis(verdicts, which)), verdicts[0].case.place().map(|axis| axis.1));
    let ends =
        |which: usize| [axes[which][0], axes[which][axes[which].len() - 1]].map(|end| tick(&end));
    for driver in 0..drivers().len() {
        let (left, below) = (LEFT + PITCH[0] * driver as f64, top + SIDE + 2.2);
        draw_map(area, [left, top], verdicts, driver, &axes)?;
        area.draw_text(&ends(0)[0], &anchored(6.0, HPos::Left), (mm(left), mm(below)))?;
        area.draw_text(&ends(0)[1], &anchored(6.0, HPos::Right), (mm(left + SIDE), mm(below)))?;
        area.draw_text(
            names[0],
            &anchored(6.5, HPos::Center),
            (mm(left + 0.5 * SIDE), mm(below + 3.0)),
        )?;
    }
    for (end, height) in ends(1).iter().zip([top + SIDE - 1.0, top + 1.0]) {
        area.draw_text(end, &anchored(6.0, HPos::Right), (mm(LEFT - 1.0), mm(height)))?;
    }
    [(suite.name(), 8.5, 4.0), (names[1], 6.5, 10.5)].into_iter().try_for_each(
        |(text, size, left)| {
            let upright = anchored(size, HPos::Center).transform(FontTransform::Rotate270);
            area.draw_text(text, &upright, (mm(left), mm(top + 0.5 * SIDE)))
        },
    )
}

fn draw_key(area: &Area, top: f64) -> Drawn {
    for step in 0..40 {
        let (left, shade) = (LEFT + f64::from(step), ramp(&SHADES, f64::from(step) / 39.0));
        area.draw(&Rectangle::new(
            [(mm(left), mm(top - 1.2)), (mm(left + 1.1), mm(top + 1.2))],
            pen(shade, 0.0).filled(),
        ))?;
    }
    area.draw_text("none", &anchored(6.5, HPos::Right), (mm(LEFT - 1.0), mm(top)))?;
    let meaning = "all of the grid's speeds crash there. A simulation, and no type approval.";
    area.draw_text(meaning, &anchored(6.5, HPos::Left), (mm(LEFT + 41.5), mm(top)))
}

pub fn write(out: &Path, suites: &[(Suite, Vec<Verdict>)], subject: &str) -> Result<()> {
    let top = |row: usize| TOP + PITCH[1] * row as f64;
    super::write(out, top(suites.len()), |area| {
        area.draw_text(
            &printable(&format!("Subject: {subject}"), 100),
            &anchored(8.5, HPos::Left),
            (mm(LEFT), mm(4.0)),
        )?;
        for (row, (suite, verdicts)) in suites.iter().enumerate() {
            draw_suite(area, top(row), *suite, verdicts)?;
        }
        draw_key(area, top(suites.len()) - 5.0)
    })
}
