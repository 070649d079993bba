(* The parts of Unsafe that only SML/NJ has. *)
signature UNSAFE_OBJECT =
sig
  type object
  datatype representation =
    Unboxed | Raw | Raw64 | Pair | Record | Ref | PolyVector | PolyArray | ByteVector | ByteArray | RealArray | Susp
  | WeakPtr
  exception Representation
  val toObject : 'a -> object
  val boxed : object -> bool and unboxed : object -> bool
  val mkTuple : object list -> object
  val rep : object -> representation
  val length : object -> int
  val nth : object * int -> object
  val toTuple : object -> object list and toRef : object -> object ref and toExn : object -> exn
  val toArray : object -> object array and toVector : object -> object vector and toString : object -> string
  val toRealArray : object -> real array and toReal64 : object -> real
  val toByteArray : object -> Prim.word8 array and toByteVector : object -> Prim.word8 vector
  val toInt : object -> int and toInt32 : object -> Prim.int32 and toInt64 : object -> Prim.int64
  val toWord : object -> word and toWord8 : object -> Prim.word8
  val toWord32 : object -> Prim.word32 and toWord64 : object -> Prim.word64
end

signature CINTERFACE =
sig
  type c_function
  type system_const = int * string
  exception CFunNotFound of string and SysConstNotFound of string
  val c_function : string -> string -> 'a -> 'b
  val bindCFun : string * string -> c_function
  val findSysConst : string * system_const list -> system_const option
  val bindSysConst : string * system_const list -> system_const
end

signature POLL =
sig
  exception BadPollFreq
  val pollEvent : bool ref
  val setHandler : (unit SMLofNJ.Cont.cont -> unit SMLofNJ.Cont.cont) option -> unit
  val inqHandler : unit -> (unit SMLofNJ.Cont.cont -> unit SMLofNJ.Cont.cont) option
  val setFreq : int option -> unit
  val inqFreq : unit -> int option
end

signature UNSAFE_POINTER =
sig
  structure AddrWord : WORD
  type t
  val null : t
  val sizeofPointer : word
  val toWord : t -> AddrWord.word
  val compare : t * t -> order
  val hash : t -> word
end

(* The IR has no cast, so all that an object remembers of its value is whether that is boxed. *)
structure UnsafeObject_ =
struct
  datatype object = Object of {isBoxed : bool}
  datatype representation =
    Unboxed | Raw | Raw64 | Pair | Record | Ref | PolyVector | PolyArray | ByteVector | ByteArray | RealArray | Susp
  | WeakPtr
  exception Representation
  fun toObject (x : 'a) : object = Object {isBoxed = Prim.inspect (3, x, x) > 0}
  fun boxed (Object {isBoxed}) : bool = isBoxed
  fun unboxed (x : object) : bool = not (boxed x)
  fun mkTuple (parts : object list) : object = Object {isBoxed = not (null parts)}

  fun look (member : string) (x : 'a) : 'b = Unsupported_.call ("Unsafe.Object." ^ member) x
  fun rep x = look "rep" x and length x = look "length" x and nth x = look "nth" x
  fun toTuple x = look "toTuple" x and toRef x = look "toRef" x and toExn x = look "toExn" x
  fun toArray x = look "toArray" x and toVector x = look "toVector" x and toString x = look "toString" x
  fun toRealArray x = look "toRealArray" x and toReal64 x = look "toReal64" x
  fun toByteArray x = look "toByteArray" x and toByteVector x = look "toByteVector" x
  fun toInt x = look "toInt" x and toInt32 x = look "toInt32" x and toInt64 x = look "toInt64" x
  fun toWord x = look "toWord" x and toWord8 x = look "toWord8" x
  fun toWord32 x = look "toWord32" x and toWord64 x = look "toWord64" x
end

structure UnsafeCInterface_ =
struct
  type c_function = unit and system_const = int * string
  exception CFunNotFound of string and SysConstNotFound of string
  (* Programs bind such functions as they start, so only a call fails. *)
  fun c_function (library : string) (name : string) (argument : 'a) : 'b =
    Unsupported_.call ("Unsafe.CInterface.c_function for " ^ library ^ "." ^ name) argument
  fun bindCFun (name : string * string) : c_function = Unsupported_.call "Unsafe.CInterface.bindCFun" name
  fun findSysConst (name : string, all : system_const list) = List.find (fn (_, own) => own = name) all
  fun bindSysConst (name : string, all : system_const list) =
    case findSysConst (name, all) of SOME found => found | NONE => raise SysConstNotFound name
end

(* Polling is off, and can only be turned off again. *)
structure UnsafePoll_ =
struct
  exception BadPollFreq
  val pollEvent = ref false
  fun setHandler (handler : 'a option) : unit = Option.app (Unsupported_.call "Unsafe.Poll.setHandler") handler
  fun setFreq (NONE : int option) : unit = ()
    | setFreq (SOME count) = if count <= 0 then raise BadPollFreq else Unsupported_.call "Unsafe.Poll.setFreq" count
  fun inqHandler () : 'a option = NONE
  fun inqFreq () : int option = NONE
end

structure UnsafePointer_ =
struct
  structure AddrWord = Word64
  type t = Word64.word
  val null : t = 0w0 and sizeofPointer : word = 0w8
  fun toWord (pointer : t) = pointer
  val compare = Word64.compare and hash = Word.fromLarge
end

(* A number as its sign and its digits, the least significant first. *)
structure UnsafeIntInf_ =
struct
  datatype rep = BI of {negative : bool, digits : word list}
  val baseBits = 30 and base : IntInf.int = 0x40000000
  fun digitsOf (0 : IntInf.int) : word list = []
    | digitsOf n = Word.fromLargeInt (n mod base) :: digitsOf (n div base)
  fun concrete (n : IntInf.int) : rep = BI {negative = n < 0, digits = digitsOf (abs n)}
  fun abstract (BI {negative, digits}) : IntInf.int =
    (if negative then ~1 else 1) * foldr (fn (digit, high) => high * base + Word.toLargeInt digit) 0 digits
end
