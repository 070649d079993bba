//! Random programs that are well scoped, seldom well typed, and rich in what is awkward to print.

use mlc_ir::*;

#[rustfmt::skip]
const SPELLINGS: &[&str] = &[
    "", "", "", "x", "x", "x'", "a", "b", "T1", "List.map", "@", "::", "Int.+", "--", "*", "\\", "`", "nil", "true",
    "Match", "int", "unit", "list", "forall", "pack", "and", "where", "_", "_1", "x/2", "1", "a.", "a b", "é\n\"",
];

struct Generator<'a, 'c> {
    arena: &'a Arena,
    /// Every decision is the next of these bytes, and the simplest one once they run out.
    choices: std::slice::Iter<'c, u8>,
    /// Whether to make only what the text form keeps exactly.
    is_normal: bool,
    program: Program<'a>,
    vars: Vec<Var>,
    type_vars: Vec<TypeVar>,
    datas: Vec<Data>,
    constructors: Vec<Constructor>,
    files: Vec<File>,
}

pub fn program<'a>(arena: &'a Arena, choices: &[u8], is_normal: bool) -> Program<'a> {
    let mut program = Program::default();
    let files = [&b"a.sml"[..], b"\xff \"b\"", b"a.sml"].map(|path| program.add_file(path.to_vec())).to_vec();
    let mut generator = Generator {
        arena,
        choices: choices.iter(),
        is_normal,
        program,
        vars: Var::PREDEFINED.to_vec(),
        type_vars: Vec::new(),
        datas: Data::PREDEFINED.to_vec(),
        constructors: vec![Constructor::FALSE, Constructor::TRUE, Constructor::NIL, Constructor::CONS],
        files,
    };
    while generator.choices.len() > 0 {
        let decl = generator.decl();
        generator.program.decls.push(decl);
        generator.give_names();
    }
    generator.program
}

impl<'a> Generator<'a, '_> {
    fn below(&mut self, limit: usize) -> usize {
        usize::from(self.choices.next().copied().unwrap_or(0)) % limit
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Recent items are the likeliest.
    fn recent<T: Copy>(&mut self, items: impl Fn(&Self) -> &[T]) -> T {
        let (count, reach) = (items(self).len(), self.pick(&[3, 256]));
        let back = self.below(count.min(reach));
        items(self)[count - 1 - back]
    }

    fn some<T: Copy>(&mut self, least: usize, mut item: impl FnMut(&mut Self) -> T) -> &'a [T] {
        let items: Vec<T> = (0..least + self.below(4 - least)).map(|_| item(self)).collect();
        self.arena.alloc_slice_copy(&items)
    }

    fn name(&mut self) -> Name {
        let spelling = self.pick(SPELLINGS);
        self.program.names.intern(spelling)
    }

    fn type_var(&mut self) -> TypeVar {
        let (kind, name) = (self.kind(), self.name());
        self.program.types.new_named_var(kind, name)
    }

    /// Exports something, or names a type. The text keeps only the names of types that it uses.
    fn give_names(&mut self) {
        let (name, arity) = (self.name(), self.below(3));
        let item = match self.below(8) {
            1 => Exported::Value(self.recent(|this| &this.vars)),
            2 => Exported::Constructor(self.recent(|this| &this.constructors)),
            3 => Exported::Type {
                params: self.program.types.intern_kinds(&vec![Kind::Type; arity]),
                ty: self.ty(2, arity),
            },
            4.. if !self.is_normal => {
                let mut fields =
                    [self.name(), self.name()].map(|label| (Label::Name(label), self.ty(1, arity)));
                let (ty, params) =
                    (self.program.types.record(&self.program.names, &mut fields), [self.name(), self.name()]);
                self.program.name_type(name, &params[..arity], ty);
                let arguments = [self.ty(2, 0), self.ty(2, 0)];
                Exported::Type {
                    params: self.program.types.intern_kinds(&[]),
                    ty: self.program.types.instantiate(ty, &arguments),
                }
            }
            _ => return,
        };
        self.program.exports.push(Export::new(name, item));
    }

    fn labels(&mut self) -> Vec<Label> {
        let label = |this: &mut Self, index| match this.below(4) {
            3 => Label::Name(this.name()),
            _ => Label::Index(index),
        };
        let mut labels: Vec<_> = (1..=self.below(5) as u32).map(|index| label(self, index)).collect();
        labels.sort_by(|&left, &right| self.program.names.compare(left, right));
        labels.dedup();
        labels
    }

    fn label(&mut self) -> Label {
        self.labels().pop().unwrap_or(Label::Index(0))
    }

    fn kind(&mut self) -> Kind {
        if self.below(6) < 5 {
            return self.pick(&[Kind::Type, Kind::Eq, Kind::Field, Kind::EqField, Kind::Flag]);
        }
        let (of, labels) = (self.pick(&[Element::Type, Element::Field, Element::EqField]), self.labels());
        Kind::Row { of, lacks: self.program.types.shape(&labels) }
    }

    /// A head of the features for rows and recursive types, with its arity.
    fn row_head(&mut self) -> (Head, usize) {
        use Head::*;
        let labels = self.labels();
        let row = (Row(self.program.types.shape(&labels)), labels.len() + 1);
        let (arity, place) = (1 + self.below(2), self.below(2));
        self.pick(&[
            row,
            row,
            (Absent, 0),
            (Present, 1),
            (Optional, 2),
            (Flag(place == 0), 0),
            (Uniform, 1),
            (LiftedPresent, 1),
            (LiftedArrow, 2),
            (LiftedClosure, 2),
            (OpenRecord, 1),
            (Variant, 1),
            (System(arity as u32), arity),
            (Recursive(place as u32), 1),
            (Builtin(mlc_ir::Builtin::Presence), 1),
        ])
    }

    fn row_term(&mut self, depth: usize) -> Term<'a> {
        let (first, label) = (self.child(depth), self.label());
        match self.below(9) {
            0 => Term::Extend {
                record: first,
                fields: self.some(0, |this| Field { label: this.label(), value: this.term(depth) }),
            },
            1 => Term::Restrict { record: first, labels: self.some(0, Self::label) },
            2 => Term::Swap { record: first, labels: [label, self.label()] },
            3 => Term::Total { value: first },
            4 => Term::Keep { record: first, label, presence: self.child(depth) },
            5 => Term::Presence(self.below(2) == 0),
            6 => Term::Inject { label, payload: first, ty: self.ty(2, 0) },
            7 => Term::Pointwise {
                functions: first,
                arguments: self.child(depth),
                rows: self.arena.alloc([self.ty(2, 0), self.ty(2, 0)]),
            },
            _ => Term::Dispatch {
                handlers: first,
                variant: self.child(depth),
                row: self.ty(2, 0),
                ty: self.ty(2, 0),
            },
        }
    }

    fn position(&mut self, is_printed: bool) -> Position {
        if self.below(3) == 0 || (self.is_normal && !is_printed) {
            return Position::NONE;
        }
        let file = self.recent(|this| &this.files);
        Position { file, line: 1 + self.below(200) as u32, column: self.below(80) as u32 }
    }

    fn var(&mut self, is_global: bool) -> Var {
        let (name, ty, position) = (self.name(), self.ty(3, 0), self.position(is_global));
        self.program.add_var(name, ty, position)
    }

    fn bind_type_vars(&mut self) -> &'a [TypeVar] {
        self.some(1, |this| {
            let var = this.type_var();
            this.type_vars.push(var);
            this.type_vars[this.type_vars.len() - 1]
        })
    }

    fn types(&mut self) -> &'a [Type] {
        self.some(0, |this| this.ty(2, 0))
    }

    fn ty(&mut self, depth: usize, bound: usize) -> Type {
        let (head, count) = match self.below(if depth == 0 { 4 } else { 17 }) {
            1 if !self.type_vars.is_empty() => (Head::Var(self.recent(|this| &this.type_vars)), 0),
            2 if bound > 0 => (Head::Bound(self.below(bound) as u32), 0),
            3 => return Type::UNIT,
            4 => (Head::Data(self.recent(|this| &this.datas)), self.below(3)),
            5 => (Head::Arrow, 2),
            6..=8 => {
                let labels = self.labels();
                (Head::Record(self.program.types.shape(&labels)), labels.len())
            }
            9 => {
                let count = self.pick(&[1, 2, 10]);
                let kinds: Vec<_> = (0..count).map(|_| self.kind()).collect();
                let kinds = self.program.types.intern_kinds(&kinds);
                (self.pick(&[Head::Forall(kinds), Head::Exists(kinds)]), 1)
            }
            10 => {
                let part = self.ty(depth - 1, bound);
                return (0..self.below(9)).fold(part, |part, _| self.program.types.tuple(&[part, part]));
            }
            12.. => self.row_head(),
            _ => (Head::Builtin(self.pick(Builtin::ALL)), self.below(2).min(depth)),
        };
        let bound = bound + self.program.types.binds(head) as usize;
        let args: Vec<_> = (0..count).map(|_| self.ty(depth - 1, bound)).collect();
        self.program.types.make(head, &args)
    }

    fn decl(&mut self) -> Decl<'a> {
        match self.below(6) {
            4 => {
                let var = self.var(true);
                self.vars.push(var);
                Decl::Extern(var)
            }
            5 => {
                let group = self.some(1, |this| {
                    let (name, arity, position) = (this.name(), this.below(3), this.position(true));
                    this.program.add_data(name, arity as u32, position)
                });
                self.datas.extend(group);
                for &data in group {
                    for _ in 0..self.below(4) {
                        let (name, arity) = (self.name(), self.program[data].arity as usize);
                        let payload = (self.below(2) == 1).then(|| self.ty(3, arity));
                        self.constructors.push(self.program.add_constructor(data, name, payload));
                    }
                }
                Decl::Data(group)
            }
            _ => Decl::Binding(self.binding(4, true)),
        }
    }

    fn binding(&mut self, depth: usize, is_global: bool) -> Binding<'a> {
        let binding = match self.below(8) {
            4 if !is_global => return self.join_point(depth),
            5 => {
                let vars = self.some(1, |this| this.var(is_global));
                self.vars.extend(vars);
                let definitions = vars.iter().map(|&var| Definition { var, value: self.child(depth) });
                let definitions: Vec<_> = definitions.collect();
                Binding::Recursive(self.arena.alloc_slice_copy(&definitions))
            }
            6 => Binding::Exception { tag: self.var(is_global), name: self.name() },
            7 => Binding::Unpack {
                package: self.child(depth),
                types: self.bind_type_vars(),
                var: self.var(is_global),
            },
            _ => Binding::Value(Definition { var: self.var(is_global), value: self.child(depth) }),
        };
        binding.for_each_var(|var| self.vars.push(var));
        binding
    }

    fn join_point(&mut self, depth: usize) -> Binding<'a> {
        let (label, is_loop, outside) = (self.var(false), self.below(2) == 0, self.vars.len());
        let params = self.some(0, |this| this.var(false));
        self.vars.extend(params.iter().chain(is_loop.then_some(&label)));
        let body = self.term(depth);
        self.vars.truncate(outside);
        self.vars.push(label);
        Binding::Join(self.arena.alloc(JoinPoint { label, params, body, is_loop }))
    }

    /// Often binds some fields of `path`, of type `ty`, as the elaborator does for a pattern.
    fn select(&mut self, path: &'a Term<'a>, ty: Type, depth: usize, bindings: &mut Vec<Binding<'a>>) {
        let Head::Record(shape) = self.program.types.head(ty) else { return };
        let count = self.program.types.args(ty).len();
        for step in 0..count {
            let place = if self.below(4) == 3 { self.below(count) } else { step };
            let (label, field) =
                (self.program.types.labels(shape)[place], self.program.types.args(ty)[place]);
            let value = &*self.arena.alloc(Term::Select { record: path, label });
            match self.below(4) {
                0 => {}
                1 if depth > 0 => self.select(value, field, depth - 1, bindings),
                _ => {
                    let name = self.name();
                    let var = self.program.add_var(name, field, Position::NONE);
                    self.vars.push(var);
                    bindings.push(Binding::Value(Definition { var, value }));
                }
            }
        }
    }

    fn select_from(&mut self, var: Var, bindings: &mut Vec<Binding<'a>>) {
        if self.below(2) == 1 {
            self.program[var].name = Name::NONE;
            self.vars.retain(|&other| other != var);
        }
        self.select(self.arena.alloc(Term::Var(var)), self.program[var].ty, 2, bindings);
    }

    /// A term in the scope of `param`, after `count` bindings.
    fn block(&mut self, param: Option<Var>, count: usize, depth: usize) -> Term<'a> {
        let (vars, type_vars, mut bindings) = (self.vars.len(), self.type_vars.len(), Vec::new());
        if let Some(param) = param {
            self.vars.push(param);
            self.select_from(param, &mut bindings);
        }
        for _ in 0..count {
            bindings.push(self.binding(depth, false));
            if let Some(&Binding::Value(Definition { var, .. })) = bindings.last() {
                self.select_from(var, &mut bindings);
            }
        }
        let mut body = self.term(depth);
        self.vars.truncate(vars);
        self.type_vars.truncate(type_vars);
        if !self.is_normal {
            let inner = bindings.split_off(self.below(bindings.len() + 1));
            body = Term::Let { bindings: self.arena.alloc_slice_copy(&inner), body: self.arena.alloc(body) };
        } else if let Term::Let { bindings: more, body: rest } = body {
            bindings.extend(more);
            body = *rest;
        }
        if bindings.is_empty() {
            return body;
        }
        Term::Let { bindings: self.arena.alloc_slice_copy(&bindings), body: self.arena.alloc(body) }
    }

    fn child(&mut self, depth: usize) -> &'a Term<'a> {
        self.arena.alloc(self.term(depth))
    }

    fn literal(&mut self) -> Literal<'a> {
        let bits = (0..8).fold(0, |bits, _| bits << 8 | self.below(256) as u64);
        let bits = self.pick(&[bits, bits >> 56, !0, 1 << 63, f64::INFINITY.to_bits()]);
        match self.below(6) {
            0 => Literal::Int { ty: self.pick(&[Builtin::Int, Builtin::Int64]), value: bits as i64 },
            1 => Literal::Word { ty: self.pick(&[Builtin::Word, Builtin::Word8]), value: bits },
            2 => Literal::IntInf(self.pick(&["0", "-123456789012345678901234567890"])),
            3 => Literal::Real { bits },
            4 => Literal::Char(bits as u8),
            _ => Literal::String(self.arena.alloc(bits.to_le_bytes())),
        }
    }

    fn arm(&mut self, depth: usize) -> Arm<'a> {
        let payload = (self.below(2) == 1).then(|| self.var(false));
        let (pattern, payload) = match self.below(6) {
            0 => (Pattern::Default, None),
            4 => (Pattern::Tag { label: self.label(), payload }, payload),
            5 if let Some(var) = payload => (Pattern::Rest(var), payload),
            1 => (Pattern::Literal(self.literal()), None),
            2 => (Pattern::Exception { tag: self.recent(|this| &this.vars), payload }, payload),
            _ => (
                Pattern::Constructor { constructor: self.recent(|this| &this.constructors), payload },
                payload,
            ),
        };
        Arm { pattern, body: self.block(payload, 0, depth) }
    }

    fn list(&mut self, depth: usize) -> Term<'a> {
        let element = self.ty(2, 0);
        let ty = self.program.types.make(Head::Data(Data::LIST), &[element]);
        let nil = Term::Construct { constructor: Constructor::NIL, ty, argument: None };
        let end = if self.below(3) == 2 { self.term(depth) } else { nil };
        self.some(1, |this| this.term(depth)).iter().fold(end, |tail, &head| {
            let fields =
                [(1, head), (2, tail)].map(|(index, value)| Field { label: Label::Index(index), value });
            let argument = Some(&*self.arena.alloc(Term::Record { fields: self.arena.alloc(fields) }));
            Term::Construct { constructor: Constructor::CONS, ty, argument }
        })
    }

    fn term(&mut self, depth: usize) -> Term<'a> {
        let (form, depth) = (self.below(if depth == 0 { 3 } else { 24 }), depth.saturating_sub(1));
        match form {
            0 => Term::UNIT,
            1 => Term::Var(self.recent(|this| &this.vars)),
            2 => Term::Literal(self.literal()),
            3 => Term::Jump {
                label: self.recent(|this| &this.vars),
                arguments: self.some(0, |this| this.term(depth)),
            },
            4 => {
                let param = self.var(false);
                Term::Lambda { param, body: self.arena.alloc(self.block(Some(param), 0, depth)) }
            }
            5 => Term::Apply { function: self.child(depth), argument: self.child(depth) },
            6 => {
                let outside = self.type_vars.len();
                let term = Term::TypeLambda { params: self.bind_type_vars(), body: self.child(depth) };
                self.type_vars.truncate(outside);
                term
            }
            7 => Term::TypeApply { term: self.child(depth), arguments: self.types() },
            8 => {
                let count = self.below(3);
                self.block(None, count, depth)
            }
            9 => {
                let labels = self.labels();
                let field = |label| Field { label, value: self.term(depth) };
                let fields: Vec<_> = labels.into_iter().map(field).collect();
                Term::Record { fields: self.arena.alloc_slice_copy(&fields) }
            }
            10 => Term::Select { record: self.child(depth), label: self.label() },
            11 => {
                let (constructor, args) = (self.recent(|this| &this.constructors), self.types());
                let own = self.program.types.make(Head::Data(self.program[constructor].data), args);
                let ty = self.pick(&[own, own, own, Type::INT]);
                Term::Construct { constructor, ty, argument: (self.below(2) == 1).then(|| self.child(depth)) }
            }
            12 => Term::Case { scrutinee: self.child(depth), arms: self.some(1, |this| this.arm(depth)) },
            13 => {
                let arms = [Constructor::TRUE, Constructor::FALSE].map(|constructor| Arm {
                    pattern: Pattern::Constructor { constructor, payload: None },
                    body: self.term(depth),
                });
                Term::Case { scrutinee: self.child(depth), arms: self.arena.alloc(arms) }
            }
            14 => {
                let prim = self.pick(Prim::ALL);
                let position = self.position(prim.info().effect == Effect::Raises);
                Term::Prim(self.arena.alloc(PrimCall {
                    prim,
                    types: self.types(),
                    arguments: self.some(0, |this| this.term(depth)),
                    position,
                }))
            }
            15 => Term::Exception { tag: self.recent(|this| &this.vars), argument: self.child(depth) },
            16 => {
                Term::Raise { exception: self.child(depth), ty: self.ty(2, 0), position: self.position(true) }
            }
            17 => {
                let (body, exception) = (self.child(depth), self.var(false));
                Term::Handle {
                    body,
                    exception,
                    handler: self.arena.alloc(self.block(Some(exception), 0, depth)),
                }
            }
            18 => Term::Pack { witnesses: self.types(), value: self.child(depth), ty: self.ty(2, 0) },
            19 => self.list(depth),
            _ => self.row_term(depth),
        }
    }
}
