//! The primitives that have no instruction of their own.
//!
//! None of them collects garbage, so they may hold values and slices of objects while they allocate.

pub mod compare;
pub mod describe;
mod inspect;
pub mod integer;
mod real;
pub mod rounding;
pub mod rows;

use std::cmp::Ordering;

use mlc_ir::{Builtin, Prim, Var};

use crate::flow::Primitive;
use crate::heap::{Full, Heap};
use crate::layout::{PAIR, TRIPLE};
use crate::machine::{Machine, Stop};
use crate::value::{Kind, MAX_LENGTH, Value, bytes};
use rounding::Rounding;

const STANDARD_OUTPUT: i64 = 1;
const BROKEN_PIPE: i32 = nix::errno::Errno::EPIPE as i32;

pub enum Fault {
    /// The predefined exception with this tag.
    Raise(Var),
    Stop(Stop),
}

impl From<Full> for Fault {
    fn from(full: Full) -> Fault {
        Fault::Stop(full.into())
    }
}

/// Runs the primitive of this number on as many of the values as it takes.
#[inline(never)]
pub fn call(machine: &mut Machine, number: usize, a: Value, b: Value, c: Value) -> Result<Value, Fault> {
    let Primitive { prim, types: [ty, other] } = machine.code.primitives[number];
    let heap = &mut machine.heap;
    let order = || integer::compare(ty, a, b);
    Ok(match prim {
        Prim::Less => Value::bool(order() == Ordering::Less),
        Prim::LessEqual => Value::bool(order() != Ordering::Greater),
        Prim::Greater => Value::bool(order() == Ordering::Greater),
        Prim::GreaterEqual => Value::bool(order() != Ordering::Less),
        Prim::Add | Prim::Subtract | Prim::Multiply if ty == Builtin::Real => rounded(machine, prim, a, b)?,
        Prim::RealDivide => rounded(machine, prim, a, b)?,
        Prim::Sqrt => rounded(machine, prim, a, a)?,
        Prim::RealSetRounding => {
            machine.rounding = Rounding::from_code(a.to_int());
            Value::UNIT
        }
        Prim::Add
        | Prim::Subtract
        | Prim::Multiply
        | Prim::Div
        | Prim::Mod
        | Prim::Quot
        | Prim::Rem
        | Prim::And
        | Prim::Or
        | Prim::Xor => integer::binary(heap, prim, ty, a, b)?,
        Prim::Negate => integer::binary(heap, Prim::Subtract, ty, Value::int(0), a)?,
        Prim::Abs if integer::compare(ty, a, Value::int(0)).is_ge() => a,
        Prim::Abs => integer::binary(heap, Prim::Subtract, ty, Value::int(0), a)?,
        Prim::ShiftLeft => integer::shift_left(heap, ty, a, b.to_word())?,
        Prim::ShiftRight => integer::shift_right(heap, ty, a, b.to_word())?,
        Prim::Convert => integer::convert(heap, ty, other, a)?,
        Prim::Wrap => integer::wrap(heap, ty, other, a)?,
        Prim::IntInfLog2 => Value::int(integer::big(a).bits() as i64 - 1),
        Prim::IntInfToString => match b.to_int() {
            radix @ 2..=36 => string(heap, integer::digits(&integer::big(a), radix as u32).as_bytes())?,
            _ => return Err(Fault::Raise(Var::SIZE)),
        },

        Prim::StringSlice => string(heap, slice(a.bytes(), b, c)?)?,
        Prim::StringAppend => concat(heap, [a, b].into_iter())?,
        Prim::StringConcat => concat(heap, a.elements())?,
        Prim::StringFromArray => {
            let characters = slice(a.fields(), b, c)?;
            heap.bytes_with(bytes::STRING, characters.len(), |text| {
                text.iter_mut()
                    .zip(characters)
                    .for_each(|(byte, character)| *byte = character.to_int() as u8);
            })?
        }
        Prim::ArrayNew => match usize::try_from(a.to_int()) {
            Ok(length @ ..=MAX_LENGTH) => heap.object(Kind::Mutable, 0, length, std::iter::repeat(b))?,
            _ => return Err(Fault::Raise(Var::SIZE)),
        },
        Prim::ArrayFromList => heap.object(Kind::Mutable, 0, a.elements().count(), a.elements())?,
        Prim::VectorFromList => heap.object(Kind::Record, 0, a.elements().count(), a.elements())?,
        Prim::VectorFromArray => heap.record(0, slice(a.fields(), b, c)?)?,
        Prim::ExnMessage => string(heap, &describe::message(machine.program, machine.tables, a))?,
        Prim::Inspect => Value::int(inspect::call(a.to_int(), b, c)),

        Prim::Write => status(a, machine.host.write(a.to_int(), b.bytes()))?,
        Prim::Flush => status(a, machine.host.flush(a.to_int()))?,
        Prim::System => system(machine, a, b, c)?,
        Prim::AtExit => {
            machine.actions.push(a);
            Value::UNIT
        }
        Prim::Exit => {
            return Err(Fault::Stop(Stop::Exit {
                status: a.to_int() as i32,
                run_actions: b == Value::bool(true),
            }));
        }
        _ => real::call(heap, prim, ty, [a, b, c])?,
    })
}

fn rounded(machine: &mut Machine, prim: Prim, a: Value, b: Value) -> Result<Value, Full> {
    real::boxed(&mut machine.heap, machine.rounding.apply(prim, a.to_real(), b.to_real()))
}

fn string(heap: &mut Heap, text: &[u8]) -> Result<Value, Full> {
    heap.bytes(bytes::STRING, text)
}

fn slice<T>(items: &[T], start: Value, length: Value) -> Result<&[T], Fault> {
    // A negative number is too large as a word.
    let rest = items.get(start.to_word() as usize..);
    rest.and_then(|rest| rest.get(..length.to_word() as usize)).ok_or(Fault::Raise(Var::SUBSCRIPT))
}

fn concat(heap: &mut Heap, parts: impl Iterator<Item = Value> + Clone) -> Result<Value, Fault> {
    let length = parts.clone().map(|part| part.bytes().len()).sum();
    if length > MAX_LENGTH {
        return Err(Fault::Raise(Var::SIZE));
    }
    Ok(heap.bytes_with(bytes::STRING, length, |mut text| {
        for part in parts.map(Value::bytes) {
            let (front, rest) = text.split_at_mut(part.len());
            front.copy_from_slice(part);
            text = rest;
        }
    })?)
}

fn status(file: Value, result: Result<(), i32>) -> Result<Value, Fault> {
    match result {
        Ok(()) => Ok(Value::int(0)),
        Err(BROKEN_PIPE) if file.to_int() == STANDARD_OUTPUT => Err(Fault::Stop(Stop::ClosedPipe)),
        Err(number) => Ok(Value::int(-i64::from(number))),
    }
}

fn system(machine: &mut Machine, service: Value, ints: Value, strings: Value) -> Result<Value, Full> {
    let ints: Vec<i64> = ints.elements().map(Value::to_int).collect();
    let strings: Vec<&[u8]> = strings.elements().map(Value::bytes).collect();
    let (error, (ints, strings)) =
        match machine.host.system(&String::from_utf8_lossy(service.bytes()), &ints, &strings) {
            Ok(reply) => (0, reply),
            Err(number) => (number, Default::default()),
        };
    let heap = &mut machine.heap;
    let ints =
        ints.iter().try_rfold(Value::UNIT, |rest, &number| heap.record(PAIR, &[Value::int(number), rest]))?;
    let strings = strings.iter().try_rfold(Value::UNIT, |rest, text| {
        let text = string(heap, text)?;
        heap.record(PAIR, &[text, rest])
    })?;
    heap.record(TRIPLE, &[Value::int(error.into()), ints, strings])
}
