//! The requests. Each one's first argument is its `combo_scd._call.Call`.

use std::{
    path::PathBuf,
    sync::atomic::Ordering::SeqCst,
    time::{Duration, Instant},
};

use combo::{
    CheckOptions, Contents, DotOptions, Goal, Grade, ImportOptions, Io, Pack, Program,
    PruneOptions, Status,
    session::{
        self, Failure, FrontEnd, ListFilter, Result, Resumed, job_address,
        reports::{ImportReport, PackReport},
        text::{io_name, named},
    },
};
use pyo3::prelude::*;

use crate::{
    census::Sweep,
    input::Input,
    reply::{Part, Reply},
    session::{Replies, Request, Session},
    term::Node,
};

const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

pub type Call<'a, 'py> = &'a Bound<'py, PyAny>;
/// A program's input and its output.
type Streams = (Py<PyAny>, Py<PyAny>);

pub fn usage(cause: impl ToString) -> Failure {
    Failure::Usage(cause.to_string().into())
}

fn choice<T: Copy>(
    option: &str,
    all: &[T],
    name: fn(T) -> &'static str,
    word: Option<&str>,
) -> Result<Option<T>> {
    let chosen = word.map(|word| named(all, name, word)).transpose();
    chosen.map_err(|cause| usage(format_args!("bad value for {option}: {cause}")))
}

impl Request<'_> {
    pub fn answer(&self, answer: session::Answer) -> Reply {
        Reply::of_answer(answer, &self.settings, &self.session.front)
    }

    fn reduce(&mut self, term: Input) -> Result<session::Answer> {
        let subject = self.subject(term)?;
        self.session.reduce(&subject, &self.settings)
    }

    fn run(&mut self, mut program: Program, (input, output): Streams) -> Result<Vec<Reply>> {
        let (input, output) = (self.file(input), self.file(output));
        let ran = self.session.run_program(&mut program, input, output, &self.settings)?;
        Ok(vec![Reply::new("Run", &ran).saying(ran.remark, &self.session.front)])
    }
}

#[pymethods]
impl Session {
    #[new]
    fn new(folder: Option<PathBuf>) -> Session {
        Session::at(folder)
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.shut(py)
    }

    fn interrupt(&self) {
        self.stop();
    }

    /// Keeps the definitions of the options and of a text, once the store has been seen to open.
    fn define(&self, call: Call, text: Option<Input>) -> Replies {
        self.ask(call, |it| {
            it.keeps_definitions = true;
            if it.session.folder()?.is_some() {
                it.session.reader()?;
            }
            match text {
                Some(Input::File(path)) => it.session.load_file(&path, &it.settings)?,
                Some(text) => {
                    it.source(text).and_then(|text| it.session.load(&text, &it.settings))?
                }
                None => {}
            }
            Ok(Vec::new())
        })
    }

    fn compile(&self, call: Call, term: Input) -> Replies {
        self.ask(call, |it| {
            it.settings.details = false;
            let subject = it.subject(term)?;
            let answer = it.session.compile(&subject, &it.settings)?;
            let is_latex = it.settings.notation == Some(combo::Notation::Latex);
            let node = Node::from(subject.term).with_printed(answer.result.zip(Some(is_latex)));
            Ok(vec![Reply::holding("Answer", "result", Part::Term(node))])
        })
    }

    fn reduce(&self, call: Call, term: Input) -> Replies {
        self.ask(call, |it| it.reduce(term).map(|answer| vec![it.answer(answer)]))
    }

    fn reduce_all(&self, call: Call, terms: Vec<Input>) -> Replies {
        self.ask(call, |it| {
            it.session.is_batch = true;
            let (mut replies, count) = (Vec::new(), terms.len());
            let (started, mut reported, mut steps) = (Instant::now(), Instant::now(), 0);
            for term in terms {
                if reported.elapsed() >= BETWEEN_REPORTS {
                    reported = Instant::now();
                    let figures = (steps, started.elapsed().as_secs_f64(), 0, replies.len(), count);
                    let _ = it.session.front.tell("progress", figures);
                }
                if it.session.interrupt.load(SeqCst) {
                    break;
                }
                let answer = match it.reduce(term) {
                    Err(failure) if failure.is_of_term() => it.session.answer_failure(&failure),
                    answer => answer?,
                };
                steps += answer.steps;
                replies.push(it.answer(answer));
            }
            Ok(replies)
        })
    }

    fn resume(&self, call: Call, job: Option<&str>, streams: Streams) -> Replies {
        self.ask(call, |it| match it.session.resume(job, &it.settings)? {
            Resumed::Answer(answer) => Ok(vec![it.answer(*answer)]),
            Resumed::Program(program) => it.run(*program, streams),
        })
    }

    fn query(&self, call: Call, term: Input) -> Replies {
        self.ask(call, |it| {
            let address =
                if let Input::Text(word) = &term { it.session.address_for(word) } else { None };
            let answer = match address.map_or(term, Input::Text) {
                term @ Input::Term(_) => {
                    it.subject(term).and_then(|term| it.session.query(&term, &it.settings))
                }
                text => {
                    it.source(text).and_then(|text| it.session.query_source(text, &it.settings))
                }
            }?;
            Ok(vec![it.answer(answer)])
        })
    }

    fn equal(&self, call: Call, first: Input, second: Input, alpha: bool) -> Replies {
        self.ask(call, |it| {
            if it.settings.goal == Goal::Head {
                return Err(usage("equal compares normal forms, and takes no head=True"));
            }
            let subjects = [&it.subject(first)?, &it.subject(second)?];
            let answer = match alpha {
                true => it.session.alpha_equal(subjects, &it.settings)?,
                false => it.session.equal(subjects, &it.settings)?,
            };
            Ok(vec![it.answer(answer)])
        })
    }

    fn list(
        &self,
        call: Call,
        choice_of: (bool, Option<String>, Option<usize>),
        result: Option<Input>,
        containing: Option<Input>,
    ) -> Replies {
        self.ask(call, |it| {
            let (mut filter, (all, status, limit)) = (ListFilter::default(), choice_of);
            (filter.all, filter.limit) = (all, limit);
            filter.result = result.map(|term| it.subject(term)).transpose()?;
            filter.containing = containing.map(|term| it.subject(term)).transpose()?;
            filter.status = match it.settings.goal {
                Goal::Head => Some(Status::Head),
                Goal::Rational => Some(Status::Rational),
                _ => choice("status", ListFilter::STATUSES, Status::name, status.as_deref())?,
            };
            let mut replies = Vec::new();
            it.session.list(&filter, &it.settings, |entry| {
                replies.push(Reply::of_entry(entry, &it.settings));
                Ok(())
            })?;
            Ok(replies)
        })
    }

    fn jobs(&self, call: Call, suspended: bool, last: Option<usize>) -> Replies {
        self.ask(call, |it| {
            Ok(it.session.jobs(suspended, last)?.iter().map(|job| Reply::new("Job", job)).collect())
        })
    }

    fn info(&self, call: Call) -> Replies {
        self.ask(call, |it| Ok(vec![Reply::new("Report", &it.session.info()?)]))
    }

    fn prune(&self, call: Call, forget: Vec<String>, switches: [bool; 4]) -> Replies {
        self.ask(call, |it| {
            let [drop_suspended, drop_census, keep_verdicts, dry_run] = switches;
            let store = it.session.existing_reader()?;
            let forget = forget.iter().map(|word| job_address(store, word));
            let options = PruneOptions::default()
                .with_forget(forget.collect::<Result<_>>()?)
                .with_drop_suspended(drop_suspended)
                .with_drop_census(drop_census)
                .with_keep_verdicts(keep_verdicts)
                .with_dry_run(dry_run);
            Ok(vec![Reply::new("Report", &it.session.prune(&options)?)])
        })
    }

    fn census(&self, call: Call, sweep: Sweep) -> Replies {
        self.ask(call, |it| sweep.take(it))
    }

    fn export(
        &self,
        call: Call,
        name: String,
        file: Py<PyAny>,
        term: Option<Input>,
        results: bool,
        verdicts: bool,
    ) -> Replies {
        self.ask(call, |it| {
            let (subject, file) = (term.map(|term| it.subject(term)).transpose()?, it.file(file));
            let contents = match (&subject, results, verdicts) {
                (None, false, false) => Contents::Everything,
                (Some(subject), false, false) => Contents::Term(&subject.term),
                (None, true, false) => Contents::Results,
                (None, false, true) => Contents::Verdicts,
                _ => return Err(usage("a pack takes only one of term, results and verdicts")),
            };
            let summary = it.session.existing_reader()?.export(contents, file)?;
            Ok(vec![Reply::new("Report", &PackReport::new(name, summary))])
        })
    }

    fn import_(&self, call: Call, packs: Vec<Input>, verify: bool) -> Replies {
        self.ask(call, |it| {
            let (mut options, mut limits) = (ImportOptions::default(), CheckOptions::default());
            limits.max_steps = it.settings.max_steps;
            limits.max_growth = it.settings.max_growth.or(limits.max_growth);
            options.verify = verify.then_some(limits);
            let (names, packs): (_, Vec<_>) =
                packs.iter().map(named_pack).collect::<Result<_>>()?;
            let imported = it.session.crash_safe_writer()?.import(packs, &options)?;
            let report = ImportReport::new(imported, names, verify);
            report
                .warnings()
                .for_each(|text| it.session.front.note(&format!("warning: {text}").into()));
            Ok(vec![Reply::new("Report", &report)])
        })
    }

    fn run(
        &self,
        call: Call,
        program: Input,
        io: Option<&str>,
        first: &[u8],
        streams: Streams,
    ) -> Replies {
        self.ask(call, |it| {
            let io = choice("io", &[Io::Bytes, Io::Bits, Io::LazyK], io_name, io)?;
            if let Input::Term(_) = program {
                let term = it.subject(program)?.term;
                let options =
                    it.session.options(&it.settings).with_label(format!("run {term:.56}"));
                return it
                    .run(Program::new(term, io.unwrap_or_default(), first, &options)?, streams);
            }
            let is_file = matches!(program, Input::File(_));
            let source = it.source(program)?;
            let name = if is_file { source.name().to_owned() } else { source.excerpt() };
            let program = it.session.program((&name, source), io, first, &it.settings)?;
            it.run(program, streams)
        })
    }

    fn graph(&self, call: Call, term: Input, max_nodes: usize) -> Replies {
        self.ask(call, |it| {
            // A store holds combinators, whatever the notation of its answers is.
            it.settings.notation = None;
            let subject = it.subject(term)?;
            let drawing = DotOptions::default().with_links(true).with_max_nodes(Some(max_nodes));
            Ok(vec![match it.session.draw(&subject, false, drawing, &it.settings)? {
                Ok(dot) => {
                    let graph = it.session.reader()?.graph(it.settings.mode);
                    Reply::of_neighbours(graph, &subject.term, max_nodes)?
                        .with("dot", Part::Text(dot))
                }
                Err(lack) => return Err(lacking(*lack)),
            }])
        })
    }

    fn diagram(&self, call: Call, term: Input, result: bool, redex: bool) -> Replies {
        self.ask(call, |it| {
            let subject = it.subject(term)?;
            let diagram = match (result, redex) {
                (true, true) => return Err(usage("result cannot be used with redex")),
                (_, true) => it.session.marked_diagram(&subject, &it.settings)?,
                _ => it
                    .session
                    .diagram(&subject, result, &it.settings)?
                    .map_err(|lack| lacking(*lack))?,
            };
            Ok(vec![Reply::of_diagram(diagram)])
        })
    }

    fn steps(&self, call: Call, term: Input) -> Replies {
        self.ask(call, |it| {
            let subject = it.subject(term)?;
            Ok(vec![Reply::of_stepper(
                it.session.steps(&subject, &it.settings)?,
                &it.session.front,
            )])
        })
    }

    fn reductions(&self, call: Call, term: Input, max_nodes: usize) -> Replies {
        self.ask(call, |it| {
            let subject = it.subject(term)?;
            Ok(vec![Reply::of_reductions(it.session.reductions(
                &subject,
                Some(max_nodes),
                &it.settings,
            )?)])
        })
    }

    fn type_of(&self, call: Call, term: Input) -> Replies {
        self.ask(call, |it| {
            let subject = it.subject(term)?;
            Ok(vec![Reply::new("Typing", &it.session.principal_type(&subject, &it.settings)?)])
        })
    }

    fn grade(&self, call: Call, files: Vec<Input>, tests: Option<Input>) -> Replies {
        self.ask(call, |it| {
            let tests = tests.map(|tests| it.source(tests)).transpose()?;
            let (mut grader, mut grades) = (it.session.grader(tests, &it.settings)?, Vec::new());
            for file in files {
                let name = if let Input::File(path) = &file {
                    path.display().to_string()
                } else {
                    "<input>".into()
                };
                grades.extend(match it.source(file) {
                    Ok(source) => grader.grade(&source).map_err(|_| Failure::Interrupted)?,
                    Err(failure) => vec![Grade::unreadable(&name, failure.to_string())],
                });
            }
            Ok(grades.iter().map(Reply::of_grade).collect())
        })
    }
}

/// The failure of a picture whose term has no result to draw.
fn lacking(answer: session::Answer) -> Failure {
    match answer.stop {
        Some(stop) => Failure::Stopped(stop, "finding the result to draw"),
        None => Failure::Term(answer.remark.unwrap_or_default()),
    }
}

fn named_pack(pack: &Input) -> Result<(String, Pack<'_>)> {
    match pack {
        Input::File(path) => Ok((path.display().to_string(), Pack::file(path))),
        Input::Bytes(bytes) => Ok(("<bytes>".into(), Pack::stream("<bytes>", &bytes[..]))),
        _ => Err(usage("a pack is bytes, a path or a binary file")),
    }
}
