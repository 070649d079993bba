(* mlc: classes *)
class 'a Show = sig val show : 'a -> string end
instance bool Show = struct val show = Bool.toString end
fun shout x = show x ^ "!"
val text = shout true
