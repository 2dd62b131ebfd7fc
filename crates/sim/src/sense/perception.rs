//! What a vehicle's law is given to follow: radar, radio or the fallback, and the gap in force.

use super::pace::{FASTEST_RING, Lag, Place};
use super::sending::{self, Claims};
use super::wanted_gap::WantedGap;
use crate::event::EventKind;
use crate::pass::Car;
use crate::world::clock::Clock;
use crate::world::faults::Faults;
use crate::world::journal::Journal;
use crate::world::platoons::{Platoon, Platoons};
use crate::world::radio::{Link, Passage, Radio};
use crate::world::sensors::Sensors;
use crate::world::tracks::Visible;
use crate::world::vehicle::GapKeeper;
use headway_model::control::law::{Leader, Sensed};
use headway_model::cubic::{Cubic, Track};
use headway_model::plant::Misreading;
use headway_model::spacing::{Easing, Spacing};
use headway_model::state::Motion;
use headway_model::time::{FRAME, INSTANT};
use headway_scene::plan::Plan;

/// The radio must have worked this long before a follower closes up again, s.
const PROBATION: f64 = 2.0;
/// How far ahead an empty road is imagined to hold a car, m.
const HORIZON: f64 = 1e4;
/// On an empty road, an automated vehicle follows a car that is at most this much faster or slower,
/// m/s.
const CRUISE_STEP: f64 = 2.0;
/// A gap that is this share of the wanted one may be short by noise alone.
const NEARLY: f64 = 0.95;
/// The growth of the wanted gap is taken over this time, s.
const PROBE: f64 = 0.01;

/// What every vehicle's perception reads. With `SAMPLED` the view is of this instant, to be held
/// until the next sample, and otherwise it is of the whole slice.
pub struct Scope<'a, const SAMPLED: bool> {
    pub plan: &'a Plan,
    pub clock: &'a Clock,
    pub platoons: &'a Platoons,
    pub tracks: &'a [Visible],
    pub faults: &'a Faults,
}

impl<const SAMPLED: bool> Scope<'_, SAMPLED> {
    /// How long the view stands for.
    #[inline(always)]
    fn span(&self) -> f64 {
        if SAMPLED { self.clock.period() } else { self.clock.span }
    }

    #[inline(always)]
    fn track(&self, shown: &Visible) -> Track {
        if SAMPLED { shown.foreseen() } else { shown.track(self.clock.span) }
    }

    #[inline(always)]
    pub fn passage(&self, sender: usize, receiver: usize) -> Passage {
        let distance = self.tracks[sender].distance_to(&self.tracks[receiver], &self.plan.road);
        sending::passage([sender, receiver], distance, self.tracks, self.faults)
    }

    #[inline(always)]
    pub fn claims(&self, sender: usize) -> Claims {
        let shown = &self.tracks[sender];
        Claims::of(sender, (self.track(shown), shown.start.accel), self.faults, self.clock.time)
    }

    /// The time, as a signal over the slice.
    pub fn stamp(&self) -> Cubic {
        Cubic([self.clock.time, 1.0, 0.0, 0.0])
    }

    fn hear_leader(&self, link: &mut Link<5>) -> Leader {
        let [speed, input, position, sent, place] = self.hear(link);
        let now = self.stamp();
        let position =
            Cubic(std::array::from_fn(|i| position.0[i] + speed.at(0.0) * (now.0[i] - sent.0[i])));
        Leader { speed, input, position, place: (place.at(0.0) + 0.5) as usize }
    }

    #[inline(always)]
    fn hear<const N: usize>(&self, link: &mut Link<N>) -> [Cubic; N] {
        if SAMPLED {
            link.hear_now(self.clock.time)
        } else {
            link.hear_over(&self.plan.radio, self.clock)
        }
    }
}

pub struct View {
    pub ahead: Track,
    /// For a law that listens and hears.
    pub leader: Option<Leader>,
}

impl Car<'_> {
    #[inline(always)]
    pub fn wanted_gap<'a>(&'a self, plan: &'a Plan) -> WantedGap<'a> {
        WantedGap::new(&plan.design, self.following, self.law.as_deref(), self.keeper.as_deref())
    }

    #[inline(always)]
    pub fn misreading(&self) -> Misreading {
        self.sensors.as_deref().map(Sensors::misreading).unwrap_or_default()
    }

    /// `view` as a [`headway_model::control::ControlLaw`] reads it.
    #[inline(always)]
    pub fn sensed<'a>(&self, plan: &Plan, view: &'a View, speed: f64) -> Sensed<'a> {
        Sensed {
            ahead: &view.ahead,
            leader: view.leader.as_ref(),
            length: self.body.length - self.wanted_gap(plan).waived(speed),
            standstill: self.following.standstill,
        }
    }

    #[inline(always)]
    fn is_driven_by_eye(&self) -> bool {
        !self.following.leads && self.law.as_ref().is_some_and(|law| law.law.is_human())
    }

    #[inline(always)]
    pub fn seen_ahead(&self) -> Option<usize> {
        self.following.ahead.filter(|_| self.sensors.as_ref().is_none_or(|sensors| sensors.sees()))
    }

    #[inline(always)]
    fn listens(&self) -> bool {
        !self.following.leads && self.law.as_ref().is_none_or(|law| law.law.listens())
    }

    /// `own` is the vehicle's motion as measured. `held_back` is how far its actuator gives less
    /// than it is asked for.
    #[inline(always)]
    pub fn view<const SAMPLED: bool>(
        &mut self,
        scope: &Scope<SAMPLED>,
        own: Motion,
        held_back: f64,
        journal: &mut Journal,
    ) -> View {
        let ahead = self.seen_ahead().map(|number| &scope.tracks[number]);
        let restart = self.note_pace_of(ahead, scope) | std::mem::take(&mut self.following.restart);
        if restart {
            self.forget_predecessor(scope, ahead);
        }
        let is_outrun = self.keeper.as_ref().is_some_and(|keeper| keeper.is_outrun);
        let Some(ahead) = ahead.filter(|_| !is_outrun) else {
            let ahead = Track::onwards(self.empty_road(scope, own), Cubic::default());
            return View { ahead, leader: None };
        };
        let mut track = scope.track(ahead);
        track.position.0[0] += self.following.offset;
        if SAMPLED {
            track.speed = Cubic::constant(ahead.start.speed);
        }
        let by_eye = self.is_driven_by_eye();
        if let Some(errors) = self.misjudgement.as_ref().filter(|_| by_eye) {
            track.position.0[0] += errors.gap;
            track.speed.0[0] += errors.speed;
        }
        let Some(sensors) = self.sensors.as_mut().filter(|_| !by_eye) else {
            return View { ahead: track, leader: None };
        };
        let mut view = View { ahead: sensors.measure(&track, scope.span()), leader: None };
        if SAMPLED {
            // A sample holds no acceleration of the car ahead, so the phantom makes do with the
            // estimate.
            view.ahead.speed = view.ahead.speed.plus([0.0, sensors.ahead_accel, 0.0]);
        }
        if self.listens() {
            self.listen(scope, own.speed, &mut view, journal);
        }
        if restart {
            let ahead = Motion::steady(view.ahead.position.at(0.0), view.ahead.speed.at(0.0));
            self.take_up_gap(scope.plan, own, ahead);
        }
        self.follow_phantom(scope, own, held_back, &mut view);
        view
    }

    /// The platoon that it heads, if it follows what is ahead all the same.
    #[inline(always)]
    fn headed<'a, const SAMPLED: bool>(&self, scope: &Scope<'a, SAMPLED>) -> Option<&'a Platoon> {
        let platoon = scope.platoons.of(self.number).filter(|_| scope.plan.follows)?;
        (!platoon.has_leader && platoon.members[0] == self.number).then_some(platoon)
    }

    /// Such a head lets a much faster vehicle go. It says whether it has begun or ceased to.
    #[inline(always)]
    fn note_pace_of<const SAMPLED: bool>(
        &mut self,
        ahead: Option<&Visible>,
        scope: &Scope<SAMPLED>,
    ) -> bool {
        let wanted = self.headed(scope).map(|platoon| platoon.present_speed);
        let Some(keeper) = self.keeper.as_mut().filter(|keeper| keeper.easing != Easing::None)
        else {
            return false;
        };
        let margin = if keeper.is_outrun { 0.5 * CRUISE_STEP } else { CRUISE_STEP };
        let is_outrun =
            ahead.zip(wanted).is_some_and(|(ahead, wanted)| ahead.start.speed > wanted + margin);
        std::mem::replace(&mut keeper.is_outrun, is_outrun) != is_outrun
    }

    fn forget_predecessor<const SAMPLED: bool>(
        &mut self,
        scope: &Scope<SAMPLED>,
        ahead: Option<&Visible>,
    ) {
        if let Some(sensors) = &mut self.sensors {
            sensors.release();
        }
        if let Some(radio) = &mut self.radio {
            radio.from_ahead.retune(&scope.plan.radio, scope.clock.time);
        }
        if let Some(keeper) = &mut self.keeper {
            keeper.spacing = Spacing::default();
            keeper.connected &=
                !self.following.leads && ahead.is_some_and(|ahead| ahead.broadcasts);
        }
    }

    /// An automated follower that sees nothing ahead goes at its platoon's speed; a driver has a
    /// free road.
    fn empty_road<const SAMPLED: bool>(&self, scope: &Scope<SAMPLED>, own: Motion) -> Motion {
        let by_eye = self.is_driven_by_eye();
        let distance = if by_eye {
            HORIZON
        } else {
            self.body.length + self.wanted_gap(scope.plan).in_force(own.speed)
        };
        let of_platoon = scope.platoons.of(self.number).map(|platoon| platoon.present_speed);
        let cruise =
            self.journey.as_ref().map(|journey| journey.cruise).or(of_platoon).filter(|_| !by_eye);
        let speed = own.speed
            + cruise.map_or(0.0, |cruise| (cruise - own.speed).clamp(-CRUISE_STEP, CRUISE_STEP));
        Motion::steady(own.position + distance, speed)
    }

    /// The platoon's leader, if its law needs that one's data too.
    #[inline(always)]
    fn heeded_leader<const SAMPLED: bool>(&self, scope: &Scope<SAMPLED>) -> Option<usize> {
        let platoon = scope.platoons.of(self.number).filter(|_| self.law.is_some())?;
        Some(self.following.heeds.unwrap_or(platoon.members[0]))
    }

    /// Puts what the vehicles that it listens to send in this slice on its way. [`Self::view`] does
    /// so too.
    #[inline(always)]
    pub fn receive<const SAMPLED: bool>(&mut self, scope: &Scope<SAMPLED>) {
        let holds_values = |radio: &Radio| {
            radio.from_ahead.holds_values()
                && (self.law.is_none() || radio.from_leader.holds_values())
        };
        let is_waiting = scope.plan.radio.rate.is_some()
            && scope.clock.beacons.is_empty()
            && self.radio.as_deref().is_none_or(holds_values);
        if !is_waiting {
            self.take_in(scope);
        }
    }

    #[inline(never)]
    fn take_in<const SAMPLED: bool>(&mut self, scope: &Scope<SAMPLED>) {
        let Some(ahead) = self.seen_ahead().filter(|_| self.listens()) else { return };
        let (own, leader) = (self.number, self.heeded_leader(scope));
        let Some(radio) = &mut self.radio else { return };
        let spec = &scope.plan.radio;
        // Until the first message comes, a sender is taken to cruise at its present speed.
        if scope.tracks[ahead].broadcasts {
            let mut passage = scope.passage(ahead, own);
            if scope.tracks[ahead].way != scope.tracks[own].way {
                passage.distance = self.following.gap + self.body.length;
            }
            radio.from_ahead.presume([0.0]);
            radio.from_ahead.send(spec, [scope.claims(ahead).input], passage, scope.clock);
        }
        if let Some(leader) = leader {
            let Claims { position, speed, input, .. } = scope.claims(leader);
            let (place, lengths) = scope.platoons.between(leader, own);
            let (position, place) = (position.plus([-lengths, 0.0, 0.0]), place as f64);
            let signals = [speed, input, position, scope.stamp(), Cubic::constant(place)];
            radio.from_leader.presume([
                speed.at(0.0),
                0.0,
                position.at(0.0),
                scope.clock.time,
                place,
            ]);
            let mut passage = scope.passage(leader, own);
            passage.is_cut |= !scope.tracks[leader].broadcasts;
            radio.from_leader.send(spec, signals, passage, scope.clock);
        }
    }

    /// Puts what the radio delivers into the view, and falls back to radar or returns from it.
    #[inline(always)]
    fn listen<const SAMPLED: bool>(
        &mut self,
        scope: &Scope<SAMPLED>,
        speed: f64,
        view: &mut View,
        journal: &mut Journal,
    ) {
        self.receive(scope);
        // A continuous controller judges its link frame by frame, so that the tick does not decide
        // when it falls back.
        let time = if SAMPLED {
            scope.clock.time
        } else {
            (scope.clock.time / FRAME + 1e-6).floor() * FRAME
        };
        let spec = &scope.plan.radio;
        let leader = self.heeded_leader(scope);
        let (Some(radio), Some(keeper), Some(sensors)) =
            (&mut self.radio, &self.keeper, &self.sensors)
        else {
            return;
        };
        let mut fresh = self.following.ahead.is_some_and(|ahead| scope.tracks[ahead].broadcasts);
        if fresh {
            let [input] = scope.hear(&mut radio.from_ahead);
            view.ahead.input = input;
            fresh = radio.from_ahead.is_fresh(spec, time);
        }
        if let Some(leader) = leader {
            view.leader = Some(scope.hear_leader(&mut radio.from_leader));
            fresh &= scope.tracks[leader].broadcasts && radio.from_leader.is_fresh(spec, time);
        }
        radio.fresh_since = fresh.then(|| radio.fresh_since.unwrap_or(time));
        // The probation is often a whole number of periods, and rounding must not decide at which
        // sample it ends.
        let probation = if SAMPLED { PROBATION - INSTANT } else { PROBATION };
        let connected =
            radio.fresh_since.is_some_and(|since| keeper.connected || time - since >= probation);
        if !fresh {
            view.ahead.input = Cubic::constant(sensors.ahead_accel);
        }
        if !connected {
            view.leader = None;
        }
        if connected != keeper.connected {
            self.switch_radio(scope.plan, connected, speed);
            let (event, detail) = match connected {
                true => (EventKind::RadioRestored, "closing up"),
                false => (EventKind::RadioFallback, "on radar alone"),
            };
            journal.log(time, self.number, event, detail);
        }
    }

    fn switch_radio(&mut self, plan: &Plan, connected: bool, speed: f64) {
        let Some(keeper) = &mut self.keeper else { return };
        let room = |keeper: &GapKeeper| {
            WantedGap::new(&plan.design, self.following, self.law.as_deref(), Some(keeper))
                .steady_room(speed)
        };
        let before = room(keeper);
        keeper.connected = connected;
        let after = room(keeper);
        if before != after || self.law.is_none() {
            keeper.spacing.carry_over(before, after);
        }
    }

    /// Takes the present gap as the wanted one.
    fn take_up_gap(&mut self, plan: &Plan, own: Motion, ahead: Motion) {
        let room = ahead.position - own.position - self.body.length - self.following.standstill;
        let wanted = self.wanted_gap(plan).steady_room(own.speed);
        // A leader keeps to its own speed, so it has no gap to close.
        let room = if self.following.leads { room.min(wanted) } else { room };
        let Some(keeper) = &mut self.keeper else { return };
        if keeper.easing == Easing::All
            || (keeper.easing == Easing::LongGaps && room > NEARLY * wanted)
        {
            keeper.spacing = Spacing::from_present(room, wanted, ahead.speed - own.speed);
            keeper.spacing.brisk = std::mem::take(&mut keeper.handed_back);
        }
    }

    /// Replaces the car ahead in `view` by the phantom that stands for it while a gap is opened or
    /// closed.
    #[inline(always)]
    fn follow_phantom<const SAMPLED: bool>(
        &mut self,
        scope: &Scope<SAMPLED>,
        own: Motion,
        held_back: f64,
        view: &mut View,
    ) {
        let real = view.ahead;
        let wanted = self.wanted_gap(scope.plan);
        let room = wanted.steady_room(own.speed);
        let in_force = wanted.in_force(own.speed);
        let growth = (wanted.in_force(own.speed + PROBE * own.accel) - in_force) * (1.0 / PROBE);
        let is_close =
            self.following.gap < self.following.standstill + wanted.steady_room(FASTEST_RING);
        let (number, is_head) = (self.number, self.headed(scope).is_some());
        let Some(keeper) = self.keeper.as_mut().filter(|keeper| keeper.easing != Easing::None)
        else {
            return;
        };
        let place = match (scope.platoons.of(number), &self.journey) {
            (Some(platoon), _) if is_head => Place::in_flow(platoon.present_speed, false),
            (Some(platoon), _) => {
                let own = scope.tracks[number].platoon;
                let among_own =
                    self.following.ahead.is_some_and(|ahead| scope.tracks[ahead].platoon == own);
                let place = Place::in_platoon(
                    platoon,
                    self.following.leads,
                    among_own,
                    scope.plan.on_road(),
                );
                let leader = platoon.members[0];
                let is_free = (platoon.has_leader || scope.plan.follows)
                    && scope.plan.vehicles.get(leader).is_some_and(|setup| setup.own.is_some());
                if is_free {
                    place.behind_free_leader(scope.tracks[leader].start.speed)
                } else if scope.plan.road.ring().is_some() && !platoon.has_leader {
                    place.on_ring(real.speed.at(0.0), is_close)
                } else {
                    place
                }
            }
            (None, Some(journey)) => {
                Place::in_flow(journey.cruise, keeper.connected && journey.place > 1)
            }
            (None, None) => return,
        };
        if place.on_road && !place.leads && scope.clock.samples && scope.plan.catching_up {
            let error = real.position.at(0.0) - own.position - self.body.length - in_force;
            let lag = Lag { error, wanted_growth: growth, held_back };
            place.limit_catching_up(keeper, own, real.speed.at(0.0), lag, scope.clock.period());
        }
        let pace = place.pace(&real, room, keeper.spacing.opening_for);
        let squeeze = keeper.spacing.squeeze;
        view.ahead = keeper.spacing.advance(&real, &pace, scope.span());
        if squeeze != 0.0 {
            // The wanted gap is moving, which counts in the rate of the spacing error.
            let opening = (squeeze - keeper.spacing.squeeze) / scope.span() * room;
            view.ahead.speed = view.ahead.speed.plus([-opening, 0.0, 0.0]);
        }
        if let Some(Leader { speed, input, position, .. }) = &mut view.leader {
            // Whatever moves the phantom moves the leader that it is seen to follow.
            *position =
                position.plus([view.ahead.position.at(0.0) - real.position.at(0.0), 0.0, 0.0]);
            *speed = speed.plus([view.ahead.speed.at(0.0) - real.speed.at(0.0), 0.0, 0.0]);
            *input = input.plus([view.ahead.input.at(0.0) - real.input.at(0.0), 0.0, 0.0]);
        }
    }
}
