(* mlc: coercions *)
fun say s = print (s ^ "\n")
val show = say o Real.toString
subtype int <: real = fn n => (print "^"; Real.fromInt n)

(* Operators work at the least type that will do, and a literal has its default type. *)
fun succ x = x + 1
fun norm (x, y) = Math.sqrt (x * x + y * y)
val big : IntInf.int = 4611686018427387904 * 2
val () = show (1 + 2)
val () = show (succ 1 + 0.5)
val () = show (norm (3, 4))
(*! val _ = succ 1.5 *)
(*! val _ = 1.5 div 2 *)
(*! val _ = 1 = 1.0 *)

(* Only a literal stands between this function and its most general typing. *)
fun orZero b x = if b then x else 0
val () = show (orZero true 7 div 2 + orZero false 0.5)

(* A literal that is only compared stays overloaded. *)
val found = let fun hasZero l = hd l = 0 in hasZero [big] end

(* What is not generalised is settled by the end of its declaration, but for Standard ML's own overloading. *)
val counter = ref 0
val numbers = [1, 2]
fun double x = x + x
val later : Int64.int = 1 + hd numbers
val () = show (double 0.25)
(*! val _ = counter := 0.5 *)

(* Patterns, handlers and recursive definitions. *)
val (a : real, b) = (succ 1, 2)
val () = case b of (r : real) => show (a + r)
val () = app (fn (r : real) => show r) [b]
val () = show (1 div 0 handle Div => 0.5)
val rec down : int -> real = fn (x : real) => if x < 1 then 0 else down (floor x - 1)
val () = show (down 1)

(* The coerced expression is evaluated once, and before its coercion. *)
val halve : int -> real = (print "once "; fn x => x / 2)
val () = (show (halve 1); show (halve 3))
val pair : {x : real, y : int} = (print "once "; {x = b, y = b})

(* A flexible record learns its labels from a subtype. *)
fun getX r = #x r + 0.5
val () = show (getX {x = 1, y = "y"});

(* Other constructors are invariant. *)
(*! val _ = fn (cell : int ref) => cell : real ref *)
(*! val _ = fn (l : int list) => l : real list *)
val some : real option = SOME b

(* A value stays polymorphic although it has a coercion in it. *)
val mixed : 'a list * real = ([], b)
val () = show (length (true :: #1 mixed) + length ("" :: #1 mixed) + #2 mixed)

(* Any type name can be a supertype. *)
datatype answer = Yes | No
datatype failure = Failure
subtype answer <: bool = fn Yes => true | No => false
subtype failure <: exn = fn Failure => Fail "failure"
val () = if Yes andalso not No then (raise Failure) handle Fail s => say s else ()

(* A literal that its default type cannot hold is not coerced from it. *)
subtype word <: Word64.word = Word64.fromInt o Word.toInt
val () = app (say o Word64.toString) (map (fn w => w) [0wxFFFFFFFFFFFFFFFF, 0w1])

(* Sharing is given up only as far as a limit. *)
fun id x = x
val () = show (id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id b)
