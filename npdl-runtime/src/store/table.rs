//! A set of rows of ids, in the order that they came.
//!
//! Rows are found by hashing until they fill enough of the box that their ids span. From then on
//! a row's place in that box indexes an array, of bits if row numbers are never asked for.

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::Id;

/// How many places of the box there may be for each row: 32 bytes' worth.
const BITS_PER_ROW: usize = 256;
const SLOTS_PER_ROW: usize = 8;
/// A bit is so much faster than a hash that a box of up to 8 MB may be sparser still. Its pages
/// cost nothing until a row is in them.
const SPARSE_BITS_PER_ROW: usize = 4096;
const MOST_SPARSE_BITS: usize = 1 << 26;
/// Small tables are treated as if they had this many rows.
const LEAST_ROWS: usize = 64;
const VACANT: u32 = 0;

#[derive(Clone, Debug)]
pub struct Table {
    arity: usize,
    len: usize,
    cells: Vec<Id>,
    is_numbered: bool,
    locator: Locator,
}

#[derive(Clone, Debug)]
enum Locator {
    Hashed(HashTable<u32>),
    Bits(Grid, Vec<u64>),
    /// Each slot is a row's number plus one.
    Slots(Grid, Vec<u32>),
}

/// For each column, the least id and how many ids follow from it.
#[derive(Clone, Debug)]
struct Grid(SmallVec<[(Id, u32); 4]>);

impl Grid {
    #[inline(always)]
    fn place(&self, row: &[Id]) -> Option<usize> {
        let axes = &self.0[..row.len()];
        let mut place = 0;
        for (&id, &(least, span)) in row.iter().zip(axes) {
            let step = id.wrapping_sub(least);
            if step >= span {
                return None;
            }
            place = place * span as usize + step as usize;
        }
        Some(place)
    }

    fn volume(&self) -> usize {
        self.0.iter().fold(1, |volume, &(_, span)| volume.saturating_mul(span as usize))
    }

    /// Widens each side that `row` is outside of by at least a quarter, so that growing is seldom.
    fn widened(&self, row: &[Id]) -> Self {
        let widen = |(&(least, span), &id): (&(Id, u32), &Id)| {
            let (end, step) = (least + span, span / 4);
            if id < least {
                let least = id.min(least.saturating_sub(step));
                (least, end - least)
            } else if id >= end {
                (least, (id + 1).max(end.saturating_add(step)) - least)
            } else {
                (least, span)
            }
        };
        Self(self.0.iter().zip(row).map(widen).collect())
    }
}

#[inline(always)]
fn hash(row: &[Id]) -> u64 {
    let mix = |state: u64, &id: &Id| (state ^ u64::from(id)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let state = row.iter().fold(0, |state, id| mix(u64::rotate_left(state, 32), id));
    state ^ (state >> 32)
}

impl Table {
    /// A table that can tell only whether it holds a row.
    pub fn new(arity: usize) -> Self {
        let locator = Locator::Hashed(HashTable::new());
        Self { arity, len: 0, cells: Vec::new(), is_numbered: false, locator }
    }

    /// A table that can also tell a row's number.
    pub fn numbered(arity: usize) -> Self {
        Self { is_numbered: true, ..Self::new(arity) }
    }

    /// Takes `len` distinct rows.
    pub fn from_cells(arity: usize, len: usize, cells: Vec<Id>) -> Self {
        let mut table = Self { len, cells, ..Self::new(arity) };
        table.lay_out(table.bounding_grid());
        table
    }

    pub fn make_numbered(&mut self) {
        self.is_numbered = true;
        if let Locator::Bits(grid, _) = &self.locator {
            self.lay_out(grid.clone());
        }
    }

    /// Leaves this table empty, and returns what it was.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self { is_numbered: self.is_numbered, ..Self::new(self.arity) })
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[Id] {
        &self.cells[number * self.arity..][..self.arity]
    }

    #[inline(always)]
    pub fn array<const N: usize>(&self, number: u32) -> [Id; N] {
        let row = &self.cells[number as usize * N..][..N];
        std::array::from_fn(|column| row[column])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Id]> + Clone {
        (0..self.len).map(|number| self.row(number))
    }

    #[inline(always)]
    pub fn contains(&self, row: &[Id]) -> bool {
        self.find(row).is_some()
    }

    /// The row's number, which means something only in a numbered table.
    #[inline(always)]
    pub fn find(&self, row: &[Id]) -> Option<u32> {
        match &self.locator {
            Locator::Hashed(numbers) => {
                let is_row = |&number: &u32| {
                    let stored = &self.cells[number as usize * row.len()..][..row.len()];
                    stored.iter().zip(row).all(|(stored, id)| stored == id)
                };
                numbers.find(hash(row), is_row).copied()
            }
            Locator::Bits(grid, bits) => {
                let place = grid.place(row)?;
                (bits[place / 64] >> (place % 64) & 1 == 1).then_some(0)
            }
            Locator::Slots(grid, slots) => slots[grid.place(row)?].checked_sub(1),
        }
    }

    /// Whether the row is new.
    #[inline(always)]
    pub fn insert(&mut self, row: &[Id]) -> bool {
        // The hottest path of plain Datalog, which finds the row's place only once.
        if let Locator::Bits(grid, bits) = &mut self.locator
            && let Some(place) = grid.place(row)
        {
            let (word, bit) = (&mut bits[place / 64], 1 << (place % 64));
            let is_new = *word & bit == 0;
            if is_new {
                *word |= bit;
                self.cells.extend_from_slice(row);
                self.len += 1;
            }
            return is_new;
        }
        self.number(row).1
    }

    /// Inserts the row, and gives its number, as [`find`](Self::find) does, and whether it is new.
    #[inline(always)]
    pub fn number(&mut self, row: &[Id]) -> (u32, bool) {
        if let Some(number) = self.find(row) {
            return (number, false);
        }
        let number = self.len as u32;
        self.cells.extend_from_slice(row);
        self.len += 1;
        if !self.locator.add(row, number) {
            self.grow(row);
        }
        (number, true)
    }

    /// Inserts `row` with each entry's first item in `column`, for as long as the rows have a bit
    /// in the box. Returns how many entries it took.
    pub fn insert_along<const N: usize>(
        &mut self,
        mut row: [Id; N],
        column: usize,
        entries: &[[u32; 2]],
    ) -> usize {
        let Locator::Bits(grid, bits) = &mut self.locator else { return 0 };
        let (least, span) = grid.0[column];
        row[column] = least;
        let Some(first) = grid.place(&row) else { return 0 };
        let stride: usize = grid.0[column + 1..].iter().map(|&(_, span)| span as usize).product();
        for (taken, &[id, _]) in entries.iter().enumerate() {
            let step = id.wrapping_sub(least);
            if step >= span {
                return taken;
            }
            let place = first + step as usize * stride;
            let (word, bit) = (&mut bits[place / 64], 1 << (place % 64));
            if *word & bit == 0 {
                *word |= bit;
                row[column] = id;
                self.cells.extend_from_slice(&row);
                self.len += 1;
            }
        }
        entries.len()
    }

    /// Whether the row was there. The last row takes its number.
    pub fn swap_remove(&mut self, row: &[Id]) -> bool {
        self.make_numbered();
        let Some(number) = self.find(row) else { return false };
        self.len -= 1;
        let last = self.cells.split_off(self.len * self.arity);
        self.locator.renumber(row, number, None);
        if number as usize != self.len {
            self.locator.renumber(&last, self.len as u32, Some(number));
            self.cells[number as usize * self.arity..][..self.arity].copy_from_slice(&last);
        }
        true
    }

    #[cold]
    fn grow(&mut self, last: &[Id]) {
        self.lay_out(match &self.locator {
            Locator::Hashed(_) => self.bounding_grid(),
            Locator::Bits(grid, _) | Locator::Slots(grid, _) => grid.widened(last),
        });
    }

    fn bounding_grid(&self) -> Grid {
        let axis = |column| {
            let ids = self.cells.iter().skip(column).step_by(self.arity);
            let (least, most) =
                ids.fold((Id::MAX, 0), |(low, high), &id| (low.min(id), high.max(id)));
            (least.min(most), most.saturating_sub(least) + 1)
        };
        Grid((0..self.arity).map(axis).collect())
    }

    fn lay_out(&mut self, grid: Grid) {
        let (volume, rows) = (grid.volume(), self.len.max(LEAST_ROWS));
        let most_bits =
            (rows * BITS_PER_ROW).max((rows * SPARSE_BITS_PER_ROW).min(MOST_SPARSE_BITS));
        // Frees the old locator before the new one is made.
        self.locator = Locator::Hashed(HashTable::new());
        let mut locator = if self.is_numbered && volume <= rows * SLOTS_PER_ROW {
            Locator::Slots(grid, vec![VACANT; volume])
        } else if !self.is_numbered && volume <= most_bits {
            Locator::Bits(grid, vec![0; volume.div_ceil(64)])
        } else {
            Locator::Hashed(HashTable::with_capacity(self.len + self.len / 2))
        };
        for (number, row) in (0..).zip(self.iter()) {
            locator.add(row, number);
        }
        self.locator = locator;
    }
}

impl Locator {
    /// Whether there was room for the new row.
    #[inline(always)]
    fn add(&mut self, row: &[Id], number: u32) -> bool {
        match self {
            Self::Hashed(numbers) => {
                let has_room = numbers.len() < numbers.capacity();
                if has_room {
                    numbers.insert_unique(hash(row), number, |_| unreachable!("there is room"));
                }
                has_room
            }
            Self::Bits(grid, bits) => {
                grid.place(row).map(|place| bits[place / 64] |= 1 << (place % 64)).is_some()
            }
            Self::Slots(grid, slots) => {
                grid.place(row).map(|place| slots[place] = number + 1).is_some()
            }
        }
    }

    fn renumber(&mut self, row: &[Id], old: u32, new: Option<u32>) {
        match self {
            Self::Hashed(numbers) => match (numbers.find_entry(hash(row), |&at| at == old), new) {
                (Ok(entry), Some(new)) => *entry.into_mut() = new,
                (Ok(entry), None) => drop(entry.remove()),
                (Err(_), _) => unreachable!("the row is in the table"),
            },
            Self::Slots(grid, slots) => {
                let place = grid.place(row).expect("the row is in the table");
                slots[place] = new.map_or(VACANT, |new| new + 1);
            }
            Self::Bits(..) => unreachable!("the table is numbered"),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn behaves_as_a_set_in_every_layout() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let arity = round % 4;
            let mut table = if round % 3 == 0 { Table::numbered(arity) } else { Table::new(arity) };
            let mut expected = BTreeSet::new();
            let (least, mut span) = (random.u32(..1000), 2);
            for _ in 0..600 {
                span += random.u32(..[2, 3, 50, 5000][round / 4 % 4]) / 2;
                let row: Vec<Id> = (0..arity).map(|_| least + random.u32(..span)).collect();
                assert_eq!(table.contains(&row), expected.contains(&row));
                assert_eq!(table.insert(&row), expected.insert(row));
                if round % 5 == 0 && random.bool() {
                    let row = table.row(random.usize(..table.len())).to_vec();
                    assert!(table.swap_remove(&row) && expected.remove(&row));
                    assert!(!table.swap_remove(&row));
                }
            }
            assert_eq!(table.iter().map(<[Id]>::to_vec).collect::<BTreeSet<_>>(), expected);
            table.make_numbered();
            assert!((0..).zip(table.iter()).all(|(number, row)| table.find(row) == Some(number)));
        }
    }
}
