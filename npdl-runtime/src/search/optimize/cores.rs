//! Raises the lower bound of one objective by finding cores: sets of costs of which one is paid.
//!
//! This is OLL (Andres et al.; Morgado et al.) with the refinements of RC2: heavy costs first,
//! shrinking each core, exhausting it, and hardening. Relaxing a core is put off until no disjoint
//! core is left (Berg and Järvisalo). Shrinking gets an effort in proportion to what it has gained.

use super::softs::{Deferred, Soft, Softs};
use crate::control::Control;
use crate::formula::Lit;
use crate::search::Halt;
use crate::search::board::Board;
use crate::search::oracle::Oracle;
use crate::search::sat::Reply;
use crate::technique::Technique;

/// The effort of one call that only tries to improve a core.
const PROBE: u64 = 300_000;
/// With many more softs than this, most of a call would go into assuming them.
const WINDOW: usize = 1_000;

pub struct Cores {
    pub softs: Softs,
    level: usize,
    /// Softs that weigh less are not assumed yet.
    threshold: i128,
    /// While disjoint cores are sought window by window, where the next window starts.
    window: Option<usize>,
    found: u64,
    /// Whether a call has run out of effort.
    was_slow: bool,
}

impl Cores {
    pub fn new(level: usize, oracle: &mut Oracle, control: &Control) -> Result<Self, Halt> {
        let mut softs = Softs::new(&oracle.formula.objectives[level]);
        softs.pay_evident(oracle, control)?;
        let mut cores =
            Self { softs, level, threshold: i128::MAX, window: None, found: 0, was_slow: false };
        cores.lower_threshold();
        Ok(cores)
    }

    /// Works until the objective's optimum is proved, or the oracle has spent `until`.
    pub fn work(
        &mut self,
        oracle: &mut Oracle,
        board: &Board,
        until: u64,
        control: &Control,
    ) -> Result<(), Halt> {
        loop {
            board.raise_level(self.level, self.softs.low);
            let Some(gap) = board.gap().filter(|gap| gap.level == self.level) else { break };
            if !self.step(gap.high, oracle, board, until, control)? {
                break;
            }
        }
        control.fired(Technique::Cores, format!("{} cores", self.found));
        Ok(())
    }

    /// Makes one call, given a cost that some model reaches. Returns false if the effort ran out.
    pub fn step(
        &mut self,
        high: i128,
        oracle: &mut Oracle,
        board: &Board,
        until: u64,
        control: &Control,
    ) -> Result<bool, Halt> {
        let before = oracle.spent();
        if before >= until {
            return Ok(false);
        }
        let (start, end) = self.window.map_or((0, usize::MAX), |start| (start, start + WINDOW));
        if self.window.is_none() {
            self.softs.harden(high, oracle);
            if self.was_slow && high > self.softs.low {
                self.softs.pool(high - self.softs.low, oracle, control)?;
            }
        }
        let softs = self.softs.all[start..end.min(self.softs.all.len())].iter();
        let assumptions: Vec<Lit> =
            softs.filter(|soft| soft.weight >= self.threshold).map(|soft| !soft.lit).collect();
        match oracle.solve(&assumptions, until - before, control)? {
            Reply::Undecided => {
                self.was_slow = true;
                return Ok(false);
            }
            Reply::Core(core) => {
                let core = self.shrink(core, oracle.spent() - before, oracle, board, control)?;
                if core.is_empty() {
                    return Err(Halt::internal("the best model was ruled out"));
                }
                self.found += 1;
                self.softs.pay(core.into_iter().map(|lit| !lit).collect(), oracle);
                if self.window.is_none()
                    && self.found.is_multiple_of(16)
                    && assumptions.len() > 4 * WINDOW
                {
                    self.window = Some(0);
                }
            }
            Reply::Model(model) => {
                let is_better = board.offer(model)?;
                if self.window.is_some() {
                    self.window = (end < self.softs.all.len()).then_some(end);
                } else if !self.softs.deferred.is_empty() {
                    self.relax(oracle, board, control)?;
                } else if !self.lower_threshold() && !is_better && self.softs.low < high {
                    // Another thread may have offered as good a model in the meantime.
                    if board.best_cost().is_none_or(|best| best[self.level] > self.softs.low) {
                        return Err(Halt::internal("a model that pays nothing is above the bound"));
                    }
                }
            }
        }
        Ok(true)
    }

    /// Lets in the softs down to half the weight of the heaviest left out, if there is one.
    fn lower_threshold(&mut self) -> bool {
        let weights = self.softs.all.iter().map(|soft| soft.weight);
        let next = weights.filter(|&weight| 0 < weight && weight < self.threshold).max();
        self.threshold = next.map_or(1, |weight| weight / 2 + 1);
        next.is_some()
    }

    /// Tries to do without each assumption in turn, the lightest first.
    fn shrink(
        &mut self,
        mut untried: Vec<Lit>,
        effort_to_find: u64,
        oracle: &mut Oracle,
        board: &Board,
        control: &Control,
    ) -> Result<Vec<Lit>, Halt> {
        untried.sort_by_key(|&lit| -self.softs.weight(!lit));
        let mut needed = Vec::new();
        let allowance = 2 * effort_to_find + 20_000;
        let mut until = oracle.spent() + allowance;
        while needed.len() + untried.len() > 1
            && oracle.spent() < until
            && let Some(candidate) = untried.pop()
        {
            match oracle.solve(&[&needed[..], &untried].concat(), PROBE, control)? {
                Reply::Core(mut core) => {
                    core.sort_unstable();
                    untried.retain(|lit| core.binary_search(lit).is_ok());
                    needed.retain(|lit| core.binary_search(lit).is_ok());
                    until = oracle.spent() + allowance;
                }
                Reply::Model(model) => {
                    board.offer(model)?;
                    needed.push(candidate);
                }
                Reply::Undecided => needed.push(candidate),
            }
        }
        needed.extend(untried);
        needed.sort_unstable();
        Ok(needed)
    }

    /// Brings back the deferred costs, and raises each new count as far as is quickly proved.
    fn relax(&mut self, oracle: &mut Oracle, board: &Board, control: &Control) -> Result<(), Halt> {
        let deferred = std::mem::take(&mut self.softs.deferred);
        let mut failures_left = 4;
        for Deferred { mut tally, weight, is_new } in deferred {
            let mut lit = oracle.reaches(tally.counter, tally.count, control)?;
            while is_new && failures_left > 0 && lit != Lit::FALSE {
                let reply = oracle.solve(&[!lit], PROBE, control)?;
                if let Reply::Core(_) = reply {
                    self.softs.low += weight;
                    failures_left += 2;
                    tally = tally.next();
                    lit = oracle.reaches(tally.counter, tally.count, control)?;
                    continue;
                }
                if let Reply::Model(model) = reply {
                    board.offer(model)?;
                }
                failures_left -= 1;
                break;
            }
            self.softs.add(Soft { lit, weight, tally: Some(tally) });
        }
        Ok(())
    }
}
