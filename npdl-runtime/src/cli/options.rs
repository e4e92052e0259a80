//! The command line's arguments and its help.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, value_parser};

use crate::ask::listing::Quantifier;
use crate::control::{LARGEST_SIZE_LIMIT, Settings};
use crate::schema::Schema;
use crate::technique::Technique;

pub struct Options {
    pub inputs: Vec<OsString>,
    pub params: Vec<(String, String)>,
    pub question: Question,
    pub format: Format,
    pub output: Option<PathBuf>,
    pub counts: bool,
    pub explains: bool,
    /// Rows, as facts, whose derivations are wanted.
    pub why: Vec<String>,
    pub shows_stats: bool,
    pub settings: Settings,
}

pub enum Question {
    Solve,
    /// Up to this many answers.
    List(u64),
    Consequences(Quantifier),
    Check(PathBuf),
    Closest,
    Emit(String),
    ReadSolution(PathBuf),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Facts,
}

const QUESTIONS: [&str; 8] =
    ["all", "answers", "possible", "certain", "check", "closest", "emit", "solution"];

fn command(schema: &Schema) -> Command {
    let flag = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
    };
    let valued = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    let path = |name, value, help| valued(name, value, help).value_parser(value_parser!(PathBuf));
    let techniques =
        PossibleValuesParser::new(Technique::ALL.iter().map(|technique| technique.name()));
    let inputs = Arg::new("inputs")
        .value_name("FILE | RELATION=FILE | DIRECTORY | -")
        .num_args(1..)
        .action(ArgAction::Append);
    Command::new(schema.name)
        .about(schema.doc)
        .after_help(describe_inputs(schema))
        .args_override_self(true)
        .arg(
            inputs
                .value_parser(value_parser!(OsString))
                .help("Facts, CSV, TSV, JSON or a graph; `-` is standard input"),
        )
        .arg(
            valued("set", "NAME=VALUE", "Sets a parameter")
                .action(ArgAction::Append)
                .value_parser(assignment),
        )
        .next_help_heading("Questions (one best answer by default)")
        .args([
            flag("all", "Lists every (optimal) answer"),
            valued("answers", "N", "Lists up to N (optimal) answers")
                .value_parser(value_parser!(u64).range(1..)),
            flag("possible", "Shows the rows that are in some (optimal) answer"),
            flag("certain", "Shows the rows that are in every (optimal) answer"),
            flag("explain", "If there is no answer, shows constraints that cannot hold together")
                .conflicts_with_all(["check", "closest", "emit", "solution"]),
            flag(
                "closest",
                "If there is no answer, shows guesses that violate the fewest constraints",
            ),
            path(
                "check",
                "FILE",
                "Shows the cost of the guessed rows in FILE, or what they violate",
            ),
            valued("why", "ROW", "Shows how a row of the answer, such as 'path(1,3)', is derived")
                .action(ArgAction::Append)
                .conflicts_with_all(["all", "answers", "possible", "certain", "emit"]),
        ])
        .next_help_heading("Output")
        .args([
            valued("format", "FORMAT", "Tables for people, JSON, or facts that load again")
                .value_parser(["text", "json", "facts"])
                .default_value("text"),
            path("output", "DIR", "Writes one CSV file for each relation shown"),
            flag("count", "Shows each relation's size in place of its rows"),
            flag("stats", "Shows time and size by phase and rule, and the structure recognised"),
        ])
        .next_help_heading("Search")
        .args([
            valued("time-limit", "SECONDS", "Stops with the best answer so far")
                .value_parser(seconds),
            valued("size-limit", "N", "The most values and literals that the rules may store")
                .value_parser(value_parser!(u64).range(..=LARGEST_SIZE_LIMIT)),
            valued("threads", "N", "Searches on N threads")
                .value_parser(value_parser!(u64).range(1..=1024))
                .default_value("1"),
            valued("seed", "N", "Varies the search")
                .value_parser(value_parser!(u64))
                .default_value("0"),
            valued("without", "TECHNIQUE", "Switches techniques off")
                .value_parser(techniques)
                .value_delimiter(',')
                .action(ArgAction::Append)
                .hide_possible_values(true),
        ])
        .next_help_heading("Other solvers")
        .args([
            valued(
                "solver",
                "COMMAND",
                "Searches with a SAT solver that speaks the competition format",
            )
            .value_parser(words),
            valued(
                "emit",
                "KIND",
                "Writes the problem to the output directory, and does not solve",
            )
            .value_parser(["opl", "opl-paper", "cnf", "wcnf"])
            .requires("output"),
            path(
                "solution",
                "FILE",
                "Checks and shows what a solver printed for an emitted problem",
            ),
        ])
        .group(ArgGroup::new("question").args(QUESTIONS))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.to_owned()))
        .ok_or("expected NAME=VALUE")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 2.5")
}

/// Splits at spaces outside quotes, as a shell would, but expands nothing.
fn words(text: &str) -> Result<Vec<String>, &'static str> {
    shlex::split(text)
        .filter(|words| !words.is_empty())
        .ok_or("expected a program and its arguments, with any quotes closed")
}

fn describe_inputs(schema: &Schema) -> String {
    let column = |column: &crate::schema::ColumnInfo| {
        let ty = column.domain.map_or(column.type_name, |domain| schema.relations[domain].name);
        column.name.map_or_else(|| ty.to_owned(), |name| format!("{name}: {ty}"))
    };
    let inputs =
        schema.relations.iter().filter(|relation| relation.role.is_input()).map(|relation| {
            let columns: Vec<String> = relation.columns.iter().map(column).collect();
            (format!("{}({})", relation.name, columns.join(", ")), relation.doc)
        });
    let params = schema
        .params
        .iter()
        .map(|param| (format!("{}: {}", param.name, param.type_name), param.doc));
    let mut text = String::new();
    for (heading, entries) in
        [("Inputs", inputs.collect::<Vec<_>>()), ("Parameters", params.collect())]
    {
        let width = entries.iter().map(|(signature, _)| signature.chars().count()).max();
        let Some(width) = width else { continue };
        text += &format!("{heading}:\n");
        for (signature, doc) in entries {
            _ = writeln!(
                text,
                "{}",
                format!("  {signature:width$}  {}", doc.replace('\n', " ")).trim_end()
            );
        }
        text.push('\n');
    }
    text + "Exit status: 0 with an answer, 1 if none exists, 2 on an error, 3 if stopped with no answer."
}

fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches.get_many(name).into_iter().flatten().cloned().collect()
}

pub fn parse(schema: &Schema) -> Result<Options, clap::Error> {
    let matches = command(schema).try_get_matches()?;
    let number = |name| matches.get_one::<u64>(name).copied();
    let path = |name| matches.get_one::<PathBuf>(name).cloned();
    let flag = |name, question| matches.get_flag(name).then_some(question);
    let questions = [
        flag("all", Question::List(u64::MAX)),
        number("answers").map(Question::List),
        flag("possible", Question::Consequences(Quantifier::Possible)),
        flag("certain", Question::Consequences(Quantifier::Certain)),
        flag("closest", Question::Closest),
        path("check").map(Question::Check),
        matches.get_one("emit").cloned().map(Question::Emit),
        path("solution").map(Question::ReadSolution),
    ];
    let switched_off = all::<String>(&matches, "without");
    let defaults = Settings::default();
    let settings = Settings {
        time_limit: matches.get_one("time-limit").copied(),
        size_limit: number("size-limit").unwrap_or(defaults.size_limit),
        threads: number("threads").map_or(defaults.threads, |threads| threads as usize),
        seed: number("seed").unwrap_or(defaults.seed),
        switched_off: Technique::ALL
            .iter()
            .copied()
            .filter(|technique| switched_off.iter().any(|name| name == technique.name()))
            .collect(),
        command: all::<Vec<String>>(&matches, "solver")
            .concat()
            .into_iter()
            .map(OsString::from)
            .collect(),
        ..defaults
    };
    Ok(Options {
        inputs: all(&matches, "inputs"),
        params: all(&matches, "set"),
        question: questions.into_iter().flatten().next().unwrap_or(Question::Solve),
        format: match matches.get_one::<String>("format").map(String::as_str) {
            Some("json") => Format::Json,
            Some("facts") => Format::Facts,
            _ => Format::Text,
        },
        output: path("output"),
        counts: matches.get_flag("count"),
        explains: matches.get_flag("explain"),
        why: all(&matches, "why"),
        shows_stats: matches.get_flag("stats"),
        settings,
    })
}
