//! The certificate's panel, which follows the design as it changes.

use super::canvas::{Canvas, Panels, Place, Side, Sidebar, shows};
use super::document::Document;
use super::keys::Command;
use bevy::prelude::{App, IntoScheduleConfigs, On, ResMut, Resource};
use bevy_egui::egui::{
    Align2, CollapsingHeader, Color32, Grid, RichText, ScrollArea, Sense, Stroke, Ui, pos2, vec2,
};
use egui_plot::{AxisHints, HLine, Line, LineStyle};
use headway_certificate::Certificate;
use headway_certificate::nearest::{self, Offer};
use headway_certificate::string::string_gain;
use headway_output::palette;
use headway_scene::Scene;
use headway_scene::file::SceneFile;
use headway_view::hud::plots::{axis, marks};
use headway_view::hud::theme::{self, ACCENT, DANGER, FAINT, GOOD, INK, RULE, WARNING};
use std::sync::Arc;

/// Past this many followers the paper's bound is too slow to follow a slider.
const MOST_FOR_OMEGA: usize = 12;
const MOST_BARS: usize = 8;

struct Worked {
    from: Arc<SceneFile>,
    certificate: Certificate,
    /// The nearest scene with the guard, and in the ideal model, if this one has no such guarantee
    /// and that one has.
    offers: [Option<Offer>; 2],
    /// Against log₁₀ of the frequency.
    gain: Vec<[f64; 2]>,
    impulse: Vec<[f64; 2]>,
}

#[derive(Resource, Default)]
struct Panel(Option<Worked>);

pub fn plugin(app: &mut App) {
    let show =
        |mut canvas: ResMut<Canvas>, mut panel: ResMut<Panel>, mut document: ResMut<Document>| {
            let area = ScrollArea::vertical().auto_shrink(false);
            canvas.side(0.0, |ui| _ = area.show(ui, |ui| panel.show(ui, &mut document)));
        };
    app.init_resource::<Panel>();
    app.add_systems(Panels, show.run_if(shows(Side::Certificate)).in_set(Place::Side));
    app.add_observer(|command: On<Command>, mut sidebar: ResMut<Sidebar>| {
        if *command == Command::Certificate {
            sidebar.toggle(Side::Certificate);
        }
    });
}

impl Panel {
    fn show(&mut self, ui: &mut Ui, document: &mut Document) {
        let scene = &document.scene;
        self.0.take_if(|worked| !Arc::ptr_eq(&worked.from, &scene.file));
        let Worked { certificate, offers, gain, impulse, .. } = self.0.get_or_insert_with(|| {
            let (string, certificate) =
                (string_gain(scene), Certificate::within(scene, None, MOST_FOR_OMEGA));
            let is_guarded = certificate.guard.as_ref().is_some_and(|guard| guard.guaranteed);
            let is_certified = certificate.verdict.certified;
            Worked {
                from: scene.file.clone(),
                certificate,
                offers: [
                    (!is_certified && !is_guarded).then(|| nearest::guarded(scene)).flatten(),
                    (!is_certified).then(|| nearest::ideal(scene)).flatten(),
                ],
                gain: (0..=180)
                    .map(|i| f64::from(i) / 60.0 - 2.0)
                    .map(|log| [log, string.at(10_f64.powf(log))])
                    .collect(),
                impulse: string
                    .impulse_response(12.0, 400)
                    .into_iter()
                    .filter(|point| point[1].abs() < 1e6)
                    .collect(),
            }
        });
        // The sliders come first, so that they stay put while the text below them changes.
        super::editor::design_in_brief(ui, document);
        ui.separator();
        if let Some(offer) = verdict(ui, certificate, offers) {
            document.edit(|file| file.clone_from(&offer.file));
        }
        bars(ui, certificate, &document.scene);
        let mark = |holds: bool| if holds { "yes" } else { "no" };
        Grid::new("facts").show(ui, |ui| {
            let paper =
                certificate.paper.map_or("run headway certify".into(), |gap| format!("{gap:.0} m"));
            let peak =
                certificate.peak_gain.map_or(String::new(), |gain| format!(" (peak {gain:.3})"));
            let facts = [
                (
                    "Largest c for these gaps",
                    certificate.largest_c.map_or("none".into(), |c| format!("{c:.3}")),
                ),
                ("Gap by the paper's bound", paper),
                (
                    "Stable",
                    format!(
                        "{} (to {:.2} s late)",
                        mark(certificate.stable),
                        certificate.dead_time_margin
                    ),
                ),
                (
                    "String stable",
                    format!("{}{peak}", certificate.string_stable.map_or("not assessed", mark)),
                ),
                (
                    "Smallest stable time gap",
                    certificate.min_headway.map_or("none".into(), |h| format!("{h:.3} s")),
                ),
                ("Externally positive", mark(certificate.externally_positive).into()),
            ];
            for (name, value) in facts {
                ui.weak(name);
                ui.label(value);
                ui.end_row();
            }
        });
        if !certificate.string_assumptions.is_empty() {
            let lead = if certificate.string_stable.is_some() {
                "String stability assumes:"
            } else {
                "Not assessed, since"
            };
            small(
                ui,
                &format!("{lead} {}.", certificate.string_assumptions.join("; ")).replace('`', ""),
            );
        }
        ui.columns(2, |columns| {
            let decades = axis(AxisHints::new_x(), "")
                .formatter(|mark, _| format!("{}", 10_f32.powf(mark.value as f32)));
            curve(&mut columns[0], "String gain, by rad/s", gain, 1.0, decades);
            curve(
                &mut columns[1],
                "Impulse response (1/s)",
                impulse,
                0.0,
                axis(AxisHints::new_x(), " s"),
            );
        });
    }
}

fn heading(ui: &mut Ui, text: &str, colour: Color32) {
    ui.label(RichText::new(text).font(theme::bold(14.0)).color(colour));
}

fn small(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(theme::prose(text)).small());
}

/// Says what holds, what would after one change, and why the rest does not. Returns the change that
/// the user asks for.
fn verdict<'a>(
    ui: &mut Ui,
    certificate: &Certificate,
    offers: &'a [Option<Offer>; 2],
) -> Option<&'a Offer> {
    let (verdict, guard) = (&certificate.verdict, certificate.guard.as_ref());
    let mut holds = vec![];
    holds.extend(
        verdict
            .certified
            .then_some(("Certified: no car can hit the one ahead", &verdict.conditions[..])),
    );
    holds.extend(
        guard
            .filter(|guard| guard.guaranteed)
            .map(|guard| ("The guard rules out a collision", &guard.conditions[..])),
    );
    for (title, conditions) in &holds {
        heading(ui, title, GOOD);
        small(ui, &format!("While {}.", conditions.join("; ")));
    }
    if holds.is_empty() {
        heading(ui, "As it stands, a collision is not ruled out", WARNING);
    }
    if let Some(time_gap) = guard.and_then(|guard| guard.idle_time_gap) {
        let time_gap = (100.0 * time_gap).ceil() / 100.0;
        small(
            ui,
            &format!("In a cruise the guard stays idle at a time gap of {time_gap:.2} s or more."),
        );
    }
    if verdict.certified && verdict.reversing.as_ref().is_some_and(|own| !own.ruled_out) {
        small(ui, "The platoon gets so slow that reversing is not ruled out.");
    }
    let mut wanted = None;
    let words = [
        ("The guard would rule it out", "Use the guard"),
        ("Certified in the ideal model", "Show it"),
    ];
    for (offer, (title, button)) in offers.iter().zip(words) {
        let Some(offer) = offer else { continue };
        ui.horizontal(|ui| {
            ui.label(RichText::new(title).font(theme::bold(12.5)).color(GOOD));
            wanted = wanted.or(ui
                .button(button)
                .on_hover_text("Changes the scene; Ctrl+Z undoes")
                .clicked()
                .then_some(offer));
        });
        small(ui, &format!("With {}.", offer.changes.join(", and ")));
    }
    let failures = [
        (!verdict.certified)
            .then_some(("Why the certificate does not apply here", &verdict.reasons)),
        guard
            .filter(|guard| !guard.guaranteed)
            .map(|guard| ("Why the guard does not cover the whole run", &guard.reasons)),
    ];
    for (title, reasons) in failures.into_iter().flatten() {
        let list =
            |ui: &mut Ui| reasons.iter().for_each(|reason| small(ui, &format!("• {reason}")));
        CollapsingHeader::new(title).default_open(holds.is_empty()).show(ui, list);
    }
    wanted
}

/// For the followers with the least to spare: the gap that each needs as a bar, and the one it has
/// as a tick.
fn bars(ui: &mut Ui, certificate: &Certificate, scene: &Scene) {
    let mut cars: Vec<_> = certificate.verdict.cars.iter().collect();
    let spare =
        |car: &headway_certificate::Car| car.standstill - car.required().unwrap_or(f64::INFINITY);
    cars.sort_by(|a, b| spare(a).total_cmp(&spare(b)));
    cars.truncate(MOST_BARS);
    cars.sort_by_key(|car| car.vehicle);
    let widest = cars
        .iter()
        .map(|car| car.standstill.max(car.required().unwrap_or(0.0)))
        .fold(0.1, f64::max);
    ui.label(RichText::new("Standstill gap: needed (bar) and set (tick)").font(theme::bold(11.5)));
    for car in cars {
        let (row, painter) = (
            ui.allocate_exact_size(vec2(ui.available_width(), 11.0), Sense::hover()).0,
            ui.painter(),
        );
        let track = row.with_min_x(row.left() + 34.0).with_max_x(row.right() - 104.0);
        let x_of = |metres: f64| track.left() + track.width() * (metres / widest / 1.05) as f32;
        painter.text(
            pos2(track.left() - 8.0, row.center().y),
            Align2::RIGHT_CENTER,
            car.vehicle,
            theme::plain(11.0),
            INK,
        );
        let given = scene.vehicles.get(car.vehicle).and_then(|setup| setup.tag.colour);
        painter.rect_filled(track, 2.0, RULE);
        painter.rect_filled(
            track.with_max_x(x_of(car.required().unwrap_or(0.0))),
            2.0,
            theme::colour(given.map_or(palette::vehicle(car.vehicle), |colour| colour.0)),
        );
        painter.vline(x_of(car.standstill), row.y_range().expand(2.0), Stroke::new(2.0, INK));
        let text = car.required().map_or("no barrier".into(), |needed| {
            format!("{needed:.2} of {:.2} m", car.standstill)
        });
        painter.text(
            row.right_center(),
            Align2::RIGHT_CENTER,
            text,
            theme::plain(11.0),
            if spare(car) > 0.0 { INK } else { DANGER },
        );
    }
}

fn curve(ui: &mut Ui, title: &str, points: &[[f64; 2]], limit: f64, along: AxisHints<'static>) {
    ui.label(RichText::new(title).font(theme::bold(11.5)));
    let plot = egui_plot::Plot::new(title)
        .height(118.0)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .show_x(false)
        .show_y(false);
    let plot = plot
        .x_grid_spacer(|input| marks(input.bounds, 4.0))
        .y_grid_spacer(|input| marks(input.bounds, 4.0));
    plot.custom_x_axes(vec![along])
        .custom_y_axes(vec![axis(AxisHints::new_y(), "").min_thickness(24.0)])
        .show(ui, |plot| {
            plot.hline(HLine::new("", limit).color(FAINT).style(LineStyle::dashed_dense()));
            plot.line(Line::new("", points.to_vec()).color(ACCENT).width(1.8));
        });
}
