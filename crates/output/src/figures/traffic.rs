//! The figure of a run's traffic: its speeds over space and time, and its detectors' fundamental
//! diagram.

use super::{Area, Drawn, Page, anchored, axes, mm, pen, tick};
use crate::palette::{self, Rgb, ramp};
use crate::stored;
use headway_base::error::{Error, Result};
use headway_scene::Scene;
use headway_scene::presentation::Style;
use headway_simulation::{Reading, VehicleState};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::ops::Range;
use std::path::Path;

/// From standing to fast, rising in lightness so that it reads in grey too.
const SHADES: [Rgb; 5] =
    [[70, 12, 40], [190, 50, 30], [240, 160, 40], [140, 200, 170], [206, 232, 246]];
/// The most cells of the diagram, in time and in space.
const CELLS: [usize; 2] = [200, 110];
const PANEL_MM: f64 = 66.0;

pub struct TrafficFigure {
    times: Range<f64>,
    positions: Range<f64>,
    cells: [usize; 2],
    /// The sum of the speeds in each cell and their number, time by time.
    speeds: Vec<(f64, u32)>,
    readings: Vec<Reading>,
    style: Style,
}

/// Calls `each` with every logged row on the scene's route within `times`.
fn rows(
    folder: &Path,
    scene: &Scene,
    times: &Range<f64>,
    mut each: impl FnMut(f64, &VehicleState),
) -> Result<()> {
    for (mut log, _) in stored::logs(folder, scene)? {
        while let Some((time, car)) = log.next_row()? {
            if (times.start..=times.end).contains(&time) && car.carriageway == 0 {
                each(time, &car);
            }
        }
    }
    Ok(())
}

impl TrafficFigure {
    pub fn read(folder: &Path, scene: &Scene, times: Range<f64>) -> Result<Self> {
        let route = &scene.road;
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut sample, mut last) = (0.0_f64, f64::INFINITY);
        rows(folder, scene, &times, |time, car| {
            low = low.min(route.wrapped(car.position));
            high = high.max(route.wrapped(car.position));
            if car.number == 0 {
                sample = sample.max(time - std::mem::replace(&mut last, time));
            }
        })?;
        if low > high {
            return Err(Error::input("nothing was logged between these times").in_file(folder));
        }
        let positions = low..high.min(route.sink()).max(low + 1.0);
        // A cell is no shorter than the log's step, nor than a vehicle, or the picture would have
        // holes.
        let spans =
            [(times.end - times.start) / sample.max(1e-3), (positions.end - positions.start) / 4.0];
        let cells = [0, 1].map(|axis| (spans[axis] as usize).clamp(1, CELLS[axis]));
        let mut speeds = vec![(0.0, 0); cells[0] * cells[1]];
        let cell = |value: f64, range: &Range<f64>, count: usize| {
            (((value - range.start) / (range.end - range.start) * count as f64) as usize)
                .min(count - 1)
        };
        rows(folder, scene, &times, |time, car| {
            // A vehicle stands for the road up to the next, so that a queue has no holes.
            let reach = car.length + car.gap.unwrap_or(0.0).clamp(0.0, 12.0);
            let places = (0..=(reach / 4.0).min(20.0) as u32)
                .map(|step| route.wrapped(car.position + 4.0 * f64::from(step)));
            for position in places.filter(|position| *position <= positions.end) {
                let (sum, count) = &mut speeds[cell(time, &times, cells[0]) * cells[1]
                    + cell(position, &positions, cells[1])];
                *sum += car.speed;
                *count += 1;
            }
        })?;
        let mut readings: Vec<Reading> = if scene.detector_places.is_empty() {
            Vec::new()
        } else {
            headway_files::text::read_rows(&folder.join("detectors.csv"))?
        };
        if readings.iter().any(|reading| {
            !(0.0..1e9).contains(&(reading.flow + reading.density + reading.speed.unwrap_or(0.0)))
        }) {
            return Err(Error::input(
                "a flow, a density or a speed is not one that a run can have",
            )
            .in_file(folder.join("detectors.csv")));
        }
        readings.retain(|reading| reading.time > times.start && reading.time <= times.end + 1e-6);
        Ok(Self { times, positions, cells, speeds, readings, style: scene.file.style })
    }

    /// A slide has room for the map of speeds alone.
    pub fn write(&self, out: &Path, page: Page) -> Result<()> {
        if page == Page::Slide {
            return super::write_on(page, out, 0.0, |area| self.speed_map(area));
        }
        let panels = if self.readings.is_empty() { 1.0 } else { 2.0 };
        super::write(out, panels * PANEL_MM + 6.0, |area| {
            let (upper, lower) = area.split_vertically(mm(PANEL_MM + 2.0));
            self.speed_map(&upper)?;
            if self.readings.is_empty() { Ok(()) } else { self.fundamental(&lower) }
        })
    }

    fn speed_map(&self, area: &Area) -> Drawn {
        let (map, key) = area.split_horizontally(mm(super::width_of(area) - 20.0));
        let mean = |(sum, count): (f64, u32)| {
            (count > 0).then(|| self.style.speed(sum / f64::from(count)))
        };
        let top = self.speeds.iter().copied().filter_map(mean).fold(1.0, f64::max).ceil();
        let edge = |range: &Range<f64>, index: f64, count: usize| {
            range.start + (range.end - range.start) * index / count as f64
        };
        let patches = self.speeds.iter().enumerate().filter_map(|(index, cell)| {
            let (column, row) = ((index / self.cells[1]) as f64, (index % self.cells[1]) as f64);
            // They overlap a little, so that no seam shows.
            let corner = |step: f64| {
                (
                    edge(&self.times, column + step, self.cells[0]),
                    edge(&self.positions, row + step, self.cells[1]),
                )
            };
            Some(Rectangle::new(
                [corner(0.0), corner(1.15)],
                pen(ramp(&SHADES, mean(*cell)? / top), 0.0).filled(),
            ))
        });
        axes(&map, self.times.clone(), self.positions.clone(), Some("Time (s)"), "Position (m)")?
            .draw_series(patches)?;
        let height = |share: f64| mm(54.0 - 46.0 * share);
        for step in (0..60).map(f64::from) {
            let corners = [(0, height((step + 1.2) / 60.0)), (mm(3.5), height(step / 60.0))];
            key.draw(&Rectangle::new(corners, pen(ramp(&SHADES, step / 59.0), 0.0).filled()))?;
        }
        let title = format!("Speed ({})", self.style.unit());
        key.draw_text(&title, &anchored(7.0, HPos::Left), (0, mm(4.0)))?;
        [0.0, 0.5, 1.0].into_iter().try_for_each(|share| {
            key.draw_text(
                &tick(&(share * top)),
                &anchored(7.0, HPos::Left),
                (mm(5.0), height(share)),
            )
        })
    }

    fn fundamental(&self, area: &Area) -> Drawn {
        let (key, panels) = area.split_vertically(mm(5.0));
        key.draw_text("Detector at", &anchored(7.5, HPos::Left), (mm(16.0), mm(2.5)))?;
        for detector in 0..8 {
            let Some(reading) = self.readings.iter().find(|reading| reading.detector == detector)
            else {
                continue;
            };
            let x = 34.0 + 18.0 * detector as f64;
            key.draw(&Circle::new(
                (mm(x), mm(2.5)),
                mm(0.9),
                pen(palette::vehicle(detector), 0.0).filled(),
            ))?;
            key.draw_text(
                &format!("{} m", tick(&reading.position)),
                &anchored(7.5, HPos::Left),
                (mm(x + 2.0), mm(2.5)),
            )?;
        }
        type Measure = fn(&Reading) -> Option<f64>;
        let measures: [(&str, Measure); 2] = [
            ("Flow (vehicles/h a lane)", |reading| Some(reading.flow)),
            ("Speed (m/s)", |reading| reading.speed),
        ];
        let range = |measure: Measure| {
            0.0..1.08 * self.readings.iter().filter_map(measure).fold(1.0, f64::max)
        };
        for (panel, (title, measure)) in panels.split_evenly((1, 2)).iter().zip(measures) {
            let dots = self.readings.iter().filter_map(|reading| {
                let colour = pen(palette::vehicle(reading.detector), 0.0).color.mix(0.75);
                Some(Circle::new((reading.density, measure(reading)?), mm(0.7), colour.filled()))
            });
            let densities = range(|reading| Some(reading.density));
            axes(panel, densities, range(measure), Some("Density (vehicles/km a lane)"), title)?
                .draw_series(dots)?;
        }
        Ok(())
    }
}
