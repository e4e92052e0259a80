//! The `Program` trait, which carries rows between the user's types and the runtime's ids.

use proc_macro2::{Literal, TokenStream};

use super::generics::impl_header;
use super::module::members;
use super::names::{self, local};
use super::types::{Context, Site};
use crate::ir::{Relation, TypeId};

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
        pub struct __Pools #generics #bounds {
            #(#fields: __rt::TextPool<#field_types>,)*
            marker: #marker
        }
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

/// Writes the body of a method. A stand-in never runs, so it needs none.
type Body<'b> = &'b dyn Fn(&Context) -> TokenStream;

fn program_trait(context: &Context, working: Option<(&TokenStream, usize)>) -> TokenStream {
    let body =
        |write: Body| working.map_or_else(|| code!(::core::unreachable!()), |_| write(context));
    let (plan, function_count) = working.unzip();
    let (plan, call) = (body(&|_| code!(#plan)), body(&|_| call(function_count.unwrap_or(0))));
    let (give_inputs, add_inputs) = (body(&give_inputs), body(&add_inputs));
    let (set_param, show_param) = (body(&set_param), body(&show_param));
    let (new_pools, answer) = (body(&new_pools), body(&answer));
    let (encode, decode) = (body(&encode), body(&decode));

    let header = context.impl_header(&code!(::npdatalog::Program));
    let (pools, pools_type) = (pools(context), pools_type(context));
    let (answer_type, row_type) = (context.item("Answer"), context.item("AnyRow"));
    let (usize, ran) = (code!(::core::primitive::usize), code!(__rt::Result<(), __rt::Halt>));
    code! {
        #pools
        #header {
            type Answer = #answer_type;
            type Row = #row_type;
            type Pools = #pools_type;

            fn plan() -> &'static __rt::Plan { #plan }
            fn pools() -> #pools_type { #new_pools }
            fn give_inputs(&self, pools: &mut #pools_type, engine: &mut __rt::Engine) -> #ran {
                #give_inputs
            }
            #[inline]
            fn add_inputs(&mut self, pools: &mut #pools_type, tables: &__rt::Tables) { #add_inputs }
            #[inline]
            fn set_param(
                &mut self,
                param: #usize,
                cell: __rt::Cell<'_>,
            ) -> __rt::Result<(), ::std::string::String> { #set_param }
            fn show_param(&self, param: #usize) -> __rt::Value { #show_param }
            fn call(
                &self,
                function: #usize,
                pools: &mut #pools_type,
                indexes: &[__rt::Index],
                engine: &mut __rt::Engine,
            ) -> #ran { #call }
            #[inline]
            fn answer(
                pools: &mut #pools_type,
                tables: &__rt::Tables,
                cost: &[::core::primitive::i64],
            ) -> #answer_type { #answer }
            #[inline]
            fn guesses(answer: &#answer_type) -> __rt::Vec<#row_type> { answer.guesses() }
            #[inline]
            fn encode(pools: &mut #pools_type, row: &#row_type) -> __rt::Fact { #encode }
            #[inline]
            fn decode(pools: &mut #pools_type, fact: &__rt::Fact) -> #row_type { #decode }
        }
    }
}

pub fn stand_in(context: &Context) -> TokenStream {
    program_trait(context, None)
}

pub fn working(context: &Context, plan: &TokenStream, functions: &[TokenStream]) -> TokenStream {
    let program_trait = program_trait(context, Some((plan, functions.len())));
    let inherent = context.impl_header(&TokenStream::new());
    code!(#program_trait #inherent { #(#functions)* })
}

fn probe(context: &Context, ty: Option<TypeId>) -> TokenStream {
    let ty = context.ty(ty, Site::Outside);
    code!(__rt::Probe::<#ty>::NEW)
}

fn new_pools(context: &Context) -> TokenStream {
    let fields = context.pools.iter().enumerate().map(|(pool, &ty)| {
        let (field, probe) = (local("pool", pool), probe(context, Some(ty)));
        let (show, reader) = (show(&probe), reader(&probe));
        code!(#field: __rt::TextPool::new(#show, #reader))
    });
    code!(__Pools { #(#fields,)* marker: __rt::PhantomData })
}

fn set_param(context: &Context) -> TokenStream {
    let arms = context.program.params.iter().enumerate().map(|(number, param)| {
        let (name, reader) = (&param.name, reader(&probe(context, param.ty)));
        code!(#number => (#reader.read)(cell).map(|value| self.#name = value))
    });
    code!(match param { #(#arms,)* _ => __rt::out_of_range() })
}

fn show_param(context: &Context) -> TokenStream {
    let arms = context.program.params.iter().enumerate().map(|(number, param)| {
        let (name, show) = (&param.name, show(&probe(context, param.ty)));
        code!(#number => #show(&self.#name))
    });
    code!(match param { #(#arms,)* _ => __rt::out_of_range() })
}

fn give_inputs(context: &Context) -> TokenStream {
    let inputs = context.visible().filter(|(_, relation)| relation.is_input());
    let statements = inputs.map(|(id, relation)| {
        let (name, spellings) = (&relation.name, spellings(relation));
        let positions = (0..relation.arity()).map(syn::Index::from);
        let maps = code!(&[#(pools.#spellings().import(&self.#name.stored.pools.#positions)),*]);
        code!(engine.input(#id, &self.#name.stored.rows, #maps)?;)
    });
    code!(#(#statements)* __rt::Ok(()))
}

fn add_inputs(context: &Context) -> TokenStream {
    let inputs = context.visible().filter(|(_, relation)| relation.is_input());
    let statements = inputs.map(|(id, relation)| {
        let (name, stored) = (&relation.name, stored(id, relation));
        code!(self.#name.stored.absorb(#stored);)
    });
    statements.collect()
}

/// Calls through a pointer, so that the rules are not all inlined into one large function.
fn call(function_count: usize) -> TokenStream {
    let numbers = 0..function_count;
    let functions = numbers.clone().map(|number| local("__rule", number));
    code! {
        let rule: fn(&Self, &mut Self::Pools, &[__rt::Index], &mut __rt::Engine) -> _ =
            match function { #(#numbers => Self::#functions,)* _ => __rt::out_of_range() };
        rule(self, pools, indexes, engine)
    }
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
    let cost = code!(::core::array::from_fn(|level| cost[level]));
    code!(#module::Answer { #(#fields,)* cost: #cost, #marker })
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
