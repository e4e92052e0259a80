//! Constraints: that a body has no match. Guesses and definitions are written as such bodies too.

use super::expression::{Bias, grouped, only_atom, total};
use super::model::{Model, Storage};
use super::scope::{Bindings, Scope};
use super::syntax::{Atom, Comparison, Literal, Operator, Term, Var, Vars, variables};
use crate::technique::Technique;

impl Model<'_, '_> {
    pub fn state(&mut self, scope: &Scope, statements: &[String]) {
        let filters = self.problem.allows(Technique::ConstraintOptimization);
        if filters && !scope.conditions.is_empty() {
            self.fired(Technique::ConstraintOptimization);
        }
        let text = scope.forall(statements, filters);
        self.text.constraints.entry(self.problem.source).or_default().push(text);
    }

    pub fn deny(&mut self, body: &[Literal]) {
        let (scope, statements) = self.without_choices(body).unwrap_or_else(|| {
            let scope = self.open(body, &self.head_variables(), &Bindings::default());
            let statements = match self.on_one_choice(&scope) {
                Some(statement) => vec![statement],
                None if self.is_paper() => vec![self.implication(&scope, Vec::new())],
                None => self.inequalities(&scope),
            };
            (scope, statements)
        });
        self.state(&scope, &statements);
    }

    /// A helper's keys may stand only inside its body's sums and negations.
    fn head_variables(&self) -> Vec<Var> {
        self.defining.iter().flat_map(|(head, _)| head.args.clone()).collect()
    }

    /// The values of the literals that must hold, and the matches of which there must be none.
    fn sides(&mut self, literals: &[Literal], bindings: &Bindings) -> (Vec<String>, Vec<String>) {
        let (mut holding, mut excuses) = (Vec::new(), Vec::new());
        for literal in literals {
            match literal {
                Literal::Absent(inner) => excuses.push(match only_atom(inner, bindings) {
                    Some(atom) if self.supports(&inner[0]).is_empty() => {
                        self.atom(atom, bindings, Bias::ABOVE)
                    }
                    _ => self.matches(inner, bindings, Bias::ABOVE),
                }),
                _ => holding.push(self.literal(literal, bindings, Bias::BELOW)),
            }
        }
        (holding, excuses)
    }

    fn implication(&mut self, scope: &Scope, mut factors: Vec<String>) -> String {
        let mut literals = scope.rest.clone();
        let is_plain = !literals.iter().any(|literal| matches!(literal, Literal::Absent(_)));
        let test = literals.iter().position(Literal::has_sum).filter(|_| is_plain);
        let test = test.map(|at| negated(&literals.remove(at)));
        let (holding, excuses) = self.sides(&literals, &scope.bindings);
        factors.extend(holding.into_iter().map(grouped));
        let consequence = match test {
            Some(test) => self.comparison(&test, &scope.bindings),
            None if excuses.is_empty() && !factors.is_empty() => "false".to_owned(),
            None => format!("{} >= 1", total(&excuses)),
        };
        if factors.is_empty() {
            consequence
        } else {
            format!("{} >= 1 => {consequence}", factors.join(" * "))
        }
    }

    fn inequalities(&mut self, scope: &Scope) -> Vec<String> {
        let mut literals = Vec::new();
        for literal in &scope.rest {
            match literal {
                Literal::Compare(left, Comparison::Equal, right) => {
                    literals.extend(halves(left, right))
                }
                _ => literals.push(literal.clone()),
            }
        }
        let test =
            literals.iter().position(Literal::has_sum).map(|at| negated(&literals.remove(at)));
        let (holding, mut excuses) = self.sides(&literals, &scope.bindings);
        let Some(test) = test else {
            let (sum, excused) = (total(&holding), total(&excuses));
            return vec![match holding.len() {
                0 => format!("{excused} >= 1"),
                count if excuses.is_empty() => format!("{sum} <= {}", count - 1),
                1 => format!("{sum} <= {excused}"),
                count => format!("{sum} - {} <= {excused}", count - 1),
            }];
        };
        excuses.extend(holding.iter().map(|value| format!("(1 - {value})")));
        let tests = match test {
            Literal::Compare(left, Comparison::Equal, right) if !excuses.is_empty() => {
                halves(&left, &right).to_vec()
            }
            _ => vec![test],
        };
        tests.iter().map(|test| self.unless(test, &excuses, &scope.bindings)).collect()
    }

    /// The comparison holds, or an excuse is at least 1.
    fn unless(&mut self, test: &Literal, excuses: &[String], bindings: &Bindings) -> String {
        let Literal::Compare(left, how, right) = test else { unreachable!("it is a comparison") };
        let one = || Term::Integer(1);
        let (right, how) = match how {
            Comparison::Less => {
                (Term::new(right.clone(), Operator::Subtract, one()), Comparison::AtMost)
            }
            Comparison::Greater => {
                (Term::new(right.clone(), Operator::Add, one()), Comparison::AtLeast)
            }
            _ => (right.clone(), *how),
        };
        let bias = match how {
            Comparison::AtMost => Bias::BELOW,
            Comparison::AtLeast => Bias::ABOVE,
            _ => Bias::EXACT,
        };
        let sides = (self.term(left, bindings, bias), self.term(&right, bindings, bias.flipped()));
        let text = format!("{} {} {}", sides.0, how.symbol(), sides.1);
        if excuses.is_empty() {
            return text;
        }
        let difference = Term::new(left.clone(), Operator::Subtract, right);
        let (low, high) = self.problem.interval(&difference, &bindings.variables());
        let (sign, slack) =
            if how == Comparison::AtMost { ('+', high) } else { ('-', low.saturating_neg()) };
        format!(
            "{text} {sign} {} * {}",
            self.constant("slack", slack.max(0)),
            grouped(total(excuses))
        )
    }

    /// The forms that need no 0/1 copy of a reduced array.
    fn on_one_choice(&mut self, scope: &Scope) -> Option<String> {
        let bindings = &scope.bindings;
        match scope.rest.as_slice() {
            [Literal::Atom(atom)] => {
                self.choice(atom, bindings).map(|(it, value)| format!("{it} != {value}"))
            }
            [Literal::Absent(inner)] => {
                let (variable, value) = self.choice(only_atom(inner, bindings)?, bindings)?;
                Some(format!("{variable} == {value}"))
            }
            [Literal::Atom(atom), Literal::Absent(inner)] if !self.is_paper() => {
                let is_dense = |atom: &&Atom| self.storage(atom.relation) == Some(Storage::Dense);
                let implied = only_atom(inner, bindings).filter(is_dense)?;
                let (variable, value) = self.choice(atom, bindings)?;
                Some(format!(
                    "{} >= ({variable} == {value})",
                    self.atom(implied, bindings, Bias::ABOVE)
                ))
            }
            _ => None,
        }
    }

    /// The paper's variable deletion: a variable that only carries a chosen value gives way to
    /// the integer variable that holds that value.
    fn without_choices(&mut self, body: &[Literal]) -> Option<(Scope, Vec<String>)> {
        let deleted = self.deletable(body);
        let is_deleted = |var: &Var| deleted.contains(var);
        let (moved, kept): (Vec<Literal>, Vec<Literal>) =
            body.iter().cloned().partition(|literal| literal.variables().iter().any(is_deleted));
        let is_static = |literal: &Literal| match literal {
            Literal::Atom(atom) => {
                self.storage(atom.relation).is_none()
                    && self.problem.allows(Technique::RangeRestriction)
            }
            _ => literal.inner().is_empty(),
        };
        // The linear style can say one comparison of integer variables, and nothing beside it.
        let is_linear =
            |literal: &Literal| literal.terms().iter().all(|side| side.degree(&deleted) <= 1);
        let is_one = moved.len() == deleted.len() + 1
            && moved.iter().all(is_linear)
            && kept.iter().all(is_static);
        if deleted.is_empty() || !is_one && !self.is_paper() {
            return None;
        }
        self.fired(Technique::VariableDeletion);
        let mut extra = [variables(&moved), self.head_variables()].concat();
        extra.retain(|var| !is_deleted(var));
        let mut scope = self.open(&kept, &extra, &Bindings::default());
        let mut tests: Vec<Literal> =
            moved.iter().filter(|it| it.as_atom().is_none()).cloned().collect();
        for atom in moved.iter().filter_map(Literal::as_atom) {
            let column = atom.args.iter().position(is_deleted)?;
            let mut var = atom.args[column];
            if scope.bindings.values.contains_key(&var) {
                let again = self.fresh(self.sorts.of_var[var], None);
                tests.push(Literal::Compare(Term::Var(var), Comparison::Equal, Term::Var(again)));
                var = again;
            }
            let variable = self.chooser(atom, column, &scope.bindings);
            scope.bindings.values.insert(var, variable);
        }
        let statement = if self.is_paper() {
            let factors =
                tests.iter().map(|test| grouped(self.comparison(test, &scope.bindings))).collect();
            self.implication(&scope, factors)
        } else {
            match negated(&tests[0]) {
                test @ Literal::Compare(_, how, _) if how.is_order() => {
                    self.unless(&test, &[], &scope.bindings)
                }
                test => self.comparison(&test, &scope.bindings),
            }
        };
        Some((scope, vec![statement]))
    }

    fn deletable(&self, body: &[Literal]) -> Vec<Var> {
        let is_chosen_in = |atom: &Atom, var: Var| {
            let Some(Storage::Choice(column)) = self.storage(atom.relation) else { return false };
            atom.args.iter().enumerate().all(|(at, &arg)| (arg == var) == (at == column))
        };
        let allows = |literal: &Literal, var: Var| match literal {
            _ if !literal.keys(&Vars::from([var])).is_empty() => false,
            _ if !literal.variables().contains(&var) => true,
            Literal::Atom(atom) => is_chosen_in(atom, var),
            Literal::Compare(left, _, right) => {
                let is_number = |side: &Term| !side.has_sum() && !matches!(side, Term::Value(_));
                self.is_direct(var) && is_number(left) && is_number(right)
            }
            _ => false,
        };
        let mut deleted = variables(body);
        deleted.retain(|&var| {
            self.problem.allows(Technique::VariableDeletion)
                && body.iter().filter_map(Literal::as_atom).any(|atom| is_chosen_in(atom, var))
                && body.iter().all(|literal| allows(literal, var))
        });
        deleted
    }
}

pub fn negated(test: &Literal) -> Literal {
    let Literal::Compare(left, how, right) = test else { unreachable!("it is a comparison") };
    Literal::Compare(left.clone(), how.negated(), right.clone())
}

/// Two comparisons that together are an equation.
fn halves(left: &Term, right: &Term) -> [Literal; 2] {
    [Comparison::AtMost, Comparison::AtLeast]
        .map(|how| Literal::Compare(left.clone(), how, right.clone()))
}
