//! Explains why there is no answer, by a minimal set of constraint instances.
//!
//! Each instance gets a literal that switches it on. The solver's core of those literals is
//! shrunk by leaving out one at a time. A large at-most-one group is first switched as a whole,
//! so that only the groups that matter are ever split into pairs.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::instance::Part;
use super::solve::{after_stop, ground_assuming, lit_assuming, search};
use super::{Assumed, Instance, write_grouped};
use crate::control::{Control, Phase, Stopped};
use crate::engine::{Denial, Member, SumBuilder};
use crate::error::Error;
use crate::formula::{Formula, Lit};
use crate::plan::Version;
use crate::run::{AnyRun, Request};
use crate::search::{Session, Verdict};

/// Groups of up to this many members are split into pairs at once.
const SMALL_GROUP: usize = 6;

/// Constraint instances that cannot hold together, given the guess rules.
///
/// It prints grouped by rule, with the first few instances of each; `{:#}` prints them all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The instances.
    pub instances: Vec<Instance>,
    /// Whether the rest can hold without any one of them. False only after a stop.
    pub is_minimal: bool,
}

impl fmt::Display for Conflict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instances.len() {
            1 => write!(out, "This cannot hold")?,
            count => write!(out, "These {count} cannot hold together")?,
        }
        writeln!(
            out,
            "{}:",
            if self.is_minimal { "" } else { " (stopped early, so maybe not minimal)" }
        )?;
        write_grouped(out, &self.instances)
    }
}

/// Something that can be switched off to see whether the conflict stays.
enum Suspect {
    Assumption(Instance, Lit),
    Part(Part),
    Group(Denial),
}

/// `None` if there is an answer.
pub fn explain(run: &mut AnyRun<'_>, assumed: &[Assumed]) -> Result<Option<Conflict>, Error> {
    let control = run.control();
    let request = Request { without_objectives: true, ..Request::default() };
    let plain = ground_assuming(run, assumed, Request { with_symmetries: true, ..request })?;
    match search(&plain.formula, &control)? {
        Verdict::Impossible(_) => drop(plain),
        Verdict::Best(_) | Verdict::Unproved { .. } => return Ok(None),
        Verdict::Unknown => return Err(Stopped.into()),
    }

    let tables: Vec<usize> = assumed.iter().map(|(fact, _)| fact.relation).collect();
    let mut ground = run.ground(Request { tables: &tables, names_instances: true, ..request })?;
    if let Some(unmet) = ground.unmet.drain(..).next() {
        return Ok(Some(Conflict { instances: vec![unmet], is_minimal: true }));
    }
    let suspect = |assumption| {
        Suspect::Assumption(
            run.assumption_instance(assumption),
            lit_assuming(run, &ground, assumption),
        )
    };
    let mut suspects: Vec<Suspect> = assumed.iter().map(suspect).collect();
    // An instance of an unfolded or alternative body may have parts in several groups.
    let grounded = run.plan.constraints.iter().filter(|rule| rule.version != Version::Written);
    let is_alone = |source| grounded.clone().filter(|rule| rule.source == source).count() == 1;
    let is_large = |denial: &Denial| match denial {
        Denial::Group { rule, members } => {
            members.len() > SMALL_GROUP
                && rule.pairs.as_ref().is_some_and(|pairs| pairs.differences.len() == 1)
        }
        Denial::Instance { .. } => false,
    };
    let (large, small): (Vec<_>, Vec<_>) = ground.denials.into_iter().partition(is_large);
    let source_of =
        |(Denial::Group { rule, .. } | Denial::Instance { rule, .. }): &Denial| rule.source;
    let is_exact = large.iter().all(|group| is_alone(source_of(group)));
    let all_denials = (!is_exact).then(|| [large.clone(), small.clone()].concat());
    suspects.extend(run.instances_of(small)?.into_iter().map(Suspect::Part));
    suspects.extend(large.into_iter().map(Suspect::Group));

    control.enter(Phase::Searching);
    let mut is_minimal = shrink(run, &ground.formula, &mut suspects)?;
    if all_denials.is_some() || suspects.iter().any(|suspect| matches!(suspect, Suspect::Group(_)))
    {
        suspects = after_stop(run, |run| split_groups(run, suspects, all_denials))?;
        is_minimal = shrink(run, &ground.formula, &mut suspects)?;
    }
    let instance = |suspect| match suspect {
        Suspect::Assumption(instance, _) => Some(instance),
        Suspect::Part(part) => Some(run.instance(&part)),
        Suspect::Group(_) => None,
    };
    Ok(Some(Conflict {
        instances: suspects.into_iter().filter_map(instance).collect(),
        is_minimal,
    }))
}

/// Replaces groups by their pairs. With `all_denials`, instances also gain their parts from there.
fn split_groups(
    run: &mut AnyRun<'_>,
    suspects: Vec<Suspect>,
    all_denials: Option<Vec<Denial>>,
) -> Result<Vec<Suspect>, Error> {
    let (mut kept, mut parts, mut groups) = (Vec::new(), Vec::new(), Vec::new());
    for suspect in suspects {
        match suspect {
            Suspect::Group(group) => groups.push(group),
            Suspect::Part(part) => parts.push(part),
            Suspect::Assumption(..) => kept.push(suspect),
        }
    }
    parts.extend(run.instances_of(groups)?);
    if let Some(denials) = all_denials {
        let names: FxHashSet<_> = parts.iter().map(Part::name).collect();
        let whole =
            run.instances_of(denials)?.into_iter().filter(|part| names.contains(&part.name()));
        parts = whole.collect();
    }
    kept.extend(parts.into_iter().map(Suspect::Part));
    Ok(kept)
}

/// Takes suspects that conflict. Keeps some that still do, and tells whether each is needed.
fn shrink(
    run: &mut AnyRun<'_>,
    base: &Formula,
    suspects: &mut Vec<Suspect>,
) -> Result<bool, Error> {
    let control = run.control();
    // The first core is far smaller than the whole, so the rest of the work gets its own solver.
    for is_first in [true, false] {
        let (formula, switches) = with_switches(run, base, suspects, !is_first);
        let Some(mut session) = Session::open(Arc::new(formula), &switches, &control)? else {
            return Ok(false);
        };
        let (core, is_proved) = if is_first {
            // That all of them conflict is known, and may be the one thing that is hard to prove.
            match session.satisfy(switches.get(1..).unwrap_or_default(), &control)? {
                Verdict::Impossible(core) => (core, true),
                Verdict::Best(_) | Verdict::Unproved { .. } => continue,
                Verdict::Unknown => return Ok(false),
            }
        } else {
            minimize(&mut session, switches.clone(), &control)?
        };
        let core: FxHashSet<Lit> = core.into_iter().collect();
        let mut switches = switches.iter();
        suspects.retain(|_| switches.next().is_some_and(|switch| core.contains(switch)));
        if !is_proved {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Shrinks assumptions that cannot hold together. Tells whether it got to the end.
pub fn minimize(
    session: &mut Session,
    mut open: Vec<Lit>,
    control: &Control,
) -> Result<(Vec<Lit>, bool), Error> {
    let mut needed = Vec::new();
    while let Some(tried) = open.pop() {
        // A model of the others must violate this one, and saying so leads the solver to it.
        match session.satisfy(&[needed.as_slice(), &open, &[!tried]].concat(), control)? {
            Verdict::Best(_) | Verdict::Unproved { .. } => needed.push(tried),
            Verdict::Impossible(core) if core.contains(&!tried) => {}
            Verdict::Impossible(core) => {
                let core: FxHashSet<Lit> = core.into_iter().collect();
                open.retain(|lit| core.contains(lit));
            }
            Verdict::Unknown => return Ok(([needed, open, vec![tried]].concat(), false)),
        }
    }
    Ok((needed, true))
}

/// A switch makes its suspect hold. If `is_exact`, a switch that is off makes it fail.
fn with_switches(
    run: &mut AnyRun<'_>,
    base: &Formula,
    suspects: &[Suspect],
    is_exact: bool,
) -> (Formula, Vec<Lit>) {
    let engine = &mut run.engine;
    engine.formula = base.clone();
    let mut switches = Vec::new();
    for suspect in suspects {
        let switch = engine.formula.fresh();
        switches.push(switch);
        let is_violated = match suspect {
            Suspect::Assumption(_, lit) => !*lit,
            Suspect::Part(part) if is_exact => part.is_violated(&mut engine.formula),
            Suspect::Part(part) => {
                part.forbid_when(switch, &mut engine.formula);
                continue;
            }
            Suspect::Group(Denial::Group { members, .. }) => {
                let mut members: Vec<&Member> = members.iter().collect();
                members.sort_by_key(|member| &member.differences);
                let mut count = SumBuilder::default();
                for same in members.chunk_by(|one, other| one.differences == other.differences) {
                    count.add(1, engine.formula.any(same.iter().map(|member| member.lit)));
                }
                engine.at_least(&count.finish().expect("a count cannot overflow"), 2)
            }
            Suspect::Group(Denial::Instance { .. }) => unreachable!("only groups are kept whole"),
        };
        engine.formula.forbid(&[switch, is_violated]);
        if is_exact {
            engine.formula.require_any([switch, is_violated]);
        }
    }
    (std::mem::take(&mut engine.formula), switches)
}
