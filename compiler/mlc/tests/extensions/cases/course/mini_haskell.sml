(* mlc: classes *)
(* Rémy's course, 7.2.1 and 7.3. *)
class 'x Eq = sig val equal : 'x -> 'x -> bool end
instance int Eq = struct fun equal a b = a = b end
instance char Eq = struct fun equal a b = a = b end
instance 'x list Eq ['x Eq] = struct
  fun equal [] [] = true
    | equal (h1 :: t1) (h2 :: t2) = equal h1 h2 andalso equal t1 t2
    | equal _ _ = false
end
class 'x Ord ['x Eq] = sig val lt : 'x -> 'x -> bool end
instance int Ord = struct fun lt a b = a < b end

val rec explicit : forall 'x ['x Ord]. 'x -> 'x list -> bool =
  fn x : 'x => fn l : 'x list => case l of [] => false | h :: t => equal x h orelse explicit x t
fun search x l = case l of [] => false | h :: t => equal x h orelse search x t
val b = search 1 [1, 2, 3]
val () = print (Bool.toString (b andalso explicit 1 [1, 2, 3] andalso search [#"a"] [[], [#"a"]]) ^ "\n")

(* K1: a class entails its superclass. K2: an instance stands for its context. K3: no instance, no solution. *)
fun k1 x y = equal x y orelse lt x y
fun k2 x = equal [[x]] []
(*! fun k3 x = equal (SOME x) NONE *)

(* The restrictions of 7.2.2 and 7.2.6. *)
(*! class 'x Twice = sig val u : 'x val u : 'x end *)
(*! class 'x Early ['x Late] = sig val early : 'x end *)
(*! instance int list Ord = struct fun lt _ _ = true end *)
(*! instance 'y list Eq = struct fun equal _ _ = true end *)
(*! instance bool Ord = struct fun lt _ _ = true end *)
