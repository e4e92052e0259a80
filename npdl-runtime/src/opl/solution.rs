//! Reads a solver's values for the guessed arrays, and has the evaluator judge them.
//!
//! OPL prints `name = [[0 1] [1 0]];`. The other form is a line `RESULT name_1_2 0` for each
//! variable, after `RESULT OPTIMAL` or `RESULT INFEASIBLE`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::OplStyle;
use super::model::{Model, Storage};
use super::problem::{Problem, Row, row};
use super::syntax::Datum;
use super::values::product;
use crate::ask::{Assumed, Outcome, plans};
use crate::error::{Error, ErrorKind};
use crate::plan::Guess;
use crate::program::Fact;
use crate::run::{AnyRun, Solution};

/// How far from an integer a solver's value may be.
const TOLERANCE: f64 = 1e-4;

#[derive(Default)]
struct Printed<'t> {
    /// The values of each array that was printed whole.
    arrays: BTreeMap<&'t str, Vec<&'t str>>,
    /// The values of each array that was printed by element, by their indices.
    elements: BTreeMap<&'t str, FxHashMap<Vec<i128>, &'t str>>,
    is_optimal: bool,
    is_infeasible: bool,
    /// OPL says this at a time limit too.
    has_none: bool,
    has_status: bool,
}

fn wrong(message: String) -> Error {
    Error::new(ErrorKind::Solver, message)
}

impl<'t> Printed<'t> {
    fn read(text: &'t str) -> Self {
        let (mut printed, mut open) = (Self::default(), None);
        for line in text.trim_start_matches('\u{feff}').lines().map(str::trim) {
            if let Some(result) = line.strip_prefix("RESULT ") {
                printed.result(result);
            } else if line.starts_with("//") || line.starts_with("<<<") {
                printed.is_optimal |= line.starts_with("// solution (optimal");
                printed.has_status |=
                    line.starts_with("// solution") || line.starts_with("<<< solve");
                printed.has_none |= line.contains("no solution");
            } else {
                for part in line.split_inclusive(';') {
                    let values = part.split_once('=').map_or(part, |(name, values)| {
                        open = Some(name.trim());
                        printed.arrays.insert(name.trim(), Vec::new());
                        values
                    });
                    let words =
                        values.split([' ', '\t', ',', '[', ']', ';']).filter(|it| !it.is_empty());
                    open.iter().for_each(|name| {
                        printed.arrays.entry(name).or_default().extend(words.clone())
                    });
                    open = open.filter(|_| !part.ends_with(';'));
                }
            }
        }
        printed
    }

    fn result(&mut self, result: &'t str) {
        let (name, value) = result.rsplit_once(' ').unwrap_or((result, ""));
        self.is_optimal |= name == "OPTIMAL";
        self.is_infeasible |= name == "INFEASIBLE";
        self.has_status |= self.is_optimal;
        let starts_index = |&(at, mark): &(usize, &str)| {
            mark == "[" || !name[at + 1..].starts_with(char::is_alphabetic)
        };
        let end =
            name.match_indices(['_', '[']).find(starts_index).map_or(name.len(), |(at, _)| at);
        let numbers = name[end..].split(|letter: char| letter != '-' && !letter.is_ascii_digit());
        let index = numbers.filter_map(|number| number.parse().ok()).collect();
        self.elements.entry(&name[..end]).or_default().insert(index, value);
    }

    fn has(&self, array: &str) -> bool {
        self.arrays.contains_key(array) || self.elements.contains_key(array)
    }

    /// The array's values, given its indices in order.
    fn values(&self, array: &str, indices: &[Vec<i128>]) -> Result<Vec<i128>, Error> {
        let words = match (self.arrays.get(array), self.elements.get(array)) {
            (Some(words), _) if words.len() == indices.len() => Some(words.clone()),
            (None, Some(elements)) if elements.len() == indices.len() => {
                indices.iter().map(|index| elements.get(index).copied()).collect()
            }
            _ => None,
        };
        let count = indices.len();
        let words = words.ok_or_else(|| wrong(format!(
            "`{array}` in the solution does not have the {count} elements that this input gives it"
        )))?;
        let integer = |word: &str| {
            let number = word.parse::<f64>().ok().filter(|it| (it - it.round()).abs() <= TOLERANCE);
            number.map(|it| it.round() as i128).ok_or_else(|| {
                wrong(format!("`{array}` in the solution holds `{word}`, which is no integer"))
            })
        };
        words.into_iter().map(integer).collect()
    }
}

/// Whether the text is an OPL solver's, and not a SAT solver's.
pub fn is_solution(text: &str) -> bool {
    let printed = Printed::read(text);
    let is_dimacs = text.lines().any(|line| line.starts_with("s ") || line.starts_with("v "));
    let is_array = |name: &&str| ["v_", "s_", "c_"].iter().any(|prefix| name.starts_with(prefix));
    let has_values = printed.arrays.keys().any(is_array) || !printed.elements.is_empty();
    !is_dimacs && (has_values || printed.has_status || printed.has_none)
}

pub fn read_solution(
    run: &mut AnyRun<'_>,
    assumed: &[Assumed],
    text: &str,
) -> Result<Outcome<Solution>, Error> {
    let printed = Printed::read(text);
    if printed.is_infeasible {
        return Ok(Outcome::Impossible);
    } else if printed.has_none {
        return Ok(Outcome::Unknown);
    } else if !is_solution(text) {
        return Err(wrong("the text holds no solution of an OPL model".to_owned()));
    }
    let model = Model::new(Problem::gather(run, assumed, OplStyle::Linear)?);
    let mut guesses = Vec::new();
    for guess in model.problem.plan.guesses {
        let (run, table) = (model.problem.run, model.problem.run.table_of(guess.options));
        let options: FxHashMap<Row, _> =
            table.iter().map(|ids| (row(run, guess.options, ids), ids)).collect();
        for &relation in guess.relations {
            for chosen in model.guessed_rows(guess, relation, &printed)? {
                let source = &run.plan.sources[guess.source];
                let no_option =
                    || wrong(format!("the solution has a row that is no option of {source}"));
                guesses.push(Fact::new(relation, options.get(&chosen).ok_or_else(no_option)?));
            }
        }
    }
    let bound = model.problem.bound;
    let checked = plans::check(run, &guesses, assumed)?;
    match checked.violations.first() {
        Some(violation) => Err(wrong(format!("the solution violates {violation}"))),
        None if printed.is_optimal || bound.is_empty() => Ok(Outcome::Found(checked.answer)),
        None => Ok(Outcome::Unproved { answer: checked.answer, bound }),
    }
}

impl Model<'_, '_> {
    fn guessed_rows(
        &self,
        guess: &Guess,
        relation: usize,
        printed: &Printed,
    ) -> Result<Vec<Row>, Error> {
        let chosen = self.sorts.chosen_column(&self.problem, guess).map(Storage::Choice);
        let stem = &self.stems[relation];
        let mut storages = chosen.into_iter().chain([Storage::Sparse, Storage::Dense]);
        let Some(storage) = storages.find(|storage| printed.has(&storage.name(stem))) else {
            let own = &self.problem.relations[relation];
            let missing =
                || wrong(format!("the solution has no values for the guess of `{}`", own.name));
            return own.rows.is_empty().then(Vec::new).ok_or_else(missing);
        };
        let mut sorts: Vec<_> =
            self.sorts.of_column[relation].iter().map(|&it| &self.sorts.all[it]).collect();
        let choice =
            if let Storage::Choice(at) = storage { Some((at, sorts.remove(at))) } else { None };
        let rows: Vec<Row> = match storage {
            Storage::Sparse => self.problem.sorted_rows(relation).into_iter().cloned().collect(),
            _ => product(&sorts.iter().map(|sort| sort.ordered.clone()).collect::<Vec<_>>())
                .collect(),
        };
        let code = |(sort, &value): (&&_, &Datum)| self.problem.code(sort, value);
        let indices: Vec<Vec<i128>> =
            rows.iter().map(|row| sorts.iter().zip(row).map(code).collect()).collect();
        let (array, mut guessed) = (storage.name(stem), Vec::new());
        for (mut row, value) in rows.into_iter().zip(printed.values(&array, &indices)?) {
            let outside = || {
                wrong(format!(
                    "`{array}` in the solution holds {value}, which is outside its range"
                ))
            };
            match (choice, value) {
                (Some((column, sort)), _) => {
                    let place = usize::try_from(
                        value.saturating_sub(sort.as_range().map_or(1, |(low, _)| low)),
                    );
                    row.insert(
                        column,
                        *place.ok().and_then(|at| sort.ordered.get(at)).ok_or_else(outside)?,
                    );
                }
                (None, 0) => continue,
                (None, 1) => {}
                (None, _) => return Err(outside()),
            }
            guessed.push(row);
        }
        Ok(guessed)
    }
}
