//! Hears the keys, and passes on each command to which nothing objects.

use super::buttons::Asked;
use super::canvas::{Canvas, Panels, Place};
use super::director::Directing;
use super::keys::{Command, KEYS};
use super::notices::Notices;
use bevy::ecs::system::SystemState;
use bevy::prelude::*;
use bevy_egui::egui::{Key, Memory};

#[derive(Resource)]
pub struct Objections {
    /// Says why a command cannot be given now, if it cannot.
    pub rule: fn(&World, Command) -> Option<&'static str>,
    /// Whether the keys are another's, such as a dialog's or a driver's.
    pub has_taken_keys: bool,
    /// What the rule said as this frame began.
    listed: Vec<(Command, &'static str)>,
}

impl Objections {
    pub fn to(&self, command: Command) -> Option<&'static str> {
        self.listed.iter().find(|own| own.0 == command).map(|own| own.1)
    }
}

pub fn plugin(app: &mut App) {
    let none = Objections { rule: |_, _| None, has_taken_keys: false, listed: Vec::new() };
    app.insert_resource(none).add_systems(Panels, (heed_keys, list).chain().in_set(Place::Keys));
    app.add_observer(|asked: On<Asked>, mut commands: Commands| {
        commands.run_system_cached_with(vet, asked.0);
    });
}

/// `after_typing` is a command whose key was pressed in a text field.
fn heed_keys(
    mut commands: Commands,
    canvas: Res<Canvas>,
    objections: Res<Objections>,
    mut after_typing: Local<Option<Command>>,
) {
    if objections.has_taken_keys {
        return;
    }
    if let Some(command) = after_typing.take() {
        commands.trigger(Asked(command));
    }
    let (context, is_typing) = (&canvas.context, canvas.context.text_edit_focused());
    for (command, shortcut, _) in KEYS.iter().filter(|key| !is_typing || key.0.ends_typing()) {
        // A slow frame can hold several presses of one key.
        let presses = context.input_mut(|input| {
            input.count_and_consume_key(shortcut.modifiers, shortcut.logical_key)
        });
        if is_typing && presses > 0 {
            // A field hands its value over as it loses the focus, which takes this frame.
            context.memory_mut(Memory::stop_text_input);
            context.request_repaint();
            *after_typing = Some(*command);
            continue;
        }
        for _ in 0..presses {
            commands.trigger(Asked(*command));
        }
    }
    if context.input(|input| input.key_pressed(Key::Escape)) {
        commands.trigger(Asked(Command::Back));
    }
}

fn list(world: &mut World) {
    let rule = world.resource::<Objections>().rule;
    let listed = KEYS.iter().filter_map(|key| Some((key.0, rule(world, key.0)?))).collect();
    world.resource_mut::<Objections>().listed = listed;
}

/// The rule is asked afresh, since one frame can have several commands.
fn vet(In(command): In<Command>, world: &mut World, directing: &mut SystemState<Directing>) {
    if let Some(objection) = (world.resource::<Objections>().rule)(world, command) {
        world.resource_mut::<Notices>().tell(objection);
    } else if !directing.get_mut(world).is_ok_and(|mut own| own.steers_preview(command)) {
        world.trigger(command);
    }
}
