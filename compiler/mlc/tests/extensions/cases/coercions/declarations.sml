(* mlc: coercions *)
datatype a = A
datatype b = B
datatype c = C
type pair = a * a
type also = a
(*! subtype a <: b = fn A => C *)
(*! subtype list <: b = fn _ => B *)
(*! subtype pair <: b = fn _ => B *)
(*! subtype a <: also = fn x => x *)
(*! subtype a <: nothing = fn x => x *)
(*! subtype a <: b = fn (x : a) => x *)
subtype also <: b = fn A => B
(*! subtype a <: c = fn A => C *)
(*! subtype b <: a = fn B => A *)
(* A coercion may use the earlier ones. *)
subtype c <: a = fn C => A
val B = C

(*! val f : forall 'x ['x <: a list]. 'x -> 'x = fn x => x *)
(*! val f : forall 'x ['x <: string]. 'x -> 'x = fn x => x *)
(*! val f : forall 'x [a <: b]. 'x -> 'x = fn x => x *)
(*! val f : forall 'x [b <: 'x, 'x <: a]. 'x -> 'x = fn x => x *)
(*! val f : forall 'x ['x <: b]. 'x -> a = fn x => x *)
(*! val f : forall 'x [a <: 'x]. int = let val _ : 'x = A in 1 end *)
(*! fun f (g : forall 'x. 'x -> 'x) = g *)
val up : forall 'x ['x <: a]. 'x list -> b = fn l => hd l
val down : forall 'x [a <: 'x]. 'x -> 'x list = fn x => [x, C]
val rec depth : forall 'x 'y ['x <: 'y]. int -> 'x list -> 'y list =
  fn 0 => map (fn x => x) | n => fn l => map #1 (depth (n - 1) (map (fn x => (x, A)) l) : ('y * b) list)
val ([B, B], B, [B]) = (down B, up [C], depth 2 [C])
