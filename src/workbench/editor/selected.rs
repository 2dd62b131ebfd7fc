//! The form of the one thing that is selected.

use super::form::{Form, Wish};
use super::{events, roads, seat, vehicles};
use crate::workbench::things::{Thing, entries_mut, entry_of};
use headway_scene::file::SceneFile;

fn entry(form: &mut Form, file: &mut SceneFile, (platoon, entry): (usize, usize)) {
    let usual = vehicles::Usual::of(file);
    let list =
        platoon.checked_sub(1).map_or(String::new(), |further| format!("platoons.{further}."));
    if let Some(spec) = entries_mut(file, platoon).and_then(|entries| entries.get_mut(entry)) {
        form.within(&format!("{list}vehicles.{entry}"), |form| {
            vehicles::fields(form, spec, (platoon, entry), usual)
        });
    }
}

/// `thing` has to be in `file`.
pub fn fields(form: &mut Form, file: &mut SceneFile, thing: Thing) {
    let mut within = |list: &str, index: usize, fill: &mut dyn FnMut(&mut Form)| {
        form.within(&format!("{list}.{index}"), fill)
    };
    let road = &mut file.road;
    match thing {
        Thing::OnRamp(index) => {
            within("road.on_ramps", index, &mut |form| roads::ramp(form, &mut road.on_ramps[index]))
        }
        Thing::Exit(index) => {
            within("road.exits", index, &mut |form| roads::ramp(form, &mut road.exits[index]))
        }
        Thing::Closure(index) => within("road.closures", index, &mut |form| {
            roads::reach(form, &mut road.closures[index])
        }),
        Thing::Stimulus(index) => {
            within("stimuli", index, &mut |form| seat::stimulus(form, &mut file.stimuli[index]))
        }
        Thing::Flow(index) => {
            within("flows", index, &mut |form| roads::flow(form, index, &mut file.flows[index]))
        }
        Thing::Event(index) => {
            within("events", index, &mut |form| events::fields(form, &mut file.events[index]))
        }
        Thing::Limit(index) => within("road.speed_limits", index, &mut |form| {
            let (position, limit) = &mut road.speed_limits[index];
            form.number(["0", "Position", "m", "From here on it holds"], position);
            form.number(["1", "Limit", "m/s", "The speed limit"], limit);
        }),
        Thing::LaneDrop(index) => {
            let name = format!("road.lane_drops.{index}");
            form.number(
                [&name, "Position", "m", "Where the innermost lane ends"],
                &mut road.lane_drops[index],
            );
        }
        Thing::Platoon(index) => vehicles::platoon(form, file, index),
        Thing::Entry(platoon, index) => entry(form, file, (platoon, index)),
        Thing::Vehicle(number) => {
            let Some((platoon, index, _)) = entry_of(file, number) else { return };
            let count =
                entries_mut(file, platoon).and_then(|entries| entries[index].count).unwrap_or(1);
            if count > 1 && form.ui.button(format!("One of {count} alike: edit it alone")).clicked()
            {
                form.notes.wish = Some(Wish::Isolate(number));
            }
            entry(form, file, (platoon, index));
        }
    }
}
