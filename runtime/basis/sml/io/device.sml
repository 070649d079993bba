(* What a reader or writer has besides its transfers. `check` raises once it is closed. *)
structure Device_ =
struct
  type t =
    {name : string, check : unit -> unit, block : unit -> unit, ready : unit -> bool, getPos : (unit -> int) option,
     setPos : (int -> unit) option, endPos : (unit -> int) option, close : unit -> unit, ioDesc : Host_.iodesc option}

  val chunkSize = 65536

  fun closable release =
    let val closed = ref false
    in
      (fn () => if !closed then raise IO.ClosedStream else (),
       fn () => if !closed then () else (closed := true; release ()))
    end

  fun memory name : t =
    let val (check, close) = closable ignore
    in
      {name = name, check = check, block = check, ready = fn () => (check (); true), getPos = NONE, setPos = NONE,
       endPos = NONE, close = close, ioDesc = NONE}
    end

  (* `event` is what to poll for. Only a regular file has positions. *)
  fun file (name, fd, event) : t =
    let
      val (check, close) = closable (fn () => Host_.perform ("close", [fd], []))
      fun poll wait = (check (); Host_.int ("poll", [wait, fd, event], []) <> 0)
      fun seek (offset, origin) = (check (); Host_.int ("seek", [fd, offset, origin], []))
      fun status () = (check (); Host_.status ("file_status", [fd], []))
      val regular = #kind (status ()) = Host_.regularFile handle SysErr_ _ => false
      fun positional f = if regular then SOME f else NONE
    in
      {name = name, check = check, block = fn () => ignore (poll ~1), ready = fn () => poll 0,
       getPos = positional (fn () => seek (0, 1)), setPos = positional (fn pos => ignore (seek (pos, 0))),
       endPos = positional (fn () => #size (status ())), close = close, ioDesc = SOME (Host_.Descriptor fd)}
    end

  (* The number of bytes up to the end, where that is known. *)
  fun left ({getPos = SOME getPos, endPos = SOME endPos, ...} : t) =
        let val count = endPos () - getPos () in SOME (if count > 0 then count else 0) end
    | left _ = NONE
end
