//! What generated rule functions work on.
//!
//! One function serves both to evaluate a rule and to ground it. A row that depends on a guess
//! carries a literal, and when the guesses are known every literal is a constant that folds away.

mod aggregate;
mod best;
mod constraint;
mod derive;
mod meter;
mod sum;

use std::ops::Range;

pub use aggregate::{Candidates, Distinct, Extremum, Memo, distinct_items};
pub use constraint::{Denial, Member, Members};
pub use meter::{Meter, can_allocate};
use rustc_hash::FxHashMap;
pub use sum::{Sum, SumBuilder};

use crate::control::Control;
use crate::formula::{Formula, Lit, Recursion};
use crate::number::Undefined;
use crate::plan::{Plan, Rule};
use crate::program::Fact;
use crate::store::{Id, Rows, Table};
use crate::text::Value;

/// A rule function ended early. The meter holds the reason.
#[derive(Debug)]
pub struct Halt;

#[derive(Debug)]
pub enum Fault {
    Stopped,
    SizeLimit,
    Memory,
    TooManyValues,
    Undefined(Undefined, Bindings),
    DoesNotFit { value: i128, type_name: &'static str, bindings: Bindings },
}

/// A variable's value, in the form that the rule had it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Held {
    Id { pool: u32, id: Id },
    Value(Value),
}

impl Held {
    pub fn integer(value: i128) -> Self {
        Self::Value(Value::Integer(value))
    }
}

impl Fault {
    #[cold]
    pub fn does_not_fit<T>(value: i128, bindings: &[(&'static str, Held)]) -> Self {
        Self::DoesNotFit {
            value,
            type_name: crate::host::type_name::<T>(),
            bindings: bindings.to_vec(),
        }
    }

    #[cold]
    pub fn undefined(cause: Undefined, bindings: &[(&'static str, Held)]) -> Self {
        Self::Undefined(cause, bindings.to_vec())
    }
}

pub type Bindings = Vec<(&'static str, Held)>;

/// For each derived row, the rule that first gave it and the ids of that instance's premises.
pub type Trace = FxHashMap<Fact, (&'static Rule, Vec<Id>)>;

pub struct Engine {
    pub meter: Meter,
    /// If set, what Rust expressions give is noted here.
    pub notes: Option<crate::opl::Notes>,
    pub(crate) tables: Vec<Table>,
    /// For tables that depend on a guess, when each row holds. For tables that keep the best
    /// row, false marks one that was beaten.
    pub(crate) lits: Vec<Vec<Lit>>,
    /// The rule that is running.
    pub(crate) rule: &'static Rule,
    /// The rows that each recursive atom may match.
    pub(crate) windows: Vec<Range<u32>>,
    pub(crate) formula: Formula,
    /// If set, constraint instances go here and not into the formula.
    pub(crate) denials: Option<Vec<Denial>>,
    pub(crate) members: Members,
    pub(crate) trace: Option<Trace>,
    recursion: Option<Recursion>,
    /// Further ways to derive a row of the current table.
    alternatives: Vec<(usize, Lit)>,
    best: Vec<best::BestRows>,
    large_numbers: FxHashMap<i128, u32>,
}

impl Engine {
    pub(crate) fn new(plan: &Plan, control: Control) -> Self {
        let count = plan.schema.relations.len();
        let mut tables: Vec<_> = (0..count).map(|table| Table::new(plan.arity(table))).collect();
        let best_only = plan.strata.iter().flat_map(|stratum| stratum.best_only).copied();
        plan.dependent_tables().chain(best_only).for_each(|table| tables[table].make_numbered());
        Self {
            meter: Meter::new(control),
            notes: None,
            best: tables.iter().map(best::BestRows::new).collect(),
            tables,
            lits: vec![Vec::new(); count],
            rule: &Rule::EMPTY,
            windows: Vec::new(),
            formula: Formula::default(),
            denials: None,
            members: Members::new(&Rule::EMPTY),
            trace: None,
            recursion: None,
            alternatives: Vec::new(),
            large_numbers: FxHashMap::default(),
        }
    }

    /// Takes an input's rows, with the result of [`Pool::import`](crate::store::Pool::import)
    /// for each column.
    pub fn input(
        &mut self,
        table: usize,
        rows: &Rows,
        maps: &[Option<Vec<Id>>],
    ) -> Result<(), Halt> {
        let given = rows.table();
        self.tables[table] = if maps.iter().all(Option::is_none) {
            given.into_owned()
        } else {
            let mut cells = Vec::with_capacity(given.len() * maps.len());
            for row in given.iter() {
                self.meter.tick()?;
                let mapped = |(&id, map): (&Id, &Option<Vec<Id>>)| {
                    map.as_ref().map_or(id, |map| map[id as usize])
                };
                cells.extend(row.iter().zip(maps).map(mapped));
            }
            Table::from_cells(maps.len(), given.len(), cells)
        };
        self.meter.poll()
    }

    #[inline]
    pub fn scan(&self, table: usize) -> Range<u32> {
        0..self.tables[table].len() as u32
    }

    #[inline]
    pub fn window(&self, atom: usize) -> Range<u32> {
        self.windows[atom].clone()
    }

    #[inline]
    pub fn row<const N: usize>(&self, table: usize, number: u32) -> [Id; N] {
        self.tables[table].array(number)
    }

    #[inline]
    pub fn lit(&self, table: usize, number: u32) -> Lit {
        self.lits[table][number as usize]
    }

    pub fn contains<const N: usize>(&self, table: usize, row: [Id; N]) -> bool {
        self.tables[table].contains(&row)
    }

    /// When the row holds, in a table whose rows have literals.
    pub fn lit_of<const N: usize>(&self, table: usize, row: [Id; N]) -> Lit {
        self.tables[table].find(&row).map_or(Lit::FALSE, |number| self.lit(table, number))
    }

    pub fn all(&mut self, lits: &[Lit]) -> Lit {
        if let [only] = *lits {
            return only;
        }
        self.meter.grow(lits.len());
        self.formula.all(lits.iter().copied())
    }

    pub fn any(&mut self, lits: &[Lit]) -> Lit {
        if let [only] = *lits {
            return only;
        }
        self.meter.grow(lits.len());
        self.formula.any(lits.iter().copied())
    }

    /// A number's stand-in in a computed key. Small numbers get small ones, so keys stay dense.
    #[inline]
    pub fn key_of(&mut self, number: i128) -> Id {
        const SMALL: i128 = 1 << 28;
        if (-SMALL..SMALL).contains(&number) {
            return (number + SMALL) as Id;
        }
        let next = 2 * SMALL as Id + self.large_numbers.len() as Id;
        *self.large_numbers.entry(number).or_insert(next)
    }
}
