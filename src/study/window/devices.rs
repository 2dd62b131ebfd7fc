//! Wheels, pedals and gamepads, read raw. Bevy's own gamepad layer has a dead zone of ±22° on a wheel,
//! and drops the axes that it has no name for, which are often the pedals.

use super::host::Host;
use crate::error::{Error, Result};
use crate::scene::syntax;
use crate::study::trial::Input;
use crate::text;
use bevy::prelude::*;
use gilrs::{Axis, Button, EventType, Gilrs, GilrsBuilder, MappingSource};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

/// The share of a pedal's travel at each end that is ignored, since no pedal rests quite where it did.
const SLACK: f64 = 0.02;
/// The wheel angle at a gamepad stick's end, degrees.
pub const STICK_LOCK: f64 = 60.0;

/// One axis or button of one device, with its readings at rest and at its ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Binding {
    pub device: String,
    pub control: String,
    pub rest: f64,
    /// Pressed fully, or turned fully left.
    pub full: f64,
    /// Turned fully right.
    pub opposite: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bindings {
    pub steering: Option<Binding>,
    pub throttle: Option<Binding>,
    pub brake: Option<Binding>,
    pub engage: Option<Binding>,
    pub respond: Option<Binding>,
    /// Degrees from the middle to either end. Up to a stick's lock, the response is gentler near the middle.
    pub lock: f64,
}

impl Bindings {
    pub fn path() -> PathBuf {
        dirs::config_dir().unwrap_or_default().join("headway").join("controls.ron")
    }

    pub fn load() -> Result<Option<Self>> {
        let read = || {
            let text = text::read(&Self::path(), 1)?;
            let mut bindings: Self = syntax::parse(&text)?;
            let usable = |binding: &Binding| {
                [Some(binding.full), binding.opposite]
                    .into_iter()
                    .flatten()
                    .all(|end| (0.01..10.0).contains(&(end - binding.rest).abs()))
            };
            let sound = bindings.slots().into_iter().flatten().all(|binding| usable(binding))
                && (0.0..=1800.0).contains(&bindings.lock);
            if sound {
                Ok(bindings)
            } else {
                Err(Error::input(
                    "a range here is empty or out of bounds; run `headway study calibrate` after removing this file",
                ))
            }
        };
        Self::path().exists().then(read).transpose().map_err(|error: Error| error.in_file(Self::path()))
    }

    pub fn save(&self) -> Result<()> {
        text::write(&Self::path(), syntax::to_text(self)?)
    }

    pub fn slots(&mut self) -> [&mut Option<Binding>; 5] {
        [&mut self.steering, &mut self.throttle, &mut self.brake, &mut self.engage, &mut self.respond]
    }

    fn all(&self) -> [&Option<Binding>; 5] {
        [&self.steering, &self.throttle, &self.brake, &self.engage, &self.respond]
    }

    /// The left stick, the triggers, and the lower and the right button.
    pub fn for_gamepad(device: &str) -> Self {
        let bind = |control: &str| {
            Some(Binding { device: device.into(), control: control.into(), rest: 0.0, full: 1.0, opposite: None })
        };
        let steering = bind("LeftStickX").map(|stick| Binding { full: -1.0, opposite: Some(1.0), ..stick });
        Self {
            steering,
            throttle: bind("RightTrigger2"),
            brake: bind("LeftTrigger2"),
            engage: bind("South"),
            respond: bind("East"),
            lock: STICK_LOCK,
        }
    }
}

#[derive(Clone)]
pub enum Happening {
    Connected,
    Disconnected,
    Moved(String, f64),
}

pub struct Devices {
    pub bindings: Option<Bindings>,
    pub connected: BTreeSet<String>,
    /// By device and control. One that has not reported yet is absent, and counts as at rest: its driver
    /// would say 0, which is half a pedal's travel.
    readings: BTreeMap<(String, String), f64>,
    /// Every movement of this frame.
    pub moves: Vec<(String, String, f64)>,
    /// Presses of the two buttons that no tick has taken yet, and whether the first went down this frame.
    tapped: [bool; 2],
    pub confirmed: bool,
}

impl Devices {
    pub fn new(bindings: Option<Bindings>) -> Self {
        Self {
            bindings,
            connected: BTreeSet::new(),
            readings: BTreeMap::new(),
            moves: Vec::new(),
            tapped: [false; 2],
            confirmed: false,
        }
    }

    pub fn hear(&mut self, device: &str, happening: Happening) {
        let before = self.levels();
        match happening {
            Happening::Connected => _ = self.connected.insert(device.into()),
            Happening::Disconnected => {
                self.connected.remove(device);
                self.readings.retain(|key, _| key.0 != device);
            }
            Happening::Moved(control, value) if value.is_finite() => {
                self.moves.push((device.into(), control.clone(), value));
                self.readings.insert((device.into(), control), value);
            }
            Happening::Moved(..) => {}
        }
        let went_down = [3, 4].map(|slot| self.levels()[slot] > 0.5 && before[slot] <= 0.5);
        (self.tapped, self.confirmed) =
            ([0, 1].map(|button| self.tapped[button] || went_down[button]), self.confirmed || went_down[0]);
    }

    /// A bound device that is not there.
    pub fn missing(&self) -> Option<String> {
        self.bindings
            .iter()
            .flat_map(Bindings::all)
            .flatten()
            .map(|binding| &binding.device)
            .find(|device| !self.connected.contains(*device))
            .cloned()
    }

    /// The wheel from −1 to 1, then the pedals and the buttons from 0 to 1.
    pub fn levels(&self) -> [f64; 5] {
        let level = |binding: &Binding| {
            let offset = self.readings.get(&(binding.device.clone(), binding.control.clone()))? - binding.rest;
            let share = offset / (binding.full - binding.rest);
            Some(match binding.opposite {
                Some(opposite) if share < 0.0 => -(offset / (opposite - binding.rest)).min(1.0),
                Some(_) => share.min(1.0),
                None => ((share - SLACK) / (1.0 - 2.0 * SLACK)).clamp(0.0, 1.0),
            })
        };
        self.bindings
            .as_ref()
            .map_or([0.0; 5], |bindings| bindings.all().map(|binding| binding.as_ref().and_then(level).unwrap_or(0.0)))
    }

    /// Adds the devices' input to the keyboard's.
    pub fn merge(&mut self, mut input: Input) -> Input {
        let ([wheel, throttle, brake, engage, respond], tapped) = (self.levels(), std::mem::take(&mut self.tapped));
        let (lock, controls) = (self.bindings.as_ref().map_or(0.0, |bindings| bindings.lock), &mut input.controls);
        controls.steering = (controls.steering
            + lock * if lock <= STICK_LOCK { wheel * (0.15 + 0.85 * wheel * wheel) } else { wheel })
        .clamp(-1800.0, 1800.0);
        (controls.throttle, controls.brake) = (controls.throttle.max(throttle), controls.brake.max(brake));
        controls.engage |= engage > 0.5 || tapped[0];
        input.respond |= respond > 0.5 || tapped[1];
        input
    }
}

struct Source {
    gilrs: Gilrs,
    names: HashMap<gilrs::GamepadId, String>,
    started: bool,
}

pub fn plugin(app: &mut App) {
    // Without the system's device service there is still the keyboard.
    if let Ok(gilrs) = GilrsBuilder::new().with_default_filters(false).with_force_feedback(false).build() {
        app.insert_non_send(Source { gilrs, names: HashMap::new(), started: false }).add_systems(PreUpdate, listen);
    }
}

impl Source {
    fn connect(&mut self, id: gilrs::GamepadId, devices: &mut Devices) {
        let pad = self.gilrs.gamepad(id);
        // Two of a kind are told apart by the order in which they were found.
        let numbered = (1..)
            .map(|count| if count == 1 { pad.os_name().to_string() } else { format!("{} {count}", pad.os_name()) });
        let name = self
            .names
            .entry(id)
            .or_insert_with(|| numbered.into_iter().find(|name| !devices.connected.contains(name)).unwrap_or_default());
        if devices.bindings.is_none() && pad.mapping_source() == MappingSource::SdlMappings {
            devices.bindings = Some(Bindings::for_gamepad(name));
        }
        devices.hear(name, Happening::Connected);
    }
}

fn listen(mut source: NonSendMut<Source>, mut host: ResMut<Host>) {
    let devices = &mut host.devices;
    (devices.moves, devices.confirmed) = (Vec::new(), false);
    if !std::mem::replace(&mut source.started, true) {
        let present: Vec<gilrs::GamepadId> = source.gilrs.gamepads().map(|(id, _)| id).collect();
        present.into_iter().for_each(|id| source.connect(id, devices));
    }
    while let Some(event) = source.gilrs.next_event() {
        let happening = match event.event {
            EventType::Connected => {
                source.connect(event.id, devices);
                continue;
            }
            EventType::Disconnected => Happening::Disconnected,
            EventType::AxisChanged(Axis::Unknown, value, code)
            | EventType::ButtonChanged(Button::Unknown, value, code) => {
                Happening::Moved(code.to_string(), value.into())
            }
            EventType::AxisChanged(axis, value, _) => Happening::Moved(format!("{axis:?}"), value.into()),
            EventType::ButtonChanged(button, value, _) => Happening::Moved(format!("{button:?}"), value.into()),
            _ => continue,
        };
        let gone = matches!(happening, Happening::Disconnected);
        source.names.get(&event.id).into_iter().for_each(|name| devices.hear(name, happening.clone()));
        source.names.retain(|id, _| !gone || *id != event.id);
    }
}
