//! Looks for any cycle with a SAT solver that knows only degrees, and the cuts seen so far.
//!
//! Each model is a set of disjoint cycles, and two edges must then leave each of them. This follows
//! Soh et al., but with a variable for each edge, which rules out cycles of two and leaves no
//! direction to choose.

use fastrand::Rng;

use super::Outcome;
use super::network::Network;
use crate::formula::Lit;
use crate::search::Halt;
use crate::search::encode::{Cnf, Sum};
use crate::search::sat::{Cadical, Reply, Sat, Steering};
use crate::search::structure::meter::Meter;

/// Up to this many literals, a count of them is written without new variables.
const FEW: usize = 6;

pub struct Factors {
    cnf: Cnf,
    solver: Cadical,
}

fn lit(edge: u32) -> Lit {
    Lit::positive(edge as usize + 1)
}

impl Factors {
    pub fn new(network: &Network, random: &mut Rng, meter: &mut Meter) -> Result<Self, Halt> {
        let mut cnf = Cnf::new(network.edges.len() + 1);
        let mut decisions: Vec<Lit> = (0..network.edges.len() as u32).map(lit).collect();
        random.shuffle(&mut decisions);
        let solver = Cadical::new(cnf.variables, Steering { decisions, ..Steering::default() });
        for links in network.links.iter() {
            cnf.check(meter.control)?;
            let (forced, free): (Vec<u32>, Vec<u32>) = (links.iter().map(|link| link.edge))
                .partition(|&edge| network.edges[edge as usize].is_forced);
            let lits: Vec<Lit> = free.into_iter().map(lit).collect();
            if let [edge] = forced[..] {
                cnf.add(&[lit(edge)]);
                cnf.add(&lits);
                cnf.at_most_one(&lits);
            } else {
                at_least_two(&lits, &mut cnf);
                at_most_two(&lits, &mut cnf, meter)?;
            }
        }
        Ok(Self { cnf, solver })
    }

    pub fn run(&mut self, network: &Network, meter: &mut Meter) -> Result<Option<Outcome>, Halt> {
        while !meter.is_spent() {
            let before = self.solver.spent();
            let reply = self.solver.solve(&mut self.cnf, &[], meter.left(), meter.control)?;
            meter.spend((self.solver.spent() - before) as usize);
            let model = match reply {
                Reply::Model(model) => model,
                Reply::Core(_) => return Ok(Some(Outcome::None)),
                Reply::Undecided => break,
            };
            let cycles = network.cycles(|edge| model.holds(lit(edge)));
            if cycles.len() == 1 {
                return Ok(Some(Outcome::Tour(cycles[0].to_vec())));
            }
            let mut inside = vec![false; network.vertices()];
            cycles.iter().for_each(|cycle| self.cut(network, cycle, &mut inside));
            self.cnf.check(meter.control)?;
        }
        Ok(None)
    }

    fn cut(&mut self, network: &Network, set: &[u32], inside: &mut [bool]) {
        set.iter().for_each(|&vertex| inside[vertex as usize] = true);
        let links = set.iter().flat_map(|&vertex| &network.links[vertex as usize]);
        let crossing: Vec<Lit> =
            links.filter(|link| !inside[link.to as usize]).map(|link| lit(link.edge)).collect();
        set.iter().for_each(|&vertex| inside[vertex as usize] = false);
        if crossing.len() <= 2 * FEW {
            at_least_two(&crossing, &mut self.cnf);
        } else {
            self.cnf.add(&crossing);
        }
    }
}

fn at_least_two(lits: &[Lit], cnf: &mut Cnf) {
    if lits.len() <= 2 * FEW {
        for left_out in 0..lits.len().max(1) {
            cnf.add(&[&lits[..left_out], lits.get(left_out + 1..).unwrap_or_default()].concat());
        }
        return;
    }
    // A literal counts as the second if one before it holds.
    let (mut has_one, mut seconds) = (lits[0], Vec::new());
    for &lit in &lits[1..] {
        let (second, next) = (cnf.fresh(), cnf.fresh());
        cnf.add(&[!second, lit]);
        cnf.add(&[!second, has_one]);
        cnf.add(&[!next, has_one, lit]);
        seconds.push(second);
        has_one = next;
    }
    cnf.add(&seconds);
}

fn at_most_two(lits: &[Lit], cnf: &mut Cnf, meter: &Meter) -> Result<(), Halt> {
    if lits.len() > FEW {
        let terms: Vec<_> = lits.iter().map(|&lit| (1, lit)).collect();
        let within = Sum::new(&terms, 2..=2, cnf, meter.control)?.at_most(2, cnf, meter.control)?;
        cnf.add(&[within]);
        return Ok(());
    }
    for third in 0..lits.len() {
        for second in 0..third {
            lits[..second]
                .iter()
                .for_each(|&first| cnf.add(&[!first, !lits[second], !lits[third]]));
        }
    }
    Ok(())
}
