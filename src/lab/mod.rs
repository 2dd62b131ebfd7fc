//! The participant's window.

mod bindings;
mod calibration;
mod card;
mod check;
mod devices;
mod driving;
#[cfg(target_os = "linux")]
mod event_files;
mod experimenter;
mod gamepads;
mod host;
mod lsl;
mod pages;
mod question;
mod sound;
mod soundscape;
mod speaker;
mod synthesiser;
mod trial_loop;

use bevy::prelude::*;
use bevy::window::{Monitor, PrimaryMonitor, PrimaryWindow, WindowCreated, WindowMode};
use bevy_egui::EguiPrimaryContextPass;
use headway_base::error::{Error, Result};
use headway_panels::keyboard;
use headway_scene::Scene;
use headway_scene::presentation::Camera;
use headway_study::admission::Admission;
use headway_study::protocol::Protocol;
use headway_view::window::{self, WindowOptions};
use headway_view::{Frame, Stage};
use host::{Host, Work};
use std::path::Path;

/// Takes a participant through a protocol, and returns false if they did not consent. Their folder
/// is made only once there is a window to sit at.
pub fn host_visit(
    protocol: Protocol,
    admission: &Admission,
    options: &WindowOptions,
    watched: bool,
) -> Result<bool> {
    protocol.fonts()?;
    protocol.scenes_with_models()?.iter().try_for_each(headway_view::custom::check)?;
    let mut app = window::app(options, true)?;
    let visit = admission.open(&protocol)?;
    if protocol.file.lsl {
        app.insert_resource(lsl::Streams::open(&visit.plan, protocol.file.lsl_one_outlet)?);
    }
    run(app, Work::Visit(Box::new((protocol, visit))), options.size.is_none(), watched)
}

/// One drive of a scene, with no protocol around it.
pub fn drive(scene: &Scene, out: &Path, options: &WindowOptions) -> Result<()> {
    scene.with_live_driver()?;
    headway_view::custom::check(scene)?;
    if out.is_file() || std::fs::read_dir(out).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::input(
            "this is not empty, and a drive replaces nothing; choose another folder",
        )
        .in_file(out));
    }
    run(
        window::app(options, true)?,
        Work::Drive(Box::new(scene.clone()), out.into()),
        options.size.is_none(),
        false,
    )
    .map(drop)
}

pub fn calibrate(options: &WindowOptions) -> Result<()> {
    run(window::app(options, true)?, Work::Calibrate, false, false).map(drop)
}

fn run(mut app: App, work: Work, fullscreen: bool, watched: bool) -> Result<bool> {
    let mut stage = app.world_mut().resource_mut::<Stage>();
    // A participant sees no research overlay.
    stage.overlays.clear();
    stage.aims[0].0.kind = Camera::Driver;
    if fullscreen {
        app.add_systems(Update, fill_screens);
    }
    let (host, outcome) = Host::new(work, devices::Devices::new(bindings::Bindings::load()?))?;
    app.insert_resource(host).init_resource::<check::Check>().init_resource::<keyboard::Keys>();
    app.add_plugins((gamepads::plugin, sound::plugin, trial_loop::plugin));
    if watched {
        app.add_plugins(experimenter::plugin);
    }
    let frame = (check::measure, keyboard::listen, trial_loop::advance, host::mind_window);
    app.add_systems(Update, frame.chain().in_set(Frame::Fill))
        .add_systems(EguiPrimaryContextPass, pages::show);
    window::run(app)?;
    outcome.try_recv().unwrap_or(Err(Error::failure("the window closed unexpectedly")))
}

/// Asks for the main screen once the window is open, and for those on either side of it if the
/// protocol has three. A window that is made that way is laid out for the whole screen even where
/// no window manager grants it.
fn fill_screens(
    mut opened: MessageReader<WindowCreated>,
    mut windows: Query<&mut Window, With<PrimaryWindow>>,
    monitors: Query<(&Monitor, Has<PrimaryMonitor>)>,
    host: Res<Host>,
) {
    for opened in opened.read() {
        let Ok(mut window) = windows.get_mut(opened.window) else { continue };
        let has_neighbours = |middle: &Monitor| {
            let beside = |side: i32| {
                middle.physical_position + IVec2::X * side * middle.physical_width as i32
            };
            [-1, 1].into_iter().all(|side| {
                monitors.iter().any(|(other, _)| other.physical_position == beside(side))
            })
        };
        let main = monitors.iter().find(|(monitor, is_main)| {
            *is_main && host.room.screen.sides.is_some() && has_neighbours(monitor)
        });
        if let Some((middle, _)) = main {
            window.decorations = false;
            window.position.set(middle.physical_position - IVec2::X * middle.physical_width as i32);
            window
                .resolution
                .set_physical_resolution(3 * middle.physical_width, middle.physical_height);
        } else {
            window.mode = WindowMode::BorderlessFullscreen(MonitorSelection::Primary);
        }
    }
}
