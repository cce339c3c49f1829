//! Grades a file: finds what its names stand for, and checks its blocks and those of the tests.

use std::{collections::hash_map::Entry, fmt, sync::Arc};

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checker, Fault, NormalForms};
use super::derivation::{self, Block, File, Item, Mistake, Place, Written};
use crate::beta::{Definition, LambdaTerm, Node, Tree};
use crate::budget::{Budget, Stop};
use crate::reduce::Options;
use crate::syntax::{self, Event, Scope, Source, printable, quote};
use crate::term::Leaf;

/// The steps that a block gets, unless the options give a limit.
const MOST_STEPS: u64 = 1_000_000;

/// What became of a block. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// Each step holds, and the last term of an `eval` is in normal form.
    Valid,
    /// A limit was reached, or a reduction never ends.
    Undecided,
    /// A step does not hold, or the last term of an `eval` reduces further.
    Invalid,
    /// The text cannot be read, or a name is wrong.
    Error,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Verdict::Valid => "valid",
            Verdict::Undecided => "undecided",
            Verdict::Invalid => "invalid",
            Verdict::Error => "error",
        })
    }
}

/// The verdict on a block, or an error in a definition or in text that belongs to neither.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Grade {
    /// The name of the source that was graded.
    pub file: String,
    /// The name of the block or the definition. It is empty for other text.
    pub name: String,
    /// What became of it.
    pub status: Verdict,
    /// The name of the tests' source, if it is one of their blocks. The place is then in that source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tests: Option<String>,
    /// The line of the first thing that is not valid, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// Its column, in characters counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
    /// What is wrong there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The first few steps that were possible there, each as its sign and its term.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub possible: Vec<String>,
}

impl serde::Serialize for Verdict {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A line with the place and the verdict, and below it the steps that were possible.
impl fmt::Display for Grade {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&printable(&self.file))?;
        if let Some(tests) = &self.tests {
            write!(formatter, ": {}", printable(tests))?;
        }
        if let Some((line, column)) = self.line.zip(self.column) {
            write!(formatter, ":{line}:{column}")?;
        }
        let status = self.status.to_string();
        let parts = [&self.name, &status].into_iter().chain(&self.message);
        parts
            .filter(|part| !part.is_empty())
            .try_for_each(|part| write!(formatter, ": {}", printable(part)))?;
        self.possible
            .iter()
            .try_for_each(|step| write!(formatter, "\n  possible: {}", printable(step)))
    }
}

impl Grade {
    /// The one grade of a file that cannot be read.
    pub fn unreadable(file: &str, message: String) -> Grade {
        Grade::new(file, "", Err(((1, 1), Fault::new(Verdict::Error, message))))
    }

    fn new(file: &str, name: &str, outcome: Result<(), (Place, Fault)>) -> Grade {
        let (place, fault) = outcome.err().unzip();
        Grade {
            file: file.to_owned(),
            name: name.to_owned(),
            status: fault.as_ref().map_or(Verdict::Valid, |fault| fault.verdict),
            tests: None,
            line: place.map(|place| place.0),
            column: place.map(|place| place.1),
            message: fault.as_ref().map(|fault| fault.message.clone()),
            possible: fault.map(|fault| fault.possible).unwrap_or_default(),
        }
    }
}

/// Checks derivations in the notation of ucsd-progsys/elsa. It uses no saved store.
///
/// ```
/// use combo::{Grader, Options, Source, Verdict};
///
/// let homework = Source::text("homework", r"eval twice : (\x -> x x) (\y -> y) =b> \y -> y");
/// let grades = Grader::new(&Options::default()).grade(&homework)?;
/// assert_eq!(grades[0].status, Verdict::Invalid);
/// assert_eq!(grades[0].possible, [r"=b> (\y -> y) (\y -> y)"]);
/// # Ok::<(), combo::Stop>(())
/// ```
#[derive(Debug)]
pub struct Grader {
    budget: Budget,
    tests: Option<Source>,
    normal_forms: NormalForms,
}

impl Grader {
    /// Of the options, only the limits count. They hold for each block, which gets a million steps
    /// unless they limit its steps or its time.
    pub fn new(options: &Options) -> Grader {
        let max_steps = options.max_steps.or(options.timeout.is_none().then_some(MOST_STEPS));
        let budget = options.budget().with_max_steps(max_steps);
        Grader { budget, tests: None, normal_forms: NormalForms::default() }
    }

    /// Also checks the blocks of `tests` against the definitions of each source that is graded.
    ///
    /// # Errors
    /// The errors in the text of the tests, which would fail every source alike.
    pub fn with_tests(mut self, tests: Source) -> Result<Grader, Vec<Grade>> {
        let file =
            derivation::read(&tests, &|_| false, &self.budget.renewed()).map_err(|stop| {
                vec![Grade::unreadable(tests.name(), format!("{stop} while reading"))]
            })?;
        let mut errors = Vec::from_iter(file.stray.iter().map(|stray| ("", stray.clone())));
        errors.extend(text_errors(&file.definitions).chain(text_errors(&file.blocks)));
        if errors.is_empty() {
            self.tests = Some(tests);
            return Ok(self);
        }
        let grade =
            |(name, mistake): (&str, Mistake)| Grade::new(tests.name(), name, Err(mistake.into()));
        Err(errors.into_iter().map(grade).collect())
    }

    /// The errors outside the source's blocks, then a grade for each of its blocks, and then one for
    /// each block of the tests.
    ///
    /// # Errors
    /// [`Stop::Interrupt`] alone. Any other limit makes only its own block undecided.
    pub fn grade(&mut self, source: &Source) -> Result<Vec<Grade>, Stop> {
        let name = source.name();
        let stopped = |stop| match stop {
            Stop::Interrupt => Err(stop),
            _ => Ok(vec![Grade::unreadable(name, format!("{stop} while reading"))]),
        };
        let file = match derivation::read(source, &|_| false, &self.budget.renewed()) {
            Ok(file) => file,
            Err(stop) => return stopped(stop),
        };
        let mut names = Names::default();
        let mut errors = Vec::from_iter(file.stray.iter().map(|stray| ("", stray.clone())));
        errors.extend(names.define(&file.definitions));
        let grade = |(item, mistake): (&str, Mistake)| Grade::new(name, item, Err(mistake.into()));
        let mut grades = Vec::from_iter(errors.into_iter().map(grade));
        grades.extend(self.check_blocks(name, &file, &names)?);
        let Some(tests) = self.tests.clone() else { return Ok(grades) };
        let is_known = &|name: &str| names.meanings.contains_key(name);
        let file = match derivation::read(&tests, is_known, &self.budget.renewed()) {
            Ok(file) => file,
            Err(stop) => return stopped(stop),
        };
        // The source's definitions are closed already, so hiding their names changes none of them.
        file.definitions.iter().for_each(|own| drop(names.meanings.remove(&own.name)));
        names.define(&file.definitions);
        let of_tests = |grade| Grade { tests: Some(tests.name().to_owned()), ..grade };
        grades.extend(self.check_blocks(name, &file, &names)?.into_iter().map(of_tests));
        Ok(grades)
    }

    fn check_blocks(&mut self, name: &str, file: &File, names: &Names) -> Result<Vec<Grade>, Stop> {
        let scope = LambdaTerm::pure(names.definitions.clone());
        let repeats = repeats(&file.blocks);
        let mut grades = Vec::new();
        for (item, repeat) in file.blocks.iter().zip(repeats) {
            let mut checker =
                Checker::new(&scope, &names.sizes, &self.budget, &mut self.normal_forms);
            let outcome = match (repeat, &item.body) {
                (Some(mistake), _) => Err(mistake.into()),
                (_, Err(mistake)) => Err(mistake.clone().into()),
                (_, Ok(block)) => check_block(block, names, &mut checker),
            };
            if self.budget.renewed().check(0) == Err(Stop::Interrupt) {
                return Err(Stop::Interrupt);
            }
            grades.push(Grade::new(name, &item.name, outcome));
        }
        Ok(grades)
    }
}

fn check_block(block: &Block, names: &Names, checker: &mut Checker) -> Result<(), (Place, Fault)> {
    let (mut term, mut place) = (names.resolve(&block.first, false)?, block.first.place);
    for (sign_place, sign, written) in &block.steps {
        let next = names.resolve(written, false)?;
        checker.step(&term, *sign, &next).map_err(|fault| (*sign_place, fault))?;
        (term, place) = (next, written.place);
    }
    if block.must_finish { checker.last(&term).map_err(|fault| (place, fault)) } else { Ok(()) }
}

impl From<Mistake> for (Place, Fault) {
    fn from(Mistake { place, message }: Mistake) -> (Place, Fault) {
        (place, Fault::new(Verdict::Error, message))
    }
}

/// For each item, the error if an earlier one has its name.
fn repeats<T>(items: &[Item<T>]) -> Vec<Option<Mistake>> {
    let mut first_lines = FxHashMap::default();
    let repeat = |item: &Item<T>| match first_lines.entry(Arc::clone(&item.name)) {
        Entry::Occupied(first) if !item.name.is_empty() => {
            let message = format!(
                "the name {} is used twice, first on line {}",
                quote(&item.name),
                first.get()
            );
            Some(Mistake { place: item.place, message })
        }
        entry => {
            entry.or_insert(item.place.0);
            None
        }
    };
    items.iter().map(repeat).collect()
}

/// The errors that items have whatever their names stand for.
fn text_errors<T>(items: &[Item<T>]) -> impl Iterator<Item = (&str, Mistake)> {
    let all = items.iter().zip(repeats(items));
    all.filter_map(|(item, repeat)| {
        Some((&*item.name, repeat.or(item.body.as_ref().err().cloned())?))
    })
}

/// The definitions so far.
struct Names {
    definitions: Vec<Definition>,
    /// The nodes of each, with every definition in it written out.
    sizes: Vec<u64>,
    /// The index that a name stands for, or the error in its definition.
    meanings: FxHashMap<Arc<str>, Result<usize, String>>,
}

impl Default for Names {
    fn default() -> Names {
        // The combinators only keep their indices. No name stands for one.
        let definitions = crate::beta::combinators();
        Names { sizes: vec![0; definitions.len()], definitions, meanings: FxHashMap::default() }
    }
}

impl Names {
    /// Adds definitions, each of which may use those above it. It gives their errors.
    fn define<'a>(&mut self, items: &'a [Item<Written>]) -> Vec<(&'a str, Mistake)> {
        let (mut errors, mut spoilt) = (Vec::new(), FxHashSet::default());
        for (item, repeat) in items.iter().zip(repeats(items)) {
            let value = match (repeat, &item.body) {
                (Some(mistake), _) => Err(mistake),
                (_, body) => {
                    body.as_ref().map_err(Clone::clone).and_then(|it| self.resolve(it, true))
                }
            };
            let meaning = match value {
                Ok(value) => {
                    self.sizes.push(value.size_with(&self.sizes));
                    self.definitions.push(Definition { name: Arc::clone(&item.name), value });
                    Ok(self.definitions.len() - 1)
                }
                Err(mistake) => {
                    // One that only uses a faulty definition passes on that one's cause.
                    let cause = match spoilt.contains(&mistake.message) {
                        true => mistake.message.clone(),
                        false => format!(
                            "the definition of {} has an error: {}",
                            quote(&item.name),
                            mistake.message
                        ),
                    };
                    spoilt.insert(cause.clone());
                    errors.push((&*item.name, mistake));
                    Err(cause)
                }
            };
            self.meanings.insert(Arc::clone(&item.name), meaning);
        }
        errors
    }

    /// The lambda term that a text stands for, with its own names. A definition has no free name.
    fn resolve(
        &self,
        Written { tree, place }: &Written,
        is_definition: bool,
    ) -> Result<Tree, Mistake> {
        let mistake = |message| Mistake { place: *place, message };
        let (mut nodes, mut depths, mut depth) = (Vec::new(), Scope::new(), 0);
        for event in tree.walk() {
            match event {
                Event::Enter(syntax::Node::Apply(..)) => nodes.push(Node::Apply),
                Event::Enter(syntax::Node::Lambda { name, .. }) => {
                    nodes.push(Node::Lambda(Arc::clone(tree.name(name))));
                    depths.bind(name, depth);
                    depth += 1;
                }
                Event::Leave(syntax::Node::Lambda { .. }) => depth = depths.unbind().unwrap_or(0),
                Event::Leaf(syntax::Node::Name { name: symbol, .. }) => {
                    let name = tree.name(symbol);
                    nodes.push(match (depths.meaning(symbol), self.meanings.get(name)) {
                        (Some(outside), _) => Node::Variable(depth - 1 - outside),
                        (_, Some(meaning)) => Node::Defined(meaning.clone().map_err(mistake)?),
                        _ if is_definition => {
                            let name = quote(name);
                            return Err(mistake(format!(
                                "{name} is not bound, and no definition above has that name"
                            )));
                        }
                        _ => Node::Constant(Arc::new(Leaf::Name(Arc::clone(name)))),
                    });
                }
                Event::Between(syntax::Node::Apply(..)) | Event::Leave(syntax::Node::Apply(..)) => {
                }
                _ => {
                    return Err(mistake(
                        "a term here has only names, lambdas and applications".to_owned(),
                    ));
                }
            }
            crate::beta::check_size(nodes.len()).map_err(|error| mistake(error.to_string()))?;
        }
        Ok(Tree::new(nodes))
    }
}
