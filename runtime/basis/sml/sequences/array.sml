signature ARRAY =
sig
  type 'a array = 'a array
  type 'a vector = 'a vector
  val maxLen : int
  val array : int * 'a -> 'a array
  val fromList : 'a list -> 'a array
  val tabulate : int * (int -> 'a) -> 'a array
  val length : 'a array -> int
  val sub : 'a array * int -> 'a
  val update : 'a array * int * 'a -> unit
  val vector : 'a array -> 'a vector
  val copy : {src : 'a array, dst : 'a array, di : int} -> unit
  val copyVec : {src : 'a vector, dst : 'a array, di : int} -> unit
  val appi : (int * 'a -> unit) -> 'a array -> unit
  val app : ('a -> unit) -> 'a array -> unit
  val modifyi : (int * 'a -> 'a) -> 'a array -> unit
  val modify : ('a -> 'a) -> 'a array -> unit
  val foldli : (int * 'a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val foldri : (int * 'a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val findi : (int * 'a -> bool) -> 'a array -> (int * 'a) option
  val find : ('a -> bool) -> 'a array -> 'a option
  val exists : ('a -> bool) -> 'a array -> bool
  val all : ('a -> bool) -> 'a array -> bool
  val collate : ('a * 'a -> order) -> 'a array * 'a array -> order
end

structure Array : ARRAY =
struct
  type 'a array = 'a array and 'a vector = 'a vector
  val maxLen = Range_.maxLen
  val array = Prim.array_new
  val fromList = Prim.array_from_list
  val tabulate = Range_.tabulate
  val length = Prim.array_length
  val sub = Prim.array_get
  val update = Prim.array_set

  fun whole a = (a, 0, length a)
  fun vector a = Prim.vector_from_array (a, 0, length a)
  fun copy {src, dst, di} = Range_.copy (whole src, dst, di)
  fun copyVec {src, dst, di} = Range_.store Prim.vector_get ((src, 0, Prim.vector_length src), dst, di)
  fun modifyi f a = Range_.modifyi f (whole a)
  fun modify f a = Range_.modify f (whole a)

  structure Shared =
    Traverse_ (type 'a t = 'a array and 'a storage = 'a array and 'a elem = 'a val base = whole val get = sub)
  open Shared
end
