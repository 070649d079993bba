(* mlc: coercions *)
subtype int <: real = Real.fromInt
fun half (x : real) = x / 2.0

fun report n =
  let
    val whole : int = half n
    fun twice f x = f (f x)
    fun broken x = let fun inner y = x ^ half y in inner end
    val widen : forall 'a 'b ['a <: 'b]. 'b -> 'a = fn x => x
    val fine = twice half (whole + broken 1 2 + widen n)
  in
    print (half 3);
    n div 2
  end
