//! Driving by keys. A key is on or off, so each moves its pedal or the wheel at a steady rate.

use bevy::input::keyboard::KeyboardInput;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowFocused};
use headway_model::manual_control::{Bicycle, Controls};

use headway_study::trial::Input;

/// Pedal travel a second while a key is down, and after it is let go.
const THROTTLE_RATES: (f64, f64) = (0.9, 3.0);
const BRAKE_RATES: (f64, f64) = (1.8, 5.0);
/// The wheel turns as far as gives this lateral acceleration (m/s²), in this time, and centres in
/// this (s).
const CORNERING: f64 = 2.5;
const TURN_TIME: f64 = 0.8;
const CENTRE_TIME: f64 = 0.25;

const KEYS: [[KeyCode; 2]; 19] = [
    [KeyCode::ArrowUp, KeyCode::KeyW],
    [KeyCode::ArrowDown, KeyCode::KeyS],
    [KeyCode::ArrowLeft, KeyCode::KeyA],
    [KeyCode::ArrowRight, KeyCode::KeyD],
    [KeyCode::Enter, KeyCode::NumpadEnter],
    [KeyCode::KeyC; 2],
    [KeyCode::Space; 2],
    [KeyCode::KeyJ; 2],
    [KeyCode::KeyL; 2],
    [KeyCode::KeyQ; 2],
    [KeyCode::KeyE; 2],
    [KeyCode::KeyZ; 2],
    [KeyCode::KeyX; 2],
    [KeyCode::KeyR; 2],
    [KeyCode::KeyF; 2],
    [KeyCode::KeyT; 2],
    [KeyCode::KeyG; 2],
    [KeyCode::KeyM; 2],
    [KeyCode::KeyN; 2],
];

const DIGITS: [[KeyCode; 2]; 10] = [
    [KeyCode::Digit0, KeyCode::Numpad0],
    [KeyCode::Digit1, KeyCode::Numpad1],
    [KeyCode::Digit2, KeyCode::Numpad2],
    [KeyCode::Digit3, KeyCode::Numpad3],
    [KeyCode::Digit4, KeyCode::Numpad4],
    [KeyCode::Digit5, KeyCode::Numpad5],
    [KeyCode::Digit6, KeyCode::Numpad6],
    [KeyCode::Digit7, KeyCode::Numpad7],
    [KeyCode::Digit8, KeyCode::Numpad8],
    [KeyCode::Digit9, KeyCode::Numpad9],
];

#[derive(Default)]
pub struct Keyboard {
    held: [bool; KEYS.len()],
    /// A press too short to be held at any frame waits here until a tick takes it.
    tapped: [bool; KEYS.len()],
    /// Those that ticks take to be down.
    latched: [bool; KEYS.len()],
    /// The same for a digit, which only one tick takes.
    digit: [Option<u8>; 2],
    controls: Controls,
}

impl Keyboard {
    pub fn read(&mut self, keys: &ButtonInput<KeyCode>) {
        self.held = KEYS.map(|pair| keys.any_pressed(pair));
        let digit = (0..).zip(DIGITS).find(|(_, pair)| keys.any_just_pressed(*pair));
        self.digit[0] = digit.map(|digit| digit.0).or(self.digit[0]);
        self.tapped =
            std::array::from_fn(|index| self.tapped[index] || keys.any_just_pressed(KEYS[index]));
    }

    /// Makes what has been read count from the next tick on.
    pub fn latch(&mut self) {
        self.digit = [None, self.digit[0]];
        let tapped = std::mem::take(&mut self.tapped);
        self.latched = std::array::from_fn(|index| self.held[index] || tapped[index]);
    }

    /// In a vehicle that steers as `bicycle`, at `speed`.
    pub fn tick(&mut self, bicycle: Bicycle, speed: f64, dt: f64) -> Input {
        let [throttle, brake, left, right, engage, cancel, respond, sided @ ..] = self.latched;
        let [task, look, indicate, faster, longer, higher] =
            [0, 2, 4, 6, 8, 10].map(|first| [sided[first], sided[first + 1]]);
        let [speed_button, gap_button, rate] =
            [faster, longer, higher].map(|[more, less]| i8::from(more) - i8::from(less));
        let pedal = |travel: f64, down: bool, rates: (f64, f64)| {
            (travel + dt * if down { rates.0 } else { -rates.1 }).clamp(0.0, 1.0)
        };
        let lock = (CORNERING / (speed * speed * bicycle.curvature_per_degree(speed))).min(270.0);
        let (wanted, time) = if left == right {
            (0.0, CENTRE_TIME)
        } else {
            (if left { lock } else { -lock }, TURN_TIME)
        };
        let (before, most) = (self.controls, dt * lock / time);
        let steering = before.steering + (wanted - before.steering).clamp(-most, most);
        self.controls = Controls {
            throttle: pedal(before.throttle, throttle, THROTTLE_RATES),
            brake: pedal(before.brake, brake, BRAKE_RATES),
            steering,
            engage,
            cancel,
            speed_button,
            gap_button,
            indicator: 0,
        };
        Input {
            controls: self.controls,
            respond,
            task,
            look,
            indicate,
            rate,
            slider: None,
            digit: self.digit[1].take(),
        }
    }
}

/// The keys of the participant's window alone, so that an experimenter's typing drives nothing.
#[derive(Resource, Default)]
pub struct Keys(pub ButtonInput<KeyCode>);

pub fn listen(
    mut keys: ResMut<Keys>,
    mut presses: MessageReader<KeyboardInput>,
    mut focus: MessageReader<WindowFocused>,
    window: Single<Entity, With<PrimaryWindow>>,
) {
    keys.0.clear();
    for key in presses.read().filter(|key| key.window == *window) {
        if key.state.is_pressed() {
            keys.0.press(key.key_code)
        } else {
            keys.0.release(key.key_code)
        }
    }
    if focus.read().filter(|change| change.window == *window && !change.focused).count() > 0 {
        keys.0.release_all();
    }
}
