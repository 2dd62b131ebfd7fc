//! Who is on the road, in which lane, and behind whom.
//!
//! Lanes are chosen at each glance, and when an event fires. A [`survey`] comes first, and
//! [`wayfinding`] tells each vehicle what its route calls for. Every
//! change, entry and appearance then goes through the [`carriageway`], and asks the one question in
//! [`safety`]. Last, each vehicle learns its [`neighbours`].

pub mod carriageway;
pub mod entry;
pub mod flows;
pub mod handover;
pub mod lane_change;
pub mod lane_choice;
pub mod making_room;
pub mod manoeuvres;
pub mod marshal;
pub mod merging;

pub mod neighbours;
pub mod overtaking;
pub mod passing;
mod placing;
pub mod population;
pub mod recorded;
pub mod safety;
pub mod seat;
pub mod survey;
pub mod traffic;
pub mod wayfinding;
