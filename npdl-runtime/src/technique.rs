//! The techniques that make solving fast, each of which can be switched off.

macro_rules! techniques {
    ($($(#[doc = $doc:literal])+ $variant:ident = $name:literal,)*) => {
        /// A way to solve faster. Switching one off never changes which answers are right.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Technique {
            $($(#[doc = $doc])+ $variant,)*
        }

        impl Technique {
            /// Every technique.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used on the command line and in statistics.
            #[must_use]
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

techniques! {
    /// Evaluates a recursion that carries a column along as unions of sets.
    Closure = "closure",
    /// Grounds a constraint on pairs of rows as groups of which at most one holds.
    AtMostOne = "at-most-one",
    /// Grounds a constraint with the rules of its helper relations written into it.
    Unfolding = "unfolding",
    /// Orders values that the rules and the data treat alike.
    Symmetry = "symmetry",
    /// Finds that each of n places is taken when n things need one each.
    Counting = "counting",
    /// Solves a graph colouring with cliques, reductions and local search.
    Coloring = "coloring",
    /// Solves a vertex cover or hitting set with reductions, branching and local search.
    Cover = "cover",
    /// Solves a system of exactly-one and at-most-one groups with local search and belief
    /// propagation.
    Selection = "selection",
    /// Proves an optimum from below, by finding sets of costs of which one must be paid.
    Cores = "cores",
    /// Solves a Hamiltonian cycle or travelling salesperson problem on its graph.
    Circuit = "circuit",
    /// Looks for answers by changing one guess at a time.
    LocalSearch = "local-search",
    /// Solves a problem whose guesses each meet few others by eliminating them in turn.
    Elimination = "elimination",
    /// Bounds weighted problems with their linear relaxation, and branches on it.
    Relaxation = "relaxation",
    /// Bisects an objective that is a maximum, and solves for each limit as a problem of its own.
    Bisection = "bisection",
    /// Improves an answer by solving again for a part of its guesses.
    Neighbourhoods = "neighbourhoods",
    /// Starts a second solver again and again in new variable orders, in case the first is unlucky.
    Reordering = "reordering",
    /// In OPL, loops over a relation's rows in place of its columns' domains.
    RangeRestriction = "range-restriction",
    /// In OPL, drops constraints that cannot bind, and moves comparisons into filters.
    ConstraintOptimization = "constraint-optimization",
    /// In OPL, makes a choice of one value an integer variable.
    ArrayReduction = "array-reduction",
    /// In OPL, compares those integer variables without a loop over their values.
    VariableDeletion = "variable-deletion",
}
