//! The clause list that encodings write, and that a solver or a file takes over.

use crate::control::Control;
use crate::error::{Error, ErrorKind};
use crate::formula::Lit;
use crate::lists::Lists;
use crate::search::Halt;

/// Keeps literals and list bounds within 32 bits, whatever the size limit.
const MOST_LITERALS: u64 = 1 << 30;
const LITERALS_BETWEEN_POLLS: u64 = 1 << 14;

pub struct Cnf {
    /// The number of variables, the constant included.
    pub variables: usize,
    /// The clauses that no solver has taken yet. They hold no constants.
    pub clauses: Lists<Lit>,
    written: u64,
    next_poll: u64,
}

impl Cnf {
    pub fn new(variables: usize) -> Self {
        Self { variables, clauses: Lists::default(), written: 0, next_poll: 0 }
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables - 1)
    }

    /// The clause may hold constants.
    #[inline]
    pub fn add(&mut self, clause: &[Lit]) {
        if !clause.contains(&Lit::TRUE) {
            self.clauses.push(clause.iter().copied().filter(|&lit| lit != Lit::FALSE));
            self.written += clause.len() as u64;
        }
    }

    /// Fails on a stop, or past the size limit. Cheap enough to call for every clause.
    #[inline]
    pub fn check(&mut self, control: &Control) -> Result<(), Halt> {
        let limit = control.settings.size_limit.min(MOST_LITERALS);
        if self.written > limit {
            let message = format!(
                "the clauses for the solver need more than {limit} literals, the size limit"
            );
            return Err(Error::new(ErrorKind::SizeLimit, message).into());
        }
        if self.written >= self.next_poll {
            self.next_poll = self.written + LITERALS_BETWEEN_POLLS;
            control.check()?;
        }
        Ok(())
    }

    /// Small groups are pairwise. In a larger one each literal implies its row and its column of a
    /// square, and those are groups again (Chen's product encoding).
    pub fn at_most_one(&mut self, lits: &[Lit]) {
        if lits.len() <= 6 {
            for (place, &first) in lits.iter().enumerate() {
                lits[place + 1..].iter().for_each(|&second| self.add(&[!first, !second]));
            }
            return;
        }
        let width = (lits.len() - 1).isqrt() + 1;
        let rows: Vec<Lit> = (0..lits.len().div_ceil(width)).map(|_| self.fresh()).collect();
        let columns: Vec<Lit> = (0..width).map(|_| self.fresh()).collect();
        for (place, &lit) in lits.iter().enumerate() {
            self.add(&[!lit, rows[place / width]]);
            self.add(&[!lit, columns[place % width]]);
        }
        self.at_most_one(&rows);
        self.at_most_one(&columns);
    }
}
