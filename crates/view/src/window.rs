//! Opens the real window, or says why it cannot.

use super::Stage;
use super::graphics::{self, Quality};
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::{Monitor, PrimaryMonitor, WindowMode, WindowResolution};
use bevy_egui::EguiPlugin;
use headway_base::error::{Error, Result};
use std::panic::{self, AssertUnwindSafe};

const NO_DISPLAY: &str =
    "there is no display to open a window on. `headway run SCENE` and `headway record` need none";

/// What is `None` is chosen to suit the machine and the use.
#[derive(Clone, Default)]
pub struct WindowOptions {
    pub quality: Option<Quality>,
    pub size: Option<UVec2>,
}

pub fn parse_size(text: &str) -> Result<UVec2, &'static str> {
    let side =
        |side: &str| side.trim().parse::<u32>().ok().filter(|side| (16..=4096).contains(side));
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    sides.map(UVec2::from).ok_or("write WIDTHxHEIGHT, such as 1920x1080, with each from 16 to 4096")
}

/// An app with a window, egui and an empty stage. The window closes only when the app agrees. One
/// that a person drives in has sound, and gives up frame rate for a short delay: each frame is
/// drawn at once, and none waits in a queue.
pub fn app(options: &WindowOptions, is_driven_in: bool) -> Result<App> {
    let set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(set)
    {
        return Err(Error::failure(NO_DISPLAY));
    }
    let (found, size) = (graphics::probe()?, options.size.unwrap_or(UVec2::new(1280, 720)));
    let resize_constraints =
        WindowResizeConstraints { min_width: 800.0, min_height: 480.0, ..default() };
    let window = Window {
        title: "Headway".into(),
        // A desktop finds the icon by this.
        name: Some("headway".into()),
        resolution: WindowResolution::new(size.x, size.y),
        resize_constraints,
        desired_maximum_frame_latency: is_driven_in.then_some(std::num::NonZeroU32::MIN),
        ..default()
    };
    let plugins = graphics::bevy_plugins(found, false).set(WindowPlugin {
        primary_window: Some(window),
        close_when_requested: false,
        ..default()
    });
    let plugins = if is_driven_in {
        plugins.disable::<PipelinedRenderingPlugin>()
    } else {
        plugins.disable::<bevy::audio::AudioPlugin>()
    };
    let mut app = App::new();
    // Bevy panics if the display that the environment names does not answer.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let built = panic::catch_unwind(AssertUnwindSafe(|| {
        graphics::quietly(|| _ = app.add_plugins(plugins))
    }));
    panic::set_hook(hook);
    built.map_err(|panic| match panic.downcast_ref::<String>() {
        Some(cause) if !cause.contains("event loop") => Error::failure(format!(
            "cannot open a window ({cause}); `headway run SCENE` needs none"
        )),
        _ => Error::failure(NO_DISPLAY),
    })?;
    app.insert_resource(Stage::new(options.quality.unwrap_or(found.suited))).add_plugins((
        EguiPlugin::default(),
        super::plugin,
        super::modifiers::plugin,
    ));
    if options.size.is_none() {
        app.add_systems(Update, fit_screen);
    }
    #[cfg(target_os = "macos")]
    app.add_systems(Startup, remove_menu);
    Ok(app)
}

/// Shrinks a window that has opened larger than its screen.
fn fit_screen(
    mut window: Single<&mut Window>,
    monitors: Query<(&Monitor, Has<PrimaryMonitor>)>,
    mut frames: Local<u32>,
) {
    // Its size and its scale are settled within the first few.
    *frames = frames.saturating_add(1);
    let monitor = monitors.iter().max_by_key(|monitor| monitor.1).filter(|_| *frames <= 5);
    let Some(screen) = monitor.map(|monitor| monitor.0.physical_size()) else { return };
    let is_too_large = screen.min_element() > 0 && window.physical_size().cmpgt(screen).any();
    if is_too_large && window.mode == WindowMode::Windowed {
        let size = window.physical_size().min(screen * UVec2::new(96, 90) / 100);
        let least = size.as_vec2() / window.scale_factor();
        window.resize_constraints.min_width = window.resize_constraints.min_width.min(least.x);
        window.resize_constraints.min_height = window.resize_constraints.min_height.min(least.y);
        window.resolution.set_physical_resolution(size.x, size.y);
        window.position = WindowPosition::Centered(MonitorSelection::Current);
    }
}

/// The menu that winit makes ends the program on Cmd+Q without asking it. With no menu, that is a
/// key like any other.
#[cfg(target_os = "macos")]
fn remove_menu(_: bevy::ecs::system::NonSendMarker) {
    if let Some(main_thread) = objc2::MainThreadMarker::new() {
        objc2_app_kit::NSApplication::sharedApplication(main_thread).setMainMenu(None);
    }
}

pub fn run(mut app: App) -> Result<()> {
    graphics::keep_to_one_thread(&mut app);
    if app.run().is_success() {
        Ok(())
    } else {
        Err(Error::failure("the window closed on an error"))
    }
}
