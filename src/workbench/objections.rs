//! Why a command cannot be given in the window as it is now.

use super::canvas::{Panels, Place, Side, Sidebar};
use super::dialogs::Dialogs;
use super::document::Document;
use super::keys::Command;
use super::playback::Playback;
use super::study::Study;
use bevy::prelude::*;
use headway_panels::objections::Objections;

pub fn plugin(app: &mut App) {
    app.world_mut().resource_mut::<Objections>().rule = objection;
    let take_keys = |mut objections: ResMut<Objections>, dialogs: Res<Dialogs>| {
        objections.has_taken_keys = dialogs.open.is_some();
    };
    app.add_systems(Panels, take_keys.before(Place::Keys));
}

fn objection(world: &World, command: Command) -> Option<&'static str> {
    let (document, playback) = (world.resource::<Document>(), world.resource::<Playback>());
    let (sidebar, study) = (world.resource::<Sidebar>(), world.resource::<Study>());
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
        CutIn if !playback.has_room_to_cut_in() => {
            "A cut-in needs Road or Realistic physics and two lanes; set them under Edit."
        }
        Command::Preview if scene.file.storyboard.is_empty() => {
            "Add a shot to the storyboard first."
        }
        AddShot | AddCard if !sidebar.is(Side::Storyboard) => "Open the storyboard first, with S.",
        AddShot if !scene.file.storyboard_fits() => {
            "The other shots are for other controllers. Compare those again, or press \"They fit these too\"."
        }
        _ if (changes || matches!(command, Film | Export | Command::Publish))
            && document.error.is_some() =>
        {
            "Mend the scene under Edit first."
        }
        _ => return None,
    })
}
