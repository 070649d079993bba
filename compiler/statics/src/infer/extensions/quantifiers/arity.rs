//! Moving a quantifier past a call that is known to do nothing.
//!
//! After `fun second x y = y`, the call `second 1` only makes a closure. So `second` may be used at
//! `int -> forall 'a. 'a -> 'a`, as `λx. Λ'a. λy. second x y`, though that repeats the call for each `y`.

use mlc_solver::{Head, Ty};
use mlc_syntax::Span;

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::exp::use_value;
use crate::infer::extensions::impredicative::look_at_value;
use crate::infer::extensions::quantifiers::containment::lambda;
use crate::infer::extensions::quantifiers::{instantiate_outer, under_quantifiers};
use crate::infer::hooks;
use crate::infer::val_rec::curried_type;
use crate::store::ValueId;
use crate::typed::{Exp, Match, Tree};

/// Notes how many arguments `value`, which is defined as `exp`, takes before it does anything.
pub fn note_arity(cx: &mut Context<'_, '_>, value: ValueId, mut exp: &Exp<'_>) {
    let mut arity = 0;
    while arity < usize::from(u8::MAX) {
        exp = match *exp {
            Exp::Generalize(abstraction) => abstraction.exp,
            Exp::Fn(&Match { subjects, tree: Tree::Rule(only), rules, .. }) => {
                arity += subjects.len();
                rules.get(only as usize).map_or(&Exp::Error, |rule| rule.body)
            }
            Exp::Fn(rules) => {
                arity += rules.subjects.len();
                break;
            }
            Exp::Value(used) => {
                arity += usize::from(cx.tables[used.value].arity);
                break;
            }
            _ => break,
        };
    }
    cx.tables[value].arity = u8::try_from(arity).unwrap_or(u8::MAX);
}

/// For each of the first `most` arrows of a curried type, whether it starts with a quantifier.
fn quantified_arrows(cx: &Context<'_, '_>, mut ty: Ty, most: u8) -> Vec<bool> {
    let (mut arrows, mut is_quantified) = (Vec::new(), false);
    while arrows.len() < usize::from(most) {
        let resolved = cx.solver.resolve(ty);
        match (cx.solver.head(resolved), cx.solver.args(resolved)) {
            (Some(Head::Forall(_)), &[body]) if !cx.solver.is_recursive(resolved) => {
                (ty, is_quantified) = (body, true)
            }
            (Some(Head::Qualified(_)), &[_, body]) => ty = body,
            (Some(Head::Arrow), &[_, result]) => {
                arrows.push(std::mem::take(&mut is_quantified));
                ty = result;
            }
            _ => break,
        }
    }
    arrows
}

/// How many parameters an expansion of `value` must take, if `expected` has a quantifier between two that it lacks.
pub fn parameters_to_take(cx: &Context<'_, '_>, value: ValueId, expected: Ty) -> Option<usize> {
    let (arity, own) = (cx.tables[value].arity, cx.tables[value].ty.body(cx.solver));
    let [own, wanted] = [own, expected].map(|ty| quantified_arrows(cx, ty, arity));
    (1..wanted.len()).rfind(|&index| wanted[index] && own.get(index) != Some(&true)).map(|index| index + 1)
}

/// `value` at the expected type, which may have quantifiers anywhere.
pub fn value_at<'t>(cx: &mut Context<'_, 't>, value: ValueId, expected: Expected, span: Span) -> &'t Exp<'t> {
    let count = parameters_to_take(cx, value, expected.ty).unwrap_or(0);
    let call = Call { value, count, span };
    under_quantifiers(cx, expected, (span, &|_| true), |cx, expected| call.build(cx, Vec::new(), expected))
}

/// A call of `value` on `count` parameters, under the `λ`s for those and the quantifiers between them.
#[derive(Clone, Copy)]
struct Call {
    value: ValueId,
    count: usize,
    span: Span,
}

impl Call {
    fn build<'t>(
        self,
        cx: &mut Context<'_, 't>,
        mut taken: Vec<Typed<'t>>,
        expected: Expected,
    ) -> &'t Exp<'t> {
        let Call { value, count, span } = self;
        if let Some(arrow) = cx.known(expected.ty, Head::Arrow).filter(|_| taken.len() < count) {
            let types @ [parameter, result] = [0, 1].map(|index| cx.solver.args(arrow)[index]);
            return lambda(cx, types, span, |cx, variable| {
                taken.push((variable, parameter));
                if taken.len() == count {
                    return self.build(cx, taken, expected.part(result));
                }
                under_quantifiers(cx, expected.part(result), (span, &|_| true), |cx, rest| {
                    self.build(cx, taken, rest)
                })
            });
        }
        let parts: Vec<Ty> = taken.iter().map(|parameter| parameter.1).chain([expected.ty]).collect();
        let expected = expected.part(curried_type(cx, &parts));
        look_at_value(cx, value, expected.ty, span);
        let used = use_value(cx, value, span);
        let function = instantiate_outer(cx, (Exp::Value(used).stored(cx.arena), used.ty), span);
        let function = hooks::subsume(cx, function, expected, span);
        taken.into_iter().fold(function, |call, (argument, _)| Exp::Apply([call, argument]).stored(cx.arena))
    }
}
