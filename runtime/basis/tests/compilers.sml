fun message f = (ignore (f ()); "returned") handle Fail text => text
fun says label f = line label string (fn () => message f)

val () = line "unfoldi" (pair (list int o Vector.foldr op :: [], int)) (fn () =>
  MLton.Vector.unfoldi (3, 1, fn (i, n) => (n + i, 2 * n)))
val () = line "create" (list int) (fn () =>
  let val {done, sub, update} = MLton.Vector.create 2 in update (0, 4); update (1,
    sub 0 + 1); Vector.foldr op :: [] (done ()) end)
val () = line "words" (list Word32.toString) (fn () =>
  [MLton.Word32.rol (0wx80000001, 0w1), MLton.Word32.ror (0wx80000001, 0w33), MLton.Word32.rol (0w5, 0w0),
    MLton.Word32.bswap 0wx01020304])
fun numbers () = List.tabulate (1000, real)
val (some, same) = (numbers (), numbers ())
val () = table "eq" bool MLton.eq [(some, some), (some, same)]
val () = table "equal" bool MLton.equal [(some, same), (some, tl same)]
val () = line "references" bool (fn () => MLton.equal (ref 1, ref 1))
val () = table "hash" bool (fn other => MLton.hash some = MLton.hash other) [same, tl same]
val () = line "size counts shared parts once" bool (fn () => MLton.size [some, some] < MLton.size [some, same])
val () = line "bits" Word32.toString (fn () => MLton.Real32.castToWord (Real32.fromInt ~2))
val () = table "toWord" Word.toString (MLton.Real.toWord IEEEReal.TO_POSINF) [9.5, ~1.0]
val () = line "gcd" large (fn () => MLton.IntInf.gcd (~12, 18))
val () = table "rep" (option large) (MLton.IntInf.fromRep o MLton.IntInf.rep) [5, ~ (IntInf.pow (2, 64))]
val () = line "random" bool (fn () =>
  let fun draw () = (MLton.Random.srand 0w7; MLton.Random.alphaNumString 9) in draw () = draw () andalso
    CharVector.all Char.isAlphaNum (draw ()) end)
val () = line "platform" (list bool) (fn () =>
  [MLton.Platform.OS.fromString (MLton.Platform.OS.toString MLton.Platform.OS.host) = SOME MLton.Platform.OS.host,
   MLton.Platform.Arch.fromString "amd64" = SOME MLton.Platform.Arch.AMD64])
val () = line "mkstemps" (pair (int, int)) (fn () =>
  let val (name, out) = MLton.TextIO.mkstemps {prefix = "a", suffix = ".txt"}
  in TextIO.output (out, "abc"); (size name, Posix.FileSys.ST.size (Posix.FileSys.fstat (MLton.TextIO.outFd out))) end)
val () = line "rlimit" bool (fn () =>
  let open MLton.Rlimit val zero = RLim.castFromSysWord 0w0
  in set (coreFileSize, {soft = zero, hard = #hard (get coreFileSize)}); #soft (get coreFileSize) = zero end)
exception Coded of int
val () = MLton.Exn.addExnMessager (fn Coded n => SOME ("code " ^ int n) | _ => NONE)
val () = table "messager" string exnMessage [Coded 3, Div]
val () = says "threads" (fn () => MLton.Thread.switch (fn thread => MLton.Thread.prepare (thread, ())))
val () = says "handlers" (fn () => MLton.Signal.setHandler (Posix.Signal.int, MLton.Signal.Handler.simple ignore))
val () = says "images" (fn () => SMLofNJ.exportML "image")

structure K = SMLofNJ.Cont
val () = line "callcc" int (fn () => 1 + K.callcc (fn outer => 10 + K.callcc (fn _ => K.throw outer 2)))
val () = line "throw'" int (fn () =>
  MLton.Cont.callcc (fn k => MLton.Cont.throw' (k, fn () => raise Div) handle Div => 0))
val () = line "susp" (list int) (fn () =>
  let val count = ref 0 val once = SMLofNJ.Susp.delay (fn () =>
    (count := !count + 1; !count)) in map SMLofNJ.Susp.force [once, once] end)

val () = table "unsafe" int (fn i => Unsafe.IntArray.sub (Unsafe.IntArray.create 2, i)) [1, 2]
val () = table "objects" bool Unsafe.Object.boxed [Unsafe.Object.toObject 1, Unsafe.Object.toObject [1]]
val () = table "unsupported" string (fn call => (call (); "") handle Fail message => message)
  [fn () => ignore (Unsafe.Object.toInt (Unsafe.Object.toObject 1)), fn () => Unsafe.Poll.setFreq (SOME 1),
   Unsafe.CInterface.c_function "SMLNJ-RunT" "gc", fn () => Unsafe.Poll.setFreq NONE]
val () = table "digits" (pair (list Word.toString, large))
  (fn n => case Unsafe.IntInf.concrete n of rep as Unsafe.IntInf.BI {digits, ...} => (digits, Unsafe.IntInf.abstract rep))
  [0, ~0x80000001]
val () = line "settings" int (fn () => (Compiler.Control.Print.printDepth := 100; !Control.Print.printDepth))
val () = line "Fn" int (fn () => Fn.repeat 3 (Fn.curry op * 2) 1)
val () = line "Ref" (list int) (fn () => let val (a, b) = (ref 1, ref 2) in Ref.swap (a, b); [!a, !b] end)
val () = line "Either" (pair (list int, list bool)) (fn () =>
  Either.partition [Either.INL 1, Either.INR true, Either.INL 2])
val () = line "buffer" string (fn () =>
  let val b = CharBuffer.new 0 in CharBuffer.addVec (b, "ab"); CharBuffer.add1 (b, #"c"); CharBuffer.contents b end)
val () = line "SML90" (list string) (fn () => SML90.explode "ab")

val (first, second) = (MLton.Finalizable.new "first\n", MLton.Finalizable.new "second\n")
val () = (MLton.Finalizable.finalizeBefore (first, second); app (fn v =>
  MLton.Finalizable.addFinalizer (v, print)) [first, second])
