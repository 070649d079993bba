//! Counting the work done on types, so that a reader or the checker can stop at a limit.
//!
//! Once the allowance is exhausted, substitution stops at once and gives wrong types. Whoever sets one must look at
//! [`Types::is_exhausted`] before trusting any result.

use super::Types;

#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    spent: u64,
    limit: u64,
}

impl Allowance {
    pub const UNLIMITED: Allowance = Allowance { spent: 0, limit: u64::MAX };
}

#[doc(hidden)]
impl Types {
    /// Starts counting. Making or finding a type is one step, and one more for each of its arguments.
    pub fn allow(&mut self, steps: u64) {
        self.allowance = Allowance { spent: 0, limit: steps };
    }

    /// Raises the limit, unless it has been passed.
    #[inline]
    pub fn allow_more(&mut self, steps: u64) {
        if !self.is_exhausted() {
            self.allowance.limit = self.allowance.limit.saturating_add(steps);
        }
    }

    /// Stops counting.
    pub fn allow_all(&mut self) {
        if self.is_exhausted() {
            self.memo.forget_results();
        }
        self.allowance = Allowance::UNLIMITED;
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.allowance.spent += steps as u64;
    }

    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.allowance.spent > self.allowance.limit
    }

    pub fn steps_allowed(&self) -> u64 {
        self.allowance.limit
    }

    pub fn steps_left(&self) -> u64 {
        self.allowance.limit.saturating_sub(self.allowance.spent)
    }

    /// The types and their arguments.
    pub fn part_count(&self) -> usize {
        self.nodes.len() + self.args.len()
    }
}
