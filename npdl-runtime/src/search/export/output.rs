//! Reads what SAT and MaxSAT solvers print: `s` and `v` lines, or MiniSat's result file.

use crate::formula::{Lit, Model};

/// What a solver says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// Variables that it does not mention are false.
    Model(Model),
    Unsatisfiable,
    /// It gave up.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

/// `variables` counts the constant. The error is the cause, as a phrase.
pub fn parse_output(output: &[u8], variables: usize) -> Result<Claim, String> {
    let text = String::from_utf8_lossy(output);
    let mut status = None;
    let mut is_result_file = false;
    let mut values: Vec<(usize, &str)> = Vec::new();
    let (mut has_values, mut is_superseded, mut is_maxsat) = (false, false, false);
    for (line, number) in text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..) {
        let (tag, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let said = match (tag, rest.trim()) {
            ("s", "SATISFIABLE" | "OPTIMUM FOUND") | ("SAT" | "SATISFIABLE", "") => {
                Status::Satisfiable
            }
            ("s", "UNSATISFIABLE") | ("UNSAT" | "UNSATISFIABLE", "") => Status::Unsatisfiable,
            ("s", "UNKNOWN" | "INDETERMINATE") | ("INDET" | "INDETERMINATE", "") => Status::Unknown,
            ("s", other) => return Err(format!("line {number}: unknown status {}", quoted(other))),
            // A MaxSAT solver may print each better model after its cost.
            ("o", _) => {
                (is_superseded, is_maxsat) = (true, true);
                continue;
            }
            _ => {
                if tag == "v" || (is_result_file && tag != "c" && !line.is_empty()) {
                    if std::mem::take(&mut is_superseded) {
                        values.clear();
                    }
                    has_values = true;
                    let words = if tag == "v" { rest } else { line }.split_ascii_whitespace();
                    values.extend(words.map(|word| (number, word)));
                }
                continue;
            }
        };
        is_result_file = tag == "SAT";
        is_maxsat |= rest.trim() == "OPTIMUM FOUND";
        if status.replace(said).is_some_and(|before| before != said) {
            return Err(format!("line {number}: a second status contradicts the first"));
        }
    }
    match status {
        Some(Status::Unsatisfiable) if has_values => {
            Err("it says that there is no model, yet gives one".into())
        }
        Some(Status::Unsatisfiable) => Ok(Claim::Unsatisfiable),
        Some(Status::Unknown) if !has_values => Ok(Claim::Unknown),
        Some(_) if !has_values && variables > 1 => {
            Err("it says that there is a model, but has no `v` lines that give it".into())
        }
        Some(_) => read_model(&values, variables, is_maxsat).map(Claim::Model),
        None => Err(match text.lines().find(|line| !line.trim().is_empty()) {
            Some(first) => {
                format!("it has no line such as `s SATISFIABLE`, and begins {}", quoted(first))
            }
            None => "it is empty".into(),
        }),
    }
}

fn read_model(words: &[(usize, &str)], variables: usize, is_maxsat: bool) -> Result<Model, String> {
    let mut model = Model::new(variables);
    let is_digits = |word: &str| word.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    if let [(line, digits)] = *words
        && is_digits(digits)
        && (digits.len() > 1 || variables == 2)
    {
        if digits.len() != variables - 1 {
            let (found, wanted) = (digits.len(), variables - 1);
            return Err(format!("line {line}: {found} values, for {wanted} variables"));
        }
        for (digit, variable) in digits.bytes().zip(1..) {
            model.set(Lit::positive(variable), digit == b'1');
        }
        return Ok(model);
    }
    let mut is_given = vec![false; variables];
    for &(line, word) in words {
        let code: i64 =
            word.parse().map_err(|_| format!("line {line}: {} is not a literal", quoted(word)))?;
        let variable = usize::try_from(code.unsigned_abs()).unwrap_or(usize::MAX);
        if variable >= variables {
            return Err(format!("line {line}: the problem has no variable {variable}"));
        } else if is_given[0] {
            return Err(format!("line {line}: values follow the 0 that ends the model"));
        }
        let lit = Lit::positive(variable);
        if std::mem::replace(&mut is_given[variable], true) && model.holds(lit) != (code > 0) {
            return Err(format!("line {line}: variable {variable} is both true and false"));
        }
        model.set(lit, code >= 0);
    }
    // MaxSAT solvers write no final 0.
    if !is_given[0] && !is_maxsat && !is_given[1..].iter().all(|&given| given) {
        return Err("its model is cut short, with no final 0".into());
    }
    Ok(model)
}

fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(60).collect::<String>())
}
