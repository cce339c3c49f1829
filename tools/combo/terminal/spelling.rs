//! A session's advice, in the words of the command and of its REPL.

use std::{
    env,
    path::{Path, PathBuf},
};

use combo::{
    Goal, Mode, Options, Remember, Setting,
    session::{Advice, Request, Settings, WayOn, text},
};

use super::{Style, Terminal};
use crate::common::spell_size;

impl Terminal {
    pub(super) fn words_for(&self, advice: &Advice) -> String {
        let is_dialogue = self.style == Style::Dialogue;
        // A setting that the REPL has too has the same name there.
        let sign = if is_dialogue { ":" } else { "--" };
        let command =
            |name| if is_dialogue { format!(":{name}") } else { format!("`combo {name}`") };
        match advice {
            Advice::Input(Setting::Format(format)) => format!("{sign}from {format}"),
            Advice::Input(Setting::Prelude) => format!("{sign}prelude"),
            Advice::Input(Setting::Lines) if is_dialogue => "an entry for each".into(),
            Advice::Input(Setting::Lines) => "--lines".into(),
            Advice::Input(Setting::Capture) => "--capture".into(),
            Advice::Input(Setting::Pure) => format!("{sign}pure"),
            Advice::Input(Setting::Equal) => command("equal"),
            Advice::Input(Setting::Grade) => command("grade"),
            Advice::Steps => command("steps"),
            Advice::Rational => format!("{sign}rational"),
            Advice::Prove => format!("{sign}prove"),
            Advice::Aim(mode, goal) => aim_flags(*mode, *goal).trim_start().into(),
            Advice::Remember(what) => format!("{sign}remember {}", text::remember_name(*what)),
            Advice::Io(io) => format!("--io {}", text::io_name(*io)),
            Advice::Notation => format!("{sign}as"),
            Advice::Basis => format!("{sign}basis"),
            Advice::MaxSteps => "--max-steps".into(),
            Advice::Timeout => "--timeout".into(),
            Advice::MaxGrowth => "--max-growth".into(),
            Advice::MaxOutput => "--max-output".into(),
            Advice::MaxTrace => "--max-trace".into(),
            Advice::MoreMemory => more_memory().into(),
            Advice::SavedStore => {
                "--memory, -s, -e, -x and -c run in memory, and see no saved term".into()
            }
            Advice::Jobs => "`combo jobs`".into(),
            Advice::GoOn(way_on) => match (way_on.request, self.command_for(advice)) {
                (Request::Equal(..), _) if is_dialogue => "to go on, enter it again".into(),
                _ if is_dialogue => "to go on: :resume".into(),
                (_, None) => "nothing is saved, as the store is in memory".into(),
                _ if way_on.needs_input => "to go on, run the same command again".into(),
                (_, Some(command)) => format!("to go on: {command}"),
            },
            _ => self.command_for(advice).unwrap_or_else(|| advice.to_string()),
        }
    }

    /// A command that finds this store from any shell. There is none for a store in memory.
    pub(super) fn command_for(&self, advice: &Advice) -> Option<String> {
        let store = (!self.globals.memory).then(|| self.globals.store_flag())?;
        match advice {
            Advice::Forget(address) => Some(format!("combo prune --forget @{address:.16}{store}")),
            Advice::GoOn(way_on) => {
                let WayOn { request, settings, .. } = &**way_on;
                let words = match request {
                    Request::Resume(address) => format!("resume @{address:.16}"),
                    Request::Reduce(address) => format!("reduce @{address:.16}"),
                    Request::Equal(first, second) => format!("equal @{first:.16} @{second:.16}"),
                    _ => return None,
                };
                Some(format!("combo {words}{store}{}", flags(settings)))
            }
            _ => None,
        }
    }

    /// No shell has expanded a `~/` that was typed in the REPL.
    pub fn at_home(&self, path: &Path) -> PathBuf {
        let rest = path.strip_prefix("~").ok().filter(|_| self.style == Style::Dialogue);
        rest.zip(env::home_dir()).map_or_else(|| path.to_owned(), |(rest, home)| home.join(rest))
    }
}

/// The flags with which a later command goes on, each after a space.
fn flags(settings: &Settings) -> String {
    let remember = settings.remembers();
    let is_usual = [remember, settings.default_remember] == [Remember::All; 2];
    let flags = [
        Some(aim_flags(settings.mode, settings.goal)),
        (!is_usual).then(|| format!(" --remember {}", text::remember_name(remember))),
        Some(lasting_flags(settings)),
        settings.notation.map(|notation| format!(" --as {notation}")),
        settings.basis.map(|basis| format!(" --basis {basis}")),
        settings.max_output.map(|bytes| format!(" --max-output {}", spell_size(bytes))),
        settings.details.then(|| " --json".to_owned()),
    ];
    flags.into_iter().flatten().collect()
}

/// The flags for the mode and the goal, each after a space.
pub fn aim_flags(mode: Mode, goal: Goal) -> String {
    let mode = (mode != Mode::default()).then(|| format!(" --{mode}"));
    let goal = (goal != Goal::default()).then(|| format!(" --{}", text::goal_name(goal)));
    mode.into_iter().chain(goal).collect()
}

/// The flags of effort that a later run should keep, each after a space. A limit that only holds a
/// run back is not among them.
pub fn lasting_flags(settings: &Settings) -> String {
    let growth = settings.max_growth.filter(|&bytes| Some(bytes) > Options::default().max_growth);
    (settings.learn.map(|learn| format!(" --learn {}", text::learn_name(learn))).into_iter())
        .chain(growth.map(|bytes| format!(" --max-growth {}", spell_size(bytes))))
        .chain((settings.prove && settings.goal == Goal::Normal).then(|| " --prove".to_owned()))
        .collect()
}

/// Names the limit that is likely to have been met. If the process has none of its own, that is the
/// limit of its container or its batch job.
fn more_memory() -> &'static str {
    use rustix::process::{Resource, getrlimit};
    match [Resource::As, Resource::Data].iter().any(|&limit| getrlimit(limit).current.is_some()) {
        true => "see ulimit -v and -d",
        false => "see the limit of its cgroup, container or batch job",
    }
}
