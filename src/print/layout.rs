//! Writes an expression with the fewest brackets that read back, on a stack of its own.

use crate::budget::{Meter, Stop};
use crate::term::Builtin;

/// An application, as it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Compound<N> {
    Apply(N, N),
    Infix(Builtin, N, N),
    Conditional(N, N, N),
}

/// Enough of a term to tell whether an application is written infix.
pub(crate) trait Spine {
    type Node: Copy;

    fn parts(&self, node: Self::Node) -> Option<(Self::Node, Self::Node)>;

    fn builtin(&self, node: Self::Node) -> Option<Builtin>;

    /// How the application of `function` to `last` is written.
    #[inline(always)]
    fn compound(&self, function: Self::Node, last: Self::Node) -> Compound<Self::Node> {
        if let Some((head, previous)) = self.parts(function) {
            match self.parts(head) {
                None if let Some(operator) = self.builtin(head).filter(|it| it.is_operator()) => {
                    return Compound::Infix(operator, previous, last);
                }
                Some((head, condition)) if self.builtin(head) == Some(Builtin::If) => {
                    return Compound::Conditional(condition, previous, last);
                }
                _ => {}
            }
        }
        Compound::Apply(function, last)
    }
}

impl<N: Copy> Compound<N> {
    /// The parts that are written, left to right.
    #[inline]
    pub(crate) fn operands(self) -> impl DoubleEndedIterator<Item = N> {
        let (operands, count) = match self {
            Compound::Apply(a, b) | Compound::Infix(_, a, b) => ([a, b, b], 2),
            Compound::Conditional(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }

    pub(crate) fn map<M>(self, mut convert: impl FnMut(N) -> M) -> Compound<M> {
        match self {
            Compound::Apply(a, b) => Compound::Apply(convert(a), convert(b)),
            Compound::Infix(operator, a, b) => Compound::Infix(operator, convert(a), convert(b)),
            Compound::Conditional(a, b, c) => {
                Compound::Conditional(convert(a), convert(b), convert(c))
            }
        }
    }
}

/// What stands at one position in the text.
pub(crate) enum Form<'a, N> {
    Atom(&'a str),
    /// Text that needs brackets as an argument only: a negative integer or a `goto`.
    Phrase(&'a str),
    /// `_0`, `_1`, …
    Defined(u32),
    Compound(Compound<N>),
    /// Text such as `\x. ` or `L0: `, and a body that reaches as far right as it can.
    Prefixed(&'a str, N),
    /// `_0 = value, rest`
    Definition {
        number: u32,
        value: N,
        rest: N,
    },
}

/// An expression to write. It is asked about each position once, in the order of the text.
pub(crate) trait Syntax {
    type Node: Copy;

    fn form(&mut self, node: Self::Node) -> Form<'_, Self::Node>;

    /// Whether to call [`mark`](Self::mark) where the node's text starts, and where it ends.
    fn is_marked(&self, _node: Self::Node) -> bool {
        false
    }

    fn mark(&mut self, _offset: usize) {}
}

// How tightly a form holds together. A position brackets any form that is looser than it asks.
const DEFINITION: u8 = 0;
const PREFIXED: u8 = 1;
const CONDITIONAL: u8 = 2;
const APPLICATION: u8 = 7;
const ATOM: u8 = 8;

fn tightness_of(operator: Builtin) -> u8 {
    CONDITIONAL + operator.precedence().unwrap_or(1)
}

impl<'a, N: Copy> Form<'a, N> {
    pub(crate) fn map<M>(self, mut convert: impl FnMut(N) -> M) -> Form<'a, M> {
        match self {
            Form::Atom(text) => Form::Atom(text),
            Form::Phrase(text) => Form::Phrase(text),
            Form::Defined(number) => Form::Defined(number),
            Form::Compound(compound) => Form::Compound(compound.map(convert)),
            Form::Prefixed(prefix, body) => Form::Prefixed(prefix, convert(body)),
            Form::Definition { number, value, rest } => {
                Form::Definition { number, value: convert(value), rest: convert(rest) }
            }
        }
    }

    #[inline]
    fn tightness(&self) -> u8 {
        match self {
            Form::Atom(_) | Form::Defined(_) => ATOM,
            Form::Phrase(_) | Form::Compound(Compound::Apply(..)) => APPLICATION,
            Form::Compound(Compound::Infix(operator, ..)) => tightness_of(*operator),
            Form::Compound(Compound::Conditional(..)) => CONDITIONAL,
            Form::Prefixed(..) => PREFIXED,
            Form::Definition { .. } => DEFINITION,
        }
    }
}

/// What is left to write after the current form.
enum Pending<N> {
    Brackets(u32),
    Argument(N),
    RightOperand(Builtin, N),
    Then(N),
    Else(N),
    AfterDefinition(N),
    Mark,
}

/// Appends the expression at `root`. Stops and gives `false` once `text` is over `most_bytes`.
pub(crate) fn write<S: Syntax>(
    syntax: &mut S,
    root: S::Node,
    text: &mut String,
    most_bytes: usize,
) -> bool {
    write_within(syntax, root, text, most_bytes, &mut Meter::default()) == Ok(true)
}

/// As [`write`], unless the budget runs out.
pub(crate) fn write_within<S: Syntax>(
    syntax: &mut S,
    root: S::Node,
    text: &mut String,
    most_bytes: usize,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let mut pending: Vec<Pending<S::Node>> = Vec::new();
    let mut position = Some((root, DEFINITION));
    let mut counted = text.len();
    while text.len() <= most_bytes {
        position = match position {
            Some((node, least)) if syntax.is_marked(node) => {
                let form = syntax.form(node);
                open_bracket(&form, least, &mut pending, text);
                let start = text.len();
                pending.push(Pending::Mark);
                let first = begin(form, DEFINITION, &mut pending, text);
                syntax.mark(start);
                first
            }
            Some((node, least)) => begin(syntax.form(node), least, &mut pending, text),
            None => {
                meter.spend(text.len() - counted, text.len())?;
                counted = text.len();
                let Some(next) = pending.pop() else { return Ok(true) };
                go_on(next, syntax, text)
            }
        };
    }
    Ok(false)
}

#[inline(always)]
fn open_bracket<N: Copy>(
    form: &Form<'_, N>,
    least: u8,
    pending: &mut Vec<Pending<N>>,
    text: &mut String,
) {
    if form.tightness() < least {
        text.push('(');
        match pending.last_mut() {
            Some(Pending::Brackets(count)) if *count < u32::MAX => *count += 1,
            _ => pending.push(Pending::Brackets(1)),
        }
    }
}

/// Writes the start of a form, and gives its first part with the tightness that it needs.
#[inline(always)]
fn begin<N: Copy>(
    form: Form<'_, N>,
    least: u8,
    pending: &mut Vec<Pending<N>>,
    text: &mut String,
) -> Option<(N, u8)> {
    open_bracket(&form, least, pending, text);
    match form {
        Form::Atom(spelling) | Form::Phrase(spelling) => {
            match spelling.as_bytes() {
                // Most leaves are one letter, which is not worth a call to copy.
                &[letter] => text.push(char::from(letter & 0x7f)),
                _ => text.push_str(spelling),
            }
            None
        }
        Form::Defined(number) => {
            push_number(text, "_", number);
            None
        }
        Form::Compound(Compound::Apply(function, argument)) => {
            pending.push(Pending::Argument(argument));
            Some((function, APPLICATION))
        }
        Form::Compound(Compound::Infix(operator, left, right)) => {
            pending.push(Pending::RightOperand(operator, right));
            Some((left, tightness_of(operator)))
        }
        Form::Compound(Compound::Conditional(condition, then, otherwise)) => {
            pending.extend([Pending::Else(otherwise), Pending::Then(then)]);
            Some((condition, CONDITIONAL + 1))
        }
        Form::Prefixed(prefix, body) => {
            text.push_str(prefix);
            Some((body, PREFIXED))
        }
        Form::Definition { number, value, rest } => {
            push_number(text, "_", number);
            text.push_str(" = ");
            pending.push(Pending::AfterDefinition(rest));
            Some((value, PREFIXED))
        }
    }
}

#[inline(always)]
fn go_on<S: Syntax>(
    next: Pending<S::Node>,
    syntax: &mut S,
    text: &mut String,
) -> Option<(S::Node, u8)> {
    let (separator, node, least) = match next {
        Pending::Mark => {
            syntax.mark(text.len());
            return None;
        }
        Pending::Brackets(count) => {
            text.extend(std::iter::repeat_n(')', count as usize));
            return None;
        }
        Pending::Argument(node) => {
            text.push(' ');
            return Some((node, ATOM));
        }
        Pending::RightOperand(operator, node) => {
            // The spaces also keep `1 - -3` from starting a comment.
            text.push(' ');
            text.push_str(operator.spelling());
            (" ", node, tightness_of(operator) + 1)
        }
        Pending::Then(node) => (" ? ", node, CONDITIONAL),
        Pending::Else(node) => (" : ", node, CONDITIONAL),
        Pending::AfterDefinition(node) => (", ", node, DEFINITION),
    };
    text.push_str(separator);
    Some((node, least))
}

/// Appends `prefix` and the decimal digits of `number`.
#[inline(always)]
pub(crate) fn push_number(text: &mut String, prefix: &str, mut number: u32) {
    text.push_str(prefix);
    if number < 10 {
        return text.push(char::from(b'0' + number as u8));
    }
    let mut digits = [0; 10];
    let mut start = digits.len();
    loop {
        start -= 1;
        digits[start] = (number % 10) as u8;
        number /= 10;
        if number == 0 {
            break;
        }
    }
    text.extend(digits[start..].iter().map(|digit| char::from(b'0' + (digit & 0xf))));
}
