//! The panel of many runs: a sweep, the response to a swing, or the regulation's cases. Each is an
//! [`Inquiry`], whose dots fill a chart. A click on one plays that run in the document's place.

mod assess;
mod chart;
mod inquiry;
mod response;
mod sweep;

use super::canvas::{Canvas, Panels, Place, Side, Sidebar, shows};
use super::dialogs::Dialogs;
use super::document::Document;
use super::jobs::Launcher;
use super::keys::Command;
use super::playback::Playback;
use super::processes::Stop;
use super::requests::{Browse, Chosen, Leave, Leaving, Opened, Purpose};
use super::view::View;
use bevy::prelude::*;
use bevy_egui::egui::{self, Panel, ProgressBar, RichText, ScrollArea, Ui};
use chart::Chart;
use headway_base::error::Result;
use headway_output::assess::grids::Suite;
use headway_output::sweep::curves;
use headway_output::sweep::spec::Sweep;
use headway_scene::Scene;
use headway_scene::file::SceneFile;
use headway_view::hud::theme::{self, DANGER, WARNING};
use inquiry::{Inquiry, Work};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A sweep's file, or its folder of results.
#[derive(Event)]
pub struct OpenSweep(pub PathBuf);

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Sweep,
    Response,
    Assess,
}

const KINDS: [(Kind, &str, &str); 3] = [
    (Kind::Sweep, "Sweep", "Runs the scene with one of its numbers at each step of a range."),
    (
        Kind::Response,
        "Response",
        "Swings the leader's speed. A follower above 1 makes that swing larger.",
    ),
    (Kind::Assess, "Assess", "Puts the first vehicle through the cases of UN Regulation 157."),
];

#[derive(Resource)]
pub struct Explorer {
    kind: Kind,
    sweep: sweep::Form,
    response: response::Form,
    suite: Suite,
    /// The name of a sweep that has been opened, which then takes the form's place.
    opened: Option<(String, Arc<dyn Inquiry>)>,
    /// The latest of each kind.
    findings: [Option<Findings>; 3],
}

struct Findings {
    work: Work,
    /// The document as it was when that began, if it is about that.
    asked_of: Option<SceneFile>,
    chart: Chart,
}

impl Findings {
    fn start(inquiry: Arc<dyn Inquiry>) -> Self {
        Self { work: Work::start(inquiry), asked_of: None, chart: default() }
    }
}

impl Default for Explorer {
    fn default() -> Self {
        Self {
            kind: default(),
            sweep: default(),
            response: default(),
            suite: Suite::Braking,
            opened: None,
            findings: default(),
        }
    }
}

enum Wish {
    Run,
    Watch(usize),
    Export,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Explorer>().add_observer(open).add_observer(export);
    app.add_systems(Update, |mut explorer: ResMut<Explorer>| {
        explorer.findings.iter_mut().flatten().for_each(|own| own.work.listen())
    });
    app.add_systems(Panels, show.run_if(shows(Side::Explore)).in_set(Place::Side));
    app.add_systems(Panels, guest_bar.in_set(Place::Tools));
    app.add_observer(|_: On<Opened>, mut explorer: ResMut<Explorer>| *explorer = default());
    app.add_observer(|command: On<Command>, mut sidebar: ResMut<Sidebar>| {
        if *command == Command::Explore {
            sidebar.toggle(Side::Explore);
        }
    });
}

pub fn read(path: &Path) -> Result<Arc<dyn Inquiry>> {
    Ok(match path.is_dir() {
        true => Arc::new(sweep::Stored(curves::figure(path, None, &[])?)),
        false => Arc::new(
            sweep::Runs::of(vec![Sweep::load(path)?], None).map_err(|error| error.in_file(path))?,
        ),
    })
}

fn open(
    path: On<OpenSweep>,
    (mut explorer, mut sidebar, mut dialogs): (ResMut<Explorer>, ResMut<Sidebar>, ResMut<Dialogs>),
    (mut playback, mut view): (ResMut<Playback>, ResMut<View>),
) {
    let Some(inquiry) = dialogs.attempt(read(&path.0)) else { return };
    let name = path.0.file_name().unwrap_or_default().to_string_lossy().into_owned();
    *explorer = Explorer { opened: Some((name, inquiry.clone())), ..default() };
    sidebar.0 = Some(Side::Explore);
    if path.0.is_dir() {
        *explorer.shown() = Some(Findings::start(inquiry));
    } else {
        dialogs.attempt(watch(&*inquiry, 0, &mut playback, &mut view));
    }
}

fn export(chosen: On<Chosen>, mut explorer: ResMut<Explorer>, mut launcher: Launcher) {
    let (Chosen(out, Purpose::Findings), Some(findings)) = (&*chosen, explorer.shown()) else {
        return;
    };
    let inquiry = &findings.work.inquiry;
    if let Some(scene) = inquiry.subject() {
        launcher.start(scene, (out, Stop::Kill), |scratch| inquiry.commands(scratch, out));
    }
}

fn watch(
    inquiry: &dyn Inquiry,
    run: usize,
    playback: &mut Playback,
    view: &mut View,
) -> Result<()> {
    let (mut scene, is_first) = (inquiry.scene(run)?, playback.guest.is_none());
    // What a caption says need not hold of a run that has been changed.
    if inquiry.subject().is_none_or(|subject| subject.file.caption == scene.file.caption) {
        scene = scene.changed(|file| file.caption.clear())?;
    }
    playback.receive(headway_output::playback::Player::new(&scene, None)?, inquiry.name(run));
    if is_first {
        view.take_opening(playback);
    }
    Ok(())
}

/// With one controller, the first that is on show.
fn sole(scene: &Scene) -> Result<Scene> {
    scene.require_controllers()?;
    scene.changed(|file| {
        if let Some(first) = file.compare.first().copied() {
            file.show_controllers(vec![first]);
        }
    })
}

impl Explorer {
    pub fn is_busy(&self) -> bool {
        self.findings.iter().flatten().any(|own| own.work.outcome.is_none())
    }

    fn shown(&mut self) -> &mut Option<Findings> {
        &mut self.findings[self.kind as usize]
    }

    fn start(&mut self, scene: &Scene) -> Result<()> {
        let inquiry: Arc<dyn Inquiry> = match (self.kind, &self.opened) {
            (Kind::Sweep, Some((_, opened))) => opened.clone(),
            (Kind::Sweep, None) => Arc::new(self.sweep.inquiry(scene)?),
            (Kind::Response, _) => Arc::new(self.response.inquiry(sole(scene)?)?),
            (Kind::Assess, _) => Arc::new(assess::Cases::of(sole(scene)?, self.suite)?),
        };
        let asked_of = inquiry.subject().map(|_| scene.file.substance());
        *self.shown() = Some(Findings { asked_of, ..Findings::start(inquiry) });
        Ok(())
    }

    fn form(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.horizontal(|ui| {
            for (kind, name, _) in KINDS {
                ui.selectable_value(&mut self.kind, kind, name);
            }
        });
        if let (Kind::Sweep, Some((name, opened))) = (self.kind, &self.opened) {
            ui.label(format!("{name}: {}", opened.axes().x_label));
            if ui.button("Close this sweep").clicked() {
                *self = default();
            }
            return;
        }
        ui.label(RichText::new(KINDS[self.kind as usize].2).small().weak());
        match self.kind {
            Kind::Sweep => self.sweep.show(ui, scene),
            Kind::Response => self.response.show(ui),
            Kind::Assess => assess::show(ui, &mut self.suite),
        }
    }

    fn fill(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Wish> {
        self.form(ui, scene);
        let (mut wish, findings) = (None, self.shown());
        ui.horizontal(|ui| match findings.as_mut().map(|own| &mut own.work) {
            Some(work) if work.outcome.is_none() => {
                if ui.button("Cancel").clicked() {
                    work.cancel();
                }
                let (done, size) = (work.done, work.inquiry.size());
                ui.add(
                    ProgressBar::new(done as f32 / size as f32)
                        .text(format!("{done} of {size} runs")),
                );
            }
            work => {
                if ui.button("Run").clicked() {
                    wish = Some(Wish::Run);
                }
                let can_export = work.is_some_and(|work| work.inquiry.subject().is_some());
                if can_export
                    && ui
                        .button("Export…")
                        .on_hover_text("Does the same by its command, into a folder")
                        .clicked()
                {
                    wish = Some(Wish::Export);
                }
            }
        });
        let Some(Findings { work, asked_of, chart }) = findings else { return wish };
        ui.separator();
        let clicked = chart.show(ui, work).map(Wish::Watch);
        let say = |ui: &mut Ui, words: String, colour| {
            ui.label(RichText::new(theme::prose(&words)).small().color(colour))
        };
        if asked_of.as_ref().is_some_and(|then| *then != scene.file.substance()) {
            say(ui, "The scene has been changed since these runs.".into(), WARNING);
        }
        if let Some((count, first)) = &work.failed {
            say(ui, format!("Runs with no result: {count}. The first: {first}"), DANGER);
        }
        match &work.outcome {
            Some(Ok(words)) => _ = say(ui, words.clone(), theme::INK),
            Some(Err(error)) => _ = say(ui, error.to_string(), DANGER),
            None => {}
        }
        wish.or(clicked)
    }
}

fn show(
    mut commands: Commands,
    (mut canvas, mut explorer, mut dialogs): (ResMut<Canvas>, ResMut<Explorer>, ResMut<Dialogs>),
    (document, mut playback, mut view): (Res<Document>, ResMut<Playback>, ResMut<View>),
) {
    let mut wish = None;
    for own in explorer.findings.iter_mut().flatten() {
        own.chart.watched.take_if(|_| playback.guest.is_none());
    }
    canvas.side(0.32, |ui| {
        wish = ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| explorer.fill(ui, &document.scene))
            .inner
    });
    match (wish, explorer.shown()) {
        (Some(Wish::Run), _) => _ = dialogs.attempt(explorer.start(&document.scene)),
        (Some(Wish::Export), _) => commands.trigger(Browse(Purpose::Findings)),
        (Some(Wish::Watch(run)), Some(Findings { work, chart, .. })) => {
            chart.watched =
                dialogs.attempt(watch(&*work.inquiry, run, &mut playback, &mut view)).map(|()| run);
        }
        _ => {}
    }
}

/// Says which run is playing in the document's place.
fn guest_bar(
    mut commands: Commands,
    mut canvas: ResMut<Canvas>,
    (document, mut playback, mut view): (Res<Document>, ResMut<Playback>, ResMut<View>),
) {
    let Some(name) = playback.guest.clone() else { return };
    let row = |ui: &mut Ui| {
        if ui.button("Back to my scene").clicked() {
            playback.dismiss_guest(&document);
            view.take_opening(&playback);
        }
        if ui.button("Open as a new scene").on_hover_text("To change, save or film it").clicked() {
            commands.trigger(Leave(Leaving::Scene(Box::new(playback.player.scene.clone()))));
        }
        ui.add(egui::Label::new(format!("Watching: {name}")).truncate());
    };
    let panel = Panel::top("guest").frame(canvas.frame()).resizable(false);
    canvas.show("guest", panel, |ui| _ = ui.horizontal(row));
}
