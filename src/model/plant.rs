//! The vehicle itself. Its lag and efficiency stay behind [`Actuator`], where no control law can read them.

use super::real::Real;

pub const GRAVITY: f64 = 9.81;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Engine {
    /// τ, s.
    pub tau: f64,
    /// Λ.
    pub efficiency: f64,
    pub max_accel: f64,
    pub max_brake: f64,
}

/// What a command does to the vehicle.
pub struct Response<T> {
    /// dy/dt.
    pub travel: T,
    /// da/dt.
    pub jerk: T,
    /// The part of the command that was not delivered, as the actuator reports it.
    pub undelivered: T,
}

pub trait Actuator<T: Real> {
    /// Whether a command can go undelivered.
    const LIMITED: bool;

    fn respond(&self, command: T, speed: T, accel: T) -> Response<T>;

    /// Stops a vehicle whose `motion` (y, v, a) has run past zero speed; true if it did.
    fn stop(&self, _position_before: T, _motion: &mut [T]) -> bool {
        false
    }
}

/// The paper's plant: τ ȧ = −a + Λ·command.
#[derive(Clone, Copy)]
pub struct Unlimited<T = f64> {
    pub per_tau: T,
    pub efficiency: T,
}

impl Unlimited {
    #[inline(always)]
    pub fn new(engine: &Engine) -> Self {
        Self { per_tau: 1.0 / engine.tau, efficiency: engine.efficiency }
    }
}

impl<T: Real> Actuator<T> for Unlimited<T> {
    const LIMITED: bool = false;

    #[inline(always)]
    fn respond(&self, command: T, speed: T, accel: T) -> Response<T> {
        Response { travel: speed, jerk: (self.efficiency * command - accel) * self.per_tau, undelivered: T::of(0.0) }
    }
}

/// The road's plant: τ ȧ = −a + clamp(Λ·command) − g·slope, and a stopped vehicle stays stopped.
#[derive(Clone, Copy)]
pub struct Limited {
    ideal: Unlimited,
    per_efficiency: f64,
    lowest: f64,
    highest: f64,
    /// The deceleration that the slope causes.
    climb: f64,
}

impl Limited {
    pub fn new(engine: &Engine, slope: f64) -> Self {
        Self {
            ideal: Unlimited::new(engine),
            per_efficiency: 1.0 / engine.efficiency,
            lowest: -engine.max_brake,
            highest: engine.max_accel,
            climb: GRAVITY * slope,
        }
    }

    /// Limits the actuator's travel so that it asks for at most `accel` on the level.
    pub fn capped(self, accel: f64) -> Self {
        Self { highest: accel.clamp(self.lowest, self.highest), ..self }
    }

    /// Holds the actuator where it asks for `accel` on the level, whatever the command.
    pub fn held_at(self, accel: f64) -> Self {
        let held = self.capped(accel);
        Self { lowest: held.highest, ..held }
    }

    /// The command beyond which more has no effect.
    pub fn highest_command(&self) -> f64 {
        self.highest * self.per_efficiency
    }

    /// Whether `command` is outside the actuator's present travel.
    pub fn saturates(&self, command: f64) -> bool {
        !(self.lowest..=self.highest).contains(&(self.ideal.efficiency * command))
    }
}

impl Actuator<f64> for Limited {
    const LIMITED: bool = true;

    #[inline(always)]
    fn respond(&self, command: f64, speed: f64, accel: f64) -> Response<f64> {
        let asked = self.ideal.efficiency * command;
        let mut force = asked.greatest(self.lowest).least(self.highest);
        if speed == 0.0 && accel == 0.0 {
            force = force.greatest(self.climb);
        }
        Response {
            travel: speed.greatest(0.0),
            jerk: (force - self.climb - accel) * self.ideal.per_tau,
            undelivered: (asked - force) * self.per_efficiency,
        }
    }

    #[inline(always)]
    fn stop(&self, position_before: f64, motion: &mut [f64]) -> bool {
        let reversed = motion[1] < 0.0;
        if reversed {
            (motion[0], motion[1], motion[2]) = (motion[0].max(position_before), 0.0, 0.0);
        }
        reversed
    }
}
