//! The IR under `subtyping`: the scopes of its existential variables, and the types at which values are taken apart.
//!
//! A variable of the solver that no scheme quantifies is not given a type. It becomes an `%exists` variable of its
//! scope, and the checker finds again that there is a solution. `subsume` then writes out the subsumptions.

pub mod subsume;

use mlc_ir::{self as ir, Binding, Builtin, Kind, RowFunction, Term, Type, TypeVar, Var};
use mlc_solver::{Bound, Head, Ty};
use mlc_statics::store::{Key, ValueType, params};
use mlc_statics::typed::{Branch, Generalized, Subsumption};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::Builder;
use crate::dec::declare_binder;
use crate::exp::build_exp;
use crate::extensions::subtyping::subsume::{at_type, subsume_binding};
use crate::frames::in_frame;
use crate::places::Subject;
use crate::types::{data_type, kind_of, meaning};
use crate::value::{build_value, variable_for};

#[derive(Default)]
pub struct Subsumptions {
    /// The existential variables of the top level, and of each `let` being built within it.
    outermost: Vec<TypeVar>,
    scopes: Vec<Vec<TypeVar>>,
    /// The definitions that have all their subsumptions.
    pub finished: FxHashSet<Var>,
    /// What the solver's variables outside all `let`s stand for. Each application of a functor reads them again.
    outer_variables: FxHashMap<Ty, Type>,
    /// Whether a group with `subtyping` has been reached. A functor from an earlier file may be applied in it.
    pub is_on: bool,
}

/// A new existential variable of the scope with this rank, or of the innermost.
fn new_existential(cx: &mut Builder<'_, '_>, kind: Kind, rank: u32) -> TypeVar {
    let (var, all) = (cx.out.program.types.new_var(kind), &mut cx.out.extensions.subsumptions);
    let scope = all.scopes.len().min(rank as usize).checked_sub(1);
    scope.map_or(&mut all.outermost, |scope| &mut all.scopes[scope]).push(var);
    var
}

/// A type that only the subsumptions which mention it say anything about.
pub fn some_type(cx: &mut Builder<'_, '_>) -> Type {
    let var = new_existential(cx, Kind::Type, u32::MAX);
    cx.out.program.types.var(var)
}

/// A new existential variable for one of the solver's with this bound and rank.
pub fn existential_type(cx: &mut Builder<'_, '_>, bound: Bound, rank: u32) -> Type {
    let kind = kind_of(cx, bound);
    let var = new_existential(cx, kind, rank);
    cx.out.program.types.var(var)
}

/// What a variable decodes to, or an abstract type with a range for an argument.
#[inline(never)]
pub fn decode_bounded(cx: &mut Builder<'_, '_>, ty: Ty) -> Option<Type> {
    let is_range = |&arg: &Ty| cx.solver.head(cx.solver.resolve(arg)) == Some(Head::Range);
    match cx.solver.head(ty) {
        None if cx.solver.weak_name(ty).is_some() => None,
        None => cx.out.extensions.subsumptions.outer_variables.get(&ty).copied().or_else(|| {
            let (bound, rank) = (cx.solver.bound(ty), cx.solver.rank(ty));
            let decoded = existential_type(cx, bound, rank);
            cx.out.extensions.subsumptions.outer_variables.extend((rank == 0).then_some((ty, decoded)));
            Some(decoded)
        }),
        Some(Head::Con(con)) if cx.solver.args(ty).iter().any(is_range) => {
            let (frame, template) = meaning(cx, con)?;
            // The arguments belong to this frame and the template to another, so parameters stand between them.
            let (written, mut ends) = (cx.solver.args(ty).to_vec(), Vec::new());
            let argument = |arg: Ty| {
                let (arg, first) = (cx.solver.resolve(arg), ends.len());
                let own = if cx.solver.head(arg) == Some(Head::Range) {
                    cx.solver.args(arg).to_vec()
                } else {
                    vec![arg]
                };
                let mut own: Vec<Type> = own.into_iter().map(|end| cx.ty(end)).collect();
                own.dedup();
                ends.extend(own);
                match params(cx.solver, ends.len() as u32)[first..] {
                    [exact] => exact,
                    ref both => cx.solver.term(Head::Range, both),
                }
            };
            let args: Vec<Ty> = written.into_iter().map(argument).collect();
            let definition = cx.solver.substitute_ranges(template, &args);
            let definition = in_frame(cx, frame, |cx| cx.ty(definition));
            Some(cx.out.program.types.instantiate(definition, &ends))
        }
        _ => None,
    }
}

/// Finishes the bindings of a declaration at top level.
pub fn subsume_outermost(cx: &mut Builder<'_, '_>) {
    let mut bindings = std::mem::take(&mut cx.out.bindings);
    // The body of a functor from a plain file has equal types wherever they meet.
    if cx.solver.is_subtyping() {
        bindings.iter_mut().for_each(|binding| *binding = subsume_binding(cx, *binding));
    }
    let types = std::mem::take(&mut cx.out.extensions.subsumptions.outermost);
    cx.out.bindings.extend(exists_binding(cx, &types).into_iter().chain(bindings));
}

fn exists_binding<'ir>(cx: &Builder<'_, 'ir>, types: &[TypeVar]) -> Option<Binding<'ir>> {
    (!types.is_empty()).then(|| Binding::Exists { types: cx.out.arena.alloc_slice_copy(types) })
}

pub fn build_generalized(cx: &mut Builder<'_, '_>, &Generalized { value, exp, witness }: &Generalized<'_>) {
    let ValueType::Let(binding) = cx.value_type(value) else { return };
    let ((params, var), (constraints, ty)) =
        (declare_binder(cx, value), cx.solver.constraints_of(cx.solver.let_type(binding)));
    cx.out.extensions.subsumptions.scopes.push(Vec::new());
    let (ty, body) = (cx.ty(ty), build_exp(cx, exp));
    let mut body = at_type(cx, &body, ty);
    let types = cx.out.extensions.subsumptions.scopes.pop().unwrap_or_default();
    if let Some(exists) = exists_binding(cx, &types) {
        body = Term::Let { bindings: cx.out.arena.alloc([exists]), body: cx.alloc(body) };
    }
    cx.define(var, cx.type_lambda(params, body));
    cx.out.extensions.subsumptions.finished.insert(var);
    if let Some(witness) = witness.filter(|_| !constraints.is_empty()) {
        let (instance, top) = (build_value(cx, &witness), cx.out.program.types.make(ir::Head::Top, &[]));
        let var = cx.temporary(top);
        cx.define(var, instance);
    }
}

pub fn build_subsumption<'ir>(
    cx: &mut Builder<'_, 'ir>,
    &Subsumption { exp, ty, witness }: &Subsumption<'_>,
) -> Term<'ir> {
    let (term, witness) = (build_exp(cx, exp), witness.map(|witness| Term::Var(variable_for(cx, witness))));
    Term::Subsume { term: cx.alloc(term), ty: cx.ty(ty), witness: witness.map(|it| cx.alloc(it)) }
}

pub fn seen_at<'ir>(cx: &Builder<'_, 'ir>, (term, own): Subject<'ir>, ty: Type) -> Subject<'ir> {
    (if own == ty { term } else { Term::Subsume { term: cx.alloc(term), ty, witness: None } }, ty)
}

/// The subject of a match, which is known only to be below its type, at just that type.
#[inline]
pub fn with_own_type<'ir>(cx: &Builder<'_, 'ir>, (term, ty): Subject<'ir>) -> Subject<'ir> {
    match term {
        Term::Var(var) if cx.out.program[var].ty == ty => (term, ty),
        _ => (Term::Subsume { term: cx.alloc(term), ty, witness: None }, ty),
    }
}

/// The record or variant type with something present at each of `labels`, and `tail` at the others.
fn having_labels(cx: &mut Builder<'_, '_>, head: ir::Head, labels: &[ir::Label], tail: Type) -> Type {
    let field = |&label| {
        let ty = some_type(cx);
        (label, cx.out.program.types.make(ir::Head::Present, &[ty]))
    };
    let fields = labels.iter().map(field).collect();
    let row = cx.out.program.types.row(fields, tail);
    cx.out.program.types.make(head, &[row])
}

/// `record` at a type that shows this field.
pub fn with_field<'ir>(cx: &mut Builder<'_, 'ir>, record: Subject<'ir>, label: ir::Label) -> Subject<'ir> {
    let program = &mut cx.out.program;
    let unfolded = program.types.unfold(record.1);
    let is_record = matches!(program.types.head(unfolded), ir::Head::Record(_) | ir::Head::OpenRecord);
    if is_record && program.types.present_field(&program.names, record.1, label).is_some() {
        return record;
    }
    let top = program.types.make(ir::Head::Top, &[]);
    let ty = having_labels(cx, ir::Head::OpenRecord, &[label], top);
    seen_at(cx, record, ty)
}

/// `subject` at a type with this head and exact arguments.
pub fn with_head<'ir>(
    cx: &mut Builder<'_, 'ir>,
    subject: Subject<'ir>,
    head: ir::Head,
    arity: u32,
) -> Subject<'ir> {
    let types = &mut cx.out.program.types;
    let own = types.unfold(subject.1);
    if types.head(own) == head && types.args(own).iter().all(|&arg| types.head(arg) != ir::Head::Range) {
        return (subject.0, own);
    }
    let args: Vec<Type> = (0..arity).map(|_| some_type(cx)).collect();
    let ty = cx.out.program.types.make(head, &args);
    seen_at(cx, subject, ty)
}

/// `subject` at the type that these branches test it at.
pub fn scrutinee_at<'ir>(
    cx: &mut Builder<'_, 'ir>,
    subject: Subject<'ir>,
    branches: &[Branch<'_>],
    is_open: bool,
) -> Subject<'ir> {
    match branches.first().map(|branch| branch.key) {
        None | Some(Key::Name) => subject,
        Some(Key::Constructor { family, .. }) => {
            let data = data_type(cx, family);
            with_head(cx, subject, ir::Head::Data(data), cx.tables[family].arity)
        }
        Some(Key::Ref) => with_head(cx, subject, ir::Head::Builtin(Builtin::Ref), 1),
        Some(Key::Length) => with_head(cx, subject, ir::Head::Builtin(Builtin::Vector), 1),
        Some(Key::Exception(_)) => seen_at(cx, subject, Type::EXN),
        Some(Key::Literal(_)) => {
            let ty = cx.ty(branches[0].ty);
            seen_at(cx, subject, ty)
        }
        Some(Key::Tag(_)) => {
            let tag = |branch: &Branch<'_>| {
                if let Key::Tag(tag) = branch.key { Some(cx.label(tag)) } else { None }
            };
            let (tags, types): (Vec<ir::Label>, _) =
                (branches.iter().filter_map(tag).collect(), &mut cx.out.program.types);
            let tail = if is_open { types.make(ir::Head::Top, &[]) } else { types.empty_row() };
            let ty = having_labels(cx, ir::Head::Variant, &tags, tail);
            seen_at(cx, subject, ty)
        }
    }
}

/// `whole` at the type of what is `left` of it without `labels`, but with anything at those.
pub fn before_removal<'ir>(
    cx: &mut Builder<'_, 'ir>,
    whole: Subject<'ir>,
    left: Type,
    labels: &[ir::Label],
) -> Term<'ir> {
    if labels.is_empty() {
        return seen_at(cx, whole, left).0;
    }
    let types = &mut cx.out.program.types;
    let top = types.make(ir::Head::Top, &[]);
    let (head, row, field) = match types.record_row(left) {
        Some(row) => (ir::Head::OpenRecord, row, top),
        None => (ir::Head::Variant, types.args(left)[0], types.make(ir::Head::Present, &[top])),
    };
    let row = types.row_with(row, labels.iter().map(|&label| (label, field)).collect());
    let ty = types.make(head, &[row]);
    seen_at(cx, whole, ty).0
}

/// `Row.override`, `Row.union` or `Row.send` at these types.
pub fn row_call<'ir>(cx: &mut Builder<'_, 'ir>, function: RowFunction, types: &'ir [Type]) -> Term<'ir> {
    let (table, arena) = (&mut cx.out.program.types, cx.out.arena);
    let first = table.make(ir::Head::OpenRecord, &[types[0]]);
    let call = |arguments| Term::RowCall { function, types, arguments: arena.alloc(arguments) };
    if function == RowFunction::Send {
        let tags = table.make(ir::Head::LiftedPresent, &[types[1]]);
        let params = [first, table.make(ir::Head::Variant, &[tags])].map(|ty| cx.temporary(ty));
        return cx.lambda(params[0], cx.lambda(params[1], call(params.map(Term::Var))));
    }
    let second = table.make(ir::Head::OpenRecord, &[types[1]]);
    let pair = table.tuple(&[first, second]);
    let param = cx.temporary(pair);
    cx.lambda(param, call([1, 2].map(|index| cx.select(Term::Var(param), ir::Label::Index(index)))))
}
