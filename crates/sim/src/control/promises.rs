//! Carries announcements from one guard to those behind, and finds the promise that each is to make.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::sense::sending::passage;
use crate::world::faults::{Ailments, Quantity};
use crate::world::guard::{Announcer, Sender};
use crate::world::radio::Channel;
use headway_model::guard::{Announcement, Promise, Terms};
use headway_model::random::{self, Purpose};
use headway_model::time::INSTANT;
use headway_scene::plan::Plan;
use smallvec::SmallVec;

/// A member listens to this many members ahead of it, since a lane change can put any in its way.
const MEMBERS_HEARD: usize = 7;

pub fn plugin(app: &mut Builder) {
    if app.plan.promises.is_some() {
        app.add_in_groups(Step::HearPromises, due::at_looks, listen);
        app.add_on_all(Step::Announce, due::always, announce);
    }
}

fn announces(plan: &Plan, number: usize) -> bool {
    plan.vehicles.get(number).is_some_and(|setup| setup.announces(plan))
}

/// Has `own` listen to the vehicles with these `numbers`, and to no others.
fn tune(plan: &Plan, time: f64, (own, announcer): (usize, &mut Announcer), numbers: &[usize]) {
    announcer.senders.retain(|sender| numbers.contains(&sender.number));
    for &number in numbers {
        if announcer.senders.iter().all(|sender| sender.number != number) {
            let pair = (number as u64) << 32 | own as u64;
            announcer.senders.push(Sender {
                number,
                channel: Channel::new(random::stream(plan.seed, Purpose::Announcement, pair)),
                under_way: Default::default(),
                latest: (time == 0.0)
                    .then(|| plan.vehicles[number].first_announcement(plan))
                    .flatten(),
                trace: Default::default(),
                has_lied: false,
            });
        }
    }
}

/// A member right behind another never promises lower or for longer than that one has. So promises
/// are made from the front back, and in a silence they all run out together.
fn wanted(
    terms: &Terms,
    time: f64,
    brake: f64,
    ahead: Option<Option<&Announcement>>,
) -> Promise {
    let Some(heard) = ahead else { return Promise { brake, until: time + terms.lease } };
    let theirs = heard.map_or(Promise::NONE, |word| word.promises.latest(time));
    Promise { brake: brake.max(theirs.brake), ..theirs }
}

fn listen(Shared { plan, clock, platoons, .. }: &mut Shared, cars: &mut [Car]) {
    let Some(terms) = plan.promises else { return };
    let weakest = |members: &[usize]| {
        members.iter().map(|member| plan.vehicles[*member].told.brake).fold(f64::INFINITY, f64::min)
    };
    let weakest: Vec<f64> = platoons.all.iter().map(|platoon| weakest(&platoon.members)).collect();
    for car in cars.iter_mut().filter(|car| car.body.present) {
        let Car { following, guard: Some(guard), announcer: Some(announcer), .. } = car else {
            continue;
        };
        let number = car.number;
        let Some(index) = platoons.index_of(number) else { continue };
        let (members, place) = (&platoons.all[index].members, platoons.place_of(number).index);
        let is_member = members.get(place) == Some(&number);
        let fellows =
            if is_member { &members[place.saturating_sub(MEMBERS_HEARD)..place] } else { &[] };
        let ahead = fellows.iter().copied().chain(following.all().map(|ahead| ahead.number));
        let ahead: SmallVec<[usize; 12]> = ahead.filter(|ahead| announces(plan, *ahead)).collect();
        tune(plan, clock.time, (number, announcer), &ahead);
        for sender in &mut announcer.senders {
            while let Some((_, word, is_false)) =
                sender.under_way.pop_front_if(|first| first.0 <= clock.time + INSTANT)
            {
                sender.has_lied = is_false;
                if sender.latest.replace(word).is_some_and(|last| last.breaches != word.breaches) {
                    guard.forget(sender.number);
                    sender.trace = Default::default();
                }
            }
        }
        let is_heard =
            is_member && members.get(place + 1).is_some_and(|next| announces(plan, *next));
        let fellow =
            following.ahead.filter(|ahead| fellows.contains(ahead) && announces(plan, *ahead));
        let brake = terms.promise(weakest[index], members.len(), place);
        let heard = fellow.map(|fellow| announcer.heard_from(fellow));
        announcer.wanted = if is_heard { wanted(&terms, clock.time, brake, heard) } else { Promise::NONE };
    }
}

/// The `word` already has the errors of its sender's sensors.
fn falsified(word: Announcement, ailments: &Ailments, time: f64) -> Announcement {
    let skew = |quantity: Quantity| ailments.of_message(quantity, time);
    Announcement {
        speed: skew(Quantity::SentSpeed).of(word.speed).max(0.0),
        accel: skew(Quantity::SentAccel).of(word.accel),
        coming: skew(Quantity::SentInput).of(word.coming),
        ..word
    }
}

/// Each beacon carries what its sender said at its last look. A warning does not wait for one.
fn announce(Shared { plan, clock, tracks, faults, airwaves, .. }: &mut Shared, cars: &mut [Car]) {
    let spec = &plan.radio;
    let beacons: SmallVec<[f64; 2]> = match spec.rate {
        Some(rate) => clock.beacons.clone().map(|index| index as f64 / rate).collect(),
        None => clock.samples.then_some(clock.time).into_iter().collect(),
    };
    if beacons.is_empty() && cars.iter().flat_map(|car| &car.announcer).all(|own| !own.warns) {
        return;
    }
    let mut words = vec![None; plan.vehicles.len()];
    for car in cars.iter_mut().filter(|car| car.body.present) {
 let Car { body, announcer: Some(announcer), .. } = car else { continue };
        let (number, warns) = (body.number, std::mem::take(&mut announcer.warns));
        let lying = faults.of(number).filter(|ailments| ailments.falsifies_announcements());
        let word = lying
            .map_or(announcer.said, |ailments| falsified(announcer.said, ailments, clock.time));
        words[number] = Some((word, warns, lying.is_some()));
        let is_cut =
            passage([number; 2], 0.0, tracks, faults).is_cut || spec.is_out(clock.time);
        airwaves.count_beacons(u64::from(warns && !is_cut && spec.rate.is_some()));
    }
    for car in cars {
 let Car { body, announcer: Some(announcer), .. } = car else { continue };
        for sender in &mut announcer.senders {
            let Some((word, warns, is_false)) = words[sender.number] else { continue };
            let [from, to] = [sender.number, body.number].map(|number| &tracks[number]);
            let distance = from.distance_to(to, &plan.road);
            let passage = passage([sender.number, body.number], distance, tracks, faults);
            for sent in warns.then_some(clock.time).into_iter().chain(beacons.iter().copied()) {
                let is_lost = sender.channel.draw_loss(spec, distance);
                if !(is_lost || passage.is_cut || spec.is_out(sent)) {
                    sender.under_way.push_back((
                        sent + spec.delay + passage.lateness,
                        word,
                        is_false,
                    ));
                }
            }
        }
    }
}
