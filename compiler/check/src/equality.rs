//! Which types admit equality.
//!
//! References and arrays always do; vectors and records do if their parts do; reals, exceptions, tags,
//! functions and quantified types never do. A data type does if all of its payloads do, assuming as much of
//! itself and of the types declared with it. So each data type has a verdict and a set of parameters that
//! matter: `datatype a t = T of a ref` admits equality at any `a`, and `a list` only where `a` does.
//!
//! An open record or a variant does if its fields do and all but finitely many are absent. A recursive type does
//! if nothing in its unfolding forbids it.

use std::rc::Rc;

use mlc_ir::{Builtin, Data, Element, Head, Kind, Type, Types, with_stack};
use rustc_hash::FxHashSet;

use crate::context::Checker;
use crate::occurrences::{Occurrences, Parts};

#[derive(Default)]
pub(crate) struct Equality {
    types: Vec<Option<bool>>,
    datas: Vec<Verdict>,
}

#[derive(Clone)]
enum Verdict {
    /// Nobody has asked yet about this group of mutually recursive types.
    Pending(Rc<[Data]>),
    Never,
    /// It admits equality if its arguments at these places do.
    Given(Occurrences),
}

impl Equality {
    pub fn fit(&mut self, data_count: usize) {
        self.datas.resize(data_count, Verdict::Never);
    }

    pub fn keep_types(&mut self, count: usize) {
        self.types.truncate(count);
    }

    pub fn declare(&mut self, group: &[Data]) {
        let pending = Verdict::Pending(group.into());
        group.iter().for_each(|data| self.datas[data.index()] = pending.clone());
    }
}

impl Checker<'_, '_> {
    /// `ty` must be well formed. A loose index in it stands for a recursive type around it that is being looked at.
    pub fn admits_equality(&mut self, ty: Type) -> bool {
        if self.equality.types.len() <= ty.index() {
            self.equality.types.resize(self.program.types.count(), None);
        }
        if let Some(known) = self.equality.types[ty.index()] {
            return known;
        }
        if let Head::Recursive(_) = self.head(ty) {
            return self.cycle_admits_equality(ty);
        }
        let mut parts = Vec::new();
        let admits = with_stack(|| {
            self.folded_parts(ty, &mut |part| parts.push(part))
                && parts.iter().all(|&part| self.admits_equality(part))
        });
        self.equality.types[ty.index()] = Some(admits);
        admits
    }

    fn cycle_admits_equality(&mut self, ty: Type) -> bool {
        let (mut work, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(part) = work.pop() {
            let admits = match self.equality.types.get(part.index()) {
                Some(&Some(known)) => known,
                _ => !seen.insert(part) || self.folded_parts(part, &mut |part| work.push(part)),
            };
            if !admits {
                self.equality.types[ty.index()] = Some(false);
                return false;
            }
        }
        self.equality.types.resize(self.program.types.count(), None);
        seen.iter().for_each(|part| self.equality.types[part.index()] = Some(true));
        true
    }

    /// Like [`Checker::compared_parts`], but a single equation is not unfolded: its variable adds nothing to its body.
    /// Unfolding nested ones could make exponentially many types.
    fn folded_parts(&mut self, ty: Type, need: &mut dyn FnMut(Type)) -> bool {
        match (self.head(ty), self.args(ty)) {
            (Head::Bound(_), _) => true,
            (Head::Recursive(_), &[system]) if let &[body] = self.args(system) => {
                need(body);
                true
            }
            _ => self.compared_parts(ty, need),
        }
    }

    /// Whether the head of `ty` allows equality. If so, `need` is told the arguments that must admit it too.
    pub fn compared_parts(&mut self, ty: Type, need: &mut dyn FnMut(Type)) -> bool {
        use Builtin::*;
        if !self.affords(1 + self.args(ty).len()) {
            return false;
        }
        if let Head::Data(data) = self.head(ty)
            && let Verdict::Pending(ref group) = self.equality.datas[data.index()].clone()
        {
            with_stack(|| self.solve(group));
        }
        let unfolded = self.unfold(ty);
        let types: &Types = &self.program.types;
        match types.head(ty) {
            Head::Var(var) => {
                return matches!(
                    types.var_kind(var),
                    Kind::Eq | Kind::EqField | Kind::Row { of: Element::EqField, .. }
                );
            }
            Head::Recursive(_) => need(unfolded),
            Head::Uniform => return types.is_empty_row(ty),
            Head::Bottom => {}
            Head::Either => need(types.args(ty)[0]),
            Head::Optional | Head::Range => need(types.args(ty)[1]),
            Head::Absent | Head::Present | Head::Row(_) | Head::OpenRecord | Head::Variant => {
                types.args(ty).iter().copied().for_each(need)
            }
            Head::Builtin(Int | Int32 | Int64 | IntInf | Word | Word8 | Word32 | Word64) => {}
            Head::Builtin(Char | String | Ref | Array) => {}
            Head::Builtin(Vector) | Head::Record(_) => types.args(ty).iter().copied().for_each(need),
            Head::Data(data) => match &self.equality.datas[data.index()] {
                Verdict::Given(places) => {
                    places.iter().for_each(|&(place, _)| need(types.args(ty)[place as usize]))
                }
                _ => return false,
            },
            _ => return false,
        }
        true
    }

    /// Finds the greatest fixpoint for a group, by following its payloads to the parts that a comparison would reach.
    fn solve(&mut self, group: &[Data]) {
        let level = self.data_binders[group[0].index()].level;
        let verdicts = self.occurrences(group, |this, ty, parts: &mut Parts| {
            // What unfolding has made has no binder of its own yet.
            let binder = this.type_binders.get(ty.index()).filter(|&&binder| this.stands(binder));
            if binder.is_some_and(|binder| binder.level < level) && this.program.types.loose(ty) == 0 {
                return this.admits_equality(ty);
            }
            this.compared_parts(ty, &mut |part| parts.push((part, true)))
        });
        for (data, verdict) in group.iter().zip(verdicts) {
            self.equality.datas[data.index()] = verdict.map_or(Verdict::Never, Verdict::Given);
        }
    }
}
