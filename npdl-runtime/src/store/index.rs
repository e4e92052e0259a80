//! Finds rows by some of their columns, or by a computed key.

use std::ops::Range;

use super::{Id, IdRow, Table};
use crate::engine::{Halt, Meter};
use crate::lists::Lists;

/// For each key, the other columns and the number of each row, side by side and in row order.
pub struct Index {
    key_columns: &'static [usize],
    other_columns: Vec<usize>,
    indexed: usize,
    keys: Table,
    groups: Vec<Group>,
    arena: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Group {
    start: usize,
    len: u32,
    capacity: u32,
}

impl Index {
    pub fn new(arity: usize, key_columns: &'static [usize]) -> Self {
        let other_columns = (0..arity).filter(|column| !key_columns.contains(column)).collect();
        let keys = Table::numbered(key_columns.len());
        Self { key_columns, other_columns, indexed: 0, keys, groups: Vec::new(), arena: Vec::new() }
    }

    /// Takes in the rows that the table has gained.
    pub fn catch_up(&mut self, table: &Table, meter: &mut Meter) -> Result<(), Halt> {
        let width = self.other_columns.len() + 1;
        if self.indexed == 0 && !table.is_empty() {
            for row in table.iter() {
                meter.tick()?;
                self.group_of(row).capacity += 1;
            }
            let mut end = 0;
            for group in &mut self.groups {
                group.start = end;
                end += group.capacity as usize * width;
            }
            meter.reserve(end)?;
            self.arena = vec![0; end];
        }
        for number in self.indexed..table.len() {
            meter.tick()?;
            let (row, arena_end) = (table.row(number), self.arena.len());
            let group = self.group_of(row);
            let old = *group;
            if old.len == old.capacity {
                (group.start, group.capacity) = (arena_end, (2 * old.capacity).max(2));
            }
            group.len += 1;
            let Group { start, capacity, .. } = *group;
            if old.len == old.capacity {
                self.arena.extend_from_within(old.start..old.start + old.len as usize * width);
                self.arena.resize(start + capacity as usize * width, 0);
                meter.grow(capacity as usize * width);
            }
            let entry = &mut self.arena[start + old.len as usize * width..][..width];
            for (cell, &column) in entry.iter_mut().zip(&self.other_columns) {
                *cell = row[column];
            }
            entry[width - 1] = number as u32;
        }
        self.indexed = table.len();
        Ok(())
    }

    #[inline]
    fn group_of(&mut self, row: &[Id]) -> &mut Group {
        let (number, is_new) = match *self.key_columns {
            [column] => self.keys.number(&[row[column]]),
            ref columns => self.keys.number(&columns.iter().map(|&at| row[at]).collect::<IdRow>()),
        };
        if is_new {
            self.groups.push(Group::default());
        }
        &mut self.groups[number as usize]
    }

    #[inline]
    pub fn probe<const K: usize, const W: usize>(&self, key: [Id; K]) -> &[[u32; W]] {
        let Some(number) = self.keys.find(&key) else { return &[] };
        let Group { start, len, .. } = self.groups[number as usize];
        self.arena[start..start + len as usize * W].as_chunks().0
    }

    /// Only the rows whose numbers are in the window.
    pub fn probe_within<const K: usize, const W: usize>(
        &self,
        key: [Id; K],
        window: Range<u32>,
    ) -> &[[u32; W]] {
        let mut entries = self.probe::<K, W>(key);
        if entries.last().is_some_and(|entry| entry[W - 1] >= window.end) {
            entries = &entries[..entries.partition_point(|entry| entry[W - 1] < window.end)];
        }
        if window.start > 0 {
            entries = &entries[entries.partition_point(|entry| entry[W - 1] < window.start)..];
        }
        entries
    }
}

/// Gathers keys, one for each item in turn.
pub struct KeyedBuilder {
    keys: Table,
    group_of_item: Vec<u32>,
}

/// For each key, the numbers of its items.
pub struct Keyed {
    keys: Table,
    pub groups: Lists<u32>,
}

impl KeyedBuilder {
    pub fn new(width: usize) -> Self {
        Self { keys: Table::numbered(width), group_of_item: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, key: &[Id]) {
        self.group_of_item.push(self.keys.number(key).0);
    }

    pub fn finish(self) -> Keyed {
        let items = self.group_of_item.iter().map(|&group| group as usize).zip(0..);
        Keyed { groups: Lists::grouped(self.keys.len(), items), keys: self.keys }
    }
}

impl Keyed {
    pub fn get(&self, key: &[Id]) -> &[u32] {
        self.keys.find(key).map_or(&[], |group| &self.groups[group as usize])
    }
}
