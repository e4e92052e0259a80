//! Large neighbourhood search (Shaw): keeps most guesses of the best model, and solves for the rest.
//!
//! The part that is set free grows while it is solved within the effort, and shrinks otherwise. It
//! is scattered, or a run of variables, which the grounder numbers by relation and by key.

use fastrand::Rng;

use super::Part;
use crate::control::Control;
use crate::formula::{Formula, Lit};
use crate::search::board::Board;
use crate::search::schedule::Engine;
use crate::search::{Halt, Verdict};
use crate::technique::Technique;

const EFFORT: u64 = 2_000_000;

pub struct Neighbourhoods {
    random: Rng,
    /// The fraction set free, when it is scattered and when it is a run.
    sizes: [f64; 2],
    gains: u64,
    tries_since_gain: u64,
}

impl Neighbourhoods {
    pub fn new(control: &Control) -> Self {
        Self {
            random: Rng::with_seed(control.settings.seed),
            sizes: [0.2; 2],
            gains: 0,
            tries_since_gain: 0,
        }
    }
}

impl Engine for Neighbourhoods {
    fn work(&mut self, effort: u64, board: &Board, control: &Control) -> Result<u64, Halt> {
        let Some(best) = board.best_model() else { return Ok(effort) };
        let mut part = Formula { symmetries: Vec::new(), ..Formula::clone(&board.formula) };
        // A group's false members follow from its true one, and must be free once that is.
        let mut is_fixable = part.free_variables();
        for &lit in part.at_most_one.items().iter().filter(|&&lit| !best.holds(lit)) {
            is_fixable[lit.variable()] = false;
        }
        let kind = self.random.usize(..2);
        let (size, start) = (self.sizes[kind], self.random.f64());
        for variable in (0..part.variables).filter(|&variable| is_fixable[variable]) {
            let place = if kind == 0 {
                self.random.f64()
            } else {
                (start + variable as f64 / is_fixable.len() as f64).fract()
            };
            if place >= size {
                let lit = Lit::positive(variable);
                part.clauses.push([if best.holds(lit) { lit } else { !lit }]);
            }
        }
        let mut part = Part::new(part, control)?;
        let verdict = part.work(EFFORT + part.spent, control)?;
        self.sizes[kind] =
            (size * if matches!(verdict, Verdict::Best(_)) { 1.15 } else { 0.8 }).clamp(1e-4, 0.9);
        self.tries_since_gain += 1;
        if let Verdict::Best(model) | Verdict::Unproved { model, .. } = verdict
            && board.offer(model)?
        {
            (self.gains, self.tries_since_gain) = (self.gains + 1, 0);
            control.fired(Technique::Neighbourhoods, format!("{} better models", self.gains));
        }
        Ok(part.spent)
    }

    fn share(&self, _: &Board) -> f32 {
        if self.gains > 0 && self.tries_since_gain < 20 { 2.0 } else { 0.15 }
    }
}
