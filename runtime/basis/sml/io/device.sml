(* What readers and writers have besides their transfers. *)
structure Device_ =
struct
  val chunkSize = 65536

  fun openFile (function : string, mode : int, name : string) : int =
    Host_.int ("open", [mode], [name]) handle cause => raise IO.Io {name = name, function = function, cause = cause}

  (* A function that raises once the device is closed, and the function that closes it. *)
  fun closable release =
    let val closed = ref false
    in
      (fn () => if !closed then raise IO.ClosedStream else (),
       fn () => if !closed then () else (closed := true; release ()))
    end

  (* `event` is what to poll for. Only a regular file has positions. *)
  fun file (fd, event) =
    let
      val (check, close) = closable (fn () => Host_.perform ("close", [fd], []))
      fun poll wait = (check (); Host_.int ("poll", [wait, fd, event], []) <> 0)
      fun seek (offset, origin) = (check (); Host_.int ("seek", [fd, offset, origin], []))
      fun status () = (check (); Host_.status ("file_status", [fd], []))
      val kind = #kind (status ()) handle SysErr_ _ => Host_.device
      val regular = kind = Host_.regularFile
      fun positional f = if regular then SOME f else NONE
      fun left () = let val count = #size (status ()) - seek (0, 1) in if count > 0 then count else 0 end
    in
      {check = check, close = close, block = SOME (fn () => ignore (poll ~1)), ready = SOME (fn () => poll 0),
       avail = fn () => (check (); if regular then SOME (left ()) else NONE),
       getPos = positional (fn () => seek (0, 1)), setPos = positional (fn pos => ignore (seek (pos, 0))),
       endPos = positional (fn () => #size (status ())), isTerminal = kind = Host_.terminal}
    end
end
