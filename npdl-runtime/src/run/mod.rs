//! Drives a program's rules through the four parts of evaluation, without knowing its types.
//!
//! [`Run::evaluate`] does the rules that depend on no guess, [`Run::ground`] makes the formula,
//! and [`Run::derive`] evaluates and checks everything on one set of guesses.

mod answer;
mod closure;
mod describe;
mod ground;
mod guess;
mod strata;
mod symmetry;

use std::sync::Arc;

pub use answer::Solution;
pub use ground::{Ground, Request};

use crate::control::{Control, Phase};
use crate::engine::Engine;
use crate::error::{Error, ErrorKind};
use crate::plan::Plan;
use crate::program::{Fact, Program, Rules, Typed};
use crate::schema::Role;
use crate::store::{Index, Rows};

pub struct Run<R: ?Sized> {
    pub plan: &'static Plan,
    pub engine: Engine,
    indexes: Vec<Index>,
    /// Guess-free relations that answers share, and those that exist only packed.
    shared: Vec<Option<Arc<Rows>>>,
    has_inputs: bool,
    is_evaluated: bool,
    /// The size of the guess-free part.
    base_size: u64,
    pub rules: R,
}

/// A run of any program.
pub type AnyRun<'p> = Run<dyn Rules + 'p>;

impl<'p, P: Program> Run<Typed<'p, P>> {
    pub fn new(program: &'p P, control: Control) -> Self {
        let plan = P::plan();
        control.set_directions(plan.objectives.iter().map(|goal| goal.maximize).collect());
        Self {
            plan,
            engine: Engine::new(plan, control),
            indexes: new_indexes(plan),
            shared: vec![None; plan.schema.relations.len()],
            has_inputs: false,
            is_evaluated: false,
            base_size: 0,
            rules: Typed { program, pools: P::pools() },
        }
    }

    pub fn any(&mut self) -> &mut AnyRun<'p> {
        self
    }
}

impl AnyRun<'_> {
    pub fn control(&self) -> Control {
        self.engine.meter.control.clone()
    }

    /// Fills the inputs' tables, unless that is done.
    pub fn take_inputs(&mut self) -> Result<(), Error> {
        if !self.has_inputs {
            self.rules.give_inputs(&mut self.engine).map_err(|_| self.fault())?;
            self.has_inputs = true;
        }
        Ok(())
    }

    /// Forgets every table, so that the rules are evaluated again. Values keep their ids.
    pub fn start_over(&mut self) {
        self.engine = Engine::new(self.plan, self.control());
        self.indexes = new_indexes(self.plan);
        self.shared.fill(None);
        (self.has_inputs, self.is_evaluated) = (false, false);
    }

    /// Evaluates the rules that depend on no guess, unless that is done.
    pub fn evaluate(&mut self) -> Result<(), Error> {
        if self.is_evaluated {
            return Ok(());
        }
        let plan = self.plan;
        self.take_inputs()?;
        self.control().enter(Phase::Evaluating);
        let is_domain = |table: usize| plan.schema.relations[table].role == Role::ComputedDomain;
        let domains = plan.strata.iter().take_while(|stratum| is_domain(stratum.tables[0])).count();
        plan.strata[..domains].iter().try_for_each(|stratum| self.run_stratum(stratum))?;
        self.check_domains()?;
        let mut guess_free =
            plan.strata[domains..].iter().filter(|stratum| !stratum.depends_on_guess);
        guess_free.try_for_each(|stratum| self.run_stratum(stratum))?;
        (self.is_evaluated, self.base_size) = (true, self.engine.meter.size);
        Ok(())
    }

    fn check_domains(&self) -> Result<(), Error> {
        let (relations, tables) = (self.plan.schema.relations, &self.engine.tables);
        for (relation, info) in
            relations.iter().enumerate().filter(|(_, info)| info.role.is_input())
        {
            for (at, column) in info.columns.iter().enumerate() {
                let Some(domain) = column.domain else { continue };
                if let Some(row) =
                    tables[relation].iter().find(|row| !tables[domain].contains(&[row[at]]))
                {
                    let message = format!(
                        "the row `{}` holds {}, which is not in the domain `{}`",
                        self.show_fact(&Fact::new(relation, row)),
                        self.rules.pools().pool(column.pool).show(row[at]).quoted(),
                        relations[domain].name,
                    );
                    return Err(Error::new(ErrorKind::Domain, message));
                }
            }
        }
        Ok(())
    }

    /// The rows of a guess-free table.
    pub fn table_of(&self, table: usize) -> std::borrow::Cow<'_, crate::store::Table> {
        let own = std::borrow::Cow::Borrowed(&self.engine.tables[table]);
        self.shared[table].as_ref().map_or(own, |rows| rows.table())
    }

    /// Whether a row is in its table now.
    pub fn holds(&self, fact: &Fact) -> bool {
        match &self.shared[fact.relation] {
            Some(rows) => rows.contains(&fact.ids),
            None => self.engine.tables[fact.relation].contains(&fact.ids),
        }
    }

    /// Forgets all that depends on a guess.
    fn reset(&mut self) {
        for table in self.plan.dependent_tables() {
            self.engine.take_table(table);
            self.forget_indexes(table);
        }
        self.engine.formula = crate::formula::Formula::default();
        self.engine.meter.size = self.base_size;
    }

    fn forget_indexes(&mut self, table: usize) {
        for (index, &(indexed, key)) in self.indexes.iter_mut().zip(self.plan.indexes) {
            if indexed == table {
                *index = Index::new(self.plan.arity(table), key);
            }
        }
    }
}

fn new_indexes(plan: &Plan) -> Vec<Index> {
    plan.indexes.iter().map(|&(table, key)| Index::new(plan.arity(table), key)).collect()
}
