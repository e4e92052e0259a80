//! What a rule does with each match of its body.

use proc_macro2::TokenStream;

use super::atom::ids;
use super::term::local_of;
use super::{Form, Writer};
use crate::ir::{Atom, Head, Pairs, Rule, Var};

/// The variables whose values a constraint's function hands over to name an instance.
pub fn shown_variables(rule: &Rule) -> Vec<Var> {
    let mut shown: Vec<Var> = match &rule.head {
        Head::Deny { shown, .. } => shown.clone(),
        Head::Pairs(pairs) => {
            pairs.shown.iter().map(|&(.., own)| own).chain(pairs.ascending).collect()
        }
        Head::Row(_) | Head::Objective { .. } => Vec::new(),
    };
    shown.sort_unstable();
    shown.dedup();
    shown
}

impl Writer<'_> {
    pub(super) fn head(&mut self) -> TokenStream {
        let (rule, conditions) = (self.rule, &self.conditions);
        let conditions = code!(&[#(#conditions),*]);
        let held = shown_variables(rule).into_iter().map(|var| self.held(var));
        let bindings = code!(&[#(#held),*]);
        match &rule.head {
            Head::Row(head) => self.row(head, &conditions),
            Head::Pairs(pairs) => self.member(pairs, &conditions, &bindings),
            Head::Deny { .. } => code! {
                if engine.names_instances() { engine.deny_named(#conditions, #bindings); } else { engine.deny(#conditions); }
            },
            Head::Objective { .. } => unreachable!("an objective has no body of its own"),
        }
    }

    fn member(
        &mut self,
        pairs: &Pairs,
        conditions: &TokenStream,
        bindings: &TokenStream,
    ) -> TokenStream {
        let keys: Vec<_> = pairs.keys.iter().map(|key| self.key_of(key)).collect();
        let differences: Vec<_> =
            pairs.differences.iter().flatten().map(|term| self.key_of(term)).collect();
        code! {
            let (key, differences) = ([#(#keys),*], [#(#differences),*]);
            engine.member(key, &differences, #conditions);
            if engine.names_instances() { engine.name_member(#bindings); }
        }
    }

    fn row(&mut self, head: &Atom, conditions: &TokenStream) -> TokenStream {
        let (table, relation) = (head.relation, &self.context.program.relations[head.relation]);
        let premises = ids(self.rule.positive_atoms().flat_map(|atom| &atom.args));
        let trace = code!(engine.trace(#table, &row, &[#(#premises),*]););
        let Some((best, (&last, key))) = relation.best.zip(head.args.split_last()) else {
            let row: Vec<_> = head.args.iter().map(|&var| self.interned(var)).collect();
            let add = if relation.depends_on_guess {
                code!(engine.derive(#table, &row, #conditions))
            } else {
                code!(engine.insert(#table, row))
            };
            return code!(let row = [#(#row),*]; if #add { #trace });
        };

        let (pool, beats) = (self.pool(last), if best.is_max { code!(>) } else { code!(<) });
        let (positions, key): (_, Vec<_>) =
            (0..key.len(), key.iter().map(|&var| self.interned(var)).collect());
        let offer = code! {
            if engine.best(#table, key).is_none_or(|best| &value #beats #pool.get(best)) {
                let row = [#(key[#positions],)* #pool.intern(&value)];
                if engine.improve(#table, row) { #trace }
            }
        };
        if self.form(last) != Form::Wide {
            let value = self.owned(&self.var_term(last));
            return code!(let (key, value) = ([#(#key),*], #value); #offer);
        }
        let (wide, ty, fault) =
            (local_of(last, Form::Wide), self.type_of(last), self.does_not_fit(last));
        code! {
            let key = [#(#key),*];
            match __rt::narrow::<#ty>(#wide) {
                __rt::Some(value) => { #offer }
                __rt::None if 0 #beats #wide => engine.fault_unless_beaten(#table, &key, #fault),
                __rt::None => return __rt::Err(engine.meter.halt(#fault)),
            }
        }
    }
}
