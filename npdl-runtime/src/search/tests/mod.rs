//! The search, compared with brute force on seeded random formulas.
//!
//! `SEARCH_SEEDS=50` runs fifty times as many.

mod brute;
mod engines;
mod export;
mod larger;
#[cfg(all(unix, feature = "files"))]
mod outside;
mod random;
mod session;
mod solve;

use crate::control::{Control, Settings};
use crate::technique::Technique;

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("SEARCH_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// Settings that vary with the seed.
fn control(seed: u64) -> Control {
    let mut random = fastrand::Rng::with_seed(!seed);
    let chance_off = [0.0, 0.3, 0.7, 1.0][random.usize(..4)];
    Control::new(Settings {
        seed: random.u64(..3),
        threads: if random.u8(..16) == 0 { 3 } else { 1 },
        switched_off: Technique::ALL
            .iter()
            .copied()
            .filter(|_| random.f64() < chance_off)
            .collect(),
        ..Settings::default()
    })
}
