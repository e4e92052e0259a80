//! Counts work and size, and halts a rule at the deadline or the size limit.

use super::{Fault, Halt};
use crate::control::Control;

/// Loop steps between looks at the clock.
const STEPS_PER_POLL: u32 = 2048;
/// A Rust expression may be slow, so it counts as this many steps.
const STEPS_PER_HOST_CALL: u32 = 256;
/// The most that one unit of size may need while the vectors and hash tables that hold it double.
const HEADROOM_PER_UNIT: u64 = 24;
const FIRST_HEADROOM_CHECK: u64 = 1 << 20;

pub struct Meter {
    pub control: Control,
    /// Stored values and literals.
    pub size: u64,
    pub fault: Option<Fault>,
    steps_left: u32,
    next_headroom_check: u64,
}

impl Meter {
    pub fn new(control: Control) -> Self {
        let next_headroom_check = FIRST_HEADROOM_CHECK;
        Self { control, size: 0, fault: None, steps_left: STEPS_PER_POLL, next_headroom_check }
    }

    #[inline(always)]
    pub fn tick(&mut self) -> Result<(), Halt> {
        self.spend(1)
    }

    #[inline]
    pub fn tick_host(&mut self) -> Result<(), Halt> {
        self.spend(STEPS_PER_HOST_CALL as usize)
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        if steps >= self.steps_left as usize {
            return self.poll();
        }
        self.steps_left -= steps as u32;
        Ok(())
    }

    /// Counts what was stored. The next poll compares it with the limit.
    #[inline]
    pub fn grow(&mut self, units: usize) {
        self.size = self.size.saturating_add(units as u64);
    }

    /// Counts what is about to be stored.
    pub fn reserve(&mut self, units: usize) -> Result<(), Halt> {
        self.grow(units);
        self.check_size()
    }

    #[cold]
    pub fn poll(&mut self) -> Result<(), Halt> {
        self.steps_left = STEPS_PER_POLL;
        if self.control.is_stopped() {
            return Err(self.halt(Fault::Stopped));
        }
        self.check_size()
    }

    pub fn check_size(&mut self) -> Result<(), Halt> {
        if self.size > self.control.settings.size_limit {
            return Err(self.halt(Fault::SizeLimit));
        }
        if self.size >= self.next_headroom_check {
            self.next_headroom_check = self.size + self.size / 8;
            if !can_allocate(self.size.saturating_mul(HEADROOM_PER_UNIT)) {
                return Err(self.halt(Fault::Memory));
            }
        }
        Ok(())
    }

    #[cold]
    pub fn halt(&mut self, fault: Fault) -> Halt {
        self.fault = Some(fault);
        Halt
    }
}

/// Asks for memory without touching it. A failed allocation elsewhere would abort the process.
pub fn can_allocate(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let fits = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    fits
}
