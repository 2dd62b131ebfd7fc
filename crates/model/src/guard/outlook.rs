//! The worst that the vehicle ahead can do, given what radar and radio have said of it.

use super::announcement::{Announcement, Heard};
use super::course::{Bound, Course};
use super::knowledge::Local;
use super::path::Path;
use crate::real::Real;
use crate::record::record;
use crate::state::Motion;

/// What radar has read of a vehicle, with its errors taken to the worse side.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading<T = f64> {
    pub time: f64,
    /// From where the reader's front is now, to where that vehicle's rear was.
    pub gap: T,
    /// The least and the most that its speed was.
    pub speed: [T; 2],
    /// The hardest that it can slow down on a dry and level road.
    pub brake: T,
}

record!(Reading { gap, brake; speed; time });

impl<T: Real> Reading<T> {
    /// If that vehicle has braked at `brake` from then `until` a later time.
    #[inline(always)]
    fn braked(&self, brake: T, until: T) -> Motion<T> {
        let braking = (until - self.time).least(self.speed[0] / brake);
        let speed = (self.speed[0] - brake * braking).positive();
        let position = self.gap + (self.speed[0] + speed) * 0.5 * braking;
        Motion { position, speed, accel: -brake }
    }
}

/// The vehicle ahead is nowhere behind this path, which starts now.
#[derive(Clone, Debug)]
pub struct Outlook<T = f64> {
    pub gap: T,
    pub(super) path: Path<T>,
    /// For how long yet it is known not to brake, s.
    pub(super) respite: T,
}

impl Outlook {
    /// With its latest announcement, if there is one.
    pub fn new(time: f64, reading: &Reading, word: Option<&Announcement>, local: &Local) -> Self {
        let mut outlook = Self::empty(0.0);
        let heard = word.map(|word| Heard::new(true, word, reading, local));
        outlook.draw(true, time, reading, heard.as_ref().zip(Some(f64::NEG_INFINITY)), local);
        outlook
    }
}

impl<T: Real> Outlook<T> {
    #[inline(always)]
    pub(super) fn empty(zero: T) -> Self {
        Self { gap: zero, path: Path::new(zero), respite: zero }
    }

    /// If it has braked at `brake` since the reading, and goes on so on any surface.
    #[inline(always)]
    pub(super) fn draw_braking(
        &mut self,
        mask: T::Mask,
        time: f64,
        reading: &Reading<T>,
        brake: T,
    ) {
        let now = reading.braked(brake, brake.like(time));
        self.gap = now.position;
        let mut pen = self.path.pen(mask, now.speed, None, now.position);
        pen.add(mask, brake.like(f64::INFINITY), -brake);
    }

    /// `heard` comes with the least acceleration at the reading.
    #[inline(always)]
    pub(super) fn draw(
        &mut self,
        mask: T::Mask,
        time: f64,
        reading: &Reading<T>,
        heard: Option<(&Heard<T>, T)>,
        local: &Local<T>,
    ) {
        let hardest = local.hardest(reading.brake);
        let mut now = reading.braked(hardest, hardest.like(time));
        if let Some((heard, least_accel)) = heard {
            // The older of the two is brought up to the newer, and the better of each figure kept.
            let read = reading.braked(hardest, heard.since);
            let seen = read.accel.unless(heard.time.at_most(reading.time), least_accel);
            let both = Motion {
                position: read.position,
                speed: read.speed.greatest(heard.said.speed),
                accel: heard.said.accel.greatest(seen).greatest(-hardest).least(local.grip[0]),
            };
            let carried = heard.carry(heard.mask, both, heard.since, hardest.like(time));
            now = now.unless(heard.mask, carried);
            self.respite = (heard.brakes_from - time).positive().unless(!heard.mask, 0.0);
        }
        self.gap = now.position;
        let patches = local.patches.as_deref().map(|patches| &patches.any[..]);
        let mut pen = self.path.pen(mask, now.speed, patches, local.length + now.position);
        let Some((heard, _)) = heard else {
            return pen.add(mask, hardest.like(f64::INFINITY), -hardest);
        };
        let bound = if patches.is_some() { Bound::LeastAccel } else { Bound::LeastSpeed };
        let lag = heard.lag.unless(!heard.mask, 0.0);
        let mut course = Course::new(pen, bound, [now.speed, now.accel, lag]);
        for (until, target) in &heard.targets[..3] {
            course.towards(heard.mask, *target, *until - time);
        }
        course.stop(hardest);
    }
}
