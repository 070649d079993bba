(* mlc: forall *)
(* Rémy's course, 6.2.3. *)
datatype any = Any of exists 'b. 'b
(*! fun raw m = case m of Any x => x *)

datatype 'a d = D of exists 'b. ('b -> 'a) * 'b
(* 'a d -> 'a *)
fun run m = case m of D (f, y) => f y

(* Remark 6. The course calls `lift` ill typed, but `g` meets only the result of `f`, so the rule for `case`
   accepts it. What fails is handing the hidden value itself to a parameter, unless that is polymorphic. *)
val mapped = map (fn z => case z of D (f, y) => D (fn z => Int.toString (f z), y)) [D (size, "four")]
fun lift g l = map (fn z => case z of D (f, y) => D (fn z => g (f z), y)) l
(*! fun unpack g (D (f, y)) = g (f, y) *)
fun unpack (g : forall 'b. ('b -> 'a) * 'b -> 'c) (D (f, y)) = g (f, y)
val () = print (concat (map (unpack (fn (f, y) => f y)) (lift (fn s => s ^ "\n") mapped)))

(* Mitchell and Plotkin's abstract stacks. *)
datatype stack = Stack of exists 's. {empty : 's, push : int * 's -> 's, pop : 's -> (int * 's) option}
val lists = Stack {empty = [], push = op ::, pop = List.getItem}
val top = case lists of Stack {empty, push, pop} => Option.map #1 (pop (push (1, empty)))
(*! val _ = case lists of Stack {empty, ...} => 1 :: empty *)
