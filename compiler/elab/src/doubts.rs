//! What failed declarations have left unknown, so that their uses are not blamed.
//!
//! A failed value, type or structure is bound to an unknown one. This is for what has no name to bind: the constructors
//! of a datatype that could not be replicated, an instance whose class or type is wrong, and a `subtype` that was refused.

use mlc_solver::{Cause, Class, Failure, Head, Trait, Ty, View};
use mlc_syntax::Symbol;

use crate::elaborator::{Elaborator, MOST_ERRORS};
use crate::env::{Binding, EnvId, Space};

#[derive(Default)]
pub struct Doubts {
    /// The names of the datatypes whose replication failed.
    replications: Vec<Symbol>,
    /// What is known of each failed instance.
    pub instances: Vec<(Option<Trait>, Option<Head>)>,
    /// The two sides of each refused `subtype`, either of which may be unknown.
    pub subtypes: Vec<[Ty; 2]>,
    /// Whether a pattern of the current declaration may test for something unknown, so that warnings would be guesses.
    pub has_unknown_test: bool,
}

impl Doubts {
    /// Each is searched for at every unknown name, so only so many are kept.
    pub fn add_replication(&mut self, name: Symbol) {
        if self.replications.len() < MOST_ERRORS && !self.replications.contains(&name) {
            self.replications.push(name);
        }
    }
}

impl Elaborator<'_, '_> {
    /// Whether `name` looks like a constructor, and a failed replication is in `env`, or else in scope.
    pub fn may_be_replicated(&mut self, env: Option<EnvId>, name: Symbol) -> bool {
        self.looks_like_constructor(name)
            && (0..self.doubts.replications.len()).any(|index| {
                let datatype = self.doubts.replications[index];
                let found = match env {
                    Some(env) => self.tables[env].get(Space::Type, datatype),
                    None => self.probe(Space::Type, datatype),
                };
                matches!(found, Some(Binding::Type(def)) if self.tables[def].body == Ty::UNKNOWN)
            })
    }

    /// Whether a short name in a pattern, which is no known constructor, may have been meant as an unknown one.
    #[inline]
    pub fn may_be_constructor(&mut self, name: Symbol) -> bool {
        self.errors > 0
            && (self.scope.is_uncertain() && self.looks_like_constructor(name)
                || self.may_be_replicated(None, name))
    }

    pub fn looks_like_constructor(&self, name: Symbol) -> bool {
        !self.text(name).starts_with(|first: char| first.is_ascii_lowercase())
    }

    /// Whether a failed instance or `subtype` might have prevented this failure.
    pub fn lacks_failed_declaration(&self, failure: Failure) -> bool {
        self.lacks_failed_instance(failure) || self.lacks_failed_subtype(failure)
    }

    fn lacks_failed_subtype(&self, failure: Failure) -> bool {
        let (first, second) = match failure.cause {
            _ if self.doubts.subtypes.is_empty() => return false,
            Cause::Clash { expected, found } => (self.names_for(expected), self.names_for(found)),
            Cause::NotInClass { ty, class } => (self.names_for(ty), self.solver.members(class).collect()),
            _ => return false,
        };
        let fits =
            |lower, upper| [lower, upper].contains(&Ty::UNKNOWN) || self.tables.is_subtype(lower, upper);
        self.doubts.subtypes.iter().any(|&[lower, upper]| {
            [(&first, &second), (&second, &first)].into_iter().any(|(below, above)| {
                below.iter().any(|&ty| fits(ty, lower)) && above.iter().any(|&ty| fits(upper, ty))
            })
        })
    }

    /// The type names without parameters that `ty` is, or is overloaded on.
    fn names_for(&self, ty: Ty) -> Vec<Ty> {
        let ty = self.solver.resolve(ty);
        match self.solver.view(ty) {
            View::App(Head::Con(_)) if self.solver.args(ty).is_empty() => vec![ty],
            View::Var(bound) if bound.class != Class::ANY => self.solver.members(bound.class).collect(),
            _ => Vec::new(),
        }
    }

    fn lacks_failed_instance(&self, failure: Failure) -> bool {
        let (Cause::NoInstance, Some(&(class, ty))) = (failure.cause, self.solver.instance_chain().first())
        else {
            return false;
        };
        self.solver.head(self.solver.resolve(ty)).is_some_and(|head| {
            let fits = |failed: &(Option<Trait>, Option<Head>)| {
                failed.0.is_none_or(|own| own == class) && failed.1.is_none_or(|own| own == head)
            };
            self.doubts.instances.iter().any(fits)
        })
    }
}
