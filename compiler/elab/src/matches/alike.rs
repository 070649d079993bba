//! Under `subtyping`, rules that test one place for values of unrelated types would merely ask it to have type
//! `bottom`. But one `case` must make all those tests, so they are an error here as in Standard ML.

use std::mem::discriminant;

use mlc_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::{Key, Started};
use crate::elaborator::{Elaborator, Expected};
use crate::report::Reason;

impl Elaborator<'_, '_> {
    pub(super) fn require_like_tests(&mut self, started: Started) {
        let mut first = FxHashMap::default();
        for index in started.rows..self.matcher.rows.len() {
            let row = self.matcher.rows[index];
            for test in row.tests.iter().filter(|test| test.key != Key::Name) {
                let (key, span) = *first.entry(test.place).or_insert((test.key, row.span));
                match (key, test.key) {
                    (Key::Literal(earlier), Key::Literal(own)) => {
                        let [earlier, own] =
                            [earlier, own].map(|it| self.emitter.subsumptions.literal_type(it));
                        self.equate(Expected::new(earlier, Reason::Branch(span)), own, row.span);
                    }
                    // Sharing may have made two datatypes one in a functor's body, which is checked again when applied.
                    (Key::Constructor { family, .. }, Key::Constructor { family: own, .. })
                        if family == own || !self.mode.emits => {}
                    (_, own)
                        if !matches!(key, Key::Constructor { .. })
                            && discriminant(&key) == discriminant(&own) => {}
                    _ => {
                        let message = "this pattern matches values of another type than an earlier one does";
                        let error = Diagnostic::error("type::mismatch", row.span, message);
                        return self
                            .report(error.label(row.span, "this pattern").label(span, "the earlier one"));
                    }
                }
            }
        }
    }
}
