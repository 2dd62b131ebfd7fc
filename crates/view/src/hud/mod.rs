//! What is drawn with egui over the picture, in the window and in films alike.

pub mod audience;
mod barrier;
pub mod cards;
pub mod cockpit;
mod instruments;
mod keys;
mod labels;
pub mod legend;
mod map;
mod map_sheet;
pub mod overlays;
pub mod placement;
pub mod plots;
mod prompts;
mod strip_map;
pub mod theme;

use bevy::math::URect;
use bevy_egui::egui::{Color32, Context, LayerId, Painter, Rect, Ui, UiBuilder, pos2};

/// A `Ui` over the whole target.
pub fn root(context: &Context) -> Ui {
    Ui::new(
        context.clone(),
        "root".into(),
        UiBuilder::new().layer_id(LayerId::background()).max_rect(context.viewport_rect()),
    )
}

/// The same, with those of the stage's panes on it that were drawn apart.
pub fn over(context: &Context, stage: &crate::Stage) -> Ui {
    let (ui, whole) = (root(context), Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)));
    for (texture, area) in &stage.canvases {
        ui.painter().image(
            *texture,
            to_points(*area, context.pixels_per_point()),
            whole,
            Color32::WHITE,
        );
    }
    ui
}

/// Draws what lies beneath all words: any map, and the lines between the panes.
pub fn underlay(painter: &Painter, stage: &crate::Stage) {
    for (index, space) in placement::spaces(stage, painter.pixels_per_point()).enumerate() {
        if stage.is_map() {
            map::draw(&painter.with_clip_rect(space.rect), stage, &space);
        }
        if index > 0 {
            painter.vline(space.rect.left(), space.rect.y_range(), (3.0, theme::PAPER));
        }
    }
}

pub fn to_pixels(rect: Rect, pixels_per_point: f32) -> URect {
    let [left, top, right, bottom] = [rect.min.x, rect.min.y, rect.max.x, rect.max.y]
        .map(|edge| (edge * pixels_per_point).round() as u32);
    URect::new(left, top, right.max(left), bottom.max(top))
}

pub fn to_points(rect: URect, pixels_per_point: f32) -> Rect {
    Rect::from_min_max(
        pos2(rect.min.x as f32, rect.min.y as f32),
        pos2(rect.max.x as f32, rect.max.y as f32),
    ) / pixels_per_point
}
