//! Counts work, so that engines pause at the same step on every run and still notice a stop.

use crate::control::Control;

/// Units of work between two looks at the clock.
const POLL_INTERVAL: u64 = 50_000;

pub struct Meter<'a> {
    pub control: &'a Control,
    spent: u64,
    allowance: u64,
    next_poll: u64,
    stopped: bool,
}

impl<'a> Meter<'a> {
    pub fn new(allowance: u64, control: &'a Control) -> Self {
        Self { control, spent: 0, allowance, next_poll: 0, stopped: false }
    }

    #[inline]
    pub fn spend(&mut self, units: usize) {
        self.spent += units as u64;
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn left(&self) -> u64 {
        self.allowance.saturating_sub(self.spent)
    }

    /// Whether work that can be resumed should pause.
    #[inline]
    pub fn is_spent(&mut self) -> bool {
        self.spent >= self.allowance || self.is_stopped()
    }

    /// Whether even work that cannot be resumed should end.
    #[inline]
    pub fn is_stopped(&mut self) -> bool {
        // Asking counts as work, so even a loop that does nothing else comes to the next poll.
        self.spent += 1;
        if self.spent >= self.next_poll {
            self.next_poll = self.spent + POLL_INTERVAL;
            self.stopped = self.control.is_stopped();
        }
        self.stopped
    }

    /// Runs `work` on an allowance of its own, and charges what it spends.
    pub fn slice<T>(&mut self, allowance: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.allowance, self.spent.saturating_add(allowance));
        let result = work(self);
        self.allowance = outer;
        result
    }
}
