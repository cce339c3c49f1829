//! Warns of built-in integers and booleans where Church's encodings belong, and the reverse.
//!
//! A parameter that is applied takes a function, and one that an operator gets takes a built-in
//! value. Only that much is inferred, and whatever is in doubt passes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::input::Input;
use crate::syntax::{Event, Node, Problem, Scope, Setting, Span, Warnings, quote};
use crate::term::Builtin;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Type {
    #[default]
    Unknown,
    Integer,
    Boolean,
    Function,
}

/// What a term needs of its first few arguments, and what it is once it has them.
#[derive(Clone, Copy, Debug, Default)]
struct Signature {
    parameters: [Type; 4],
    arity: u8,
    result: Type,
}

impl Signature {
    fn new(parameters: &[Type], result: Type) -> Signature {
        parameters
            .iter()
            .rfold(Signature { result, ..Signature::default() }, |rest, &first| rest.taking(first))
    }

    fn of_builtin(builtin: Builtin) -> Signature {
        let (parameters, result): (&[Type], _) = match builtin.precedence() {
            Some(3..) => (&[Type::Integer; 2], Type::Integer),
            Some(_) => (&[Type::Integer; 2], Type::Boolean),
            None if builtin == Builtin::If => (&[Type::Boolean], Type::Function),
            None if builtin.is_combinator() => (&[], Type::Function),
            None => (&[], Type::Boolean),
        };
        Signature::new(parameters, result)
    }

    /// The signature of a lambda whose variable has the type `first`, and whose body has `self`.
    fn taking(mut self, first: Type) -> Signature {
        self.parameters.rotate_right(1);
        self.parameters[0] = first;
        match self.arity {
            4 => Signature { result: Type::Unknown, ..self },
            arity => Signature { arity: arity + 1, ..self },
        }
    }

    /// What it needs of its first argument, and what is left.
    fn applied(mut self) -> (Type, Signature) {
        let Some(arity) = self.arity.checked_sub(1) else { return Default::default() };
        let first = std::mem::take(&mut self.parameters[0]);
        self.parameters.rotate_left(1);
        (first, Signature { arity, ..self })
    }

    fn own_type(self) -> Type {
        if self.arity > 0 { Type::Function } else { self.result }
    }
}

/// The signatures of definitions, by name.
#[derive(Clone, Debug, Default)]
pub(super) struct Signatures(FxHashMap<Arc<str>, Signature>);

impl Signatures {
    pub(super) fn extend(&mut self, later: Signatures) {
        self.0.extend(later.0);
    }

    /// Adds the signatures of the prelude that inference cannot find, because it does not look
    /// through fixed points or at the results of calls.
    pub(super) fn complete_for_prelude(&mut self) {
        use Type::{Function, Integer};
        let table: [(&str, &[Type]); 4] = [
            ("one two three four five six seven eight nine ten", &[]),
            (
                "not isZero isNil fact length sum product scottSucc scottIsZero fromScott",
                &[Function],
            ),
            (
                "and or xor sub pow div mod leq lt eq scottAdd scottSub scottMul scottEq",
                &[Function; 2],
            ),
            ("church", &[Integer]),
        ];
        for (names, parameters) in table {
            let signature = Signature::new(parameters, Function);
            self.0.extend(names.split(' ').map(|name| (name.into(), signature)));
        }
        self.0.insert("toInt".into(), Signature::new(&[Function], Integer));
    }
}

#[derive(Clone, Copy, Default)]
struct Value {
    signature: Signature,
    /// Its index among the open lambdas, if it is a variable.
    variable: Option<usize>,
    /// The span of its leftmost name or number.
    span: Option<Span>,
    is_leaf: bool,
}

struct Checker<'a> {
    input: &'a Input<'a>,
    warnings: &'a mut Warnings,
    /// For each open lambda, what its uses need of the variable, if anything yet.
    needs: Vec<Option<Type>>,
    has_equality: bool,
}

pub(super) fn check(input: &Input, loaded: &Signatures, warnings: &mut Warnings) -> Signatures {
    let tree = input.tree;
    let outer = |name: &str| match (loaded.0.get(name), tree.builtin(name)) {
        (Some(signature), _) => *signature,
        (None, builtin) => builtin.map(Signature::of_builtin).unwrap_or_default(),
    };
    let outer: Vec<Signature> = input.meter.limit(tree.names()).map(outer).collect();
    let is_pure = |signature: &Signature| {
        let mut types = signature.parameters.iter().chain([&signature.result]);
        types.all(|found| matches!(found, Type::Unknown | Type::Function))
    };
    let is_built_in = |node: &Node| matches!(node, Node::Integer(_) | Node::Builtin(_));
    // Nothing can clash in a pure lambda term, and no later input asks for its signatures.
    if !input.may_define && outer.iter().all(is_pure) && !tree.nodes().iter().any(is_built_in) {
        return Signatures::default();
    }
    let has_equality =
        tree.nodes().iter().any(|node| matches!(node, Node::Builtin(Builtin::Equal)));
    let mut checker = Checker { input, warnings, needs: Vec::new(), has_equality };
    let (mut scope, mut values) = (Scope::<Value>::new(), Vec::<Value>::new());
    let (mut outermost, mut next_outermost) = (Signatures::default(), tree.root());
    for event in input.walk() {
        let mut pop = || values.pop().unwrap_or_default();
        let leaf = |signature, span| Value { signature, variable: None, span, is_leaf: true };
        let value = match event {
            Event::Leaf(Node::Name { name, span, .. }) => {
                let value = scope.meaning(name).unwrap_or(leaf(outer[name.index()], None));
                Value { span: Some(span), is_leaf: true, ..value }
            }
            Event::Leaf(Node::Integer(index)) => {
                leaf(Signature::new(&[], Type::Integer), Some(tree.integers[index].1))
            }
            Event::Leaf(Node::Builtin(builtin)) => leaf(Signature::of_builtin(builtin), None),
            Event::Leaf(_) => Value::default(),
            Event::Enter(Node::Lambda { name, .. }) => {
                scope.bind(name, Value { variable: Some(checker.needs.len()), ..Value::default() });
                checker.needs.push(None);
                continue;
            }
            Event::Leave(Node::Lambda { name, start, .. }) => {
                scope.unbind();
                let signature =
                    pop().signature.taking(checker.needs.pop().flatten().unwrap_or_default());
                Value { signature, span: Some(tree.binder_span(name, start)), ..Value::default() }
            }
            Event::Leave(Node::Apply(..)) => {
                let argument = pop();
                checker.apply(pop(), argument)
            }
            Event::Between(Node::Define { name, value, body }) => {
                let meaning = pop();
                scope.bind(name, meaning);
                if matches!(tree.node(next_outermost), Node::Define { value: next, .. } if next == value)
                {
                    outermost.0.insert(Arc::clone(tree.name(name)), meaning.signature);
                    next_outermost = body;
                }
                continue;
            }
            Event::Leave(Node::Define { .. }) => {
                scope.unbind();
                continue;
            }
            Event::Leave(Node::System { .. }) => {
                pop();
                continue;
            }
            _ => continue,
        };
        values.push(value);
    }
    outermost
}

impl Checker<'_> {
    fn apply(&mut self, function: Value, argument: Value) -> Value {
        let (need, signature) = function.signature.applied();
        self.require(function, Type::Function);
        self.require(argument, need);
        Value { signature, span: function.span.or(argument.span), ..Value::default() }
    }

    fn require(&mut self, value: Value, need: Type) {
        if need == Type::Unknown {
            return;
        }
        if let Some(known) = value.variable.and_then(|variable| self.needs.get_mut(variable)) {
            let agrees = known.is_none_or(|known| known == need);
            *known = Some(if agrees { need } else { Type::Unknown });
        }
        let (what, remedy) = match (value.signature.own_type(), need) {
            (Type::Integer, Type::Function) => (
                "is a built-in integer, where a Church numeral or other function belongs",
                "write a numeral as `\\f x. f (f x)`; the prelude has `two`, and `church 2`",
            ),
            (Type::Boolean, Type::Function) => (
                "is a built-in boolean, where a Church boolean or other function belongs",
                "`if` makes a Church boolean of it; the prelude has `True` and `False`",
            ),
            (Type::Function, Type::Integer) => (
                "is a function, such as a Church numeral, where a built-in integer belongs",
                "write the integer in digits; the prelude's `toInt` makes one of a numeral",
            ),
            (Type::Function, Type::Boolean) => (
                "is a function, but `if` and `?` take an integer, or the built-in `true` or `false`",
                "a Church boolean chooses by itself: write `c a b` for `if c a b`",
            ),
            _ => return,
        };
        let Some(span) = value.span else { return };
        let subject = match value.is_leaf {
            true => quote(span.of(self.input.text())),
            false => "the term that starts here".to_owned(),
        };
        let problem = Problem::new(span, format!("{subject} {what}")).help(remedy);
        let problem = match (value.signature.own_type(), need) {
            (Type::Integer, _) => problem.suggest("digits are Church numerals with", Setting::Pure),
            (_, Type::Integer) if self.has_equality => {
                problem.suggest("to see whether two terms are equal, use", Setting::Equal)
            }
            _ => problem,
        };
        self.warnings.push("church", problem);
    }
}
