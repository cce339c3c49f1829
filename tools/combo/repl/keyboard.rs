//! The line editor, with its history and its Tab key.

use std::{
    fs,
    io::{self, IsTerminal},
    path::PathBuf,
};

use combo::session::Completions;
use rustyline::{
    CompletionType, Config, Context, Editor, Helper,
    completion::{Completer, FilenameCompleter, Pair},
    error::ReadlineError,
    highlight::Highlighter,
    hint::Hinter,
    history::DefaultHistory,
    validate::Validator,
};

use crate::common::{Failure, Result, data_folder, output};

const GREETING: &str = concat!("combo ", env!("CARGO_PKG_VERSION"), ". Type a term, or :help.");

pub fn unreadable(cause: &ReadlineError) -> Failure {
    Failure::new(format!("cannot read the input: {cause}"))
}

/// Input from a pipe gets no prompts, and is kept in no history.
pub struct Keyboard {
    editor: Editor<Completion, DefaultHistory>,
    is_terminal: bool,
    history: Option<PathBuf>,
}

impl Keyboard {
    pub fn open() -> Result<Keyboard> {
        let editor = (Config::builder().completion_type(CompletionType::List))
            .max_history_size(1000)
            .and_then(|config| Editor::with_config(config.build()));
        let mut editor = editor.map_err(|cause| unreadable(&cause))?;
        let is_terminal = io::stdin().is_terminal();
        let folder =
            data_folder().filter(|folder| is_terminal && fs::create_dir_all(folder).is_ok());
        let history = folder.map(|folder| folder.join("history"));
        if let Some(history) = &history {
            // There is none at first.
            let _ = editor.load_history(history);
        }
        if is_terminal {
            output::note(GREETING);
        }
        Ok(Keyboard { editor, is_terminal, history })
    }

    pub fn read<'a>(
        &mut self,
        is_first_line: bool,
        names: impl Iterator<Item = &'a str>,
    ) -> rustyline::Result<String> {
        if !self.is_terminal {
            return self.editor.readline("");
        }
        self.editor.set_helper(Some(Completion(names.map(str::to_owned).collect())));
        self.editor.readline(if is_first_line { "combo> " } else { "   ... " })
    }

    pub fn remember(&mut self, entry: &str) {
        if self.editor.add_history_entry(entry).is_ok_and(|is_new| is_new)
            && let Some(history) = &self.history
            && let Err(cause) = self.editor.append_history(history)
        {
            output::note(format_args!(
                "warning: cannot save {}: {cause}",
                output::file_name(history)
            ));
            self.history = None;
        }
    }
}

/// The names that are defined.
struct Completion(Vec<String>);

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        match Completions::of(&line[..cursor], self.0.iter().map(String::as_str)) {
            Completions::Words(start, words) => Ok((start, words.into_iter().map(pair).collect())),
            Completions::Files => FilenameCompleter::new().complete_path(line, cursor),
        }
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}

impl Validator for Completion {}

impl Helper for Completion {}
