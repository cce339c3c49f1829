//! The request to compare two terms.

use serde::Serialize;

use super::{
    Advice, Answer, Exit, FrontEnd, Message, Printer, Request, Result, Session, Settings, Subject,
    WayOn, reduce::Run, text::shorten_around,
};
use crate::{
    Address, Budget, Goal, Mode, Notation, Outcome, Remember, Status, Stop, api::Foresight,
};

/// The most characters of a normal form that are shown.
const SHOWN: usize = 150;
/// The most bytes of a normal form that are searched for the first difference, by default.
const SEARCHED: u64 = 1 << 20;

/// What an [`Answer`] says of two terms.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether they have the same normal form, if that was decided.
    pub equal: Option<bool>,
    /// What became of each.
    pub terms: [Side; 2],
}

/// One of two terms that were compared.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Side {
    /// What became of it.
    pub status: Status,
    /// Its address.
    pub address: Address,
    /// The address of its normal form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_address: Option<Address>,
    /// The engine that gave its answer, if it was reduced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<Remember>,
}

impl<F: FrontEnd> Session<F> {
    /// Whether two terms have the same normal form. The answer's `result` is `equal`, `different`
    /// or `undecided`, and its remark shows where different normal forms part.
    pub fn equal(&mut self, subjects: [&Subject; 2], settings: &Settings) -> Result<Answer> {
        // Terms with different head normal forms may yet be equal.
        let goal = if settings.goal == Goal::Head { Goal::Normal } else { settings.goal };
        let settings = &Settings { goal, trace: false, ..settings.clone() };
        let terms = subjects.map(|subject| &subject.term);
        let foresight = Foresight::of(terms, &self.options(settings));
        let known = foresight.are_equal;
        let runs = self.using_store(|session| {
            let (mut limited, printer) = (settings.clone(), Printer::new(settings));
            limited.max_steps = foresight.limit(limited.max_steps);
            let first = session.run(subjects[0], &limited, &printer)?;
            if first.reduction.stop.is_some() {
                // The second term is stored but not reduced, so that the advice on how to go on can
                // name it by its address.
                limited.max_steps = Some(0);
            }
            Ok([first, session.run(subjects[1], &limited, &printer)?])
        })?;
        let (outcomes, budget) = (runs.each_ref().map(|it| &it.reduction.outcome), &runs[1].budget);
        let are_equal = match runs.iter().find_map(|run| run.reduction.stop) {
            stop if known.is_some() && stop != Some(Stop::Interrupt) => Ok(known),
            Some(stop) => Err(stop),
            None => self.using_store(|session| {
                Ok(session.reader()?.decide_equality(terms, outcomes, settings.mode, budget)?)
            })?,
        };
        let mut answer = self.judge(&runs, are_equal, settings);
        if are_equal == Ok(Some(false)) {
            let max_output = settings.max_output.or(Some(SEARCHED));
            let shown = Settings { max_output, ..settings.clone() };
            let printers = [self.printer(subjects[0], &shown)?, self.printer(subjects[1], &shown)?];
            let adds_lambda = settings.notation.is_none() && settings.mode != Mode::Beta;
            // Where the outcomes do not show the difference, the parts whose heads differ do.
            let is_shown = outcomes[0].decides_equality(outcomes[1]).is_some()
                || outcomes.iter().all(|it| matches!(it, Outcome::Rational(_)));
            let parts = foresight.heads.filter(|_| !is_shown).map(|parts| parts.map(Outcome::Head));
            let shown = parts.as_ref().map_or(outcomes, |parts| parts.each_ref());
            let lines = difference(shown, &printers, adds_lambda, budget);
            if parts.is_some() {
                answer.remark =
                    Some("these parts are in the same place, and their heads differ".into());
            }
            let rest = answer.remark.take().map(|remark| Message::from("\n") + remark);
            answer.say(Message::from(lines.join("\n")) + rest.unwrap_or_default());
        }
        Ok(self.conclude(answer))
    }

    /// Whether two terms are the same as they are written, up to the names of bound variables and
    /// with their definitions written out. Nothing is reduced, so each term's status is `unknown`.
    pub fn alpha_equal(&mut self, subjects: [&Subject; 2], settings: &Settings) -> Result<Answer> {
        let written = [self.written(subjects[0], settings)?, self.written(subjects[1], settings)?];
        let equal = written[0].is_alpha_equal(&written[1]);
        let mut answer = Answer::new(Status::Unknown);
        (answer.result, answer.exit) = verdict(Some(equal));
        let terms = subjects.map(|subject| Side {
            status: Status::Unknown,
            address: subject.term.address(),
            result_address: None,
            engine: None,
        });
        answer.comparison = Some(Comparison { equal: Some(equal), terms });
        if !equal {
            answer.say(side_by_side(written.map(|term| term.to_string())).join("\n"));
        }
        Ok(self.conclude(answer))
    }

    fn judge(
        &self,
        runs: &[Run; 2],
        are_equal: Result<Option<bool>, Stop>,
        settings: &Settings,
    ) -> Answer {
        let stopped = runs.iter().find(|run| run.reduction.stop.is_some());
        let with = |status| runs.iter().find(|run| run.reduction.outcome.status() == status);
        let endless = with(Status::Divergent).or(with(Status::Cyclic));
        let telling = stopped.or(endless).unwrap_or(&runs[0]);
        let mut answer = Answer::new(telling.reduction.outcome.status());
        answer.engine = Some(telling.reduction.engine);
        runs.iter().for_each(|run| answer.count_work(&run.reduction));
        let equal = are_equal.unwrap_or(None);
        (answer.result, answer.exit) = verdict(equal);
        let terms = runs.each_ref().map(|Run { reduction, .. }| Side {
            status: reduction.outcome.status(),
            address: reduction.address,
            result_address: reduction.result_address,
            engine: Some(reduction.engine),
        });
        let status = endless.map_or(Status::Cyclic, |run| run.reduction.outcome.status());
        match (are_equal, endless) {
            (Ok(Some(true)), _) | (Ok(Some(false)), None) => {}
            (Err(stop), _) => {
                let request = Request::Equal(terms[0].address, terms[1].address);
                let way_on = WayOn { request, settings: settings.clone(), needs_input: false };
                self.say_stopped(&mut answer, stop, telling, way_on);
            }
            (Ok(None), _) if status == Status::Divergent => {
                answer.say("divergent: neither term has a normal form")
            }
            (Ok(None), _) if settings.goal != Goal::Rational => {
                answer.say("cyclic: neither term has a normal form\n  = help: ");
                answer.say(Advice::Rational);
                answer.say(" compares their infinite normal forms");
            }
            (_, Some(run)) => {
                answer.say(format!("{status}: @{:.16} has no normal form", run.reduction.address));
            }
            (Ok(None), None) => {
                answer.say("the infinite normal forms differ only in parts that have no head");
            }
        }
        Answer { comparison: Some(Comparison { equal, terms }), ..answer }
    }
}

fn verdict(equal: Option<bool>) -> (Option<String>, Exit) {
    let (word, exit) = match equal {
        Some(true) => ("equal", Exit::Done),
        Some(false) => ("different", Exit::No),
        None => ("undecided", Exit::Cyclic),
    };
    (Some(word.to_owned()), exit)
}

/// A line for each text, shortened around the place where the two part.
fn side_by_side(mut texts: [String; 2]) -> [String; 2] {
    let pairs = texts[0].chars().zip(texts[1].chars());
    let parting = pairs.take_while(|(one, other)| one == other).map(|pair| pair.0.len_utf8()).sum();
    for text in &mut texts {
        shorten_around(text, parting, SHOWN);
    }
    [format!("first:  {}", texts[0]), format!("second: {}", texts[1])]
}

/// A line for each outcome. Whoever wrote lambdas may not read combinators, so a short lambda term
/// follows if `adds_lambda` is set.
fn difference(
    outcomes: [&Outcome; 2],
    printers: &[Printer; 2],
    adds_lambda: bool,
    budget: &Budget,
) -> [String; 2] {
    let text = |side: usize, with: &Printer| with.outcome(outcomes[side], budget).ok().flatten();
    let plain =
        |notation| Printer { notation, most_bytes: SEARCHED, ..Printer::new(&Settings::default()) };
    let texts = [0, 1].map(|side| {
        text(side, &printers[side])
            .or_else(|| text(side, &plain(Notation::Combinators)))
            .or_else(|| outcomes[side].term().map(|term| term.clipped(SHOWN)))
            .unwrap_or_else(|| "no normal form".to_owned())
    });
    let mut lines = side_by_side(texts);
    for (side, line) in lines.iter_mut().enumerate().filter(|_| adds_lambda) {
        let lambda = text(side, &plain(Notation::Lambda));
        if let Some(lambda) = lambda.filter(|text| text.contains('\\') && text.len() <= SHOWN) {
            *line += &format!("  =  {lambda}");
        }
    }
    lines
}
