signature COMMAND_LINE =
sig
  val name : unit -> string
  val arguments : unit -> string list
end

structure CommandLine : COMMAND_LINE =
struct
  fun name () = Host_.string ("name", [], [])
  fun arguments () = Host_.strings ("arguments", [], [])
end
