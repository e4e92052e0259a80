//! The values that each variable can take, and bounds on terms and sums.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::problem::{Kind, Problem, Row, Values};
use super::syntax::{Atom, Datum, Literal, Operator, Term, Var, Vars, variables, weight};
use crate::error::Error;
use crate::number::{Number, Undefined};

/// The most values of a computed variable, and the most rows of a table of quotients.
const MOST_VALUES: i128 = 2_000_000;

/// The least and the greatest value.
pub type Interval = (i128, i128);

impl Problem<'_, '_> {
    pub fn infer_values(&mut self) -> Result<(), Error> {
        for rule in self.rules.clone() {
            self.source = rule.source;
            for body in rule.bodies() {
                self.infer(body, rule.head_atom(), &Vars::new())?;
            }
        }
        Ok(())
    }

    fn has_rows(&self, atom: &Atom) -> bool {
        !matches!(self.relations[atom.relation].kind, Kind::Helper { .. } | Kind::Tabulated(_))
    }

    fn infer(&mut self, body: &[Literal], head: Option<&Atom>, outer: &Vars) -> Result<(), Error> {
        self.run.control().check()?;
        let mut found: FxHashMap<Var, Values> = FxHashMap::default();
        let atoms = body.iter().filter_map(Literal::as_atom).chain(head);
        for atom in atoms.filter(|atom| self.has_rows(atom)) {
            for (column, &var) in
                atom.args.iter().enumerate().filter(|(_, var)| !outer.contains(var))
            {
                let own: Values =
                    self.relations[atom.relation].rows.iter().map(|row| row[column]).collect();
                found.entry(var).and_modify(|values| *values = &*values & &own).or_insert(own);
            }
        }
        let mut known = outer.clone();
        found.into_iter().for_each(|(var, values)| self.learn(var, values, &mut known));

        let own: Vars = known.iter().copied().chain(variables(body)).collect();
        let mut waiting: Vec<&Literal> = body.iter().collect();
        waiting.sort_by_key(|literal| literal.has_sum());
        while !waiting.is_empty() {
            let is_ready = |literal: &&Literal| {
                let is_known = |inputs: &Vec<Var>| inputs.iter().all(|var| known.contains(var));
                literal.keys(&own).is_subset(&known) && self.inputs(literal).iter().any(is_known)
            };
            let ready = waiting.iter().position(is_ready);
            let literal = waiting
                .remove(ready.ok_or_else(|| self.unsupported("its variables define each other"))?);
            for inner in literal.inner() {
                self.infer(inner, None, &own)?;
            }
            self.infer_from(literal, &own, &mut known)?;
        }
        Ok(())
    }

    fn learn(&mut self, var: Var, values: Values, known: &mut Vars) {
        if known.insert(var) {
            Rc::make_mut(&mut self.values[var]).extend(values);
        }
    }

    /// Lists of variables, each of which gives the literal's others their values.
    fn inputs(&self, literal: &Literal) -> Vec<Vec<Var>> {
        let defining = literal.definitions().into_iter().map(|(_, term)| term.variables());
        let plain = match literal {
            Literal::Atom(Atom { relation, args }) => match self.relations[*relation].kind {
                Kind::Helper { keys, .. } => args[..keys].to_vec(),
                Kind::Tabulated(_) => args[..args.len() - 1].to_vec(),
                _ => Vec::new(),
            },
            Literal::Range(_, low, high) => [low.variables(), high.variables()].concat(),
            _ => literal.variables(),
        };
        defining.chain([plain]).collect()
    }

    fn infer_from(&mut self, literal: &Literal, own: &Vars, known: &mut Vars) -> Result<(), Error> {
        match literal {
            Literal::Atom(atom) => return self.infer_from_atom(atom, known),
            Literal::Range(var, low, high) if !known.contains(var) => {
                let values = self.each((self.interval(low, own).0, self.interval(high, own).1))?;
                self.learn(*var, values, known);
            }
            _ => {}
        }
        let definitions = literal.definitions();
        let Some(&(var, term)) = definitions.iter().find(|(var, _)| !known.contains(var)) else {
            return Ok(());
        };
        let values = match term {
            Term::Var(other) => Values::clone(&self.values[*other]),
            Term::Value(value) => Values::from([*value]),
            _ if term.has_sum() => self.each(self.interval(term, own))?,
            _ => {
                let inputs = Vec::from_iter(Vars::from_iter(term.variables()));
                let rows = self.tabulate(&term.by_position(&inputs), &inputs);
                let results = |rows: Vec<Row>| rows.iter().map(|row| row[inputs.len()]).collect();
                rows.map(results).or_else(|_| self.each(self.interval(term, own)))?
            }
        };
        self.learn(var, values, known);
        Ok(())
    }

    fn infer_from_atom(&mut self, atom: &Atom, known: &mut Vars) -> Result<(), Error> {
        match self.relations[atom.relation].kind.clone() {
            Kind::Tabulated(term) => {
                let last = atom.args.len() - 1;
                let rows = self.tabulate(&term, &atom.args[..last])?;
                self.learn(atom.args[last], rows.iter().map(|row| row[last]).collect(), known);
                let relation = &mut self.relations[atom.relation];
                (relation.kind, relation.rows) = (Kind::Data, rows);
            }
            Kind::Helper { keys, rules } => {
                let Some(head) = rules[0].head_atom() else { return Ok(()) };
                for rule in &rules {
                    self.infer(&rule.body, None, &head.args[..keys].iter().copied().collect())?;
                }
                for (&var, &inner) in atom.args.iter().zip(&head.args).skip(keys) {
                    self.learn(var, Values::clone(&self.values[inner]), known);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn each(&self, (low, high): Interval) -> Result<Values, Error> {
        self.check_count(high.saturating_sub(low))?;
        Ok((low..=high).map(Datum::Integer).collect())
    }

    fn check_count(&self, count: i128) -> Result<(), Error> {
        let cause =
            || format!("a computed variable would range over more than {MOST_VALUES} values");
        if count > MOST_VALUES { Err(self.unsupported(&cause())) } else { Ok(()) }
    }

    /// Each combination of the inputs' values for which the term has one, and that value.
    fn tabulate(&self, term: &Term, inputs: &[Var]) -> Result<Vec<Row>, Error> {
        let sizes = inputs.iter().map(|&var| self.values[var].len() as i128);
        self.check_count(sizes.fold(1, i128::saturating_mul))?;
        let columns: Vec<Vec<Datum>> =
            inputs.iter().map(|&var| self.values[var].iter().copied().collect()).collect();
        if columns.iter().flatten().any(|value| value.integer().is_none()) {
            return Err(self.unsupported("it computes with a type that does not print as a number"));
        }
        let with_value = |mut row: Row| {
            row.push(Datum::Integer(evaluate(term, &row).ok()?));
            Some(row)
        };
        Ok(product(&columns).filter_map(with_value).collect())
    }

    /// `outer` has the variables that are fixed outside the term's sums.
    pub fn interval(&self, term: &Term, outer: &Vars) -> Interval {
        match term {
            Term::Integer(value) | Term::Param(_, value) => (*value, *value),
            Term::Var(var) => {
                let mut numbers = self.values[*var].iter().filter_map(|value| value.integer());
                let low = numbers.next().unwrap_or(0);
                (low, numbers.next_back().unwrap_or(low))
            }
            Term::Arithmetic(left, operator, right) => {
                combine(self.interval(left, outer), *operator, self.interval(right, outer))
            }
            Term::Sum(bodies) => bodies.iter().fold((0, 0), |total, body| {
                let each = weight(body).map_or((1, 1), |weight| self.interval(weight, outer));
                let matches = (0, self.most_matches(body, outer));
                combine(total, Operator::Add, combine(each, Operator::Multiply, matches))
            }),
            Term::Value(_) | Term::Rust(..) => (0, 0),
        }
    }

    fn most_matches(&self, body: &[Literal], outer: &Vars) -> i128 {
        let (mut known, mut most) = (outer.clone(), 1);
        let mut atoms: Vec<&Atom> = body.iter().filter_map(Literal::as_atom).collect();
        atoms.retain(|atom| self.has_rows(atom));
        while let Some((rows, at)) =
            atoms.iter().map(|atom| self.largest_group(atom, &known)).zip(0..).min()
        {
            most = rows.saturating_mul(most);
            known.extend(&atoms.remove(at).args);
        }
        let is_free = |var: &Var| !known.contains(var) && !self.variables[*var].is_computed;
        let free = variables(body).into_iter().filter(is_free);
        free.map(|var| self.values[var].len() as i128).fold(most, i128::saturating_mul)
    }

    /// The most rows that agree on the known variables.
    fn largest_group(&self, atom: &Atom, known: &Vars) -> i128 {
        let mut sizes: FxHashMap<Row, i128> = FxHashMap::default();
        for row in &self.relations[atom.relation].rows {
            let key = row.iter().zip(&atom.args).filter(|(_, var)| known.contains(var));
            *sizes.entry(key.map(|(&value, _)| value).collect()).or_default() += 1;
        }
        sizes.into_values().max().unwrap_or(0)
    }
}

/// Every row of one value from each column, with the last column changing fastest.
pub fn product(columns: &[Vec<Datum>]) -> impl Iterator<Item = Row> {
    let count = columns.iter().map(Vec::len).fold(1, usize::saturating_mul);
    (0..count).map(|mut number| {
        let mut row = Vec::with_capacity(columns.len() + 1);
        for column in columns.iter().rev() {
            row.insert(0, column[number % column.len()]);
            number /= column.len();
        }
        row
    })
}

fn evaluate(term: &Term, row: &[Datum]) -> Number {
    match term {
        Term::Var(place) => row[*place].integer().ok_or(Undefined::Overflow),
        Term::Integer(value) | Term::Param(_, value) => Ok(*value),
        Term::Arithmetic(left, operator, right) => {
            operator.apply(evaluate(left, row), evaluate(right, row))
        }
        _ => Err(Undefined::Overflow),
    }
}

/// Divisions are tables by now.
fn combine((a, b): Interval, operator: Operator, (c, d): Interval) -> Interval {
    match operator {
        Operator::Add => (a.saturating_add(c), b.saturating_add(d)),
        Operator::Subtract => (a.saturating_sub(d), b.saturating_sub(c)),
        _ => {
            let mut ends = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| x.saturating_mul(y));
            ends.sort_unstable();
            (ends[0], ends[3])
        }
    }
}
