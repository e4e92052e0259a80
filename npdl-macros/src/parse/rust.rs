//! Finds the names that a Rust expression takes from outside, which may be the rule's variables.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::visit::{self, Visit};

use super::is_punct;
use crate::ast::Rust;

pub fn expression(expr: syn::Expr) -> Rust {
    let mut finder = FreeNames::default();
    finder.visit_expr(&expr);
    finder.called.retain(|name| !finder.free.contains(name));
    Rust { expr: Box::new(without_braces(expr)), names: finder.free, called: finder.called }
}

fn without_braces(expr: syn::Expr) -> syn::Expr {
    match &expr {
        syn::Expr::Block(braces) if braces.label.is_none() && braces.attrs.is_empty() => {
            match braces.block.stmts.as_slice() {
                [syn::Stmt::Expr(inner, None)] => inner.clone(),
                _ => expr,
            }
        }
        _ => expr,
    }
}

#[derive(Default)]
struct FreeNames {
    free: Vec<Ident>,
    called: Vec<Ident>,
    bound: Vec<Ident>,
}

impl FreeNames {
    fn note(&mut self, name: &Ident) {
        if !self.bound.contains(name) && !self.free.contains(name) {
            self.free.push(name.clone());
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    /// A macro's arguments are only tokens, so any name there may be a variable, even in `"{X}"`.
    fn visit_tokens(&mut self, tokens: TokenStream) {
        let mut follows_dot = false;
        for token in tokens {
            match &token {
                TokenTree::Ident(name) if !follows_dot => self.note(name),
                TokenTree::Group(group) => self.visit_tokens(group.stream()),
                TokenTree::Literal(literal) => {
                    for piece in literal.to_string().replace("{{", "").split('{').skip(1) {
                        let name = piece.split(['}', ':']).next().unwrap_or_default();
                        let is_name =
                            name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
                        if let Some(Ok(mut name)) = is_name.then(|| syn::parse_str::<Ident>(name)) {
                            name.set_span(literal.span());
                            self.note(&name);
                        }
                    }
                }
                _ => {}
            }
            follows_dot = is_punct(&token, '.') && !follows_dot;
        }
    }
}

impl Visit<'_> for FreeNames {
    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        if let Some(name) = path.path.get_ident().filter(|_| path.qself.is_none()) {
            self.note(name);
        }
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        match &*call.func {
            syn::Expr::Path(function) => {
                let is_new =
                    |name: &&Ident| !self.bound.contains(name) && !self.called.contains(name);
                let name = function.path.get_ident().filter(is_new).cloned();
                self.called.extend(name);
            }
            other => self.visit_expr(other),
        }
        call.args.iter().for_each(|arg| self.visit_expr(arg));
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.bound.push(pattern.ident.clone());
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        self.visit_pat(&local.pat);
    }

    fn visit_expr_let(&mut self, test: &syn::ExprLet) {
        self.visit_expr(&test.expr);
        self.visit_pat(&test.pat);
    }

    fn visit_expr_if(&mut self, branch: &syn::ExprIf) {
        self.scoped(|finder| {
            finder.visit_expr(&branch.cond);
            finder.visit_block(&branch.then_branch);
        });
        branch.else_branch.iter().for_each(|(_, other)| self.visit_expr(other));
    }

    fn visit_expr_while(&mut self, repeat: &syn::ExprWhile) {
        self.scoped(|finder| visit::visit_expr_while(finder, repeat));
    }

    fn visit_expr_for_loop(&mut self, repeat: &syn::ExprForLoop) {
        self.visit_expr(&repeat.expr);
        self.scoped(|finder| {
            finder.visit_pat(&repeat.pat);
            finder.visit_block(&repeat.body);
        });
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|finder| visit::visit_block(finder, block));
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|finder| visit::visit_arm(finder, arm));
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        self.scoped(|finder| visit::visit_expr_closure(finder, closure));
    }

    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_tokens(call.tokens.clone());
    }
}
