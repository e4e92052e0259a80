//! A `min` or `max` column over guesses. Which row is best depends on the guess, so outside
//! recursion it becomes an aggregate over a hidden relation of all candidates.

use crate::ast::{Comparison, Function};
use crate::check::dependencies;
use crate::ir::{Aggregate, Atom, Head, Literal, Program, Rule, Term};

pub fn rewrite_as_aggregates(program: &mut Program) {
    let (membership, rules_by_head) = (dependencies::membership(program), program.rules_by_head());
    for (id, &(_, is_recursive)) in membership.iter().enumerate() {
        let relation = &mut program.relations[id];
        let is_rewritten = relation.depends_on_guess && !is_recursive;
        let Some(best) = relation.best.take_if(|_| is_rewritten) else { continue };
        let (columns, span) = (relation.columns.clone(), best.span);
        let candidates = program.add_hidden(id, 0..columns.len());
        for &rule in &rules_by_head[id] {
            if let Head::Row(head) = &mut program.rules[rule].head {
                head.relation = candidates;
            }
        }

        let last = columns.len() - 1;
        let atom = |relation, value| Atom {
            relation,
            args: (0..last).chain([value]).collect(),
            spans: vec![span; last + 2],
        };
        let source = program.rules[rules_by_head[id][0]].source;
        let mut rule = Rule {
            source,
            head: Head::Row(atom(id, last)),
            body: Vec::new(),
            variables: Vec::new(),
        };
        columns.iter().for_each(|column| _ = rule.add_variable(column.ty, span));
        let [value, result] = [(); 2].map(|()| rule.add_variable(columns[last].ty, span));
        let function = if best.is_max { Function::Max } else { Function::Min };
        let alternatives = vec![vec![Literal::Atom(atom(candidates, value))]];
        let aggregate = Aggregate {
            function,
            span,
            value_span: span,
            terms: vec![value],
            alternatives,
            locals: vec![value],
        };
        rule.body = vec![
            Literal::Atom(atom(candidates, last)),
            Literal::Aggregate { result, aggregate, is_symbolic: false },
            Literal::Compare(Term::Var(last, span), Comparison::Assign, Term::Var(result, span)),
        ];
        program.rules.push(rule);
    }
}
