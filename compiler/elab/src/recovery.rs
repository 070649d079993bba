//! Finding the further type errors of a declaration that has one. This runs only in the pass that explains.
//!
//! After a failure, solving leaves out the rest of the innermost *part* around it (a binding, a function, or an
//! expression before a `;`) and forgets the types that the part defines. What is solved from there on is a subset of
//! the constraints, none of which depends on the part, so a further failure is a further mistake.

use mlc_solver::{Constraint, Ty};
use mlc_syntax::Span;

use crate::elaborator::Elaborator;
use crate::env::Mark;
use crate::report::Event;

/// Each failure costs a search of the graph, so a declaration has at most this many.
const MOST_FAILURES: usize = 20;

impl Elaborator<'_, '_> {
    /// Notes that the constraints from `start` on are a part, which defines `types`.
    #[inline]
    pub fn note_part(&mut self, start: usize, types: impl FnOnce(&Self) -> Vec<Ty>) {
        if self.explains() {
            let types = types(self);
            self.note(|| Event::Part { start, types });
        }
    }

    /// Whether to go on after a failure. Under subtyping, constraints cannot be left out piecemeal.
    pub fn recovers(&self) -> bool {
        self.explains() && !self.solver.has_coercions() && !self.solver.is_subtyping()
    }

    /// Solves the constraints of a declaration that binds the names since `mark`, and says whether all of them hold.
    pub fn solve_part_by_part(&mut self, mark: Mark) -> bool {
        let constraints = std::mem::take(&mut self.group.constraints);
        let (mut blamed, mut resume) = (Vec::new(), 0);
        for (index, constraint) in constraints.iter().enumerate() {
            if index < resume && !matches!(constraint, Constraint::SetEquality { .. }) {
                continue;
            }
            let Err(failure) = self.solver.solve(std::slice::from_ref(constraint)) else { continue };
            self.review_events(mark);
            let diagnostic = self.reporter().failure(failure);
            let span = diagnostic.span;
            if blamed.is_empty() || self.solver.is_exhausted() {
                self.report_failure(failure);
            } else if !self.mode.muted
                && !self.follows_from_unbound(&diagnostic)
                && !self.lacks_failed_instance(failure)
                && !blamed.iter().any(|&earlier| self.is_same_variable(earlier, span))
                && let Some(trace) = &mut self.group.trace
            {
                trace.further.push(diagnostic);
            }
            blamed.push(span);
            let goes_on = blamed.len() < MOST_FAILURES && !self.halted;
            resume = goes_on.then(|| self.abandon_part(index)).flatten().unwrap_or(usize::MAX);
        }
        self.review_events(mark);
        blamed.is_empty()
    }

    /// Forgets what the innermost part around a constraint defines, and gives the end of that part.
    fn abandon_part(&mut self, constraint: usize) -> Option<usize> {
        let (end, types) = self.group.trace.as_ref()?.events.iter().find_map(|(end, event)| match event {
            Event::Part { start, types } if (*start..*end).contains(&constraint) => Some((*end, types)),
            _ => None,
        })?;
        types.iter().for_each(|&ty| self.solver.abandon(ty));
        Some(end)
    }

    /// A variable that is blamed twice most likely got the wrong type once, before both.
    fn is_same_variable(&self, first: Span, second: Span) -> bool {
        let events = self.group.trace.as_ref().map_or(&[][..], |trace| &trace.events);
        let is_defined_here = |used| {
            events.iter().any(|(_, event)| matches!(*event, Event::Def { value, .. } if value == used))
        };
        let used_at = |place| {
            events.iter().find_map(|(_, event)| match *event {
                Event::Use { value, span, .. } if span == place => Some(value),
                _ => None,
            })
        };
        used_at(first).is_some_and(|value| used_at(second) == Some(value) && is_defined_here(value))
    }
}
