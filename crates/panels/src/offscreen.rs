//! The panels with no window and no 3D picture, for tests that find a widget by its label.

use super::canvas;
use super::playback::Playback;
use bevy::prelude::*;
use bevy_egui::egui::{Context, Pos2};
use headway_scene::Scene;
use headway_view::graphics::Quality;
use headway_view::hud::placement;
use headway_view::{Frame, Stage, cameras};
use std::time::Duration;

/// The window's panels, drawn a frame at a time into a context of the caller's.
pub struct Offscreen(App);

impl Offscreen {
    pub fn new(add_panels: impl FnOnce(&mut App)) -> Self {
        let mut app = App::new();
        app.insert_resource(Stage::new(Quality::Light)).init_resource::<Time<Real>>();
        app.configure_sets(Update, (Frame::Fill, Frame::Aim).chain());
        add_panels(&mut app);
        Self(app)
    }

    /// Lets a tenth of a second pass, and draws the panels.
    pub fn frame(&mut self, context: &Context) {
        let world = self.0.world_mut();
        world.resource_mut::<Time<Real>>().advance_by(Duration::from_millis(100));
        self.0.update();
        let mut stage = self.0.world_mut().resource_mut::<Stage>();
        for index in 0..stage.panes.len() {
            let size = stage.area_of(index).size().max(UVec2::ONE).as_vec2();
            cameras::focus(&mut stage, index, size.x / size.y);
        }
        canvas::draw(self.0.world_mut(), context, context.viewport_rect().size());
    }

    /// The scene that is playing, and its time.
    pub fn playing(&self) -> (&Scene, f64) {
        let player = &self.0.world().resource::<Playback>().player;
        (&player.scene, player.time)
    }

    pub fn world(&mut self) -> &mut World {
        self.0.world_mut()
    }

    /// The window's title.
    pub fn title(&self) -> String {
        super::window::title(self.0.world().resource(), self.0.world().resource())
    }

    /// Where a point of the map is seen in the first pane.
    pub fn seen(&self, context: &Context, point: headway_road::Point) -> Option<Pos2> {
        let space =
            placement::spaces(self.0.world().resource(), context.pixels_per_point()).next()?;
        space
            .on_screen(space.pane.at_map(point))
            .map(|seen| seen.0)
            .filter(|at| space.rect.contains(*at))
    }
}
