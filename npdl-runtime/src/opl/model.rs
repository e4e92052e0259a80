//! The model as it is written: each set, constant and array is declared at its first use.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::names::{self, Names};
use super::problem::{Kind, Problem};
use super::sorts::{LARGEST, Sorts, fits};
use super::syntax::{Atom, Datum, Var};
use super::{Opl, OplStyle};
use crate::error::Error;
use crate::plan::Guess;
use crate::schema::Role;
use crate::technique::Technique;

pub struct Model<'r, 'p> {
    pub problem: Problem<'r, 'p>,
    pub sorts: Sorts,
    pub stems: Vec<String>,
    pub names: Names,
    declared: BTreeSet<String>,
    /// The names of the sorts that no relation stands for.
    domains: BTreeMap<usize, String>,
    /// The sorts whose numbering the data explains.
    explained: BTreeSet<usize>,
    /// The relations that scripts fill.
    pub scripted: BTreeSet<usize>,
    pub text: Sections,
    /// The definitions that are needed: a relation, and whether it is bounded from below.
    pub needed: Vec<(usize, bool)>,
    /// The head whose definition is being written, and whether from below.
    pub defining: Option<(Atom, bool)>,
    /// The passes and lines that the statistics have.
    pub reported: RefCell<BTreeSet<(Technique, u32)>>,
    error: Option<Error>,
}

#[derive(Default)]
pub struct Sections {
    types: String,
    sets: String,
    constants: String,
    pub before: String,
    arrays: String,
    pub objective: String,
    /// By the statement that they come from.
    pub constraints: BTreeMap<Option<usize>, Vec<String>>,
    late_sets: String,
    pub after: String,
    data: String,
}

/// How the rows of a relation that depends on a guess are variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// A 0/1 array over its columns' sorts.
    Dense,
    /// A 0/1 array over its possible rows.
    Sparse,
    /// An integer array of the value in this column, over the others' sorts.
    Choice(usize),
}

impl Storage {
    /// The name says what the array means, so a solution reads back whichever passes ran.
    pub fn name(self, stem: &str) -> String {
        let prefix = match self {
            Self::Dense => 'v',
            Self::Sparse => 's',
            Self::Choice(_) => 'c',
        };
        format!("{prefix}_{stem}")
    }
}

impl<'r, 'p> Model<'r, 'p> {
    pub fn new(mut problem: Problem<'r, 'p>) -> Self {
        Self {
            sorts: Sorts::new(&mut problem),
            stems: names::relation_stems(&problem),
            problem,
            names: Names::default(),
            declared: BTreeSet::new(),
            domains: BTreeMap::new(),
            explained: BTreeSet::new(),
            scripted: BTreeSet::new(),
            text: Sections::default(),
            needed: Vec::new(),
            defining: None,
            reported: RefCell::default(),
            error: None,
        }
    }

    pub fn is_paper(&self) -> bool {
        self.problem.style == OplStyle::Paper
    }

    /// Writing goes on, but only the first error comes of it.
    pub fn fail(&mut self, cause: &str) {
        self.error.get_or_insert_with(|| self.problem.unsupported(cause));
    }

    pub fn check_fits(&mut self, number: i128) {
        if !fits(number) {
            self.fail(&format!(
                "it needs the number {number}, and OPL's integers end at {LARGEST}"
            ));
        }
    }

    pub fn fresh(&mut self, sort: usize, name: Option<&'static str>) -> Var {
        let var = self.problem.fresh(None);
        self.problem.variables[var].name = name;
        self.problem.values[var] = self.sorts.all[sort].values.clone();
        self.sorts.of_var.push(sort);
        var
    }

    pub fn guess_of(&self, relation: usize) -> Option<&'static Guess> {
        self.problem.plan.guesses.iter().find(|guess| guess.relations.contains(&relation))
    }

    /// `None` for data.
    pub fn storage(&self, relation: usize) -> Option<Storage> {
        let (problem, guess) = (&self.problem, self.guess_of(relation));
        let chosen = guess.and_then(|guess| self.sorts.chosen_column(problem, guess));
        let is_countable = |&column: &usize| {
            let sort = &self.sorts.all[self.sorts.of_column[relation][column]];
            // rhetor cannot make a 0/1 value of a comparison with a lone integer variable.
            let has_key = problem.relations[relation].arity > 1;
            self.is_paper() || has_key && (sort.is_numbered || sort.as_range().is_some())
        };
        let is_full = guess.is_some_and(|guess| self.sorts.full_product(problem, guess).is_some());
        let may_be_sparse = !self.is_paper() && problem.allows(Technique::RangeRestriction);
        Some(match (&problem.relations[relation].kind, chosen.filter(is_countable)) {
            (Kind::Data | Kind::Tabulated(_) | Kind::Unused, _) => return None,
            (_, Some(column)) if problem.allows(Technique::ArrayReduction) => {
                Storage::Choice(column)
            }
            (Kind::Helper { .. }, _) => Storage::Dense,
            _ if may_be_sparse && !is_full && problem.relations[relation].arity > 1 => {
                Storage::Sparse
            }
            _ => Storage::Dense,
        })
    }

    fn shown(&self, value: Datum) -> String {
        match value {
            Datum::Integer(number) => number.to_string(),
            Datum::Other { pool, id } => {
                self.problem.run.rules.pools().pool(pool).show(id).to_string()
            }
        }
    }

    pub fn spell(&mut self, sort: usize, value: Datum) -> String {
        let own = &self.sorts.all[sort];
        if own.is_text {
            return names::quoted(&self.shown(value));
        }
        let code = self.problem.code(own, value);
        if value.integer().is_none() && own.is_numeric {
            self.fail("it computes with a type that does not print as a number");
        } else if value.integer() != Some(code) && self.explained.insert(sort) {
            for &value in &own.ordered {
                let (code, text) = (self.problem.code(own, value), self.shown(value));
                _ = writeln!(self.text.data, "// {code} is \"{}\"", text.escape_debug());
            }
        }
        self.check_fits(code);
        code.to_string()
    }

    /// A number that depends on the data.
    pub fn constant(&mut self, stem: &str, value: i128) -> String {
        let name = self.names.unique(&format!("k_{stem}"));
        self.define_constant(name, value)
    }

    pub fn define_constant(&mut self, name: String, value: i128) -> String {
        if self.declared.insert(name.clone()) {
            self.check_fits(value);
            _ = writeln!(self.text.constants, "int {name} = ...;");
            _ = writeln!(self.text.data, "{name} = {value};");
        }
        name
    }

    pub fn param(&mut self, param: usize, value: i128) -> String {
        let mut taken = Names::default();
        let all = self.problem.plan.schema.params[..=param].iter();
        let stems: Vec<String> = all.map(|it| taken.unique(&names::stem(it.name))).collect();
        self.define_constant(format!("p_{}", stems[param]), value)
    }

    fn element_type(&mut self, sorts: &[usize]) -> String {
        let of_sort = |&sort: &usize| if self.sorts.all[sort].is_text { "string" } else { "int" };
        let types: Vec<&str> = sorts.iter().map(of_sort).collect();
        if types.len() < 2 {
            return (*types.first().unwrap_or(&"int")).to_owned();
        }
        let name = format!("t_{}", types.iter().map(|ty| &ty[..1]).collect::<String>());
        if self.declared.insert(name.clone()) {
            let fields: String =
                types.iter().zip(1..).map(|(ty, at)| format!("{ty} a{at}; ")).collect();
            _ = writeln!(self.text.types, "tuple {name} {{ {fields}}}");
        }
        name
    }

    /// A row without columns is written as 0.
    fn declare_set(&mut self, name: &str, sorts: &[usize], rows: Vec<Vec<Datum>>) {
        let ty = self.element_type(sorts);
        let mut elements = Vec::new();
        for row in rows {
            let values: Vec<_> =
                sorts.iter().zip(row).map(|(&sort, it)| self.spell(sort, it)).collect();
            elements.push(match values.as_slice() {
                [] => "0".to_owned(),
                [only] => only.clone(),
                _ => format!("<{}>", values.join(", ")),
            });
        }
        if elements.is_empty() {
            _ = writeln!(self.text.sets, "{{{ty}}} {name};");
        } else {
            let lines: Vec<String> = elements.chunks(10).map(|line| line.join(", ")).collect();
            _ = writeln!(self.text.sets, "{{{ty}}} {name} = ...;");
            _ = writeln!(self.text.data, "{name} = {{{}}};", lines.join(",\n  "));
        }
    }

    fn set_name(&self, relation: usize) -> String {
        let role = self.problem.plan.schema.relations.get(relation).map(|info| info.role);
        let prefix = match role {
            Some(Role::Domain | Role::ComputedDomain) => 'd',
            _ if !self.is_paper() && self.storage(relation).is_some() => 'o',
            _ => 'r',
        };
        format!("{prefix}_{}", self.stems[relation])
    }

    pub fn has_set(&self, relation: usize) -> bool {
        self.declared.contains(&self.set_name(relation))
    }

    /// The set of a relation's rows, or in the linear style of its possible rows.
    pub fn set(&mut self, relation: usize) -> String {
        let (name, sorts) = (self.set_name(relation), self.sorts.of_column[relation].clone());
        if !self.declared.insert(name.clone()) {
            return name;
        }
        if self.scripted.contains(&relation) {
            let (ty, own) = (self.element_type(&sorts), &self.problem.relations[relation]);
            let is_early = matches!(own.kind, Kind::Data);
            let numbers = own.rows.iter().flatten().filter_map(|value| value.integer());
            if let Some(number) = numbers.max_by_key(|number| number.unsigned_abs()) {
                self.check_fits(number);
            }
            let section = if is_early { &mut self.text.sets } else { &mut self.text.late_sets };
            _ = writeln!(section, "{{{ty}}} {name} = {{}};");
        } else {
            let rows = self.problem.sorted_rows(relation).into_iter().cloned().collect();
            self.declare_set(&name, &sorts, rows);
        }
        name
    }

    /// The set of a sort's values.
    pub fn domain(&mut self, sort: usize) -> String {
        let own = &self.sorts.all[sort];
        if let Some(relation) = own.cover {
            return self.set(relation);
        }
        if !self.domains.contains_key(&sort) {
            let stem = own.user.map_or("values", |relation| &self.stems[relation]);
            let name = self.names.unique(&format!("u_{stem}"));
            self.declare_set(&name, &[sort], own.ordered.iter().map(|&it| vec![it]).collect());
            self.domains.insert(sort, name);
        }
        self.domains[&sort].clone()
    }

    /// `range` is `None` for 0/1 variables.
    pub fn declare_array(&mut self, name: &str, sets: &[String], range: Option<String>) {
        let dimensions: String = sets.iter().map(|set| format!("[{set}]")).collect();
        _ = match range {
            Some(range) => writeln!(self.text.arrays, "dvar int {name}{dimensions} in {range};"),
            None => writeln!(self.text.arrays, "dvar boolean {name}{dimensions};"),
        };
    }

    /// Declares an array over the relation's rows, unless that is done. Returns whether it was new.
    pub fn declare_over(
        &mut self,
        name: &str,
        (relation, storage): (usize, Storage),
        range: impl FnOnce(&mut Self) -> Option<String>,
    ) -> bool {
        if !self.declared.insert(name.to_owned()) {
            return false;
        }
        let mut sorts = self.sorts.of_column[relation].clone();
        if let Storage::Choice(column) = storage {
            sorts.remove(column);
        }
        let sets = match storage {
            Storage::Sparse => vec![self.set(relation)],
            _ => sorts.into_iter().map(|sort| self.domain(sort)).collect(),
        };
        let range = range(self);
        self.declare_array(name, &sets, range);
        true
    }

    /// The name of the relation's own variables.
    pub fn array(&mut self, relation: usize, storage: Storage) -> String {
        let name = storage.name(&self.stems[relation]);
        self.declare_over(&name, (relation, storage), |this| {
            let Storage::Choice(column) = storage else { return None };
            let sort = &this.sorts.all[this.sorts.of_column[relation][column]];
            let (low, high) = sort.as_range().unwrap_or((1, sort.values.len() as i128));
            let stem = this.stems[relation].clone();
            let low = this.constant(&format!("first_{stem}"), low);
            Some(format!("{low}..{}", this.constant(&format!("last_{stem}"), high)))
        });
        name
    }

    pub fn finish(self) -> Result<Opl, Error> {
        let (plan, text) = (self.problem.plan, &self.text);
        let mut constraints = String::from("subject to {\n");
        for (source, statements) in &text.constraints {
            let about = source.map_or("assumptions", |source| plan.sources[source].text);
            _ = writeln!(constraints, "  {}", names::comment(about));
            let lines = statements.iter().flat_map(|statement| statement.lines());
            lines.for_each(|line| _ = writeln!(constraints, "  {line}"));
        }
        constraints += "}\n";
        let title = names::comment(&format!("{}. {}", plan.schema.name, plan.schema.doc));
        let head = format!("{title}\n{}", if self.is_paper() { "using CP;\n" } else { "" });
        let data = [&text.types, &text.sets, &text.constants].map(String::as_str).concat();
        let sections = [
            &head,
            &data,
            &text.before,
            &text.arrays,
            &text.objective,
            &constraints,
            &text.late_sets,
            &text.after,
        ];
        let sections: Vec<&str> =
            sections.map(String::as_str).into_iter().filter(|it| !it.is_empty()).collect();
        let opl = Opl { model: sections.join("\n"), data: format!("{title}\n{}", text.data) };
        self.error.map_or(Ok(opl), Err)
    }
}
