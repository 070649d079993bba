//! Terms become C statements. Each gives its type as well, which is read off it without any inference.

use mlc_ir::{Arm, Binding, Class, Head, Literal, Pattern, Prim, PrimCall, Term, Type, with_stack};

use crate::{Emitter, Result, SKIPPED, name, unsupported};

/// A C expression with no effect, and its type in the IR.
type Value = (String, Type);

const ILL_TYPED: &str = "the program is not well typed";

impl<'a> Emitter<'_, 'a> {
    pub fn binding(&mut self, binding: Binding<'a>) -> Result<()> {
        let (var, value) = match binding {
            Binding::Value(definition) => (definition.var, self.value(definition.value)?.0),
            Binding::Unpack { var, package, .. } => (var, self.value(package)?.0),
            // A tag is known by its address.
            Binding::Exception { tag, name } => {
                (tag, format!("RECORD({})", string(self.program.names.text(name).as_bytes())))
            }
            _ => return Err(unsupported("a local function")),
        };
        self.assign(var, &value);
        Ok(())
    }

    /// Evaluates `term` into the C variable `result`, or with none, returns it.
    pub fn finish(&mut self, term: &Term<'a>, result: Option<&str>) -> Result<Type> {
        with_stack(|| {
            let (value, ty) = match *term {
                Term::Let { bindings, body } => {
                    bindings.iter().try_for_each(|&binding| self.binding(binding))?;
                    return self.finish(body, result);
                }
                Term::Case { scrutinee, arms } => return self.case(scrutinee, arms, result),
                Term::Handle { body, exception, handler } => {
                    // The body is not in tail position, but the handler is.
                    self.line("{ TRY {");
                    let (value, ty) = self.value(body)?;
                    self.line("END_TRY;");
                    self.send(&value, result);
                    self.line("} else {");
                    self.assign(exception, "raised");
                    self.finish(handler, result)?;
                    self.line("} }");
                    return Ok(ty);
                }
                Term::Apply { function, argument } => {
                    self.call(if result.is_some() { "call" } else { "tail_call" }, function, argument)?
                }
                _ => self.value(term)?,
            };
            self.send(&value, result);
            Ok(ty)
        })
    }

    fn send(&mut self, value: &str, result: Option<&str>) {
        self.line(result.map_or(format!("return {value};"), |result| format!("{result} = {value};")));
    }

    fn value(&mut self, term: &Term<'a>) -> Result<Value> {
        with_stack(|| match *term {
            Term::Var(var) if self.split == Some(var) => {
                Ok(("RECORD(a, b)".to_owned(), self.program[var].ty))
            }
            Term::Var(var) => Ok((format!("(V){}", name(var)), self.program[var].ty)),
            Term::Literal(value) => Ok((literal(value)?, self.program.types.builtin(value.ty(), &[]))),
            Term::Record { fields: [] } => Ok(("0".to_owned(), Type::UNIT)),
            Term::Record { fields } => {
                let fields = fields.iter().map(|field| Ok((field.label, self.value(&field.value)?)));
                let mut fields = fields.collect::<Result<Vec<_>>>()?;
                fields.sort_by(|left, right| self.program.names.compare(left.0, right.0));
                let (values, mut types): (Vec<_>, Vec<_>) =
                    fields.into_iter().map(|(label, (value, ty))| (value, (label, ty))).unzip();
                let ty = self.program.types.record(&self.program.names, &mut types);
                Ok((self.temporary(&format!("RECORD({})", values.join(", "))), ty))
            }
            Term::Select { record, label } => {
                let is_split = matches!(*record, Term::Var(var) if self.split == Some(var));
                let (record, ty) = self.value(record)?;
                let (place, ty) =
                    self.program.types.field(&self.program.names, ty, label).ok_or(ILL_TYPED)?;
                let field =
                    if is_split { ["a", "b"][place].to_owned() } else { format!("AT({record}, {place})") };
                Ok((self.temporary(&field), ty))
            }
            Term::Construct { constructor, ty, argument } => {
                let index = self.program[constructor].index;
                let Some(argument) = argument else { return Ok((format!("CONSTANT({index})"), ty)) };
                let payload = self.value(argument)?.0;
                Ok((self.temporary(&format!("RECORD({index}, {payload})")), ty))
            }
            Term::Prim(&PrimCall { prim, types, arguments, .. }) => self.primitive(prim, types, arguments),
            Term::Exception { tag, argument } => {
                let payload = self.value(argument)?.0;
                Ok((self.temporary(&format!("RECORD({}, {payload})", name(tag))), Type::EXN))
            }
            Term::Raise { exception, ty, .. } => {
                let exception = self.value(exception)?.0;
                Ok((self.temporary(&format!("throw({exception})")), ty))
            }
            Term::Pack { value, ty, .. } => Ok((self.value(value)?.0, ty)),
            Term::Apply { .. } | Term::Let { .. } | Term::Case { .. } | Term::Handle { .. } => {
                let result = self.temporary("0");
                self.finish(term, Some(&result)).map(|ty| (result, ty))
            }
            _ => Err(unsupported("polymorphism")),
        })
    }

    /// A pair is passed as two arguments, so calling a closure allocates nothing.
    fn call(&mut self, how: &str, function: &Term<'a>, argument: &Term<'a>) -> Result<Value> {
        let (code, ty) = self.value(function)?;
        let &[parameter, result] = self.program.types.args(ty) else { return Err(ILL_TYPED.into()) };
        let arguments = match *argument {
            _ if !self.is_pair(parameter) => format!("{}, 0", self.value(argument)?.0),
            Term::Record { fields: [a, b] } if self.program.names.compare(a.label, b.label).is_lt() => {
                format!("{}, {}", self.value(&a.value)?.0, self.value(&b.value)?.0)
            }
            _ => format!("AT({0}, 0), AT({0}, 1)", self.value(argument)?.0),
        };
        Ok((format!("{how}({code}, {arguments})"), result))
    }

    fn case(&mut self, scrutinee: &Term<'a>, arms: &[Arm<'a>], result: Option<&str>) -> Result<Type> {
        let ((value, ty), mut found) = (self.value(scrutinee)?, Type::UNIT);
        for (place, arm) in arms.iter().enumerate() {
            let (test, payload) = match arm.pattern {
                Pattern::Constructor { constructor, payload } => {
                    (format!("index_of({value}) == {}", self.program[constructor].index), payload)
                }
                Pattern::Exception { tag, payload } => (format!("AT({value}, 0) == {}", name(tag)), payload),
                Pattern::Literal(other) => (self.equal(ty, &value, &literal(other)?), None),
                _ => (String::new(), None),
            };
            // A `case` is exhaustive, so its last arm needs no test.
            let is_last = place + 1 == arms.len();
            self.line(if is_last { "{".to_owned() } else { format!("if ({test}) {{") });
            payload.into_iter().for_each(|var| self.assign(var, &format!("AT({value}, 1)")));
            found = self.finish(&arm.body, result)?;
            self.line(if is_last { "}" } else { "} else" });
        }
        Ok(found)
    }

    /// `%add [int] (x, y)` is `p_add(T_int, x, y)`: the base types go first, as constants.
    fn primitive(&mut self, prim: Prim, types: &[Type], arguments: &[Term<'a>]) -> Result<Value> {
        let (info, mut operands) = (prim.info(), Vec::new());
        for (&ty, class) in types.iter().zip(info.params) {
            if let (Head::Builtin(base), false) =
                (self.program.types.head(ty), matches!(class, Class::Any | Class::Eq))
            {
                operands.push(format!("T_{}", base.name()));
            }
        }
        for argument in arguments {
            operands.push(self.value(argument)?.0);
        }
        let call = match prim {
            Prim::Equal => format!("BOOL({})", self.equal(types[0], &operands[0], &operands[1])),
            _ if SKIPPED.contains(&prim) => format!("missing(\"the primitive %{}\")", info.name),
            _ => format!("p_{}({})", info.name, operands.join(", ")),
        };
        Ok((self.temporary(&call), info.result.instantiate(&mut self.program.types, types)))
    }
}

fn literal(literal: Literal<'_>) -> Result<String> {
    let bits = match literal {
        Literal::Int { value, .. } => value as u64,
        Literal::Word { value, .. } | Literal::Real { bits: value } => value,
        Literal::Char(byte) => byte.into(),
        Literal::String(bytes) => return Ok(string(bytes)),
        Literal::IntInf(digits) => match digits.parse::<i64>() {
            Ok(value) => value as u64,
            Err(_) => return Ok("missing(WIDE_INTINF)".to_owned()),
        },
        _ => return Err(format!("cannot translate a literal of type `{}`", literal.ty().name())),
    };
    Ok(format!("(V){bits:#x}"))
}

fn string(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("LITERAL(\"{}\")", bytes.iter().map(escape).collect::<String>())
}
