//! The Rust types of a program, which the macro knows only by their spelling.
//!
//! Two spellings that meet at a variable are taken for one type, and the compiler confirms it.

use proc_macro2::{Ident, Span};
use quote::ToTokens;

pub type TypeId = usize;

const INTEGERS: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];
const OTHER_PRIMITIVES: [&str; 5] = ["String", "bool", "char", "f32", "f64"];

#[derive(Default)]
pub struct Types(Vec<Type>);

pub struct Type {
    pub syntax: syn::Type,
    pub text: String,
    /// The spelling that stands for this one, and where the two met.
    pub same_as: Option<(TypeId, Span)>,
    /// Where a rule first uses it as a number.
    pub used_as_number: Option<Span>,
    /// Known to be an enum, a struct, a tuple or the like, and so no alias of a primitive type.
    is_built: bool,
    /// If set, the type has no spelling: it is whatever the compiler finds this to have.
    pub sample: Option<Sample>,
    /// A type that the sample may well have.
    pub hint: Option<TypeId>,
}

/// An expression that is only ever type-checked.
pub enum Sample {
    Typed(TypeId),
    /// With a sample for each name that it uses.
    Rust(Box<syn::Expr>, Vec<(Ident, Sample)>),
    Item(Box<Sample>),
}

impl Sample {
    /// The types of the values that it is computed from.
    pub fn inputs(&self) -> Vec<TypeId> {
        match self {
            Self::Typed(ty) => vec![*ty],
            Self::Rust(_, names) => names.iter().flat_map(|(_, own)| own.inputs()).collect(),
            Self::Item(iterator) => iterator.inputs(),
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Typed(_) => Span::call_site(),
            Self::Rust(expr, _) => syn::spanned::Spanned::span(expr),
            Self::Item(iterator) => iterator.span(),
        }
    }
}

impl Type {
    fn new(syntax: syn::Type, text: String) -> Self {
        let is_built = !matches!(syntax, syn::Type::Path(_) | syn::Type::Macro(_));
        Self {
            syntax,
            text,
            is_built,
            same_as: None,
            used_as_number: None,
            sample: None,
            hint: None,
        }
    }
}

impl Types {
    pub fn intern(&mut self, syntax: &syn::Type) -> TypeId {
        if let syn::Type::Group(syn::TypeGroup { elem, .. })
        | syn::Type::Paren(syn::TypeParen { elem, .. }) = syntax
        {
            return self.intern(elem);
        }
        let tokens = syntax.to_token_stream();
        let key = |text: &str| text.replace(' ', "");
        let text = crate::parse::source_text(tokens);
        self.0.iter().position(|known| key(&known.text) == key(&text)).unwrap_or_else(|| {
            self.0.push(Type::new(syntax.clone(), text));
            self.0.len() - 1
        })
    }

    /// If the sample borrows, it is taken to do so for `lifetime`.
    pub fn add_sampled(
        &mut self,
        sample: Sample,
        hint: Option<TypeId>,
        lifetime: Option<&syn::Lifetime>,
    ) -> TypeId {
        let (name, lifetime) = (Ident::new("Inferred", sample.span()), lifetime.iter());
        let unspelled = Type::new(syn::parse_quote!(#name #(<#lifetime>)*), "_".to_owned());
        self.0.push(Type { sample: Some(sample), hint, ..unspelled });
        self.0.len() - 1
    }

    /// A primitive type or `String`.
    pub fn named(&mut self, name: &str) -> TypeId {
        let name = Ident::new(name, Span::call_site());
        self.intern(&syn::parse_quote!(#name))
    }

    pub fn is_integer_name(name: &str) -> bool {
        INTEGERS.contains(&name)
    }

    pub fn ids(&self) -> std::ops::Range<TypeId> {
        0..self.0.len()
    }

    /// The spelling that stands for all those of this type.
    pub fn root(&self, mut ty: TypeId) -> TypeId {
        while let Some((other, _)) = self.0[ty].same_as {
            ty = other;
        }
        ty
    }

    /// Whether the spelling itself says which type it is.
    pub fn is_primitive(&self, ty: TypeId) -> bool {
        let text = self.0[ty].text.as_str();
        INTEGERS.contains(&text) || OTHER_PRIMITIVES.contains(&text)
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        let root = &self.0[self.root(ty)];
        INTEGERS.contains(&root.text.as_str()) || root.used_as_number.is_some()
    }

    /// Whether the spelling shows that it is no integer.
    pub fn is_never_integer(&self, ty: TypeId) -> bool {
        let root = &self.0[self.root(ty)];
        OTHER_PRIMITIVES.contains(&root.text.as_str()) || root.is_built
    }

    /// Takes the two for one type. False if their spellings show that they differ.
    pub fn equate(&mut self, one: TypeId, other: TypeId, span: Span) -> bool {
        let (mut kept, mut joined) = (self.root(one), self.root(other));
        if kept == joined {
            return true;
        }
        if self.is_primitive(joined) {
            (kept, joined) = (joined, kept);
        }
        let is_built = self.0[joined].is_built;
        if self.is_primitive(kept) && (self.is_primitive(joined) || is_built) {
            return false;
        }
        self.0[kept].used_as_number = self.0[kept].used_as_number.or(self.0[joined].used_as_number);
        self.0[kept].is_built |= is_built;
        self.0[joined].same_as = Some((kept, span));
        true
    }

    pub fn mark_built(&mut self, syntax: &syn::Type) {
        let ty = self.intern(syntax);
        self.0[ty].is_built |= !self.is_primitive(ty);
    }

    pub fn use_as_number(&mut self, ty: TypeId, span: Span) {
        let root = self.root(ty);
        self.0[root].used_as_number.get_or_insert(span);
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.0[ty]
    }
}
