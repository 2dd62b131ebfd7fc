//! Finds a graphics adapter, and sets Bevy up on it.

use crate::error::{Error, Result};
use bevy::app::{PluginGroupBuilder, TerminalCtrlCHandlerPlugin};
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, clap::ValueEnum)]
pub enum Quality {
    /// No shadows, no smoothing and fewer trees
    Light,
    /// Shadows and smooth edges
    Medium,
    /// Also reflecting paint and glass, ambient occlusion, glowing lamps and tone mapping: for a graphics card
    High,
}

impl Quality {
    pub const ALL: [Self; 3] = [Self::Light, Self::Medium, Self::High];
}

/// Starts graphics or sound without the lines that Linux's libraries print about what they did not find.
pub fn quietly<T>(start: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    let _hush = super::hush::Hush::start();
    start()
}

/// The quality that suits this machine's best adapter, or an error if it has none.
pub fn probe() -> Result<Quality> {
    let adapters = quietly(|| {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        bevy::tasks::block_on(instance.enumerate_adapters(wgpu::Backends::all()))
    });
    if adapters.is_empty() {
        return Err(Error::failure(
            "there is no graphics adapter. Install your graphics card's driver (on Debian or Ubuntu: `apt-get install \
             mesa-vulkan-drivers`), or use `headway run SCENE`, which needs none",
        ));
    }
    let in_software = adapters.iter().all(|adapter| adapter.get_info().device_type == wgpu::DeviceType::Cpu);
    Ok(if in_software { Quality::Light } else { Quality::High })
}

/// Bevy's plugins, quiet, and leaving Ctrl-C to us.
pub fn bevy_plugins() -> PluginGroupBuilder {
    let log = LogPlugin { level: Level::ERROR, filter: String::new(), ..default() };
    let pbr = bevy::pbr::PbrPlugin { add_default_deferred_lighting_plugin: false, ..default() };
    DefaultPlugins.set(log).set(pbr).disable::<TerminalCtrlCHandlerPlugin>()
}

/// A frame's systems are many and short, so handing them to other threads costs more than it saves.
pub fn keep_to_one_thread(app: &mut App) {
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
}
