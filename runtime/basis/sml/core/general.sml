signature GENERAL =
sig
  eqtype unit
  type exn = exn
  exception Bind and Match and Chr and Div and Domain and Overflow and Size and Span and Subscript
  exception Fail of string
  val exnName : exn -> string
  val exnMessage : exn -> string
  datatype order = LESS | EQUAL | GREATER
  val ! : 'a ref -> 'a
  val := : 'a ref * 'a -> unit
  val o : ('b -> 'c) * ('a -> 'b) -> 'a -> 'c
  val before : 'a * unit -> 'a
  val ignore : 'a -> unit
end

structure General : GENERAL =
struct
  type unit = unit and exn = exn
  datatype order = datatype order
  exception Bind = Bind and Match = Match and Chr = Chr and Div = Div and Domain = Domain and Fail = Fail
  exception Overflow = Overflow and Size = Size and Span = Span and Subscript = Subscript
  val exnName = exnName
  val exnMessage = exnMessage
  val ! = !
  val op := = op :=
  val op o = op o
  val op before = op before
  val ignore = ignore
end
