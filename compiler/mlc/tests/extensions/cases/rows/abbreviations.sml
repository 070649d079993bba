(* mlc: rows variants *)
type 'r named = {name : string, ... : 'r}
type 'r person = {age : int, ... : 'r} named
type ('a, 'r) result = [`Ok of 'a | ... : 'r]
type 'r chain = ({next : 'c option, ... : 'r} as 'c)
type 'r rename = {old : int, ... : 'r} -> {new : int, ... : 'r}
fun name (r : 'r named) = #name r
fun older (p : 'r person) : 'r person = {p with age = #age p + 1}
fun any (r : {...} named) = #name r
val ann : {} person = {name = "Ann", age = 1}
val bob : {tall : bool} person = older {name = "Bob", age = 2, tall = true}
fun half n : (int, [`Odd]) result = if n mod 2 = 0 then `Ok (n div 2) else `Odd
fun length (c : 'r chain) = case #next c of NONE => 1 | SOME c => 1 + length c
val rename : 'r rename = fn {old, ... = r} => {new = old, ... = r}
fun christen (r : {name : absent, ... : 'r}) : 'r named = {name = "?", ... = r}
datatype holder = Holder of {id : int} named
signature S = sig type t type 'r with_t = {t : t, ... : 'r} val get : 'r with_t -> t val one : {n : int} with_t end
structure S :> S = struct
  type t = int
  type 'r with_t = {t : t, ... : 'r}
  fun get r = #t r
  val one = {t = 1, n = 2}
end
val two : {n : int} S.with_t = {S.one with t = S.get S.one}
val () = print (name ann ^ any bob ^ Int.toString (length {next = SOME {next = NONE}} + #n two) ^ "\n")
(*! type bad = int named *)
(*! type bad = {name : int} named *)
(*! type 'r bad = {a : int, ... : 'r} * 'r *)
(*! type 'f bad = {a : 'f field} *)
(*! datatype 'r bad = Bad of 'r named *)
(*! fun bad (r : {... : 'r}) : 'r named = {name = "?", ... = r} *)
(*! structure T :> sig type 'a t end = struct type 'r t = 'r named end *)
(*! signature T = sig type 'a t end where type 'r t = 'r named *)
(*! structure T : sig type 'a t = {name : string, x : 'a} end = struct type 'r t = 'r named end *)
(*! structure T : sig type 'r t = {... : 'r} end = struct type 'a t = 'a end *)
