//! The file dialog. It is drawn in the window, so it works on every desktop and with none.

use super::canvas::{Canvas, Panels, Place};
use super::dialogs::{Dialog, Dialogs};
use super::document::Document;
use super::playback::Playback;
use super::recorder::{FORMATS, Recorder};
use super::requests::{Browse, Chosen, Purpose, Setup};
use super::study::Study;
use bevy::prelude::{App, Commands, IntoScheduleConfigs, On, Res, ResMut, Resource};
use bevy_egui::egui::{Align2, Color32, Vec2, vec2};
use egui_file_dialog::{DialogState, FileDialog};
use headway_files::disk;
use headway_scene::Scene;
use headway_view::hud::theme;
use std::path::{Path, PathBuf};

/// Where the user last chose a file.
#[derive(Resource, Default)]
struct LastFolder(Option<PathBuf>);

pub fn plugin(app: &mut App) {
    app.init_resource::<LastFolder>().add_observer(browse);
    app.add_systems(Panels, show.in_set(Place::Dialogs));
}

/// What the names of a scene's files start with.
fn stem_of(scene: &Scene) -> String {
    let title = scene.title().unwrap_or("my scene".into());
    let words =
        title.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let stem = words.collect::<Vec<&str>>().join("_");
    if stem.is_empty() || disk::is_reserved(&stem) { format!("scene_{stem}") } else { stem }
}

/// The dialog's title, its button, and the name that it offers if it is for a new file.
fn wording(
    purpose: &Purpose,
    stem: &str,
    folder: &Path,
    study: &Study,
) -> (&'static str, &'static str, Option<String>) {
    let unused = |kind: &str| {
        let others = (2..).map(|count| format!("{stem}_{kind}_{count}"));
        std::iter::once(format!("{stem}_{kind}"))
            .chain(others)
            .find(|name| !folder.join(name).exists())
    };
    match purpose {
        Purpose::Open => ("Open a scene, a sweep, a protocol, a road or a data file", "Open", None),
        Purpose::OpenRun => ("Open a run's or a sweep's folder", "Open", None),
        Purpose::Logo => ("Choose a logo: PNG or JPEG", "Choose", None),
        Purpose::Road => ("Choose a road: OpenDRIVE", "Choose", None),
        Purpose::Model(..) => ("Choose a vehicle's model: .glb or .gltf", "Choose", None),
        Purpose::Save(_) => ("Save the scene", "Save", Some(format!("{stem}.ron"))),
        Purpose::SaveProtocol(_) => {
            let name = study.0.as_ref().map(|panel| &panel.draft.protocol.file.name);
            ("Save the protocol", "Save", name.map(|name| format!("{name}.ron")))
        }
        Purpose::Export => ("Name a new folder for the run", "Export", unused("run")),
        Purpose::Page => ("Name a folder for the page", "Write", unused("page")),
        Purpose::Findings => ("Name a new folder for the results", "Export", unused("results")),
        Purpose::Drive => ("Name a new folder for your drive", "Drive", unused("drive")),
        Purpose::Film => ("Record a film, a still or a figure", "Record", Some(stem.into())),
    }
}

fn browse(
    browse: On<Browse>,
    (document, study, setup): (Res<Document>, Res<Study>, Res<Setup>),
    (last, recorder, canvas): (Res<LastFolder>, Res<Recorder>, Option<Res<Canvas>>),
    mut dialogs: ResMut<Dialogs>,
) {
    let purpose = browse.0.clone();
    // The files that a protocol names are beside it.
    let protocol = study.0.as_ref().filter(|_| matches!(purpose, Purpose::SaveProtocol(_)));
    let beside = protocol.and_then(|panel| panel.draft.path.as_deref()).map(disk::folder_of);
    let own = document.path.as_deref().map(disk::folder_of);
    let folder = beside.or(last.0.as_deref()).or(own).unwrap_or(&setup.folder);
    let (title, verb, name) = wording(&purpose, &stem_of(&document.scene), folder, &study);
    let room = canvas
        .map_or(Vec2::INFINITY, |canvas| canvas.context.content_rect().size() - vec2(40.0, 80.0));
    let is_folder =
        matches!(purpose, Purpose::Export | Purpose::Page | Purpose::Drive | Purpose::Findings);
    let mut dialog = FileDialog::new()
        .title(title)
        .id(title)
        .initial_directory(std::path::absolute(folder).unwrap_or(folder.into()))
        .default_file_name(name.as_deref().unwrap_or_default())
        .allow_path_edit_to_save_file_without_extension(is_folder)
        .modal_overlay_color(theme::veil(Color32::BLACK, 0.4))
        .anchor(Align2::CENTER_CENTER, Vec2::ZERO)
        .show_search(false)
        .show_left_panel(room.x > 880.0)
        .max_size(room.min(vec2(4000.0, 4000.0)))
        .default_size(vec2(920.0, 380.0).min(room));
    let labels = dialog.labels_mut();
    labels.open_button = verb.into();
    labels.save_button = verb.into();
    labels.cancel_button = "Cancel".into();
    let filter = match purpose {
        Purpose::Logo => Some(("Images", vec!["png", "jpg", "jpeg", "PNG", "JPG", "JPEG"])),
        Purpose::Model(..) => Some(("Models", vec!["glb", "gltf", "GLB", "GLTF"])),
        Purpose::Road => Some(("Roads", vec!["xodr", "XODR"])),
        _ => None,
    };
    if let Some((kind, endings)) = filter {
        dialog = dialog.add_file_filter_extensions(kind, endings).default_file_filter(kind);
    }
    if matches!(purpose, Purpose::Film) {
        for (ending, name) in FORMATS {
            dialog = dialog.add_save_extension(name, ending);
        }
        dialog = dialog.default_save_extension(recorder.format_name());
        dialog.set_right_panel_width(215.0);
    }
    match (&purpose, name) {
        (Purpose::OpenRun, _) => dialog.pick_directory(),
        (_, None) => dialog.pick_file(),
        (_, Some(_)) => dialog.save_file(),
    }
    dialogs.open = Some(Dialog::Files(Box::new(dialog), purpose));
}

fn show(
    mut commands: Commands,
    (canvas, playback): (Res<Canvas>, Res<Playback>),
    (mut dialogs, mut recorder, mut last): (ResMut<Dialogs>, ResMut<Recorder>, ResMut<LastFolder>),
) {
    let Some(Dialog::Files(dialog, purpose)) = &mut dialogs.open else { return };
    if matches!(purpose, Purpose::Film) {
        dialog.update_with_right_panel_ui(&canvas.context, &mut |ui, _| {
            recorder.show(ui, &playback.player)
        });
    } else {
        dialog.update(&canvas.context);
    }
    let (picked, purpose) = (dialog.take_picked(), purpose.clone());
    if *dialog.state() != DialogState::Open {
        dialogs.open = None;
    }
    let Some(mut path) = picked else { return };
    last.0 = Some(disk::folder_of(&path).into());
    if matches!(purpose, Purpose::Save(_) | Purpose::SaveProtocol(_)) && path.extension().is_none()
    {
        path.set_extension("ron");
        if !dialogs.is_free(&path) {
            return;
        }
    }
    commands.trigger(Chosen(path, purpose));
}
