//! The mathematics: plant, control laws, barrier, integrator and certificates. Nothing here knows
//! of Bevy.

pub mod actuation;
pub mod bounds;
pub mod control;
pub mod cubic;
pub mod dead_time;
pub mod design;
pub mod grade;
pub mod guard;
pub mod guard_knowledge;
pub mod integrator;
pub mod lag;
pub mod leader_input;
pub mod limit_report;
pub mod manual_control;
pub mod nominal;
pub mod plant;
pub mod random;
pub mod real;
pub mod road_load;
pub mod simd;
pub mod spacing;
pub mod speed_hold;
pub mod state;
pub mod time;
pub mod trace;
