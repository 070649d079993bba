val vec = list int o Vector.foldr op :: []
val arr = vec o Array.vector
fun fresh () = Array.tabulate (5, fn i => i)
val v = Array.vector (fresh ())
val most = valOf Int.maxInt
val () = table "tabulate" vec (fn n => Vector.tabulate (n, ~)) [~1, 0, 2, most]
val () = table "update" vec (fn i => Vector.update (v, i, 9)) [~1, 4, 5]
val () = table "concat" vec Vector.concat [[], [vector [], v, vector [7]]]
val () = table "findi" (option (both int)) (fn n => Vector.findi (fn (i, x) => i + x > n) v) [4, 8]
val () = table "collate" order (fn w => Vector.collate Int.compare (v, w)) [vector [], v, vector [1]]
val () = visits "mapi" (fn f => Vector.mapi (f o #1) v)
val () = visits "foldri" (fn f => Array.foldri (f o #1) 0 (fresh ()))
val () = visits "all" (fn f => Array.all (fn x => f x < 2) (fresh ()))
val () = table "copyVec" arr
  (fn di => let val a = fresh () in Array.copyVec {src = vector [8, 9], dst = a, di = di}; a end) [~1, 3, 4, most]
val () = table "overlap" arr
  (fn di => let val a = fresh () in ArraySlice.copy {src = ArraySlice.slice (a, 1, SOME 3), dst = a, di = di}; a end)
  [0, 1, 2, 3]
val () = line "modifyi" arr (fn () =>
  let val a = fresh () in ArraySlice.modifyi (fn (i, x) => 10 * i + x) (ArraySlice.slice (a, 2, NONE)); a end)

val middle = VectorSlice.slice (v, 1, SOME 3)
val () = table "subslice" (vec o VectorSlice.vector) (fn (i, n) => VectorSlice.subslice (middle, i, n))
  [(0, NONE), (3, NONE), (4, NONE), (1, SOME 2), (1, SOME 3), (most, SOME most)]
val () = table "sub" int (fn i => VectorSlice.sub (middle, i)) [~1, 0, 2, 3]
val () = line "mapi" vec (fn () => VectorSlice.mapi op * middle)
val () = line "getItem" (option (pair (int, vec o VectorSlice.vector))) (fn () => VectorSlice.getItem middle)
val () = line "chars" string (fn () =>
  let val a = CharArray.array (6, #".")
  in
    CharArray.copyVec {src = CharVector.update ("abc", 1, #"B"), dst = a, di = 0};
    CharArraySlice.copyVec {src = Substring.extract ("wxyz", 2, NONE), dst = a, di = 4};
    CharVectorSlice.map Char.succ (CharVectorSlice.full (CharArraySlice.vector (CharArraySlice.slice (a, 1, NONE))))
  end)
val () = line "reals" float (fn () => RealArray.foldl op + 0.0 (RealArray.tabulate (4, real)))
val () = line "identity" (list bool)
  (fn () => let val a = RealArray.array (1, 0.0) in [a = a, a = RealArray.array (1, 0.0)] end)

fun grid () = Array2.tabulate Array2.ColMajor (3, 3, fn (i, j) => 3 * i + j)
fun rows a = list vec (List.tabulate (Array2.nRows a, fn i => Array2.row (a, i)))
fun region (a, row, col) = {base = a, row = row, col = col, nrows = SOME 2, ncols = SOME 2}
val () = table "fromList" rows Array2.fromList [[], [[], []], [[1, 2], [3, 4]], [[1], [2, 3]]]
val () = table "Array2.sub" int (fn (i, j) => Array2.sub (grid (), i, j)) [(2, 1), (0, 3), (1, ~1), (3, 0)]
val () = table "column" vec (fn j => Array2.column (grid (), j)) [2, 3]
val () = visits "by column" (fn f => Array2.appi Array2.ColMajor (ignore o f o #3) (region (grid (), 1, 1)))
val () = table "Array2.copy" rows
  (fn (from, row, col) =>
    let val a = grid ()
    in Array2.copy {src = region (a, from, from), dst = a, dst_row = row, dst_col = col}; a end)
  [(0, 1, 1), (1, 0, 0), (0, 0, 1), (0, 2, 0), (2, 0, 0)]
