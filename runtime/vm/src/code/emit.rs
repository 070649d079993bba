//! Turns routines into bytecode. [`super::branches`] has the instructions that end a block.

use super::{Code, Opcode, Places, START_ACTION, START_MAIN, Site, fusion, registers};
use crate::flow::closures::Routine;
use crate::flow::{Atom, Inst, Local, Op, Primitive, is_returned};
use crate::layout::PAIR;
use crate::value::{Header, Kind, Value};

/// The size of the `Spread` instruction, which direct calls skip.
const SPREAD_WORDS: usize = 2;

/// An operand that is to hold the distance from `from` to somewhere not yet known.
pub(super) struct Patch {
    pub operand: usize,
    pub from: usize,
    pub to: usize,
}

#[derive(Default)]
struct Output {
    primitives: Vec<Primitive>,
    sites: Vec<Site>,
    /// Each refers to a routine by twice its number, plus one for the entry that direct calls take.
    calls: Vec<Patch>,
    /// The offset and opcode of each instruction of the current routine.
    instructions: Vec<(usize, Opcode)>,
}

pub(super) struct Emitter<'e, 'a> {
    pub words: &'e mut Vec<u32>,
    output: &'e mut Output,
    pub body: &'a [Inst<'a>],
    pub places: &'e Places,
    pub registers: &'e [u32],
    /// Each refers to the place of a label.
    pub jumps: Vec<Patch>,
    /// One more than the highest register that has been written.
    top: u32,
    /// The next register for a constant; it is reset for each instruction.
    spare: u32,
    frame: u32,
}

pub fn assemble(routines: Vec<Routine>, globals: usize) -> Code {
    use Opcode::{Apply, Call, Halt};
    let mut words =
        vec![Halt as u32, Call as u32, 0, 0, 0, 1, Halt as u32, Apply as u32, 0, 1, 0, 3, Halt as u32];
    debug_assert!(words[START_MAIN] == Call as u32 && words[START_ACTION] == Apply as u32);
    let mut output = Output::default();
    output.calls.push(Patch { operand: START_MAIN + 1, from: START_MAIN, to: 1 });
    let (mut entries, mut max_frame, mut allocated) = (Vec::new(), 8, Vec::new());
    for (number, routine) in routines.into_iter().enumerate() {
        entries.extend([words.len(), words.len() + routine.spread.map_or(0, |_| SPREAD_WORDS)]);
        words.extend(routine.spread.into_iter().flat_map(|width| [Opcode::Spread as u32, width]));
        let places = Places::of(&routine);
        let registers = registers::allocate(&routine, &places);
        let emitter = Emitter {
            words: &mut words,
            output: &mut output,
            body: routine.body,
            places: &places,
            registers: &registers,
            jumps: Vec::new(),
            top: routine.arity,
            spare: 0,
            frame: registers.iter().max().map_or(0, |highest| highest + 1),
        };
        max_frame = max_frame.max(emitter.routine(number as u32) as usize + 2);
        allocated.push((routine, registers));
    }
    resolve(&mut words, &output.calls, &entries);
    let words = words.into_boxed_slice();
    for ((routine, _), entry) in allocated.iter().zip(entries.chunks(2)) {
        if let Some(closure) = routine.closure {
            closure.initialise(0, Value(words[entry[0]..].as_ptr() as u64));
        }
    }
    Code {
        words,
        primitives: output.primitives,
        globals,
        max_frame,
        sites: output.sites,
        routines: allocated,
    }
}

fn resolve(words: &mut [u32], patches: &[Patch], offsets: &[usize]) {
    patches.iter().for_each(|patch| words[patch.operand] = offsets[patch.to].wrapping_sub(patch.from) as u32);
}

/// The operand for a constant that fits in one.
pub(super) fn short(atom: Atom) -> Option<u32> {
    let value = atom.constant().filter(|value| !value.is_object())?;
    i32::try_from(value.0 as i64).ok().map(|short| short as u32)
}

pub(super) fn halves(value: Value) -> [u32; 2] {
    [value.0 as u32, (value.0 >> 32) as u32]
}

impl Emitter<'_, '_> {
    /// Gives the number of registers that the routine touches.
    fn routine(mut self, number: u32) -> u32 {
        let (mut offsets, mut place) = (vec![0; self.body.len()], 0);
        while let Some(inst) = self.body.get(place) {
            offsets[place] = self.words.len();
            self.note_writes(inst);
            if matches!(inst, Inst::Raise { .. }) || matches!(inst, Inst::Let { op, .. } if is_site(*op)) {
                let site = Site { offset: self.words.len() as u32, routine: number, place: place as u32 };
                self.output.sites.push(site);
            }
            place += match *inst {
                Inst::Let { local, op, args, .. } => self.operation(place, local, op, args),
                _ => {
                    self.control(place);
                    1
                }
            };
        }
        resolve(self.words, &self.jumps, &offsets);
        fusion::fuse(self.words, &self.output.instructions);
        self.output.instructions.clear();
        self.frame
    }

    fn note_writes(&mut self, inst: &Inst) {
        self.top = inst.writes().iter().map(|it| self.registers[it.index()] + 1).fold(self.top, u32::max);
        self.spare = self.top;
    }

    pub fn put(&mut self, opcode: Opcode, operands: &[u32]) {
        self.output.instructions.push((self.words.len(), opcode));
        self.words.push(opcode as u32);
        self.words.extend_from_slice(operands);
    }

    /// Removes the last instruction.
    pub fn take_back(&mut self) {
        self.output.instructions.pop().into_iter().for_each(|(offset, _)| self.words.truncate(offset));
    }

    /// A register that is free until the next instruction of the body.
    pub fn temporary(&mut self) -> u32 {
        self.spare += 1;
        self.frame = self.frame.max(self.spare);
        self.spare - 1
    }

    /// Keeps temporaries away from `register`.
    pub fn reserve(&mut self, register: u32) {
        self.spare = self.spare.max(register + 1);
    }

    pub fn load(&mut self, register: u32, value: Value) {
        let [low, high] = halves(value);
        match short(Atom::Const(value)) {
            Some(short) => self.put(Opcode::Load, &[register, short]),
            None => self.put(Opcode::LoadWide, &[register, low, high]),
        }
    }

    /// The register that holds `atom`.
    pub fn read(&mut self, atom: Atom) -> u32 {
        match atom {
            Atom::Local(local) => self.registers[local.index()],
            Atom::Const(value) => {
                let register = self.temporary();
                self.load(register, value);
                register
            }
        }
    }

    /// Emits `opcode before.. args.. after..`, and gives its offset.
    fn put_with(&mut self, opcode: Opcode, before: &[u32], args: &[Atom], after: &[u32]) -> usize {
        let args: smallvec::SmallVec<[u32; 8]> = args.iter().map(|&arg| self.read(arg)).collect();
        let start = self.words.len();
        self.put(opcode, before);
        self.words.extend(args.iter().chain(after));
        start
    }

    /// Ends a call that returns. Its frame starts above all that this one has written.
    fn returning_to(&mut self, result: u32) {
        let shift = self.temporary() + 1;
        self.words.extend([result, shift]);
    }

    /// Emits the instruction at `place`, perhaps with some after it, and gives how many it took.
    fn operation(&mut self, place: usize, local: Local, op: Op, args: &[Atom]) -> usize {
        let (d, count) = (self.registers[local.index()], args.len() as u32);
        let low = |kind, tag| Header::new(kind, tag, 0).0 as u32;
        match op {
            Op::Field(_) => return self.fields(place, args[0]),
            Op::Enter(routine) => return self.call(place, local, routine, args),
            Op::Apply => return self.apply(place, local, [Opcode::Apply, Opcode::TailApply], args, None),
            Op::New(Kind::Record, PAIR)
                if let Some((result, function)) = self.sole_receiver(place, local) =>
            {
                self.note_writes(&self.body[place + 1]);
                let opcodes = [Opcode::ApplyPair, Opcode::TailApplyPair];
                return 1 + self.apply(
                    place + 1,
                    result,
                    opcodes,
                    &[function, args[0], args[1]],
                    Some(place),
                );
            }
            Op::New(kind, tag) => {
                use Opcode::{New1, New2, New3, New4};
                match [New1, New2, New3, New4].get(args.len().wrapping_sub(1)) {
                    Some(&opcode) => self.put_with(opcode, &[d, low(kind, tag)], args, &[]),
                    None => self.put_with(Opcode::New, &[d, low(kind, tag), count], args, &[]),
                };
            }
            Op::Retag(tag) => _ = self.put_with(Opcode::Retag, &[d, low(Kind::Record, tag)], args, &[]),
            Op::Closure(routine) => {
                let from = self.put_with(Opcode::Closure, &[d, 0, count], args, &[]);
                self.output.calls.push(Patch { operand: from + 2, from, to: 2 * routine as usize });
            }
            Op::Select(label) => _ = self.put_with(Opcode::Select, &[d], args, &[label]),
            Op::Row(number) => _ = self.put_with(Opcode::Row, &[d, number], args, &[0; 3][args.len()..]),
            Op::Outer(links) => _ = self.put_with(Opcode::Outer, &[d], args, &[links]),
            Op::SetField(field) => _ = self.put_with(Opcode::SetField, &[], args, &[field]),
            Op::Global(slot) => self.put(Opcode::Global, &[d, slot]),
            Op::SetGlobal(slot) => _ = self.put_with(Opcode::SetGlobal, &[slot], args, &[]),
            Op::Test(test) => self.materialise(d, test, [args[0], args[1]]),
            Op::Simple(opcode) => self.simple(opcode, d, args),
            Op::Within => {
                let bounds: Vec<u32> =
                    args[1..].iter().filter_map(|it| it.constant()).flat_map(halves).collect();
                self.put_with(Opcode::Within, &[d], &args[..1], &bounds);
            }
            Op::Primitive(primitive) => {
                let number = self.output.primitives.len() as u32;
                self.output.primitives.push(primitive);
                self.put_with(Opcode::Primitive, &[d, number], args, &[0; 3][args.len()..]);
            }
            Op::Call => unreachable!("closures are explicit by now"),
        }
        1
    }

    /// Loads the fields of `record` that are read in a row from `place`, up to four at once.
    fn fields(&mut self, place: usize, record: Atom) -> usize {
        let source = self.read(record);
        let mut loads: smallvec::SmallVec<[u32; 8]> = smallvec::SmallVec::new();
        for inst in self.body[place..].iter().take(4) {
            let Inst::Let { local, op: Op::Field(field), args, .. } = *inst else { break };
            if args[0] != record {
                break;
            }
            self.note_writes(inst);
            loads.extend([self.registers[local.index()], field]);
        }
        let count = loads.len() / 2;
        self.put([Opcode::Field, Opcode::Field2, Opcode::Field3, Opcode::Field4][count - 1], &[source]);
        self.words.extend(loads);
        count
    }

    /// Picks the form of an operation that has its constant operand inline, if there is one.
    fn simple(&mut self, opcode: Opcode, d: u32, args: &[Atom]) {
        use Opcode::*;
        if let [Atom::Const(_), Atom::Local(_)] = args
            && matches!(opcode, Add | And)
        {
            return self.simple(opcode, d, &[args[1], args[0]]);
        }
        let constant = args.get(1).and_then(|arg| arg.constant()).filter(|value| !value.is_object());
        let number = constant.map(Value::to_int);
        let inline = |number: i64| short(Atom::Const(Value::checked_int(number)?));
        let (opcode, operands): (_, &[u32]) = match (opcode, number) {
            (Add, Some(n)) if let Some(k) = inline(n) => (AddConst, &[k]),
            (Subtract, Some(n)) if let Some(k) = inline(-n) => (AddConst, &[k]),
            (And, Some(n)) => (AndConst, &halves(Value::int(n))),
            (Div, Some(n @ 1..)) if n.count_ones() == 1 => (ShiftRightConst, &[n.ilog2()]),
            (Mod, Some(n @ 1..)) if n.count_ones() == 1 => (AndConst, &halves(Value::int(n - 1))),
            (Div, Some(n @ 1..0x1_0000_0000)) => (DivConst, &[n as u32]),
            (Mod, Some(n @ 1..0x1_0000_0000)) => (ModConst, &[n as u32]),
            (ShiftLeft, Some(n @ 0..64)) => (ShiftLeftConst, &[n as u32]),
            (ShiftRight, Some(n @ 0..64)) => (ShiftRightConst, &[n as u32]),
            (WordShiftRight, Some(n @ 0..64)) => (WordShiftRightConst, &[n as u32]),
            _ => {
                self.put_with(opcode, &[d], args, &[]);
                return;
            }
        };
        self.put_with(opcode, &[d], &args[..1], operands);
    }

    fn call(&mut self, place: usize, result: Local, routine: u32, args: &[Atom]) -> usize {
        use Opcode::*;
        let (is_tail, count) = (is_returned(self.body, place, result), args.len() as u32);
        let opcodes =
            if is_tail { [TailCall1, TailCall2, TailCall3, TailCall4] } else { [Call1, Call2, Call3, Call4] };
        let from = match opcodes.get(args.len().wrapping_sub(1)) {
            Some(&opcode) => self.put_with(opcode, &[0], args, &[]),
            None if is_tail => {
                let from = self.put_with(TailCall, &[0, count, 0], args, &[]);
                self.spare = self.spare.max(count);
                self.words[from + 3] = self.spare;
                self.frame = self.frame.max(self.spare + count);
                from
            }
            None => self.put_with(Call, &[0, count], args, &[]),
        };
        self.output.calls.push(Patch { operand: from + 1, from, to: 2 * routine as usize + 1 });
        if !is_tail {
            self.returning_to(self.registers[result.index()]);
        }
        1 + usize::from(is_tail)
    }

    /// If the value made at `place` is only the argument of the next instruction, that call's result and function.
    fn sole_receiver(&self, place: usize, made: Local) -> Option<(Local, Atom)> {
        match self.body[place + 1] {
            Inst::Let { local, op: Op::Apply, args: &[function, argument], .. }
                if argument == Atom::Local(made) && self.places.uses[made.index()] == 1 =>
            {
                Some((local, function))
            }
            _ => None,
        }
    }

    /// `pair` is the place of the instruction that would have built the argument.
    fn apply(
        &mut self,
        place: usize,
        result: Local,
        opcodes: [Opcode; 2],
        args: &[Atom],
        pair: Option<usize>,
    ) -> usize {
        let is_tail = is_returned(self.body, place, result);
        self.put_with(opcodes[usize::from(is_tail)], &[], args, &[]);
        if !is_tail {
            // A collection before the call sees the pair's site; one during it, the call's.
            if let Some((&site, _)) = self.output.sites.last().zip(pair) {
                self.output.sites.push(Site { offset: self.words.len() as u32, place: place as u32, ..site });
            }
            self.returning_to(self.registers[result.index()]);
        }
        1 + usize::from(is_tail)
    }
}

fn is_site(op: Op) -> bool {
    !matches!(op, Op::Field(_) | Op::Global(_) | Op::SetGlobal(_) | Op::Test(_) | Op::SetField(_))
}
