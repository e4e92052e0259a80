//! The paper style's `execute` blocks: the guess-free rules before the search, and the rules
//! over guesses after it. Each is a naive fixpoint over OPL's sets.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Model, Storage};
use super::names;
use super::syntax::{
    Aggregate, Atom, Function, Head, Literal, Operator, Rule, Term, Var, Vars, literals, variables,
};
use crate::plan::Stratum;
use crate::schema::Role;
use crate::text::CellKind;

type Bindings = BTreeMap<Var, String>;

struct Script<'m, 'r, 'p> {
    model: &'m mut Model<'r, 'p>,
    text: String,
    depth: usize,
    names: usize,
}

/// Writes what runs for each match.
type Then<'a, S> = &'a mut dyn FnMut(&mut S, &Bindings);

impl Model<'_, '_> {
    fn rules_of(&self, stratum: &Stratum) -> Vec<Rule> {
        let is_own = |rule: &&Rule| stratum.tables.iter().any(|&table| rule.derives(table));
        self.problem.written.iter().filter(is_own).cloned().collect()
    }

    /// A stratum that calls Rust is data if it depends on no guess, and is otherwise left out.
    pub fn choose_scripted(&mut self) {
        let plan = self.problem.plan;
        self.scripted.extend(plan.guessed_tables());
        let mut missing = BTreeSet::new();
        for stratum in plan.strata {
            let rules = self.rules_of(stratum);
            let is_number = |&var: &Var| {
                let pool = self.problem.variables[var].pool;
                pool.is_none_or(|pool| {
                    self.problem.run.rules.pools().pool(pool).kind() == CellKind::Integer
                })
            };
            let is_plain_term = |term: &Term| match term {
                Term::Arithmetic(..) if !term.variables().iter().all(is_number) => false,
                _ => !term.leaves().iter().any(|leaf| matches!(leaf, Term::Rust(..))),
            };
            let is_plain = |literal: &Literal| match literal {
                Literal::Atom(atom) => !missing.contains(&atom.relation),
                Literal::Rust { .. } => false,
                _ => literal.terms().into_iter().all(is_plain_term),
            };
            if rules.iter().flat_map(|rule| literals(rule.bodies())).all(is_plain) {
                self.scripted.extend(stratum.tables);
            } else if stratum.depends_on_guess {
                missing.extend(stratum.tables.iter().copied());
            }
        }
    }

    pub fn write_scripts(&mut self) {
        self.text.after = self.script(true);
        self.text.before = self.script(false);
    }

    fn script(&mut self, is_late: bool) -> String {
        let plan = self.problem.plan;
        let mut script = Script { model: self, text: String::new(), depth: 1, names: 0 };
        // From the last stratum back, since a hidden one is needed only if a later one reads it.
        let mut blocks = Vec::new();
        for stratum in
            plan.strata.iter().rev().filter(|stratum| stratum.depends_on_guess == is_late)
        {
            let (first, model) = (stratum.tables[0], &mut *script.model);
            let is_shown = plan.schema.relations[first].role != Role::Hidden;
            model.problem.source = stratum.rules.first().map(|rule| rule.source);
            match (is_shown || model.has_set(first), model.scripted.contains(&first)) {
                (true, true) => script.stratum(stratum),
                (true, false) if is_late => {
                    script.line(&format!(
                        "// {} needs Rust: read the solution back to get it.",
                        script.model.stems[first]
                    ));
                }
                (true, false) => stratum.tables.iter().for_each(|&table| _ = model.set(table)),
                (false, _) => {}
            }
            blocks.push(std::mem::take(&mut script.text));
        }
        plan.guessed_tables().filter(|_| is_late).for_each(|relation| script.guessed(relation));
        let text: String = [script.text].into_iter().chain(blocks.into_iter().rev()).collect();
        if text.is_empty() { text } else { format!("execute {{\n{text}}}\n") }
    }
}

impl Script<'_, '_, '_> {
    fn line(&mut self, line: &str) {
        self.text += &format!("{}{line}\n", "  ".repeat(self.depth));
    }

    fn enter(&mut self, head: &str) {
        self.line(&format!("{head} {{"));
        self.depth += 1;
    }

    fn leave_to(&mut self, depth: usize) {
        while self.depth > depth {
            self.depth -= 1;
            self.line("}");
        }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn variable(&mut self, stem: &str, value: &str) -> String {
        let name = self.name(stem);
        self.line(&format!("var {name} = {value};"));
        name
    }

    fn each(&mut self, set: &str) -> String {
        let name = self.name("t");
        self.enter(&format!("for (var {name} in {set})"));
        name
    }

    /// Prints the guess's array, and copies it into a set.
    fn guessed(&mut self, relation: usize) {
        let storage = self.model.storage(relation).unwrap_or(Storage::Dense);
        let (array, set) = (self.model.array(relation, storage), self.model.set(relation));
        self.line(&format!("writeln(\"{array} = \", {array}, \";\");"));
        let (mut element, mut value, mut row) = (array, "1".to_owned(), Vec::new());
        for (column, sort) in self.model.sorts.of_column[relation].clone().into_iter().enumerate() {
            let domain = self.model.domain(sort);
            let index = self.each(&domain);
            match self.model.sorts.all[sort].as_range() {
                _ if storage != Storage::Choice(column) => element += &format!("[{index}]"),
                Some(_) => value.clone_from(&index),
                None => value = format!("Opl.ord({domain}, {index}) + 1"),
            }
            row.push(index);
        }
        self.line(&format!("if ({element} == {value}) {set}.add({});", arguments(&row)));
        self.leave_to(1);
    }

    fn stratum(&mut self, stratum: &Stratum) {
        let rules = self.model.rules_of(stratum);
        stratum.tables.iter().for_each(|&table| _ = self.model.set(table));
        self.fixpoint(&rules, stratum.is_recursive());
        // The plain relations saw rows that were beaten later, so they start again.
        let plain: Vec<Rule> =
            rules.iter().filter(|it| matches!(it.head, Head::Row(_, None))).cloned().collect();
        if !stratum.best_only.is_empty() && !plain.is_empty() {
            for &table in stratum.tables.iter().filter(|table| !stratum.best_only.contains(table)) {
                let set = self.model.set(table);
                self.line(&format!("{set}.clear();"));
            }
            self.fixpoint(&plain, true);
        }
    }

    fn fixpoint(&mut self, rules: &[Rule], is_recursive: bool) {
        let changed = is_recursive.then(|| self.variable("changed", "true"));
        if let Some(changed) = &changed {
            self.enter(&format!("while ({changed})"));
            self.line(&format!("{changed} = false;"));
        }
        rules.iter().for_each(|rule| self.rule(rule, changed.as_deref()));
        self.leave_to(1);
    }

    fn rule(&mut self, rule: &Rule, changed: Option<&str>) {
        let Head::Row(head, best) = &rule.head else { return };
        self.model.problem.source = rule.source;
        let plan = self.model.problem.plan;
        rule.source
            .iter()
            .for_each(|&source| self.line(&names::comment(plan.sources[source].text)));
        let row = |bindings: &Bindings| {
            head.args.iter().map(|var| bindings[var].clone()).collect::<Vec<_>>()
        };
        let Some(changed) = changed else {
            return self
                .steps(&rule.body, &mut |this, found| this.add(head, *best, &row(found), None));
        };
        // A set must not change while a loop runs over it, so new rows wait in an array.
        let (waiting, depth) = (self.variable("rows", "new Array()"), self.depth);
        self.steps(&rule.body, &mut |this, found| {
            let values = if head.args.is_empty() { vec!["0".to_owned()] } else { row(found) };
            values
                .iter()
                .for_each(|value| this.line(&format!("{waiting}[{waiting}.length] = {value};")));
        });
        let (at, width) = (self.name("i"), head.args.len());
        self.enter(&format!(
            "for (var {at} = 0; {at} < {waiting}.length; {at} += {})",
            width.max(1)
        ));
        let row: Vec<String> =
            (0..width).map(|column| format!("{waiting}[{at} + {column}]")).collect();
        self.add(head, *best, &row, Some(changed));
        self.leave_to(depth);
    }

    fn add(&mut self, head: &Atom, best: Option<Function>, row: &[String], changed: Option<&str>) {
        let (set, depth) = (self.model.set(head.relation), self.depth);
        if let Some(best) = best {
            let (old, last) = (self.variable("old", "null"), row.len() - 1);
            let each = self.each(&set);
            let same = (0..last).map(|column| format!("{each}.a{} == {}", column + 1, row[column]));
            let same = same.reduce(|all, one| format!("{all} && {one}"));
            self.line(&format!("if ({}) {old} = {each};", same.as_deref().unwrap_or("true")));
            self.leave_to(depth);
            let (value, beats) = (&row[last], best.better().symbol());
            self.enter(&format!(
                "if ({old} == null || {value} {beats} {})",
                field(&old, last, row.len())
            ));
            self.line(&format!("if ({old} != null) {set}.remove({old});"));
        } else if changed.is_some() {
            self.enter(&format!("if (!{})", contains(&set, row)));
        }
        self.line(&format!("{set}.add({});", arguments(row)));
        changed.iter().for_each(|changed| self.line(&format!("{changed} = true;")));
        self.leave_to(depth);
    }

    fn steps(&mut self, body: &[Literal], then: Then<Self>) {
        self.nested(body, &Bindings::new(), then);
    }

    fn nested(&mut self, body: &[Literal], outer: &Bindings, then: Then<Self>) {
        let (mut bindings, depth) = (outer.clone(), self.depth);
        let own: Vars = outer.keys().copied().chain(variables(body)).collect();
        let mut waiting: Vec<&Literal> = body.iter().collect();
        while let Some((_, at)) = waiting
            .iter()
            .zip(0..)
            .filter_map(|(it, at)| Some((urgency(it, &own, &bindings)?, at)))
            .min()
        {
            self.step(waiting.remove(at), &mut bindings);
        }
        then(self, &bindings);
        self.leave_to(depth);
    }

    fn step(&mut self, literal: &Literal, bindings: &mut Bindings) {
        match literal {
            Literal::Atom(atom) => {
                let set = self.model.set(atom.relation);
                if let Some(row) = atom
                    .args
                    .iter()
                    .map(|var| bindings.get(var).cloned())
                    .collect::<Option<Vec<_>>>()
                {
                    return self.enter(&format!("if ({})", contains(&set, &row)));
                }
                let row = self.each(&set);
                for (column, &var) in atom.args.iter().enumerate() {
                    self.equate(var, field(&row, column, atom.args.len()), bindings);
                }
            }
            Literal::Absent(alternatives) => {
                let found = self.variable("found", "false");
                for body in alternatives {
                    self.nested(body, bindings, &mut |this, _| {
                        this.line(&format!("{found} = true;"))
                    });
                }
                self.enter(&format!("if (!{found})"));
            }
            Literal::Range(var, low, high) => {
                let (low, high) = (self.term(low, low, bindings), self.term(high, high, bindings));
                let at = self.name("i");
                self.enter(&format!("for (var {at} = {low}; {at} <= {high}; {at}++)"));
                self.equate(*var, at, bindings);
            }
            Literal::Aggregate(result, aggregate) => {
                let value = self.aggregate(aggregate, bindings);
                self.equate(*result, value, bindings);
            }
            Literal::Compare(left, how, right) => {
                let new =
                    literal.definitions().into_iter().find(|(var, _)| !bindings.contains_key(var));
                if let Some((var, term)) = new {
                    let value = self.term(term, &Term::Var(var), bindings);
                    return self.equate(var, value, bindings);
                }
                let (left, right) =
                    (self.term(left, right, bindings), self.term(right, left, bindings));
                self.enter(&format!("if ({left} {} {right})", how.symbol()));
            }
            Literal::Weight(_) | Literal::Rust { .. } => unreachable!("no scripted rule has these"),
        }
    }

    fn equate(&mut self, var: Var, value: String, bindings: &mut Bindings) {
        match bindings.get(&var) {
            Some(known) => self.enter(&format!("if ({value} == {known})")),
            None => _ = bindings.insert(var, value),
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, outer: &Bindings) -> String {
        let result = self.variable("value", if aggregate.is_sum() { "0" } else { "null" });
        let may_repeat = aggregate.alternatives.len() > 1
            || aggregate.function == Function::Count && !aggregate.terms.is_empty();
        let seen =
            (may_repeat && aggregate.is_sum()).then(|| self.variable("seen", "new Object()"));
        for body in &aggregate.alternatives {
            let identity = aggregate.identity(body, &self.model.problem.variables);
            self.nested(body, outer, &mut |this, found| {
                let weight =
                    aggregate.terms.first().filter(|_| aggregate.function != Function::Count);
                let weight = weight.map_or("1", |var| &found[var]);
                if let Some(seen) = &seen {
                    // Each value has its length before it, so no two matches share a key.
                    let part = |var: &Var| {
                        format!(" + \" {var} \" + (\"\" + {0}).length + \" \" + {0}", found[var])
                    };
                    let key = this.variable(
                        "key",
                        &format!("\"k\"{}", identity.iter().map(part).collect::<String>()),
                    );
                    this.enter(&format!("if ({seen}[{key}] != true)"));
                    this.line(&format!("{seen}[{key}] = true;"));
                }
                let beats = aggregate.function.better().symbol();
                this.line(&if aggregate.is_sum() {
                    format!("{result} += {weight};")
                } else {
                    format!(
                        "if ({result} == null || {weight} {beats} {result}) {result} = {weight};"
                    )
                });
            });
        }
        if !aggregate.is_sum() {
            self.enter(&format!("if ({result} != null)"));
        }
        result
    }

    /// `other` is what it is compared with, which says how a text is spelled.
    fn term(&mut self, term: &Term, other: &Term, bindings: &Bindings) -> String {
        match (term, other) {
            (Term::Var(var), _) => bindings[var].clone(),
            (Term::Value(value), Term::Var(var)) => {
                self.model.spell(self.model.sorts.of_var[*var], *value)
            }
            (Term::Arithmetic(left, operator, right), _) => {
                let (left, right) =
                    (self.term(left, left, bindings), self.term(right, right, bindings));
                match operator {
                    Operator::Divide => format!("(({left} - {left} % {right}) / {right})"),
                    _ => format!("({left} {} {right})", operator.symbol()),
                }
            }
            _ => self.model.term(term, &Default::default(), super::expression::Bias::EXACT),
        }
    }
}

/// The lowest goes first. `None` if the literal must wait for a variable.
fn urgency(literal: &Literal, own: &Vars, bindings: &Bindings) -> Option<usize> {
    let is_bound = |var: &Var| bindings.contains_key(var);
    let unbound = literal.variables().into_iter().filter(|var| !is_bound(var)).count();
    let has_inputs = |term: &Term| term.variables().iter().all(is_bound);
    match literal {
        _ if !literal.keys(own).iter().all(is_bound) => None,
        Literal::Atom(atom) if unbound > 0 => Some(if unbound < atom.args.len() { 2 } else { 3 }),
        Literal::Range(_, low, high) => (has_inputs(low) && has_inputs(high)).then_some(4),
        Literal::Absent(_) | Literal::Aggregate(..) => Some(1),
        _ => (unbound == 0 || literal.definitions().iter().any(|(_, term)| has_inputs(term)))
            .then_some(0),
    }
}

/// A row without columns is written as 0.
fn arguments(row: &[String]) -> String {
    if row.is_empty() { "0".to_owned() } else { row.join(", ") }
}

fn contains(set: &str, row: &[String]) -> String {
    let values = arguments(row);
    if row.len() > 1 {
        format!("({set}.find({values}) != null)")
    } else {
        format!("{set}.contains({values})")
    }
}

fn field(row: &str, column: usize, arity: usize) -> String {
    if arity == 1 { row.to_owned() } else { format!("{row}.a{}", column + 1) }
}
