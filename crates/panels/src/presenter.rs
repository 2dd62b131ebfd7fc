//! Shows a cue, in the same way for a film and for its preview in the window.

use super::storyboard::Cue;
use bevy_egui::egui::{Painter, Rect, Ui};
use headway_base::error::{Error, Result};
use headway_output::playback::{Player, SeekableRun};
use headway_scene::Scene;
use headway_scene::actor::Who;
use headway_simulation::Role;
use headway_study::cabin::displays::{Displays, Moment, is_crash_of};
use headway_study::cabin::fonts::{self, Font};
use headway_view::Stage;
use headway_view::hud::audience::{self, Dressing};
use headway_view::hud::cards::Logo;
use headway_view::hud::cockpit;
use headway_view::stage::Pane;

/// The scene's own words that a picture can show.
pub fn texts_of(scene: &Scene) -> Vec<&str> {
    let shots =
        scene.file.storyboard.iter().flat_map(|shot| [&shot.title, &shot.caption]).flatten();
    let file = scene.source.as_deref().and_then(|source| source.file_name()?.to_str());
    let texts =
        [&scene.file.name, &scene.file.caption].into_iter().chain(shots).map(String::as_str);
    texts.chain(file).chain(scene.names.all().map(|name| name.as_str())).collect()
}

/// The installed fonts that those need besides Headway's own.
pub fn fonts_for(scene: &Scene) -> Result<Vec<Font>> {
    let cause = |error: Error| {
        Error::input(error.message.rsplit_once("; ").map_or(&*error.message, |(cause, _)| cause))
    };
    fonts::needed_for(&texts_of(scene), None, &scene.folder).map_err(cause)
}

/// Keeps the cameras that follow `who` from going to anyone else. While it is off the road they wait
/// where it comes on or went off. Traffic differs from run to run, so all look where the first has it.
fn stand_in_for(who: Who, panes: &mut [Pane], runs: &[&SeekableRun], time: f64) {
    for (pane, run) in panes.iter_mut().zip(runs).filter(|(pane, _)| pane.actor(who).is_none()) {
        let waiting = run.logbook().sightings.stand_in(who, time, &pane.cars[0]);
        pane.stand_ins.extend(waiting.map(|car| (who, car)));
    }
    let Some((first, others)) = panes.split_first_mut() else { return };
    if first.subject(who).role == Role::Traffic {
        let mut car = first.subject(who).clone();
        car.number = usize::MAX;
        for pane in others {
            pane.stand_ins.insert(0, (who, car.clone()));
        }
    }
}

impl Cue {
    pub fn runs<'a>(&self, player: &'a Player) -> Vec<&'a SeekableRun> {
        let shown = |run: &&SeekableRun| self.show.contains(&run.scene().file.controller);
        let is_any_shown = player.runs.iter().any(|run| shown(&run));
        player.runs.iter().filter(|run| !is_any_shown || shown(run)).collect()
    }

    /// Puts it on the stage, at the player's time.
    pub fn fill(&self, stage: &mut Stage, player: &Player) {
        let runs = self.runs(player);
        stage.panes = runs.iter().map(|run| Pane::of(run, player.time)).collect();
        for (aim, _) in &self.aims {
            stand_in_for(aim.follow, &mut stage.panes, &runs, player.time);
        }
        stage.time = player.time;
        stage.weather = player.scene.file.weather;
        stage.speeds = player.speeds();
        stage.aims.clone_from(&self.aims);
        stage.overlays.clone_from(&self.overlays);
    }

    /// The part of `frame` that is left for the road.
    pub fn picture(&self, frame: Rect) -> Rect {
        audience::picture(frame, &self.plots, self.has_band)
    }

    /// Draws what lies beneath all words: any map, or if the picture is from a seat, the cockpit. That
    /// is as its driver saw it, or else as the run would show it to anyone.
    pub fn underlay(
        &self,
        painter: &Painter,
        picture: Rect,
        stage: &Stage,
        player: &Player,
        seen: Option<Moment>,
    ) {
        headway_view::hud::underlay(painter, stage);
        let Some((seat, pane, _)) = stage.cockpit() else { return };
        if let Some(moment) = seen.filter(|moment| moment.displays.vehicle == seat.vehicle) {
            return cockpit::draw(painter, picture, stage, moment);
        }
        let mut displays = Displays::plain(&pane.scene, seat.vehicle);
        for run in self.runs(player) {
            let logbook = run.logbook();
            let entries = logbook.events.iter().map(|event| &event.1);
            let own = entries
                .filter(|entry| entry.vehicle == seat.vehicle || is_crash_of(entry, seat.vehicle));
            displays.events.extend(own.cloned());
        }
        cockpit::draw(painter, picture, stage, displays.at(stage.time));
    }

    pub fn dress(
        &self,
        ui: &mut Ui,
        frame: Rect,
        stage: &Stage,
        player: &Player,
        logo: Option<&Logo>,
    ) {
        let logged = if player.log_folder().is_some() { " (from the log)" } else { "" };
        let style = player.scene.file.style;
        let title = player.scene.title().filter(|_| style.title).unwrap_or_default() + logged;
        let (runs, card) = (self.runs(player), self.card.as_ref());
        Dressing {
            title: Some(title.trim()).filter(|title| !title.is_empty()),
            has_clock: style.clock,
            caption: self.has_band.then_some(&self.caption),
            runs: &runs,
            plots: &self.plots,
            speed: self.speed,
            card,
            logo,
        }
        .show(ui, frame, stage);
    }
}

#[cfg(test)]
#[test]
fn a_camera_on_any_vehicle_of_a_flow_never_goes_to_another() {
    use headway_view::{aim::Aim, cameras::focus, graphics::Quality};
    let scene = "(physics: Road, duration: 90, dt: 0.1, road: (length: 500), compare: [Robust, Acc], \
                 flows: [(rate: 2500, automated: 0.5)])";
    let mut player = Player::new(&Scene::parse(scene).unwrap(), None).unwrap();
    while !player.runs.iter().all(SeekableRun::is_known) {
        std::thread::yield_now();
    }
    let go_to = |player: &mut Player, time: f64| {
        player.seek(time);
        player.advance(0.0, std::time::Duration::MAX);
    };
    go_to(&mut player, 45.0);
    let flow = player.runs[0].vehicles(45.0).into_iter().filter(|car| car.role == Role::Traffic);
    let followed: Vec<Who> = flow.map(|car| car.who()).collect();
    assert!(followed.len() > 5 && followed.iter().any(|who| who.among(1_000_000).is_none()));
    let (mut stage, mut places) = (Stage::new(Quality::Light), vec![None; followed.len()]);
    for step in 0..180 {
        go_to(&mut player, f64::from(step) / 2.0);
        for (follow, last) in followed.iter().zip(&mut places) {
            let cue = Cue {
                aims: vec![(Aim { follow: *follow, ..Aim::default() }, 1.0)],
                ..Cue::default()
            };
            cue.fill(&mut stage, &player);
            let [left, right] = [0, 1].map(|pane| focus(&mut stage, pane, 1.0).position);
            // Nothing here goes faster than 40 m/s, or backwards.
            let moved = left - last.replace(left).unwrap_or(left);
            assert!(
                left == right && (0.0..20.0).contains(&moved),
                "{follow} at step {step}: {moved}"
            );
        }
    }
}
