//! Local search for rows that only put each item in one bin of limited capacity.
//!
//! A tight packing is mended by swaps, which are four flips away for a search that flips variables.
//! This packs greedily, and moves or swaps an item of an overfull bin. A bin that
//! stays overfull gets heavier, which pushes its excess on to others.

use fastrand::Rng;

use super::rows::Rows;
use crate::formula::{Lit, Model};
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::Pool;

/// How many items of the overfull bin, and how many others, one step compares.
const OWN_SAMPLES: usize = 12;
const OTHER_SAMPLES: usize = 200;
/// The length of the shortest run between two starts.
const STEPS_PER_ITEM: usize = 4;
/// Keeps weighted excesses within 64 bits.
const HEAVIEST: i64 = 1 << 20;

#[derive(Clone, Default)]
struct Bin {
    /// Negative if it is overfull.
    room: i64,
    weight: i64,
    items: Vec<usize>,
}

pub struct Packing {
    /// The last takes the choices that load no bin.
    bins: Vec<Bin>,
    /// For each item and then each bin, its size there and the literal that puts it there.
    choices: Vec<Option<(i64, Lit)>>,
    places: Vec<usize>,
    overfull: Pool,
    /// The items of the last step, which may not move in the next.
    resting: [usize; 2],
    starts: u32,
    steps_left: usize,
}

impl Packing {
    /// `None` unless the rows are of this kind, apart from units.
    pub fn new(problem: &Rows, random: &mut Rng, meter: &mut Meter) -> Option<Self> {
        let rows = || (0..problem.len()).filter(|&row| problem.terms[row].len() > 1);
        let is_item = |row: &usize| {
            problem.bounds[*row] == 1
                && problem.terms[*row].iter().all(|term| !term.1.is_negative())
        };
        let items: Vec<usize> = rows().filter(is_item).collect();
        let mut item_of = vec![None; 2 * problem.variables()];
        for (item, &row) in items.iter().enumerate() {
            for term in &problem.terms[row] {
                item_of[(!term.1).index()].replace(item).is_none().then_some(())?;
            }
        }
        let (mut bins, mut loads) = (Vec::new(), vec![None; 2 * problem.variables()]);
        for row in rows().filter(|row| !is_item(row)) {
            let terms = &problem.terms[row];
            let first = item_of[terms[0].1.index()]?;
            if terms.iter().any(|term| item_of[term.1.index()] != Some(first)) {
                for &(size, lit) in terms {
                    item_of[lit.index()].and(
                        loads[lit.index()].replace((bins.len(), size)).is_none().then_some(()),
                    )?;
                }
                let room = terms.iter().map(|term| term.0).sum::<i64>() - problem.bounds[row];
                bins.push(Bin { room, weight: 1, items: Vec::new() });
            }
        }
        bins.push(Bin::default());
        let entries = items
            .len()
            .checked_mul(bins.len())
            .filter(|&entries| entries <= 8 * problem.variables())?;
        let mut choices = vec![None; entries];
        for (item, &row) in items.iter().enumerate() {
            for &(_, lit) in &problem.terms[row] {
                let (bin, size) = loads[(!lit).index()].unwrap_or((bins.len() - 1, 0));
                let choice = &mut choices[item * bins.len() + bin];
                *choice = choice.filter(|&smaller| smaller < (size, lit)).or(Some((size, lit)));
            }
        }
        meter.spend(entries);
        let (overfull, places) = (Pool::new(bins.len()), vec![0; items.len()]);
        let mut packing = Self {
            bins,
            choices,
            places,
            overfull,
            resting: [usize::MAX; 2],
            starts: 0,
            steps_left: 0,
        };
        packing.start(random)?;
        Some(packing)
    }

    fn size(&self, item: usize, bin: usize) -> Option<i64> {
        self.choices[item * self.bins.len() + bin].map(|choice| choice.0)
    }

    /// Packs anew, the largest items first. At first each goes where it fits best. Later it goes
    /// where there is most room, in a noisy order, which mixes the sizes in each bin.
    fn start(&mut self, random: &mut Rng) -> Option<()> {
        let (mut order, bins): (Vec<usize>, _) =
            ((0..self.places.len()).collect(), self.bins.len());
        for bin in 0..bins {
            self.bins[bin].weight = 1;
            for item in std::mem::take(&mut self.bins[bin].items) {
                self.change_room(bin, self.size(item, bin)?);
            }
        }
        let noise = random.f64() * f64::from(self.starts.min(1));
        order.sort_by_cached_key(|&item| {
            let size = (0..bins).filter_map(|bin| self.size(item, bin)).min().unwrap_or(0);
            -(size as f64 * (1.0 + noise * random.f64())) as i64
        });
        for item in order {
            let left = (0..bins)
                .filter_map(|bin| Some((self.bins[bin].room - self.size(item, bin)?, bin)));
            let rank =
                |room: i64| if self.starts == 0 { (room < 0, room.abs()) } else { (false, -room) };
            self.put(item, left.min_by_key(|&(room, _)| rank(room))?.1);
        }
        self.starts += 1;
        self.steps_left = (STEPS_PER_ITEM * self.places.len()) << self.starts.trailing_zeros();
        Some(())
    }

    /// Whether the items, each at its smallest, are more than all bins hold.
    pub fn is_overloaded(&self) -> bool {
        let smallest = |item| (0..self.bins.len()).filter_map(|bin| self.size(item, bin)).min();
        let saving = |(item, &bin): (usize, &usize)| Some(self.size(item, bin)? - smallest(item)?);
        let savings = self.places.iter().enumerate().filter_map(saving);
        savings.chain(self.bins.iter().map(|bin| bin.room)).map(i128::from).sum::<i128>() < 0
    }

    fn put(&mut self, item: usize, bin: usize) {
        self.places[item] = bin;
        self.bins[bin].items.push(item);
        self.change_room(bin, -self.size(item, bin).unwrap_or(0));
    }

    fn shift(&mut self, item: usize, to: usize) {
        let from = self.places[item];
        self.bins[from].items.retain(|&other| other != item);
        self.change_room(from, self.size(item, from).unwrap_or(0));
        self.put(item, to);
    }

    fn change_room(&mut self, bin: usize, change: i64) {
        let was_overfull = self.bins[bin].room < 0;
        self.bins[bin].room += change;
        match (was_overfull, self.bins[bin].room < 0) {
            (false, true) => self.overfull.insert(bin as u32),
            (true, false) => self.overfull.remove(bin as u32),
            _ => {}
        }
    }

    /// By how much the weighted excess falls if `item` goes to `to`, and `other` comes from there.
    #[inline]
    fn gain(&self, item: usize, to: usize, other: Option<usize>) -> Option<i64> {
        let from = self.places[item];
        let of_other = |bin| other.map_or(Some(0), |other| self.size(other, bin));
        let relief =
            |bin: &Bin, change: i64| bin.weight * ((bin.room + change).min(0) - bin.room.min(0));
        let here = relief(&self.bins[from], self.size(item, from)? - of_other(from)?);
        Some(here + relief(&self.bins[to], of_other(to)? - self.size(item, to)?))
    }

    pub fn run(&mut self, variables: usize, random: &mut Rng, meter: &mut Meter) -> Option<Model> {
        while let Some(bin) = self.overfull.sample(random) {
            if meter.is_spent() {
                return None;
            }
            if self.steps_left == 0 {
                meter.spend(self.choices.len());
                self.start(random)?;
            } else {
                self.steps_left -= 1;
                self.relieve(bin as usize, random, meter);
            }
        }
        let mut model = Model::new(variables);
        for (item, &bin) in self.places.iter().enumerate() {
            model.set(self.choices[item * self.bins.len() + bin]?.1, true);
        }
        Some(model)
    }

    fn relieve(&mut self, from: usize, random: &mut Rng, meter: &mut Meter) {
        let mut some_of = |count: usize, most: usize| {
            (0..count).cycle().skip(random.usize(..count.max(1))).take(count.min(most))
        };
        let own = some_of(self.bins[from].items.len(), OWN_SAMPLES)
            .map(|place| self.bins[from].items[place]);
        let moves = some_of(self.bins.len(), OTHER_SAMPLES).map(|bin| (bin, None));
        let swaps =
            some_of(self.places.len(), OTHER_SAMPLES).filter(|other| !self.resting.contains(other));
        let swaps = swaps.map(|other| (self.places[other], Some(other)));
        let partners: Vec<_> = moves.chain(swaps).filter(|partner| partner.0 != from).collect();
        let mut best = None;
        for item in own.filter(|item| !self.resting.contains(item)) {
            meter.spend(partners.len() / 2);
            for &(to, other) in &partners {
                let is_idle =
                    || other.is_some_and(|other| self.size(other, from) == self.size(item, from));
                let gain = self
                    .gain(item, to, other)
                    .filter(|&gain| gain > 0 || (gain == 0 && !is_idle()));
                if gain > best.map(|(gain, _)| gain) {
                    best = gain.zip(Some((item, to, other)));
                }
            }
        }
        meter.spend(10 + partners.len() / 2);
        self.resting = [usize::MAX; 2];
        if best.is_none_or(|best| best.0 == 0) {
            self.bins[from].weight = self.bins[from].weight % HEAVIEST + 1;
        }
        if let Some((_, (item, to, other))) = best {
            self.shift(item, to);
            other.into_iter().for_each(|other| self.shift(other, from));
            self.resting = [item, other.unwrap_or(item)];
        }
    }
}
