//! The commands that record what the window shows.

use super::film_settings::{FORMATS, settings_file};
use super::processes::{Stop, flag};
use super::state::Workbench;
use crate::film::Format;
use headway_base::choice::Choice;
use headway_files::text;
use headway_scene::syntax;
use std::ffi::OsString;
use std::path::Path;

fn names<T: Choice>(values: &[T]) -> String {
    values.iter().map(|value| value.name()).collect::<Vec<&str>>().join(",")
}

impl Workbench {
    /// The flags that make `record` show what the window does, from `from` seconds on.
    fn present_view(&self, from: f64) -> Vec<OsString> {
        let (aim, cue) = (self.aim, self.present_cue(self.shows_plots));
        let mut flags = vec![
            "--no-storyboard".into(),
            flag("from", from.to_string()),
            flag("camera", names(&[aim.kind])),
            flag("follow", aim.follow.to_string()),
            flag("zoom", aim.zoom.to_string()),
            flag("orbit", format!("{},{}", aim.orbit.x.to_degrees(), aim.orbit.y.to_degrees())),
        ];
        for (name, list) in [("overlays", names(&cue.overlays)), ("plots", names(&cue.plots))] {
            flags.push(if list.is_empty() { format!("--{name}").into() } else { flag(name, list) });
        }
        flags
    }

    pub fn film(&mut self, chosen: &Path) {
        let ending = chosen.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_known = FORMATS.iter().any(|format| format.0 == ending);
        let settings = &mut self.recorder.settings;
        let out =
            if is_known { chosen.into() } else { chosen.with_added_extension(&settings.format) };
        if is_known {
            settings.format = ending;
        }
        // Settings that cannot be kept are no reason not to record.
        let _ = syntax::to_text(&*settings).and_then(|text| text::write(&settings_file(), text));
        let (settings, subtitles) = (&self.recorder.settings, out.with_extension("srt"));
        let is_still = matches!(Format::of(&out), Ok(Format::Still));
        let is_figure = ["svg", "pdf"].contains(&&*settings.format);
        let has_subtitles = settings.subtitles && !is_still && !is_figure;
        // The dialog has asked only about the file that was chosen. A film's subtitles are replaced
        // with it.
        let unasked = [(&out, !is_known), (&subtitles, has_subtitles && !out.exists())];
        if let Some((path, _)) =
            unasked.into_iter().find(|(path, is_unasked)| *is_unasked && path.exists())
        {
            self.dialog = Some(super::question::Dialog::Failure(format!(
                "{} exists already; choose another name.",
                path.display()
            )));
            return;
        }
        let driven =
            self.displays().and(self.player.replay.as_ref()).map(|stored| stored.folder.as_path());
        let logged = self.player.log_folder().or(driven).map(Path::to_path_buf);
        if is_figure {
            let plots = flag("plots", names(&self.plots));
            return self.start(&out, Stop::Kill, |scene| {
                let run = logged.clone().unwrap_or(scene.join("run"));
                let simulate =
                    logged.is_none().then(|| vec!["run".into(), scene.into(), flag("out", &run)]);
                let draw = vec![
                    "plot".into(),
                    flag("out", &out),
                    plots,
                    "--force".into(),
                    "--".into(),
                    run.into(),
                ];
                simulate.into_iter().chain([draw]).collect()
            });
        }
        let fps = if settings.format == "gif" { settings.fps.min(50) } else { settings.fps };
        let mut flags = vec![
            "record".into(),
            "--supervised".into(),
            "--force".into(),
            flag("out", &out),
            flag("size", &settings.size),
            flag("fps", fps.to_string()),
            flag("quality", names(&[settings.quality])),
        ];
        flags.extend((!settings.captions).then(|| "--no-captions".into()));
        flags.extend(has_subtitles.then(|| flag("subtitles", &subtitles)));
        match (is_still, self.preview.as_ref()) {
            (true, Some(preview)) => flags.push(flag("from", preview.time.to_string())),
            (true, None) => flags.extend(self.present_view(self.player.time)),
            (false, _) if self.recorder.uses_storyboard => {}
            (false, _) => flags.extend(
                self.present_view(self.recorder.from)
                    .into_iter()
                    .chain([flag("to", self.recorder.to.to_string())]),
            ),
        }
        self.start(&out, Stop::CloseInput, |scene| {
            // A stored run is read from its own folder, and shown as the window's scene says.
            let looks = logged.is_some().then(|| flag("looks", scene));
            let source = logged.as_deref().unwrap_or(scene);
            vec![flags.into_iter().chain(looks).chain(["--".into(), source.into()]).collect()]
        });
    }
}
