//! The room in the window, which the panels take in turn each frame.

use super::view::View;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;
use bevy_egui::egui::{self, Context, Frame, LayerId, Panel, Ui, UiBuilder, vec2};
use headway_view::Stage;
use headway_view::hud::audience::{self, DESIGN_SIZE};
use headway_view::hud::{self, theme};

pub const SIDE_WIDTH: f32 = 372.0;
/// The room that the panels take around a film's frame.
const AROUND_FILM: egui::Vec2 = vec2(SIDE_WIDTH + 8.0, 80.0);
/// Between these sizes of the window, its type is as the system's scale says.
const USUAL_SIZES: [egui::Vec2; 2] = [vec2(760.0, 460.0), vec2(1536.0, 864.0)];

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Panels;

/// The order of its systems. Those from `Top` to `Plots` are left out while presenting.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Keys,
    Top,
    Bottom,
    AboveBottom,
    Side,
    Tools,
    Plots,
    Picture,
    Camera,
    OverPicture,
    Dialogs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Editor,
    Certificate,
    Explore,
    Study,
    Storyboard,
}

/// The panel that is open at the side.
#[derive(Resource, Default)]
pub struct Sidebar(pub Option<Side>);

impl Sidebar {
    pub fn is(&self, side: Side) -> bool {
        self.0 == Some(side)
    }

    pub fn toggle(&mut self, side: Side) {
        self.0 = (!self.is(side)).then_some(side);
    }
}

/// A condition for a system.
pub fn shows(side: Side) -> impl Fn(Res<Sidebar>) -> bool + Clone {
    move |sidebar| sidebar.is(side)
}

#[derive(Resource)]
pub struct Canvas {
    pub context: Context,
    /// What no panel has taken yet.
    pub room: egui::Rect,
    /// The part of that with the road in it, and what the pointer does there.
    pub picture: egui::Rect,
    pub pointer: Option<egui::Response>,
}

impl Canvas {
    pub fn ui(&self, name: &str) -> Ui {
        let builder = UiBuilder::new().layer_id(LayerId::background()).max_rect(self.room);
        Ui::new(self.context.clone(), egui::Id::new(("canvas", name)), builder)
    }

    /// A panel's usual frame.
    pub fn frame(&self) -> Frame {
        Frame::side_top_panel(&self.context.global_style()).inner_margin(vec2(10.0, 5.0))
    }

    /// Shows a panel, and takes its room.
    pub fn show(&mut self, name: &str, panel: Panel, fill: impl FnOnce(&mut Ui)) {
        let mut ui = self.ui(name);
        panel.show(&mut ui, fill);
        self.room = ui.available_rect_before_wrap();
    }

    /// The same at the side, with this `share` of a wide window.
    pub fn side(&mut self, share: f32, fill: impl FnOnce(&mut Ui)) {
        let width = (share * self.room.width()).max(SIDE_WIDTH);
        let panel = Panel::right("side").frame(self.frame()).resizable(false).exact_size(width);
        self.show("side", panel, fill);
    }
}

pub fn plugin(app: &mut App) {
    use Place::{
        AboveBottom, Bottom, Camera, Dialogs, Keys, OverPicture, Picture, Plots, Tools, Top,
    };
    let mut panels = Schedule::new(Panels);
    panels.set_executor(SingleThreadedExecutor::new());
    let around = (Top, Bottom, AboveBottom, Place::Side, Tools, Plots)
        .chain()
        .run_if(|view: Res<View>| !view.presenting);
    panels.configure_sets((Keys, around, Picture, Camera, OverPicture, Dialogs).chain());
    app.add_schedule(panels).init_resource::<Sidebar>().insert_resource(Zoom(zoom));
}

/// Pixels to a point in a window of this `size`.
#[derive(Resource)]
pub struct Zoom(pub fn(&World, egui::Vec2) -> f32);

/// That of a window on a desk.
fn zoom(world: &World, size: egui::Vec2) -> f32 {
    let [small, large] = USUAL_SIZES.map(|usual| (size / usual).min_elem());
    if world.resource::<View>().presenting {
        audience::scale(size)
    } else if world.resource::<Sidebar>().is(Side::Storyboard) {
        // The frame is then as many points as a film's, so everything in it is set out alike.
        (size / (DESIGN_SIZE + AROUND_FILM)).min_elem()
    } else {
        large.max(1.0).min(small).max(0.1)
    }
}

/// Draws one frame in a window of this `size`.
pub fn draw(world: &mut World, context: &Context, size: egui::Vec2) {
    if !theme::ready(context) {
        return;
    }
    context.set_zoom_factor(world.resource::<Zoom>().0(world, size));
    let room = hud::over(context, world.resource::<Stage>()).max_rect();
    world.insert_resource(Canvas { context: context.clone(), room, picture: room, pointer: None });
    world.run_schedule(Panels);
}
