//! The interpreter's loop. [`Opcode`] gives each instruction's operands.
//!
//! # Safety
//!
//! Nothing here is bounds-checked in a release build. The assembler only emits whole instructions, targets that
//! are instructions, and registers below `max_frame`; each call leaves that many words of stack; allocation
//! checks for room; and objects are read as "Well shaped" in [`crate::value`] allows.
//!
//! An instruction that finds no room on the stack or in the nursery has changed nothing, and runs again once
//! there is some.
//!
//! # Dispatch
//!
//! LLVM copies the jump on the opcode to the end of every instruction, which makes programs about a tenth faster. But it
//! does so only while there are fewer ways back to the head of the loop than there are opcodes. So the rare ways are
//! shared, as [`Detour`]s. After a change, check that an optimised `interpret` still has about 90 indirect jumps.
#![allow(unsafe_code)]

use mlc_ir::Var;

use super::{Handler, Machine, Stop};
use crate::code::Opcode;
use crate::flow::closures::LINK;
use crate::layout::PAIR;
use crate::prims::compare::{equal, string_less};
use crate::prims::integer::{floor_div, floor_mod};
use crate::prims::{self, Fault};
use crate::value::{Header, Kind, Value, exception};

/// What an instruction seldom needs. See "Dispatch".
enum Detour {
    /// To raise a predefined exception.
    Fail(Var),
    /// To find this many words in the nursery.
    Collect(usize),
    GrowStack,
}

impl Machine<'_> {
    /// Runs from the word at `start`, with the frame at the bottom of the stack.
    #[inline(never)]
    pub(super) fn interpret<const COUNT_STEPS: bool>(&mut self, start: usize) -> Stop {
        let mut pc: *const u32 = self.code.words[start..].as_ptr();
        let mut fp: *mut Value = self.stack.as_mut_ptr();
        let mut hp: *mut u64 = self.heap.next;
        // SAFETY: see the module's documentation.
        let stop = unsafe {
            'run: loop {
                macro_rules! operand {
                    ($index:expr) => {
                        *pc.add($index) as usize
                    };
                }
                macro_rules! short {
                    ($index:expr) => {
                        *pc.add($index) as i32 as i64
                    };
                }
                macro_rules! wide {
                    ($index:expr) => {
                        *pc.add($index) as u64 | (*pc.add($index + 1) as u64) << 32
                    };
                }
                macro_rules! target {
                    ($index:expr) => {
                        pc.offset(short!($index) as isize)
                    };
                }
                macro_rules! reg {
                    ($index:expr) => {
                        *fp.add(operand!($index))
                    };
                }
                macro_rules! next {
                    ($length:expr) => {
                        pc = pc.add($length)
                    };
                }
                macro_rules! set {
                    ($length:expr, $value:expr) => {{
                        let value = $value;
                        reg!(1) = value;
                        next!($length);
                    }};
                }
                macro_rules! jump_if {
                    ($length:expr, $condition:expr $(, then $then:expr)? $(, else $else:expr)?) => {
                        if $condition {
                            pc = target!(1);
                            // Keeps this a branch, which the processor can predict, not a conditional move.
                            std::hint::black_box(());
                            $($then;)?
                        } else {
                            next!($length);
                            $($else;)?
                        }
                    };
                }
                macro_rules! attempt {
                    ($result:expr) => {
                        match $result {
                            Ok(value) => value,
                            Err(stop) => break 'run stop,
                        }
                    };
                }
                macro_rules! throw {
                    ($exception:expr) => {{
                        let exception = $exception;
                        let Some(handler) = self.handlers.pop() else { break 'run Stop::Uncaught(exception) };
                        (pc, fp) = (handler.instruction, self.stack.as_mut_ptr().add(handler.frame));
                        reg!(2) = exception;
                        pc = target!(1);
                        continue 'run;
                    }};
                }
                macro_rules! raise {
                    () => {{
                        reg!(1).initialise(exception::RAISED_AT, Value::int(self.offset(pc) as i64));
                        throw!(reg!(1));
                    }};
                }
                let detour = 'step: {
                    macro_rules! fail {
                        ($tag:expr) => {
                            break 'step Detour::Fail($tag)
                        };
                    }
                    macro_rules! or_overflow {
                        ($number:expr) => {
                            match $number {
                                Some(doubled) => Value(doubled as u64),
                                None => fail!(Var::OVERFLOW),
                            }
                        };
                    }
                    macro_rules! collect {
                        ($words:expr) => {
                            break 'step Detour::Collect($words)
                        };
                    }
                    macro_rules! allocate {
                        ($header:expr, $words:expr) => {{
                            let words: usize = $words;
                            let (object, end) = (hp, hp.wrapping_add(words));
                            if end > self.heap.end {
                                collect!(words);
                            }
                            (*object, hp) = ($header, end);
                            Value::object(object)
                        }};
                    }
                    /// Makes an object of `$count` fields from the registers named from operand `$first` on.
                    macro_rules! new {
                        ($count:expr, $first:expr) => {{
                            let count: usize = $count;
                            let object = allocate!(operand!(2) as u64 | (count as u64) << 32, count + 1);
                            for index in 0..count {
                                object.initialise(index, reg!($first + index));
                            }
                            set!($first + count, object);
                        }};
                    }
                    macro_rules! fields {
                        ($($index:literal),*) => {{
                            let record = reg!(1);
                            $(reg!(2 * $index) = record.field(operand!(2 * $index + 1));)*
                            next!(2 + 2 * [$($index),*].len());
                        }};
                    }
                    macro_rules! real {
                        ($length:expr, $number:expr) => {{
                            let number: f64 = $number;
                            let object = allocate!(Header::REAL.0, 2);
                            *object.address().add(1) = number.to_bits();
                            set!($length, object);
                        }};
                    }
                    macro_rules! index {
                        ($object:expr, $index:expr) => {{
                            let index = $index.to_word() as usize;
                            if index >= $object.header().length() {
                                fail!(Var::SUBSCRIPT);
                            }
                            index
                        }};
                    }
                    macro_rules! divisor {
                        () => {{
                            if reg!(3) == Value::int(0) {
                                fail!(Var::DIV);
                            }
                            reg!(3)
                        }};
                    }
                    /// The frame for a call of `$length` words, with its return address in place.
                    macro_rules! frame {
                        ($length:expr) => {{
                            let frame = fp.add(operand!($length - 1));
                            if frame > self.stack_end {
                                break 'step Detour::GrowStack;
                            }
                            *frame.sub(1) = Value(pc.add($length) as u64);
                            frame
                        }};
                    }
                    macro_rules! call {
                        ($count:expr, $first:expr) => {{
                            let count: usize = $count;
                            let frame = frame!($first + count + 2);
                            for index in 0..count {
                                *frame.add(index) = reg!($first + index);
                            }
                            (pc, fp) = (target!(1), frame);
                        }};
                    }
                    macro_rules! tail_call {
                        ($($index:literal),*) => {{
                            let args = [$(reg!(2 + $index)),*];
                            $(*fp.add($index) = args[$index];)*
                            pc = target!(1);
                        }};
                    }
                    macro_rules! apply {
                        ($frame:expr, $argument:expr) => {{
                            let (frame, closure, argument) = ($frame, reg!(1), $argument);
                            (*frame, *frame.add(1)) = (argument, closure);
                            (pc, fp) = (entry(closure), frame);
                        }};
                    }
                    macro_rules! apply_pair {
                        ($frame:expr) => {{
                            let (frame, closure, first, second) = ($frame, reg!(1), reg!(2), reg!(3));
                            if *entry(closure) == Opcode::Spread as u32 {
                                (*frame, *frame.add(1), *frame.add(2)) = (first, second, closure);
                                (pc, fp) = (entry(closure).add(2), frame);
                            } else {
                                let pair = allocate!(Header::new(Kind::Record, PAIR, 2).0, 3);
                                pair.initialise(0, first);
                                pair.initialise(1, second);
                                apply!(frame, pair);
                            }
                        }};
                    }
                    macro_rules! leave {
                        ($value:expr) => {{
                            let value = $value;
                            pc = (*fp.sub(1)).0 as *const u32;
                            fp = fp.sub(*pc.sub(1) as usize);
                            *fp.add(*pc.sub(2) as usize) = value;
                        }};
                    }

                    if COUNT_STEPS {
                        let Some(left) = self.steps_left.checked_sub(1) else {
                            break 'run Stop::Limit(crate::Limit::Steps);
                        };
                        self.steps_left = left;
                    }
                    debug_assert!(
                        self.code.words.as_ptr_range().contains(&pc) && *pc <= Opcode::Reraise as u32
                    );
                    match *pc.cast::<Opcode>() {
                        Opcode::Halt => break 'run Stop::Finished,
                        Opcode::Move => set!(3, reg!(2)),
                        Opcode::Load => set!(3, Value(short!(2) as u64)),
                        Opcode::LoadWide => set!(4, Value(wide!(2))),
                        Opcode::Global => set!(3, *self.globals.get_unchecked(operand!(2))),
                        Opcode::SetGlobal => {
                            *self.globals.get_unchecked_mut(operand!(1)) = reg!(2);
                            next!(3);
                        }

                        Opcode::Field => fields!(1),
                        Opcode::Field2 => fields!(1, 2),
                        Opcode::Field3 => fields!(1, 2, 3),
                        Opcode::Field4 => fields!(1, 2, 3, 4),
                        Opcode::Select => set!(4, self.rows.select(reg!(2), operand!(3))),
                        Opcode::Outer => set!(4, (0..operand!(3)).fold(reg!(2), |it, _| it.field(LINK))),
                        Opcode::SetField => {
                            self.heap.store(reg!(1), operand!(3), reg!(2));
                            next!(4);
                        }
                        Opcode::New1 => new!(1, 3),
                        Opcode::New2 => new!(2, 3),
                        Opcode::New3 => new!(3, 3),
                        Opcode::New4 => new!(4, 3),
                        Opcode::New => new!(operand!(3), 4),
                        Opcode::Retag => {
                            let fields = reg!(3).fields();
                            let copy =
                                allocate!(operand!(2) as u64 | (fields.len() as u64) << 32, fields.len() + 1);
                            fields.as_ptr().copy_to_nonoverlapping(copy.slot(0), fields.len());
                            set!(4, copy);
                        }
                        Opcode::Closure => {
                            let count = operand!(3);
                            let closure = allocate!(Header::new(Kind::Closure, 0, count + 1).0, count + 2);
                            closure.initialise(0, Value(target!(2) as u64));
                            for index in 0..count {
                                closure.initialise(index + 1, reg!(4 + index));
                            }
                            set!(4 + count, closure);
                        }
                        Opcode::Length => set!(3, Value::int(reg!(2).header().length() as i64)),
                        Opcode::GetByte => {
                            set!(4, Value::int(reg!(2).bytes()[index!(reg!(2), reg!(3))].into()))
                        }
                        Opcode::GetElement => set!(4, reg!(2).field(index!(reg!(2), reg!(3)))),
                        Opcode::SetElement => {
                            let index = index!(reg!(2), reg!(3));
                            self.heap.store(reg!(2), index, reg!(4));
                            next!(5);
                        }

                        Opcode::Add => {
                            set!(4, or_overflow!(reg!(2).doubled().checked_add(reg!(3).doubled())))
                        }
                        Opcode::AddConst => set!(4, or_overflow!(reg!(2).doubled().checked_add(short!(3)))),
                        Opcode::Subtract => {
                            set!(4, or_overflow!(reg!(2).doubled().checked_sub(reg!(3).doubled())))
                        }
                        Opcode::Multiply => {
                            set!(4, or_overflow!(reg!(2).doubled().checked_mul(reg!(3).to_int())))
                        }
                        Opcode::Abs => set!(3, or_overflow!(reg!(2).doubled().checked_abs())),
                        Opcode::Div => {
                            set!(
                                4,
                                or_overflow!(floor_div(reg!(2).to_int(), divisor!().to_int()).checked_mul(2))
                            )
                        }
                        Opcode::Mod => set!(4, Value::int(floor_mod(reg!(2).to_int(), divisor!().to_int()))),
                        Opcode::DivConst => {
                            set!(4, Value::int(floor_div(reg!(2).to_int(), operand!(3) as i64)))
                        }
                        Opcode::ModConst => {
                            set!(4, Value::int(floor_mod(reg!(2).to_int(), operand!(3) as i64)))
                        }
                        Opcode::Quot => {
                            set!(4, or_overflow!((reg!(2).to_int() / divisor!().to_int()).checked_mul(2)))
                        }
                        Opcode::Rem => set!(4, Value::int(reg!(2).to_int() % divisor!().to_int())),
                        Opcode::Within => {
                            if !(wide!(3) as i64..=wide!(5) as i64).contains(&reg!(2).doubled()) {
                                fail!(Var::OVERFLOW);
                            }
                            set!(7, reg!(2));
                        }
                        Opcode::WordAdd => set!(4, Value(reg!(2).0.wrapping_add(reg!(3).0))),
                        Opcode::WordSubtract => set!(4, Value(reg!(2).0.wrapping_sub(reg!(3).0))),
                        Opcode::WordMultiply => set!(4, Value(reg!(2).0.wrapping_mul(reg!(3).to_word()))),
                        Opcode::WordDiv => set!(4, Value((reg!(2).0 / divisor!().0) << 1)),
                        Opcode::WordMod => set!(4, Value(reg!(2).0 % divisor!().0)),
                        Opcode::And => set!(4, Value(reg!(2).0 & reg!(3).0)),
                        Opcode::AndConst => set!(5, Value(reg!(2).0 & wide!(3))),
                        Opcode::Or => set!(4, Value(reg!(2).0 | reg!(3).0)),
                        Opcode::Xor => set!(4, Value(reg!(2).0 ^ reg!(3).0)),
                        Opcode::ShiftLeft => set!(4, Value(reg!(2).0 << reg!(3).to_word().min(63))),
                        Opcode::ShiftRight => {
                            set!(4, Value::int(reg!(2).to_int() >> reg!(3).to_word().min(63)))
                        }
                        Opcode::WordShiftRight => set!(4, Value(reg!(2).0 >> reg!(3).to_word().min(63) & !1)),
                        Opcode::ShiftLeftConst => set!(4, Value(reg!(2).0 << operand!(3))),
                        Opcode::ShiftRightConst => set!(4, Value::int(reg!(2).to_int() >> operand!(3))),
                        Opcode::WordShiftRightConst => set!(4, Value(reg!(2).0 >> operand!(3) & !1)),
                        Opcode::RealAdd => real!(4, reg!(2).to_real() + reg!(3).to_real()),
                        Opcode::RealSubtract => real!(4, reg!(2).to_real() - reg!(3).to_real()),
                        Opcode::RealMultiply => real!(4, reg!(2).to_real() * reg!(3).to_real()),
                        Opcode::RealDivide => real!(4, reg!(2).to_real() / reg!(3).to_real()),
                        Opcode::RealNegate => real!(3, -reg!(2).to_real()),
                        Opcode::RealAbs => real!(3, reg!(2).to_real().abs()),
                        Opcode::RealSqrt => real!(3, reg!(2).to_real().sqrt()),
                        Opcode::RealFromInt => real!(3, reg!(2).to_int() as f64),
                        Opcode::Primitive => {
                            if self.heap.wants_collection() {
                                collect!(0);
                            }
                            self.heap.next = hp;
                            let result = prims::call(self, operand!(2), reg!(3), reg!(4), reg!(5));
                            hp = self.heap.next;
                            match result {
                                Ok(value) => set!(6, value),
                                Err(Fault::Raise(tag)) => fail!(tag),
                                Err(Fault::Stop(stop)) => break 'run stop,
                            }
                        }
                        Opcode::Row => {
                            if self.heap.wants_collection() {
                                collect!(0);
                            }
                            self.heap.next = hp;
                            let result =
                                self.rows.perform(&mut self.heap, operand!(2), reg!(3), reg!(4), reg!(5));
                            hp = self.heap.next;
                            set!(6, attempt!(result.map_err(Stop::from)));
                        }

                        Opcode::Jump => pc = target!(1),
                        Opcode::MoveJump => {
                            reg!(2) = reg!(3);
                            pc = target!(1);
                        }
                        Opcode::IfSame => jump_if!(4, reg!(2) == reg!(3)),
                        Opcode::IfNotSame => jump_if!(4, reg!(2) != reg!(3)),
                        Opcode::IfLess => jump_if!(4, reg!(2).doubled() < reg!(3).doubled()),
                        Opcode::IfLessEqual => jump_if!(4, reg!(2).doubled() <= reg!(3).doubled()),
                        Opcode::IfBelow => jump_if!(4, reg!(2).0 < reg!(3).0),
                        Opcode::IfBelowEqual => jump_if!(4, reg!(2).0 <= reg!(3).0),
                        Opcode::IfSameConst => jump_if!(4, reg!(2).0 as i64 == short!(3)),
                        Opcode::IfNotSameConst => jump_if!(4, reg!(2).0 as i64 != short!(3)),
                        Opcode::IfLessConst => jump_if!(4, reg!(2).doubled() < short!(3)),
                        Opcode::IfGreaterConst => jump_if!(4, reg!(2).doubled() > short!(3)),
                        Opcode::IfEqual => {
                            jump_if!(5, equal(reg!(2), reg!(3), &mut self.unequal) as usize == operand!(4))
                        }
                        Opcode::IfStringLess => {
                            jump_if!(5, string_less(reg!(2), reg!(3)) as usize == operand!(4))
                        }
                        Opcode::IfRealLess => {
                            jump_if!(5, (reg!(2).to_real() < reg!(3).to_real()) as usize == operand!(4))
                        }
                        Opcode::IfRealLessEqual => {
                            jump_if!(5, (reg!(2).to_real() <= reg!(3).to_real()) as usize == operand!(4))
                        }
                        Opcode::IfRealEqual => {
                            jump_if!(5, (reg!(2).to_real() == reg!(3).to_real()) as usize == operand!(4))
                        }
                        Opcode::IfObject => jump_if!(3, reg!(2).is_object()),
                        Opcode::IfNotObject => jump_if!(3, !reg!(2).is_object()),
                        Opcode::IfRank => jump_if!(5, reg!(2).rank(*pc.add(3)) == *pc.add(4)),
                        Opcode::IfNotRank => jump_if!(5, reg!(2).rank(*pc.add(3)) != *pc.add(4)),
                        Opcode::Rank => set!(4, Value::int(reg!(2).rank(*pc.add(3)).into())),
                        Opcode::RankTable => pc = target!(3 + reg!(1).rank(*pc.add(2)) as usize),
                        Opcode::Table => {
                            // The rotation makes an object, which a big integer may be, miss the table.
                            let index = reg!(1).0.wrapping_sub(wide!(2)).rotate_right(1) as usize;
                            pc = target!(5 + index.min(operand!(4)));
                        }
                        Opcode::Search => {
                            let cases = std::slice::from_raw_parts(pc.add(4).cast::<[u32; 3]>(), operand!(2));
                            pc = search(cases, reg!(1)).map_or(target!(3), |distance| pc.offset(distance));
                        }

                        Opcode::Call1 => call!(1, 2),
                        Opcode::Call2 => call!(2, 2),
                        Opcode::Call3 => call!(3, 2),
                        Opcode::Call4 => call!(4, 2),
                        Opcode::Call => call!(operand!(2), 3),
                        Opcode::TailCall1 => tail_call!(0),
                        Opcode::TailCall2 => tail_call!(0, 1),
                        Opcode::TailCall3 => tail_call!(0, 1, 2),
                        Opcode::TailCall4 => tail_call!(0, 1, 2, 3),
                        Opcode::TailCall => {
                            let (count, spare) = (operand!(2), fp.add(operand!(3)));
                            (0..count).for_each(|index| *spare.add(index) = reg!(4 + index));
                            // Volatile, so that this short loop does not become a call of `memcpy`.
                            (0..count).for_each(|index| *fp.add(index) = spare.add(index).read_volatile());
                            pc = target!(1);
                        }
                        Opcode::Apply => apply!(frame!(5), reg!(2)),
                        Opcode::TailApply => apply!(fp, reg!(2)),
                        Opcode::ApplyPair => apply_pair!(frame!(6)),
                        Opcode::TailApplyPair => apply_pair!(fp),
                        Opcode::Spread => {
                            let (record, count) = (*fp, operand!(1));
                            *fp.add(count) = *fp.add(1);
                            (0..count).for_each(|index| *fp.add(index) = record.slot(index).read_volatile());
                            next!(2);
                        }
                        Opcode::Return => leave!(reg!(1)),
                        Opcode::ReturnConst => leave!(Value(short!(1) as u64)),

                        Opcode::FieldThenField => {
                            fields!(1);
                            fields!(1);
                        }
                        Opcode::FieldThenIfNotSameConst => {
                            fields!(1);
                            jump_if!(4, reg!(2).0 as i64 != short!(3));
                        }
                        Opcode::Field2ThenIfEqual => {
                            fields!(1, 2);
                            jump_if!(5, equal(reg!(2), reg!(3), &mut self.unequal) as usize == operand!(4));
                        }
                        Opcode::LoadWideThenIfSame => {
                            set!(4, Value(wide!(2)));
                            jump_if!(4, reg!(2) == reg!(3));
                        }
                        Opcode::LoadWideThenRaise => {
                            set!(4, Value(wide!(2)));
                            raise!();
                        }
                        Opcode::New2ThenReturn => {
                            new!(2, 3);
                            leave!(reg!(1));
                        }
                        Opcode::IfNotSameConstThenField2 => {
                            jump_if!(4, reg!(2).0 as i64 != short!(3), then fields!(1, 2))
                        }
                        Opcode::IfObjectThenField2 => jump_if!(3, reg!(2).is_object(), then fields!(1, 2)),
                        Opcode::IfNotObjectElseField2 => {
                            jump_if!(3, !reg!(2).is_object(), else fields!(1, 2))
                        }
                        Opcode::IfNotRankThenField2 => {
                            jump_if!(5, reg!(2).rank(*pc.add(3)) != *pc.add(4), then fields!(1, 2))
                        }
                        Opcode::IfNotRankElseField2 => {
                            jump_if!(5, reg!(2).rank(*pc.add(3)) != *pc.add(4), else fields!(1, 2))
                        }

                        Opcode::Try => {
                            let frame = fp.offset_from_unsigned(self.stack.as_ptr());
                            self.handlers.push(Handler { instruction: pc, frame });
                            next!(3);
                        }
                        Opcode::EndTry => {
                            self.handlers.pop();
                            next!(1);
                        }
                        Opcode::Raise => raise!(),
                        Opcode::Reraise => throw!(reg!(1)),
                    }
                    continue 'run;
                };
                match detour {
                    Detour::Fail(tag) => throw!(self.predefined(tag, pc)),
                    Detour::Collect(words) => {
                        self.heap.next = hp;
                        attempt!(self.collect(pc, fp, words));
                        hp = self.heap.next;
                    }
                    Detour::GrowStack => fp = attempt!(self.grow_stack(fp)),
                }
                // Or LLVM would make an inner loop of running an instruction again, and hoist work out of it.
                (pc, fp, hp) = std::hint::black_box((pc, fp, hp));
            }
        };
        self.heap.next = hp;
        stop
    }
}

#[inline(always)]
fn entry(closure: Value) -> *const u32 {
    debug_assert!(closure.header().is(Kind::Closure), "not a function");
    closure.field(0).0 as *const u32
}

/// The distance that a `Search` jumps, if it has a case for `key`.
#[inline(never)]
fn search(cases: &[[u32; 3]], key: Value) -> Option<isize> {
    let found =
        cases.binary_search_by_key(&(key.0 as i64), |case| i64::from(case[0]) | i64::from(case[1]) << 32);
    Some(cases[found.ok()?][2] as i32 as isize)
}
