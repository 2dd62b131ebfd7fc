//! Runs the steps of slice after slice.

use crate::pass::{Car, Lender, Shared};
use crate::schedule::{self, Due, Step, Systems};
use crate::snapshot::Kept;
use bevy_ecs::prelude::*;
use std::collections::BTreeMap;

/// How many cars go through a row of passes together. Their state then stays in the nearest cache.
const GROUP: usize = 32;

pub struct Pass {
    pub due: Due,
    pub run: Box<dyn FnMut(&mut Shared, &mut [Car]) + Send + Sync>,
}

/// What a plugin has put in a step.
pub enum Work {
    Systems(Vec<Due>, Systems),
    InGroups(Pass),
    OnAll(Pass),
    EndSlice,
}

/// Neighbouring steps of one kind.
enum Part {
    Systems(Vec<Due>, Box<Schedule>),
    InGroups(Vec<Pass>),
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
        match (work, parts.last_mut()) {
            (Work::Systems(mut dues, systems), _) => {
                let mut row = BTreeMap::from([(step, systems)]);
                while let Some((step, Work::Systems(more, systems))) =
                    steps.next_if(|next| matches!(next.1, Work::Systems(..)))
                {
                    dues.extend(more);
                    row.insert(step, systems);
                }
                parts.push(Part::Systems(dues, Box::new(schedule::of_steps(row))));
            }
            (Work::InGroups(pass), Some(Part::InGroups(row))) => row.push(pass),
            (Work::InGroups(pass), _) => parts.push(Part::InGroups(vec![pass])),
            (Work::OnAll(pass), _) => parts.push(Part::OnAll(pass)),
            (Work::EndSlice, _) => parts.push(Part::EndSlice),
        }
    }
    parts
}

fn run_in_groups(row: &mut [Pass], shared: &mut Shared, cars: &mut [Car]) {
    for group in cars.chunks_mut(GROUP) {
        for pass in row.iter_mut() {
            if (pass.due)(shared) {
                (pass.run)(shared, group);
            }
        }
    }
}

impl Program {
    pub fn new(world: &mut World, steps: BTreeMap<Step, Work>, kept: Kept) -> Self {
        Self { parts: parts(steps), lender: Lender::new(world), kept }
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
                shared.clock.begin_slice();
                shared.slices += 1;
                shared.occupancy.fresh = false;
            }
            for (place, part) in self.parts.iter_mut().enumerate().skip(std::mem::take(&mut next)) {
                match part {
                    Part::Systems(dues, _) if dues.iter().any(|due| due(shared)) => {
                        return Some(place);
                    }
                    Part::InGroups(row) => {
                        let cars = cars.all(shared);
                        run_in_groups(row, shared, cars);
                    }
                    Part::OnAll(pass) if (pass.due)(shared) => {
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
