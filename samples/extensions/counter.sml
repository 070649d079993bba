(* mlc: forall *)
(* An abstract counter as an existential. Counters with different states share one type, and a client can do nothing
   with a state but give it to the same counter's operations. *)

datatype counter = Counter of exists 's. {state : 's, step : 's -> 's, read : 's -> int}

val binary = Counter {state = 0, step = fn n => n + 1, read = fn n => n}
val tally = Counter {state = "", step = fn marks => marks ^ "|", read = size}
val fibonacci = Counter {state = (0, 1), step = fn (a, b) => (b, a + b), read = #1}

fun tick (Counter {state, step, read}) = Counter {state = step state, step = step, read = read}
fun value (Counter {state, read, ...}) = read state

(* Two hidden types make a third. Calling `#step a` on the state of `b` would be a type error. *)
fun sum (Counter a, Counter b) =
  Counter
    { state = (#state a, #state b),
      step = fn (s, t) => (#step a s, #step b t),
      read = fn (s, t) => #read a s + #read b t }

fun values 0 _ = []
  | values n counter = Int.toString (value counter) :: values (n - 1) (tick counter)

val () =
  app (fn counter => print (String.concatWith " " (values 8 counter) ^ "\n"))
    [binary, tally, fibonacci, sum (tally, fibonacci)]
