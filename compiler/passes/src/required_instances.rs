//! What `prune` must keep under `subtyping`, although no value depends on it.
//!
//! A definition is evaluated whether or not its constraints can hold. So unless it is inert, the checker wants to see an
//! instance of it under the same type abstraction.

use mlc_ir::{Binding, Decl, Definition, Feature, Head, Program, Term, Var, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rebuild::definitions;

#[derive(Default)]
pub(crate) struct RequiredInstances<'a> {
    /// The variables that are bound to an instance of the definition just before them, as `mlc` writes it. Each is
    /// needed if that definition is.
    pub witnesses: FxHashMap<Var, Definition<'a>>,
    /// The variables whose definitions hold any other such instance. They are always kept.
    pub holders: Vec<Var>,
}

impl<'a> RequiredInstances<'a> {
    pub fn of(program: &Program<'a>) -> Self {
        let mut search = Search { program, found: Self::default(), owed: FxHashSet::default(), count: 0 };
        if program.features.contains(Feature::Subtyping) {
            let binding =
                |decl: &Decl<'a>| if let Decl::Binding(binding) = *decl { Some(binding) } else { None };
            search.bindings(&program.decls.iter().filter_map(binding).collect::<Vec<_>>());
        }
        search.found
    }
}

struct Search<'s, 'a> {
    program: &'s Program<'a>,
    found: RequiredInstances<'a>,
    /// The definitions under the current type abstraction that have had no instance yet.
    owed: FxHashSet<Var>,
    /// How many instances have been found inside other terms.
    count: usize,
}

impl<'a> Search<'_, 'a> {
    fn bindings(&mut self, bindings: &[Binding<'a>]) {
        for (index, binding) in bindings.iter().enumerate() {
            let own = definitions(binding);
            for &definition in own.iter().filter(|&definition| needs_instance(self.program, definition)) {
                match bindings.get(index + 1) {
                    Some(Binding::Value(next))
                        if own.len() == 1 && instance_of(next.value) == Some(definition.var) =>
                    {
                        self.found.witnesses.insert(next.var, definition);
                    }
                    _ => _ = self.owed.insert(definition.var),
                }
            }
            for definition in own {
                let before = self.count;
                self.term(definition.value);
                self.found.holders.extend((self.count > before).then_some(definition.var));
            }
        }
    }

    fn term(&mut self, term: &'a Term<'a>) {
        with_stack(|| match *term {
            Term::TypeApply { term: Term::Var(var), .. } if self.owed.remove(var) => self.count += 1,
            Term::TypeLambda { body, .. } => {
                let outer = std::mem::take(&mut self.owed);
                self.term(body);
                self.owed = outer;
            }
            Term::Let { bindings, body } => {
                self.bindings(bindings);
                self.term(body);
            }
            _ => term.for_each_child(|child| self.term(child)),
        });
    }
}

fn needs_instance(program: &Program<'_>, definition: &Definition<'_>) -> bool {
    let types = &program.types;
    types.args(program[definition.var].ty).iter().any(|&body| types.head(body) == Head::Constrained)
        && matches!(definition.value, Term::TypeLambda { body, .. } if !body.is_inert())
}

/// The variable that `term` is an instance of, under any subsumptions.
fn instance_of(mut term: &Term<'_>) -> Option<Var> {
    while let Term::Subsume { term: inner, .. } = term {
        term = inner;
    }
    if let Term::TypeApply { term: &Term::Var(var), .. } = *term { Some(var) } else { None }
}
