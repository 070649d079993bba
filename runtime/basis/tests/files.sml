(* Runs in an empty directory. *)
open OS.FileSys
fun contents path =
  let val stream = TextIO.openIn path in TextIO.inputAll stream before TextIO.closeIn stream end
fun write stream text = (TextIO.output (stream, text); TextIO.closeOut stream)
fun failure action =
  (action (); "none")
  handle IO.Io {name, cause = OS.SysErr (_, SOME error), ...} => name ^ ": " ^ OS.errorMsg error
       | OS.SysErr (_, SOME error) => OS.errorMsg error

val () = (mkDir "d"; write (TextIO.openOut "d/f") "one\n"; write (TextIO.openAppend "d/f") "two")
val () = table "contents" string contents ["d/f", "absent"]
val () = table "failure" string failure
  [fn () => ignore (contents "absent"), fn () => rmDir "d", fn () => mkDir "d"]
val () = table "isDir" bool isDir ["d", "d/f", "absent"]
val () = line "fileSize" Position.toString (fn () => fileSize "d/f")
val () = table "access" bool access [("d/f", [A_READ, A_WRITE]), ("d/f", [A_EXEC]), ("absent", [])]
val () = line "modTime" Time.toString
  (fn () => (setTime ("d/f", SOME (Time.fromSeconds 86400)); modTime "d/f"))
val () = line "readDir" (list (option string)) (fn () =>
  let val dir = openDir "d"
  in [readDir dir, readDir dir, (rewindDir dir; readDir dir)] before closeDir dir end)
val () = table "system" bool (OS.Process.isSuccess o OS.Process.system) ["ln -s d/f link", "exit 3"]
val () = line "link" (list string) (fn () => [bool (isLink "link"), readLink "link", realPath "d/../link"])
val () = table "fileId" bool (fn path => fileId path = fileId "d/f") ["link", "d"]
val () = line "chDir" string (fn () => (chDir "d"; OS.Path.file (getDir ()) before chDir ".."))
val () = line "rename" string
  (fn () => (rename {old = "d/f", new = "g"}; rmDir "d"; contents "g" before remove "g"))
val () = line "getEnv" (option string) (fn () => OS.Process.getEnv "NO_SUCH_VARIABLE")

val long = CharVector.tabulate (150000, fn i => chr (ord #"a" + i mod 26))
val () = line "long line" bool (fn () =>
  (write (TextIO.openOut "long") long; TextIO.inputLine (TextIO.openIn "long") = SOME (long ^ "\n")))

val () = line "positions" (pair (string, Position.toString)) (fn () =>
  let
    val out = BinIO.openOut "bytes"
    val () = BinIO.output1 (out, 0w0)
    val mark = BinIO.getPosOut out
    val () =
      (BinIO.output (out, Byte.stringToBytes "abc\255"); BinIO.setPosOut (out, mark); BinIO.output1 (out, 0w66))
    val () = BinIO.closeOut out
    val (front, rest) = BinIO.StreamIO.inputN (BinIO.getInstream (BinIO.openIn "bytes"), 3)
  in (Byte.bytesToString front, BinIO.StreamIO.filePosIn rest) end)

val () = line "descriptor" (list bool) (fn () =>
  let
    val (BinPrimIO.RD {ioDesc, ...}, _) = BinIO.StreamIO.getReader (BinIO.getInstream (BinIO.openIn "bytes"))
    val ready = OS.IO.poll ([OS.IO.pollIn (valOf (OS.IO.pollDesc (valOf ioDesc)))], SOME Time.zeroTime)
  in (OS.IO.kind (valOf ioDesc) = OS.IO.Kind.file) :: map OS.IO.isIn ready @ map OS.IO.isOut ready end)

val () = OS.Process.atExit (fn () => print "registered first\n")
val () = OS.Process.atExit (fn () => print "registered last\n")
val () = OS.Process.exit OS.Process.success
val () = print "not reached\n"
