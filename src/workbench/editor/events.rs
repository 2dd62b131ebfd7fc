//! The editor's page for events.

use super::actions::{self, KINDS, kind_of};
use super::form::Form;
use headway_scene::actor::Who;
use headway_scene::events::Event;
use headway_scene::file::SceneFile;

pub fn page(form: &mut Form, file: &mut SceneFile) {
    let title = |_: usize, event: &Event| {
        if let Some(name) = &event.name {
            return name.clone();
        }
        let when = event
            .time
            .map_or(format!("{} m", event.position.unwrap_or(0.0)), |time| format!("{time} s"));
        let when = match (&event.when, event.within) {
            (Some(_), _) => "a condition".into(),
            (None, Some(_)) if event.time.or(event.position).is_none() => {
                "its group's start".into()
            }
            _ => when,
        };
        let who = event.action.name().map(Who::Name).or(event.action.subject());
        let named = who.filter(|who| matches!(who, Who::Name(_)));
        let named = named.map_or(String::new(), |name| format!(": {name}"));
        format!("{} at {when}{named}", KINDS[kind_of(&event.action)].0)
    };
    let new = |events: &[Event]| {
        let time = events.last().and_then(|last| last.time).unwrap_or(0.0) + 10.0;
        Event::at(time, KINDS[0].1.clone())
    };
    form.list("events", &mut file.events, title, new, |form, event| {
        let mut kind = kind_of(&event.action);
        form.choice(["kind", "What", "", "What happens"], &mut kind, 0..KINDS.len(), |kind| {
            KINDS[kind].0.into()
        });
        if kind != kind_of(&event.action) {
            event.action = KINDS[kind].1.clone();
        }
        form.optional(
            ["time", "At time", "s", "When it happens"],
            &mut event.time,
            10.0,
            if event.when.is_some() { "any" } else { "at a position" },
        );
        let waits = event.when.is_some() || event.within.is_some();
        let placed = event.time.is_none() && (!waits || event.position.is_some());
        event.position = placed.then(|| event.position.unwrap_or(500.0));
        if event.when.is_some() {
            form.ui.weak("It also waits for the condition in the scene's file.");
        }
        if let Some(position) = &mut event.position {
            form.number(
                ["position", "At position", "m", "It happens when the vehicle gets here"],
                position,
            );
        }
        form.optional(
            ["times", "Repeats up to", "times", "Each once the last is over"],
            &mut event.times,
            2,
            if event.every.is_some() { "without end" } else { "once" },
        );
        form.optional(
            ["every", "Every", "s", "The least time from one firing to the next"],
            &mut event.every,
            10.0,
            "not by the clock",
        );
        form.within("action", |form| actions::fields(form, &mut event.action));
    });
}
