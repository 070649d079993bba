//! Immutable, hash-consed types.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::binder::POLYMORPHIC;
use crate::{Bounds, Solver, with_stack};

/// A type: a node of the graph, or a term. See the crate's documentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

impl Ty {
    /// Stands for a type that an error has made unknown. It is equal to every type.
    pub const UNKNOWN: Ty = Ty(0);
    /// The record without fields.
    pub const UNIT: Ty = Ty(1);
    const NODE: u32 = 1 << 31;

    pub(crate) fn node(index: usize) -> Ty {
        Ty(index as u32 | Ty::NODE)
    }

    #[inline]
    pub fn is_node(self) -> bool {
        self.0 & Ty::NODE != 0
    }

    /// A dense index among the nodes or among the terms, for side tables.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 & !Ty::NODE) as usize
    }
}

/// A type constructor of the client's. Later ones compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Con(pub(crate) u32);

impl Con {
    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A record label; its number means nothing to the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

/// A sorted set of labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape(u32);

impl Shape {
    pub const EMPTY: Shape = Shape(0);

    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The outermost form of a type that is not a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Head {
    Unknown,
    /// A parameter of a scheme or a type function; only in templates.
    Param(u32),
    Con(Con),
    /// Over the parameter and the result.
    Arrow,
    /// Over one type for each label.
    Record(Shape),

    /// A record or a variant over a row of fields.
    Open,
    Variant,
    /// Fields: none, one over its type, and one over a flag and its type.
    Absent,
    Present,
    Optional,
    Flag(bool),
    /// Rows: over an element for each label and a tail, or over the one element of all labels.
    Row(Shape),
    Uniform,
    /// `Present` and `Arrow` at every label, over rows of types.
    LiftedPresent,
    LiftedArrow,

    /// The greatest and the least type, field or row.
    Top,
    Bottom,
    /// A field that may be absent, over its type; or a row of those, over a row of types.
    Either,
    /// An invariant argument that is known only to lie between two types.
    Range,
    /// Upper bounds that hold of anything, but demand that their first argument is below their second if what they
    /// bound may be present (for a type, may have a value), or may be absent.
    IfPresent,
    IfAbsent,
    /// The body of a scheme: over the lower and upper side of each constraint, and then a type.
    Constrained,

    /// Over a body.
    Forall(Bounds),
    Exists(Bounds),
    /// Over this many bodies, in which each stands for itself by its index.
    System(u32),
    /// One component of the `System` that it is over.
    Recursive(u32),
    /// A variable of the nearest binder, or past those, of the next one out.
    Bound(u32),
    /// An abbreviation of the client's, over its expansion and then its arguments; only in templates.
    Alias(u32),
    /// Means nothing: a client may open a binder with these to look inside.
    Hole(u32),
}

impl Head {
    /// How many constructors must exist for this head to be in scope.
    pub(crate) fn age(self) -> u32 {
        match self {
            Head::Con(con) => con.0 + 1,
            Head::Forall(_) | Head::Exists(_) => POLYMORPHIC,
            _ => 0,
        }
    }

    /// Whether different terms with this head may be equal types. Such a term is copied into nodes to be unified.
    #[inline]
    pub(crate) fn has_laws(self) -> bool {
        use Head::*;
        matches!(
            self,
            Open | Variant
                | Present
                | Optional
                | Row(_)
                | Uniform
                | LiftedPresent
                | LiftedArrow
                | Recursive(_)
                | Alias(_)
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub head: Head,
    first_arg: u32,
    arg_count: u32,
    /// The greatest [`Head::age`] in the term.
    pub age: u32,
    /// One more than the highest [`Head::Bound`] index that points out of the term.
    pub loose: u32,
    pub has_laws: bool,
    pub has_params: bool,
    pub has_nodes: bool,
    /// The traversal that last came by, and what it made of this term.
    pub mark: u32,
    pub image: Ty,
    /// The same for [`Solver::realize`], whose traversals have others within them.
    realized: (u32, Ty),
    /// The epoch in which the term was found to admit equality.
    pub equality: u32,
    /// The first terms made that have this one as their newest argument; [`Ty::UNKNOWN`] for none.
    users: [Ty; 2],
}

impl Term {
    #[inline]
    fn is_template(&self) -> bool {
        self.has_params || self.has_nodes || self.has_laws
    }
}

#[derive(Debug)]
pub(crate) struct Terms {
    pub table: Vec<Term>,
    args: Vec<Ty>,
    interned: HashTable<(Ty, u32)>,
    /// The terms without arguments, by parameter and by constructor; [`Ty::UNKNOWN`] for none.
    params: Vec<Ty>,
    constants: Vec<Ty>,
    shapes: IndexSet<Box<[Label]>, FxBuildHasher>,
}

impl Default for Terms {
    fn default() -> Self {
        let shapes = [Box::default()].into_iter().collect();
        let mut terms = Terms {
            table: Vec::new(),
            args: Vec::new(),
            interned: HashTable::new(),
            params: Vec::new(),
            constants: Vec::new(),
            shapes,
        };
        terms.intern(Head::Unknown, &[], 0);
        terms.intern(Head::Record(Shape::EMPTY), &[], 0);
        terms
    }
}

/// The table wants bits at both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Terms {
    #[inline]
    pub fn args(&self, ty: Ty) -> &[Ty] {
        let term = &self.table[ty.index()];
        &self.args[term.first_arg as usize..][..term.arg_count as usize]
    }

    pub fn reserve(&mut self, count: usize) {
        self.table.reserve(count);
        self.args.reserve(2 * count);
        self.interned.reserve(count / 4, |&(_, hash)| spread(hash));
    }

    pub fn size(&self) -> usize {
        self.table.len() + self.args.len() / 4
    }

    /// Most terms are kept with their newest argument. It is in the processor's cache, where a hash table is not.
    fn intern(&mut self, head: Head, args: &[Ty], binds: u32) -> Ty {
        let next = Ty(self.table.len() as u32);
        let known = match (head, args.iter().map(|arg| arg.0).max().map(Ty)) {
            (Head::Param(index), None) => leaf(&mut self.params, index as usize, next),
            (Head::Con(con), None) => leaf(&mut self.constants, con.index(), next),
            (_, Some(newest)) if !newest.is_node() => self.user(newest, head, args, next),
            _ => self.hashed(head, args, next),
        };
        if known == next {
            self.push(head, args, binds);
        }
        known
    }

    /// Like `hashed`, gives the term if there is one, and otherwise notes that it will be `next`.
    #[inline]
    fn user(&mut self, newest: Ty, head: Head, args: &[Ty], next: Ty) -> Ty {
        for (slot, user) in self.table[newest.index()].users.into_iter().enumerate() {
            if user == Ty::UNKNOWN {
                self.table[newest.index()].users[slot] = next;
                return next;
            } else if self.is(user, head, args) {
                return user;
            }
        }
        self.hashed(head, args, next)
    }

    fn hashed(&mut self, head: Head, args: &[Ty], next: Ty) -> Ty {
        let hash = FxBuildHasher.hash_one((head, args)) as u32;
        let same = |&(ty, other): &(Ty, u32)| other == hash && self.is(ty, head, args);
        if let Some(&(ty, _)) = self.interned.find(spread(hash), same) {
            return ty;
        }
        self.interned.insert_unique(spread(hash), (next, hash), |&(_, hash)| spread(hash));
        next
    }

    #[inline]
    fn is(&self, ty: Ty, head: Head, args: &[Ty]) -> bool {
        self.table[ty.index()].head == head && self.args(ty) == args
    }

    #[inline]
    fn push(&mut self, head: Head, args: &[Ty], binds: u32) {
        let mut term = Term {
            head,
            first_arg: self.args.len() as u32,
            arg_count: args.len() as u32,
            age: head.age(),
            loose: if let Head::Bound(index) = head { index + 1 } else { 0 },
            has_laws: head.has_laws(),
            has_params: matches!(head, Head::Param(_)),
            has_nodes: false,
            mark: 0,
            image: Ty::UNKNOWN,
            realized: (0, Ty::UNKNOWN),
            equality: 0,
            users: [Ty::UNKNOWN; 2],
        };
        for &arg in args {
            self.args.push(arg);
            if arg.is_node() {
                term.has_nodes = true;
            } else {
                let part = &self.table[arg.index()];
                term.age = term.age.max(part.age);
                term.loose = term.loose.max(part.loose.saturating_sub(binds));
                term.has_laws |= part.has_laws;
                term.has_params |= part.has_params;
                term.has_nodes |= part.has_nodes;
            }
        }
        self.table.push(term);
    }
}

/// The entry of a table of leaves, which becomes `next` if there was none.
#[inline]
fn leaf(leaves: &mut Vec<Ty>, index: usize, next: Ty) -> Ty {
    if index >= leaves.len() {
        leaves.resize((index + 1).next_power_of_two(), Ty::UNKNOWN);
    }
    if leaves[index] == Ty::UNKNOWN {
        leaves[index] = next;
    }
    leaves[index]
}

/// A substitution of type functions for constructors.
#[derive(Debug, Default)]
pub struct Realization {
    functions: FxHashMap<Con, Ty>,
    oldest: Option<Con>,
    /// The mark of the results that still hold.
    round: Option<u32>,
}

impl Realization {
    pub fn is_empty(&self) -> bool {
        self.oldest.is_none()
    }

    pub fn contains(&self, con: Con) -> bool {
        self.functions.contains_key(&con)
    }

    /// `function` is a template. It may mention constructors that are replaced in their turn, but not `con`.
    pub fn insert(&mut self, con: Con, function: Ty) {
        self.functions.insert(con, function);
        (self.oldest, self.round) = (Some(self.oldest.map_or(con, |oldest| oldest.min(con))), None);
    }
}

impl Solver {
    /// The term with this head and these arguments.
    pub fn term(&mut self, head: Head, args: &[Ty]) -> Ty {
        let binds = head.binds(|variables| self.bounds(variables).len());
        self.terms.intern(head, args, binds)
    }

    /// Interns labels that are sorted and distinct.
    pub fn shape(&mut self, labels: &[Label]) -> Shape {
        let shapes = &mut self.terms.shapes;
        Shape(shapes.get_index_of(labels).unwrap_or_else(|| shapes.insert_full(labels.into()).0) as u32)
    }

    pub fn labels(&self, shape: Shape) -> &[Label] {
        &self.terms.shapes[shape.index()]
    }

    /// Whether `ty` is a term that may enter a constraint as it is.
    #[inline]
    pub fn is_ground(&self, ty: Ty) -> bool {
        !ty.is_node() && !self.terms.table[ty.index()].is_template()
    }

    /// Whether `ty` is a node or a template that holds one.
    #[inline]
    pub fn has_nodes(&self, ty: Ty) -> bool {
        ty.is_node() || self.terms.table[ty.index()].has_nodes
    }

    /// Replaces constructors in a template by the type functions that `realization` has for them.
    #[inline(always)]
    pub fn realize(&mut self, ty: Ty, realization: &mut Realization) -> Ty {
        if ty.is_node()
            || realization.oldest.is_none_or(|oldest| self.terms.table[ty.index()].age <= oldest.0)
        {
            return ty;
        }
        let round = *realization.round.get_or_insert_with(|| self.graph.next_round());
        match self.terms.table[ty.index()].realized {
            (mark, image) if mark == round => image,
            _ => {
                let image = self.realize_parts(ty, realization);
                self.terms.table[ty.index()].realized = (round, image);
                image
            }
        }
    }

    #[inline(never)]
    fn realize_parts(&mut self, ty: Ty, realization: &mut Realization) -> Ty {
        with_stack(|| self.realize_unguarded(ty, realization))
    }

    #[inline(always)]
    fn realize_unguarded(&mut self, ty: Ty, realization: &mut Realization) -> Ty {
        let (head, count) = (self.terms.table[ty.index()].head, self.terms.args(ty).len());
        let mut args: SmallVec<[Ty; 8]> = SmallVec::new();
        for index in 0..count {
            args.push(self.realize(self.terms.args(ty)[index], realization));
        }
        match head {
            Head::Con(con) if let Some(&function) = realization.functions.get(&con) => {
                let resolved = self.realize(function, realization);
                if resolved != function {
                    realization.functions.insert(con, resolved);
                }
                if args.is_empty() {
                    resolved
                } else if args.iter().any(|&arg| self.is_polytype(arg)) {
                    self.substitute_loose(resolved, &args)
                } else {
                    self.substitute(resolved, &args)
                }
            }
            _ if args[..] == *self.terms.args(ty) => ty,
            _ => self.term(head, &args),
        }
    }

    /// Replaces each parameter `i` of a template by `args[i]`.
    pub fn substitute(&mut self, template: Ty, args: &[Ty]) -> Ty {
        // A chain of abbreviations that pass their parameters on would otherwise be walked again at each link.
        if !args.is_empty() && (0..).zip(args).all(|(index, &arg)| self.head(arg) == Some(Head::Param(index)))
        {
            return template;
        }
        let round = self.graph.next_round();
        self.substitute_in(template, args, round)
    }

    fn substitute_in(&mut self, ty: Ty, args: &[Ty], round: u32) -> Ty {
        if ty.is_node() {
            return ty;
        }
        let term = self.terms.table[ty.index()];
        match term.head {
            _ if !term.has_params => ty,
            Head::Param(index) => args.get(index as usize).copied().unwrap_or(Ty::UNKNOWN),
            _ if term.mark == round => term.image,
            _ if self.is_exhausted() => Ty::UNKNOWN,
            head => {
                let mut parts: SmallVec<[Ty; 8]> = SmallVec::from_slice(self.terms.args(ty));
                with_stack(|| {
                    parts.iter_mut().for_each(|part| *part = self.substitute_in(*part, args, round))
                });
                let image = self.term(head, &parts);
                self.remember(ty, round, image)
            }
        }
    }
}
