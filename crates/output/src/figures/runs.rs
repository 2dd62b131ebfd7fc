//! The figure of one run, or of several overlaid: a colour to each vehicle and a line style to each
//! run.

use super::{Area, Drawn, Page, anchored, axes, font, mm, pen, printable, width_of};
use crate::chart::{Chart, MOST_LINES, line_colour};
use crate::history::{CHANNELS, History, channel_values, is_plotted, spread};
use crate::log_reader::LogReader;
use crate::rows::TRAJECTORY;
use crate::{palette, stored};
use headway_base::error::{Error, Result};
use headway_certificate::Verdict;
use headway_data::OnDisk;
use headway_scene::Scene;
use headway_scene::presentation::{Plot, Style};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

/// Dash and space of each run's lines, mm.
pub const DASHES: [Option<(f64, f64)>; 4] =
    [None, Some((1.6, 0.8)), Some((0.35, 0.55)), Some((3.4, 1.0))];
const POINTS: usize = 1500;
const MOST_TRAJECTORIES: usize = 64;
const PANEL_MM: f64 = 54.0;
/// The height that the rows of a map of speeds share.
const MAP_MM: f64 = 40.0;
const KEY_ROW_MM: f64 = 4.5;
const LETTER_MM: f64 = 1.45;

pub struct Run {
    label: String,
    pub scene: Scene,
    verdict: Verdict,
    pub history: History,
    /// What the folder has lost of the run.
    pub missing: Option<String>,
    /// How long it lasted, s.
    pub length: f64,
}

impl Run {
    /// `wanted` are vehicles that must be kept, however long the string.
    pub fn read(folder: &Path, wanted: &[usize]) -> Result<Self> {
        let path = folder.join("trajectory.csv");
        if !path.is_file() {
            return Err(Error::input(
                "this is not a run's folder; make one with `headway run SCENE --out DIR`, or name a scene's file in it",
            )
            .in_file(folder));
        }
        let scene = Scene::load(folder.join("scene.ron"))?;
        let (mut history, end) =
            read_history(&path, &scene, wanted).map_err(|error| error.in_file(&path))?;
        history.read_tags(folder);
        let (missing, length) =
            (stored::missing_part(folder, &scene, end), stored::length(folder, &scene));
        let name = folder
            .canonicalize()
            .ok()
            .and_then(|whole| Some(whole.file_name()?.to_string_lossy().into_owned()))
            .unwrap_or_default();
        let name = printable(&name, 30);
        let plain = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
        let own = Some(printable(&scene.file.name, 40))
            .filter(|own| !own.is_empty() && plain(own) != plain(&name));
        let own = own.map_or(String::new(), |own| own + ", ");
        let label = format!("{name}: {own}{}", printable(&scene.controller_title(), 60));
        Ok(Self { label, verdict: Verdict::of(&scene), scene, history, missing, length })
    }
}

/// With the last time that was logged.
fn read_history(path: &Path, scene: &Scene, wanted: &[usize]) -> Result<(History, f64)> {
    let mut log = LogReader::open(path, &TRAJECTORY, scene.duration)?;
    let logged = CHANNELS.map(|name| log.columns().any(|column| column.name == name));
    let mut history = History::new(scene.duration, scene.vehicles.len(), 0.0).keeping(wanted);
    let (mut last, mut end) = (None, 0.0f64);
    while let Some((time, car)) = log.next_row()? {
        if !is_plotted(&car) {
            continue;
        }
        let values = channel_values(&car);
        end = end.max(time);
        history.allow_holes(time - last.replace(time).unwrap_or(0.0));
        history.add(
            time,
            car.number,
            std::array::from_fn(|channel| values[channel].filter(|_| logged[channel])),
        );
    }
    last.map(|_| (history, end))
        .ok_or(Error::input("there are no rows under the headings").on_line(2))
}

pub struct Figure<'a> {
    pub runs: &'a [Run],
    pub plots: &'a [Plot],
    /// Empty for a spread of them.
    pub vehicles: &'a [usize],
    pub times: Range<f64>,
}

impl Figure<'_> {
    fn vehicles(&self, most: usize) -> Vec<usize> {
        let logged: BTreeSet<usize> =
            self.runs.iter().flat_map(|run| run.history.vehicles()).collect();
        if self.vehicles.is_empty() {
            spread(&Vec::from_iter(logged), most)
        } else {
            self.vehicles.into()
        }
    }

    pub fn write(&self, out: &Path, page: Page) -> Result<()> {
        let columns = match page {
            Page::Slide => self.plots.len(),
            Page::Print if self.plots.len() > 3 => 2,
            Page::Print => 1,
        };
        let (rows, key_mm) =
            (self.plots.len().div_ceil(columns), KEY_ROW_MM * (self.runs.len() + 1) as f64 + 2.0);
        super::write_on(page, out, key_mm + PANEL_MM * rows as f64, |area| {
            let (key, panels) = area.split_vertically(mm(key_mm));
            self.key(&key)?;
            panels
                .split_evenly((rows, columns))
                .iter()
                .zip(self.plots)
                .try_for_each(|(panel, plot)| self.panel(panel, *plot))
        })
    }

    fn key(&self, area: &Area) -> Drawn {
        let (left, height) = (16.0, |row: usize| mm(3.5 + KEY_ROW_MM * row as f64));
        for (index, run) in self.runs.iter().enumerate() {
            let (ends, style) = (
                vec![(mm(left), height(index)), (mm(left + 8.0), height(index))],
                pen([30, 36, 46], 0.35),
            );
            match DASHES[index] {
                Some((dash, space)) => {
                    area.draw(&DashedPathElement::new(ends, mm(dash), mm(space), style))?
                }
                None => area.draw(&PathElement::new(ends, style))?,
            }
            area.draw_text(
                &printable(&run.label, ((width_of(area) - left - 12.0) / LETTER_MM) as usize),
                &anchored(7.5, HPos::Left),
                (mm(left + 10.0), height(index)),
            )?;
        }
        let (vehicles, y) = (self.vehicles(MOST_LINES), height(self.runs.len()));
        area.draw_text("Vehicle", &anchored(7.5, HPos::Left), (mm(left), y))?;
        let Run { scene, history, .. } = &self.runs[0];
        let labels: Vec<String> =
            vehicles.iter().map(|vehicle| history.label_of(scene, *vehicle)).collect();
        let letters = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
        let pitch = ((width_of(area) - 34.0) / vehicles.len() as f64)
            .min((7.0 + LETTER_MM * letters as f64).max(15.0));
        let room = (((pitch - 6.0) / LETTER_MM) as usize).max(6);
        for (place, (vehicle, label)) in vehicles.iter().zip(&labels).enumerate() {
            let x = left + 14.0 + place as f64 * pitch;
            area.draw(&PathElement::new(
                [(mm(x), y), (mm(x + 4.0), y)],
                pen(line_colour(scene, history, *vehicle), 0.9),
            ))?;
            area.draw_text(&printable(label, room), &anchored(7.5, HPos::Left), (mm(x + 5.0), y))?;
        }
        Ok(())
    }

    fn panel(&self, area: &Area, plot: Plot) -> Drawn {
        let vehicles =
            self.vehicles(if plot.is_coloured_by_speed() { MOST_TRAJECTORIES } else { MOST_LINES });
        let chart = |run: &Run| {
            Chart::new(plot, &run.history, &run.scene, &run.verdict, &vehicles, &self.times, POINTS)
        };
        let charts: Vec<Chart> = self.runs.iter().map(chart).collect();
        let values = Chart::value_range(&charts);
        let mut axes = axes(
            area,
            self.times.clone(),
            values.clone(),
            Some("Time (s)"),
            &plot.title(&charts[0].style),
        )?;
        let within = |point: &&[f64; 2]| {
            (self.times.start - 1e-3..=self.times.end + 1e-3).contains(&point[0])
        };
        let (green, red) = (
            RGBColor(0, 122, 90),
            RGBColor(palette::DANGER[0], palette::DANGER[1], palette::DANGER[2]),
        );
        let mut label = |text: &'static str, value: f64, colour: RGBColor| {
            let at = EmptyElement::at((self.times.start, value))
                + Text::new(text, (mm(1.2), -mm(2.9)), font(6.5).color(&colour));
            axes.draw_series([at]).map(drop)
        };
        if charts.iter().all(|chart| chart.curves.is_empty()) {
            label(
                "nothing of this was logged for these vehicles",
                0.5 * (values.start + values.end),
                RGBColor(90, 96, 106),
            )?;
        }
        if charts.iter().any(|chart| !chart.bands.is_empty()) {
            label(
                "shaded: certified band",
                values.start + 0.01 * (values.end - values.start),
                green,
            )?;
        }
        // Dashes, which tell runs apart, would be lost among the colours.
        let speeds = (plot.is_coloured_by_speed() && self.runs.len() == 1)
            .then(|| self.runs[0].history.speeds());
        charts[0].limit.iter().try_for_each(|limit| label(limit.name, limit.value, red))?;
        for (chart, dashes) in charts.iter().zip(DASHES) {
            for band in &chart.bands {
                let edge = |side: f64| {
                    band.middle
                        .iter()
                        .filter(within)
                        .map(move |point| (point[0], point[1] + side * band.half_width))
                };
                axes.draw_series([Polygon::new(
                    edge(1.0).chain(edge(-1.0).rev()).collect::<Vec<(f64, f64)>>(),
                    green.mix(0.1),
                )])?;
            }
            if let Some(limit) = &chart.limit {
                axes.draw_series(LineSeries::new(
                    [(self.times.start, limit.value), (self.times.end, limit.value)],
                    pen(palette::DANGER, 0.15),
                ))?;
            }
            for curve in &chart.curves {
                if let Some(speeds) = &speeds {
                    let rows = plot == Plot::SpeedMap;
                    let width = if rows { MAP_MM / vehicles.len() as f64 } else { 0.3 };
                    for (colour, points) in curve.by_speed(speeds) {
                        let points = points.iter().filter(within).map(|point| (point[0], point[1]));
                        axes.draw_series(LineSeries::new(points, pen(colour, width.min(4.0))))?;
                    }
                    continue;
                }
                let points: Vec<(f64, f64)> =
                    curve.points.iter().filter(within).map(|point| (point[0], point[1])).collect();
                let style = pen(
                    charts[0].key[&curve.vehicle].1,
                    if curve.main && vehicles.len() <= 16 { 0.33 } else { 0.15 },
                );
                match dashes {
                    Some((dash, space)) => {
                        axes.draw_series(DashedLineSeries::new(points, mm(dash), mm(space), style))?
                    }
                    None => axes.draw_series(LineSeries::new(points, style))?,
                };
            }
        }
        speeds.map_or(Ok(()), |speeds| speed_key(area, &speeds, &charts[0].style))
    }
}

/// The colours of speeds, in a panel's top right corner.
fn speed_key(area: &Area, speeds: &Range<f64>, style: &Style) -> Drawn {
    let (right, y) = (area.dim_in_pixel().0 as i32 - mm(16.0), mm(1.0));
    let x = |step: u32| right - mm(1.0) * (palette::SPEED_STEPS + 1 - step) as i32;
    for step in 0..=palette::SPEED_STEPS {
        let colour = palette::speed(f64::from(step), &(0.0..f64::from(palette::SPEED_STEPS)));
        area.draw(&PathElement::new([(x(step), y), (x(step + 1), y)], pen(colour, 1.4)))?;
    }
    let [low, high] = style.ends(speeds);
    area.draw_text(&low.to_string(), &anchored(6.5, HPos::Right), (x(0) - mm(1.0), y))?;
    area.draw_text(
        &format!("{high} {}", style.unit()),
        &anchored(6.5, HPos::Left),
        (right + mm(1.0), y),
    )
}
