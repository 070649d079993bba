//! The state of a running program, and what happens around the interpreter's loop.

mod interpret;

use mlc_ir::{Program, Var};
use rustc_hash::FxHashMap;

use crate::code::{Code, Moment, START_ACTION, START_MAIN};
use crate::heap::{Full, Heap, Mover};
use crate::layout::Tables;
use crate::prims::describe;
use crate::prims::rounding::Rounding;
use crate::prims::rows::Rows;
use crate::value::{Value, exception};
use crate::{Host, Limit, Options, Outcome};

/// In words, beyond the largest frame.
const FIRST_STACK: usize = 1 << 12;

/// Why the interpreter stopped.
#[derive(Clone, Copy)]
pub enum Stop {
    Finished,
    Uncaught(Value),
    Exit {
        status: i32,
        run_actions: bool,
    },
    /// Nothing reads standard output any more.
    ClosedPipe,
    Limit(Limit),
    Stuck,
}

impl From<Full> for Stop {
    fn from(_: Full) -> Stop {
        Stop::Limit(Limit::Heap)
    }
}

#[derive(Clone, Copy)]
struct Handler {
    /// The `Try` that pushed it.
    instruction: *const u32,
    frame: usize,
}

pub struct Machine<'m> {
    pub heap: Heap,
    pub host: &'m mut dyn Host,
    pub program: &'m Program<'m>,
    pub tables: &'m Tables,
    pub code: &'m Code<'m>,
    /// The closures that `at_exit` registered.
    pub actions: Vec<Value>,
    pub rounding: Rounding,
    rows: Rows<'m>,
    globals: Vec<Value>,
    stack: Vec<Value>,
    /// The highest frame pointer that leaves room for any frame.
    stack_end: *mut Value,
    handlers: Vec<Handler>,
    /// Scratch space for equality.
    unequal: Vec<(Value, Value)>,
    /// The live registers, for each word of code where a collection has met a frame.
    frame_maps: FxHashMap<(usize, Moment), Box<[u32]>>,
    options: &'m Options,
    steps_left: u64,
}

pub fn execute(
    program: &Program,
    tables: &Tables,
    code: &Code,
    host: &mut dyn Host,
    options: &Options,
) -> Outcome {
    let Ok(heap) = Heap::new(options.heap_limit) else { return options.reached(Limit::Heap) };
    let mut stack = vec![Value::UNIT; FIRST_STACK + 2 * code.max_frame];
    let mut machine = Machine {
        heap,
        host,
        program,
        tables,
        code,
        actions: Vec::new(),
        rounding: Rounding::default(),
        rows: Rows::new(&program.names, tables),
        globals: vec![Value::UNIT; code.globals],
        stack_end: stack.as_mut_ptr().wrapping_add(FIRST_STACK),
        stack,
        handlers: Vec::new(),
        unequal: Vec::new(),
        frame_maps: FxHashMap::default(),
        options,
        steps_left: options.step_limit.unwrap_or(0),
    };
    machine.run()
}

impl Machine<'_> {
    /// Runs the program, and then its `at_exit` actions.
    fn run(&mut self) -> Outcome {
        let (mut outcome, mut start) = (Outcome::Exited(0), START_MAIN);
        loop {
            self.handlers.clear();
            let stop = match self.options.step_limit {
                Some(_) => self.interpret::<true>(start),
                None => self.interpret::<false>(start),
            };
            match stop {
                Stop::Uncaught(exception) if start == START_MAIN => outcome = self.uncaught(exception),
                Stop::Finished | Stop::Uncaught(_) => {}
                Stop::Exit { status, run_actions: true } => outcome = Outcome::Exited(status),
                Stop::Exit { status, .. } => return Outcome::Exited(status),
                Stop::ClosedPipe => return outcome,
                Stop::Limit(limit) => return self.options.reached(limit),
                Stop::Stuck => {
                    return Outcome::Stuck("a value did not have the shape of its type".to_owned());
                }
            }
            let Some(action) = self.actions.pop() else { return outcome };
            self.stack[..2].copy_from_slice(&[action, Value::UNIT]);
            start = START_ACTION;
        }
    }

    fn uncaught(&self, exception: Value) -> Outcome {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome::Uncaught {
            name: text(describe::name(exception)),
            message: text(&describe::message(self.program, self.tables, exception)),
            position: self.code.position(exception.field(exception::RAISED_AT).to_int() as usize),
        }
    }

    #[inline(always)]
    fn offset(&self, pc: *const u32) -> usize {
        (pc as usize - self.code.words.as_ptr() as usize) / size_of::<u32>()
    }

    /// The exception with a predefined tag, as raised by the instruction at `pc`.
    #[cold]
    #[inline(never)]
    fn predefined(&mut self, tag: Var, pc: *const u32) -> Value {
        let exception = self.tables.predefined[tag.index()];
        exception.initialise(exception::RAISED_AT, Value::int(self.offset(pc) as i64));
        exception
    }

    fn frame_index(&self, fp: *mut Value) -> usize {
        (fp as usize - self.stack.as_ptr() as usize) / size_of::<Value>()
    }

    /// Doubles the stack, and gives the new place of the frame at `fp`.
    #[cold]
    #[inline(never)]
    fn grow_stack(&mut self, fp: *mut Value) -> Result<*mut Value, Stop> {
        let (frame, usable) = (self.frame_index(fp), self.frame_index(self.stack_end));
        let wanted = (2 * usable).min(self.options.stack_limit / size_of::<Value>());
        if wanted <= usable || self.stack.try_reserve_exact(wanted - usable).is_err() {
            return Err(Stop::Limit(Limit::Stack));
        }
        self.stack.resize(self.stack.len() + wanted - usable, Value::UNIT);
        self.stack_end = self.stack.as_mut_ptr().wrapping_add(wanted);
        Ok(self.stack.as_mut_ptr().wrapping_add(frame))
    }

    /// Collects garbage ahead of the instruction at `pc`, which needs `words` in the nursery.
    #[cold]
    #[inline(never)]
    fn collect(&mut self, pc: *const u32, fp: *mut Value, words: usize) -> Result<(), Stop> {
        let (offset, frame) = (self.offset(pc), self.frame_index(fp));
        let Machine { heap, code, stack, globals, actions, frame_maps, .. } = self;
        let root_count = frame + globals.len() + actions.len();
        Ok(heap.collect(words, root_count, |mover| {
            globals.iter_mut().chain(actions).for_each(|root| mover.update(root));
            update_frames(code, frame_maps, stack, (offset, frame), mover);
        })?)
    }
}

/// Updates the live registers of every frame, from the top one, which is at this offset in the code and stack.
fn update_frames(
    code: &Code,
    maps: &mut FxHashMap<(usize, Moment), Box<[u32]>>,
    stack: &mut [Value],
    (mut offset, mut frame): (usize, usize),
    mover: &mut Mover,
) {
    let mut moment = Moment::Before;
    while frame > 0 {
        let key = (offset, moment);
        let live = maps.entry(key).or_insert_with(|| code.live_registers(offset, moment).into());
        // A deep stack is mostly runs of frames that stopped at the same call.
        while frame > 0 && (offset, moment) == key {
            live.iter().for_each(|&register| mover.update(&mut stack[frame + register as usize]));
            // The word before the return address is the call's `shift`.
            offset = (stack[frame - 1].0 as usize - code.words.as_ptr() as usize) / size_of::<u32>() - 1;
            (frame, moment) = (frame - code.words[offset] as usize, Moment::During);
        }
    }
}
