//! Weihe's reductions for hitting sets: an only element is chosen, a set that holds another is
//! dropped, and so is an element whose sets all hold another that costs no more.
//!
//! The last two are one rule with sets and elements exchanged, and this version has it once.

use crate::lists::Lists;
use crate::search::structure::adjacency;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{NONE, Pool};

/// The most work for each member of a set.
const EFFORT: u64 = 100;

const SETS: usize = 0;
const ELEMENTS: usize = 1;

#[derive(Default)]
pub struct Reduced {
    pub chosen: Vec<u32>,
    /// The elements still in question, ascending.
    pub open: Vec<u32>,
    /// The sets still to hit, by places in `open`.
    pub sets: Lists<u32>,
    /// The set that each of those came from.
    pub origins: Vec<u32>,
}

impl Reduced {
    /// Applies decisions on whole components, whose elements are given by their places in `open`.
    pub fn settle(&mut self, decided: &[(u32, bool)]) {
        let taken = decided.iter().filter(|decision| decision.1);
        self.chosen.extend(taken.map(|&(place, _)| self.open[place as usize]));
        let settled: Vec<u32> = decided.iter().map(|decision| decision.0).collect();
        let left: Vec<u32> = adjacency::complement(&settled, self.open.len()).collect();
        let (sets, origins) = restricted(&self.sets, &left, self.open.len());
        self.open = left.iter().map(|&place| self.open[place as usize]).collect();
        self.origins = origins.iter().map(|&set| self.origins[set as usize]).collect();
        self.sets = sets;
    }
}

/// The sets of the whole components `kept`, by places there, and the set that each came from.
pub fn restricted(sets: &Lists<u32>, kept: &[u32], elements: usize) -> (Lists<u32>, Vec<u32>) {
    let places = adjacency::places(kept, elements);
    let (mut left, mut origins) = (Lists::default(), Vec::new());
    for (set, origin) in sets.iter().zip(0..).filter(|(set, _)| places[set[0] as usize] != NONE) {
        left.push(set.iter().map(|&element| places[element as usize]));
        origins.push(origin);
    }
    (left, origins)
}

struct Side<'a> {
    lists: &'a Lists<u32>,
    /// How much of each list is left, or `NONE` if it is dropped.
    sizes: Vec<u32>,
    waiting: Pool,
}

struct Sides<'a>([Side<'a>; 2]);

/// Takes ascending sets, none of them empty.
pub fn reduce(sets: &Lists<u32>, costs: &[i128], meter: &mut Meter) -> Reduced {
    let sets_of = adjacency::transposed(sets, costs.len());
    let mut sides = Sides([sets, &sets_of].map(|lists| {
        let mut waiting = Pool::new(lists.len());
        (0..lists.len() as u32).for_each(|list| waiting.insert(list));
        Side { lists, sizes: lists.iter().map(|list| list.len() as u32).collect(), waiting }
    }));
    let mut chosen = Vec::new();
    let deadline = meter.spent() + EFFORT * (sets.items().len() + costs.len()) as u64;
    while meter.spent() < deadline && !meter.is_stopped() {
        if let Some(set) = sides.next(SETS) {
            if sides.0[SETS].sizes[set as usize] == 1 {
                chosen.extend(sides.live(SETS, set));
            }
            sides.supersets(SETS, set, meter).into_iter().for_each(|other| sides.drop(SETS, other));
            if sides.0[SETS].sizes[set as usize] == 1 {
                sides.drop(SETS, set);
            }
        } else if let Some(element) = sides.next(ELEMENTS) {
            let is_as_cheap = |other: u32| costs[other as usize] <= costs[element as usize];
            if sides.0[ELEMENTS].sizes[element as usize] == 0
                || sides.supersets(ELEMENTS, element, meter).into_iter().any(is_as_cheap)
            {
                sides.drop(ELEMENTS, element);
            }
        } else {
            break;
        }
    }
    let is_open = |&element: &u32| !matches!(sides.0[ELEMENTS].sizes[element as usize], 0 | NONE);
    let open: Vec<u32> = (0..costs.len() as u32).filter(is_open).collect();
    let places = adjacency::places(&open, costs.len());
    let mut left = Lists::default();
    let origins: Vec<u32> = (0..sets.len() as u32).filter(|&set| sides.has(SETS, set)).collect();
    for &set in &origins {
        left.push(sides.live(SETS, set).map(|element| places[element as usize]));
    }
    Reduced { chosen, open, sets: left, origins }
}

impl Sides<'_> {
    fn has(&self, side: usize, list: u32) -> bool {
        self.0[side].sizes[list as usize] != NONE
    }

    fn live(&self, side: usize, list: u32) -> impl Iterator<Item = u32> {
        let members = self.0[side].lists[list as usize].iter().copied();
        members.filter(move |&member| self.has(1 - side, member))
    }

    fn next(&mut self, side: usize) -> Option<u32> {
        let Side { sizes, waiting, .. } = &mut self.0[side];
        std::iter::from_fn(|| waiting.pop()).find(|&list| sizes[list as usize] != NONE)
    }

    fn drop(&mut self, side: usize, list: u32) {
        self.0[side].sizes[list as usize] = NONE;
        for &member in &self.0[side].lists[list as usize] {
            if self.has(1 - side, member) {
                self.0[1 - side].sizes[member as usize] -= 1;
                self.0[1 - side].waiting.insert(member);
            }
        }
    }

    /// The other lists that hold all that is left of `list`.
    fn supersets(&self, side: usize, list: u32, meter: &mut Meter) -> Vec<u32> {
        let Side { lists, sizes, .. } = &self.0[side];
        let members: Vec<u32> = self.live(side, list).collect();
        let rarest = members.iter().min_by_key(|&&member| self.0[1 - side].sizes[member as usize]);
        meter.spend(4 + lists[list as usize].len() / 2);
        let holds_all = |&other: &u32| {
            meter.spend(1);
            other != list
                && sizes[other as usize] >= sizes[list as usize]
                && members.iter().all(|&member| {
                    meter.spend(1);
                    lists[other as usize].binary_search(&member).is_ok()
                })
        };
        rarest
            .into_iter()
            .flat_map(|&member| self.live(1 - side, member))
            .filter(holds_all)
            .collect()
    }
}
