//! Reads devices through gilrs, raw. Bevy's own gamepad layer has a dead zone of ±22° on a wheel,
//! and drops the axes that it has no name for, which are often the pedals.

use super::devices::Device;
use super::host::Host;
use bevy::prelude::*;
use gilrs::{Axis, Button, EventType, GamepadId, Gilrs, GilrsBuilder};
use std::collections::HashMap;

struct Source {
    gilrs: Gilrs,
    names: HashMap<GamepadId, String>,
    started: bool,
}

pub fn plugin(app: &mut App) {
    app.add_systems(First, |mut host: ResMut<Host>| {
        (host.devices.moves, host.devices.confirmed) = (Vec::new(), false)
    });
    // Without the system's device service there is still the keyboard.
    if let Ok(gilrs) =
        GilrsBuilder::new().with_default_filters(false).with_force_feedback(false).build()
    {
        app.insert_non_send(Source { gilrs, names: HashMap::new(), started: false })
            .add_systems(PreUpdate, listen);
    }
    #[cfg(target_os = "linux")]
    app.add_plugins(super::event_files::plugin);
}

fn describe(pad: gilrs::Gamepad) -> Device {
    let plain = Device {
        identity: format!("{:04x?}:{:04x?}", pad.vendor_id(), pad.product_id()),
        ..default()
    };
    #[cfg(target_os = "linux")]
    let plain = evdev::Device::open(gilrs::LinuxGamepadExt::devpath(&pad))
        .map_or(plain, |file| super::event_files::describe(&file));
    // On Windows an Xbox pad has the driver's mapping, and none of SDL's.
    let may_be_gamepad =
        pad.mapping_source() != gilrs::MappingSource::None || pad.uuid() == [0; 16];
    Device { model: pad.os_name().into(), may_be_gamepad, ..plain }
}

fn listen(mut source: NonSendMut<Source>, mut host: ResMut<Host>) {
    let (Source { gilrs, names, started }, devices) = (&mut *source, &mut host.devices);
    if !std::mem::replace(started, true) {
        names.extend(gilrs.gamepads().map(|(id, pad)| (id, devices.connect(describe(pad)))));
    }
    while let Some(event) = gilrs.next_event() {
        let (control, value) = match event.event {
            EventType::Connected => {
                names
                    .entry(event.id)
                    .or_insert_with(|| devices.connect(describe(gilrs.gamepad(event.id))));
                continue;
            }
            EventType::Disconnected => {
                names.remove(&event.id).iter().for_each(|name| devices.disconnect(name));
                continue;
            }
            EventType::AxisChanged(Axis::Unknown, value, code)
            | EventType::ButtonChanged(Button::Unknown, value, code) => (code.to_string(), value),
            EventType::AxisChanged(axis, value, _) => (format!("{axis:?}"), value),
            EventType::ButtonChanged(button, value, _) => (format!("{button:?}"), value),
            _ => continue,
        };
        names.get(&event.id).iter().for_each(|name| devices.hear(name, &control, value.into()));
    }
}
