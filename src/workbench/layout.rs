//! Sets out the window each frame.

use super::{Side, Workbench};
use crate::hud::audience::{self, Dressing};
use crate::hud::theme::{self, DANGER, SMOKE, WARNING};
use crate::hud::{self, overlays, plots};
use crate::playback::SeekableRun;
use crate::scene::presentation::Camera;
use crate::view::Stage;
use bevy::prelude::{ResMut, Single, Window};
use bevy_egui::EguiContexts;
use bevy_egui::egui::{Align2, Frame, Panel, Rect, ScrollArea, Sense, Ui, vec2};
use std::time::Duration;

const NOTICE_TIME: Duration = Duration::from_secs(6);
const NARROWEST_PLOT: f32 = 220.0;

pub(super) fn show(
    mut contexts: EguiContexts,
    window: Single<&Window>,
    mut workbench: ResMut<Workbench>,
    mut stage: ResMut<Stage>,
) {
    let Ok(context) = contexts.ctx_mut() else { return };
    if !theme::ready(context) {
        return;
    }
    workbench.heed_keys(context);
    // A large window gets larger type, whatever the system's own scale is.
    let size = vec2(window.width(), window.height());
    context.set_zoom_factor(if workbench.presenting {
        audience::scale(size)
    } else {
        (size / vec2(1536.0, 864.0)).min_elem().max(1.0)
    });
    let mut ui = hud::root(context);
    if !workbench.presenting {
        workbench.panels(&mut ui, &mut stage);
    }
    let picture = ui.available_rect_before_wrap();
    workbench.steer_camera(&mut ui, picture, &stage);
    workbench.dress(&mut ui, picture, &stage);
    workbench.show_dialog(context, &stage);
    let whole = bevy::math::URect::new(0, 0, window.physical_width(), window.physical_height());
    stage.area = hud::to_pixels(picture, context.pixels_per_point()).intersect(whole);
}

impl Workbench {
    fn panels(&mut self, ui: &mut Ui, stage: &mut Stage) {
        let bar = Frame::side_top_panel(ui.style()).inner_margin(vec2(10.0, 5.0));
        Panel::top("menus").frame(bar).show(ui, |ui| self.menu_bar(ui, stage));
        Panel::bottom("transport").frame(bar).show(ui, |ui| self.transport(ui));
        if let Some(side) = self.side {
            Panel::right("side").frame(bar).resizable(false).exact_size(372.0).show(ui, |ui| match side {
                Side::Editor => super::editor::show(ui, &mut self.document),
                Side::Study => self.study.iter_mut().for_each(|study| study.show(ui)),
                Side::Certificate => {
                    _ = ScrollArea::vertical()
                        .auto_shrink(false)
                        .show(ui, |ui| self.certificate.show(ui, &mut self.document))
                }
            });
        }
        if self.shows_plots && !self.plots.is_empty() {
            let height = ui.available_height();
            let panel = Panel::bottom("plots")
                .frame(bar)
                .resizable(true)
                .default_size(168.0)
                .size_range(110.0..=(0.55 * height).max(110.0));
            panel.show(ui, |ui| self.plot_row(ui));
        }
    }

    fn plot_row(&mut self, ui: &mut Ui) {
        let (area, runs) = (ui.available_rect_before_wrap(), self.player.runs.iter().collect::<Vec<&SeekableRun>>());
        ui.allocate_rect(area, Sense::hover());
        let room = ((area.width() / runs.len() as f32 / NARROWEST_PLOT) as usize).max(1);
        let (duration, now) = (self.player.scene.duration, self.player.time);
        let span = self.plot_span.min(duration);
        // The window turns a half page at a time, so that it stands still under the pointer.
        let start = (((now / span - 0.25) * 2.0).floor() * 0.5 * span).clamp(0.0, duration - span);
        let plots = &self.plots[self.plots.len().saturating_sub(room)..];
        let row = plots::Row {
            runs: &runs,
            plots,
            times: start..start + span,
            now,
            follow: self.aim.follow,
            speeds: self.player.speeds(),
            shows_future: true,
            cursor: self.cursor,
        };
        let pointer = row.show(ui, area);
        self.cursor = pointer.time;
        if let Some(time) = pointer.time {
            let scroll = ui.input(|input| input.smooth_scroll_delta.y);
            if scroll != 0.0 {
                self.plot_span = (span * f64::from(-0.004 * scroll).exp()).max(2.0);
            }
            if pointer.pressed {
                self.player.seek(time);
            }
        }
    }

    fn steer_camera(&mut self, ui: &mut Ui, picture: Rect, stage: &Stage) {
        let (response, aim) = (ui.interact(picture, "picture".into(), Sense::CLICK | Sense::DRAG), &mut self.aim);
        if response.dragged() {
            let turn = response.drag_delta() * 0.006;
            (aim.kind, aim.orbit.x, aim.orbit.y) =
                (Camera::Orbit, aim.orbit.x - turn.x, (aim.orbit.y + turn.y).clamp(0.02, 1.5));
        }
        if response.hovered() {
            aim.zoom = (aim.zoom * (0.003 * ui.input(|input| input.smooth_scroll_delta.y)).exp()).clamp(0.1, 2.5);
        }
        let pointer = response.interact_pointer_pos().filter(|_| response.clicked());
        if let Some(number) = pointer.and_then(|pointer| overlays::pick(stage, pointer, ui.pixels_per_point())) {
            (aim.follow, aim.kind) = (number, if aim.kind == Camera::Platoon { Camera::Chase } else { aim.kind });
        }
    }

    /// Draws what lies over the picture.
    fn dress(&mut self, ui: &mut Ui, picture: Rect, stage: &Stage) {
        let (painter, scene) = (ui.painter().with_clip_rect(picture), &self.player.scene);
        let mut top = picture.center_top() + vec2(0.0, 8.0);
        self.seen.iter().for_each(|seen| theme::add_fonts(ui.ctx(), &seen.fonts));
        self.displays().into_iter().for_each(|moment| hud::cockpit::draw(&painter, picture, stage, moment));
        let caption = if stage.cockpit().is_some() { "" } else { scene.file.fitting_caption() };
        if self.presenting {
            let title = scene.name().replace('_', " ");
            Dressing { title: &title, caption, runs: &[], plots: &[], speed: self.player.speed }.show(ui, stage);
            top.y += 80.0;
        } else {
            overlays::divide(&painter, stage);
            let mut taken = vec![audience::legend(&painter, stage, picture)];
            if !caption.is_empty() {
                let caption = theme::badge(
                    &painter,
                    (Align2::CENTER_TOP, top),
                    caption,
                    theme::plain(15.0),
                    SMOKE,
                    picture.width() - 16.0,
                );
                top.y = caption.bottom() + 8.0;
                taken.push(caption);
            }
            taken.extend(audience::pane_titles(&painter, stage, top.y, 15.0));
            overlays::draw(&painter, stage, &taken);
            top.y += if scene.named_panes() == 0 { 0.0 } else { 36.0 };
        }
        self.notice.take_if(|notice| notice.1.elapsed() > NOTICE_TIME);
        let fault = self.player.fault().map(|fault| (format!("The run stops here: {fault}"), DANGER));
        let source = self.player.notice().map(|notice| (notice.to_string(), theme::ACCENT));
        let passing = self.notice.as_ref().map(|notice| (notice.0.clone(), theme::GOOD));
        let mut warnings: Vec<&String> = self.player.runs.iter().flat_map(|run| &run.warnings).collect();
        warnings.sort();
        warnings.dedup();
        let warned = warnings
            .iter()
            .filter(|_| !self.presenting)
            .map(|text| (format!("Warning: {}.", text.replace('`', "")), WARNING));
        for (text, fill) in [fault, source].into_iter().flatten().chain(warned).chain(passing) {
            top.y = theme::badge(
                &painter,
                (Align2::CENTER_TOP, top),
                &text,
                theme::plain(13.0),
                fill,
                0.8 * picture.width(),
            )
            .bottom()
                + 6.0;
        }
    }
}
