//! What a follower's guard makes of the gap at which it starts.

use super::plan::Plan;
use super::vehicle_setup::VehicleSetup;
use headway_model::guard::{
    Announcement, Local, Outlook, Own, Promise, Promises, Reading, buffer, hardest_braking, is_safe,
};

/// Noise is cut off at this many standard deviations, and a guard allows for as many.
pub const DEVIATIONS: f64 = 3.0;

/// How far a cruising follower is taken to stray from its gap, m, and from the speed ahead, m/s.
const WANDER: (f64, f64) = (0.25, 0.15);

/// A vehicle ahead, as it truly is.
#[derive(Clone, Copy)]
pub struct Truth {
    pub gap: f64,
    pub speed: f64,
    /// The speed that it has gained within the radar's latency, and how much further it has gone than
    /// at its present speed.
    pub gained: [f64; 2],
    pub brake: f64,
}

impl Truth {
    /// As a guard takes it at `time`, if its readings are `off` by so many standard deviations.
    pub fn read(self, plan: &Plan, time: f64, off: f64) -> Reading {
        let (latency, off) = (plan.radar.latency, off + DEVIATIONS);
        let earlier = (self.speed - self.gained[0]).max(0.0);
        Reading {
            time: time - latency,
            gap: self.gap - self.speed * latency - self.gained[1] - off * plan.noise.gap,
            speed: [(earlier - off * plan.noise.speed).max(0.0), earlier],
            brake: self.brake,
        }
    }
}

impl VehicleSetup {
    /// What it has promised before the run begins.
    pub fn first_promises(&self, plan: &Plan) -> Promises {
        let first = self.promise.zip(plan.promises);
        let first = first.map(|(brake, terms)| Promise { brake, until: terms.lease });
        first.map_or(Promises::NONE, |first| Promises::NONE.with(first, 0.0))
    }

    /// The road around it at the start.
    pub fn first_local(&self, plan: &Plan) -> Local {
        let (place, promise) =
            ([self.position, self.length], self.promise.unwrap_or(f64::INFINITY));
        self.told.at(plan.road.surface(), place, self.speed, plan.cadence.period, promise)
    }

    /// What those behind have heard of it at time 0, if it announces anything. Its commands until
    /// then are 0.
    pub fn first_announcement(&self, plan: &Plan) -> Option<Announcement> {
        let load = self.road_load.as_ref();
        let coasting = load.map_or(0.0, |load| load.resistance(self.speed, None));
        self.announces(plan).then(|| Announcement {
            time: 0.0,
            speed: self.speed,
            accel: 0.0,
            coming: -coasting - self.first_local(plan).most_climb,
            lag: self.told.least_lag,
            dead_time: self.told.least_dead_time,
            resistance: hardest_braking(0.0, load, self.speed),
            promises: self.first_promises(plan),
            breaches: 0,
        })
    }
}

/// One follower at its first gap.
pub struct GuardStart<'a> {
    plan: &'a Plan,
    pub own: Own,
    pub ahead: Truth,
    promises: Promises,
    word: Option<Announcement>,
}

impl<'a> GuardStart<'a> {
    pub fn new(plan: &'a Plan, own: &VehicleSetup, ahead: &VehicleSetup, gap: f64) -> Self {
        let brake = hardest_braking(ahead.engine.max_brake, ahead.road_load.as_ref(), ahead.speed);
        Self {
            word: ahead.first_announcement(plan).filter(|_| own.announces(plan)),
            ..Self::behind(plan, own, Truth { gap, speed: ahead.speed, gained: [0.0; 2], brake })
        }
    }

    /// Behind a vehicle that stands just out of its radar's range, if that has one.
    pub fn at_horizon(plan: &'a Plan, own: &VehicleSetup) -> Option<Self> {
        let gap = plan.radar.range? - own.speed * plan.radar.latency;
        Some(Self::behind(plan, own, Truth { gap, speed: 0.0, gained: [0.0; 2], brake: 1.0 }))
    }

    fn behind(plan: &'a Plan, own: &VehicleSetup, ahead: Truth) -> Self {
        let local = own.first_local(plan);
        // The command before time 0 is 0, which on a descent is an acceleration.
        let most_accel = (2.0 * DEVIATIONS * plan.noise.accel).max(-local.least_load);
        let promises = own.first_promises(plan);
        let own = Own::within(0.0, plan.senses(), local, own.speed, most_accel);
        Self { plan, own, ahead, promises, word: None }
    }

    fn outlook(&self, off: f64, age: f64) -> Outlook {
        let heard = self.word.map(|word| word.aged(0.0, age));
        Outlook::new(0.0, &self.ahead.read(self.plan, 0.0, off), heard.as_ref(), &self.own.local)
    }

    /// Whether it is safe on the worst readings that its sensors can give.
    pub fn is_safe(&self) -> bool {
        is_safe(&self.own, &self.outlook(DEVIATIONS, 0.0), &self.promises)
    }

    /// The gap that it needs in a cruise, and the buffer that it keeps besides.
    fn needs(&self, off: f64) -> [f64; 2] {
        let ahead = self.outlook(off, self.plan.promises.map_or(0.0, |terms| terms.usual_age));
        let needed = self.ahead.gap - ahead.gap + self.own.needed_gap(&ahead, &self.promises);
        [needed, buffer(&self.own, &ahead)]
    }

    pub fn needed_gap(&self) -> f64 {
        self.needs(0.0)[0]
    }

    /// The gap at which the guard would hold it in a cruise.
    pub fn held_gap(&self) -> f64 {
        self.needs(0.0).iter().sum()
    }

    /// The gap from which the guard stays idle in a cruise, on the worst readings and though the
    /// controller wanders.
    pub fn idle_gap(&self) -> f64 {
        let own = Own { speed: self.own.speed + WANDER.1, ..self.own.clone() };
        Self { own, ..*self }.needs(DEVIATIONS).iter().sum::<f64>() + WANDER.0
    }

    /// The shortest gap that is safe at the start, and that the guard need not open.
    pub fn steady_gap(&self) -> f64 {
        let margin = self.own.margin(&self.outlook(DEVIATIONS, 0.0), &self.promises, None);
        self.held_gap().max(self.ahead.gap - margin + 0.1)
    }
}
