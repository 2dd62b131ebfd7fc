//! Undo and redo, for anything that is edited in gestures.

const MOST_UNDOS: usize = 200;

pub struct History<T> {
    /// The state at the end of the last gesture.
    settled: T,
    undos: Vec<T>,
    redos: Vec<T>,
}

impl<T: Clone + PartialEq> History<T> {
    pub fn new(first: &T) -> Self {
        Self { settled: first.clone(), undos: Vec::new(), redos: Vec::new() }
    }

    /// Ends a gesture, so that one undo takes all of it back. Says whether it has changed anything.
    pub fn settle(&mut self, present: &T) -> bool {
        let has_changed = *present != self.settled;
        if has_changed {
            self.undos.drain(..self.undos.len().saturating_sub(MOST_UNDOS));
            self.undos.push(std::mem::replace(&mut self.settled, present.clone()));
            self.redos.clear();
        }
        has_changed
    }

    pub fn can_undo(&self, forwards: bool) -> bool {
        !if forwards { &self.redos } else { &self.undos }.is_empty()
    }

    pub fn undo(&mut self, present: &mut T, forwards: bool) {
        self.settle(present);
        let (from, to) = if forwards {
            (&mut self.redos, &mut self.undos)
        } else {
            (&mut self.undos, &mut self.redos)
        };
        if let Some(state) = from.pop() {
            to.push(std::mem::replace(present, state));
            self.settled.clone_from(present);
        }
    }
}
