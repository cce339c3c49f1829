//! The session layer as WebAssembly: a request goes in as JSON, and its answer comes out as JSON.
//! `src/engine/protocol.ts` has the same requests and answers as TypeScript types.

mod page;
mod picks;
mod program;
mod request;

use std::sync::atomic::Ordering::SeqCst;

use combo::{
    Budget, Contents, DotOptions, Format, ImportOptions, Notation, Outcome, Pack, Source, Term,
    TermView,
    session::{
        Definitions, Failure, Found, Place, Result, Session, Settings, Subject,
        reports::ImportReport, text,
    },
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use page::{Output, Page};
use picks::Picks;
use program::Running;
use request::{Input, Kept, Request, Way};

/// The characters that are shown of a result which is too large to print.
const CLIPPED: usize = 2000;
/// The most leaves of a result whose type, diagram and other notations are worth showing.
const SMALL: usize = 2000;

#[wasm_bindgen]
pub struct Playground {
    session: Session<Page>,
    /// Whether the prelude is in scope, and whether it was loaded for pure input.
    scope: (bool, bool),
    /// The last term that was reduced, and its result, if that is finite.
    result: Option<(Subject, Term)>,
    picks: Option<Picks>,
    program: Option<Running>,
}

#[wasm_bindgen]
impl Playground {
    pub fn start() -> Playground {
        std::panic::set_hook(Box::new(|panic| page::log_error(&panic.to_string())));
        Budget::poll_for_interrupts(page::must_stop);
        let session = Session::new(Place::Memory, Page::default());
        let (scope, result, picks, program) = Default::default();
        Playground { session, scope, result, picks, program }
    }

    /// Gives `{"answer": …}` or `{"failure": "…"}`. `bytes` are a file, or a program's input.
    pub fn ask(&mut self, request: &str, bytes: Vec<u8>) -> String {
        self.session.front.warnings.clear();
        let request = serde_json::from_str(request).map_err(Failure::new);
        let answer = request.and_then(|request| self.answer(request, bytes));
        let reply = match self.session.end_request().and(answer) {
            Ok(answer) => json!({ "answer": answer }),
            Err(failure) => json!({ "failure": failure.message().spell(&self.session.front) }),
        };
        self.session.interrupt.store(false, SeqCst);
        reply.to_string()
    }
}

impl Playground {
    fn answer(&mut self, request: Request, bytes: Vec<u8>) -> Result<Value> {
        Ok(match request {
            Request::Check { input } => self.check(&input)?,
            Request::Definitions { input } => self.definitions(&input)?,
            Request::Reduce { input } => self.reduce(&input)?,
            Request::WriteResult { input } => {
                let ((subject, result), settings) = (self.last_result()?, input.settings()?);
                let printer = self.session.printer(&subject, &settings)?;
                json!(printer.term(&result, &self.session.budget(&settings))?)
            }
            Request::TypeOfResult { input } => {
                let result = self.last_result()?.1.into();
                json!(self.session.principal_type(&result, &input.settings()?)?)
            }
            Request::DiagramOfResult { input } => {
                let result = self.last_result()?.1.into();
                json!(found(self.session.diagram(&result, false, &input.settings()?)?)?.to_svg())
            }
            Request::Draw { input, of_result, links } => {
                let (subject, settings) = self.read(&input)?;
                let drawing = DotOptions::default().with_links(links);
                json!(found(self.session.draw(&subject, of_result, drawing, &settings)?)?)
            }
            Request::Reductions { input, most } => {
                let (subject, settings) = self.read(&input)?;
                let graph = self.session.reductions(&subject, Some(most), &settings)?;
                json!({ "dot": graph.dot, "graph": graph })
            }
            Request::Steps(way) => self.follow(&way)?.text(),
            Request::Tree(way) => {
                json!(self.follow(&way)?.picker.reduction().to_dot(&DotOptions::default()))
            }
            Request::Diagram(way) => json!(self.follow(&way)?.diagram(way.marked)?.to_svg()),
            Request::Latex(way) => json!(self.follow(&way)?.picker.to_latex()),
            Request::Grade { text } => {
                let grades = self.session.grader(None, &Settings::default())?.grade(&editor(&text));
                json!(grades.map_err(|_| Failure::Interrupted)?)
            }
            Request::Open { name } => self.open(&name, bytes)?,
            Request::Start { input, io } => {
                self.program = None;
                let settings = self.prepare(&input)?;
                let source = editor(&input.text).with_format(settings.format);
                self.program = Some(Running::start(&mut self.session, source, &io, settings)?);
                Value::Null
            }
            Request::Feed { is_last } => {
                let program =
                    self.program.as_mut().ok_or(Failure::new("no program has started"))?;
                program.go_on(&mut self.session, bytes, is_last)?
            }
            Request::Export { kept } => {
                let term = match &kept {
                    Kept::Term(input) => Some(self.read(input)?.0.term),
                    _ => None,
                };
                let contents = match (&kept, &term) {
                    (_, Some(term)) => Contents::Term(term),
                    (Kept::Results, _) => Contents::Results,
                    _ => Contents::Everything,
                };
                json!(self.session.reader()?.export(contents, Output)?)
            }
            Request::Import { packs } => {
                let mut rest = &bytes[..];
                let streams = packs.iter().map(|(name, length)| {
                    Pack::stream(name, rest.split_off(..*length).unwrap_or_default())
                });
                let imported = self.session.writer()?.import(streams, &ImportOptions::default())?;
                let names = packs.into_iter().map(|(name, _)| name).collect();
                json!(ImportReport::new(imported, names, false))
            }
            Request::Size => {
                let store = self.session.reader()?;
                json!({ "bytes": store.bytes() })
            }
        })
    }

    /// Brings the definitions in scope into line with an input, and gives its settings.
    fn prepare(&mut self, input: &Input) -> Result<Settings> {
        let settings = input.settings()?;
        if self.scope != (input.prelude, settings.pure) {
            self.session.set_definitions(Definitions::default());
            self.scope = (false, settings.pure);
            if input.prelude {
                self.session.load_prelude(&settings)?;
                self.scope.0 = true;
            }
        }
        Ok(settings)
    }

    fn read(&mut self, input: &Input) -> Result<(Subject, Settings)> {
        let settings = self.prepare(input)?;
        let source = editor(&input.text).with_format(settings.format);
        Ok((self.session.read(source, &settings)?, settings))
    }

    fn reduce(&mut self, input: &Input) -> Result<Value> {
        self.result = None;
        let (subject, settings) = self.read(input)?;
        let answer = self.session.reduce(&subject, &settings)?;
        let remark = answer.remark.as_ref().map(|it| it.spell(&self.session.front));
        let term =
            answer.outcome.as_ref().and_then(Outcome::term).filter(|_| answer.stop.is_none());
        let finite = term.map(|term| {
            self.result = Some((subject, term.clone()));
            let is_small = term.node_count() <= SMALL && term.leaf_count() <= (SMALL as u64).into();
            let clipped = answer.result.is_none().then(|| format!("{term:.CLIPPED$}"));
            json!({ "free": free_names(term), "isSmall": is_small, "clipped": clipped })
        });
        Ok(json!({ "answer": answer, "remark": remark, "finite": finite }))
    }

    fn last_result(&self) -> Result<(Subject, Term)> {
        self.result.clone().ok_or_else(|| Failure::new("there is no result"))
    }

    fn follow(&mut self, way: &Way) -> Result<&Picks> {
        let picks = match self.picks.take().filter(|known| known.input == way.input) {
            Some(known) => known,
            None => {
                let (subject, settings) = self.read(&way.input)?;
                Picks::new(way.input.clone(), self.session.picker(&subject, &settings)?)
            }
        };
        self.picks.insert(picks).follow(&way.picks)
    }

    fn check(&mut self, input: &Input) -> Result<Value> {
        let error = match self.read(input) {
            Ok(_) => None,
            Err(Failure::Source(error)) => Some(error.diagnostic(&page::spell_setting)),
            Err(failure) => return Err(failure),
        };
        Ok(json!({ "error": error, "warnings": self.session.front.warnings }))
    }

    /// Each name that is in scope before the text begins, with its value.
    fn definitions(&mut self, input: &Input) -> Result<Value> {
        let settings = self.prepare(input)?;
        let names = Vec::from_iter(self.session.names().map(str::to_owned));
        let define = |name: String| {
            let subject = self.session.read(editor(&name), &settings)?;
            let value = self.session.written(&subject, &settings)?.definition();
            Ok(json!([name, value.map(|value| text::with_lambda_signs(&value.to_string()))]))
        };
        names.into_iter().map(define).collect()
    }

    /// A file as text for the editor. Packed bits become digits, and what follows them is input.
    fn open(&mut self, name: &str, bytes: Vec<u8>) -> Result<Value> {
        let source = Source::decode(name, bytes, Format::of_path(name))?;
        if source.format() != Format::Blc8 {
            return Ok(json!({ "text": source.content(), "format": source.format().name() }));
        }
        let (program, input) = source.split_input();
        let mut settings = Settings::default();
        settings.notation = Some(Notation::Blc);
        let subject = self.session.read(program, &settings)?;
        let digits = self.session.compile(&subject, &settings)?.result;
        page::output(&input);
        Ok(json!({ "text": digits, "format": Format::Blc.name() }))
    }
}

fn editor(text: &str) -> Source {
    Source::text("input", text)
}

/// Where a term has no result to draw, the failure says why.
fn found<T>(drawing: Found<T>) -> Result<T> {
    drawing.map_err(|lack| Failure::Term(lack.remark.unwrap_or_default()))
}

fn free_names(term: &Term) -> Vec<String> {
    let name = |part: combo::Subterm<'_>| match part.inspect() {
        TermView::Name(name) => Some(name.to_owned()),
        _ => None,
    };
    let mut names = Vec::from_iter(term.subterms().filter_map(name));
    names.sort();
    names
}
