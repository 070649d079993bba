(* mlc: impredicative variants *)
(* The scheme of a local function is found before its declaration ends. *)
fun test () =
  let
    fun id x = x
    fun single x = [x]
    fun choose x y = if true then x else y
    val apply = fn f => fn x => f x
    val ids : (forall 'a. 'a -> 'a) list = single id
    fun poly (f : forall 'a. 'a -> 'a) = f 1 + size (f "s")
    datatype 'a box = Box of 'a
    fun unbox (Box x) = x
    val box = Box (choose ids [])
  in
    apply poly id + poly (hd (unbox box)) + hd (map poly (single id))
  end
val ids : (forall 'a. 'a -> 'a) list = [fn x => x]
fun outer y = let fun pair x = (x, y) in pair ids end

(* The type of a catch-all variable is settled only after the rules that use it. *)
fun narrowed `None = 0
  | narrowed other = let fun second _ l = l in (case other of `Some n => n) + length (second other ids) end
val () = print (Int.toString (test () + narrowed (`Some 1) + narrowed `None) ^ "\n")

(* A failure on the way is reported once, and later ones still are. *)
(*! val _ = let val n = 1 + "one" fun single x = [x] val l = single ids in not 2 end *)
(*! fun bad `A = 0 | bad other = let fun id x = x in id (other + 1) end *)

(* A local datatype cannot leave its `let` beside a quantifier, either. *)
fun kept () = let datatype t = T in fn (f : forall 'a. 'a -> 'a) => fn x => (ignore (f T); f x) end
(*! fun leak () = let datatype t = T in fn (f : forall 'a. 'a -> 'a) => T end *)
(*! val leak = let datatype 'a box = Box of 'a in Box ids end *)
(*! val leak = let datatype t = T val l : (forall 'a. 'a -> t) list = [] in rev l end *)
