//! The picture dressed for an audience: title, clock, caption, legend and plots.

use super::cards::{Card, Logo};
use super::theme::{self, SMOKE, Tones};
use super::{cockpit, legend, overlays, plots, to_points};
use crate::Stage;
use crate::stage::Pane;
use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{Align, Align2, Color32, Painter, Rect, Ui, Vec2, vec2};
use headway_output::playback::SeekableRun;
use headway_scene::presentation::Plot;

/// The layout is made for a frame of this many points, and scaled to the real one.
pub const DESIGN_SIZE: Vec2 = vec2(960.0, 540.0);
const PLOTS_HEIGHT: f32 = 136.0;
const CAPTION_HEIGHT: f32 = 42.0;
const MARGIN: f32 = 12.0;

/// Pixels to a point in a frame of this many pixels.
pub fn scale(pixels: Vec2) -> f32 {
    (pixels / DESIGN_SIZE).min_elem().max(0.1)
}

/// The part of the frame that is left for the road. Captions have a band of their own above it, so
/// they never cover anything.
pub fn picture(frame: Rect, plots: &[Plot], has_band: bool) -> Rect {
    let top = frame.top() + if has_band { CAPTION_HEIGHT } else { 0.0 };
    let bottom = frame.bottom() - if plots.is_empty() { 0.0 } else { PLOTS_HEIGHT };
    frame.with_min_y(top).with_max_y(bottom)
}

/// Fills `band`, with the words as large as fit in it, up to `size`.
pub fn caption(painter: &Painter, band: Rect, words: &str, size: f32) {
    painter.rect_filled(band, 0.0, SMOKE);
    let lay = |size: f32| {
        let width = band.width() - 2.0 * MARGIN;
        let mut job = LayoutJob::simple(words.into(), theme::plain(size), Color32::WHITE, width);
        job.halign = Align::Center;
        job.wrap.max_rows = 3;
        painter.layout_job(job)
    };
    let mut sizes = [1.0, 0.92, 0.85, 0.75].into_iter().map(|share| lay(share * size));
    let laid = sizes.find(|laid| laid.size().y < band.height() - 3.0).unwrap_or(lay(0.62 * size));
    painter.galley(band.center() - vec2(0.0, 0.5 * laid.size().y), laid, Color32::WHITE);
}

pub struct Dressing<'a> {
    pub title: Option<&'a str>,
    pub has_clock: bool,
    /// `None` if the film has no band for captions.
    pub caption: Option<&'a str>,
    pub runs: &'a [&'a SeekableRun],
    pub plots: &'a [Plot],
    /// Simulated seconds to a real one.
    pub speed: f64,
    pub card: Option<&'a Card>,
    pub logo: Option<&'a Logo>,
}

impl Dressing<'_> {
    pub fn show(&self, ui: &mut Ui, frame: Rect, stage: &Stage) {
        if self.card.is_none_or(|card| card.opacity < 1.0) {
            self.show_shot(ui, frame, stage);
        }
        self.card
            .iter()
            .for_each(|card| card.draw(&ui.painter().with_clip_rect(frame), frame, self.logo));
    }

    /// Draws the logo, the clock and the title. Returns what they cover.
    fn corners(&self, painter: &Painter, room: Rect, time: f64) -> Vec<Rect> {
        let mut taken = Vec::new();
        let corner = |taken: &[Rect]| {
            taken.last().map_or(room.right_top(), |last| last.left_top() - vec2(6.0, 0.0))
        };
        if let Some(logo) = self.logo {
            taken.push(logo.draw(
                painter,
                (Align2::RIGHT_TOP, room.right_top()),
                vec2(130.0, 38.0),
                1.0,
            ));
        }
        if self.has_clock {
            let pace = if self.speed == 1.0 {
                String::new()
            } else {
                format!("{}×   ", (self.speed * 1e3).round() / 1e3)
            };
            let (at, text) = ((Align2::RIGHT_TOP, corner(&taken)), format!("{pace}{time:.2} s"));
            taken.push(theme::badge(painter, at, &text, theme::plain(14.0), SMOKE, 400.0));
        }
        if let Some(title) = self.title {
            let (at, width) =
                ((Align2::LEFT_TOP, room.left_top()), corner(&taken).x - room.left() - 14.0);
            taken.push(theme::badge(painter, at, title, theme::bold(14.0), SMOKE, width));
        }
        taken
    }

    fn show_shot(&self, ui: &mut Ui, frame: Rect, stage: &Stage) {
        let painter = ui.painter().with_clip_rect(frame);
        let picture = picture(frame, self.plots, self.caption.is_some());
        if let Some(words) = self.caption {
            caption(&painter, frame.with_max_y(picture.top()), words, 18.0);
        }
        let mut taken = self.corners(&painter, picture.shrink(MARGIN - 4.0), stage.time);
        let is_crowded = stage.panes.len() > 1
            || taken.iter().any(|own| own.x_range().expand(130.0).contains(picture.center().x));
        let below = taken.iter().filter(|_| is_crowded).map(Rect::bottom);
        let top = below.fold(cockpit::clear_part(picture, stage).top(), f32::max) + 6.0;
        taken.push(legend::draw(&painter, stage, picture));
        taken.extend(pane_titles(&painter, stage, top, 15.0));
        overlays::draw(&painter, stage, &taken);
        if let (false, Some(first)) = (self.plots.is_empty(), self.runs.first()) {
            let strip = frame.with_min_y(picture.bottom());
            let tones = Tones::of(stage.weather);
            painter.rect_filled(strip, 0.0, tones.paper);
            let end = |run: &&SeekableRun| run.logbook().ends_at.unwrap_or(run.scene().duration);
            let duration = match first.scene().may_end_early() {
                true => self.runs.iter().map(end).fold(0.0, f64::max),
                false => first.scene().duration,
            };
            let now = stage.time;
            // A long run scrolls past a window of two minutes.
            let start = (now - 100.0).min(duration - 120.0).max(0.0);
            let (times, follow) = (start..duration.min(start + 120.0), stage.followed_number());
            plots::Row {
                runs: self.runs,
                plots: self.plots,
                times,
                now,
                follow,
                speeds: stage.speeds.clone(),
                shows_future: false,
                cursor: None,
                tones,
            }
            .show(ui, strip.shrink(4.0));
        }
    }
}

/// Names each pane's controller, if the scene compares several or has one of the user's own.
/// Returns what it covered.
pub fn pane_titles(painter: &Painter, stage: &Stage, top: f32, size: f32) -> Vec<Rect> {
    let compared = stage.panes.iter().enumerate().filter(|(_, pane)| pane.scene.named_panes() > 0);
    let title = |(index, pane): (usize, &Pane)| {
        let rect = to_points(stage.area_of(index), painter.pixels_per_point());
        let fill =
            if pane.cars.iter().any(|car| car.collided) { theme::DANGER } else { theme::ACCENT };
        let at = (Align2::CENTER_TOP, rect.with_min_y(top).center_top());
        let (title, room) = (pane.scene.controller_title(), rect.width() - 8.0);
        // In a narrow pane it loses its explanation, and then some of its size.
        let width = |text: &str| {
            painter.layout_no_wrap(text.into(), theme::bold(size), fill).size().x + 1.3 * size
        };
        let short = title.split(" (").next().filter(|_| width(&title) > room).unwrap_or(&title);
        let fitted = size * (0.97 * room / width(short)).clamp(0.6, 1.0);
        theme::badge(painter, at, short, theme::bold(fitted), fill, room)
    };
    compared.map(title).collect()
}
