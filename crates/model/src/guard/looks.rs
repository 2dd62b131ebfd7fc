//! One look of several guards at once, each in a lane.
//!
//! A guard is put in with all that it sees, they are worked out together, and each then reads its
//! [`Verdict`]. The result does not depend on which others there were.

use super::announcement::{Announcement, Heard, MOST_TRACED, SpeedTrace};
use super::ceiling::Guards;
use super::filter::{Filter, Sight};
use super::knowledge::OnTheWay;
use super::outlook::Reading;
use super::own::Own;
use super::verdict::{Duties, Verdict, decide};
use crate::real::{Column, Mask, Real, WIDTH};
use crate::record::{Columns, record};
use crate::simd::{OnLanes, on_lanes};

/// One thing in a guard's way.
#[derive(Clone, Copy, Default)]
pub struct Glimpse<T = f64> {
    pub reading: Reading<T>,
    /// The acceleration that it seems to have.
    pub seen_accel: T,
    pub filter: Filter<T>,
}

record!(Glimpse { seen_accel; reading, filter });

/// What a look has made of an announcement.
pub struct Finding {
    /// Whether radar has shown it to be false.
    pub is_belied: bool,
    /// For [`SpeedTrace::last`].
    pub traced: Option<[f64; 2]>,
}

/// The first thing in the way of each guard, or the second, and so on.
#[derive(Clone, Default)]
struct Rank {
    glimpse: Glimpse<Column>,
    word: Announcement<Column>,
    /// Flags: whether there is one, whether it is heard, and whether its trace counts.
    is_there: Column,
    is_heard: Column,
    is_traced: Column,
    /// Those of the traces. The longest has `traced` earlier speeds.
    last: [Column; 2],
    earlier: [[Column; 2]; MOST_TRACED],
    traced: usize,
}

#[derive(Default)]
pub struct Looks {
    own: Own<Column>,
    duties: Duties<Column>,
    verdicts: Verdict<Column>,
    ranks: Vec<Rank>,
    /// How many guards there are, how many things the last one sees, and the most that any does.
    count: usize,
    seen: usize,
    most_seen: usize,
    /// How much shorter than radar reads it each gap is taken to be.
    doubt: f64,
    /// The age that an announcement often reaches.
    usual_age: f64,
}

impl Looks {
    pub fn new(doubt: f64, usual_age: f64) -> Self {
        Self { doubt, usual_age, ..Self::default() }
    }

    /// Whether `own` can join those that are there. Patches are for one guard alone.
    #[inline(always)]
    pub fn has_room_for(&self, own: &Own) -> bool {
        let is_plain = own.local.patches.is_none() && self.own.local.patches.is_none();
        self.count == 0 || (self.count < WIDTH && is_plain)
    }

    /// Puts a guard in the next lane.
    #[inline(always)]
    pub fn add(&mut self, own: &Own, duties: &Duties) {
        let lane = self.count;
        self.own.put(lane, own);
        self.duties.put(lane, duties);
        self.count += 1;
        self.seen = 0;
    }

    /// Adds what the last guard sees, and returns its rank.
    #[inline(always)]
    pub fn see(&mut self, glimpse: &Glimpse) -> usize {
        if self.seen == self.ranks.len() {
            self.ranks.push(Rank::default());
        }
        let (rank, lane) = (&mut self.ranks[self.seen], self.count - 1);
        rank.glimpse.put(lane, glimpse);
        rank.is_there[lane] = 1.0;
        self.seen += 1;
        self.most_seen = self.most_seen.max(self.seen);
        self.seen - 1
    }

    /// Adds the latest announcement of what was last seen.
    #[inline(always)]
    pub fn hear(
        &mut self,
        own: &Own,
        reading: &Reading,
        word: &Announcement,
        trace: &mut SpeedTrace,
    ) {
        let (rank, lane) = (&mut self.ranks[self.seen - 1], self.count - 1);
        rank.word.put(lane, word);
        rank.is_heard[lane] = 1.0;
        if !trace.note(reading, word, &own.local) {
            return;
        }
        rank.is_traced[lane] = 1.0;
        rank.last.put(lane, &trace.last.unwrap_or([f64::INFINITY, 0.0]));
        for (index, (columns, earlier)) in
            rank.earlier.iter_mut().zip(trace.earlier.iter()).enumerate()
        {
            if index == rank.traced {
                columns[0] = Column([f64::INFINITY; WIDTH]);
                rank.traced += 1;
            }
            columns.put(lane, earlier);
        }
    }

    /// `on_the_way` has each guard's.
    pub fn work_out(&mut self, on_the_way: &[&OnTheWay]) {
        on_lanes(self.count, Work { looks: self, on_the_way });
    }

    #[inline(always)]
    pub fn verdict(&self, lane: usize) -> Verdict {
        self.verdicts.get(lane)
    }

    #[inline(always)]
    pub fn filter(&self, lane: usize, rank: usize) -> Filter {
        self.ranks[rank].glimpse.filter.get(lane)
    }

    #[inline(always)]
    pub fn finding(&self, lane: usize, rank: usize) -> Finding {
        let (rank, lane) = (&self.ranks[rank], lane);
        let traced = rank.is_traced[lane].is_set().then(|| rank.last.get(lane));
        Finding { is_belied: !rank.is_heard[lane].is_set(), traced }
    }

    /// Makes room for the next guards.
    #[inline]
    pub fn clear(&mut self) {
        for rank in &mut self.ranks[..self.most_seen] {
            [rank.is_there, rank.is_heard, rank.is_traced] = [Column::default(); 3];
            rank.traced = 0;
        }
        self.count = 0;
        self.most_seen = 0;
    }
}

struct Work<'a> {
    looks: &'a mut Looks,
    on_the_way: &'a [&'a OnTheWay],
}

impl OnLanes for Work<'_> {
    type Output = ();

    #[inline(always)]
    fn run<T: Real>(self, zero: T) {
        let Work { looks, on_the_way } = self;
        for (first, on_the_way) in (0..).step_by(T::LANES).zip(on_the_way.chunks(T::LANES)) {
            let (own, duties) = (looks.own.load(zero, first), looks.duties.load(zero, first));
            let ranks = &mut looks.ranks[..looks.most_seen];
            // A sight is large, and there is nearly always one, which then need not be moved.
            let (mut one, mut several) = (Sight::empty(zero), Vec::new());
            let sights = if ranks.len() == 1 {
                std::slice::from_mut(&mut one)
            } else {
                several.resize_with(
                    ranks.len(),
                    #[inline(always)]
                    || Sight::empty(zero),
                );
                &mut several
            };
            for (rank, sight) in ranks.iter_mut().zip(&mut *sights) {
                rank.draw(sight, &own, first, looks.usual_age);
            }
            let guards = Guards { own: &own, wish: duties.wish, on_the_way };
            looks.verdicts.store(first, &decide(&guards, &duties, sights, looks.doubt));
            for (rank, sight) in ranks.iter_mut().zip(sights) {
                rank.glimpse.filter.store(first, &sight.filter);
            }
        }
    }
}

impl Rank {
    #[inline(always)]
    fn draw<T: Real>(&mut self, sight: &mut Sight<T>, own: &Own<T>, first: usize, usual_age: f64) {
        let (like, local) = (own.speed, &own.local);
        let Glimpse { reading, seen_accel, filter } = self.glimpse.load(like, first);
        sight.mask = self.is_there.read(like, first).is_set();
        sight.filter = filter;
        sight.reading = reading;
        sight.seen_brake = (-seen_accel).least(local.hardest(reading.brake)).greatest(0.01);
        let is_heard = self.is_heard.read(like, first).is_set();
        sight.is_heard = is_heard.any();
        if !sight.is_heard {
            return sight.worst.draw(sight.mask, own.time, &sight.reading, None, local);
        }
        like.apart(
            #[inline(always)]
            move || {
                let (word, reading) = (self.word.load(like, first), sight.reading);
                let mut heard = Heard::new(is_heard, &word, &reading, local);
                let is_belied = heard.is_belied_by(&reading);
                sight.forget(is_belied);
                heard.mask = is_heard & !is_belied;
                self.is_heard.write(first, like.flag(heard.mask));
                let accel = self.trace(&heard, &reading, first);
                sight.worst.draw(sight.mask, own.time, &reading, Some((&heard, accel)), local);
                let heard =
                    Heard::new(heard.mask, &word.aged(own.time, usual_age), &reading, local);
                sight.steady.draw(sight.mask, own.time, &reading, Some((&heard, accel)), local);
            },
        );
    }

    /// The least acceleration that the traces allow at the `reading`.
    #[inline(always)]
    fn trace<T: Real>(&mut self, heard: &Heard<T>, reading: &Reading<T>, first: usize) -> T {
        let unknown = reading.gap.like(f64::NEG_INFINITY);
        let is_traced = self.is_traced.read(unknown, first).is_set();
        if !is_traced.any() {
            return unknown;
        }
        let earlier = self.earlier[..self.traced].iter();
        let earlier = earlier.map(
            #[inline(always)]
            |columns| columns.load(unknown, first),
        );
        let accel = heard.least_accel(reading, self.last.load(unknown, first), earlier);
        self.last.store(first, &[accel.like(reading.time), accel]);
        unknown.unless(is_traced, accel)
    }
}
