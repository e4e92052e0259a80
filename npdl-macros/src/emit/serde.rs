//! `Serialize` and `Deserialize` for the program, its rows and its answer.
//!
//! Each impl asks for serde of its fields under a `for<'_>`. Such a bound may be false without
//! being an error, so a column type without serde costs only these impls.

use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::{Generics, Member, parse_quote};

use super::generics::impl_header;
use super::module::members;
use super::names::{self, local};
use super::types::{Context, Site};
use crate::ir::Relation;

/// A struct, as serde sees it.
struct Record {
    name: String,
    ty: TokenStream,
    generics: Generics,
    fields: Vec<(Member, TokenStream)>,
    /// Whether a missing field keeps the value that `Default` gives it.
    has_defaults: bool,
    /// Initializes the fields that serde does not see.
    rest: Option<TokenStream>,
}

pub fn impls(context: &Context) -> TokenStream {
    if !cfg!(feature = "serde") {
        return TokenStream::new();
    }
    let with_structs = context.visible().filter(|(_, relation)| relation.arity() > 1);
    let rows = with_structs.map(|(_, relation)| row(context, relation));
    let records = rows.chain([program(context), answer(context)]);
    let impls = records.flat_map(|record| [record.serialize(), record.deserialize()]);
    // A build script's use of the feature turns it on for the macro, but not for the runtime.
    code!(__rt::if_serde! { #(#impls)* })
}

fn row(context: &Context, relation: &Relation) -> Record {
    let types = relation.columns.iter().map(|column| context.ty(column.ty, Site::Outside));
    Record {
        name: names::row(&relation.name).to_string(),
        ty: context.row_type(relation, Site::Outside),
        generics: context.generics_of(relation.types()),
        fields: members(relation).into_iter().zip(types).collect(),
        has_defaults: false,
        rest: None,
    }
}

fn relation_fields(context: &Context, has: fn(&Relation) -> bool) -> Vec<(Member, TokenStream)> {
    let field = |(_, relation): (_, &Relation)| {
        (relation.name.clone().into(), context.relation_type(relation, Site::Outside))
    };
    context.visible().filter(|(_, relation)| has(relation)).map(field).collect()
}

fn program(context: &Context) -> Record {
    let mut fields = relation_fields(context, Relation::is_input);
    for param in &context.program.params {
        fields.push((param.name.clone().into(), context.ty(param.ty, Site::Outside)));
    }
    Record {
        name: context.program.header.name.unraw().to_string(),
        ty: context.program_type(),
        generics: context.program_generics(),
        fields,
        has_defaults: true,
        rest: None,
    }
}

fn answer(context: &Context) -> Record {
    let mut fields = relation_fields(context, Relation::is_in_answer);
    let levels = context.program.levels;
    fields.push((parse_quote!(cost), code!([::core::primitive::i64; #levels])));
    Record {
        name: "Answer".to_owned(),
        ty: context.item("Answer"),
        generics: context.answer_generics(),
        fields,
        has_defaults: false,
        rest: context.marker().map(|_| code!(__marker: __rt::PhantomData)),
    }
}

impl Record {
    fn is_tuple(&self) -> bool {
        matches!(self.fields.first(), Some((Member::Unnamed(_), _)))
    }

    fn members(&self) -> Vec<&Member> {
        self.fields.iter().map(|(member, _)| member).collect()
    }

    fn labels(&self) -> Vec<String> {
        let label = |member: &Member| match member {
            Member::Named(name) => name.unraw().to_string(),
            Member::Unnamed(position) => position.index.to_string(),
        };
        self.members().into_iter().map(label).collect()
    }

    fn requiring(&self, bound: impl Fn(usize) -> TokenStream) -> Generics {
        let mut generics = self.generics.clone();
        for (number, (_, ty)) in self.fields.iter().enumerate() {
            let bound = bound(number);
            generics.make_where_clause().predicates.push(parse_quote!(for<'__any> #ty: #bound));
        }
        generics
    }

    fn serialize(&self) -> TokenStream {
        let generics = self.requiring(|number| code!(__rt::Writes<#number>));
        let header = impl_header(&generics, &code!(__rt::serde::Serialize), &self.ty);
        let numbers = 0..self.fields.len();
        let (name, members, count) = (&self.name, self.members(), self.fields.len());
        let (start, writer) = match self.is_tuple() {
            true => (code!(serialize_tuple_struct), code!(__rt::serde::ser::SerializeTupleStruct)),
            false => (code!(serialize_struct), code!(__rt::serde::ser::SerializeStruct)),
        };
        let labels = self.labels().into_iter();
        let labels = labels.map(|label| (!self.is_tuple()).then(|| code!(#label,)));
        code! {
            #header {
                fn serialize<__S: __rt::serde::Serializer>(
                    &self,
                    serializer: __S,
                ) -> __rt::Result<__S::Ok, __S::Error> {
                    let mut out = serializer.#start(#name, #count)?;
                    #(
                        let value = __rt::Writes::<#numbers>::view(&self.#members);
                        #writer::serialize_field(&mut out, #labels &value)?;
                    )*
                    #writer::end(out)
                }
            }
        }
    }

    fn deserialize(&self) -> TokenStream {
        let deserialize = code!(__rt::serde::Deserialize<'__de>);
        let mut generics = self.requiring(|number| code!(__rt::Reads<'__de, #number>));
        generics.params.insert(0, parse_quote!('__de));
        let record = impl_header(&generics, &code!(__rt::Record<'__de>), &self.ty);
        let header = impl_header(&generics, &deserialize, &self.ty);

        let (name, is_tuple, rest) = (&self.name, self.is_tuple(), &self.rest);
        let (members, labels, numbers) = (self.members(), self.labels(), 0..self.fields.len());
        let slots: Vec<_> = numbers.clone().map(|number| local("slot", number)).collect();
        let types = self.fields.iter().map(|(_, ty)| ty);
        let finished = if self.has_defaults {
            code!({
                let mut record = <Self as ::core::default::Default>::default();
                #(if let __rt::Some(value) = #slots { record.#members = value; })*
                record
            })
        } else {
            code!(Self { #(#members: fields.required(#slots, #labels)?,)* #rest })
        };
        code! {
            #record {
                const NAME: &'static ::core::primitive::str = #name;
                const FIELDS: &'static [&'static ::core::primitive::str] = &[#(#labels),*];
                const IS_TUPLE: ::core::primitive::bool = #is_tuple;

                fn read<__F: __rt::Fields<'__de>>(
                    mut fields: __F,
                ) -> __rt::Result<Self, __F::Error> {
                    #(let mut #slots: __rt::Option<#types> = __rt::None;)*
                    while let __rt::Some(field) = fields.next()? {
                        match field {
                            #(#numbers => __rt::Reads::<'__de, #numbers>::fill(
                                &mut #slots, &mut fields, #labels,
                            )?,)*
                            _ => __rt::out_of_range::<()>(),
                        }
                    }
                    __rt::Ok(#finished)
                }
            }
            #header {
                fn deserialize<__D: __rt::serde::Deserializer<'__de>>(
                    deserializer: __D,
                ) -> __rt::Result<Self, __D::Error> {
                    __rt::deserialize_record(deserializer)
                }
            }
        }
    }
}
