structure WideElements_ =
struct
  structure Shared = Elements_ (
    structure Vector = WideCharVector and VectorSlice = WideCharVectorSlice
    structure Array = WideCharArray and ArraySlice = WideCharArraySlice
    val someElem = WideChar.minChar)
  open Shared
  fun endsLine (c : elem) = WideChar.ord c = 10
end

structure WideTextPrimIO : PRIM_IO = PrimIO_ (structure E = WideElements_ open Offset_)

(* Wide readers and writers over those of bytes. A malformed sequence is read as U+FFFD. *)
structure Utf8_ =
struct
  fun encodeOne (c : WideChar.char) : string =
    let
      val code = WideChar.ord c
      fun later (place : int) = chr (0x80 + code div place mod 0x40)
    in
      if code < 0x80 then str (chr code)
      else if code < 0x800 then implode [chr (0xC0 + code div 0x40), later 1]
      else if code < 0x10000 then implode [chr (0xE0 + code div 0x1000), later 0x40, later 1]
      else implode [chr (0xF0 + code div 0x40000), later 0x1000, later 0x40, later 1]
    end
  fun encode (text : WideSubstring.substring) : string = concat (map encodeOne (WideSubstring.explode text))

  fun continues (byte : char) = ord byte div 0x40 = 2
  (* For the first byte of a sequence: how many follow, its own bits, and the least code that needs so many. *)
  fun announced (byte : int) : int * int * int =
    if byte < 0x80 then (0, byte, 0)
    else if byte < 0xC0 orelse byte >= 0xF8 then (0, 0xFFFD, 0)
    else if byte < 0xE0 then (1, byte - 0xC0, 0x80)
    else if byte < 0xF0 then (2, byte - 0xE0, 0x800)
    else (3, byte - 0xF0, 0x10000)
  fun decode (bytes : string) : WideString.string =
    let
      fun code (i, (0, value, least)) = (i, if value < least orelse value > WideChar.maxOrd then 0xFFFD else value)
        | code (i, (count, value, least)) =
            if i < size bytes andalso continues (String.sub (bytes, i))
            then code (i + 1, (count - 1, value * 0x40 + ord (String.sub (bytes, i)) - 0x80, least))
            else (i, 0xFFFD)
      fun from (i : int, found : WideChar.char list) =
        if i = size bytes then WideString.implode (rev found)
        else case code (i + 1, announced (ord (String.sub (bytes, i)))) of
          (next, value) => from (next, WideChar.chr value :: found)
    in from (0, []) end
  fun isCutShort (bytes : string) : bool =
    let
      fun back (count : int) =
        count <= 3 andalso count <= size bytes andalso
        (case String.sub (bytes, size bytes - count) of
           byte => if continues byte then back (count + 1) else #1 (announced (ord byte)) >= count)
    in back 1 end

  fun reader (TextPrimIO.RD r) : WideTextPrimIO.reader =
    let
      val readBytes = valOf (#readVec r)
      (* A byte that was read to finish a sequence, but starts the next. *)
      val held = ref ""
      fun finish (bytes : string) : string =
        case if isCutShort bytes then readBytes 1 else "" of
          "" => bytes
        | byte => if continues (String.sub (byte, 0)) then finish (bytes ^ byte) else (held := byte; bytes)
      fun read (n : int) = decode (finish (if n <= 0 orelse !held = "" then readBytes n else !held before held := ""))
      fun position (get : unit -> int) () = get () - size (!held)
    in
      WideTextPrimIO.augmentReader (WideTextPrimIO.RD
        {name = #name r, chunkSize = #chunkSize r, readVec = SOME read, readArr = NONE, readVecNB = NONE,
         readArrNB = NONE, block = Option.map (fn block => fn () => if !held = "" then block () else ()) (#block r),
         canInput = Option.map (fn ready => fn () => !held <> "" orelse ready ()) (#canInput r), avail = #avail r,
         getPos = Option.map position (#getPos r), verifyPos = Option.map position (#verifyPos r),
         setPos = Option.map (fn set => fn pos => (held := ""; set pos)) (#setPos r), endPos = #endPos r,
         close = #close r, ioDesc = #ioDesc r})
    end

  (* The writer of a file takes all that it is given. *)
  fun writer (TextPrimIO.WR w, close : (unit -> unit) option) : WideTextPrimIO.writer =
    let fun write text = (ignore (valOf (#writeVec w) (Substring.full (encode text))); WideSubstring.size text)
    in
      WideTextPrimIO.augmentWriter (WideTextPrimIO.WR
        {name = #name w, chunkSize = #chunkSize w, writeVec = SOME write, writeArr = NONE, writeVecNB = NONE,
         writeArrNB = NONE, block = #block w, canOutput = #canOutput w, getPos = #getPos w, setPos = #setPos w,
         endPos = #endPos w, verifyPos = #verifyPos w, close = getOpt (close, #close w), ioDesc = #ioDesc w})
    end
end

signature WIDE_STREAM_IO_ =
sig
  include STREAM_IO
    where type vector = WideString.string where type elem = WideChar.char
    where type reader = WideTextPrimIO.reader where type writer = WideTextPrimIO.writer
    where type pos = WideTextPrimIO.pos
  val inputLine : instream -> (vector * instream) option
  val outputSubstr : outstream * WideSubstring.substring -> unit
end

(* TEXT_IO names the narrow types, so this says the same of the wide ones. *)
signature WIDE_TEXT_IO_ =
sig
  structure StreamIO : WIDE_STREAM_IO_
  type vector = StreamIO.vector and elem = StreamIO.elem
  type instream and outstream
  val input : instream -> vector and inputAll : instream -> vector and inputN : instream * int -> vector
  val input1 : instream -> elem option and lookahead : instream -> elem option
  val inputLine : instream -> vector option
  val canInput : instream * int -> int option
  val endOfStream : instream -> bool
  val scanStream :
    ((elem, StreamIO.instream) StringCvt.reader -> ('a, StreamIO.instream) StringCvt.reader) -> instream -> 'a option
  val output : outstream * vector -> unit and output1 : outstream * elem -> unit
  val outputSubstr : outstream * WideSubstring.substring -> unit
  val flushOut : outstream -> unit and print : vector -> unit
  val mkInstream : StreamIO.instream -> instream and mkOutstream : StreamIO.outstream -> outstream
  val getInstream : instream -> StreamIO.instream and setInstream : instream * StreamIO.instream -> unit
  val getOutstream : outstream -> StreamIO.outstream and setOutstream : outstream * StreamIO.outstream -> unit
  val getPosOut : outstream -> StreamIO.out_pos and setPosOut : outstream * StreamIO.out_pos -> unit
  val openIn : string -> instream and openString : vector -> instream
  val openOut : string -> outstream and openAppend : string -> outstream
  val closeIn : instream -> unit and closeOut : outstream -> unit
  val stdIn : instream and stdOut : outstream and stdErr : outstream
end

structure WideTextIO :> WIDE_TEXT_IO_ =
struct
  structure Stream = StreamIO_ (structure E = WideElements_ and P = WideTextPrimIO val back = NONE)
  structure Imperative =
    ImperativeIO (structure StreamIO = Stream and Vector = WideCharVector and Array = WideCharArray)
  open Imperative
  val newline = WideString.str (WideChar.chr 10)
  structure StreamIO =
  struct
    open Stream
    fun outputSubstr (stream : outstream, text) = output (stream, WideSubstring.string text)
    fun inputLine (stream : instream) =
      case line (stream, newline) of (SOME text, rest) => SOME (text, rest) | _ => NONE
  end

  fun moved (stream : instream) (result, rest) = (setInstream (stream, rest); result)
  fun inputLine (stream : instream) =
    if endOfStream stream then (ignore (input stream); NONE)
    else moved stream (Stream.line (getInstream stream, newline))
  fun scanStream scan (stream : instream) = Option.map (moved stream) (scan Stream.input1 (getInstream stream))
  fun outputSubstr (stream : outstream, text) = output (stream, WideSubstring.string text)

  fun reading (reader : WideTextPrimIO.reader) = mkInstream (Stream.In.make (reader, Stream.empty))
  fun writing (name : string, fd : int, mode : IO.buffer_mode, close : (unit -> unit) option) =
    mkOutstream (Stream.mkOutstream (Utf8_.writer (TextFiles_.fileWriter (name, fd, Device_.chunkSize), close), mode))
  fun openString (text : vector) = reading (WideTextPrimIO.openVector text)
  fun openIn (name : string) = reading (Utf8_.reader (TextFiles_.fileReader (name, Device_.openFile ("openIn", 0, name))))
  fun openOut (name : string) = writing (name, Device_.openFile ("openOut", 1, name), IO.BLOCK_BUF, NONE)
  fun openAppend (name : string) = writing (name, Device_.openFile ("openAppend", 2, name), IO.BLOCK_BUF, NONE)

  (* Closing these two leaves their descriptors to TextIO. *)
  val stdOut = writing ("<stdOut>", 1, IO.LINE_BUF, SOME ignore)
  val stdErr = writing ("<stdErr>", 2, IO.NO_BUF, SOME ignore)
  val stdIn = reading (Utf8_.reader (TextFiles_.fileReader ("<stdIn>", 0)))
  fun print (text : vector) = (output (stdOut, text); flushOut stdOut)
end
