(* Huffman coding: builds a code for a text, then encodes the text and decodes it again. *)

val verses = 3 (* benchmark: 8000 *)

datatype tree = Symbol of char | Fork of tree * tree
datatype bit = Zero | One

(* A skew heap of trees, the lightest on top. *)
datatype heap = Nothing | Heap of {weight : int, tree : tree, left : heap, right : heap}

fun merge (Nothing, heap) = heap
  | merge (heap, Nothing) = heap
  | merge (a as Heap top, b as Heap other) =
      if #weight other < #weight top then merge (b, a)
      else Heap {weight = #weight top, tree = #tree top, left = merge (#right top, b), right = #left top}

fun push ((tree, weight), heap) = merge (heap, Heap {weight = weight, tree = tree, left = Nothing, right = Nothing})

(* Joins the two lightest trees until one is left. *)
fun build Nothing = raise Empty
  | build (Heap first) =
      case merge (#left first, #right first) of
        Nothing => #tree first
      | Heap {weight, tree, left, right} =>
          build (push ((Fork (#tree first, tree), #weight first + weight), merge (left, right)))

fun frequencies text =
  let
    val counters = ref []
    fun count (c, []) = counters := (c, ref 1) :: !counters
      | count (c, (other, n) :: rest) = if c = other then n := !n + 1 else count (c, rest)
  in
    app (fn c => count (c, !counters)) text;
    map (fn (c, n) => (Symbol c, !n)) (!counters)
  end

fun codes (Symbol c, path) = [(c, rev path)]
  | codes (Fork (zero, one), path) = codes (zero, Zero :: path) @ codes (one, One :: path)

fun codeOf ((other, code) :: rest) c = if c = other then code else codeOf rest c
  | codeOf [] _ = raise Domain

fun encode table text = foldr (fn (c, bits) => codeOf table c @ bits) [] text

fun decode root bits =
  let
    fun walk (Symbol c, bits, text) = walk (root, bits, c :: text)
      | walk (Fork (zero, _), Zero :: bits, text) = walk (zero, bits, text)
      | walk (Fork (_, one), One :: bits, text) = walk (one, bits, text)
      | walk (Fork _, [], text) = rev text
  in
    walk (root, bits, [])
  end

fun figure n = if n < 10 then str (chr (ord #"0" + n)) else figure (n div 10) ^ figure (n mod 10)

fun song (0, lines) = concat lines
  | song (n, lines) = song (n - 1, figure n :: " green bottles, hanging on the wall; " :: lines)

val text = explode (song (verses, []))
val tree = build (foldl push Nothing (frequencies text))
val table = codes (tree, [])
val bits = encode table text

val () =
  app (fn c => print (str c ^ "  " ^ implode (map (fn Zero => #"0" | One => #"1") (codeOf table c)) ^ "\n"))
    (explode "enlw")
val () = print (figure (8 * length text) ^ " bits became " ^ figure (length bits) ^ "\n")
val () = print (if decode tree bits = text then "and came back whole\n" else "and came back damaged\n")
