(* What the specification leaves open, and the structures that it makes optional. *)
val () = table "precision" (option int) (fn p => p)
  [Int.precision, Int32.precision, Int64.precision, IntInf.precision]
val () = line "Int64 limits" (both Int64.toString) (fn () => (valOf Int64.minInt, valOf Int64.maxInt))
val () = table "Int64.*" Int64.toString (fn n : Int64.int => n * 2) [4611686018427387903, 4611686018427387904]
val () = table "Int64.fromString" (option (Int64.fmt StringCvt.HEX)) Int64.fromString
  ["~9223372036854775808", "9223372036854775808"]
val () = line "nanoseconds" string (fn () => Time.fmt 10 (Time.fromNanoseconds 1000000007))
val () = table "errors" (option (both string))
  (Option.map (fn e => (OS.errorName e, OS.errorMsg e)) o OS.syserror)
  ["noent", "nonsense"]
val () = line "Real64Array" float (fn () => Real64Array.sub (Real64Array.array (1, Real64.Math.pi), 0))
