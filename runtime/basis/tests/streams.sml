structure S = TextIO.StreamIO

(* Gives the chunks in turn; an empty one is an end of the stream. *)
fun chunked chunks =
  let
    val left = ref chunks
    fun read _ = case !left of chunk :: rest => (left := rest; chunk) | [] => ""
  in
    S.mkInstream (TextPrimIO.RD
      {name = "chunks", chunkSize = 4, readVec = SOME read, readArr = NONE, readVecNB = NONE, readArrNB = NONE,
       block = NONE, canInput = NONE, avail = fn () => NONE, getPos = NONE, setPos = NONE, endPos = NONE,
       verifyPos = NONE, close = ignore, ioDesc = NONE}, "")
  end
fun repeat label show read =
  let val stream = TextIO.mkInstream (chunked ["a\nb", "c\n", "d", "", "e"])
  in table label show (fn _ => read stream) [1, 2, 3, 4, 5, 6, 7, 8] end
val () = repeat "input" string TextIO.input
val () = repeat "input1" (option char) TextIO.input1
val () = repeat "inputN" string (fn stream => TextIO.inputN (stream, 4))
val () = repeat "inputAll" string TextIO.inputAll
val () =
  let val stream = TextIO.openString "a\n\nb"
  in table "inputLine" (option string) (fn _ => TextIO.inputLine stream) [1, 2, 3, 4] end

val start = chunked ["ab", "cd"]
val () = table "persistent" string (fn n => #1 (S.inputN (start, n))) [3, 1, ~1]
val () = line "getReader" string (fn () => #2 (S.getReader (#2 (S.inputN (start, 1)))))
val () = line "truncated" string (fn () => #1 (S.inputAll start))
val () = line "twice" string (fn () => #2 (S.getReader start))
val numbers = TextIO.openString "12 34 x"
val () = table "scanStream" (option int) (fn _ => TextIO.scanStream (Int.scan StringCvt.DEC) numbers)
  [1, 2, 3]
val () = line "left" string (fn () => TextIO.inputAll numbers)

(* Accepts two characters at a time, and only from arrays. *)
val written = ref ""
fun recorder mode =
  let
    fun write slice =
      let val count = Int.min (2, CharArraySlice.length slice)
      in
        written := !written ^ CharArraySlice.vector (CharArraySlice.subslice (slice, 0, SOME count)); count
      end
  in
    written := "";
    S.mkOutstream (TextPrimIO.augmentWriter (TextPrimIO.WR
      {name = "recorder", chunkSize = 100, writeVec = NONE, writeArr = SOME write, writeVecNB = NONE,
       writeArrNB = NONE, block = NONE, canOutput = NONE, getPos = NONE, setPos = NONE, endPos = NONE,
       verifyPos = NONE, close = ignore, ioDesc = NONE}), mode)
  end
val () = table "buffering" (list string)
  (fn mode =>
    let val stream = recorder mode
    in map (fn step => (step stream; !written))
         [fn s => S.output (s, "abc"), fn s => S.output1 (s, #"\n"), S.closeOut] end)
  [IO.NO_BUF, IO.LINE_BUF, IO.BLOCK_BUF]
val () = line "closed" string (fn () =>
  let val stream = recorder IO.NO_BUF
  in S.closeOut stream; S.output (stream, "x"); "" end handle IO.Io {name, cause, ...} => name ^ " " ^ exnName cause)
val () = line "redirected" string (fn () =>
  let val saved = TextIO.getOutstream TextIO.stdOut
  in
    TextIO.setOutstream (TextIO.stdOut, recorder IO.BLOCK_BUF);
    print "caught";
    TextIO.setOutstream (TextIO.stdOut, saved);
    !written
  end)
val () = line "readArr" (pair (int, string)) (fn () =>
  case TextPrimIO.augmentReader (TextPrimIO.openVector "abc") of
    TextPrimIO.RD {readArr, ...} =>
      let val a = CharArray.array (5, #".")
      in (valOf readArr (CharArraySlice.slice (a, 1, NONE)), CharArray.vector a) end)
val () = line "nullWr" (list string) (fn () =>
  case TextPrimIO.nullWr () of
    TextPrimIO.WR {writeVec, close, ...} =>
      let fun write () = outcome int (valOf writeVec) (Substring.full "abc")
      in [write (), (close (); write ())] end)
