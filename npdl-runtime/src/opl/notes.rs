//! What Rust expressions gave while the rules were grounded.

use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::Held;
use crate::number::Number;

/// For each place in the rules, the values for which it held.
pub type Noted = FxHashMap<u64, FxHashSet<Vec<Held>>>;

/// Takes notes through a shared reference, since a term may stand inside a call on the engine.
#[derive(Default)]
pub struct Notes(Mutex<Noted>);

impl Notes {
    #[cold]
    pub fn add(&self, site: u64, values: &[Held]) {
        let mut noted = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        noted.entry(site).or_default().insert(values.to_vec());
    }

    #[cold]
    pub fn add_number(&self, site: u64, values: &[Held], result: Number) {
        if let Ok(number) = result {
            self.add(site, &[values, &[Held::integer(number)]].concat());
        }
    }

    pub(super) fn finish(self) -> Noted {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
