(* Most forms of Standard ML, with few names, so that a mutant is often still in scope. *)
infixr 5 ++
datatype 'a t = A | B of 'a * 'a u | op ++ of {a : 'a, b : int} withtype 'a u = 'a t list
abstype v = V of real with fun f (V x) = x < 1.5E0 val v = V ~2.0 end
exception E of int and F
exception G = E
fun 'a g (x : 'a) A = [x]
  | g _ (B (x, y as _ :: _)) = [x]
  | g x (op ++ {a, ...}) = a :: [x]
  | g _ _ = raise G 0x1F
val rec h = fn 0w0 => #"a" | _ => #1 (#"\n", "\065")
val (x, ref y) = let val r = ref 3 in while !r > 0 do r := !r - 1; ([], r) end
local fun k (x, y) = x = y andalso true orelse false in val z = if k (1, y) then 1 else 2 end
signature S = sig
  type 'a t
  eqtype u
  datatype v = C | D of u
  exception E of u
  val x : 'a -> 'a t
end
signature T = sig include S structure M : S sharing type M.u = u end where type 'a t = 'a list
structure M :> S = struct
  type 'a t = 'a * 'a
  type u = int
  datatype v = C | D of u
  exception E = E
  fun x y = (y, y)
end
functor P (X : S) : T = struct
  open X
  structure M = X
  datatype v = datatype X.v
  type 'a t = 'a list
  fun x y = [y]
end
structure N = let structure M = P (M) in M end;
(case N.C of N.C => g z A | N.D y => raise N.E y) handle E x => [x] | F => N.x 1;
