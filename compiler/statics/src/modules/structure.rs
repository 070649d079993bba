//! Structure expressions, and the declarations at structure level and top level.

use mlc_ir::with_stack;
use mlc_syntax::ast::{Name, StrBind, StrDec, StrExp, StrExpKind, TopDec};
use mlc_syntax::project::ResolveScope;
use smallvec::SmallVec;

use crate::infer::dec::check_dec;
use crate::infer::hooks;
use crate::infer::lookup::lookup_structure;
use crate::infer::noting::note_scope;
use crate::modules::checker::Checker;
use crate::modules::declaration::check_declaration;
use crate::modules::functor::{apply_functor, functor_dec};
use crate::modules::groups::{end_context, end_overloading, end_phrase};
use crate::modules::matching::ascribe;
use crate::modules::signature::{check_signature, signature_dec};
use crate::store::{Binding, EnvId};

/// Rules 87 to 89.
pub fn check_top_dec(checker: &mut Checker<'_>, dec: &TopDec<'_>) {
    checker.facts().into_iter().for_each(|facts| facts.add_to_outline(dec));
    let span = match dec {
        _ if checker.log.has_halted => return,
        TopDec::Str(dec) => return check_str_dec(checker, dec),
        TopDec::Semicolon if checker.around.resolve_scope == ResolveScope::Program => return,
        TopDec::Semicolon => return end_phrase(checker),
        TopDec::Local(hidden, visible) => {
            let check = |checker: &mut Checker<'_>, decs: &[TopDec<'_>]| {
                decs.iter().for_each(|it| check_top_dec(checker, it))
            };
            return with_stack(|| checker.local(*hidden, *visible, check));
        }
        TopDec::Signature(binds) => {
            end_context(checker, ResolveScope::TopDec);
            return checker.infer(|cx, _| signature_dec(cx, binds));
        }
        TopDec::Functor(binds) => {
            end_overloading(checker);
            return functor_dec(checker, binds);
        }
        TopDec::Class(class) => class.span,
        TopDec::Instance(binds) => binds[0].span,
        TopDec::Subtype(dec) => dec.span,
    };
    end_overloading(checker);
    checker.infer(|cx, out| check_declaration(cx, span, None, |cx| hooks::top_dec(cx, dec, out)));
    end_overloading(checker);
    checker.infer(|cx, _| {
        hooks::after_top_dec(cx);
        note_scope(cx, span.end);
    });
}

/// Rules 56 to 61.
fn check_str_dec(checker: &mut Checker<'_>, dec: &StrDec<'_>) {
    match *dec {
        _ if checker.log.has_halted => {}
        StrDec::Core(dec) => {
            super::prefetch::around(dec);
            checker.infer(|cx, out| check_declaration(cx, dec.span, Some(dec), |cx| check_dec(cx, dec, out)));
            end_context(checker, ResolveScope::Dec);
        }
        StrDec::Local(hidden, visible) => checker.local(hidden, visible, check_str_decs),
        StrDec::Structure(binds) => {
            end_context(checker, ResolveScope::StrDec);
            let outer = checker.around.path;
            let structure = |bind: &StrBind<'_>| {
                checker.around.path = checker.store.tables.child_path(outer, bind.name.symbol);
                check_str_exp(checker, &bind.body)
            };
            let envs: SmallVec<[EnvId; 2]> = binds.iter().map(structure).collect();
            checker.around.path = outer;
            end_context(checker, ResolveScope::StrDec);
            for (bind, env) in binds.iter().zip(envs) {
                checker.declare(bind.name, Binding::Structure(env), bind.body.span.end);
            }
        }
    }
}

fn check_str_decs(checker: &mut Checker<'_>, decs: &[StrDec<'_>]) {
    with_stack(|| decs.iter().for_each(|dec| check_str_dec(checker, dec)));
}

/// Rules 50 to 55.
pub fn check_str_exp(checker: &mut Checker<'_>, exp: &StrExp<'_>) -> EnvId {
    with_stack(|| match exp.kind {
        _ if !checker.spend(1, exp.span) => EnvId::UNKNOWN,
        StrExpKind::Struct(decs) => checker.scoped(|checker| {
            let mark = checker.scope.mark();
            check_str_decs(checker, decs);
            checker.collect(mark, exp.span)
        }),
        StrExpKind::Name(symbol) => {
            checker.infer(|cx, _| lookup_structure(cx, Name { symbol, span: exp.span }))
        }
        StrExpKind::Ascribe { body, signature, opaque } => {
            let structure = check_str_exp(checker, body);
            checker.infer(|cx, out| {
                let specified = check_signature(cx, signature);
                ascribe(cx, structure, specified, opaque, signature.span, out).env
            })
        }
        StrExpKind::Apply { functor, argument } => apply_functor(checker, functor, argument),
        StrExpKind::Let(decs, body) => checker.scoped(|checker| {
            check_str_decs(checker, decs);
            check_str_exp(checker, body)
        }),
    })
}
