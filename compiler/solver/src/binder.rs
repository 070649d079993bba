//! Types that bind variables: quantifiers, and systems of recursive types.
//!
//! They are locally nameless. A bound variable is a [`Head::Bound`] index, and a binder is opened, with types that have
//! no loose index, before anything is done with its body.
//!
//! Polymorphism is predicative. A type that holds a quantifier or a loose index is infinitely old, so the check on
//! ages keeps every variable from standing for it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Bounds, Head, Solver, Ty, with_stack};

/// The age of a type that no variable may stand for.
pub(crate) const POLYMORPHIC: u32 = u32::MAX;

type Memo = FxHashMap<(Ty, u32), Ty>;

impl Head {
    /// How many variables it binds in its arguments.
    pub(crate) fn binds(self, bounds: impl FnOnce(Bounds) -> usize) -> u32 {
        match self {
            Head::Forall(variables) | Head::Exists(variables) => bounds(variables) as u32,
            Head::System(count) => count,
            _ => 0,
        }
    }
}

impl Solver {
    /// Whether a quantifier is known to occur in `ty`. Solving never adds one.
    #[inline]
    pub fn is_polytype(&self, ty: Ty) -> bool {
        self.age_of(self.resolve(ty)) == POLYMORPHIC
    }

    /// The body of a binder, with `args` for the variables that it binds. A term stays a term.
    pub fn open(&mut self, body: Ty, args: &[Ty]) -> Ty {
        self.rewrite(body, 0, &mut Memo::default(), &|solver, ty, depth| match solver.head(ty) {
            Some(Head::Bound(index)) if index >= depth => args.get((index - depth) as usize).copied(),
            _ if ty.is_node() => (!solver.is_polytype(ty)).then_some(ty),
            _ => (solver.terms.table[ty.index()].loose <= depth).then_some(ty),
        })
    }

    /// Turns the nodes `variables` in a template into the variables of a binder around it.
    pub fn close(&mut self, template: Ty, variables: &[Ty]) -> Ty {
        self.replace_nodes(template, variables, |index, depth| Head::Bound(index + depth))
    }

    /// Turns the nodes `variables` in a template into its parameters, from `first` on.
    pub fn parameterize(&mut self, template: Ty, variables: &[Ty], first: u32) -> Ty {
        self.replace_nodes(template, variables, |index, _| Head::Param(first + index))
    }

    fn replace_nodes(&mut self, template: Ty, variables: &[Ty], by: impl Fn(u32, u32) -> Head) -> Ty {
        let places: FxHashMap<Ty, u32> = variables.iter().copied().zip(0..).collect();
        self.rewrite(template, 0, &mut Memo::default(), &|solver, ty, depth| match places.get(&ty) {
            Some(&index) => Some(solver.term(by(index, depth), &[])),
            None => (ty.is_node() || !solver.has_nodes(ty)).then_some(ty),
        })
    }

    /// `ty` with a fresh variable for each part that holds no quantifier: all that is known of its instances.
    pub fn skeleton(&mut self, ty: Ty) -> Ty {
        let ty = self.find(ty);
        match self.head(ty) {
            Some(head) if self.is_polytype(ty) && ty.is_node() => {
                let mut args: SmallVec<[Ty; 8]> = SmallVec::from_slice(self.args(ty));
                if !self.is_exhausted() {
                    with_stack(|| args.iter_mut().for_each(|arg| *arg = self.skeleton(*arg)));
                }
                self.app(head, &args)
            }
            _ if !ty.is_node() => ty,
            // The instance will take its place before anything asks what sort it has.
            _ => self.fresh(),
        }
    }

    /// Lets the variable `hole`, which stands for the type of a phrase, be the polytype just found for that phrase.
    pub fn fill(&mut self, hole: Ty, polytype: Ty) {
        self.node_mut(hole).state = crate::graph::State::Link { target: polytype, site: crate::Site(0) };
    }

    /// One unfolding of a [`Head::Recursive`] type.
    pub fn unfold(&mut self, recursive: Ty, index: u32) -> Ty {
        let system = self.resolve(self.args(recursive)[0]);
        let components: Vec<Ty> = (0..self.args(system).len() as u32)
            .map(|index| {
                let head = Head::Recursive(index);
                if system.is_node() { self.app(head, &[system]) } else { self.term(head, &[system]) }
            })
            .collect();
        self.open(self.args(system)[index as usize], &components)
    }

    /// Rebuilds `ty`, stopping wherever `replace` answers. It is told how many variables are bound on the way.
    fn rewrite(
        &mut self,
        ty: Ty,
        depth: u32,
        memo: &mut Memo,
        replace: &impl Fn(&mut Solver, Ty, u32) -> Option<Ty>,
    ) -> Ty {
        let ty = self.find(ty);
        if let Some(result) = replace(self, ty, depth).or_else(|| memo.get(&(ty, depth)).copied()) {
            return result;
        }
        let Some(head) = self.head(ty).filter(|_| !self.is_exhausted()) else { return Ty::UNKNOWN };
        let inner = depth + head.binds(|variables| self.bounds(variables).len());
        let mut args: SmallVec<[Ty; 8]> = SmallVec::from_slice(self.args(ty));
        with_stack(|| args.iter_mut().for_each(|arg| *arg = self.rewrite(*arg, inner, memo, replace)));
        if ty.is_node() {
            // No node may hold a template: what is solved and frozen later looks for variables only in nodes.
            for arg in args.iter_mut().filter(|arg| !arg.is_node()) {
                if self.has_nodes(*arg) {
                    *arg = self.apply(*arg, &[]);
                }
            }
        }
        let result = if ty.is_node() { self.app(head, &args) } else { self.term(head, &args) };
        memo.insert((ty, depth), result);
        result
    }
}
