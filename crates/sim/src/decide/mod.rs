//! Who is on the road, in which lane, and behind whom.
//!
//! Lanes are chosen at each glance, and when an event fires. A [`survey`] comes first. Every
//! change, entry and appearance then goes through the [`carriageway`], and asks the one question in
//! [`safety`]. Last, each vehicle learns its [`neighbours`].

pub mod carriageway;
pub mod conditions;
pub mod cut_ins;
pub mod entry;
pub mod flows;
pub mod handover;
pub mod joining;
pub mod lane_change;
pub mod manoeuvres;
pub mod merging;
pub mod mobil;
pub mod neighbours;
pub mod obstacles;
pub mod overtaking;
pub mod population;
pub mod recorded;
pub mod safety;
pub mod script;
pub mod seat;
pub mod survey;
pub mod traffic;
