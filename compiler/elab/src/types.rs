//! Decoding the solver's types into the IR's, each once, and declaring the datatypes that they mention.
//!
//! # Stamps
//!
//! A variable that a `let` generalises decodes to a type variable under that `let`'s type abstraction. Any other variable
//! decodes to `unit`, or to the default of its sort. The functions of one recursive group share their variables, but each has
//! an abstraction of its own. So what a node decodes to holds only while the abstraction at the node's rank is the same
//! one. Each abstraction therefore has a *stamp*, and a cached result is good if it bears the current stamp of its rank.

use std::rc::{Rc, Weak};

use mlc_ir::{self as ir, Data, Decl, Kind, Position, Type, TypeVar, with_stack};
use mlc_solver::{Bound, Con, Head, Let, Scheme, Shape, Solver, Ty};
use mlc_statics::store::{FamilyId, Rep, TyCon, TypeOrigin, params, type_limit};
use mlc_statics::typed::{Abbreviation, Group};
use mlc_syntax::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::builder::{Builder, entry};
use crate::frames::{Frame, in_frame};
use crate::hooks;

#[derive(Default)]
pub struct Decoder {
    /// A term's result holds in one frame, and a node's under one stamp.
    terms: Vec<Option<(Frame, Type)>>,
    nodes: Vec<Option<(u32, Type)>>,
    /// By rank.
    stamps: Vec<u32>,
    /// The stamp of the ranks that have not been entered.
    outer_stamp: u32,
    last_stamp: u32,
    /// For each label of the IR's shape, its place in the solver's.
    shapes: Vec<Option<(ir::Shape, Box<[u32]>)>>,
    /// What the type names that the IR does not have stand for, over bound variables for their arguments.
    definitions: FxHashMap<(Frame, Con), Type>,
    /// The IR's datatypes: by frame and declared family, by family for the latest frame, and back.
    declared: FxHashMap<(Frame, FamilyId), Data>,
    datas: Vec<Option<(Frame, Data)>>,
    families: Vec<Option<FamilyId>>,
    /// The explicit type variables of one group.
    explicit_names: (Weak<Group>, FxHashMap<Ty, Symbol>),
    /// Type arguments that repeat a scheme's own quantifiers. The solver has not counted them.
    pub passed_on: usize,
}

impl Decoder {
    /// For when the solution or the frame changes.
    pub fn forget_nodes(&mut self) {
        self.stamps.clear();
        self.last_stamp += 1;
        self.outer_stamp = self.last_stamp;
    }

    /// Starts an abstraction at `rank`, under which each of these variables decodes to its partner.
    pub fn enter(
        &mut self,
        types: &mut ir::Types,
        rank: u32,
        variables: impl Iterator<Item = (Ty, TypeVar)>,
    ) {
        if self.stamps.len() <= rank as usize {
            self.stamps.resize(rank as usize + 1, self.outer_stamp);
        }
        self.last_stamp += 1;
        self.stamps[rank as usize] = self.last_stamp;
        for (variable, param) in variables {
            *entry(&mut self.nodes, variable.index()) = Some((self.last_stamp, types.var(param)));
        }
    }

    #[inline]
    fn stamp(&self, rank: u32) -> u32 {
        self.stamps.get(rank as usize).copied().unwrap_or(self.outer_stamp)
    }

    /// What a resolved type has been decoded to, if that still holds.
    #[inline]
    pub fn known(&self, solver: &Solver, ty: Ty, frame: Frame) -> Option<Type> {
        if ty.is_node() {
            (*self.nodes.get(ty.index())?)
                .filter(|known| known.0 == self.stamp(solver.rank(ty)))
                .map(|known| known.1)
        } else {
            (*self.terms.get(ty.index())?).filter(|known| known.0 == frame).map(|known| known.1)
        }
    }
}

pub fn types_exhausted(cx: &Builder<'_, '_>) -> bool {
    cx.out.program.types.count() + cx.out.decoder.passed_on / 4 > type_limit(cx.tables.program_size)
}

/// New type variables for the quantifiers of `binding`, which are in force until its rank is entered again.
pub fn start_abstraction<'ir>(cx: &mut Builder<'_, 'ir>, binding: Let) -> &'ir [TypeVar] {
    let (count, arena) = (cx.solver.quantifiers(binding).len(), cx.out.arena);
    let params =
        arena.alloc_slice_fill_with(count, |index| type_variable(cx, cx.solver.quantifiers(binding)[index]));
    enter_abstraction(cx, binding, params);
    params
}

pub fn type_variable(cx: &mut Builder<'_, '_>, variable: Ty) -> TypeVar {
    let kind = kind_of(cx, cx.solver.bound(variable));
    let name = explicit_name(cx, variable).map_or(ir::Name::NONE, |symbol| type_variable_name(cx, symbol));
    cx.out.program.types.new_named_var(kind, name)
}

/// What the source calls a variable of the current group, if it is an explicit one.
fn explicit_name(cx: &mut Builder<'_, '_>, variable: Ty) -> Option<Symbol> {
    if cx.group.rigid_names.is_empty() {
        return None;
    }
    let (group, names) = &mut cx.out.decoder.explicit_names;
    if !std::ptr::eq(group.as_ptr(), Rc::as_ptr(cx.group)) {
        *group = Rc::downgrade(cx.group);
        *names =
            cx.group.rigid_names.iter().map(|&(rigid, name)| (cx.solver.find(rigid), name.symbol)).collect();
    }
    names.get(&cx.solver.find(variable)).copied()
}

fn type_variable_name(cx: &mut Builder<'_, '_>, symbol: Symbol) -> ir::Name {
    cx.out.program.names.intern(cx.symbols.text(symbol).trim_start_matches('\''))
}

pub fn name_type(cx: &mut Builder<'_, '_>, abbreviation: &Abbreviation<'_>) {
    let ty = cx.ty(abbreviation.body);
    if !cx.out.program.types.args(ty).is_empty() {
        let params: Vec<_> = abbreviation.params.iter().map(|&param| type_variable_name(cx, param)).collect();
        let name = cx.long_name(abbreviation.path, abbreviation.name);
        cx.out.program.name_type(name, &params, ty);
    }
}

pub fn kind_of(cx: &mut Builder<'_, '_>, bound: Bound) -> Kind {
    hooks::kind(cx, bound).unwrap_or(if bound.equality { Kind::Eq } else { Kind::Type })
}

/// Puts `params` in force for the first quantifiers of `binding`.
pub fn enter_abstraction(cx: &mut Builder<'_, '_>, binding: Let, params: &[TypeVar]) {
    let pairs = cx.solver.quantifiers(binding).iter().copied().zip(params.iter().copied());
    cx.out.decoder.enter(&mut cx.out.program.types, cx.solver.let_rank(binding), pairs);
}

/// Decodes a resolved type anew.
pub fn decode(cx: &mut Builder<'_, '_>, ty: Ty) -> Type {
    if types_exhausted(cx) {
        return Type::UNIT;
    }
    let decoded = with_stack(|| match cx.solver.head(ty) {
        _ if let Some(decoded) = hooks::decode(cx, ty) => decoded,
        None => match cx.solver.weak_name(ty) {
            Some(weak) => definition(cx, weak),
            None => default_type(cx, cx.solver.bound(ty)),
        },
        Some(head) => {
            // Collecting them would copy the vector just after it is written, which stalls the processor.
            let mut args = SmallVec::<[Type; 8]>::new();
            for index in 0..cx.solver.args(ty).len() {
                args.push(cx.ty(cx.solver.args(ty)[index]));
            }
            construct_type(cx, head, &args)
        }
    });
    let decoder = &mut cx.out.decoder;
    if ty.is_node() {
        *entry(&mut decoder.nodes, ty.index()) = Some((decoder.stamp(cx.solver.rank(ty)), decoded));
    } else if !cx.solver.has_nodes(ty) {
        *entry(&mut decoder.terms, ty.index()) = Some((cx.out.frames.current, decoded));
    }
    decoded
}

fn default_type(cx: &mut Builder<'_, '_>, bound: Bound) -> Type {
    let default = cx.solver.default_for(bound.sort);
    cx.ty(default)
}

/// Its frame is large, and [`decode`] recurses.
#[inline(never)]
fn construct_type(cx: &mut Builder<'_, '_>, head: Head, args: &[Type]) -> Type {
    let head = match head {
        Head::Arrow => ir::Head::Arrow,
        Head::Param(index) => ir::Head::Bound(index),
        Head::Record(shape) => {
            let (shape, fields) = ir_shape(cx, shape, args);
            return cx.out.program.types.make(ir::Head::Record(shape), &fields);
        }
        Head::Con(con) => match cx.tables[con] {
            TyCon { rep: Rep::Builtin(builtin), .. } => ir::Head::Builtin(builtin),
            TyCon { rep: Rep::Data(family), origin: TypeOrigin::Declared, .. } => {
                ir::Head::Data(data_type(cx, family))
            }
            _ => {
                let template = definition(cx, con);
                // Each of a chain of definitions may double the one before, so the limit is looked at on the way back too.
                return if args.is_empty() {
                    template
                } else if types_exhausted(cx) {
                    Type::UNIT
                } else {
                    cx.out.program.types.instantiate(template, args)
                };
            }
        },
        _ => return hooks::construct_type(cx, head, args),
    };
    cx.out.program.types.make(head, args)
}

/// The template that a type name stands for, and the frame to read it in. The IR sees through opaque signatures.
pub fn meaning(cx: &mut Builder<'_, '_>, con: Con) -> Option<(Frame, Ty)> {
    let (TyCon { rep, origin, arity, .. }, frames) = (cx.tables[con], &mut cx.out.frames);
    match (origin, rep) {
        (TypeOrigin::Parameter(index), _) => {
            let (around, application) = frames.origin(frames.current)?;
            Some((around, *cx.tables[application].types.get(index as usize)?))
        }
        (TypeOrigin::Instance { application, original }, _) => {
            let args = params(cx.solver, arity);
            Some((
                frames.of_application(cx.tables, frames.current, application),
                cx.solver.term(Head::Con(original), &args),
            ))
        }
        (_, Rep::Sealed(template)) => Some((home_frame(cx, con), template)),
        _ => Some((home_frame(cx, con), cx.solver.settlement(con)?)),
    }
}

/// The frame that has declared a type name which the current one mentions.
fn home_frame(cx: &Builder<'_, '_>, con: Con) -> Frame {
    let is_own = cx
        .out
        .frames
        .functor(cx.tables)
        .is_some_and(|functor| cx.tables[functor].cons.contains(&con.index()));
    if is_own { cx.out.frames.current } else { Frame::TOP }
}

/// The same in the IR.
fn definition(cx: &mut Builder<'_, '_>, con: Con) -> Type {
    // An open variable from around a functor may get its name in the body, but is the same in every application.
    let is_shared = cx.tables[con].origin == TypeOrigin::Declared && cx.solver.open_weak(con).is_some();
    let key = (if is_shared { Frame::TOP } else { home_frame(cx, con) }, con);
    if let Some(&known) = cx.out.decoder.definitions.get(&key) {
        return known;
    }
    let template = match (meaning(cx, con), cx.solver.open_weak(con)) {
        _ if types_exhausted(cx) => Type::UNIT,
        (Some((frame, template)), _) => in_frame(cx, frame, |cx| cx.ty(template)),
        (None, Some((bound, _))) => hooks::open_type(cx, bound).unwrap_or_else(|| default_type(cx, bound)),
        (None, None) => Type::UNIT,
    };
    cx.out.decoder.definitions.insert(key, template);
    if matches!(cx.tables[con], TyCon { rep: Rep::Sealed(_), is_library: true, .. }) {
        name_library_type(cx, con, template);
    }
    template
}

/// Names an opaque type of the library at its first mention, without the private structures that it is declared in.
fn name_library_type(cx: &mut Builder<'_, '_>, con: Con, template: Type) {
    if cx.out.program.types.args(template).is_empty() {
        return;
    }
    let TyCon { name, path, arity, .. } = cx.tables[con];
    let (declared, program) = (cx.long_name(path, name), &mut cx.out.program);
    let public: Vec<&str> =
        program.names.text(declared).split('.').filter(|part| !part.ends_with('_')).collect();
    if let [_, _, ..] = public[..] {
        let text = public.join(".");
        let name = program.names.intern(&text);
        program.name_type(name, &vec![ir::Name::NONE; arity as usize], template);
    }
}

pub fn quantified_type(
    cx: &mut Builder<'_, '_>,
    quantifier: fn(ir::Kinds) -> ir::Head,
    bounds: &[Bound],
    body: Type,
) -> Type {
    let kinds: Vec<Kind> = bounds.iter().map(|&bound| kind_of(cx, bound)).collect();
    let kinds = cx.out.program.types.intern_kinds(&kinds);
    cx.out.program.types.make(quantifier(kinds), &[body])
}

/// The IR's shape, and those of `args` that go with its labels, in its order.
pub fn ir_shape(cx: &mut Builder<'_, '_>, shape: Shape, args: &[Type]) -> (ir::Shape, SmallVec<[Type; 8]>) {
    let known = entry(&mut cx.out.decoder.shapes, shape.index()).take();
    let (sorted, order) = known.unwrap_or_else(|| {
        let count = cx.solver.labels(shape).len() as u32;
        let label = |index: u32| (cx.label(cx.solver.labels(shape)[index as usize]), index);
        let mut labels: Vec<(ir::Label, u32)> = (0..count).map(label).collect();
        let program = &mut cx.out.program;
        labels.sort_by(|left, right| program.names.compare(left.0, right.0));
        let (labels, order): (Vec<ir::Label>, Vec<u32>) = labels.into_iter().unzip();
        (program.types.shape(&labels), order.into())
    });
    let fields = order.iter().take(args.len()).map(|&index| args[index as usize]).collect();
    cx.out.decoder.shapes[shape.index()] = Some((sorted, order));
    (sorted, fields)
}

pub fn scheme_type(cx: &mut Builder<'_, '_>, scheme: Scheme) -> Type {
    let (body, bounds) = (cx.ty(scheme.body), cx.solver.bounds(scheme.params).to_vec());
    if bounds.is_empty() { body } else { quantified_type(cx, ir::Head::Forall, &bounds, body) }
}

/// The IR's datatype for a family. Its group is declared at the first mention, ahead of the current declaration.
#[inline]
pub fn data_type(cx: &mut Builder<'_, '_>, family: FamilyId) -> Data {
    match (family, *entry(&mut cx.out.decoder.datas, family.0 as usize)) {
        (FamilyId::BOOL, _) => Data::BOOL,
        (FamilyId::LIST, _) => Data::LIST,
        (_, Some((frame, data))) if frame == cx.out.frames.current => data,
        _ => {
            let data = find_data_type(cx, family);
            cx.out.decoder.datas[family.0 as usize] = Some((cx.out.frames.current, data));
            data
        }
    }
}

fn find_data_type(cx: &mut Builder<'_, '_>, family: FamilyId) -> Data {
    let con = cx.tables[family].con;
    if let TyCon { rep: Rep::Data(declared), origin: TypeOrigin::Declared, .. } = cx.tables[con] {
        let frame = home_frame(cx, con);
        let known = cx.out.decoder.declared.get(&(frame, declared)).copied();
        return known.unwrap_or_else(|| in_frame(cx, frame, |cx| declare_group(cx, declared)));
    }
    let template = definition(cx, con);
    // It is something else only once the types are exhausted.
    if let ir::Head::Data(data) = cx.out.program.types.head(template) { data } else { Data::BOOL }
}

fn declare_group(cx: &mut Builder<'_, '_>, member: FamilyId) -> Data {
    let (tables, arena, frame) = (cx.tables, cx.out.arena, cx.out.frames.current);
    let group = tables[member].group.clone().map(FamilyId);
    let datas = arena.alloc_slice_fill_iter(group.clone().map(|id| {
        let con = &tables[tables[id].con];
        let position = if con.is_library && !cx.out.has_library_code {
            Position::NONE
        } else {
            cx.position(con.span.start)
        };
        let name = cx.long_name(con.path, con.name);
        let data = cx.out.program.add_data(name, tables[id].arity, position);
        cx.out.program[data].params =
            tables[id].params.iter().map(|&param| type_variable_name(cx, param)).collect();
        cx.out.decoder.declared.insert((frame, id), data);
        *entry(&mut cx.out.decoder.families, data.index()) = Some(id);
        data
    }));
    for (id, &data) in group.zip(&*datas) {
        for variant in tables[id].constructors.iter() {
            let payload = variant.payload.map(|payload| cx.ty(payload));
            let name = cx.long_name(tables[tables[id].con].path, variant.name);
            cx.out.program.add_constructor(data, name, payload);
        }
    }
    cx.out.program.decls.push(Decl::Data(datas));
    datas[(member.0 - tables[member].group.start) as usize]
}

/// A signature may have listed the constructors in another order than their declaration did.
#[inline]
pub fn ir_constructor(cx: &mut Builder<'_, '_>, family: FamilyId, index: u32) -> ir::Constructor {
    let data = data_type(cx, family);
    let index = match cx.out.decoder.families.get(data.index()) {
        Some(&Some(declared)) if declared != family => cx.tables[declared]
            .position(cx.tables[family].constructors[index as usize].name, index)
            .unwrap_or(0),
        _ => index,
    };
    cx.out.program[data].constructors.get(index as usize).copied().unwrap_or(ir::Constructor::FALSE)
}
