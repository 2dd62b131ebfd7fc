//! Joins the player to its page. `page.js` is the other half.

use crate::address::Address;
use crate::{Screen, archive};
use bevy::prelude::*;
use bevy::winit::{EventLoopProxyWrapper, WinitUserEvent};
use bevy_egui::{EguiContext, EguiOutput, EguiPlugin, PrimaryEguiContext};
use headway_base::error::{Error, Result};
use headway_panels::keys::Command;
use headway_panels::notices::Notices;
use headway_panels::playback::Playback;
use headway_panels::rest::Rest;
use headway_panels::view::View;
use headway_view::Stage;
use headway_view::graphics::{self, Graphics};
use serde_json::{Value, json};
use std::cell::RefCell;
use wasm_bindgen::prelude::*;

const FOLDER: &str = "/page";

/// What passes between the page and the app, which the browser's event loop owns.
#[derive(Default)]
struct Mail {
    /// Is called with a kind of news, and its text.
    listener: Option<js_sys::Function>,
    wake: Option<Box<dyn Fn()>>,
    address: Option<String>,
    wants_report: bool,
}

thread_local! {
    static MAIL: RefCell<Mail> = RefCell::default();
}

fn tell(kind: &str, text: &str) {
    let listener = MAIL.with(|mail| mail.try_borrow().ok()?.listener.clone());
    let _ = listener.map(|own| own.call2(&JsValue::NULL, &kind.into(), &text.into()));
}

fn post(write: impl FnOnce(&mut Mail)) {
    MAIL.with_borrow_mut(write);
    MAIL.with_borrow(|mail| mail.wake.iter().for_each(|wake| wake()));
}

#[wasm_bindgen]
pub fn stamp() -> String {
    crate::STAMP.into()
}

#[wasm_bindgen]
pub fn go_to(address: String) {
    post(|mail| mail.address = Some(address));
}

/// Asks for the news `report`.
#[wasm_bindgen]
pub fn ask_for_report() {
    post(|mail| mail.wants_report = true);
}

#[derive(serde::Deserialize)]
struct Setup {
    address: String,
    has_touch: bool,
    is_low: bool,
    is_software: bool,
    is_embedded: bool,
}

/// Plays `archive`. `setup` is JSON.
#[wasm_bindgen]
pub fn start(archive: &[u8], setup: &str, listener: js_sys::Function) {
    MAIL.with_borrow_mut(|mail| mail.listener = Some(listener));
    let setup = serde_json::from_str(setup).map_err(Error::failure);
    match setup.and_then(|setup| app(archive, setup)) {
        Ok(mut app) => {
            std::panic::set_hook(Box::new(|panic| tell("failure", &panic.to_string())));
            app.run();
        }
        Err(error) => tell("failure", &error.to_string()),
    }
}

fn app(archive: &[u8], setup: Setup) -> Result<App> {
    let contents = archive::unpack(archive)?;
    let fonts = contents.iter().filter(|file| file.0.starts_with(archive::FONTS));
    headway_study::cabin::fonts::supply(fonts.map(|file| file.1.clone()).collect());
    archive::hold(contents, FOLDER.as_ref());
    let screen = Screen { has_touch: setup.has_touch, is_low: setup.is_low };
    let add_panels = crate::prepare(FOLDER.as_ref(), screen, setup.address)?;
    let window = Window {
        canvas: Some("#picture".into()),
        fit_canvas_to_parent: true,
        // To take the keyboard would scroll the page that embeds it.
        focused: !setup.is_embedded,
        resize_constraints: WindowResizeConstraints {
            min_width: 1.0,
            min_height: 1.0,
            ..default()
        },
        ..default()
    };
    let (mut app, found) = (App::new(), Graphics::of_browser(setup.is_software));
    let windows = WindowPlugin { primary_window: Some(window), ..default() };
    app.add_plugins(graphics::bevy_plugins(found, false).set(windows));
    app.insert_resource(Stage::new(found.suited));
    app.add_plugins((EguiPlugin::default(), headway_view::plugin));
    add_panels(&mut app);
    app.add_plugins(headway_panels::window::plugin).add_systems(Startup, take_proxy);
    app.add_systems(First, read_mail).add_systems(PostUpdate, stay_awake);
    app.add_systems(Last, (write_mail, report));
    app.add_observer(|command: On<Command>| {
        if *command == Command::Fullscreen {
            tell("fullscreen", "");
        }
    });
    Ok(app)
}

fn take_proxy(proxy: Res<EventLoopProxyWrapper>) {
    let proxy = (**proxy).clone();
    let wake = move || _ = proxy.send_event(WinitUserEvent::WakeUp);
    MAIL.with_borrow_mut(|mail| mail.wake = Some(Box::new(wake)));
}

fn read_mail(mut address: ResMut<Address>, mut rest: ResMut<Rest>) {
    let (wanted, wants_report) =
        MAIL.with_borrow_mut(|mail| (mail.address.take(), mail.wants_report));
    rest.has_news = wanted.is_some() || wants_report;
    address.wanted = wanted.or(address.wanted.take());
}

/// There is no other thread to wake it for what is due later.
fn stay_awake(
    mut rest: ResMut<Rest>,
    (playback, notices, view): (Res<Playback>, Res<Notices>, Res<View>),
    mut context: Single<&mut EguiContext, With<PrimaryEguiContext>>,
) {
    let offers_way_out = view.presenting && crate::bar::is_pointed_at(context.get_mut());
    let is_waiting = playback.is_looking_ahead() || notices.passing.is_some() || offers_way_out;
    rest.has_news |= is_waiting || playback.is_driving;
}

fn write_mail(address: Res<Address>, mut told: Local<String>, mut frames: Local<u32>) {
    *frames = frames.saturating_add(1);
    // The fonts and the first shaders take that many.
    if *frames == 5 {
        tell("ready", "");
    }
    if *told != address.now {
        told.clone_from(&address.now);
        tell("address", &told);
    }
}

/// The runs' summaries, and where each widget is in the page's pixels.
fn report(
    playback: Res<Playback>,
    address: Res<Address>,
    window: Single<&Window>,
    egui: Single<(&mut EguiContext, &EguiOutput), With<PrimaryEguiContext>>,
) {
    if !MAIL.with_borrow(|mail| mail.wants_report) {
        return;
    }
    let (mut context, output) = egui.into_inner();
    let context = context.get_mut();
    // The widgets are listed from the next frame on.
    context.enable_accesskit();
    let Some(tree) = &output.platform_output.accesskit_update else { return };
    MAIL.with_borrow_mut(|mail| mail.wants_report = false);
    let scale = f64::from(context.pixels_per_point() / window.scale_factor());
    let widgets = tree.nodes.iter().filter_map(|(_, node)| {
        let (label, at) = (node.label().or(node.value())?, node.bounds()?);
        let edges = [at.x0, at.y0, at.x1, at.y1].map(|edge| edge * scale);
        Some(json!({"label": label, "edges": edges}))
    });
    let player = &playback.player;
    let summaries: Vec<Value> =
        player.runs.iter().map(|run| json!(run.logbook().summary)).collect();
    let own =
        player.scene.seat.and_then(|seat| playback.actor(headway_scene::actor::Who::first(seat)));
    let report = json!({
        "address": address.now,
        "time": player.time,
        "summaries": summaries,
        "seat": own.map(|car| json!({"speed": car.speed, "lateral": car.lateral})),
        "widgets": widgets.collect::<Vec<Value>>(),
    });
    tell("report", &report.to_string());
}
