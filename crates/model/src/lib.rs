//! The mathematics: plant, control laws, barrier, integrator and certificates. Nothing here knows
//! of Bevy.

pub mod actuation;
pub mod bounds;
pub mod cache;
pub mod chassis;
pub mod control;
pub mod cubic;
pub mod dead_time;
pub mod design;
pub mod grade;
pub mod grip;
pub mod guard;
pub mod integrator;
pub mod lag;
pub mod leader_input;
pub mod limit_report;
pub mod manual_control;
pub mod nominal;
pub mod plant;
pub mod random;
pub mod real;
mod record;
pub mod ring;
pub mod road_load;
pub mod simd;
pub mod spacing;
pub mod speed_hold;
pub mod speed_profile;
pub mod state;
pub mod supply;
pub mod time;
pub mod trace;
pub mod transition;

/// A struct expression for another crate's `#[non_exhaustive]` struct, such as
/// [`control::Surroundings`]. The fields that are left out have their defaults.
///
/// ```
/// use headway_model::{control::Surroundings, filled};
/// let gap = 20.0;
/// let now = filled!(Surroundings { gap, speed: 25.0 });
/// assert_eq!((now.gap, now.speed, now.accel), (20.0, 25.0, 0.0));
/// ```
#[macro_export]
macro_rules! filled {
    ($Type:ident { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut whole = $Type::default();
        $(whole.$field = $crate::filled!(@value $field $($value)?);)*
        whole
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}
