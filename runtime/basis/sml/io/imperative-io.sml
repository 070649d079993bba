signature STREAM_IO =
sig
  type elem
  type vector
  type instream
  type outstream
  type out_pos
  type reader
  type writer
  type pos
  val input : instream -> vector * instream
  val input1 : instream -> (elem * instream) option
  val inputN : instream * int -> vector * instream
  val inputAll : instream -> vector * instream
  val canInput : instream * int -> int option
  val closeIn : instream -> unit
  val endOfStream : instream -> bool
  val output : outstream * vector -> unit
  val output1 : outstream * elem -> unit
  val flushOut : outstream -> unit
  val closeOut : outstream -> unit
  val mkInstream : reader * vector -> instream
  val getReader : instream -> reader * vector
  val filePosIn : instream -> pos
  val setBufferMode : outstream * IO.buffer_mode -> unit
  val getBufferMode : outstream -> IO.buffer_mode
  val mkOutstream : writer * IO.buffer_mode -> outstream
  val getWriter : outstream -> writer * IO.buffer_mode
  val getPosOut : outstream -> out_pos
  val setPosOut : out_pos -> outstream
  val filePosOut : out_pos -> pos
end

signature IMPERATIVE_IO =
sig
  structure StreamIO : STREAM_IO
  type vector = StreamIO.vector
  type elem = StreamIO.elem
  type instream
  type outstream
  val input : instream -> vector
  val input1 : instream -> elem option
  val inputN : instream * int -> vector
  val inputAll : instream -> vector
  val canInput : instream * int -> int option
  val lookahead : instream -> elem option
  val closeIn : instream -> unit
  val endOfStream : instream -> bool
  val output : outstream * vector -> unit
  val output1 : outstream * elem -> unit
  val flushOut : outstream -> unit
  val closeOut : outstream -> unit
  val mkInstream : StreamIO.instream -> instream
  val getInstream : instream -> StreamIO.instream
  val setInstream : instream * StreamIO.instream -> unit
  val mkOutstream : StreamIO.outstream -> outstream
  val getOutstream : outstream -> StreamIO.outstream
  val setOutstream : outstream * StreamIO.outstream -> unit
  val getPosOut : outstream -> StreamIO.out_pos
  val setPosOut : outstream * StreamIO.out_pos -> unit
end

(* What other units need of TextIO and BinIO. A file is a name and a descriptor. *)
signature FILE_STREAMS_ =
sig
  type instream and outstream and reader and writer
  val fileIn : string * int -> instream
  val fileOut : string * int -> outstream
  val fileReader : string * int -> reader
  val fileWriter : string * int * int -> writer
  val inDesc : instream -> iodesc_ option
  val outDesc : outstream -> iodesc_ option
end

functor StreamIO_ (
  structure E : ELEMENTS_
  structure P : PRIM_IO where type vector = E.vector where type vector_slice = E.vector_slice
  val back : (P.pos * int -> P.pos) option
) =
struct
  structure In = Instream_ (structure E = E and P = P val back = back)
  structure Out = Outstream_ (structure E = E and P = P)
  open In Out
  type elem = E.elem and vector = E.vector and reader = P.reader and writer = P.writer and pos = P.pos
end

(* The stream and imperative layers over elements that are bytes, and the opening of files. *)
functor ImperativeIO_ (
  structure E : ELEMENTS_
  structure P : PRIM_IO where type vector = E.vector where type vector_slice = E.vector_slice where type pos = int
  val toBytes : E.vector -> string
  val fromBytes : string -> E.vector
) =
struct
  structure StreamIO = StreamIO_ (structure E = E and P = P val back = SOME (op - : int * int -> int))
  structure In = StreamIO.In and Out = StreamIO.Out
  structure Files = Files_ (structure E = E and P = P val toBytes = toBytes and fromBytes = fromBytes)
  type elem = E.elem and vector = E.vector and reader = P.reader and writer = P.writer

  (* A functional stream taken apart, so that `input1` need not make one for each element. *)
  type instream = {chunk : In.chunk ref, index : int ref}
  fun mkInstream (In.In (chunk, i)) = {chunk = ref chunk, index = ref i}
  fun getInstream {chunk, index} = In.In (!chunk, !index)
  fun setInstream ({chunk, index}, In.In (next, i)) = (chunk := next; index := i)

  fun moved stream (result, rest) = (setInstream (stream, rest); result)
  fun input stream = moved stream (In.input (getInstream stream))
  fun inputN (stream, n) = moved stream (In.inputN (getInstream stream, n))
  fun inputAll stream = moved stream (In.inputAll (getInstream stream))
  fun input1 (stream as {chunk = ref (In.Chunk {data, ...}), index}) =
    let val i = !index
    in
      if i < E.length data then (index := i + 1; SOME (E.sub (data, i)))
      else case In.look (getInstream stream, "input1") of
        In.More place => (setInstream (stream, In.In place); input1 stream)
      | In.End past => moved stream (NONE, past)
    end
  fun lookahead stream = Option.map #1 (In.input1 (getInstream stream))
  fun canInput (stream, n) = In.canInput (getInstream stream, n)
  fun endOfStream stream = In.endOfStream (getInstream stream)
  (* What had been read ahead is given up. *)
  fun closeIn (stream as {chunk, ...} : instream) =
    let fun last (chunk as In.Chunk {next, ...}) = case !next of SOME later => last later | NONE => chunk
    in setInstream (stream, In.endOf (last (!chunk))); In.closeIn (getInstream stream) end

  type outstream = Out.outstream ref
  fun mkOutstream stream : outstream = ref stream
  fun getOutstream (stream : outstream) = (Out.drain (!stream, "getOutstream"); !stream)
  fun setOutstream (stream : outstream, other) = (Out.drain (!stream, "setOutstream"); stream := other)
  fun output (stream, data) = Out.send (!stream, data, "output")
  fun output1 (stream, x) = Out.send (!stream, E.single x, "output1")
  fun flushOut stream = Out.flushOut (!stream)
  fun closeOut stream = Out.closeOut (!stream)
  fun getPosOut stream = Out.getPosOut (!stream)
  fun setPosOut (stream, pos) = setOutstream (stream, Out.setPosOut pos)

  val fileReader = Files.reader and fileWriter = Files.writer
  fun fileIn (name, fd) = mkInstream (In.make (fileReader (name, fd), In.empty))
  fun fileOut (name, fd) =
    let val {writer, put, flush, isTerminal} = Files.sink (name, fd, Device_.chunkSize)
    in
      Exit_.isBuffering := true;
      mkOutstream (Out.make (writer, put, flush, if isTerminal then IO.LINE_BUF else IO.BLOCK_BUF))
    end
  fun inDesc ({chunk = ref (In.Chunk {source = {reader = P.RD {ioDesc, ...}, ...}, ...}), ...} : instream) = ioDesc
  fun outDesc (ref {writer = P.WR {ioDesc, ...}, ...} : outstream) = ioDesc

  fun openIn name = fileIn (name, Device_.openFile ("openIn", 0, name))
  fun openOut name = fileOut (name, Device_.openFile ("openOut", 1, name))
  fun openAppend name = fileOut (name, Device_.openFile ("openAppend", 2, name))
end
