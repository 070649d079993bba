(* mlc: classes *)
(* Each line "built ..." of the output stands once for each type that the program uses the instance at. *)
fun say s = print (s ^ "\n")
class 'a Size = sig val size : 'a -> int end
fun report x = say (Int.toString (size x))
instance int Size = struct fun size _ = 1 end
instance 'a list Size ['a Size] = struct
  val _ = say "built list"
  fun size l = foldl (fn (x, n) => size x + n) 0 l
end

datatype a = A of b | Stop and b = B of a list
instance a Size = struct val _ = say "built a" fun size (A b) = 1 + size b | size Stop = 0 end
and b Size = struct val _ = say "built b" fun size (B l) = 1 + size l end
val value = A (B [A (B [Stop, A (B [])]), A (B [])])
val () = (report value; report (B [value]); report [value, value])

datatype t = T of t list
instance t Size = struct val _ = say "built t" fun size (T l) = 1 + size l end
val () = (report (T [T [T []], T []]); report [T []])

datatype 'a tree = Node of 'a * 'a forest and 'a forest = Nil | Cons of 'a tree * 'a forest
instance 'a tree Size ['a Size] = struct val _ = say "built tree" fun size (Node (x, f)) = size x + size f end
and 'b forest Size ['b Size] = struct
  val _ = say "built forest"
  fun size Nil = 0 | size (Cons (t, f)) = size t + size f
end
fun deep 0 = Node (0, Nil) | deep n = Node (n, Cons (deep (n - 1), Cons (deep (n - 1), Nil)))
val () = (report (deep 3); report (Cons (deep 2, Nil)))

datatype 'a rose = Rose of 'a * 'a rose option
instance 'a option Size ['a Size] = struct val _ = say "built option" fun size NONE = 0 | size (SOME x) = size x end
and 'a rose Size ['a Size] = struct val _ = say "built rose" fun size (Rose (x, rest)) = size x + size rest end
and bool Size = struct val _ = say "built bool" fun size _ = size (Rose (1, SOME (Rose (2, NONE)))) end
val () = (report true; report false; report (Rose (1, SOME (Rose (2, SOME (Rose (3, NONE)))))))

datatype nat = Zero | Succ of nat
instance nat Size = struct
  fun helper (n : nat) = size n
  val size = (say "built nat"; fn Zero => 0 | Succ Zero => 1 + helper Zero | Succ n => 1 + size n)
end
val () = report (Succ (Succ (Succ Zero)))

datatype 'a even = Even of 'a odd | End and 'a odd = Odd of 'a even
instance 'a even Size = struct val _ = say "built even" fun size End = 0 | size (Even n) = 1 + size n end
and 'a odd Size = struct val _ = say "built odd" fun size (Odd n) = 1 + size n end
val () = report (Even (Odd (Even (Odd End))) : string even)

class 'a Twice ['a Size] = sig val twice : 'a -> int end
datatype 'a box = Box of 'a
instance 'a box Size ['a Size] = struct val _ = say "built box" fun size (Box x) = size x end
instance 'a box Twice ['a Size] = struct fun twice box = size box + size box end
val () = say (Int.toString (twice (Box 1) + twice (Box 2)))
