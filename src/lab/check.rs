//! What the researcher is shown: the check before a visit, and notes during it.

use super::bindings::Bindings;
use super::calibration::{pressed, show_levels};
use super::card::proceed;
use super::host::{Host, Phase, Work};
use bevy::prelude::{Query, Real, Res, ResMut, Resource, Single, Time, UVec2, Window, With};
use bevy::window::{Monitor, PrimaryWindow};
use bevy_egui::egui::{Grid, Key, Label, RichText, TextStyle, Ui, vec2};
use headway_study::trial::SLOW_FRAME;
use headway_study::visit::Act;
use headway_view::hud::theme::{self, DANGER, GOOD};
use headway_view::seat;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// The frame rate is taken over this many frames.
const RECENT: usize = 30;

#[derive(Resource, Default)]
pub struct Check {
    /// The latest frames' lengths, s.
    frames: VecDeque<f64>,
    /// The participant's window, in pixels, and whether it is less than the screen that it is on.
    size: UVec2,
    is_part: bool,
}

pub fn measure(
    mut check: ResMut<Check>,
    time: Res<Time<Real>>,
    window: Single<&Window, With<PrimaryWindow>>,
    monitors: Query<&Monitor>,
) {
    check.frames.push_front(time.delta_secs_f64());
    check.frames.truncate(RECENT);
    check.size = window.physical_size();
    check.is_part = !monitors.is_empty()
        && monitors.iter().all(|monitor| monitor.physical_width > window.physical_width() + 8);
}

/// One line of the check: its subject, whether it is in order, and what was found.
type Finding = (&'static str, bool, String);

impl Check {
    pub fn frame_rate(&self) -> Finding {
        let mean = self.frames.iter().sum::<f64>() / self.frames.len().max(1) as f64;
        let slow = self.frames.iter().filter(|length| **length > SLOW_FRAME).count();
        let advice = if slow > 0 { " Try a lower --quality." } else { "" };
        let text = format!(
            "{:.0} a second; {slow} of the last {} took over 50 ms.{advice}",
            1.0 / mean.max(1e-4),
            self.frames.len()
        );
        ("Frames", slow == 0, text)
    }

    fn screens(&self, host: &Host) -> Finding {
        let (screen, UVec2 { x, y }) = (host.room.screen, self.size);
        let (fits, text) = match (screen.sides, seat::has_three(screen, self.size.as_vec2())) {
            (Some(_), false) => (
                false,
                "The protocol wants three screens, and the window is one screen wide.".into(),
            ),
            _ if self.is_part && host.visit().is_some() => {
                (false, "It does not fill a screen, so the road may not be life-size.".into())
            }
            (sides, _) => {
                let count = sides.map_or("One screen", |_| "Three screens, each");
                (true, format!("{count} {} m wide, at {} m.", screen.width, screen.distance))
            }
        };
        ("Screens", fits, format!("{x}×{y}. {text}"))
    }

    fn findings(&self, host: &Host) -> Vec<Finding> {
        let (heard, devices) = (host.speaker.works(), &host.devices);
        let sound = if heard {
            "A device is playing. Test that it can be heard."
        } else {
            "No audio device is playing. Trials will be flagged."
        };
        let names = devices.connected.keys().map(String::as_str).collect::<Vec<&str>>().join(", ");
        let (bound, controls) = match (names.is_empty(), devices.missing(), &devices.bindings) {
            (_, Some(name), _) => (false, format!("{name} is calibrated but not plugged in.")),
            (true, ..) => (true, "The keyboard.".into()),
            (_, _, Some(_)) => (true, format!("The keyboard, {names}.")),
            (_, _, None) => (false, format!("The keyboard. Found but not calibrated: {names}.")),
        };
        let mut findings = vec![("Sound", heard, sound.into()), ("Controls", bound, controls)];
        findings.extend(devices.doubts().into_iter().map(|doubt| ("Controls", false, doubt.1)));
        findings.extend([self.screens(host), self.frame_rate()]);
        findings.extend(host.fonts.iter().map(|font| ("Font", true, font.name.clone())));
        findings
    }

    pub fn show(&self, ui: &mut Ui, host: &mut Host) {
        ui.spacing_mut().item_spacing = vec2(10.0, 8.0);
        ui.style_mut()
            .text_styles
            .extend([TextStyle::Body, TextStyle::Button].map(|style| (style, theme::plain(14.0))));
        if let Phase::Calibrating(wizard) = &mut host.phase {
            if let Some(outcome) = wizard.show(ui, &mut host.devices) {
                host.closing = matches!(host.work, Work::Calibrate) && outcome.is_ok();
                host.go(|_| outcome.map(|()| Phase::Welcome));
            }
            return;
        }
        if let Some(plan) = host.visit().map(|visit| &visit.plan) {
            ui.heading(format!("Study {}, participant {}", plan.protocol, plan.participant));
            let resumed = (host.step > 0).then(|| {
                format!(" The visit resumes at step {} of {}.", host.step + 1, plan.steps.len())
            });
            ui.label(format!("Line {} of the plan.{}", plan.order, resumed.unwrap_or_default()));
        } else {
            ui.heading("Take the wheel");
        }
        let findings = self.findings(host);
        Grid::new("check").num_columns(2).show(ui, |ui| {
            for (subject, is_sound, text) in &findings {
                ui.colored_label(
                    if *is_sound { GOOD } else { DANGER },
                    format!("{}  {subject}", if *is_sound { "✔" } else { "✘" }),
                );
                ui.add(Label::new(text).wrap());
                ui.end_row();
            }
        });
        show_levels(ui, &host.devices);
        ui.horizontal_wrapped(|ui| offer_remedies(ui, host));
        let problems: Vec<&str> = findings
            .iter()
            .filter(|finding| !finding.1)
            .map(|finding| finding.2.as_str())
            .collect();
        let label =
            if problems.is_empty() { "Begin  (Enter)" } else { "Begin all the same  (Enter)" };
        if matches!(host.phase, Phase::Welcome)
            && proceed(ui, label, host.devices.missing().is_none(), false)
        {
            host.go(|host| {
                host.record(Act::Begin, &problems.join(" ")).and_then(|()| host.enter_step())
            });
        }
    }
}

fn offer_remedies(ui: &mut Ui, host: &mut Host) {
    let mut offer = |label: &str, key: Key| ui.button(label).clicked() || pressed(ui, key);
    let devices = &mut host.devices;
    if offer("Test the sound  (T)", Key::T) {
        host.speaker.test_until = Some(Instant::now() + Duration::from_secs(2));
    }
    if devices.missing().is_some() && offer("Use the keyboard alone  (K)", Key::K) {
        devices.bindings = Some(Bindings::default());
    }
    let pad = devices
        .connected
        .iter()
        .find(|(_, device)| device.may_be_gamepad && devices.bindings.is_none());
    if let Some((name, _)) =
        pad.filter(|(name, _)| offer(&format!("{name} is a gamepad  (G)"), Key::G))
    {
        devices.bindings = Some(Bindings::for_gamepad(name));
    }
    if offer("Calibrate a wheel, pedals or gamepad  (C)", Key::C) {
        host.phase = Phase::Calibrating(Box::default());
    }
}

/// Why the visit is held up, and what has gone wrong in it.
pub fn notes(ui: &mut Ui, host: &Host) {
    let state = match &host.phase {
        Phase::Failed(error) => Some(format!(
            "{error}. What was finished is saved. Mend this, and start again to resume."
        )),
        Phase::Driving(driving) => driving.paused.as_ref().map(|reason| {
            let then = host.visit().map_or(
                "ends the drive here and keeps it",
                |_| "quits; the visit then resumes at the start of this drive",
            );
            format!("The drive is on hold because {reason}. Ctrl+Q {then}.")
        }),
        Phase::Ready => host.devices.missing().map(|name| format!("Plug in {name} to start.")),
        _ => None,
    };
    for note in state.iter().chain(host.warnings.iter().rev().take(4)) {
        ui.label(RichText::new(note).font(theme::plain(12.0)).color(DANGER));
    }
}
