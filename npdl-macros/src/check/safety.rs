//! Safety: every variable of every alternative gets its values from somewhere.

use std::collections::{BTreeMap, BTreeSet};

use crate::errors::{Errors, is_like_constant, mistake, nearest};
use crate::ir::{Guess, GuessKind, Head, Literal, Place, Program, Rule, Var, Variable, bound_by};

#[derive(Default)]
struct Findings {
    bound_somewhere: BTreeSet<Var>,
    /// Variables that nothing defines.
    unbound: BTreeSet<Var>,
    cycles: BTreeSet<Vec<Var>>,
}

pub fn check(program: &mut Program, errors: &mut Errors) {
    check_statements(program, errors);
    program.lookalikes.retain(|name| !errors.has_one_at(name.span()));
}

fn check_statements(program: &Program, errors: &mut Errors) {
    let mut statements: BTreeMap<usize, Vec<&Rule>> = BTreeMap::new();
    program.all_rules().for_each(|rule| statements.entry(rule.source).or_default().push(rule));
    let needs_of = |guess: &Guess| match guess.kind {
        GuessKind::One { needs, .. } => Some(needs),
        GuessKind::Subset | GuessKind::Split => None,
    };
    let needs: BTreeSet<_> = program.guesses.iter().filter_map(needs_of).collect();
    let gives_needs =
        |rule: &&Rule| rule.head_atom().is_some_and(|head| needs.contains(&head.relation));
    for rules in statements.into_values() {
        let (key_rules, rules): (Vec<&Rule>, Vec<&Rule>) = rules.into_iter().partition(gives_needs);
        let (findings, variables) = (Findings::of(&rules), &rules[0].variables);
        for &var in &findings.unbound {
            errors.push(match findings.bound_somewhere.contains(&var) {
                true => in_some_alternatives(&variables[var]),
                false => unbound(program, &variables[var]),
            });
        }
        findings.cycles.iter().for_each(|cycle| errors.push(circular(variables, cycle)));
        if findings.unbound.is_empty() && findings.cycles.is_empty() {
            let Findings { unbound, cycles, .. } = Findings::of(&key_rules);
            for &var in unbound.iter().chain(cycles.iter().map(|cycle| &cycle[0])) {
                errors.push(only_with_chosen(&variables[var]));
            }
        }
    }
}

impl Findings {
    fn of(rules: &[&Rule]) -> Self {
        let mut findings = Self::default();
        for rule in rules {
            let outputs = match &rule.head {
                Head::Objective { aggregate, .. } => aggregate.terms.clone(),
                _ => rule.outputs(),
            };
            rule.bodies()
                .iter()
                .for_each(|body| findings.conjunction(rule, body, &outputs, &BTreeSet::new()));
        }
        findings
    }

    fn conjunction(
        &mut self,
        rule: &Rule,
        body: &[Literal],
        outputs: &[Var],
        given: &BTreeSet<Var>,
    ) {
        let bound = bound_by(body, given, false);
        let used: BTreeSet<Var> =
            body.iter().flat_map(Literal::variables).chain(outputs.iter().copied()).collect();
        let missing: BTreeSet<Var> = used.difference(&bound).copied().collect();
        self.bound_somewhere.extend(bound.difference(given));

        // `X = T` also defines `T`, which does not help if the macro made `T`.
        let is_named = |var: &Var| rule.variables[*var].name.is_some();
        let definitions: Vec<_> =
            body.iter().flat_map(|literal| literal.definitions(false)).collect();
        let is_defined = |var: &Var| {
            definitions.iter().any(|(defined, inputs)| {
                defined == var
                    && !inputs.iter().any(|input| {
                        rule.head_atom().is_some_and(|head| head.args.contains(input))
                            && !is_named(input)
                    })
            })
        };
        let roots: BTreeSet<Var> =
            missing.iter().copied().filter(|var| is_named(var) && !is_defined(var)).collect();
        let stuck = bound_by(body, &bound.union(&roots).copied().collect(), false);
        let cycle: Vec<Var> = missing.difference(&stuck).copied().filter(is_named).collect();
        self.unbound.extend(roots);
        self.cycles.extend((!cycle.is_empty()).then_some(cycle));

        let given: BTreeSet<Var> = given.union(&used).copied().collect();
        for literal in body {
            let outputs = if let Literal::Aggregate { aggregate, .. } = literal {
                aggregate.terms.as_slice()
            } else {
                &[]
            };
            literal
                .alternatives()
                .iter()
                .for_each(|inner| self.conjunction(rule, inner, outputs, &given));
        }
    }
}

fn name_of(variable: &Variable) -> String {
    variable.name.as_ref().map(ToString::to_string).unwrap_or_default()
}

fn in_some_alternatives(variable: &Variable) -> syn::Error {
    let what = format!("`{}` is bound in only some alternatives", name_of(variable));
    mistake(variable.span, what, "bind it in each alternative, or outside the `( .. | .. )`")
}

fn circular(variables: &[Variable], cycle: &[Var]) -> syn::Error {
    let names: Vec<_> =
        cycle.iter().map(|&var| format!("`{}`", name_of(&variables[var]))).collect();
    let (what, whom) = match names.as_slice() {
        [only] => (format!("{only} is defined by itself"), "it"),
        _ => (format!("{} define each other", names.join(" and ")), "one of them"),
    };
    let help = format!("bind {whom} in a positive atom or with `in`; equations are not solved");
    mistake(variables[cycle[0]].span, what, help)
}

fn only_with_chosen(variable: &Variable) -> syn::Error {
    let name = name_of(variable);
    let help = format!(
        "add an atom without the chosen variable, such as `node({name})`, \
         that says which `{name}` need a choice"
    );
    mistake(
        variable.span,
        format!("`{name}` is bound only together with the chosen variable"),
        help,
    )
}

fn unbound(program: &Program, variable: &Variable) -> syn::Error {
    let help = match meant_as_constant(program, variable) {
        Some(fix) => format!("a bare name is a variable; {fix}"),
        None => how_to_bind(variable),
    };
    mistake(variable.span, format!("`{}` is not bound in this rule", name_of(variable)), help)
}

/// The fix, if the name was probably never meant as a variable.
fn meant_as_constant(program: &Program, variable: &Variable) -> Option<String> {
    let name = name_of(variable);
    let params: Vec<String> = program.params.iter().map(|param| param.name.to_string()).collect();
    let near_param = nearest(&name, params.iter().map(String::as_str))
        .filter(|near| name.len() > 2 || near.eq_ignore_ascii_case(&name));
    let is_capitalized = variable.name.as_ref().is_some_and(is_like_constant);
    if let Some(near) = near_param {
        Some(format!("did you mean the parameter `{near}`?"))
    } else if is_capitalized && !name.contains(char::is_lowercase) {
        Some(format!("for the Rust constant, write `self::{name}` or `{{ {name} }}`"))
    } else if variable.places.len() > 1 || name.len() == 1 {
        None
    } else if is_capitalized {
        let usual = how_to_bind(variable);
        Some(format!("for a Rust value, write a path such as `Type::{name}`\n= help: {usual}"))
    } else {
        name.starts_with(char::is_lowercase).then(|| {
            format!(
                "for text write `\"{name}\"`, and for a parameter declare `param {name}: i64 = ..;`"
            )
        })
    }
}

fn how_to_bind(variable: &Variable) -> String {
    let name = name_of(variable);
    let stands = |place| variable.places.iter().any(|&(other, _)| other == place);
    let atom = format!("a positive atom, such as `node({name})`");
    if stands(Place::Key) {
        format!(
            "it stands both inside and outside an aggregate, so it is a group key \
             and must occur outside in {atom}"
        )
    } else if stands(Place::Negated) {
        format!("a variable under `!` must also occur in {atom}; for any value, write `_`")
    } else if stands(Place::Consequent) {
        format!(
            "a variable on the right of `=>` must occur on the left in {atom}; \
             for some value, write `_`"
        )
    } else if stands(Place::Body) {
        format!(
            "a comparison or an expression binds nothing; \
             add {atom}, or `{name} = ..` or `{name} in ..`"
        )
    } else if stands(Place::Aggregated) {
        format!("a variable before the `:` of an aggregate must occur after it in {atom}")
    } else {
        format!("a variable of the head must also occur in {atom}")
    }
}
