//! Control laws that turn what a follower senses straight into a command.

use crate::actuation::Loop;
use crate::cubic::{Cubic, Track};
use crate::integrator::System;
use crate::plant::{Actuator, Powertrain};
use crate::state::Motion;

/// What a follower knows at one moment, in SI units.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Surroundings {
    /// Its own speed.
    pub speed: f64,
    /// Its own acceleration.
    pub accel: f64,
    /// The gap it is to keep at a standstill, r.
    pub standstill: f64,
    /// The gap to the vehicle ahead, by radar.
    pub gap: f64,
    /// The speed of the vehicle ahead, by radar.
    pub ahead_speed: f64,
    /// What it hears by radio; `None` on radar alone.
    pub radio: Option<Heard>,
}

/// What a follower has last heard by radio.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Heard {
    /// The acceleration that the vehicle ahead is asking for.
    pub ahead_input: f64,
    /// The acceleration that the platoon's leader is asking for.
    pub leader_input: f64,
    /// The leader's speed.
    pub leader_speed: f64,
    /// Its place behind the leader; the first follower's is 1.
    pub place: usize,
    /// The sum of the gaps between it and the leader, whose position is carried forward to now at
    /// that speed.
    pub leader_gap: f64,
}

/// A car-following law. It holds no state, so a run can be rewound and replayed.
pub trait ControlLaw: Send + Sync + 'static {
    /// The acceleration to ask of the engine, m/s². The integrator calls this several times a tick.
    fn command(&self, now: &Surroundings) -> f64;

    /// The gap at which the law rests at a steady `speed`, with the radio or without it.
    fn steady_gap(&self, speed: f64, standstill: f64, radio: bool) -> f64;

    /// Whether the law reads [`Surroundings::radio`].
    fn listens(&self) -> bool {
        false
    }

    /// Seconds from sensing to command.
    fn reaction_time(&self) -> f64 {
        0.0
    }

    /// A human driver does not broadcast, has no guard, and closes gaps by the law alone.
    fn is_human(&self) -> bool {
        false
    }
}

/// What has been heard from the leader, over one slice.
#[derive(Clone, Copy)]
pub struct Leader {
    pub speed: Cubic,
    pub input: Cubic,
    /// Where its rear bumper would be without the lengths of the vehicles in between.
    pub position: Cubic,
    pub place: usize,
}

/// A law's view of the road over one slice.
pub struct Sensed<'a> {
    pub ahead: &'a Track,
    /// `None` while the radio is down.
    pub leader: Option<&'a Leader>,
    /// The follower's length, less any part of the gap that is waived.
    pub length: f64,
    pub standstill: f64,
}

impl Sensed<'_> {
    #[inline(always)]
    pub fn at(&self, time: f64, Motion { position, speed, accel }: Motion) -> Surroundings {
        Surroundings {
            speed,
            accel,
            standstill: self.standstill,
            gap: self.ahead.position.at(time) - position - self.length,
            ahead_speed: self.ahead.speed.at(time),
            radio: self.leader.map(|leader| Heard {
                ahead_input: self.ahead.input.at(time),
                leader_input: leader.input.at(time),
                leader_speed: leader.speed.at(time),
                place: leader.place,
                leader_gap: leader.position.at(time) - position - self.length,
            }),
        }
    }
}

/// A vehicle under a command that depends on the time and on its motion as measured.
pub struct Commanded<F> {
    pub command: F,
    pub actuator: Powertrain,
}

#[inline]
pub fn pack(motion: Motion) -> [f64; 3] {
    [motion.position, motion.speed, motion.accel]
}

#[inline]
pub fn unpack([position, speed, accel]: [f64; 3]) -> Motion {
    Motion { position, speed, accel }
}

impl<F: Fn(f64, Motion) -> f64> Loop<3> for Commanded<F> {
    fn command(&self, time: f64, x: &[f64; 3]) -> f64 {
        (self.command)(time, self.actuator.misreading.of(unpack(*x)))
    }
}

impl<F: Fn(f64, Motion) -> f64> System<f64, 3> for Commanded<F> {
    fn rates(&self, time: f64, x: &[f64; 3]) -> [f64; 3] {
        let motion = unpack(*x);
        let response = self.actuator.respond(time, self.command(time, x), motion);
        [response.travel, motion.accel, response.jerk]
    }

    fn settle(&self, before: &[f64; 3], x: &mut [f64; 3]) -> bool {
        let mut motion = unpack(*x);
        let stopped = self.actuator.stop(unpack(*before).position, &mut motion);
        *x = pack(motion);
        stopped
    }
}
