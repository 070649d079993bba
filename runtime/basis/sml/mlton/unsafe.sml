signature UNSAFE_MONO_ARRAY =
sig
  type array and elem
  val create : int -> array
  val sub : array * int -> elem
  val update : array * int * elem -> unit
end

signature UNSAFE_MONO_VECTOR =
sig
  type vector and elem
  val create : int -> vector
  val sub : vector * int -> elem
  val update : vector * int * elem -> unit
end

signature UNSAFE =
sig
  structure Array :
  sig
    val create : int * 'a -> 'a array
    val sub : 'a array * int -> 'a
    val update : 'a array * int * 'a -> unit
  end
  structure Vector :
  sig
    val create : int * 'a list -> 'a vector
    val sub : 'a vector * int -> 'a
  end
  structure BoolArray : UNSAFE_MONO_ARRAY and BoolVector : UNSAFE_MONO_VECTOR
  structure CharArray : UNSAFE_MONO_ARRAY and CharVector : UNSAFE_MONO_VECTOR
  structure IntArray : UNSAFE_MONO_ARRAY and IntVector : UNSAFE_MONO_VECTOR
  structure Int8Array : UNSAFE_MONO_ARRAY and Int8Vector : UNSAFE_MONO_VECTOR
  structure Int16Array : UNSAFE_MONO_ARRAY and Int16Vector : UNSAFE_MONO_VECTOR
  structure Int32Array : UNSAFE_MONO_ARRAY and Int32Vector : UNSAFE_MONO_VECTOR
  structure Int64Array : UNSAFE_MONO_ARRAY and Int64Vector : UNSAFE_MONO_VECTOR
  structure IntInfArray : UNSAFE_MONO_ARRAY and IntInfVector : UNSAFE_MONO_VECTOR
  structure LargeIntArray : UNSAFE_MONO_ARRAY and LargeIntVector : UNSAFE_MONO_VECTOR
  structure RealArray : UNSAFE_MONO_ARRAY and RealVector : UNSAFE_MONO_VECTOR
  structure Real32Array : UNSAFE_MONO_ARRAY and Real32Vector : UNSAFE_MONO_VECTOR
  structure Real64Array : UNSAFE_MONO_ARRAY and Real64Vector : UNSAFE_MONO_VECTOR
  structure LargeRealArray : UNSAFE_MONO_ARRAY and LargeRealVector : UNSAFE_MONO_VECTOR
  structure WordArray : UNSAFE_MONO_ARRAY and WordVector : UNSAFE_MONO_VECTOR
  structure Word8Array : UNSAFE_MONO_ARRAY and Word8Vector : UNSAFE_MONO_VECTOR
  structure Word16Array : UNSAFE_MONO_ARRAY and Word16Vector : UNSAFE_MONO_VECTOR
  structure Word32Array : UNSAFE_MONO_ARRAY and Word32Vector : UNSAFE_MONO_VECTOR
  structure Word64Array : UNSAFE_MONO_ARRAY and Word64Vector : UNSAFE_MONO_VECTOR
  structure LargeWordArray : UNSAFE_MONO_ARRAY and LargeWordVector : UNSAFE_MONO_VECTOR
  structure PackReal32Big : PACK_REAL and PackReal32Little : PACK_REAL and PackReal64Big : PACK_REAL
  structure PackReal64Little : PACK_REAL and PackRealBig : PACK_REAL and PackRealLittle : PACK_REAL
  structure PackWord16Big : PACK_WORD and PackWord16Little : PACK_WORD and PackWord32Big : PACK_WORD
  structure PackWord32Little : PACK_WORD and PackWord64Big : PACK_WORD and PackWord64Little : PACK_WORD
  structure Object : UNSAFE_OBJECT and CInterface : CINTERFACE and Poll : POLL and Pointer : UNSAFE_POINTER
  structure Real64 : sig val castToWord : real -> Prim.word64 and castFromWord : Prim.word64 -> real end
  structure IntInf :
  sig
    datatype rep = BI of {negative : bool, digits : word list}
    val concrete : Prim.intinf -> rep and abstract : rep -> Prim.intinf
    val baseBits : int
  end
  val isBigEndian : unit -> bool
  val wordSize : unit -> int
  val realToBits : real -> Prim.word64
  val scalb : real * int -> real
  val getHdlr : unit -> 'a SMLofNJ.Cont.cont and setHdlr : 'a SMLofNJ.Cont.cont -> unit
  datatype runDynEnv = NILrde | CONSrde of Prim.word8 vector * Object.object * runDynEnv
  val pStruct : runDynEnv ref
  val topLevelCont : unit SMLofNJ.Cont.cont ref
  val sigHandler : (int * int * unit SMLofNJ.Cont.cont -> unit SMLofNJ.Cont.cont) ref
  val cast : 'a -> 'b
  val boxed : 'a -> bool
  val blastRead : Prim.word8 vector -> 'a
  val blastWrite : 'a -> Prim.word8 vector
  val getVar : unit -> 'a
  val setVar : 'a -> unit
end

functor UnsafeArray_ (type elem val zero : elem) =
struct
  type elem = elem and array = elem array
  fun create (n : int) : array = Prim.array_new (n, zero)
  val sub = Prim.array_get and update = Prim.array_set
end

functor UnsafeVector_ (type elem val create : int -> elem array and name : string) =
struct
  type elem = elem and vector = elem vector
  val create : int -> vector = fn n => Prim.vector_from_array (create n, 0, n)
  val sub = Prim.vector_get
  fun update change = Unsupported_.call ("Unsafe." ^ name ^ ".update") change
end

(* Every index is checked. *)
structure Unsafe : UNSAFE =
struct
  structure Array =
  struct
    val create = Prim.array_new and sub = Prim.array_get and update = Prim.array_set
  end
  structure Vector =
  struct
    fun create (n : int, xs : 'a list) = vector (List.take (xs, n))
    val sub = Prim.vector_get
  end
  structure CharVector =
  struct
    type elem = char and vector = string
    fun create (n : int) = Prim.string_from_array (Prim.array_new (n, #"\000"), 0, n)
    val sub = Prim.string_get
    fun update change = Unsupported_.call "Unsafe.CharVector.update" change
  end
  structure BoolArray = UnsafeArray_ (type elem = bool val zero = false)
  structure BoolVector = UnsafeVector_ (open BoolArray val name = "BoolVector")
  structure CharArray = UnsafeArray_ (type elem = char val zero = #"\000")
  structure IntArray = UnsafeArray_ (type elem = int val zero = 0)
  structure IntVector = UnsafeVector_ (open IntArray val name = "IntVector")
  structure Int8Array = UnsafeArray_ (type elem = Int8.int val zero = Int8.fromInt 0)
  structure Int8Vector = UnsafeVector_ (open Int8Array val name = "Int8Vector")
  structure Int16Array = UnsafeArray_ (type elem = Int16.int val zero = Int16.fromInt 0)
  structure Int16Vector = UnsafeVector_ (open Int16Array val name = "Int16Vector")
  structure Int32Array = UnsafeArray_ (type elem = Prim.int32 val zero = 0 : elem)
  structure Int32Vector = UnsafeVector_ (open Int32Array val name = "Int32Vector")
  structure Int64Array = UnsafeArray_ (type elem = Prim.int64 val zero = 0 : elem)
  structure Int64Vector = UnsafeVector_ (open Int64Array val name = "Int64Vector")
  structure IntInfArray = UnsafeArray_ (type elem = Prim.intinf val zero = 0 : elem)
  structure IntInfVector = UnsafeVector_ (open IntInfArray val name = "IntInfVector")
  structure LargeIntArray = IntInfArray and LargeIntVector = IntInfVector
  structure RealArray = UnsafeArray_ (type elem = real val zero = 0.0)
  structure RealVector = UnsafeVector_ (open RealArray val name = "RealVector")
  structure Real32Array = UnsafeArray_ (type elem = Real32.real val zero = Real32.fromInt 0)
  structure Real32Vector = UnsafeVector_ (open Real32Array val name = "Real32Vector")
  structure Real64Array = RealArray and Real64Vector = RealVector
  structure LargeRealArray = RealArray and LargeRealVector = RealVector
  structure WordArray = UnsafeArray_ (type elem = word val zero = 0w0)
  structure WordVector = UnsafeVector_ (open WordArray val name = "WordVector")
  structure Word8Array = UnsafeArray_ (type elem = Prim.word8 val zero = 0w0 : elem)
  structure Word8Vector = UnsafeVector_ (open Word8Array val name = "Word8Vector")
  structure Word16Array = UnsafeArray_ (type elem = Word16.word val zero = Word16.fromInt 0)
  structure Word16Vector = UnsafeVector_ (open Word16Array val name = "Word16Vector")
  structure Word32Array = UnsafeArray_ (type elem = Prim.word32 val zero = 0w0 : elem)
  structure Word32Vector = UnsafeVector_ (open Word32Array val name = "Word32Vector")
  structure Word64Array = UnsafeArray_ (type elem = Prim.word64 val zero = 0w0 : elem)
  structure Word64Vector = UnsafeVector_ (open Word64Array val name = "Word64Vector")
  structure LargeWordArray = Word64Array and LargeWordVector = Word64Vector
  structure PackReal32Big = PackReal32Big and PackReal32Little = PackReal32Little and PackReal64Big = PackReal64Big
  structure PackReal64Little = PackReal64Little and PackRealBig = PackRealBig and PackRealLittle = PackRealLittle
  structure PackWord16Big = PackWord16Big and PackWord16Little = PackWord16Little and PackWord32Big = PackWord32Big
  structure PackWord32Little = PackWord32Little and PackWord64Big = PackWord64Big
  structure PackWord64Little = PackWord64Little

  structure Object = UnsafeObject_ and CInterface = UnsafeCInterface_ and Poll = UnsafePoll_
  structure Pointer = UnsafePointer_ and IntInf = UnsafeIntInf_
  structure Real64 = struct val castToWord = Prim.real_to_bits and castFromWord = Prim.real_from_bits end
  (* No program can see the order of the bytes in a value. *)
  fun isBigEndian () = false
  fun wordSize () = 64
  val realToBits = Real64.castToWord
  fun scalb (x : real, exponent : int) = Real.fromManExp {man = x, exp = exponent}

  (* The machine reads none of these. *)
  datatype runDynEnv = NILrde | CONSrde of Prim.word8 vector * Object.object * runDynEnv
  val pStruct = ref NILrde
  val topLevelCont = ref (SMLofNJ.Cont.isolate (fn () => ()))
  val sigHandler = ref (fn (_ : int, _ : int, resume : unit SMLofNJ.Cont.cont) => resume)

  fun getHdlr x = Unsupported_.call "Unsafe.getHdlr" x
  fun setHdlr x = Unsupported_.call "Unsafe.setHdlr" x
  fun cast x = Unsupported_.call "Unsafe.cast" x
  fun boxed x = Prim.inspect (3, x, x) > 0
  fun blastRead x = Unsupported_.call "Unsafe.blastRead" x
  fun blastWrite x = Unsupported_.call "Unsafe.blastWrite" x
  fun getVar x = Unsupported_.call "Unsafe.getVar" x
  fun setVar x = Unsupported_.call "Unsafe.setVar" x
end
