//! Orders a body's literals into steps, and chooses how each atom is read.
//!
//! Tests run as soon as they can, and atoms are taken by how much of them is known. Divisions and
//! Rust expressions wait for all that does not need their results, then run in the order written.

use std::collections::BTreeSet;

use crate::ast::{Comparison, Function};
use crate::ir::{
    Aggregate, Atom, Literal, Members, Program, RelationId, Role, Rule, Term, Var, bound_by,
};

pub enum Step<'r> {
    Atom {
        atom: &'r Atom,
        access: Access,
        /// Which of the rule's recursive atoms it is.
        window: Option<usize>,
        /// Nothing uses what it binds, so one match is enough.
        is_first_enough: bool,
    },
    Bind(Var, &'r Term),
    Each(Var, &'r Members),
    /// A comparison, `in` or `if` whose variables are all bound.
    Test(&'r Literal),
    /// A negation or an aggregate, with the steps of each alternative.
    Nested(&'r Literal, Vec<Vec<Step<'r>>>),
}

pub enum Access {
    Scan,
    Lookup,
    /// By these columns.
    Index(Vec<usize>),
    /// By these columns, and by terms over the row that must equal terms over what is bound.
    Computed(Vec<usize>, Vec<(Term, Term)>),
}

pub struct Planner<'r> {
    pub program: &'r Program,
    pub rule: &'r Rule,
    /// The atoms of the rule's own stratum.
    pub recursive: Vec<&'r Atom>,
}

/// The lowest comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Test,
    Bind,
    Lookup {
        is_guessed: bool,
    },
    GuessFreeNested,
    Atom {
        is_product: bool,
        is_domain: bool,
        /// Counts only for a scan, where an input is the better start.
        is_recursive: bool,
        is_guessed: bool,
        unknown_columns: usize,
    },
    Range,
    OverGuesses,
    Guarded,
    /// A guarded result that only the head uses.
    Last,
    /// An atom that waits for a guarded result which cannot come first after all.
    Stuck,
}

struct State<'r, 'a> {
    left: Vec<&'r Literal>,
    bound: BTreeSet<Var>,
    /// What the head or the aggregate needs. `None` if every match counts.
    outputs: Option<&'a [Var]>,
    awaited: BTreeSet<Var>,
    symbolic: Vec<Var>,
}

impl<'r> Planner<'r> {
    /// The rule's steps, starting from the given recursive atom.
    pub fn steps(&self, start: Option<usize>) -> Vec<Step<'r>> {
        let start = start.map(|atom| self.recursive[atom]);
        self.conjunction(&self.rule.body, &BTreeSet::new(), Some(&self.rule.outputs()), start)
    }

    /// Where new rows would first join another recursive atom, a large batch of them is better
    /// joined last. Gives the relation that [`steps`](Self::steps) then starts from.
    pub fn bulk_start(&self) -> Option<RelationId> {
        let loops = |start| -> Vec<(RelationId, bool)> {
            let of_step = |step: &Step| match step {
                Step::Atom { access: Access::Lookup, .. } => None,
                Step::Atom { atom, window, .. } => Some((atom.relation, window.is_some())),
                _ => None,
            };
            self.steps(start).iter().filter_map(of_step).collect()
        };
        let joins_recursive = |start| matches!(loops(Some(start))[..], [_, (_, true), _, ..]);
        let &(first, is_recursive) =
            (0..self.recursive.len()).any(joins_recursive).then(|| loops(None))?.first()?;
        (!is_recursive).then_some(first)
    }

    fn window(&self, atom: &Atom) -> Option<usize> {
        self.recursive.iter().position(|&own| std::ptr::eq(own, atom))
    }

    pub fn aggregate(&self, aggregate: &'r Aggregate, bound: &BTreeSet<Var>) -> Vec<Vec<Step<'r>>> {
        let counts_matches = aggregate.function == Function::Sum || aggregate.terms.is_empty();
        let outputs = (!counts_matches).then_some(aggregate.terms.as_slice());
        aggregate
            .alternatives
            .iter()
            .map(|body| self.conjunction(body, bound, outputs, None))
            .collect()
    }

    fn conjunction(
        &self,
        body: &'r [Literal],
        given: &BTreeSet<Var>,
        outputs: Option<&[Var]>,
        mut start: Option<&'r Atom>,
    ) -> Vec<Step<'r>> {
        let symbolic = body.iter().filter_map(|literal| {
            if let Literal::Aggregate { result, is_symbolic: true, .. } = literal {
                Some(*result)
            } else {
                None
            }
        });
        let (awaited, symbolic) = (self.awaited(body, given), symbolic.collect());
        let mut state =
            State { left: body.iter().collect(), bound: given.clone(), outputs, awaited, symbolic };
        let mut steps = Vec::new();
        while !state.left.is_empty() {
            let is_start = |literal: &&Literal| {
                literal.as_atom().zip(start).is_some_and(|(atom, start)| std::ptr::eq(atom, start))
            };
            let ready =
                (0..state.left.len()).filter_map(|at| Some((self.urgency(&state, at)?, at))).min();
            let (urgency, mut at) = ready.expect("a safe body always has a literal that is ready");
            // Constants are worked out before the loop over the new rows.
            let starts = state.left.iter().position(is_start).filter(|_| urgency > Urgency::Bind);
            if let Some(start_at) = starts {
                (at, start) = (start_at, None);
            }
            let literal = state.left.remove(at);
            steps.push(self.step(literal, &mut state, starts.is_some()));
        }
        steps
    }

    /// The variables that an atom should not bind, because it needs them from a guarded literal.
    fn awaited(&self, body: &[Literal], given: &BTreeSet<Var>) -> BTreeSet<Var> {
        let mut awaited = BTreeSet::new();
        for (at, literal) in body.iter().enumerate().filter(|(_, literal)| literal.is_guarded()) {
            for (var, inputs) in literal.definitions(true) {
                let is_binder = match literal {
                    Literal::Compare(..) => {
                        self.binding(literal, &inputs.iter().copied().collect()).is_some()
                    }
                    _ => true,
                };
                let others = || {
                    body.iter()
                        .enumerate()
                        .filter(move |&(other, _)| other != at)
                        .map(|(_, other)| other)
                };
                let is_independent = if self.rule.variables[var].is_computed {
                    let without_users = bound_by(
                        others().filter(|other| !other.variables().contains(&var)),
                        given,
                        false,
                    );
                    inputs.iter().all(|input| without_users.contains(input))
                } else {
                    // Atoms that share nothing else with the inputs cannot be guards for them.
                    let mut connected = BTreeSet::from([var]);
                    for _ in body {
                        let touching = others()
                            .map(Literal::variables)
                            .filter(|vars| vars.iter().any(|var| connected.contains(var)));
                        connected.extend(touching.flatten().collect::<Vec<_>>());
                    }
                    !inputs.iter().chain(given).any(|input| connected.contains(input))
                };
                awaited.extend((is_binder && is_independent).then_some(var));
            }
        }
        awaited
    }

    /// `None` if the literal must wait for a variable.
    fn urgency(&self, state: &State<'r, '_>, at: usize) -> Option<Urgency> {
        let literal = state.left[at];
        let is_guessed = self.program.depends_on_guess(literal);
        let unbound: Vec<Var> =
            literal.variables().into_iter().filter(|var| !state.bound.contains(var)).collect();
        if let Literal::Atom(atom) = literal {
            let is_domain = matches!(
                self.program.relations[atom.relation].role,
                Role::Domain | Role::ComputedDomain
            );
            return Some(match self.access(atom, state) {
                Access::Lookup => Urgency::Lookup { is_guessed },
                _ if unbound.iter().any(|var| state.awaited.contains(var)) => Urgency::Stuck,
                Access::Scan => {
                    let is_recursive = self.window(atom).is_some();
                    Urgency::Atom {
                        is_product: true,
                        is_domain,
                        is_recursive,
                        is_guessed,
                        unknown_columns: 0,
                    }
                }
                _ => Urgency::Atom {
                    is_product: false,
                    is_recursive: false,
                    is_domain,
                    is_guessed,
                    unknown_columns: unbound.len(),
                },
            });
        }
        let is_symbolic = matches!(literal, Literal::Compare(..))
            && literal.variables().iter().any(|var| state.symbolic.contains(var));
        let is_ready = match (literal, unbound.as_slice()) {
            (Literal::If(_), []) => {
                !state.left[..at].iter().any(|earlier| matches!(earlier, Literal::If(_)))
            }
            (_, []) => true,
            (Literal::Compare(..), _) => {
                !is_symbolic && self.binding(literal, &state.bound).is_some()
            }
            (Literal::In(var, _) | Literal::Aggregate { result: var, .. }, [only]) => {
                var == only && literal.variables().last() == Some(var)
            }
            _ => false,
        };
        is_ready.then(|| match (literal, unbound.first()) {
            (_, Some(var)) if literal.is_guarded() => {
                let is_used =
                    state.left.iter().filter(|other| other.variables().contains(var)).count() > 1;
                if is_used { Urgency::Guarded } else { Urgency::Last }
            }
            _ if literal.is_guarded() => Urgency::Guarded,
            _ if is_guessed || is_symbolic => Urgency::OverGuesses,
            (Literal::Absent { .. } | Literal::Aggregate { .. }, _) => Urgency::GuessFreeNested,
            (Literal::In(..), Some(_)) => Urgency::Range,
            (_, Some(_)) => Urgency::Bind,
            (_, None) => Urgency::Test,
        })
    }

    /// The variable that an equation can bind now, and the term that it gets.
    fn binding<'l>(&self, literal: &'l Literal, bound: &BTreeSet<Var>) -> Option<(Var, &'l Term)> {
        let Literal::Compare(left, comparison, right) = literal else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(side, term)| {
            let var =
                side.as_var().filter(|var| comparison.is_equality() && !bound.contains(var))?;
            let root =
                |term| self.program.type_of(self.rule, term).map(|ty| self.program.types.root(ty));
            // `==` may compare a variable with a value that it could not hold.
            let fits = *comparison != Comparison::Equal
                || self.program.is_number(self.rule, side)
                    && self.program.is_number(self.rule, term)
                || root(side).is_some()
                    && (root(side) == root(term) || matches!(term, Term::Text(_)));
            let is_ready = fits && term.variables().iter().all(|input| bound.contains(input));
            (is_ready && !self.is_result(var)).then_some((var, term))
        })
    }

    /// Whether the variable holds an aggregate's value, which an equation can only test.
    fn is_result(&self, var: Var) -> bool {
        let gives =
            |literal| matches!(literal, &Literal::Aggregate { result, .. } if result == var);
        self.rule.variables[var].is_computed && self.rule.literals().into_iter().any(gives)
    }

    fn access(&self, atom: &Atom, state: &State<'r, '_>) -> Access {
        let known: Vec<usize> = (0..atom.args.len())
            .filter(|&column| state.bound.contains(&atom.args[column]))
            .collect();
        if known.len() == atom.args.len() {
            return Access::Lookup;
        }
        // A computed index is built at each call, and a recursive rule is called again and again.
        let keys = state
            .left
            .iter()
            .filter(|_| self.recursive.is_empty())
            .filter_map(|literal| self.computed_key(literal, atom, state));
        match keys.collect::<Vec<_>>() {
            keys if !keys.is_empty() => Access::Computed(known, keys),
            _ if known.is_empty() => Access::Scan,
            _ => Access::Index(known),
        }
    }

    /// Splits an equation of sums into the atom's part and the part that is bound.
    fn computed_key(
        &self,
        literal: &Literal,
        atom: &Atom,
        state: &State<'r, '_>,
    ) -> Option<(Term, Term)> {
        let Literal::Compare(left, comparison, right) = literal else { return None };
        let is_arithmetic = [left, right].iter().any(|side| matches!(side, Term::Arithmetic(..)));
        let summands = Term::summands(left, right);
        let is_known = |(_, term): &(bool, &Term)| {
            term.variables()
                .iter()
                .all(|var| state.bound.contains(var) && !state.symbolic.contains(var))
        };
        let (known, own): (Vec<_>, Vec<_>) = summands.into_iter().partition(is_known);
        let is_key = comparison.is_equality()
            && is_arithmetic
            && !literal.is_guarded()
            && known.iter().any(|(_, term)| !term.variables().is_empty())
            && !own.is_empty()
            && own
                .iter()
                .flat_map(|(_, term)| term.variables())
                .all(|var| atom.args.contains(&var));
        is_key.then(|| {
            (
                Term::sum(own),
                Term::sum(known.into_iter().map(|(is_negative, term)| (!is_negative, term))),
            )
        })
    }

    fn step(&self, literal: &'r Literal, state: &mut State<'r, '_>, is_start: bool) -> Step<'r> {
        let step = match literal {
            Literal::Atom(atom) => {
                let window = self.window(atom);
                let new = || atom.args.iter().filter(|var| !state.bound.contains(var));
                let is_used = |var: &Var| {
                    let is_repeated = new().filter(|&other| other == var).count() > 1;
                    is_repeated
                        || state.outputs.is_none_or(|outputs| outputs.contains(var))
                        || state.left.iter().any(|other| other.variables().contains(var))
                };
                let relation = &self.program.relations[atom.relation];
                let is_first_enough = !new().any(is_used)
                    && !relation.depends_on_guess
                    && relation.best.is_none()
                    && !is_start;
                let access = if is_start { Access::Scan } else { self.access(atom, state) };
                Step::Atom { atom, access, window, is_first_enough }
            }
            Literal::Absent { alternatives, .. } => Step::Nested(
                literal,
                alternatives
                    .iter()
                    .map(|body| self.conjunction(body, &state.bound, Some(&[]), None))
                    .collect(),
            ),
            Literal::Aggregate { aggregate, .. } => {
                Step::Nested(literal, self.aggregate(aggregate, &state.bound))
            }
            Literal::In(var, members) if !state.bound.contains(var) => Step::Each(*var, members),
            _ => self
                .binding(literal, &state.bound)
                .map_or(Step::Test(literal), |(var, term)| Step::Bind(var, term)),
        };
        state.bound.extend(literal.variables());
        step
    }
}
