//! Carries announcements from one guard to those behind, and finds the promise that each is to make.

use crate::pass::{Car, Shared, fitted};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::sense::sending::passage;
use crate::world::faults::{Ailments, Quantity};
use crate::world::guard::{Announcer, Guard, Post, Sender};
use crate::world::radio::Channel;
use headway_model::guard::{Announcement, Promise, Terms};
use headway_model::random::{self, Purpose};
use headway_model::real::With;
use headway_model::time::INSTANT;
use headway_scene::plan::Plan;
use smallvec::SmallVec;

/// A member listens to this many members ahead of it, since a lane change can put any in its way.
const MEMBERS_HEARD: usize = 7;

pub fn plugin(app: &mut Builder) {
    if app.plan.promises.is_some() {
        app.add_in_groups(Step::HearPromises, due::at_looks, listen);
        let mut words = Vec::new();
        app.add_on_all(Step::Announce, has_news, move |shared, cars| {
            announce(shared, cars, &mut words)
        });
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
fn wanted(terms: &Terms, time: f64, brake: f64, ahead: Option<Option<&Announcement>>) -> Promise {
    let Some(heard) = ahead else { return Promise { brake, until: time + terms.lease } };
    let theirs = heard.map_or(Promise::NONE, |word| word.promises.latest(time));
    Promise { brake: brake.max(theirs.brake), ..theirs }
}

/// Has a car listen to those that its place in platoon `index` calls for.
fn take_post(shared: &Shared, car: &mut Car, terms: &Terms, index: usize) -> Post {
    let Shared { plan, clock, platoons, .. } = shared;
    let (number, following, announcer) = (car.number, &*car.following, fitted(&mut car.announcer));
    let (members, place) = (&platoons.all[index].members, platoons.place_of(number).index);
    let is_member = members.get(place) == Some(&number);
    let fellows =
        if is_member { &members[place.saturating_sub(MEMBERS_HEARD)..place] } else { &[] };
    let ahead = fellows.iter().copied().chain(following.all().map(|ahead| ahead.number));
    let ahead: SmallVec<[usize; 12]> = ahead.filter(|ahead| announces(plan, *ahead)).collect();
    tune(plan, clock.time, (number, announcer), &ahead);
    let is_heard = is_member && members.get(place + 1).is_some_and(|next| announces(plan, *next));
    let fellow = following.ahead.filter(|ahead| fellows.contains(ahead));
    let post = Post {
        holds_for: (index, platoons.all[index].edition, following.ahead),
        brake: is_heard
            .then(|| terms.promise(platoons.all[index].weakest_brake, members.len(), place)),
        fellow: announcer.senders.iter().position(|sender| Some(sender.number) == fellow),
    };
    announcer.post = following.others.is_empty().then_some(post);
    post
}

/// Takes in the announcements that have arrived by `time`.
fn receive(announcer: &mut Announcer, guard: &mut Guard, time: f64) {
    announcer.next_arrival = f64::INFINITY;
    for sender in &mut announcer.senders {
        while let Some((arrives, word, is_false)) = sender.under_way.front() {
            if *arrives > time {
                announcer.next_arrival = announcer.next_arrival.least(*arrives);
                break;
            }
            sender.has_lied = *is_false;
            if sender.latest.as_ref().is_some_and(|last| last.breaches != word.breaches) {
                guard.forget(sender.number);
                sender.trace = Default::default();
            }
            sender.latest = Some(*word);
            sender.under_way.pop_front();
        }
    }
}

fn listen(shared: &mut Shared, cars: &mut [Car]) {
    let (plan, time) = (shared.plan, shared.clock.time);
    let Some(terms) = &plan.promises else { return };
    for car in cars.iter_mut().filter(|car| car.announcer.is_some() && car.body.present) {
        let Some(index) = shared.platoons.index_of(car.number) else { continue };
        let platoon = &shared.platoons.all[index];
        let now = (index, platoon.edition, car.following.ahead);
        let post = match fitted(&mut car.announcer).post {
            Some(post) if post.holds_for == now && car.following.others.is_empty() => post,
            _ => take_post(shared, car, terms, index),
        };
        let announcer = fitted(&mut car.announcer);
        if announcer.next_arrival <= time + INSTANT {
            receive(announcer, fitted(&mut car.guard), time + INSTANT);
        }
        let heard = post.fellow.map(|place| announcer.senders[place].latest.as_ref());
        announcer.wanted =
            post.brake.map_or(Promise::NONE, |brake| wanted(terms, time, brake, heard));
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

fn has_news(Shared { plan, clock, airwaves, .. }: &Shared) -> bool {
    airwaves.has_warning || plan.radio.rate.map_or(clock.samples, |_| !clock.beacons.is_empty())
}

/// What one vehicle sends in a slice.
#[derive(Clone, Copy)]
struct Sent {
    word: Announcement,
    warns: bool,
    is_false: bool,
}

/// Each beacon carries what its sender said at its last look. A warning does not wait for one.
fn announce(shared: &mut Shared, cars: &mut [Car], words: &mut Vec<Option<Sent>>) {
    let Shared { plan, clock, tracks, faults, airwaves, .. } = shared;
    let (spec, time) = (&plan.radio, clock.time);
    let mut times = SmallVec::<[f64; 3]>::from_slice(&[time]);
    match spec.rate {
        Some(rate) => times.extend(clock.beacons.clone().map(|index| index as f64 / rate)),
        None => times.extend(clock.samples.then_some(time)),
    }
    airwaves.has_warning = false;
    words.clear();
    words.resize(plan.vehicles.len(), None);
    for car in cars.iter_mut().filter(|car| car.body.present) {
        let Some(announcer) = &mut car.announcer else { continue };
        let (number, warns) = (car.number, std::mem::take(&mut announcer.warns));
        let lying = faults.of(number).filter(|ailments| ailments.falsifies_announcements());
        let word =
            lying.map_or(announcer.said, |ailments| falsified(announcer.said, ailments, time));
        words[number] = Some(Sent { word, warns, is_false: lying.is_some() });
        if warns && spec.rate.is_some() {
            let is_cut = passage([number; 2], 0.0, tracks, faults).is_cut || spec.is_out(time);
            airwaves.count_beacons(u64::from(!is_cut));
        }
    }
    for car in cars {
        let Some(announcer) = car.announcer.as_deref_mut() else { continue };
        for sender in &mut announcer.senders {
            let Some(sent) = &words[sender.number] else { continue };
            let distance = tracks[sender.number].distance_to(&tracks[car.number], &plan.road);
            let passage = passage([sender.number, car.number], distance, tracks, faults);
            for time in &times[usize::from(!sent.warns)..] {
                let is_lost = sender.channel.draw_loss(spec, distance);
                if !(is_lost || passage.is_cut || spec.is_out(*time)) {
                    let arrives = time + spec.delay + passage.lateness;
                    sender.under_way.push_back((arrives, sent.word, sent.is_false));
                    announcer.next_arrival = announcer.next_arrival.least(arrives);
                }
            }
        }
    }
}
