//! Running the binary on a store of its own.

use std::{
    ffi::OsStr,
    fs,
    io::{BufRead, BufReader, Read, Write},
    path::{Path, PathBuf},
    process::{Child, ChildStdin, Command, Stdio},
    sync::mpsc::{Receiver, channel},
    thread,
    time::{Duration, Instant},
};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_combo");
/// Counts for ever.
pub const ENDLESS: &str = "i = 0, while true (i = i + 1, i < 0 ? a : ()) b";
/// Takes some dozens of steps to give 16.
pub const TOWER: &str = r"two = \f x. f (f x), two two two ((+) 1) 0";
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A working folder, which is also the home folder and holds the store.
pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn prepare(&self, program: &str) -> Command {
        // A child inherits an ignored signal, as in a background job, but not a handled one.
        static HANDLED: std::sync::Once = std::sync::Once::new();
        HANDLED.call_once(|| {
            let always = std::sync::Arc::new(true.into());
            signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always)
                .unwrap();
        });
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("HOME", self.0.path()).env_remove("XDG_DATA_HOME");
        command.env_remove("COMBO_REMEMBER");
        command.env("COMBO_STORE", self.path("store"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = self.prepare(BINARY);
        command.args(arguments);
        command
    }

    /// Runs a line of shell, in which `combo` is the binary.
    pub fn shell(&self, line: &str) -> Ran {
        let script = format!("combo() {{ \"$0\" \"$@\"; }}; {line}");
        finish(self.prepare("sh").args(["-c", &script, BINARY]), b"")
    }

    /// What standard output shows on a terminal of 80 columns.
    pub fn run_on_terminal(&self, arguments: &[&str]) -> String {
        let words = shlex::try_join([BINARY].iter().chain(arguments).copied()).unwrap();
        let line = format!("stty cols 80 rows 24 -onlcr -echo; {words} 2>/dev/null");
        let mut script = self.prepare("script");
        script.env("SHELL", "/bin/sh").env("TERM", "xterm").env_remove("NO_COLOR");
        finish(script.args(["-qec", &line, "/dev/null"]), b"").exits(0).out
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        finish(&mut self.command(arguments), input.as_ref())
    }

    pub fn start(&self, arguments: &[&str]) -> Running {
        let mut running = self.start_unread(arguments);
        running.out = lines_of(running.child.stdout.take().unwrap());
        running
    }

    /// Starts a process whose standard output nobody reads.
    pub fn start_unread(&self, arguments: &[&str]) -> Running {
        let mut child = self.command(arguments).spawn().unwrap();
        let (input, err) = (child.stdin.take(), lines_of(child.stderr.take().unwrap()));
        Running { child, input, out: channel().1, err }
    }

    /// Starts a reduction without end, and waits until it is under way.
    pub fn start_endless(&self) -> Running {
        let running = self.start(&["reduce", "--trace", "--max-trace", "1", ENDLESS]);
        running.line();
        running
    }
}

pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // A command need not read its input.
        scope.spawn(move || pipe.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: output.status.code(), out, err }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "{:.2000}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn prints(self, out: &str) -> Ran {
        assert_eq!(self.out, out, "{}", self.err);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Ran {
        assert!(self.err.contains(words), "no {words:?} in {:?}", self.err);
        self
    }

    /// Succeeds with one line of output, and nothing on standard error.
    #[track_caller]
    pub fn gives(self, line: &str) {
        assert_eq!(self.exits(0).prints(&format!("{line}\n")).err, "");
    }

    #[track_caller]
    pub fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let [object] = self.objects().try_into().expect("one object");
        object
    }

    /// The command that the message of a stop gives.
    #[track_caller]
    pub fn way_on(&self) -> &str {
        self.err.split_once("to go on: ").expect(&self.err).1.lines().next().unwrap()
    }
}

pub struct Running {
    pub child: Child,
    input: Option<ChildStdin>,
    out: Receiver<String>,
    err: Receiver<String>,
}

fn lines_of(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = channel();
    let mut lines = BufReader::new(pipe).lines().map_while(Result::ok);
    thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
    receiver
}

impl Running {
    pub fn send(&mut self, text: &str) {
        self.input.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    #[track_caller]
    pub fn line(&self) -> String {
        self.out.recv_timeout(PATIENCE).unwrap()
    }

    #[track_caller]
    pub fn note(&self) -> String {
        self.err.recv_timeout(PATIENCE).unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Closes the input, and waits for the end.
    #[track_caller]
    pub fn close(mut self) -> Ran {
        self.input = None;
        self.wait()
    }

    /// Waits for the end with the input still open, and gives the output that was not yet taken.
    #[track_caller]
    pub fn wait(mut self) -> Ran {
        let started = Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            assert!(started.elapsed() < PATIENCE, "the process hangs");
            thread::sleep(Duration::from_millis(5));
        }
        let [out, err] = [&self.out, &self.err].map(|rest| rest.iter().map(|l| l + "\n").collect());
        Ran { code: self.child.wait().unwrap().code(), out, err }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
