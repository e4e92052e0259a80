//! A program's rules and rows, gathered for writing OPL.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::notes::{Noted, Notes};
use super::syntax::{Atom, Comparison, Datum, Head, Literal, Rule, Term, Var, Variable, literals};
use super::{OplStyle, written};
use crate::ask::Assumed;
use crate::error::{Error, ErrorKind};
use crate::plan::{GuessKind, Plan};
use crate::run::{AnyRun, Request};
use crate::schema::Role;
use crate::store::{Id, Table};
use crate::technique::Technique;
use crate::text::Value;

pub type Row = Vec<Datum>;
pub type Values = BTreeSet<Datum>;

pub struct Problem<'r, 'p> {
    pub run: &'r AnyRun<'p>,
    pub plan: &'static Plan,
    pub style: OplStyle,
    /// Those of the schema, and then the writer's own.
    pub relations: Vec<Relation>,
    pub variables: Vec<Variable>,
    pub written: Vec<Rule>,
    /// The constraints, the objectives, and the rules over guesses that they need.
    pub rules: Vec<Rule>,
    pub noted: Noted,
    /// For each variable, at least the values that it has in any match.
    pub values: Vec<Rc<Values>>,
    /// A cost that no answer beats.
    pub bound: Vec<i64>,
    /// The statement that an error would be about.
    pub source: Option<usize>,
}

pub struct Relation {
    pub name: String,
    pub arity: usize,
    pub kind: Kind,
    /// All its rows, or all that may hold. Empty for a relation that is not written.
    pub rows: Vec<Row>,
}

#[derive(Clone)]
pub enum Kind {
    Unused,
    Data,
    /// Data that is yet to be computed: the last column is the term over the others.
    Tabulated(Term),
    Guessed,
    Derived,
    /// Derived for part of a rule, from values of its first `keys` columns that the rest gives.
    Helper {
        keys: usize,
        rules: Vec<Rule>,
    },
}

pub fn datum(run: &AnyRun<'_>, pool: usize, id: Id) -> Datum {
    match run.rules.pools().pool(pool).show(id) {
        Value::Integer(number) => Datum::Integer(number),
        _ => Datum::Other { pool, id },
    }
}

pub fn row(run: &AnyRun<'_>, relation: usize, ids: &[Id]) -> Row {
    let columns = run.plan.schema.relations[relation].columns.iter().zip(ids);
    columns.map(|(column, &id)| datum(run, column.pool, id)).collect()
}

impl<'r, 'p> Problem<'r, 'p> {
    pub fn gather(
        run: &'r mut AnyRun<'p>,
        assumed: &[Assumed],
        style: OplStyle,
    ) -> Result<Self, Error> {
        run.evaluate()?;
        let (plan, (written, variables)) = (run.plan, written::read(run)?);
        let tables: Vec<usize> = assumed.iter().map(|(fact, _)| fact.relation).collect();
        run.engine.notes = Some(Notes::default());
        let ground =
            run.ground(Request { tables: &tables, as_written: true, ..Request::default() });
        let noted = run.engine.notes.take().unwrap_or_default().finish();
        let (ground, run) = (ground?, &*run);

        let is_searched = |rule: &&Rule| {
            rule.head_atom().is_none_or(|head| ground.tables[head.relation].is_some())
        };
        let rules = written.iter().filter(is_searched).cloned().collect();
        let offsets: Vec<i128> = ground.formula.objectives.iter().map(|goal| goal.offset).collect();
        let maximized: Vec<bool> = plan.objectives.iter().map(|goal| goal.maximize).collect();
        let mut problem = Self {
            run,
            plan,
            style,
            relations: Vec::new(),
            values: vec![Rc::default(); variables.len()],
            variables,
            written,
            rules,
            noted,
            bound: crate::control::as_written(&offsets, &maximized),
            source: None,
        };
        assumed.iter().for_each(|assumption| problem.assume(assumption));

        let (wanted, dependent) = (problem.wanted(), BTreeSet::from_iter(plan.dependent_tables()));
        for (relation, info) in plan.schema.relations.iter().enumerate() {
            run.control().check()?;
            let all = |table: &Table| table.iter().map(|ids| row(run, relation, ids)).collect();
            let (kind, rows) = match &ground.tables[relation] {
                Some((table, _)) if info.role == Role::Guessed => (Kind::Guessed, all(table)),
                Some((table, _)) => (Kind::Derived, all(table)),
                None if dependent.contains(&relation) || !wanted.contains(&relation) => {
                    (Kind::Unused, Vec::new())
                }
                None => (Kind::Data, all(&run.table_of(relation))),
            };
            let (name, arity) = (info.name.to_owned(), info.columns.len());
            problem.relations.push(Relation { name, arity, kind, rows });
        }
        problem.simplify()?;
        problem.infer_values()?;
        Ok(problem)
    }

    fn assume(&mut self, (fact, holds): &Assumed) {
        let columns = self.plan.schema.relations[fact.relation].columns;
        let args: Vec<Var> = columns.iter().map(|column| self.fresh(Some(column.pool))).collect();
        let fixed =
            args.iter().zip(row(self.run, fact.relation, &fact.ids)).map(|(&var, value)| {
                Literal::Compare(Term::Var(var), Comparison::Equal, Term::Value(value))
            });
        let atom = Literal::Atom(Atom { relation: fact.relation, args: args.clone() });
        let found = fixed.chain([atom]).collect();
        let body = if *holds { vec![Literal::Absent(vec![found])] } else { found };
        self.rules.push(Rule { source: None, head: Head::Deny, body });
    }

    /// The relations whose rows may be written.
    fn wanted(&self) -> BTreeSet<usize> {
        let relations = self.plan.schema.relations;
        let is_shown = |&relation: &usize| {
            matches!(relations[relation].role, Role::Domain | Role::ComputedDomain)
                || self.style == OplStyle::Paper
        };
        let mut wanted: BTreeSet<usize> = (0..relations.len()).filter(is_shown).collect();
        wanted.extend(self.plan.queries.iter().map(|&(relation, _)| relation));
        let read = self.rules.iter().flat_map(|rule| literals(rule.bodies()));
        wanted.extend(read.filter_map(Literal::as_atom).map(|atom| atom.relation));
        for guess in self.plan.guesses {
            wanted.insert(guess.options);
            wanted.extend(self.factors_of(guess.options).into_iter().flatten());
            if let GuessKind::One { needs, .. } = guess.kind {
                wanted.insert(needs);
            }
        }
        wanted
    }

    /// One relation of one column for each column, if the only rule is their product.
    pub fn factors_of(&self, relation: usize) -> Option<Vec<usize>> {
        let mut rules = self.written.iter().filter(|rule| rule.derives(relation));
        let rule = rules.next().filter(|_| rules.next().is_none())?;
        let args = &rule.head_atom()?.args;
        let factor = |&var: &Var| {
            let mut atoms = rule.body.iter().filter_map(Literal::as_atom);
            Some(atoms.find(|atom| atom.args == [var])?.relation)
        };
        let is_plain =
            rule.body.len() == args.len() && BTreeSet::from_iter(args).len() == args.len();
        args.iter().map(factor).collect::<Option<_>>().filter(|_| is_plain)
    }

    pub fn fresh(&mut self, pool: Option<usize>) -> Var {
        self.variables.push(Variable { name: None, pool, is_computed: false });
        self.values.push(Rc::default());
        self.variables.len() - 1
    }

    /// A relation of the writer's own, named after the current statement's line.
    pub fn add(&mut self, what: &str, args: Vec<Var>, kind: Kind, rows: Vec<Row>) -> Atom {
        let line = self.source.map_or(0, |source| self.plan.sources[source].line);
        let name = format!("{what}{line}");
        self.relations.push(Relation { name, arity: args.len(), kind, rows });
        Atom { relation: self.relations.len() - 1, args }
    }

    /// The rules of the search, with those of helpers.
    pub fn all_rules(&self) -> impl Iterator<Item = &Rule> {
        let of_helper = |relation| match relation {
            &Relation { kind: Kind::Helper { ref rules, .. }, .. } => rules.as_slice(),
            _ => &[],
        };
        self.rules.iter().chain(self.relations.iter().flat_map(of_helper))
    }

    pub fn allows(&self, pass: Technique) -> bool {
        self.run.control().allows(pass)
    }

    pub fn unsupported(&self, cause: &str) -> Error {
        let what = match self.source {
            Some(source) => self.plan.sources[source].to_string(),
            None => "this program".to_owned(),
        };
        Error::new(ErrorKind::Unsupported, format!("OPL cannot say {what}: {cause}"))
    }
}
