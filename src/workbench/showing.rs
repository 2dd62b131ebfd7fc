//! Moves the window's clock, and puts what is to be seen on the stage.

use super::state::{Side, Workbench};
use crate::film::opening;
use crate::film::storyboard::{Clip, Cue};
use bevy::prelude::*;
use headway_scene::actor::Who;
use headway_scene::presentation::Camera;
use headway_view::Stage;
use headway_view::aim::Aim;
use headway_view::hud::cards::{Card, Logo};
use headway_view::seat::Seat;
use std::time::Duration;

/// The longest that one frame spends on catching up with a seek, in each run.
const SEEK_BUDGET: Duration = Duration::from_millis(25);
/// The time constant of a change of camera, s.
const GLIDE: f32 = 0.25;

impl Workbench {
    pub fn is_directing(&self) -> bool {
        self.side == Some(Side::Storyboard)
    }

    /// The user's own view, with the plots that a film would have room for if it `has_plots`.
    pub fn present_cue(&self, has_plots: bool) -> Cue {
        let driver = self.displays().map(|moment| moment.displays.vehicle);
        // A participant saw no overlay or caption.
        let is_bare = driver.is_some_and(|driver| {
            (self.aim.kind, self.aim.follow) == (Camera::Driver, Who::first(driver))
        });
        let compare = &self.player.scene.file.compare;
        let mut cue = Cue {
            time: self.player.time,
            speed: self.player.speed,
            aims: vec![(self.aim, 1.0)],
            caption: if is_bare { "" } else { self.player.scene.file.fitting_caption() }.into(),
            overlays: if is_bare { Vec::new() } else { self.overlays.clone() },
            show: self
                .director
                .show
                .iter()
                .copied()
                .filter(|kind| self.is_directing() && compare.contains(kind))
                .collect(),
            ..Cue::default()
        };
        if has_plots {
            cue.plots = opening::fitting(&self.plots, cue.runs(&self.player).len());
        }
        cue
    }

    /// What is on show: the preview, or the user's own view with the words of the clip that they
    /// are editing.
    pub fn cue(&self) -> Cue {
        if let Some(preview) = &self.preview {
            return self.film_board().at(preview.time);
        }
        let mut cue =
            self.present_cue(if self.presenting { self.presents_plots } else { self.shows_plots });
        let selected = self.director.selected.filter(|_| self.is_directing() && !self.presenting);
        match selected.and_then(|index| self.film_board().clips.into_iter().nth(index)) {
            Some(Clip::Shot { cue: shot, .. }) => {
                cue.caption = shot.caption;
                if self.shows_plots && shot.plots == self.plots {
                    cue.plots = shot.plots;
                }
            }
            Some(Clip::Card { title, text, .. }) if self.director.shows_card => {
                cue.card = Some(Card { title, text, opacity: 1.0 })
            }
            _ => {}
        }
        cue
    }

    /// Finds fonts for the scene's words, once they have been typed.
    pub fn follow_letters(&mut self, context: &bevy_egui::egui::Context) {
        let letters = crate::film::texts_of(&self.player.scene)
            .into_iter()
            .flat_map(str::chars)
            .filter(|letter| !letter.is_ascii());
        if context.text_edit_focused()
            || letters.filter(|letter| self.letters.insert(*letter)).count() == 0
        {
            return;
        }
        match crate::film::fonts_for(&self.player.scene) {
            Ok(fonts) => headway_view::hud::theme::add_fonts(context, &fonts),
            Err(error) => self.tell(error.to_string()),
        }
    }

    fn follow_logo(&mut self) {
        let scene = &self.player.scene;
        let path = scene.file.logo.as_ref().map(|name| scene.folder.join(name));
        if self.logo.as_ref().map(|logo| &logo.0) != path.as_ref() {
            self.logo = path.map(|path| (path, Logo::of(scene)));
        }
    }

    fn advance(&mut self, elapsed: f64) {
        if self.player.scene.file.storyboard.is_empty() {
            self.preview = None;
        }
        let board = self.preview.is_some().then(|| self.storyboard());
        if let Some((preview, board)) = self.preview.as_mut().zip(board) {
            let passed = if preview.playing && self.player.caught_up() { elapsed } else { 0.0 };
            preview.time = (preview.time + passed).clamp(0.0, board.length());
            preview.playing &= preview.time < board.length();
            self.player.playing = false;
            self.player.seek(board.at(preview.time).time);
        }
        if self.player.playing && self.player.at_end() {
            self.player.playing = self.looping;
            self.player.time = if self.looping { 0.0 } else { self.player.time };
        }
        self.player.play(elapsed, SEEK_BUDGET);
    }
}

pub(super) fn play(
    time: Res<Time<Real>>,
    mut workbench: ResMut<Workbench>,
    mut stage: ResMut<Stage>,
    mut last_view: Local<Option<(f64, Aim)>>,
) {
    let elapsed = time.delta_secs_f64().min(0.5);
    workbench.follow_document();
    workbench.follow_logo();
    workbench.advance(elapsed);
    // A card that is being edited gives way as soon as the user looks for the next shot.
    let view = Some((workbench.player.time, workbench.aim));
    workbench.director.shows_card &= std::mem::replace(&mut *last_view, view) == view;
    let (mut cue, is_first) = (workbench.cue(), stage.panes.is_empty());
    if workbench.preview.is_none() && !is_first {
        cue.aims = std::mem::take(&mut stage.aims);
        glide(&mut cue.aims, workbench.aim, elapsed as f32);
    }
    cue.fill(&mut stage, &workbench.player);
    stage.seat = workbench.displays().map(Seat::at);
}

/// Moves weight from the cameras in force to `wanted`, gently at first.
fn glide(aims: &mut Vec<(Aim, f32)>, wanted: Aim, elapsed: f32) {
    let same = |aim: &Aim| (aim.kind, aim.follow) == (wanted.kind, wanted.follow);
    let weight = aims.iter().filter(|(aim, _)| same(aim)).map(|(_, weight)| weight).sum::<f32>();
    aims.retain(|(aim, weight)| !same(aim) && *weight > 1e-4);
    // The logistic curve, which starts and ends slowly.
    let grown = 1.0 / (1.0 + (1.0 / weight.max(0.02) - 1.0) * (-2.0 * elapsed / GLIDE).exp());
    let others: f32 = aims.iter().map(|(_, weight)| weight).sum();
    aims.iter_mut().for_each(|(_, weight)| *weight *= (1.0 - grown) / others);
    aims.push((wanted, if aims.is_empty() { 1.0 } else { grown }));
}
