//! Signature matching (Definition, 5.5 and 5.6): find what the structure makes of each flexible type name, then check
//! that it has each specified component, at least as general.
//!
//! The check compares shapes (see "Shapes" in `store::envs`), and passes over any part whose shape is the specified one.

use std::rc::Rc;

use mlc_ir::with_stack;
use mlc_solver::{Con, Constraint, Scheme, Ty};
use mlc_syntax::{Definition, Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::infer::context::{Context, Role};
use crate::infer::exp::use_value;
use crate::infer::extensions::signature_coercions::Fit;
use crate::infer::hooks;
use crate::infer::noting::{facts, link};
use crate::infer::solve::solve_constraints;
use crate::infer::suggestions::similar_component;
use crate::infer::ty::skolemize;
use crate::messages::Reason;
use crate::modules::matching_types::{match_type, require_equality_types};
use crate::modules::signature::with_new_names;
use crate::store::{
    Adapter, Binding, Component, EnvId, MatchId, Matched, Rep, SignatureId, Source, Space, Status, TyCon,
    TypeOrigin, ValueId, ValueType, View, ViewId,
};
use crate::typed::Dec;

/// A structure as it is seen through a signature, and what it makes of the flexible type names.
pub struct Ascription {
    pub env: EnvId,
    pub types: Box<[Ty]>,
}

pub struct Matching {
    /// Where errors are placed.
    pub span: Span,
    /// The substructure being matched.
    within: Vec<Symbol>,
    /// The pairs of a specified shape and a structure that have been compared.
    done: FxHashMap<(EnvId, EnvId), MatchId>,
    pub has_wrong_type: bool,
    /// For [`Facts::links`](crate::facts::Facts::links), if they are wanted.
    links: Option<Vec<[Span; 2]>>,
}

/// Rules 52 and 53. Errors are placed at `span`, and any declarations that it takes are added to `out`.
pub fn ascribe<'t>(
    cx: &mut Context<'_, 't>,
    actual: EnvId,
    signature: SignatureId,
    is_opaque: bool,
    span: Span,
    out: &mut Vec<Dec<'t>>,
) -> Ascription {
    let types = find_types(cx, actual, signature, span);
    let transparent = cx.tables.instantiate_signature(cx.solver, signature, types.clone());
    let (path, functor) = (cx.around.path, cx.around.functor);
    let source = if cx.around.role == Role::LibraryInterface {
        Source::External { actual, path, functor }
    } else {
        let mut matching = Matching {
            span,
            within: Vec::new(),
            done: FxHashMap::default(),
            has_wrong_type: false,
            links: facts(cx).map(|_| Vec::new()),
        };
        // What matching looks at is not a use in the source.
        let trace = cx.group.trace.take();
        let matched = enrich(cx, transparent, actual, &mut matching, out);
        cx.group.trace = trace;
        facts(cx).into_iter().for_each(|facts| facts.links.extend(matching.links.take().unwrap_or_default()));
        require_equality_types(cx, signature, &types, &matching);
        Source::Ascribed { actual, matched }
    };
    let seal =
        |index: usize, like| TyCon { rep: Rep::Sealed(types[index]), origin: TypeOrigin::Declared, ..like };
    let shape = if is_opaque { with_new_names(cx, signature, path, span, seal).1 } else { transparent };
    Ascription { env: cx.tables.structure(shape, source), types }
}

/// A type function is unknown if the structure lacks it, or has it with another arity.
fn find_types(cx: &mut Context<'_, '_>, structure: EnvId, signature: SignatureId, span: Span) -> Box<[Ty]> {
    let flexible = Rc::clone(&cx.tables[signature].flexible);
    if !cx.spend(flexible.len(), span) {
        return flexible.iter().map(|_| Ty::UNKNOWN).collect();
    }
    if let Some((_, types)) = cx.tables.signature_of(structure).filter(|known| known.0 == signature) {
        return types.into();
    }
    let find = |&con: &Con| {
        let (TyCon { name, path, arity, .. }, mut names) = (cx.tables[con], SmallVec::new());
        cx.tables.qualifiers(path, usize::MAX, &mut names);
        let env = names.iter().rfold(structure, |env, &name| cx.tables.substructure(cx.solver, env, name));
        let def = cx.tables[env]
            .written
            .index_of(Space::Type, name)
            .map(|index| cx.tables.type_shape(cx.solver, env, index));
        let function =
            def.filter(|def| def.arity == arity).map_or(Ty::UNKNOWN, |def| cx.solver.expanded(def.body));
        hooks::abstract_type(cx, function, span)
    };
    flexible.iter().map(find).collect()
}

/// Checks that `actual` has each component of the shape `wanted`.
fn enrich<'t>(
    cx: &mut Context<'_, 't>,
    wanted: EnvId,
    actual: EnvId,
    matching: &mut Matching,
    out: &mut Vec<Dec<'t>>,
) -> MatchId {
    let (shape, specs) = (cx.tables.shape(actual), Rc::clone(&cx.tables[wanted].written));
    // A value that takes another's place does so in one structure only.
    let key = (wanted, if hooks::may_replace_values(cx) { actual } else { shape });
    if let Some(&known) = matching.done.get(&key) {
        return known;
    }
    if wanted == shape || actual == EnvId::UNKNOWN || !cx.spend(specs.count(), matching.span) {
        return MatchId::EXACT;
    }
    let mut adapters = FxHashMap::default();
    for (index, spec) in specs.iter().enumerate() {
        let Some(own) = cx.tables[actual].written.index_of(spec.binding.space(), spec.name) else {
            report_missing(cx, spec, actual, matching);
            continue;
        };
        if let Some(links) = &mut matching.links {
            links.push(link(cx, [spec, cx.tables[actual].written.at(own)]));
        }
        let adapter = match spec.binding {
            Binding::Value(_) => match_value(cx, (wanted, index), (actual, own), matching, out),
            Binding::Type(def) => {
                match_type(cx, (spec.name, def), (wanted, index), (actual, own), matching);
                None
            }
            _ => {
                let [wanted, actual] =
                    [wanted, actual].map(|env| cx.tables.substructure(cx.solver, env, spec.name));
                matching.within.push(spec.name);
                let inner = with_stack(|| enrich(cx, wanted, actual, matching, out));
                matching.within.pop();
                (inner != MatchId::EXACT).then_some(Adapter::Substructure(inner))
            }
        };
        adapters.extend(adapter.map(|adapter| (index as u32, adapter)));
    }
    let matched =
        if adapters.is_empty() { MatchId::EXACT } else { cx.tables.add_matched(Matched { adapters }) };
    matching.done.insert(key, matched);
    matched
}

fn match_value<'t>(
    cx: &mut Context<'_, 't>,
    wanted: (EnvId, usize),
    (structure, index): (EnvId, usize),
    matching: &Matching,
    out: &mut Vec<Dec<'t>>,
) -> Option<Adapter> {
    let (spec, has) = (
        cx.tables.value_shape(cx.solver, wanted.0, wanted.1),
        cx.tables.value_shape(cx.solver, structure, index),
    );
    let ValueType::Closed(scheme) = spec.ty else { return None };
    let expanded = |scheme: Scheme| scheme.with_body(cx.solver.expanded(scheme.body));
    let has_status = spec.status == Status::Variable || spec.status == has.status;
    if has_status && matches!(has.ty, ValueType::Closed(own) if expanded(own) == expanded(scheme)) {
        return None;
    }
    let Component { name, binding: Binding::Value(actual), .. } =
        cx.tables.component(cx.solver, structure, index)
    else {
        return None;
    };
    let (places, span) = ([spec.span, cx.tables[actual].span], matching.span);
    if matches!(has.ty, ValueType::Closed(own) if own.body == Ty::UNKNOWN) && !has_status {
        return Some(Adapter::Failed);
    }
    if !has_status {
        let what = if spec.status == Status::Exception { "an exception" } else { "a datatype's constructor" };
        let message = format!(
            "`{}` is specified as {what}, but the structure's is not one",
            component_name(cx, name, matching)
        );
        cx.report(mismatch(message, places, matching));
        return Some(Adapter::Failed);
    }
    let is_plain = spec.status != Status::Variable || !hooks::may_replace_values(cx);
    let fit = if is_plain {
        Fit::ByInstance(actual)
    } else {
        hooks::meet_specification(cx, actual, scheme, span, out)
    };
    let reason = match fit {
        Fit::Exact(value) => return Some(Adapter::Replacement(value, None)),
        Fit::ByInstance(value) => match view_at(cx, value, scheme, span) {
            Some(_) if spec.status != Status::Variable => return None,
            Some(view) => {
                return Some(if value == actual {
                    Adapter::View(view)
                } else {
                    Adapter::Replacement(value, Some(view))
                });
            }
            None => None,
        },
        Fit::Not(reason) => reason,
    };
    // The error about its datatype covers a constructor.
    if spec.status != Status::Constructor || !matching.has_wrong_type {
        let from = cx.reporter();
        let clash = from.clash(scheme.body, has.ty.body(from.solver)).filter(|_| is_plain);
        let reason = reason.unwrap_or_else(|| {
            let [wanted, own] = from.value_sides(scheme, has.ty);
            let buried = clash
                .as_ref()
                .map(|it| from.buried_clash(&mut from.printer(), scheme.body, it, [&wanted, &own]));
            format!("`{wanted}`, but it has type `{own}`{}", buried.unwrap_or_default())
        });
        let message =
            format!("the signature gives `{}` the type {reason}", component_name(cx, name, matching));
        let help = (has.is_restricted || matches!(has.ty, ValueType::Mono(_))) && !scheme.is_monomorphic();
        let help = help.then_some(
            "its definition is not a value, so the value restriction keeps it from being polymorphic",
        );
        let mut error = mismatch(message, places, matching);
        error.help = help.map(str::to_string);
        error.details.definitions.extend(clash.map(|it| Definition {
            name: places[1],
            route: it.route,
            keeps_label: true,
        }));
        cx.report(error);
    }
    Some(Adapter::Failed)
}

/// `value` at the scheme `specified`, if its own is at least as general.
fn view_at(cx: &mut Context<'_, '_>, value: ValueId, specified: Scheme, span: Span) -> Option<ViewId> {
    hooks::open_schemes(cx);
    cx.solver.enter();
    let (params, expected) = skolemize(cx, specified);
    let used = use_value(cx, value, span);
    cx.solver.leave();
    let site = cx.site(span, Reason::Free);
    cx.constrain(Constraint::Equal { expected, found: used.ty, site });
    hooks::close_schemes(cx, &[], span);
    solve_constraints(cx).ok()?;
    let view = cx.tables.add_view(View::Pending { instance: used.instance, params });
    cx.group.views.push(view);
    Some(view)
}

pub fn component_name(cx: &Context<'_, '_>, name: Symbol, matching: &Matching) -> String {
    let parts: Vec<&str> = matching.within.iter().chain([&name]).map(|&part| cx.text(part)).collect();
    parts.join(".")
}

fn report_missing(cx: &mut Context<'_, '_>, spec: Component, structure: EnvId, matching: &mut Matching) {
    let (mut noun, component) = (spec.binding.space().noun(), component_name(cx, spec.name, matching));
    let (what, span) = match spec.binding {
        // The error about its datatype covers a constructor.
        Binding::Value(value)
            if cx.tables[value].status == Status::Constructor && matching.has_wrong_type =>
        {
            return;
        }
        Binding::Value(value) if cx.tables[value].status == Status::Exception => {
            noun = "exception";
            (format!("`{component}`"), cx.tables[value].span)
        }
        Binding::Value(value) => (
            format!("`{component} : {}`", cx.reporter().value_type(cx.tables[value].ty)),
            cx.tables[value].span,
        ),
        _ => {
            matching.has_wrong_type = true;
            (format!("`{component}`"), Span::default())
        }
    };
    let message = format!("the structure lacks the {noun} {what} that its signature specifies");
    let mut diagnostic = Diagnostic::error("module::missing", matching.span, message);
    if span != Span::default() {
        diagnostic = diagnostic.label(matching.span, "matched here").label(span, "specified here");
    }
    diagnostic.help =
        similar_component(cx, structure, spec.binding.space(), spec.name).map(|advice| advice.help);
    cx.report(diagnostic);
}

/// `places` are those of the specification and of the definition, where they have one.
pub fn mismatch(message: String, places: [Span; 2], matching: &Matching) -> Diagnostic {
    let mut diagnostic = Diagnostic::error("module::mismatch", matching.span, message);
    diagnostic.labels.push((matching.span, "matched here".to_string()));
    let labels =
        places.into_iter().zip(["specified here", "defined here"]).filter(|label| label.0 != Span::default());
    diagnostic.labels.extend(labels.map(|(span, text)| (span, text.to_string())));
    diagnostic
}
