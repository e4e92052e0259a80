//! The pigeonhole principle, which takes clause learning exponential time to find.
//!
//! Disjoint clauses (rows) need as many true literals as there are rows. If as many at-most-one
//! groups (columns) cover them, every row and column has exactly one. If fewer do, there is no model.
//! Rows and columns are first sorted greedily into families of disjoint sets, which recovers the
//! rules that made them, and each two families are compared one connected part at a time.

use crate::control::{Control, Stopped};
use crate::formula::{Formula, Lit};
use crate::lists::Lists;
use crate::technique::Technique;

const ROW_FAMILIES: usize = 4;
const COLUMN_FAMILIES: usize = 8;
const NONE: u32 = u32::MAX;

/// Returns whether a unit or an empty clause was added.
pub fn add_implied(formula: &mut Formula, control: &Control) -> Result<bool, Stopped> {
    if formula.at_most_one.is_empty() {
        return Ok(false);
    }
    let mut columns = Families::new(formula, COLUMN_FAMILIES);
    formula.at_most_one.iter().for_each(|group| columns.place(group));
    let mut rows = Families::new(formula, ROW_FAMILIES);
    for clause in formula.clauses.iter().filter(|clause| clause.len() > 1) {
        if clause.iter().any(|&lit| columns.covers(lit))
            || !clause.iter().any(|lit| lit.is_negative())
        {
            rows.place(clause);
        }
    }
    // A column of two may have come as a clause. Many such clauses are something else.
    let is_pair =
        |clause: &&[Lit]| clause.len() == 2 && clause.iter().all(|&lit| rows.covers(!lit));
    let pairs = || formula.clauses.iter().filter(is_pair);
    if pairs().nth(formula.variables).is_none() {
        pairs().for_each(|pair| columns.place(&[!pair[0], !pair[1]]));
    }
    let mut implied = Implied::default();
    let mut column_of = vec![NONE; 2 * formula.variables];
    for columns in &columns.sets {
        column_of.fill(NONE);
        for (column, number) in columns.iter().zip(0..) {
            column.iter().for_each(|lit| column_of[lit.index()] = number);
        }
        for rows in &rows.sets {
            control.check()?;
            implied.compare(rows, columns, &column_of);
        }
    }
    if !implied.clauses.is_empty() {
        control.fired(Technique::Counting, format!("{} implied clauses", implied.clauses.len()));
    }
    implied.clauses.iter().for_each(|clause| formula.clauses.push(clause.iter().copied()));
    implied.groups.iter().for_each(|group| formula.at_most_one.push(group.iter().copied()));
    Ok(implied.clauses.iter().any(|clause| clause.len() < 2))
}

struct Families {
    sets: Vec<Lists<Lit>>,
    most: usize,
    /// For each literal, a bit for each family that holds it.
    member_of: Vec<u8>,
}

impl Families {
    fn new(formula: &Formula, most: usize) -> Self {
        Self { sets: Vec::new(), most, member_of: vec![0; 2 * formula.variables] }
    }

    fn covers(&self, lit: Lit) -> bool {
        self.member_of[lit.index()] != 0
    }

    fn place(&mut self, set: &[Lit]) {
        let taken = set.iter().fold(0, |taken, lit| taken | self.member_of[lit.index()]);
        let family = taken.trailing_ones() as usize;
        if family < self.most {
            self.sets.resize_with(self.sets.len().max(family + 1), Lists::default);
            self.sets[family].push(set.iter().copied());
            set.iter().for_each(|lit| self.member_of[lit.index()] |= 1 << family);
        }
    }
}

#[derive(Default)]
struct Implied {
    clauses: Lists<Lit>,
    groups: Lists<Lit>,
}

impl Implied {
    fn compare(&mut self, rows: &Lists<Lit>, columns: &Lists<Lit>, column_of: &[u32]) {
        let mut row_of = vec![NONE; column_of.len()];
        for (row, number) in rows.iter().zip(0..) {
            row.iter().for_each(|lit| row_of[lit.index()] = number);
        }
        let (mut row_seen, mut column_seen) = (vec![false; rows.len()], vec![false; columns.len()]);
        let (mut part_rows, mut part_columns, mut alone) = (Vec::new(), Vec::new(), Vec::new());
        for first in 0..rows.len() {
            visit(first as u32, &mut row_seen, &mut part_rows);
            let mut next = 0;
            while let Some(&row) = part_rows.get(next) {
                next += 1;
                for &lit in &rows[row] {
                    let column = column_of[lit.index()];
                    if column == NONE {
                        alone.push(lit);
                    } else if visit(column, &mut column_seen, &mut part_columns) {
                        for other in &columns[column as usize] {
                            visit(row_of[other.index()], &mut row_seen, &mut part_rows);
                        }
                    }
                }
            }
            let places = part_columns.len() + alone.len();
            if part_rows.len() > places {
                self.clauses.push([]);
            } else if part_rows.len() == places && places > 1 {
                part_rows.iter().for_each(|&row| self.groups.push(rows[row].iter().copied()));
                alone.iter().for_each(|&lit| self.clauses.push([lit]));
                for &column in &part_columns {
                    let in_row = |lit: &Lit| row_of[lit.index()] != NONE;
                    let lits = columns[column].iter().copied();
                    self.clauses.push(lits.clone().filter(in_row));
                    lits.filter(|lit| !in_row(lit)).for_each(|lit| self.clauses.push([!lit]));
                }
            }
            part_rows.clear();
            part_columns.clear();
            alone.clear();
        }
    }
}

/// Adds a set to a part, unless it was seen. Returns whether it was added.
fn visit(set: u32, seen: &mut [bool], part: &mut Vec<usize>) -> bool {
    let is_new = set != NONE && !std::mem::replace(&mut seen[set as usize], true);
    if is_new {
        part.push(set as usize);
    }
    is_new
}
