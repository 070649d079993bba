(* A short tour: a data type, polymorphism, a reference and an exception.
   Try `mlc --emit-types`, `mlc --emit-ir` and `mlc --run` on it. *)

datatype 'a tree = Leaf | Node of 'a tree * 'a * 'a tree

exception Bare

fun leftmost Leaf = raise Bare
  | leftmost (Node (Leaf, x, _)) = x
  | leftmost (Node (left, _, _)) = leftmost left

val greeting = ref "hello"
val names = Node (Node (Leaf, "world", Leaf), "moon", Leaf)

val () = print (!greeting ^ ", " ^ (leftmost names handle Bare => "nobody") ^ "\n")
