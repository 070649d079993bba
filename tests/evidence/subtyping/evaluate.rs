//! What a term means, with a check at each step that could go wrong.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::generate::{Binary, Term};

/// How many calls a program may make.
pub const FUEL: u32 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Stuck,
    OutOfFuel,
}

type Fields<'t> = BTreeMap<&'static str, Value<'t>>;

#[derive(Clone)]
enum Value<'t> {
    Int(i64),
    Text,
    Record(Fields<'t>),
    Tagged(&'static str, Box<Value<'t>>),
    Reference(Rc<RefCell<Value<'t>>>),
    Closure(Rc<[Value<'t>]>, &'t Term),
}

struct Machine {
    fuel: u32,
    toggle: bool,
    printed: String,
}

/// What `term` prints, and why it stops if it gives no value.
pub fn evaluate(term: &Term) -> (String, Option<Stop>) {
    let mut machine = Machine { fuel: FUEL, toggle: false, printed: String::new() };
    let stop = machine.run(term, &[]).err();
    (machine.printed, stop)
}

fn are_equal<'t>(left: &Value<'t>, right: &Value<'t>) -> Result<bool, Stop> {
    Ok(match (left, right) {
        (Value::Int(left), Value::Int(right)) => left == right,
        (Value::Text, Value::Text) => true,
        (Value::Reference(left), Value::Reference(right)) => Rc::ptr_eq(left, right),
        (Value::Tagged(tag, left), Value::Tagged(other, right)) => tag == other && are_equal(left, right)?,
        (Value::Record(left), Value::Record(right)) => {
            let mut pairs = left.values().zip(right.values());
            left.keys().eq(right.keys())
                && pairs.try_fold(true, |all, (left, right)| Ok(are_equal(left, right)? && all))?
        }
        _ => return Err(Stop::Stuck),
    })
}

impl Machine {
    fn under<'t>(
        &mut self,
        term: &'t Term,
        scope: &[Value<'t>],
        bound: Value<'t>,
    ) -> Result<Value<'t>, Stop> {
        self.run(term, &[scope, &[bound]].concat())
    }

    fn fields<'t>(&mut self, term: &'t Term, scope: &[Value<'t>]) -> Result<Fields<'t>, Stop> {
        if let Value::Record(fields) = self.run(term, scope)? { Ok(fields) } else { Err(Stop::Stuck) }
    }

    fn run<'t>(&mut self, term: &'t Term, scope: &[Value<'t>]) -> Result<Value<'t>, Stop> {
        Ok(match term {
            Term::Variable(at) => scope[*at].clone(),
            Term::Int(value) => Value::Int(*value),
            Term::Text => Value::Text,
            Term::Record(fields) => {
                let fields = fields.iter().map(|(label, value)| Ok((*label, self.run(value, scope)?)));
                Value::Record(fields.collect::<Result<_, _>>()?)
            }
            Term::Select(label, record) => self.fields(record, scope)?.remove(label).ok_or(Stop::Stuck)?,
            Term::With(label, parts) => {
                let mut fields = self.fields(&parts[0], scope)?;
                fields.insert(label, self.run(&parts[1], scope)?);
                Value::Record(fields)
            }
            Term::Without(label, record) => Value::Record(
                self.fields(record, scope)?.into_iter().filter(|field| field.0 != *label).collect(),
            ),
            Term::Tag(label, payload) => Value::Tagged(label, Box::new(self.run(payload, scope)?)),
            Term::Case(subject, arms) => {
                let Value::Tagged(tag, payload) = self.run(subject, scope)? else { return Err(Stop::Stuck) };
                let (label, _, body) =
                    arms.iter().find(|arm| arm.0.is_none_or(|own| own == tag)).ok_or(Stop::Stuck)?;
                self.under(body, scope, if label.is_some() { *payload } else { Value::Tagged(tag, payload) })?
            }
            Term::Function(_, body) => Value::Closure(scope.into(), body),
            Term::Let(_, parts) => {
                let function = self.run(&parts[0], scope)?;
                self.under(&parts[1], scope, function)?
            }
            Term::Reference(content) => Value::Reference(Rc::new(RefCell::new(self.run(content, scope)?))),
            Term::Read(reference) => match self.run(reference, scope)? {
                Value::Reference(cell) => cell.borrow().clone(),
                _ => return Err(Stop::Stuck),
            },
            Term::Binary(Binary::Choose, parts) => {
                self.toggle = !self.toggle;
                self.run(&parts[usize::from(!self.toggle)], scope)?
            }
            Term::Binary(operation, parts) => {
                let (left, right) = (self.run(&parts[0], scope)?, self.run(&parts[1], scope)?);
                self.binary(*operation, left, right)?
            }
        })
    }

    fn note<'t>(&mut self, number: i64) -> Value<'t> {
        self.printed += &format!("{number} ");
        Value::Int(number)
    }

    fn binary<'t>(
        &mut self,
        operation: Binary,
        left: Value<'t>,
        right: Value<'t>,
    ) -> Result<Value<'t>, Stop> {
        Ok(match (operation, left, right) {
            (Binary::Apply, Value::Closure(scope, body), argument) => {
                self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
                self.under(body, &scope, argument)?
            }
            (Binary::Add, Value::Int(left), Value::Int(right)) => self.note((left + right) % 100),
            (Binary::Equal, left, right) => self.note(are_equal(&left, &right)?.into()),
            (Binary::Union, Value::Record(left), Value::Record(right))
                if left.keys().any(|it| right.contains_key(it)) =>
            {
                return Err(Stop::Stuck);
            }
            (Binary::Override | Binary::Union, Value::Record(left), Value::Record(right)) => {
                Value::Record(left.into_iter().chain(right).collect())
            }
            (Binary::Send, Value::Record(mut methods), Value::Tagged(tag, payload)) => {
                self.binary(Binary::Apply, methods.remove(tag).ok_or(Stop::Stuck)?, *payload)?
            }
            (Binary::Assign, Value::Reference(cell), value) => {
                cell.replace(value);
                Value::Int(0)
            }
            _ => return Err(Stop::Stuck),
        })
    }
}
