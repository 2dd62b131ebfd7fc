//! The author's sliders, and how each run ends under them.

use crate::layout::Screen;
use crate::published::Published;
use crate::slider::Slider;
use bevy::prelude::{App, IntoScheduleConfigs, Local, Res, ResMut, Resource};
use bevy_egui::egui::{self, Align, Label, Layout, Panel, RichText, Ui, WidgetInfo, vec2};
use headway_output::playback::SeekableRun;
use headway_panels::canvas::{Canvas, Panels, Place};
use headway_panels::document::Document;
use headway_panels::notices::Notices;
use headway_panels::playback::Playback;
use headway_study::cabin::fonts;
use headway_view::hud::theme::{self, DANGER, FAINT, INK};

/// The least width of a slider with its label and its value, and the width of that value.
const NARROWEST: f32 = 330.0;
const VALUE_WIDTH: f32 = 52.0;

#[derive(Resource)]
pub struct SliderRow {
    pub is_open: bool,
}

pub fn plugin(app: &mut App) {
    let is_open = !app.world().resource::<Screen>().is_low;
    let is_wanted = |row: Res<SliderRow>, published: Res<Published>, playback: Res<Playback>| {
        let is_own = playback.guest.is_none() && playback.preview.is_none();
        row.is_open && is_own && !published.sliders.is_empty()
    };
    app.insert_resource(SliderRow { is_open });
    app.add_systems(Panels, show.run_if(is_wanted).in_set(Place::AboveBottom));
}

fn show(
    mut canvas: ResMut<Canvas>,
    (mut published, mut document): (ResMut<Published>, ResMut<Document>),
    (playback, mut notices): (Res<Playback>, ResMut<Notices>),
    mut has_fonts: Local<bool>,
) {
    if !std::mem::replace(&mut *has_fonts, true) {
        let labels: Vec<&str> = published.sliders.iter().map(|own| own.label.as_str()).collect();
        let needed = fonts::needed_for(&labels, None, "".as_ref()).unwrap_or_default();
        theme::add_fonts(&canvas.context, &needed);
    }
    let mut changes = published.changes(&document);
    let before = changes.values.clone();
    let panel = Panel::bottom("sliders").frame(canvas.frame()).resizable(false);
    canvas.show("sliders", panel, |ui| {
        let columns =
            ((ui.available_width() / NARROWEST) as usize).clamp(1, published.sliders.len().max(2));
        let width = (ui.available_width() + 20.0) / columns as f32 - 20.0;
        let laid =
            |own: &Slider| ui.painter().layout_no_wrap(own.label.clone(), theme::plain(13.0), INK);
        let longest = published.sliders.iter().map(|own| laid(own).size().x).fold(0.0, f32::max);
        let label_width = (longest + 2.0).min(0.5 * width);
        let all: Vec<(usize, &Slider)> = published.sliders.iter().enumerate().collect();
        for row in all.chunks(columns) {
            ui.horizontal(|ui| {
                for (index, slider) in row {
                    let value = changes.values.get(index).copied().or(slider.start);
                    changes.values.extend(
                        one(ui, slider, value, [width, label_width]).map(|new| (*index, new)),
                    );
                }
            });
        }
        let runs = &playback.player.runs;
        ui.spacing_mut().interact_size.y = 0.0;
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.horizontal_wrapped(|ui| {
            for run in runs {
                ui.add(Label::new(outcome(run)).extend());
                ui.add_space(10.0);
            }
        });
    });
    if changes.values != before
        && let Err(error) = published.apply(changes, &mut document)
    {
        notices.tell(format!("This scene does not allow that: {}", error.message));
    }
}

/// Returns its new value, if it has been moved.
fn one(
    ui: &mut Ui,
    slider: &Slider,
    value: Option<f64>,
    [width, label_width]: [f32; 2],
) -> Option<f64> {
    let (height, gap) = (ui.spacing().interact_size.y, ui.spacing().item_spacing.x);
    let cell = |ui: &mut Ui, width: f32, text: RichText| {
        ui.allocate_ui_with_layout(
            vec2(width, height),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(width);
                ui.add(Label::new(text).truncate());
            },
        );
    };
    cell(ui, label_width, RichText::new(&slider.label));
    let (from, to) = slider.range;
    let mut moved = value.unwrap_or(0.5 * (from + to));
    ui.spacing_mut().slider_width = width - label_width - VALUE_WIDTH - 2.0 * gap;
    let track = egui::Slider::new(&mut moved, from..=to).show_value(false).smart_aim(false);
    let response = ui.add(track.trailing_fill(value.is_some()));
    response.widget_info(|| WidgetInfo::slider(true, moved, &slider.label));
    let shown = value.map_or("as is".into(), |value| format!("{value:.*}", slider.decimals()));
    cell(ui, VALUE_WIDTH, RichText::new(shown).font(theme::bold(13.0)));
    ui.add_space(20.0 - gap);
    response.changed().then(|| slider.nearest(moved))
}

/// Of the whole run, wherever the clock is.
fn outcome(run: &SeekableRun) -> RichText {
    let logbook = run.logbook();
    let crashes = logbook.summary.as_ref().map(|own| own.collisions + own.traffic_collisions);
    let (words, colour) = match (crashes, logbook.summary.as_ref().and_then(|own| own.min_gap)) {
        (None, _) if !run.is_known() => ("simulating…".into(), FAINT),
        (None, _) if run.is_logged() => ("the stored run".into(), FAINT),
        (None, _) => ("the run breaks off".into(), DANGER),
        (Some(0), Some(gap)) => (format!("no collision, least gap {gap:.1} m"), INK),
        (Some(0), None) => ("no collision".into(), INK),
        (Some(1), _) => ("1 collision".into(), DANGER),
        (Some(count), _) => (format!("{count} collisions"), DANGER),
    };
    RichText::new(format!("{}: {words}", run.scene().controller_title())).size(12.0).color(colour)
}
