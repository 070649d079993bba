signature STACK = sig
  type 'a t
  val empty : 'a t
  val push : 'a * 'a t -> 'a t
  val isEmpty : 'a t -> bool
end
structure Stack :> STACK = struct
  type 'a t = 'a list
  val empty = []
  fun push x s = x :: s
  val isempty = null
end
val s = Stack.push (1, Stack.empty)
val b = Stack.isEmpty s
