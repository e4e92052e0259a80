//! Rewrites rules into atoms, negations, comparisons and sums.
//!
//! Rust expressions and divisions become tables. `min`, `max` and sums whose matches may repeat
//! get helper relations. A variable that only names a term gives way to that term.

use std::collections::BTreeMap;
use std::mem::take;

use super::problem::{Kind, Problem, Row, datum};
use super::syntax::{
    Aggregate, Atom, Body, Comparison, Datum, Function, Head, Literal, Operator, Rule, Term, Var,
    Vars, variables,
};
use crate::engine::Held;
use crate::error::Error;
use crate::text::Value;

impl Problem<'_, '_> {
    pub fn simplify(&mut self) -> Result<(), Error> {
        let mut rules = take(&mut self.rules);
        for rule in &mut rules {
            self.source = rule.source;
            let kept = rule.head_atom().iter().flat_map(|head| head.args.clone()).collect();
            match &mut rule.head {
                Head::Goal(bodies) => {
                    *bodies = match bodies[0].as_slice() {
                        [Literal::Aggregate(_, sum), _] if sum.is_sum() => self.sum(sum, &kept)?,
                        _ => self.bodies(bodies, &kept)?,
                    }
                }
                _ => rule.body = self.body(&rule.body, &kept)?,
            }
        }
        self.rules = rules;
        Ok(())
    }

    fn bodies(&mut self, bodies: &[Body], kept: &Vars) -> Result<Vec<Body>, Error> {
        bodies.iter().map(|body| self.body(body, kept)).collect()
    }

    /// `kept` has the variables that mean something outside the body.
    fn body(&mut self, written: &[Literal], kept: &Vars) -> Result<Body, Error> {
        let mut body = Vec::new();
        for literal in written {
            let literal = self.tabulated(literal, &mut body)?;
            body.push(literal);
        }
        while self.inline_one(&mut body, kept) {}
        let outer: Vars = kept.iter().copied().chain(variables(&body)).collect();
        for literal in take(&mut body) {
            match &literal {
                Literal::Absent(inner) => body.push(Literal::Absent(self.bodies(inner, &outer)?)),
                Literal::Aggregate(result, aggregate) if aggregate.is_sum() => {
                    let sum = Term::Sum(self.sum(aggregate, &literal.keys(&outer))?);
                    body.push(Literal::Compare(Term::Var(*result), Comparison::Equal, sum));
                }
                Literal::Aggregate(result, aggregate) => {
                    body.extend(self.extremum(*result, aggregate, &literal.keys(&outer))?);
                }
                _ => body.push(literal),
            }
        }
        while self.inline_one(&mut body, kept) {}
        Ok(body)
    }

    fn tabulated(&mut self, literal: &Literal, tables: &mut Body) -> Result<Literal, Error> {
        let mut plain = |term| self.tabulated_term(term, tables);
        Ok(match literal {
            Literal::Compare(left, how, right) => {
                Literal::Compare(plain(left)?, *how, plain(right)?)
            }
            Literal::Range(var, low, high) => Literal::Range(*var, plain(low)?, plain(high)?),
            Literal::Rust { site, args, as_numbers } => {
                let rows = self.noted_rows(*site)?;
                match as_numbers {
                    Some(literal) if rows.is_empty() => self.tabulated(literal, tables)?,
                    _ => Literal::Atom(self.add("rust", args.clone(), Kind::Data, rows)),
                }
            }
            _ => literal.clone(),
        })
    }

    fn tabulated_term(&mut self, term: &Term, tables: &mut Body) -> Result<Term, Error> {
        let (what, mut args, kind, rows) = match term {
            Term::Rust(site, args) => {
                let rows = self.noted_rows(*site)?;
                if let Some(&[Datum::Integer(constant)]) = rows.first().map(Vec::as_slice) {
                    return Ok(Term::Integer(constant));
                }
                ("rust", args.clone(), Kind::Data, rows)
            }
            Term::Arithmetic(left, operator, right) => {
                let left = self.tabulated_term(left, tables)?;
                let term = Term::new(left, *operator, self.tabulated_term(right, tables)?);
                if !matches!(operator, Operator::Divide | Operator::Remainder) {
                    return Ok(term);
                }
                let args = Vec::from_iter(Vars::from_iter(term.variables()));
                let kind = Kind::Tabulated(term.by_position(&args));
                ("division", args, kind, Vec::new())
            }
            _ => return Ok(term.clone()),
        };
        let result = self.fresh(None);
        self.variables[result].is_computed = true;
        args.push(result);
        tables.push(Literal::Atom(self.add(what, args, kind, rows)));
        Ok(Term::Var(result))
    }

    fn noted_rows(&self, site: u64) -> Result<Vec<Row>, Error> {
        let value = |held: &Held| match *held {
            Held::Id { pool, id } => Ok(datum(self.run, pool as usize, id)),
            Held::Value(Value::Integer(number)) => Ok(Datum::Integer(number)),
            Held::Value(Value::Bool(truth)) => Ok(Datum::Integer(truth.into())),
            Held::Value(_) => Err(self.unsupported(
                "a variable has a Rust value that is neither an integer nor known to be of a \
                 column's type; move that part into a rule that depends on no guess",
            )),
        };
        let noted = self.noted.get(&site).into_iter().flatten();
        noted.map(|values| values.iter().map(value).collect()).collect()
    }

    /// Removes one equation by writing its term for its variable.
    fn inline_one(&mut self, body: &mut Body, kept: &Vars) -> bool {
        let found = body.iter().enumerate().find_map(|(at, literal)| {
            let mut definitions = literal.definitions();
            // Of two variables, the one with a name stays.
            definitions.sort_by_key(|&(var, _)| self.variables[var].name.is_some());
            let is_free = |&(var, term): &(Var, &Term)| {
                !kept.contains(&var) && fits(body, at, var, term, kept)
            };
            definitions.into_iter().find(is_free).map(|(var, term)| (at, var, term.clone()))
        });
        let Some((at, var, term)) = found else { return false };
        if let Some(other) = term.as_var() {
            self.variables[other].is_computed &= self.variables[var].is_computed;
        }
        body.remove(at);
        body.iter_mut().for_each(|literal| literal.substitute(var, &term));
        true
    }

    fn helper(
        &mut self,
        what: &str,
        keys: &Vars,
        own: &[Var],
        bodies: &[Body],
    ) -> Result<Atom, Error> {
        let args: Vec<Var> = keys.iter().chain(own).copied().collect();
        let bodies = self.bodies(bodies, &args.iter().copied().collect())?;
        let head = self.add(what, args, Kind::Unused, Vec::new());
        let rule = |body| Rule { source: self.source, head: Head::Row(head.clone(), None), body };
        let rules = bodies.into_iter().map(rule).collect();
        self.relations[head.relation].kind = Kind::Helper { keys: keys.len(), rules };
        Ok(head)
    }

    /// Bodies whose matches all count.
    fn sum(&mut self, aggregate: &Aggregate, keys: &Vars) -> Result<Vec<Body>, Error> {
        let weight = aggregate.terms.first().filter(|_| aggregate.function == Function::Sum);
        let mut groups: BTreeMap<Vars, Vec<Body>> = BTreeMap::new();
        let mut may_repeat = false;
        for body in &aggregate.alternatives {
            let key = aggregate.identity(body, &self.variables);
            may_repeat |= !aggregate.own(body, &self.variables).is_subset(&key);
            groups.entry(key).or_default().push(body.clone());
        }
        let mut bodies = Vec::new();
        for (mut key, mut group) in groups {
            let weighed = weight.map(|&var| Literal::Weight(Term::Var(var)));
            if may_repeat || group.len() > 1 {
                key.iter().for_each(|&var| self.variables[var].is_computed = false);
                key.extend(weight);
                let own: Vec<Var> = key.difference(keys).copied().collect();
                let matched = Literal::Atom(self.helper("match", keys, &own, &group)?);
                bodies.push([matched].into_iter().chain(weighed).collect());
            } else {
                group[0].extend(weighed);
                bodies.push(self.body(&group[0], keys)?);
            }
        }
        Ok(bodies)
    }

    /// The result is a candidate, and no candidate is better.
    fn extremum(&mut self, result: Var, aggregate: &Aggregate, keys: &Vars) -> Result<Body, Error> {
        let value = self.fresh(self.variables[aggregate.terms[0]].pool);
        let same =
            Literal::Compare(Term::Var(value), Comparison::Equal, Term::Var(aggregate.terms[0]));
        let with_value = |body: &Body| [body.as_slice(), std::slice::from_ref(&same)].concat();
        let bodies: Vec<Body> = aggregate.alternatives.iter().map(with_value).collect();
        let helper = self.helper("candidate", keys, &[value], &bodies)?;
        let candidate = |var| {
            let args = keys.iter().copied().chain([var]).collect();
            Literal::Atom(Atom { relation: helper.relation, args })
        };
        let rival = self.fresh(self.variables[value].pool);
        let beats =
            Literal::Compare(Term::Var(rival), aggregate.function.better(), Term::Var(result));
        Ok(vec![candidate(result), Literal::Absent(vec![vec![candidate(rival), beats]])])
    }
}

/// Whether the term can stand for the variable everywhere but in the equation at `at`.
fn fits(body: &[Literal], at: usize, var: Var, term: &Term, kept: &Vars) -> bool {
    let mut others = body.iter().enumerate().filter(|&(other, _)| other != at).map(|(_, it)| it);
    let only = Vars::from([var]);
    // Otherwise the term's variables might get their values from the one that goes.
    let is_bound =
        |var: &Var| kept.contains(var) || body.iter().any(|it| it.arguments().contains(var));
    match term {
        Term::Var(_) => true,
        Term::Value(_) => false,
        _ if !body[at].keys(&only).is_empty() || !term.variables().iter().all(is_bound) => false,
        // A sum must stay in linear comparisons of this body.
        _ if term.has_sum() => others.all(|literal| {
            let is_linear = matches!(literal, Literal::Compare(..))
                && literal.terms().iter().all(|side| side.degree(&[var]) <= 1);
            literal.keys(&only).is_empty() && (is_linear || !literal.variables().contains(&var))
        }),
        _ => others.flat_map(Literal::with_inner).all(|literal| {
            !literal.arguments().contains(&var) && !literal.aggregated().contains(&var)
        }),
    }
}
