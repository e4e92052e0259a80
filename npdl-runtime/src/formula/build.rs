//! Adds to a formula, folding constants and repeated variables away.

use smallvec::SmallVec;

use super::{Definition, Formula, Lit};

pub type Lits = SmallVec<[Lit; 8]>;

/// The distinct literals of a conjunction that are not true, or `None` if it cannot hold.
#[inline]
pub fn conjuncts(lits: impl IntoIterator<Item = Lit>) -> Option<Lits> {
    let mut kept: Lits = lits.into_iter().filter(|&lit| lit != Lit::TRUE).collect();
    kept.sort_unstable();
    kept.dedup();
    let is_contradictory = kept.windows(2).any(|pair| pair[0] == !pair[1]);
    (!is_contradictory && kept.first() != Some(&Lit::FALSE)).then_some(kept)
}

impl Formula {
    /// A literal for the conjunction.
    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        match conjuncts(lits).as_deref() {
            None => Lit::FALSE,
            Some([]) => Lit::TRUE,
            Some(&[only]) => only,
            Some(inputs) => {
                let output = self.fresh();
                self.definitions
                    .push(Definition::And { output, inputs: self.conjunctions.len() as u32 });
                self.conjunctions.push(inputs.iter().copied());
                output
            }
        }
    }

    /// A literal for the disjunction.
    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(|lit| !lit))
    }

    /// Rules out that all the literals hold.
    #[inline]
    pub fn forbid(&mut self, lits: &[Lit]) {
        match *lits {
            [one, other] if one.variable() != other.variable() && !one.min(other).is_constant() => {
                self.clauses.push([!one, !other]);
            }
            _ => self.require_any(lits.iter().map(|&lit| !lit)),
        }
    }

    pub fn require_any(&mut self, lits: impl IntoIterator<Item = Lit>) {
        if let Some(negated) = conjuncts(lits.into_iter().map(|lit| !lit)) {
            self.clauses.push(negated.iter().map(|&lit| !lit));
        }
    }

    /// A literal that stands twice counts twice.
    pub fn require_at_most_one(&mut self, lits: &mut Vec<Lit>) {
        lits.retain(|&lit| lit != Lit::FALSE);
        lits.sort_unstable();
        let mut certain = 0;
        let mut open = Vec::with_capacity(lits.len());
        for same in lits.chunk_by(|one, other| one.variable() == other.variable()) {
            let (positive, negative) =
                same.split_at(same.partition_point(|lit| !lit.is_negative()));
            if same[0] == Lit::TRUE {
                certain += same.len();
                continue;
            }
            let both = positive.len().min(negative.len());
            let surplus = if positive.len() > both { &positive[both..] } else { &negative[both..] };
            certain += both;
            match *surplus {
                [] => {}
                [lit] => open.push(lit),
                [lit, ..] => self.forbid(&[lit]),
            }
        }
        match certain {
            0 if open.len() > 1 => self.at_most_one.push(open),
            0 => {}
            1 => open.iter().for_each(|&lit| self.forbid(&[lit])),
            _ => self.forbid(&[]),
        }
    }
}
