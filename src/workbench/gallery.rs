//! The gallery: the roads that a new scene starts from, and the built-in scenes. `scripts/pictures`
//! takes their pictures.

use super::buttons::label;
use super::canvas::{Canvas, Panels, Place};
use super::dialogs::{Dialog, Dialogs};
use super::requests::{Leave, Leaving};
use bevy::prelude::{App, Commands, IntoScheduleConfigs, Res, ResMut, Resource};
use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{
    Color32, ColorImage, Context, Image, Modal, Rect, ScrollArea, Sense, StrokeKind, TextureHandle,
    TextureOptions, Ui, vec2,
};
use headway_base::words::spaced;
use headway_scene::file::SceneFile;
use headway_scene::{built_in, syntax};
use headway_study::cabin::media;
use headway_view::hud::theme::{self, ACCENT, FAINT, INK, RULE};

const NARROWEST_CARD: f32 = 200.0;

macro_rules! picture {
    ($name:expr) => {
        include_bytes!(concat!("../../assets/gallery/", $name, ".jpg")).as_slice()
    };
}

macro_rules! start {
    ($name:literal, $title:literal, $words:literal) => {
        (
            $title,
            $words,
            include_str!(concat!("../../assets/starts/", $name, ".ron")),
            picture!(concat!("new_", $name)),
        )
    };
}

macro_rules! scenes {
    ($($name:literal),*) => { &[$(($name, picture!($name))),*] };
}

type Pictured = (&'static str, &'static [u8]);

/// Each with its title, its description, its text and its picture.
const STARTS: [(&str, &str, &str, &[u8]); 4] = [
    start!("straight", "Straight road", "Three lanes, with no end."),
    start!("curved", "Curved road", "Three lanes that bend left and right."),
    start!("two_way", "Two-way road", "One lane each way, 3 km long."),
    start!("ring", "Ring road", "One lane, 400 m round."),
];

const GROUPS: [(&str, &[Pictured]); 4] = [
    (
        "The controller",
        scenes![
            "first_look",
            "story",
            "mixed_fleet",
            "baseline_collides",
            "mrac_leaves_bound",
            "near_barrier",
            "long_platoon",
            "real_truck"
        ],
    ),
    (
        "When things go wrong",
        scenes!["emergency_stop", "three_guards", "radio_blackout", "cut_in", "stop_and_go"],
    ),
    (
        "In traffic",
        scenes![
            "jam_wave",
            "busy_highway",
            "on_ramp",
            "lane_drop",
            "weave",
            "roadworks",
            "two_way",
            "ring"
        ],
    ),
    (
        "With a person in the seat",
        scenes!["takeover", "following", "gap_comfort", "merging", "ramp_merge", "assisted"],
    ),
];

struct Card {
    title: String,
    words: String,
    picture: Option<TextureHandle>,
    leads_to: Leaving,
}

/// Its headings with their cards, once it has been opened.
#[derive(Resource, Default)]
struct Gallery(Vec<(&'static str, Vec<Card>)>);

pub fn plugin(app: &mut App) {
    app.init_resource::<Gallery>().add_systems(Panels, show.in_set(Place::Dialogs));
}

fn cards(context: &Context) -> Vec<(&'static str, Vec<Card>)> {
    let card = |title: String, words: String, bytes: &[u8], leads_to: Leaving| {
        let image = media::decode(bytes)
            .ok()
            .map(|read| ColorImage::from_rgba_premultiplied(read.size, &read.pixels));
        let picture =
            image.map(|image| context.load_texture(&title, image, TextureOptions::LINEAR));
        Card { title, words, picture, leads_to }
    };
    let starts = STARTS.map(|(title, words, text, bytes)| {
        card(title.into(), words.into(), bytes, Leaving::New(text))
    });
    let scene = |&(name, bytes): &Pictured| {
        let file = built_in(name)
            .and_then(|text| syntax::parse::<SceneFile>(text).ok())
            .unwrap_or_default();
        card(spaced(name).replace("Mrac", "MRAC"), file.caption, bytes, Leaving::Open(name.into()))
    };
    let groups = GROUPS.map(|(heading, scenes)| (heading, scenes.iter().map(scene).collect()));
    std::iter::once(("A new scene", starts.into())).chain(groups).collect()
}

/// True if it is clicked. Its description has room for so many `rows`.
fn draw(ui: &mut Ui, card: &Card, width: f32, rows: usize) -> bool {
    let picture = vec2(width, width * 9.0 / 16.0);
    let (rect, response) =
        ui.allocate_exact_size(picture + vec2(0.0, 30.0 + 13.5 * rows as f32), Sense::click());
    label(&response, &card.title);
    let is_lit = response.hovered() || response.has_focus();
    ui.painter().rect_filled(rect, 5.0, Color32::WHITE);
    if let Some(texture) = &card.picture {
        Image::new(texture).corner_radius(4).paint_at(ui, Rect::from_min_size(rect.min, picture));
    }
    let at = rect.min + vec2(7.0, picture.y + 5.0);
    ui.painter().galley(
        at,
        ui.painter().layout_no_wrap(card.title.clone(), theme::bold(12.5), INK),
        INK,
    );
    let mut job = LayoutJob::simple(card.words.clone(), theme::plain(11.0), FAINT, width - 12.0);
    job.wrap.max_rows = rows;
    ui.painter().galley(at + vec2(0.0, 18.0), ui.painter().layout_job(job), FAINT);
    ui.painter().rect_stroke(
        rect,
        5.0,
        if is_lit { (2.0, ACCENT) } else { (1.0, RULE) },
        StrokeKind::Inside,
    );
    response.clicked()
}

fn show(
    mut commands: Commands,
    canvas: Res<Canvas>,
    mut gallery: ResMut<Gallery>,
    mut dialogs: ResMut<Dialogs>,
) {
    if !matches!(dialogs.open, Some(Dialog::Gallery)) {
        return;
    }
    if gallery.0.is_empty() {
        gallery.0 = cards(&canvas.context);
    }
    let room = (canvas.context.content_rect().size() - vec2(70.0, 100.0)).min(vec2(1130.0, 900.0));
    let columns = ((room.x / (NARROWEST_CARD + 10.0)) as usize).max(1);
    let mut chosen = None;
    let list = |ui: &mut Ui| {
        for (index, (heading, cards)) in gallery.0.iter().enumerate() {
            ui.heading(*heading);
            for row in cards.chunks(columns) {
                ui.horizontal(|ui| {
                    for card in row {
                        if draw(
                            ui,
                            card,
                            (room.x - 8.0) / columns as f32 - 7.0,
                            if index == 0 { 2 } else { 3 },
                        ) {
                            chosen = Some(card.leads_to.clone());
                        }
                    }
                });
            }
            ui.add_space(6.0);
        }
    };
    let modal = Modal::new("gallery".into()).show(&canvas.context, |ui| {
        ui.set_width(room.x);
        ScrollArea::vertical()
            .max_height(room.y)
            .min_scrolled_height(room.y)
            .auto_shrink(false)
            .show(ui, list);
        ui.button("Close").clicked()
    });
    if modal.inner || modal.should_close() || chosen.is_some() {
        dialogs.open = None;
    }
    if let Some(leaving) = chosen {
        commands.trigger(Leave(leaving));
    }
}

#[cfg(test)]
#[test]
fn it_has_every_built_in_scene_with_a_picture_and_a_description() {
    let cards: Vec<Card> =
        cards(&Context::default()).into_iter().flat_map(|group| group.1).collect();
    assert!(cards.iter().all(|card| card.picture.is_some() && !card.words.is_empty()));
    for (name, _) in headway_scene::BUILT_IN {
        assert!(
            cards.iter().any(
                |card| matches!(&card.leads_to, Leaving::Open(own) if own.as_os_str() == *name)
            ),
            "{name}"
        );
    }
    assert!(STARTS.iter().all(|start| headway_scene::Scene::parse(start.2).is_ok()));
}
