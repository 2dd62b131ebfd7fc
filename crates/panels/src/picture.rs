//! What is drawn over the road: captions, labels and messages, or all that a film would have.

use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::notices::Notices;
use super::playback::Playback;
use super::showing::OnShow;
use super::view::View;
use bevy::prelude::{App, IntoScheduleConfigs, Res, ResMut, Resource};
use bevy_egui::egui::{Align2, Color32, Context, Painter, Pos2, Rect, Sense, vec2};
use headway_base::error::Result;
use headway_scene::Scene;
use headway_view::Stage;
use headway_view::hud::audience::{self, DESIGN_SIZE};
use headway_view::hud::cards::Logo;
use headway_view::hud::theme::{self, ACCENT, DANGER, GOOD, SMOKE, WARNING};
use headway_view::hud::{self, cockpit, legend, overlays};
use std::collections::BTreeSet;
use std::path::PathBuf;

/// What the scene's words and its logo need.
#[derive(Resource, Default)]
struct Dressing {
    /// Its letters beyond ASCII, for which fonts have been looked for.
    letters: BTreeSet<char>,
    /// The logo that it names, and how reading that went.
    logo: Option<(PathBuf, Result<Option<Logo>>)>,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Dressing>().add_systems(Panels, show.in_set(Place::Picture));
}

impl Dressing {
    /// Fonts are looked for once the words have been typed.
    fn follow(&mut self, scene: &Scene, context: &Context, notices: &mut Notices) {
        let path = scene.file.logo.as_ref().map(|name| scene.folder.join(name));
        if self.logo.as_ref().map(|logo| &logo.0) != path.as_ref() {
            self.logo = path.map(|path| (path, Logo::of(scene)));
        }
        let letters = crate::presenter::texts_of(scene).into_iter().flat_map(str::chars);
        let is_new = |letter: &char| !letter.is_ascii() && self.letters.insert(*letter);
        if !context.text_edit_focused() && letters.filter(is_new).count() > 0 {
            match crate::presenter::fonts_for(scene) {
                Ok(fonts) => theme::add_fonts(context, &fonts),
                Err(error) => notices.tell(error),
            }
        }
    }
}

fn show(
    mut canvas: ResMut<Canvas>,
    (playback, view, sidebar, on_show): (Res<Playback>, Res<View>, Res<Sidebar>, Res<OnShow>),
    mut dressing: ResMut<Dressing>,
    mut notices: ResMut<Notices>,
    mut stage: ResMut<Stage>,
) {
    let (mut ui, room, cue) = (canvas.ui("picture"), canvas.room, &on_show.0);
    dressing.follow(&playback.player.scene, ui.ctx(), &mut notices);
    if let Some(seen) = &playback.seen {
        theme::add_fonts(ui.ctx(), &seen.fonts);
    }
    let is_framed =
        if view.presenting { playback.preview.is_some() } else { sidebar.is(Side::Storyboard) };
    let is_filmed = is_framed || view.presenting || playback.preview.is_some();
    let frame = if is_framed {
        Rect::from_center_size(room.center(), DESIGN_SIZE.min(room.size()))
    } else {
        room
    };
    let mut messages = messages(&playback, &view, &notices, &dressing, &stage);
    let picture = if is_filmed {
        cue.picture(frame)
    } else {
        // Warnings stay, so they are kept off the vehicles.
        let warnings = messages.extract_if(.., |message| message.1 == WARNING);
        let rest = below_caption(ui.painter(), frame, &cue.caption);
        below_warnings(ui.painter(), rest, &Vec::from_iter(warnings.map(|own| own.0)).join("\n"))
    };
    canvas.picture = picture;
    canvas.pointer = Some(ui.interact(picture, "picture".into(), Sense::CLICK | Sense::DRAG));
    let painter = ui.painter().with_clip_rect(picture);
    cue.underlay(&painter, picture, &stage, &playback.player, playback.displays());
    if is_filmed {
        let logo = dressing.logo.as_ref().and_then(|logo| logo.1.as_ref().ok()?.as_ref());
        cue.dress(&mut ui, frame, &stage, &playback.player, logo);
        for bar in [
            room.with_max_y(frame.top()),
            room.with_min_y(frame.bottom()),
            room.with_max_x(frame.left()),
            room.with_min_x(frame.right()),
        ] {
            ui.painter().rect_filled(bar, 0.0, Color32::BLACK);
        }
        list(&painter, picture.center_top() + vec2(0.0, 70.0), messages);
    } else {
        let top = cockpit::clear_part(picture, &stage).center_top() + vec2(0.0, 8.0);
        let mut taken = audience::pane_titles(&painter, &stage, top.y, 15.0);
        let below = taken.iter().map(|title| title.bottom() + 8.0).fold(top.y, f32::max);
        taken.push(legend::draw(&painter, &stage, picture));
        taken.extend(list(&painter, Pos2::new(top.x, below), messages));
        overlays::draw(&painter, &stage, &taken);
    }
    let scale = ui.pixels_per_point();
    let whole = hud::to_pixels(ui.ctx().viewport_rect(), scale);
    stage.area = hud::to_pixels(picture, scale).intersect(whole);
}

/// Draws the caption along the top of `room`, and returns what is left.
fn below_caption(painter: &Painter, room: Rect, caption: &str) -> Rect {
    if caption.is_empty() {
        return room;
    }
    let laid = painter.layout(caption.into(), theme::plain(15.0), SMOKE, room.width() - 24.0);
    let band = room.with_max_y(room.top() + laid.size().y.min(36.0) + 12.0);
    audience::caption(painter, band, caption, 15.0);
    room.with_min_y(band.bottom())
}

fn below_warnings(painter: &Painter, room: Rect, text: &str) -> Rect {
    if text.is_empty() {
        return room;
    }
    let laid =
        painter.layout(theme::prose(text), theme::plain(12.0), Color32::WHITE, room.width() - 20.0);
    let band = room.with_max_y(room.top() + (laid.size().y + 8.0).min(0.4 * room.height()));
    painter.rect_filled(band, 0.0, WARNING);
    painter.with_clip_rect(band).galley(band.min + vec2(10.0, 4.0), laid, Color32::WHITE);
    room.with_min_y(band.bottom())
}

/// All that the user has to be told, each with its colour.
fn messages(
    playback: &Playback,
    view: &View,
    notices: &Notices,
    dressing: &Dressing,
    stage: &Stage,
) -> Vec<(String, Color32)> {
    let (player, mut all) = (&playback.player, Vec::new());
    all.extend(player.fault().map(|fault| (format!("The run stops here: {fault}"), DANGER)));
    all.extend(player.notice().map(|notice| (notice.into(), ACCENT)));
    let reached = player.runs.iter().map(|run| run.latest_time()).fold(player.time, f64::min);
    if !player.caught_up() && player.time - reached > player.speed.max(1.0) {
        all.push((format!("Catching up: the picture is at {reached:.0} s"), SMOKE));
    }
    if !view.presenting && playback.preview.is_none() {
        let follow = view.aim.follow;
        if view.aim.pin.is_none()
            && stage.panes.first().is_some_and(|pane| pane.actor(follow).is_none())
        {
            all.push((format!("The camera's vehicle, {follow}, is not on the road now."), SMOKE));
        }
        let logo =
            dressing.logo.as_ref().and_then(|logo| logo.1.as_ref().err()).map(ToString::to_string);
        let warnings: BTreeSet<&String> =
            player.runs.iter().flat_map(|run| &run.warnings).collect();
        for warning in warnings.into_iter().chain(&stage.complaints).chain(&logo) {
            all.push((format!("Warning: {warning}."), WARNING));
        }
    }
    all.extend(notices.standing.map(|warning| (warning.into(), WARNING)));
    all.extend(notices.passing.as_ref().map(|passing| (passing.0.clone(), GOOD)));
    all
}

/// Lists messages from `top` down. Returns what they cover.
fn list(painter: &Painter, mut top: Pos2, messages: Vec<(String, Color32)>) -> Vec<Rect> {
    let show = |(text, fill): (String, Color32)| {
        let (at, width) = ((Align2::CENTER_TOP, top), 0.8 * painter.clip_rect().width());
        let place =
            theme::badge(painter, at, &theme::prose(&text), theme::plain(13.0), fill, width);
        top.y = place.bottom() + 6.0;
        place
    };
    messages.into_iter().map(show).collect()
}
