//! Puts rows, bindings and faults into the user's terms.

use super::AnyRun;
use crate::engine::{Bindings, Fault, Held};
use crate::error::{Error, ErrorKind};
use crate::number::Undefined;
use crate::plan::Source;
use crate::program::Fact;
use crate::text::Value;

impl AnyRun<'_> {
    pub fn show_held(&self, held: &Held) -> Value {
        match *held {
            Held::Id { pool, id } => self.rules.pools().pool(pool as usize).show(id),
            Held::Value(ref value) => value.clone(),
        }
    }

    pub fn values_of(&self, fact: &Fact) -> Vec<Value> {
        let columns = self.plan.schema.relations[fact.relation].columns.iter();
        columns
            .zip(&fact.ids)
            .map(|(column, &id)| self.rules.pools().pool(column.pool).show(id))
            .collect()
    }

    /// For example `col(1, "red")`.
    pub fn show_fact(&self, fact: &Fact) -> String {
        let name = self.plan.schema.relations[fact.relation].name;
        let values: Vec<String> = self.values_of(fact).iter().map(Value::quoted).collect();
        if values.is_empty() { name.to_owned() } else { format!("{name}({})", values.join(", ")) }
    }

    /// The error for the rule that just halted.
    pub fn fault(&self) -> Error {
        match (&self.engine.meter.fault, self.plan.sources.get(self.engine.rule.source)) {
            (Some(fault), Some(source)) => self.describe(fault, source),
            _ => crate::control::Stopped.into(),
        }
    }

    pub(super) fn describe(&self, fault: &Fault, source: &Source) -> Error {
        let limit = self.engine.meter.control.settings.size_limit;
        let arithmetic = |what: &str, bindings: &Bindings| {
            let show =
                |(name, held): &(&str, Held)| format!("{name} = {}", self.show_held(held).quoted());
            let values: Vec<String> = bindings.iter().map(show).collect();
            let with = if values.is_empty() { "" } else { ", with " };
            Error::new(
                ErrorKind::Arithmetic,
                format!("{what} in {source}{with}{}", values.join(", ")),
            )
        };
        let too_large = |message: String| Error::new(ErrorKind::SizeLimit, message);
        match fault {
            Fault::Stopped => crate::control::Stopped.into(),
            Fault::SizeLimit => too_large(format!(
                "the size limit of {limit} was passed in {source}; bound the rule, or raise the limit"
            )),
            Fault::Memory => too_large(format!(
                "memory is running out at size {} in {source}; bound the rule",
                self.engine.meter.size
            )),
            Fault::TooManyValues => too_large(format!(
                "a sum over guesses has too many possible values to bind a variable to, in {source}; \
                 compare it directly, as in `<- sum {{ .. }} > 1000;`"
            )),
            Fault::Undefined(Undefined::DivisionByZero, bindings) => {
                arithmetic("division by zero", bindings)
            }
            Fault::Undefined(Undefined::Overflow, bindings) => {
                arithmetic("a number overflows 128 bits", bindings)
            }
            Fault::DoesNotFit { value, type_name, bindings } => {
                arithmetic(&format!("{value} does not fit `{type_name}`"), bindings)
            }
        }
    }
}
