(* mlc: forget variants *)
(* Rémy's records paper, appendix. It takes `list_it` and `cons` for granted. *)
fun cons x y = `Cons {hd = x, tl = y}
fun list_it f `Nil b = b
  | list_it f (`Cons l) b = f (#hd l) (list_it f (#tl l) b)

(* ('a -> bool) -> 'b -> 'c with 'b = [Cons: +.'c | Nil: .void] and 'c = {hd: +.'a, tl: +.'b} *)
fun select p =
  let
    fun select_rec `Nil = raise Fail "select"
      | select_rec (`Cons l) =
          if p (#hd l) then l
          else let val L = select_rec (#tl l) in {hd = #hd L, tl = cons (#hd l) (#tl L)} end
  in
    select_rec
  end

(* ('a -> bool) -> 'b -> {hd: +.'c, tl: +.'d} with 'b = [Cons: +.{hd: +'a, tl: +'b, ...} | Nil: .void],
   'c = [Cons: +.{hd: .'a, tl: .'c} | Nil: +.void | ...], and 'd likewise *)
fun partition p l =
  list_it
    (fn a => fn l => if p a then {hd = cons a (#hd l), tl = #tl l} else {hd = #hd l, tl = cons a (#tl l)})
    l {hd = `Nil, tl = `Nil}

(* ('a -> bool) -> ('a -> 'a -> bool) -> 'b -> 'c -> 'c with 'b = [Cons: +.{hd: +'a, tl: +'b} | Nil: +.void]
   and 'c = [Cons: +.{hd: .'a, tl: .'c} | ...] *)
fun sort_append p le =
  let
    fun sort `Nil = (fn x => x)
      | sort (x as `Cons {hd = _, tl = _}) =
          let
            val l = select p x
            val L = partition (fn y => le y (#hd l)) (#tl l)
          in
            sort (#hd L) o cons (#hd l) o sort (#tl L)
          end
  in
    sort
  end

(* ('a -> 'a -> bool) -> 'b -> 'c with 'b as above and 'c = [Cons: +.{hd: .'a, tl: .'c} | Nil: +.void | ...] *)
fun sort order list = sort_append (fn x => true) order list `Nil

val sorted = sort (fn a => fn b => a <= b) (foldr (fn (x, l) => cons x l) `Nil [3, 1, 4, 1, 5, 9, 2, 6])
val () = print (list_it (fn n => fn rest => Int.toString n ^ rest) sorted "\n")
