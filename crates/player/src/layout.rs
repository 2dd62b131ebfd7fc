//! Fits the panels to a page, which may be a phone's, and refuses what a page cannot do.

use bevy::prelude::*;
use bevy_egui::egui::{self, vec2};
use headway_panels::canvas::{Canvas, Panels, Place, Zoom};
use headway_panels::document::Document;
use headway_panels::keys::Command;
use headway_panels::notices::Notices;
use headway_panels::objections::Objections;
use headway_panels::playback::Playback;
use headway_panels::view::View;
use headway_view::hud::audience;

/// Between these sizes of the page, a point is one of its pixels.
const USUAL_SIZES: [egui::Vec2; 2] = [vec2(360.0, 300.0), vec2(1536.0, 864.0)];
/// Type for an audience shrinks with the page no further than this.
const LEAST_PRESENTED: f32 = 0.7;
/// The height of what a finger has to hit, in points.
const FINGER: f32 = 30.0;

/// What the page is seen on, as it opens.
#[derive(Resource, Clone, Copy, Default)]
pub struct Screen {
    pub has_touch: bool,
    /// Whether it is too low for plots and sliders, unless they are asked for.
    pub is_low: bool,
}

pub fn plugin(app: &mut App) {
    app.insert_resource(Zoom(zoom)).add_systems(Panels, fit_fingers.before(Place::Keys));
    app.add_systems(Panels, take_back.after(Place::Dialogs));
    app.world_mut().resource_mut::<Objections>().rule = objection;
}

fn zoom(world: &World, size: egui::Vec2) -> f32 {
    let [small, large] = USUAL_SIZES.map(|usual| (size / usual).min_elem());
    match world.resource::<View>().presenting {
        true => audience::scale(size).max(LEAST_PRESENTED),
        false => large.max(1.0).min(small).max(0.1),
    }
}

fn fit_fingers(canvas: Res<Canvas>, screen: Res<Screen>) {
    if screen.has_touch && canvas.context.global_style().spacing.interact_size.y != FINGER {
        canvas.context.all_styles_mut(|style| {
            style.spacing.interact_size.y = FINGER;
            style.spacing.button_padding.x = 11.0;
        });
        // Otherwise a finger that rests before it moves drags nothing.
        canvas
            .context
            .options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    }
}

/// A visitor cannot mend a scene, so a change that spoils it is not made.
fn take_back(mut document: ResMut<Document>, mut notices: ResMut<Notices>) {
    if let Some(error) = &document.error {
        notices.tell(format!("This scene does not allow that: {}", error.message));
        let last = document.scene.clone();
        document.take(last);
    }
}

fn objection(world: &World, command: Command) -> Option<&'static str> {
    use Command::{Brake, CutIn, CutRadio, Drive, Preview};
    let (playback, scene) = (world.resource::<Playback>(), &world.resource::<Document>().scene);
    Some(match command {
        Brake | CutRadio | CutIn | Preview if playback.guest.is_some() => {
            "This is your drive. Go back to the scene first."
        }
        CutIn if !playback.has_room_to_cut_in() => "This scene has no second lane to cut in from.",
        Preview if scene.file.storyboard.is_empty() => "This scene has no film.",
        Drive if scene.seat.is_none() => "This scene has no vehicle for you to drive.",
        _ => return None,
    })
}
