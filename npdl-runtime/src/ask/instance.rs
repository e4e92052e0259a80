//! Constraint instances: a rule with values for its variables.

use std::collections::hash_map::Entry;
use std::fmt;

use rustc_hash::FxHashMap;

use super::Assumed;
use crate::engine::{Bindings, Denial, Held, Member};
use crate::error::Error;
use crate::formula::{Formula, Lit, Lits, conjuncts};
use crate::plan::{Rule, Source};
use crate::run::AnyRun;
use crate::text::{CellKind, Value};

/// A constraint or guess rule with values for its variables, or an assumption.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// The rule as written.
    pub rule: String,
    /// The line that the rule starts on. It is 0 for an assumption.
    pub line: u32,
    /// The rule's doc comment, or nothing.
    pub doc: String,
    /// The variables, in the order that they first appear.
    pub bindings: Vec<(String, Value)>,
    /// For a guess rule, what is wrong. Otherwise empty.
    pub detail: String,
}

impl Instance {
    pub(crate) fn new(
        source: &Source,
        bindings: impl Iterator<Item = (&'static str, Value)>,
    ) -> Self {
        Self {
            rule: source.text.to_owned(),
            line: source.line,
            doc: source.doc.to_owned(),
            bindings: bindings.map(|(name, value)| (name.to_owned(), value)).collect(),
            detail: String::new(),
        }
    }

    /// The value of a variable.
    #[must_use]
    pub fn get(&self, variable: &str) -> Option<&Value> {
        self.bindings.iter().find(|(name, _)| name == variable).map(|(_, value)| value)
    }

    /// The doc comment, with each variable named in backticks replaced by its value.
    /// Without a doc comment, the rule and its bindings.
    #[must_use]
    pub fn sentence(&self) -> String {
        if self.doc.is_empty() {
            return self.to_string();
        }
        let filled = self.doc.split('`').enumerate().map(|(at, piece)| match self.get(piece) {
            _ if at % 2 == 0 => piece.replace('\n', " "),
            Some(value) => value.to_string(),
            None => format!("`{piece}`"),
        });
        filled.collect()
    }

    fn values(&self) -> String {
        let bindings =
            self.bindings.iter().map(|(name, value)| format!("{name} = {}", value.quoted()));
        let bindings = bindings.collect::<Vec<_>>().join(", ");
        let separator = if bindings.is_empty() || self.detail.is_empty() { "" } else { ": " };
        format!("{bindings}{separator}{}", self.detail)
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "`{}`", self.rule)?;
        if self.line > 0 {
            write!(out, " on line {}", self.line)?;
        }
        match self.values().as_str() {
            "" => Ok(()),
            values => write!(out, ", with {values}"),
        }
    }
}

/// Writes each rule once, with its first instances below it. The alternate form writes them all.
pub fn write_grouped(out: &mut fmt::Formatter<'_>, instances: &[Instance]) -> fmt::Result {
    const SHOWN_PER_RULE: usize = 12;
    let mut sorted: Vec<&Instance> = instances.iter().collect();
    sorted.sort_by_key(|instance| (instance.line, &instance.rule, &instance.bindings));
    for group in sorted.chunk_by(|one, other| (one.line, &one.rule) == (other.line, &other.rule)) {
        match group[0].line {
            0 => writeln!(out, "{}", group[0].rule)?,
            line => writeln!(out, "line {line}: {}", group[0].rule)?,
        }
        group[0].doc.lines().try_for_each(|line| writeln!(out, "  /// {line}"))?;
        let shown = if out.alternate() { group.len() } else { group.len().min(SHOWN_PER_RULE) };
        let values = group[..shown].iter().map(|instance| instance.values());
        values
            .filter(|values| !values.is_empty())
            .try_for_each(|values| writeln!(out, "    {values}"))?;
        if shown < group.len() {
            writeln!(out, "    and {} more", group.len() - shown)?;
        }
    }
    Ok(())
}

/// An instance while it is reasoned about.
#[derive(Clone, Debug)]
pub struct Part {
    source: usize,
    bindings: Bindings,
    /// It is violated when all the literals of one of these hold.
    violations: Vec<Lits>,
}

impl Part {
    /// What tells instances apart.
    pub fn name(&self) -> (usize, Bindings) {
        (self.source, self.bindings.clone())
    }

    /// Makes the instance hold whenever `switch` does.
    pub fn forbid_when(&self, switch: Lit, formula: &mut Formula) {
        for lits in &self.violations {
            formula.require_any(lits.iter().chain(&[switch]).map(|&lit| !lit));
        }
    }

    /// A literal that holds when the instance is violated.
    pub fn is_violated(&self, formula: &mut Formula) -> Lit {
        let ways: Vec<Lit> =
            self.violations.iter().map(|lits| formula.all(lits.iter().copied())).collect();
        formula.any(ways)
    }
}

impl AnyRun<'_> {
    /// Splits groups into pairs, and merges what has the same rule and bindings.
    pub fn instances_of(&mut self, denials: Vec<Denial>) -> Result<Vec<Part>, Error> {
        /// An instance with its bindings, in units of size.
        const PART_SIZE: usize = 32;
        let mut parts: Vec<Part> = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut add = |run: &mut Self,
                       rule: &'static Rule,
                       sides: [&[Held]; 2],
                       lits: Option<Lits>| {
            let Some(lits) = lits else { return Ok(()) };
            let named =
                rule.names.iter().map(|&(name, side, at)| (name, run.canonical(&sides[side][at])));
            match numbers.entry((rule.source, named.collect::<Bindings>())) {
                Entry::Occupied(known) => {
                    let part: &mut Part = &mut parts[*known.get()];
                    part.violations.push(lits);
                }
                Entry::Vacant(new) => {
                    parts.push(Part {
                        source: rule.source,
                        bindings: new.key().1.clone(),
                        violations: vec![lits],
                    });
                    new.insert(parts.len() - 1);
                }
            }
            run.engine.rule = rule;
            run.engine.meter.grow(PART_SIZE);
            run.engine.meter.spend(PART_SIZE).map_err(|_| run.fault())
        };
        for denial in denials {
            match denial {
                Denial::Instance { rule, bindings, lits } => {
                    add(self, rule, [&bindings, &[]], Some(lits))?
                }
                Denial::Group { rule, members } => {
                    for first in &members {
                        self.engine.meter.spend(members.len()).map_err(|_| self.fault())?;
                        for second in &members {
                            if self.is_pair(rule, first, second) {
                                add(
                                    self,
                                    rule,
                                    [&first.bindings, &second.bindings],
                                    conjuncts([first.lit, second.lit]),
                                )?;
                            }
                        }
                    }
                }
            }
        }
        Ok(parts)
    }

    fn is_pair(&self, rule: &Rule, first: &Member, second: &Member) -> bool {
        let ascends = |at: usize| match (&first.bindings[at], &second.bindings[at]) {
            (&Held::Id { pool, id }, &Held::Id { id: other, .. }) => {
                self.rules.pools().pool(pool as usize).compare(id, other).is_lt()
            }
            (one, other) => self.show_held(one) < self.show_held(other),
        };
        let mut pairs = rule.pairs.iter();
        pairs.any(|pairs| {
            pairs.clash(&first.differences, &second.differences)
                && pairs.ascending.is_none_or(ascends)
        })
    }

    /// One form for a number, which one alternative may have looked up and another computed.
    fn canonical(&self, held: &Held) -> Held {
        match *held {
            Held::Id { pool, .. }
                if self.rules.pools().pool(pool as usize).kind() == CellKind::Integer =>
            {
                Held::Value(self.show_held(held))
            }
            _ => held.clone(),
        }
    }

    pub fn instance(&self, part: &Part) -> Instance {
        let bindings = part.bindings.iter().map(|(name, held)| (*name, self.show_held(held)));
        Instance::new(&self.plan.sources[part.source], bindings)
    }

    pub fn assumption_instance(&self, (fact, holds): &Assumed) -> Instance {
        let rule = format!("assume {}{}", if *holds { "" } else { "!" }, self.show_fact(fact));
        Instance { rule, line: 0, doc: String::new(), bindings: Vec::new(), detail: String::new() }
    }
}
