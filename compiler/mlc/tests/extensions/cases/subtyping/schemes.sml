(* mlc: subtyping *)
(* Most ML functions keep their ML types, less what they do not need. *)
fun id x = x
fun const x _ = x
fun compose f g x = f (g x)
fun map f [] = [] | map f (x :: rest) = f x :: map f rest
fun length [] = 0 | length (_ :: rest) = 1 + length rest
fun fact n = if n = 0 then 1 else n * fact (n - 1)
fun choose (c, x, y) = if c then x else y
fun fail () = raise Fail "no"
fun twice f x = f (f x)
fun append ([], ys) = ys | append (x :: xs, ys) = x :: append (xs, ys)
fun positive x = if x > 0 then x else 1
fun keep x = (x + 1; x)
fun self x = x x
fun stream n = {head = n, tail = fn () => stream (n + 1)}
fun even 0 = true | even n = odd (n - 1)
and odd 0 = false | odd n = even (n - 1)
val (first, SOME second) = (fn (x, _) => x, SOME (fn (_, y) => y))
val rec count = fn 0 => [] | n => n :: count (n - 1)

(* Garbage collection keeps a chain of definitions from doubling. *)
fun f1 x = id (id x)
fun f2 x = f1 (f1 x)
fun f3 x = f2 (f2 x)
(* Canonisation merges the demands on one variable, and minimisation merges equal parts. *)
fun both r = (#a r + 1, #b r ^ "", #a r - 1)
fun walk r = (#next (#next r); walk (#next r))

(* An inner function passes on what it needs of the variables around it. *)
fun outer r = let fun get () = #x r fun pair y = (get (), y) in (pair 1, pair "one") end
val ((x, _), (_, name)) = outer {x = 2.5, y = ()}
val () = print (concat [name, Real.toString x, Int.toString (#head (#tail (stream (fact 3)) ())), second (1, "\n")])
(*! val _ = outer {y = 1} *)
(*! fun bad r = let fun unused () = #x r in r + 1 end val _ = bad 1 *)
(*! val _ = twice (fn n => [n + 1]) 1 *)
