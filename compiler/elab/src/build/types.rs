//! Decoding the solver's types into the IR's, each once, and declaring the datatypes that they mention.
//!
//! # Stamps
//!
//! A variable that a `let` generalises decodes to a type variable under that `let`'s type abstraction. Any other
//! variable decodes to `unit`, or its sort's like default. The functions of one recursive group share their variables but each has an abstraction
//! of its own, so what a node decodes to holds only while the abstraction at the node's rank is the same one. Each
//! abstraction therefore has a *stamp*, and a cached result is good if it bears the current stamp of its rank.

use mlc_ir::{self as ir, Data, Decl, Kind, Position, Type, TypeVar, with_stack};
use mlc_solver::{Bound, Head, Let, Scheme, Shape, Ty};
use smallvec::SmallVec;

use super::{Builder, entry};
use crate::env::{FamilyId, Rep};

#[derive(Default)]
pub struct Decoder {
    terms: Vec<Option<Type>>,
    nodes: Vec<Option<(u32, Type)>>,
    /// By rank.
    stamps: Vec<u32>,
    /// The stamp of the ranks that this group has not entered.
    group_stamp: u32,
    last_stamp: u32,
    /// What [`Head::Hole`]s decode to, and how many the binders being decoded have taken.
    holes: Vec<TypeVar>,
    holes_taken: usize,
    /// For each label of the IR's shape, its place in the solver's.
    shapes: Vec<Option<(ir::Shape, Box<[u32]>)>>,
    datas: Vec<Option<Data>>,
    limit: usize,
    /// Type arguments that repeat a scheme's own quantifiers. The solver has not counted them.
    pub(super) passed_on: usize,
}

impl Decoder {
    pub fn start_group(&mut self, limit: usize) {
        self.stamps.clear();
        self.last_stamp += 1;
        self.group_stamp = self.last_stamp;
        self.limit = limit;
    }

    /// Starts an abstraction at `rank`, under which each of these variables decodes to its partner.
    pub(super) fn enter(
        &mut self,
        types: &mut ir::Types,
        rank: u32,
        variables: impl Iterator<Item = (Ty, TypeVar)>,
    ) {
        if self.stamps.len() <= rank as usize {
            self.stamps.resize(rank as usize + 1, self.group_stamp);
        }
        self.last_stamp += 1;
        self.stamps[rank as usize] = self.last_stamp;
        for (variable, param) in variables {
            *entry(&mut self.nodes, variable.index()) = Some((self.last_stamp, types.var(param)));
        }
    }

    #[inline]
    fn stamp(&self, rank: u32) -> u32 {
        self.stamps.get(rank as usize).copied().unwrap_or(self.group_stamp)
    }
}

impl<'ir> Builder<'_, '_, 'ir> {
    pub(super) fn types_exhausted(&self) -> bool {
        self.out.program.types.count() + self.out.decoder.passed_on / 4 > self.out.decoder.limit
    }

    /// New type variables for the quantifiers of `binding`, which are in force until its rank is entered again.
    pub(super) fn abstraction(&mut self, binding: Let) -> &'ir [TypeVar] {
        let (count, arena) = (self.solver.quantifiers(binding).len(), self.out.arena);
        let params = arena.alloc_slice_fill_with(count, |index| {
            self.type_variable(self.solver.quantifiers(binding)[index])
        });
        self.enter(binding, params);
        params
    }

    pub(super) fn type_variable(&mut self, variable: Ty) -> TypeVar {
        let kind = self.kind(self.solver.bound(variable));
        self.out.program.types.new_var(kind)
    }

    /// Puts `params` in force for the first quantifiers of `binding`.
    pub(super) fn enter(&mut self, binding: Let, params: &[TypeVar]) {
        let pairs = self.solver.quantifiers(binding).iter().copied().zip(params.iter().copied());
        self.out.decoder.enter(&mut self.out.program.types, self.solver.let_rank(binding), pairs);
    }

    /// A template's parameters decode to bound variables.
    #[inline]
    pub(super) fn ty(&mut self, ty: Ty) -> Type {
        let ty = self.solver.find(ty);
        let decoder = &self.out.decoder;
        let known = if ty.is_node() {
            let stamp = decoder.stamp(self.solver.rank(ty));
            decoder
                .nodes
                .get(ty.index())
                .copied()
                .flatten()
                .filter(|known| known.0 == stamp)
                .map(|known| known.1)
        } else {
            decoder.terms.get(ty.index()).copied().flatten()
        };
        known.unwrap_or_else(|| self.decode(ty))
    }

    fn decode(&mut self, ty: Ty) -> Type {
        if self.types_exhausted() {
            return Type::UNIT;
        }
        if self.solver.is_subtyping()
            && let Some(decoded) = self.decode_bounded(ty)
        {
            return self.remember(ty, decoded);
        }
        let Some(head) = self.solver.head(ty) else {
            let default = self.solver.default_for(self.solver.bound(ty).sort);
            return self.ty(default);
        };
        let decoded = with_stack(|| {
            if let Head::Forall(_) | Head::Exists(_) | Head::System(_) = head {
                return self.binder_type(head, ty);
            }
            // Collecting them would copy the vector just after it is written, which stalls the processor.
            let mut args = SmallVec::<[Type; 8]>::new();
            for index in 0..self.solver.args(ty).len() {
                args.push(self.ty(self.solver.args(ty)[index]));
            }
            self.construct(head, &args)
        });
        self.remember(ty, decoded)
    }

    #[inline]
    fn remember(&mut self, ty: Ty, decoded: Type) -> Type {
        let decoder = &mut self.out.decoder;
        if ty.is_node() {
            *entry(&mut decoder.nodes, ty.index()) = Some((decoder.stamp(self.solver.rank(ty)), decoded));
        } else if !self.solver.has_nodes(ty) {
            *entry(&mut decoder.terms, ty.index()) = Some(decoded);
        }
        decoded
    }

    /// Its frame is large, and [`Builder::decode`] recurses.
    #[inline(never)]
    fn construct(&mut self, head: Head, args: &[Type]) -> Type {
        let head = match head {
            Head::Arrow => ir::Head::Arrow,
            Head::Param(index) => ir::Head::Bound(index),
            Head::Record(shape) => {
                let (shape, fields) = self.shape(shape, args);
                return self.out.program.types.make(ir::Head::Record(shape), &fields);
            }
            Head::Row(shape) => {
                let (shape, mut elements) = self.shape(shape, args);
                elements.extend(args.last().copied());
                return self.out.program.types.make(ir::Head::Row(shape), &elements);
            }
            Head::Open => ir::Head::OpenRecord,
            Head::Variant => ir::Head::Variant,
            Head::Absent => ir::Head::Absent,
            Head::Present => ir::Head::Present,
            Head::Optional => ir::Head::Optional,
            Head::Flag(present) => ir::Head::Flag(present),
            Head::Uniform => ir::Head::Uniform,
            Head::LiftedPresent => ir::Head::LiftedPresent,
            Head::LiftedArrow => ir::Head::LiftedArrow,
            Head::Top => ir::Head::Top,
            Head::Bottom => ir::Head::Bottom,
            Head::Either => ir::Head::Either,
            Head::Range if args[0] == args[1] => return args[0],
            Head::Range => ir::Head::Range,
            Head::IfPresent => ir::Head::IfPresent,
            Head::IfAbsent => ir::Head::IfAbsent,
            Head::Constrained => ir::Head::Constrained,
            Head::Recursive(index) => ir::Head::Recursive(index),
            Head::Hole(index) => ir::Head::Var(self.out.decoder.holes[index as usize]),
            Head::Con(con) => match self.tables[con].rep {
                Rep::Builtin(builtin) => ir::Head::Builtin(builtin),
                Rep::Data(family) => ir::Head::Data(self.data(family)),
                Rep::Sealed(_) if self.types_exhausted() => return Type::UNIT,
                Rep::Sealed(template) => {
                    let template = self.ty(template);
                    return self.out.program.types.instantiate(template, args);
                }
                Rep::Specified => return Type::UNIT,
            },
            _ => return Type::UNIT,
        };
        self.out.program.types.make(head, args)
    }

    /// A binder is opened with holes, which decode the same wherever they stand, and is closed over them again.
    #[inline(never)]
    fn binder_type(&mut self, head: Head, ty: Ty) -> Type {
        let (bodies, first) = (self.solver.args(ty).to_vec(), self.out.decoder.holes_taken);
        let bounds = match head {
            Head::Forall(bounds) | Head::Exists(bounds) => self.solver.bounds(bounds).to_vec(),
            _ => vec![Bound::NONE; bodies.len()],
        };
        let (decoder, types, end) =
            (&mut self.out.decoder, &mut self.out.program.types, first + bounds.len());
        decoder.holes.extend((decoder.holes.len()..end).map(|_| types.new_var(Kind::Type)));
        decoder.holes_taken = end;
        let variables = decoder.holes[first..end].to_vec();
        let holes: Vec<Ty> =
            (first..end).map(|index| self.solver.term(Head::Hole(index as u32), &[])).collect();
        let open = |body| {
            let opened = self.solver.open(body, &holes);
            self.ty(opened)
        };
        let bodies: Vec<Type> = bodies.into_iter().map(open).collect();
        self.out.decoder.holes_taken = first;
        if let Head::System(_) = head {
            return self.out.program.types.system(&variables, &bodies);
        }
        let body = match head {
            Head::Exists(_) => self.package_type(&bounds, &variables, bodies[0]),
            _ => self.qualified(&bounds, |index| ir::Head::Var(variables[index]), bodies[0]),
        };
        let body = self.out.program.types.close(body, &variables);
        self.quantified(
            if let Head::Forall(_) = head { ir::Head::Forall } else { ir::Head::Exists },
            &bounds,
            body,
        )
    }

    fn quantified(&mut self, quantifier: fn(ir::Kinds) -> ir::Head, bounds: &[Bound], body: Type) -> Type {
        let kinds: Vec<Kind> = bounds.iter().map(|&bound| self.kind(bound)).collect();
        let kinds = self.out.program.types.intern_kinds(&kinds);
        self.out.program.types.make(quantifier(kinds), &[body])
    }

    /// The IR's shape, and those of `args` that go with its labels, in its order.
    pub(super) fn shape(&mut self, shape: Shape, args: &[Type]) -> (ir::Shape, SmallVec<[Type; 8]>) {
        let known = entry(&mut self.out.decoder.shapes, shape.index()).take();
        let (sorted, order) = known.unwrap_or_else(|| {
            let count = self.solver.labels(shape).len() as u32;
            let label = |index: u32| (self.label(self.solver.labels(shape)[index as usize]), index);
            let mut labels: Vec<(ir::Label, u32)> = (0..count).map(label).collect();
            let program = &mut self.out.program;
            labels.sort_by(|left, right| program.names.compare(left.0, right.0));
            let (labels, order): (Vec<ir::Label>, Vec<u32>) = labels.into_iter().unzip();
            (program.types.shape(&labels), order.into())
        });
        let fields = order.iter().take(args.len()).map(|&index| args[index as usize]).collect();
        self.out.decoder.shapes[shape.index()] = Some((sorted, order));
        (sorted, fields)
    }

    pub(super) fn scheme(&mut self, scheme: Scheme) -> Type {
        let (body, bounds) = (self.ty(scheme.body), self.solver.bounds(scheme.params).to_vec());
        if bounds.is_empty() { body } else { self.quantified(ir::Head::Forall, &bounds, body) }
    }

    /// The IR's datatype for a family. Its group is declared at the first mention, ahead of the current declaration.
    #[inline]
    pub(super) fn data(&mut self, family: FamilyId) -> Data {
        match family {
            FamilyId::BOOL => Data::BOOL,
            FamilyId::LIST => Data::LIST,
            _ => entry(&mut self.out.decoder.datas, family.0 as usize)
                .unwrap_or_else(|| self.declare_group(family)),
        }
    }

    fn declare_group(&mut self, member: FamilyId) -> Data {
        let (tables, arena) = (self.tables, self.out.arena);
        let group = tables[member].group.clone();
        let datas = arena.alloc_slice_fill_iter(group.clone().map(|id| {
            let family = &tables[FamilyId(id)];
            let con = &tables[family.con];
            let position =
                if id < self.out.external_families { Position::NONE } else { self.position(con.span.start) };
            let name = self.long_name(con.path, con.name);
            let data = self.out.program.add_data(name, family.arity, position);
            *entry(&mut self.out.decoder.datas, id as usize) = Some(data);
            data
        }));
        for (id, &data) in group.clone().zip(&*datas) {
            let family = &tables[FamilyId(id)];
            for variant in &family.constructors {
                let payload = variant.payload.map(|payload| self.ty(payload));
                let name = self.long_name(tables[family.con].path, variant.name);
                self.out.program.add_constructor(data, name, payload);
            }
        }
        self.out.program.decls.push(Decl::Data(datas));
        datas[(member.0 - group.start) as usize]
    }

    /// A variable for the parameter of a function of this type.
    pub(super) fn parameter_of(&mut self, function: Type) -> ir::Var {
        let ty = self.argument(function, 0);
        self.temporary(ty)
    }

    /// Argument `index` of an IR type. It is missing only once the types are exhausted.
    pub(super) fn argument(&mut self, ty: Type, index: usize) -> Type {
        let ty = self.out.program.types.unfold(ty);
        self.out.program.types.args(ty).get(index).copied().unwrap_or(Type::UNIT)
    }
}
