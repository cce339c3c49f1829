//! Advice as data, and the messages that hold it.

use std::{fmt, ops::Add};

use super::{
    FrontEnd, Settings,
    text::{goal_name, io_name},
};
use crate::{Address, Goal, Io, Mode, Remember, Setting, Stop};

/// Something that a user could set or ask for. Each front end [spells](FrontEnd::spell) it in its
/// own way: [`Advice::Rational`] is `--rational` for the command, and `:rational` in its REPL.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Advice {
    /// A way to read the input.
    Input(Setting),
    /// [`Goal::Rational`].
    Rational,
    /// [`Settings::prove`].
    Prove,
    /// That mode and that goal, of which one or both are not the default.
    Aim(Mode, Goal),
    /// That value of [`Settings::remember`].
    Remember(Remember),
    /// That encoding of a program's input and output.
    Io(Io),
    /// [`Settings::notation`].
    Notation,
    /// [`Settings::basis`].
    Basis,
    /// [`Settings::max_steps`].
    MaxSteps,
    /// [`Settings::timeout`].
    Timeout,
    /// [`Settings::max_growth`].
    MaxGrowth,
    /// [`Settings::max_output`].
    MaxOutput,
    /// [`Settings::max_trace`].
    MaxTrace,
    /// To look at the system's limits on memory. It is spelt as a whole clause.
    MoreMemory,
    /// To use a saved store, as one in memory lacks a term. It is spelt as a whole clause.
    SavedStore,
    /// To ask for a term's beta steps.
    Steps,
    /// To list the jobs.
    Jobs,
    /// To drop the jobs on this term, and free their space.
    Forget(Address),
    /// To go on with stopped work. It is spelt as a whole clause.
    GoOn(Box<WayOn>),
}

/// How to go on with stopped work.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WayOn {
    /// What to ask for.
    pub request: Request,
    /// The settings of the request that was stopped.
    pub settings: Settings,
    /// Whether the result is to show the input's definitions, which no job keeps.
    pub needs_input: bool,
}

/// A request on stored terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// To resume the job on a term.
    Resume(Address),
    /// To reduce a term that may be no job itself, but only a part of one.
    Reduce(Address),
    /// To compare two terms.
    Equal(Address, Address),
}

impl Advice {
    /// The advice to go on with a request that needs none of its input.
    pub fn go_on(request: Request, settings: Settings) -> Advice {
        Advice::GoOn(Box::new(WayOn { request, settings, needs_input: false }))
    }
}

/// Words that fit any front end.
impl fmt::Display for Advice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Advice::Input(setting) => return setting.fmt(formatter),
            Advice::Rational => "the goal `rational`",
            Advice::Prove => "the option `prove`",
            Advice::Aim(mode, goal) => return write!(formatter, "{mode} {}", goal_name(*goal)),
            Advice::Remember(Remember::All) => "remembering all",
            Advice::Remember(Remember::Results) => "remembering results",
            Advice::Remember(Remember::Auto) => "choosing what to remember automatically",
            Advice::Io(io) => io_name(*io),
            Advice::Notation => "the notation",
            Advice::Basis => "the basis",
            Advice::MaxSteps => "max_steps",
            Advice::Timeout => "timeout",
            Advice::MaxGrowth => "max_growth",
            Advice::MaxOutput => "max_output",
            Advice::MaxTrace => "max_trace",
            Advice::MoreMemory => "the system gives no more",
            Advice::SavedStore => "the store is in memory",
            Advice::Steps => "the request for steps",
            Advice::Jobs => "the list of jobs",
            Advice::Forget(address) => return write!(formatter, "forget @{address:.16}"),
            Advice::GoOn(_) => "to go on, ask again",
        })
    }
}

/// Text with advice in it. It is built with `+`, as `Message::from("raise ") + Advice::MaxOutput`.
#[derive(Clone, Debug, Default)]
pub struct Message {
    text: String,
    /// Each with the byte of the text at which it stands.
    advice: Vec<(usize, Advice)>,
}

impl Message {
    /// The cause of a stop, with the name of a limit that the user may not have set.
    pub fn of_stop(stop: Stop) -> Message {
        let message = Message::from(stop.to_string());
        match stop {
            Stop::Growth => message + " (" + Advice::MaxGrowth + ")",
            Stop::Memory => message + " (" + Advice::MoreMemory + ")",
            _ => message,
        }
    }

    /// Its advice, for a front end that offers each as a button.
    pub fn advice(&self) -> impl Iterator<Item = &Advice> {
        self.advice.iter().map(|(_, advice)| advice)
    }

    /// The text, with the advice in a front end's words.
    pub fn spell(&self, front: &impl FrontEnd) -> String {
        let mut text = self.text.clone();
        for (at, advice) in self.advice.iter().rev() {
            text.insert_str(*at, &front.spell(advice));
        }
        text
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.spell(&super::Quiet))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Message {
        Message { text, advice: Vec::new() }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Message {
        text.to_owned().into()
    }
}

impl From<Advice> for Message {
    fn from(advice: Advice) -> Message {
        Message { text: String::new(), advice: vec![(0, advice)] }
    }
}

impl<T: Into<Message>> Add<T> for Message {
    type Output = Message;

    fn add(mut self, more: T) -> Message {
        let (more, start): (Message, _) = (more.into(), self.text.len());
        self.advice.extend(more.advice.into_iter().map(|(at, advice)| (start + at, advice)));
        self.text.push_str(&more.text);
        self
    }
}
