//! Finding the further type errors of a declaration that has one. This runs only in the pass that explains.
//!
//! After a failure, solving leaves out the rest of the innermost *part* around it (a binding, a function, or an
//! expression before a `;`) and forgets the types that the part defines. What is solved from there on is a subset of
//! the constraints, none of which depends on the part, so a further failure is a further mistake.

use mlc_solver::{Cause, Failure, Ty};
use mlc_syntax::Span;

use crate::elaborator::Elaborator;
use crate::env::Mark;
use crate::report::Event;

/// Each failure costs a search of the graph, so a declaration has at most this many.
const MOST_FAILURES: usize = 20;

/// Where a failure was placed, and under `subtyping` where its value was made and used.
struct Blame {
    span: Span,
    flow: Option<[Span; 2]>,
}

impl Elaborator<'_, '_> {
    /// Notes that the constraints from `start` on are a part, which defines `types`.
    #[inline]
    pub fn note_part(&mut self, start: usize, types: impl FnOnce(&Self) -> Vec<Ty>) {
        if self.recovers() {
            let types = types(self);
            self.note(|| Event::Part { start, types });
        }
    }

    /// Whether to go on after a failure.
    #[inline]
    pub fn recovers(&self) -> bool {
        self.group.trace.as_ref().is_some_and(|trace| trace.explains || trace.only_recovers)
    }

    /// Solves the constraints of a declaration that binds the names since `mark`, and says whether all of them hold.
    pub fn solve_part_by_part(&mut self, mark: Mark) -> bool {
        let constraints = std::mem::take(&mut self.group.constraints);
        let (mut blamed, mut resume) = (Vec::new(), 0);
        if self.solver.is_subtyping() {
            self.find_variances();
        }
        for (index, constraint) in constraints.iter().enumerate() {
            if index < resume {
                self.solver.pass_over(*constraint);
            } else if let Err(failure) = self.solver.solve(std::slice::from_ref(constraint)) {
                self.review_events(mark);
                self.blame(failure, &mut blamed);
                let goes_on = blamed.len() < MOST_FAILURES && !self.halted;
                resume = goes_on.then(|| self.abandon_part(index)).flatten().unwrap_or(usize::MAX);
            }
        }
        // With no constraints, this checks the comparisons outside all `let`s.
        if self.solver.is_subtyping()
            && let Err(failure) = self.solve_inequalities()
        {
            self.blame(failure, &mut blamed);
        }
        self.review_events(mark);
        blamed.is_empty()
    }

    fn blame(&mut self, first: Failure, blamed: &mut Vec<Blame>) {
        for failure in std::iter::once(first).chain(self.solver.further_failures()).take(MOST_FAILURES) {
            let diagnostic = self.reporter().failure(failure);
            let flow = match failure.cause {
                Cause::NotBelow { made, used, .. } | Cause::Incomparable { made, used, .. } => Some(
                    [made, used]
                        .map(|site| self.group.sites.get(site.0 as usize).map_or(diagnostic.span, |it| it.0)),
                ),
                _ => None,
            };
            let blame = Blame { span: diagnostic.span, flow };
            if blamed.is_empty() || self.solver.is_exhausted() {
                self.report_failure(failure);
            } else if !self.mode.muted
                && !self.follows_from_unbound(&diagnostic)
                && !self.lacks_failed_declaration(failure)
                && !blamed.iter().any(|earlier| self.is_same_mistake(earlier, &blame))
                && let Some(trace) = &mut self.group.trace
            {
                trace.further.push(diagnostic);
            }
            blamed.push(blame);
        }
        self.solver.forget_guesses();
    }

    /// A value that this declaration makes and then misuses twice is most likely the wrong one.
    fn is_same_mistake(&self, first: &Blame, second: &Blame) -> bool {
        let is_same_value = first.flow.zip(second.flow).is_some_and(|(first, second)| {
            first == second || first[0] == second[0] && first[0].start >= self.group.span.start
        });
        is_same_value || self.is_same_variable(first.span, second.span)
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
