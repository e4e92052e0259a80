//! Finds the sums over guesses that are only compared. Those become one linear constraint, where
//! any other must try each value that it can take.

use std::collections::BTreeSet;

use crate::ast::{Function, Operator};
use crate::ir::{Aggregate, Head, Literal, Relation, Rule, Term, Var, bound_by};

pub fn mark(relations: &[Relation], rule: &mut Rule) {
    let marker = Marker { relations };
    match &mut rule.head {
        Head::Objective { aggregate, .. } => marker.aggregate(aggregate, &BTreeSet::new()),
        Head::Deny { shown, .. } => {
            marker.conjunction(&mut rule.body, &[], &BTreeSet::new());
            shown.retain(|var| rule.body.iter().any(|literal| literal.variables().contains(var)));
        }
        Head::Row(head) => marker.conjunction(&mut rule.body, &head.args, &BTreeSet::new()),
        Head::Pairs(_) => {}
    }
}

struct Marker<'a> {
    relations: &'a [Relation],
}

impl Marker<'_> {
    fn aggregate(&self, aggregate: &mut Aggregate, given: &BTreeSet<Var>) {
        // With alternatives, the variables tell matches apart, so all of them stay.
        let kept =
            if aggregate.alternatives.len() > 1 { &aggregate.locals } else { &aggregate.terms };
        aggregate.alternatives.iter_mut().for_each(|body| self.conjunction(body, kept, given));
    }

    fn conjunction(&self, body: &mut Vec<Literal>, outputs: &[Var], given: &BTreeSet<Var>) {
        let guessed_sum = |literal: &Literal| match literal {
            Literal::Aggregate { result, aggregate, .. }
                if matches!(aggregate.function, Function::Count | Function::Sum) =>
            {
                literal
                    .atoms()
                    .iter()
                    .any(|atom| self.relations[atom.relation].depends_on_guess)
                    .then_some(*result)
            }
            _ => None,
        };
        let sums: Vec<Var> = body.iter().filter_map(guessed_sum).collect();
        if !sums.is_empty() {
            let mut inlined = body.clone();
            while inline_one(&mut inlined, &sums, outputs, given) {}
            let mut symbolic = Vec::new();
            for &sum in &sums {
                symbolic.push(sum);
                if !are_only_compared(&inlined, &symbolic, given) {
                    symbolic.pop();
                }
            }
            if !symbolic.is_empty() {
                *body = inlined;
            }
            for literal in body.iter_mut() {
                if let Literal::Aggregate { result, is_symbolic, .. } = literal {
                    *is_symbolic = symbolic.contains(result);
                }
            }
        }
        let bound = bound_by(body.iter(), given, true);
        for literal in body {
            match literal {
                Literal::Absent { alternatives, .. } => {
                    alternatives.iter_mut().for_each(|inner| self.conjunction(inner, &[], &bound))
                }
                Literal::Aggregate { aggregate, .. } => self.aggregate(aggregate, &bound),
                _ => {}
            }
        }
    }
}

/// Writes the definition of a variable that only names a sum into the comparisons that use it.
fn inline_one(
    body: &mut Vec<Literal>,
    sums: &[Var],
    outputs: &[Var],
    given: &BTreeSet<Var>,
) -> bool {
    let is_compared = |literal: &Literal, var| match literal {
        Literal::Compare(left, _, right) => !left
            .parts()
            .into_iter()
            .chain(right.parts())
            .any(|part| matches!(part, Term::Host(_)) && part.variables().contains(&var)),
        _ => !literal.variables().contains(&var),
    };
    let definition = body.iter().enumerate().find_map(|(at, literal)| {
        let Literal::Compare(left, comparison, right) = literal else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(side, term)| {
            let (var, inputs) = (side.as_var()?, term.variables());
            let names_a_sum = comparison.is_equality()
                && inputs.iter().any(|input| sums.contains(input))
                && !inputs.contains(&var)
                && !term.is_guarded();
            let is_free = !outputs.contains(&var)
                && !given.contains(&var)
                && body.iter().all(|other| is_compared(other, var));
            // Another equation may give the variable its value, and then this one compares.
            let others = body.iter().enumerate().filter(|&(other, literal)| {
                other != at && !literal.variables().iter().any(|var| sums.contains(var))
            });
            let is_bound_otherwise =
                bound_by(others.map(|(_, literal)| literal), given, false).contains(&var);
            (names_a_sum && is_free && !is_bound_otherwise).then(|| (at, var, term.clone()))
        })
    });
    let Some((at, var, term)) = definition else { return false };
    body.remove(at);
    for literal in body {
        if let Literal::Compare(left, _, right) = literal {
            substitute(left, var, &term);
            substitute(right, var, &term);
        }
    }
    true
}

fn substitute(term: &mut Term, var: Var, replacement: &Term) {
    match term {
        Term::Var(own, _) if *own == var => *term = replacement.clone(),
        Term::Arithmetic(left, _, right) => {
            substitute(left, var, replacement);
            substitute(right, var, replacement);
        }
        _ => {}
    }
}

fn are_only_compared(body: &[Literal], sums: &[Var], given: &BTreeSet<Var>) -> bool {
    let is_use = |literal: &&Literal| match literal {
        Literal::Aggregate { result, .. } => {
            literal.variables().iter().any(|var| var != result && sums.contains(var))
        }
        _ => literal.variables().iter().any(|var| sums.contains(var)),
    };
    let (uses, others): (Vec<&Literal>, Vec<&Literal>) = body.iter().partition(is_use);
    let bound = bound_by(others.iter().copied(), given, false);
    let is_linear_comparison = |literal: &&Literal| matches!(literal, Literal::Compare(left, _, right) if is_linear(left, sums) && is_linear(right, sums));
    uses.iter().all(is_linear_comparison)
        && body.iter().flat_map(Literal::variables).all(|var| bound.contains(&var))
}

fn is_linear(term: &Term, sums: &[Var]) -> bool {
    let is_fixed = |term: &Term| !term.variables().iter().any(|var| sums.contains(var));
    match term {
        Term::Var(..) => true,
        Term::Arithmetic(left, Operator::Add | Operator::Subtract, right) => {
            is_linear(left, sums) && is_linear(right, sums)
        }
        Term::Arithmetic(left, Operator::Multiply, right) => {
            is_fixed(left) && is_linear(right, sums) || is_fixed(right) && is_linear(left, sums)
        }
        _ => is_fixed(term),
    }
}
