//! Panels of lines with bands for their errors, over one shared axis.

use super::conditions::{below_key, key_mm};
use super::{Area, Axes, Drawn, Page, anchored, axes, mm, pen, printable, tick};
use crate::palette;
use headway_base::error::Result;
use headway_data::table::extremes;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

/// A line of more points than this has no dots.
const MOST_DOTS: usize = 40;
const RULE: palette::Rgb = [120, 128, 140];

pub enum Scale {
    Linear,
    Log,
    /// The values 0, 1, 2, … stand for these names, and no line joins them.
    Named(Vec<String>),
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub band: [f64; 2],
}

pub struct Line {
    /// Its place in the figure's key, which gives its colour.
    pub key: usize,
    /// In order of x.
    pub points: Vec<Point>,
}

pub struct Panel {
    pub label: String,
    pub lines: Vec<Line>,
    /// The value at which a rule is drawn across it.
    pub level: Option<f64>,
}

pub struct Lines {
    pub note: String,
    pub key: Vec<String>,
    pub x_label: String,
    pub scale: Scale,
    /// The x at which a rule is drawn up each panel.
    pub origin: Option<f64>,
    pub panels: Vec<Panel>,
    pub panel_mm: f64,
}

impl Lines {
    pub fn write(&self, out: &Path, page: Page) -> Result<()> {
        let columns = self.panels.len().clamp(1, 2);
        let rows = self.panels.len().div_ceil(columns).max(1);
        let points = self.panels.iter().flat_map(Panel::points);
        let (from, to) = extremes(&Vec::from_iter(points.map(|point| self.place(point.x))));
        let span = match &self.scale {
            Scale::Named(names) => (-0.5, names.len() as f64 - 0.5),
            _ if from < to => (from - 0.015 * (to - from), to + 0.015 * (to - from)),
            _ => (from - 0.5, from + 0.5),
        };
        super::write_on(page, out, key_mm(self.key.len()) + self.panel_mm * rows as f64, |area| {
            let areas = below_key(area, &self.key, &self.note)?.split_evenly((rows, columns));
            areas.iter().zip(&self.panels).try_for_each(|(area, own)| self.draw(area, own, span))
        })
    }

    fn place(&self, x: f64) -> f64 {
        if matches!(self.scale, Scale::Log) { libm::log10(x) } else { x }
    }

    /// The places and labels of an axis that is not linear.
    fn marks(&self, (from, to): (f64, f64), width_mm: f64) -> Vec<(f64, String)> {
        let Scale::Named(names) = &self.scale else {
            let steps: &[f64] = match to - from {
                decades if decades < 1.0 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0],
                decades if decades * 30.0 < width_mm => &[1.0, 2.0, 5.0],
                _ => &[1.0],
            };
            let decades = from.floor() as i32..=to.ceil() as i32;
            let values =
                decades.flat_map(|power| steps.iter().map(move |step| step * 10_f64.powi(power)));
            let marks = values.map(|value| (self.place(value), tick(&value)));
            return marks.filter(|mark| (from..=to).contains(&mark.0)).collect();
        };
        let letters = ((width_mm / 1.5 / names.len() as f64) as usize).max(2);
        (0..).zip(names).map(|(place, name)| (f64::from(place), printable(name, letters))).collect()
    }

    fn draw(&self, area: &Area, panel: &Panel, (from, to): (f64, f64)) -> Drawn {
        let edges = panel.points().flat_map(|point| [point.band[0], point.y, point.band[1]]);
        let (low, high) = extremes(&Vec::from_iter(edges.chain(panel.level)));
        let margin = 0.08 * (high - low).max(0.05 * high.abs()).max(1e-3);
        let (bottom, top) = (low - margin, high + margin);
        let is_linear = matches!(self.scale, Scale::Linear);
        let x_label = printable(&self.x_label, 50);
        let mut axes =
            axes(area, from..to, bottom..top, is_linear.then_some(&*x_label), &panel.label)?;
        if !is_linear {
            let (width, height) = area.dim_in_pixel();
            let style = anchored(7.0, HPos::Center);
            for (x, label) in self.marks((from, to), f64::from(width) / f64::from(mm(1.0)) - 20.0) {
                axes.draw_series([PathElement::new(
                    [(x, bottom), (x, top)],
                    pen([226, 229, 234], 0.15),
                )])?;
                axes.draw_series([
                    EmptyElement::at((x, bottom)) + Text::new(label, (0, mm(2.8)), style.clone())
                ])?;
            }
            let middle = (width as i32 / 2 + mm(6.0), height as i32 - mm(3.5));
            area.draw_text(&x_label, &anchored(7.5, HPos::Center), middle)?;
        }
        let upright =
            self.origin.filter(|x| (from..to).contains(x)).map(|x| [(x, bottom), (x, top)]);
        let rules = upright.into_iter().chain(panel.level.map(|y| [(from, y), (to, y)]));
        axes.draw_series(rules.map(|ends| PathElement::new(ends, pen(RULE, 0.2))))?;
        panel.lines.iter().try_for_each(|line| self.draw_line(&mut axes, line))
    }

    fn draw_line(&self, axes: &mut Axes, line: &Line) -> Drawn {
        let colour = pen(palette::vehicle(line.key), 0.35);
        let is_named = matches!(self.scale, Scale::Named(_));
        let aside = 0.5 * ((line.key as f64 + 0.5) / self.key.len().max(1) as f64 - 0.5);
        let x = |point: &Point| self.place(point.x) + if is_named { aside } else { 0.0 };
        let points = || line.points.iter();
        if is_named || line.points.len() == 1 {
            let bar = |point: &Point| PathElement::new(point.band.map(|y| (x(point), y)), colour);
            axes.draw_series(points().map(bar))?;
        } else {
            let upper = points().map(|point| (x(point), point.band[1]));
            let lower = points().rev().map(|point| (x(point), point.band[0]));
            axes.draw_series([Polygon::new(
                Vec::from_iter(upper.chain(lower)),
                colour.color.mix(0.18),
            )])?;
            let middle = Vec::from_iter(points().map(|point| (x(point), point.y)));
            axes.draw_series([PathElement::new(middle, colour)])?;
        }
        let dot = |point: &Point| Circle::new((x(point), point.y), mm(0.5), colour.color.filled());
        axes.draw_series(points().filter(|_| is_named || line.points.len() <= MOST_DOTS).map(dot))
            .map(drop)
    }
}

impl Panel {
    fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines.iter().flat_map(|line| &line.points)
    }
}
