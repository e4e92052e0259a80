//! The standard traits of the module's types. They are written out, not derived, since a derive
//! would bound the generic parameters and not the column types.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;

use super::generics::impl_header;
use super::module::members;
use super::names;
use super::types::{Context, Site};
use crate::ir::{Relation, Role};

pub fn all(context: &Context) -> TokenStream {
    let rows = context
        .visible()
        .filter(|(_, relation)| relation.arity() > 1)
        .map(|(_, relation)| row(context, relation));
    rows.chain([answer(context), any_row(context)]).collect()
}

/// `Clone` and `Debug` for a struct, field by field. `rest` finishes the clone.
pub fn clone_and_debug(
    header: &dyn Fn(TokenStream) -> TokenStream,
    name: &str,
    fields: &[syn::Member],
    rest: &TokenStream,
) -> TokenStream {
    let (clone, debug) = (header(code!(::core::clone::Clone)), header(code!(::core::fmt::Debug)));
    let labels = fields.iter().map(|field| match field {
        syn::Member::Named(name) => {
            let label = syn::ext::IdentExt::unraw(name).to_string();
            Some(code!(#label,))
        }
        syn::Member::Unnamed(_) => None,
    });
    let start = if let Some(syn::Member::Unnamed(_)) = fields.first() {
        code!(debug_tuple)
    } else {
        code!(debug_struct)
    };
    code! {
        #clone {
            #[inline]
            fn clone(&self) -> Self {
                Self { #(#fields: ::core::clone::Clone::clone(&self.#fields),)* #rest }
            }
        }
        #debug {
            #[inline]
            fn fmt(&self, out: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let mut out = out.#start(#name);
                #(out.field(#labels &self.#fields);)*
                out.finish()
            }
        }
    }
}

fn equality(header: &dyn Fn(TokenStream) -> TokenStream, test: &TokenStream) -> TokenStream {
    let (partial, total) = (header(code!(::core::cmp::PartialEq)), header(code!(::core::cmp::Eq)));
    code! {
        #partial {
            #[inline]
            fn eq(&self, other: &Self) -> ::core::primitive::bool { #test }
        }
        #total {}
    }
}

fn hash(header: &dyn Fn(TokenStream) -> TokenStream, body: &TokenStream) -> TokenStream {
    let hash = header(code!(::core::hash::Hash));
    code!(#hash { fn hash<__H: ::core::hash::Hasher>(&self, state: &mut __H) { #body } })
}

/// `Copy`, if the columns are. Under `for<'_>` a false bound is no error.
fn copy(
    context: &Context,
    relation: &Relation,
    generics: &syn::Generics,
    row: &TokenStream,
) -> Option<TokenStream> {
    let (types, mut generics) = (&context.program.types, generics.clone());
    let mut doubtful =
        relation.columns.iter().map(|column| column.ty).collect::<Option<BTreeSet<_>>>()?;
    if doubtful.iter().any(|&ty| types[ty].text == "String") {
        return None;
    }
    doubtful.retain(|&ty| !types.is_primitive(ty) && !types[ty].text.starts_with('&'));
    // Two bounds that differ only in a lifetime are ambiguous.
    if doubtful.iter().filter(|&&ty| types[ty].text.contains('\'')).count() > 1 {
        return None;
    }
    for ty in doubtful.into_iter().map(|ty| context.ty(Some(ty), Site::Outside)) {
        let is_copy = syn::parse_quote!(for<'__any> #ty: ::core::marker::Copy);
        generics.make_where_clause().predicates.push(is_copy);
    }
    let header = impl_header(&generics, &code!(::core::marker::Copy), row);
    Some(code!(#header {}))
}

fn row(context: &Context, relation: &Relation) -> TokenStream {
    let (module, name, fields) = (&context.module, names::row(&relation.name), members(relation));
    let (row, tuple, plain) = (
        context.row_type(relation, Site::Outside),
        context.tuple(relation, Site::Outside),
        context.generics_of(relation.types()),
    );
    let generics = context.bounded(&plain, relation.types());
    let header = |of_trait: TokenStream| impl_header(&generics, &of_trait, &row);

    let copy = copy(context, relation, &generics, &row);
    let basics = clone_and_debug(&header, &name.to_string(), &fields, &TokenStream::new());
    let equality = equality(&header, &code!(#(self.#fields == other.#fields)&&*));
    let hash = hash(&header, &code!(#(::core::hash::Hash::hash(&self.#fields, state);)*));
    let (partial_order, order) =
        (header(code!(::core::cmp::PartialOrd)), header(code!(::core::cmp::Ord)));
    let from_tuple = impl_header(&plain, &code!(::core::convert::From<#tuple>), &row);
    let to_tuple = impl_header(&plain, &code!(::core::convert::From<#row>), &tuple);
    let to_any = impl_header(
        &context.program.header.generics,
        &code!(::core::convert::From<#row>),
        &context.item("AnyRow"),
    );
    let positions = (0..fields.len()).map(syn::Index::from);
    code! {
        #basics #copy #equality #hash
        #partial_order {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> __rt::Option<__rt::Ordering> {
                __rt::Some(::core::cmp::Ord::cmp(self, other))
            }
        }
        #order {
            #[inline]
            fn cmp(&self, other: &Self) -> __rt::Ordering {
                __rt::Ordering::Equal
                    #(.then(::core::cmp::Ord::cmp(&self.#fields, &other.#fields)))*
            }
        }
        #from_tuple {
            #[inline]
            fn from(row: #tuple) -> Self { Self { #(#fields: row.#positions),* } }
        }
        #to_tuple {
            #[inline]
            fn from(row: #row) -> Self { (#(row.#fields,)*) }
        }
        #to_any {
            #[inline]
            fn from(row: #row) -> Self { #module::AnyRow::#name(row) }
        }
    }
}

fn module_header<'c>(context: &'c Context, item: &str) -> impl Fn(TokenStream) -> TokenStream + 'c {
    let (generics, ty) = (context.answer_generics(), context.item(item));
    move |of_trait| impl_header(&generics, &of_trait, &ty)
}

fn answer(context: &Context) -> TokenStream {
    let header = module_header(context, "Answer");
    let relations = context
        .visible()
        .filter(|(_, relation)| relation.is_in_answer())
        .map(|(_, relation)| relation.name.clone().into());
    let fields: Vec<syn::Member> = relations.chain([syn::parse_quote!(cost)]).collect();
    let marker = context.marker().map(|_| code!(__marker: __rt::PhantomData)).unwrap_or_default();
    let basics = clone_and_debug(&header, "Answer", &fields, &marker);
    let equality =
        equality(&header, &code!(#(if self.#fields != other.#fields { return false; })* true));
    let (inherent, any_row, module) =
        (header(TokenStream::new()), context.item("AnyRow"), &context.module);
    let guessed = context.visible().filter(|(_, relation)| relation.role == Role::Guessed);
    let guesses = guessed.map(|(_, relation)| {
        let (field, name) = (&relation.name, names::row(&relation.name));
        let value = (relation.arity() > 0).then(|| code!((row)));
        code!(for row in &self.#field { rows.push(#module::AnyRow::#name #value); })
    });
    code! {
        #basics #equality
        #inherent {
            /// The rows of the guessed relations, as `check` takes them.
            #[must_use]
            pub fn guesses(&self) -> __rt::Vec<#any_row> {
                let mut rows = __rt::Vec::new();
                #(#guesses)*
                rows
            }
        }
    }
}

fn any_row(context: &Context) -> TokenStream {
    let header = module_header(context, "AnyRow");
    let (mut clones, mut debugs, mut hashes, mut equals) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (_, relation) in context.visible() {
        let (name, label) = (names::row(&relation.name), names::row(&relation.name).to_string());
        if relation.arity() == 0 {
            clones.push(code!(Self::#name => Self::#name));
            debugs.push(code!(Self::#name => out.write_str(#label)));
            hashes.push(code!(Self::#name => {}));
            equals.push(code!(Self::#name => ::core::matches!(other, Self::#name)));
            continue;
        }
        clones.push(code!(Self::#name(ref row) => Self::#name(::core::clone::Clone::clone(row))));
        debugs.push(match relation.arity() {
            1 => code!(Self::#name(ref row) => out.debug_tuple(#label).field(row).finish()),
            _ => code!(Self::#name(ref row) => ::core::fmt::Debug::fmt(row, out)),
        });
        hashes.push(code!(Self::#name(ref row) => ::core::hash::Hash::hash(row, state)));
        let is_equal = code!(::core::matches!(other, Self::#name(other) if row == other));
        equals.push(code!(Self::#name(ref row) => #is_equal));
    }
    let marker = context.marker().map(|_| code!(Self::__Marker(never, _) => match never {},));
    let (clone, debug) = (header(code!(::core::clone::Clone)), header(code!(::core::fmt::Debug)));
    let equality = equality(&header, &code!(match *self { #(#equals,)* #marker }));
    let hash = hash(
        &header,
        &code! {
            ::core::hash::Hash::hash(&::core::mem::discriminant(self), state);
            match *self { #(#hashes,)* #marker }
        },
    );
    code! {
        #equality #hash
        #clone {
            #[inline]
            fn clone(&self) -> Self { match *self { #(#clones,)* #marker } }
        }
        #debug {
            #[inline]
            fn fmt(&self, out: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match *self { #(#debugs,)* #marker }
            }
        }
    }
}
