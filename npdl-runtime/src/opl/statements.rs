//! Guesses, derived relations and objectives.

use std::fmt::Write;

use super::constraint::negated;
use super::expression::{Bias, grouped};
use super::model::{Model, Storage};
use super::names;
use super::problem::Kind;
use super::scope::Bindings;
use super::syntax::{Atom, Body, Comparison, Head, Literal, Rule, Term, Var, Vars};
use crate::error::Error;
use crate::plan::{Guess, GuessKind, Stratum};
use crate::technique::Technique;

impl Model<'_, '_> {
    pub fn fired(&self, pass: Technique) {
        let line = self.problem.source.map(|source| self.problem.plan.sources[source].line);
        if let Some(line) = line.filter(|&line| self.reported.borrow_mut().insert((pass, line))) {
            self.problem.run.control().fired(pass, format!("line {line}"));
        }
    }

    pub fn write_search(&mut self) -> Result<(), Error> {
        let (plan, rules) = (self.problem.plan, self.problem.rules.clone());
        plan.guesses.iter().for_each(|guess| self.guess(guess));
        for rule in rules.iter().filter(|rule| matches!(rule.head, Head::Deny)) {
            self.problem.run.control().check()?;
            self.problem.source = rule.source;
            self.deny(&rule.body);
        }
        self.objective(&rules);
        let mut defined = 0;
        while let Some(&(relation, from_below)) = self.needed.get(defined) {
            self.problem.run.control().check()?;
            self.define(relation, from_below);
            defined += 1;
        }
        self.problem.source = None;
        Ok(())
    }

    /// An atom of the relation with new variables.
    pub fn any_row(&mut self, relation: usize, names: &[Option<&'static str>]) -> Atom {
        let sorts = self.sorts.of_column[relation].clone().into_iter().zip(names);
        Atom { relation, args: sorts.map(|(sort, &name)| self.fresh(sort, name)).collect() }
    }

    pub fn guessed_row(&mut self, relation: usize, guess: &Guess) -> Atom {
        let name = |&name: &&'static str| Some(name).filter(|name| !name.contains(' '));
        self.any_row(relation, &guess.names.iter().map(name).collect::<Vec<_>>())
    }

    fn guess(&mut self, guess: &Guess) {
        self.problem.source = Some(guess.source);
        let storage = self.storage(guess.relations[0]).unwrap_or(Storage::Dense);
        guess.relations.iter().for_each(|&relation| _ = self.array(relation, storage));
        if let Storage::Choice(_) = storage {
            return self.fired(Technique::ArrayReduction);
        }
        let args = self.guessed_row(guess.options, guess).args;
        let factors = self.sorts.full_product(&self.problem, guess);
        let atom = |relation, args| Literal::Atom(Atom { relation, args });
        let rows_of = |relation, columns: &[usize]| match &factors {
            Some(factors) => columns.iter().map(|&at| atom(factors[at], vec![args[at]])).collect(),
            None => vec![atom(relation, columns.iter().map(|&at| args[at]).collect())],
        };
        let options: Body = rows_of(guess.options, &Vec::from_iter(0..args.len()));
        let guessed: Vec<Body> =
            guess.relations.iter().map(|&it| vec![atom(it, args.clone())]).collect();
        let not_one =
            Literal::Compare(Term::Sum(guessed.clone()), Comparison::Unequal, Term::Integer(1));
        match guess.kind {
            GuessKind::Subset => {}
            GuessKind::Split => self.deny(&[options.clone(), vec![not_one]].concat()),
            GuessKind::One { needs, key } => {
                self.deny(&[rows_of(needs, key), vec![not_one]].concat())
            }
        }
        if factors.is_some() && self.problem.allows(Technique::ConstraintOptimization) {
            self.fired(Technique::ConstraintOptimization);
        } else if storage == Storage::Dense {
            for row in guessed {
                self.deny(&[row, vec![Literal::Absent(vec![options.clone()])]].concat());
            }
        }
    }

    /// A 0/1 array for a reduced one, since a linear sum cannot hold a comparison.
    pub fn indicators(&mut self, relation: usize) -> String {
        let array = format!("h_{}", self.stems[relation]);
        let is_new = self.declare_over(&array, (relation, Storage::Dense), |_| None);
        if let Some(guess) = self.guess_of(relation).filter(|_| is_new) {
            let (atom, source) =
                (self.guessed_row(relation, guess), self.problem.source.replace(guess.source));
            let scope = self.open(&[], &atom.args, &Bindings::default());
            let (variable, value) = self.choice(&atom, &scope.bindings).unwrap_or_default();
            let own = self.element(&array, &atom, Storage::Dense, &scope.bindings);
            self.state(&scope, &[format!("{own} == ({variable} == {value})")]);
            self.problem.source = source;
        }
        array
    }

    pub fn need(&mut self, relation: usize, bias: Bias) {
        let is_exact = self.is_paper() || !self.problem.allows(Technique::ConstraintOptimization);
        for (from_below, is_needed) in [(true, bias.from_below), (false, bias.from_above)] {
            let is_new =
                self.guess_of(relation).is_none() && !self.needed.contains(&(relation, from_below));
            if is_new && (is_needed || is_exact) {
                self.needed.push((relation, from_below));
            }
        }
    }

    fn recursion_of(&self, relation: usize) -> Option<&'static Stratum> {
        let mut strata = self.problem.plan.strata.iter();
        strata.find(|stratum| stratum.tables.contains(&relation) && stratum.is_recursive())
    }

    /// From below, each match makes its head hold. From above, each row that holds has a match.
    fn define(&mut self, relation: usize, from_below: bool) {
        let rules: Vec<Rule> =
            self.problem.all_rules().filter(|rule| rule.derives(relation)).cloned().collect();
        let heads = rules.iter().filter_map(|rule| Some((rule, rule.head_atom()?)));
        let is_equivalence = self.is_paper() && self.recursion_of(relation).is_none();
        if from_below {
            for (rule, head) in heads.filter(|_| !is_equivalence) {
                (self.problem.source, self.defining) = (rule.source, Some((head.clone(), true)));
                self.deny(&[rule.body.clone(), vec![head.clone().absent()]].concat());
            }
            return self.defining = None;
        }
        let first = heads.clone().next();
        let name = |at: usize| self.problem.variables[first?.1.args[at]].name;
        let names: Vec<_> = (0..self.problem.relations[relation].arity).map(name).collect();
        let row = self.any_row(relation, &names);
        let bodies: Vec<Body> =
            heads.map(|(rule, head)| with_head(&rule.body, head, &row.args)).collect();
        self.problem.source = first.and_then(|(rule, _)| rule.source);
        self.defining = Some((row.clone(), false));
        let is_test = matches!(self.problem.relations[relation].kind, Kind::Helper { .. });
        match bodies.concat().as_slice() {
            _ if is_equivalence => {
                let scope = self.open(&[], &row.args, &Bindings::default());
                let own = self.atom(&row, &scope.bindings, Bias::EXACT);
                let matches = self.matches(&bodies, &scope.bindings, Bias::EXACT);
                self.state(&scope, &[format!("{own} == ({matches} >= 1)")]);
            }
            [test @ Literal::Compare(..)]
                if is_test
                    && bodies.len() == 1
                    && test.variables().iter().all(|var| row.args.contains(var)) =>
            {
                self.deny(&[Literal::Atom(row), negated(test)]);
            }
            _ => self.deny(&[Literal::Atom(row), Literal::Absent(bodies)]),
        }
        self.defining = None;
    }

    /// While a recursive relation is bounded from above: each atom of the body that must be on
    /// a lower level than the head, and the head. Levels keep a cycle from supporting itself.
    pub fn supports(&self, body: &[Literal]) -> Vec<(Atom, Atom)> {
        let Some((head, false)) = &self.defining else { return Vec::new() };
        let tables = self.recursion_of(head.relation).map_or(&[][..], |stratum| stratum.tables);
        let atoms =
            body.iter().filter_map(Literal::as_atom).filter(|it| tables.contains(&it.relation));
        atoms.map(|atom| (atom.clone(), head.clone())).collect()
    }

    /// The level of a row, and a number above every level that is needed.
    pub fn level(&mut self, atom: &Atom, bindings: &Bindings) -> (String, String) {
        let tables = self.recursion_of(atom.relation).map_or(&[][..], |stratum| stratum.tables);
        let rows: usize =
            tables.iter().map(|&table| self.problem.relations[table].rows.len()).sum();
        let most = self.define_constant(format!("n_{}", self.stems[tables[0]]), rows as i128 + 1);
        let storage = self.storage(atom.relation).unwrap_or(Storage::Dense);
        let array = format!("l_{}", self.stems[atom.relation]);
        self.declare_over(&array, (atom.relation, storage), |_| Some(format!("1..{most}")));
        (self.element(&array, atom, storage, bindings), most)
    }

    fn objective(&mut self, rules: &[Rule]) {
        let goals = rules.iter().filter(|rule| matches!(rule.head, Head::Goal(_)));
        let goals: Vec<_> = goals.zip(self.problem.plan.objectives).collect();
        let (mut comments, mut parts) = (String::new(), Vec::new());
        // Each objective outweighs the whole range of those after it.
        let mut scale: i128 = 1;
        for &(rule, goal) in goals.iter().rev() {
            self.problem.source = rule.source;
            let sum = Term::Sum(rule.bodies().to_vec());
            let bias = if goal.maximize { Bias::ABOVE } else { Bias::BELOW };
            let mut text = self.term(&sum, &Bindings::default(), bias);
            if !self.is_paper() && !parts.is_empty() {
                text = format!("{} * {}", self.constant("scale", scale), grouped(text));
            }
            let (low, high) = self.problem.interval(&sum, &Vars::new());
            scale = scale.saturating_mul(high.saturating_sub(low).saturating_add(1));
            let is_opposed = goal.maximize != goals[0].1.maximize;
            parts.insert(0, if is_opposed { format!("(0 - {})", grouped(text)) } else { text });
            comments.insert_str(
                0,
                &(names::comment(self.problem.plan.sources[goal.rule.source].text) + "\n"),
            );
        }
        let value = match parts.len() {
            0 if self.is_paper() => return,
            0 => "0".to_owned(),
            2.. if self.is_paper() => format!("staticLex({})", parts.join(",\n  ")),
            _ => parts.join("\n  + "),
        };
        let maximizes = goals.first().is_some_and(|(_, goal)| goal.maximize);
        let sense = if maximizes { "maximize" } else { "minimize" };
        _ = writeln!(self.text.objective, "{comments}{sense} {value};");
    }
}

/// The body with other variables for those of its head.
fn with_head(body: &Body, head: &Atom, args: &[Var]) -> Body {
    let mut body = body.clone();
    for (at, (&old, &new)) in head.args.iter().zip(args).enumerate() {
        match head.args[..at].iter().position(|&earlier| earlier == old) {
            Some(first) => body.push(Literal::Compare(
                Term::Var(new),
                Comparison::Equal,
                Term::Var(args[first]),
            )),
            None => body.iter_mut().for_each(|literal| literal.substitute(old, &Term::Var(new))),
        }
    }
    body
}
