(* mlc: impredicative *)
(* The 32 examples in Figure 2 of Serrano, Hage, Vytiniotis and Peyton Jones, "Guarded impredicative polymorphism". *)
fun id x = x
fun inc n = n + 1
fun choose x y = if true then x else y
fun single x = [x]
fun apply f x = f x
fun revapp x f = f x
val ids : (forall 'a. 'a -> 'a) list = [fn x => x, id]
fun poly (f : forall 'a. 'a -> 'a) = (f 1, f true)
fun auto (x : forall 'a. 'a -> 'a) : forall 'a. 'a -> 'a = x
fun auto' (x : forall 'a. 'a -> 'a) : 'b -> 'b = x
fun f (step : 'a -> 'a) (l : 'a list) : 'a = step (hd l)
fun g (l : 'a list) (m : 'a list) : 'a = hd (l @ m)
fun h (_ : int) : forall 'a. 'a -> 'a = fn x => x
fun k x l = hd (x :: l)
val lst : (forall 'a. int -> 'a -> 'a) list = [fn _ => fn x => x]
fun r (_ : forall 'a. 'a -> forall 'b. 'b -> 'b) = 1
datatype ('s, 'a) st = ST of 'a
fun runST (m : forall 's. ('s, 'a) st) : 'a = case m of ST x => x
val argST : forall 's. ('s, int) st = ST 1

(* Polymorphic instantiation. *)
fun a1 () = fn x => fn y => y
fun a2 () = choose id
fun a3 () = choose [] ids
fun a4 () = fn (x : forall 'a. 'a -> 'a) => x x
fun a5 () = id auto
fun a6 () = id auto'
fun a7 () = choose id auto
fun a8 () = choose id auto'
fun a9 () = f (choose id) ids
fun a10 () = poly id
fun a11 () = poly (fn x => x)
fun a12 () = id poly (fn x => x)

(* Inference of polymorphic parameters. *)
(*! fun b1 () = fn f => (f 1, f true) *)
(*! fun b2 () = fn xs => poly (hd xs) *)

(* Functions on polymorphic lists. *)
fun c1 () = length ids
fun c2 () = tl ids
fun c3 () = hd ids
fun c4 () = single id
fun c5 () = id :: ids
fun c6 () = (fn x => x) :: ids
fun c7 () = single inc @ single id
fun c8 () = g (single id) ids
fun c9 () = map poly (single id)
fun c10 () = map hd (single ids)

(* Application functions. *)
fun d1 () = apply poly id
fun d2 () = revapp id poly
fun d3 () = runST argST
fun d4 () = apply runST argST
fun d5 () = revapp argST runST

(* Eta-expansion. *)
(*! fun e1 () = k h lst *)
fun e2 () = k (fn x => h x) lst
fun e3 () = r (fn x => fn y => y)

(* The same with annotations, which ask for the other type that an example can have. *)
type id = forall 'a. 'a -> 'a
fun a2' () : id -> id = choose id
val a4' : id -> id = fn x => x x
fun b1' () = fn (f : id) => (f 1, f true)
val b1'' : id -> int * bool = fn f => (f 1, f true)
fun b2' () = fn (xs : id list) => poly (hd xs)
fun c3' () : id = hd ids
fun c4' () : id list = single id
fun c9' () = map poly (single (fn x => x))
fun d1' () = apply poly (fn x => x)
fun d2' () = revapp (fn x => x) poly
fun e3' () = let fun second x y = y in r second end

val total =
  a5 () id 1 + a6 () id 1 + a7 () id 1 + a8 () id 1 + a9 () 1 + #1 (a12 ()) + c1 () + length (c2 ()) + c3 () 1
  + #1 (poly (hd (c5 ()))) + hd (c6 ()) 1 + hd (c7 ()) 1 + c8 () 1 + #1 (hd (c9 ())) + #1 (poly (hd (c10 ())))
  + #1 (d1 ()) + #1 (d2 ()) + d3 () + d4 () + d5 () + e2 () 0 1 + e3 () + e3' ()
val () = print (Int.toString total ^ "\n")
