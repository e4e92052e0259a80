//! Outside solvers: shell scripts that misbehave, and `cadical` where it is installed.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::control::{Control, Settings};
use crate::error::{Error, ErrorKind};
use crate::search::{Verdict, solve};

use super::solve::{assert_solves, pigeons};
use super::{random, seeds, session};

fn using(command: &[&str]) -> Control {
    Control::new(Settings {
        command: command.iter().map(Into::into).collect(),
        ..Settings::default()
    })
}

/// The script sees the path of the problem as `$0`.
fn run_script(script: &str) -> Result<Verdict, Error> {
    solve(&pigeons(4, 5, false), &using(&["sh", "-c", script]))
}

#[test]
fn an_outside_solver_finds_the_same_optima() {
    if Command::new("cadical").arg("--version").output().is_err() {
        return eprintln!("skipped: cadical is not installed");
    }
    let control = using(&["cadical", "-q"]);
    for seed in seeds(25) {
        let (formula, free) = random::formula(seed);
        assert_solves(&formula, free, &control, seed);
        if seed % 3 == 0 {
            session::assert_lists(seed, &control, 4);
            session::assert_answers(seed, &control, 2);
        }
    }
}

#[test]
fn each_failure_names_its_cause() {
    let missing = solve(&pigeons(4, 5, false), &using(&["no-such-solver"])).unwrap_err();
    assert!(missing.to_string().contains("`no-such-solver` could not be run"), "{missing}");
    for (script, cause) in [
        ("echo out of memory >&2; exit 3", "exit status: 3); it said \"out of memory\""),
        ("echo s UNSATISFIABLE; kill -9 $$", "signal: 9"),
        ("echo s UNSATISFIABLE; exit 10", "does not fit"),
        ("echo garbage", "begins \"garbage\""),
        ("echo s SATISFIABLE; echo v 0", "wrong model"),
    ] {
        let error = run_script(script).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Solver);
        assert!(error.to_string().contains(cause), "{script}: {error}");
    }
    assert!(matches!(run_script("echo s UNKNOWN"), Ok(Verdict::Unknown)));
}

#[test]
fn a_stop_leaves_no_process_and_no_file() {
    let note = tempfile::NamedTempFile::new().unwrap();
    let script = r#"trap '' TERM; sleep 60 & printf '%s\n%s\n' $! "$1" > "$0"; wait"#;
    let control = using(&["sh", "-c", script, note.path().to_str().unwrap()]);
    let read_note = || std::fs::read_to_string(note.path()).unwrap();
    let wait_until = |is_so: &dyn Fn() -> bool| {
        (0..1000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            is_so()
        })
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            wait_until(&|| read_note().lines().count() == 2);
            control.settings.cancel.cancel();
        });
        assert!(matches!(solve(&pigeons(4, 5, false), &control), Ok(Verdict::Unknown)));
    });
    let note = read_note();
    let (grandchild, problem) = note.trim().split_once('\n').unwrap();
    assert!(!Path::new(problem).exists());
    assert!(wait_until(&|| {
        let state = Command::new("ps").args(["-o", "stat=", "-p", grandchild]).output().unwrap();
        matches!(state.stdout.trim_ascii().first(), None | Some(b'Z'))
    }));
}
