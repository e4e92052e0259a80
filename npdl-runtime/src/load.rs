//! Takes what the file readers find into a typed program, all or none.

use std::path::Path;
use std::sync::Arc;

use crate::control::{Control, Settings};
use crate::error::Error;
use crate::program::{Pools, Program};
use crate::schema::{Role, Schema};
use crate::store::{IdRow, Rows, Table};
use crate::text::{BadCell, Cell, CellKind, Target};

/// Adds the rows and parameters in a file or directory, and returns the warnings.
pub fn load<P: Program>(
    program: &mut P,
    path: &Path,
    relation: Option<&str>,
) -> Result<Vec<String>, Error> {
    let mut staged = Staged::new(program, Role::is_input);
    let warnings =
        crate::files::load(path, relation, &mut staged, &Control::new(Settings::default()))?;
    *program = staged.commit();
    Ok(warnings)
}

/// Rows and parameters that are not in the caller's program yet.
pub struct Staged<P: Program> {
    program: P,
    pub pools: P::Pools,
    pub tables: Vec<Table>,
    takes: fn(Role) -> bool,
}

impl<P: Program> Staged<P> {
    pub fn new(program: &P, takes: fn(Role) -> bool) -> Self {
        let relations = P::plan().schema.relations.iter();
        let tables = relations.map(|relation| Table::new(relation.columns.len())).collect();
        Self { program: program.clone(), pools: P::pools(), tables, takes }
    }

    /// The program with the input rows and parameters added.
    pub fn commit(mut self) -> P {
        let shared = |table: Table| (!table.is_empty()).then(|| Arc::new(Rows::Table(table)));
        let tables: Vec<_> = self.tables.into_iter().map(shared).collect();
        self.program.add_inputs(&mut self.pools, &tables);
        self.program
    }

    fn pool_of(&self, relation: usize, column: usize) -> &dyn crate::program::AnyPool {
        self.pools.pool(self.schema().relations[relation].columns[column].pool)
    }
}

impl<P: Program> Target for Staged<P> {
    fn schema(&self) -> &'static Schema {
        &P::plan().schema
    }

    fn takes(&self, relation: usize) -> bool {
        (self.takes)(self.schema().relations[relation].role)
    }

    fn kind(&self, relation: usize, column: usize) -> CellKind {
        self.pool_of(relation, column).kind()
    }

    fn accepts(&self, relation: usize, column: usize, cell: Cell<'_>) -> bool {
        self.pool_of(relation, column).accepts(cell)
    }

    fn add_row(&mut self, relation: usize, cells: &[Cell<'_>]) -> Result<(), BadCell> {
        let mut row = IdRow::new();
        for (column, (info, &cell)) in
            self.schema().relations[relation].columns.iter().zip(cells).enumerate()
        {
            row.push(
                self.pools
                    .pool_mut(info.pool)
                    .read(cell)
                    .map_err(|cause| BadCell { column, cause })?,
            );
        }
        self.tables[relation].insert(&row);
        Ok(())
    }

    fn set_param(&mut self, param: usize, cell: Cell<'_>) -> Result<(), String> {
        self.program.set_param(param, cell)
    }
}
