//! A naive rewriter: normal order on trees, with nothing shared and nothing remembered.

use combo::Mode;
use num_bigint::BigInt;

use crate::tree::{Labels, Tree, apply, atom};

/// The work after which the rewriter gives up.
pub const FUEL: usize = 3000;

pub const COMBINATORS: [&str; 10] = ["I", "K", "D", "T", "W", "U", "B", "C", "S", "F"];
pub const OPERATORS: [&str; 11] =
    ["(+)", "(-)", "(*)", "(/)", "(%)", "(==)", "(!=)", "(<)", "(<=)", "(>)", "(>=)"];

pub fn normal_form(tree: &Tree, mode: Mode) -> Option<Tree> {
    Rewriter::new(mode, FUEL).normal_form(tree)
}

pub fn arity(head: &Tree) -> Option<usize> {
    match head.name()? {
        "I" | "D" | "if" => Some(1),
        "K" | "T" | "W" | "U" => Some(2),
        "B" | "C" | "S" | "F" => Some(3),
        name => OPERATORS.contains(&name).then_some(2),
    }
}

fn contractum(combinator: &str, arguments: &[Tree]) -> Option<Tree> {
    let [x, y, z] = [0, 1, 2].map(|at| move || arguments[at].clone());
    Some(match combinator {
        "I" | "K" => x(),
        "D" => apply(x(), [x()]),
        "T" => apply(y(), [x()]),
        "W" => apply(x(), [y(), y()]),
        "U" => apply(y(), [apply(x(), [y()])]),
        "B" => apply(x(), [apply(y(), [z()])]),
        "C" => apply(x(), [z(), y()]),
        "S" => apply(x(), [z(), apply(y(), [z()])]),
        "F" => apply(x(), [y(), apply(y(), [z()])]),
        _ => return None,
    })
}

/// A primitive's result, unless it is stuck.
pub fn computed(primitive: &str, operands: &[Tree]) -> Option<Tree> {
    let choice = |first| if first { atom("K") } else { apply(atom("K"), [atom("I")]) };
    let truth = |holds: bool| atom(&holds.to_string());
    Some(match operands {
        [Tree::Atom(name)] => choice(name.parse().ok()?),
        [Tree::Integer(a)] => choice(*a != BigInt::ZERO),
        [Tree::Integer(a), Tree::Integer(b)] => match primitive {
            "(/)" | "(%)" if *b == BigInt::ZERO => return None,
            "(+)" => Tree::Integer(a + b),
            "(-)" => Tree::Integer(a - b),
            "(*)" => Tree::Integer(a * b),
            "(/)" => Tree::Integer(a / b),
            "(%)" => Tree::Integer(a % b),
            "(==)" => truth(a == b),
            "(!=)" => truth(a != b),
            "(<)" => truth(a < b),
            "(<=)" => truth(a <= b),
            "(>)" => truth(a > b),
            "(>=)" => truth(a >= b),
            _ => panic!("{primitive} is no operator"),
        },
        _ => return None,
    })
}

/// Each method gives `None` once the fuel has run out.
pub struct Rewriter {
    mode: Mode,
    fuel: usize,
    variables: usize,
    nesting: usize,
    pub labels: Labels,
}

impl Rewriter {
    pub fn new(mode: Mode, fuel: usize) -> Rewriter {
        Rewriter { mode, fuel, variables: 0, nesting: 0, labels: Labels::new() }
    }

    fn burn(&mut self, work: usize) -> Option<()> {
        self.fuel.checked_sub(work).map(|rest| self.fuel = rest)
    }

    /// The head and arguments of the head normal form.
    pub fn head_normal_form(&mut self, tree: &Tree) -> Option<(Tree, Vec<Tree>)> {
        let (mut head, mut stack) = (tree.clone(), Vec::new());
        loop {
            self.burn(1)?;
            if let Tree::Apply(parts) = head {
                stack.push(parts.1.clone());
                head = parts.0.clone();
                continue;
            }
            let name = head.name().unwrap_or_default();
            if let Some(labelled) = self.labels.get(name) {
                head = labelled.clone();
                continue;
            }
            let Some(rest) = arity(&head).and_then(|arity| stack.len().checked_sub(arity)) else {
                break;
            };
            let arguments: Vec<Tree> = stack.drain(rest..).rev().collect();
            if let Some(next) = contractum(name, &arguments) {
                head = next;
                continue;
            }
            let operands = self.normal_forms(&arguments)?;
            let Some(next) = computed(name, &operands) else {
                stack.extend(operands.into_iter().rev());
                break;
            };
            if let Tree::Integer(value) = &next {
                self.burn(value.bits() as usize / 8)?;
            }
            head = next;
        }
        stack.reverse();
        Some((head, stack))
    }

    fn normal_forms(&mut self, trees: &[Tree]) -> Option<Vec<Tree>> {
        self.nesting += 1;
        let has_stack = self.nesting < 300;
        let forms = has_stack.then(|| trees.iter().map(|tree| self.normal_form(tree)).collect())?;
        self.nesting -= 1;
        forms
    }

    pub fn normal_form(&mut self, tree: &Tree) -> Option<Tree> {
        let (head, arguments) = self.head_normal_form(tree)?;
        let is_function = head.name().is_some_and(|name| COMBINATORS.contains(&name));
        if self.mode == Mode::Weak || !is_function {
            return Some(apply(head, self.normal_forms(&arguments)?));
        }
        self.variables += 1;
        let variable = format!("#{}", self.variables);
        let body = self.normal_forms(&[apply(apply(head, arguments), [atom(&variable)])])?;
        let abstraction = body[0].abstracted(&variable);
        self.burn(size(&abstraction) / 8)?;
        Some(abstraction)
    }
}

fn size(tree: &Tree) -> usize {
    if let Tree::Apply(parts) = tree { size(&parts.0) + size(&parts.1) } else { 1 }
}
