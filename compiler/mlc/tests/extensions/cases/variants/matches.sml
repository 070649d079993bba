(* mlc: variants *)
fun say n = print (Int.toString n ^ "\n")
fun nested (`A (`X n)) = n | nested (`A `Y) = 1 | nested `B = 2
fun innerOpen (`A (`X n)) = n | innerOpen (`A _) = 1 | innerOpen `B = 2
fun outerOpen (`A (`X n)) = n | outerOpen _ = 1
fun pairs (`A, `A) = 1 | pairs (`B, `B) = 2
fun diagonal (`A, `A) = 1 | diagonal (`A, `B) = 2 | diagonal (`B, _) = 3
fun crossed (`A, _) = 1 | crossed (_, `B) = 2
fun partly (`A 0) = `Zero | partly other = other
fun fully (`A _) = `Zero | fully other = other
fun jointly (`A true) = `Yes | jointly (`A false) = `No | jointly other = other
fun inner (SOME `A) = `None | inner (SOME other) = other | inner NONE = `None
fun literal (`A 1) = 1 | literal (`B "s") = 2
fun again `A = 1 | again `B = 2 | again `A = 3
fun deep (`A (`X _)) = 1 | deep (`A `Y) = 2 | deep (`A (`X 1)) = 3
fun late _ = 1 | late `A = 2
fun known (v : [`A | `B]) = case v of `A => 1 | `B => 2 | _ => 3
fun fewer (v : [`A | `B]) = case v of `A => 1 | other => (fn `B => 2) other
fun listed [`A] = 1 | listed [] = 0 | listed (`B :: _) = 2
fun whole (all as `A _) = all | whole `B = `B
fun layered `A = 0 | layered (all as other) = fewer all
fun cell (ref `A) = 1 | cell (ref `B) = 2
fun curried `A `X = 1 | curried `B `Y = 2 | curried _ `X = 3
exception Tagged of [`Low | `High of int]
fun guard f = f () handle Tagged `Low => 0
val `Only only = `Only 5
val () = say (nested (`A (`X 3)) + innerOpen (`A `Q) + outerOpen `Z + diagonal (`B, `Q) + only)
val () = say ((guard (fn () => raise Tagged (`High 1))) handle Tagged (`High n) => n)
val () = say (pairs (`A, `B) handle Match => ~1)
val () = say (case fully (`B 4) of `B n => n | `Zero => 0)
(*! val _ = nested (`A `Z) *)
(*! fun missing (v : [`A | `B]) = case v of `A => 1 *)
(*! fun extra (v : [`A]) = case v of `A => 1 | `B => 2 *)
(*! fun clash (`A 1) = 1 | clash (`A "s") = 2 | clash _ = 3 *)
(*! fun clash (`A x) = x + 1 | clash `A = 2 *)
(*! fun rigid (v : [`A | ... : 'r]) = case v of `A => 1 *)
(*! val _ = nested `Bb *)
(*! val _ = nested 3 *)
(*! val _ = (fn x => x) `A 1 *)
(*! type twice = [`A | `A of int] *)
fun annotated `A = 1 | annotated (rest : [`C]) = 2
val () = say (annotated `A + annotated `C)
