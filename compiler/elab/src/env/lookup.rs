//! Looking up short and long identifiers. A failure is reported here, so callers only have to carry on.

use mlc_syntax::ast::Name;
use mlc_syntax::{Diagnostic, Extension, Symbol};

use super::{Binding, EnvId, Mark, Space, TypeId, ValueId};
use crate::elaborator::Elaborator;

impl Elaborator<'_, '_> {
    /// Finds a name without reporting its absence.
    #[inline(always)]
    pub fn probe(&mut self, space: Space, name: Symbol) -> Option<Binding> {
        self.scope.get_near(space, name).or_else(|| self.probe_further(space, name))
    }

    #[inline(never)]
    fn probe_further(&mut self, space: Space, name: Symbol) -> Option<Binding> {
        let Some((&first, rest)) = self.symbols.parts(name).split_first() else {
            let found = self.scope.get(&self.tables, space, name);
            return if space == Space::Structure {
                found.or_else(|| self.row_structure(name))
            } else {
                found
            };
        };
        let start =
            self.scope.get(&self.tables, Space::Structure, first).or_else(|| self.row_structure(first));
        self.descend(start, rest, space).ok()
    }

    /// The structure `Row` is there under the extensions that have it, unless the program has its own.
    fn row_structure(&self, name: Symbol) -> Option<Binding> {
        let is_on = self.has(Extension::Rows) && self.text(name) == "Row";
        is_on.then_some(Binding::Structure(self.builtins.row))
    }

    /// Follows `parts` from a structure. A failure gives the last structure found, and how many parts were.
    fn descend(
        &self,
        start: Option<Binding>,
        parts: &[Symbol],
        space: Space,
    ) -> Result<Binding, (Option<EnvId>, usize)> {
        let mut binding = start.ok_or((None, 0))?;
        for (index, &part) in parts.iter().enumerate() {
            let Binding::Structure(env) = binding else { return Err((None, index)) };
            let space = if index + 1 == parts.len() { space } else { Space::Structure };
            binding = self.tables[env].get(space, part).ok_or((Some(env), index))?;
        }
        Ok(binding)
    }

    #[inline]
    pub fn lookup(&mut self, space: Space, name: Name) -> Option<Binding> {
        let found = self.probe(space, name.symbol);
        if found.is_none() {
            self.unbound(space, name);
        }
        found
    }

    /// Finds a short or long name among the components of `env`.
    pub fn lookup_in(&mut self, env: EnvId, space: Space, name: Name) -> Option<Binding> {
        let parts = match self.symbols.parts(name.symbol) {
            [] => vec![name.symbol],
            parts => parts.to_vec(),
        };
        match self.descend(Some(Binding::Structure(env)), &parts, space) {
            Ok(binding) => Some(binding),
            Err((Some(EnvId::UNKNOWN), _)) => None,
            Err(_) => {
                let message =
                    format!("the signature specifies no {} `{}`", space.noun(), self.text(name.symbol));
                self.error(unbound_code(space), name.span, message);
                None
            }
        }
    }

    #[inline]
    pub fn lookup_value(&mut self, name: Name) -> Option<ValueId> {
        match self.lookup(Space::Value, name)? {
            Binding::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn lookup_type(&mut self, name: Name) -> Option<TypeId> {
        match self.lookup(Space::Type, name)? {
            Binding::Type(def) => Some(def),
            _ => None,
        }
    }

    pub fn lookup_structure(&mut self, name: Name) -> EnvId {
        match self.lookup(Space::Structure, name) {
            Some(Binding::Structure(env)) => env,
            _ => EnvId::UNKNOWN,
        }
    }

    /// The names bound since `mark`, as an environment.
    pub fn collect(&mut self, mark: Mark) -> EnvId {
        let Some(env) = self.scope.collect(&self.tables, mark) else { return EnvId::UNKNOWN };
        self.modules.work += env.len();
        self.tables.add_env(env)
    }

    #[cold]
    fn unbound(&mut self, space: Space, name: Name) {
        let parts = self.symbols.parts(name.symbol).to_vec();
        let failure = parts.split_first().and_then(|(&first, rest)| {
            self.descend(
                self.scope.peek(&self.tables, Space::Structure, first).or(self.row_structure(first)),
                rest,
                space,
            )
            .err()
        });
        let (space, message, help) = match failure {
            Some((Some(EnvId::UNKNOWN), _)) => return,
            Some((Some(env), found)) => {
                let space = if found + 2 == parts.len() { space } else { Space::Structure };
                if space == Space::Value && self.may_be_replicated(Some(env), parts[found + 1]) {
                    return;
                }
                let owner: Vec<&str> = parts[..=found].iter().map(|&part| self.text(part)).collect();
                let (owner, missing) = (owner.join("."), parts[found + 1]);
                let message = format!("structure `{owner}` has no {} `{}`", space.noun(), self.text(missing));
                let components = self.tables[env].iter().filter(|(_, binding)| binding.space() == space);
                let names: Vec<Symbol> = components.map(|(name, _)| name).collect();
                (space, message, self.similar_name(missing, &names))
            }
            _ if self.scope.is_uncertain() => return,
            None if space == Space::Value && self.may_be_replicated(None, name.symbol) => return,
            // It was meant to be bound by `x : xs`.
            _ if space == Space::Value
                && self
                    .errors_here("name::unbound_type")
                    .any(|span| self.sources.slice(span) == self.text(name.symbol)) =>
            {
                return;
            }
            _ => {
                let (space, missing) =
                    parts.first().map_or((space, name.symbol), |&first| (Space::Structure, first));
                let message = format!("the {} `{}` is not defined", space.noun(), self.text(missing));
                let names = self.scope.names(&self.tables, space);
                (space, message, self.unbound_help(space, Name { symbol: missing, ..name }, &names))
            }
        };
        self.report(Diagnostic { help, ..Diagnostic::error(unbound_code(space), name.span, message) });
    }
}

fn unbound_code(space: Space) -> &'static str {
    match space {
        Space::Value => "name::unbound_value",
        Space::Type => "name::unbound_type",
        Space::Class => "name::unbound_class",
        Space::Structure | Space::Signature | Space::Functor | Space::Basis => "name::unbound_module",
    }
}
