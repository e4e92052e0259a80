//! Makes the formula: the guesses, and the rules that constraints, objectives or the caller need.

use super::AnyRun;
use crate::ask::Instance;
use crate::control::Phase;
use crate::engine::{Denial, can_allocate};
use crate::error::{Error, ErrorKind};
use crate::formula::{Formula, Lit, Model};
use crate::plan::{Rule, Version};
use crate::program::Fact;
use crate::store::Table;
use crate::technique::Technique;

#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// Tables whose rows need literals, whatever the constraints need.
    pub tables: &'a [usize],
    /// Keeps constraint instances out of the formula, with their bindings.
    pub names_instances: bool,
    /// Leaves helper relations as they are written.
    pub as_written: bool,
    pub without_objectives: bool,
    /// Describes interchangeable values. Right only if the caller adds no clause of its own.
    pub with_symmetries: bool,
}

pub struct Ground {
    pub formula: Formula,
    /// The possible rows of the grounded tables that depend on a guess, and when each holds.
    pub tables: Vec<Option<(Table, Vec<Lit>)>>,
    pub denials: Vec<Denial>,
    /// The choices that have no option, if instances are named.
    pub unmet: Vec<Instance>,
}

impl Ground {
    /// The rows of a table, with their literals. None if it was not grounded.
    pub fn rows(&self, table: usize) -> impl Iterator<Item = (Fact, Lit)> {
        let rows = self.tables[table].iter().flat_map(|(rows, lits)| rows.iter().zip(lits));
        rows.map(move |(row, &lit)| (Fact::new(table, row), lit))
    }

    pub fn lits(&self, table: usize) -> &[Lit] {
        self.tables[table].as_ref().map_or(&[], |(_, lits)| lits)
    }
}

impl AnyRun<'_> {
    pub fn ground(&mut self, request: Request<'_>) -> Result<Ground, Error> {
        self.evaluate()?;
        self.reset();
        let (plan, control) = (self.plan, self.control());
        control.enter(Phase::Grounding);
        let unfolds = !request.as_written && control.allows(Technique::Unfolding);
        let skipped = if unfolds { Version::Written } else { Version::Unfolded };
        let goals =
            plan.objectives.iter().map(|goal| &goal.rule).filter(|_| !request.without_objectives);
        let roots: Vec<&Rule> =
            plan.constraints.iter().filter(|rule| rule.version != skipped).chain(goals).collect();
        let read = roots.iter().flat_map(|rule| rule.reads).chain(request.tables).copied();
        let mut needed = self.needed_for(read.chain(plan.guessed_tables()));
        if let Some(table) = self.ungroundable(&needed) {
            let name = plan.schema.relations[table].name;
            let message = format!(
                "`{name}` keeps a best row in a recursion through guesses, so it is known only once an answer is found"
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }

        self.engine.denials = request.names_instances.then(Vec::new);
        let mut unmet = Vec::new();
        for guess in plan.guesses {
            self.ground_guess(guess, &mut unmet)?;
        }
        for stratum in plan
            .strata
            .iter()
            .filter(|stratum| stratum.depends_on_guess && needed[stratum.tables[0]])
        {
            self.run_stratum(stratum)?;
        }
        for &rule in &roots {
            self.run_rule(rule)?;
        }
        self.note_recognised(&roots);
        if request.with_symmetries && control.allows(Technique::Symmetry) {
            self.find_symmetries()?;
        }

        let mut tables = vec![None; needed.len()];
        for table in plan.dependent_tables().filter(|&table| std::mem::take(&mut needed[table])) {
            tables[table] = Some(self.engine.take_table(table));
        }
        let formula = std::mem::take(&mut self.engine.formula);
        let denials = self.engine.denials.take().unwrap_or_default();
        self.reset();
        control.count("ground variables", formula.variables as u64 - 1);
        control.count("ground clauses", formula.clauses.len() as u64);
        self.check_room_to_search(&formula)?;
        Ok(Ground { formula, tables, denials, unmet })
    }

    /// For each table, whether these depend on it.
    pub fn needed_for(&self, tables: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut needed = vec![false; self.engine.tables.len()];
        tables.for_each(|table| needed[table] = true);
        for stratum in self.plan.strata.iter().rev() {
            if stratum.tables.iter().any(|&table| needed[table]) {
                let read = stratum.rules.iter().flat_map(|rule| rule.reads).chain(stratum.tables);
                read.for_each(|&table| needed[table] = true);
            }
        }
        needed
    }

    /// A needed table that can be evaluated on an answer but has no formula.
    pub fn ungroundable(&self, needed: &[bool]) -> Option<usize> {
        let strata = self.plan.strata.iter().filter(|stratum| stratum.depends_on_guess);
        strata.flat_map(|stratum| stratum.best_only).copied().find(|&table| needed[table])
    }

    fn note_recognised(&self, rules: &[&Rule]) {
        let control = self.control();
        let note = |technique, applies: fn(&Rule) -> bool| {
            let found = rules.iter().filter(|rule| applies(rule));
            let mut lines: Vec<_> =
                found.map(|rule| format!("line {}", self.plan.sources[rule.source].line)).collect();
            lines.dedup();
            if !lines.is_empty() && control.allows(technique) {
                control.fired(technique, lines.join(", "));
            }
        };
        note(Technique::AtMostOne, |rule| rule.pairs.is_some());
        note(Technique::Unfolding, |rule| rule.version == Version::Unfolded);
    }

    /// The SAT solver aborts the process when memory runs out, so this looks first.
    fn check_room_to_search(&self, formula: &Formula) -> Result<(), Error> {
        const BYTES_PER_VARIABLE: usize = 512;
        const BYTES_PER_LITERAL: usize = 96;
        let lits = [&formula.clauses, &formula.at_most_one, &formula.conjunctions]
            .map(|lists| lists.items().len());
        let bytes =
            formula.variables * BYTES_PER_VARIABLE + lits.iter().sum::<usize>() * BYTES_PER_LITERAL;
        if can_allocate(bytes as u64) {
            return Ok(());
        }
        let rules = self.control().stats().rules;
        let largest = rules.iter().max_by_key(|rule| rule.size);
        let blame = largest
            .map(|rule| format!("; the largest rule is `{}` on line {}", rule.text, rule.line));
        let message = format!(
            "searching needs about {} MB, more memory than there is{}",
            bytes >> 20,
            blame.unwrap_or_default()
        );
        Err(Error::new(ErrorKind::SizeLimit, message))
    }

    /// When a row holds. Its table must be grounded if it depends on a guess.
    pub fn lit_of(&self, ground: &Ground, fact: &Fact) -> Lit {
        match &ground.tables[fact.relation] {
            Some((rows, lits)) => {
                rows.find(&fact.ids).map_or(Lit::FALSE, |number| lits[number as usize])
            }
            None => Lit::constant(self.holds(fact)),
        }
    }

    /// The guessed rows that hold in a model.
    pub fn guesses_in(&self, ground: &Ground, model: &Model) -> Vec<Fact> {
        let mut guesses = Vec::new();
        for table in self.plan.guessed_tables() {
            let Some((rows, lits)) = &ground.tables[table] else { continue };
            let chosen = (0..lits.len()).filter(|&number| model.holds(lits[number]));
            guesses.extend(chosen.map(|number| Fact::new(table, rows.row(number))));
        }
        guesses
    }
}
