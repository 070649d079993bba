//! The traversal that the passes on the IR itself are built on. It copies a term in the order of evaluation, and hands each type,
//! binder, variable and constructor in it to the pass.
//!
//! A new form of term needs a case here; a pass overrides only the forms that it changes.

use mlc_ir::{
    Arena, Arm, Binding, Constructor, Definition, Field, JoinPoint, Pattern, PrimCall, Term, Type, TypeVar,
    Var, with_stack,
};

pub(crate) trait Rebuild<'a>: Sized {
    fn arena(&self) -> &'a Arena;

    /// A type that is written in a term.
    fn ty(&mut self, ty: Type) -> Type;

    /// A variable where it is bound, before any use of it.
    fn binder(&mut self, var: Var) -> Var {
        var
    }

    /// A variable where it is used, as a term, an exception's tag or a label.
    fn variable(&mut self, var: Var) -> Var {
        var
    }

    /// The variables of a type abstraction, an `unpack` or an `%exists`, before any use of them.
    fn type_binders(&mut self, vars: &'a [TypeVar]) -> &'a [TypeVar] {
        vars
    }

    /// A constructor that builds or tests the value of `subject`.
    fn constructor(&mut self, constructor: Constructor, _subject: &'a Term<'a>) -> Constructor {
        constructor
    }

    /// Override this to treat some forms specially, and leave the rest to [`parts`].
    fn form(&mut self, term: &'a Term<'a>) -> Term<'a> {
        parts(self, term)
    }

    fn term(&mut self, term: &'a Term<'a>) -> Term<'a> {
        with_stack(|| self.form(term))
    }

    fn child(&mut self, term: &'a Term<'a>) -> &'a Term<'a> {
        let term = self.term(term);
        self.arena().alloc(term)
    }

    fn types(&mut self, types: &[Type]) -> &'a [Type] {
        self.arena().alloc_slice_fill_iter(types.iter().map(|&ty| self.ty(ty)))
    }

    fn fields(&mut self, fields: &'a [Field<'a>]) -> &'a [Field<'a>] {
        self.arena().alloc_slice_fill_iter(
            fields.iter().map(|field| Field { label: field.label, value: self.term(&field.value) }),
        )
    }
}

/// The same form as `term`, over its rebuilt parts.
pub(crate) fn parts<'a>(pass: &mut impl Rebuild<'a>, term: &'a Term<'a>) -> Term<'a> {
    let arena = pass.arena();
    match *term {
        Term::Var(var) => Term::Var(pass.variable(var)),
        Term::Literal(_) | Term::Presence(_) => *term,
        Term::Lambda { param, body } => Term::Lambda { param: pass.binder(param), body: pass.child(body) },
        Term::Apply { function, argument } => {
            Term::Apply { function: pass.child(function), argument: pass.child(argument) }
        }
        Term::TypeLambda { params, body } => {
            Term::TypeLambda { params: pass.type_binders(params), body: pass.child(body) }
        }
        Term::TypeApply { term, arguments } => {
            Term::TypeApply { term: pass.child(term), arguments: pass.types(arguments) }
        }
        Term::Let { bindings, body } => Term::Let {
            bindings: arena.alloc_slice_fill_iter(bindings.iter().map(|&each| binding(pass, each))),
            body: pass.child(body),
        },
        Term::Record { fields } => Term::Record { fields: pass.fields(fields) },
        Term::Select { record, label } => Term::Select { record: pass.child(record), label },
        Term::Construct { constructor, ty, argument } => Term::Construct {
            constructor: pass.constructor(constructor, term),
            ty: pass.ty(ty),
            argument: argument.map(|argument| pass.child(argument)),
        },
        Term::Case { scrutinee, arms } => Term::Case {
            scrutinee: pass.child(scrutinee),
            arms: arena.alloc_slice_fill_iter(arms.iter().map(|arm| Arm {
                pattern: pattern(pass, arm.pattern, scrutinee),
                body: pass.term(&arm.body),
            })),
        },
        Term::Prim(&PrimCall { prim, types, arguments, position }) => Term::Prim(arena.alloc(PrimCall {
            prim,
            types: pass.types(types),
            arguments: arena.alloc_slice_fill_iter(arguments.iter().map(|argument| pass.term(argument))),
            position,
        })),
        Term::Exception { tag, argument } => {
            Term::Exception { tag: pass.variable(tag), argument: pass.child(argument) }
        }
        Term::Raise { exception, ty, position } => {
            Term::Raise { exception: pass.child(exception), ty: pass.ty(ty), position }
        }
        Term::Handle { body, exception, handler } => Term::Handle {
            body: pass.child(body),
            exception: pass.binder(exception),
            handler: pass.child(handler),
        },
        Term::Pack { witnesses, value, ty } => {
            Term::Pack { witnesses: pass.types(witnesses), value: pass.child(value), ty: pass.ty(ty) }
        }
        Term::Extend { record, fields } => {
            Term::Extend { record: pass.child(record), fields: pass.fields(fields) }
        }
        Term::Restrict { record, labels } => Term::Restrict { record: pass.child(record), labels },
        Term::Swap { record, labels } => Term::Swap { record: pass.child(record), labels },
        Term::Total { value } => Term::Total { value: pass.child(value) },
        Term::Keep { record, label, presence } => {
            Term::Keep { record: pass.child(record), label, presence: pass.child(presence) }
        }
        Term::Inject { label, payload, ty } => {
            Term::Inject { label, payload: pass.child(payload), ty: pass.ty(ty) }
        }
        Term::Pointwise { functions, arguments, rows } => Term::Pointwise {
            functions: pass.child(functions),
            arguments: pass.child(arguments),
            rows: arena.alloc(rows.map(|row| pass.ty(row))),
        },
        Term::Dispatch { handlers, variant, row, ty } => Term::Dispatch {
            handlers: pass.child(handlers),
            variant: pass.child(variant),
            row: pass.ty(row),
            ty: pass.ty(ty),
        },
        Term::Jump { label, arguments } => Term::Jump {
            label: pass.variable(label),
            arguments: arena.alloc_slice_fill_iter(arguments.iter().map(|argument| pass.term(argument))),
        },
        Term::Subsume { term, ty, witness } => Term::Subsume {
            term: pass.child(term),
            ty: pass.ty(ty),
            witness: witness.map(|witness| pass.child(witness)),
        },
        Term::RowCall { function, types, arguments } => Term::RowCall {
            function,
            types: pass.types(types),
            arguments: arena.alloc(arguments.each_ref().map(|argument| pass.term(argument))),
        },
        _ => unknown_form(),
    }
}

/// The same form as `binding`, over its rebuilt parts.
pub(crate) fn binding<'a>(pass: &mut impl Rebuild<'a>, binding: Binding<'a>) -> Binding<'a> {
    match binding {
        Binding::Value(Definition { var, value }) => {
            Binding::Value(Definition { var: pass.binder(var), value: pass.child(value) })
        }
        Binding::Recursive(group) => {
            let group = pass.arena().alloc_slice_fill_iter(
                group.iter().map(|each| Definition { var: pass.binder(each.var), ..*each }),
            );
            group.iter_mut().for_each(|each| each.value = pass.child(each.value));
            Binding::Recursive(group)
        }
        Binding::Exception { tag, name } => Binding::Exception { tag: pass.binder(tag), name },
        Binding::Unpack { types, var, package } => Binding::Unpack {
            package: pass.child(package),
            types: pass.type_binders(types),
            var: pass.binder(var),
        },
        Binding::Join(&JoinPoint { label, params, ref body, is_loop }) => {
            Binding::Join(pass.arena().alloc(JoinPoint {
                label: pass.binder(label),
                params: pass.arena().alloc_slice_fill_iter(params.iter().map(|&param| pass.binder(param))),
                body: pass.term(body),
                is_loop,
            }))
        }
        Binding::Exists { types } => Binding::Exists { types: pass.type_binders(types) },
        _ => unknown_form(),
    }
}

fn pattern<'a>(pass: &mut impl Rebuild<'a>, pattern: Pattern<'a>, scrutinee: &'a Term<'a>) -> Pattern<'a> {
    match pattern {
        Pattern::Constructor { constructor, payload } => Pattern::Constructor {
            constructor: pass.constructor(constructor, scrutinee),
            payload: payload.map(|var| pass.binder(var)),
        },
        Pattern::Exception { tag, payload } => {
            Pattern::Exception { tag: pass.variable(tag), payload: payload.map(|var| pass.binder(var)) }
        }
        Pattern::Tag { label, payload } => {
            Pattern::Tag { label, payload: payload.map(|var| pass.binder(var)) }
        }
        Pattern::Rest(var) => Pattern::Rest(pass.binder(var)),
        Pattern::Literal(_) | Pattern::Default => pattern,
        _ => unknown_form(),
    }
}

/// `let bindings in body`, or `body` if there are none.
pub(crate) fn let_in<'a>(arena: &'a Arena, bindings: &[Binding<'a>], body: Term<'a>) -> Term<'a> {
    if bindings.is_empty() {
        return body;
    }
    Term::Let { bindings: arena.alloc_slice_copy(bindings), body: arena.alloc(body) }
}

/// The definitions of a `let` or a `let rec`; any other binding has none.
pub(crate) fn definitions<'b, 'a>(binding: &'b Binding<'a>) -> &'b [Definition<'a>] {
    match binding {
        Binding::Value(definition) => std::slice::from_ref(definition),
        Binding::Recursive(group) => group,
        _ => &[],
    }
}

#[cold]
pub(crate) fn unknown_form() -> ! {
    unreachable!("a new form comes with a new feature, which `Pass::apply` refuses")
}
