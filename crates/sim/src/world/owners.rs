//! Who is in control of an actor. It has one owner along the road and one across it, and they are
//! independent: a script can hold a car off the middle of its lane while its controller keeps the
//! gap.

use bevy_ecs::prelude::*;
use headway_model::state::Motion;

/// Who decides an actor's speed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Along {
    /// Its controller or its model driver, whichever it came with.
    #[default]
    Own,
    /// The person in its seat, whose pedals ask for this acceleration.
    Person(f64),
    /// The cruise control of that seat, which asks for this, whatever the load.
    Cruise(f64),
    /// A model driver who has taken over from automation, and asks for this.
    StandIn(f64),
    /// A script, which asks for this acceleration until this time. The vehicle's engine and its
    /// guard stay in play.
    Pedal { accel: f64, until: f64 },
    /// No one. It keeps its speed as well as its engine can, whatever is ahead.
    Nobody,
    /// A script, which has it end the slice in this state, whatever its engine could do.
    Exact(Motion),
    /// A recording, which does the same and takes no notice of contact.
    Recording(Motion),
}

/// Who decides an actor's place across the road.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Across {
    /// Its automation or its model driver, which changes lane when it has or wants to.
    #[default]
    Own,
    /// The person in its seat, or the lane keeping that helps them.
    Person,
    /// An action, which changes its lane by the usual rules. It still leaves a lane that ends.
    Manoeuvre,
    /// The same, but the action also decides when it leaves such a lane.
    Escort,
    /// A script, which puts it exactly where it says.
    Exact,
}

/// Automation's request that someone take over.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Request {
    #[default]
    None,
    /// It drives on until this time.
    Until(f64),
    /// No one has come, and it is making a minimum-risk stop.
    Lapsed,
}

/// How an automated vehicle is being driven, as its driver would be told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Automated,
    /// Automation drives on until the deadline.
    Requested {
        deadline: f64,
    },
    MinimumRisk,
    Manual,
}

#[derive(Component, Clone, Default)]
pub struct Owners {
    pub along: Along,
    pub across: Across,
    pub request: Request,
    /// Whether its controller keeps the pedals, whatever an exact action says.
    pub is_engaged: bool,
    /// The state in which its tyres have it end the slice, while its pedals act through them.
    pub rolled_to: Option<Motion>,
}

impl Owners {
    /// A person has the pedals and the wheel.
    pub fn of_person() -> Self {
        Self { along: Along::Person(0.0), across: Across::Person, ..Self::default() }
    }

    /// Whether its controller or its model driver has a free hand at `time`.
    pub fn is_own(&self, time: f64) -> bool {
        let own = match self.along {
            Along::Own => true,
            Along::Pedal { until, .. } => time >= until,
            _ => false,
        };
        own && self.request != Request::Lapsed
    }

    /// Whether someone drives it in place of its automation.
    pub fn is_manual(&self) -> bool {
        matches!(self.along, Along::Person(_) | Along::StandIn(_))
    }

    /// Whether its motion is given, and not worked out.
    pub fn is_placed(&self) -> bool {
        matches!(self.along, Along::Exact(_) | Along::Recording(_))
    }

    /// What is asked of its engine while its controller is switched off.
    #[inline]
    pub fn demand(&self) -> Option<f64> {
        match self.along {
            Along::Person(demand) | Along::Cruise(demand) | Along::StandIn(demand) => Some(demand),
            Along::Exact(end) => Some(end.accel),
            _ => None,
        }
    }

    /// What a script's pedal asks for at `time`.
    pub fn pedal(&self, time: f64) -> Option<f64> {
        match self.along {
            Along::Pedal { accel, until } if time < until => Some(accel),
            _ => None,
        }
    }

    /// Whether a guard, if it has one, filters what is asked for.
    pub fn is_guardable(&self) -> bool {
        matches!(self.along, Along::Own | Along::Pedal { .. })
    }

    /// Where it ends the slice, if its engine would bring it to `driven`.
    #[inline]
    pub fn settle(&self, mut driven: Motion) -> Motion {
        self.overrule(&mut driven);
        driven
    }

    /// The same in place.
    #[inline]
    pub fn overrule(&self, driven: &mut Motion) {
        if let (Along::Exact(end), _) | (_, Some(end)) = (&self.along, &self.rolled_to) {
            *driven = *end;
        }
    }

    /// Whether it may be given a lane change that no event has asked for.
    pub fn chooses_lanes(&self) -> bool {
        self.across == Across::Own && !matches!(self.along, Along::Exact(_))
    }

    pub fn mode(&self) -> Mode {
        match self.request {
            _ if self.is_manual() => Mode::Manual,
            Request::None => Mode::Automated,
            Request::Until(deadline) => Mode::Requested { deadline },
            Request::Lapsed => Mode::MinimumRisk,
        }
    }
}
