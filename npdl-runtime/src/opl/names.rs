//! Names, strings and comments that are safe in OPL, whatever the user wrote.

use std::collections::BTreeSet;

use super::problem::Problem;

#[derive(Clone, Default)]
pub struct Names(BTreeSet<String>);

impl Names {
    /// The stem, with a number if it is taken.
    pub fn unique(&mut self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut names = [stem.to_owned()].into_iter().chain(numbered);
        names.find(|name| self.0.insert(name.clone())).expect("numbers never run out")
    }
}

/// ASCII with no `_` at an end or before a digit, since solvers name an element `array_1_2`.
pub fn stem(name: &str) -> String {
    let mut stem = String::new();
    for part in name.split('_').filter(|part| !part.is_empty()) {
        if !stem.is_empty() && !part.starts_with(|letter: char| letter.is_ascii_digit()) {
            stem.push('_');
        }
        stem.extend(part.chars().map(|letter| if letter.is_ascii() { letter } else { 'u' }));
    }
    if stem.starts_with(char::is_alphabetic) { stem } else { format!("n{stem}") }
}

/// A stem for each relation, no two alike. Those that the user named come first.
pub fn relation_stems(problem: &Problem) -> Vec<String> {
    let mut stems: Vec<String> = problem.relations.iter().map(|it| stem(&it.name)).collect();
    let mut order: Vec<usize> = (0..stems.len()).collect();
    let infos = problem.plan.schema.relations;
    order.sort_by_key(|&at| {
        infos.get(at).is_none_or(|info| info.role == crate::schema::Role::Hidden)
    });
    for guess in problem.plan.guesses {
        if let crate::plan::GuessKind::One { needs, .. } = guess.kind {
            stems[needs] += "_needs";
        }
        stems[guess.options] += "_options";
    }
    let mut names = Names::default();
    order.into_iter().for_each(|at| stems[at] = names.unique(&stems[at]));
    stems
}

/// No reserved word is one letter and digits, and no declared name starts with `i_`.
pub fn index(name: &str) -> String {
    let stem = stem(name).to_lowercase();
    if stem[1..].bytes().all(|byte| byte.is_ascii_digit()) { stem } else { format!("i_{stem}") }
}

pub fn quoted(text: &str) -> String {
    let escapes = [('\\', r"\\"), ('"', "\\\""), ('\n', r"\n"), ('\r', r"\r"), ('\t', r"\t")];
    let escape = |text: String, (letter, escape)| text.replace(letter, escape);
    format!("\"{}\"", escapes.into_iter().fold(text.to_owned(), escape))
}

/// One line, whatever breaks the text has.
pub fn comment(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    format!("// {}", words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}
