//! The loop or lookup of one positive atom.

use proc_macro2::{Ident, TokenStream};

use super::term::local_of;
use super::{Form, Then, Writer};
use crate::ir::{Atom, Term};
use crate::plan::Access;

pub(super) fn ids<'a>(vars: impl IntoIterator<Item = &'a usize>) -> Vec<Ident> {
    vars.into_iter().map(|&var| local_of(var, Form::Id)).collect()
}

impl<'w> Writer<'w> {
    pub(super) fn atom(
        &mut self,
        atom: &Atom,
        access: &Access,
        window: Option<usize>,
        is_first_enough: bool,
        then: Then<'_, 'w>,
    ) -> TokenStream {
        let (table, relation) = (atom.relation, &self.context.program.relations[atom.relation]);
        let has_lits = relation.depends_on_guess || relation.best.is_some() && window.is_some();
        let key = |columns: &[usize]| ids(columns.iter().map(|&column| &atom.args[column]));
        let all_columns = 0..atom.args.len();
        let number = self.fresh("number");
        let (head, pattern_and_tests) = match access {
            Access::Lookup => {
                let row = ids(&atom.args);
                if has_lits {
                    return self.provided(&code!(engine.lit_of(#table, [#(#row),*])), then);
                }
                let rest = then(self);
                return code!(if engine.contains(#table, [#(#row),*]) { #rest });
            }
            Access::Scan => {
                let rows = window.map_or_else(
                    || code!(engine.scan(#table)),
                    |window| code!(engine.window(#window)),
                );
                (
                    code!(for #number in #rows),
                    self.destructure(atom, all_columns, &code!(engine.row(#table, #number))),
                )
            }
            Access::Computed(columns, keys) => {
                let (index, key) = (self.computed_index(atom, columns, keys), key(columns));
                let wanted: Vec<_> = keys.iter().map(|(_, known)| self.key_of(known)).collect();
                let head = code!(for &#number in #index.get(&[#(#key,)* #(#wanted),*]));
                (head, self.destructure(atom, all_columns, &code!(engine.row(#table, #number))))
            }
            Access::Index(columns) => {
                let (index, key) = (self.indexes.number(table, columns), key(columns));
                let entries = match window {
                    Some(window) => {
                        code!(indexes[#index].probe_within([#(#key),*], engine.window(#window)))
                    }
                    None => code!(indexes[#index].probe([#(#key),*])),
                };
                let entries = self.copied_to_head(atom, columns, entries);
                let (pattern, tests) =
                    self.pattern(atom, all_columns.filter(|column| !columns.contains(column)));
                let width = pattern.len() + 1;
                let head = code!(for &[#(#pattern,)* #number] in { let entries: &[[::core::primitive::u32; #width]] = #entries; entries });
                (head, (TokenStream::new(), tests))
            }
        };
        let (binding, tests) = pattern_and_tests;
        let mut rest = if has_lits {
            self.provided(&code!(engine.lit(#table, #number)), then)
        } else {
            then(self)
        };
        if is_first_enough {
            rest = code!({ #rest } break;);
        }
        if !tests.is_empty() {
            rest = code!(if #(#tests)&&* { #rest });
        }
        code!(#head { engine.meter.tick()?; #binding #rest })
    }

    /// If the entries only supply one column of the head, the engine may take them all at once.
    /// Returns the entries that are left for the loop.
    fn copied_to_head(&self, atom: &Atom, key: &[usize], entries: TokenStream) -> TokenStream {
        let is_last = self.innermost.is_some_and(|last| std::ptr::eq(last, atom))
            && atom.args.len() == key.len() + 1;
        let Some(head) = self.rule.head_atom().filter(|_| is_last) else { return entries };
        let relations = &self.context.program.relations;
        let is_plain = |atom: &Atom| {
            !relations[atom.relation].depends_on_guess && relations[atom.relation].best.is_none()
        };
        let open: Vec<usize> = (0..head.args.len())
            .filter(|&at| self.forms[head.args[at]] != Some(Form::Id))
            .collect();
        match open[..] {
            [column]
                if self.forms[head.args[column]].is_none() && is_plain(head) && is_plain(atom) =>
            {
                let id =
                    |(at, id): (usize, Ident)| if at == column { code!(0) } else { code!(#id) };
                let (table, row) = (head.relation, ids(&head.args).into_iter().enumerate().map(id));
                code!(engine.insert_each(#table, [#(#row),*], #column, #entries)?)
            }
            _ => entries,
        }
    }

    /// A name for each column, which binds its variable or is tested against it.
    fn pattern(
        &mut self,
        atom: &Atom,
        columns: impl Iterator<Item = usize>,
    ) -> (Vec<Ident>, Vec<TokenStream>) {
        let (mut names, mut tests) = (Vec::new(), Vec::new());
        for var in columns.map(|column| atom.args[column]) {
            let id = local_of(var, Form::Id);
            if self.forms[var].is_some() {
                let found = self.fresh("found");
                tests.push(code!(#found == #id));
                names.push(found);
            } else {
                self.forms[var] = Some(Form::Id);
                names.push(id);
            }
        }
        (names, tests)
    }

    fn destructure(
        &mut self,
        atom: &Atom,
        columns: std::ops::Range<usize>,
        row: &TokenStream,
    ) -> (TokenStream, Vec<TokenStream>) {
        let (arity, (names, tests)) = (columns.len(), self.pattern(atom, columns));
        (code!(let [#(#names),*]: [::core::primitive::u32; #arity] = #row;), tests)
    }

    /// A number that is equal for equal values of the term.
    pub(super) fn key_of(&mut self, term: &Term) -> TokenStream {
        match term.as_var() {
            Some(var) if self.form(var) != Form::Wide && self.pool_number(var).is_some() => {
                self.interned(var)
            }
            _ => {
                let wide = self.wide(term);
                code!({ let number = #wide; engine.key_of(number) })
            }
        }
    }

    /// Groups the table's rows by some columns and terms, before the loops.
    fn computed_index(&mut self, atom: &Atom, columns: &[usize], keys: &[(Term, Term)]) -> Ident {
        let (index, table, width) =
            (self.fresh("index"), atom.relation, columns.len() + keys.len());
        let unbound = vec![None; self.forms.len()];
        let outer = std::mem::replace(&mut self.forms, unbound);
        let (binding, _) =
            self.destructure(atom, 0..atom.args.len(), &code!(engine.row(#table, number)));
        let key = ids(columns.iter().map(|&column| &atom.args[column]));
        let computed: Vec<_> = keys.iter().map(|(own, _)| self.key_of(own)).collect();
        self.forms = outer;
        self.prelude.extend(code! {
            let mut keys = __rt::KeyedBuilder::new(#width);
            for number in engine.scan(#table) {
                engine.meter.tick()?;
                #binding
                keys.add(&[#(#key,)* #(#computed),*]);
            }
            let #index = keys.finish();
        });
        index
    }
}
