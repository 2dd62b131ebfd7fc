//! What the participant reads between drives.

use super::cockpit;
use super::host::{Host, Phase, Work};
use super::mirror::Mirror;
use crate::hud::{self, audience, theme};
use crate::study::protocol::Step;
use crate::study::questionnaire::{Answer, Item, Questionnaire};
use crate::view::Stage;
use bevy::prelude::{Res, ResMut, Single, URect, Window};
use bevy_egui::EguiContexts;
use bevy_egui::egui::{
    Align, Align2, Area, Button, Context, Event, Frame, Key, Layout, Modifiers, RichText, ScrollArea, TextEdit,
    TextStyle, Ui, vec2,
};
use std::time::Instant;

const CARD_WIDTH: f32 = 700.0;
const DIGITS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

pub fn show(
    mut contexts: EguiContexts,
    window: Single<&Window>,
    mirror: Res<Mirror>,
    mut host: ResMut<Host>,
    mut stage: ResMut<Stage>,
) {
    let mirror = contexts.image_id(&mirror.0);
    let Ok(context) = contexts.ctx_mut() else { return };
    if !theme::ready(context) {
        return;
    }
    context.set_zoom_factor(audience::scale(vec2(window.width(), window.height())));
    stage.area = URect::new(0, 0, window.physical_width(), window.physical_height());
    // A key that is held down must not turn page after page.
    context.input_mut(|input| {
        input.events.retain(|event| !matches!(event, Event::Key { key: Key::Enter, repeat: true, .. }))
    });
    let (ui, host) = (hud::root(context), &mut *host);
    if stage.panes.is_empty() {
        ui.painter().rect_filled(ui.max_rect(), 0.0, theme::RULE);
    }
    if let Phase::Driving(driving) = &mut host.phase {
        cockpit::draw(ui.painter(), ui.max_rect(), &driving.trial, mirror);
        if driving.paused.is_none() {
            let escape = context.input(|input| input.key_pressed(Key::Escape)).then_some("Esc was pressed");
            let unfocused = context
                .input(|input| input.events.contains(&Event::WindowFocused(false)))
                .then_some("the window lost the keyboard");
            driving.pause_asked = driving.pause_asked.take().or(escape.or(unfocused).map(String::from));
            return;
        }
    }
    host.closing |= context.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Q));
    card(context, |ui| fill(ui, host));
}

fn card(context: &Context, content: impl FnOnce(&mut Ui)) {
    Area::new("card".into()).anchor(Align2::CENTER_CENTER, [0.0, 0.0]).fade_in(false).show(context, |ui| {
        Frame::new().fill(theme::PAPER).corner_radius(10).inner_margin(28).show(ui, |ui| {
            let style = ui.style_mut();
            for (kind, font) in [
                (TextStyle::Heading, theme::bold(21.0)),
                (TextStyle::Body, theme::plain(17.0)),
                (TextStyle::Button, theme::plain(16.0)),
            ] {
                style.text_styles.insert(kind, font);
            }
            style.spacing.item_spacing.y = 14.0;
            ui.set_width(CARD_WIDTH);
            content(ui);
        });
    });
}

/// The button that goes on, which Enter and the hand-back button press too.
fn proceed(ui: &mut Ui, label: &str, allowed: bool, confirmed: bool) -> bool {
    let button = Button::new(RichText::new(format!("{label}  (Enter)")).color(theme::PAPER))
        .fill(theme::ACCENT)
        .min_size(vec2(0.0, 32.0));
    let clicked = ui.add_enabled(allowed, button).clicked();
    allowed && (clicked || confirmed || ui.input(|input| input.key_pressed(Key::Enter)))
}

fn long_text(ui: &mut Ui, text: &str) {
    ScrollArea::vertical().max_height(330.0).min_scrolled_height(330.0).show(ui, |ui| ui.label(text));
}

fn fill(ui: &mut Ui, host: &mut Host) {
    let (confirmed, missing, step) = (host.devices.confirmed, host.devices.missing(), host.present_step().cloned());
    match &mut host.phase {
        Phase::Welcome => welcome(ui, host),
        Phase::Calibrating(wizard) => {
            if let Some(outcome) = wizard.show(ui, &mut host.devices) {
                host.closing = matches!(host.work, Work::Calibrate) && outcome.is_ok();
                host.go(|_| outcome.map(|()| Phase::Welcome));
            }
        }
        Phase::Page(text) => {
            long_text(ui, text);
            proceed(ui, "Next", true, confirmed).then(|| host.go(Host::next_step));
        }
        Phase::Ready(_, instructions) => {
            ui.heading(match &step {
                Some(Step::Trial(plan)) if plan.number == 0 => "A practice drive".into(),
                Some(Step::Trial(plan)) => format!("Drive {}", plan.number),
                _ => "Your drive".into(),
            });
            if !instructions.is_empty() {
                long_text(ui, instructions);
            }
            ui.weak("On the keyboard: ↑ throttle, ↓ brake, ← → steer, Enter hands back to automation, Space is the response button, Esc pauses.");
            missing
                .iter()
                .for_each(|device| _ = ui.colored_label(theme::DANGER, format!("Plug in {device} to start.")));
            proceed(ui, "Start", missing.is_none(), confirmed).then(|| host.go(Host::begin_trial));
        }
        Phase::Driving(driving) => {
            ui.heading("Paused");
            ui.label(format!("The drive is on hold because {}.", driving.paused.as_deref().unwrap_or("")));
            missing
                .iter()
                .for_each(|device| _ = ui.colored_label(theme::DANGER, format!("Plug in {device} to go on.")));
            ui.weak(if step.is_some() {
                "Ctrl+Q quits; the visit then resumes at the start of this drive."
            } else {
                "Ctrl+Q ends the drive here and keeps it."
            });
            driving.resume_asked |= proceed(ui, "Go on", missing.is_none(), confirmed);
        }
        Phase::Question(choice, text) => {
            let (Some(Step::Questions { occasion, questionnaire }), Work::Visit(visit)) = (&step, &host.work) else {
                return;
            };
            let answer = visit
                .1
                .unanswered(occasion, questionnaire)
                .and_then(|item| question(ui, questionnaire, item, choice, text));
            if let (true, Some(answer)) = (proceed(ui, "Next", answer.is_some(), confirmed), answer) {
                host.go(|host| host.answer(&answer));
            }
        }
        Phase::Break(until) => {
            let left = until.saturating_duration_since(Instant::now()).as_secs_f64().ceil();
            ui.heading("Time for a break");
            ui.label(if left > 0.0 {
                format!("Rest for at least {left} more seconds.")
            } else {
                "Go on when you are ready.".into()
            });
            proceed(ui, "Go on", left == 0.0, confirmed).then(|| host.go(Host::next_step));
        }
        Phase::Done => {
            ui.heading("That is all. Thank you.");
            ui.weak("Everything is saved.");
            host.warnings
                .iter()
                .take(6)
                .for_each(|warning| _ = ui.label(RichText::new(warning).small().color(theme::DANGER)));
            host.closing |= proceed(ui, "Close", true, false);
        }
        Phase::Failed(error) => {
            ui.heading("Please call the researcher");
            ui.colored_label(theme::DANGER, error.to_string());
            ui.weak("What was finished is saved. Mend this, and run the same command again to resume.");
            host.closing |= proceed(ui, "Close", true, false);
        }
    }
}

fn welcome(ui: &mut Ui, host: &mut Host) {
    if let Work::Visit(visit) = &host.work {
        let plan = &visit.1.plan;
        ui.heading(format!("Study {}, participant {}", plan.protocol, plan.participant));
        let resumed = if host.step > 0 {
            format!(" The visit resumes at step {} of {}.", host.step + 1, plan.steps.len())
        } else {
            String::new()
        };
        ui.label(format!("Line {} of the plan.{resumed}", plan.order));
    } else {
        ui.heading("Take the wheel");
    }
    let (missing, devices) = (host.devices.missing(), &mut host.devices);
    let names = devices.connected.iter().map(String::as_str).collect::<Vec<&str>>().join(", ");
    ui.label(match (names.is_empty(), devices.bindings.is_some()) {
        (true, _) => "Controls: the keyboard.".into(),
        (false, true) => format!("Controls: the keyboard, {names}."),
        (false, false) => format!("Controls: the keyboard. Found but not calibrated: {names}."),
    });
    missing
        .iter()
        .for_each(|device| _ = ui.colored_label(theme::DANGER, format!("{device} is calibrated but not plugged in.")));
    let mut offer = |label: &str, key: Key| ui.button(label).clicked() || ui.input(|input| input.key_pressed(key));
    if missing.is_some() && offer("Use the keyboard alone  (K)", Key::K) {
        devices.bindings = Some(Default::default());
    }
    if offer("Calibrate a wheel, pedals or gamepad  (C)", Key::C) {
        host.phase = Phase::Calibrating(Box::default());
    } else if proceed(ui, "Begin", missing.is_none(), false) {
        host.go(Host::enter_step);
    }
}

/// The choice after a frame's keys. They count one by one, up to an Enter, so a slow frame cannot change an answer.
fn choose(before: Option<usize>, answer: &Answer, events: &[Event]) -> Option<usize> {
    let options = answer.options();
    let last = options.len().checked_sub(1)?;
    let keys = events.iter().filter_map(|event| match event {
        Event::Key { key, pressed: true, .. } => Some(*key),
        _ => None,
    });
    let first = if answer.is_scale() { last / 2 } else { 0 };
    keys.take_while(|key| *key != Key::Enter).fold(before, |choice, key| {
        match (key, DIGITS.iter().position(|digit| *digit == key)) {
            (Key::ArrowRight | Key::ArrowDown, _) => Some(choice.map_or(first, |index| last.min(index + 1))),
            (Key::ArrowLeft | Key::ArrowUp, _) => Some(choice.map_or(first, |index| index.saturating_sub(1))),
            (_, Some(digit)) if answer.is_scale() => {
                options.iter().position(|point| *point == (digit + 1).to_string()).filter(|_| last <= 10).or(choice)
            }
            (_, Some(digit)) if digit <= last => Some(digit),
            _ => choice,
        }
    })
}

/// Shows a question, and returns the answer as it stands. Nothing is picked until the participant picks it.
fn question(
    ui: &mut Ui,
    questionnaire: &Questionnaire,
    item: &Item,
    choice: &mut Option<usize>,
    text: &mut String,
) -> Option<String> {
    let (options, place) =
        (item.answer.options(), questionnaire.items.iter().position(|other| other == item).unwrap_or(0));
    ui.weak(format!("{}   {} of {}", questionnaire.title, place + 1, questionnaire.items.len()).trim());
    ui.heading(&item.text);
    *choice = ui.input(|input| choose(*choice, &item.answer, &input.events));
    let mut option = |ui: &mut Ui, index: usize, label: RichText, width: f32| {
        let picked = *choice == Some(index);
        let button =
            if picked { Button::new(label.color(theme::PAPER)).fill(theme::ACCENT) } else { Button::new(label) };
        if ui.add(button.min_size(vec2(width, 30.0)).sense(bevy_egui::egui::Sense::CLICK)).clicked() {
            *choice = Some(index);
        }
    };
    match &item.answer {
        Answer::Scale { low, high, .. } => {
            ui.horizontal(|ui| {
                (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 1.0);
                let width = (CARD_WIDTH + 3.0) / options.len() as f32 - 3.0;
                options
                    .iter()
                    .enumerate()
                    .for_each(|(index, point)| option(ui, index, RichText::new(point).size(12.0), width));
            });
            ui.horizontal(|ui| {
                ui.label(low);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(high));
            });
        }
        Answer::Choice(_) => {
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing.y = 4.0;
                options.iter().enumerate().for_each(|(index, label)| {
                    option(ui, index, RichText::new(format!("{}   {label}", index + 1)), 320.0)
                });
            });
        }
        Answer::Text => {
            ui.add(TextEdit::singleline(text).char_limit(4000).desired_width(f32::INFINITY)).request_focus()
        }
    }
    if !questionnaire.credit.is_empty() {
        ui.label(RichText::new(&questionnaire.credit).small().color(theme::FAINT));
    }
    if options.is_empty() { Some(text.clone()) } else { choice.map(|index| options[index].clone()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_give_the_same_answer_in_one_frame_as_in_many() {
        let press =
            |key| Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers: Modifiers::NONE };
        let answer = Answer::Choice(["a", "b", "c"].map(String::from).into());
        for (keys, expected) in [
            (vec![Key::ArrowDown, Key::ArrowDown], 1),
            (vec![Key::Num1, Key::Num3], 2),
            (vec![Key::Num3, Key::ArrowDown, Key::ArrowUp, Key::Num9], 1),
        ] {
            let events: Vec<_> = keys.into_iter().map(press).collect();
            assert_eq!(choose(None, &answer, &events), Some(expected));
            assert_eq!(events.chunks(1).fold(None, |choice, frame| choose(choice, &answer, frame)), Some(expected));
        }
        assert_eq!(choose(None, &answer, &[Key::Num2, Key::Enter, Key::Num3].map(press)), Some(1));
    }
}
