//! The program's public methods, each a call on the runtime's solver.

use proc_macro2::TokenStream;

use super::types::Context;

pub fn methods(context: &Context) -> TokenStream {
    let (header, answer, row) =
        (context.impl_header(&TokenStream::new()), context.item("Answer"), context.item("AnyRow"));
    let result = |value: TokenStream| code!(::core::result::Result<#value, ::npdatalog::Error>);
    let optional = |value: TokenStream| result(code!(::core::option::Option<#value>));
    let errors = code! {
        ///
        /// # Errors
        ///
        /// If an input is outside its domain, arithmetic fails, or the size limit is passed.
    };
    let (an_answer, a_conflict) =
        (optional(answer.clone()), optional(code!(::npdatalog::Conflict)));
    let checked = result(code!(::npdatalog::Checked<#answer>));
    let a_derivation = optional(code!(::npdatalog::Derivation<#row>));
    let dimacs = result(code!(::npdatalog::Dimacs<#row>));
    let any_row = code!(impl ::core::convert::Into<#row>);
    let path = code!(impl ::core::convert::AsRef<::std::path::Path>);
    let text = code!(&::core::primitive::str);
    let warnings = result(code!(::std::vec::Vec<::std::string::String>));
    code! {
        #header {
            /// A builder for the same calls with limits, threads, a seed, progress and assumptions.
            pub fn solver(&self) -> ::npdatalog::Solver<'_, Self> {
                ::npdatalog::Solver::new(self)
            }

            /// An answer, optimal if there is an objective, or `None` if none exists.
            #errors
            pub fn solve(&self) -> #an_answer {
                self.solver().solve()?.proved()
            }

            /// Each (optimal) answer once, as told apart by the query, found as they are asked for.
            pub fn answers(&self) -> ::npdatalog::Answers<'_, Self> {
                self.solver().answers()
            }

            /// The query's rows that are in some (optimal) answer, or `None` if there is no answer.
            /// Relations outside the query are empty.
            #errors
            pub fn possible(&self) -> #an_answer {
                self.solver().possible()?.proved()
            }

            /// The query's rows that are in every (optimal) answer, or `None` if there is none.
            /// Relations outside the query are empty.
            #errors
            pub fn certain(&self) -> #an_answer {
                self.solver().certain()?.proved()
            }

            /// A minimal set of constraint instances that cannot hold together, or `None` if there
            /// is an answer.
            #errors
            pub fn explain(&self) -> #a_conflict {
                self.solver().explain()
            }

            /// The cost of guessed rows that were made elsewhere, and every instance that they
            /// violate.
            #errors
            pub fn check(&self, guesses: impl ::core::iter::IntoIterator<Item = #any_row>) -> #checked {
                self.solver().check(guesses)
            }

            /// The guesses that violate the fewest constraint instances, and among those the
            /// cheapest.
            #errors
            pub fn closest(&self) -> #checked {
                __rt::closest(self)
            }

            /// How a row of an answer is derived, or `None` if the answer lacks it.
            #errors
            pub fn why(&self, answer: &#answer, row: #any_row) -> #a_derivation {
                self.solver().why(answer, row)
            }

            /// The constraints as DIMACS CNF, with the literal of each row that can be guessed.
            #errors
            pub fn emit_cnf(&self) -> #dimacs {
                self.solver().emit_cnf()
            }

            /// The constraints and objectives as WCNF, with the literal of each row that can be
            /// guessed.
            #errors
            pub fn emit_wcnf(&self) -> #dimacs {
                self.solver().emit_wcnf()
            }

            /// The program and its input as a linear OPL model and its data.
            #errors
            /// Also if OPL cannot say a rule.
            pub fn emit_opl(&self) -> ::core::result::Result<::npdatalog::Opl, ::npdatalog::Error> {
                self.solver().emit_opl(::npdatalog::OplStyle::Linear)
            }

            __rt::if_files! {
                /// Adds the rows and parameters in a file or directory, all or none, and returns
                /// any warnings.
                ///
                /// # Errors
                ///
                /// If the file cannot be read or is malformed. The error gives the line and column.
                pub fn load(&mut self, path: #path) -> #warnings {
                    __rt::load(self, path.as_ref(), __rt::None)
                }

                /// As `load`, for a table whose file is not named after its relation.
                ///
                /// # Errors
                ///
                /// As `load`.
                pub fn load_as(&mut self, relation: #text, path: #path) -> #warnings {
                    __rt::load(self, path.as_ref(), __rt::Some(relation))
                }
            }
        }
    }
}
