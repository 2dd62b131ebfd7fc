//! A study's measures by condition: a dot for each trial, and a bar at the mean.

use super::{Area, Drawn, INK, anchored, axes, font, mm, pen, printable};
use crate::palette;
use headway_base::error::Result;
use headway_data::table::extremes;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

const PANEL_MM: f64 = 36.0;
const KEY_ROW_MM: f64 = 4.2;

pub struct Panel {
    pub name: String,
    pub unit: String,
    /// Each with its condition.
    pub points: Vec<(String, f64)>,
}

pub fn write(out: &Path, panels: &[Panel], note: &str) -> Result<()> {
    let conditions = sorted(panels.iter().flat_map(|panel| &panel.points).map(|point| &*point.0));
    let columns = if conditions.len() <= 6 { 4 } else { 2 };
    let rows = panels.len().div_ceil(columns).max(1);
    super::write(out, key_mm(conditions.len()) + PANEL_MM * rows as f64, |area| {
        let areas = below_key(area, &numbered(&conditions), note)?.split_evenly((rows, columns));
        areas.iter().zip(panels).try_for_each(|(area, panel)| draw(area, panel, &conditions))
    })
}

/// Each once. A condition's place here gives its number and its colour.
pub(super) fn sorted<'a>(conditions: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    std::collections::BTreeSet::from_iter(conditions).into_iter().collect()
}

pub(super) fn numbered(conditions: &[&str]) -> Vec<String> {
    (1..).zip(conditions).map(|(number, name)| format!("{number}: {name}")).collect()
}

pub(super) fn key_mm(entries: usize) -> f64 {
    4.0 + KEY_ROW_MM * (1 + entries.div_ceil(2)) as f64
}

/// Draws the note and the key, and returns the rest of `area`.
pub(super) fn below_key<'a>(area: &Area<'a>, key: &[String], note: &str) -> Drawn<Area<'a>> {
    let room = super::width_of(area) - 10.0;
    // A long note is made smaller to fit.
    let size = (5.0 * room / note.chars().count().max(1) as f64).min(7.5);
    area.draw_text(note, &anchored(size, HPos::Left), (mm(8.0), mm(3.5)))?;
    for (index, name) in key.iter().enumerate() {
        let x = 9.0 + 0.5 * room * (index % 2) as f64;
        let y = mm(3.5 + KEY_ROW_MM * (1 + index / 2) as f64);
        area.draw(&Circle::new((mm(x), y), mm(1.0), pen(palette::vehicle(index), 0.0).filled()))?;
        let name = printable(name, (0.325 * room) as usize);
        area.draw_text(&name, &anchored(7.5, HPos::Left), (mm(x + 2.5), y))?;
    }
    Ok(area.split_vertically(mm(key_mm(key.len()))).1)
}

fn draw(area: &Area, panel: &Panel, conditions: &[&str]) -> Drawn {
    let (low, high) = extremes(&Vec::from_iter(panel.points.iter().map(|point| point.1)));
    let high = if low == high { low + 1.0 } else { high };
    let margin = 0.15 * (high - low).max(0.05 * high.abs()).max(0.01);
    area.draw_text(
        &printable(&panel.name, 26),
        &anchored(7.0, HPos::Center),
        (area.dim_in_pixel().0 as i32 / 2 + mm(3.0), mm(2.5)),
    )?;
    let below = area.margin(mm(3.0), 0, 0, 0);
    let mut axes = axes(
        &below,
        0.4..conditions.len() as f64 + 0.6,
        low - margin..high + margin,
        None,
        &panel.unit.replace("^2", "²"),
    )?;
    for (index, condition) in conditions.iter().enumerate() {
        let values: Vec<f64> = panel
            .points
            .iter()
            .filter(|point| point.0 == *condition)
            .map(|point| point.1)
            .collect();
        let (x, colour) =
            (index as f64 + 1.0, pen(palette::vehicle(index), 0.0).color.mix(0.7).filled());
        let spread = |place: usize| x + 0.4 * ((place as f64 + 0.5) / values.len() as f64 - 0.5);
        axes.draw_series(
            values
                .iter()
                .enumerate()
                .map(|(place, value)| Circle::new((spread(place), *value), mm(0.55), colour)),
        )?;
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        axes.draw_series((!values.is_empty()).then(|| {
            PathElement::new([(x - 0.32, mean), (x + 0.32, mean)], INK.stroke_width(mm(0.3) as u32))
        }))?;
        axes.draw_series([EmptyElement::at((x, low - margin))
            + Text::new((index + 1).to_string(), (-mm(0.8), mm(1.2)), font(7.0))])?;
    }
    Ok(())
}
