//! Works the window's panels with no display. Widgets are found by their labels.

use crate::*;
use bevy_egui::egui;
use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, vec2};
use egui_kittest::kittest::{By, NodeT, Queryable};
use egui_kittest::{Harness, Node};
use headway_panels::offscreen::Offscreen;
use headway_scene::Scene;

pub struct Hands {
    harness: Harness<'static, Offscreen>,
    /// The clicks, drags, keys and typed entries so far.
    pub actions: usize,
}

fn words(node: &Node) -> String {
    let node = node.accesskit_node();
    node.label().or(node.value()).unwrap_or_default()
}

impl Hands {
    pub fn on(desk: &Desk, source: &str) -> Self {
        Self::sized(desk, source, [1280.0, 720.0])
    }

    /// `source` is a file on the desk, or a built-in scene.
    pub fn sized(desk: &Desk, source: &str, size: [f32; 2]) -> Self {
        let source = Some(desk.path(source)).filter(|path| path.exists()).unwrap_or(source.into());
        let program = env!("CARGO_BIN_EXE_headway").as_ref();
        let panels = headway::embed::offscreen(Some(&source), program, &desk.path("")).unwrap();
        Self::of(panels, size)
    }

    pub fn of(panels: Offscreen, size: [f32; 2]) -> Self {
        let builder = Harness::builder().with_size(size).with_step_dt(0.1).with_max_steps(1);
        let harness =
            builder.build_ui_state(|ui, panels: &mut Offscreen| panels.frame(ui.ctx()), panels);
        let mut hands = Self { harness, actions: 0 };
        hands.settle();
        hands
    }

    pub fn settle(&mut self) {
        self.harness.run_steps(6);
    }

    pub fn scene(&self) -> &Scene {
        self.harness.state().playing().0
    }

    pub fn world(&mut self) -> &mut bevy::prelude::World {
        self.harness.state_mut().world()
    }

    /// The screen, as widgets' places are given.
    pub fn whole(&self) -> Rect {
        self.harness.ctx.viewport_rect()
    }

    pub fn time(&self) -> f64 {
        self.harness.state().playing().1
    }

    pub fn title(&self) -> String {
        self.harness.state().title()
    }

    fn nodes(&self) -> Vec<Node<'_>> {
        let is_text = |node: &Node| node.accesskit_node().role() == Role::TextRun;
        self.harness
            .query_all(By::new())
            .filter(|node| !is_text(node) && node.accesskit_node().bounding_box().is_some())
            .collect()
    }

    /// All that can be read.
    pub fn labels(&self) -> Vec<String> {
        self.nodes().iter().map(words).filter(|words| !words.is_empty()).collect()
    }

    pub fn says(&self, part: &str) -> bool {
        self.labels().iter().any(|label| label.contains(part))
    }

    pub fn buttons(&self) -> Vec<(String, Rect)> {
        let buttons =
            self.nodes().into_iter().filter(|node| node.accesskit_node().role() == Role::Button);
        buttons.map(|node| (words(&node), node.rect())).collect()
    }

    /// The last with this label, which is the one on top.
    #[track_caller]
    pub fn find(&self, label: &str) -> Rect {
        let found = self.nodes().into_iter().rfind(|node| words(node) == label);
        found.unwrap_or_else(|| panic!("no `{label}` among {:?}", self.labels())).rect()
    }

    /// The widget that comes next in the row with this label.
    #[track_caller]
    pub fn beside(&self, label: &str) -> Rect {
        let own = self.find(label);
        let is_widget = |node: &Node| {
            ![Role::Label, Role::GenericContainer, Role::Unknown]
                .contains(&node.accesskit_node().role())
        };
        let rects = self.nodes().into_iter().filter(is_widget).map(|node| node.rect());
        let row = rects
            .filter(|rect| rect.left() >= own.right() && rect.y_range().contains(own.center().y));
        row.min_by(|a, b| a.left().total_cmp(&b.left())).expect("nothing is beside it")
    }

    /// Where a place in a lane is in the picture.
    #[track_caller]
    pub fn road(&self, position: f64, lane: i32) -> Pos2 {
        let point = self.scene().road.point(position, f64::from(lane) * headway_road::LANE_WIDTH);
        self.harness.state().seen(&self.harness.ctx, point).expect("it is out of the picture")
    }

    fn press(&mut self, pos: Pos2, pressed: bool) {
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.actions += 1;
        self.harness.hover_at(from);
        self.harness.run_steps(2);
        self.press(from, true);
        if from != to {
            for at in [from + vec2(0.0, 9.0), from.lerp(to, 0.5), to] {
                self.harness.hover_at(at);
            }
        }
        self.press(to, false);
        self.settle();
        self.harness.remove_cursor();
        self.settle();
    }

    pub fn click_at(&mut self, at: Pos2) {
        self.drag(at, at);
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.click_at(self.find(label).center());
    }

    /// Such as `Space` or `Ctrl+S`.
    pub fn key(&mut self, name: &str) {
        self.actions += 1;
        let (modifiers, name) = name
            .strip_prefix("Ctrl+")
            .map_or((Modifiers::NONE, name), |rest| (Modifiers::COMMAND, rest));
        self.harness.key_press_modifiers(modifiers, Key::from_name(name).unwrap());
        self.settle();
    }

    /// Replaces the text that has the focus.
    pub fn write(&mut self, text: &str) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.into()));
    }

    pub fn enter(&mut self, text: &str) {
        self.write(text);
        self.key("Enter");
    }

    /// Types into the field with this label.
    #[track_caller]
    pub fn fill(&mut self, label: &str, text: &str) {
        self.click_at(self.beside(label).center());
        self.enter(text);
    }

    /// Takes an option from the list with this label.
    #[track_caller]
    pub fn choose(&mut self, label: &str, option: &str) {
        self.click_at(self.beside(label).center());
        self.click(option);
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        wait_until(what, || {
            self.settle();
            assert!(!self.says("That did not work"), "{:?}", self.labels());
            holds(self)
        });
    }
}
