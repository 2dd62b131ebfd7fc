//! Binds each control by watching which one the user moves, and how far.

use super::devices::{Binding, Bindings, Devices, STICK_LOCK};
use crate::error::Result;
use crate::hud::theme;
use bevy_egui::egui::{DragValue, Key, ProgressBar, RichText, Ui};

/// In the order of [`Bindings::slots`].
const TASKS: [(&str, &str); 5] = [
    ("Steering", "Turn the wheel or stick fully left, then fully right, then let it rest in the middle."),
    ("Throttle", "Press the throttle fully, then let it go."),
    ("Brake", "Press the brake fully, then let it go."),
    ("Hand back", "Press and release the button that hands the car back to automation."),
    ("Response", "Press and release the button for the detection task."),
];
/// A control has been moved on purpose if it has covered this much.
const LEAST_TRAVEL: f64 = 0.4;

/// What one control has done during the present task.
struct Travel {
    device: String,
    control: String,
    last: f64,
    /// The lowest and the highest reading, each with when it was first reached.
    ends: [(f64, usize); 2],
}

#[derive(Default)]
pub struct Wizard {
    task: usize,
    bindings: Bindings,
    travels: Vec<Travel>,
    moves: usize,
    /// The bindings in force before, to go back to.
    before: Option<Option<Bindings>>,
}

impl Wizard {
    fn watch(&mut self, moves: &[(String, String, f64)]) {
        for (device, control, value) in moves {
            self.moves += 1;
            let (here, known) = (
                (*value, self.moves),
                self.travels.iter_mut().find(|travel| (&travel.device, &travel.control) == (device, control)),
            );
            match known {
                Some(Travel { last, ends: [low, high], .. }) => {
                    (*last, *low, *high) =
                        (*value, if *value < low.0 { here } else { *low }, if *value > high.0 { here } else { *high });
                }
                None => self.travels.push(Travel {
                    device: device.clone(),
                    control: control.clone(),
                    last: *value,
                    ends: [here; 2],
                }),
            }
        }
    }

    /// The control that has moved most, once it is back at rest.
    fn candidate(&self) -> Option<Binding> {
        let length = |travel: &Travel| travel.ends[1].0 - travel.ends[0].0;
        let travel = self
            .travels
            .iter()
            .max_by(|a, b| length(a).total_cmp(&length(b)))
            .filter(|travel| length(travel) > LEAST_TRAVEL)?;
        let ([low, high], place) = (travel.ends, (travel.last - travel.ends[0].0) / length(travel));
        let (full, opposite, at_rest) = if self.task == 0 {
            let (left, right) = if low.1 < high.1 { (low, high) } else { (high, low) };
            (left.0, Some(right.0), (0.35..0.65).contains(&place))
        } else {
            // It ends where it rests, and was pressed before that.
            let (full, rest) = if place < 0.5 { (high, low) } else { (low, high) };
            (full.0, None, (travel.last - rest.0).abs() < 0.1 * length(travel))
        };
        at_rest.then(|| Binding {
            device: travel.device.clone(),
            control: travel.control.clone(),
            rest: travel.last,
            full,
            opposite,
        })
    }

    fn accept(&mut self, binding: Option<Binding>) {
        if self.task == 0 {
            let stick = binding.as_ref().is_some_and(|binding| !binding.device.to_lowercase().contains("wheel"));
            self.bindings.lock = if stick { STICK_LOCK } else { 450.0 };
        }
        *self.bindings.slots()[self.task] = binding;
        (self.task, self.travels) = (self.task + 1, Vec::new());
    }

    /// `Some` once it is over: saved, or left unchanged.
    pub fn show(&mut self, ui: &mut Ui, devices: &mut Devices) -> Option<Result<()>> {
        let before = self.before.get_or_insert_with(|| devices.bindings.clone()).clone();
        devices.bindings = Some(self.bindings.clone());
        self.watch(&devices.moves);
        let pressed = |ui: &Ui, key: Key| ui.input(|input| input.key_pressed(key));
        if let Some((name, task)) = TASKS.get(self.task) {
            ui.heading(format!("Calibration {} of {}: {name}", self.task + 1, TASKS.len()));
            ui.label(*task);
            let found = self.candidate();
            let idle =
                if devices.connected.is_empty() { "No device is connected." } else { "Waiting for a movement…" };
            let status = found
                .as_ref()
                .map_or(idle.into(), |binding| format!("Found {} on {}.", binding.control, binding.device));
            ui.label(RichText::new(status).color(if found.is_some() { theme::GOOD } else { theme::FAINT }));
            ui.weak("Enter: accept   S: leave it to the keyboard   Esc: cancel");
            if (found.is_some() && pressed(ui, Key::Enter)) || pressed(ui, Key::S) {
                self.accept(found.filter(|_| !pressed(ui, Key::S)));
            }
        } else {
            ui.heading("Try the controls");
            ui.add(
                DragValue::new(&mut self.bindings.lock)
                    .range(10.0..=900.0)
                    .prefix("The wheel turns ")
                    .suffix("° each way"),
            );
            ui.weak("Enter: save   Esc: cancel");
            if pressed(ui, Key::Enter) && !ui.ctx().text_edit_focused() {
                return Some(self.bindings.save());
            }
        }
        for (index, ((name, _), level)) in TASKS.iter().zip(devices.levels()).enumerate().take(self.task) {
            ui.add(
                ProgressBar::new(if index == 0 { 0.5 - 0.5 * level } else { level } as f32)
                    .text(RichText::new(*name).small()),
            );
        }
        pressed(ui, Key::Escape).then(|| devices.bindings = before).map(Ok)
    }
}

#[cfg(test)]
mod tests {
    use super::super::devices::Happening;
    use super::*;
    use crate::study::trial::Input;

    #[test]
    fn a_wheel_and_separate_reversed_pedals_are_bound_and_read_raw() {
        let (mut wizard, mut devices) = (Wizard::default(), Devices::new(None));
        let sweeps = [
            ("Wheel", "X", &[0.1, 1.0, 0.0, -1.0, 0.0][..]),
            ("Pedals", "Z", &[0.9, -1.0, 1.0]),
            ("Pedals", "Y", &[-0.9, 0.8, -1.0]),
            ("Wheel", "B", &[1.0, 0.0]),
        ];
        for (device, control, values) in sweeps {
            wizard.watch(&[("Wheel".into(), "Noise".into(), 0.01), ("Wheel".into(), "Noise".into(), 0.03)]);
            assert_eq!(wizard.candidate(), None);
            wizard.watch(&values.iter().map(|value| (device.into(), control.into(), *value)).collect::<Vec<_>>());
            wizard.accept(wizard.candidate());
        }
        let saved = crate::scene::syntax::to_text(&wizard.bindings).unwrap();
        devices.bindings = Some(crate::scene::syntax::parse(&saved).unwrap());
        devices.hear("Wheel", Happening::Connected);
        assert_eq!(devices.missing().as_deref(), Some("Pedals"));
        // Pedals that have not reported are at rest, not at half travel.
        assert_eq!(devices.merge(Input::default()), Input::default());

        let moves = [
            ("Wheel", "X", 1.0 / 450.0),
            ("Pedals", "Z", 0.0),
            ("Pedals", "Y", 0.8),
            ("Wheel", "B", 1.0),
            ("Wheel", "B", 0.0),
        ];
        moves
            .into_iter()
            .for_each(|(device, control, value)| devices.hear(device, Happening::Moved(control.into(), value)));
        let controls = devices.merge(Input::default()).controls;
        assert!(
            (controls.steering - 1.0).abs() < 1e-9
                && (controls.throttle - 0.5).abs() < 1e-9
                && controls.brake == 1.0
                && controls.engage
        );
        assert!(!devices.merge(Input::default()).controls.engage);
    }
}
