(* mlc: forall *)
(* A test harness hands each test a polymorphic sorting function. Most tests need it at just one type, and are written
   without a quantifier. Type containment lets the harness take them as they are. *)

type sort = forall 'a. ('a * 'a -> bool) -> 'a list -> 'a list

fun insertionSort (less : 'a * 'a -> bool) (items : 'a list) : 'a list =
  let
    fun insert (x : 'a, [] : 'a list) : 'a list = [x]
      | insert (x, y :: rest) = if less (y, x) then y :: insert (x, rest) else x :: y :: rest
  in
    foldr insert [] items
  end

fun check (name : string) (test : sort -> bool) : unit =
  print (name ^ (if test insertionSort then ": passed\n" else ": failed\n"))

fun numbers (sort : (int * int -> bool) -> int list -> int list) : bool = sort op < [3, 1, 2] = [1, 2, 3]

fun words (sort : (string * string -> bool) -> string list -> string list) : bool = sort op > ["a", "b"] = ["b", "a"]

fun both (sort : sort) : bool = numbers sort andalso words sort

val () = (check "numbers" numbers; check "words" words; check "both" both)
