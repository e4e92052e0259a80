//! What the macro tells the runtime about a program's rules: when to call each, and with what.
//!
//! A table is a relation's storage, and has the relation's number in the schema.

use crate::schema::Schema;

#[derive(Debug)]
pub struct Plan {
    pub schema: Schema,
    pub sources: &'static [Source],
    /// A table and the columns of its key.
    pub indexes: &'static [(usize, &'static [usize])],
    /// Each comes after those that it reads. Computed domains are first.
    pub strata: &'static [Stratum],
    pub guesses: &'static [Guess],
    pub constraints: &'static [Rule],
    pub objectives: &'static [Goal],
    /// A relation, and the table of its rows that the query shows.
    pub queries: &'static [(usize, usize)],
    pub sorts: &'static [Sort],
    /// The rules' bodies, which `opl` reads.
    pub written: &'static str,
}

/// A statement as the user wrote it.
#[derive(Debug)]
pub struct Source {
    pub text: &'static str,
    pub line: u32,
    pub doc: &'static str,
}

impl std::fmt::Display for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "the rule `{}` on line {}", self.text, self.line)
    }
}

/// Relations that are evaluated together.
#[derive(Debug)]
pub struct Stratum {
    pub tables: &'static [usize],
    /// The tables that keep only the best last column for each key.
    pub best_only: &'static [usize],
    pub depends_on_guess: bool,
    pub rules: &'static [Rule],
    pub closure: Option<Closure>,
}

/// One alternative of a statement, compiled.
#[derive(Debug)]
pub struct Rule {
    pub source: usize,
    /// The table that it adds rows to.
    pub head: Option<usize>,
    /// The function to call: one, or one for each of `recursive`, with new rows in that atom.
    pub functions: &'static [usize],
    /// A table, and a function that starts from it, for when the new rows outnumber its own.
    pub bulk: Option<(usize, usize)>,
    /// The tables of the atoms that are in the head's stratum.
    pub recursive: &'static [usize],
    /// The tables of all positive atoms, in the order that a trace lists their rows.
    pub premises: &'static [usize],
    /// Every table that it reads, under negation and in aggregates too.
    pub reads: &'static [usize],
    pub indexes: &'static [usize],
    /// What an instance shows: a name, which row of a pair has it, and its place in the bindings.
    pub names: &'static [(&'static str, usize, usize)],
    pub version: Version,
    pub pairs: Option<Pairs>,
}

impl Rule {
    pub const EMPTY: Self = Self {
        source: 0,
        head: None,
        functions: &[],
        bulk: None,
        recursive: &[],
        premises: &[],
        reads: &[],
        indexes: &[],
        names: &[],
        version: Version::Only,
        pairs: None,
    };
}

/// Some constraints are compiled twice: as written, and with helper relations unfolded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Only,
    Written,
    Unfolded,
}

/// A constraint that forbids two matches of one body that agree on a key and differ otherwise.
#[derive(Debug)]
pub struct Pairs {
    pub key_width: usize,
    /// The widths of the tuples in each of which the two must differ.
    pub differences: &'static [usize],
    /// The place in the bindings of a value that is less in the first of the two.
    pub ascending: Option<usize>,
}

/// A recursion whose rules only copy one column's values from some keys to others.
#[derive(Debug)]
pub struct Closure {
    pub column: usize,
    /// Rules for a table of the key copied to, then the key copied from. With none, the
    /// relation's own first rows are those links.
    pub links: &'static [Rule],
    /// Whether a later rule reads the result.
    pub is_read: bool,
}

#[derive(Debug)]
pub struct Guess {
    pub source: usize,
    /// The table of rows that may be guessed.
    pub options: usize,
    pub relations: &'static [usize],
    pub kind: GuessKind,
    /// How each column is written in the head.
    pub names: &'static [&'static str],
}

#[derive(Debug)]
pub enum GuessKind {
    Subset,
    /// Each option is in exactly one of the relations.
    Split,
    /// Each row of the table `needs` has exactly one option with those values in the `key` columns.
    One {
        needs: usize,
        key: &'static [usize],
    },
}

#[derive(Debug)]
pub struct Goal {
    pub maximize: bool,
    pub rule: Rule,
}

/// Values that the rules which depend on guesses only test for equality.
#[derive(Debug)]
pub struct Sort {
    /// A guessed table and its one column of this sort.
    pub guessed: &'static [(usize, usize)],
    /// The guess-free tables that could tell values apart, with their columns of this sort.
    pub data: &'static [(usize, &'static [usize])],
}

impl Plan {
    pub fn arity(&self, table: usize) -> usize {
        self.schema.relations[table].columns.len()
    }

    pub fn guessed_tables(&self) -> impl Iterator<Item = usize> + use<> {
        self.guesses.iter().flat_map(|guess| guess.relations).copied()
    }

    /// The guessed tables and all that depend on them.
    pub fn dependent_tables(&self) -> impl Iterator<Item = usize> + use<> {
        let strata = self.strata.iter().filter(|stratum| stratum.depends_on_guess);
        self.guessed_tables().chain(strata.flat_map(|stratum| stratum.tables).copied())
    }
}

impl Stratum {
    pub fn is_recursive(&self) -> bool {
        self.rules.iter().any(|rule| !rule.recursive.is_empty())
    }
}
