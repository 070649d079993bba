//! Help for the mistakes that people commonly make.

use mlc_solver::{Cause, Class, Head, Ty, View};
use mlc_syntax::{Span, Symbol};

use super::{Reason, Reporter};
use crate::elaborator::Elaborator;
use crate::env::Space;

/// Suggests the candidate that `name` is most likely a misspelling of.
pub fn closest<'c>(name: &str, candidates: impl Iterator<Item = &'c str>) -> Option<String> {
    let (wanted, tolerance) =
        (name.to_ascii_lowercase(), name.len().saturating_sub(1).min(2).min(name.len() / 3 + 1));
    let near = candidates.filter(|other| other.len().abs_diff(name.len()) <= tolerance && name.len() <= 64);
    let scored = near.map(|other| (strsim::osa_distance(&wanted, &other.to_ascii_lowercase()), other));
    let (_, best) =
        scored.filter(|&(distance, other)| distance <= tolerance && distance * 2 < other.len()).min()?;
    Some(format!("did you mean `{best}`?"))
}

impl Elaborator<'_, '_> {
    pub fn similar_name(&self, name: Symbol, candidates: &[Symbol]) -> Option<String> {
        closest(self.text(name), candidates.iter().map(|&candidate| self.text(candidate)))
    }

    pub fn unbound_help(&self, space: Space, name: Symbol, candidates: &[Symbol]) -> Option<String> {
        if space == Space::Structure && self.text(name) == "Row" {
            return Some(
                "`Row` comes with the extension `rows`: start the file with `(* mlc: rows *)`".to_string(),
            );
        }
        self.similar_name(name, candidates)
    }
}

impl Reporter<'_> {
    pub(super) fn mismatch_hint(
        self,
        cause: Cause,
        expected: Ty,
        found: Ty,
        _span: Span,
        reason: Reason,
    ) -> Option<String> {
        let is_integer = |ty| match self.solver.view(ty) {
            View::Var(bound) => bound.class != Class::ANY && bound.class.overlaps(self.builtins.ints),
            _ => self.solver.resolve(ty) == self.builtins.int,
        };
        let (left, right) = match cause {
            Cause::Clash { expected, found } => (expected, found),
            Cause::NotInClass { ty, class }
                if ty == self.builtins.real && class.overlaps(self.builtins.ints) =>
            {
                (ty, self.builtins.int)
            }
            Cause::NotInClass { class, .. }
                if class != self.builtins.ints && class != self.builtins.words =>
            {
                return Some(format!("the operator works on {}", self.class_members(class)));
            }
            _ => (expected, found),
        };
        if (left == self.builtins.real && is_integer(right))
            || (right == self.builtins.real && is_integer(left))
        {
            return Some(
                "`int` and `real` never mix: write `2.0` for a real, and convert with `real` or `round`"
                    .into(),
            );
        }
        if [left, right].iter().any(|&ty| matches!(self.solver.view(ty), View::Rigid(_))) {
            return Some(
                "a type variable in an annotation stands for every type, so it cannot be narrowed".into(),
            );
        }
        let is_function = |ty| self.solver.view(ty) == View::App(Head::Arrow);
        (is_function(found) && !is_function(expected) && !matches!(reason, Reason::Applied(_)))
            .then(|| "this is a function; is an argument missing?".into())
    }
}
