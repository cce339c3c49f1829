//! What each command does.

use std::{path::PathBuf, sync::Arc};

use super::{
    Dialogue, Reply,
    commands::{self, Verb},
    operands, switches,
};
use crate::{
    DotOptions, Format, Learn, Notation, Source, Status,
    session::{
        Failure, FrontEnd, ListFilter, Picker, Place, Quiet, Result, Session, Settings, Subject,
        text::named,
    },
};

impl Dialogue {
    pub(super) fn obey(
        &mut self,
        session: &mut Session<impl FrontEnd>,
        verb: Verb,
        operands: &str,
    ) -> Result<Reply> {
        let settings = &mut self.settings;
        Ok(match verb {
            Verb::Load => {
                session.load_file(&file_name(operands, "load")?, settings).map(|()| Reply::Done)?
            }
            Verb::Prelude => session.load_prelude(settings).map(|()| Reply::Done)?,
            Verb::Names => Reply::Text(Vec::from_iter(session.names()).join(" ")),
            Verb::Show => Reply::Text(definition(session, operands)?),
            Verb::Compile => {
                let notation = Some(Notation::Combinators);
                let plain = Settings { notation, trace: false, details: false, ..settings.clone() };
                let subject = self.subject(session, operands)?;
                Reply::Text(session.compile(&subject, &plain)?.result.unwrap_or_default())
            }
            Verb::Resume => {
                let subject = self.subject(session, "")?;
                Reply::Reduced(session.reduce(&subject, &self.settings)?.into())
            }
            Verb::Current => {
                let subject = self.subject(session, operands)?;
                let settings = Settings { current: true, ..self.settings.clone() };
                Reply::Queried(session.query(&subject, &settings)?.into())
            }
            Verb::List => self.list(session, operands)?,
            // Pure input has no combinators, so the machine's steps would mean nothing to its user.
            Verb::Step if settings.pure => self.beta_steps(session, operands)?,
            Verb::Step => self.step(session, operands)?,
            Verb::Pick => self.pick(session, operands)?,
            Verb::Back => {
                let picker =
                    self.picking.as_mut().and_then(|picker| picker.back().then_some(picker));
                Reply::Picked(
                    picker.ok_or_else(|| Failure::new("there is no :pick to take back"))?.choices(),
                )
            }
            Verb::Graph => {
                let (file, text) = operands::take_output(operands)?;
                let subject = self.subject(session, text.trim())?;
                Reply::Graph(session.reductions(&subject, None, &self.settings)?.into(), file)
            }
            Verb::Type => {
                let subject = self.subject(session, operands)?;
                Reply::Typed(session.principal_type(&subject, &self.settings)?)
            }
            Verb::Grade => {
                let (path, budget) = (file_name(operands, "grade")?, session.budget(settings));
                let source = session.front.read(&path, Format::Combo, &budget)?;
                let grades = session.grader(None, settings)?.grade(&source);
                Reply::Graded(grades.map_err(|_| Failure::Interrupted)?)
            }
            Verb::Allow => Reply::Note(switches::allow(settings, operands)?),
            Verb::Steps => {
                let subject = self.subject(session, operands)?;
                Reply::Steps(session.steps(&subject, &self.settings)?.into())
            }
            Verb::Equal | Verb::Alpha => {
                let [first, second] = operands::two_terms(operands)?;
                let first = session.read(self.source(&first), &self.settings)?;
                let second = session.read(self.source(&second), &self.settings)?;
                let is_alpha = matches!(verb, Verb::Alpha);
                let compare = if is_alpha { Session::alpha_equal } else { Session::equal };
                Reply::Compared(compare(session, [&first, &second], &self.settings)?.into())
            }
            Verb::Dot => {
                let (file, text) = operands::take_output(operands)?;
                if let Some(text) = text.trim().strip_prefix("--current") {
                    let subject = self.subject(session, text.trim())?;
                    let settings = Settings { current: true, ..self.settings.aim() };
                    return Ok(
                        match session.draw(&subject, false, DotOptions::default(), &settings)? {
                            Ok(dot) => Reply::Dot(dot, file),
                            Err(lack) => Reply::Queried(lack),
                        },
                    );
                }
                let subject = self.subject(session, text.trim())?;
                let mut drawing = DotOptions::default().with_links(true);
                drawing.mode = self.settings.mode;
                drawing.names = session.find_names(&subject, &self.settings)?;
                Reply::Dot(session.reader()?.draw(&subject.term, &drawing)?, file)
            }
            Verb::Diagram => {
                let (file, text) = operands::take_output(operands)?;
                let subject = self.subject(session, text.trim())?;
                if let Some(picker) = &self.picking {
                    let drawn = picker.reduction().diagram(&session.budget(&self.settings))?;
                    return Ok(Reply::Diagram(
                        drawn.map_err(|stop| Failure::Stopped(stop, "drawing"))?,
                        file,
                    ));
                }
                let written = Settings { notation: None, ..self.settings.clone() };
                let drawn = session.diagram(&subject, false, &written)?;
                drawn.map_or_else(Reply::Reduced, |diagram| Reply::Diagram(diagram, file))
            }
            Verb::Basis => Reply::Note(switches::set_basis(settings, operands)?),
            Verb::Remember => Reply::Note(switches::set_remember(settings, operands)?),
            Verb::Strategy => Reply::Note(switches::set_strategy(settings, operands)?),
            Verb::From => Reply::Note(switches::set_format(settings, operands)?),
            Verb::As => Reply::Note(switches::set_notation(settings, operands)?),
            Verb::Switch(switch) => Reply::Note(switches::set(settings, switch, operands)?),
            Verb::Help => Reply::Text(Vec::from_iter(commands::help()).join("\n")),
            Verb::Quit => Reply::Quit,
        })
    }

    /// The term in `text`, which becomes the last one; or, if there is none, the last one.
    fn subject(
        &mut self,
        session: &mut Session<impl FrontEnd>,
        text: &str,
    ) -> Result<Arc<Subject>> {
        if !text.is_empty() {
            let subject = session.read(self.source(text), &self.settings)?;
            self.begin(subject);
        }
        if let Some(last) = &self.last
            && let Some(again) = session.read_again(last, &self.settings)?
        {
            (self.last, self.stepping) = (Some(Arc::new(again)), None);
        }
        self.last.clone().ok_or_else(|| Failure::new("no term has been entered yet"))
    }

    /// It takes the options of the command `list`. A term runs up to the next option.
    fn list(&mut self, session: &mut Session<impl FrontEnd>, operands: &str) -> Result<Reply> {
        let mut filter = ListFilter { limit: Some(ListFilter::SCREENFUL), ..ListFilter::default() };
        for (name, value) in operands::options(operands) {
            let mut subject = || session.read(self.source(value), &self.settings).map(Some);
            let bad = |cause: String| Failure::new(format!("bad value for --{name}: {cause}"));
            match (name, value.is_empty()) {
                ("all", true) => filter.all = true,
                ("result", false) => filter.result = subject()?,
                ("containing", false) => filter.containing = subject()?,
                ("status", false) => {
                    filter.status =
                        Some(named(ListFilter::STATUSES, Status::name, value).map_err(bad)?);
                }
                ("limit", false) => {
                    filter.limit =
                        Some(value.parse().map_err(|_| bad("expected a number".into()))?);
                }
                _ => {
                    return Err(Failure::new(
                        ":list takes --all, --result TERM, --containing TERM, --status STATUS and \
                         --limit N",
                    ));
                }
            }
        }
        let mut entries = Vec::new();
        let has_more = session.list(&filter, &self.settings, |entry| {
            entries.push(entry);
            Ok(())
        })?;
        Ok(Reply::Listed(entries, has_more))
    }

    /// The picks so far in the term of `text`, or if that is empty, in the last term.
    fn picker(&mut self, session: &mut Session<impl FrontEnd>, text: &str) -> Result<&mut Picker> {
        let subject = self.subject(session, text)?;
        let picker =
            self.picking.take().map_or_else(|| session.picker(&subject, &self.settings), Ok)?;
        Ok(self.picking.insert(picker))
    }

    /// Lists a new term's redexes. Or else it contracts the one with that number, or the strategy's.
    fn pick(&mut self, session: &mut Session<impl FrontEnd>, operands: &str) -> Result<Reply> {
        let number: Option<usize> = operands.parse().ok();
        let goes_on = number.is_some() || operands.is_empty() && self.picking.is_some();
        let picker = self.picker(session, if goes_on { "" } else { operands })?;
        if goes_on {
            picker.pick(number.map(|number| number.wrapping_sub(1)))?;
        }
        Ok(Reply::Picked(picker.choices()))
    }

    /// Takes the strategy's next steps, as picks that `:back` can take back.
    fn beta_steps(
        &mut self,
        session: &mut Session<impl FrontEnd>,
        operands: &str,
    ) -> Result<Reply> {
        let (count, budget) = (operands.parse::<u64>().ok(), session.budget(&self.settings));
        let picker = self.picker(session, if count.is_some() { "" } else { operands })?;
        for taken in 0..count.unwrap_or(1) {
            if taken > 0 && picker.reduction().is_finished() {
                break;
            }
            budget.check(picker.bytes()).map_err(|stop| Failure::Stopped(stop, "taking steps"))?;
            picker.pick(None)?;
        }
        Ok(Reply::Picked(picker.choices()))
    }

    fn step(&mut self, session: &mut Session<impl FrontEnd>, operands: &str) -> Result<Reply> {
        let count: Option<u64> = operands.parse().ok();
        let subject = self.subject(session, if count.is_some() { "" } else { operands })?;
        let settings = &Settings {
            max_steps: count.or(Some(1)),
            learn: Some(Learn::Never),
            trace: true,
            max_trace: count,
            details: true,
            ..self.settings.clone()
        };
        // The names are found here, as the input may hold an address in this session's store.
        let printer = &session.printer(&subject, settings)?;
        let scratch = self.stepping.get_or_insert_with(|| Session::new(Place::Memory, Quiet));
        scratch.interrupt = Arc::clone(&session.interrupt);
        let run = scratch.using_store(|scratch| scratch.run(&subject, settings, printer))?;
        let mut answer = scratch.describe(run, settings, printer);
        match answer.stop {
            Some(_) => answer.remark = None,
            None => self.stepping = None,
        }
        Ok(Reply::Stepped(answer.into()))
    }
}

/// The file that a command takes as its only operand.
fn file_name(operands: &str, command: &str) -> Result<PathBuf> {
    let (path, rest) = operands::first_path(operands);
    // A name with spaces needs no quotes here, as nothing else can follow it.
    let path = if rest.is_empty() { path } else { operands.into() };
    if path.as_os_str().is_empty() || path == *"-" {
        return Err(Failure::new(format!(":{command} takes the name of a file")));
    }
    Ok(path)
}

fn definition(session: &Session<impl FrontEnd>, name: &str) -> Result<String> {
    if name.is_empty() {
        return Err(Failure::new(":show takes a name; :names lists them"));
    }
    let mut compiler = (*session.compiler).clone();
    compiler.set_deny_warnings(false);
    let term = compiler.lambda_term(&Source::text("<input>", name), &session.store)?;
    match term.definition() {
        Some(value) => Ok(format!("{term} = {value}")),
        // A value that has the name in an earlier meaning is written out at once.
        None if session.names().any(|defined| defined == name) => Ok(format!("{name} = {term}")),
        None => Err(Failure::new(format!("`{name}` is not defined; :names lists what is"))),
    }
}
