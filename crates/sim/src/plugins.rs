//! Every feature of a run. Their order here means nothing: that of their systems is in
//! [`crate::schedule::Step`].

use crate::plugin::{Builder, Plugin};
use crate::schedule::Step;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::platoons::Platoons;
use crate::world::roster::{Order, Roster};
use crate::{actuate, assembly, control, decide, fast, integrate, observe, script, sense};

pub const ALL: &[Plugin] = &[
    basics,
    assembly::plugin,
    script::plugin,
    decide::seat::plugin,
    decide::survey::plugin,
    decide::carriageway::plugin,
    decide::merging::plugin,
    decide::overtaking::plugin,
    decide::lane_choice::plugin,
    decide::passing::plugin,
    decide::wayfinding::plugin,
    decide::traffic::plugin,
    decide::flows::plugin,
    decide::neighbours::plugin,
    decide::recorded::plugin,
    control::exact::plugin,
    sense::sensors::plugin,
    sense::tracks::plugin,
    sense::radar::plugin,
    sense::faults::plugin,
    sense::wakes::plugin,
    control::road_ahead::plugin,
    control::brake_hold::plugin,
    control::promises::plugin,
    control::guard::plugin,
    control::guard_self::plugin,
    control::leaders::plugin,
    control::drivers::plugin,
    control::travel::plugin,
    control::sampled::plugin,
    control::inner::plugin,
    actuate::plugin,
    integrate::drivers::plugin,
    integrate::held::plugin,
    integrate::continuous::plugin,
    integrate::virtual_platoon::plugin,
    integrate::lanes::plugin,
    integrate::near::plugin,
    integrate::contact::plugin,
    fast::direct::plugin,
    fast::linear::plugin,
    observe::gaps::plugin,
    observe::channel::plugin,
    observe::limits::plugin,
    observe::energy::plugin,
    observe::measures::plugin,
    observe::collisions::plugin,
    observe::detectors::plugin,
    observe::trips::plugin,
];

/// What every feature reads.
fn basics(app: &mut Builder) {
    app.keep(Clock::new);
    app.keep(Platoons::new);
    app.keep(Order::new);
    app.keep(|plan| Journal::new(plan.vehicles.len()));
    app.scratch(|_| Roster::default());
    for step in [Step::AllShown, Step::AllAsked, Step::AllMoved] {
        app.wait_for_all(step, |shared| shared.looks_back());
    }
}
