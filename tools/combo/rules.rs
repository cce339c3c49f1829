//! `combo rules`.

use combo::Rule;
use serde_json::{Value, json};

use crate::common::{Exit, Globals, LazyStore, Result, output};

pub fn run(globals: &Globals) -> Result<Exit> {
    let rules = LazyStore::new(globals).expected_reader()?.rules()?;
    if globals.json {
        output::lines(rules.iter().map(to_json))?;
    } else {
        output::lines(rules.iter().map(to_text))?;
    }
    Ok(Exit::Done)
}

fn to_text(rule: &Rule) -> String {
    let steps = output::counted(rule.steps.into(), "step");
    format!("{} → {}  -- {steps}", rule.pattern, rule.template)
}

fn to_json(rule: &Rule) -> Value {
    json!({
        "pattern": rule.pattern.to_string(),
        "template": rule.template.to_string(),
        "arity": rule.arity,
        "steps": rule.steps,
        "general": rule.is_general,
    })
}
