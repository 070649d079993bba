//! What exists before the Basis Library: the base types, `bool`, `list`, `ref`, `=`, and the structure `Prim`.

use mlc_ir::{Builtin, Prim, PrimType, Var};
use mlc_solver::{Bound, Class, Con, Equality, Head, Label, Scheme, Shape, Solver, Sort, Ty};
use mlc_syntax::ast::Name;
use mlc_syntax::{Span, Symbol, Symbols};
use smallvec::SmallVec;

use crate::store::{
    Binding, Components, Def, Env, EnvId, Family, FamilyId, Path, Rep, RowFunction, Status, Tables, TyCon,
    TypeDef, TypeOrigin, Value, ValueId, ValueType, Variant,
};

pub struct Builtins {
    pub env: EnvId,
    /// The structure `Row`, and the names of the functions that `subtyping` adds to it.
    pub row: EnvId,
    pub row_functions: [Symbol; 3],
    pub bool: Ty,
    pub int: Ty,
    pub word: Ty,
    pub real: Ty,
    pub char: Ty,
    pub string: Ty,
    pub exn: Ty,
    pub list: Con,
    pub vector: Con,
    /// The types that an integer or a word literal may have.
    pub ints: Class,
    pub words: Class,
    /// `int` and `Int32.int`.
    pub c_ints: Class,
    /// What `word` is in the IR.
    pub default_word: Builtin,
    /// `/` for a program that names `Real32`.
    pub overloaded_division: Binding,
    /// The shapes of the smaller tuples, by width.
    pub tuples: [Shape; 16],
}

/// The predefined exceptions are the first values, in the order of [`Var::PREDEFINED`].
const EXCEPTIONS: [&str; 6] = ["Match", "Bind", "Overflow", "Div", "Subscript", "Size"];

pub fn predefined_exception(tag: ValueId) -> Option<Var> {
    Var::PREDEFINED.get(tag.0 as usize).copied()
}

/// The name that programs know a base type by.
fn public_name(builtin: Builtin) -> (Option<&'static str>, &'static str) {
    match builtin {
        Builtin::Int32 => (Some("Int32"), "int"),
        Builtin::Int64 => (Some("Int64"), "int"),
        Builtin::IntInf => (Some("IntInf"), "int"),
        Builtin::Word8 => (Some("Word8"), "word"),
        Builtin::Word32 => (Some("Word32"), "word"),
        Builtin::Word64 => (Some("Word64"), "word"),
        other => (None, other.name()),
    }
}

fn built_in(name: Symbol, path: Path, arity: u32, rep: Rep) -> TyCon {
    TyCon { name, path, span: Span::default(), arity, rep, origin: TypeOrigin::Declared, is_library: true }
}

pub fn tuple_shape(solver: &mut Solver, width: usize) -> Shape {
    solver.shape(&(1..=width as u32).map(Label).collect::<SmallVec<[Label; 16]>>())
}

struct Setup<'s> {
    solver: &'s mut Solver,
    tables: &'s mut Tables,
    symbols: &'s mut Symbols,
    top: Components,
    prim: Components,
    /// Each base type's constructor, and its overloading class if it has one.
    bases: Vec<(Builtin, Con, Class)>,
    default_word: Builtin,
}

impl Builtins {
    pub fn new(
        solver: &mut Solver,
        tables: &mut Tables,
        symbols: &mut Symbols,
        default_word: Builtin,
    ) -> Builtins {
        let (top, prim) = (Components::default(), Components::with_capacity(Prim::ALL.len() + 8));
        let mut setup = Setup { solver, tables, symbols, top, prim, bases: Vec::new(), default_word };
        Builtin::ALL
            .iter()
            .filter(|&&builtin| builtin != Builtin::Tag)
            .for_each(|&builtin| setup.base_type(builtin));
        setup.exceptions();
        let bool = setup.datatype("bool", 0, |_, _| [(Symbol::FALSE, None), (Symbol::TRUE, None)]);
        let list = setup.datatype("list", 1, |setup, list| {
            let element = setup.solver.term(Head::Param(0), &[]);
            [(Symbol::NIL, None), (Symbol::CONS, Some(setup.tuple(&[element, list])))]
        });
        setup.reference();
        Prim::ALL.iter().filter(|&&prim| prim != Prim::RefNew).for_each(|&prim| setup.primitive(prim));
        let unit = setup.tables.add_type(TypeDef::abbreviation(0, Ty::UNIT));
        setup.top.insert(setup.symbols.intern("unit"), Binding::Type(unit));
        let prim = setup.tables.add_env(Env::declared(std::mem::take(&mut setup.prim)));
        setup.top.insert(setup.symbols.intern("Prim"), Binding::Structure(prim));

        use Builtin::*;
        Builtins {
            env: setup.tables.add_env(Env::declared(std::mem::take(&mut setup.top))),
            row: setup.row_structure(),
            row_functions: mlc_ir::RowFunction::ALL.map(|function| setup.symbols.intern(function.name())),
            bool: setup.solver.term(Head::Con(bool), &[]),
            int: setup.base(Int, &[]),
            word: setup.base(Word, &[]),
            real: setup.base(Real, &[]),
            char: setup.base(Char, &[]),
            string: setup.base(String, &[]),
            exn: setup.base(Exn, &[]),
            list,
            default_word,
            overloaded_division: setup.overloaded_division(),
            vector: setup.bases.iter().find(|base| base.0 == Vector).map_or(list, |base| base.1),
            tuples: std::array::from_fn(|width| tuple_shape(setup.solver, width)),
            ints: setup.class(|builtin| matches!(builtin, Int | Int32 | Int64 | IntInf)),
            c_ints: setup.class(|builtin| matches!(builtin, Int | Int32)),
            words: setup.class(|builtin| matches!(builtin, Word | Word8 | Word32 | Word64)),
        }
    }
}

impl Setup<'_> {
    fn base_type(&mut self, builtin: Builtin) {
        let (structure, name) = public_name(builtin);
        if builtin == self.default_word && builtin != Builtin::Word {
            let word = self.base(Builtin::Word, &[]);
            let def = self.tables.add_type(TypeDef::abbreviation(0, word));
            return self.prim.insert(self.symbols.intern(builtin.name()), Binding::Type(def));
        }
        let path =
            structure.map_or(Path::TOP, |name| self.tables.child_path(Path::TOP, self.symbols.intern(name)));
        let arity = builtin.arity() as u32;
        let equality = match builtin {
            Builtin::Real | Builtin::Exn => Equality::Never,
            Builtin::Vector => Equality::WithArgs(1),
            _ => Equality::Always,
        };
        let name = self.symbols.intern(name);
        let info = built_in(
            name,
            path,
            arity,
            Rep::Builtin(if builtin == Builtin::Word { self.default_word } else { builtin }),
        );
        let (con, body) = self.tables.add_con(self.solver, info, equality);
        let class =
            if mlc_ir::Class::Ordered.lists(builtin) { self.solver.overload(con) } else { Class::EMPTY };
        self.bases.push((builtin, con, class));
        let def = self.tables.add_type(TypeDef::abbreviation(arity, body));
        let home = if structure.is_some() { &mut self.prim } else { &mut self.top };
        home.insert(self.symbols.intern(builtin.name()), Binding::Type(def));
    }

    fn base(&mut self, builtin: Builtin, args: &[Ty]) -> Ty {
        let builtin = if builtin == self.default_word { Builtin::Word } else { builtin };
        let con = self.bases.iter().find(|base| base.0 == builtin).map(|base| base.1);
        con.map_or(Ty::UNKNOWN, |con| self.solver.term(Head::Con(con), args))
    }

    fn class(&self, holds: impl Fn(Builtin) -> bool) -> Class {
        self.bases.iter().filter(|base| holds(base.0)).fold(Class::EMPTY, |class, base| class.union(base.2))
    }

    fn tuple(&mut self, fields: &[Ty]) -> Ty {
        let shape = tuple_shape(self.solver, fields.len());
        self.solver.term(Head::Record(shape), fields)
    }

    fn value(&mut self, name: Symbol, scheme: Scheme, status: Status, def: Def) -> Binding {
        let name = Name { symbol: name, span: Span::default() };
        Binding::Value(self.tables.add_value(Value::new(name, ValueType::Closed(scheme), status, def)))
    }

    fn exceptions(&mut self) {
        let scheme = Scheme::monomorphic(self.base(Builtin::Exn, &[]));
        for name in EXCEPTIONS {
            let name = self.symbols.intern(name);
            let def = Def::Exception { tag: self.tables.next_value(), carries: false };
            let value = self.value(name, scheme, Status::Exception, def);
            self.top.insert(name, value);
        }
    }

    fn datatype(
        &mut self,
        name: &str,
        arity: u32,
        variants: impl FnOnce(&mut Self, Ty) -> [(Symbol, Option<Ty>); 2],
    ) -> Con {
        let (name, family) = (self.symbols.intern(name), self.tables.next_family());
        let info = built_in(name, Path::TOP, arity, Rep::Data(family));
        let (con, body) = self.tables.add_con(self.solver, info, Equality::WithArgs(arity));
        let variants = variants(self, body);
        let first = self.tables.next_value().0;
        let def = self.tables.add_type(TypeDef { arity, body, constructors: first..first + 2 });
        self.top.insert(name, Binding::Type(def));
        for (index, (name, payload)) in (0..).zip(variants) {
            let ty = payload.map_or(body, |payload| self.solver.term(Head::Arrow, &[payload, body]));
            let scheme = self.solver.scheme(&vec![Bound::NONE; arity as usize], ty);
            let value = self.value(name, scheme, Status::Constructor, Def::Constructor { family, index });
            self.top.insert(name, value);
        }
        let constructors = variants.map(|(name, payload)| Variant { name, payload }).into();
        self.tables.add_family(Family {
            con,
            arity,
            params: Box::default(),
            constructors,
            group: family.0..family.0 + 1,
        });
        con
    }

    /// `ref` is the one constructor of its type, so that `datatype t = datatype ref` brings it along.
    fn reference(&mut self) {
        let (scheme, first) = (self.prim_scheme(Prim::RefNew), self.tables.next_value().0);
        let value = self.value(Symbol::REF, scheme, Status::Constructor, Def::Ref);
        self.top.insert(Symbol::REF, value);
        self.prim.insert(Symbol::REF, value);
        let body = self.solver.args(scheme.body)[1];
        let def = self.tables.add_type(TypeDef { arity: 1, body, constructors: first..first + 1 });
        self.top.insert(Symbol::REF, Binding::Type(def));
    }

    /// Pottier and Rémy, examples 10.8.29 and 10.8.36.
    fn row_structure(&mut self) -> EnvId {
        let solver = &mut *self.solver;
        let [first, second] = [0, 1].map(|index| solver.term(Head::Param(index), &[]));
        let always_second = solver.term(Head::Uniform, &[second]);
        let [functions, handlers] =
            [second, always_second].map(|results| solver.term(Head::LiftedArrow, &[first, results]));
        let [functions, handlers, arguments, results, variant] = [
            (Head::Open, functions),
            (Head::Open, handlers),
            (Head::Open, first),
            (Head::Open, second),
            (Head::Variant, first),
        ]
        .map(|(head, types)| {
            let fields = solver.term(Head::LiftedPresent, &[types]);
            solver.term(head, &[fields])
        });
        let (row, mut env) = (Bound::of_sort(Sort::TypeRow, Shape::EMPTY), Components::default());
        for (name, function, bounds, [left, right, result]) in [
            ("apply", RowFunction::Apply, [row, row], [functions, arguments, results]),
            ("dispatch", RowFunction::Dispatch, [row, Bound::NONE], [handlers, variant, second]),
        ] {
            let rest = self.solver.term(Head::Arrow, &[right, result]);
            let body = self.solver.term(Head::Arrow, &[left, rest]);
            let (name, scheme) = (self.symbols.intern(name), self.solver.scheme(&bounds, body));
            env.insert(name, self.value(name, scheme, Status::Variable, Def::Row(function)));
        }
        self.tables.add_env(Env::declared(env))
    }

    fn primitive(&mut self, prim: Prim) {
        let (name, scheme) = (self.symbols.intern(prim.info().name), self.prim_scheme(prim));
        let value = self.value(name, scheme, Status::Variable, Def::Prim(prim));
        self.prim.insert(name, value);
        if prim == Prim::Equal {
            self.top.insert(Symbol::EQUALS, value);
        }
    }

    fn overloaded_division(&mut self) -> Binding {
        let real = self.solver.term(Head::Param(0), &[]);
        let pair = self.tuple(&[real, real]);
        let (body, reals) =
            (self.solver.term(Head::Arrow, &[pair, real]), self.class(|base| base == Builtin::Real));
        let (name, scheme) = (self.symbols.intern("/"), self.solver.scheme(&[Bound::within(reals)], body));
        self.value(name, scheme, Status::Variable, Def::Prim(Prim::RealDivide))
    }

    fn prim_scheme(&mut self, prim: Prim) -> Scheme {
        let info = prim.info();
        let bound = |&class| match class {
            mlc_ir::Class::Any => Bound::NONE,
            mlc_ir::Class::Eq => Bound::EQUALITY,
            listed => Bound::within(self.class(|builtin| listed.lists(builtin))),
        };
        let bounds: Vec<Bound> = info.params.iter().map(bound).collect();
        let parameter = match info.arguments {
            [single] => self.prim_type(*single),
            several => self.prim_type(PrimType::Tuple(several)),
        };
        let result = self.prim_type(info.result);
        let body = self.solver.term(Head::Arrow, &[parameter, result]);
        self.solver.scheme(&bounds, body)
    }

    fn prim_type(&mut self, ty: PrimType) -> Ty {
        let mut all =
            |parts: &[PrimType]| -> Vec<Ty> { parts.iter().map(|&part| self.prim_type(part)).collect() };
        match ty {
            PrimType::Param(index) => self.solver.term(Head::Param(index), &[]),
            PrimType::Builtin(builtin, args) => {
                let args = all(args);
                self.base(builtin, &args)
            }
            PrimType::Tuple(fields) => {
                let fields = all(fields);
                self.tuple(&fields)
            }
            PrimType::Arrow(parameter, result) => {
                let parts = all(&[*parameter, *result]);
                self.solver.term(Head::Arrow, &parts)
            }
            PrimType::List(element) => {
                let args = all(&[*element]);
                self.solver.term(Head::Con(self.tables[FamilyId::LIST].con), &args)
            }
            PrimType::Bool => self.solver.term(Head::Con(self.tables[FamilyId::BOOL].con), &[]),
            _ => Ty::UNKNOWN,
        }
    }
}

impl Builtins {
    /// An `extern` of the library has one type scheme for all its uses, so linking needs the value at that scheme, even
    /// if a program may use it only at some types.
    pub fn lift_overloading_of_externs(&mut self) {
        self.c_ints = Class::ANY;
    }
}
