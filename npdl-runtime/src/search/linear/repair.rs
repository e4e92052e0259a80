//! Answers a session's question by mending the last model, where a SAT solver would assign every
//! variable again.

use fastrand::Rng;

use super::rows::Rows;
use super::walk::Walk;
use crate::control::Control;
use crate::formula::{Formula, Lit, Model};
use crate::search::structure::meter::Meter;
use crate::technique::Technique;

/// About what the SAT solver would spend on an easy question, for each literal of the formula.
const EFFORT_PER_LITERAL: u64 = 2;
/// It gives up for good once it has failed this many times more than it has succeeded.
const PATIENCE: u32 = 4;

#[derive(Default)]
pub struct Repair {
    rows: Option<Rows>,
    /// Kept only while it stands on a solution.
    walk: Option<Walk>,
    setbacks: u32,
}

impl Repair {
    /// A model near `witness` in which the assumptions hold. The formula has no objective.
    pub fn near(
        &mut self,
        formula: &Formula,
        witness: &Model,
        assumptions: &[Lit],
        control: &Control,
    ) -> Option<Model> {
        let is_known = |lit: &Lit| lit.variable() < formula.variables && *lit != Lit::FALSE;
        let is_fit = self.setbacks < PATIENCE && formula.literals() < super::LARGEST_WALKED;
        if !is_fit || !assumptions.iter().all(is_known) || !control.allows(Technique::LocalSearch) {
            return None;
        }
        let model = self.mend(formula, witness, assumptions, control);
        if model.is_some() {
            self.setbacks = self.setbacks.saturating_sub(1);
            control.fired(Technique::LocalSearch, "mended the last answer");
        } else {
            (self.setbacks, self.walk) = (self.setbacks + 1, None);
        }
        model
    }

    fn mend(
        &mut self,
        formula: &Formula,
        witness: &Model,
        assumptions: &[Lit],
        control: &Control,
    ) -> Option<Model> {
        let rows = match &mut self.rows {
            Some(rows) => rows,
            unmade => unmade.insert(Rows::new(formula, false)?),
        };
        let walk = self.walk.get_or_insert_with(|| Walk::new(rows, witness.clone()));
        let meter = &mut Meter::new(EFFORT_PER_LITERAL * formula.literals() as u64, control);
        let mut model =
            walk.run_holding(rows, assumptions, &mut Rng::with_seed(control.settings.seed), meter)?;
        // An assumed gate need not be tied to its inputs, so they have the last word.
        formula.complete(&mut model);
        assumptions.iter().all(|&lit| model.holds(lit)).then_some(model)
    }
}
