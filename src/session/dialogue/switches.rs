//! The commands that change a setting. Each says what the setting now is; with no operand, most
//! only say so.

use super::commands::Switch;
use crate::{
    Basis, Format, Goal, Mode, Notation, Remember, Strategy, Warning,
    session::{
        Failure, Result, Settings, keywords,
        text::{named, remember_name},
    },
};

pub fn set_basis(settings: &mut Settings, name: &str) -> Result<String> {
    match name {
        "" => {}
        "off" => settings.basis = None,
        _ => {
            settings.basis = Some(named(Basis::ALL, Basis::name, name).map_err(Failure::new)?);
            settings.notation = None;
        }
    }
    Ok(format!("basis is {}", settings.basis.map_or("off", Basis::name)))
}

pub fn set_strategy(settings: &mut Settings, name: &str) -> Result<String> {
    if !name.is_empty() {
        settings.strategy = named(Strategy::ALL, Strategy::name, name).map_err(Failure::new)?;
    }
    Ok(format!("strategy is {}", settings.strategy))
}

pub fn set_remember(settings: &mut Settings, name: &str) -> Result<String> {
    if !name.is_empty() {
        settings.remember = Some(named(Remember::ALL, remember_name, name).map_err(Failure::new)?);
    }
    Ok(format!("remember is {}", remember_name(settings.remembers())))
}

pub fn set_format(settings: &mut Settings, name: &str) -> Result<String> {
    if !name.is_empty() {
        settings.format = name.parse::<Format>().map_err(Failure::new)?;
    }
    Ok(format!("input is read as {}", settings.format))
}

pub fn allow(settings: &mut Settings, kinds: &str) -> Result<String> {
    let kind =
        |word| named(Warning::KINDS, |kind| kind, word).map(str::to_owned).map_err(Failure::new);
    match kinds {
        "" => {}
        "off" => settings.allowed_warnings.clear(),
        "all" => {
            settings.allowed_warnings = Warning::KINDS.iter().map(ToString::to_string).collect()
        }
        _ => {
            let words = kinds.split([' ', ',']).filter(|word| !word.is_empty());
            settings.allowed_warnings.extend(words.map(kind).collect::<Result<Vec<_>>>()?);
        }
    }
    Ok(match &settings.allowed_warnings[..] {
        [] => "no warning is silenced".to_owned(),
        _ if kinds == "all" => "all warnings are silenced".to_owned(),
        some => format!("silenced: {}", some.join(", ")),
    })
}

pub fn set_notation(settings: &mut Settings, name: &str) -> Result<String> {
    if !name.is_empty() {
        settings.notation = Some(name.parse::<Notation>().map_err(Failure::new)?);
    }
    Ok(format!("results print as {}", settings.result_notation()))
}

pub fn set(settings: &mut Settings, switch: Switch, value: &str) -> Result<String> {
    match switch {
        Switch::Trace => turn("trace", &mut settings.trace, true, value),
        Switch::Stats => turn("stats", &mut settings.stats, true, value),
        Switch::Pure => {
            let mut is_pure = settings.pure;
            let note = turn("pure", &mut is_pure, true, value)?;
            settings.set_pure(is_pure);
            settings.readings = is_pure;
            Ok(note)
        }
        Switch::Combinators => turn("combinators", &mut settings.combinators, true, value),
        Switch::Prove => turn("prove", &mut settings.prove, true, value),
        Switch::Last => turn("last", &mut settings.last, true, value),
        Switch::Sizes => turn("sizes", &mut settings.sizes, true, value),
        Switch::Eta => turn("eta", &mut settings.eta, true, value),
        Switch::Full => turn("full", &mut settings.full, true, value),
        Switch::Weak => turn("weak", &mut settings.mode, Mode::Weak, value),
        Switch::Beta => turn("beta", &mut settings.mode, Mode::Beta, value),
        Switch::Head => turn("head", &mut settings.goal, Goal::Head, value),
        Switch::Rational => turn("rational", &mut settings.goal, Goal::Rational, value),
    }
}

/// The switch is on when its setting has the value `on`. Turning it off restores the default.
fn turn<T: Default + PartialEq>(name: &str, setting: &mut T, on: T, value: &str) -> Result<String> {
    let is_on = match value {
        "" => *setting != on,
        "on" | "off" => value == "on",
        _ => return Err(Failure::new(format!(":{name} takes on or off, or nothing to switch"))),
    };
    keywords::turn(setting, on, is_on);
    Ok(format!("{name} is {}", if is_on { "on" } else { "off" }))
}
