(* mlc: rows variants coercions *)
fun say s = print (s ^ "\n")
val show = say o Real.toString
subtype int <: real = Real.fromInt
val one = size "1"

fun getX r = #x r / 1.0
fun scale r = {r with x = #x r * 2.0}
fun either b r s = if b then {r with tag = ()} else {s with tag = ()}
val () = show (getX (scale {x = one, y = ()}) + #x (either true {x = one} {x = 0.5}))

(* Two rows may be related before their labels are known. *)
val () =
  (fn r => (ignore (#a r); show (#b (if true then r else {a = (), b = 0.5})); say (Int.toString (#b r))))
    {a = (), b = one}

(* A total record's named fields are coerced. *)
val total : {a : real, _ : int} = {a = one, _ = one}
val uniform : {a : real, _ : int} = {_ = one} : {_ : int}
fun applied functions = Row.apply functions {a = one, _ = "s"}
val () = show (#a total + #z total + #a uniform + #a (applied {a = Math.sqrt, _ = size}))

(* A variant is invariant, but its payload is coerced on the way in. *)
fun area (`Square side) = side * side / 1.0 | area `Point = 0
val () = show (area (`Square one))
(*! val _ = fn (v : [`A of int]) => v : [`A of real] *)

(* A recursive type is related only to itself, but what stands outside the cycle is coerced. *)
fun from (n : int) = {head = n, tail = fn () => from (n + 1)}
fun second s = #head (#tail s ()) / 1.0
val () = show (second (from 1))
val outer : {head : real, tail : unit -> ({head : int, tail : unit -> 's} as 's)} = from 3
val () = show (#head outer)
fun forever () : ({head : int, tail : unit -> 's} as 's) = {head = one, tail = forever}
val () = show (second (if true then from 1 else forever ()))
(*! val _ : ({head : real, tail : unit -> 's} as 's) = from 1 *)
