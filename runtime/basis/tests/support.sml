(* Comes before each test. A line of output is a label, then a result or an exception's name for each input. *)
fun outcome show f x = show (f x) handle e => "!" ^ exnName e
fun table label show f inputs =
  print (String.concatWith " " (label ^ ":" :: map (outcome show f) inputs) ^ "\n")
fun line label show f = table label show f [()]

fun unit () = "()"
val bool = Bool.toString
val int = Int.toString
val large = IntInf.toString
val float = Real.fmt StringCvt.EXACT
fun char c = "'" ^ Char.toString c ^ "'"
fun string s = "\"" ^ String.toString s ^ "\""
fun order LESS = "<" | order EQUAL = "=" | order GREATER = ">"
fun option show (SOME x) = show x | option _ NONE = "-"
fun list show xs = "[" ^ String.concatWith "," (map show xs) ^ "]"
fun pair (first, second) (a, b) = "(" ^ first a ^ "," ^ second b ^ ")"
fun both show = pair (show, show)

(* What a scanner finds, and what it leaves. *)
fun scans label show scan =
  table label (option (pair (show, string o Substring.string))) (scan Substring.getc o Substring.full)

(* The order in which `traverse` applies a function. *)
fun visits label traverse =
  line label (list int) (fn () => let val seen = ref [] in traverse (fn n => (seen := n :: !seen; n)); rev (!seen) end)
