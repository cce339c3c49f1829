//! Runs one process and measures it.
//!
//! A child's peak memory starts from its parent's, and the benchmark holds large answers. So each
//! process is started by a meter: a fresh, small copy of this program.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rustix::process::{
    Pid, Resource, Rlimit, Signal, WaitId, WaitIdOptions, getrlimit, kill_process, setrlimit,
    waitid,
};
use serde_json::{Value, json};
use wait4::Wait4;

use crate::Result;

pub const METER_FLAG: &str = "--meter";

/// What a peer runs under. It also gets all the stack that the system allows.
#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    pub memory: u64,
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: f64,
}

pub struct Outcome {
    pub cost: Cost,
    /// `None` if a signal ended it.
    pub code: Option<i64>,
    pub timed_out: bool,
    pub output: Vec<u8>,
    /// The command, how it ended, and what it said on standard error.
    pub account: String,
}

impl Outcome {
    pub fn succeeded(self) -> Result<Outcome> {
        if self.code == Some(0) { Ok(self) } else { Err(self.account.into()) }
    }

    pub fn json(&self) -> Result<Value> {
        serde_json::from_slice(&self.output)
            .map_err(|error| format!("{}, but printed no JSON: {error}", self.account).into())
    }

    /// The cost, if the process succeeded and printed the line `answer`.
    pub fn answering(self, answer: &str) -> Result<Cost> {
        let outcome = self.succeeded()?;
        if outcome.output.trim_ascii_end() == answer.as_bytes() {
            return Ok(outcome.cost);
        }
        let found = String::from_utf8_lossy(outcome.output.trim_ascii_end());
        Err(format!("{}, but printed `{found:.60}` for `{answer:.60}`", outcome.account).into())
    }
}

/// A whole number in a JSON object.
pub fn count(object: &Value, field: &str) -> Result<u64> {
    object[field].as_u64().ok_or_else(|| format!("combo's JSON has no count `{field}`").into())
}

pub fn measure(words: &[String], input: Option<&Path>, limits: Option<Limits>) -> Result<Outcome> {
    measure_until(words, input, limits, None)
}

/// With `take`, the process is killed once it has written so many bytes, and that is its time.
pub fn measure_until(
    words: &[String],
    input: Option<&Path>,
    limits: Option<Limits>,
    take: Option<u64>,
) -> Result<Outcome> {
    let output = tempfile::NamedTempFile::new()?;
    let limits = limits.map(|limits| (limits.time.as_secs_f64(), limits.memory));
    let meter = Command::new(std::env::current_exe()?)
        .env_remove("COMBO_REMEMBER")
        .arg(METER_FLAG)
        .arg(output.path())
        .arg(json!([limits, take]).to_string())
        .args(words)
        .stdin(input.map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from))
        .output()?;
    let said = String::from_utf8_lossy(meter.stderr.trim_ascii());
    if !meter.status.success() {
        return Err(said.trim_start_matches("error: ").into());
    }
    let (seconds, peak_bytes, code, timed_out, status): (_, _, _, _, String) =
        serde_json::from_slice(&meter.stdout)?;
    let said = if said.is_empty() { String::new() } else { format!(" ({said:.400})") };
    Ok(Outcome {
        cost: Cost { seconds, peak_bytes },
        code,
        timed_out,
        output: fs::read(output.path())?,
        account: format!("`{}` ended with {status}{said}", words.join(" ")),
    })
}

/// The other side of [`measure`].
pub fn meter(words: &[String]) -> Result<()> {
    let [output, limits, program, arguments @ ..] = words else {
        return Err("the meter needs a file, limits and a command".into());
    };
    let (limits, take): (Option<(f64, u64)>, Option<u64>) = serde_json::from_str(limits)?;
    if let Some((_, memory)) = limits {
        let stack = getrlimit(Resource::Stack);
        setrlimit(Resource::Stack, Rlimit { current: stack.maximum, ..stack })?;
        let maximum = getrlimit(Resource::As).maximum;
        let current = Some(memory.min(maximum.unwrap_or(memory)));
        setrlimit(Resource::As, Rlimit { current, maximum })?;
        setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) })?;
    }
    let mut command = Command::new(program);
    let mut output = File::create(output)?;
    let sink = if take.is_some() { Stdio::piped() } else { output.try_clone()?.into() };
    command.args(arguments).stdout(sink);
    let start = Instant::now();
    let mut child = command.spawn().map_err(|error| format!("cannot run `{program}`: {error}"))?;
    let pid = Pid::from_child(&child);
    let (alive, ended) = channel::<()>();
    let watchdog = limits.map(|(seconds, _)| {
        std::thread::spawn(move || {
            ended.recv_timeout(Duration::from_secs_f64(seconds)) == Err(RecvTimeoutError::Timeout)
                && kill_process(pid, Signal::KILL).is_ok()
        })
    });
    if let Some((pipe, take)) = child.stdout.as_mut().zip(take) {
        std::io::copy(&mut pipe.take(take), &mut output)?;
        kill_process(pid, Signal::KILL)?;
    }
    // The child is reaped only when the watchdog has gone, so its id cannot pass to another.
    waitid(WaitId::Pid(pid), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT)?;
    let seconds = start.elapsed().as_secs_f64();
    drop(alive);
    let timed_out = watchdog.is_some_and(|watchdog| watchdog.join().unwrap_or(false));
    let usage = child.wait4()?;
    let status = usage.status;
    println!(
        "{}",
        json!([seconds, usage.rusage.maxrss, status.code(), timed_out, status.to_string()])
    );
    Ok(())
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

impl Cost {
    pub fn median(costs: &[Cost]) -> Cost {
        Cost {
            seconds: median(costs.iter().map(|cost| cost.seconds)),
            peak_bytes: median(costs.iter().map(|cost| cost.peak_bytes)),
        }
    }
}

/// The median costs of cases 0 and 1, which take turns so that both meet the same noise.
pub fn alternate(runs: u32, mut case: impl FnMut(usize) -> Result<Cost>) -> Result<[Cost; 2]> {
    let mut costs = [Vec::new(), Vec::new()];
    for _ in 0..runs {
        for (which, costs) in costs.iter_mut().enumerate() {
            costs.push(case(which)?);
        }
    }
    Ok(costs.map(|costs| Cost::median(&costs)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_of_an_even_count_lies_between_the_middle_two() {
        assert_eq!(super::median([9.0, 1.0, 2.0]), 2.0);
        assert_eq!(super::median([9.0, 1.0, 2.0, 4.0]), 3.0);
    }
}
