//! Operations and tests on values that are known.

use mlc_ir::{Head, Label, Program, Term, Type};

use super::{Exit, Fact, Payload, Simplifier};
use crate::anf::{Arm, Block, Local, Nested, Op, Stmt, Tail, Test};

/// How far back a selection looks for an equal one.
const MAX_SELECTIONS: usize = 16;

impl<'a> Simplifier<'_, '_, 'a> {
    /// Appends a statement of the output, and notes what it tells of `result`.
    pub(super) fn emit(&mut self, result: Local, op: Op<'a>, args: &[Local]) -> Local {
        self.emit_for(&[], result, op, args)
    }

    /// The same, in place of a statement with the arguments `old`, which are often the new ones too.
    pub(super) fn emit_for(&mut self, old: &'a [Local], result: Local, op: Op<'a>, args: &[Local]) -> Local {
        let args = if args == old { old } else { self.anf.slice(args) };
        self.anf.locals[result.index()].is_built = matches!(op, Op::Record(_));
        self.facts[result.index()] = match op {
            Op::Record(shape) => Fact::Record(shape, args),
            Op::Construct(constructor, Some(shape)) => {
                Fact::Constructed(constructor, Payload::Fields(shape, args))
            }
            Op::Construct(constructor, None) => Fact::Constructed(
                constructor,
                args.first().map_or(Payload::Unknown, |&it| Payload::Whole(it)),
            ),
            Op::Instance(types) => Fact::Instance(args[0], types),
            Op::Other(&Term::Inject { label, .. }) => Fact::Injected(label, args[0]),
            Op::Prim(_) if self.anf.ty(result) == Type::BOOL => Fact::Comparison,
            Op::Nested(nested) if is_alias(nested) => Fact::Alias(nested),
            _ => Fact::Nothing,
        };
        self.out.push(Stmt::Let { result, op, args });
        result
    }

    /// Rebuilds a statement that is not a call or a nested block.
    pub(super) fn operation(&mut self, result: Local, op: Op<'a>, old: &'a [Local]) {
        if let Op::Select(label) = op {
            let record = self.values[old[0].index()];
            if let Some(field) = self.known_field(record, label).or_else(|| self.just_selected(record, label))
            {
                return self.alias(result, field);
            }
        }
        let (op, args) = (self.op_types(op), self.atoms(old));
        let (op, args) = match (op, args.first().map(|&arg| self.fact(arg))) {
            (Op::Construct(constructor, None), Some(Fact::Record(shape, fields))) => {
                (Op::Construct(constructor, Some(shape)), fields)
            }
            (Op::Unpack(types), _) => (Op::Unpack(self.bind_types(types)), &args[..]),
            _ => (op, &args[..]),
        };
        let known = match op {
            Op::Construct(constructor, _) if args.is_empty() => {
                let ty = self.ty(self.anf.ty(result));
                self.anf.constant_constructor(constructor, ty)
            }
            Op::Prim(call) => super::constants::fold(self.anf, call, args),
            Op::Instance(types) => self.instantiate_alias(args[0], types),
            _ => None,
        };
        self.track_new_locals();
        match known {
            Some(value) => self.alias(result, value),
            None => {
                let result = self.bind(result);
                self.emit_for(old, result, op, args);
            }
        }
    }

    pub(super) fn op_types(&mut self, op: Op<'a>) -> Op<'a> {
        if self.types.mark() == 0 { op } else { op.map_types(self.anf.arena, |ty| self.ty(ty)) }
    }

    /// The instance of `value` at `types`, if that is a [`Fact::Alias`].
    pub(super) fn instantiate_alias(&mut self, value: Local, types: &[Type]) -> Option<Local> {
        let Fact::Alias(nested) = self.fact(value) else { return None };
        let mark = self.types.mark();
        self.bind_type_arguments(nested.type_params, types);
        self.copying.push(value);
        let tail = self.append(nested.body, Exit::Nested);
        self.copying.pop();
        self.types.restore(mark);
        if let Tail::Return(instance) = tail { Some(instance) } else { None }
    }

    fn known_field(&self, record: Local, label: Label) -> Option<Local> {
        let (Fact::Record(shape, fields) | Fact::Flattened(shape, fields)) = self.fact(record) else {
            return None;
        };
        let labels = self.anf.program.types.labels(shape);
        labels
            .binary_search_by(|&other| self.anf.program.names.compare(other, label))
            .ok()
            .map(|place| fields[place])
    }

    /// The result of the same selection among the last statements. A nested pattern gives a run of selections, in which
    /// the path to each of its variables starts from the top again.
    fn just_selected(&self, record: Local, label: Label) -> Option<Local> {
        let selections = self.out.iter().rev().take(MAX_SELECTIONS).map_while(|stmt| match *stmt {
            Stmt::Let { result, op: Op::Select(label), args } => Some((result, args[0], label)),
            _ => None,
        });
        selections.filter(|it| (it.1, it.2) == (record, label)).map(|it| it.0).next()
    }

    /// A field of a record of the output.
    pub(super) fn field(&mut self, record: Local, label: Label) -> Local {
        self.known_field(record, label).unwrap_or_else(|| {
            let ty = self.anf.ty(record);
            let Program { types, names, .. } = self.anf.program;
            // Only a dropped subsumption can hide the field.
            let ty = types.present_field(names, ty, label).unwrap_or_else(|| types.make(Head::Top, &[]));
            let field = self.fresh(ty, None);
            self.emit(field, Op::Select(label), &[record])
        })
    }

    /// The place of the arm that `value` takes, if that is known, and so is any payload that it binds.
    pub(super) fn known_arm(&self, value: Local, arms: &[Arm<'a>]) -> Option<usize> {
        let (test, has_payload) = match (self.fact(value), self.anf.locals[value.index()].constant) {
            (Fact::Constructed(constructor, payload), _) => {
                (Test::Constructor(constructor), !matches!(payload, Payload::Unknown))
            }
            (Fact::Injected(label, _), _) => (Test::Tag(label), true),
            (_, Some(Term::Literal(literal))) => (Test::Literal(literal), false),
            _ => return matches!(arms, [Arm { payload: None, .. }]).then_some(0),
        };
        let place = arms.iter().position(|arm| arm.test == test || arm.test == Test::Default)?;
        (arms[place].payload.is_none() || has_payload && arms[place].test == test).then_some(place)
    }

    /// The payload of `value`, for the arm that [`Self::known_arm`] chose, which binds it to `binder`.
    pub(super) fn payload(&mut self, value: Local, binder: Local) -> Local {
        match self.fact(value) {
            Fact::Constructed(_, Payload::Whole(payload)) | Fact::Injected(_, payload) => payload,
            Fact::Constructed(constructor, Payload::Fields(shape, fields)) => {
                // The binder's type may belong to code that is not being rebuilt at this point.
                let (ty, payload) = (self.anf.ty(value), self.anf.program[constructor].payload);
                let ty = self.payload_type(ty, payload).unwrap_or(self.anf.ty(binder));
                let record = self.fresh(ty, None);
                self.emit(record, Op::Record(shape), fields)
            }
            _ => unreachable!("the payload is known"),
        }
    }

    /// The type `payload`, from a constructor's declaration, in a value of type `data`.
    fn payload_type(&mut self, data: Type, payload: Option<Type>) -> Option<Type> {
        let types = &mut self.anf.program.types;
        let data = types.unfold(data);
        let arguments = smallvec::SmallVec::<[Type; 4]>::from_slice(types.args(data));
        matches!(types.head(data), Head::Data(_)).then(|| Some(types.instantiate(payload?, &arguments)))?
    }

    /// Within an arm, the constructor is known.
    pub(super) fn case(&mut self, value: Local, arms: &'a [Arm<'a>], exit: Exit) -> Tail<'a> {
        let outside = self.fact(value);
        let arms = self.anf.arena.alloc_slice_fill_iter(arms.iter().map(|arm| {
            let payload = arm.payload.map(|payload| self.bind(payload));
            let test = match arm.test {
                Test::Exception(tag) => Test::Exception(self.atom(tag)),
                test => test,
            };
            if let Test::Constructor(constructor) = test {
                self.facts[value.index()] =
                    Fact::Constructed(constructor, payload.map_or(Payload::Unknown, Payload::Whole));
            }
            let body = self.block(arm.body, exit);
            self.facts[value.index()] = outside;
            Arm { test, payload, body }
        }));
        Tail::Case(value, arms)
    }
}

fn is_alias(nested: &Nested) -> bool {
    let Block { stmts, tail } = nested.body;
    let is_free = matches!(
        stmts,
        [] | [Stmt::Let { op: Op::Instance(_), .. } | Stmt::Let { op: Op::Construct(..), args: [], .. }]
    );
    is_free && !nested.type_params.is_empty() && matches!(tail, Tail::Return(_))
}
