//! Looks for cheap cycles by iterated local search: exchanges of two or three edges along near
//! neighbours, and a local double bridge to leave each optimum (Martin, Otto and Felten).
//!
//! A missing edge counts as very dear and a forced one as very cheap, so the same moves serve sparse
//! and directed graphs.

use fastrand::Rng;

use super::network::Network;
use crate::search::structure::meter::Meter;

/// Above the cost of any cycle.
const PENALTY: i64 = 1 << 52;
const NEIGHBOURS: usize = 7;
const LONGEST_KICKED: usize = 30;

pub struct Exchange {
    tour: Vec<u32>,
    place: Vec<u32>,
    /// The tour before the last kick.
    kept: Vec<u32>,
    /// By how much `tour` is dearer than `kept`.
    loss: i128,
    unchecked: Vec<u32>,
    /// All costs by row, unless the graph is sparse.
    matrix: Vec<i64>,
}

impl Exchange {
    pub fn new(network: &Network, tour: &[u32]) -> Self {
        let size = tour.len();
        let (place, unchecked, matrix) = (vec![0; size], tour.to_vec(), Vec::new());
        let mut search =
            Self { tour: tour.to_vec(), place, kept: tour.to_vec(), loss: 0, unchecked, matrix };
        search.note_places(0..size);
        if size * size <= 16 * network.edges.len() {
            search.matrix = vec![PENALTY; size * size];
            for edge in &network.edges {
                let [a, b] = edge.ends.map(|end| end as usize);
                let cost = if edge.is_forced { -PENALTY } else { edge.cost };
                (search.matrix[a * size + b], search.matrix[b * size + a]) = (cost, cost);
            }
        }
        search
    }

    /// Returns the cheapest cycle so far.
    pub fn run(&mut self, network: &Network, random: &mut Rng, meter: &mut Meter) -> &[u32] {
        while !meter.is_spent() {
            if let Some(vertex) = self.unchecked.pop() {
                let _ = [true, false]
                    .into_iter()
                    .any(|forward| self.improve(vertex, forward, network, meter));
                continue;
            }
            if std::mem::take(&mut self.loss) <= 0 {
                self.kept.clone_from(&self.tour);
            } else {
                self.tour.clone_from(&self.kept);
            }
            self.kick(network, random);
            meter.spend(20 + self.tour.len() / 6);
        }
        &self.kept
    }

    fn cost(&self, network: &Network, a: u32, b: u32) -> i64 {
        if !self.matrix.is_empty() {
            return self.matrix[a as usize * self.tour.len() + b as usize];
        }
        let edge = network.edge_between(a, b).map(|edge| &network.edges[edge as usize]);
        edge.map_or(PENALTY, |edge| if edge.is_forced { -PENALTY } else { edge.cost })
    }

    fn note_places(&mut self, places: std::ops::Range<usize>) {
        places.for_each(|place| self.place[self.tour[place] as usize] = place as u32);
    }

    fn next(&self, vertex: u32, forward: bool) -> u32 {
        let (place, size) = (self.place[vertex as usize] as usize, self.tour.len());
        let next = if forward { place + 1 } else { place + size - 1 };
        self.tour[if next >= size { next - size } else { next }]
    }

    /// Whether the way from `first` to `last` passes `middle`.
    fn passes(&self, first: u32, middle: u32, last: u32, forward: bool) -> bool {
        let [a, b, c] = [first, middle, last].map(|vertex| self.place[vertex as usize]);
        let (a, c) = if forward { (a, c) } else { (c, a) };
        if a <= c { a <= b && b <= c } else { a <= b || b <= c }
    }

    /// Puts three short stretches in the opposite order, each in its own direction.
    fn kick(&mut self, network: &Network, random: &mut Rng) {
        let size = self.tour.len();
        self.tour.rotate_left(random.usize(..size));
        let longest = LONGEST_KICKED.min(size / 4).max(1);
        let is_forced = |cut: usize| {
            cut < size && self.cost(network, self.tour[cut - 1], self.tour[cut]) == -PENALTY
        };
        let mut cut = 0;
        let cuts = [1, longest, longest, longest].map(|most| {
            cut += random.usize(1..=most);
            cut += usize::from(is_forced(cut));
            cut
        });
        if cuts[3] < size {
            let [a, b, c, d] = cuts.map(|cut| (self.tour[cut - 1], self.tour[cut]));
            let total = |edges: [(u32, u32); 4]| {
                edges.iter().map(|&(from, to)| self.cost(network, from, to)).sum::<i64>()
            };
            self.loss = (total([(a.0, c.1), (d.0, b.1), (c.0, a.1), (b.0, d.1)])
                - total([a, b, c, d]))
            .into();
            self.unchecked.extend([a, b, c, d].into_iter().flat_map(<[u32; 2]>::from));
            cuts.windows(2).for_each(|ends| self.tour[ends[0]..ends[1]].reverse());
            self.tour[cuts[0]..cuts[3]].reverse();
        }
        self.note_places(0..size);
    }

    /// Makes the first gainful exchange that drops the edge from `a` to the next vertex.
    /// The edges `ab`, `cd` and `ef` go, and `bc`, `de` and `fa` come.
    fn improve(&mut self, a: u32, forward: bool, network: &Network, meter: &mut Meter) -> bool {
        let near = |vertex: u32| {
            network.links[vertex as usize].iter().take(NEIGHBOURS).map(|link| link.to)
        };
        let b = self.next(a, forward);
        for c in near(b).filter(|&c| c != a) {
            meter.spend(1);
            let gain = self.cost(network, a, b) - self.cost(network, b, c);
            if c == self.next(b, forward) {
                continue;
            } else if gain <= 0 {
                break;
            }
            for closes in [true, false] {
                let d = self.next(c, forward != closes);
                let gain = gain + self.cost(network, c, d);
                if closes && gain > self.cost(network, d, a) {
                    return self.apply(&[[a, b, d, c]], gain - self.cost(network, d, a), meter);
                }
                for e in near(d)
                    .filter(|&e| e != a && e != self.next(d, true) && e != self.next(d, false))
                {
                    meter.spend(3);
                    let gain = gain - self.cost(network, d, e);
                    if gain <= 0 {
                        break;
                    }
                    let is_inside = self.passes(b, e, c, forward);
                    let (after, before) = (self.next(e, forward), self.next(e, !forward));
                    let gain = |f| gain + self.cost(network, e, f) - self.cost(network, f, a);
                    if closes {
                        let f = if is_inside { after } else { before };
                        if gain(f) > 0 {
                            return self.apply(&[[a, b, d, c], [a, d, f, e]], gain(f), meter);
                        }
                    } else if is_inside && d != a && gain(after) > 0 {
                        return self.apply(
                            &[[a, b, c, d], [a, c, after, e], [c, e, b, d]],
                            gain(after),
                            meter,
                        );
                    } else if is_inside && d != a && e != b && gain(before) > 0 {
                        return self.apply(&[[a, b, before, e], [b, e, c, d]], gain(before), meter);
                    }
                }
            }
        }
        false
    }

    /// Each flip replaces the edges `ab` and `cd`, which point the same way, with `ac` and `bd`.
    fn apply(&mut self, flips: &[[u32; 4]], gain: i64, meter: &mut Meter) -> bool {
        let size = self.tour.len();
        for &[a, b, c, d] in flips {
            let ends = if self.next(a, true) == b { [b, c] } else { [c, b] };
            let [mut left, mut right] = ends.map(|end| self.place[end as usize] as usize);
            let mut length = (right + size - left) % size + 1;
            if 2 * length > size {
                (left, right, length) =
                    ((right + 1) % size, (left + size - 1) % size, size - length);
            }
            for _ in 0..length / 2 {
                self.tour.swap(left, right);
                self.place[self.tour[left] as usize] = left as u32;
                self.place[self.tour[right] as usize] = right as u32;
                left = if left + 1 == size { 0 } else { left + 1 };
                right = right.checked_sub(1).unwrap_or(size - 1);
            }
            meter.spend(5 + length / 6);
            self.unchecked.extend([a, b, c, d]);
        }
        self.loss -= i128::from(gain);
        true
    }
}
