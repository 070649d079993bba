(* mlc: forall *)
(* Rémy's course, 5.7.2. Figure 5.10, with simple types and then with a polymorphic argument. *)
val simple : forall 'a 'b. (('a -> 'a) -> 'b) -> 'b = fn f : ('a -> 'a) -> 'b => f (fn x => x)
val checked : forall 'b. ((forall 'a. 'a -> 'a) -> 'b) -> 'b = fn f => f (fn x => x)
val inferred = fn f : (forall 'a. 'a -> 'a) -> 'b => f (fn x => x)
val both = checked (fn id => (id 1, id true))

(* Predicativity: no variable, and so no polymorphic constructor, is instantiated with a polymorphic type. *)
fun auto (x : forall 'a. 'a -> 'a) = x x
(*! val _ = [auto] *)
(*! val _ = (fn x => x) auto *)
(*! val ids : (forall 'a. 'a -> 'a) list = [fn x => x] *)
