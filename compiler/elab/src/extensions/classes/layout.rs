//! What a dictionary holds: a field for each method, and one for each superclass.
//!
//! Two kinds of field are functions of `()`, so that a dictionary can be built before they are known. One is a
//! *constant*, a method that is neither a function nor polymorphic: it may need the very dictionary that it is in. The
//! other is a superclass among several: building them all at once would take exponential time where they form diamonds.

use mlc_ir::{self as ir, Term, Type, with_stack};
use mlc_solver::{Head, Trait};

use crate::builder::{Builder, entry};
use crate::extensions::classes::early_calls::call_field;

pub fn is_constant(cx: &Builder<'_, '_>, class: Trait, index: usize) -> bool {
    let template = cx.tables.classes[class.index()].methods[index].ty;
    !matches!(cx.solver.head(template), Some(Head::Arrow | Head::Forall(_)))
}

pub fn delays_superclasses(cx: &Builder<'_, '_>, class: Trait) -> bool {
    cx.solver.supers(class).len() > 1
}

pub fn method_label(cx: &mut Builder<'_, '_>, class: Trait, index: usize) -> ir::Label {
    ir::Label::Name(cx.name(cx.tables.classes[class.index()].methods[index].name.symbol))
}

/// One for each superclass `C`: `super_C`, with primes if another field has that name.
pub fn superclass_labels(cx: &mut Builder<'_, '_>, class: Trait) -> Vec<ir::Label> {
    let (classes, mut texts) = (&cx.tables.classes, Vec::<String>::new());
    for above in cx.solver.supers(class) {
        let mut text = format!("super_{}", cx.symbols.text(classes[above.index()].name.symbol));
        let methods = classes[class.index()].methods.iter().map(|method| cx.symbols.text(method.name.symbol));
        while texts.contains(&text) || methods.clone().any(|method| method == text) {
            text.push('\'');
        }
        texts.push(text);
    }
    texts.iter().map(|text| ir::Label::Name(cx.out.program.names.intern(text))).collect()
}

pub fn select_method<'ir>(
    cx: &mut Builder<'_, 'ir>,
    dictionary: Term<'ir>,
    class: Trait,
    index: usize,
) -> Term<'ir> {
    let label = method_label(cx, class, index);
    let field = cx.select(dictionary, label);
    if is_constant(cx, class, index) { call_field(cx, field) } else { field }
}

pub fn select_superclass<'ir>(
    cx: &mut Builder<'_, 'ir>,
    dictionary: Term<'ir>,
    class: Trait,
    place: usize,
) -> Term<'ir> {
    let label = superclass_labels(cx, class)[place];
    let field = cx.select(dictionary, label);
    if delays_superclasses(cx, class) { call_field(cx, field) } else { field }
}

/// `template`, which is over the parameters of `class`, at a subject: the one argument, or the tuple of several.
fn at_subject(cx: &mut Builder<'_, '_>, class: Trait, template: Type, subject: Type) -> Type {
    let args: Vec<Type> = match cx.solver.trait_arity(class) {
        1 => vec![subject],
        arity => (0..arity).map(|index| cx.argument(subject, index)).collect(),
    };
    cx.out.program.types.instantiate(template, &args)
}

pub fn method_type(cx: &mut Builder<'_, '_>, class: Trait, subject: Type, index: usize) -> Type {
    let template = cx.ty(cx.tables.classes[class.index()].methods[index].ty);
    at_subject(cx, class, template, subject)
}

pub fn dictionary_type(cx: &mut Builder<'_, '_>, class: Trait, subject: Type) -> Type {
    let template = entry(&mut cx.out.extensions.dictionaries.templates, class.index()).unwrap_or_else(|| {
        let template = with_stack(|| dictionary_template(cx, class));
        *cx.out.extensions.dictionaries.templates[class.index()].insert(template)
    });
    at_subject(cx, class, template, subject)
}

fn dictionary_template(cx: &mut Builder<'_, '_>, class: Trait) -> Type {
    let (tables, mut fields) = (cx.tables, Vec::new());
    let mut add = |cx: &mut Builder<'_, '_>, label, ty, is_delayed| {
        fields.push((label, if is_delayed { cx.out.program.types.arrow(Type::UNIT, ty) } else { ty }))
    };
    for (index, method) in tables.classes[class.index()].methods.iter().enumerate() {
        let (label, ty, is_delayed) =
            (method_label(cx, class, index), cx.ty(method.ty), is_constant(cx, class, index));
        add(cx, label, ty, is_delayed);
    }
    for (label, (above, subject)) in
        superclass_labels(cx, class).into_iter().zip(cx.solver.superclasses(class))
    {
        let subject = cx.ty(subject);
        let (ty, is_delayed) = (dictionary_type(cx, above, subject), delays_superclasses(cx, class));
        add(cx, label, ty, is_delayed);
    }
    let program = &mut cx.out.program;
    program.types.record(&program.names, &mut fields)
}
