//! The source's own lambda term in binary lambda calculus, for other evaluators to run.

use super::library::Library;
use super::resolver::{Resolver, resolve};
use crate::syntax::{Node, NodeId, Problem, SharedMeter, Source, Span, Symbol, Tree, quote};
use crate::term::{Leaf, Term, View};

const LAMBDA: &str = "00";
const APPLY: &str = "01";

enum Step {
    Visit(NodeId),
    Bind(Symbol, NodeId),
    Unbind(Symbol),
    /// Visits a definition's value, if its body has turned out to use it.
    VisitIfUsed {
        body: NodeId,
        value: NodeId,
    },
}

/// For each node that is the body of a definition, whether the definition is needed.
fn used_definitions(tree: &Tree) -> Vec<bool> {
    let mut used = vec![false; tree.nodes().len()];
    let mut bodies: Vec<Vec<NodeId>> = vec![Vec::new(); tree.symbol_count()];
    let mut steps = vec![Step::Visit(tree.root())];
    while let Some(step) = steps.pop() {
        match step {
            Step::Visit(id) => match tree.node(id) {
                Node::Name { name, .. } => {
                    if let Some(body) = bodies[name.index()].last() {
                        used[body.index()] = true;
                    }
                }
                Node::Apply(left, right) => steps.extend([Step::Visit(right), Step::Visit(left)]),
                Node::Lambda { name, body, .. } => steps.push(Step::Bind(name, body)),
                Node::Define { name, value, body } => {
                    steps.extend([Step::VisitIfUsed { body, value }, Step::Bind(name, body)]);
                }
                _ => {}
            },
            Step::Bind(name, body) => {
                bodies[name.index()].push(body);
                steps.extend([Step::Unbind(name), Step::Visit(body)]);
            }
            Step::Unbind(name) => drop(bodies[name.index()].pop()),
            Step::VisitIfUsed { body, value } => {
                steps.extend(used[body.index()].then_some(Step::Visit(value)));
            }
        }
    }
    used
}

pub(super) fn of_tree(
    tree: &Tree,
    library: &Library,
    resolver: &dyn Resolver,
    meter: &SharedMeter,
) -> Result<String, Problem> {
    let used = used_definitions(tree);
    let mut depths: Vec<Vec<usize>> = vec![Vec::new(); tree.symbol_count()];
    let (mut bits, mut depth) = (String::new(), 0);
    let mut steps = vec![Step::Visit(tree.root())];
    while let Some(step) = steps.pop() {
        let id = match step {
            Step::Visit(id) | Step::VisitIfUsed { value: id, .. } => id,
            Step::Bind(name, body) => {
                bits.push_str(LAMBDA);
                depths[name.index()].push(depth);
                depth += 1;
                steps.extend([Step::Unbind(name), Step::Visit(body)]);
                continue;
            }
            Step::Unbind(name) => {
                depths[name.index()].pop();
                depth -= 1;
                continue;
            }
        };
        match tree.node(id) {
            Node::Name { name, span, .. } => match depths[name.index()].last() {
                Some(bound) => bits.extend(std::iter::repeat_n('1', depth - bound).chain(['0'])),
                None => write_unbound(tree, name, span, library, &mut bits, meter)?,
            },
            Node::Apply(left, right) => {
                bits.push_str(APPLY);
                steps.extend([Step::Visit(right), Step::Visit(left)]);
            }
            Node::Lambda { name, body, .. } => steps.push(Step::Bind(name, body)),
            Node::Define { name, value, body } if used[body.index()] => {
                bits.push_str(APPLY);
                steps.extend([Step::Visit(value), Step::Bind(name, body)]);
            }
            Node::Define { body, .. } => steps.push(Step::Visit(body)),
            Node::Address(index) => {
                let (prefix, span) = &tree.addresses[index];
                write_term(&resolve(resolver, prefix, *span)?, &mut bits, meter)?;
            }
            Node::Term(index) => write_term(&tree.terms[index], &mut bits, meter)?,
            Node::Builtin(builtin) => write_leaf(&Leaf::Builtin(builtin), &mut bits)?,
            _ => return Err(no_arithmetic()),
        }
        check_length(&bits, meter)?;
    }
    Ok(bits)
}

pub(super) fn of_term(term: &Term, meter: &SharedMeter) -> Result<String, Problem> {
    let mut bits = String::new();
    write_term(term, &mut bits, meter)?;
    Ok(bits)
}

fn write_unbound(
    tree: &Tree,
    name: Symbol,
    span: Span,
    library: &Library,
    bits: &mut String,
    meter: &SharedMeter,
) -> Result<(), Problem> {
    let name = tree.name(name);
    match (library.find(name), tree.builtin(name)) {
        (Some(value), _) => write_term(&library.builder.term(value), bits, meter),
        (None, Some(builtin)) => write_leaf(&Leaf::Builtin(builtin), bits),
        (None, None) => Err(Problem::new(span, no_free_name(name))),
    }
}

fn write_term(term: &Term, bits: &mut String, meter: &SharedMeter) -> Result<(), Problem> {
    let mut waiting = vec![term.root()];
    while let Some(id) = waiting.pop() {
        match term.view(id) {
            View::Leaf(leaf) => write_leaf(leaf, bits)?,
            View::Apply(left, right) => {
                bits.push_str(APPLY);
                waiting.extend([right, left]);
            }
        }
        check_length(bits, meter)?;
    }
    Ok(())
}

fn write_leaf(leaf: &Leaf, bits: &mut String) -> Result<(), Problem> {
    let builtin = match leaf {
        Leaf::Builtin(builtin) if builtin.is_combinator() => builtin,
        Leaf::Name(name) => return Err(Problem::general(no_free_name(name))),
        _ => return Err(no_arithmetic()),
    };
    // A combinator is written as one lambda for each argument, around the right side of its rule.
    // These are the codes of the de Bruijn indices 3, 2 and 1.
    const VARIABLES: [&str; 3] = ["1110", "110", "10"];
    let arity = builtin.arity();
    let mut parts: Vec<String> = VARIABLES[3 - arity..].iter().map(|&bits| bits.into()).collect();
    let body = builtin.contract([0, 1, 2], |left: usize, right: usize| {
        parts.push([APPLY, &parts[left], &parts[right]].concat());
        Ok::<usize, Problem>(parts.len() - 1)
    })?;
    bits.extend(std::iter::repeat_n(LAMBDA, arity).chain(body.map(|body| &*parts[body])));
    Ok(())
}

fn check_length(bits: &str, meter: &SharedMeter) -> Result<(), Problem> {
    meter.spend(1, bits.len())?;
    if bits.len() <= Source::MAX_BYTES {
        return Ok(());
    }
    Err(Problem::general(format!("the term is over the limit of {} bits", Source::MAX_BYTES)))
}

fn no_free_name(name: &str) -> String {
    format!("BLC has no free names, and {} is free", quote(name))
}

fn no_arithmetic() -> Problem {
    Problem::general("BLC has no integers, operators, `if`, `true` or `false`")
}
