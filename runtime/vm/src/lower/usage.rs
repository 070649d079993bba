//! Finds the parameters that are only taken apart, and so need never exist as records.

use mlc_ir::{Binding, Decl, Prim, PrimCall, Program, Term, Var};

use super::erase;

pub struct Usage {
    /// The variable that each is another name for, if any.
    originals: Vec<Option<Var>>,
    selected: Vec<bool>,
    whole: Vec<bool>,
    /// Whether the program may change the rounding mode, noted here to save a walk.
    pub sets_rounding: bool,
}

impl Usage {
    pub fn of<'p>(program: &'p Program<'p>) -> Usage {
        let count = program.var_count();
        let mut usage = Usage {
            originals: vec![None; count],
            selected: vec![false; count],
            whole: vec![false; count],
            sets_rounding: false,
        };
        let mut pending = Vec::new();
        for decl in &program.decls {
            if let Decl::Binding(binding) = decl {
                usage.binding(binding, &mut pending);
            }
            while let Some(term) = pending.pop() {
                usage.term(erase(term), &mut pending);
            }
        }
        usage
    }

    pub fn is_selected_from(&self, var: Var) -> bool {
        self.selected[var.index()]
    }

    pub fn is_used_whole(&self, var: Var) -> bool {
        self.whole[var.index()]
    }

    fn original(&self, var: Var) -> Var {
        self.originals[var.index()].unwrap_or(var)
    }

    fn binding<'p>(&mut self, binding: &'p Binding<'p>, pending: &mut Vec<&'p Term<'p>>) {
        match *binding {
            Binding::Value(definition) => match *erase(definition.value) {
                Term::Var(var) => self.originals[definition.var.index()] = Some(self.original(var)),
                _ => pending.push(definition.value),
            },
            Binding::Recursive(definitions) => pending.extend(definitions.iter().map(|it| it.value)),
            Binding::Unpack { package, .. } => pending.push(package),
            _ => {}
        }
    }

    fn term<'p>(&mut self, term: &'p Term<'p>, pending: &mut Vec<&'p Term<'p>>) {
        match *term {
            Term::Var(var) => {
                let var = self.original(var);
                self.whole[var.index()] = true;
            }
            Term::Select { record, .. } => match *erase(record) {
                Term::Var(var) => {
                    let var = self.original(var);
                    self.selected[var.index()] = true;
                }
                _ => pending.push(record),
            },
            Term::Let { bindings, body } => {
                bindings.iter().for_each(|binding| self.binding(binding, pending));
                pending.push(body);
            }
            Term::Prim(&PrimCall { prim, arguments, .. }) => {
                self.sets_rounding |= prim == Prim::RealSetRounding;
                pending.extend(arguments)
            }
            _ => term.for_each_child(|child| pending.push(child)),
        }
    }
}
