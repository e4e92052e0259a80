//! Solves the narrow components of a hitting set problem, such as road networks, by dynamic
//! programming over a greedy branch decomposition.
//!
//! A region is some elements, and its border is the sets that have elements both in it and outside.
//! Its table lists the cheapest ways to hit the sets within it, by which of the border they hit
//! too. This version keeps only the rows that no other row beats, which are few.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::lists::Lists;
use crate::search::structure::adjacency;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::NONE;

/// The most sets in a border. Two borders must fit in one mask.
const WIDEST: usize = 32;
/// The most pairs of rows in one join.
const MOST_PAIRS: usize = 1 << 17;

/// Each set, ascending, with the number of its elements that are outside.
type Border = Vec<(u32, u32)>;

struct Region {
    border: Border,
    /// The two regions that it joins. The first regions are the elements, and have none.
    parts: Option<[usize; 2]>,
}

#[derive(Clone, Copy)]
struct Row {
    cost: i128,
    hits: u64,
    /// A row of each part.
    sources: [u32; 2],
}

/// Whether to choose each element, for those in the components that it solves.
pub fn solve_narrow(sets: &Lists<u32>, costs: &[i128], meter: &mut Meter) -> Vec<(u32, bool)> {
    let regions = plan(sets, costs.len(), meter);
    let repair = costs.iter().copied().max().unwrap_or(0);
    let mut tables: Vec<Vec<Row>> = vec![Vec::new(); regions.len()];
    let mut decided = Vec::new();
    for root in (costs.len()..regions.len()).filter(|&root| regions[root].border.is_empty()) {
        let mut tree = vec![root];
        let mut done = 0;
        while let Some(&region) = tree.get(done) {
            tree.extend(regions[region].parts.into_iter().flatten());
            done += 1;
        }
        let is_solved = tree.iter().rev().all(|&index| {
            let Region { border, parts } = &regions[index];
            tables[index] = if let Some(parts) = parts {
                let parts = parts.map(|part| (&regions[part].border, &tables[part][..]));
                join(parts, border, repair, meter).unwrap_or_default()
            } else {
                let row = |cost, hits| Row { cost, hits, sources: [NONE; 2] };
                vec![row(0, 0), row(costs[index], (1 << border.len()) - 1)]
            };
            !tables[index].is_empty()
        });
        let mut wanted = Vec::from_iter(is_solved.then_some((root, 0)));
        while let Some((region, row)) = wanted.pop() {
            match regions[region].parts {
                Some(parts) => {
                    wanted.extend(parts.into_iter().zip(tables[region][row as usize].sources))
                }
                None => decided.push((region as u32, row == 1)),
            }
        }
    }
    decided
}

/// Again and again, joins the regions around the set that leaves the smallest border.
fn plan(sets: &Lists<u32>, elements: usize, meter: &mut Meter) -> Vec<Region> {
    let outside = |&set: &u32| (set, sets[set as usize].len() as u32 - 1);
    let leaf = |own: &[u32]| Region { border: own.iter().map(outside).collect(), parts: None };
    let mut regions: Vec<Region> = adjacency::transposed(sets, elements).iter().map(leaf).collect();
    // For each set, the largest regions that have it in their borders.
    let mut around: Vec<Vec<usize>> =
        sets.iter().map(|set| set.iter().map(|&element| element as usize).collect()).collect();
    let mut widths = vec![usize::MAX; sets.len()];
    let mut queue = BinaryHeap::new();
    let mut changed: Vec<u32> = (0..sets.len() as u32).collect();
    while !meter.is_spent() {
        if let Some(set) = changed.pop() {
            let mut borders = around[set as usize].iter().map(|&region| &regions[region].border);
            let whole = borders.try_fold(Border::new(), |whole, next| {
                meter.spend(4 + whole.len());
                (next.len() <= WIDEST)
                    .then(|| merged(sets, &whole, next))
                    .filter(|all| all.len() <= WIDEST)
            });
            widths[set as usize] = whole.as_ref().map_or(usize::MAX, Vec::len);
            queue.extend(whole.map(|whole| Reverse((whole.len(), set))));
            continue;
        }
        let Some(Reverse((width, set))) = queue.pop() else { break };
        let joined = around[set as usize].clone();
        if width != widths[set as usize] || joined.len() < 2 {
            continue;
        }
        let mut whole = joined[0];
        for &next in &joined[1..] {
            let border = merged(sets, &regions[whole].border, &regions[next].border);
            for &(other, _) in regions[whole].border.iter().chain(&regions[next].border) {
                meter.spend(1 + around[other as usize].len() / 8);
                around[other as usize].retain(|&region| region != whole && region != next);
            }
            border.iter().for_each(|&(other, _)| around[other as usize].push(regions.len()));
            regions.push(Region { border, parts: Some([whole, next]) });
            whole = regions.len() - 1;
        }
        changed.extend(regions[whole].border.iter().map(|&(other, _)| other));
    }
    regions
}

fn merged(sets: &Lists<u32>, first: &Border, second: &Border) -> Border {
    let mut border = Border::with_capacity(first.len() + second.len());
    let mut rest = second.iter().copied().peekable();
    for &(set, outside) in first {
        border.extend(std::iter::from_fn(|| rest.next_if(|other| other.0 < set)));
        match rest.next_if(|other| other.0 == set) {
            Some(other) => {
                let left = outside + other.1 - sets[set as usize].len() as u32;
                border.extend((left > 0).then_some((set, left)));
            }
            None => border.push((set, outside)),
        }
    }
    border.extend(rest);
    border
}

/// Gives `None` if it is too much work. An element outside can hit any set of the border for `repair`.
fn join(
    parts: [(&Border, &[Row]); 2],
    border: &Border,
    repair: i128,
    meter: &mut Meter,
) -> Option<Vec<Row>> {
    let pairs = parts[0].1.len() * parts[1].1.len();
    (pairs <= MOST_PAIRS).then_some(())?;
    // The sets that the join encloses get the bits after those of the border.
    let mut order: Vec<u32> = border.iter().map(|entry| entry.0).collect();
    let [left, right] = parts.map(|(own, rows)| {
        let mut bit = |&(set, _): &(u32, u32)| {
            let place = order.iter().position(|&other| other == set).unwrap_or(order.len());
            order.extend((place == order.len()).then_some(set));
            1_u64 << place
        };
        let bits: Vec<u64> = own.iter().map(&mut bit).collect();
        let moved =
            |row: &Row| (0..).zip(&bits).map(|(old, new)| (row.hits >> old & 1) * new).sum();
        rows.iter().map(|row| (row.cost, moved(row))).collect::<Vec<(i128, u64)>>()
    });
    let all = |count: usize| u64::MAX.checked_shr(64 - count as u32).unwrap_or(0);
    let enclosed = all(order.len()) ^ all(border.len());
    let mut rows = Vec::new();
    for (a, i) in left.iter().zip(0..) {
        for (b, j) in right.iter().zip(0..).filter(|(b, _)| (a.1 | b.1) & enclosed == enclosed) {
            rows.push(Row { cost: a.0 + b.0, hits: (a.1 | b.1) ^ enclosed, sources: [i, j] });
        }
    }
    meter.spend(20 + pairs / 8 + 4 * rows.len());
    rows.sort_unstable_by_key(|row| (row.cost, Reverse(row.hits)));
    let mut kept: Vec<Row> = Vec::new();
    for row in rows {
        let beats = |other: &Row| {
            let missing = row.hits & !other.hits;
            missing == 0 || other.cost + repair * i128::from(missing.count_ones()) <= row.cost
        };
        let beater = kept.iter().position(beats);
        meter.spend(beater.unwrap_or(kept.len()) / 6);
        kept.extend(beater.is_none().then_some(row));
        if meter.is_spent() {
            return None;
        }
    }
    Some(kept)
}
