//! Commands on their way to the engine, which acts on each a fixed time after it is given.

use super::cubic::Cubic;
use super::plant::{Powertrain, Travel};
use super::ring::Ring;
use super::time::INSTANT;

/// A continuous loop is integrated in steps no longer than its dead time, so a shorter one counts
/// as this, s.
const SHORTEST: f64 = 1e-4;

/// How many requests are kept in place: those of a car's dead time, at the usual control rate.
const IN_PLACE: usize = 16;

/// A number that is held, or a [`Cubic`] in the time since it was given.
pub trait Command: Copy + Default + PartialEq {
    fn is_constant(&self) -> bool;
}

impl Command for f64 {
    #[inline(always)]
    fn is_constant(&self) -> bool {
        true
    }
}

impl Command for Cubic {
    #[inline(always)]
    fn is_constant(&self) -> bool {
        Cubic::is_constant(self)
    }
}

/// What is asked of the engine from one moment until the next request.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Request<C> {
    pub command: C,
    /// What the guard, an event or a driver leaves of the actuator's travel.
    pub travel: Travel,
}

#[derive(Clone, Debug)]
#[repr(C)]
pub struct DelayLine<C> {
    delay: f64,
    /// Each with the time at which it was made. The first is the one that acts now.
    requests: Ring<(f64, Request<C>), IN_PLACE>,
}

impl<C: Command> DelayLine<C> {
    /// The command before time 0 is 0.
    pub fn new(delay: f64) -> Self {
        let mut requests = Ring::default();
        requests.push_back((-delay - 1.0, Request::default()));
        Self { delay: delay.max(SHORTEST), requests }
    }

    pub fn delay(&self) -> f64 {
        self.delay
    }

    /// The same requests, for a controller that gives another kind of command.
    pub fn converted<D: Command>(&self, convert: impl Fn(C) -> D) -> DelayLine<D> {
        let mut requests = Ring::default();
        for &(time, Request { command, travel }) in self.requests.iter() {
            requests.push_back((time, Request { command: convert(command), travel }));
        }
        DelayLine { delay: self.delay, requests }
    }

    #[inline(always)]
    pub fn send(&mut self, time: f64, request: Request<C>) {
        if !request.command.is_constant()
            || self.requests.back().is_none_or(|last| last.1 != request)
        {
            self.requests.push_back((time, request));
        }
    }

    /// Takes back what was sent from `time` on.
    pub fn recall(&mut self, time: f64) {
        while self.requests.pop_back_if(|last| last.0 >= time).is_some() {}
    }

    /// Drops the requests that have had their effect by `time`.
    #[inline(always)]
    pub fn forget_before(&mut self, time: f64) {
        while self.requests.get(1).is_some_and(|second| (second.0 - time) + self.delay <= INSTANT) {
            self.requests.pop_front();
        }
    }

    /// The request that acts `offset` seconds after `origin`, with the offsets at which it and the
    /// next one start to.
    #[inline(always)]
    pub fn due(&self, origin: f64, offset: f64) -> (&Request<C>, [f64; 2]) {
        let arrival = |given: f64| (given - origin) + self.delay;
        let mut acting = self.requests.front().expect("the request that acts is never dropped");
        let mut place = 1;
        while let Some(next) = self.requests.get(place) {
            if arrival(next.0) > offset + INSTANT {
                return (&acting.1, [arrival(acting.0), arrival(next.0)]);
            }
            acting = next;
            place += 1;
        }
        (&acting.1, [arrival(acting.0), f64::INFINITY])
    }
}

impl DelayLine<Cubic> {
    /// Bounds on the commands that were given from `from` until `until`, which is now.
    #[inline]
    pub fn commanded(&self, from: f64, mut until: f64) -> [f64; 2] {
        let [mut least, mut most] = [f64::INFINITY, f64::NEG_INFINITY];
        for (time, request) in self.requests.iter().rev() {
            least = least.min(-request.command.scaled(-1.0).upper_bound(until - time));
            most = most.max(request.command.upper_bound(until - time));
            until = *time;
            if *time <= from {
                break;
            }
        }
        [least, most]
    }

    /// `free` under the request that is due, and the offset at which the next one acts. Times
    /// inside the result count from `origin`.
    pub fn acting(&self, free: &Powertrain, origin: f64, offset: f64) -> (Powertrain, f64) {
        let (request, [since, until]) = self.due(origin, offset);
        let mut powertrain = free.narrowed_to(request.travel);
        powertrain.arriving = Some(request.command.delayed(since));
        (powertrain, until)
    }
}
