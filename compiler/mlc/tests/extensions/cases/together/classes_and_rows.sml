(* mlc: classes rows variants successor *)
fun say s = print (s ^ "\n")
class 'a Show = sig val show : 'a -> string end
instance int Show = struct val show = Int.toString end
instance {x : 'a, y : 'b} Show ['a Show, 'b Show] = struct fun show {x, y} = show x ^ "," ^ show y end
fun name r = show (#name r)
fun tag (`A x | `B x) = show x | tag `C = "c"
fun grow (r : {y : int}) = show {x = 1, ... = r}
(*! fun open' r = show {x = 1, ... = r} *)
do say (name {name = 1, z = ()} ^ tag (`B 2) ^ show {{x = 1} with y = 2})
fun ranked (get : forall 'r. {a : int, ... : 'r} -> int) = get {a = 1} + get {a = 2, b = 3}
do say (show (ranked #a + ranked (fn {a, ...} => a)))
datatype object = Object of exists 'r. {a : int, ... : 'r} * ({a : int, ... : 'r} -> int)
fun call (Object (r, f)) = f {r with a = #a r + 1}
do say (show (call (Object ({a = 1, b = 2}, fn {a, b} => a + b))))
datatype event = Event of exists 'r. [`Quit | ... : 'r] * ([... : 'r] -> int)
fun handle' (Event (`Quit, _)) = 0 | handle' (Event (other, f)) = 1
fun inTag (`Boxed (Object (r, f))) = f r | inTag `None = 0
val rec deepen : forall 'a 'r ['a Show]. {v : 'a, n : int, ... : 'r} -> string =
  fn r => if #n r = 0 then show (#v r) else deepen {r with v = {x = #v r, y = 0}, n = #n r - 1}
do say (deepen {v = 1, n = 2, other = ()})
class 'a Sized = sig val measure : {it : 'a, ... : 'r} -> [`Size of int | ...] end
instance int Sized = struct fun measure r = `Size (#it r) end
do case measure {it = 3, z = 1} of `Size n => say (show n)
(*! val _ = show (`A 1) *)
(*! val _ = show {x = 1, z = 2} *)
(*! val _ = show {x = 1, _ = 2} *)
(*! instance [`A] Show = struct fun show _ = "" end *)
(*! instance {a : 'a, ... : 'r} Show = struct fun show _ = "" end *)
(*! val _ = ranked (fn {a} => a) *)
(*! val bad : forall 'r ['r Show]. {a : int, ... : 'r} -> int = #a *)
fun polymorphic (r : {id : forall 'a. 'a -> 'a, ... : 'r}) = (#id r 1, #id r "s")
do say (#2 (polymorphic {id = fn x => x, other = 1}))
(*! val _ = polymorphic {id = fn x => x + 1} *)
(*! val _ = polymorphic {di = fn x => x} *)
fun either ((f : forall 'a. 'a -> 'a, 0) | (f, _)) = f (show (f 1))
do say (either (fn x => x, 1))

instance {now : 'a, next : 'b} Show ['a Show] = struct fun show r = show (#now r) end
fun clock now = {now, next = fn () => clock now}
fun tell x = show (clock x)
do say (show (clock 1) ^ tell 2)
(*! fun loop n = {x = n, y = loop n} val _ = fn () => show (loop 1) *)
(*! fun loop n = {x = n, y = loop n} fun tell x = show (loop x) *)
