//! Finds a graphics adapter, and sets Bevy up on it.

use bevy::app::PluginGroupBuilder;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::settings::WgpuSettings;
use bevy::tasks::block_on;
use headway_base::error::{Error, Result};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Quality {
    /// No shadows, no smoothing and fewer trees
    Light,
    /// Shadows and smooth edges
    Medium,
    /// Also reflecting paint and glass, ambient occlusion, glowing lamps and tone mapping: for a
    /// graphics card
    High,
}

impl Quality {
    pub const ALL: [Self; 3] = [Self::Light, Self::Medium, Self::High];
}

/// Starts graphics or sound without the lines that Linux's libraries print about what they did not
/// find.
pub fn quietly<T>(start: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    let _hush = super::hush::Hush::start();
    start()
}

/// The graphics interface to draw through, and the quality that suits its adapter.
#[derive(Clone, Copy)]
pub struct Graphics {
    backend: wgpu::Backend,
    pub suited: Quality,
}

impl Graphics {
    pub fn of_browser(is_software: bool) -> Self {
        let suited = if is_software { Quality::Light } else { Quality::Medium };
        Self { backend: wgpu::Backend::Gl, suited }
    }
}

/// Finds this machine's best adapter that works. On Windows that is by Vulkan if it can be, since
/// the shader compiler that Direct3D falls back on is old and slow.
pub fn probe() -> Result<Graphics> {
    let found = quietly(|| {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let mut adapters = block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let rank = |about: wgpu::AdapterInfo| {
            (about.device_type == wgpu::DeviceType::Cpu, about.backend != wgpu::Backend::Vulkan)
        };
        adapters.sort_by_key(|adapter| rank(adapter.get_info()));
        let works = |adapter: &wgpu::Adapter| block_on(adapter.request_device(&default())).is_ok();
        adapters.into_iter().find(works).map(|adapter| adapter.get_info())
    });
    let about = found.ok_or(Error::failure(
        "there is no graphics adapter that works. Install your graphics card's driver (on Debian \
         or Ubuntu: `apt-get install mesa-vulkan-drivers`), or use `headway run SCENE`, which \
         needs none",
    ))?;
    let suited =
        if about.device_type == wgpu::DeviceType::Cpu { Quality::Light } else { Quality::High };
    Ok(Graphics { backend: about.backend, suited })
}

/// Bevy's plugins, quiet, and leaving Ctrl-C to us. A film `waits` for each shader, so that no
/// frame lacks anything.
pub fn bevy_plugins(graphics: Graphics, waits: bool) -> PluginGroupBuilder {
    let settings = WgpuSettings { backends: Some(graphics.backend.into()), ..default() };
    let render = RenderPlugin {
        render_creation: settings.into(),
        synchronous_pipeline_compilation: waits,
        ..default()
    };
    // Wayland's title bar reports as an error that the desktop names no colour scheme.
    let log = LogPlugin { level: Level::ERROR, filter: "sctk_adwaita=off".into(), ..default() };
    let pbr = bevy::pbr::PbrPlugin { add_default_deferred_lighting_plugin: false, ..default() };
    let plugins = DefaultPlugins.set(log).set(pbr).set(render);
    #[cfg(not(target_arch = "wasm32"))]
    let plugins = plugins.disable::<bevy::app::TerminalCtrlCHandlerPlugin>();
    plugins
}

/// A frame's systems are many and short, so handing them to other threads costs more than it saves.
pub fn keep_to_one_thread(app: &mut App) {
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
}
