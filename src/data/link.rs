//! Works out who follows whom, and at what gap.

use super::assemble::scaled;
use super::headings::Heading;
use super::recognise::{Layout, Scaled};
use super::recording::{Track, sample};
use super::table::Table;
use crate::error::Result;
use std::collections::HashMap;

/// For each track: which of the layout's members it is, and its rows.
type Sources = [(usize, Vec<usize>)];

/// Fills in each track's length, predecessor and gaps. Returns the platoons, each from its leader back.
pub fn link(
    table: &Table,
    layout: &Layout,
    tracks: &mut [Track],
    sources: &Sources,
    notes: &mut Vec<String>,
) -> Result<Vec<Vec<usize>>> {
    // One signal of every track; empty where the file has none.
    let gather = |pick: &dyn Fn(usize) -> Option<Scaled>| -> Result<Vec<Vec<f64>>> {
        let columns = (0..layout.members.len())
            .map(|member| pick(member).map(|column| scaled(table, column)).transpose())
            .collect::<Result<Vec<_>>>()?;
        Ok(sources
            .iter()
            .map(|(member, rows)| {
                columns[*member].iter().flat_map(|values| rows.iter().map(|row| values[*row])).collect()
            })
            .collect())
    };
    let (positions, gaps) =
        (gather(&|member| layout.members[member].position)?, gather(&|member| layout.members[member].gap)?);
    let map = [gather(&|_| layout.map.map(|map| (map[0], 1.0)))?, gather(&|_| layout.map.map(|map| (map[1], 1.0)))?];
    for (track, lengths) in tracks.iter_mut().zip(gather(&|member| layout.members[member].length)?) {
        track.length = lengths.into_iter().find(|length| (0.1..=100.0).contains(length));
    }

    let mut order: Vec<usize> = (0..tracks.len()).collect();
    let numbered = |index: &usize| Heading::new(&tracks[*index].name);
    order.sort_by_cached_key(|index| (numbered(index).role().unwrap_or(1), numbered(index).index()));
    if layout.members.len() == 1 {
        let place =
            |index: usize| positions[index].first().copied().filter(|position| position.is_finite()).unwrap_or(0.0);
        if layout.members[0].position.is_some() {
            order.sort_by(|a, b| {
                tracks[*a].times[0].total_cmp(&tracks[*b].times[0]).then(place(*b).total_cmp(&place(*a)))
            });
        }
        match layout.ahead {
            Some(column) => by_name(table, column, tracks, sources),
            None => by_order(table, layout, tracks, sources, &order, &positions),
        }
    }

    let mut assumed = false;
    for index in 0..tracks.len() {
        let Some(ahead) = tracks[index].ahead else { continue };
        let (own, other) = (&tracks[index], &tracks[ahead]);
        let apart = |signal: &[Vec<f64>], at: usize| {
            Some(sample(&other.times, &signal[ahead], own.times[at])? - signal[index].get(at)?)
        };
        let from_places = gaps[index].is_empty();
        let length =
            if from_places || layout.front_to_front { other.length.unwrap_or(layout.usual_length) } else { 0.0 };
        let gap = |at: usize| {
            let on_map = || apart(&map[0], at).zip(apart(&map[1], at)).map(|(east, north)| east.hypot(north));
            let behind_it = layout.ahead.is_none_or(|column| table.cell(sources[index].1[at], column) == other.name);
            let distance = gaps[index].get(at).copied().or_else(on_map).or_else(|| apart(&positions, at));
            distance.filter(|distance| behind_it && distance.abs() < 1e5).map_or(f64::NAN, |distance| distance - length)
        };
        let found: Vec<f64> = (0..own.times.len()).map(gap).collect();
        // Headway's own positions are rear bumpers, so with the gap they give the follower's length.
        let implied = apart(&positions, 0)
            .map(|apart| ((apart - found[0]) * 1e3).round() / 1e3)
            .filter(|length| layout.format == "Headway run" && (0.1..=100.0).contains(length));
        if found.iter().any(|gap| gap.is_finite()) {
            assumed |= length > 0.0 && other.length.is_none();
            (tracks[index].gaps, tracks[index].length) = (found, tracks[index].length.or(implied));
        }
    }
    notes.extend(assumed.then(|| {
        format!("the file gives no lengths, so a gap is the distance between positions less {} m", layout.usual_length)
    }));

    let mut platoons = chains(tracks, &order);
    if layout.format == "NGSIM" {
        platoons.sort_by_key(|platoon| {
            std::cmp::Reverse(
                platoon.get(1).map(|second| tracks[*second].gaps.iter().filter(|gap| gap.is_finite()).count()),
            )
        });
    }
    Ok(platoons)
}

/// Each follows the vehicle that its rows name most often, among those on the road with it.
fn by_name(table: &Table, column: usize, tracks: &mut [Track], sources: &Sources) {
    let mut named: HashMap<String, Vec<usize>> = HashMap::new();
    tracks.iter().enumerate().for_each(|(index, track)| named.entry(track.name.clone()).or_default().push(index));
    for (index, (_, rows)) in sources.iter().enumerate() {
        let mut votes: HashMap<usize, usize> = HashMap::new();
        for (row, time) in rows.iter().zip(&tracks[index].times) {
            let mut present = named
                .get(table.cell(*row, column))
                .into_iter()
                .flatten()
                .filter(|other| **other != index && tracks[**other].span().contains(time));
            present.next().into_iter().for_each(|other| *votes.entry(*other).or_default() += 1);
        }
        tracks[index].ahead = votes.into_iter().max_by_key(|(other, count)| (*count, *other)).map(|winner| winner.0);
    }
}

/// Each follows the one before it in `order` that starts in its lane, if that is on the road with it and not behind it.
fn by_order(
    table: &Table,
    layout: &Layout,
    tracks: &mut [Track],
    sources: &Sources,
    order: &[usize],
    positions: &[Vec<f64>],
) {
    let mut last_in_lane: HashMap<&str, usize> = HashMap::new();
    for &index in order {
        let before =
            last_in_lane.insert(layout.lane.map_or("", |column| table.cell(sources[index].1[0], column)), index);
        let (start, end) = tracks[index].span().into_inner();
        let leads = |other: &usize| {
            let lead = sample(&tracks[*other].times, &positions[*other], start)
                .zip(positions[index].first())
                .map(|(theirs, own)| theirs - own);
            *tracks[*other].span().end() > start
                && *tracks[*other].span().start() < end
                && (layout.map.is_some() || lead.is_none_or(|lead| lead >= 0.0))
        };
        tracks[index].ahead = before.filter(leads);
    }
}

/// Strings the tracks together. Where two follow one, the second starts a platoon of its own behind it.
fn chains(tracks: &[Track], order: &[usize]) -> Vec<Vec<usize>> {
    let (mut behind, mut heads) = (vec![None; tracks.len()], Vec::new());
    for &index in order {
        match tracks[index].ahead {
            Some(ahead) if behind[ahead].is_none() => behind[ahead] = Some(index),
            ahead => heads.push((ahead, index)),
        }
    }
    heads.sort_by_key(|head| head.0.is_some());
    let chain = |(ahead, head): (Option<usize>, usize)| {
        ahead.into_iter().chain(std::iter::successors(Some(head), |index| behind[*index])).collect()
    };
    let platoons: Vec<Vec<usize>> = heads.into_iter().map(chain).collect();
    // On a ring road everyone follows someone.
    if platoons.is_empty() {
        vec![std::iter::successors(Some(order[0]), |index| behind[*index].filter(|next| *next != order[0])).collect()]
    } else {
        platoons
    }
}
