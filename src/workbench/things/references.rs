//! Keeps all that a scene says of an actor, a stimulus or an event true to it, as others come and
//! go. What is about something that has gone goes with it.

use super::roster::Renumbering;
use headway_scene::action::Action;
use headway_scene::actor::{Name, Who};
use headway_scene::condition::Condition;
use headway_scene::events::Event;
use headway_scene::file::SceneFile;
use headway_scene::stimulus::Mount;

fn events_in(condition: &mut Condition) -> Vec<&mut usize> {
    use Condition::{After, All, Any, Delayed, Falls, Finished, Lasts, Not, Rises, State};
    match condition {
        State { event, .. } | After { event, .. } | Finished { event, .. } => vec![event],
        All(parts) | Any(parts) => parts.iter_mut().flat_map(events_in).collect(),
        Not(part)
        | Rises(part)
        | Falls(part)
        | Lasts { when: part, .. }
        | Delayed { when: part, .. } => events_in(part),
        _ => Vec::new(),
    }
}

/// The indices of the other events that it speaks of.
fn others_of(event: &mut Event) -> Vec<&mut usize> {
    event
        .when
        .iter_mut()
        .chain(&mut event.until)
        .flat_map(events_in)
        .chain(&mut event.within)
        .collect()
}

fn actors_of(event: &mut Event) -> Vec<&mut Who> {
    let conditions = event.when.iter_mut().chain(&mut event.until).flat_map(Condition::actors_mut);
    event.action.actors_mut().into_iter().map(|field| field.1).chain(conditions).collect()
}

fn carrier(mount: &mut Mount) -> Option<&mut Who> {
    match mount {
        Mount::Back { vehicle } | Mount::Left { vehicle } | Mount::Right { vehicle } => {
            Some(vehicle)
        }
        _ => None,
    }
}

/// Each actor's name. One that a flow counts off under is marked.
fn names(file: &SceneFile) -> Vec<(Name, bool)> {
    let specs =
        file.vehicles.iter().chain(file.platoons.iter().flat_map(|platoon| &platoon.vehicles));
    let listed = specs.flat_map(|spec| {
        (0..spec.count.unwrap_or(1).min(10_000)).map_while(|index| spec.name_of(index))
    });
    let single = listed.chain(file.events.iter().filter_map(|event| event.action.name()));
    single
        .map(|name| (name, false))
        .chain(file.flows.iter().filter_map(|flow| Some((flow.name?, true))))
        .collect()
}

/// Brings `file` up to date with what has been taken out of it since it was `before`, and takes out
/// the event `removed`. Returns how many more events have had to go.
pub fn mend(
    file: &mut SceneFile,
    before: &SceneFile,
    numbers: &Renumbering,
    removed: Option<usize>,
) -> usize {
    let had = names(before);
    let mut gone: Vec<bool> = (0..file.events.len()).map(|index| removed == Some(index)).collect();
    let is_among = |names: &[(Name, bool)], name: Name| {
        names
            .iter()
            .any(|(own, is_stem)| if *is_stem { name.is_counted_under(own) } else { *own == name })
    };
    // Each event that goes may take an actor with it, and that further events.
    let now = loop {
        let mut left = file.clone();
        let mut flags = gone.iter();
        left.events.retain(|_| flags.next() == Some(&false));
        let has = names(&left);
        let is_lost = |who: Who| match who {
            Who::Name(name) => is_among(&had, name) && !is_among(&has, name),
            Who::Id(_) => numbers.who(who).is_none(),
        };
        file.stimuli.retain(|stimulus| !stimulus.on.vehicle().is_some_and(is_lost));
        let is_orphan = |event: &mut Event| {
            let is_unseen = match event.action {
                Action::Show { stimulus, .. } | Action::Hide { stimulus } => {
                    file.stimuli.iter().all(|own| own.name != stimulus)
                }
                _ => false,
            };
            is_unseen
                || actors_of(event).into_iter().any(|who| is_lost(*who))
                || others_of(event).into_iter().any(|other| gone.get(*other) == Some(&true))
        };
        let orphans: Vec<bool> =
            file.events.iter_mut().map(is_orphan).zip(&gone).map(|(is, was)| is || *was).collect();
        if std::mem::replace(&mut gone, orphans) == gone {
            break has;
        }
    };
    let renamed = |who: Who| match who {
        Who::Name(name) => Some(who).filter(|_| !is_among(&had, name) || is_among(&now, name)),
        Who::Id(_) => numbers.who(who),
    };
    let mut flags = gone.iter();
    file.events.retain(|_| flags.next() == Some(&false));
    for event in &mut file.events {
        for other in others_of(event) {
            *other -= gone.iter().take(*other).filter(|is_gone| **is_gone).count();
        }
    }
    let carriers = file.stimuli.iter_mut().filter_map(|stimulus| carrier(&mut stimulus.on));
    let followed = file
        .storyboard
        .iter_mut()
        .filter_map(|shot| shot.follow.as_mut())
        .chain(&mut file.opening.follow);
    for who in file.events.iter_mut().flat_map(actors_of).chain(carriers).chain(followed) {
        *who = renamed(*who).unwrap_or_default();
    }
    file.seat = file.seat.and_then(renamed);
    for own in &mut file.own_controllers {
        own.vehicles = own.vehicles.iter().filter_map(|number| numbers.number(*number)).collect();
    }
    file.own_controllers.retain(|own| !own.vehicles.is_empty());
    gone.iter().filter(|is_gone| **is_gone).count() - usize::from(removed.is_some())
}
