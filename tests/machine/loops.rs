//! Labels, systems of equations and `while`, against an interpreter of the text itself.

use std::{cell::OnceCell, fmt, rc::Rc};

use combo::{Goal, Outcome};
use fastrand::Rng;
use num_bigint::BigInt;

use self::Expression::{Call, Choose, Define, Goto, Hole, Labelled, Name, Number, Operate, While};
use crate::{rewriter::computed, support::*, tree::Tree};

/// `K` shows that a predefined name may be rebound too. `n` counts down, so that most loops end.
const VARIABLES: [&str; 4] = ["x", "y", "K", "n"];

type Part = Rc<Expression>;

enum Expression {
    Number(i32),
    Name(&'static str),
    Operate(&'static str, Part, Part),
    Choose(Part, Part, Part),
    Define(&'static str, Part, Part),
    /// A lambda that is applied at once.
    Call(&'static str, Part, Part),
    Labelled(usize, Part),
    Goto(usize),
    /// The number is that of the label which it stands for.
    While(usize, Part, Part, Part),
    Hole(usize),
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number(value) => write!(out, "({value})"),
            Name(name) => write!(out, "{name}"),
            Operate(operator, a, b) => write!(out, "({a} {operator} {b})"),
            Choose(a, b, c) => write!(out, "({a} ? {b} : {c})"),
            Define(name, value, body) => write!(out, "({name} = {value}, {body})"),
            Call(name, value, body) => write!(out, r"((\{name}. {body}) {value})"),
            Labelled(label, text) => write!(out, "(L{label}: {text})"),
            Goto(label) => write!(out, "(goto L{label})"),
            While(_, a, b, c) => write!(out, "(while {a} {b} {c})"),
            Hole(_) => write!(out, "()"),
        }
    }
}

struct Program {
    random: Rng,
    /// The text of each label. Those that a `goto` may name come first.
    texts: Vec<Option<Part>>,
    named: usize,
    unplaced: Vec<usize>,
}

impl Program {
    /// The source, and the expression that it means.
    fn generate(&mut self) -> (String, Part) {
        let first = self.expression(4, None);
        let mut equations = format!("Start: {first}");
        while let Some(label) = self.unplaced.pop() {
            let text = self.expression(3, None);
            equations += &format!("\nL{label}: {text}");
            self.texts[label] = Some(text);
        }
        VARIABLES.into_iter().fold((equations, first), |(source, body), name| {
            let value = self.random.i32(1..8);
            (
                format!("{name} = {value},\n{source}"),
                Define(name, Number(value).into(), body).into(),
            )
        })
    }

    fn expression(&mut self, depth: u32, hole: Option<usize>) -> Part {
        let part = |program: &mut Program| program.expression(depth.saturating_sub(1), hole);
        let variable = pick(&mut self.random, &VARIABLES[..3]);
        Rc::new(match self.random.u8(..if depth == 0 { 5 } else { 16 }) {
            0 => Number(self.random.i32(-2..5)),
            1 | 2 => Name(pick(&mut self.random, &VARIABLES)),
            3..=5 => {
                let jump = match hole {
                    Some(label) if self.random.u8(..4) > 0 => Hole(label),
                    _ if self.named > 0 => Goto(self.random.usize(..self.named)),
                    _ => return Name(variable).into(),
                };
                if self.random.u8(..8) == 0 {
                    return jump.into();
                }
                Choose(may_go_on(), counting_down(jump.into()), Name(variable).into())
            }
            6..=8 => Operate(pick(&mut self.random, &["+", "+", "-", "*"]), part(self), part(self)),
            9 => {
                let test = pick(&mut self.random, &["<", "==", ">=", "-"]);
                Choose(Operate(test, part(self), part(self)).into(), part(self), part(self))
            }
            10 => Call(variable, part(self), part(self)),
            11 | 12 if !self.unplaced.is_empty() => {
                let label = self.unplaced.swap_remove(self.random.usize(..self.unplaced.len()));
                let text = part(self);
                self.texts[label] = Some(text.clone());
                Labelled(label, text)
            }
            13 => {
                let label = self.texts.len();
                self.texts.push(None);
                let body = counting_down(self.expression(depth - 1, Some(label)));
                let end = part(self);
                self.texts[label] = Some(Choose(may_go_on(), body.clone(), end.clone()).into());
                While(label, may_go_on(), body, end)
            }
            _ => Define(variable, part(self), part(self)),
        })
    }
}

fn may_go_on() -> Part {
    Operate(">", Name("n").into(), Number(0).into()).into()
}

fn counting_down(body: Part) -> Part {
    Define("n", Operate("-", Name("n").into(), Number(1).into()).into(), body).into()
}

/// A name's value is worked out when it is first needed, in the scope outside the binding.
struct Binding {
    name: &'static str,
    text: Part,
    value: OnceCell<Option<Tree>>,
    outer: Option<Rc<Binding>>,
}

struct Interpreter {
    texts: Vec<Option<Part>>,
    fuel: u32,
    jumps: u32,
}

impl Interpreter {
    fn evaluate(&mut self, expression: &Expression, scope: &Option<Rc<Binding>>) -> Option<Tree> {
        self.fuel = self.fuel.checked_sub(1)?;
        match expression {
            Number(value) => Some(Tree::Integer(BigInt::from(*value))),
            Name(name) => {
                let mut bindings = std::iter::successors(scope.as_ref(), |at| at.outer.as_ref());
                let binding = bindings.find(|binding| binding.name == *name).unwrap();
                binding.value.get_or_init(|| self.evaluate(&binding.text, &binding.outer)).clone()
            }
            Operate(operator, a, b) => {
                let operands = [self.evaluate(a, scope)?, self.evaluate(b, scope)?];
                let value = computed(&format!("({operator})"), &operands);
                value.filter(|value| !matches!(value, Tree::Integer(value) if value.bits() > 4096))
            }
            Choose(test, a, b) => {
                let choice = computed("if", &[self.evaluate(test, scope)?])?;
                self.evaluate(if choice.name() == Some("K") { a } else { b }, scope)
            }
            Define(name, text, body) | Call(name, text, body) => {
                let (text, value, outer) = (text.clone(), OnceCell::new(), scope.clone());
                self.evaluate(body, &Some(Rc::new(Binding { name, text, value, outer })))
            }
            Labelled(label, _) | Goto(label) | While(label, ..) | Hole(label) => {
                self.jumps += u32::from(matches!(expression, Goto(_) | Hole(_)));
                self.evaluate(&self.texts[*label].clone().unwrap(), scope)
            }
        }
    }
}

#[test]
fn random_programs_agree_with_an_interpreter() {
    let mut with_jumps = 0;
    for mut random in cases(40, 1200) {
        let named = random.usize(..5);
        let (texts, unplaced) = (vec![None; named], (0..named).collect());
        let mut program = Program { random: random.fork(), texts, named, unplaced };
        let (source, meaning) = program.generate();
        let input = term(&source);
        let mut interpreter = Interpreter { texts: program.texts, fuel: 1500, jumps: 0 };
        let Some(expected) = interpreter.evaluate(&meaning, &None) else { continue };
        for learn in LEARN {
            let options = options(pick(&mut random, &MODES), Goal::Normal, learn);
            let outcome = reduce_afresh(&input, &options).outcome;
            assert_eq!(shown(&outcome), expected.term().to_string(), "({learn:?})\n{source}");
        }
        with_jumps += usize::from(interpreter.jumps > 1);
    }
    assert!(with_jumps > 300, "{with_jumps}");
}

#[test]
fn equations_call_each_other() {
    let system = "Even: n == 0 ? true : (n = n - 1, goto Odd)\n\
                  Odd:  n == 0 ? false : (n = n - 1, goto Even)";
    for (n, learn) in [0, 7, 5000, 5001].into_iter().flat_map(|n| LEARN.map(|learn| (n, learn))) {
        let outcome = reduce_afresh(&term(&format!("n = {n},\n{system}")), &strong(learn)).outcome;
        assert_eq!(shown(&outcome), (n % 2 == 0).to_string());
    }
}

#[test]
fn the_papers_systems_as_it_writes_them() {
    let systems = [
        "L0: x = 0, y = 1, goto L1\nL1: x < n? (x = x + 1, y = y * 2, goto L1): y",
        "L0: x = 0; y = 1; goto L1\nL1: x < n? (x = x + 1; y = goto L1; y * 2): y",
        "x = 0, y = 1,\nwhile (x < n) (x = x + 1, y = y * 2, ())\ny",
        "x = 0, y = 1,\nwhile (x < n) (x = x + 1, y = (), y * 2)\ny",
    ];
    for (mode, learn) in settings() {
        for (system, n) in systems.iter().flat_map(|system| [0, 1, 10, 100].map(|n| (system, n))) {
            let input = term(&format!("n = {n},\n{system}"));
            let outcome = reduce_afresh(&input, &options(mode, Goal::Normal, learn)).outcome;
            assert_eq!(outcome, Outcome::Normal(term(&(1_u128 << n).to_string())), "{system}");
        }
    }
}
