//! Finds where a selected field is, from the types written near the selection.
//!
//! The search is short and makes no types. When it fails, the label is looked up at run time instead.

use mlc_ir::{Head, Label, Prim, PrimCall, Program, Term, Type};

/// How many terms the search may pass through.
const MAX_DEPTH: u32 = 12;

/// A type, and the arguments of the quantifier that it was found under.
type Instance<'p> = (Type, &'p [Type]);

pub fn field_place<'p>(program: &'p Program, record: &'p Term<'p>, label: Label) -> Option<usize> {
    let (ty, _) = type_of(program, record, MAX_DEPTH)?;
    Some(program.types.field(&program.names, ty, label)?.0)
}

fn type_of<'p>(program: &'p Program, term: &'p Term<'p>, depth: u32) -> Option<Instance<'p>> {
    let (types, depth) = (&program.types, depth.checked_sub(1)?);
    let (ty, arguments): Instance = match *term {
        Term::Var(var) => (program[var].ty, &[]),
        Term::Let { body, .. } | Term::Handle { body, .. } => type_of(program, body, depth)?,
        Term::Case { arms, .. } => type_of(program, &arms.first()?.body, depth)?,
        Term::Raise { ty, .. } | Term::Subsume { ty, .. } => (ty, &[]),
        Term::Prim(&PrimCall {
            prim: Prim::RefGet | Prim::ArrayGet | Prim::VectorGet,
            types: &[element],
            ..
        }) => (element, &[]),
        Term::Select { record, label } => {
            let (record, arguments) = type_of(program, record, depth)?;
            (types.field(&program.names, record, label)?.1, arguments)
        }
        Term::Apply { function, .. } => match type_of(program, function, depth)? {
            (arrow, arguments) if types.head(arrow) == Head::Arrow => (*types.args(arrow).get(1)?, arguments),
            _ => return None,
        },
        Term::TypeApply { term, arguments } => match type_of(program, term, depth)? {
            (scheme, []) if matches!(types.head(scheme), Head::Forall(_)) => {
                (*types.args(scheme).first()?, arguments)
            }
            _ => return None,
        },
        _ => return None,
    };
    match types.head(ty) {
        Head::Bound(index) => Some((*arguments.get(index as usize)?, &[])),
        _ => Some((ty, arguments)),
    }
}
