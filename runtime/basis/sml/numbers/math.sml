signature MATH =
sig
  type real
  val pi : real
  val e : real
  val sqrt : real -> real
  val sin : real -> real
  val cos : real -> real
  val tan : real -> real
  val asin : real -> real
  val acos : real -> real
  val atan : real -> real
  val atan2 : real * real -> real
  val exp : real -> real
  val pow : real * real -> real
  val ln : real -> real
  val log10 : real -> real
  val sinh : real -> real
  val cosh : real -> real
  val tanh : real -> real
end

structure Math : MATH =
struct
  type real = real
  val pi = 3.14159265358979323846
  val e = 2.71828182845904523536
  val sqrt = Prim.sqrt
  val sin = Prim.sin
  val cos = Prim.cos
  val tan = Prim.tan
  val asin = Prim.asin
  val acos = Prim.acos
  val atan = Prim.atan
  val atan2 = Prim.atan2
  val exp = Prim.exp
  val ln = Prim.ln
  val log10 = Prim.log10
  val sinh = Prim.sinh
  val cosh = Prim.cosh
  val tanh = Prim.tanh
  (* C gives 1 where the Basis wants a NaN: for 1 or ~1 to a power that is not finite. *)
  fun pow (x, y) =
    if Prim.real_equal (abs x, 1.0) andalso not (Prim.real_equal (y - y, 0.0)) then y - y else Prim.pow (x, y)
end
