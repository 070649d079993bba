//! Classes, as dictionaries of methods.

mod cells;
pub mod dictionaries;
pub mod early_calls;
pub mod instances;
pub mod layout;
pub mod methods;

use mlc_ir::{Kind, Name, Position, Term, Type, Var};
use mlc_solver::{Head, Trait};
use mlc_statics::typed::Use;

use crate::builder::Builder;
use crate::extensions::classes::dictionaries::method_for;
use crate::extensions::classes::layout::{dictionary_type, method_type, select_method};
use crate::extensions::classes::methods::{own_method, put_off_in_helper};
use crate::extensions::evidence::{pass_evidence, pass_qualifiers, qualified_use, solver_arguments};
use crate::value::type_arguments;

pub fn method_use<'ir>(cx: &mut Builder<'_, 'ir>, used: Use, class: Trait, index: usize) -> Term<'ir> {
    let (args, types, arity) =
        (solver_arguments(cx, used), type_arguments(cx, used), cx.solver.trait_arity(class));
    let mut qualifiers = cx.solver.qualifiers(qualified_use(cx, used)).0;
    let subject = if cx.solver.is_unary(class) { args[0] } else { qualifiers.remove(0).1 };
    let bounds = match cx.solver.head(cx.tables.classes[class.index()].methods[index].ty) {
        Some(Head::Forall(bounds)) => cx.solver.bounds(bounds).to_vec(),
        _ => Vec::new(),
    };
    put_off_in_helper(cx, used, |cx| {
        let method = own_method(cx, (class, subject), index)
            .unwrap_or_else(|| method_for(cx, class, subject, index, used.at));
        let method =
            pass_evidence(cx, cx.type_apply(method, &types[arity..]), &bounds, &args[arity..], used.at);
        pass_qualifiers(cx, method, &qualifiers, used.at)
    })
}

/// Declares the function that takes a method from its dictionary, for the table of exports.
pub fn exported_method(cx: &mut Builder<'_, '_>, class: Trait, index: usize, name: Name) -> Var {
    let (arena, types) = (cx.out.arena, &mut cx.out.program.types);
    let params = &*arena.alloc_slice_fill_with(cx.solver.trait_arity(class), |_| types.new_var(Kind::Type));
    let args: Vec<Type> = params.iter().map(|&param| types.var(param)).collect();
    let subject = if let [only] = args[..] { only } else { types.tuple(&args) };
    let (taken, given) = (dictionary_type(cx, class, subject), method_type(cx, class, subject, index));
    let (class_name, program) = (cx.name(cx.tables.classes[class.index()].name.symbol), &mut cx.out.program);
    let function = program.types.arrow(taken, given);
    let scheme = program.types.forall(params, function);
    let (var, dictionary) =
        (program.add_var(name, scheme, Position::NONE), program.add_var(class_name, taken, Position::NONE));
    let method = select_method(cx, Term::Var(dictionary), class, index);
    cx.define(var, cx.type_lambda(params, cx.lambda(dictionary, method)));
    var
}
