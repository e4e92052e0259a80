//! The trait that generated code implements, and the views of it that hide its types.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::engine::{Engine, Halt};
use crate::host::{Reader, Show};
use crate::plan::Plan;
use crate::store::{Column, Id, IdRow, Index, Pool, Rows};
use crate::text::{Cell, CellKind, Value};

/// The rows of some relations, by the relation's number.
pub type Tables = [Option<Arc<Rows>>];

/// A struct made by `npdatalog!`. Only the macro implements this trait.
pub trait Program: Clone {
    /// The derived and guessed relations of one answer, and its cost.
    type Answer;
    /// A row of any relation.
    type Row;

    #[doc(hidden)]
    type Pools: Pools;
    #[doc(hidden)]
    fn plan() -> &'static Plan;
    #[doc(hidden)]
    fn pools() -> Self::Pools;
    #[doc(hidden)]
    fn give_inputs(&self, pools: &mut Self::Pools, engine: &mut Engine) -> Result<(), Halt>;
    #[doc(hidden)]
    fn add_inputs(&mut self, pools: &mut Self::Pools, tables: &Tables);
    #[doc(hidden)]
    fn set_param(&mut self, param: usize, cell: Cell<'_>) -> Result<(), String>;
    #[doc(hidden)]
    fn show_param(&self, param: usize) -> Value;
    #[doc(hidden)]
    fn call(
        &self,
        function: usize,
        pools: &mut Self::Pools,
        indexes: &[Index],
        engine: &mut Engine,
    ) -> Result<(), Halt>;
    #[doc(hidden)]
    fn answer(pools: &mut Self::Pools, tables: &Tables, cost: &[i64]) -> Self::Answer;
    #[doc(hidden)]
    fn guesses(answer: &Self::Answer) -> Vec<Self::Row>;
    #[doc(hidden)]
    fn encode(pools: &mut Self::Pools, row: &Self::Row) -> Fact;
    #[doc(hidden)]
    fn decode(pools: &mut Self::Pools, fact: &Fact) -> Self::Row;
}

/// A row of some relation, as ids.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    pub relation: usize,
    pub ids: IdRow,
}

impl Fact {
    pub fn new(relation: usize, ids: &[Id]) -> Self {
        Self { relation, ids: IdRow::from_slice(ids) }
    }
}

/// A program's pools, one for each column type.
pub trait Pools {
    fn pool(&self, pool: usize) -> &dyn AnyPool;
    fn pool_mut(&mut self, pool: usize) -> &mut dyn AnyPool;
}

pub trait AnyPool {
    fn show(&self, id: Id) -> Value;
    fn compare(&self, left: Id, right: Id) -> Ordering;
    fn ranks(&self) -> &[u32];
    fn kind(&self) -> CellKind;
    fn accepts(&self, cell: Cell<'_>) -> bool;
    fn read(&mut self, cell: Cell<'_>) -> Result<Id, String>;
}

/// A pool, and how its values are shown and read.
pub struct TextPool<T> {
    pub values: Pool<T>,
    show: Show<T>,
    reader: Reader<T>,
}

impl<T> TextPool<T> {
    pub fn new(show: Show<T>, reader: Reader<T>) -> Self {
        Self { values: Pool::default(), show, reader }
    }
}

impl<T: Column> AnyPool for TextPool<T> {
    fn show(&self, id: Id) -> Value {
        (self.show)(self.values.get(id))
    }

    fn compare(&self, left: Id, right: Id) -> Ordering {
        self.values.get(left).cmp(self.values.get(right))
    }

    fn ranks(&self) -> &[u32] {
        self.values.ranks()
    }

    fn kind(&self) -> CellKind {
        self.reader.kind
    }

    fn accepts(&self, cell: Cell<'_>) -> bool {
        (self.reader.read)(cell).is_ok()
    }

    fn read(&mut self, cell: Cell<'_>) -> Result<Id, String> {
        Ok(self.values.intern(&(self.reader.read)(cell)?))
    }
}

/// A program with its pools, as the untyped runtime sees it.
pub trait Rules {
    fn give_inputs(&mut self, engine: &mut Engine) -> Result<(), Halt>;
    fn call(&mut self, function: usize, indexes: &[Index], engine: &mut Engine)
    -> Result<(), Halt>;
    fn show_param(&self, param: usize) -> Value;
    fn pools(&self) -> &dyn Pools;
    fn pools_mut(&mut self) -> &mut dyn Pools;
}

pub struct Typed<'p, P: Program> {
    pub program: &'p P,
    pub pools: P::Pools,
}

impl<P: Program> Rules for Typed<'_, P> {
    fn give_inputs(&mut self, engine: &mut Engine) -> Result<(), Halt> {
        self.program.give_inputs(&mut self.pools, engine)
    }

    fn call(
        &mut self,
        function: usize,
        indexes: &[Index],
        engine: &mut Engine,
    ) -> Result<(), Halt> {
        self.program.call(function, &mut self.pools, indexes, engine)
    }

    fn show_param(&self, param: usize) -> Value {
        self.program.show_param(param)
    }

    fn pools(&self) -> &dyn Pools {
        &self.pools
    }

    fn pools_mut(&mut self) -> &mut dyn Pools {
        &mut self.pools
    }
}
