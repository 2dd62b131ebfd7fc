//! Everything that a key or a button can ask for, with its name and its key.

use bevy::prelude::*;
use bevy_egui::egui;
use bevy_egui::egui::{Key, KeyboardShortcut, Modifiers};
use headway_scene::presentation::Camera;
use headway_view::hud::theme;

pub const SPEEDS: [f64; 9] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 20.0, 60.0];

/// As an event it is an order, to which nothing objects. Each panel heeds those that are its own.
#[derive(Event, Clone, Copy, PartialEq)]
pub enum Command {
    Play,
    Restart,
    Step(i64),
    Skip(f64),
    Pace(isize),
    Camera(usize),
    Follow(isize),
    Pin,
    /// Out of whatever the user is in the middle of.
    Back,
    Delete,
    Brake,
    CutRadio,
    CutIn,
    Editor,
    Certificate,
    Explore,
    Plots,
    Present,
    Fullscreen,
    Help,
    Storyboard,
    AddShot,
    AddCard,
    Preview,
    New,
    Open,
    OpenRun,
    Save,
    SaveAs,
    Undo,
    Redo,
    Film,
    Export,
    Publish,
    ChooseLogo,
    Drive,
    Quit,
}

impl Command {
    /// Its name, and its key in words.
    pub fn describe(self, context: &egui::Context) -> (&'static str, String) {
        KEYS.iter()
            .find(|entry| entry.0 == self)
            .map_or(("", String::new()), |entry| (entry.2, spell(context, &entry.1)))
    }

    /// Whether its key is heeded even in a text field.
    pub fn ends_typing(self) -> bool {
        matches!(
            self,
            Self::Save
                | Self::SaveAs
                | Self::New
                | Self::Open
                | Self::OpenRun
                | Self::Export
                | Self::Publish
                | Self::Film
                | Self::Quit
        )
    }
}

pub const fn key(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

pub const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

/// A shortcut with Shift comes before the same one without.
pub const KEYS: &[(Command, KeyboardShortcut, &str)] = &[
    (Command::Play, key(Key::Space), "Play or pause"),
    (Command::Restart, key(Key::R), "Restart"),
    (Command::Step(-1), key(Key::Comma), "One tick back"),
    (Command::Step(1), key(Key::Period), "One tick on"),
    (Command::Skip(-1.0), key(Key::ArrowLeft), "One second back"),
    (Command::Skip(1.0), key(Key::ArrowRight), "One second on"),
    (Command::Pace(-1), key(Key::OpenBracket), "Slower"),
    (Command::Pace(1), key(Key::CloseBracket), "Faster"),
    (Command::Brake, key(Key::B), "Brake now"),
    (Command::CutRadio, key(Key::X), "Cut the radio"),
    (Command::CutIn, key(Key::I), "Cut in"),
    (Command::Camera(0), key(Key::Num1), CAMERAS[0].1),
    (Command::Camera(1), key(Key::Num2), CAMERAS[1].1),
    (Command::Camera(2), key(Key::Num3), CAMERAS[2].1),
    (Command::Camera(3), key(Key::Num4), CAMERAS[3].1),
    (Command::Camera(4), key(Key::Num5), CAMERAS[4].1),
    (Command::Camera(5), key(Key::Num6), CAMERAS[5].1),
    (Command::Camera(6), key(Key::Num7), CAMERAS[6].1),
    (Command::Camera(7), key(Key::Num8), CAMERAS[7].1),
    (Command::Pin, key(Key::K), "Pin the camera here"),
    (Command::Follow(-1), key(Key::PageUp), "Follow the car ahead"),
    (Command::Follow(1), key(Key::PageDown), "Follow the car behind"),
    (Command::Present, key(Key::P), "Present"),
    (Command::Fullscreen, key(Key::F11), "Full screen"),
    (Command::Help, key(Key::F1), "Keys"),
    (
        Command::SaveAs,
        KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::S),
        "Save as…",
    ),
    (Command::Save, control(Key::S), "Save"),
    (
        Command::OpenRun,
        KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::O),
        "Open a run…",
    ),
    (Command::New, control(Key::N), "New…"),
    (Command::Open, control(Key::O), "Open…"),
    (Command::Export, control(Key::E), "Export the run…"),
    (Command::Publish, control(Key::U), "Publish…"),
    (Command::Film, key(Key::F9), "Record…"),
    (Command::Redo, control(Key::Y), "Redo"),
    (Command::Undo, control(Key::Z), "Undo"),
    (Command::Quit, control(Key::Q), "Quit"),
    (Command::Drive, key(Key::D), "Drive it yourself…"),
    (Command::Editor, key(Key::E), "Edit"),
    (Command::Delete, key(Key::Delete), "Delete what is selected"),
    (Command::Explore, key(Key::M), "Many runs"),
    (Command::Certificate, key(Key::C), "Certificate"),
    (Command::Plots, key(Key::G), "Plots"),
    (Command::Storyboard, key(Key::S), "Storyboard"),
    (Command::AddShot, key(Key::A), "Add a shot of this view"),
    (Command::AddCard, key(Key::T), "Add a title card"),
    (Command::Preview, key(Key::V), "Preview the film"),
];

/// A table of the keys of those commands that `is_offered`.
pub fn list(ui: &mut egui::Ui, columns: usize, is_offered: impl Fn(Command) -> bool) {
    let offered: Vec<_> = KEYS.iter().filter(|key| is_offered(key.0)).collect();
    let rows = offered.len().div_ceil(columns);
    egui::Grid::new("keys").spacing([10.0, 4.0]).min_row_height(18.0).show(ui, |ui| {
        for row in 0..rows {
            for (_, shortcut, name) in offered.iter().skip(row).step_by(rows) {
                let key = egui::RichText::new(spell(ui.ctx(), shortcut));
                ui.label(key.font(theme::bold(12.5)).color(theme::ACCENT));
                ui.label(*name);
            }
            ui.end_row();
        }
    });
}

fn spell(context: &egui::Context, shortcut: &KeyboardShortcut) -> String {
    if shortcut.modifiers.any() {
        context.format_shortcut(shortcut)
    } else {
        shortcut.logical_key.symbol_or_name().into()
    }
}

pub const CAMERAS: [(Camera, &str); 8] = [
    (Camera::Platoon, "Whole platoon"),
    (Camera::Chase, "Chase"),
    (Camera::Orbit, "Orbit"),
    (Camera::Overhead, "Overhead"),
    (Camera::Roadside, "Roadside"),
    (Camera::Driver, "Driver's seat"),
    (Camera::Free, "Free"),
    (Camera::Map, "Map"),
];
