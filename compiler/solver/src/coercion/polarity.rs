//! Where the variables of a scheme occur in its type.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Side;
use super::matching::variance;
use crate::{Solver, Ty, with_stack};

/// By [`Side`]: whether moving a variable that way would make the type less general, or just another.
pub(super) type Polarity = [bool; 2];

/// A variable that a function returns may be lowered, since its caller can coerce the result back up.
const RESULT: Polarity = [false, true];
const INVARIANT: Polarity = [true, true];

#[derive(Default)]
pub(super) struct Polarities {
    known: FxHashMap<Ty, Polarity>,
    /// The structures being walked.
    path: FxHashSet<Ty>,
    is_recursive: bool,
    /// A flexible record may yet bring more variables.
    pub is_provisional: bool,
}

impl Polarities {
    pub fn of(&self, variable: Ty) -> Polarity {
        let polarity = self.known.get(&variable).copied().unwrap_or_default();
        if self.is_recursive && polarity.contains(&true) { INVARIANT } else { polarity }
    }

    /// Says whether that is news.
    pub fn add(&mut self, ty: Ty, polarity: Polarity) -> bool {
        let known = self.known.entry(ty).or_default();
        let both = [known[0] || polarity[0], known[1] || polarity[1]];
        std::mem::replace(known, both) != both
    }
}

impl Solver {
    /// Those of the variables of at least this rank in the types of some values.
    pub(super) fn polarities(&mut self, types: &[Ty], rank: u32) -> Polarities {
        let mut found = Polarities::default();
        types.iter().for_each(|&ty| self.visit(ty, RESULT, rank, &mut found));
        found
    }

    /// The variables of at least this rank in `ty`.
    pub(super) fn variables_of(&mut self, ty: Ty, rank: u32) -> Vec<Ty> {
        self.polarities(&[ty], rank).known.into_keys().filter(|&part| self.is_variable(part)).collect()
    }

    fn visit(&mut self, ty: Ty, polarity: Polarity, rank: u32, found: &mut Polarities) {
        let ty = self.find(ty);
        if !ty.is_node() || self.rank(ty) < rank {
            return;
        }
        // Types that hold a cycle may be unified where others are matched.
        found.is_recursive |= found.path.contains(&ty);
        found.is_provisional |= self.is_flexible(ty);
        if !found.add(ty, polarity) {
            return;
        }
        found.path.insert(ty);
        let head = self.head(ty).filter(|_| self.can_vary(ty));
        for index in 0.. {
            let Some(child) = self.child(ty, index) else { break };
            let inner = match head.and_then(|head| variance(head, index)) {
                Some(Side::Below) => polarity,
                Some(Side::Above) => [polarity[1], polarity[0]],
                None => INVARIANT,
            };
            with_stack(|| self.visit(child, inner, rank, found));
        }
        found.path.remove(&ty);
    }
}
