//! Whether evaluating a term can do more than give a value: raise, loop, write, or deal with the outside world.
//! Every call is taken to be able to.

use mlc_ir::{Binding, Effect, PrimCall, RowFunction, Term, with_stack};
use rustc_hash::FxHashMap;

/// Remembers the answer for each bound term, since passes ask again about those inside one.
#[derive(Default)]
pub(crate) struct Effects<'a>(FxHashMap<*const Term<'a>, bool>);

impl<'a> Effects<'a> {
    pub fn of_binding(&mut self, binding: &Binding<'a>) -> bool {
        let mut found = matches!(binding, Binding::Join(point) if point.is_loop);
        binding.for_each_term(|term| {
            found |= self.0.get(&(term as *const _)).copied().unwrap_or_else(|| {
                let found = self.of_term(term);
                self.0.insert(term, found);
                found
            });
        });
        found
    }

    fn of_term(&mut self, term: &Term<'a>) -> bool {
        with_stack(|| match *term {
            Term::Lambda { .. } => false,
            Term::Apply { .. } | Term::Raise { .. } | Term::Pointwise { .. } | Term::Dispatch { .. } => true,
            Term::RowCall { function: RowFunction::Send, .. } => true,
            Term::Prim(&PrimCall { prim, .. }) if prim.info().effect != Effect::None => true,
            Term::Handle { body, .. } => self.of_term(body),
            Term::Let { bindings, body } => {
                bindings.iter().any(|binding| self.of_binding(binding)) || self.of_term(body)
            }
            _ => {
                let mut found = false;
                term.for_each_child(|child| found = found || self.of_term(child));
                found
            }
        })
    }
}
