(* Maps as red-black trees, used to count how often each value of a random sequence comes up. *)

val draws = 1000 (* benchmark: 400000 *)

datatype colour = Red | Black
datatype ('k, 'v) tree = Empty | Tree of colour * ('k, 'v) tree * ('k * 'v) * ('k, 'v) tree

(* Repairs a red node with a red child, just under a black one. *)
fun balance (Black, Tree (Red, Tree (Red, a, x, b), y, c), z, d) = rotated (a, x, b, y, c, z, d)
  | balance (Black, Tree (Red, a, x, Tree (Red, b, y, c)), z, d) = rotated (a, x, b, y, c, z, d)
  | balance (Black, a, x, Tree (Red, Tree (Red, b, y, c), z, d)) = rotated (a, x, b, y, c, z, d)
  | balance (Black, a, x, Tree (Red, b, y, Tree (Red, c, z, d))) = rotated (a, x, b, y, c, z, d)
  | balance (colour, left, entry, right) = Tree (colour, left, entry, right)
and rotated (a, x, b, y, c, z, d) = Tree (Red, Tree (Black, a, x, b), y, Tree (Black, c, z, d))

(* Sets the value of a key to what `change` makes of the one it had, if any. *)
fun update compare (key, change) tree =
  let
    fun descend Empty = Tree (Red, Empty, (key, change NONE), Empty)
      | descend (Tree (colour, left, entry as (other, value), right)) =
          case compare (key, other) of
            LESS => balance (colour, descend left, entry, right)
          | GREATER => balance (colour, left, entry, descend right)
          | EQUAL => Tree (colour, left, (key, change (SOME value)), right)
  in
    case descend tree of
      Tree (_, left, entry, right) => Tree (Black, left, entry, right)
    | Empty => Empty
  end

fun fold _ result Empty = result
  | fold f result (Tree (_, left, entry, right)) = fold f (f (entry, fold f result left)) right

exception Unbalanced

(* The number of black nodes on a path from the root, which must be the same for all paths. *)
fun blackHeight Empty = 0
  | blackHeight (Tree (colour, left, _, right)) =
      let val height = blackHeight left
      in if height <> blackHeight right then raise Unbalanced else if colour = Black then height + 1 else height end

fun compareInts (a : int, b) = if a < b then LESS else if a > b then GREATER else EQUAL

fun tally (0, _, counts) = counts
  | tally (left, seed, counts) =
      let val bump = (seed mod (draws div 4), fn count => getOpt (count, 0) + 1)
      in tally (left - 1, seed * 48271 mod 2147483647, update compareInts bump counts) end

val counts = tally (draws, 1, Empty)
val (commonest, times) = fold (fn (entry, best) => if #2 entry > #2 best then entry else best) (0, 0) counts

fun report (what, number) =
  let fun digits (k, rest) = if k = 0 then rest else digits (k div 10, chr (48 + k mod 10) :: rest)
  in print (what ^ ": " ^ (if number = 0 then "0" else implode (digits (number, []))) ^ "\n") end

val () =
  app report
    [("distinct values", fold (fn (_, total) => total + 1) 0 counts),
     ("black height", blackHeight counts),
     ("commonest value", commonest),
     ("times drawn", times)]
