(* mlc: successor *)
(*) a line comment, with an unmatched (* in it
fun say n = print (Int.toString n ^ "\n")
datatype t = | A of int | B of int | C of int * int | D
fun f (A n | B n | C (n, 0) | C (_, n)) = n | f D = 0
val g = fn | (0 | 1, x) => x | (x, 2 | 3) => x | _ => ~1
fun | h (SOME (A x | B x), (y :: _ | [_, y])) = x + y | h _ = 0
do say (f (A 1) + f (B 2) + f (C (3, 0)) + f (C (0, 4)));
do say (g (1, 5) + g (7, 3) + h (SOME (B 1), [2]))
val (A v | B v) = B 8
val (SOME id, _) | (_, id) = (NONE, fn x : int => x)
do (say v; say (id 1); say 0b1010; say 1_000; say (Word.toInt 0wb11); say 0xf_f;)
val x = 1 and y = 2.5_0
val punned = {x, y}
val () = let do say (#x punned) in say 1; end
val () = (raise Div) handle | Overflow | Div => say 0
fun redundant (A _ | A 1) = 1 | redundant _ = 2
fun covered (true | false) = 1
fun partial (A _ | B _) = 1
signature S = sig datatype 'a tree = Node of 'a * 'a forest withtype 'a forest = 'a tree list end
structure S :> S = struct datatype 'a tree = Node of 'a * 'a forest withtype 'a forest = 'a tree list end
val forest : int S.forest = [S.Node (1, [])]
(*! fun bad (A n | D) = n *)
(*! fun bad (D | A n) = n *)
(*! fun bad ((n, _ : string) | (_ : int, n)) = n *)
(*! fun bad (A n | C (n, n)) = n *)
(*! do 1 *)
