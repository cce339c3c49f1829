//! What the page can ask.

use combo::session::{Result, Settings};
use serde::Deserialize;

/// The editor's text, and how to read and reduce it.
#[derive(Clone, Deserialize, PartialEq)]
pub struct Input {
    pub text: String,
    pub prelude: bool,
    /// The command's options, each with its value, in the order in which they apply.
    options: Vec<(String, String)>,
}

impl Input {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        settings.readings = true;
        for (name, value) in &self.options {
            settings.set(name, value)?;
        }
        Ok(settings)
    }
}

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Request {
    /// The input's error or warnings.
    Check {
        input: Input,
    },
    Definitions {
        input: Input,
    },
    Reduce {
        input: Input,
    },
    /// The last result, in the input's notation and basis.
    WriteResult {
        input: Input,
    },
    TypeOfResult {
        input: Input,
    },
    DiagramOfResult {
        input: Input,
    },
    Draw {
        input: Input,
        of_result: bool,
        links: bool,
    },
    Reductions {
        input: Input,
        most: usize,
    },
    Steps(Way),
    Tree(Way),
    Diagram(Way),
    Latex(Way),
    Grade {
        text: String,
    },
    /// The bytes are a file of this name.
    Open {
        name: String,
    },
    Start {
        input: Input,
        io: String,
    },
    /// The bytes are more input for the program, which then runs until it ends, waits or is stopped.
    Feed {
        is_last: bool,
    },
    Export {
        kept: Kept,
    },
    /// The bytes are packs of these names and lengths.
    Import {
        packs: Vec<(String, usize)>,
    },
    Size,
}

/// A term, and the picks that lead on from it. `None` is the strategy's pick.
#[derive(Deserialize)]
pub struct Way {
    pub input: Input,
    pub picks: Vec<Option<usize>>,
    /// The redex to mark in a diagram, if not the strategy's.
    pub marked: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Kept {
    Everything,
    Results,
    Term(Input),
}
