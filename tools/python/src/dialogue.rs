//! The REPL's language, for a notebook's cells.

use std::sync::Mutex;

use combo::session::{self, Settings};
use pyo3::prelude::*;

use crate::{
    reply::{Part, Reply},
    requests::Call,
    session::{Replies, Request, Session, locked},
};

/// The settings, the last term and any unfinished entry. The definitions are the session's.
#[pyclass(frozen, module = "combo_scd._native")]
pub struct Dialogue(Mutex<session::Dialogue>);

#[pymethods]
impl Dialogue {
    #[new]
    fn new() -> Dialogue {
        Dialogue(Mutex::new(session::Dialogue::new(Settings::default())))
    }

    /// Drops what has been pushed and not yet acted on.
    fn cancel(&self) {
        locked(&self.0).cancel();
    }

    /// Takes the options, which last.
    fn configure(&self, call: Call, session: &Session) -> Replies {
        session.ask(call, |it| {
            it.options.set(&mut locked(&self.0).settings)?;
            Ok(Vec::new())
        })
    }

    fn push(&self, call: Call, session: &Session, text: &str) -> Replies {
        session.ask(call, |it| {
            locked(&self.0).push(it.session, text);
            Ok(Vec::new())
        })
    }

    /// Acts on the next whole entry. Unless there is none, the first reply holds its text.
    fn next_entry(&self, call: Call, session: &Session) -> Replies {
        session.ask(call, |it| {
            let mut dialogue = locked(&self.0);
            it.session.front.is_dialogue = true;
            let Some(entry) = dialogue.next_entry(it.session) else { return Ok(Vec::new()) };
            it.settings = dialogue.settings.clone();
            let entered = Reply::holding("Text", "text", Part::Text(entry.text));
            Ok([entered].into_iter().chain(show(it, entry.reply?)).collect())
        })
    }
}

/// What a notebook is to show for an entry of a cell.
fn show(it: &Request<'_>, reply: session::Reply) -> Vec<Reply> {
    use session::Reply as Said;
    let text = |text| Reply::holding("Text", "text", Part::Text(text));
    vec![match reply {
        Said::Note(note) | Said::Text(note) => text(note),
        Said::Picked(choices) => text(choices.to_string()),
        Said::Reduced(answer)
        | Said::Stepped(answer)
        | Said::Queried(answer)
        | Said::Compared(answer) => it.answer(*answer),
        Said::Steps(stepper) => Reply::of_stepper(*stepper, &it.session.front),
        Said::Typed(typed) => Reply::new("Typing", &typed),
        Said::Dot(dot, file) => {
            Reply::holding("Drawing", "dot", Part::Text(dot)).with("file", Part::File(file))
        }
        Said::Graph(graph, file) => Reply::of_reductions(*graph).with("file", Part::File(file)),
        Said::Diagram(drawn, file) => Reply::of_diagram(drawn).with("file", Part::File(file)),
        Said::Graded(grades) => return grades.iter().map(Reply::of_grade).collect(),
        Said::Listed(entries, has_more) => {
            let more = format!("these are the first {}; --limit N lists more", entries.len());
            let entries = entries.into_iter().map(|entry| Reply::of_entry(entry, &it.settings));
            return entries.chain(has_more.then(|| text(more))).collect();
        }
        _ => return Vec::new(),
    }]
}
