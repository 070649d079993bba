//! A record of what generation did, kept only for those who ask: to show constraints, to find unused variables, and to
//! explain an error.

use indexmap::IndexSet;
use mlc_solver::{Let, Ty};
use mlc_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::elaborator::Elaborator;
use crate::env::{Binding, Mark, ValueId};

#[derive(Clone, Debug)]
pub enum Event {
    /// A variable is bound, as yet at one type.
    Def {
        value: ValueId,
        ty: Ty,
    },
    Use {
        value: ValueId,
        ty: Ty,
        span: Span,
    },
    /// A value declaration starts, whose variables have this rank if it generalises any.
    Open {
        rank: u32,
    },
    Close {
        values: Vec<ValueId>,
    },
    /// A phrase is checked under the quantifier of its expected type, whose variables have this rank.
    Enter {
        rank: u32,
    },
    Leave,
    /// The outer quantifier of an inferred type is instantiated.
    Instantiate {
        forall: Ty,
        instance: Ty,
    },
    /// The constraints from `start` to here define `types`, and can be left out together.
    Part {
        start: usize,
        types: Vec<Ty>,
    },
    /// The value restriction applies. It made a difference if the binding would have had quantifiers.
    Restrict {
        value: ValueId,
        binding: Let,
    },
}

#[derive(Debug, Default)]
pub struct Trace {
    /// Those of the current declaration, each with the number of constraints that came before it.
    pub events: Vec<(usize, Event)>,
    /// How many nodes earlier declarations have left in the solver.
    pub older_nodes: usize,
    /// The listing so far, if one is wanted.
    pub listing: Option<String>,
    pub finds_unused: bool,
    /// Whether this is a second pass over a program with errors, which keeps what helps to explain them.
    pub explains: bool,
    /// What is left of that pass under `subtyping`: it only looks for more errors.
    pub only_recovers: bool,
    /// The errors after the first of each declaration, which only that pass finds.
    pub further: Vec<Diagnostic>,
    /// The abbreviations met, by their names; an alias of the solver's is an index.
    pub aliases: IndexSet<Symbol, FxBuildHasher>,
    /// The values that only the value restriction kept from being polymorphic.
    pub restricted: FxHashSet<ValueId>,
}

impl Elaborator<'_, '_> {
    #[inline]
    pub fn note(&mut self, event: impl FnOnce() -> Event) {
        if let Some(trace) = &mut self.group.trace {
            trace.events.push((self.group.constraints.len(), event()));
        }
    }

    #[inline]
    pub fn explains(&self) -> bool {
        self.group.trace.as_ref().is_some_and(|trace| trace.explains)
    }

    /// Draws the conclusions of a solved declaration's events. It bound the names since `mark`.
    pub fn review_events(&mut self, mark: Mark) {
        let Some(trace) = &mut self.group.trace else { return };
        let mut used = FxHashSet::default();
        for (_, event) in &trace.events {
            match *event {
                Event::Restrict { value, binding } if !self.solver.quantifiers(binding).is_empty() => {
                    trace.restricted.insert(value);
                }
                Event::Use { value, .. } => drop(used.insert(value)),
                _ => {}
            }
        }
        if !trace.finds_unused {
            return;
        }
        for (_, binding) in self.scope.bound_since(mark) {
            used.extend(if let Binding::Value(value) = binding { Some(value) } else { None });
        }
        let mut reported = FxHashSet::default();
        for (_, event) in &trace.events {
            if let Event::Def { value, .. } = *event
                && !used.contains(&value)
                && reported.insert(self.tables[value].span)
            {
                let name = self.symbols.text(self.tables[value].name);
                let message = format!("`{name}` is never used");
                let warning = Diagnostic::warning("name::unused", self.tables[value].span, message);
                let help = if name.starts_with(char::is_uppercase) {
                    "no constructor of this name is in scope, so it is a variable, which matches everything"
                } else {
                    "write `_` for a value that is not needed"
                };
                self.group.warnings.push(warning.help(help));
            }
        }
    }
}
