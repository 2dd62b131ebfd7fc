//! A row of plots on one time axis.

use super::keys;
use super::theme::{self, DANGER, FAINT, Tones};
use bevy_egui::egui::epaint::{PathShape, Tessellator};
use bevy_egui::egui::{self, Align2, Color32, Mesh, Rect, Stroke, Ui, UiBuilder, pos2, vec2};
use egui_plot::{HLine, LineStyle, PlotPoint, PlotTransform};
use headway_output::chart::{Chart, Limit, MOST_LINES};
use headway_output::history::spread;
use headway_output::palette;
use headway_output::playback::SeekableRun;
use headway_scene::Scene;
use headway_scene::file::SceneFile;
use headway_scene::presentation::Plot;
use std::ops::Range;
use std::sync::Arc;

const TITLE_HEIGHT: f32 = 19.0;
/// Room for a time label that stands at the very end of the last plot.
const OVERHANG: f32 = 13.0;
const MOST_TRAJECTORIES: usize = 60;

pub struct Row<'a> {
    /// Side by side; each gets every plot, on the same scales.
    pub runs: &'a [&'a SeekableRun],
    pub plots: &'a [Plot],
    pub times: Range<f64>,
    pub now: f64,
    pub follow: usize,
    /// The speeds at the two ends of their colours.
    pub speeds: Range<f64>,
    /// Whether what is still to come is drawn, faintly.
    pub shows_future: bool,
    /// The time under the pointer in any of the plots.
    pub cursor: Option<f64>,
    pub tones: Tones,
}

/// A plot, the last tick known, the times, the followed vehicle and the width.
type Request = (Plot, u64, Range<f64>, usize, usize);

/// A plot's place, its bounds, the speeds of its colours, the time up to which it is drawn, and the
/// pixels to a point.
type View = (Rect, egui_plot::PlotBounds, Range<f64>, Option<f64>, f32);

/// What the pointer does in the row.
#[derive(Default)]
pub struct Pointer {
    pub time: Option<f64>,
    pub pressed: bool,
}

impl Row<'_> {
    pub fn show(&self, ui: &mut Ui, area: Rect) -> Pointer {
        let mut pointer = Pointer::default();
        let width = (area.width() - OVERHANG) / (self.runs.len() * self.plots.len()).max(1) as f32;
        for (column, &plot) in self.plots.iter().enumerate() {
            let slot = |pane: usize| pane * self.plots.len() + column;
            let chart =
                |(pane, run): (usize, &&SeekableRun)| self.chart(ui, slot(pane), run, plot, width);
            let charts: Vec<Arc<Chart>> = self.runs.iter().enumerate().map(chart).collect();
            let values = Chart::value_range(charts.iter().map(Arc::as_ref));
            for (pane, chart) in charts.iter().enumerate() {
                let corner = area.min + vec2(slot(pane) as f32 * width, 0.0);
                let rect =
                    Rect::from_min_size(corner, vec2(width, area.height())).shrink2(vec2(6.0, 0.0));
                let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).id_salt(slot(pane)));
                self.draw(&mut ui, self.runs[pane].scene(), chart, &values, &mut pointer);
            }
        }
        pointer
    }

    /// A run's chart. The one in each slot is kept for as long as it would come out the same.
    fn chart(&self, ui: &Ui, slot: usize, run: &SeekableRun, plot: Plot, width: f32) -> Arc<Chart> {
        let logbook = run.logbook();
        let file = run.scene().file.clone();
        let request = (plot, logbook.tick, self.times.clone(), self.follow, width as usize);
        let id = egui::Id::new(("chart", slot));
        let kept = ui.data(|data| data.get_temp::<(Request, Arc<SceneFile>, Arc<Chart>)>(id));
        if let Some((.., chart)) =
            kept.filter(|kept| kept.0 == request && Arc::ptr_eq(&kept.1, &file))
        {
            return chart;
        }
        let held: Vec<usize> = logbook.history.vehicles().collect();
        let (most, points) = if plot.is_coloured_by_speed() {
            (MOST_TRAJECTORIES, 0.3 * width)
        } else {
            (MOST_LINES, width)
        };
        let mut vehicles = spread(&held, most);
        if held.contains(&self.follow)
            && let Some(nearest) =
                vehicles.iter_mut().min_by_key(|vehicle| vehicle.abs_diff(self.follow))
        {
            *nearest = self.follow;
        }
        let chart = Chart::new(
            plot,
            &logbook.history,
            run.scene(),
            &run.verdict,
            &vehicles,
            &self.times,
            points as usize,
        );
        let chart = Arc::new(chart);
        ui.data_mut(|data| data.insert_temp(id, (request, file, chart.clone())));
        chart
    }

    fn draw(
        &self,
        ui: &mut Ui,
        scene: &Scene,
        chart: &Arc<Chart>,
        values: &Range<f64>,
        pointer: &mut Pointer,
    ) {
        let whole = ui.max_rect();
        let readout = self.cursor.and_then(|time| chart.read(self.follow, time));
        let (title, font) = (chart.plot.title(&chart.style), theme::bold(11.5));
        let fits =
            ui.painter().layout_no_wrap(title.clone(), font.clone(), self.tones.ink).size().x
                < whole.width() - 8.0;
        let title = title.split_once(" (").filter(|_| !fits).map_or(&*title, |(name, _)| name);
        let title = ui.painter().text(
            whole.min + vec2(2.0, 2.0),
            Align2::LEFT_TOP,
            title,
            font,
            self.tones.ink,
        );
        self.key(
            ui.painter(),
            title.with_min_x(title.right() + 6.0).with_max_x(whole.right()),
            scene,
            chart,
        );
        ui.add_space(TITLE_HEIGHT);
        ui.visuals_mut().extreme_bg_color = self.tones.field;
        ui.visuals_mut().widgets.noninteractive.bg_stroke.color = self.tones.rule;
        let axis = |hints, unit| axis(hints, unit).tick_label_color(self.tones.faint);
        let plot = egui_plot::Plot::new("plot")
            .width(whole.width())
            .height(whole.height() - TITLE_HEIGHT)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false)
            .allow_double_click_reset(false)
            .show_x(false)
            .show_y(false)
            .grid_spacing(4.0..=400.0)
            .grid_color(self.tones.rule)
            .x_grid_spacer(|input| marks(input.bounds, whole.width() / 55.0))
            .y_grid_spacer(|input| marks(input.bounds, (whole.height() - 40.0) / 20.0))
            .custom_x_axes(vec![axis(egui_plot::AxisHints::new_x(), " s")])
            .custom_y_axes(vec![axis(egui_plot::AxisHints::new_y(), "").min_thickness(34.0)]);
        let shown = plot.show(ui, |plot| {
            plot.set_plot_bounds_x(self.times.start..=self.times.end);
            plot.set_plot_bounds_y(values.start..=values.end);
            if let Some(Limit { value, .. }) = chart.limit {
                plot.hline(
                    HLine::new("", value)
                        .color(self.tones.line(DANGER))
                        .width(1.2)
                        .style(LineStyle::dashed_loose())
                        .allow_hover(false),
                );
            }
        });
        ui.painter().with_clip_rect(shown.transform.frame().shrink(1.0)).add(self.curves(
            ui,
            chart,
            &shown.transform,
        ));
        self.annotate(ui, chart, &shown.transform, readout);
        if let Some(at) = shown.response.interact_pointer_pos().or(shown.response.hover_pos()) {
            pointer.time = Some(
                shown.transform.value_from_position(at).x.clamp(self.times.start, self.times.end),
            );
            pointer.pressed =
                shown.response.is_pointer_button_down_on() || shown.response.clicked();
        }
    }

    /// Says what the colours mean, unless they are those of the vehicles on the road.
    fn key(&self, painter: &egui::Painter, room: Rect, scene: &Scene, chart: &Chart) {
        if chart.plot.is_coloured_by_speed() {
            if room.width() > 100.0 {
                keys::speeds(
                    painter,
                    room.with_min_x(room.left().max(room.right() - 130.0)),
                    &self.speeds,
                    &chart.style,
                    self.tones.ink,
                );
            }
        } else if scene.vehicles.len() > MOST_LINES || !scene.names.is_empty() || chart.style.names
        {
            let mut vehicles: Vec<usize> = chart.curves.iter().map(|curve| curve.vehicle).collect();
            vehicles.dedup();
            let mut right = room.right_center();
            for vehicle in
                spread(&vehicles, ((room.width() / 27.0) as usize).max(2)).into_iter().rev()
            {
                let (label, colour) = &chart.key[&vehicle];
                let text = painter.layout_no_wrap(
                    label.clone(),
                    theme::bold(10.0),
                    self.tones.line(theme::colour(*colour)),
                );
                let place = Align2::RIGHT_CENTER.anchor_size(right, text.size());
                if place.left() >= room.left() - 6.0 {
                    painter.galley(place.min, text, self.tones.ink);
                    right.x = place.left() - 5.0;
                }
            }
        }
    }

    /// The curves as one mesh. They have thousands of pieces, so it is kept for as long as it would
    /// come out the same.
    fn curves(&self, ui: &Ui, chart: &Arc<Chart>, transform: &PlotTransform) -> Arc<Mesh> {
        let (id, until) = (ui.id().with("curves"), (!self.shows_future).then_some(self.now));
        let view: View = (
            *transform.frame(),
            *transform.bounds(),
            self.speeds.clone(),
            until,
            ui.pixels_per_point(),
        );
        let kept = ui.data(|data| data.get_temp::<(View, Arc<Chart>, Arc<Mesh>)>(id));
        if let Some((.., mesh)) = kept.filter(|kept| kept.0 == view && Arc::ptr_eq(&kept.1, chart))
        {
            return mesh;
        }
        let mut mesh = self.coloured_by_speed(chart, transform);
        let options = ui.ctx().tessellation_options(|options| *options);
        let mut tessellator = Tessellator::new(ui.pixels_per_point(), options, [1, 1], Vec::new());
        for curve in chart.curves.iter().filter(|curve| curve.speeds.is_empty()) {
            let known =
                curve.points.iter().take_while(|point| until.is_none_or(|now| point[0] <= now));
            let points = known
                .map(|point| transform.position_from_point(&PlotPoint::new(point[0], point[1])))
                .collect();
            let stroke = Stroke::new(
                if curve.main { 1.7 } else { 0.8 },
                self.tones.line(theme::colour(chart.key[&curve.vehicle].1)),
            );
            tessellator.tessellate_path(&PathShape::line(points, stroke), &mut mesh);
        }
        let mesh = Arc::new(mesh);
        ui.data_mut(|data| data.insert_temp(id, (view, chart.clone(), mesh.clone())));
        mesh
    }

    fn coloured_by_speed(&self, chart: &Chart, transform: &PlotTransform) -> Mesh {
        let (frame, mut mesh) = (*transform.frame(), Mesh::default());
        let at =
            |point: &[f64; 2]| transform.position_from_point(&PlotPoint::new(point[0], point[1]));
        let rows: Vec<f32> = chart.curves.iter().map(|curve| at(&curve.points[0]).y).collect();
        let row_height = rows
            .windows(2)
            .map(|pair| pair[0] - pair[1])
            .fold(1.0, f32::max)
            .min(0.13 * frame.height());
        for curve in &chart.curves {
            let known = curve.points.iter().zip(&curve.speeds);
            let known = known.take_while(|(point, _)| self.shows_future || point[0] <= self.now);
            let half = vec2(0.0, if chart.plot == Plot::SpeedMap { 0.5 * row_height } else { 1.0 });
            let edges = known.map(|(point, speed)| {
                (
                    [at(point) - half, at(point) + half],
                    theme::colour(palette::speed(*speed, &self.speeds)),
                )
            });
            // Within a level run of one colour, only its ends matter.
            let edges: Vec<_> = edges.collect();
            let runs = edges.chunk_by(|a, b| a.1 == b.1 && a.0[0].y == b.0[0].y);
            add_strip(
                &mut mesh,
                runs.flat_map(|run| run.iter().step_by((run.len() - 1).max(1))).copied(),
            );
        }
        mesh
    }

    fn annotate(
        &self,
        ui: &Ui,
        chart: &Chart,
        transform: &PlotTransform,
        readout: Option<(usize, f64)>,
    ) {
        let (frame, at) = (*transform.frame(), |x: f64, y: f64| {
            transform.position_from_point(&PlotPoint::new(x, y))
        });
        let painter = ui.painter().with_clip_rect(frame);
        for band in &chart.bands {
            let mut mesh = Mesh::default();
            let green = theme::veil(Color32::from_rgb(60, 190, 140), 0.22);
            let edges = |[time, middle]: &[f64; 2]| {
                [-1.0, 1.0].map(|side| at(*time, middle + side * band.half_width))
            };
            add_strip(&mut mesh, band.middle.iter().map(|point| (edges(point), green)));
            painter.add(mesh);
        }
        let now = at(self.now, 0.0).x;
        if self.shows_future {
            painter.rect_filled(
                frame.shrink(1.0).with_min_x(now.max(frame.left())),
                0.0,
                theme::veil(self.tones.field, if self.tones.is_dark { 0.65 } else { 0.4 }),
            );
        }
        if !chart.bands.is_empty() {
            painter.text(
                frame.right_top() + vec2(-4.0, 2.0),
                Align2::RIGHT_TOP,
                "certified band",
                theme::plain(10.5),
                self.tones.line(theme::GOOD),
            );
        }
        if let Some(limit) = &chart.limit {
            let y = at(0.0, limit.value).y;
            let side =
                if y < frame.top() + 14.0 { Align2::RIGHT_TOP } else { Align2::RIGHT_BOTTOM };
            painter.text(
                pos2(frame.right() - 4.0, y),
                side,
                limit.name,
                theme::plain(10.5),
                self.tones.line(DANGER),
            );
        }
        painter.vline(now, frame.y_range(), Stroke::new(1.2, self.tones.ink));
        if let Some(time) = self.cursor {
            painter.vline(at(time, 0.0).x, frame.y_range(), Stroke::new(1.0, self.tones.faint));
        }
        if let (Some(time), Some((vehicle, value))) = (self.cursor, readout) {
            let (text, fill) = (
                format!("{}: {value:.2} at {time:.1} s", chart.key[&vehicle].0),
                theme::colour(chart.key[&vehicle].1),
            );
            theme::badge(
                &painter,
                (Align2::RIGHT_TOP, frame.right_top() + vec2(-2.0, 2.0)),
                &text,
                theme::plain(10.5),
                fill,
                400.0,
            );
        }
    }
}

/// Adds a band through pairs of points, each pair with its colour.
pub(super) fn add_strip(mesh: &mut Mesh, edges: impl Iterator<Item = ([egui::Pos2; 2], Color32)>) {
    for (index, (pair, colour)) in edges.enumerate() {
        pair.into_iter().for_each(|point| mesh.colored_vertex(point, colour));
        if index > 0 {
            let first = mesh.vertices.len() as u32 - 4;
            mesh.indices.extend([0, 1, 2, 1, 2, 3].map(|corner| first + corner));
        }
    }
}

/// At most `most` evenly spaced marks at round values.
pub fn marks((low, high): (f64, f64), most: f32) -> Vec<egui_plot::GridMark> {
    let rough = (high - low) / f64::from(most.max(2.0));
    let decade = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .map(|factor| factor * decade)
        .find(|step| *step >= rough)
        .unwrap_or(rough);
    let indices = ((low / step).ceil() as i64..=(high / step).floor() as i64).take(50);
    indices
        .map(|index| egui_plot::GridMark { value: index as f64 * step, step_size: step })
        .collect()
}

pub fn axis(
    hints: egui_plot::AxisHints<'static>,
    unit: &'static str,
) -> egui_plot::AxisHints<'static> {
    let hints = hints
        .label_spacing(egui::Rangef::new(1.0, 2.0))
        .tick_label_font(theme::plain(10.5))
        .tick_label_color(FAINT);
    hints.formatter(move |mark, _| format!("{}{unit}", mark.value as f32))
}
