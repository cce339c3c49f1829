//! Stores the terms of a census. A lambda term is stored as the compiler would compile it for beta mode.

use super::{
    draft::{Draft, Drafting},
    family::{Family, Member, Split},
};
use crate::{
    error::Result,
    store::{Arena, Mode, malformed, node::TOP_BIT},
    term::{Builtin, Dependence, HashCons, Id, Leaf, abstract_parts, kept_eta_redex},
};

/// The most terms of one size and depth whose ids are kept.
const MOST_KEPT: u64 = 1 << 22;

/// It keeps the ids of the smaller terms, so that most terms take one look-up.
pub(super) struct Inserter<'a> {
    family: &'a Family,
    /// By depth, size and index: the id, with the top bit if it [is normal](Stored::is_normal); or 0
    /// until the term is stored. Untouched pages cost nothing.
    ids: Vec<Vec<Vec<u32>>>,
    /// By id: the term's abstraction from its highest dummy, or 0.
    abstractions: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Stored {
    pub(super) id: Id,
    /// Whether it is a lambda term with no redex. Such a term is its own normal form, and its size is known.
    pub(super) is_normal: bool,
}

/// An application under some lambdas. Its parts hold a dummy for each of their variables.
#[derive(Clone, Copy)]
pub(super) struct Body {
    pub(super) lambdas: usize,
    pub(super) function: Id,
    pub(super) argument: Id,
    pub(super) is_normal: bool,
}

impl Inserter<'_> {
    pub(super) fn new(family: &Family) -> Inserter<'_> {
        let (sizes, depths) = (family.size(), family.size() / 2 + 1);
        Inserter { family, ids: vec![vec![Vec::new(); sizes]; depths], abstractions: Vec::new() }
    }

    /// Stores the term with this index in the whole census.
    pub(super) fn insert(&mut self, arena: &mut Arena, index: u64) -> Result<Stored> {
        self.build(arena, self.family.member(index))
    }

    /// Stores only the parts of that term's body, if it is an application.
    #[inline]
    pub(super) fn body(&mut self, arena: &mut Arena, index: u64) -> Result<Option<Body>> {
        let mut member = self.family.member(index);
        loop {
            match self.family.split(member) {
                Split::Lambda(body) => member = body,
                Split::Apply(left, right) => return self.parts(arena, left, right).map(Some),
                Split::Leaf(_) | Split::Variable(_) => return Ok(None),
            }
        }
    }

    /// Drafts the whole term that has this body. The id that it gives may be in the draft or the store.
    #[inline]
    pub(super) fn close(&mut self, arena: &mut Arena, draft: &mut Draft, body: Body) -> Result<Id> {
        draft.clear();
        let graph = &mut Drafting { arena, draft: Some(draft) };
        let inner = graph.apply(body.function, body.argument)?;
        (0..body.lambdas as u32).rev().try_fold(inner, |id, dummy| self.bind(graph, dummy, id))
    }

    #[inline(always)]
    fn parts(&mut self, arena: &mut Arena, left: Member, right: Member) -> Result<Body> {
        let (function, argument) = (self.part(arena, left)?, self.part(arena, right)?);
        let is_normal = function.is_normal
            && argument.is_normal
            && !matches!(self.family.split(left), Split::Lambda(_));
        Ok(Body { lambdas: left.depth, function: function.id, argument: argument.id, is_normal })
    }

    fn build(&mut self, arena: &mut Arena, member: Member) -> Result<Stored> {
        Ok(match self.family.split(member) {
            Split::Leaf(builtin) => Stored { id: builtin.id(), is_normal: false },
            Split::Apply(left, right) => {
                let Body { function, argument, is_normal, .. } = self.parts(arena, left, right)?;
                Stored { id: arena.apply(function, argument)?, is_normal }
            }
            Split::Variable(index) => {
                let dummy = Leaf::Dummy((member.depth - index) as u32);
                Stored { id: arena.insert_leaf(&dummy)?, is_normal: true }
            }
            Split::Lambda(body) => {
                let body = self.part(arena, body)?;
                let id = self.bind(&mut Drafting::storing(arena), member.depth as u32, body.id)?;
                Stored { id, ..body }
            }
        })
    }

    #[inline(always)]
    fn part(&mut self, arena: &mut Arena, member: Member) -> Result<Stored> {
        match self.ids[member.depth][member.size].get(member.index as usize) {
            Some(&word) if word != 0 => {
                Ok(Stored { id: Id(word & !TOP_BIT), is_normal: word >= TOP_BIT })
            }
            _ => self.new_part(arena, member),
        }
    }

    fn new_part(&mut self, arena: &mut Arena, member: Member) -> Result<Stored> {
        let (part, count) =
            (self.build(arena, member)?, self.family.count(member.size, member.depth));
        if count <= MOST_KEPT {
            let ids = &mut self.ids[member.depth][member.size];
            if ids.is_empty() {
                *ids = vec![0; count as usize];
            }
            ids[member.index as usize] = part.id.0 | (u32::from(part.is_normal) * TOP_BIT);
        }
        Ok(part)
    }

    /// As [`abstract_dummy`](crate::term::abstract_dummy), but a part that many terms share is
    /// abstracted only once.
    fn bind(&mut self, graph: &mut Drafting<'_>, dummy: u32, body: Id) -> Result<Id> {
        if let Some(function) = kept_eta_redex(graph, dummy, body, Mode::Beta)? {
            let variable = (Dependence::HoldsVariable, Builtin::I.id());
            return by_rule(graph, [(Dependence::Free, function), variable]);
        }
        match Dependence::of(graph, body, dummy)? {
            Dependence::HoldsVariable => self.abstraction(graph, dummy, body),
            other => by_rule(graph, [(other, body)]),
        }
    }

    fn abstraction(&mut self, graph: &mut Drafting<'_>, dummy: u32, whole: Id) -> Result<Id> {
        let (function, argument) = graph.parts(whole)?.ok_or_else(|| malformed(whole))?;
        let sides = [self.side(graph, dummy, function)?, self.side(graph, dummy, argument)?];
        by_rule(graph, sides)
    }

    #[inline(always)]
    fn side(&mut self, graph: &mut Drafting<'_>, dummy: u32, part: Id) -> Result<(Dependence, Id)> {
        let dependence = Dependence::of(graph, part, dummy)?;
        if dependence != Dependence::HoldsVariable {
            return Ok((dependence, part));
        } else if let Some(&known @ 1..) = self.abstractions.get(part.index()) {
            return Ok((dependence, Id(known)));
        } else if graph.is_drafted(part) {
            return Ok((dependence, self.abstraction(graph, dummy, part)?));
        }
        let abstraction = self.abstraction(&mut Drafting::storing(graph.arena), dummy, part)?;
        self.abstractions.resize(self.abstractions.len().max(part.index() + 1), 0);
        self.abstractions[part.index()] = abstraction.0;
        Ok((dependence, abstraction))
    }
}

#[inline(always)]
fn by_rule<const N: usize>(graph: &mut Drafting<'_>, parts: [(Dependence, Id); N]) -> Result<Id> {
    abstract_parts(graph, parts, |_, combinator| Ok(combinator.id()), Drafting::apply)
}
