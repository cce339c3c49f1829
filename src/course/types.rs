//! Principal simple types, by unification.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::beta::{LambdaTerm, Part, Shape};
use crate::budget::{Budget, Meter, Stop};
use crate::print::{shorten, spell};
use crate::term::{Builtin, Leaf};

/// The most characters of a term or a type that an explanation quotes.
const LONGEST_QUOTE: usize = 120;

/// A term's principal simple type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Typing {
    /// The type, as `(a -> b) -> a -> b`. Integers are `Int`, and `true` and `false` are `Bool`.
    pub principal: String,
    /// Each free name with the type that it must have, in the order of the term.
    pub context: Vec<(String, String)>,
}

/// Why a term has no simple type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Untypable {
    /// The first application, from the inside out and the left, that has no type.
    pub application: String,
    /// The definition or combinator that holds it, if it is not in the term's own text.
    pub definition: Option<String>,
    /// The types of its two sides, and why they do not fit.
    pub reason: String,
}

/// Why a type was not found, or not written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TypeLimit {
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The type's text is too long. It can be exponentially longer than the term.
    #[error("the type is too long to write")]
    Text,
}

/// An index into [`Types::all`].
type TypeId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Unknown,
    /// A variable that has turned out to be another type.
    Same(TypeId),
    Arrow(TypeId, TypeId),
    Base(&'static str),
}

/// Two types that would have to be equal, and cannot be.
struct Clash(TypeId, TypeId);

struct Types {
    all: Vec<Type>,
    /// The numbers of the variables that have been written, so that they keep their names.
    letters: FxHashMap<TypeId, usize>,
    meter: Meter,
}

impl Types {
    fn add(&mut self, new: Type) -> TypeId {
        self.all.push(new);
        self.all.len() - 1
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.meter.tick(size_of_val(&*self.all))
    }

    fn resolve(&mut self, mut id: TypeId) -> Result<TypeId, Stop> {
        self.tick()?;
        while let Type::Same(next) = self.all[id] {
            self.tick()?;
            id = next;
        }
        Ok(id)
    }

    fn of_builtin(&mut self, builtin: Builtin) -> TypeId {
        let [int, boolean, any] =
            [Type::Base("Int"), Type::Base("Bool"), Type::Unknown].map(|new| self.add(new));
        let (parameters, result): (&[TypeId], _) = match builtin.precedence() {
            Some(3..) => (&[int, int], int),
            Some(_) => (&[int, int], boolean),
            None if builtin == Builtin::If => (&[boolean, any, any], any),
            None => (&[], boolean),
        };
        parameters.iter().rfold(result, |rest, &first| self.add(Type::Arrow(first, rest)))
    }

    fn holds(&mut self, whole: TypeId, variable: TypeId) -> Result<bool, Stop> {
        let (mut waiting, mut seen) = (vec![whole], FxHashSet::default());
        while let Some(id) = waiting.pop() {
            let id = self.resolve(id)?;
            match self.all[id] {
                _ if id == variable => return Ok(true),
                Type::Arrow(from, to) if seen.insert(id) => waiting.extend([from, to]),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Makes two types equal, and notes in `solved` each variable that this settles.
    fn unify(
        &mut self,
        pair: (TypeId, TypeId),
        solved: &mut Vec<TypeId>,
    ) -> Result<Option<Clash>, Stop> {
        let (mut waiting, mut seen) = (vec![pair], FxHashSet::default());
        while let Some((a, b)) = waiting.pop() {
            let (a, b) = (self.resolve(a)?, self.resolve(b)?);
            // Of two variables the younger gives way, which keeps the chains between them short.
            let is_swapped =
                self.all[b] == Type::Unknown && (self.all[a] != Type::Unknown || b > a);
            let (a, b) = if is_swapped { (b, a) } else { (a, b) };
            match (self.all[a], self.all[b]) {
                _ if a == b => {}
                (Type::Unknown, _) if self.holds(b, a)? => return Ok(Some(Clash(a, b))),
                (Type::Unknown, _) => {
                    self.all[a] = Type::Same(b);
                    solved.push(a);
                }
                (Type::Arrow(a_from, a_to), Type::Arrow(b_from, b_to)) => {
                    waiting.extend(
                        seen.insert((a, b))
                            .then_some([(a_to, b_to), (a_from, b_from)])
                            .into_iter()
                            .flatten(),
                    );
                }
                (first, second) if first == second => {}
                _ => return Ok(Some(Clash(a, b))),
            }
        }
        Ok(None)
    }

    /// The type of an application, or the reason that it has none. `sides` is asked for the text of
    /// the function and of the argument.
    fn apply(
        &mut self,
        (function, argument): (TypeId, TypeId),
        sides: impl FnOnce() -> [String; 2],
    ) -> Result<Result<TypeId, String>, Stop> {
        let (function, mut solved) = (self.resolve(function)?, Vec::new());
        let (pair, result) = match self.all[function] {
            Type::Arrow(parameter, result) => ((parameter, argument), result),
            _ => {
                let result = self.add(Type::Unknown);
                ((function, self.add(Type::Arrow(argument, result))), result)
            }
        };
        let Some(Clash(a, b)) = self.unify(pair, &mut solved)? else { return Ok(Ok(result)) };
        // The two sides are shown as they were before, and the clash as it was found.
        let after = self.all.clone();
        solved.into_iter().for_each(|variable| self.all[variable] = Type::Unknown);
        let (of_function, of_argument) = (self.quote(function)?, self.quote(argument)?);
        self.all = after;
        let [function, argument] = sides();
        let (first, second) = (self.quote(a)?, self.quote(b)?);
        let why = match self.all[a] {
            Type::Unknown => format!("{first} would have to be {second}, and no type holds itself"),
            _ => format!("{first} would have to be {second}"),
        };
        Ok(Err(format!(
            "`{function}` has the type {of_function} and `{argument}` has the type {of_argument}, so {why}"
        )))
    }

    fn quote(&mut self, id: TypeId) -> Result<String, Stop> {
        Ok(format!("`{}`", shorten(self.write(id, 2 * LONGEST_QUOTE)?, LONGEST_QUOTE)))
    }

    /// The type's text, which is left unfinished once it has more than `most_bytes`.
    fn write(&mut self, root: TypeId, most_bytes: usize) -> Result<String, Stop> {
        let (mut text, mut waiting) = (String::new(), vec![Ok(root)]);
        while let Some(next) = waiting.pop().filter(|_| text.len() <= most_bytes) {
            self.meter.tick(text.len())?;
            let Ok(id) = next.inspect_err(|sign: &&str| text.push_str(sign)) else { continue };
            let id = self.resolve(id)?;
            match self.all[id] {
                Type::Arrow(from, to) => {
                    let from = self.resolve(from)?;
                    match self.all[from] {
                        Type::Arrow(..) => {
                            waiting.extend([Ok(to), Err(") -> "), Ok(from), Err("(")])
                        }
                        _ => waiting.extend([Ok(to), Err(" -> "), Ok(from)]),
                    }
                }
                Type::Base(name) => text.push_str(name),
                _ => {
                    let count = self.letters.len();
                    let number = *self.letters.entry(id).or_insert(count);
                    text.push(char::from(b'a' + (number % 26) as u8));
                    text.extend((number >= 26).then(|| (number / 26).to_string()));
                }
            }
        }
        Ok(text)
    }
}

/// Work that is left. A part comes with the index of the definition whose value holds it.
enum Task<'a> {
    Visit(Part<'a>, Option<usize>),
    EndLambda,
    EndApply(Part<'a>, Option<usize>),
}

impl LambdaTerm {
    /// The principal simple type, or why there is none. Each use of a definition has a type of its
    /// own, as if the definition were written out there.
    ///
    /// ```
    /// use combo::{Budget, Compiler, NoStore, Source};
    ///
    /// let typing = |text| {
    ///     let term = Compiler::new().lambda_term(&Source::text("input", text), &NoStore).unwrap();
    ///     term.principal_type(1000, &Budget::default()).unwrap()
    /// };
    /// assert_eq!(typing(r"\f x. f x").unwrap().principal, "(a -> b) -> a -> b");
    /// assert_eq!(typing(r"\f x. f (x x)").unwrap_err().application, "x x");
    /// ```
    ///
    /// # Errors
    /// If the budget runs out, or the text of the types would pass `most_bytes`.
    pub fn principal_type(
        &self,
        most_bytes: u64,
        budget: &Budget,
    ) -> Result<Result<Typing, Untypable>, TypeLimit> {
        let mut types =
            Types { all: Vec::new(), letters: FxHashMap::default(), meter: budget.meter() };
        let (mut tasks, mut results) = (vec![Task::Visit(self.tree.root(), None)], Vec::new());
        let (mut variables, mut free) = (Vec::new(), FxHashMap::<&Arc<str>, TypeId>::default());
        while let Some(task) = tasks.pop() {
            types.tick()?;
            let mut take = || results.pop().unwrap_or_default();
            let found = match task {
                Task::Visit(part, within) => match part.shape() {
                    Shape::Apply(function, argument) => {
                        tasks.push(Task::EndApply(part, within));
                        tasks.extend([argument, function].map(|side| Task::Visit(side, within)));
                        continue;
                    }
                    Shape::Lambda(_, body) => {
                        variables.push(types.add(Type::Unknown));
                        tasks.extend([Task::EndLambda, Task::Visit(body, within)]);
                        continue;
                    }
                    Shape::Defined(index) => {
                        tasks.push(Task::Visit(self.definitions[index].value.root(), Some(index)));
                        continue;
                    }
                    Shape::Variable(index) => variables[variables.len() - 1 - index as usize],
                    Shape::Constant(Leaf::Name(name)) => {
                        *free.entry(name).or_insert_with(|| types.add(Type::Unknown))
                    }
                    Shape::Constant(Leaf::Builtin(builtin)) => types.of_builtin(*builtin),
                    Shape::Constant(_) => types.add(Type::Base("Int")),
                },
                Task::EndLambda => {
                    types.add(Type::Arrow(variables.pop().unwrap_or_default(), take()))
                }
                Task::EndApply(part, within) => {
                    let (argument, function) = (take(), take());
                    let text = |at| shorten(self.text_of(part.tree.part(at)), LONGEST_QUOTE);
                    let sides = || [part.at + 1, part.tree.part(part.at + 1).range().end].map(text);
                    match types.apply((function, argument), sides)? {
                        Ok(result) => result,
                        Err(reason) => {
                            let definition =
                                within.map(|index| self.definitions[index].name.to_string());
                            return Ok(Err(Untypable {
                                application: text(part.at),
                                definition,
                                reason,
                            }));
                        }
                    }
                }
            };
            results.push(found);
        }
        let mut left = usize::try_from(most_bytes).unwrap_or(usize::MAX);
        let mut write = |id| {
            let text = types.write(id, left)?;
            left = left.checked_sub(text.len()).ok_or(TypeLimit::Text)?;
            Ok::<_, TypeLimit>(text)
        };
        let principal = write(results[0])?;
        let mut free = Vec::from_iter(free);
        free.sort_unstable_by_key(|&(_, id)| id);
        let assumption = |(name, id): (&Arc<str>, TypeId)| {
            let mut spelling = String::new();
            spell(&Leaf::Name(Arc::clone(name)), &mut spelling);
            Ok((spelling, write(id)?))
        };
        let context = free.into_iter().map(assumption).collect::<Result<_, TypeLimit>>()?;
        Ok(Ok(Typing { principal, context }))
    }
}
