//! Makes one recording of the tables that were read: one clock, checked tracks, and platoons.

use super::checks::{self, Findings};
use super::layout::Layout;
use super::link::{self, Following};
use super::logged::{Ground, Label, Labels, Logged, NONE, quantile};
use super::parts::{Part, Parts};
use super::recognise::OWN_RUN;
use super::recording::{Recording, Remarks, Spell, Track, rank, sample, since};
use super::{faults, places, radar};
use headway_base::error::{Error, Result};
use headway_scene::recording::hints::LENGTHS;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashSet};

const MAX_DURATION: f64 = 1e7;
/// A step this many times the usual one is a hole.
const HOLE: f64 = 1.9;

/// The vehicles of several tables, under names of their own.
fn merged(parts: &mut [Part], labels: &mut Labels, remarks: &mut Remarks) -> Vec<Logged> {
    let (mut vehicles, mut names, is_joined) = (Vec::new(), HashSet::new(), parts.len() > 1);
    for part in parts {
        remarks.absorb(std::mem::take(&mut part.remarks), if is_joined { &part.name } else { "" });
        let is_alone = part.vehicles.len() == 1;
        for mut vehicle in std::mem::take(&mut part.vehicles) {
            if is_joined && !is_alone {
                vehicle.name = format!("{}/{}", part.name, vehicle.name);
                vehicle.recording = labels.of(&format!("{} of {}", vehicle.recording, part.name));
            } else if is_joined {
                vehicle.recording = NONE;
                if part.layout.keys.is_empty() || !names.insert(vehicle.name.clone()) {
                    vehicle.name.clone_from(&part.name);
                    vehicle.label = labels.of(&part.name);
                }
            }
            vehicles.push(vehicle);
        }
    }
    vehicles
}

/// Why a vehicle's times, which start from the recording's first, cannot be used.
fn fault_in_times(Logged { times, lines, .. }: &Logged) -> Option<Error> {
    let last = times.len() - 1;
    if !(0.0..=MAX_DURATION).contains(&(times[last] - times[0])) || times[0] > 1e10 {
        let message = format!(
            "this time is more than {MAX_DURATION} s after the first; mend it, or check \
             --time-unit"
        );
        return Some(Error::field("--time-unit", message).on_line(lines[last]));
    }
    let at = (1..times.len()).find(|at| times[*at] <= times[at - 1])?;
    let message = "this time is within a microsecond of the one before; check --time-unit";
    Some(Error::field("--time-unit", message).on_line(lines[at]))
}

/// A faulty vehicle keeps its place on the road at its sound times, and linking needs the rest to
/// rise with those.
fn make_rise(times: &mut [f64]) {
    let middle = times[times.len() / 2];
    let is_sound =
        |time: f64| (0.0..=1e10).contains(&time) && (time - middle).abs() <= MAX_DURATION;
    let mut last =
        times.iter().copied().find(|time| is_sound(*time)).unwrap_or(-(times.len() as f64)) - 1.0;
    for time in times {
        last = (last + 1e-5).max(if is_sound(*time) { *time } else { last });
        *time = last;
    }
}

fn start_clock(vehicles: &mut [Logged]) {
    let is_timely = |vehicle: &&Logged| {
        vehicle.times[vehicle.times.len() - 1] - vehicle.times[0] <= MAX_DURATION
    };
    let origin = vehicles
        .iter()
        .filter(is_timely)
        .map(|vehicle| vehicle.times[0])
        .reduce(f64::min)
        .unwrap_or(0.0);
    for vehicle in vehicles {
        for time in &mut vehicle.times {
            *time = since(origin, *time);
        }
        if let Some(fault) = fault_in_times(vehicle) {
            vehicle.fault.get_or_insert(fault);
            make_rise(&mut vehicle.times);
        }
    }
}

fn holes(vehicle: &Logged) -> Vec<String> {
    let steps: Vec<f64> = vehicle.times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = quantile(steps.clone(), 0.5).unwrap_or(0.0);
    let long = steps.iter().zip(&vehicle.lines[1..]).filter(|(step, _)| **step > HOLE * usual);
    long.map(|(step, line)| {
        format!("vehicle {}: {} s before line {line}", vehicle.name, *step as f32)
    })
    .collect()
}

/// Puts what its radar saw before each vehicle that was logged alone, unless the user has named all
/// that there are.
fn with_targets(
    vehicles: Vec<Logged>,
    layout: &Layout,
    labels: &mut Labels,
    remarks: &mut Remarks,
) -> Vec<Logged> {
    let mut counts: BTreeMap<Label, usize> = BTreeMap::new();
    vehicles.iter().for_each(|vehicle| *counts.entry(vehicle.recording).or_default() += 1);
    let is_alone = |vehicle: &Logged| {
        counts[&vehicle.recording] == 1 && vehicle.member == 0 && !vehicle.gaps.is_empty()
    };
    if layout.is_complete {
        if vehicles.iter().any(is_alone) {
            let note = "the vehicle ahead is not among those named, so the gap is not used; \
                        --gap-column makes a leader of it";
            remarks.notes.push(note.into());
            remarks.unused_columns.extend(
                remarks
                    .columns
                    .extract_if(.., |column| column.holds == "gap")
                    .map(|gap| gap.column),
            );
        }
        return vehicles;
    }
    let (before, mut all) = (vehicles.len(), Vec::new());
    for mut vehicle in vehicles {
        if is_alone(&vehicle) && vehicle.fault.is_none() {
            all.extend(radar::targets(&mut vehicle, |name| labels.of(name)));
        }
        all.push(vehicle);
    }
    let note = "the vehicle ahead is not in the file, so its speed is taken as the follower's own \
                plus the gap's rate; --ignore-column on the gap leaves it out";
    remarks.notes.extend((all.len() > before).then(|| note.into()));
    all
}

fn spells(times: &[f64], following: &Following) -> Vec<Spell> {
    let (mut spells, mut start) = (Vec::new(), 0);
    for run in following.leaders.chunk_by(|a, b| a == b) {
        let (from, until) = (times[start], times[start + run.len() - 1]);
        let gaps = || {
            following.gaps[start..start + run.len()].iter().copied().filter(|gap| gap.is_finite())
        };
        let (samples, total, min_gap) = (gaps().count(), gaps().sum(), gaps().reduce(f64::min));
        spells.extend(run[0].map(|ahead| Spell {
            ahead: ahead as usize,
            from,
            until,
            samples,
            total,
            min_gap,
        }));
        start += run.len();
    }
    spells
}

/// A vehicle's track, whose gaps are those to the leader that it has for longest.
fn track(
    vehicle: Logged,
    mut following: Following,
    findings: &[Findings],
    own: usize,
    is_own: bool,
) -> Track {
    if !is_own {
        following.gaps.iter_mut().filter(|gap| **gap <= 0.0).for_each(|gap| *gap = f64::NAN);
    }
    let spells = spells(&vehicle.times, &following);
    let mut shares: BTreeMap<usize, (usize, f64)> = BTreeMap::new();
    for spell in &spells {
        let share = shares.entry(spell.ahead).or_default();
        *share = (share.0 + spell.samples, share.1 + spell.until - spell.from);
    }
    let longest = shares.into_iter().max_by(|a, b| a.1.0.cmp(&b.1.0).then(a.1.1.total_cmp(&b.1.1)));
    let ahead = longest.map(|longest| longest.0);
    let behind_it = |(gap, leader): (&f64, &Option<u32>)| {
        if leader.map(|leader| leader as usize) == ahead { *gap } else { f64::NAN }
    };
    let gaps: Vec<f64> = following.gaps.iter().zip(&following.leaders).map(behind_it).collect();
    let of_leader = ahead.iter().flat_map(|ahead| &findings[*ahead].wrong_speeds);
    let mut faults: Vec<_> = findings[own]
        .wrong_speeds
        .iter()
        .chain(&findings[own].wrong_gaps)
        .chain(of_leader)
        .cloned()
        .collect();
    faults.sort_by(|a, b| a.start().total_cmp(b.start()));
    Track {
        name: vehicle.name,
        times: vehicle.times,
        speeds: vehicle.speeds,
        gaps: if gaps.iter().any(|gap| gap.is_finite()) { gaps } else { Vec::new() },
        length: vehicle.length,
        ahead,
        spells,
        faults,
    }
}

/// Headway's own positions are rear bumpers, so with the gap they give a length that an early run's
/// log lacks.
fn implied_length(vehicle: &Logged, vehicles: &[Logged], following: &Following) -> Option<f64> {
    let ahead = &vehicles[following.leaders[0]? as usize];
    let apart =
        sample(&ahead.times, &ahead.positions, vehicle.times[0])? - vehicle.positions.first()?;
    Some(((apart - following.gaps[0]) * 1e3).round() / 1e3)
        .filter(|length| LENGTHS.contains(length))
}

/// Strings the tracks together. Where two follow one, the second starts a platoon of its own behind
/// it.
fn chains(tracks: &[Track], order: &[usize]) -> Vec<Vec<usize>> {
    let (mut behind, mut heads) = (vec![None; tracks.len()], Vec::new());
    let mut longest_first = order.to_vec();
    longest_first.sort_by_key(|index| {
        std::cmp::Reverse(tracks[*index].gaps.iter().filter(|gap| gap.is_finite()).count())
    });
    for &index in &longest_first {
        tracks[index].ahead.into_iter().for_each(|ahead| _ = behind[ahead].get_or_insert(index));
    }
    heads.extend(
        order.iter().filter(|index| tracks[**index].ahead.is_none()).map(|index| (None, *index)),
    );
    let is_second =
        |index: &&usize| tracks[**index].ahead.is_some_and(|ahead| behind[ahead] != Some(**index));
    heads.extend(order.iter().filter(is_second).map(|index| (tracks[*index].ahead, *index)));
    // On a ring everyone follows someone, and the one with the longest gap is taken for the leader.
    let mut widest_first = order.to_vec();
    widest_first.sort_by_cached_key(|index| {
        std::cmp::Reverse(tracks[*index].mean_gap().map(|gap| gap.round() as i64))
    });
    heads.extend(widest_first.into_iter().map(|index| (None, index)));
    let (mut is_listed, mut platoons) = (vec![false; tracks.len()], Vec::new());
    for (ahead, head) in heads {
        let string = std::iter::successors(Some(head), |index| behind[*index]);
        let string: Vec<usize> =
            string.take_while(|index| !std::mem::replace(&mut is_listed[*index], true)).collect();
        let ahead = ahead.filter(|ahead| !string.contains(ahead));
        platoons.extend((!string.is_empty()).then(|| ahead.into_iter().chain(string).collect()));
    }
    platoons
}

fn platoons(tracks: &[Track], layout: &Layout, is_joined: bool) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..tracks.len()).collect();
    if !is_joined {
        order.sort_by_cached_key(|index| rank(&tracks[*index].name));
    }
    if layout.members.len() == 1 && layout.recording.is_none() {
        order.sort_by(|a, b| tracks[*a].times[0].total_cmp(&tracks[*b].times[0]));
    }
    let mut platoons = chains(tracks, &order);
    let gaps_in = |platoon: &Vec<usize>| {
        platoon
            .get(1)
            .map(|second| tracks[*second].gaps.iter().filter(|gap| gap.is_finite()).count())
    };
    match layout.format {
        "NGSIM" => platoons.sort_by_cached_key(|platoon| std::cmp::Reverse(gaps_in(platoon))),
        _ if layout.is_own => {}
        _ => platoons.sort_by_key(|platoon| platoon.len() == 1),
    }
    platoons
}

pub fn recording(Parts { mut parts, mut labels, mut remarks, .. }: Parts) -> Result<Recording> {
    let is_joined = parts.len() > 1;
    let checks_places = parts.iter().all(|part| !part.layout.places_disagree);
    let mut vehicles = merged(&mut parts, &mut labels, &mut remarks);
    let (layout, mut ground) = (&parts[0].layout, parts.iter().find_map(|part| part.ground));
    start_clock(&mut vehicles);
    faults::refuse_if_most(&vehicles)?;
    remarks.holes =
        vehicles.iter().filter(|vehicle| vehicle.fault.is_none()).flat_map(holes).collect();
    let is_flat = |ground: Option<Ground>| ground.map(|ground| ground == Ground::Map);
    if parts.iter().any(|part| part.ground.is_some() && is_flat(part.ground) != is_flat(ground)) {
        remarks
            .warnings
            .push("some positions are on a map and some along the road, so none are used".into());
        ground = None;
    } else if !layout.is_own && places::start_in_one_place(&vehicles) {
        remarks.warnings.push(
            "the vehicles start in one place, so each position is taken for that vehicle's own \
             odometer, which gives no gaps; --position-column names positions along one road"
                .into(),
        );
        ground = None;
    }
    if !layout.is_own {
        vehicles = with_targets(vehicles, layout, &mut labels, &mut remarks);
    }
    let mut following = link::link(&vehicles, layout, ground, is_joined, &mut remarks);
    faults::leave_out(&mut vehicles, &mut following, &mut remarks);
    let check = |(vehicle, following)| checks::check(vehicle, &vehicles, following, checks_places);
    let findings: Vec<Findings> = vehicles.par_iter().zip(&following).map(check).collect();
    let doubts = findings.iter().filter(|findings| findings.doubts_time).count();
    if let Some(doubt) = layout.doubt.clone().filter(|_| 2 * doubts >= findings.len()) {
        return Err(doubt);
    }
    remarks.warnings.extend(findings.iter().flat_map(|findings| findings.warnings.clone()));
    remarks.notes.extend(
        layout
            .numbering
            .clone()
            .filter(|_| findings.iter().any(|findings| !findings.warnings.is_empty())),
    );
    if layout.format == OWN_RUN {
        let lengths: Vec<Option<f64>> = vehicles
            .iter()
            .zip(&following)
            .map(|(own, following)| {
                own.length.or_else(|| implied_length(own, &vehicles, following))
            })
            .collect();
        vehicles.iter_mut().zip(lengths).for_each(|(vehicle, length)| vehicle.length = length);
    }
    let places = vehicles.iter_mut().map(|vehicle| std::mem::take(&mut vehicle.places)).collect();
    let numbered = vehicles.into_par_iter().zip(following).enumerate();
    let tracks: Vec<Track> = numbered
        .map(|(own, (vehicle, following))| track(vehicle, following, &findings, own, layout.is_own))
        .collect();
    let platoons = platoons(&tracks, layout, is_joined);
    if is_joined && platoons.len() > 1 {
        let cause = "some share no time or no lane with the rest";
        remarks.warnings.push(format!(
            "the joined tables make {} platoons and not one: {cause}",
            platoons.len()
        ));
    }
    Ok(Recording { format: layout.format, tracks, platoons, places, ground, remarks })
}
