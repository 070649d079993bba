(* mlc: forget *)
(* Rémy's records paper, section 3. Its `x ~ y` is `x ~~ y` here. *)
infix ~~
fun x ~~ y = if true then x else y

(* {a: .bool, b: .num} *)
val r = {a = true, b = 1}
(* {a: .bool, b: .void, c: .num} *)
val extended = {r with b = (), c = 3}
(* {a: -.bool, b: .num} *)
val narrowed = r ~~ {b = 1}

(* A forgotten field keeps its type, so the grouping makes no difference, as it does in Amber. *)
(*! val _ = {a = true} ~~ {a = true, b = 1} ~~ {a = true, b = ()} *)
(*! val _ = {a = true} ~~ ({a = true, b = 1} ~~ {a = true, b = ()}) *)

(* {a: .bool, b: -.'a} *)
val restricted = {r without b}
(* {option: .'a, p...} -> {option: .'b, p...} -> {option: -.'c, p...} *)
val either = fn r => fn r' => {r without option} ~~ {r' without option}
(* {a: +.'a, ...} -> 'a *)
val select = fn r => #a r

(*! val _ = fn x => if #a x then x else {b = 1} *)
(* {a: -.bool, b: .num} *)
val viaLet = let val x = {a = true, b = 2} in if #a x then x else {b = 1} end
(*! val _ = fn f => if f 1 then f 1 else f () *)
val polymorphic = let fun f _ = true in if f 1 then f 1 else f () end

(* {gnu: u.'a, gnat: v.'b, ...p} -> {gnu: v.'b, gnat: u.'a, ...p} *)
val permute = fn r => {r swap gnu, gnat}
