//! The plan: static data that tells the runtime when to call each rule function.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::TokenStream;
use syn::ext::IdentExt;

use super::function::{self, shown_variables};
use super::types::Context;
use crate::analyse::{Analysis, Stratum};
use crate::ir::{Guess, GuessKind, Head, RelationId, Rule, Version};
use crate::lower::doc_text;
use crate::plan::Planner;

/// A rule with more recursive atoms gets one function for all, or its code would be quadratic.
const MOST_VARIANTS: usize = 4;

/// The indexes that rule functions ask for.
#[derive(Default)]
pub struct Indexes {
    numbers: HashMap<(RelationId, Vec<usize>), usize>,
    described: Vec<TokenStream>,
    /// Those of the current rule.
    used: BTreeSet<usize>,
}

impl Indexes {
    pub fn number(&mut self, relation: RelationId, key: &[usize]) -> usize {
        let number = *self.numbers.entry((relation, key.to_vec())).or_insert_with(|| {
            self.described.push(code!((#relation, &[#(#key),*])));
            self.described.len() - 1
        });
        self.used.insert(number);
        number
    }
}

struct Builder<'c> {
    context: &'c Context<'c>,
    indexes: Indexes,
    functions: Vec<TokenStream>,
}

/// An expression for the plan, and the rule functions in the order of their numbers.
pub fn plan(context: &Context, analysis: &Analysis) -> (TokenStream, Vec<TokenStream>) {
    let program = context.program;
    let mut builder = Builder { context, indexes: Indexes::default(), functions: Vec::new() };
    let strata: Vec<_> = analysis.strata.iter().map(|stratum| builder.stratum(stratum)).collect();
    let constraints: Vec<_> =
        program.constraints.iter().map(|rule| builder.rule(rule, &[])).collect();
    let goal = |rule: &Rule| {
        let (maximize, rule) =
            (matches!(rule.head, Head::Objective { maximize: true, .. }), builder.rule(rule, &[]));
        code!(__rt::Goal { maximize: #maximize, rule: #rule })
    };
    let objectives: Vec<_> = program.objectives.iter().map(goal).collect();
    let sources = program.sources.iter().map(|source| {
        let (text, doc, line) = (&source.text, &source.doc, source.span.start().line as u32);
        code!(__rt::Source { text: #text, line: #line, doc: #doc })
    });
    let sorts = analysis.sorts.iter().map(|sort| {
        let guessed = sort.guessed.iter().map(|(relation, column)| code!((#relation, #column)));
        let data = sort.data.iter().map(|(relation, columns)| code!((#relation, &[#(#columns),*])));
        code!(__rt::Sort { guessed: &[#(#guessed),*], data: &[#(#data),*] })
    });
    let queries = program.queries.iter().map(|(relation, shown)| code!((#relation, #shown)));
    let (schema, guesses, indexes) =
        (schema(context), program.guesses.iter().map(guess), &builder.indexes.described);
    let written = &analysis.written;
    let plan = code! {
        static __PLAN: __rt::Plan = __rt::Plan {
            schema: #schema,
            sources: &[#(#sources),*],
            indexes: &[#(#indexes),*],
            strata: &[#(#strata),*],
            guesses: &[#(#guesses),*],
            constraints: &[#(#constraints),*],
            objectives: &[#(#objectives),*],
            queries: &[#(#queries),*],
            sorts: &[#(#sorts),*],
            written: #written,
        };
        &__PLAN
    };
    (plan, builder.functions)
}

fn optional(value: Option<impl quote::ToTokens>) -> TokenStream {
    value.map_or_else(|| code!(__rt::None), |value| code!(__rt::Some(#value)))
}

fn schema(context: &Context) -> TokenStream {
    let program = context.program;
    let type_name = |ty: Option<usize>| ty.map_or("", |ty| &program.types[ty].text);
    let relations = program.relations.iter().map(|relation| {
        let columns = relation.columns.iter().map(|column| {
            let name = optional(column.name.as_ref().map(|name| name.unraw().to_string()));
            let (type_name, pool, domain) = (type_name(column.ty), context.pool_of(column.ty), optional(column.domain));
            code!(__rt::ColumnInfo { name: #name, type_name: #type_name, pool: #pool, domain: #domain })
        });
        let (name, doc) = (relation.name.unraw().to_string(), doc_text(&relation.attrs));
        let role = quote::format_ident!("{}", format!("{:?}", relation.role));
        code!(__rt::RelationInfo { name: #name, doc: #doc, role: __rt::Role::#role, columns: &[#(#columns),*] })
    });
    let params = program.params.iter().map(|param| {
        let (name, doc, type_name) =
            (param.name.unraw().to_string(), doc_text(&param.attrs), type_name(param.ty));
        code!(__rt::ParamInfo { name: #name, doc: #doc, type_name: #type_name })
    });
    let (name, doc) = (program.header.name.unraw().to_string(), doc_text(&program.header.attrs));
    code!(__rt::Schema { name: #name, doc: #doc, relations: &[#(#relations),*], params: &[#(#params),*] })
}

fn guess(Guess { source, options, relations, kind, names }: &Guess) -> TokenStream {
    let kind = match kind {
        GuessKind::Subset => code!(Subset),
        GuessKind::Split => code!(Split),
        GuessKind::One { needs, key } => code!(One { needs: #needs, key: &[#(#key),*] }),
    };
    code!(__rt::Guess { source: #source, options: #options, relations: &[#(#relations),*], kind: __rt::GuessKind::#kind, names: &[#(#names),*] })
}

impl Builder<'_> {
    fn stratum(&mut self, stratum: &Stratum) -> TokenStream {
        let (program, tables) = (self.context.program, &stratum.relations);
        let rules: Vec<_> =
            stratum.rules.iter().map(|&rule| self.rule(&program.rules[rule], tables)).collect();
        let closure = optional(stratum.closure.as_ref().map(|closure| {
            let (column, is_read, links) = (
                closure.column,
                closure.is_read,
                closure.links.iter().map(|link| self.rule(link, &[])),
            );
            code!(__rt::Closure { column: #column, links: &[#(#links),*], is_read: #is_read })
        }));
        let best_only = tables.iter().filter(|&&table| program.relations[table].best.is_some());
        let depends_on_guess = program.relations[tables[0]].depends_on_guess;
        code! {
            __rt::Stratum {
                tables: &[#(#tables),*],
                best_only: &[#(#best_only),*],
                depends_on_guess: #depends_on_guess,
                rules: &[#(#rules),*],
                closure: #closure,
            }
        }
    }

    /// `stratum` is sorted.
    fn rule(&mut self, rule: &Rule, stratum: &[RelationId]) -> TokenStream {
        let recursive: Vec<_> = rule
            .positive_atoms()
            .filter(|atom| stratum.binary_search(&atom.relation).is_ok())
            .collect();
        let starts: Vec<Option<usize>> = match recursive.len() {
            count @ 1..=MOST_VARIANTS => (0..count).map(Some).collect(),
            _ => vec![None],
        };
        let planner = Planner { program: self.context.program, rule, recursive };
        let bulk_start = starts[0].and_then(|_| planner.bulk_start());
        let mut write = |start| {
            let number = self.functions.len();
            self.functions.push(function::function(
                self.context,
                &planner,
                start,
                number,
                &mut self.indexes,
            ));
            number
        };
        let functions = starts.into_iter().map(&mut write).collect();
        let bulk = bulk_start.map(|table| {
            let function = write(None);
            code!(bulk: __rt::Some((#table, #function)),)
        });

        let list = |name: TokenStream, numbers: Vec<usize>| {
            (!numbers.is_empty()).then(|| code!(#name: &[#(#numbers),*],))
        };
        let reads: BTreeSet<RelationId> = rule.atoms().iter().map(|atom| atom.relation).collect();
        let lists = [
            list(code!(functions), functions),
            list(code!(recursive), planner.recursive.iter().map(|atom| atom.relation).collect()),
            list(code!(premises), rule.positive_atoms().map(|atom| atom.relation).collect()),
            list(code!(reads), reads.into_iter().collect()),
            list(code!(indexes), std::mem::take(&mut self.indexes.used).into_iter().collect()),
        ];
        let version = match rule.version() {
            Version::Only => None,
            Version::Written => Some(code!(version: __rt::Version::Written,)),
            Version::Unfolded => Some(code!(version: __rt::Version::Unfolded,)),
        };
        let (source, head) = (rule.source, head(rule));
        code!(__rt::Rule { source: #source, #(#lists)* #bulk #version #head ..__rt::Rule::EMPTY })
    }
}

fn head(rule: &Rule) -> TokenStream {
    let bindings = shown_variables(rule);
    let place = |var| bindings.iter().position(|&other| other == var);
    let names = |shown: &mut dyn Iterator<Item = (usize, usize, usize)>| {
        let entries = shown.map(|(named, side, own)| {
            let (name, at) = (
                rule.variables[named].name.as_ref().map(|name| name.unraw().to_string()),
                place(own),
            );
            code!((#name, #side, #at))
        });
        code!(names: &[#(#entries),*],)
    };
    match &rule.head {
        Head::Row(atom) => {
            let table = atom.relation;
            code!(head: __rt::Some(#table),)
        }
        Head::Deny { shown, .. } => names(&mut shown.iter().map(|&var| (var, 0, var))),
        Head::Pairs(pairs) => {
            let (names, key_width) = (names(&mut pairs.shown.iter().copied()), pairs.keys.len());
            let (widths, ascending) =
                (pairs.differences.iter().map(Vec::len), optional(pairs.ascending.and_then(place)));
            code!(#names pairs: __rt::Some(__rt::Pairs { key_width: #key_width, differences: &[#(#widths),*], ascending: #ascending }),)
        }
        Head::Objective { .. } => TokenStream::new(),
    }
}
