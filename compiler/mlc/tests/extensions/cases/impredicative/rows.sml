(* mlc: impredicative rows variants *)
fun say n = print (Int.toString n ^ "\n")
type id = forall 'a. 'a -> 'a
fun id x = x
fun both (f : id) = f 1 + size (f "s")
val ids : id list = [id]

(* A row variable may include a field with a quantifier. *)
val tool : {name : string, run : id, all : id list} = {name = "tool", run = id, all = ids}
fun name r = #name r
fun run r = #run r
fun counted r = {count = 1, ... = r}
fun unnamed r = {r without name}
val bigger = counted (unnamed tool)
val () = say (size (name tool) + both (run tool) + both (#run bigger) + length (#all bigger))
val tools = [tool, {tool with name = "other"}, {name = "third", run = fn x => x, all = []}]
val () = say (size (concat (map name tools)) + both (hd (map #run tools)) + size (name {tool with extra = 1}))
(*! val _ = counted bigger *)

fun default n (`Number m) = m | default n _ = n
val tags = [`Number 1, `All ids, `Nothing]
fun weigh (`Number n) = n | weigh (`All (l : id list)) = both (hd l) | weigh `Nothing = 0
val () = say (foldl op + 0 (map weigh tags) + default 5 (`All ids) + default 0 (hd tags))
fun wrap x = `Wrapped x
val () = case wrap ids of `Wrapped l => say (both (hd l))

type 'a seq = ([`Nil | `Cons of 'a * 's] as 's)
fun len `Nil = 0 | len (`Cons (_, rest)) = 1 + len rest
fun toList `Nil = [] | toList (`Cons (x, rest)) = x :: toList rest
val seq : id seq = `Cons (id, `Cons (fn x => x, `Nil))
val () = say (len seq + both (hd (toList seq)))
