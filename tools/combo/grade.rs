//! `combo grade`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use clap::{Args, ValueHint};
use combo::{Format, Grade, Verdict};

use crate::common::{BudgetLimits, Exit, Failure, Globals, Result, Stream, output, signals};

#[derive(Args)]
#[command(
    after_help = r"A file holds definitions and derivations, in the notation of ucsd-progsys/elsa:
  let id = \x -> x
  eval example : id a  =d> (\x -> x) a  =b> a

Exit codes: 0 all valid; otherwise 1 for an error, 5 for an invalid block, or 4 for an undecided one"
)]
pub struct Arguments {
    /// The files to check; a folder stands for all the .lc files in it, and - for standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// Also check this file's blocks against each FILE's definitions, and print a table
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    tests: Option<PathBuf>,
    /// Leave a block undecided after this many steps [default: 1000000, without --timeout]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    #[command(flatten)]
    limits: BudgetLimits,
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let read = |path: &Path| Stream::open(path, Some(Format::Combo))?.read();
    let tests = arguments.tests.as_deref().map(read).transpose()?;
    let mut settings = globals.settings(&[&arguments.limits]);
    settings.max_steps = arguments.max_steps;
    let mut grader = globals.session().grader(tests, &settings)?;
    let mut files = Vec::new();
    for path in &arguments.files {
        add_files(path, arguments.tests.as_deref(), &mut files)?;
    }
    let has_table = arguments.tests.is_some();
    let mut graded = Vec::new();
    for path in files {
        signals::check()?;
        let name = path.to_string_lossy().into_owned();
        let grades = match read(&path) {
            Ok(source) => grader.grade(&source).map_err(|_| Failure::Interrupted)?,
            Err(failure) => vec![Grade::unreadable(&name, failure.to_string())],
        };
        match (globals.json, has_table) {
            (true, _) => grades.iter().try_for_each(output::json)?,
            (false, true) => {
                lines_of(&grades, |grade| grade.status != Verdict::Valid).for_each(output::note)
            }
            (false, false) => output::rows(lines_of(&grades, |_| true))?,
        }
        if grades.is_empty() {
            output::note(format_args!("warning: {name} has no `eval` or `conf` block"));
        }
        graded.push((name, grades));
    }
    let all = || graded.iter().flat_map(|(_, grades)| grades);
    if !globals.json {
        output::rows(has_table.then(|| table(&graded)).into_iter().flatten())?;
        output::line(summary(all()))?;
    }
    Ok(Exit::of_grades(all()))
}

/// Adds a file, or in order the `.lc` files below a folder, but for the tests.
fn add_files(path: &Path, tests: Option<&Path>, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let tests = tests.and_then(|tests| tests.canonicalize().ok());
    let (mut folders, mut found) = (vec![path.to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        let unreadable = |cause| Failure::io("read", &folder, &cause);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            // A link is followed to a plain file only, so a submission cannot make the search endless.
            let is_folder = entry.file_type().map_err(unreadable)?.is_dir();
            let path = entry.path();
            if is_folder {
                folders.push(path);
            } else if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("lc"))
                && path.is_file()
                && path.canonicalize().ok() != tests
            {
                found.push(path);
            }
        }
    }
    if found.is_empty() {
        return Err(Failure::new(format!("there is no .lc file in {}", output::file_name(path))));
    }
    found.sort();
    files.append(&mut found);
    Ok(())
}

/// The lines that tell of the grades that are wanted.
pub fn lines_of(grades: &[Grade], is_wanted: fn(&&Grade) -> bool) -> impl Iterator<Item = String> {
    let lines = |grade: &Grade| Vec::from_iter(grade.to_string().split('\n').map(str::to_owned));
    grades.iter().filter(is_wanted).flat_map(lines)
}

pub fn summary<'a>(grades: impl Iterator<Item = &'a Grade> + Clone) -> String {
    let count = |verdict| (grades.clone().filter(|grade| grade.status == verdict).count(), verdict);
    let counts = [Verdict::Valid, Verdict::Invalid, Verdict::Undecided, Verdict::Error].map(count);
    let shown =
        counts.into_iter().filter(|&(count, verdict)| count > 0 || verdict == Verdict::Valid);
    let phrase = |(count, verdict): (usize, Verdict)| match verdict {
        Verdict::Error => output::counted(count as u64, "error"),
        _ => format!("{} {verdict}", output::grouped(count as u64)),
    };
    Vec::from_iter(shown.map(phrase)).join(", ")
}

/// A row for each file and a column for each block of the tests. The last two columns count the
/// tests that are valid, and the file's own blocks.
fn table(graded: &[(String, Vec<Grade>)]) -> Vec<String> {
    let of_tests = |grades| <[Grade]>::iter(grades).filter(|grade| grade.tests.is_some());
    let first =
        graded.iter().map(|(_, grades)| grades).find(|grades| of_tests(grades).next().is_some());
    let blocks = Vec::from_iter(
        first.into_iter().flat_map(|grades| of_tests(grades)).map(|grade| &*grade.name),
    );
    let heading = ["file"].iter().chain(&blocks).chain(&["tests", "own"]);
    let mut rows = vec![Vec::from_iter(heading.map(ToString::to_string))];
    for (file, grades) in graded {
        let valid = |is_test| {
            grades
                .iter()
                .filter(|grade| grade.tests.is_some() == is_test && grade.status == Verdict::Valid)
                .count()
        };
        // A file that cannot be read has no grades for the tests.
        let verdicts =
            of_tests(grades).map(|grade| grade.status).chain(std::iter::repeat(Verdict::Error));
        let mut row = vec![output::printable(file)];
        row.extend(verdicts.take(blocks.len()).map(|verdict| verdict.to_string()));
        row.push(format!("{}/{}", valid(true), blocks.len()));
        row.push(format!("{}/{}", valid(false), grades.len() - of_tests(grades).count()));
        rows.push(row);
    }
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = Vec::from_iter((0..rows[0].len()).map(width));
    let line = |row: &Vec<String>| {
        let padded = |(cell, width): (&String, &usize)| {
            cell.clone() + &" ".repeat(width + 2 - cell.chars().count())
        };
        String::from_iter(row.iter().zip(&widths).map(padded)).trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
