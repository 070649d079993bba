//! Moving functions to the top level: lambda lifting, and the two typed closure conversions of Rémy's course "Type
//! systems for programming languages", section 6.3.
//!
//! A function becomes top-level code, polymorphic in the type variables that were free in it. Its free variables reach
//! it as more parameters, or in a record. A call of a known function goes straight to its code, and only a use as a
//! value makes a package. So recursion, even mutual and polymorphic, needs no cyclic value.
//!
//! Code binds the very locals and type variables that it captures, so nothing in it is renamed.

mod at_exit;
mod groups;
mod packages;
mod survey;
mod types;

use mlc_ir::{
    Constructor, Data, Decl, Exported, Feature, Head, Position, Prim, PrimCall, Type, Var, with_stack,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Error;
use crate::anf::census::Census;
use crate::anf::{Anf, Arm, Block, Function, Join, Local, Nested, Op, Stmt, Tail, Test};
use groups::{Frame, Group, Member};

type Locals = SmallVec<[Local; 8]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Moves only the functions that need no closure.
    Lifting,
    /// For closed code, where no local function is used as a value: moves them all, whatever they capture.
    LiftingAll,
    /// A closure is a pair of code and environment (6.3.1).
    EnvironmentPassing,
    /// A closure is one record of the code and the free variables, and the code receives that (6.3.2 and 6.3.3).
    ClosurePassing,
}

impl Style {
    fn is_conversion(self) -> bool {
        matches!(self, Style::EnvironmentPassing | Style::ClosurePassing)
    }
}

pub(crate) enum Outcome {
    Done,
    /// The style is closure passing, but the program has a total record of functions. The IR has a row of types for
    /// those, `%closures`, only if they are pairs of code and environment.
    NeedsPairs,
}

/// `census` must be current. Unless it is done, the program's declarations are as they were.
pub(crate) fn run(anf: &mut Anf, census: &Census, style: Style) -> Result<Outcome, Error> {
    let free = match survey::survey(anf, census) {
        // Lifting is optional, and would not be done for so many variables.
        Err(_) if style == Style::Lifting => return Ok(Outcome::Done),
        result => result?,
    };
    let mut converter = Converter {
        members: vec![None; anf.locals.len()],
        anf,
        census,
        style,
        conversion: types::Conversion::new(style),
        free,
        groups: Vec::new(),
        frame: Frame::default(),
        main: Vec::new(),
        out: Vec::new(),
        recursive_code: None,
        exit_actions: None,
        payloads: Vec::new(),
        captures_polymorphic_value: false,
    };
    for local in converter.anf.locals_from(0) {
        if converter.anf.locals[local.index()].constant.is_some() {
            converter.bind(local);
        }
    }
    // An anonymous function at top level has come out of the next declaration.
    let (main, mut owner) = (converter.anf.main, None);
    let owners: Vec<_> = main
        .iter()
        .rev()
        .map(|stmt| {
            let first = match *stmt {
                Stmt::Let { result, .. } => result,
                Stmt::Functions { group, .. } => group[0].name,
            };
            owner = converter.name_of(first).or(owner.filter(|_| matches!(stmt, Stmt::Functions { .. })));
            owner
        })
        .collect();
    for (&stmt, &owner) in main.iter().zip(owners.iter().rev()) {
        converter.frame.owner = owner;
        converter.top_level(stmt);
        converter.check(owner)?;
        if converter.needs_pairs() {
            return Ok(Outcome::NeedsPairs);
        }
    }
    converter.finish()
}

struct Converter<'s, 'p, 'a> {
    anf: &'s mut Anf<'p, 'a>,
    census: &'s Census,
    style: Style,
    conversion: types::Conversion,
    /// The survey of the groups that have not been reached yet.
    free: FxHashMap<Local, survey::Free>,
    groups: Vec<Group<'a>>,
    /// By the name of a function.
    members: Vec<Option<Member>>,
    frame: Frame,
    /// The top level so far.
    main: Vec<Stmt<'a>>,
    /// The statements of all the blocks being built, the innermost last.
    out: Vec<Stmt<'a>>,
    /// Inside a recursive group, the code made so far: any of it may call the code around it.
    recursive_code: Option<Vec<Function<'a>>>,
    exit_actions: Option<at_exit::Actions>,
    /// The converted payloads of the constructors.
    payloads: Vec<(Constructor, Type)>,
    captures_polymorphic_value: bool,
}

impl<'a> Converter<'_, '_, 'a> {
    /// Refuses the program if some type so far, up to the declaration of `place`, could not be converted.
    fn check(&self, place: Option<Var>) -> Result<(), Error> {
        if !self.conversion.is_too_large() {
            return Ok(());
        }
        Err(Error {
            code: "closures::too_large",
            message: format!("the converted types pass the limit of {} parts", types::MAX_OPEN_TYPES),
            position: place.map_or(Position::NONE, |var| self.anf.program[var].position),
        })
    }

    fn needs_pairs(&self) -> bool {
        self.conversion.has_lifted_arrow && self.style == Style::ClosurePassing
    }

    fn finish(mut self) -> Result<Outcome, Error> {
        let mut exports = self.anf.program.exports.clone();
        for export in exports.iter_mut().filter(|_| self.style.is_conversion()) {
            if let Exported::Type { params, ty } = &mut export.item {
                let arity = self.anf.program.types.kinds(*params).len() as u32;
                *ty = self.conversion.payload(&mut self.anf.program.types, *ty, arity);
            }
        }
        self.check(None)?;
        if self.needs_pairs() {
            return Ok(Outcome::NeedsPairs);
        }
        self.anf.program.exports = exports;
        self.anf.main = self.anf.slice(&self.main);
        let program = &mut *self.anf.program;
        self.payloads.into_iter().for_each(|(constructor, ty)| program[constructor].payload = Some(ty));
        let features: &[Feature] = match self.style {
            Style::EnvironmentPassing => &[Feature::Existentials, Feature::ClosedCode],
            Style::ClosurePassing => {
                &[Feature::Existentials, Feature::ClosedCode, Feature::Rows, Feature::RecursiveTypes]
            }
            Style::Lifting | Style::LiftingAll => &[],
        };
        let higher_rank = self.captures_polymorphic_value.then_some(&Feature::HigherRank);
        features.iter().chain(higher_rank).for_each(|&feature| program.features.insert(feature));
        Ok(Outcome::Done)
    }

    fn top_level(&mut self, stmt: Stmt<'a>) {
        if let (Stmt::Let { op: Op::Declare(&Decl::Data(group)), .. }, true) =
            (stmt, self.style.is_conversion())
        {
            group.iter().for_each(|&data| self.convert_payloads(data));
        }
        match stmt {
            Stmt::Let { op: Op::Declare(_), .. } => self.out.push(stmt),
            _ => self.stmt(stmt),
        }
        self.main.append(&mut self.out);
    }

    fn convert_payloads(&mut self, data: Data) {
        let program = &mut *self.anf.program;
        let arity = program[data].arity;
        for constructor in program[data].constructors.clone() {
            let payload =
                program[constructor].payload.map(|ty| self.conversion.payload(&mut program.types, ty, arity));
            self.payloads.extend(payload.map(|ty| (constructor, ty)));
        }
    }

    fn ty(&mut self, ty: Type) -> Type {
        self.conversion.ty(&mut self.anf.program.types, ty)
    }

    /// Converts the type of a local, where the input binds it.
    fn bind(&mut self, local: Local) {
        self.anf.locals[local.index()].ty = self.ty(self.anf.ty(local));
    }

    fn is_polymorphic(&mut self, local: Local) -> bool {
        let ty = self.anf.program.types.unfold(self.anf.ty(local));
        matches!(self.anf.program.types.head(ty), Head::Forall(_))
    }

    fn define(&mut self, result: Local, op: Op<'a>, args: &[Local]) -> Local {
        self.out.push(self.anf.stmt(result, op, args));
        result
    }

    fn emit(&mut self, ty: Type, op: Op<'a>, args: &[Local]) -> Local {
        let result = self.anf.local(ty, None);
        self.define(result, op, args)
    }

    fn member(&self, local: Local) -> Option<Member> {
        *self.members.get(local.index())?
    }

    /// A use of `local` as a value.
    fn value(&mut self, local: Local) -> Local {
        match self.member(local).filter(|member| self.needs_package(*member)) {
            Some(member) => self.function_value(member, self.anf.ty(local)),
            None => self.load(local),
        }
    }

    fn values(&mut self, locals: &[Local]) -> Locals {
        locals.iter().map(|&local| self.value(local)).collect()
    }

    fn block(&mut self, block: Block<'a>) -> Block<'a> {
        let start = self.out.len();
        let tail = self.append(block);
        self.anf.block(&mut self.out, start, tail)
    }

    fn append(&mut self, block: Block<'a>) -> Tail<'a> {
        let arena = self.anf.arena;
        with_stack(|| {
            block.stmts.iter().for_each(|&stmt| self.stmt(stmt));
            match block.tail {
                Tail::Return(value) => Tail::Return(self.value(value)),
                Tail::Raise(value, position) => Tail::Raise(self.value(value), position),
                Tail::Jump(label, args) => Tail::Jump(label, arena.alloc_slice_copy(&self.values(args))),
                Tail::Case(value, arms) => Tail::Case(
                    self.value(value),
                    arena.alloc_slice_fill_iter(arms.iter().map(|arm| {
                        if let Test::Exception(tag) = arm.test {
                            self.load(tag);
                        }
                        arm.payload.into_iter().for_each(|payload| self.bind(payload));
                        Arm { body: self.block(arm.body), ..*arm }
                    })),
                ),
                Tail::Join(join) => {
                    join.params.iter().for_each(|&param| self.bind(param));
                    let (scope, body) = (self.block(join.scope), self.block(join.body));
                    Tail::Join(arena.alloc(Join { scope, body, ..*join }))
                }
                Tail::Link(link) => self.append(link.get()),
            }
        })
    }

    fn stmt(&mut self, stmt: Stmt<'a>) {
        let (result, op, args) = match stmt {
            Stmt::Let { result, op, args } => (result, op, args),
            Stmt::Functions { group, recursive } => return self.functions(group, recursive),
        };
        self.bind(result);
        match op.map_types(self.anf.arena, |ty| self.ty(ty)) {
            Op::Call(types) => self.call(result, types, args),
            Op::Instance(types)
                if let Some(member) = self.member(args[0]).filter(|it| self.needs_package(*it)) =>
            {
                self.pack(result, member, types);
            }
            Op::Nested(nested) => {
                let body = self.block(nested.body);
                let handler = nested.handler.map(|(exception, handler)| (exception, self.block(handler)));
                let nested = Nested { body, handler, ..*nested };
                self.define(result, Op::Nested(self.anf.arena.alloc(nested)), &[]);
            }
            Op::Prim(call @ PrimCall { prim: Prim::AtExit, .. }) if self.style.is_conversion() => {
                let action = self.value(args[0]);
                let code = self.push_exit_action(action);
                self.define(result, Op::Prim(call), &[code]);
            }
            op => {
                self.conversion.has_lifted_arrow |=
                    matches!(op, Op::Other(mlc_ir::Term::Pointwise { .. } | mlc_ir::Term::Dispatch { .. }));
                let args = self.values(args);
                if let Op::Export(_) = op {
                    let origin = self.anf.locals[result.index()].origin;
                    let package = &mut self.anf.locals[args[0].index()];
                    package.origin = package.origin.or(origin);
                }
                self.define(result, op, &args);
            }
        }
    }

    fn call(&mut self, result: Local, types: &'a [Type], old: &[Local]) {
        if let Some(member) = self.member(old[0]).filter(|member| self.is_moved(*member)) {
            let args = self.values(&old[1..]);
            return self.call_code(result, member, types, &args);
        }
        let args = self.values(old);
        if self.style.is_conversion() {
            self.call_package(result, args[0], types, args[1]);
        } else {
            self.define(result, Op::Call(types), &args);
        }
    }
}
