signature TIMER =
sig
  type cpu_timer
  type real_timer
  val startCPUTimer : unit -> cpu_timer
  val checkCPUTimes :
    cpu_timer -> {nongc : {usr : Time.time, sys : Time.time}, gc : {usr : Time.time, sys : Time.time}}
  val checkCPUTimer : cpu_timer -> {usr : Time.time, sys : Time.time}
  val checkGCTime : cpu_timer -> Time.time
  val totalCPUTimer : unit -> cpu_timer
  val startRealTimer : unit -> real_timer
  val checkRealTimer : real_timer -> Time.time
  val totalRealTimer : unit -> real_timer
end

structure Timer :> TIMER =
struct
  type cpu_timer = {usr : Time.time, sys : Time.time}
  type real_timer = Time.time
  val zero = {usr = Time.zeroTime, sys = Time.zeroTime}

  fun startCPUTimer () =
    case Host_.ints ("cpu_time", [], []) of
      [usr, usrPart, sys, sysPart] =>
        {usr = Time.fromNanoseconds (Clock_.join (usr, usrPart)),
         sys = Time.fromNanoseconds (Clock_.join (sys, sysPart))}
    | _ => Host_.malformed ()
  fun checkCPUTimer {usr, sys} =
    let val now = startCPUTimer () in {usr = Time.- (#usr now, usr), sys = Time.- (#sys now, sys)} end
  (* Hosts do not account for collection separately. *)
  fun checkCPUTimes timer = {nongc = checkCPUTimer timer, gc = zero}
  fun checkGCTime _ = Time.zeroTime
  fun totalCPUTimer () = zero

  val startRealTimer = Time.now
  fun checkRealTimer start = Time.- (Time.now (), start)
  val started = Time.now ()
  fun totalRealTimer () = started
end
