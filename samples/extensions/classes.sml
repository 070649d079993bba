(* mlc: classes *)
(* Eq, Ord and Show. `mlc --emit-ir` shows what they become: an instance is a record, or a function from records to a
   record, and `sort` takes one as an argument. *)

class 'a Eq = sig val equal : 'a * 'a -> bool end
class 'a Ord ['a Eq] = sig val less : 'a * 'a -> bool end
class 'a Show = sig val show : 'a -> string end

instance int Eq = struct val equal = op = end
instance int Ord = struct val less = op < end
instance int Show = struct val show = Int.toString end

instance string Eq = struct val equal = op = end
instance string Ord = struct val less = op < end
instance string Show = struct fun show s = "\"" ^ String.toString s ^ "\"" end

instance ('a * 'b) Eq ['a Eq, 'b Eq] = struct
  fun equal ((a, b), (c, d)) = equal (a, c) andalso equal (b, d)
end
instance ('a * 'b) Ord ['a Ord, 'b Ord] = struct
  fun less ((a, b), (c, d)) = less (a, c) orelse equal (a, c) andalso less (b, d)
end
instance ('a * 'b) Show ['a Show, 'b Show] = struct
  fun show (a, b) = "(" ^ show a ^ ", " ^ show b ^ ")"
end

instance 'a list Eq ['a Eq] = struct
  fun equal lists = ListPair.allEq equal lists
end
instance 'a list Ord ['a Ord] = struct
  fun less (_, []) = false
    | less ([], _) = true
    | less (x :: xs, y :: ys) = less (x, y) orelse equal (x, y) andalso less (xs, ys)
end
instance 'a list Show ['a Show] = struct
  fun show items = "[" ^ String.concatWith ", " (map show items) ^ "]"
end

(* Inferred: forall 'a ['a Ord]. 'a list -> 'a list. Eq comes with Ord. *)
fun sort items =
  let
    fun insert (x, []) = [x]
      | insert (x, all as y :: rest) =
          if equal (x, y) then all else if less (x, y) then x :: all else y :: insert (x, rest)
  in
    foldl insert [] items
  end

fun say x = print (show x ^ "\n")

val () = say (sort [3, 1, 2, 3])
val () = say (sort [("b", 1), ("a", 2), ("a", 1)])
val () = say (sort [[2], [1, 5], [], [1]])
