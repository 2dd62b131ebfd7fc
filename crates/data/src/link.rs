//! Works out who follows whom at each moment, and at what gap. The file's own word comes first,
//! then the places, and last the vehicles' numbers.

use super::geometry::Geometry;
use super::layout::Layout;
use super::logged::{Ground, Label, Logged, quantile, travel};
use super::recording::{Remarks, rank, sample};
use headway_scene::recording::anchors::Anchor;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};

/// The most vehicles whose order is tried against their gaps.
const MOST_TRIED: usize = 32;

/// At each of a vehicle's samples: the index of the one ahead, and the gap to it.
pub struct Following {
    pub leaders: Vec<Option<u32>>,
    pub gaps: Vec<f64>,
}

fn is_there(vehicle: &Logged, time: f64) -> bool {
    (vehicle.times[0]..=vehicle.times[vehicle.times.len() - 1]).contains(&time)
}

fn has_gaps(vehicle: &Logged) -> bool {
    vehicle.gaps.iter().any(|gap| gap.is_finite())
}

/// Each follows the vehicle that its row names, among those on the road with it. `None` if the
/// names are no vehicles'.
fn by_name(vehicles: &[Logged]) -> Option<Vec<Vec<Option<u32>>>> {
    let mut named: HashMap<(Label, Label), Vec<u32>> = HashMap::new();
    (0..).zip(vehicles).for_each(|(index, vehicle)| {
        named.entry((vehicle.recording, vehicle.label)).or_default().push(index)
    });
    let leaders = |vehicle: &Logged| {
        let find = |at: usize| {
            let label = vehicle.aheads.get(at).filter(|label| **label != vehicle.label)?;
            let others = named.get(&(vehicle.recording, *label))?;
            others
                .iter()
                .copied()
                .find(|other| is_there(&vehicles[*other as usize], vehicle.times[at]))
        };
        (0..vehicle.times.len()).map(find).collect()
    };
    let all: Vec<Vec<Option<u32>>> = vehicles.par_iter().map(leaders).collect();
    all.iter().flatten().any(Option::is_some).then_some(all)
}

/// How far a follower's gap changes otherwise than its speed and that of `ahead` say, at a typical
/// step.
fn disagreement(follower: &Logged, ahead: &Logged) -> Option<f64> {
    let parting = |(time, speed): (&f64, &f64)| {
        sample(&ahead.times, &ahead.speeds, *time).map_or(0.0, |other| other - speed)
    };
    let parted = travel(
        &follower.times,
        &follower.times.iter().zip(&follower.speeds).map(parting).collect::<Vec<f64>>(),
    );
    let stride = follower
        .times
        .partition_point(|time| *time < follower.times[0] + 1.0)
        .clamp(1, follower.times.len() - 1);
    let steps = (stride..follower.gaps.len()).map(|at| {
        (follower.gaps[at] - follower.gaps[at - stride] - parted[at] + parted[at - stride]).abs()
    });
    quantile(steps.filter(|step| step.is_finite()).collect(), 0.9)
}

/// Puts the vehicles of one lane in order, so far as their gaps can tell it.
fn order_by_gaps(vehicles: &[Logged], order: &mut [usize]) {
    let leads = |index: &usize| !has_gaps(&vehicles[*index]);
    if order.len() > MOST_TRIED || order.iter().filter(|index| leads(index)).count() != 1 {
        return;
    }
    if order.last().is_some_and(leads) {
        order.reverse();
    }
    order.sort_by_key(|index| !leads(index));
    for place in 1..order.len() {
        let fault = |at: usize| {
            disagreement(&vehicles[order[at]], &vehicles[order[place - 1]]).unwrap_or(f64::MAX)
        };
        let best =
            (place..order.len()).min_by(|a, b| fault(*a).total_cmp(&fault(*b))).unwrap_or(place);
        if 2.0 * fault(best) + 0.02 < fault(place) {
            order[place..=best].rotate_right(1);
        }
    }
}

/// Each follows the one before it in its recording and its lane.
fn by_order(vehicles: &[Logged], is_given: bool) -> Vec<Option<usize>> {
    let mut lanes: BTreeMap<(Label, Label), Vec<usize>> = BTreeMap::new();
    for (index, vehicle) in vehicles.iter().enumerate() {
        lanes
            .entry((vehicle.recording, vehicle.lanes.first().map_or(0, |lane| lane.name)))
            .or_default()
            .push(index);
    }
    let mut follows = vec![None; vehicles.len()];
    for mut order in lanes.into_values() {
        let is_row = order.iter().any(|index| vehicles[*index].member > 0);
        if !is_row {
            order.sort_by_cached_key(|index| (!is_given).then(|| rank(&vehicles[*index].name)));
            order_by_gaps(vehicles, &mut order);
        }
        for pair in order
            .windows(2)
            .filter(|pair| !is_row || vehicles[pair[0]].member + 1 == vehicles[pair[1]].member)
        {
            follows[pair[1]] = Some(pair[0]);
        }
    }
    follows
}

/// `is_joined` says that each vehicle came from a table of its own, in the user's order.
pub fn link(
    vehicles: &[Logged],
    layout: &Layout,
    ground: Option<Ground>,
    is_joined: bool,
    remarks: &mut Remarks,
) -> Vec<Following> {
    let is_row = layout.members.len() > 1;
    let mut geometry = ground
        .filter(|_| vehicles.len() > 1)
        .map(|ground| Geometry::new(vehicles, ground, is_row || is_joined));
    let is_placed = geometry.is_some()
        && (!(is_row || is_joined) || vehicles.iter().all(|vehicle| !vehicle.places.is_empty()));
    let keeps_order = is_row
        && (layout.is_ordered
            || vehicles.iter().any(has_gaps)
            || !vehicles.len().is_multiple_of(layout.members.len()));
    let is_named = vehicles.iter().any(|vehicle| !vehicle.aheads.is_empty());
    let names_no_one = is_named
        && (layout.is_own || layout.is_sumo() || ["NGSIM", "highD"].contains(&layout.format));
    let leaders = match (is_named.then(|| by_name(vehicles)).flatten(), &mut geometry) {
        (Some(named), _) => named,
        (None, _) if names_no_one => {
            vehicles.iter().map(|vehicle| vec![None; vehicle.times.len()]).collect()
        }
        (None, Some(geometry)) if is_placed && !keeps_order => geometry.leaders(),
        (None, _) => {
            let follows = by_order(vehicles, is_joined);
            if !is_row && follows.iter().any(Option::is_some) {
                remarks.notes.push(
                    "nothing places the vehicles, so their order comes from their gaps, if any, \
                     and their numbers"
                        .into(),
                );
            }
            let leaders = |(vehicle, ahead): (&Logged, Option<usize>)| {
                let there = |time: &f64| {
                    ahead
                        .filter(|ahead| is_there(&vehicles[*ahead], *time))
                        .map(|ahead| ahead as u32)
                };
                vehicle.times.iter().map(there).collect()
            };
            vehicles.iter().zip(follows).map(leaders).collect()
        }
    };
    for (own, vehicle) in
        vehicles.iter().enumerate().filter(|(_, own)| (is_row || is_joined) && !has_gaps(own))
    {
        let offset =
            geometry.as_ref().and_then(|geometry| geometry.steady_offset(own, &leaders[own]));
        remarks.warnings.extend(offset.map(|offset| {
            format!(
                "vehicle {} drives {offset:.1} m to the side of its leader's path, so it may be \
                 in another lane",
                vehicle.name
            )
        }));
    }

    // A column that equals the distance between the positions has no length taken off.
    let excess = |(own, leaders): (usize, &Vec<Option<u32>>)| {
        let at = (0..vehicles[own].gaps.len())
            .find(|at| leaders[*at].is_some() && vehicles[own].gaps[*at] > 0.0)?;
        Some(
            (geometry.as_ref()?.distance(own, at, leaders[at]? as usize)? - vehicles[own].gaps[at])
                .abs(),
        )
    };
    let is_open = !layout.is_own && !layout.front_to_front;
    let excess = is_open
        .then(|| quantile(leaders.iter().enumerate().filter_map(excess).collect(), 0.5))
        .flatten();
    let is_spacing = excess.is_some_and(|excess| excess < 0.3);
    let front_to_front = layout.front_to_front || (is_spacing && layout.may_be_spacing);
    if is_spacing {
        let (list, outcome) = if front_to_front {
            (&mut remarks.notes, "so a length is taken off")
        } else {
            (&mut remarks.warnings, "so it may be a vehicle's length too long")
        };
        list.push(format!(
            "the gap's column equals the distance between the positions, {outcome}; --gap-between \
             changes that"
        ));
    } else if is_open && layout.may_be_spacing && excess.is_none() {
        let note = "the spacing is read from bumper to bumper; if it runs from front to front, \
                    add --gap-between fronts";
        remarks.notes.push(note.into());
    }
    let length = |index: usize| vehicles[index].length.unwrap_or(layout.usual_length());
    let gaps_of = |(own, leaders): (usize, Vec<Option<u32>>)| {
        let (vehicle, mut assumes) = (&vehicles[own], false);
        let has_own = has_gaps(vehicle);
        let falls = vehicle
            .places
            .first()
            .zip(vehicle.places.last())
            .is_some_and(|(first, last)| last.re < first.re);
        let mut gap = |at: usize, ahead: usize| {
            if has_own && !front_to_front {
                return Some(vehicle.gaps[at]);
            }
            let distance = if has_own {
                vehicle.gaps[at]
            } else {
                geometry.as_ref().filter(|_| !layout.is_own)?.distance(own, at, ahead)?
            };
            assumes |= vehicles[ahead].length.is_none();
            Some(match layout.anchor {
                Anchor::Centre if !has_own || is_spacing => {
                    distance - 0.5 * (length(own) + length(ahead))
                }
                Anchor::Rear if !has_own || is_spacing => distance - length(own),
                Anchor::LowEnd if !has_own && !falls => distance - length(own),
                _ => distance - length(ahead),
            })
        };
        let known = |(at, ahead): (usize, &Option<u32>)| {
            gap(at, (*ahead)? as usize).filter(|gap| gap.abs() < 1e5)
        };
        let gaps =
            leaders.iter().enumerate().map(known).map(|gap| gap.unwrap_or(f64::NAN)).collect();
        (Following { leaders, gaps }, assumes)
    };
    let (following, assumes): (Vec<Following>, Vec<bool>) =
        leaders.into_par_iter().enumerate().map(gaps_of).unzip();
    remarks.notes.extend(assumes.contains(&true).then(|| {
        format!(
            "the file gives no lengths, so a gap is the distance between positions less {} m; \
             --length changes that",
            layout.usual_length()
        )
    }));
    following
}
