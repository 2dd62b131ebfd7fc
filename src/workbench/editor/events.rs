//! The editor's page for events.

use super::actions;
use super::form::Form;
use crate::workbench::things::kinds::{KINDS, kind_of};
use crate::workbench::things::{Thing, event_title};
use headway_scene::events::Event;
use headway_scene::file::SceneFile;

pub fn page(form: &mut Form, file: &mut SceneFile) {
    let new = |events: &[Event]| {
        let time = events.last().and_then(|last| last.time).unwrap_or(0.0) + 10.0;
        Event::at(time, KINDS[0].1.clone())
    };
    let title = |index: usize, event: &Event| format!("{index}: {}", event_title(event));
    form.things(("events", Thing::Event), &mut file.events, title, new, |form, _, event| {
        fields(form, event)
    });
}

pub fn fields(form: &mut Form, event: &mut Event) {
    let mut kind = kind_of(&event.action);
    form.choice(["kind", "What", "", "What happens"], &mut kind, 0..KINDS.len(), |kind| {
        KINDS[kind].0.into()
    });
    if kind != kind_of(&event.action) {
        let subject = event.action.subject();
        event.action = KINDS[kind].1.clone();
        if let Some(((_, own), subject)) = event.action.actors_mut().into_iter().next().zip(subject)
        {
            *own = subject;
        }
    }
    form.within("action", |form| actions::fields(form, &mut event.action));
    form.ui.separator();
    let had_condition = event.when.is_some();
    let waits = had_condition || event.within.is_some();
    let meaning = "When it happens, or with a condition, the soonest that it can";
    form.optional(
        ["time", "At time", "s", meaning],
        &mut event.time,
        10.0,
        if waits { "any" } else { "at a position" },
    );
    let placed = event.time.is_none() && (!waits || event.position.is_some());
    event.position = placed.then(|| event.position.unwrap_or(500.0));
    if let Some(position) = &mut event.position {
        form.number(
            ["position", "At position", "m", "It happens when the vehicle gets here"],
            position,
        );
    }
    form.any(["when", "Condition", "", "It waits until this holds"], &mut event.when);
    if event.when.is_some() && !had_condition {
        event.time = None;
        event.position = None;
        if let Some((own, subject)) = event
            .when
            .iter_mut()
            .flat_map(|when| when.actors_mut())
            .next()
            .zip(event.action.subject())
        {
            *own = subject;
        }
    }
    let without = if event.every.is_some() { "without end" } else { "once" };
    form.optional(
        ["times", "Repeats up to", "times", "Each once the last is over"],
        &mut event.times,
        2,
        without,
    );
    let every = ["every", "Every", "s", "The least time from one firing to the next"];
    form.optional(every, &mut event.every, 10.0, "not by the clock");
    form.more(event);
}
