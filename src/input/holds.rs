//! Which keys are down. Several things may hold one key, and it comes up when none does.

use crate::board::Target;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyEvent {
    Down(Target),
    Up(Target),
}

/// `H` is what holds a key: a pointer, a key of the keyboard, a latch.
pub struct Holds<H> {
    holds: Vec<(Target, H)>,
    events: Vec<KeyEvent>,
}

impl<H> Default for Holds<H> {
    fn default() -> Self {
        Self {
            holds: Vec::new(),
            events: Vec::new(),
        }
    }
}

impl<H: Clone + PartialEq> Holds<H> {
    /// What has gone down or come up since the last call, in order.
    pub fn take_events(&mut self) -> Vec<KeyEvent> {
        std::mem::take(&mut self.events)
    }

    pub fn is_down(&self, target: Target) -> bool {
        self.holds.iter().any(|hold| hold.0 == target)
    }

    pub fn held_by(&self, holder: H) -> impl Iterator<Item = Target> {
        let own = self.holds.iter().filter(move |hold| hold.1 == holder);
        own.map(|hold| hold.0)
    }

    pub fn has(&self, target: Target, holder: H) -> bool {
        self.holds.contains(&(target, holder))
    }

    pub fn set(&mut self, target: Target, holder: H, held: bool) {
        let (was_down, own) = (self.is_down(target), (target, holder));
        self.holds.retain(|hold| *hold != own);
        self.holds.extend(held.then_some(own));
        match (was_down, self.is_down(target)) {
            (false, true) => self.events.push(KeyEvent::Down(target)),
            (true, false) => self.events.push(KeyEvent::Up(target)),
            _ => {}
        }
    }

    /// Lets go of all else that `holder` has, before it presses `target`.
    pub fn move_to(&mut self, target: Option<Target>, holder: H) {
        self.release_where(|held, other| other == holder && Some(held) != target);
        if let Some(target) = target {
            self.set(target, holder, true);
        }
    }

    pub fn release_where(&mut self, which: impl Fn(Target, H) -> bool) {
        for (target, holder) in self.holds.clone() {
            if which(target, holder.clone()) {
                self.set(target, holder, false);
            }
        }
    }

    /// Presses again what is down, for a board that has just started.
    pub fn repeat(&mut self) {
        for (target, holder) in std::mem::take(&mut self.holds) {
            self.set(target, holder, true);
        }
    }
}
