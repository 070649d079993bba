//! Which types admit equality.
//!
//! References and arrays always do; vectors and records do if their parts do; reals, exceptions, tags,
//! functions and quantified types never do. A data type does if all of its payloads do, assuming as much of
//! itself and of the types declared with it. So each data type has a verdict and a set of parameters that
//! matter: `datatype a t = T of a ref` admits equality at any `a`, and `a list` only where `a` does.
//!
//! An open record or a variant does if its fields do and all but finitely many are absent. A recursive type does
//! if nothing in its unfolding forbids it.

use mlc_ir::{Builtin, Data, Element, Head, Kind, Type, Types, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Checker;

#[derive(Default)]
pub(crate) struct Equality<'a> {
    types: Vec<Option<bool>>,
    datas: Vec<Verdict<'a>>,
}

#[derive(Clone)]
enum Verdict<'a> {
    /// Nobody has asked yet about this group of mutually recursive types.
    Pending(&'a [Data]),
    Never,
    /// It admits equality if its arguments at these places do.
    Given(Vec<u32>),
}

impl<'a> Equality<'a> {
    pub fn fit(&mut self, data_count: usize) {
        self.datas.resize(data_count, Verdict::Never);
    }

    pub fn keep_types(&mut self, count: usize) {
        self.types.truncate(count);
    }

    pub fn declare(&mut self, group: &'a [Data]) {
        group.iter().for_each(|data| self.datas[data.index()] = Verdict::Pending(group));
    }
}

impl Checker<'_, '_> {
    /// `ty` must be well formed, with no loose index.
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
            self.compared_parts(ty, &mut |part| parts.push(part))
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
                _ => !seen.insert(part) || self.compared_parts(part, &mut |part| work.push(part)),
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

    /// Whether the head of `ty` allows equality. If so, `need` is told the arguments that must admit it too.
    pub fn compared_parts(&mut self, ty: Type, need: &mut dyn FnMut(Type)) -> bool {
        use Builtin::*;
        if let Head::Data(data) = self.head(ty)
            && let Verdict::Pending(group) = self.equality.datas[data.index()]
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
                    places.iter().for_each(|&place| need(types.args(ty)[place as usize]))
                }
                _ => return false,
            },
            _ => return false,
        }
        true
    }

    /// Finds the greatest fixpoint for a group. It starts from "always", and follows each payload down to the
    /// parts that a comparison would reach, visiting each once for each data type that owns it.
    fn solve(&mut self, group: &[Data]) {
        let mut work: Vec<(Data, Type)> = Vec::new();
        for &data in group {
            self.equality.datas[data.index()] = Verdict::Given(Vec::new());
            let payloads =
                self.program[data].constructors.iter().filter_map(|&con| self.program[con].payload);
            work.extend(payloads.map(|payload| (data, payload)));
        }
        let mut seen = FxHashSet::default();
        // For each data type, its instances that a comparison reaches, with their owners.
        let mut uses: FxHashMap<Data, Vec<(Data, Type)>> = FxHashMap::default();
        let mut refuted = Vec::new();
        while let Some((owner, ty)) = work.pop() {
            if !seen.insert((owner, ty)) {
                continue;
            }
            // What unfolding has made has no binder of its own yet.
            let binder = self.type_binders.get(ty.index()).filter(|&&binder| self.stands(binder));
            let older = binder.is_some_and(|binder| binder.level < self.data_binders[owner.index()].level);
            let possible = match self.head(ty) {
                _ if older && self.program.types.loose(ty) == 0 => self.admits_equality(ty),
                Head::Bound(place) => {
                    if let Verdict::Given(places) = &mut self.equality.datas[owner.index()] {
                        places.push(place);
                    }
                    let instances = uses.get(&owner).into_iter().flatten();
                    work.extend(
                        instances.map(|&(user, instance)| (user, self.args(instance)[place as usize])),
                    );
                    true
                }
                head => {
                    if let Head::Data(data) = head {
                        uses.entry(data).or_default().push((owner, ty));
                    }
                    self.compared_parts(ty, &mut |part| work.push((owner, part)))
                }
            };
            if !possible {
                refuted.push(owner);
            }
        }
        while let Some(data) = refuted.pop() {
            self.equality.datas[data.index()] = Verdict::Never;
            refuted.extend(uses.remove(&data).into_iter().flatten().map(|(user, _)| user));
        }
    }
}
