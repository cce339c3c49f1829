//! The command line.

use std::{cell::LazyCell, env, ffi::OsString, os::unix::ffi::OsStrExt};

use clap::{
    ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand,
    error::{ContextKind, ContextValue, ErrorKind},
    parser::ValueSource,
};
use combo::{
    AddressPrefix, Basis, Notation,
    session::{Quiet, job_address},
};

use crate::{
    bare, census, check,
    common::{Engine, Exit, Failure, Globals, TermArgument, output},
    compile, completions, diagram, dot, equal, grade, jobs, list, query, reduce, repl, resume, run,
    steps, transfer, typing,
};

const EXAMPLES: &str = r"Examples:
  combo reduce 'S K K x'
  combo reduce --prelude --as number 'fact five'
  echo '(\x y. y x) a f' | combo

Exit codes:
  0 done, 1 error, 2 bad usage, 3 no normal form, 4 stopped at a limit, 5 no, 130 interrupted";

/// Reduces combinators and lambda terms, and remembers every reduction. With no command, it
/// prints a term's compiled form, steps, normal form and statistics; on a terminal with no term, it
/// starts the REPL.
#[derive(Parser)]
#[command(name = "combo", bin_name = "combo", version, after_help = EXAMPLES)]
#[command(args_override_self = true)]
#[command(override_usage = "combo <COMMAND> [OPTIONS]\n       combo [OPTIONS] [TERM]")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub bare: bare::Arguments,
    #[command(flatten)]
    pub globals: Globals,
}

// A command's options are built only if it is the one that is run, which spares every start some time.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Print a term's combinator form
    Compile(compile::Arguments),
    /// Print a term's normal form
    Reduce(reduce::Arguments),
    /// Run a program that reads standard input and writes standard output
    Run(run::Arguments),
    /// Go on with a stopped reduction or program
    Resume(resume::Arguments),
    /// Say what the store knows of a term, without reducing it
    Query(query::Arguments),
    /// List the terms that the store knows, smallest first, with their results
    List(list::Arguments),
    /// List past reductions
    Jobs(jobs::Arguments),
    /// Say whether two terms have the same normal form
    Equal(equal::Arguments),
    /// Print a lambda term after each beta step
    Steps(steps::Arguments),
    /// Print a term's principal simple type
    Type(typing::Arguments),
    /// Check derivations, such as a class's homework
    Grade(grade::Arguments),
    /// Reduce terms in a dialogue
    Repl(repl::Arguments),
    #[command(flatten)]
    Dot(dot::Command),
    /// Draw a lambda term as Tromp's diagram
    Diagram(diagram::Arguments),
    #[command(flatten)]
    Check(check::Command),
    /// Print the store's sizes and counts
    Info,
    /// List the learned rules
    Rules,
    #[command(flatten)]
    Transfer(transfer::Command),
    #[command(flatten)]
    Census(census::Command),
    /// Print a shell's completion script
    Completions(completions::Arguments),
}

impl Arguments {
    /// Reads the process's arguments. Help and bad usage are printed here, and give an exit code.
    pub fn read() -> Result<Arguments, Exit> {
        let mut words: Vec<OsString> = env::args_os().collect();
        mark_terms(&mut words);
        let arguments = parse(&words).map_err(|error| report(error, &words))?;
        // `resume` tells the jobs on one term apart by their names.
        let is_resume = matches!(arguments.command, Some(Command::Resume(_)));
        if is_resume || !spell_out_names(&mut words, &arguments.globals) {
            return Ok(arguments);
        }
        parse(&words).map_err(|error| report(error, &words))
    }
}

/// Puts a job's address for each word that is `@` and its name. Says whether there was one.
fn spell_out_names(words: &mut [OsString], globals: &Globals) -> bool {
    let is_name = |text: &str| text.starts_with('@') && text.parse::<AddressPrefix>().is_err();
    let names = words.iter_mut().filter(|word| word.to_str().is_some_and(is_name));
    // A store that cannot be read is for the command to report.
    let spell_out = |word: &mut OsString| {
        let address = job_address(globals.session().reader().ok()?, &word.to_string_lossy());
        address.map(|address| *word = format!("@{address}").into()).ok()
    };
    names.filter_map(spell_out).count() > 0
}

/// With the options of every command.
fn whole_grammar() -> clap::Command {
    let mut grammar = Arguments::command();
    grammar.build();
    grammar
}

fn parse(words: &[OsString]) -> Result<Arguments, clap::Error> {
    let grammar = &mut Arguments::command();
    let matches = grammar.try_get_matches_from_mut(words);
    let mut matches = matches.map_err(|error| explain(error, words))?;
    if let Some(message) = misplaced(grammar, &matches)
        .or_else(|| idle_basis(&matches))
        .or_else(|| weak_and_pure(&matches))
    {
        return Err(grammar.error(ErrorKind::ArgumentConflict, message));
    }
    let command = matches.subcommand_name().and_then(|name| grammar.find_subcommand(name));
    if command.unwrap_or(grammar).get_arguments().any(|option| option.get_id() == "remember") {
        Engine::default_remember()
            .map_err(|cause| grammar.error(ErrorKind::InvalidValue, cause))?;
    }
    let arguments = Arguments::from_arg_matches_mut(&mut matches)?;
    // clap misses the conflict when the command stands between the two.
    if arguments.globals.memory && arguments.globals.store.is_some() {
        let message = "the argument '--memory' cannot be used with '--store <DIR>'";
        return Err(grammar.error(ErrorKind::ArgumentConflict, message));
    }
    let term = arguments.bare.term().map(|term| term.as_os_str().as_bytes());
    if term.is_some_and(looks_like_command) {
        return misspelt_command(words).map_or(Ok(arguments), Err);
    }
    Ok(arguments)
}

/// Adds a tip to the error for a word too many. The likely cause is a misspelt command, as in
/// `combo redcue a`, or a term without quotes, as in `combo reduce S K K`.
fn explain(error: clap::Error, words: &[OsString]) -> clap::Error {
    let refused = |error: &clap::Error| match error.kind() {
        ErrorKind::UnknownArgument => error.get(ContextKind::InvalidArg).map(ToString::to_string),
        _ => error.get(ContextKind::InvalidSubcommand).map(ToString::to_string),
    };
    let names = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let both = names(ContextKind::InvalidArg) + &names(ContextKind::PriorArg);
    if error.kind() == ErrorKind::ArgumentConflict
        && both.contains("--file")
        && both.contains("[TERM]")
    {
        let (mut error, tip) = (error, "to apply the file's term to an argument, use --apply TERM");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        return error;
    }
    let Some(surplus) = refused(&error) else { return error };
    let misspelt = misspelt_command(words)
        .filter(|error| refused(error).is_some_and(|word| looks_like_command(word.as_bytes())));
    let grammar = &whole_grammar();
    let command = words.iter().skip(1).find_map(|word| grammar.find_subcommand(word));
    let takes_term = command.unwrap_or(grammar).get_arguments().any(|arg| arg.get_id() == "term");
    let has_better_tip =
        misspelt.as_ref().is_some_and(|e| e.get(ContextKind::SuggestedSubcommand).is_some());
    let mut error = misspelt.unwrap_or(error);
    if takes_term && !has_better_tip && (surplus == "-" || !surplus.starts_with('-')) {
        let tip = "a term is one argument, so quote it: 'S K K x'";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn looks_like_command(word: &[u8]) -> bool {
    word.len() > 1 && word[0] != b'-' && word.iter().all(|&c| c.is_ascii_lowercase() || c == b'-')
}

/// The error, with suggestions, that the words would give if bare `combo` took no term.
fn misspelt_command(words: &[OsString]) -> Option<clap::Error> {
    #[derive(Parser)]
    #[command(name = "combo", bin_name = "combo")]
    struct WithCommand {
        #[command(subcommand)]
        command: Command,
        #[command(flatten)]
        globals: Globals,
    }
    WithCommand::try_parse_from(words).err().filter(|e| e.kind() == ErrorKind::InvalidSubcommand)
}

/// The complaint about an option of bare `combo` that stands before a command, where it would do
/// nothing: `combo --weak reduce a`.
fn misplaced(grammar: &clap::Command, matches: &ArgMatches) -> Option<String> {
    let command = matches.subcommand_name()?;
    let is_given = |id: &str| {
        matches.try_contains_id(id).is_ok()
            && matches.value_source(id) == Some(ValueSource::CommandLine)
    };
    let mut local = grammar.get_arguments().filter(|option| !option.is_global_set());
    let option = local.find(|option| is_given(option.get_id().as_str()))?;
    Some(format!("'{option}' cannot come before the command '{command}'"))
}

/// The complaint about `--basis` beside `--as lambda` or the like. clap can refuse two options
/// together, but not for only some of their values.
fn idle_basis(matches: &ArgMatches) -> Option<String> {
    let matches = matches.subcommand().map_or(matches, |command| command.1);
    matches.try_get_one::<Basis>("basis").ok()??;
    let notation = matches.try_get_one::<Notation>("notation").ok()??;
    (![Notation::Combinators, Notation::Latex].contains(notation)).then(|| {
        format!("'--basis' prints combinators, so it cannot be used with '--as {notation}'")
    })
}

/// Not every command that has one of the two has the other, so clap cannot be told of the conflict.
fn weak_and_pure(matches: &ArgMatches) -> Option<String> {
    let matches = matches.subcommand().map_or(matches, |command| command.1);
    let is_set = |id| matches.try_get_one::<bool>(id).ok().flatten() == Some(&true);
    (is_set("weak") && is_set("pure"))
        .then(|| "'--pure' implies '--beta', so it cannot be used with '--weak'".to_owned())
}

/// Marks the words that start with `-` but can be no option, such as `-1 + 2` or a comment.
fn mark_terms(words: &mut [OsString]) {
    let grammar = LazyCell::new(whole_grammar);
    for at in 1..words.len() {
        let is_term = match words[at].as_bytes() {
            [b'-', b'-', name @ ..] => {
                name.iter().take_while(|&&c| c != b'=').any(u8::is_ascii_whitespace)
            }
            [b'-', next, ..] => !next.is_ascii_alphabetic() && *next != b'?',
            _ => false,
        };
        if is_term && !words[at - 1].to_str().is_some_and(|word| takes_value(&grammar, word)) {
            let term = std::mem::replace(&mut words[at], TermArgument::MARK.into());
            words[at].push(term);
        }
    }
}

fn takes_value(grammar: &clap::Command, word: &str) -> bool {
    let is_named = |option: &clap::Arg| {
        option.get_long().is_some_and(|long| word == format!("--{long}"))
            || option.get_short().is_some_and(|short| word == format!("-{short}"))
    };
    grammar.get_arguments().any(|option| is_named(option) && option.get_action().takes_values())
        || grammar.get_subcommands().any(|command| takes_value(command, word))
}

fn report(mut error: clap::Error, words: &[OsString]) -> Exit {
    // clap would quote a word with its control characters, in the message and in a tip.
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
    {
        if let Some(ContextValue::String(word)) = error.get(kind)
            && word.contains(char::is_control)
        {
            let shown = output::printable(word.trim_start_matches(TermArgument::MARK));
            if word.starts_with('-') {
                error.remove(ContextKind::Suggested);
            }
            error.insert(kind, ContextValue::String(shown));
        }
    }
    // Help that nobody reads is no error.
    let _ = error.print();
    if !error.use_stderr() {
        return Exit::Done;
    }
    if words.iter().any(|word| word == "--json") {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let _ = output::json(&Failure::Usage(cause.into()).report(&Quiet));
    }
    Exit::Usage
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_two_options_clash() {
        super::Arguments::command().debug_assert();
    }

    /// A doc comment on a group of options would take the place of its command's summary.
    #[test]
    fn building_a_command_keeps_its_summary() {
        let whole = super::whole_grammar();
        for command in super::Arguments::command().get_subcommands() {
            let built = whole.find_subcommand(command.get_name()).unwrap();
            assert_eq!(built.get_about(), command.get_about());
            assert_eq!(built.get_long_about(), command.get_long_about());
        }
    }
}
