//! What a call spent, and on what.

use std::fmt;
use std::time::Duration;

use crate::control::Phase;
use crate::technique::Technique;

/// Time and size by phase and by rule, and the structure that was recognised.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    pub(crate) phases: Vec<(Phase, Duration)>,
    pub(crate) rules: Vec<RuleStats>,
    pub(crate) counts: Vec<(&'static str, u64)>,
    pub(crate) techniques: Vec<(Technique, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleStats {
    pub line: u32,
    pub text: &'static str,
    pub time: Duration,
    pub size: u64,
}

impl Stats {
    /// The time spent in a phase.
    #[must_use]
    pub fn time(&self, phase: Phase) -> Duration {
        let entries = self.phases.iter().filter(|(entry, _)| *entry == phase);
        entries.map(|(_, time)| *time).sum()
    }

    /// Whether a technique found something to work on.
    #[must_use]
    pub fn used(&self, technique: Technique) -> bool {
        self.techniques.iter().any(|(used, _)| *used == technique)
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "phases")?;
        for (phase, time) in &self.phases {
            writeln!(out, "  {:>9.4} s  {phase}", time.as_secs_f64())?;
        }
        writeln!(out, "rules (time, size)")?;
        for RuleStats { line, text, time, size } in &self.rules {
            writeln!(out, "  {:>9.4} s  {size:>11}  line {line}: {text}", time.as_secs_f64())?;
        }
        writeln!(out, "sizes")?;
        for (name, count) in &self.counts {
            writeln!(out, "  {count:>11}  {name}")?;
        }
        writeln!(out, "techniques")?;
        for (technique, finding) in &self.techniques {
            writeln!(out, "  {}: {finding}", technique.name())?;
        }
        Ok(())
    }
}
