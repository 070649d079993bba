//! The checker's state: what is in scope, and what is already known of each type.
//!
//! # Levels
//!
//! The binders of types that are in scope (data declarations, type abstractions, unpackings) form a stack. A
//! binder's *level* is its place in that stack, and its *stamp* tells it from all others that ever stand there.
//! A well-formed type remembers the level and stamp of the innermost binder that it needs. While that binder
//! stands, so do those below it, and the type needs no second look.

use mlc_ir::{Builtin, Feature, Head, Name, Program, Type, TypeVar, Var};
use rustc_hash::FxHashMap;

use crate::equality::Equality;
use crate::equivalence::Equivalence;
use crate::error::{Checked, Fault, refuse};
use crate::records::Rows;
use crate::recovery::Broken;
use crate::sorts::Sorted;
use crate::subtyping::Subtyping;
use crate::values::Expansive;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum VarState {
    NotYetBound,
    InScope,
    /// In scope with a `forall` type, in a program where that obliges each use to supply types.
    MustInstantiate,
    /// In scope, as the label of a join point.
    Label,
    OutOfScope,
    /// Declared at top level with a type that has been refused.
    Broken,
}

/// See "Levels". The default is no binder: stamps start at 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Binder {
    pub level: u32,
    stamp: u32,
}

impl Binder {
    /// Binds the predefined types.
    pub const OUTERMOST: Binder = Binder { level: 0, stamp: 1 };
}

pub(crate) struct Checker<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub vars: Vec<VarState>,
    /// The stamp at each level.
    stamps: Vec<u32>,
    last_stamp: u32,
    pub type_var_binders: Vec<Binder>,
    pub data_binders: Vec<Binder>,
    /// For each type found well formed, the innermost binder that it needs.
    pub type_binders: Vec<Binder>,
    pub equality: Equality,
    /// Whether the features allow anything but types. If not, whatever is well formed is a type.
    pub has_sorts: bool,
    pub sorted: Sorted,
    pub equivalence: Equivalence,
    pub subtyping: Subtyping,
    /// An expansive form met since the nearest abstraction began.
    pub expansive: Option<Expansive<'a>>,
    /// For each constructor, the number of the last `case` with an arm for it.
    pub last_case: Vec<u32>,
    pub case_count: u32,
    /// The body of a quantified type at some arguments.
    pub instances: FxHashMap<(Type, &'a [Type]), Type>,
    /// A constructor's payload at an instance of its data type.
    pub payloads: FxHashMap<(Type, Type), Type>,
    /// The parameters of each join point met so far, by its label.
    pub join_params: FxHashMap<Var, &'a [Var]>,
    pub rows: Rows,
    pub broken: Broken,
    /// The built-in types without arguments that have been asked for.
    base_types: [Option<Type>; Builtin::ALL.len()],
}

/// What carries over between the top-level declarations of a program that declares no feature.
pub(crate) struct Lasting {
    vars: Vec<VarState>,
    stamps: Vec<u32>,
    last_stamp: u32,
    /// Those of type variables, of data types and of types.
    binders: [Vec<Binder>; 3],
    equality: Equality,
    last_case: Vec<u32>,
    case_count: u32,
}

impl Lasting {
    /// Forgets all but the first `count` types, since others are to have their numbers.
    pub fn keep_types(&mut self, count: usize) {
        self.binders[2].truncate(count);
        self.equality.keep_types(count);
    }
}

impl<'p, 'a> Checker<'p, 'a> {
    pub fn new(program: &'p mut Program<'a>) -> Self {
        program.types.allow(crate::limit::BASE);
        let mut checker = Checker::without_tables(program);
        checker.allow_for(checker.program.types.part_count() + checker.program.var_count());
        checker.fit_tables();
        checker
    }

    /// Goes on with a program that has grown.
    pub fn resume(program: &'p mut Program<'a>, lasting: Lasting) -> Self {
        let Lasting { vars, stamps, last_stamp, binders, equality, last_case, case_count } = lasting;
        let [type_var_binders, data_binders, type_binders] = binders;
        let mut checker = Checker {
            vars,
            stamps,
            last_stamp,
            type_var_binders,
            data_binders,
            type_binders,
            equality,
            last_case,
            case_count,
            ..Checker::without_tables(program)
        };
        checker.fit_tables();
        checker
    }

    pub fn suspend(self) -> Lasting {
        let Checker { vars, stamps, last_stamp, equality, last_case, case_count, .. } = self;
        let binders = [self.type_var_binders, self.data_binders, self.type_binders];
        Lasting { vars, stamps, last_stamp, binders, equality, last_case, case_count }
    }

    fn fit_tables(&mut self) {
        self.vars.resize(self.program.var_count(), VarState::NotYetBound);
        self.type_var_binders.resize(self.program.types.var_count(), Binder::default());
        self.data_binders.resize(self.program.data_count(), Binder::default());
        self.equality.fit(self.program.data_count());
        self.last_case.resize(self.program.constructor_count(), 0);
    }

    fn without_tables(program: &'p mut Program<'a>) -> Self {
        Checker {
            vars: Vec::new(),
            stamps: vec![Binder::OUTERMOST.stamp],
            last_stamp: Binder::OUTERMOST.stamp,
            type_var_binders: Vec::new(),
            data_binders: Vec::new(),
            type_binders: Vec::new(),
            equality: Equality::default(),
            has_sorts: [Feature::Rows, Feature::Variants, Feature::RecursiveTypes, Feature::Subtyping]
                .iter()
                .any(|&feature| program.features.contains(feature)),
            sorted: Sorted::default(),
            equivalence: Equivalence::default(),
            subtyping: Subtyping::new(program.features),
            expansive: None,
            last_case: Vec::new(),
            case_count: 0,
            instances: FxHashMap::default(),
            payloads: FxHashMap::default(),
            join_params: FxHashMap::default(),
            rows: Rows::default(),
            broken: Broken::default(),
            base_types: [None; Builtin::ALL.len()],
            program,
        }
    }

    #[inline]
    pub fn head(&self, ty: Type) -> Head {
        self.program.types.head(ty)
    }

    #[inline]
    pub fn args(&self, ty: Type) -> &[Type] {
        self.program.types.args(ty)
    }

    /// The type whose head tells what can be done with a value of the well-formed type `ty`.
    #[inline]
    pub fn unfold(&mut self, ty: Type) -> Type {
        self.program.types.unfold(ty)
    }

    #[inline]
    pub fn base_type(&mut self, builtin: Builtin) -> Type {
        *self.base_types[builtin as usize].get_or_insert_with(|| self.program.types.builtin(builtin, &[]))
    }

    pub fn name(&self, name: Name) -> &str {
        if name == Name::NONE { "_" } else { self.program.names.text(name) }
    }

    pub fn show(&self, ty: Type) -> String {
        mlc_ir::text::show_type(self.program, ty)
    }

    /// A type variable, for a message.
    pub fn type_var(&self, var: TypeVar) -> String {
        match self.program.types.var_name(var) {
            Name::NONE => "a type variable".to_owned(),
            name => format!("the type variable `{}`", self.name(name)),
        }
    }

    pub fn require(&self, feature: Feature, what: &str) -> Checked<'a, ()> {
        if !self.program.features.contains(feature) {
            refuse!(
                Feature,
                "{what} needs the feature `{}`, which the header does not declare",
                feature.name()
            );
        }
        Ok(())
    }

    #[inline]
    pub fn stands(&self, binder: Binder) -> bool {
        self.stamps.get(binder.level as usize) == Some(&binder.stamp)
    }

    /// How many binders of types stand.
    pub fn depth(&self) -> usize {
        self.stamps.len()
    }

    pub fn push_binder(&mut self) -> Binder {
        self.last_stamp += 1;
        self.stamps.push(self.last_stamp);
        Binder { level: self.stamps.len() as u32 - 1, stamp: self.last_stamp }
    }

    /// Ends the scope of the types bound since [`Checker::depth`] gave `depth`.
    pub fn pop_binders(&mut self, depth: usize) {
        self.stamps.truncate(depth);
    }

    pub fn bind_type_vars(&mut self, vars: &[TypeVar]) -> Checked<'a, ()> {
        if vars.is_empty() {
            refuse!(Empty, "no type variable is bound here");
        }
        let binder = self.push_binder();
        for var in vars {
            match self.type_var_binders.get(var.index()) {
                None => refuse!(Tables, "a type variable belongs to another program"),
                Some(&old) if self.stands(old) => {
                    refuse!(ReboundTypeVar, "{} is bound again while it is in scope", self.type_var(*var))
                }
                Some(_) => self.type_var_binders[var.index()] = binder,
            }
            self.kind(self.program.types.var_kind(*var))?;
        }
        Ok(())
    }

    /// The type that a binder is annotated with, not yet checked.
    #[inline]
    pub fn annotation(&self, var: Var) -> Checked<'a, Type> {
        if var.index() >= self.vars.len() {
            refuse!(Tables, "a variable belongs to another program");
        }
        Ok(self.program[var].ty)
    }

    /// Starts the scope of a variable whose annotation has been checked.
    #[inline]
    pub fn bind(&mut self, var: Var) -> Checked<'a, ()> {
        if self.vars[var.index()] != VarState::NotYetBound {
            refuse!(ReboundVar, "`{}` is bound at more than one place", self.name(self.program[var].name));
        }
        let polymorphic = matches!(self.head(self.program[var].ty), Head::Forall(_));
        let prenex = !self.program.features.contains(Feature::HigherRank);
        self.vars[var.index()] =
            if polymorphic && prenex { VarState::MustInstantiate } else { VarState::InScope };
        Ok(())
    }

    pub fn bind_label(&mut self, label: Var) -> Checked<'a, ()> {
        self.bind(label)?;
        self.vars[label.index()] = VarState::Label;
        Ok(())
    }

    /// The type of a jump to `label`.
    pub fn lookup_label(&self, label: Var) -> Checked<'a, Type> {
        let ty = self.annotation(label)?;
        if self.vars[label.index()] != VarState::Label {
            self.lookup(label, true)?;
            refuse!(Label, "`{}` is not the label of a join point", self.name(self.program[label].name));
        }
        Ok(ty)
    }

    #[inline]
    pub fn unbind(&mut self, var: Var) {
        self.vars[var.index()] = VarState::OutOfScope;
    }

    /// The type of a use of `var`, which is at once applied to types if `instantiated`.
    #[inline]
    pub fn lookup(&self, var: Var, instantiated: bool) -> Checked<'a, Type> {
        let ty = self.annotation(var)?;
        match self.vars[var.index()] {
            VarState::InScope => {}
            VarState::MustInstantiate if instantiated => {}
            VarState::MustInstantiate => {
                let (name, shown) = (self.name(self.program[var].name), self.show(ty));
                refuse!(
                    TypeArguments,
                    "`{name}` has type `{shown}`, and its type application is missing: write `{name} [...]`"
                );
            }
            VarState::Broken => return Err(Fault::follow_on()),
            VarState::Label => {
                refuse!(Label, "the label `{}` is used as a value", self.name(self.program[var].name))
            }
            VarState::NotYetBound | VarState::OutOfScope => {
                refuse!(UnboundVar, "`{}` is not in scope", self.name(self.program[var].name));
            }
        }
        Ok(ty)
    }
}
