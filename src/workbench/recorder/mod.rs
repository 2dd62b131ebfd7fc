//! Records what the window shows, as a film, a still or a figure.

mod settings;

pub use settings::{FORMATS, Recorder};

use super::jobs::Launcher;
use super::keys::Command;
use super::playback::Playback;
use super::processes::{Stop, flag};
use super::requests::{Browse, Chosen, Purpose, Setup};
use super::showing::OnShow;
use super::view::View;
use crate::film::storyboard::Cue;
use bevy::prelude::*;
use headway_base::choice::Choice;
use headway_base::error::Result;
use headway_output::figures::Page;
use headway_scene::presentation::Shot;
use headway_scene::{Scene, syntax};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub fn plugin(app: &mut App) {
    let recorder = Recorder::remembered(&app.world().resource::<Setup>().settings);
    app.insert_resource(recorder).add_observer(obey).add_observer(record);
}

fn names<T: Choice>(values: &[T]) -> String {
    values.iter().map(|value| value.name()).collect::<Vec<&str>>().join(",")
}

fn obey(
    command: On<Command>,
    mut commands: Commands,
    mut recorder: ResMut<Recorder>,
    mut playback: ResMut<Playback>,
) {
    if *command == Command::Film {
        recorder.start(&playback.player);
        // A still is of the moment at which it was asked for.
        playback.player.playing = false;
        if let Some(preview) = &mut playback.preview {
            preview.playing = false;
        }
        commands.trigger(Browse(Purpose::Film));
    }
}

/// The folder of the stored run that is on show, if its log or its driver's displays are needed.
fn stored(playback: &Playback) -> Option<PathBuf> {
    let driven = playback.displays().and(playback.player.replay.as_ref());
    playback.player.log_folder().or(driven.map(|stored| stored.folder.as_path())).map(Into::into)
}

fn figure(
    out: &Path,
    page: Page,
    (playback, view): (&Playback, &View),
    scratch: &Path,
) -> Vec<Vec<OsString>> {
    let (logged, scene) = (stored(playback), &playback.player.scene);
    let name =
        scene.title().unwrap_or_default().replace(|letter: char| !letter.is_alphanumeric(), " ");
    // The figure's key has the folder's name.
    let run = logged.clone().unwrap_or(
        scratch.join(Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("run")),
    );
    let simulate = logged.is_none().then(|| vec!["run".into(), scratch.into(), flag("out", &run)]);
    let plots = &view.plots[view.plots.len().saturating_sub(page.most_panels())..];
    let mut draw = vec!["plot".into(), flag("out", out), "--force".into()];
    draw.extend((!plots.is_empty()).then(|| flag("plots", names(plots))));
    draw.push(flag("speed-unit", scene.file.style.unit()));
    draw.extend(scene.file.style.names.then(|| "--names".into()));
    draw.extend((page == Page::Slide).then(|| "--slide".into()));
    draw.extend(["--".into(), run.into()]);
    simulate.into_iter().chain([draw]).collect()
}

/// The flags that choose what is filmed. A view of the user's own goes as a storyboard's shot does.
fn subject(
    recorder: &Recorder,
    playback: &Playback,
    cue: &Cue,
    is_still: bool,
) -> Result<Option<OsString>> {
    let (from, until) = match (is_still, &playback.preview) {
        (true, Some(preview)) => return Ok(Some(flag("from", preview.time.to_string()))),
        (false, _) if recorder.uses_storyboard => return Ok(None),
        (true, None) => (cue.time, cue.time),
        (false, _) => (recorder.from, recorder.to),
    };
    let cue = Cue { aims: cue.aims[cue.aims.len() - 1..].into(), ..cue.clone() };
    let looks = cue.shot_after(None, &playback.player.scene.file.compare);
    Ok(Some(flag(
        "shot",
        syntax::to_text(&Shot { from: Some(from), until: Some(until), ..looks })?,
    )))
}

/// A copy that keeps its title in a scratch folder, and does not go by that folder's name.
fn titled(scene: &Scene) -> Scene {
    let (title, mut copy) = (scene.title(), scene.clone());
    if scene.file.name.is_empty() {
        let file = Arc::make_mut(&mut copy.file);
        file.style.title &= title.is_some();
        file.name = title.unwrap_or_default();
    }
    copy
}

fn record(
    chosen: On<Chosen>,
    mut launcher: Launcher,
    mut recorder: ResMut<Recorder>,
    (playback, view, on_show): (Res<Playback>, Res<View>, Res<OnShow>),
) {
    let Chosen(chosen, Purpose::Film) = &*chosen else { return };
    let ending = chosen.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_known = FORMATS.iter().any(|format| format.0 == ending);
    if is_known {
        recorder.settings.format = ending;
    }
    recorder.remember();
    let (settings, scene) = (&recorder.settings, &playback.player.scene);
    let out = if is_known { chosen.clone() } else { chosen.with_added_extension(&settings.format) };
    let (is_still, is_figure) =
        (settings.format == "png", ["svg", "pdf"].contains(&&*settings.format));
    let subtitles =
        Some(out.with_extension("srt")).filter(|_| settings.subtitles && !is_still && !is_figure);
    // The dialog has asked only about the file that was chosen. A film's subtitles are replaced
    // with it.
    let mut unasked =
        (!is_known).then_some(&out).into_iter().chain(subtitles.as_ref().filter(|_| !out.exists()));
    if !unasked.all(|path| launcher.dialogs.is_free(path)) {
        return;
    }
    if is_figure {
        let plan = |scratch: &Path| {
            Ok(figure(&out, Page::slide_if(settings.slide), (&playback, &view), scratch))
        };
        return launcher.start(scene, (&out, Stop::Kill), plan);
    }
    let fps = if settings.format == "gif" { settings.fps.min(50) } else { settings.fps };
    launcher.start(&titled(scene), (&out, Stop::CloseInput), |scratch| {
        let mut flags =
            vec!["record".into(), "--supervised".into(), "--force".into(), flag("out", &out)];
        flags.extend([flag("size", &settings.size), flag("fps", fps.to_string())]);
        flags.push(flag("quality", names(&[settings.quality])));
        flags.extend((!settings.captions).then(|| "--no-captions".into()));
        flags.extend(subtitles.map(|path| flag("subtitles", path)));
        flags.extend(subject(&recorder, &playback, &on_show.0, is_still)?);
        // A stored run is read from its own folder, and shown as the window's scene says.
        let logged = stored(&playback);
        flags.extend(logged.is_some().then(|| flag("looks", scratch)));
        flags.extend(["--".into(), logged.unwrap_or(scratch.into()).into()]);
        Ok(vec![flags])
    });
}
