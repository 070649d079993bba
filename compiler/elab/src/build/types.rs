//! Decoding the solver's types into the IR's, each once, and declaring the datatypes that they mention.
//!
//! # Stamps
//!
//! A variable that a `let` generalises decodes to a type variable under that `let`'s type abstraction. Any other
//! variable decodes to `unit`. The functions of one recursive group share their variables but each has an abstraction
//! of its own, so what a node decodes to holds only while the abstraction at the node's rank is the same one. Each
//! abstraction therefore has a *stamp*, and a cached result is good if it bears the current stamp of its rank.

use mlc_ir::{self as ir, Data, Decl, Kind, Position, Type, TypeVar, with_stack};
use mlc_solver::{Head, Let, Scheme, Shape, Ty};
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
    /// For each field of the IR's shape, its place in the solver's.
    shapes: Vec<Option<(ir::Shape, Box<[u32]>)>>,
    datas: Vec<Option<Data>>,
    limit: usize,
}

impl Decoder {
    pub fn start_group(&mut self, limit: usize) {
        self.stamps.clear();
        self.last_stamp += 1;
        self.group_stamp = self.last_stamp;
        self.limit = limit;
    }

    #[inline]
    fn stamp(&self, rank: u32) -> u32 {
        self.stamps.get(rank as usize).copied().unwrap_or(self.group_stamp)
    }
}

impl<'ir> Builder<'_, '_, 'ir> {
    pub(super) fn types_exhausted(&self) -> bool {
        self.out.program.types.count() > self.out.decoder.limit
    }

    /// New type variables for the quantifiers of `binding`, which are in force until its rank is entered again.
    pub(super) fn abstraction(&mut self, binding: Let) -> &'ir [TypeVar] {
        let (solver, types) = (&*self.solver, &mut self.out.program.types);
        let variable = |&ty| types.new_var(if solver.bound(ty).equality { Kind::Eq } else { Kind::Type });
        let params = self.out.arena.alloc_slice_fill_iter(solver.quantifiers(binding).iter().map(variable));
        self.enter(binding, params);
        params
    }

    /// Puts `params` in force for the first quantifiers of `binding`.
    pub(super) fn enter(&mut self, binding: Let, params: &[TypeVar]) {
        let (decoder, rank) = (&mut self.out.decoder, self.solver.let_rank(binding) as usize);
        if decoder.stamps.len() <= rank {
            decoder.stamps.resize(rank + 1, decoder.group_stamp);
        }
        decoder.last_stamp += 1;
        decoder.stamps[rank] = decoder.last_stamp;
        for (quantifier, &param) in self.solver.quantifiers(binding).iter().zip(params) {
            let ty = self.out.program.types.var(param);
            *entry(&mut decoder.nodes, quantifier.index()) = Some((decoder.last_stamp, ty));
        }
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
        let Some(head) = self.solver.head(ty).filter(|_| !self.types_exhausted()) else { return Type::UNIT };
        let decoded = with_stack(|| {
            let args: SmallVec<[Type; 8]> =
                (0..self.solver.args(ty).len()).map(|index| self.ty(self.solver.args(ty)[index])).collect();
            self.construct(head, &args)
        });
        let decoder = &mut self.out.decoder;
        if ty.is_node() {
            *entry(&mut decoder.nodes, ty.index()) = Some((decoder.stamp(self.solver.rank(ty)), decoded));
        } else {
            *entry(&mut decoder.terms, ty.index()) = Some(decoded);
        }
        decoded
    }

    fn construct(&mut self, head: Head, args: &[Type]) -> Type {
        let head = match head {
            Head::Arrow => ir::Head::Arrow,
            Head::Param(index) => ir::Head::Bound(index),
            Head::Record(shape) => return self.record_type(shape, args),
            Head::Con(con) => match self.tables[con].rep {
                Rep::Builtin(builtin) => ir::Head::Builtin(builtin),
                Rep::Data(family) => ir::Head::Data(self.data(family)),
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

    fn record_type(&mut self, shape: Shape, args: &[Type]) -> Type {
        if entry(&mut self.out.decoder.shapes, shape.index()).is_none() {
            let label = |index: u32| (self.label(self.solver.labels(shape)[index as usize]), index);
            let mut labels: Vec<(ir::Label, u32)> = (0..args.len() as u32).map(label).collect();
            let program = &mut self.out.program;
            labels.sort_by(|left, right| program.names.compare(left.0, right.0));
            let (labels, order): (Vec<ir::Label>, Vec<u32>) = labels.into_iter().unzip();
            self.out.decoder.shapes[shape.index()] = Some((program.types.shape(&labels), order.into()));
        }
        let Some((shape, order)) = &self.out.decoder.shapes[shape.index()] else { return Type::UNIT };
        let fields: SmallVec<[Type; 8]> = order.iter().map(|&index| args[index as usize]).collect();
        self.out.program.types.make(ir::Head::Record(*shape), &fields)
    }

    pub(super) fn scheme(&mut self, scheme: Scheme) -> Type {
        let body = self.ty(scheme.body);
        let kind = |bound: &mlc_solver::Bound| if bound.equality { Kind::Eq } else { Kind::Type };
        let kinds: Vec<Kind> = self.solver.bounds(scheme).iter().map(kind).collect();
        let types = &mut self.out.program.types;
        if kinds.is_empty() {
            return body;
        }
        let kinds = types.intern_kinds(&kinds);
        types.make(ir::Head::Forall(kinds), &[body])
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

    /// Argument `index` of an IR type. It is missing only once the types are exhausted.
    pub(super) fn argument(&self, ty: Type, index: usize) -> Type {
        self.out.program.types.args(ty).get(index).copied().unwrap_or(Type::UNIT)
    }
}
