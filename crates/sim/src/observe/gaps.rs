//! Each vehicle's gap and spacing error at the end of the slice.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::sense::wanted_gap::WantedGap;
use crate::world::owners::Along;

/// A vehicle held against another may be left this far from it by rounding, m.
pub const ROUNDING: f64 = 1e-9;

pub fn plugin(app: &mut Builder) {
    if app.is_general() {
        app.add_in_groups(Step::UpdateGaps, due::always, update);
    }
}

fn update(Shared { plan, tracks, .. }: &mut Shared, cars: &mut [Car]) {
    for car in cars.iter_mut().filter(|car| car.body.present) {
        let Car { body, plant, owners, following, .. } = car;
        let (law, keeper) = (car.law.as_deref(), car.keeper.as_deref());
        let own = plant.motion;
        let solid = plan.on_road() && !matches!(owners.along, Along::Recording(_));
        let in_line = |number: usize, across: f64| {
            tracks[number].is_in_line_with(&tracks[body.number], across)
        };
        let apart = |number: usize, offset: f64| {
            let ahead = &tracks[number].end;
            let gap = ahead.position + offset - own.position - body.length;
            (if solid && gap < ROUNDING { 0.0 } else { gap }, own.speed - ahead.speed)
        };
        let mut nearest: Option<(f64, f64)> = None;
        for other in following.others.iter().filter(|other| in_line(other.number, other.across)) {
            let (gap, closing) = apart(other.number, other.offset);
            nearest = nearest.filter(|nearest| nearest.0 <= gap).or(Some((gap, closing)));
        }
        following.other_in_line = nearest;
        let Some(number) = following.ahead else { continue };
        (following.gap, following.closing_speed) = apart(number, following.offset);
        following.in_line = in_line(number, following.across);
        let wanted = WantedGap::new(&plan.design, following, law, keeper);
        following.spacing_error = following.gap - wanted.in_force(own.speed);
        following.allowance =
            keeper.map_or(0.0, |keeper| keeper.spacing.slack()) - wanted.waived(own.speed);
    }
}
