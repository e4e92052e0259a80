//! The best model and the best bound so far, shared by all engines of one search.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::halt::fault;
use super::normalise::Renaming;
use super::{Halt, Verdict};
use crate::control::Control;
use crate::error::Error;
use crate::formula::{Formula, Lit, Model};
use crate::lists::Lists;

/// Clones share one state.
#[derive(Clone)]
pub struct Board {
    pub formula: Arc<Formula>,
    state: Arc<Mutex<State>>,
    /// Where progress goes, unless this is a search within a search.
    listener: Option<Control>,
    /// Set if offered models belong to a normal form of `formula`.
    renaming: Option<Arc<Renaming>>,
}

#[derive(Default)]
struct State {
    best: Option<(Vec<i128>, Model)>,
    bound: Vec<i128>,
    blamed: Option<Vec<Lit>>,
    /// Each batch of shared clauses, after the number of its author.
    learnt: Vec<(usize, Lists<Lit>)>,
}

/// The first objective whose optimum is not yet proved.
#[derive(Clone, Copy)]
pub struct Gap {
    pub level: usize,
    pub low: i128,
    /// Its value in the best model, which is above `low`.
    pub high: i128,
}

impl Board {
    pub fn new(formula: Arc<Formula>, listener: Option<&Control>) -> Self {
        let bound: Vec<i128> =
            formula.objectives.iter().map(|objective| objective.offset).collect();
        if let Some(control) = listener.filter(|_| !bound.is_empty()) {
            control.report_bound(&bound);
        }
        let state = Arc::new(Mutex::new(State { bound, ..State::default() }));
        Self { formula, state, listener: listener.cloned(), renaming: None }
    }

    /// The same board, for models of a normal form.
    pub fn through(&self, renaming: Renaming) -> Self {
        Self { renaming: Some(Arc::new(renaming)), ..self.clone() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a model that is right on the free variables. Returns whether it is the best so far.
    pub fn offer(&self, mut model: Model) -> Result<bool, Halt> {
        match &self.renaming {
            Some(renaming) => model = renaming.lift(&self.formula, &model),
            None => self.formula.complete(&mut model),
        }
        let cost = self.formula.cost(&model);
        let mut state = self.state();
        if state.best.as_ref().is_some_and(|best| best.0 <= cost) {
            return Ok(false);
        }
        if !self.formula.accepts(&model) {
            return Err(Halt::internal("a model breaks a constraint"));
        }
        if let Some(control) = self.listener.as_ref().filter(|_| !cost.is_empty()) {
            control.report_cost(&cost);
        }
        state.best = Some((cost, model));
        Ok(true)
    }

    /// Offers an assignment to the free variables of `formula`, if it is a model. Returns whether it is.
    pub fn propose(&self, mut assignment: Model) -> Result<bool, Halt> {
        self.formula.complete(&mut assignment);
        Ok(self.formula.accepts(&assignment) && self.offer(assignment).map(|_| true)?)
    }

    /// Notes that no model ranks below `bound`. Missing objectives take their least values.
    pub fn raise(&self, mut bound: Vec<i128>) {
        let least = self.formula.objectives.iter().map(|objective| objective.offset);
        // Past an entry that no model is as low as, the entries say nothing.
        let useful =
            bound.iter().zip(least.clone()).take_while(|(value, least)| *value >= least).count();
        bound.truncate(useful);
        bound.extend(least.skip(useful));
        let mut state = self.state();
        if bound > state.bound {
            self.listener.iter().for_each(|control| control.report_bound(&bound));
            state.bound = bound;
        }
    }

    /// Notes a bound on one objective, given that those before it are at their proved optima.
    pub fn raise_level(&self, level: usize, low: i128) {
        let mut bound = self.state().bound[..level].to_vec();
        bound.push(low);
        self.raise(bound);
    }

    /// Notes that no model exists under these assumptions.
    pub fn refute(&self, blamed: Vec<Lit>) {
        self.state().blamed = Some(blamed);
    }

    pub fn blamed(&self) -> Option<Vec<Lit>> {
        self.state().blamed.clone()
    }

    pub fn bound(&self) -> Vec<i128> {
        self.state().bound.clone()
    }

    pub fn best_model(&self) -> Option<Model> {
        self.state().best.as_ref().map(|best| best.1.clone())
    }

    pub fn best_cost(&self) -> Option<Vec<i128>> {
        self.state().best.as_ref().map(|best| best.0.clone())
    }

    /// `None` before the first model, and once the best is proved so.
    pub fn gap(&self) -> Option<Gap> {
        let state = self.state();
        let ends = state.bound.iter().zip(&state.best.as_ref()?.0).enumerate();
        let mut gaps = ends.map(|(level, (&low, &high))| Gap { level, low, high });
        gaps.find(|gap| gap.low != gap.high).filter(|gap| gap.low < gap.high)
    }

    pub fn is_decided(&self) -> bool {
        let state = self.state();
        state.blamed.is_some() || state.best.as_ref().is_some_and(|best| best.0 <= state.bound)
    }

    /// Posts `own` clauses, and returns those that others posted since batch `read`.
    pub fn swap_learnt(&self, author: usize, own: Lists<Lit>, read: &mut usize) -> Vec<Lists<Lit>> {
        let mut state = self.state();
        if !own.is_empty() {
            state.learnt.push((author, own));
        }
        let unread = &state.learnt[std::mem::replace(read, state.learnt.len())..];
        unread.iter().filter(|batch| batch.0 != author).map(|batch| batch.1.clone()).collect()
    }

    /// The outcome so far, with its model passed through `lift`.
    pub fn verdict(&self, lift: impl FnOnce(&Model) -> Model) -> Result<Verdict, Error> {
        let state = self.state();
        Ok(match (&state.best, &state.blamed) {
            (Some(_), Some(_)) => return Err(fault("a model was also refuted")),
            (Some((cost, _)), _) if *cost < state.bound => {
                return Err(fault("a model beats a proved bound"));
            }
            (Some((cost, model)), _) if *cost == state.bound => Verdict::Best(lift(model)),
            (Some((_, model)), _) => {
                Verdict::Unproved { model: lift(model), bound: state.bound.clone() }
            }
            (None, Some(blamed)) => Verdict::Impossible(blamed.clone()),
            (None, None) => Verdict::Unknown,
        })
    }
}
