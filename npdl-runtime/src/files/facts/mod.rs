//! Reads facts as clingo and DLV write them.

mod scanner;
mod term;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::scanner::Scanner;
use self::term::{Constant, Parser, Piece, Term};
use super::limits;
use super::loader::{Loader, hint};
use super::source::{Source, quoted};
use crate::error::Error;
use crate::text::Cell;

/// Once ranges and pools pass this many values, the rest of the file is counted before more are
/// stored, so that a file over the limit is refused while it has cost little.
const UNCHECKED_VALUES: u64 = 200_000;

const RULES: &str = "this file may hold only facts; rules belong in the program";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Loading,
    Counting,
    /// Loading, with the whole file known to be within the limit.
    Counted,
}

struct Reader<'a, 'l, 't> {
    source: Source<'a>,
    parser: Parser<'a>,
    loader: &'l mut Loader<'t>,
    /// Each name met so far, and its relation unless it is skipped.
    relations: FxHashMap<&'a str, Option<usize>>,
    pass: Pass,
}

pub fn read(source: Source, loader: &mut Loader) -> Result<(), Error> {
    let parser = Parser::new(Scanner { source, at: 0 });
    let relations = FxHashMap::default();
    let mut reader = Reader { source, parser, loader, relations, pass: Pass::Loading };
    let constants = reader.find_constants()?;
    for name in &constants {
        reader.parser.constant(name)?;
    }
    reader.statements()?;
    constants.into_iter().try_for_each(|name| reader.set_param(name))
}

/// A string as facts spell it.
pub fn string_literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n"))
}

impl<'a> Reader<'a, '_, '_> {
    /// Notes every `#const`, since a fact may use one that is defined below it.
    fn find_constants(&mut self) -> Result<Vec<&'a str>, Error> {
        let text = self.source.text;
        let mut marks = text.rmatch_indices('#').map(|(at, _)| at);
        let end = marks.find(|&at| text[at..].starts_with("#const")).map_or(0, |last| last + 1);
        let mut scanner = self.parser.scanner;
        let mut names = Vec::new();
        while scanner.at < end {
            self.loader.step()?;
            if scanner.eat("#")? && scanner.word() == "const" {
                scanner.skip_blanks()?;
                let (at, name) = (scanner.at, scanner.word());
                if !name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
                    return Err(self.source.expected(at, "the constant's name"));
                }
                scanner.expect("=", "`=`")?;
                let constant = Constant { at, term_at: scanner.at, value: None, is_used: false };
                if self.parser.constants.insert(name, constant).is_some() {
                    return Err(self
                        .source
                        .error(at, format!("{} is defined twice", quoted(name))));
                }
                names.push(name);
            }
            if scanner.at < end {
                scanner.skip_statement()?;
            }
        }
        Ok(names)
    }

    fn set_param(&mut self, name: &str) -> Result<(), Error> {
        let Constant { at, value, is_used, .. } = &self.parser.constants[name];
        if let (Some(param), Some(value)) = (self.loader.find_param(name), value) {
            return self.loader.set_param(self.source, *at, param, value.cell(0));
        }
        if !is_used {
            let hint = hint(name, self.loader.schema.params.iter().map(|info| info.name));
            let message = format!("the program has no parameter {}{hint}", quoted(name));
            self.loader.warn_once(self.source, *at, message);
        }
        Ok(())
    }

    fn statements(&mut self) -> Result<(), Error> {
        let mut cells = Vec::new();
        let mut latest = ("", None);
        loop {
            self.loader.step()?;
            self.parser.scanner.skip_blanks()?;
            let start = self.parser.scanner;
            if start.peek().is_none() {
                return Ok(());
            }
            let (mut scanner, constants) = (start, &self.parser.constants);
            if let Some(name) = scanner.plain_fact(&mut cells, |name| constants.contains_key(name))
            {
                if name != latest.0 {
                    latest = (name, self.relation(start.at, name)?);
                }
                if latest.1.is_none_or(|relation| self.add_plain(relation, &cells)) {
                    self.parser.scanner = scanner;
                    continue;
                }
            }
            // A plain fact that was refused fails here again, with the place of its fault.
            self.statement().map_err(|error| match { start }.skip_statement() {
                Ok(true) => self.source.error(start.at, RULES),
                _ => error,
            })?;
        }
    }

    #[inline]
    fn add_plain(&mut self, relation: usize, cells: &[Cell]) -> bool {
        cells.len() == self.loader.width(relation)
            && (self.pass == Pass::Counting || self.loader.target.add_row(relation, cells).is_ok())
    }

    fn relation(&mut self, at: usize, name: &'a str) -> Result<Option<usize>, Error> {
        if let Some(&known) = self.relations.get(name) {
            return Ok(known);
        }
        let relation = self.loader.relation(self.source, at, name)?;
        self.relations.insert(name, relation);
        Ok(relation)
    }

    fn statement(&mut self) -> Result<(), Error> {
        let scanner = &mut self.parser.scanner;
        let at = scanner.at;
        if scanner.eat("#")? {
            return self.directive(at);
        }
        let name = scanner.word();
        if !name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return Err(match scanner.peek() {
                Some(b'{') if name.is_empty() => self.source.error(at, RULES),
                _ => self.source.expected(at, "a fact such as `edge(1,2).`"),
            });
        }
        let after_name = *scanner;
        let tuples = if scanner.eat("(")? {
            self.parser.tuples()?
        } else {
            *scanner = after_name;
            vec![Vec::new()]
        };
        self.parser.scanner.expect(".", "`.` after the fact")?;
        let Some(relation) = self.relation(at, name)? else { return Ok(()) };
        let mut values = 0_u64;
        for tuple in &tuples {
            if tuple.len() != self.loader.width(relation) {
                let mut message = self.loader.wrong_width(relation, tuple.len());
                if tuples.len() > 1 {
                    message += "; `;` separates whole rows, so write `p(1,(a;b))` for one column";
                }
                return Err(self.source.error(tuple.first().map_or(at, |term| term.at), message));
            }
            values = values.saturating_add(generated_values(tuple));
        }
        self.loader.generate(self.source, at, values)?;
        if self.pass == Pass::Loading && self.loader.generated > UNCHECKED_VALUES {
            self.count_the_rest()?;
        }
        if self.pass == Pass::Counting {
            return Ok(());
        }
        tuples.iter().try_for_each(|tuple| self.expand(relation, tuple))
    }

    fn count_the_rest(&mut self) -> Result<(), Error> {
        let resume = (self.parser.scanner, self.loader.generated);
        self.pass = Pass::Counting;
        self.statements()?;
        self.pass = Pass::Counted;
        (self.parser.scanner, self.loader.generated) = resume;
        Ok(())
    }

    fn directive(&mut self, at: usize) -> Result<(), Error> {
        let scanner = &mut self.parser.scanner;
        match scanner.word() {
            "const" | "show" | "defined" => scanner.skip_statement().map(drop),
            "program" if scanner.eat("base")? => scanner.expect(".", "`.`"),
            other => {
                let directive = quoted(&format!("#{other}"));
                let message = format!(
                    "{directive} is not read: this file may hold facts, `#const` and `%` comments"
                );
                Err(self.source.error(at, message))
            }
        }
    }

    /// Adds every combination of the terms' values, counting through them like an odometer.
    fn expand(&mut self, relation: usize, tuple: &[Term]) -> Result<(), Error> {
        let columns: SmallVec<[SmallVec<[&Piece; 1]>; 4]> = (tuple.iter())
            .map(|term| term.pieces.iter().filter(|piece| piece.count() > 0).collect())
            .collect();
        if columns.iter().any(SmallVec::is_empty) {
            return Ok(());
        }
        let mut cells: SmallVec<[Cell; 4]> = columns.iter().map(|all| all[0].cell(0)).collect();
        let mut places: SmallVec<[(usize, u64); 4]> = SmallVec::from_elem((0, 0), tuple.len());
        loop {
            self.loader.add_row(self.source, relation, &cells, |column| tuple[column].at)?;
            let advanced = (0..tuple.len()).rev().any(|column| {
                let (pieces, (piece, index)) = (&columns[column], &mut places[column]);
                *index += 1;
                if *index == pieces[*piece].count() {
                    (*piece, *index) = ((*piece + 1) % pieces.len(), 0);
                }
                cells[column] = pieces[*piece].cell(*index);
                (*piece, *index) != (0, 0)
            });
            if !advanced {
                return Ok(());
            }
        }
    }
}

/// What a tuple counts towards the limit: nothing if it is a single row.
fn generated_values(tuple: &[Term]) -> u64 {
    let (mut rows, mut row_size) = (1_u64, 0);
    for term in tuple {
        rows =
            rows.saturating_mul(term.pieces.iter().map(Piece::count).fold(0, u64::saturating_add));
        let lengths = term.pieces.iter().map(|piece| match piece {
            Piece::Range(..) => 0,
            Piece::Symbol(text) | Piece::String(text) => text.len(),
        });
        row_size += 1 + lengths.max().unwrap_or(0) / limits::BYTES_PER_VALUE;
    }
    if rows > 1 { rows.saturating_mul(row_size as u64) } else { 0 }
}
