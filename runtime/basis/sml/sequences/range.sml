(* Loops that every kind of sequence shares. A range is some storage, a start and a length. *)
structure Range_ =
struct
  val maxLen = 0x7FFFFFFF

  fun tabulate (n, f) =
    if n < 0 orelse n > maxLen then raise Size
    else if n = 0 then Prim.array_from_list []
    else
      let
        val a = Prim.array_new (n, f 0)
        fun fill i = if i < n then (Prim.array_set (a, i, f i); fill (i + 1)) else a
      in fill 1 end

  (* Written so that no sum can overflow. *)
  fun checkRange (length, start, count) =
    if start < 0 orelse count < 0 orelse count > length - start then raise Subscript else ()

  (* The number of elements from `start`: as given, or all that are left. *)
  fun extent (length, start, SOME count) = (checkRange (length, start, count); count)
    | extent (length, start, NONE) = (checkRange (length, start, 0); length - start)

  (* Stores `get (source, start)` and the elements after it in `dst`, from `di`. *)
  fun store get ((source, start, count), dst, di) =
    let fun from i = if i < count then (Prim.array_set (dst, di + i, get (source, start + i)); from (i + 1)) else ()
    in checkRange (Prim.array_length dst, di, count); from 0 end

  (* The two ranges may overlap. *)
  fun copy ((src, start, count), dst, di) =
    let
      fun up i =
        if i < count then (Prim.array_set (dst, di + i, Prim.array_get (src, start + i)); up (i + 1)) else ()
      fun down i =
        if i >= 0 then (Prim.array_set (dst, di + i, Prim.array_get (src, start + i)); down (i - 1)) else ()
    in checkRange (Prim.array_length dst, di, count); if di <= start then up 0 else down (count - 1) end

  fun modifyi f (a, start, count) =
    let
      fun from i =
        if i < count then (Prim.array_set (a, start + i, f (i, Prim.array_get (a, start + i))); from (i + 1))
        else ()
    in from 0 end
  fun modify f (a, start, count) =
    let
      val stop = start + count
      fun from i = if i < stop then (Prim.array_set (a, i, f (Prim.array_get (a, i))); from (i + 1)) else ()
    in from start end

  fun collate get compare ((a, i, m), (b, j, n)) =
    let
      fun from k =
        if k = m then (if k = n then EQUAL else LESS)
        else if k = n then GREATER
        else case compare (get (a, i + k), get (b, j + k)) of EQUAL => from (k + 1) | order => order
    in from 0 end

  (* The ranges one after the other. *)
  fun concat get ranges =
    let
      val total = foldl (fn ((_, _, count), sum) => sum + count) 0 ranges
      fun first [] = Prim.array_from_list []
        | first ((source, start, count) :: rest) =
            if count = 0 then first rest else Prim.array_new (total, get (source, start))
      val dst = first ranges
    in ignore (foldl (fn (range, di) => (store get (range, dst, di); di + #3 range)) 0 ranges); dst end
end
