//! The dictionary for a class at a type, built as seldom as its parts allow.
//!
//! Instances do not overlap, so it follows from the solved type alone: for a variable it is a parameter in scope, or a
//! superclass within one; for a structure it is an instance, applied to the dictionaries for its arguments. The result
//! is kept at its [`Home`], and every later use shares it.

use mlc_ir::{
    self as ir, Arm, Binding, Builtin, Constructor, Data, Decl, Definition, Name, Pattern, Position, Prim,
    PrimCall, Term, Type, TypeVar, Var, with_stack,
};
use mlc_solver::{Head, Trait, Ty};
use rustc_hash::FxHashMap;

use super::evidence::Fault;
use super::{Builder, entry};

/// The outermost place where all that a dictionary is made from is at hand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Home {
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
pub(super) struct InstanceVar {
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
pub(super) struct Cells<'ir> {
    pub cells: Vec<Binding<'ir>>,
    pub functions: Vec<Definition<'ir>>,
}

/// The polymorphic instance being built.
pub(super) struct Parameters {
    pub last_type: TypeVar,
    pub context: Vec<Var>,
}

#[derive(Default)]
pub(super) struct Dictionaries<'ir> {
    pub instances: FxHashMap<(Trait, Head), InstanceVar>,
    kept: FxHashMap<Parts, Kept>,
    /// Those at top level by the solver's type, within one group.
    recent: FxHashMap<(Trait, Ty), Derived<'ir>>,
    pub parameters: Option<Parameters>,
    pub of_declaration: Cells<'ir>,
    pub of_instance: Cells<'ir>,
    /// By class: the type of its dictionaries, over one bound variable.
    templates: Vec<Option<Type>>,
    /// The recursive types whose dictionaries are being built, by system and index.
    unfolding: rustc_hash::FxHashSet<(Trait, Ty, u32)>,
}

impl Dictionaries<'_> {
    pub fn end_group(&mut self) {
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

impl<'ir> Builder<'_, '_, 'ir> {
    pub(super) fn dictionary(&mut self, class: Trait, ty: Ty, at: u32) -> Term<'ir> {
        self.derive(class, ty, Home::Instance, at).term
    }

    /// For a use that runs once with the instance being built, and so needs no cell in it.
    pub(super) fn dictionary_once(&mut self, class: Trait, ty: Ty, at: u32) -> Term<'ir> {
        self.derive(class, ty, Home::Declaration, at).term
    }

    /// Keeps what it builds if its home is no further in than `innermost`, or a whole family comes with it.
    fn derive(&mut self, class: Trait, ty: Ty, innermost: Home, at: u32) -> Derived<'ir> {
        let ty = self.solver.find(ty);
        let is_allowed = self.out.evidence.spend();
        let found = match self.solver.head(ty) {
            _ if !is_allowed => Some(UNAVAILABLE),
            None => self.derive_from_given(class, ty),
            Some(Head::Recursive(index)) => Some(self.derive_recursive(class, ty, index, innermost, at)),
            Some(head) => with_stack(|| self.derive_from_instance(class, head, ty, innermost, at)),
        };
        found.unwrap_or_else(|| {
            self.out.evidence.faults.push(Fault::Unresolved { class, ty, at });
            UNAVAILABLE
        })
    }

    fn derive_recursive(
        &mut self,
        class: Trait,
        ty: Ty,
        index: u32,
        innermost: Home,
        at: u32,
    ) -> Derived<'ir> {
        let key = (class, self.solver.resolve(self.solver.args(ty)[0]), index);
        if !self.out.dictionaries.unfolding.insert(key) {
            self.out.evidence.faults.push(Fault::Cyclic { class, ty, at });
            return UNAVAILABLE;
        }
        let unfolded = self.solver.unfold(ty, index);
        let derived = with_stack(|| self.derive(class, unfolded, innermost, at));
        self.out.dictionaries.unfolding.remove(&key);
        derived
    }

    fn derive_from_given(&mut self, class: Trait, variable: Ty) -> Option<Derived<'ir>> {
        let (mut has, var) = self.given_class(class, variable)?;
        let mut term = Term::Var(var);
        while has != class {
            let above = *self.solver.supers(has).iter().find(|&&above| self.solver.implies(above, class))?;
            let label = self.super_label(has, above);
            (term, has) = (self.select(term, label), above);
        }
        let parameters = self.out.dictionaries.parameters.as_ref();
        let home =
            if parameters.is_some_and(|own| own.context.contains(&var)) { Home::Instance } else { Home::Use };
        Some(Derived { term, home, source: Some(var) })
    }

    fn derive_from_instance(
        &mut self,
        class: Trait,
        head: Head,
        ty: Ty,
        innermost: Home,
        at: u32,
    ) -> Option<Derived<'ir>> {
        if let Some(&derived) = self.out.dictionaries.recent.get(&(class, ty)) {
            return Some(derived);
        }
        let instance = *self.out.dictionaries.instances.get(&(class, head))?;
        let (args, arena) = (self.solver.args(ty).to_vec(), self.out.arena);
        let bounds = self.solver.bounds(self.solver.instance_context(class, head)?).to_vec();
        let types = &*arena.alloc_slice_fill_iter(args.iter().map(|&arg| self.ty(arg)));
        let mut home = if instance.is_finished { Home::Program } else { Home::Declaration };
        home = types.iter().map(|&ty| self.home_of(ty)).fold(home, Home::max);
        let (mut term, mut context) = (self.type_apply(Term::Var(instance.function), types), Vec::new());
        for (&arg, bound) in args.iter().zip(&bounds) {
            for class in self.solver.traits(bound.traits).to_vec() {
                let needed = self.derive(class, arg, innermost, at);
                (term, home) = (self.apply(term, needed.term), home.max(needed.home));
                context.extend(needed.source);
            }
        }
        if !self.needs_evidence(&bounds) {
            term = self.apply(term, Term::UNIT);
        }

        let mut parts = (instance.function, instance.member, types.to_vec(), context);
        let derived = self.reuse(&parts, home).unwrap_or_else(|| {
            let home = if home > innermost && instance.member.is_none() { Home::Use } else { home };
            if let Some(member) = parts.1.take() {
                let all = self
                    .reuse(&parts, home)
                    .unwrap_or_else(|| self.keep(parts.clone(), term, home, |this| this.result_type(&parts)));
                term = self.apply(self.select(all.term, ir::Label::Index(member + 1)), Term::UNIT);
                parts.1 = Some(member);
            }
            self.keep(parts, term, home, |this| {
                let subject = this.ty(ty);
                this.dictionary_type(class, subject)
            })
        });
        if derived.home == Home::Program {
            self.out.dictionaries.recent.insert((class, ty), derived);
        }
        Some(derived)
    }

    fn home_of(&self, ty: Type) -> Home {
        match (self.out.program.types.newest_var(ty), &self.out.dictionaries.parameters) {
            (None, _) => Home::Program,
            (Some(var), Some(own)) if var <= own.last_type => Home::Instance,
            _ => Home::Use,
        }
    }

    fn reuse(&mut self, parts: &Parts, home: Home) -> Option<Derived<'ir>> {
        let Kept { source, value } = *self.out.dictionaries.kept.get(parts).filter(|_| home != Home::Use)?;
        let mut term = value.map_or_else(|| self.apply(Term::Var(source), Term::UNIT), Term::Var);
        if value.is_none() && home == Home::Program {
            // The declaration that it waited in is complete.
            let (name, ty) = (self.out.program[source].name, self.argument(self.out.program[source].ty, 1));
            let value = self.define_at_top(name, ty, term);
            self.out.dictionaries.kept.insert(parts.clone(), Kept { source, value: Some(value) });
            term = Term::Var(value);
        }
        Some(Derived { term, home, source: Some(source) })
    }

    fn keep(
        &mut self,
        parts: Parts,
        term: Term<'ir>,
        home: Home,
        ty: impl FnOnce(&mut Self) -> Type,
    ) -> Derived<'ir> {
        if home == Home::Use {
            return Derived { term, ..UNAVAILABLE };
        }
        let (name, ty) = (self.out.program[parts.0].name, ty(self));
        let kept = if home == Home::Program {
            let value = self.define_at_top(name, ty, term);
            Kept { source: value, value: Some(value) }
        } else {
            let source = self.delayed_var(name, ty);
            self.wait_at(home, source, term);
            Kept { source, value: None }
        };
        self.out.dictionaries.kept.insert(parts.clone(), kept);
        self.reuse(&parts, home).unwrap_or(UNAVAILABLE)
    }

    /// The type of what a family's function gives.
    fn result_type(&mut self, (function, _, types, context): &Parts) -> Type {
        let body = self.argument(self.out.program[*function].ty, 0);
        let ty = self.out.program.types.instantiate(body, types);
        (0..context.len().max(1)).fold(ty, |ty, _| self.argument(ty, 1))
    }

    /// It stands ahead of the current declaration.
    fn define_at_top(&mut self, name: Name, ty: Type, value: Term<'ir>) -> Var {
        let (var, value) = (self.out.program.add_var(name, ty, Position::NONE), self.alloc(value));
        self.out.program.decls.push(Decl::Binding(Binding::Value(Definition { var, value })));
        var
    }

    pub(super) fn delayed_var(&mut self, name: Name, ty: Type) -> Var {
        let ty = self.out.program.types.arrow(Type::UNIT, ty);
        self.out.program.add_var(name, ty, Position::NONE)
    }

    /// Defines `var ()` as `value`, at a home that has cells.
    pub(super) fn wait_at(&mut self, home: Home, var: Var, value: Term<'ir>) {
        let (cell, function) = self.memoised(var, value);
        let Dictionaries { of_declaration, of_instance, .. } = &mut self.out.dictionaries;
        let waiting = if home == Home::Instance { of_instance } else { of_declaration };
        waiting.cells.push(cell);
        waiting.functions.push(function);
    }

    /// A cell for a list of at most one, and `var` as the function of `()` that fills it with `value` at its first call.
    pub(super) fn memoised(&mut self, var: Var, value: Term<'ir>) -> (Binding<'ir>, Definition<'ir>) {
        let (arena, ty) = (self.out.arena, self.argument(self.out.program[var].ty, 1));
        let program = &mut self.out.program;
        let list = program.types.make(ir::Head::Data(Data::LIST), &[ty]);
        let (reference, pair) =
            (program.types.builtin(Builtin::Ref, &[list]), program.types.tuple(&[ty, list]));
        let name = program.names.intern("cell");
        let cell = program.add_var(name, reference, Position::NONE);
        let [param, found, built, stored] = [Type::UNIT, pair, ty, Type::UNIT].map(|ty| self.temporary(ty));
        let prim = |prim, arguments: &[Term<'ir>]| {
            Term::Prim(arena.alloc(PrimCall {
                prim,
                types: arena.alloc([list]),
                arguments: arena.alloc_slice_copy(arguments),
                position: Position::NONE,
            }))
        };
        let construct = |constructor, argument| Term::Construct { constructor, ty: list, argument };
        let empty = construct(Constructor::NIL, None);
        let full =
            construct(Constructor::CONS, Some(self.alloc(self.tuple([Term::Var(built), empty].into_iter()))));
        let fill = self.block(|this| {
            this.define(built, value);
            this.define(stored, prim(Prim::RefSet, &[Term::Var(cell), full]));
            Term::Var(built)
        });
        let arm =
            |constructor, payload, body| Arm { pattern: Pattern::Constructor { constructor, payload }, body };
        let first = self.select(Term::Var(found), ir::Label::Index(1));
        let arms =
            arena.alloc([arm(Constructor::CONS, Some(found), first), arm(Constructor::NIL, None, fill)]);
        let body = Term::Case { scrutinee: self.alloc(prim(Prim::RefGet, &[Term::Var(cell)])), arms };
        (
            Binding::Value(Definition { var: cell, value: self.alloc(prim(Prim::RefNew, &[empty])) }),
            Definition { var, value: self.alloc(self.lambda(param, body)) },
        )
    }

    /// The field of a dictionary for `class` that holds the one for its superclass `above`.
    pub(super) fn super_label(&mut self, class: Trait, above: Trait) -> ir::Label {
        let classes = &self.tables.classes;
        let mut text = format!("super_{}", self.symbols.text(classes[above.index()].name.symbol));
        while classes[class.index()]
            .methods
            .iter()
            .any(|method| self.symbols.text(method.name.symbol) == text)
        {
            text.push('\'');
        }
        ir::Label::Name(self.out.program.names.intern(&text))
    }

    pub(super) fn method_label(&mut self, class: Trait, index: usize) -> ir::Label {
        ir::Label::Name(self.name(self.tables.classes[class.index()].methods[index].name.symbol))
    }

    pub(super) fn dictionary_type(&mut self, class: Trait, ty: Type) -> Type {
        let template = entry(&mut self.out.dictionaries.templates, class.index()).unwrap_or_else(|| {
            let (tables, param) = (self.tables, self.out.program.types.make(ir::Head::Bound(0), &[]));
            let methods = tables.classes[class.index()].methods.iter().enumerate();
            let mut fields: Vec<_> = methods
                .map(|(index, method)| (self.method_label(class, index), self.ty(method.ty)))
                .collect();
            for above in self.solver.supers(class).to_vec() {
                fields.push((
                    self.super_label(class, above),
                    with_stack(|| self.dictionary_type(above, param)),
                ));
            }
            let program = &mut self.out.program;
            let template = program.types.record(&program.names, &mut fields);
            self.out.dictionaries.templates[class.index()] = Some(template);
            template
        });
        self.out.program.types.instantiate(template, &[ty])
    }
}
