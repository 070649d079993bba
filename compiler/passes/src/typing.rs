//! Reads the type off a well-typed term, looking only at the parts that decide it, and at each only once.

use mlc_ir::{Program, Term, Type, with_stack};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::rebuild::unknown_form;

#[derive(Default)]
pub(crate) struct Typing<'a> {
    terms: FxHashMap<*const Term<'a>, Type>,
    instances: FxHashMap<(Type, &'a [Type]), Type>,
}

impl<'a> Typing<'a> {
    pub fn of(&mut self, program: &mut Program<'a>, term: &'a Term<'a>) -> Type {
        match *term {
            Term::Var(var) => program[var].ty,
            Term::Literal(literal) => program.types.builtin(literal.ty(), &[]),
            Term::Construct { ty, .. } | Term::Raise { ty, .. } | Term::Pack { ty, .. } => ty,
            Term::Exception { .. } => Type::EXN,
            Term::Prim { prim, types, .. } => prim.info().result.instantiate(&mut program.types, types),
            _ => self.terms.get(&(term as *const _)).copied().unwrap_or_else(|| {
                let ty = with_stack(|| self.of_compound(program, term));
                self.terms.insert(term, ty);
                ty
            }),
        }
    }

    fn of_compound(&mut self, program: &mut Program<'a>, term: &'a Term<'a>) -> Type {
        match *term {
            Term::Lambda { param, body } => {
                let (parameter, result) = (program[param].ty, self.of(program, body));
                program.types.arrow(parameter, result)
            }
            Term::Apply { function, .. } => {
                let arrow = self.of(program, function);
                program.types.args(arrow)[1]
            }
            Term::TypeLambda { params, body } => {
                let body = self.of(program, body);
                program.types.forall(params, body)
            }
            Term::TypeApply { term, arguments } => {
                let (scheme, types) = (self.of(program, term), &mut program.types);
                let body = types.args(scheme)[0];
                *self.instances.entry((body, arguments)).or_insert_with(|| types.instantiate(body, arguments))
            }
            Term::Let { body, .. } | Term::Handle { body, .. } => self.of(program, body),
            Term::Case { arms, .. } => self.of(program, &arms[0].body),
            Term::Record { fields } => {
                let mut fields: SmallVec<[_; 8]> =
                    fields.iter().map(|field| (field.label, self.of(program, &field.value))).collect();
                program.types.record(&program.names, &mut fields)
            }
            Term::Select { record, label } => {
                let record = self.of(program, record);
                program.types.field(&program.names, record, label).expect("the program is well typed").1
            }
            _ => unknown_form(),
        }
    }
}
