//! Variables and terms, in the form that each use needs.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;

use super::{Form, Writer};
use crate::ast::Operator;
use crate::emit::names::local;
use crate::emit::structure::from_text;
use crate::ir::{Term, TypeId, Var};

/// The same value. If Rust leaves its type open, as in `1 << 40` or `X.into()`, it gets `usual`.
fn with_usual_type(value: &TokenStream, usual: &TokenStream, span: Span) -> TokenStream {
    code_at! {span => ({
        let number = #value;
        __rt::Probe::of(&number).beside::<#usual>().npdatalog_equate();
        number
    })}
}

pub(super) fn local_of(var: Var, form: Form) -> Ident {
    local(["id", "wide", "value", "sum"][form as usize], var)
}

impl Writer<'_> {
    pub(super) fn form(&self, var: Var) -> Form {
        self.forms[var].expect("the plan binds each variable before its use")
    }

    /// The spelling of the type that its pool has.
    pub(super) fn spelled(&self, ty: TypeId) -> TokenStream {
        self.context.pool_type(ty)
    }

    /// A number that nothing gave a type is `i64`.
    pub(super) fn type_of(&self, var: Var) -> TokenStream {
        self.rule.variables[var]
            .ty
            .map_or_else(|| code!(::core::primitive::i64), |ty| self.spelled(ty))
    }

    pub(super) fn pool_number(&self, var: Var) -> Option<usize> {
        self.context.pool_of(self.rule.variables[var].ty)
    }

    pub(super) fn pool(&self, var: Var) -> TokenStream {
        let field = self.pool_number(var).map(|pool| local("pool", pool));
        code!(pools.#field.values)
    }

    pub(super) fn is_number(&self, term: &Term) -> bool {
        self.context.program.is_number(self.rule, term)
            || term.as_var().is_some_and(|var| self.forms[var] == Some(Form::Wide))
    }

    pub(super) fn var_term(&self, var: Var) -> Term {
        Term::Var(var, self.rule.variables[var].span)
    }

    /// Binds the variable, and looks up its id if an atom will need that.
    pub(super) fn bind(&mut self, var: Var, form: Form, value: &TokenStream) -> TokenStream {
        self.forms[var] = Some(form);
        let (own, id, pool, ty) =
            (local_of(var, form), local_of(var, Form::Id), self.pool(var), self.type_of(var));
        let is_looked_up = self.rule.atoms().iter().any(|atom| atom.args.contains(&var));
        let annotation = match form {
            Form::Wide => Some(code!(: ::core::primitive::i128)),
            Form::Value => self.rule.variables[var].ty.map(|_| code!(: #ty)),
            Form::Id | Form::Sum => None,
        };
        let lookup = match form {
            Form::Wide if is_looked_up => Some(code!(let #id = #pool.find_number(#own);)),
            Form::Value if is_looked_up => Some(code!(let #id = #pool.find(&#own);)),
            _ => None,
        };
        code!(let #own #annotation = #value; #lookup)
    }

    pub(super) fn bind_term(&mut self, var: Var, term: &Term) -> TokenStream {
        let same_pool = term.as_var().filter(|&other| {
            self.form(other) == Form::Id && self.pool_number(other) == self.pool_number(var)
        });
        if let Some(other) = same_pool {
            self.bind(var, Form::Id, &local_of(other, Form::Id).into_token_stream())
        } else if self.is_number(term) || self.is_number(&self.var_term(var)) {
            let value = self.plain_wide(term).unwrap_or_else(|| {
                let number = self.number_like(term, &self.type_of(var));
                self.checked(&number)
            });
            self.bind(var, Form::Wide, &value)
        } else {
            let value = self.owned(term);
            self.bind(var, Form::Value, &value)
        }
    }

    /// Binds the variable to a value that Rust code gave.
    pub(super) fn bind_rust(&mut self, var: Var, value: &TokenStream, span: Span) -> TokenStream {
        if self.is_number(&self.var_term(var)) {
            let value = with_usual_type(value, &self.type_of(var), span);
            let number = self.checked(&code_at!(span => __rt::widen(&#value)));
            self.bind(var, Form::Wide, &number)
        } else {
            self.bind(var, Form::Value, value)
        }
    }

    /// The value itself, of the term's own type.
    pub(super) fn owned(&mut self, term: &Term) -> TokenStream {
        match term {
            Term::Host(host) => self.host(host),
            Term::Text(text) => from_text(text),
            Term::Var(var, _) if self.form(*var) == Form::Wide => {
                let (wide, ty, fault) =
                    (local_of(*var, Form::Wide), self.type_of(*var), self.does_not_fit(*var));
                code!((match __rt::narrow::<#ty>(#wide) {
                    __rt::Some(value) => value,
                    __rt::None => return __rt::Err(engine.meter.halt(#fault)),
                }))
            }
            _ => {
                let reference = self.reference(term);
                code!(::core::clone::Clone::clone(#reference))
            }
        }
    }

    pub(super) fn reference(&mut self, term: &Term) -> TokenStream {
        match *term {
            Term::Var(var, _) if self.form(var) == Form::Id => {
                let (pool, id) = (self.pool(var), local_of(var, Form::Id));
                code!(#pool.get(#id))
            }
            Term::Var(var, _) if self.form(var) == Form::Value => {
                let value = local_of(var, Form::Value);
                code!(&#value)
            }
            Term::Param(param, _) => {
                let name = &self.context.program.params[param].name;
                code!(&self.#name)
            }
            Term::Integer(_) | Term::Arithmetic(..) => unreachable!("numbers are taken wide"),
            _ => {
                let value = self.owned(term);
                code_at!(term.span() => &#value)
            }
        }
    }

    /// The variable's id, adding its value to the pool if need be.
    pub(super) fn interned(&mut self, var: Var) -> TokenStream {
        if self.form(var) == Form::Id {
            return local_of(var, Form::Id).into_token_stream();
        }
        let (pool, value) = (self.pool(var), self.reference(&self.var_term(var)));
        code!({ let value = #value; #pool.intern(value) })
    }

    /// A `Result` of an `i128`.
    pub(super) fn number(&mut self, term: &Term) -> TokenStream {
        self.number_like(term, &code!(::core::primitive::i64))
    }

    fn integer_reference(&mut self, term: &Term, usual: &TokenStream) -> TokenStream {
        let Term::Host(host) = term else { return self.reference(term) };
        let value = with_usual_type(&self.host(host), usual, host.span());
        code_at!(host.span() => &#value)
    }

    fn number_like(&mut self, term: &Term, usual: &TokenStream) -> TokenStream {
        match term {
            Term::Arithmetic(left, operator, right) => {
                arithmetic(&self.number(left), *operator, &self.number(right))
            }
            _ => match self.plain_wide(term) {
                Some(wide) => code!(__rt::Ok(#wide)),
                None => {
                    let reference = self.integer_reference(term, usual);
                    self.note_number(term, code_at!(term.span() => __rt::widen(#reference)))
                }
            },
        }
    }

    /// An `i128`. The function returns if there is none.
    pub(super) fn wide(&mut self, term: &Term) -> TokenStream {
        self.plain_wide(term).unwrap_or_else(|| {
            let number = self.number(term);
            self.checked(&number)
        })
    }

    fn plain_wide(&self, term: &Term) -> Option<TokenStream> {
        match *term {
            Term::Integer(ref integer) => Some(integer.value.to_token_stream()),
            Term::Var(var, _) if self.form(var) == Form::Wide => {
                Some(local_of(var, Form::Wide).into_token_stream())
            }
            _ => None,
        }
    }

    pub(super) fn checked(&self, result: &TokenStream) -> TokenStream {
        let bindings = self.bindings();
        code!((match #result {
            __rt::Ok(value) => value,
            __rt::Err(cause) => return __rt::Err(engine.meter.halt(__rt::Fault::undefined(cause, #bindings))),
        }))
    }

    pub(super) fn does_not_fit(&self, var: Var) -> TokenStream {
        let (wide, ty, bindings) = (local_of(var, Form::Wide), self.type_of(var), self.bindings());
        code!(__rt::Fault::does_not_fit::<#ty>(#wide, #bindings))
    }

    /// The named variables that are bound, for an error.
    fn bindings(&self) -> TokenStream {
        let bound = self
            .rule
            .variables
            .iter()
            .enumerate()
            .filter(|&(var, _)| self.forms[var].is_some_and(|form| form != Form::Sum));
        let entries = bound.filter_map(|(var, variable)| {
            let (name, held) = (variable.name.as_ref()?.unraw().to_string(), self.held(var));
            Some(code!((#name, #held)))
        });
        code!(&[#(#entries),*])
    }

    pub(super) fn held(&self, var: Var) -> TokenStream {
        let own = local_of(var, self.form(var));
        match (self.form(var), self.pool_number(var).map(|pool| pool as u32)) {
            (Form::Id, pool) => code!(__rt::Held::Id { pool: #pool, id: #own }),
            (Form::Wide, _) => code!(__rt::Held::integer(#own)),
            _ => {
                let show = crate::emit::bridge::show(&code!(__rt::Probe::of(&#own)));
                code!(__rt::Held::Value(#show(&#own)))
            }
        }
    }
}

pub(super) fn arithmetic(
    left: &TokenStream,
    operator: Operator,
    right: &TokenStream,
) -> TokenStream {
    let function = match operator {
        Operator::Add => code!(add),
        Operator::Subtract => code!(subtract),
        Operator::Multiply => code!(multiply),
        Operator::Divide => code!(divide),
        Operator::Remainder => code!(remainder),
    };
    code!(__rt::#function(#left, #right))
}
