(* mlc: subtyping *)
(* Objects are records of methods, and messages are tagged values: they can be stored, logged and forwarded. *)

fun account owner =
  let
    val balance = ref 0
  in
    {deposit = fn amount => balance := !balance + amount,
     withdraw = fn amount => balance := !balance - amount,
     balance = fn () => !balance,
     describe = fn () => owner ^ " has " ^ Int.toString (!balance)}
  end

(* A proxy for any object and any message. Its result has the type of whichever method the message names. *)
val forwarded = ref 0
fun counted object message = (forwarded := !forwarded + 1; Row.send object message)

(* Inheritance is concatenation. *)
fun withFee fee parent =
  Row.override (parent, {withdraw = fn amount => #withdraw parent (amount + fee), fee = fn () => fee})

val ann = account "Ann"
val bob = withFee 2 (account "Bob")

(* Adding `balance to this list would be a type error, since `app` wants no result. *)
val history = [`deposit 100, `withdraw 30, `deposit 5]
val () = app (fn object => app (counted object) history) [ann, bob]

val () = print (counted ann `describe ^ "\n")
val () = print (counted bob `describe ^ "\n")
val () = print ("together " ^ Int.toString (counted ann `balance + counted bob `balance) ^ "\n")
val () = print ("fee " ^ Int.toString (counted bob `fee) ^ "\n")
val () = print (Int.toString (!forwarded) ^ " messages\n")
