//! The dictionary for a class at a type, built as seldom as its parts allow.
//!
//! Instances do not overlap, so it follows from the solved type alone: for a variable it is a parameter in scope, or a
//! superclass within one; for a structure it is an instance, applied to the dictionaries for its arguments. The result
//! is kept at its [`Home`], and every later use shares it.

use mlc_ir::{self as ir, Binding, Decl, Definition, Name, Position, Term, Type, TypeVar, Var, with_stack};
use mlc_solver::{Head, Scheme, Trait, Ty};
use mlc_statics::Fault;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::Builder;
use crate::extensions::classes::cells::{delayed_var, memoised};
use crate::extensions::classes::early_calls::EarlyCalls;
use crate::extensions::classes::layout::{
    dictionary_type, is_constant, method_type, select_method, select_superclass,
};
use crate::extensions::classes::methods::Own;
use crate::extensions::evidence::{given_class, given_qualifiers, settled_weak};
use crate::frames::{Frame, in_frame};
use crate::origins::note_evidence;

/// The outermost place where all that a dictionary is made from is at hand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Home {
    /// A value at top level.
    Program,
    /// It needs an instance of the declaration being built, so it waits in a top-level cell for its first use.
    Declaration,
    /// It also needs the parameters of the instance being built, so its cell is within that instance's function.
    Instance,
    /// It needs a variable bound further in, and is not kept.
    Use,
}

/// What applying an instance takes.
#[derive(Clone, Copy)]
pub struct InstanceVar {
    pub function: Var,
    /// Its place in the tuple that `function` gives, if it shares that with other instances.
    pub member: Option<u32>,
    pub is_finished: bool,
}

/// An instance or the function of several, its type arguments, and the [`Derived::source`] of each in its context.
type Parts = (Var, Option<u32>, Vec<Type>, Vec<Var>);

#[derive(Clone, Copy)]
struct Kept {
    /// The function of `()` that gives the dictionary, if `value` is not there yet.
    source: Var,
    value: Option<Var>,
}

#[derive(Clone, Copy)]
struct Derived<'ir> {
    term: Term<'ir>,
    home: Home,
    /// The variable that it comes from, which tells it from the other dictionaries for its class.
    source: Option<Var>,
}

const UNAVAILABLE: Derived<'_> = Derived { term: Term::UNIT, home: Home::Use, source: None };

/// The functions of `()` that wait at one home, and the cells that hold their results.
#[derive(Default)]
pub struct Cells<'ir> {
    pub cells: Vec<Binding<'ir>>,
    pub functions: Vec<Definition<'ir>>,
}

/// The polymorphic instance being built.
pub struct Parameters {
    pub last_type: TypeVar,
    pub context: Vec<Var>,
}

#[derive(Default)]
pub struct Dictionaries<'ir> {
    pub instances: FxHashMap<(Trait, Scheme), InstanceVar>,
    kept: FxHashMap<Parts, Kept>,
    /// Those at top level by the solver's type, within one group.
    recent: FxHashMap<(Frame, Trait, Ty), Derived<'ir>>,
    pub parameters: Option<Parameters>,
    pub of_declaration: Cells<'ir>,
    pub of_instance: Cells<'ir>,
    /// By class: the type of its dictionaries, over a bound variable for each parameter.
    pub templates: Vec<Option<Type>>,
    /// The predicates whose dictionaries are being built, of those that could need themselves. A recursive type goes by
    /// its system and index.
    unfolding: FxHashSet<(Trait, Ty, Option<u32>)>,
    /// The constant methods of the dictionaries at top level, by [`Derived::source`] and index.
    constants: FxHashMap<(Var, usize), Var>,
    /// How often an instance has been needed within its own declaration.
    pub unfinished_uses: usize,
    /// The instance whose method is being built.
    pub own: Option<Own>,
    /// Whether a helper is being built that is evaluated together with its dictionary.
    pub is_in_helper: bool,
    pub early: Option<EarlyCalls<'ir>>,
}

impl Dictionaries<'_> {
    pub fn forget_nodes(&mut self) {
        if !self.recent.is_empty() {
            self.recent = Default::default();
        }
    }

    /// Notes that `source ()` gives this instance at these arguments, and so does `value` if there is one.
    pub fn provide(
        &mut self,
        of: InstanceVar,
        (types, context): (&[Type], &[Var]),
        source: Var,
        value: Option<Var>,
    ) {
        self.kept.insert((of.function, of.member, types.to_vec(), context.to_vec()), Kept { source, value });
    }
}

pub fn dictionary_for<'ir>(cx: &mut Builder<'_, 'ir>, class: Trait, ty: Ty, at: u32) -> Term<'ir> {
    derive_dictionary(cx, class, ty, Home::Instance, at).term
}

/// A method, taken from the dictionary for `class` at `subject`.
pub fn method_for<'ir>(
    cx: &mut Builder<'_, 'ir>,
    class: Trait,
    subject: Ty,
    index: usize,
    at: u32,
) -> Term<'ir> {
    let Derived { term, home, source } = derive_dictionary(cx, class, subject, Home::Instance, at);
    let dictionary = note_evidence(cx, term);
    let method = select_method(cx, dictionary, class, index);
    let Some(source) = source.filter(|_| home == Home::Program && is_constant(cx, class, index)) else {
        return method;
    };
    // A variable is a value, as the method is in the source.
    let known = cx.out.extensions.dictionaries.constants.get(&(source, index)).copied();
    Term::Var(known.unwrap_or_else(|| {
        let (name, subject) =
            (cx.name(cx.tables.classes[class.index()].methods[index].name.symbol), cx.ty(subject));
        let ty = method_type(cx, class, subject, index);
        let var = define_at_top(cx, name, ty, method);
        *cx.out.extensions.dictionaries.constants.entry((source, index)).or_insert(var)
    }))
}

/// For a use that runs once with the instance being built, and so needs no cell in it.
pub fn dictionary_once<'ir>(cx: &mut Builder<'_, 'ir>, class: Trait, ty: Ty, at: u32) -> Term<'ir> {
    derive_dictionary(cx, class, ty, Home::Declaration, at).term
}

/// Keeps what it builds if its home is no further in than `innermost`, or a whole family comes with it.
fn derive_dictionary<'ir>(
    cx: &mut Builder<'_, 'ir>,
    class: Trait,
    ty: Ty,
    innermost: Home,
    at: u32,
) -> Derived<'ir> {
    let ty = cx.solver.find(ty);
    let is_allowed = cx.out.extensions.evidence.spend();
    let found = match cx.solver.head(ty) {
        _ if !is_allowed => Some(UNAVAILABLE),
        _ if !cx.solver.is_unary(class) => derive_from_given(cx, class, ty)
            .or_else(|| with_stack(|| derive_from_instance(cx, class, ty, innermost, at))),
        _ if let Some((frame, settled)) = settled_weak(cx, ty) => {
            Some(in_frame(cx, frame, |cx| derive_dictionary(cx, class, settled, innermost, at)))
        }
        None => derive_from_given(cx, class, ty),
        Some(Head::Recursive(index)) => {
            let system = cx.solver.resolve(cx.solver.args(ty)[0]);
            Some(unless_cyclic(cx, (class, system, Some(index)), ty, at, |cx| {
                let unfolded = cx.solver.unfold(ty, index);
                with_stack(|| derive_dictionary(cx, class, unfolded, innermost, at))
            }))
        }
        Some(_) => with_stack(|| derive_from_instance(cx, class, ty, innermost, at)),
    };
    found.unwrap_or_else(|| {
        cx.out.extensions.evidence.faults.push(Fault::Unresolved { class, ty, at });
        UNAVAILABLE
    })
}

/// What `derive` gives for the subject `ty`, unless it is at work on `key` already.
fn unless_cyclic<'ir>(
    cx: &mut Builder<'_, 'ir>,
    key: (Trait, Ty, Option<u32>),
    ty: Ty,
    at: u32,
    derive: impl FnOnce(&mut Builder<'_, 'ir>) -> Derived<'ir>,
) -> Derived<'ir> {
    if !cx.out.extensions.dictionaries.unfolding.insert(key) {
        cx.out.extensions.evidence.faults.push(Fault::Cyclic { class: key.0, ty, at });
        return UNAVAILABLE;
    }
    let derived = derive(cx);
    cx.out.extensions.dictionaries.unfolding.remove(&key);
    derived
}

fn derive_from_given<'ir>(cx: &mut Builder<'_, 'ir>, class: Trait, subject: Ty) -> Option<Derived<'ir>> {
    let (var, mut has, path) = given_class(cx, class, subject)?;
    let mut term = Term::Var(var);
    for place in path {
        (term, has) = (select_superclass(cx, term, has, place), cx.solver.supers(has)[place]);
    }
    let parameters = cx.out.extensions.dictionaries.parameters.as_ref();
    let home =
        if parameters.is_some_and(|own| own.context.contains(&var)) { Home::Instance } else { Home::Use };
    Some(Derived { term, home, source: Some(var) })
}

fn derive_from_instance<'ir>(
    cx: &mut Builder<'_, 'ir>,
    class: Trait,
    ty: Ty,
    innermost: Home,
    at: u32,
) -> Option<Derived<'ir>> {
    let key = (cx.out.frames.current, class, ty);
    if let Some(&derived) = cx.out.extensions.dictionaries.recent.get(&key) {
        return Some(derived);
    }
    let given = given_qualifiers(cx);
    let (scheme, args) = cx.solver.find_instance((class, ty), &given)?;
    let instance = *cx.out.extensions.dictionaries.instances.get(&(class, scheme))?;
    let (mut needed, qualifiers) = (Vec::new(), cx.solver.qualifiers(scheme.body).0);
    for (&arg, bound) in args.iter().zip(cx.solver.bounds(scheme.params)) {
        needed.extend(cx.solver.traits(bound.traits).iter().map(|&class| (class, arg)));
    }
    needed.extend(qualifiers.iter().map(|&(class, subject)| (class, cx.solver.substitute(subject, &args))));
    let apply = |cx: &mut Builder<'_, 'ir>| {
        apply_instance(cx, instance, (class, ty), (&args, &needed), innermost, at)
    };
    // Only a qualifier can make an instance need something that is no part of its subject.
    let derived = if qualifiers.is_empty() {
        apply(cx)
    } else {
        let canonical = cx.solver.canonical(ty);
        unless_cyclic(cx, (class, canonical, None), ty, at, apply)
    };
    if derived.home == Home::Program {
        cx.out.extensions.dictionaries.recent.insert(key, derived);
    }
    Some(derived)
}

/// The dictionary that an instance gives for these type arguments, where its context is `needed`.
fn apply_instance<'ir>(
    cx: &mut Builder<'_, 'ir>,
    instance: InstanceVar,
    (class, ty): (Trait, Ty),
    (args, needed): (&[Ty], &[(Trait, Ty)]),
    innermost: Home,
    at: u32,
) -> Derived<'ir> {
    let (arena, mut home) = (cx.out.arena, Home::Program);
    let types = &*arena.alloc_slice_fill_iter(args.iter().map(|&arg| cx.ty(arg)));
    if !instance.is_finished {
        home = Home::Declaration;
        cx.out.extensions.dictionaries.unfinished_uses += 1;
    }
    home = types.iter().map(|&ty| home_of(cx, ty)).fold(home, Home::max);
    let (mut term, mut context) = (cx.type_apply(Term::Var(instance.function), types), Vec::new());
    for &(class, subject) in needed {
        let needed = derive_dictionary(cx, class, subject, innermost, at);
        (term, home) = (cx.apply(term, needed.term), home.max(needed.home));
        context.extend(needed.source);
    }
    if needed.is_empty() {
        term = cx.apply(term, Term::UNIT);
    }

    let mut parts = (instance.function, instance.member, types.to_vec(), context);
    reuse_dictionary(cx, &parts, home).unwrap_or_else(|| {
        let home = if home > innermost && instance.member.is_none() { Home::Use } else { home };
        if let Some(member) = parts.1.take() {
            let all = reuse_dictionary(cx, &parts, home).unwrap_or_else(|| {
                keep_dictionary(cx, parts.clone(), term, home, |cx| result_type(cx, &parts))
            });
            term = cx.apply(cx.select(all.term, ir::Label::Index(member + 1)), Term::UNIT);
            parts.1 = Some(member);
        }
        keep_dictionary(cx, parts, term, home, |cx| {
            let subject = cx.ty(ty);
            dictionary_type(cx, class, subject)
        })
    })
}

fn home_of(cx: &Builder<'_, '_>, ty: Type) -> Home {
    match (cx.out.program.types.newest_var(ty), &cx.out.extensions.dictionaries.parameters) {
        (None, _) => Home::Program,
        (Some(var), Some(own)) if var <= own.last_type => Home::Instance,
        _ => Home::Use,
    }
}

fn reuse_dictionary<'ir>(cx: &mut Builder<'_, 'ir>, parts: &Parts, home: Home) -> Option<Derived<'ir>> {
    let Kept { source, value } =
        *cx.out.extensions.dictionaries.kept.get(parts).filter(|_| home != Home::Use)?;
    let mut term = value.map_or_else(|| cx.apply(Term::Var(source), Term::UNIT), Term::Var);
    if value.is_none() && home == Home::Program {
        // The declaration that it waited in is complete.
        let (name, ty) = (cx.out.program[source].name, cx.argument(cx.out.program[source].ty, 1));
        let value = define_at_top(cx, name, ty, term);
        cx.out.extensions.dictionaries.kept.insert(parts.clone(), Kept { source, value: Some(value) });
        term = Term::Var(value);
    }
    Some(Derived { term, home, source: Some(source) })
}

fn keep_dictionary<'ir>(
    cx: &mut Builder<'_, 'ir>,
    parts: Parts,
    term: Term<'ir>,
    home: Home,
    ty: impl FnOnce(&mut Builder<'_, 'ir>) -> Type,
) -> Derived<'ir> {
    if home == Home::Use {
        return Derived { term, ..UNAVAILABLE };
    }
    let (name, ty) = (cx.out.program[parts.0].name, ty(cx));
    let kept = if home == Home::Program {
        let value = define_at_top(cx, name, ty, term);
        Kept { source: value, value: Some(value) }
    } else {
        let source = delayed_var(cx, name, ty);
        wait_at(cx, home, source, term);
        Kept { source, value: None }
    };
    cx.out.extensions.dictionaries.kept.insert(parts.clone(), kept);
    reuse_dictionary(cx, &parts, home).unwrap_or(UNAVAILABLE)
}

/// The type of what a family's function gives.
fn result_type(cx: &mut Builder<'_, '_>, (function, _, types, context): &Parts) -> Type {
    let body = cx.argument(cx.out.program[*function].ty, 0);
    let ty = cx.out.program.types.instantiate(body, types);
    (0..context.len().max(1)).fold(ty, |ty, _| cx.argument(ty, 1))
}

/// It stands ahead of the current declaration.
fn define_at_top<'ir>(cx: &mut Builder<'_, 'ir>, name: Name, ty: Type, value: Term<'ir>) -> Var {
    let (var, value) = (cx.out.program.add_var(name, ty, Position::NONE), cx.alloc(value));
    cx.out.program.decls.push(Decl::Binding(Binding::Value(Definition { var, value })));
    var
}

/// Defines `var ()` as `value`, at a home that has cells.
pub fn wait_at<'ir>(cx: &mut Builder<'_, 'ir>, home: Home, var: Var, value: Term<'ir>) {
    let (cell, function) = memoised(cx, var, value);
    let Dictionaries { of_declaration, of_instance, .. } = &mut cx.out.extensions.dictionaries;
    let waiting = if home == Home::Instance { of_instance } else { of_declaration };
    waiting.cells.push(cell);
    waiting.functions.push(function);
}
