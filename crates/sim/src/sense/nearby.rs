//! The actors that a controller of the user's own has in view, in its lane and beside it.

use crate::world::footprint::Footprint;
use crate::world::occupancy::Occupancy;
use headway_model::control::own::Neighbour;
use headway_model::control::regulation::WANDERING;
use headway_model::filled;

/// Without a radar's range it sees this far, m, and in each lane this many.
const SIGHT: f64 = 300.0;
const IN_EACH_LANE: usize = 3;

/// Where one was at the survey, carried on by `since` seconds.
fn carried(own: Footprint, since: f64) -> Footprint {
    let moving =
        if own.accel * own.speed < 0.0 { since.min(-own.speed / own.accel) } else { since };
    Footprint {
        speed: own.speed + own.accel * moving,
        lateral: own.lateral + own.drift * since,
        ..own.moved(moving * (own.speed + 0.5 * own.accel * moving))
    }
}

/// Sorts them, and leaves out those that a vehicle squarely ahead hides.
pub fn in_view(mut all: Vec<Neighbour>) -> Vec<Neighbour> {
    all.sort_by(|a, b| a.gap.total_cmp(&b.gap).then(a.vehicle.cmp(&b.vehicle)));
    all.dedup_by_key(|other| other.vehicle);
    let screen = all.iter().find(|other| other.offset.abs() < WANDERING).map(|other| other.gap);
    all.retain(|other| other.side_gap > 0.0 || screen.is_none_or(|gap| other.gap <= gap));
    all
}

pub fn of(number: usize, occupancy: &Occupancy, time: f64, range: Option<f64>) -> Vec<Neighbour> {
    if number >= occupancy.next_number() {
        return Vec::new();
    }
    let (surveyed, since) = (occupancy.get(number), time - occupancy.time);
    let own = carried(*surveyed, since);
    let lanes = (own.lane - 1..=own.lane + 1)
        .flat_map(|lane| occupancy.ahead(lane, surveyed).take(IN_EACH_LANE));
    let seen = lanes.map(|other| carried(other, since)).map(|other| {
        let offset = other.lateral - own.lateral;
        filled!(Neighbour {
            vehicle: other.number,
            gap: other.rear - own.front,
            side_gap: offset.abs() - 0.5 * (own.width + other.width),
            side_speed: (own.drift - other.drift) * offset.signum() + 0.0,
            offset,
            speed: other.speed,
            accel: other.accel,
            length: other.length(),
        })
    });
    in_view(
        seen.filter(|other| other.vehicle != number && other.gap < range.unwrap_or(SIGHT))
            .collect(),
    )
}
