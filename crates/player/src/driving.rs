//! The visitor at the wheel. Their drive is a run whose inputs come as it goes, so afterwards it
//! can be watched like any other.

use crate::layout::Screen;
use crate::pads::Pads;
use bevy::prelude::*;
use bevy_egui::egui::{Align, Align2, Key, Label, Layout, Panel};
use headway_base::error::Result;
use headway_model::manual_control::Controls;
use headway_output::playback::{Foresight, Player};
use headway_panels::canvas::{Canvas, Panels, Place};
use headway_panels::director::Directing;
use headway_panels::keyboard::Keyboard;
use headway_panels::keys::Command;
use headway_panels::notices::Notices;
use headway_panels::objections::Objections;
use headway_panels::playback::Playback;
use headway_road::LANE_WIDTH;
use headway_scene::actor::Who;
use headway_scene::inputs::Inputs;
use headway_scene::presentation::Camera;
use headway_study::cabin::displays::Displays;
use headway_study::replay::Seen;
use headway_study::trial::hands::Hands;
use headway_view::Frame;
use headway_view::hud::theme::{self, SMOKE};

/// After a frame longer than this the drive does not leap ahead, s.
const LONGEST_CATCH_UP: f64 = 0.25;
const KEYS: &str =
    "↑ ↓ pedals   ← → wheel   Z X indicate   Q E look   Enter C more or less automation";

#[derive(Resource)]
struct Drive {
    seat: usize,
    inputs: Inputs,
    keyboard: Keyboard,
    hands: Hands,
    /// It stands still until a key is pressed, and again once the page has lost the keyboard.
    is_waiting: bool,
    /// The ticks that have their inputs, and the real seconds since.
    ticks: u64,
    owed: f64,
    /// How many of the logbook's events the displays have been told of.
    told: usize,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<ButtonInput<KeyCode>>().add_observer(begin);
    let is_on = resource_exists::<Drive>;
    app.add_systems(Update, advance.run_if(is_on).before(Frame::Fill));
    app.add_systems(
        Panels,
        (bar.in_set(Place::Top), prompt.in_set(Place::OverPicture)).run_if(is_on),
    );
    app.add_systems(Panels, take_keys.before(Place::Keys));
}

fn take_keys(mut commands: Commands, mut objections: ResMut<Objections>, playback: Res<Playback>) {
    objections.has_taken_keys = playback.is_driving;
    if !playback.is_driving {
        commands.remove_resource::<Drive>();
    }
}

fn begin(
    command: On<Command>,
    mut commands: Commands,
    mut directing: Directing,
    mut notices: ResMut<Notices>,
) {
    if *command == Command::Drive {
        match Drive::begin(&mut directing) {
            Ok(drive) => commands.insert_resource(drive),
            Err(error) => notices.tell(error),
        }
    }
}

impl Drive {
    fn begin(Directing { playback, document, view, .. }: &mut Directing) -> Result<Self> {
        let (scene, inputs) = document.scene.with_live_driver()?;
        let seat = scene.seat.unwrap_or(0);
        playback.receive(Player::with(&scene, None, Foresight::Blind)?, "Your drive".into());
        playback.player.playing = false;
        playback.is_driving = true;
        playback.seen = Some(Seen { displays: Displays::plain(&scene, seat), fonts: Vec::new() });
        view.follow(Who::first(seat));
        view.aim = view.aim.of_kind(Camera::Driver);
        view.shows_plots = false;
        view.presenting = false;
        let (keyboard, hands) = Default::default();
        Ok(Self { seat, inputs, keyboard, hands, is_waiting: true, ticks: 0, owed: 0.0, told: 0 })
    }

    /// Gives each tick in the next `elapsed` seconds its inputs.
    fn go_on(&mut self, playback: &mut Playback, keys: &ButtonInput<KeyCode>, elapsed: f64) {
        let own = playback.actor(Who::first(self.seat));
        let (Some(own), Some(seen)) = (own, &mut playback.seen) else { return };
        let (player, displays) = (&mut playback.player, &mut seen.displays);
        let (scene, dt) = (&player.scene, player.scene.file.dt);
        let lane = scene.road.nearest_lane(own.position, own.lateral);
        let place = (own.lane, own.lateral - f64::from(lane) * LANE_WIDTH);
        self.keyboard.read(keys);
        self.owed += elapsed.min(LONGEST_CATCH_UP);
        while self.owed >= dt {
            self.keyboard.latch();
            let bicycle = scene.vehicles[self.seat].bicycle();
            let input = self.keyboard.tick(bicycle, own.wheel_speed(), dt);
            self.hands.heed(&input, place, None, dt);
            let indicator = self.hands.posture.indicator;
            self.inputs.push(self.ticks, Controls { indicator, ..input.controls });
            displays.note_posture(scene.time_at(self.ticks), self.hands.posture);
            self.ticks += 1;
            self.owed -= dt;
        }
        let known = scene.time_at(self.ticks);
        player.driven = Some(known);
        player.seek(known - dt + self.owed);
        let logbook = player.runs[0].logbook();
        let news = logbook.events[self.told..].iter().map(|event| &event.1);
        displays.events.extend(news.filter(|own| !own.is_of_another_driver(self.seat)).cloned());
        self.told = logbook.events.len();
    }
}

fn advance(
    mut drive: ResMut<Drive>,
    mut playback: ResMut<Playback>,
    (keys, pads, time): (Res<ButtonInput<KeyCode>>, Res<Pads>, Res<Time<Real>>),
) {
    let keys = pads.added_to(&keys);
    if !playback.is_driving || !playback.player.caught_up() {
        playback.is_driving &= playback.player.fault().is_none();
    } else if drive.is_waiting {
        let arrows = [KeyCode::ArrowUp, KeyCode::ArrowDown, KeyCode::KeyW, KeyCode::KeyS];
        drive.is_waiting = !keys.any_just_pressed(arrows);
    } else if playback.player.runs[0].logbook().ends_at.is_some() {
        playback.is_driving = false;
    } else {
        drive.go_on(&mut playback, &keys, time.delta_secs_f64());
    }
}

fn bar(
    mut canvas: ResMut<Canvas>,
    (mut drive, mut playback): (ResMut<Drive>, ResMut<Playback>),
    screen: Res<Screen>,
) {
    let (is_left, has_escaped) = canvas.context.input(|input| {
        let lost = bevy_egui::egui::Event::WindowFocused(false);
        (input.events.contains(&lost), input.key_pressed(Key::Escape))
    });
    drive.is_waiting |= is_left;
    playback.is_driving &= !has_escaped;
    let panel = Panel::top("driving").frame(canvas.frame());
    canvas.show("driving", panel, |ui| {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                playback.is_driving &= !ui.button("End the drive").on_hover_text("Esc").clicked();
                ui.label(format!(
                    "{:.0} / {:.0} s",
                    playback.player.time, playback.player.scene.duration
                ));
                if !screen.has_touch {
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.add(Label::new(KEYS).truncate())
                    });
                }
            });
        });
    });
}

fn prompt(canvas: Res<Canvas>, drive: Res<Drive>) {
    if drive.is_waiting {
        let (ui, at) = (canvas.ui("prompt"), (Align2::CENTER_CENTER, canvas.picture.center()));
        theme::badge(ui.painter(), at, "Press ↑ to drive", theme::bold(20.0), SMOKE, 340.0);
    }
}
