signature LIST =
sig
  datatype list = datatype list
  exception Empty
  val null : 'a list -> bool
  val length : 'a list -> int
  val @ : 'a list * 'a list -> 'a list
  val hd : 'a list -> 'a
  val tl : 'a list -> 'a list
  val last : 'a list -> 'a
  val getItem : 'a list -> ('a * 'a list) option
  val nth : 'a list * int -> 'a
  val take : 'a list * int -> 'a list
  val drop : 'a list * int -> 'a list
  val rev : 'a list -> 'a list
  val concat : 'a list list -> 'a list
  val revAppend : 'a list * 'a list -> 'a list
  val app : ('a -> unit) -> 'a list -> unit
  val map : ('a -> 'b) -> 'a list -> 'b list
  val mapPartial : ('a -> 'b option) -> 'a list -> 'b list
  val find : ('a -> bool) -> 'a list -> 'a option
  val filter : ('a -> bool) -> 'a list -> 'a list
  val partition : ('a -> bool) -> 'a list -> 'a list * 'a list
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b
  val exists : ('a -> bool) -> 'a list -> bool
  val all : ('a -> bool) -> 'a list -> bool
  val tabulate : int * (int -> 'a) -> 'a list
  val collate : ('a * 'a -> order) -> 'a list * 'a list -> order
end

structure List : LIST =
struct
  datatype list = datatype list
  exception Empty = Empty
  val null = null
  val length = length
  val op @ = op @
  val hd = hd
  val tl = tl
  val rev = rev
  val revAppend = revAppend_
  val app = app
  val map = map
  val foldl = foldl
  val foldr = foldr

  fun last [x] = x
    | last (_ :: xs) = last xs
    | last [] = raise Empty
  fun getItem (x :: xs) = SOME (x, xs)
    | getItem [] = NONE
  fun nth (x :: xs, n) = if n > 0 then nth (xs, n - 1) else if n = 0 then x else raise Subscript
    | nth ([], _) = raise Subscript
  fun take (_, 0) = []
    | take (x :: xs, n) = if n > 0 then x :: take (xs, n - 1) else raise Subscript
    | take ([], _) = raise Subscript
  fun drop (xs, 0) = xs
    | drop (_ :: xs, n) = if n > 0 then drop (xs, n - 1) else raise Subscript
    | drop ([], _) = raise Subscript
  fun concat [] = []
    | concat [xs] = xs
    | concat (xs :: rest) = xs @ concat rest
  fun mapPartial f [] = []
    | mapPartial f (x :: xs) = case f x of SOME y => y :: mapPartial f xs | NONE => mapPartial f xs
  fun find test [] = NONE
    | find test (x :: xs) = if test x then SOME x else find test xs
  fun filter keep [] = []
    | filter keep (x :: xs) = if keep x then x :: filter keep xs else filter keep xs
  fun partition test xs =
    let fun sort ([], yes, no) = (rev yes, rev no)
          | sort (x :: xs, yes, no) = if test x then sort (xs, x :: yes, no) else sort (xs, yes, x :: no)
    in sort (xs, [], []) end
  fun exists test [] = false
    | exists test (x :: xs) = test x orelse exists test xs
  fun all test [] = true
    | all test (x :: xs) = test x andalso all test xs
  fun tabulate (n, f) =
    let fun from i = if i < n then f i :: from (i + 1) else []
    in if n < 0 then raise Size else from 0 end
  fun collate compare ([], []) = EQUAL
    | collate compare ([], _) = LESS
    | collate compare (_, []) = GREATER
    | collate compare (x :: xs, y :: ys) =
        case compare (x, y) of EQUAL => collate compare (xs, ys) | order => order
end
