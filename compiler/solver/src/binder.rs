//! Types that bind variables: quantifiers, and systems of recursive types.
//!
//! They are locally nameless. A bound variable is a [`Head::Bound`] index, and a binder is opened, with types that have
//! no loose index, before anything is done with its body.
//!
//! Polymorphism is predicative. A type that holds a quantifier or a loose index is infinitely old, so the check on
//! ages keeps every variable from standing for it.
//!
//! # Cycles
//!
//! In the graph a recursive type is a cycle, under a quantifier too, and unifies like any other. An index means the
//! same on each way round unless the cycle passes through a quantifier. So on such a cycle, each recursive type that
//! the client wrote must be closed: see [`Solver::recursion_fault`].

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::State;
use crate::{Bound, Bounds, Head, Site, Solver, Ty, with_stack};

/// The age of a type that no variable may stand for.
pub(crate) const POLYMORPHIC: u32 = u32::MAX;

/// Why a recursive type has no finite graph of indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecursionFault {
    /// It recurs under a quantifier, and mentions a variable bound around it.
    NotClosed,
    /// It recurs under a quantifier, within another recursive type there.
    Nested,
}

#[derive(Default)]
struct Rewriting {
    done: FxHashMap<(Ty, u32), Ty>,
    /// The nodes on the way down: each one's depth, and the variable that stands for its image if a cycle needs that.
    path: FxHashMap<Ty, (u32, Option<Ty>)>,
    has_knots: bool,
}

impl Head {
    /// How many variables it binds in its arguments.
    pub(crate) fn binds(self, bounds: impl FnOnce(Bounds) -> usize) -> u32 {
        match self {
            Head::Forall(variables) | Head::Exists(variables) => bounds(variables) as u32,
            Head::System(count) => count,
            _ => 0,
        }
    }

    pub fn is_quantifier(self) -> bool {
        matches!(self, Head::Forall(_) | Head::Exists(_))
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
        self.replace_indices(body, 0, |solver, index, depth| match args.get((index - depth) as usize) {
            Some(&arg) if arg.is_node() => arg,
            Some(&arg) => solver.shift(arg, depth, 0),
            None => solver.term(Head::Bound(index - args.len() as u32), &[]),
        })
    }

    /// Makes room for `count` more bound variables, outside the `kept` nearest.
    pub(crate) fn shift(&mut self, ty: Ty, count: u32, kept: u32) -> Ty {
        if count == 0 {
            return ty;
        }
        let shifted: &dyn Fn(&mut Solver, u32, u32) -> Ty =
            &|solver, index, _| solver.term(Head::Bound(index + count), &[]);
        self.replace_indices(ty, kept, shifted)
    }

    /// Replaces each index that points past the `kept` nearest variables outside `ty`. `by` hears it and its depth.
    fn replace_indices(&mut self, ty: Ty, kept: u32, by: impl Fn(&mut Solver, u32, u32) -> Ty) -> Ty {
        self.rewrite(ty, kept, &|solver, ty, depth| match solver.head(ty) {
            Some(Head::Bound(index)) if index >= depth => Some(by(solver, index, depth)),
            _ if ty.is_node() => (!solver.is_polytype(ty)).then_some(ty),
            _ => (solver.terms.table[ty.index()].loose <= depth).then_some(ty),
        })
    }

    /// [`Solver::substitute`] for arguments with loose indices, which the template's own binders must not capture.
    pub(crate) fn substitute_loose(&mut self, template: Ty, args: &[Ty]) -> Ty {
        self.rewrite(template, 0, &|solver, ty, depth| match solver.head(ty) {
            Some(Head::Param(index)) => {
                Some(solver.shift(args.get(index as usize).copied().unwrap_or(Ty::UNKNOWN), depth, 0))
            }
            _ => (ty.is_node() || !solver.terms.table[ty.index()].has_params).then_some(ty),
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
        self.rewrite(template, 0, &|solver, ty, depth| match places.get(&ty) {
            Some(&index) => Some(solver.term(by(index, depth), &[])),
            None => (ty.is_node() || !solver.has_nodes(ty)).then_some(ty),
        })
    }

    /// `ty` with a fresh variable for each part that holds no quantifier: all that is known of its instances.
    pub fn skeleton(&mut self, ty: Ty) -> Ty {
        // The depth is of no interest, and stays the same from the greatest one on.
        self.rewrite(ty, u32::MAX, &|solver, ty, _| match ty.is_node() {
            false => Some(ty),
            // The instance will take its place before anything asks what sort it has.
            true => (!solver.is_polytype(ty)).then(|| solver.fresh()),
        })
    }

    /// Lets the variable `hole`, which stands for the type of a phrase, be the polytype just found for that phrase.
    pub fn fill(&mut self, hole: Ty, polytype: Ty) {
        self.node_mut(hole).state = State::Link { target: polytype, site: Site(0) };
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

    /// What is wrong with the binder `template`, or with a recursive type in it that has a loose index.
    pub fn recursion_fault(&self, template: Ty) -> Option<RecursionFault> {
        let (mut pending, mut seen) = (vec![template], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let is_loose = self.loose(ty) > 0;
            if let (Some(Head::Recursive(_)), true) = (self.head(ty), is_loose || ty == template) {
                match self.recurs_under_quantifier(self.args(ty)[0]) {
                    Err(fault) => return Some(fault),
                    Ok(true) if is_loose => return Some(RecursionFault::NotClosed),
                    Ok(_) => {}
                }
            }
            let is_relevant = |arg: Ty| ty == template || self.loose(arg) > 0;
            pending.extend(self.args(ty).iter().filter(|&&arg| is_relevant(arg) && seen.insert(arg)));
        }
        None
    }

    fn loose(&self, template: Ty) -> u32 {
        if template.is_node() { 0 } else { self.terms.table[template.index()].loose }
    }

    fn recurs_under_quantifier(&self, system: Ty) -> Result<bool, RecursionFault> {
        if self.terms.table[system.index()].age != POLYMORPHIC {
            return Ok(false);
        }
        // Each part with its depth, whether it is under a quantifier, and whether it is in a recursive type there.
        let mut pending: Vec<_> = self.args(system).iter().map(|&body| (body, 0, false, false)).collect();
        let (count, mut seen, mut recurs) = (pending.len() as u32, FxHashSet::default(), false);
        while let Some(part @ (ty, depth, is_under, is_nested)) = pending.pop() {
            match self.head(ty).filter(|_| self.loose(ty) > depth && seen.insert(part)) {
                None => {}
                Some(Head::Bound(index)) if index - depth >= count => {}
                Some(Head::Bound(_)) if is_nested => return Err(RecursionFault::Nested),
                Some(Head::Bound(_)) => recurs |= is_under,
                Some(head) => {
                    let depth = depth + head.binds(|variables| self.bounds(variables).len());
                    let is_nested = is_nested || is_under && matches!(head, Head::System(_));
                    let is_under = is_under || head.is_quantifier();
                    pending.extend(self.args(ty).iter().map(|&arg| (arg, depth, is_under, is_nested)));
                }
            }
        }
        Ok(recurs)
    }

    /// Rebuilds `ty`, stopping wherever `replace` answers. It is told `depth` plus the variables bound on the way.
    fn rewrite(&mut self, ty: Ty, depth: u32, replace: &impl Fn(&mut Solver, Ty, u32) -> Option<Ty>) -> Ty {
        let (mut rewriting, first) = (Rewriting::default(), self.node_count());
        let result = self.rewrite_part(ty, depth, &mut rewriting, replace);
        // The nodes of a new cycle were made before all that is beneath them was known.
        while rewriting.has_knots {
            rewriting.has_knots =
                (first..self.node_count()).filter(|&index| self.raise(Ty::node(index))).count() > 0;
        }
        result
    }

    /// Makes a node's rank and age no lower than those of its arguments, and says whether they were.
    fn raise(&mut self, ty: Ty) -> bool {
        let before = (self.node(ty).rank, self.node(ty).age);
        let args = self.args(ty).iter().map(|&arg| self.resolve(arg));
        let after =
            args.fold(before, |(rank, age), arg| (rank.max(self.rank(arg)), age.max(self.age_of(arg))));
        let node = self.node_mut(ty);
        (node.rank, node.age) = after;
        after != before
    }

    fn rewrite_part(
        &mut self,
        ty: Ty,
        depth: u32,
        rewriting: &mut Rewriting,
        replace: &impl Fn(&mut Solver, Ty, u32) -> Option<Ty>,
    ) -> Ty {
        let ty = self.find(ty);
        if let Some(result) = replace(self, ty, depth).or_else(|| rewriting.done.get(&(ty, depth)).copied()) {
            return result;
        }
        let Some(head) = self.head(ty).filter(|_| !self.is_exhausted()) else { return Ty::UNKNOWN };
        match rewriting.path.get_mut(&ty) {
            // This cycle passes through a quantifier, and so through a closed type.
            Some((outer, _)) if *outer != depth => return ty,
            Some((_, knot)) => {
                return *knot.get_or_insert_with(|| self.graph.push(State::Var(Bound::NONE), 0, 0));
            }
            None if ty.is_node() => _ = rewriting.path.insert(ty, (depth, None)),
            None => {}
        }
        let inner = depth.saturating_add(head.binds(|variables| self.bounds(variables).len()));
        let mut args: SmallVec<[Ty; 8]> = SmallVec::from_slice(self.args(ty));
        with_stack(|| {
            args.iter_mut().for_each(|arg| *arg = self.rewrite_part(*arg, inner, rewriting, replace))
        });
        let result = if ty.is_node() { self.node_like(ty, head, &mut args) } else { self.term(head, &args) };
        if let Some((_, Some(knot))) = rewriting.path.remove(&ty) {
            self.fill(knot, result);
            rewriting.has_knots = true;
        }
        rewriting.done.insert((ty, depth), result);
        result
    }

    fn node_like(&mut self, original: Ty, head: Head, args: &mut [Ty]) -> Ty {
        if args.iter().zip(self.args(original)).all(|(&new, &old)| new == self.resolve(old)) {
            return original;
        }
        // No node may hold a template: what is solved and frozen later looks for variables only in nodes.
        for arg in args.iter_mut().filter(|arg| !arg.is_node()) {
            if self.has_nodes(*arg) {
                *arg = self.apply(*arg, &[]);
            }
        }
        let result = self.app(head, args);
        if result.is_node() {
            self.node_mut(result).recursive = self.node(original).recursive;
        }
        result
    }
}
