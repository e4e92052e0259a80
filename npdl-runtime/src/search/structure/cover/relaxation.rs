//! The Lagrangian bound for hitting sets (Beasley): each set has a price, paid to every element
//! that hits it. The prices, less the profits of the elements, bound the cost of every solution.
//!
//! Subgradient steps move the prices towards the optimum of the linear relaxation. This version
//! keeps them as integers, so that the bound is exact whatever the steps do.

use crate::lists::Lists;
use crate::search::structure::adjacency;
use crate::search::structure::meter::Meter;

/// Costs and prices count in fractions of this size.
pub const UNIT: i64 = 1 << 14;
/// How much of the last direction stays in the next, which damps zigzags.
const MOMENTUM: f32 = 0.7;

pub struct Relaxation {
    pub bound: i64,
    /// Each element's cost less the prices of its sets.
    pub margins: Vec<i64>,
}

/// Improves `prices`, for some steps or until the bound passes `goal`.
pub fn relax(
    sets: &Lists<u32>,
    costs: &[i64],
    prices: &mut [i64],
    goal: i64,
    steps: usize,
    meter: &mut Meter,
) -> Relaxation {
    let sets_of = adjacency::transposed(sets, costs.len());
    let dearest = costs.iter().copied().max().unwrap_or(0);
    let mut best = Relaxation { bound: i64::MIN, margins: costs.to_vec() };
    let (mut trial, mut margins) = (prices.to_vec(), costs.to_vec());
    let mut slopes = vec![0.0_f32; sets.len()];
    let mut misses = vec![0.0_f32; sets.len()];
    let (mut pace, mut stalled) = (1.0, 0);
    for _ in 0..steps {
        meter.spend(4 + (sets.items().len() + 3 * (sets.len() + costs.len())) / 8);
        let mut bound: i64 = trial.iter().sum();
        misses.fill(1.0);
        for (element, own) in sets_of.iter().enumerate() {
            let margin = costs[element] - own.iter().map(|&set| trial[set as usize]).sum::<i64>();
            margins[element] = margin;
            if margin < 0 {
                bound += margin;
                own.iter().for_each(|&set| misses[set as usize] -= 1.0);
            }
        }
        if bound > best.bound {
            best.bound = bound;
            best.margins.copy_from_slice(&margins);
            prices.copy_from_slice(&trial);
            stalled = 0;
        } else {
            stalled += 1;
            if stalled % 4 == 0 {
                pace *= 0.6;
            }
        }
        if bound > goal || meter.is_stopped() {
            break;
        }
        let mut norm = 0.01;
        for ((slope, miss), &price) in slopes.iter_mut().zip(&misses).zip(&trial) {
            *slope = miss + MOMENTUM * *slope;
            if price == 0 {
                *slope = slope.max(0.0);
            }
            norm += *slope * *slope;
        }
        let gap = (goal - best.bound).min(best.bound.abs() / 8) + UNIT / 2;
        let step = pace * gap as f32 / norm;
        for (price, slope) in trial.iter_mut().zip(&slopes) {
            *price = price.saturating_add((step * slope) as i64).clamp(0, dearest);
        }
    }
    best
}
