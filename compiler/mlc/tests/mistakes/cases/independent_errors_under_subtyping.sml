(* mlc: subtyping *)
val title = "a" ^ "b"
val count = ref 0

fun report r =
  let
    val point = {x = 0, y = 0}
    val depth = #z point
    fun name (`A n) = n
    fun broken () = let fun inner y = name (`B y) in inner end
    fun same () = name = name
    val fine = depth + size depth + broken () 1 + #x point
  in
    print 1;
    #anything r
  end

fun outer () = (title + 1; not (!count))

fun once () = let val s = "a" ^ "b" in s + 1; s * 2; () end
