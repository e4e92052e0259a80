//! A sum in binary, from full adders (Warners; Eén and Sörensson). It propagates weakly, but its
//! size is linear in the digits of the weights.

use std::collections::VecDeque;

use super::Cnf;
use crate::control::Control;
use crate::formula::Lit;
use crate::search::Halt;

pub struct Adder {
    /// The least significant first.
    digits: Vec<Lit>,
}

impl Adder {
    pub fn new(terms: &[(i128, Lit)], cnf: &mut Cnf, control: &Control) -> Result<Self, Halt> {
        let total: i128 = terms.iter().map(|term| term.0).sum();
        let (mut digits, mut carries) = (Vec::new(), VecDeque::new());
        for digit in 0..i128::BITS - total.leading_zeros() {
            let ones = terms.iter().filter(|term| term.0 >> digit & 1 == 1).map(|term| term.1);
            let mut column: VecDeque<Lit> = ones.chain(carries.drain(..)).collect();
            while column.len() > 1 {
                cnf.check(control)?;
                let inputs = [(); 3].map(|()| column.pop_front().unwrap_or(Lit::FALSE));
                let (sum, carry) = full_adder(inputs, cnf);
                column.push_back(sum);
                carries.push_back(carry);
            }
            digits.push(column.pop_front().unwrap_or(Lit::FALSE));
        }
        Ok(Self { digits })
    }

    /// A literal that implies that the sum is at most `limit`, which is below the total.
    pub fn at_most(&self, limit: i128, cnf: &mut Cnf) -> Lit {
        let within = cnf.fresh();
        let mut clause = vec![!within];
        for (place, &digit) in self.digits.iter().enumerate().rev() {
            clause.push(!digit);
            if limit >> place & 1 == 0 {
                cnf.add(&clause);
                clause.pop();
            }
        }
        within
    }
}

fn full_adder(inputs: [Lit; 3], cnf: &mut Cnf) -> (Lit, Lit) {
    let (sum, carry) = (cnf.fresh(), cnf.fresh());
    for negate in [false, true] {
        let signed = |lit: Lit| if negate { !lit } else { lit };
        let ([a, b, c], sum, carry) = (inputs.map(signed), signed(sum), signed(carry));
        cnf.add(&[!a, !b, !c, sum]);
        for [first, second, third] in [[a, b, c], [b, c, a], [c, a, b]] {
            cnf.add(&[!first, second, third, sum]);
            cnf.add(&[!first, !second, carry]);
            cnf.add(&[!sum, !carry, first]);
        }
    }
    (sum, carry)
}
