//! How a type varies with each of its arguments.

use mlc_ir::{Builtin, Data, Head, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Checker;

/// A variance is a set of these two. An argument with both is invariant, and one with neither is irrelevant.
pub(super) const COVARIANT: u8 = 1;
pub(super) const CONTRAVARIANT: u8 = 2;
const INVARIANT: u8 = COVARIANT | CONTRAVARIANT;

#[derive(Default)]
pub(super) struct Variances {
    known: FxHashMap<(Data, usize), u8>,
    /// The groups that nobody has asked about yet, oldest first.
    pending: Vec<Vec<Data>>,
}

impl Variances {
    pub fn declare(&mut self, group: &[Data]) {
        self.pending.push(group.to_vec());
    }
}

impl Checker<'_, '_> {
    pub(super) fn variance(&mut self, head: Head, place: usize) -> u8 {
        match head {
            Head::Data(data) => {
                for group in std::mem::take(&mut self.subtyping.variances.pending) {
                    while group.iter().fold(false, |grew, &data| self.widen(data) | grew) {}
                }
                self.subtyping.variances.known.get(&(data, place)).copied().unwrap_or(0)
            }
            Head::Arrow | Head::LiftedArrow | Head::IfPresent | Head::IfAbsent if place == 0 => CONTRAVARIANT,
            Head::Builtin(Builtin::Vector) => COVARIANT,
            Head::Builtin(_) | Head::Optional | Head::LiftedClosure => INVARIANT,
            _ => COVARIANT,
        }
    }

    /// Adds the ways in which the parameters of `data` occur in its payloads, and says whether any is new.
    fn widen(&mut self, data: Data) -> bool {
        let payloads = self.program[data].constructors.iter().filter_map(|&each| self.program[each].payload);
        let mut work: Vec<(Type, bool)> = payloads.map(|payload| (payload, true)).collect();
        let (mut seen, mut grew) = (FxHashSet::default(), false);
        while let Some((ty, positive)) = work.pop() {
            let ty = self.unfold(ty);
            if self.program.types.loose(ty) == 0 || !seen.insert((ty, positive)) {
                continue;
            }
            if let Head::Bound(place) = self.head(ty) {
                let known = self.subtyping.variances.known.entry((data, place as usize)).or_default();
                let way = if positive { COVARIANT } else { CONTRAVARIANT };
                grew |= *known & way == 0;
                *known |= way;
            }
            for place in 0..self.args(ty).len() {
                let (variance, [lower, upper]) =
                    (self.variance(self.head(ty), place), self.range(self.args(ty)[place]));
                work.extend((variance & COVARIANT != 0).then_some((upper, positive)));
                work.extend((variance & CONTRAVARIANT != 0).then_some((lower, !positive)));
            }
        }
        grew
    }
}
