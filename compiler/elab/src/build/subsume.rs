//! Writing out subsumptions. A term is first built as if types were equal wherever they meet; this goes through it, and
//! puts `:>` wherever they are not. The solver has found each such inequality to hold, or a chain that implies it.

use mlc_ir::{
    Arm, Binding, Constructor, Definition, Field, Head, Label, Pattern, PrimCall, RowFunction, Term, Type,
    with_stack,
};

use super::Builder;
use super::places::Subject;

impl<'ir> Builder<'_, '_, 'ir> {
    pub(super) fn subsume_binding(&mut self, binding: Binding<'ir>) -> Binding<'ir> {
        let arena = self.out.arena;
        let mut definition = |Definition { var, value }| match self.out.subsumptions.finished.remove(&var) {
            true => Definition { var, value },
            false => Definition { var, value: self.boxed_at(value, self.out.program[var].ty) },
        };
        match binding {
            Binding::Value(own) => Binding::Value(definition(own)),
            Binding::Recursive(group) => {
                Binding::Recursive(arena.alloc_slice_fill_iter(group.iter().copied().map(definition)))
            }
            _ => binding,
        }
    }

    fn subsume_bindings(&mut self, bindings: &[Binding<'ir>]) -> &'ir [Binding<'ir>] {
        self.out.arena.alloc_slice_fill_iter(bindings.iter().map(|&binding| self.subsume_binding(binding)))
    }

    fn boxed_at(&mut self, term: &Term<'ir>, ty: Type) -> &'ir Term<'ir> {
        let term = self.at_type(term, ty);
        self.alloc(term)
    }

    /// `term` with the type `ty`.
    pub(super) fn at_type(&mut self, term: &Term<'ir>, ty: Type) -> Term<'ir> {
        let (arena, types) = (self.out.arena, &mut self.out.program.types);
        let unfolded = types.unfold(ty);
        let (head, first) = (types.head(unfolded), types.args(unfolded).first().copied());
        with_stack(|| match (*term, head) {
            (Term::Let { bindings, body }, _) => {
                Term::Let { bindings: self.subsume_bindings(bindings), body: self.boxed_at(body, ty) }
            }
            (Term::Case { scrutinee, arms }, _) => {
                let scrutinee = match arms[0].pattern {
                    Pattern::Constructor { constructor: Constructor::TRUE, .. } => {
                        self.at_type(scrutinee, Type::BOOL)
                    }
                    _ => self.with_type(scrutinee).0,
                };
                let arm = |arm: &Arm<'ir>| Arm { pattern: arm.pattern, body: self.at_type(&arm.body, ty) };
                Term::Case {
                    arms: arena.alloc_slice_fill_iter(arms.iter().map(arm)),
                    scrutinee: arena.alloc(scrutinee),
                }
            }
            (Term::Handle { body, exception, handler }, _) => {
                Term::Handle { body: self.boxed_at(body, ty), exception, handler: self.boxed_at(handler, ty) }
            }
            (Term::Raise { exception, position, .. }, _) => {
                Term::Raise { exception: self.boxed_at(exception, Type::EXN), ty, position }
            }
            (Term::Lambda { param, body }, Head::Arrow) if first == Some(self.out.program[param].ty) => {
                let result = self.argument(ty, 1);
                Term::Lambda { param, body: self.boxed_at(body, result) }
            }
            (Term::Record { fields }, Head::Record(shape))
                if fields.iter().map(|field| &field.label).eq(self.out.program.types.labels(shape)) =>
            {
                let field = |(index, field): (usize, &Field<'ir>)| {
                    let ty = self.argument(ty, index);
                    Field { label: field.label, value: self.at_type(&field.value, ty) }
                };
                Term::Record { fields: arena.alloc_slice_fill_iter(fields.iter().enumerate().map(field)) }
            }
            _ => {
                let found = self.with_type(term);
                self.seen_at(found, ty).0
            }
        })
    }

    /// `term` with a type of its own.
    fn with_type(&mut self, term: &Term<'ir>) -> Subject<'ir> {
        let arena = self.out.arena;
        with_stack(|| match *term {
            Term::Var(var) => (*term, self.out.program[var].ty),
            Term::Literal(literal) => (*term, self.out.program.types.builtin(literal.ty(), &[])),
            Term::TypeApply { term: &Term::Var(var), arguments } => {
                let (body, types) = (self.argument(self.out.program[var].ty, 0), &mut self.out.program.types);
                let body = types
                    .args(body)
                    .last()
                    .copied()
                    .filter(|_| types.head(body) == Head::Constrained)
                    .unwrap_or(body);
                (*term, types.instantiate(body, arguments))
            }
            Term::Lambda { param, body } => {
                let ((body, result), parameter) = (self.with_type(body), self.out.program[param].ty);
                (self.lambda(param, body), self.out.program.types.arrow(parameter, result))
            }
            Term::Apply { function, argument } => {
                let function = self.with_type(function);
                let (function, ty) = self.with_head(function, Head::Arrow, 2);
                let [parameter, result] = [0, 1].map(|index| self.argument(ty, index));
                (
                    Term::Apply {
                        function: arena.alloc(function),
                        argument: self.boxed_at(argument, parameter),
                    },
                    result,
                )
            }
            Term::Let { bindings, body } => {
                let (bindings, (body, ty)) = (self.subsume_bindings(bindings), self.with_type(body));
                (Term::Let { bindings, body: arena.alloc(body) }, ty)
            }
            Term::Record { fields } => {
                let (fields, mut types) = self.typed_fields(fields);
                (Term::Record { fields }, self.out.program.types.record(&self.out.program.names, &mut types))
            }
            Term::Select { record, label } => {
                let record = self.with_type(record);
                let ((record, ty), program) = (self.with_field(record, label), &mut self.out.program);
                let field = program.types.present_field(&program.names, ty, label).unwrap_or(Type::UNIT);
                (self.select(record, label), field)
            }
            Term::Construct { constructor, ty, argument } => {
                let (payload, types) = (self.out.program[constructor].payload, &mut self.out.program.types);
                let unfolded = types.unfold(ty);
                let args = types.args(unfolded).to_vec();
                let payload = payload.map(|payload| types.instantiate(payload, &args));
                let argument =
                    argument.zip(payload).map(|(argument, payload)| self.boxed_at(argument, payload));
                (Term::Construct { constructor, ty, argument }, ty)
            }
            Term::Prim(&PrimCall { prim, types, arguments, position }) => {
                let arguments = arena.alloc_slice_fill_iter(arguments.iter().zip(prim.info().arguments).map(
                    |(argument, ty)| {
                        let ty = ty.instantiate(&mut self.out.program.types, types);
                        self.at_type(argument, ty)
                    },
                ));
                (
                    Term::Prim(arena.alloc(PrimCall { prim, types, arguments, position })),
                    prim.info().result.instantiate(&mut self.out.program.types, types),
                )
            }
            Term::Exception { tag, argument } => {
                let payload = self.argument(self.out.program[tag].ty, 0);
                (Term::Exception { tag, argument: self.boxed_at(argument, payload) }, Type::EXN)
            }
            Term::Subsume { term, ty, witness: None } => (self.at_type(term, ty), ty),
            Term::Subsume { term, ty, witness } => {
                (Term::Subsume { term: arena.alloc(self.with_type(term).0), ty, witness }, ty)
            }
            Term::Case { .. } | Term::Handle { .. } | Term::Raise { .. } => {
                let ty = self.some_type();
                (self.at_type(term, ty), ty)
            }
            _ => self.row_term_with_type(term),
        })
    }

    fn typed_fields(&mut self, fields: &[Field<'ir>]) -> (&'ir [Field<'ir>], Vec<(Label, Type)>) {
        let mut types = Vec::with_capacity(fields.len());
        let fields = self.out.arena.alloc_slice_fill_iter(fields.iter().map(|field| {
            let (value, ty) = self.with_type(&field.value);
            types.push((field.label, ty));
            Field { label: field.label, value }
        }));
        (fields, types)
    }

    /// The record of an operation on rows, which has been given a type that shows its labels, and that type's row.
    fn operand(&mut self, record: &Term<'ir>) -> (&'ir Term<'ir>, Type) {
        let (record, ty) = self.with_type(record);
        (self.alloc(record), self.out.program.types.record_row(ty).unwrap_or(Type::UNIT))
    }

    fn row_term_with_type(&mut self, term: &Term<'ir>) -> Subject<'ir> {
        let (term, row, changes) = match *term {
            Term::Extend { record, fields } => {
                let ((record, row), (fields, mut types)) = (self.operand(record), self.typed_fields(fields));
                types
                    .iter_mut()
                    .for_each(|field| field.1 = self.out.program.types.make(Head::Present, &[field.1]));
                (Term::Extend { record, fields }, row, types)
            }
            Term::Restrict { record, labels } => {
                let ((record, row), absent) =
                    (self.operand(record), self.out.program.types.make(Head::Absent, &[]));
                (
                    Term::Restrict { record, labels },
                    row,
                    labels.iter().map(|&label| (label, absent)).collect(),
                )
            }
            Term::Swap { record, labels } => {
                let ((record, row), program) = (self.operand(record), &self.out.program);
                let fields = labels
                    .map(|label| program.types.row_field(&program.names, row, label).unwrap_or(Type::UNIT));
                (Term::Swap { record, labels }, row, vec![(labels[0], fields[1]), (labels[1], fields[0])])
            }
            Term::Total { value } => {
                let (value, ty) = self.with_type(value);
                let field = self.out.program.types.make(Head::Present, &[ty]);
                (
                    Term::Total { value: self.alloc(value) },
                    self.out.program.types.make(Head::Uniform, &[field]),
                    Vec::new(),
                )
            }
            Term::Inject { label, payload, ty } => {
                let program = &mut self.out.program;
                let expected = program.types.present_field(&program.names, ty, label).unwrap_or(Type::UNIT);
                return (Term::Inject { label, payload: self.boxed_at(payload, expected), ty }, ty);
            }
            // The arguments of these are variables of just the right types.
            Term::Dispatch { ty, .. }
            | Term::RowCall { function: RowFunction::Send, types: &[_, _, ty, ..], .. } => {
                return (*term, ty);
            }
            Term::RowCall { types, .. } => (*term, types[2], Vec::new()),
            Term::Pointwise { rows, .. } => {
                (*term, self.out.program.types.make(Head::LiftedPresent, &[rows[1]]), Vec::new())
            }
            _ => unreachable!("`subtyping` excludes the extensions that make the other forms"),
        };
        let row = self.out.program.types.row_with(row, changes);
        (term, self.out.program.types.make(Head::OpenRecord, &[row]))
    }
}
