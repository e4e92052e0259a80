//! Safety: every variable of every alternative gets its values from somewhere.

use std::collections::{BTreeMap, BTreeSet};

use crate::errors::Errors;
use crate::ir::{GuessKind, Head, Literal, Place, Program, Rule, Var, bound_by};

#[derive(Default)]
struct Findings {
    bound_somewhere: BTreeSet<Var>,
    /// Variables that nothing defines.
    unbound: BTreeSet<Var>,
    cycles: BTreeSet<Vec<Var>>,
}

pub fn check(program: &Program, errors: &mut Errors) {
    let mut statements: BTreeMap<usize, Vec<&Rule>> = BTreeMap::new();
    program.all_rules().for_each(|rule| statements.entry(rule.source).or_default().push(rule));
    let needs: BTreeSet<_> = program
        .guesses
        .iter()
        .filter_map(
            |guess| if let GuessKind::One { needs, .. } = guess.kind { Some(needs) } else { None },
        )
        .collect();
    for rules in statements.values() {
        let (keys, rules): (Vec<&Rule>, Vec<&Rule>) = rules
            .iter()
            .partition(|rule| rule.head_atom().is_some_and(|head| needs.contains(&head.relation)));
        let (findings, variables) = (Findings::of(&rules), &rules[0].variables);
        for &var in &findings.unbound {
            report_unbound(program, rules[0], var, findings.bound_somewhere.contains(&var), errors);
        }
        for cycle in &findings.cycles {
            let names: Vec<String> = cycle
                .iter()
                .filter_map(|&var| Some(format!("`{}`", variables[var].name.as_ref()?)))
                .collect();
            let what = match names.as_slice() {
                [only] => format!("{only} is defined by itself"),
                _ => format!("{} define each other", names.join(" and ")),
            };
            errors.report(
                variables[cycle[0]].span,
                what,
                "bind one of them in a positive atom or with `in`; equations are not solved",
            );
        }
        if findings.unbound.is_empty() && findings.cycles.is_empty() {
            let findings = Findings::of(&keys);
            for variable in findings
                .unbound
                .iter()
                .chain(findings.cycles.iter().map(|cycle| &cycle[0]))
                .map(|&var| &variables[var])
            {
                let name = variable.name.as_ref().map(ToString::to_string).unwrap_or_default();
                errors.report(
                    variable.span,
                    format!("`{name}` is bound only together with the chosen variable"),
                    format!("add an atom without the chosen variable, such as `node({name})`, that says which `{name}` need a choice"),
                );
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

fn report_unbound(
    program: &Program,
    rule: &Rule,
    var: Var,
    is_bound_elsewhere: bool,
    errors: &mut Errors,
) {
    let variable = &rule.variables[var];
    let name = variable.name.as_ref().map(ToString::to_string).unwrap_or_default();
    let stands = |place| variable.places.iter().any(|&(other, _)| other == place);
    let atom = format!("a positive atom, such as `node({name})`");
    let is_like_constant = name.starts_with(char::is_uppercase)
        && name.chars().skip(1).any(|letter| letter.is_alphabetic() || letter == '_');
    let is_shouted = is_like_constant && !name.chars().any(char::is_lowercase);
    let param_names: Vec<String> =
        program.params.iter().map(|param| param.name.to_string()).collect();
    let near_param = crate::errors::nearest(&name, param_names.iter().map(String::as_str))
        .filter(|near| name.len() > 2 || near.eq_ignore_ascii_case(&name));
    let help = if is_bound_elsewhere {
        return errors.report(
            variable.span,
            format!("`{name}` is bound in only some alternatives"),
            "bind it in each alternative, or outside the `( .. | .. )`",
        );
    } else if let Some(near) = near_param {
        format!("a bare name is a variable; did you mean the parameter `{near}`?")
    } else if is_shouted && variable.places.len() <= 2 && !stands(Place::Key) {
        format!(
            "a bare name is a variable; for the Rust constant, write `self::{name}` or `{{ {name} }}`"
        )
    } else if stands(Place::Key) {
        format!(
            "it stands both inside and outside an aggregate, so it is a group key and must occur outside in {atom}"
        )
    } else if stands(Place::Negated) {
        format!("a variable under `!` must also occur in {atom}; for any value, write `_`")
    } else if stands(Place::Consequent) {
        format!(
            "a variable on the right of `=>` must occur on the left in {atom}; for some value, write `_`"
        )
    } else if name.starts_with(char::is_lowercase) && name.len() > 1 && variable.places.len() == 1 {
        format!(
            "a bare name is a variable; for text write `\"{name}\"`, and for a parameter declare `param {name}: i64 = ..;`"
        )
    } else if stands(Place::Body) {
        format!(
            "a comparison or an expression binds nothing; add {atom}, or `{name} = ..` or `{name} in ..`"
        )
    } else if is_like_constant {
        format!(
            "a bare name is a variable; add {atom}, or write a Rust value as a path, such as `Type::{name}`"
        )
    } else {
        format!("a variable of the head must also occur in {atom}")
    };
    errors.report(variable.span, format!("`{name}` is not bound in this rule"), help);
}
