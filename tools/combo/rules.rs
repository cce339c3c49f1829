//! `combo rules`.

use combo::Rule;

use crate::common::{Exit, Globals, Result, output};

pub fn run(globals: &Globals) -> Result<Exit> {
    let rules = globals.session().expected_reader()?.rules()?;
    if globals.json {
        output::lines(rules.iter().flat_map(output::to_json))?;
    } else {
        output::lines(rules.iter().map(to_text))?;
    }
    Ok(Exit::Done)
}

fn to_text(rule: &Rule) -> String {
    let steps = output::counted(rule.steps.into(), "step");
    format!("{} → {}  -- {steps}", rule.pattern, rule.template)
}
