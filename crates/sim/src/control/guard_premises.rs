//! Logs when a fault makes false something that a guard takes for granted.

use super::guard::{Guarded, Scope};
use crate::event::EventKind;
use crate::world::faults::Ailments;
use crate::world::journal::Journal;
use headway_model::guard::Filter;

impl Guarded<'_> {
    /// Why a premise of its guarantee is false, if a fault makes it so.
    fn false_premise(&self, scope: &Scope) -> Option<String> {
        if let Some(sensor) = scope.faults.of(self.number).and_then(Ailments::bad_sensor) {
            return Some(format!("a fault in {sensor}"));
        }
        let is_watched = |number: usize| self.guard.watched.iter().any(|other| other.0 == number);
        let mut senders = self.announcer.iter().flat_map(|own| &own.senders);
        let liar = senders.find(|sender| sender.has_lied && is_watched(sender.number))?;
        Some(format!("a fault in what vehicle {} announces", liar.number))
    }

    /// Logs a premise as it becomes false. Once all hold again, the guard starts afresh, since its
    /// guarantee rests on what it remembers.
    pub(super) fn note_premises(&mut self, scope: &Scope, is_on: bool, journal: &mut Journal) {
        let cause = self.false_premise(scope).filter(|_| is_on);
        match (std::mem::replace(&mut self.guard.is_misled, cause.is_some()), cause) {
            (false, Some(cause)) => {
                self.guard.secured = false;
                let detail = format!("{cause} makes a premise of the guarantee false");
                journal.log(scope.clock.time, self.number, EventKind::GuardUnsafe, detail);
            }
            (true, None) => {
                let guard = &mut *self.guard;
                guard.watched.iter_mut().for_each(|watched| watched.1 = Filter::NEW);
                (guard.horizon, guard.last_look) = (Filter::NEW, None);
                let senders = self.announcer.iter_mut().flat_map(|own| &mut own.senders);
                senders.for_each(|sender| sender.trace = Default::default());
            }
            _ => {}
        }
    }
}
