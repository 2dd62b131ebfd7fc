//! The vehicle itself. Its lag and efficiency stay behind [`Actuator`], where no control law can
//! read them.

use super::cubic::Cubic;
use super::dead_time::Request;
use super::lag::Settling;
use super::limit_report::LimitReport;
use super::real::{Real, With};
use super::state::Motion;

pub const GRAVITY: f64 = 9.81;
/// The actuator starts to report a limit this near to it, m/s². A report that rises smoothly, and
/// is whole by the time the limit binds, keeps the equations continuous.
const NEAR_LIMIT: f64 = 0.05;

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
    pub limits: LimitReport<T>,
}

/// What a vehicle's speedometer and accelerometer read less the truth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Misreading<T = f64> {
    pub speed: T,
    pub accel: T,
}

impl<T: Real> Misreading<T> {
    /// The true `motion` as it is measured. The odometer is exact.
    #[inline(always)]
    pub fn of(self, motion: Motion<T>) -> Motion<T> {
        Motion { speed: motion.speed + self.speed, accel: motion.accel + self.accel, ..motion }
    }
}

/// A vehicle as its controller meets it.
pub trait Actuator<T: Real> {
    /// Whether it can differ from the paper's plant.
    const REAL: bool;

    fn misreading(&self) -> Misreading<T>;

    fn respond(&self, time: f64, command: T, motion: Motion<T>) -> Response<T>;

    /// Stops a vehicle that has run past zero speed; true if it did.
    fn stop(&self, _position_before: T, _motion: &mut Motion<T>) -> bool {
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
    const REAL: bool = false;

    #[inline(always)]
    fn misreading(&self) -> Misreading<T> {
        let zero = self.per_tau.like(0.0);
        Misreading { speed: zero, accel: zero }
    }

    #[inline(always)]
    fn respond(&self, _time: f64, command: T, motion: Motion<T>) -> Response<T> {
        let jerk = (self.efficiency * command - motion.accel) * self.per_tau;
        Response {
            travel: motion.speed,
            jerk,
            limits: LimitReport { lower: jerk.like(0.0), upper: jerk.like(0.0) },
        }
    }
}

/// How far the actuator may travel, as accelerations of the vehicle with no load on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Travel {
    pub lowest: f64,
    pub highest: f64,
    /// A promise: the brakes are eased so that, with the load, they slow it by no more than this.
    pub most_slowing: f64,
}

impl Default for Travel {
    fn default() -> Self {
        Self::FREE
    }
}

impl Travel {
    pub const FREE: Self = Self::between(f64::NEG_INFINITY, f64::INFINITY);

    #[inline]
    pub const fn between(lowest: f64, highest: f64) -> Self {
        Self { lowest, highest, most_slowing: f64::INFINITY }
    }

    /// The actuator is held here, whatever the command.
    #[inline]
    pub fn held_at(accel: f64) -> Self {
        Self::between(accel, accel)
    }
}

/// Any vehicle over one short stretch of time: τ ȧ = −a + clamp(Λ·command) − load.
#[derive(Clone, Copy)]
pub struct Powertrain {
    ideal: Unlimited,
    tau: f64,
    pub travel: Travel,
    /// The deceleration that slope, drag and rolling resistance cause.
    pub load: f64,
    /// What a driver adds to each command by feel, to carry that load.
    pub assist: f64,
    /// False on the road, where a stopped vehicle stays stopped.
    pub reverses: bool,
    pub misreading: Misreading,
    /// With a dead time, the earlier command that acts now in place of the present one.
    pub arriving: Option<Cubic>,
}

impl Powertrain {
    /// The paper's plant, to which limits and a load can be added.
    #[inline]
    pub fn ideal(engine: &Engine) -> Self {
        Self {
            ideal: Unlimited::new(engine),
            tau: engine.tau,
            travel: Travel::FREE,
            load: 0.0,
            assist: 0.0,
            reverses: true,
            misreading: Misreading::default(),
            arriving: None,
        }
    }

    /// Takes up an engine that an event may have changed.
    #[inline]
    pub fn fit(&mut self, engine: &Engine) {
        if engine.tau != self.tau || engine.efficiency != self.ideal.efficiency {
            self.ideal = Unlimited::new(engine);
            self.tau = engine.tau;
        }
    }

    /// As much of `wanted` as lies within its travel, or the nearest end.
    #[inline(always)]
    pub fn within(&self, wanted: Travel) -> Travel {
        let free = self.travel;
        let promised = (self.load - wanted.most_slowing).least(0.0).least(free.highest);
        let floor = free.lowest.greatest(promised);
        let highest = free.highest.least(wanted.highest).greatest(floor);
        Travel::between(floor.greatest(wanted.lowest).least(highest), highest)
    }

    /// The same vehicle with only that.
    #[inline]
    pub fn narrowed_to(&self, wanted: Travel) -> Self {
        Self { travel: self.within(wanted), ..*self }
    }

    /// The travel that `command` asks for.
    #[inline]
    pub fn asked(&self, command: f64) -> f64 {
        self.ideal.efficiency * command + self.assist
    }

    /// The command that asks for `travel`.
    #[inline]
    pub fn command_for(&self, travel: f64) -> f64 {
        (travel - self.assist) / self.ideal.efficiency
    }

    #[inline(always)]
    fn is_at_rest(&self, motion: Motion) -> bool {
        !self.reverses && motion.speed == 0.0 && motion.accel == 0.0
    }

    /// The acceleration that the vehicle is tending to, and the actuator's report.
    #[inline(always)]
    pub fn deliver(&self, time: f64, command: f64, motion: Motion) -> (f64, LimitReport) {
        let asked = self.asked(self.arriving.map_or(command, |arriving| arriving.at(time)));
        self.deliver_within(self.travel, asked, motion)
    }

    #[inline(always)]
    fn deliver_within(&self, mut travel: Travel, asked: f64, motion: Motion) -> (f64, LimitReport) {
        if self.is_at_rest(motion) {
            travel.lowest = travel.lowest.greatest(self.load);
            travel.highest = travel.highest.greatest(self.load);
        }
        let nearness = |room: f64| (1.0 - room * (1.0 / NEAR_LIMIT)).greatest(0.0).least(1.0);
        let report = LimitReport {
            lower: nearness(asked - travel.lowest),
            upper: nearness(travel.highest - asked),
        };
        (asked.greatest(travel.lowest).least(travel.highest) - self.load, report)
    }

    /// Moves a vehicle on by `span` seconds of a constant command, exactly, with the travel that the
    /// request leaves. It gives the actuator's mean report.
    #[inline(always)]
    pub fn hold(
        &self,
        request: &Request<f64>,
        (motion, jerk): (&mut Motion, &mut f64),
        span: f64,
        lag: &mut Settling,
    ) -> LimitReport {
        let (start, settled) = (*motion, lag.share(span, self.tau));
        let (travel, asked) = (self.within(request.travel), self.asked(request.command));
        let (target, report) = self.deliver_within(travel, asked, start);
        // Its acceleration stays between the first and the target.
        if start.speed + start.accel.least(target).least(0.0) * span <= 0.0 && !self.reverses {
            return self.hold_near_rest(request, (motion, jerk), span, settled);
        }
        *motion = start.lagging_by(target, self.tau, span, settled);
        *jerk = (target - motion.accel) * self.ideal.per_tau;
        report
    }

    #[inline(never)]
    fn hold_near_rest(
        &self,
        request: &Request<f64>,
        (motion, jerk): (&mut Motion, &mut f64),
        span: f64,
        settled: f64,
    ) -> LimitReport {
        let start = *motion;
        let (tau, travel, asked) =
            (self.tau, self.within(request.travel), self.asked(request.command));
        let (target, mut report) = self.deliver_within(travel, asked, start);
        if self.is_at_rest(start) && target > 0.0 {
            // It is at rest only for the first instant.
            report.lower = 0.0;
        }
        let end = start.lagging_by(target, tau, span, settled);
        let (mut stops_by, mut slowest) = (span, end.speed);
        if start.speed + start.accel * span < 0.0 && end.accel > 0.0 {
            // It may come to rest before the end, though it is then pulling away again.
            stops_by = tau * libm::log(1.0 - start.accel / target);
            slowest = start.lagging(target, tau, stops_by).speed;
        }
        if slowest >= 0.0 {
            *motion = end;
            *jerk = (target - end.accel) * self.ideal.per_tau;
            return report;
        }
        let mut moving = 0.0;
        for halving in 1..=30 {
            let later = moving + stops_by / f64::from(1 << halving);
            if start.lagging(target, tau, later).speed >= 0.0 {
                moving = later;
            }
        }
        let rest = Motion::steady(start.lagging(target, tau, moving).position, 0.0);
        let target = self.deliver_within(travel, asked, rest).0;
        let end = rest.lagging(target, tau, span - moving);
        report.lower += (1.0 - report.lower) * (1.0 - moving / span);
        *motion = end;
        *jerk = (target - end.accel) * self.ideal.per_tau;
        report
    }
}

impl Actuator<f64> for Powertrain {
    const REAL: bool = true;

    #[inline(always)]
    fn misreading(&self) -> Misreading {
        self.misreading
    }

    #[inline(always)]
    fn respond(&self, time: f64, command: f64, motion: Motion) -> Response<f64> {
        let (target, report) = self.deliver(time, command, motion);
        Response {
            travel: if self.reverses { motion.speed } else { motion.speed.greatest(0.0) },
            jerk: (target - motion.accel) * self.ideal.per_tau,
            limits: report,
        }
    }

    #[inline(always)]
    fn stop(&self, position_before: f64, motion: &mut Motion) -> bool {
        let reversed = !self.reverses && motion.speed < 0.0;
        if reversed {
            *motion = Motion::steady(motion.position.max(position_before), 0.0);
        }
        reversed
    }
}
