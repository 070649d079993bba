//! The children of each form, in the order of evaluation.
//!
//! # Node numbers
//!
//! The terms of a declaration are numbered from 0 in pre-order: each term that [`Decl::for_each_term`] gives,
//! followed by its children as [`Term::for_each_child`] gives them. The checker reports a fault by this
//! number, and the readers turn it into a place in the file.

use crate::{Binding, Decl, Definition, PrimCall, Term, Type, Var, with_stack};

impl<'a> Term<'a> {
    /// Visits the terms directly under this one.
    #[inline]
    pub fn for_each_child(&self, mut visit: impl FnMut(&'a Term<'a>)) {
        match *self {
            Term::Var(_) | Term::Literal(_) | Term::Presence(_) | Term::Construct { argument: None, .. } => {}
            Term::Lambda { body: child, .. }
            | Term::TypeLambda { body: child, .. }
            | Term::TypeApply { term: child, .. }
            | Term::Select { record: child, .. }
            | Term::Construct { argument: Some(child), .. }
            | Term::Exception { argument: child, .. }
            | Term::Raise { exception: child, .. }
            | Term::Restrict { record: child, .. }
            | Term::Swap { record: child, .. }
            | Term::Total { value: child }
            | Term::Inject { payload: child, .. }
            | Term::Pack { value: child, .. } => visit(child),
            Term::Apply { function: first, argument: second }
            | Term::Keep { record: first, presence: second, .. }
            | Term::Pointwise { functions: first, arguments: second, .. }
            | Term::Dispatch { handlers: first, variant: second, .. }
            | Term::Handle { body: first, handler: second, .. } => {
                visit(first);
                visit(second);
            }
            Term::Let { bindings, body } => {
                bindings.iter().for_each(|binding| binding.for_each_term(&mut visit));
                visit(body);
            }
            Term::Record { fields } => fields.iter().for_each(|field| visit(&field.value)),
            Term::Extend { record, fields } => {
                visit(record);
                fields.iter().for_each(|field| visit(&field.value));
            }
            Term::Case { scrutinee, arms } => {
                visit(scrutinee);
                arms.iter().for_each(|arm| visit(&arm.body));
            }
            Term::Prim(&PrimCall { arguments, .. }) | Term::Jump { arguments, .. } => {
                arguments.iter().for_each(visit)
            }
            Term::Subsume { term, witness, .. } => [term].into_iter().chain(witness).for_each(visit),
            Term::RowCall { arguments, .. } => arguments.iter().for_each(visit),
        }
    }

    /// Visits the types that this term itself holds, other than those of its binders.
    #[inline]
    pub fn for_each_type(&self, mut visit: impl FnMut(Type)) {
        match *self {
            Term::Construct { ty, .. } | Term::Raise { ty, .. } | Term::Inject { ty, .. } => visit(ty),
            Term::TypeApply { arguments: types, .. } | Term::Prim(&PrimCall { types, .. }) => {
                types.iter().copied().for_each(visit)
            }
            Term::Subsume { ty, .. } => visit(ty),
            Term::RowCall { types, .. } => types.iter().copied().for_each(visit),
            Term::Pack { witnesses, ty, .. } => witnesses.iter().copied().chain([ty]).for_each(visit),
            Term::Pointwise { rows, .. } => rows.iter().copied().for_each(visit),
            Term::Dispatch { row, ty, .. } => [row, ty].into_iter().for_each(visit),
            _ => {}
        }
    }

    /// Whether evaluating this looks into no value, and so is safe even if the constraints around it are absurd.
    #[doc(hidden)]
    pub fn is_inert(&self) -> bool {
        with_stack(|| match *self {
            Term::Var(_) | Term::Lambda { .. } | Term::Construct { argument: None, .. } => true,
            Term::Subsume { term, .. }
            | Term::TypeApply { term, .. }
            | Term::Exception { argument: term, .. } => term.is_inert(),
            Term::Record { fields } => fields.iter().all(|field| field.value.is_inert()),
            Term::Let { bindings, body } => {
                let is_inert = |binding: &Binding<'_>| match binding {
                    Binding::Value(definition) => definition.value.is_inert(),
                    _ => matches!(binding, Binding::Exists { .. } | Binding::Recursive(_)),
                };
                bindings.iter().all(is_inert) && body.is_inert()
            }
            _ => false,
        })
    }

    /// Visits this term and every term under it, in pre-order.
    pub fn walk(&'a self, visit: &mut impl FnMut(&'a Term<'a>)) {
        visit(self);
        if !matches!(self, Term::Var(_) | Term::Literal(_)) {
            with_stack(|| self.for_each_child(|child| child.walk(visit)));
        }
    }
}

impl<'a> Binding<'a> {
    /// Visits the variables that this binding binds; for a join point, its label and then its parameters.
    #[inline]
    pub fn for_each_var(&self, mut visit: impl FnMut(Var)) {
        match *self {
            Binding::Value(Definition { var, .. })
            | Binding::Exception { tag: var, .. }
            | Binding::Unpack { var, .. } => visit(var),
            Binding::Exists { .. } => {}
            Binding::Join(point) => [point.label].iter().chain(point.params).copied().for_each(visit),
            Binding::Recursive(definitions) => {
                definitions.iter().for_each(|definition| visit(definition.var))
            }
        }
    }

    /// Visits the terms directly under this binding.
    #[inline]
    pub fn for_each_term(&self, mut visit: impl FnMut(&'a Term<'a>)) {
        match *self {
            Binding::Value(definition) => visit(definition.value),
            Binding::Recursive(definitions) => {
                definitions.iter().for_each(|definition| visit(definition.value));
            }
            Binding::Exception { .. } | Binding::Exists { .. } => {}
            Binding::Unpack { package, .. } => visit(package),
            Binding::Join(point) => visit(&point.body),
        }
    }
}

impl<'a> Decl<'a> {
    /// Visits the variables that this declaration binds.
    pub fn for_each_var(&self, mut visit: impl FnMut(Var)) {
        match self {
            Decl::Data(_) => {}
            Decl::Extern(var) => visit(*var),
            Decl::Binding(binding) => binding.for_each_var(visit),
        }
    }

    /// Visits the terms directly under this declaration.
    pub fn for_each_term(&self, visit: impl FnMut(&'a Term<'a>)) {
        if let Decl::Binding(binding) = self {
            binding.for_each_term(visit);
        }
    }
}

/// The place in post-order of the term of `decl` whose node number is `node`.
pub(crate) fn post_order_number(decl: &Decl, node: usize) -> Option<usize> {
    fn visit(term: &Term, node: usize, counts: &mut (usize, usize), found: &mut Option<usize>) {
        let wanted = counts.0 == node;
        counts.0 += 1;
        with_stack(|| term.for_each_child(|child| visit(child, node, counts, found)));
        if wanted {
            *found = Some(counts.1);
        }
        counts.1 += 1;
    }
    let (mut counts, mut found) = ((0, 0), None);
    decl.for_each_term(|term| visit(term, node, &mut counts, &mut found));
    found
}
