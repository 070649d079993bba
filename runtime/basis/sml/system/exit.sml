(* What happens when a program ends: first its own actions run, then its streams are flushed, and then closed. *)
structure Exit_ =
struct
  type stream = {isOpen : unit -> bool, flush : unit -> unit, close : unit -> unit}
  datatype phase = Idle | Armed | Ending
  val phase = ref Idle
  val actions : (unit -> unit) list ref = ref []
  val streams : stream list ref = ref []
  (* How many more streams may be added before the closed ones are forgotten. *)
  val room = ref 16
  (* Whether the host may hold output in a buffer. *)
  val isBuffering = ref false

  fun quietly (step : stream -> unit -> unit) (stream : stream) =
    if #isOpen stream () then step stream () handle _ => () else ()
  (* An action that raises or exits never returns, so the next step is registered before it runs. *)
  fun next () =
    (phase := Ending;
     case !actions of
       action :: rest => (actions := rest; Prim.at_exit next; action ())
     | [] => let val all = !streams in app (quietly #flush) all; app (quietly #close) all end)
  fun arm () = if !phase = Idle then (phase := Armed; Prim.at_exit next) else ()

  fun atExit (action : unit -> unit) = if !phase = Ending then () else (arm (); actions := action :: !actions)
  (* Without List, which a program that only writes need not load. *)
  fun stillOpen (all : stream list) = foldr (fn (stream, rest) => if #isOpen stream () then stream :: rest else rest) [] all
  fun addStream (stream : stream) =
    (arm ();
     if !room > 0 then room := !room - 1
     else (streams := stillOpen (!streams); room := length (!streams) + 16);
     streams := stream :: !streams)

  fun terminate (code : int) =
    (if !isBuffering then ignore (Prim.system ("discard", [], [])) else (); Prim.exit (code, false))
end
