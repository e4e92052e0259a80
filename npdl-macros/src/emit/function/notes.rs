//! Notes what Rust expressions give while a rule is grounded, so that OPL can have it as data.

use proc_macro2::TokenStream;

use super::{Form, Writer};
use crate::ast::Comparison;
use crate::emit::written::Site;
use crate::ir::{Literal, Term};
use crate::plan::Step;

impl Writer<'_> {
    fn is_grounded(&self) -> bool {
        let relations = &self.context.program.relations;
        self.rule.head_atom().is_none_or(|head| relations[head.relation].depends_on_guess)
    }

    fn noted_values(&mut self, site: &Site) -> TokenStream {
        let held = site.variables.iter().map(|&var| match self.pool_number(var) {
            Some(pool) if self.form(var) == Form::Value => {
                let (pool, id) = (pool as u32, self.interned(var));
                code!(__rt::Held::Id { pool: #pool, id: #id })
            }
            _ => self.held(var),
        });
        code!(&[#(#held),*])
    }

    /// A statement for after the step has passed.
    pub(super) fn note_step(&mut self, step: &Step) -> Option<TokenStream> {
        let site = |literal: &Literal| Site::of_literal(self.context.program, self.rule, literal);
        let site = match *step {
            _ if !self.is_grounded() => None,
            Step::Test(literal) => site(literal),
            Step::Each(var, members) => site(&Literal::In(var, members.clone())),
            Step::Bind(var, term) => {
                site(&Literal::Compare(self.var_term(var), Comparison::Equal, term.clone()))
            }
            Step::Atom { .. } | Step::Nested(..) => None,
        };
        let site =
            site.filter(|site| site.variables.iter().all(|&var| self.form(var) != Form::Sum))?;
        let (number, values) = (site.number, self.noted_values(&site));
        Some(code!(if let __rt::Some(notes) = &engine.notes { notes.add(#number, #values); }))
    }

    /// The same `Result` of a number, noted if the term is Rust.
    pub(super) fn note_number(&mut self, term: &Term, result: TokenStream) -> TokenStream {
        let (Term::Host(host), true) = (term, self.is_grounded()) else { return result };
        let site = Site::of_number(self.context.program, self.rule, host);
        let (number, values) = (site.number, self.noted_values(&site));
        code!(({
            let result = #result;
            if let __rt::Some(notes) = &engine.notes { notes.add_number(#number, #values, result); }
            result
        }))
    }
}
