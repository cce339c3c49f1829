//! An answer, or a failure, as text or as JSON.

use combo::{
    Statistics, Term,
    session::{Answer, FrontEnd, Message, Settings},
};

use super::{Style, Terminal};
use crate::common::{Exit, Failure, Result, output, screen::shorten};

/// The most rows of a terminal that a term takes in a report or a dialogue.
const ROWS_FOR_TERM: usize = 10;

impl Terminal {
    /// Holds an answer until the next commit, and gives its exit code.
    pub fn answer(&mut self, mut answer: Answer) -> Result<Exit> {
        if self.globals.json {
            self.print(output::to_json(&answer)?);
        } else if let Some(result) = answer.result.take().or(answer.current.take()) {
            self.print(result);
            // Under `--lines`, each term keeps to one line.
            if let (Some(readings), None) = (&answer.readings, &self.line) {
                self.print(format!("-- {readings}"));
            }
        } else if self.line.is_some() {
            // A comment keeps each result on the line of its term.
            self.print(answer.status.map_or("-- error".to_owned(), |it| format!("-- {it}")));
        }
        match (answer.remark, &self.line) {
            (Some(remark), Some(line)) if !answer.is_of_source => {
                self.remark(Message::from(format!("`{line}`: ")) + remark);
            }
            (Some(remark), _) => self.remark(remark),
            (None, _) => {}
        }
        Ok(answer.exit)
    }

    /// Prints the term that is about to be reduced, if the style has it.
    pub fn heading(&mut self, term: &Term) {
        if self.style == Style::Report && !self.globals.json {
            let mut text = term.to_string();
            self.fit(&mut text);
            self.print(text + ":");
        }
    }

    /// As [`answer`](Self::answer), with what the style and the settings add for a reduction.
    pub fn reduction(&mut self, mut answer: Answer, settings: &Settings) -> Result<Exit> {
        let style = if self.globals.json { Style::Plain } else { self.style };
        if let (Style::Classic, Some(met_again)) = (style, &answer.met_again) {
            self.print(format!("Cyclic term: {met_again}"));
            return Ok(Exit::Failed);
        }
        answer.result.iter_mut().for_each(|result| self.fit(result));
        let statistics = settings.stats.then(|| answer.by_rule.clone());
        let exit = self.answer(answer)?;
        match (style, statistics) {
            (_, None) => {}
            (Style::Plain, Some(statistics)) => self.remark(statistics.to_string()),
            (_, Some(statistics)) => self.statistics(&statistics, settings),
        }
        if std::mem::take(&mut self.has_shortened) {
            let how =
                if style == Style::Report { "--full, or a pipe, gets" } else { ":full prints" };
            self.print(format!("-- long terms were shortened for the terminal; {how} them whole"));
        }
        Ok(exit)
    }

    /// Prints the steps of each rule. The C program has no F when it is extensional.
    pub fn statistics(&mut self, statistics: &Statistics, settings: &Settings) {
        let lacks_f = self.style == Style::Classic && settings.mode != combo::Mode::Weak;
        let line = statistics.to_string();
        self.print(if lacks_f { line.replace(", F 0", "") } else { line });
    }

    /// Prints the REPL's `:step`, which is text even under `--json`.
    pub fn stepped(&mut self, answer: Answer) -> Result<Exit> {
        let json = std::mem::take(&mut self.globals.json);
        let print = || {
            let steps = answer.trace.as_deref().unwrap_or_default();
            steps.iter().try_for_each(|step| self.step(step))?;
            answer.trace_cut.iter().try_for_each(|limit| self.trace_cut(steps.len(), limit))?;
            self.reduction(answer, &Settings::default())
        };
        let exit = print();
        self.globals.json = json;
        exit
    }

    /// Shortens a term that is too long for the screen.
    pub fn fit(&mut self, term: &mut String) {
        if let Some(screen) = self.screen() {
            self.has_shortened |= shorten(term, ROWS_FOR_TERM * screen.width);
        }
    }

    /// Tells the user of a failure at once, and under `--json` a script too. If the command
    /// `answers_terms`, a term's own failure has the JSON that it has under `--lines`.
    pub fn report(&self, failure: &Failure, answers_terms: bool) -> Exit {
        if !matches!(failure, Failure::ClosedPipe) {
            output::note(failure.remark(self).spell(self));
            // Standard error has the cause already, should this fail too.
            let _ = match answers_terms && failure.is_of_term() {
                _ if !self.globals.json => Ok(()),
                true => output::json(&Answer::failed(failure, self)),
                false => output::json(&failure.report(self)),
            };
        }
        failure.exit()
    }
}
