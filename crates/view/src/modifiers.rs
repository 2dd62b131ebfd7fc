//! Keeps Ctrl and Shift with the keys that they were held for.
//!
//! bevy_egui gives every key of a frame the modifiers as they stand at the frame's end. On a slow
//! machine a whole Ctrl+S fits in one frame, and would arrive as a plain S.
//!
//! It also tells egui in every frame that the modifiers have changed. egui asks for another frame
//! after any event, so the window would never rest.

use bevy::input::keyboard::{Key, KeyboardFocusLost, KeyboardInput};
use bevy::prelude::*;
use bevy_egui::egui::{Event, Modifiers};
use bevy_egui::helpers::bevy_to_egui_physical_key;
use bevy_egui::{EguiInput, EguiPreUpdateSet, PrimaryEguiContext};

pub fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        (mend, drop_repeats)
            .after(EguiPreUpdateSet::ProcessInput)
            .before(EguiPreUpdateSet::BeginPass),
    );
}

fn drop_repeats(
    mut input: Single<&mut EguiInput, With<PrimaryEguiContext>>,
    mut told: Local<Option<Modifiers>>,
) {
    // Any other event may have changed what egui takes to be held.
    let alone = match input.events[..] {
        [Event::ModifiersChanged(held)] => Some(held),
        _ => None,
    };
    if alone.is_some() && *told == alone {
        input.events.clear();
    }
    *told = alone;
}

fn mend(
    mut keys: MessageReader<KeyboardInput>,
    mut unfocused: MessageReader<KeyboardFocusLost>,
    mut input: Single<&mut EguiInput, With<PrimaryEguiContext>>,
    mut held: Local<Modifiers>,
) {
    let (events, mut next) = (&mut input.events, 0);
    for key in keys.read() {
        let down = key.state.is_pressed();
        match key.logical_key {
            Key::Control => held.ctrl = down,
            Key::Shift => held.shift = down,
            Key::Alt => held.alt = down,
            Key::Super | Key::Meta if cfg!(target_os = "macos") => held.mac_cmd = down,
            _ => {}
        }
        held.command = if cfg!(target_os = "macos") { held.mac_cmd } else { held.ctrl };
        let physical = bevy_to_egui_physical_key(&key.key_code);
        let same = |event: &Event| matches!(event, Event::Key { physical_key, pressed, .. } if *physical_key == physical && *pressed == down);
        let Some(found) = events[next..].iter().position(same).map(|offset| next + offset) else {
            continue;
        };
        if let Event::Key { modifiers, .. } = &mut events[found] {
            *modifiers = *held;
        }
        // A shortcut types nothing. With Alt as well it is AltGr, which does.
        for event in events[next..found].iter_mut().filter(|_| held.command && !held.alt) {
            if let Event::Text(text) = event {
                text.clear();
            }
        }
        next = found + 1;
    }
    if unfocused.read().count() > 0 {
        *held = Modifiers::NONE;
    }
}
