//! Terms, literals and sums as OPL expressions. A literal is 1 if it holds, and otherwise 0.

use super::model::{Model, Storage};
use super::problem::Kind;
use super::scope::{Bindings, Scope};
use super::syntax::{Atom, Body, Head, Literal, Operator, Rule, Term, Var, Vars, weight};
use crate::technique::Technique;

/// In which direction a solver could gain from a wrong value. Only there is it kept from one.
#[derive(Clone, Copy)]
pub struct Bias {
    /// The expression must be at least its true value.
    pub from_below: bool,
    pub from_above: bool,
}

impl Bias {
    pub const BELOW: Self = Self { from_below: true, from_above: false };
    pub const ABOVE: Self = Self { from_below: false, from_above: true };
    pub const EXACT: Self = Self { from_below: true, from_above: true };

    pub fn flipped(self) -> Self {
        Self { from_below: self.from_above, from_above: self.from_below }
    }
}

/// In parentheses, unless it is one operand already.
pub fn grouped(text: String) -> String {
    let mut depth = 0;
    let is_loose = text.chars().any(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0 && matches!(letter, ' ' | '-')
    });
    if is_loose { format!("({text})") } else { text }
}

pub fn total(terms: &[String]) -> String {
    if terms.is_empty() { "0".to_owned() } else { terms.join(" + ") }
}

/// The atom, if that is all there is to the alternatives and its variables are bound.
pub fn only_atom<'a>(alternatives: &'a [Body], bindings: &Bindings) -> Option<&'a Atom> {
    let [body] = alternatives else { return None };
    let [Literal::Atom(atom)] = body.as_slice() else { return None };
    bindings.has(atom).then_some(atom)
}

impl Model<'_, '_> {
    pub fn term(&mut self, term: &Term, bindings: &Bindings, bias: Bias) -> String {
        if matches!(term, Term::Integer(_) | Term::Arithmetic(..)) && !term.has_sum() {
            let (low, high) = self.problem.interval(term, &Vars::new());
            [low, high].into_iter().for_each(|end| self.check_fits(end));
        }
        match term {
            Term::Var(var) => bindings.values[var].clone(),
            Term::Integer(value) => grouped(value.to_string()),
            Term::Param(param, value) => self.param(*param, *value),
            Term::Sum(bodies) => self.matches(bodies, bindings, bias),
            Term::Arithmetic(left, operator, right) => {
                let (left_bias, right_bias) = match operator {
                    Operator::Add => (bias, bias),
                    Operator::Subtract => (bias, bias.flipped()),
                    _ => (self.scaled(bias, right), self.scaled(bias, left)),
                };
                let left = self.term(left, bindings, left_bias);
                let left = if *operator == Operator::Multiply { grouped(left) } else { left };
                let right = grouped(self.term(right, bindings, right_bias));
                format!("{left} {} {right}", operator.symbol())
            }
            Term::Value(_) | Term::Rust(..) => unreachable!("these never stand as numbers"),
        }
    }

    /// The bias of what the factor multiplies.
    fn scaled(&self, bias: Bias, factor: &Term) -> Bias {
        match self.problem.interval(factor, &Vars::new()) {
            (0.., _) => bias,
            (_, ..=0) => bias.flipped(),
            _ => Bias::EXACT,
        }
    }

    pub fn comparison(&mut self, literal: &Literal, bindings: &Bindings) -> String {
        let Literal::Compare(left, how, right) = literal else {
            unreachable!("it is a comparison")
        };
        let [left, right] = [(left, right), (right, left)].map(|sides| match sides {
            (&Term::Value(value), &Term::Var(var)) => {
                let sort = self.sorts.of_var[var];
                let spelled = self.spell(sort, value);
                let code = spelled.parse().ok().filter(|_| !self.is_paper());
                code.map_or(spelled, |code| self.constant("value", code))
            }
            (term, _) => self.term(term, bindings, Bias::EXACT),
        });
        format!("{left} {} {right}", how.symbol())
    }

    /// The element of an array that is over the atom's relation. A row that cannot hold gives 0.
    pub fn element(
        &mut self,
        array: &str,
        atom: &Atom,
        storage: Storage,
        bindings: &Bindings,
    ) -> String {
        if storage == Storage::Sparse {
            if let Some((_, index)) = bindings.rows.iter().find(|(own, _)| own == atom) {
                return format!("{array}[{index}]");
            }
            let mut scope = Scope::within(bindings);
            let index = self.loop_over(atom, &mut scope);
            return scope.sum(&format!("{array}[{index}]"));
        }
        let args = atom.args.iter().enumerate().filter(|&(at, _)| storage != Storage::Choice(at));
        args.fold(array.to_owned(), |text, (_, var)| format!("{text}[{}]", bindings.values[var]))
    }

    /// The integer variable of an atom over a reduced array.
    pub fn chooser(&mut self, atom: &Atom, column: usize, bindings: &Bindings) -> String {
        let array = self.array(atom.relation, Storage::Choice(column));
        self.element(&array, atom, Storage::Choice(column), bindings)
    }

    /// Whether an integer variable holds the variable's value itself, and not its place.
    pub fn is_direct(&self, var: Var) -> bool {
        !self.is_paper() || self.sorts.all[self.sorts.of_var[var]].as_range().is_some()
    }

    /// For an atom over a reduced array, its variable and the value that makes the atom hold.
    pub fn choice(&mut self, atom: &Atom, bindings: &Bindings) -> Option<(String, String)> {
        let Some(Storage::Choice(column)) = self.storage(atom.relation) else { return None };
        let var = atom.args[column];
        let mut value = bindings.values[&var].clone();
        if !self.is_direct(var) {
            value = format!("ord({}, {value}) + 1", self.domain(self.sorts.of_var[var]));
        }
        Some((self.chooser(atom, column, bindings), value))
    }

    pub fn atom(&mut self, atom: &Atom, bindings: &Bindings, bias: Bias) -> String {
        let storage = match self.storage(atom.relation) {
            None => {
                let mut scope = Scope::within(bindings);
                self.loop_over(atom, &mut scope);
                return scope.sum("1");
            }
            Some(Storage::Choice(_)) if self.is_paper() => {
                let (variable, value) = self.choice(atom, bindings).unwrap_or_default();
                return format!("({variable} == {value})");
            }
            Some(Storage::Choice(_)) => {
                let array = self.indicators(atom.relation);
                return self.element(&array, atom, Storage::Dense, bindings);
            }
            Some(storage) => storage,
        };
        if self.defining.as_ref().is_none_or(|(head, _)| head != atom) {
            self.need(atom.relation, bias);
        }
        let array = self.array(atom.relation, storage);
        self.element(&array, atom, storage, bindings)
    }

    pub fn literal(&mut self, literal: &Literal, bindings: &Bindings, bias: Bias) -> String {
        let keys = || literal.keys(&bindings.variables());
        match literal {
            Literal::Atom(atom) => self.atom(atom, bindings, bias),
            Literal::Absent(alternatives) => {
                let found = match only_atom(alternatives, bindings) {
                    Some(atom) => self.atom(atom, bindings, bias.flipped()),
                    None if self.is_paper() => {
                        format!("({} >= 1)", self.matches(alternatives, bindings, bias))
                    }
                    None => {
                        let atom = self.reify("some", keys(), alternatives);
                        self.atom(&atom, bindings, bias.flipped())
                    }
                };
                format!("(1 - {found})")
            }
            _ if self.is_paper() => format!("({})", self.comparison(literal, bindings)),
            _ => {
                let keys = keys().into_iter().chain(literal.variables()).collect();
                let atom = self.reify("test", keys, &[vec![literal.clone()]]);
                self.atom(&atom, bindings, bias)
            }
        }
    }

    /// An atom that holds when an alternative has a match.
    fn reify(&mut self, what: &str, keys: Vars, alternatives: &[Body]) -> Atom {
        let head = self.problem.add(what, keys.into_iter().collect(), Kind::Unused, Vec::new());
        let source = self.problem.source;
        let rule =
            |body: &Body| Rule { source, head: Head::Row(head.clone(), None), body: body.clone() };
        let relation = &mut self.problem.relations[head.relation];
        relation.kind =
            Kind::Helper { keys: head.args.len(), rules: alternatives.iter().map(rule).collect() };
        let mut taken = super::names::Names::default();
        self.stems.iter().for_each(|stem| _ = taken.unique(stem));
        self.stems.push(taken.unique(&relation.name));
        self.sorts.of_column.push(head.args.iter().map(|&var| self.sorts.of_var[var]).collect());
        head
    }

    /// The weights of all matches, or their number.
    pub fn matches(&mut self, bodies: &[Body], bindings: &Bindings, bias: Bias) -> String {
        total(&bodies.iter().map(|body| self.matches_of(body, bindings, bias)).collect::<Vec<_>>())
    }

    fn matches_of(&mut self, body: &Body, outer: &Bindings, bias: Bias) -> String {
        let keys = Vec::from_iter(Literal::Absent(vec![body.clone()]).keys(&outer.variables()));
        let (scope, weight) = (self.open(body, &keys, outer), weight(body));
        let bias = weight.map_or(bias, |weight| self.scaled(bias, weight));
        let (bindings, supports) = (&scope.bindings, self.supports(body));
        let mut factors = Vec::from_iter(weight.map(|it| self.term(it, bindings, Bias::EXACT)));
        if self.is_paper() || scope.rest.len() <= 1 && supports.is_empty() {
            factors.extend(scope.rest.iter().map(|literal| self.literal(literal, bindings, bias)));
            for (support, head) in &supports {
                factors.push(format!(
                    "{} < {}",
                    self.level(support, bindings).0,
                    self.level(head, bindings).0
                ));
            }
        } else {
            let array = self.conjunction(body, &keys, bias);
            factors
                .push(scope.dimensions.iter().fold(array, |text, (_, at)| format!("{text}[{at}]")));
        }
        let factors: Vec<String> = factors.into_iter().map(grouped).collect();
        scope.sum(&if factors.is_empty() { "1".to_owned() } else { factors.join(" * ") })
    }

    /// An array with a 0/1 variable for each match of the body.
    fn conjunction(&mut self, body: &Body, keys: &[Var], bias: Bias) -> String {
        let bias =
            if self.problem.allows(Technique::ConstraintOptimization) { bias } else { Bias::EXACT };
        let scope = self.open(body, keys, &Bindings::default());
        let (sets, indices): (Vec<_>, Vec<_>) = scope.dimensions.iter().cloned().unzip();
        let array = self.names.unique("b_body");
        self.declare_array(&array, &sets, None);
        let own = indices.iter().fold(array.clone(), |text, index| format!("{text}[{index}]"));

        let (bindings, supports) = (&scope.bindings, self.supports(body));
        let parts: Vec<String> =
            scope.rest.iter().map(|it| self.literal(it, bindings, bias)).collect();
        let mut statements = Vec::new();
        if bias.from_above {
            statements.extend(parts.iter().map(|part| format!("{own} <= {part}")));
        }
        // A match supports its head only from lower levels, so it may be left out.
        if bias.from_below && supports.is_empty() {
            statements.push(format!("{own} >= {} - {}", total(&parts), parts.len() - 1));
        }
        for (support, head) in &supports {
            let ((lower, most), (upper, _)) =
                (self.level(support, bindings), self.level(head, bindings));
            statements.push(format!("{lower} + 1 <= {upper} + {most} * (1 - {own})"));
        }
        self.state(&scope, &statements);
        array
    }
}
