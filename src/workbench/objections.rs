//! Hears the keys, and passes on each command to which nothing objects.

use super::buttons::{Asked, Objections};
use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::director::Directing;
use super::document::Document;
use super::keys::{Command, KEYS};
use super::notices::Notices;
use super::playback::Playback;
use super::study::Study;
use bevy::prelude::*;
use bevy_egui::egui::{Key, Memory};

pub fn plugin(app: &mut App) {
    app.init_resource::<Objections>().add_observer(pass_on);
    app.add_systems(Panels, (heed_keys, list).chain().in_set(Place::Keys));
}

/// `after_typing` is a command whose key was pressed in a text field.
fn heed_keys(
    mut commands: Commands,
    canvas: Res<Canvas>,
    notices: Res<Notices>,
    mut after_typing: Local<Option<Command>>,
) {
    if notices.dialog.is_some() {
        return;
    }
    if let Some(command) = after_typing.take() {
        commands.trigger(Asked(command));
    }
    let (context, is_typing) = (&canvas.context, canvas.context.text_edit_focused());
    for (command, shortcut, _) in KEYS.iter().filter(|key| !is_typing || key.0.ends_typing()) {
        // A slow frame can hold several presses of one key.
        let presses = context.input_mut(|input| {
            input.count_and_consume_key(shortcut.modifiers, shortcut.logical_key)
        });
        if is_typing && presses > 0 {
            // A field hands its value over as it loses the focus, which takes this frame.
            context.memory_mut(Memory::stop_text_input);
            context.request_repaint();
            *after_typing = Some(*command);
            continue;
        }
        for _ in 0..presses {
            commands.trigger(Asked(*command));
        }
    }
    if context.input(|input| input.key_pressed(Key::Escape)) {
        commands.trigger(Asked(Command::Back));
    }
}

fn objection(
    command: Command,
    document: &Document,
    playback: &Playback,
    (sidebar, study): (&Sidebar, &Study),
) -> Option<&'static str> {
    use Command::{AddCard, AddShot, Brake, CutIn, CutRadio, Export, Film, Redo, Undo};
    let scene = &playback.player.scene;
    let can_undo = |forwards: bool| match study.edited(sidebar) {
        Some(draft) => draft.can_undo(forwards),
        None => document.can_undo(forwards),
    };
    let changes = matches!(command, Brake | CutRadio | CutIn | AddShot | AddCard);
    let edits = matches!(
        command,
        Command::Editor | Command::Certificate | Command::Storyboard | Command::Preview
    );
    Some(match command {
        Undo | Redo if !can_undo(command == Redo) => "There is nothing to take back.",
        Export if playback.player.log_folder().is_some() => {
            "This is played from a run's folder; copy that folder instead."
        }
        Command::Drive if scene.seat.is_none() => {
            "Give a vehicle the Human controller under Edit, with Road or Realistic physics."
        }
        _ if (changes || edits) && playback.guest.is_some() => {
            "Go back to your scene first, or open this run as a new one."
        }
        CutIn if !scene.on_road() || scene.road.runs.len() < 2 => {
            "A cut-in needs Road or Realistic physics and two lanes; set them under Edit."
        }
        Command::Preview if scene.file.storyboard.is_empty() => {
            "Add a shot to the storyboard first."
        }
        AddShot | AddCard if !sidebar.is(Side::Storyboard) => "Open the storyboard first, with S.",
        AddShot if !scene.file.storyboard_fits() => {
            "The other shots are for other controllers. Compare those again, or press \"They fit these too\"."
        }
        _ if (changes || matches!(command, Film | Export)) && document.error.is_some() => {
            "Mend the scene under Edit first."
        }
        _ => return None,
    })
}

fn list(
    mut objections: ResMut<Objections>,
    document: Res<Document>,
    playback: Res<Playback>,
    sidebar: Res<Sidebar>,
    study: Res<Study>,
) {
    let of = |command: Command| {
        Some((command, objection(command, &document, &playback, (&sidebar, &study))?))
    };
    objections.0 = KEYS.iter().filter_map(|key| of(key.0)).collect();
}

fn pass_on(
    asked: On<Asked>,
    mut commands: Commands,
    mut directing: Directing,
    sidebar: Res<Sidebar>,
    study: Res<Study>,
    mut notices: ResMut<Notices>,
) {
    if let Some(objection) =
        objection(asked.0, &directing.document, &directing.playback, (&sidebar, &study))
    {
        notices.tell(objection);
    } else if !directing.steers_preview(asked.0) {
        commands.trigger(asked.0);
    }
}
