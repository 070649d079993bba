//! Instances, as functions from the dictionaries of their context to a record of methods.
//!
//! Instances that need one another, or themselves, wait in cells (see `dictionaries`). Those for one group of datatypes
//! under one context are a *family*: a single function makes a cell for each, so at any type they can share them.

use indexmap::IndexMap;
use mlc_ir::{self as ir, Binding, Definition, Name, Term, Type, TypeVar, Var};
use mlc_solver::{Head, Let};
use mlc_statics::store::Rep;
use mlc_statics::typed::Instance;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::builder::Builder;
use crate::extensions::classes::cells::{delayed_var, thunk};
use crate::extensions::classes::dictionaries::{Cells, Home, InstanceVar, Parameters, wait_at};
use crate::extensions::classes::layout::dictionary_type;
use crate::extensions::classes::methods::instance_body;
use crate::extensions::evidence::{let_bounds, needs_evidence, qualified_type, with_evidence};
use crate::types::{enter_abstraction, start_abstraction};

struct InstanceFamily<'f, 'ir> {
    members: Vec<&'f Instance<'f>>,
    params: &'ir [TypeVar],
    function: Var,
}

impl InstanceFamily<'_, '_> {
    fn member(&self, index: usize, is_finished: bool) -> InstanceVar {
        let member = (self.members.len() > 1).then_some(index as u32);
        InstanceVar { function: self.function, member, is_finished }
    }
}

fn mentions(term: &Term<'_>, vars: &FxHashSet<Var>) -> bool {
    let mut is_found = false;
    term.walk(&mut |term| is_found |= matches!(term, Term::Var(var) if vars.contains(var)));
    is_found
}

fn has_context(cx: &Builder<'_, '_>, binding: Let) -> bool {
    needs_evidence(cx, &let_bounds(cx, binding))
        || !cx.solver.qualifiers(cx.solver.let_type(binding)).0.is_empty()
}

pub fn build_instances<'ir>(cx: &mut Builder<'_, 'ir>, instances: &[Instance<'_>]) {
    let families: Vec<_> =
        instance_families(cx, instances).into_iter().map(|members| declare_family(cx, members)).collect();
    let values: Vec<Term<'ir>> = families.iter().map(|family| family_value(cx, family)).collect();
    let functions = families.iter().map(|family| family.function).collect();
    let is_recursive = !cx.out.extensions.dictionaries.of_declaration.functions.is_empty()
        || values.iter().any(|value| mentions(value, &functions));
    for (family, value) in families.iter().zip(values) {
        let var = family.function;
        match (is_recursive, family.params) {
            (true, []) => wait_at(cx, Home::Declaration, var, value),
            (true, _) => {
                let value = cx.alloc(value);
                cx.out.extensions.dictionaries.of_declaration.functions.push(Definition { var, value });
            }
            (false, []) => {
                // Nothing needs to put it off, so it is just the dictionary.
                cx.out.program[var].ty = cx.argument(cx.out.program[var].ty, 1);
                cx.out.extensions.dictionaries.provide(family.member(0, true), (&[], &[]), var, Some(var));
                cx.define(var, value);
            }
            (false, _) => _ = cx.define(var, value),
        }
        make_known(cx, family, true);
    }
    let waiting = std::mem::take(&mut cx.out.extensions.dictionaries.of_declaration);
    bind_cells(cx, waiting);
}

fn bind_cells<'ir>(cx: &mut Builder<'_, 'ir>, Cells { cells, functions }: Cells<'ir>) {
    cx.out.bindings.extend(cells);
    if !functions.is_empty() {
        cx.out.bindings.push(Binding::Recursive(cx.out.arena.alloc_slice_copy(&functions)));
    }
}

fn instance_families<'f>(cx: &Builder<'_, '_>, instances: &'f [Instance<'f>]) -> Vec<Vec<&'f Instance<'f>>> {
    let mut families: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
    for (index, instance) in instances.iter().enumerate() {
        let bounds = let_bounds(cx, instance.binding);
        let key = match cx.solver.head(instance.scheme.body) {
            Some(Head::Con(con))
                if let (Rep::Data(family), false) = (cx.tables[con].rep, bounds.is_empty()) =>
            {
                Ok((cx.tables[family].group.start, bounds))
            }
            _ => Err(index),
        };
        families.entry(key).or_default().push(instance);
    }
    families.into_values().collect()
}

/// Declares the function of these instances. Without a context it takes `()`.
fn declare_family<'f, 'ir>(
    cx: &mut Builder<'_, 'ir>,
    members: Vec<&'f Instance<'f>>,
) -> InstanceFamily<'f, 'ir> {
    let first = members[0];
    let (params, bounds) = (start_abstraction(cx, first.binding), let_bounds(cx, first.binding));
    let dictionaries: Vec<Type> = members.iter().map(|member| instance_type(cx, member, params)).collect();
    let types = &mut cx.out.program.types;
    let result = match dictionaries[..] {
        [dictionary] => dictionary,
        _ => {
            let delayed: Vec<Type> = dictionaries.iter().map(|&ty| types.arrow(Type::UNIT, ty)).collect();
            types.tuple(&delayed)
        }
    };
    let mut ty = result;
    for (class, subject) in cx.solver.qualifiers(cx.solver.let_type(first.binding)).0.into_iter().rev() {
        let subject = cx.ty(subject);
        let dictionary = dictionary_type(cx, class, subject);
        ty = cx.out.program.types.arrow(dictionary, ty);
    }
    let ty = match has_context(cx, first.binding) {
        true => qualified_type(cx, &bounds, |index| ir::Head::Var(params[index]), ty),
        false => cx.out.program.types.arrow(Type::UNIT, ty),
    };
    let (name, position) = (instance_name(cx, first), cx.position(first.at));
    let ty = cx.out.program.types.forall(params, ty);
    let family = InstanceFamily { members, params, function: cx.out.program.add_var(name, ty, position) };
    make_known(cx, &family, false);
    if params.is_empty() {
        cx.out.extensions.dictionaries.provide(family.member(0, false), (&[], &[]), family.function, None);
    }
    family
}

fn make_known<'ir>(cx: &mut Builder<'_, 'ir>, family: &InstanceFamily<'_, 'ir>, is_finished: bool) {
    for (index, member) in family.members.iter().enumerate() {
        cx.out
            .extensions
            .dictionaries
            .instances
            .insert((member.class, member.scheme), family.member(index, is_finished));
    }
}

fn instance_type(cx: &mut Builder<'_, '_>, instance: &Instance<'_>, params: &[TypeVar]) -> Type {
    enter_abstraction(cx, instance.binding, params);
    let subject = cx.ty(cx.solver.unqualified(cx.solver.let_type(instance.binding)));
    dictionary_type(cx, instance.class, subject)
}

fn instance_name(cx: &mut Builder<'_, '_>, instance: &Instance<'_>) -> Name {
    let name = |arg| match cx.solver.head(arg)? {
        Head::Con(con) => Some(cx.symbols.text(cx.tables[con].name)),
        Head::Arrow => Some("function"),
        Head::Param(_) => None,
        _ => Some("record"),
    };
    let args = cx.solver.trait_arguments((instance.class, cx.solver.unqualified(instance.scheme.body)));
    let subject = args.into_iter().filter_map(name).collect::<Vec<_>>().join("_");
    let class = cx.symbols.text(cx.tables.classes[instance.class.index()].name.symbol);
    cx.out.program.names.intern(&format!("{class}.{subject}"))
}

/// The family's function, or for an instance without parameters the dictionary itself.
fn family_value<'ir>(cx: &mut Builder<'_, 'ir>, family: &InstanceFamily<'_, 'ir>) -> Term<'ir> {
    let first = family.members[0];
    enter_abstraction(cx, first.binding, family.params);
    let Some(&last_type) = family.params.last() else {
        return cx.block(|cx| instance_body(cx, first));
    };
    let mut body = with_evidence(cx, first.binding, family.params, |cx| {
        cx.block(|cx| family_body(cx, family, last_type))
    });
    if !has_context(cx, first.binding) {
        body = thunk(cx, body);
    }
    cx.type_lambda(family.params, body)
}

fn family_body<'ir>(
    cx: &mut Builder<'_, 'ir>,
    family: &InstanceFamily<'_, 'ir>,
    last_type: TypeVar,
) -> Term<'ir> {
    let context = cx.out.extensions.evidence.parameters();
    let types: Vec<Type> = family.params.iter().map(|&param| cx.out.program.types.var(param)).collect();
    let mut sources = Vec::new();
    for (index, member) in family.members.iter().enumerate() {
        let (name, ty) = (instance_name(cx, member), instance_type(cx, member, family.params));
        sources.push(delayed_var(cx, name, ty));
        cx.out.extensions.dictionaries.provide(
            family.member(index, false),
            (&types, &context),
            sources[index],
            None,
        );
    }
    cx.out.extensions.dictionaries.parameters = Some(Parameters { last_type, context });
    let (mut previous, mut bodies) = (family.members[0].binding, Vec::new());
    for member in &family.members {
        enter_abstraction(cx, member.binding, family.params);
        cx.out
            .extensions
            .evidence
            .transfer(cx.solver.quantifiers(previous), cx.solver.quantifiers(member.binding));
        bodies.push(cx.block(|cx| instance_body(cx, member)));
        previous = member.binding;
    }
    cx.out.extensions.dictionaries.parameters = None;

    let (own, waiting) =
        (sources.iter().copied().collect(), &cx.out.extensions.dictionaries.of_instance.functions);
    let mut terms = waiting.iter().map(|function| function.value).chain(&bodies);
    let result = if bodies.len() == 1 && !terms.any(|term| mentions(term, &own)) {
        bodies[0]
    } else {
        sources.iter().zip(bodies).for_each(|(&source, body)| wait_at(cx, Home::Instance, source, body));
        match sources[..] {
            [source] => cx.apply(Term::Var(source), Term::UNIT),
            _ => cx.tuple(sources.into_iter().map(Term::Var)),
        }
    };
    let waiting = std::mem::take(&mut cx.out.extensions.dictionaries.of_instance);
    bind_cells(cx, waiting);
    let Term::Let { bindings, body } = result else { return result };
    cx.out.bindings.extend(bindings);
    *body
}
