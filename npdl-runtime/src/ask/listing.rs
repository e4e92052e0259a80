//! Lists answers, and finds the query's rows that are in some or in all of them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::solve::ground_assuming;
use super::{Assumed, Outcome};
use crate::control::{Phase, Stopped};
use crate::error::Error;
use crate::formula::{Formula, Lit, Model};
use crate::program::Fact;
use crate::run::{AnyRun, Ground, Request, Solution};
use crate::search::{Session, Verdict};
use crate::store::{Rows, Table};

/// The optimal answers that have not been ruled out yet.
pub struct Listing {
    ground: Ground,
    session: Session,
    assumed: Vec<Assumed>,
    /// Answers differ in these: the query's rows, or the guesses if the query has no formula.
    telling: Vec<Lit>,
    /// If the query has no formula, its rows in each answer so far.
    listed: Option<FxHashSet<Vec<Fact>>>,
    is_optimal: bool,
}

impl Listing {
    pub fn open(run: &mut AnyRun<'_>, assumed: &[Assumed]) -> Result<Self, Error> {
        let mut tables: Vec<usize> = run.plan.queries.iter().map(|&(_, table)| table).collect();
        let has_formula = run.ungroundable(&run.needed_for(tables.iter().copied())).is_none();
        if !has_formula {
            tables = run.plan.guessed_tables().collect();
        }
        // A session uses the symmetries only to find the optimal cost.
        let request = Request { tables: &tables, with_symmetries: true, ..Request::default() };
        let mut ground = ground_assuming(run, assumed, request)?;
        let mut telling: Vec<Lit> =
            tables.iter().flat_map(|&table| ground.lits(table)).copied().collect();
        telling.retain(|lit| !lit.is_constant());
        let session = open_session(run, &mut ground, &telling)?;
        let listed = (!has_formula).then(FxHashSet::default);
        Ok(Self { ground, session, assumed: assumed.to_vec(), telling, listed, is_optimal: false })
    }

    pub fn next(&mut self, run: &mut AnyRun<'_>) -> Result<Option<Solution>, Error> {
        while let Some((model, solution)) = self.find(run)? {
            let differs = self.telling.iter().map(|&lit| if model.holds(lit) { !lit } else { lit });
            self.session.add_clause(&differs.collect::<Vec<_>>());
            if self.listed.as_mut().is_none_or(|listed| listed.insert(query_rows(run, &solution))) {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }

    fn find(&mut self, run: &mut AnyRun<'_>) -> Result<Option<(Model, Solution)>, Error> {
        let control = run.control();
        control.check()?;
        control.enter(Phase::Searching);
        let verdict = if std::mem::replace(&mut self.is_optimal, true) {
            self.session.satisfy(&[], &control)?
        } else {
            self.session.keep_optimal(&control)?
        };
        let model = match verdict {
            Verdict::Best(model) => model,
            Verdict::Impossible(_) => return Ok(None),
            Verdict::Unproved { .. } | Verdict::Unknown => return Err(Stopped.into()),
        };
        let cost = run.verify(&self.ground, &model, &self.assumed)?;
        for &(_, table) in run.plan.queries {
            if let Some((fact, _)) =
                self.ground.rows(table).find(|(fact, lit)| run.holds(fact) != model.holds(*lit))
            {
                return Err(Error::internal(&format!(
                    "the formula is wrong about `{}`",
                    run.show_fact(&fact)
                )));
            }
        }
        Ok(Some((model, run.solution(cost, false))))
    }
}

/// Hands the formula to a session. The ground keeps the objectives, to check costs with.
pub fn open_session(run: &AnyRun<'_>, ground: &mut Ground, kept: &[Lit]) -> Result<Session, Error> {
    let control = run.control();
    control.enter(Phase::Searching);
    let objectives =
        Formula { objectives: ground.formula.objectives.clone(), ..Formula::default() };
    let formula = std::mem::replace(&mut ground.formula, objectives);
    Ok(Session::open(Arc::new(formula), kept, &control)?.ok_or(Stopped)?)
}

/// The rows of the query's tables that depend on a guess, sorted.
fn query_rows(run: &AnyRun<'_>, solution: &Solution) -> Vec<Fact> {
    let mut facts = solution.facts(varying_tables(run));
    facts.sort_unstable();
    facts
}

fn varying_tables(run: &AnyRun<'_>) -> Vec<usize> {
    let is_shown = |table: &usize| run.plan.queries.iter().any(|(_, shown)| shown == table);
    run.plan.dependent_tables().filter(is_shown).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Possible,
    Certain,
}

/// The query's rows in some or in all optimal answers, under both their relation and their table.
pub fn consequences(
    run: &mut AnyRun<'_>,
    assumed: &[Assumed],
    quantifier: Quantifier,
) -> Result<Outcome<Solution>, Error> {
    Outcome::unless_stopped(|| {
        let mut listing = Listing::open(run, assumed)?;
        let is_possible = quantifier == Quantifier::Possible;
        // Each answer must show a row that none did, or lack one that all had.
        let mut wanted: Vec<Lit> =
            listing.telling.iter().map(|&lit| if is_possible { lit } else { !lit }).collect();
        let mut found: Option<(Solution, FxHashSet<Fact>)> = None;
        loop {
            let solution = if listing.listed.is_some() {
                listing.next(run)?
            } else {
                listing.find(run)?.map(|(model, solution)| {
                    wanted.retain(|&lit| !model.holds(lit));
                    listing.session.add_clause(&wanted);
                    solution
                })
            };
            let Some(solution) = solution else { break };
            let rows: FxHashSet<Fact> = query_rows(run, &solution).into_iter().collect();
            match &mut found {
                None => found = Some((solution, rows)),
                Some((_, kept)) if is_possible => kept.extend(rows),
                Some((_, kept)) => kept.retain(|fact| rows.contains(fact)),
            }
        }
        Ok(found.map_or(Outcome::Impossible, |(first, facts)| {
            Outcome::Found(with_rows(run, first, &facts))
        }))
    })
}

fn with_rows(run: &AnyRun<'_>, mut first: Solution, facts: &FxHashSet<Fact>) -> Solution {
    let mut varying = vec![None; first.tables.len()];
    for table in varying_tables(run) {
        varying[table] = Some(Table::new(run.plan.arity(table)));
    }
    for fact in facts {
        varying[fact.relation].iter_mut().for_each(|table| _ = table.insert(&fact.ids));
    }
    let mut tables = vec![None; varying.len()];
    for &(relation, table) in run.plan.queries {
        let rows = varying[table].take().map(|rows| Arc::new(Rows::Table(rows)));
        tables[table] = rows.or_else(|| first.tables[table].take());
        tables[relation] = tables[table].clone();
    }
    Solution { tables, cost: first.cost }
}
