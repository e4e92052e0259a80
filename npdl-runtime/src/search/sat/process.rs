//! Runs an outside program until it ends or the call is stopped, and leaves nothing of it behind.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use crate::control::Control;

const LONGEST_PAUSE: Duration = Duration::from_millis(10);
/// How much of the end of the error output is kept.
const ERROR_TAIL: u64 = 400;

pub enum Ending {
    Exited {
        status: ExitStatus,
        output: Vec<u8>,
        errors: Vec<u8>,
    },
    /// It wrote more than it was allowed.
    Flooded,
    Stopped,
}

/// Runs `command`, which is not empty, with `path` as its last argument.
pub fn run(
    command: &[OsString],
    path: &Path,
    most_bytes: u64,
    control: &Control,
) -> io::Result<Ending> {
    // Unlike pipes, files never block the child, and cannot be held open against us by its children.
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut launch = Command::new(&command[0]);
    launch.args(&command[1..]).arg(path);
    launch.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut launch, 0);
    let mut family = Family(launch.spawn()?);
    let mut pause = Duration::from_micros(100);
    loop {
        let status = family.0.try_wait()?;
        if output.metadata()?.len() + errors.metadata()?.len() > most_bytes {
            return Ok(Ending::Flooded);
        }
        if let Some(status) = status {
            drop(family);
            let (output, errors) = (tail(output, most_bytes)?, tail(errors, ERROR_TAIL)?);
            return Ok(Ending::Exited { status, output, errors });
        }
        if control.is_stopped() {
            return Ok(Ending::Stopped);
        }
        std::thread::sleep(pause);
        pause = LONGEST_PAUSE.min(pause + pause / 4);
    }
}

fn tail(mut file: File, bytes: u64) -> io::Result<Vec<u8>> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(bytes)))?;
    let mut tail = Vec::new();
    file.take(bytes).read_to_end(&mut tail)?;
    Ok(tail)
}

/// A child that leads its own process group, all of which ends with it.
struct Family(Child);

impl Drop for Family {
    fn drop(&mut self) {
        // Each call fails only if there is nothing left to end.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let group = Pid::from_child(&self.0);
            // A launcher such as mpirun needs a moment to end the processes that left its group.
            if kill_process_group(group, Signal::TERM).is_ok() {
                for _ in 0..50 {
                    if !matches!(self.0.try_wait(), Ok(None)) {
                        break;
                    }
                    std::thread::sleep(Duration::from_millis(1));
                }
                let _ = kill_process_group(group, Signal::KILL);
            }
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
