(* mlc: forget variants *)
(* Rémy's records paper, section 3. *)

(* [A: +.num | ...] *)
val s = `A 1
(* [A: .bool | B: .void] -> bool *)
val closed = fn `A x => x | `B () => true
(* [B: .num | ...] -> num *)
val trap_all = fn `B x => x | _ => 0

(* ('a -> 'b) -> 'c -> 'd with 'c = [Cons: .{hd: +.'a, tl: +.'c, ...} | Nil: .void]
   and 'd = [Cons: +.{hd: .'b, tl: .'d} | Nil: +.void | ...] *)
fun map foo (`Nil ()) = `Nil ()
  | map foo (`Cons l) = `Cons {hd = foo (#hd l), tl = map foo (#tl l)}

(* [Cons: .{hd: +.'a, ...}] -> 'a *)
fun hd (`Cons r) = #hd r
(*! val _ = hd (`Nil ()) *)

(* [Cons: .'a | Nil: .void] -> [Cons: +.'a | ...] *)
val check_cons = fn `Cons l => `Cons l | `Nil () => raise Fail "check_cons"
(* [Cons: .{hd: +.'a, ...} | Nil: .void] -> 'a. The value restriction asks for the argument. *)
fun Hd l = (hd o check_cons) l
val () = Hd (`Nil ()) handle Fail message => print (message ^ "\n")

(* [False: .void | True: .void] -> [False: +.void | True: +.void | ...] *)
val negate = fn `True () => `False () | `False () => `True ()
