//! Goes along a lane from one vehicle to the next, and on over the links of the graph.

use super::footprint::Footprint;
use super::occupancy::{Occupancy, Slot};
use headway_road::graph::Link;
use headway_road::place::Spot;

/// After the first link, no more are followed than this, and none further away than this, m.
const MOST_LINKS: u32 = 8;
const REACH: f64 = 600.0;

/// The vehicles ahead of one if `ONWARDS`, and otherwise those behind it.
#[derive(Clone)]
pub struct Walk<'a, const ONWARDS: bool> {
    occupancy: &'a Occupancy,
    /// The vehicle that looks: its number, its guide, its way and its position.
    own: u32,
    guide: u32,
    way: u32,
    start: f64,
    /// What is left of the present lane's queue, and the link at which the walk leaves that lane.
    slots: &'a [Slot],
    link: Option<&'a Link>,
    links_taken: u32,
    /// What to add to a distance along the present lane, and to its number, to have them as the
    /// vehicle sees them.
    offset: f64,
    lanes: i32,
}

impl<'a, const ONWARDS: bool> Walk<'a, ONWARDS> {
    #[inline(always)]
    pub fn new(occupancy: &'a Occupancy, lane: i32, own: &Footprint) -> Self {
        let spot = own.spot_in(lane);
        let (ahead, behind) = occupancy.split(occupancy.queue(spot.way, lane), own);
        let mut walk = Self {
            occupancy,
            own: own.number as u32,
            guide: own.guide,
            way: own.way,
            start: own.rear,
            slots: if ONWARDS { ahead } else { behind },
            link: None,
            links_taken: 0,
            offset: 0.0 - occupancy.guides.graph.route(spot.way).excess(lane, own.rear),
            lanes: 0,
        };
        if !occupancy.guides.graph.links.is_empty() {
            walk.link = Self::link_from(occupancy, own.guide, spot);
        }
        walk
    }

    fn link_from(occupancy: &'a Occupancy, guide: u32, spot: Spot) -> Option<&'a Link> {
        let guides = &*occupancy.guides;
        if ONWARDS {
            return guides.turn(guide as usize, spot).map(|link| &guides.graph.links[link]);
        }
        let joining = guides.graph.ways[spot.way].joining.iter().rev();
        // Those that have to give way count only once they have a shadow here.
        joining.map(|link| &guides.graph.links[*link]).find(|link| {
            link.to.lane == spot.lane && link.to.position <= spot.position && link.gate.is_none()
        })
    }

    /// Goes on to the lane at the other end of the link. `None` at the end of the walk.
    #[inline(always)]
    fn cross(&mut self) -> Option<()> {
        // Through a copy, so that a walk with no link need never leave the registers.
        let (link, mut beyond) = (self.link.take()?, Self { ..*self });
        beyond.take_link(link)?;
        let Self { slots, link, links_taken, offset, lanes, .. } = beyond;
        *self = Self { slots, link, links_taken, offset, lanes, ..*self };
        Some(())
    }

    fn take_link(&mut self, link: &Link) -> Option<()> {
        let [here, there] = if ONWARDS { [link.from, link.to] } else { [link.to, link.from] };
        let graph = &self.occupancy.guides.graph;

        let is_far = (graph.along_lane(here) + self.offset - self.start).abs() > REACH;
        if self.links_taken >= MOST_LINKS || (self.links_taken > 0 && is_far) {
            return None;
        }
        self.links_taken += 1;
        self.offset += graph.along_lane(here) - graph.along_lane(there);
        self.lanes += here.lane - there.lane;
        let queue = self.occupancy.queue(there.way, there.lane);
        let is_past = |slot: &Slot| {
            let rear = self.occupancy.get(slot.number as usize).rear + slot.offset;
            rear >= there.position - 1e-6
        };
        let (ahead, behind) = queue.split_at(queue.partition_point(is_past));
        self.slots = if ONWARDS { ahead } else { behind };
        let inside = if ONWARDS { there.position } else { there.position - 1e-3 };
        self.link = Self::link_from(self.occupancy, self.guide, Spot { position: inside, ..there });
        Some(())
    }
}

impl<const ONWARDS: bool> Iterator for Walk<'_, ONWARDS> {
    type Item = Footprint;

    #[inline(always)]
    fn next(&mut self) -> Option<Footprint> {
        loop {
            let slot =
                if ONWARDS { self.slots.split_off_last() } else { self.slots.split_off_first() };
            let Some(slot) = slot else {
                self.cross()?;
                continue;
            };
            let other = self.occupancy.get(slot.number as usize);
            let rear = other.rear + slot.offset;
            let is_beyond = |link: &Link| {
                if ONWARDS { rear >= link.from.position } else { rear < link.to.position - 1.0 }
            };
            if self.link.is_some_and(is_beyond) {
                self.cross()?;
            } else if slot.number != self.own {
                let lanes = self.lanes + i32::from(slot.shadow.unwrap_or(0));
                let mut seen = other.seen_from(slot.offset + slot.excess + self.offset, lanes);
                seen.way = self.way;
                seen.hides &= slot.shadow.is_none();
                return Some(seen);
            } else if self.links_taken > 0 && slot.shadow.is_none() {
                // It has come all the way round.
                self.slots = &[];
                self.link = None;
            }
        }
    }
}
