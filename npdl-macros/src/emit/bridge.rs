//! The `Program` trait, which carries rows between the user's types and the runtime's ids.

use std::collections::HashSet;

use proc_macro2::{Literal, Span, TokenStream};

use super::generics::impl_header;
use super::module::members;
use super::names::{self, local};
use super::types::{Context, Site};
use crate::ir::Relation;

/// The function that shows a value, given a probe of its type.
pub fn show(probe: &TokenStream) -> TokenStream {
    code!((&&&&&#probe).npdatalog_show())
}

fn reader(probe: &TokenStream) -> TokenStream {
    code!((&&&&&#probe).npdatalog_reader())
}

pub fn pools_type(context: &Context) -> TokenStream {
    let arguments = context.program.header.generics.split_for_impl().1;
    code!(__Pools #arguments)
}

/// One pool for each column type, and a method that gives it under each spelling of that type.
fn pools(context: &Context) -> TokenStream {
    let (generics, types) = (&context.program.header.generics, &context.program.types);
    let (bounds, marker) =
        (&generics.where_clause, context.marker().unwrap_or_else(|| code!(__rt::PhantomData<()>)));
    let fields: Vec<_> = (0..context.pools.len()).map(|pool| local("pool", pool)).collect();
    let numbers: Vec<_> = (0..fields.len()).collect();
    let field_types = context.pools.iter().map(|&ty| context.pool_type(ty));
    let spellings = context.column_types.iter().map(|&ty| {
        let (method, spelled) = (local("spelled", ty), context.ty(Some(ty), Site::Outside));
        let field = context.pool_of(Some(ty)).map(|pool| &fields[pool]);
        let pool = match types[ty].same_as {
            Some((_, span)) => {
                code_at!(span => __rt::same_pool::<_, #spelled>(&mut self.#field.values))
            }
            None => code!(&mut self.#field.values),
        };
        code!(fn #method(&mut self) -> &mut __rt::Pool<#spelled> { #pool })
    });
    let header =
        |of_trait| impl_header(&context.program_generics(), &of_trait, &pools_type(context));
    let (inherent, by_number) = (header(TokenStream::new()), header(code!(__rt::Pools)));
    code! {
        #[doc(hidden)]
        pub struct __Pools #generics #bounds { #(#fields: __rt::TextPool<#field_types>,)* marker: #marker }
        #inherent { #(#spellings)* }
        #by_number {
            fn pool(&self, pool: ::core::primitive::usize) -> &dyn __rt::AnyPool {
                match pool { #(#numbers => &self.#fields,)* _ => __rt::out_of_range() }
            }
            fn pool_mut(&mut self, pool: ::core::primitive::usize) -> &mut dyn __rt::AnyPool {
                match pool { #(#numbers => &mut self.#fields,)* _ => __rt::out_of_range() }
            }
        }
    }
}

/// The bodies of the trait's methods, in the order of [`program_trait`].
type Bodies = [TokenStream; 10];

fn program_trait(context: &Context, bodies: Bodies) -> TokenStream {
    let [
        plan,
        new_pools,
        give_inputs,
        add_inputs,
        set_param,
        show_param,
        call,
        answer,
        encode,
        decode,
    ] = bodies;
    let (header, pools_type, pools) =
        (context.impl_header(&code!(::npdatalog::Program)), pools_type(context), pools(context));
    let (answer_type, row_type, usize) =
        (context.item("Answer"), context.item("AnyRow"), code!(::core::primitive::usize));
    code! {
        #pools
        #header {
            type Answer = #answer_type;
            type Row = #row_type;
            type Pools = #pools_type;

            fn plan() -> &'static __rt::Plan { #plan }
            fn pools() -> #pools_type { #new_pools }
            fn give_inputs(&self, pools: &mut #pools_type, engine: &mut __rt::Engine) -> __rt::Result<(), __rt::Halt> { #give_inputs }
            #[inline]
            fn add_inputs(&mut self, pools: &mut #pools_type, tables: &__rt::Tables) { #add_inputs }
            #[inline]
            fn set_param(&mut self, param: #usize, cell: __rt::Cell<'_>) -> __rt::Result<(), ::std::string::String> { #set_param }
            fn show_param(&self, param: #usize) -> __rt::Value { #show_param }
            fn call(&self, function: #usize, pools: &mut #pools_type, indexes: &[__rt::Index], engine: &mut __rt::Engine) -> __rt::Result<(), __rt::Halt> { #call }
            #[inline]
            fn answer(pools: &mut #pools_type, tables: &__rt::Tables, cost: &[::core::primitive::i64]) -> #answer_type { #answer }
            #[inline]
            fn guesses(answer: &#answer_type) -> __rt::Vec<#row_type> { answer.guesses() }
            #[inline]
            fn encode(pools: &mut #pools_type, row: &#row_type) -> __rt::Fact { #encode }
            #[inline]
            fn decode(pools: &mut #pools_type, fact: &__rt::Fact) -> #row_type { #decode }
        }
    }
}

/// Never runs, since the build fails.
pub fn stand_in(context: &Context) -> TokenStream {
    let bodies = std::array::from_fn(|_| code!(::core::unreachable!()));
    let (program_trait, lookalikes) = (program_trait(context, bodies), lookalikes(context));
    code!(#program_trait #lookalikes)
}

pub fn working(context: &Context, plan: &TokenStream, functions: &[TokenStream]) -> TokenStream {
    let probe = |ty| {
        let ty = context.ty(ty, Site::Outside);
        code!(__rt::Probe::<#ty>::NEW)
    };
    let new_pools = context.pools.iter().enumerate().map(|(pool, &ty)| {
        let (field, show, reader) =
            (local("pool", pool), show(&probe(Some(ty))), reader(&probe(Some(ty))));
        code!(#field: __rt::TextPool::new(#show, #reader))
    });
    let (mut set_params, mut show_params) = (Vec::new(), Vec::new());
    for (number, param) in context.program.params.iter().enumerate() {
        let (name, show, reader) = (&param.name, show(&probe(param.ty)), reader(&probe(param.ty)));
        set_params.push(code!(#number => (#reader.read)(cell).map(|value| self.#name = value)));
        show_params.push(code!(#number => #show(&self.#name)));
    }
    let inputs = context.visible().filter(|(_, relation)| relation.is_input());
    let give_inputs = inputs.clone().map(|(id, relation)| {
        let (name, spellings) = (&relation.name, spellings(relation));
        let (stored, positions) =
            (code!(self.#name.stored), (0..relation.arity()).map(syn::Index::from));
        let maps = code!(&[#(pools.#spellings().import(&#stored.pools.#positions)),*]);
        code!(engine.input(#id, &#stored.rows, #maps)?;)
    });
    let add_inputs = inputs.map(|(id, relation)| {
        let (name, stored) = (&relation.name, stored(id, relation));
        code!(self.#name.stored.absorb(#stored);)
    });
    let calls = (0..functions.len()).map(|number| {
        let function = local("__rule", number);
        code!(#number => Self::#function)
    });
    let bodies = [
        plan.clone(),
        code!(__Pools { #(#new_pools,)* marker: __rt::PhantomData }),
        code!(#(#give_inputs)* __rt::Ok(())),
        code!(#(#add_inputs)*),
        code!(match param { #(#set_params,)* _ => __rt::out_of_range() }),
        code!(match param { #(#show_params,)* _ => __rt::out_of_range() }),
        code! {
            let rule: fn(&Self, &mut Self::Pools, &[__rt::Index], &mut __rt::Engine) -> __rt::Result<(), __rt::Halt> =
                match function { #(#calls,)* _ => __rt::out_of_range() };
            rule(self, pools, indexes, engine)
        },
        answer(context),
        encode(context),
        decode(context),
    ];
    let (program_trait, inherent, lookalikes) = (
        program_trait(context, bodies),
        context.impl_header(&TokenStream::new()),
        lookalikes(context),
    );
    code!(#program_trait #inherent { #(#functions)* } #lookalikes)
}

fn spellings(relation: &Relation) -> Vec<proc_macro2::Ident> {
    relation.columns.iter().filter_map(|column| Some(local("spelled", column.ty?))).collect()
}

fn stored(id: usize, relation: &Relation) -> TokenStream {
    let spellings = spellings(relation);
    code!(__rt::stored((#(pools.#spellings().clone(),)*), tables, #id))
}

fn answer(context: &Context) -> TokenStream {
    let module = &context.module;
    let fields =
        context.visible().filter(|(_, relation)| relation.is_in_answer()).map(|(id, relation)| {
            let (name, stored) = (&relation.name, stored(id, relation));
            let kind = if relation.arity() == 1 { code!(Set) } else { code!(Relation) };
            code!(#name: ::npdatalog::#kind::from_stored(#stored))
        });
    let marker = context.marker().map(|_| code!(__marker: __rt::PhantomData));
    code!(#module::Answer { #(#fields,)* cost: ::core::array::from_fn(|level| cost[level]), #marker })
}

fn encode(context: &Context) -> TokenStream {
    let module = &context.module;
    let arms = context.visible().map(|(id, relation)| {
        let (name, spellings) = (names::row(&relation.name), spellings(relation));
        let values = match relation.arity() {
            0 => return code!(#module::AnyRow::#name => __rt::Fact::new(#id, &[])),
            1 => vec![code!(row)],
            _ => members(relation).iter().map(|member| code!(&row.#member)).collect(),
        };
        let ids = code!(&[#(pools.#spellings().intern(#values)),*]);
        code!(#module::AnyRow::#name(ref row) => __rt::Fact::new(#id, #ids))
    });
    let marker =
        context.marker().map(|_| code!(#module::AnyRow::__Marker(never, _) => match never {},));
    code!(match *row { #(#arms,)* #marker })
}

fn decode(context: &Context) -> TokenStream {
    let module = &context.module;
    let arms = context.visible().map(|(id, relation)| {
        let (name, members) = (names::row(&relation.name), members(relation));
        let values = spellings(relation).into_iter().enumerate().map(|(column, spelling)| {
            let column = Literal::usize_unsuffixed(column);
            code!(pools.#spelling().value_in(fact, #column))
        });
        match relation.arity() {
            0 => code!(#id => #module::AnyRow::#name),
            1 => code!(#id => #module::AnyRow::#name(#(#values)*)),
            _ => code!(#id => #module::AnyRow::#name(#module::#name { #(#members: #values),* })),
        }
    });
    code!(match fact.relation { #(#arms,)* _ => __rt::out_of_range() })
}

/// An error for each variable that is used once and has the name of a Rust constant in scope.
/// As a pattern, such a name gives the probe the constant's type.
fn lookalikes(context: &Context) -> TokenStream {
    let check = |name: &proc_macro2::Ident| {
        // With the macro's hygiene it still means the same item, and draws no lint.
        let mut name = name.clone();
        name.set_span(Span::mixed_site().located_at(name.span()));
        code_at! {name.span() =>
            const _: fn() = || {
                let probe = __rt::Probe::NEW;
                if let __rt::Some(#name) = probe.value() {}
                probe.npdatalog_is_variable();
            };
        }
    };
    // A pattern cannot have the name of a tuple struct, and such a name is no constant.
    let types = &context.program.types;
    let spellings = types.ids().map(|ty| types[ty].text.as_str());
    let words = spellings.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let rows = context.visible().map(|(_, relation)| names::row(&relation.name).to_string());
    let structs: HashSet<String> = words.map(str::to_owned).chain(rows).collect();
    let suspects = context.program.lookalikes.iter();
    suspects.filter(|name| !structs.contains(&name.to_string())).map(check).collect()
}
