//! Reads the Linux devices that gilrs leaves out: those with no button or with fewer than two axes,
//! such as separate pedals and response boxes.

use super::devices::Device;
use super::host::Host;
use bevy::prelude::*;
use evdev::{AbsoluteAxisCode, EventSummary, PropType};
use std::collections::{HashMap, HashSet};
use std::os::unix::fs::DirEntryExt;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

enum News {
    Connected(Device),
    Moved(String, f64),
    Disconnected,
}

/// News of each device, by its file's inode, and their names.
struct Source(Receiver<(u64, News)>, HashMap<u64, String>);

pub fn plugin(app: &mut App) {
    let (sender, receiver) = channel();
    std::thread::spawn(move || watch(&sender));
    app.insert_non_send(Source(receiver, HashMap::new())).add_systems(PreUpdate, listen);
}

pub fn describe(file: &evdev::Device) -> Device {
    let axes = file.get_absinfo().into_iter().flatten();
    let steering = axes
        .filter(|(axis, _)| [AbsoluteAxisCode::ABS_X, AbsoluteAxisCode::ABS_WHEEL].contains(axis));
    let fuzz = steering.map(|(_, info)| {
        f64::from(info.fuzz()) / (f64::from(info.maximum()) - f64::from(info.minimum())).max(1.0)
    });
    let identity = [file.unique_name(), file.physical_path()]
        .into_iter()
        .flatten()
        .find(|text| !text.is_empty());
    let (model, identity) =
        (file.name().unwrap_or("unnamed").into(), identity.unwrap_or_default().into());
    Device { model, identity, may_be_gamepad: false, fuzz: fuzz.fold(0.0, f64::max) }
}

/// Keyboards, mice and touch screens are never read: every key has to be a joystick's.
fn is_left_out(keys: &[u16], axes: usize) -> bool {
    let of_a_joystick =
        keys.iter().all(|key| matches!(key, 0x100..0x110 | 0x120..0x140 | 0x2c0..0x2e8));
    of_a_joystick && if keys.is_empty() { axes > 0 } else { axes < 2 }
}

/// Opening a device can take many frames' time, so it is done here, once for each.
fn watch(sender: &Sender<(u64, News)>) {
    let mut known = HashSet::new();
    loop {
        for entry in std::fs::read_dir("/dev/input").into_iter().flatten().flatten() {
            let is_new = entry.file_name().to_string_lossy().starts_with("event")
                && !known.contains(&entry.ino());
            let Some(file) = is_new.then(|| evdev::Device::open(entry.path()).ok()).flatten()
            else {
                continue;
            };
            known.insert(entry.ino());
            let keys: Vec<u16> = file
                .supported_keys()
                .into_iter()
                .flat_map(|keys| keys.iter())
                .map(|key| key.0)
                .collect();
            let axes = file.supported_absolute_axes().map_or(0, |axes| axes.iter().count());
            if is_left_out(&keys, axes) && !file.properties().contains(PropType::ACCELEROMETER) {
                let (sender, id) = (sender.clone(), entry.ino());
                std::thread::spawn(move || read(file, |news| _ = sender.send((id, news))));
            }
        }
        std::thread::sleep(Duration::from_secs(1));
    }
}

fn read(mut file: evdev::Device, tell: impl Fn(News)) {
    let ranges = file
        .get_absinfo()
        .into_iter()
        .flatten()
        .map(|(axis, info)| (axis.0, [info.minimum(), info.maximum()].map(f64::from)));
    let ranges: HashMap<u16, [f64; 2]> = ranges.collect();
    tell(News::Connected(describe(&file)));
    while let Ok(events) = file.fetch_events() {
        for event in events {
            match event.destructure() {
                EventSummary::Key(_, key, value) => {
                    tell(News::Moved(format!("Button {}", key.0), f64::from(value != 0)))
                }
                EventSummary::AbsoluteAxis(_, axis, value) => {
                    let [low, high] = ranges.get(&axis.0).copied().unwrap_or([-1.0, 1.0]);
                    tell(News::Moved(
                        format!("Axis {}", axis.0),
                        2.0 * (f64::from(value) - low) / (high - low) - 1.0,
                    ));
                }
                _ => {}
            }
        }
    }
    tell(News::Disconnected);
}

fn listen(mut source: NonSendMut<Source>, mut host: ResMut<Host>) {
    let (Source(receiver, names), devices) = (&mut *source, &mut host.devices);
    for (id, news) in receiver.try_iter() {
        match news {
            News::Connected(device) => _ = names.insert(id, devices.connect(device)),
            News::Moved(control, value) => {
                names.get(&id).iter().for_each(|name| devices.hear(name, &control, value))
            }
            News::Disconnected => {
                names.remove(&id).iter().for_each(|name| devices.disconnect(name))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::is_left_out;

    #[test]
    fn pedals_and_response_boxes_are_read_and_nothing_else_is() {
        let (pedals, response_box, handbrake) =
            (is_left_out(&[], 3), is_left_out(&[0x120, 0x121], 0), is_left_out(&[0x120], 1));
        assert!(pedals && response_box && handbrake);
        let (wheel, keyboard, mouse) =
            (is_left_out(&[0x120], 2), is_left_out(&[30, 0x100], 0), is_left_out(&[0x110], 0));
        assert!(!(wheel || keyboard || mouse || is_left_out(&[], 0)));
    }
}
