//! Runs the steps of slice after slice.

use crate::pass::{Car, Cars, Lender, Shared};
use crate::schedule::{self, Due, Step, Systems};
use crate::snapshot::Kept;
use bevy_ecs::prelude::*;
use headway_model::cache::Fetcher;
use headway_scene::plan::StepPath;
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// How many cars go through a row of passes together. Their state then stays in the core's cache.
const GROUP: usize = 32;
/// More cars than this, with all their sensors and delays, do not fit in a core's own cache.
const CACHED: usize = 400;

type Run = dyn FnMut(&mut Shared, &mut [Car]) + Send + Sync;

pub struct Pass {
    pub due: Due,
    pub run: Box<Run>,
}

/// What a plugin has put in a step.
pub enum Work {
    Systems(Vec<Due>, Systems),
    InGroups(Pass),
    OnAll(Pass),
    EndSlice,
}

/// The same, with the systems of neighbouring steps in one schedule.
enum Part {
    Systems(Vec<Due>, Box<Schedule>),
    InGroups(Pass),
    OnAll(Pass),
    EndSlice,
}

/// All that the plugins have made of a plan.
pub struct Program {
    parts: Vec<Part>,
    pub lender: Lender,
    pub kept: Kept,
}

fn parts(steps: BTreeMap<Step, Work>) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut steps = steps.into_iter().peekable();
    while let Some((step, work)) = steps.next() {
        match work {
            Work::Systems(mut dues, systems) => {
                let mut row = BTreeMap::from([(step, systems)]);
                while let Some((step, Work::Systems(more, systems))) =
                    steps.next_if(|next| matches!(next.1, Work::Systems(..)))
                {
                    dues.extend(more);
                    row.insert(step, systems);
                }
                parts.push(Part::Systems(dues, Box::new(schedule::of_steps(row))));
            }
            Work::InGroups(pass) => parts.push(Part::InGroups(pass)),
            Work::OnAll(pass) => parts.push(Part::OnAll(pass)),
            Work::EndSlice => parts.push(Part::EndSlice),
        }
    }
    parts
}

type Row<'a> = SmallVec<[&'a mut Pass; 24]>;

/// Takes each group of cars through the whole `row` of passes, and empties that.
#[inline]
fn run_in_groups(row: &mut Row, shared: &mut Shared, cars: &mut Cars) {
    if row.is_empty() {
        return;
    }
    let mut rest = cars.all(shared);
    let is_large = rest.len() > CACHED && shared.plan.path == StepPath::General;
    let fetcher = if is_large { Fetcher::new() } else { None };
    while !rest.is_empty() {
        let (group, later) = rest.split_at_mut(rest.len().min(GROUP));
        // The next group is fetched a little at a time, while this one is worked on.
        let (mut coming, share) = (later.iter().take(GROUP), GROUP.div_ceil(row.len()));
        for pass in row.iter_mut() {
            if let Some(fetcher) = fetcher {
                coming.by_ref().take(share).for_each(|car| car.fetch(fetcher, shared));
            }
            (pass.run)(shared, group);
        }
        rest = later;
    }
    row.clear();
}

impl Program {
    pub fn new(lender: Lender, steps: BTreeMap<Step, Work>, kept: Kept) -> Self {
        Self { parts: parts(steps), lender, kept }
    }

    /// Runs until `last` ticks are done, the run fails, or a tick has rows for its owner.
    pub fn run(&mut self, world: &mut World, last: u64) {
        let mut next = 0;
        while let Some(place) = self.run_passes(world, next, last) {
            if let Part::Systems(_, schedule) = &mut self.parts[place] {
                schedule.run(world);
            }
            next = place + 1;
        }
    }

    /// Goes on from the part at `next`, and gives the place of the first systems that are due.
    fn run_passes(&mut self, world: &mut World, mut next: usize, last: u64) -> Option<usize> {
        let (mut shared, mut cars) = self.lender.lend(world);
        let shared = &mut shared;
        loop {
            if next == 0 {
                shared.begin_slice();
            }
            let mut row = Row::new();
            for (place, part) in self.parts.iter_mut().enumerate().skip(std::mem::take(&mut next)) {
                match part {
                    Part::InGroups(pass) if (pass.due)(shared) => row.push(pass),
                    Part::Systems(dues, _) if dues.iter().any(|due| due(shared)) => {
                        run_in_groups(&mut row, shared, &mut cars);
                        return Some(place);
                    }
                    Part::OnAll(pass) if (pass.due)(shared) => {
                        run_in_groups(&mut row, shared, &mut cars);
                        let cars = cars.all(shared);
                        (pass.run)(shared, cars);
                    }
                    Part::EndSlice if shared.journal.fault.is_none() => shared.clock.end_slice(),
                    _ => {}
                }
            }
            let Shared { clock, journal, .. } = shared;
            journal.close_slice();
            let may_stop = clock.ends_tick
                && (std::mem::take(&mut journal.has_rows) || clock.tick >= last.min(clock.ticks));
            if may_stop || journal.fault.is_some() {
                return None;
            }
        }
    }
}
