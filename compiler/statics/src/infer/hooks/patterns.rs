//! Hooks for patterns and matches.

use mlc_solver::{Label, Ty};
use mlc_syntax::ast::PatKind;
use mlc_syntax::{Extension, Span, ast};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{has_polytypes, is_active, refused_form};
use crate::infer::context::{Context, Expected, Typed};
use crate::infer::extensions::coercions::widen;
use crate::infer::extensions::impredicative::look_at_constructor;
use crate::infer::extensions::quantifiers::existentials::{close_packages, open_existential};
use crate::infer::extensions::quantifiers::fields::{has_quantifier, polytype_pattern};
use crate::infer::extensions::rows::tag_matches::{close_tags, narrow_variable, narrow_variables};
use crate::infer::extensions::rows::{any_record, rest_pattern, tag_pattern};
use crate::infer::extensions::subtyping::lasting_type;
use crate::infer::extensions::subtyping::like_tests::require_like_tests;
use crate::infer::extensions::subtyping::matches::{as_first_tested, guarded_body};
use crate::infer::pat::{constructor_named, note_puns};
use crate::matches::{ClosedTags, MatchKind, Rows, Started};
use crate::store::{Key, Mark, Place, ValueId};
use crate::typed::{Exp, Tree};

/// The expression that a `case` takes apart.
#[inline]
pub fn subject<'t>(cx: &mut Context<'_, 't>, inferred: Typed<'t>, span: Span) -> Typed<'t> {
    if is_active(cx) { widen(cx, inferred, span) } else { inferred }
}

/// Before and after the patterns of a rule.
#[inline]
pub fn in_patterns(cx: &mut Context<'_, '_>, is_inside: bool) {
    if is_active(cx) {
        cx.extensions.subtyping.set_in_patterns(is_inside);
    }
}

/// A pattern that only an extension has.
pub fn pattern_form(
    cx: &mut Context<'_, '_>,
    pat: &ast::Pat<'_>,
    expected: Expected,
    place: Place,
    start: Mark,
) {
    match pat.kind {
        PatKind::Tag(tag, payload) if is_active(cx) => {
            tag_pattern(cx, (tag, payload), pat.span, expected, place, start)
        }
        PatKind::RecordRest(rest) if is_active(cx) => {
            note_puns(cx, rest.fields);
            rest_pattern(cx, rest, pat.span, expected, place, start)
        }
        _ => _ = refused_form(cx),
    }
}

/// The types of the fields that a record pattern names.
#[inline]
pub fn record_pattern(
    cx: &mut Context<'_, '_>,
    labels: &[Label],
    is_flexible: bool,
    expected: Expected,
    span: Span,
) -> Option<SmallVec<[Ty; 8]>> {
    if is_flexible {
        (labels.is_empty() && cx.extensions.has(Extension::Rows))
            .then(|| any_record(cx, expected, span))
            .map(|()| SmallVec::new())
    } else {
        has_quantifier(cx, expected.ty).then(|| polytype_pattern(cx, labels, expected, span))
    }
}

/// The place and the type of what `inner : annotation` describes.
#[inline]
pub fn annotated_pattern(
    cx: &mut Context<'_, '_>,
    inner: &ast::Pat<'_>,
    place: Place,
    ty: Ty,
) -> (Place, Ty) {
    // The annotation of a catch-all variable describes what is left for it.
    let is_variable = cx.extensions.has(Extension::Variants)
        && matches!(inner.kind, PatKind::Name(name) if constructor_named(cx, name).is_none());
    if is_variable { narrow_variable(cx, place, ty, inner.span) } else { (place, ty) }
}

/// The place and the type for a variable that is bound to a value of type `ty`.
#[inline]
pub fn variable(cx: &mut Context<'_, '_>, place: Place, ty: Ty, span: Span) -> (Place, Ty) {
    if !is_active(cx) {
        return (place, ty);
    }
    let (place, ty) = narrow_variable(cx, place, ty, span);
    (place, if cx.solver.is_subtyping() { lasting_type(cx, ty, span) } else { ty })
}

/// The constructor at `span` is about to be matched against a value of the expected type.
#[inline]
pub fn before_constructor(cx: &mut Context<'_, '_>, constructor: ValueId, expected: Expected, span: Span) {
    if has_polytypes(cx) {
        look_at_constructor(cx, constructor, expected.ty, span);
    }
}

/// The place and the type of a constructor's payload.
#[inline]
pub fn existential_pattern(
    cx: &mut Context<'_, '_>,
    constructor: (ValueId, Key<'static>),
    name: Span,
    expected: Expected,
    place: Place,
    span: Span,
) -> Option<(Place, Ty)> {
    is_active(cx).then(|| open_existential(cx, constructor, name, expected, place, span))?
}

/// What is expected of a constructor with the result type `own`.
#[inline]
pub fn tested_at(cx: &mut Context<'_, '_>, place: Place, expected: Expected, own: Ty) -> Expected {
    if cx.solver.is_subtyping() { as_first_tested(cx, place, expected, own) } else { expected }
}

#[inline]
pub fn rule_body<'t>(
    cx: &mut Context<'_, 't>,
    rows: &mut Rows<'t>,
    body: &ast::Exp<'_>,
    expected: Expected,
) -> Option<&'t Exp<'t>> {
    cx.solver.is_subtyping().then(|| guarded_body(cx, rows, body, expected))
}

/// After the last rule of a match. Gives the places whose tags are all named.
#[inline]
pub fn before_tree(cx: &mut Context<'_, '_>, started: Started, kind: MatchKind) -> ClosedTags {
    if cx.solver.is_subtyping() {
        require_like_tests(cx, started);
    }
    // A handler passes on what it does not match, as a catch-all would.
    if is_active(cx) && kind != MatchKind::Handle { close_tags(cx, started) } else { ClosedTags::default() }
}

/// The tags that a match writes without a payload.
pub fn bare_tags(cx: &Context<'_, '_>, started: Started) -> FxHashSet<(Place, Label)> {
    cx.extensions.tags.bare(started)
}

/// Gives the existential packages that the match has opened.
#[inline]
pub fn after_tree<'t>(
    cx: &mut Context<'_, 't>,
    started: Started,
    tree: &Tree<'t>,
) -> &'t [(Place, &'t [Ty])] {
    if !is_active(cx) {
        return &[];
    }
    narrow_variables(cx, started, tree);
    abandon_match(cx, started)
}

/// The same for a match that gets no tree.
pub fn abandon_match<'t>(cx: &mut Context<'_, 't>, started: Started) -> &'t [(Place, &'t [Ty])] {
    cx.extensions.tags.finish(started);
    cx.extensions.subtyping.finish_match();
    close_packages(cx, started)
}
