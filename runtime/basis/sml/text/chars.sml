(* What strings and substrings share. A range is a string, a start and a length. *)
structure Chars_ =
struct
  (* Whether `pattern` is at `at`, where there must be room for it. *)
  fun matches (pattern, s, at) =
    let
      fun from i =
        i = size pattern orelse Prim.string_get (pattern, i) = Prim.string_get (s, at + i) andalso from (i + 1)
    in from 0 end
  fun isPrefix (pattern, (s, start, count)) = size pattern <= count andalso matches (pattern, s, start)
  fun isSuffix (pattern, (s, start, count)) =
    size pattern <= count andalso matches (pattern, s, start + count - size pattern)

  (* The index in `s` of the first occurrence. *)
  fun search (pattern, (s, start, count)) =
    let
      val last = start + count - size pattern
      fun from at = if at > last then NONE else if matches (pattern, s, at) then SOME at else from (at + 1)
    in from start end

  fun translate f (s, start, count) =
    let
      val stop = start + count
      fun from (i, parts) =
        if i < stop then from (i + 1, f (Prim.string_get (s, i)) :: parts) else concat (rev parts)
    in from (start, []) end

  (* Applies `make` to the ranges between delimiters. *)
  fun split {keepEmpty, make} isDelimiter (s, start, count) =
    let
      val stop = start + count
      fun add (first, i, parts) =
        if keepEmpty orelse i > first then make (s, first, i - first) :: parts else parts
      fun from (first, i, parts) =
        if i = stop then rev (add (first, i, parts))
        else if isDelimiter (Prim.string_get (s, i)) then from (i + 1, i + 1, add (first, i, parts))
        else from (first, i + 1, parts)
    in from (start, start, []) end

  fun concatWith _ [] = ""
    | concatWith separator (first :: rest) =
        concat (first :: foldr (fn (s, parts) => separator :: s :: parts) [] rest)
end
