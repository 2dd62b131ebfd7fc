//! Draws an inquiry's dots as they come, and says which is clicked.

use super::inquiry::{Axes, Dot, Work};
use bevy_egui::egui::{
    Color32, ComboBox, CursorIcon, Pos2, Rect, RichText, Sense, Stroke, Ui, vec2,
};
use egui_plot::{AxisHints, GridMark, Plot, PlotPoint, PlotTransform};
use headway_data::table::extremes;
use headway_output::figures::{printable, tick};
use headway_output::palette;
use headway_output::sweep::curves::median;
use headway_view::hud::plots::{axis, marks};
use headway_view::hud::theme::{self, DANGER, FAINT, INK, RULE};

const MOST_KEYS: usize = 8;
/// Up to so many dots are drawn large.
const FEW: usize = 120;

#[derive(Default)]
pub struct Chart {
    view: usize,
    /// The run that is being watched.
    pub watched: Option<usize>,
}

fn colour(axes: &Axes, series: usize) -> Color32 {
    theme::colour(axes.colours.get(series).copied().unwrap_or(palette::vehicle(series)))
}

fn padded(values: &[f64]) -> std::ops::RangeInclusive<f64> {
    let (low, high) = if values.is_empty() { (0.0, 1.0) } else { extremes(values) };
    let margin = 0.06 * (high - low).max(0.1 * high.abs()).max(1e-3);
    low - margin..=high + margin
}

/// An empty frame that holds these places.
fn frame(ui: &mut Ui, axes: &Axes, places: &[[f64; 2]]) -> egui_plot::PlotResponse<()> {
    let (names, is_log, y_label) = (axes.names.clone(), axes.is_log, &axes.views[0].1);
    let is_counted = is_log || !names.is_empty();
    let along = axis(AxisHints::new_x(), "")
        .label(RichText::new(&axes.x_label).size(11.5))
        .formatter(move |mark, _| match mark.value {
            value if is_log => tick(&10_f64.powf(value)),
            value if names.is_empty() => tick(&value),
            value => names
                .get(value as usize)
                .map_or(String::new(), |name| printable(name, 50 / names.len())),
        });
    let up = axis(AxisHints::new_y(), "").min_thickness(36.0);
    let spaced = move |bounds: (f64, f64)| {
        let wholes = (bounds.0.ceil() as i64..=bounds.1.floor() as i64).take(50);
        let wholes: Vec<GridMark> =
            wholes.map(|value| GridMark { value: value as f64, step_size: 1.0 }).collect();
        if is_counted && (!is_log || wholes.len() > 1) { wholes } else { marks(bounds, 5.0) }
    };
    let plot = Plot::new("findings")
        .height((ui.ctx().content_rect().height() - 400.0).clamp(170.0, 320.0))
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false)
        .grid_color(RULE)
        .x_grid_spacer(move |input| spaced(input.bounds))
        .y_grid_spacer(|input| marks(input.bounds, 6.0))
        .custom_x_axes(vec![along])
        .custom_y_axes(vec![if y_label.is_empty() {
            up
        } else {
            up.label(RichText::new(y_label).size(11.5))
        }]);
    plot.show(ui, |plot| {
        plot.set_plot_bounds_x(padded(&Vec::from_iter(places.iter().map(|place| place[0]))));
        plot.set_plot_bounds_y(padded(&Vec::from_iter(
            places.iter().map(|place| place[1]).chain(axes.level),
        )));
    })
}

/// Draws a line through the medians of each series.
fn join(ui: &Ui, axes: &Axes, dots: &[(&Dot, [f64; 2])], transform: &PlotTransform) {
    for series in dots.chunk_by(|a, b| a.0.series == b.0.series) {
        let middle = |alike: &[(&Dot, [f64; 2])]| {
            let (y, _) = median(&mut Vec::from_iter(alike.iter().map(|dot| dot.1[1])))?;
            Some(transform.position_from_point(&PlotPoint::new(alike[0].1[0], y)))
        };
        let points = series.chunk_by(|a, b| a.1[0] == b.1[0]).filter_map(middle).collect();
        ui.painter().line(points, Stroke::new(1.8, colour(axes, series[0].0.series)));
    }
}

impl Chart {
    fn choose_view(&mut self, ui: &mut Ui, work: &Work) {
        let views = &work.axes.views;
        let mut has_dots = vec![false; views.len()];
        for (view, _) in work.dots.iter().flat_map(|dot| &dot.ys) {
            has_dots[*view] = true;
        }
        if !has_dots[self.view] {
            self.view = has_dots.iter().position(|has| *has).unwrap_or(0);
        }
        ui.horizontal(|ui| {
            ui.label("Shows");
            ComboBox::from_id_salt("view")
                .width(280.0)
                .height(360.0)
                .selected_text(&views[self.view].0)
                .show_ui(ui, |ui| {
                    for (index, (name, _)) in
                        views.iter().enumerate().filter(|(index, _)| has_dots[*index])
                    {
                        ui.selectable_value(&mut self.view, index, name);
                    }
                });
        });
    }

    /// Returns the run that is clicked.
    pub fn show(&mut self, ui: &mut Ui, work: &Work) -> Option<usize> {
        self.choose_view(ui, work);
        let axes = &work.axes;
        let place = |dot: &Dot| {
            Some([
                if axes.is_log { dot.x.log10() } else { dot.x },
                dot.ys.iter().find(|y| y.0 == self.view)?.1,
            ])
        };
        let mut dots: Vec<(&Dot, [f64; 2])> =
            work.dots.iter().filter_map(|dot| Some((dot, place(dot)?))).collect();
        dots.sort_by(|a, b| a.0.series.cmp(&b.0.series).then(a.1[0].total_cmp(&b.1[0])));
        let shown = frame(ui, axes, &Vec::from_iter(dots.iter().map(|dot| dot.1)));
        let at = |[x, y]: [f64; 2]| shown.transform.position_from_point(&PlotPoint::new(x, y));
        if let Some(level) = axes.level {
            ui.painter().hline(shown.transform.frame().x_range(), at([0.0, level]).y, (1.0, FAINT));
        }
        if axes.is_joined && axes.names.is_empty() {
            join(ui, axes, &dots, &shown.transform);
        }
        let (radius, mut clicked) = (if dots.len() <= FEW { 3.5 } else { 2.2 }, None);
        for (dot, place) in &dots {
            let rim = if dot.has_crashed { Stroke::new(2.0, DANGER) } else { Stroke::NONE };
            ui.painter().circle(at(*place), radius, colour(axes, dot.series), rim);
            if self.watched == Some(dot.run) {
                ui.painter().circle_stroke(at(*place), radius + 4.0, (1.5, INK));
            }
        }
        let distance = |dot: &&(&Dot, [f64; 2]), pointer: Pos2| at(dot.1).distance(pointer);
        let pointer = ui.ctx().pointer_hover_pos().filter(|_| shown.response.contains_pointer());
        let nearest = pointer.and_then(|pointer| {
            dots.iter()
                .min_by(|a, b| distance(a, pointer).total_cmp(&distance(b, pointer)))
                .filter(|dot| distance(dot, pointer) < 12.0)
        });
        if let Some((dot, place)) = nearest {
            ui.painter().circle_stroke(at(*place), radius + 3.0, (1.5, INK));
            let tip = format!("{}\n{:.3}; click to watch it", work.inquiry.name(dot.run), place[1]);
            let response = ui.interact(
                Rect::from_center_size(at(*place), vec2(24.0, 24.0)),
                ui.id().with("nearest"),
                Sense::CLICK,
            );
            clicked = response
                .on_hover_cursor(CursorIcon::PointingHand)
                .on_hover_text(tip)
                .clicked()
                .then_some(dot.run);
        }
        ui.horizontal_wrapped(|ui| {
            for (series, name) in axes.series.iter().enumerate().take(MOST_KEYS) {
                ui.label(
                    RichText::new(format!("●\u{a0}{}", name.replace(' ', "\u{a0}")))
                        .small()
                        .color(colour(axes, series)),
                );
            }
            if dots.iter().any(|dot| dot.0.has_crashed) {
                ui.label(RichText::new("○\u{a0}a\u{a0}collision").small().color(DANGER));
            }
        });
        let ends = [("Watch the lowest", 1.0), ("Watch the highest", -1.0)];
        ui.horizontal(|ui| {
            for (face, sign) in ends.into_iter().filter(|_| axes.is_joined && !dots.is_empty()) {
                if ui.button(face).clicked() {
                    clicked = dots
                        .iter()
                        .min_by(|a, b| (sign * a.1[1]).total_cmp(&(sign * b.1[1])))
                        .map(|dot| dot.0.run);
                }
            }
        });
        clicked
    }
}
