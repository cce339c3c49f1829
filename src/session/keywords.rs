//! Settings by name, for a front end whose options come as text.

use std::time::Duration;

use bytesize::ByteSize;

use super::{
    Advice, Failure, Message, Result, Settings,
    text::{learn_name, named, printable, remember_name},
};
use crate::{
    AddressPrefix, Basis, Format, Goal, Learn, Mode, Notation, Remember, Strategy, Warning,
};

const LONGEST_NAME: usize = 80;
/// The switches that cannot be on together.
const CONFLICTS: [[&str; 2]; 8] = [
    ["weak", "beta"],
    ["weak", "pure"],
    ["head", "rational"],
    ["head", "prove"],
    ["rational", "prove"],
    ["combinators", "eta"],
    ["combinators", "unfold"],
    ["deny_warnings", "no_warnings"],
];

impl Settings {
    /// Sets an option by the command's name for it, with `_` for `-`. A switch is `true` or `false`,
    /// any other value is written as for the command, and an empty one restores the default.
    ///
    /// ```
    /// let mut settings = combo::session::Settings::default();
    /// settings.set("max_growth", "2KiB")?;
    /// settings.set("weak", "true")?;
    /// assert_eq!((settings.max_growth, settings.mode), (Some(2048), combo::Mode::Weak));
    /// let refusal = settings.set("max_steps", "many").unwrap_err().to_string();
    /// assert_eq!(refusal, "bad value `many` for max_steps: expected a whole number, 0 or more");
    /// # Ok::<(), combo::session::Failure>(())
    /// ```
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let refusal = match self.try_set(name, value) {
            Ok(true) => return Ok(()),
            Ok(false) => format!("there is no option `{name}`"),
            Err(cause) => format!("bad value `{value}` for {name}: {cause}"),
        };
        Err(Failure::Usage(printable(&refusal).into()))
    }

    /// [Sets](Self::set) several options, and refuses those that contradict each other.
    pub fn set_all(&mut self, options: &[(&str, &str)]) -> Result<()> {
        let is_on = |switch: &&str| options.contains(&(switch, "true"));
        if let Some([one, other]) = CONFLICTS.iter().find(|both| both.iter().all(is_on)) {
            return Err(Failure::Usage(format!("{one} cannot be used with {other}").into()));
        }
        // Switches are turned off first, as `pure` and `beta` both set the mode.
        let (off, rest): (Vec<_>, Vec<_>) = options.iter().partition(|it| it.1 == "false");
        off.into_iter().chain(rest).try_for_each(|&(name, value)| self.set(name, value))?;
        match self.basis.and(self.notation) {
            None | Some(Notation::Combinators | Notation::Latex) => Ok(()),
            Some(notation) => {
                let cause = format!(" prints combinators, so the notation cannot be {notation}");
                Err(Failure::Usage(Message::from(Advice::Basis) + cause))
            }
        }
    }

    /// Says whether there is such an option.
    fn try_set(&mut self, name: &str, value: &str) -> Result<bool, String> {
        let is_on = || match value {
            "true" => Ok(true),
            "false" | "" => Ok(false),
            _ => Err("expected true or false"),
        };
        let number = |text: &str| text.parse().map_err(|_| "expected a whole number, 0 or more");
        match name {
            "from" => self.format = choice(Format::ALL, Format::name, value)?.unwrap_or_default(),
            "pure" => self.set_pure(is_on()?),
            "capture" => self.capture = is_on()?,
            "deny_warnings" => self.deny_warnings = is_on()?,
            "no_warnings" if is_on()? => self.allow(Warning::KINDS.iter().copied())?,
            "no_warnings" => {}
            "allow" => self.allow(value.split(',').filter(|kind| !kind.is_empty()))?,
            "weak" => turn(&mut self.mode, Mode::Weak, is_on()?),
            "beta" => turn(&mut self.mode, Mode::Beta, is_on()?),
            "head" => turn(&mut self.goal, Goal::Head, is_on()?),
            "rational" => turn(&mut self.goal, Goal::Rational, is_on()?),
            "remember" => self.remember = choice(Remember::ALL, remember_name, value)?,
            "learn" => {
                self.learn =
                    choice(&[Learn::Auto, Learn::Always, Learn::Never], learn_name, value)?;
            }
            "prove" => self.prove = is_on()?,
            "name" => self.name = given(value, parse_job_name)?,
            "checkpoint_every" => self.checkpoint_every = given(value, parse_time)?,
            "max_steps" => self.max_steps = given(value, number)?,
            "timeout" => self.timeout = given(value, parse_time)?,
            "max_growth" => self.max_growth = given(value, parse_size)?,
            "max_output" => self.max_output = given(value, parse_size)?,
            "max_trace" => self.max_trace = given(value, number)?,
            "as" => self.notation = choice(Notation::ALL, Notation::name, value)?,
            "basis" => self.basis = choice(Basis::ALL, Basis::name, value)?,
            "current" => self.current = is_on()?,
            "trace" => self.trace = is_on()?,
            "stats" => self.stats = is_on()?,
            "full" => self.full = is_on()?,
            "strategy" => {
                self.strategy = choice(Strategy::ALL, Strategy::name, value)?.unwrap_or_default();
            }
            "eta" => self.eta = is_on()?,
            "unfold" => self.unfold = is_on()?,
            "combinators" => self.combinators = is_on()?,
            "last" => self.last = is_on()?,
            "sizes" => self.sizes = is_on()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn allow<'a>(&mut self, kinds: impl Iterator<Item = &'a str>) -> Result<(), String> {
        for kind in kinds {
            self.allowed_warnings.push(named(Warning::KINDS, |it| it, kind)?.to_owned());
        }
        Ok(())
    }
}

/// A switch is on when its setting has the value `on`. Turning it off restores the default.
pub(super) fn turn<T: Default + PartialEq>(setting: &mut T, on: T, is_on: bool) {
    if is_on {
        *setting = on;
    } else if *setting == on {
        *setting = T::default();
    }
}

fn given<T, E>(value: &str, parse: impl Fn(&str) -> Result<T, E>) -> Result<Option<T>, E> {
    (!value.is_empty()).then(|| parse(value)).transpose()
}

fn choice<T: Copy>(
    all: &[T],
    name: fn(T) -> &'static str,
    value: &str,
) -> Result<Option<T>, String> {
    given(value, |word| named(all, name, word))
}

/// A name for a job, unless it could be taken for something else.
pub fn parse_job_name(text: &str) -> Result<String, String> {
    if text.is_empty() || text.chars().count() > LONGEST_NAME {
        Err(format!("a name has 1 to {LONGEST_NAME} characters"))
    } else if text.starts_with('@') || text.contains(char::is_control) {
        Err("a name does not start with @, and has no control characters".to_owned())
    } else if text.parse::<AddressPrefix>().is_ok() {
        Err("8 or more hex digits would be taken for an address".to_owned())
    } else {
        Ok(text.to_owned())
    }
}

/// A time such as `500ms` or `2h`. A number without a unit counts seconds.
pub fn parse_time(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    (seconds.or_else(|| humantime::parse_duration(text).ok()))
        .ok_or("expected a time such as 500ms, 30s, 5m or 2h")
}

/// A size such as `500MB` or `2GiB`. A number without a unit counts bytes.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    text.parse().map(|ByteSize(bytes)| bytes).map_err(|_| "expected a size such as 500MB or 2GiB")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(options: &[(&str, &str)]) -> Result<Settings, String> {
        let mut settings = Settings::default();
        settings.set_all(options).map_err(|failure| failure.to_string())?;
        Ok(settings)
    }

    #[test]
    fn the_order_of_switches_does_not_matter() {
        for [first, second] in
            [[("pure", "true"), ("beta", "false")], [("beta", "true"), ("pure", "false")]]
        {
            assert_eq!(with(&[first, second]).unwrap().mode, Mode::Beta);
            assert_eq!(with(&[second, first]).unwrap().mode, Mode::Beta);
        }
    }

    #[test]
    fn a_refusal_names_its_cause() {
        for (options, cause) in [
            (&[("max_step", "1")][..], "there is no option `max_step`"),
            (&[("weak", "yes")], "bad value `yes` for weak: expected true or false"),
            (&[("pure", "true"), ("weak", "true")], "weak cannot be used with pure"),
            (&[("as", "list"), ("basis", "SK")], "the notation cannot be list"),
            (&[("timeout", "-1")], "expected a time"),
        ] {
            assert!(with(options).unwrap_err().contains(cause), "{cause}");
        }
    }
}
