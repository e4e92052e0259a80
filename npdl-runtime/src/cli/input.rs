//! Reads what the command line names: input files, parameters, and rows to check or ask about.

use std::ffi::OsStr;
use std::path::Path;

use super::options::Options;
use super::warn;
use crate::control::Control;
use crate::error::{Error, ErrorKind};
use crate::files;
use crate::load::Staged;
use crate::program::{Fact, Program};
use crate::schema::Role;
use crate::text::{Cell, Target};

pub fn program<P: Program + Default>(options: &Options, control: &Control) -> Result<P, Error> {
    let mut staged = Staged::new(&P::default(), Role::is_input);
    for argument in &options.inputs {
        load(argument, &mut staged, control)?;
    }
    for (name, value) in &options.params {
        set_param(&mut staged, name, value).map_err(|cause| {
            Error::new(ErrorKind::Unsupported, format!("--set {name}={value}: {cause}"))
        })?;
    }
    Ok(staged.commit())
}

fn load(argument: &OsStr, target: &mut dyn Target, control: &Control) -> Result<(), Error> {
    let is_name = |text: &str| {
        !text.is_empty() && text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    };
    let named = argument
        .to_str()
        .and_then(|text| text.split_once('='))
        .filter(|(name, _)| is_name(name) && !Path::new(argument).exists());
    let (relation, path) =
        named.map_or((None, Path::new(argument)), |(name, path)| (Some(name), Path::new(path)));
    if let Some(param) =
        relation.filter(|name| target.schema().params.iter().any(|param| param.name == *name))
    {
        let message = format!("`{param}` is a parameter, so write `--set {}`", argument.display());
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let warnings = if path == Path::new("-") {
        let bytes = files::read_bytes("<stdin>", std::io::stdin().lock(), control)?;
        files::load_bytes(Path::new("<stdin>"), &bytes, relation, target, control)?
    } else {
        files::load(path, relation, target, control)?
    };
    warnings.iter().for_each(|warning| warn(warning));
    Ok(())
}

fn set_param(target: &mut dyn Target, name: &str, value: &str) -> Result<(), String> {
    let names = target.schema().params.iter().map(|param| param.name);
    let Some(param) = names.clone().position(|known| known == name) else {
        let hint = files::nearest(name, names).map(|near| format!("; did you mean `{near}`?"));
        return Err(format!("the program has no parameter `{name}`{}", hint.unwrap_or_default()));
    };
    target.set_param(param, Cell::Text(value))
}

/// The guessed rows in a file or directory.
pub fn guesses<P: Program>(
    program: &P,
    path: &Path,
    control: &Control,
) -> Result<Vec<P::Row>, Error> {
    let mut staged = Staged::new(program, |role| role == Role::Guessed);
    load(path.as_os_str(), &mut staged, control)?;
    Ok(rows(staged))
}

/// The rows of any relations that the texts give as facts, whose last `.` may be left out.
pub fn asked_rows<P: Program>(
    program: &P,
    texts: &[String],
    control: &Control,
) -> Result<Vec<P::Row>, Error> {
    let mut asked = Vec::new();
    for text in texts {
        let mut staged = Staged::new(program, |role| role != Role::Hidden);
        let fact = format!("{}.", text.trim().trim_end_matches('.'));
        if let Some(warning) =
            files::load_facts("--why", fact.as_bytes(), &mut staged, control)?.pop()
        {
            return Err(Error::new(ErrorKind::Unsupported, warning));
        }
        asked.extend(rows(staged));
    }
    Ok(asked)
}

fn rows<P: Program>(mut staged: Staged<P>) -> Vec<P::Row> {
    let facts = staged
        .tables
        .iter()
        .enumerate()
        .flat_map(|(relation, table)| table.iter().map(move |row| Fact::new(relation, row)));
    facts.map(|fact| P::decode(&mut staged.pools, &fact)).collect()
}
