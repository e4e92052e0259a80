//! The parts of aggregates beside sums: least and greatest values, distinct matches, and memory.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, Halt, SumBuilder};
use crate::formula::{Lit, Objective};
use crate::lists::Lists;
use crate::number::{Undefined, multiply, subtract};

/// The values that an aggregate can take, each with when it does.
pub type Candidates<T> = Rc<[(T, Lit)]>;

/// An aggregate's result for each group so far.
pub struct Memo<K, V>(FxHashMap<K, V>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// Past this many groups it starts again, so that its memory stays bounded.
    const CAPACITY: usize = 1 << 20;

    pub fn get(&self, key: &K) -> Option<V> {
        self.0.get(key).cloned()
    }

    pub fn put(&mut self, key: K, value: V) -> V {
        if self.0.len() == Self::CAPACITY {
            self.0.clear();
        }
        self.0.insert(key, value.clone());
        value
    }
}

/// Matches that may come more than once, and count once.
pub struct Distinct<K> {
    numbers: FxHashMap<K, usize>,
    weights: Vec<i128>,
    ways: Vec<(usize, Lit)>,
}

impl<K> Default for Distinct<K> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default(), weights: Vec::new(), ways: Vec::new() }
    }
}

/// What an entry of a scratch hash map costs in size.
const ENTRY_SIZE: usize = 6;

impl<K: Hash + Eq> Distinct<K> {
    pub fn add(&mut self, engine: &mut Engine, key: K, weight: i128, lit: Lit) {
        let number = *self.numbers.entry(key).or_insert(self.weights.len());
        let is_new = number == self.weights.len();
        if is_new {
            self.weights.push(weight);
        }
        if is_new || lit != Lit::TRUE || self.ways.last() != Some(&(number, lit)) {
            engine.meter.grow(ENTRY_SIZE);
            self.ways.push((number, lit));
        }
    }

    pub fn add_to(self, engine: &mut Engine, sum: &mut SumBuilder) {
        let ways = Lists::grouped(self.weights.len(), self.ways.iter().copied());
        for (&weight, ways) in self.weights.iter().zip(ways.iter()) {
            sum.add(weight, engine.formula.any(ways.iter().copied()));
        }
        engine.meter.size -= (ENTRY_SIZE * self.ways.len()) as u64;
    }
}

/// The items of a Rust iterator, each once. An endless one meets the limits.
pub fn distinct_items<I>(engine: &mut Engine, items: I) -> Result<Vec<I::Item>, Halt>
where
    I: IntoIterator<Item: Clone + Hash + Eq>,
{
    let (mut seen, mut kept) = (FxHashSet::default(), Vec::new());
    for item in items {
        engine.meter.spend(16)?;
        if seen.insert(item.clone()) {
            engine.meter.grow(ENTRY_SIZE);
            kept.push(item);
        }
    }
    engine.meter.size -= (ENTRY_SIZE * kept.len()) as u64;
    Ok(kept)
}

/// The least or the greatest of some values.
pub struct Extremum<T> {
    is_max: bool,
    certain: Option<T>,
    possible: Vec<(T, Lit)>,
}

impl<T: Ord + Clone> Extremum<T> {
    pub fn new(is_max: bool) -> Self {
        Self { is_max, certain: None, possible: Vec::new() }
    }

    pub fn add(&mut self, engine: &mut Engine, value: &T, lit: Lit) {
        let beats = |other: &T| if self.is_max { value > other } else { value < other };
        if lit != Lit::FALSE && self.certain.as_ref().is_none_or(beats) {
            if lit == Lit::TRUE {
                self.certain = Some(value.clone());
            } else {
                engine.meter.grow(ENTRY_SIZE);
                self.possible.push((value.clone(), lit));
            }
        }
    }

    /// From the most extreme value on, each with when it or a more extreme one is there.
    fn steps(mut self, engine: &mut Engine) -> Vec<(T, Lit)> {
        self.possible.extend(self.certain.map(|value| (value, Lit::TRUE)));
        self.possible.sort_unstable();
        if self.is_max {
            self.possible.reverse();
        }
        let (mut steps, mut reached) = (Vec::new(), Lit::FALSE);
        for same in self.possible.chunk_by(|(one, _), (other, _)| one == other) {
            let further = engine.formula.any(same.iter().map(|&(_, lit)| lit).chain([reached]));
            if further != reached {
                reached = further;
                steps.push((same[0].0.clone(), reached));
            }
        }
        steps
    }

    pub fn candidates(self, engine: &mut Engine) -> Candidates<T> {
        let mut beaten = Lit::FALSE;
        let steps = self.steps(engine).into_iter();
        let exact = |(value, reached)| {
            let only = !std::mem::replace(&mut beaten, reached);
            (value, engine.formula.all([reached, only]))
        };
        steps.map(exact).collect()
    }
}

impl Extremum<i128> {
    /// Makes this the next objective, at 0 when there is no value.
    pub fn objective(self, engine: &mut Engine, maximize: bool) -> Result<(), Undefined> {
        let sign = Ok(if maximize { -1 } else { 1 });
        let steps = self.steps(engine);
        // Reaching a step adds its distance from the next, less extreme one.
        let mut rungs = Vec::new();
        for (at, &(value, reached)) in steps.iter().enumerate() {
            let next = steps.get(at + 1).map_or(0, |&(next, _)| next);
            rungs.push((multiply(sign, subtract(Ok(value), Ok(next)))?, reached));
        }
        let mut sum = SumBuilder::default();
        rungs.iter().for_each(|&(weight, lit)| sum.add(weight, lit));
        engine.objective(&*sum.finish()?, false)?;

        rungs.retain(|&(weight, lit)| weight != 0 && !lit.is_constant());
        let rises = rungs.iter().all(|&(weight, _)| weight > 0);
        let falls = rungs.iter().all(|&(weight, _)| weight < 0);
        if let Some(Objective { terms, is_ladder, .. }) = engine.formula.objectives.last_mut()
            && (rises || falls)
            && terms.len() == rungs.len()
        {
            *is_ladder = true;
            *terms = if rises {
                rungs.into_iter().rev().collect()
            } else {
                rungs.into_iter().map(|(weight, lit)| (-weight, !lit)).collect()
            };
        }
        Ok(())
    }
}
