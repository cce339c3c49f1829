//! Running the command, and terms whose answers are known.

use std::{
    collections::BTreeMap,
    fs,
    os::unix::process::CommandExt,
    path::Path,
    process::{Child, Command, ExitStatus, Stdio},
    thread,
    time::{Duration, Instant},
};

use combo::{Address, ErrorKind, Goal, Mode, Outcome, Store, Term};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::NamedTempFile;

pub const COMBO: &str = env!("CARGO_BIN_EXE_combo");

/// Waits for as long as a busy machine may need, so that a hang fails the test.
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(300), "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(1));
    }
}

pub fn combo(store: &Path, arguments: &[&str]) -> Command {
    // A child inherits an ignored signal, as in a background job, but not a handled one.
    static HANDLED: std::sync::Once = std::sync::Once::new();
    HANDLED.call_once(|| {
        let always = std::sync::Arc::new(true.into());
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always)
            .unwrap();
    });
    let mut command = Command::new(COMBO);
    command.args(arguments).env("COMBO_STORE", store).stdin(Stdio::null());
    command
}

/// A child that is killed if its test fails.
pub struct Process {
    pub child: Child,
    output: NamedTempFile,
    errors: NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Process {
        let [output, errors] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        command.stdout(output.reopen().unwrap()).stderr(errors.reopen().unwrap());
        // A frozen child in our own group would get SIGHUP if the shell that started us ended.
        command.process_group(0);
        Process { child: command.spawn().unwrap(), output, errors }
    }

    pub fn signal(&mut self, signal: Signal) {
        if self.is_running() {
            kill_process(Pid::from_child(&self.child), signal).unwrap();
        }
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    /// Stops the writer of `store` in the middle of its reduction, unless that ends first.
    pub fn freeze_at_work(&mut self, store: &Path, node_bytes_before: u64) {
        wait_until("it is at work", || {
            node_bytes(store) > node_bytes_before + (8 << 10) || !self.is_running()
        });
        self.signal(Signal::STOP);
    }

    pub fn output(&self) -> String {
        fs::read_to_string(&self.output).unwrap()
    }

    pub fn errors(&self) -> String {
        fs::read_to_string(&self.errors).unwrap()
    }

    pub fn finish(mut self) -> Ended {
        wait_until("the command ends", || !self.is_running());
        Ended { status: self.child.wait().unwrap(), output: self.output(), errors: self.errors() }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[derive(Debug)]
pub struct Ended {
    pub status: ExitStatus,
    pub output: String,
    pub errors: String,
}

impl Ended {
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert!(self.status.success(), "{self:?}");
        self.output
    }

    /// Exit 1, which is neither a signal nor a panic, with all these words in the message.
    #[track_caller]
    pub fn fails_naming(&self, causes: &[&str]) {
        assert_eq!(self.status.code(), Some(1), "{self:?}");
        let message = format!("{}{}", self.errors, self.output);
        assert!(causes.iter().all(|cause| message.contains(cause)), "{causes:?}: {self:?}");
    }
}

pub fn run(store: &Path, arguments: &[&str]) -> Ended {
    Process::start(&mut combo(store, arguments)).finish()
}

pub fn saved_steps(store: &Path, address: Address) -> u64 {
    let jobs = match Store::open_reader(store) {
        Err(error) if error.kind() == ErrorKind::Missing => return 0,
        reader => reader.unwrap().jobs().unwrap(),
    };
    jobs.iter().find(|job| job.address == address).map_or(0, |job| job.steps)
}

pub fn node_bytes(store: &Path) -> u64 {
    fs::metadata(store.join("1.nodes")).map_or(0, |file| file.len())
}

pub fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let name = |entry: &fs::DirEntry| entry.file_name().into_string().unwrap();
    entries.map(|entry| (name(&entry), fs::read(entry.path()).unwrap())).collect()
}

pub fn copy_of(store: &Path) -> tempfile::TempDir {
    let copy = tempfile::tempdir().unwrap();
    for (name, bytes) in files_in(store) {
        fs::write(copy.path().join(name), bytes).unwrap();
    }
    copy
}

/// The sum of `count` squares. Sums that end at the same square share their work.
#[derive(Clone, Copy, Debug)]
pub struct Sum {
    pub first: u64,
    pub count: u64,
}

impl Sum {
    pub fn text(self) -> String {
        let Sum { first, count } = self;
        format!(r"(L: \n. n == {} ? 0 : n * n + goto L (n + 1)) {first}", first + count)
    }

    pub fn answer(self) -> String {
        (self.first..self.first + self.count).map(|n| u128::from(n * n)).sum::<u128>().to_string()
    }

    pub fn term(self) -> Term {
        self.text().parse().unwrap()
    }

    /// Whether the store has the answer. It must have no other.
    pub fn is_in(self, store: &Store, goal: Goal) -> bool {
        let outcome = store.query(&self.term(), Mode::Strong, goal).unwrap();
        match outcome.term() {
            Some(result) => assert_eq!(result.to_string(), self.answer(), "{self:?}"),
            None => assert!(matches!(outcome, Outcome::Unknown | Outcome::Suspended), "{self:?}"),
        }
        outcome.term().is_some()
    }

    /// Asks `reduce` or `query`.
    #[track_caller]
    pub fn is_given_by(self, store: &Path, command: &str) {
        assert_eq!(run(store, &[command, &self.text()]).succeeds(), self.answer() + "\n");
    }
}
