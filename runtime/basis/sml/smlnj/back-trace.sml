(* SML/NJ's aid to debugging. No history of calls is kept, so an exception passes through `monitor` as it is. *)
structure BackTrace :
sig
  val install : unit -> unit
  val monitor : (unit -> 'a) -> 'a
  val trigger : unit -> 'a
end =
struct
  fun install () : unit = ()
  fun monitor (action : unit -> 'a) : 'a = action ()
  fun trigger () : 'a = Unsupported_.call "BackTrace.trigger" ()
end
