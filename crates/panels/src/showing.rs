//! Moves the window's clock, and puts what is to be seen on the stage.

use super::canvas::{Side, Sidebar};
use super::director::Directing;
use super::playback::Playback;
use crate::storyboard::Cue;
use bevy::prelude::*;
use headway_view::aim::Aim;
use headway_view::seat::Seat;
use headway_view::{Frame, Stage};
use std::time::Duration;

/// The longest that one frame spends on catching up with a seek, in each run.
const SEEK_BUDGET: Duration = Duration::from_millis(25);
/// The time constant of a change of camera, s.
const GLIDE: f32 = 0.25;

/// This frame, as a film would have it.
#[derive(Resource, Default)]
pub struct OnShow(pub Cue);

pub fn plugin(app: &mut App) {
    app.init_resource::<OnShow>().add_systems(Update, play.in_set(Frame::Fill));
}

fn advance(playback: &mut Playback, elapsed: f64) {
    let player = &mut playback.player;
    if player.playing && player.at_end() {
        player.playing = playback.looping;
        player.time = if playback.looping { 0.0 } else { player.time };
    }
    player.play(elapsed, SEEK_BUDGET);
}

fn play(
    time: Res<Time<Real>>,
    mut directing: Directing,
    sidebar: Res<Sidebar>,
    mut stage: ResMut<Stage>,
    mut on_show: ResMut<OnShow>,
) {
    let elapsed = time.delta_secs_f64().min(0.5);
    let Directing { playback, document, .. } = &mut directing;
    playback.follow(document);
    directing.run_preview(elapsed);
    advance(&mut directing.playback, elapsed);
    on_show.0 = directing.cue(sidebar.is(Side::Storyboard));
    let mut cue = on_show.0.clone();
    if directing.playback.preview.is_none() && !stage.panes.is_empty() {
        cue.aims = std::mem::take(&mut stage.aims);
        glide(&mut cue.aims, directing.view.aim, elapsed as f32);
    }
    cue.fill(&mut stage, &directing.playback.player);
    stage.seat = directing.playback.displays().map(Seat::at);
}

/// Moves weight from the cameras in force to `wanted`, gently at first.
fn glide(aims: &mut Vec<(Aim, f32)>, wanted: Aim, elapsed: f32) {
    let same = |aim: &Aim| {
        let key = |aim: &Aim| (aim.kind, aim.pin.is_none().then_some(aim.follow));
        key(aim) == key(&wanted)
    };
    let weight = aims.iter().filter(|(aim, _)| same(aim)).map(|(_, weight)| weight).sum::<f32>();
    aims.retain(|(aim, weight)| !same(aim) && *weight > 1e-4);
    // The logistic curve, which starts and ends slowly.
    let grown = 1.0 / (1.0 + (1.0 / weight.max(0.02) - 1.0) * (-2.0 * elapsed / GLIDE).exp());
    let others: f32 = aims.iter().map(|(_, weight)| weight).sum();
    aims.iter_mut().for_each(|(_, weight)| *weight *= (1.0 - grown) / others);
    aims.push((wanted, if aims.is_empty() { 1.0 } else { grown }));
}
