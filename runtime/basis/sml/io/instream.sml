(* Functional input streams: positions in a chain of chunks that grows as it is read. *)
functor Instream_ (structure E : ELEMENTS_ and P : PRIM_IO) =
struct
  datatype state = Open | Truncated | Closed
  type source = {reader : P.reader, state : state ref}

  (* An empty chunk, unless it is the first, marks an end of the stream. More may follow it. *)
  datatype chunk = Chunk of {data : E.vector, next : chunk option ref, source : source}
  datatype instream = In of chunk * int

  val empty = E.concat []
  fun dataOf (Chunk {data, ...}) = data
  fun endOf chunk = In (chunk, E.length (dataOf chunk))
  fun rest (In (Chunk {data, ...}, i)) = if i = 0 then data else E.extract (data, i, E.length data - i)

  fun mkInstream (reader, data) =
    In (Chunk {data = data, next = ref NONE, source = {reader = reader, state = ref Open}}, 0)

  fun attempt (Chunk {source = {reader = P.RD {name, ...}, ...}, ...}, function) action =
    action () handle cause => raise IO.Io {name = name, function = function, cause = cause}

  fun atLeastOne n = if n > 0 then n else 1
  fun extend (Chunk {next, source, ...}, data) =
    (next := SOME (Chunk {data = data, next = ref NONE, source = source}); !next)

  (* The next chunk, read now if need be. There is none once the stream has lost its reader. *)
  fun advance (Chunk {next = ref (found as SOME _), ...}, _) = found
    | advance (chunk as Chunk {source = {reader, state = ref Open}, ...}, function) =
        attempt (chunk, function) (fn () =>
          case P.augmentReader reader of
            P.RD {readVec = SOME read, chunkSize, ...} => extend (chunk, read (atLeastOne chunkSize))
          | _ => raise IO.BlockingNotSupported)
    | advance _ = NONE

  (* The same position, in a chunk that has an element there; or else the position past the end. *)
  datatype ahead = More of chunk * int | End of instream
  fun look (stream as In (chunk, i), function) =
    if i < E.length (dataOf chunk) then More (chunk, i)
    else case advance (chunk, function) of
      SOME next => if E.length (dataOf next) > 0 then More (next, 0) else End (In (next, 0))
    | NONE => End stream

  fun endOfStream stream = case look (stream, "endOfStream") of More _ => false | End _ => true
  fun input stream =
    case look (stream, "input") of
      More (chunk, i) => (rest (In (chunk, i)), endOf chunk)
    | End past => (empty, past)
  fun input1 stream =
    case look (stream, "input1") of
      More (chunk, i) => SOME (E.sub (dataOf chunk, i), In (chunk, i + 1))
    | End _ => NONE

  fun take function (stream, wanted) =
    let
      fun gather (stream, 0, parts) = (E.concat (rev parts), stream)
        | gather (stream, wanted, parts) =
            case look (stream, function) of
              End past => gather (past, 0, parts)
            | More (chunk as Chunk {data, ...}, i) =>
                let val count = if wanted < E.length data - i then wanted else E.length data - i
                in gather (In (chunk, i + count), wanted - count, E.extract (data, i, count) :: parts) end
    in gather (stream, wanted, []) end
  fun inputN (stream, n) = if n < 0 orelse n > Range_.maxLen then raise Size else take "inputN" (stream, n)
  fun inputAll stream = take "inputAll" (stream, Range_.maxLen + 1)

  fun inputLine stream =
    let
      fun gather (stream, parts) =
        case look (stream, "inputLine") of
          End _ => if null parts then NONE else SOME (E.concat (rev (E.single E.newline :: parts)), stream)
        | More (chunk as Chunk {data, ...}, start) =>
            let
              val stop = E.length data
              val newline = E.newline
              fun search i =
                if i = stop then gather (endOf chunk, rest (In (chunk, start)) :: parts)
                else if E.sub (data, i) = newline
                then SOME (E.concat (rev (E.extract (data, start, i + 1 - start) :: parts)), In (chunk, i + 1))
                else search (i + 1)
            in search start end
    in gather (stream, []) end

  fun canInput (In (chunk as Chunk {data, next, source = {reader, state}}, i), n) =
    let
      fun upTo count = SOME (if count < n then count else n)
      fun poll () =
        case P.augmentReader reader of
          P.RD {readVecNB = SOME read, chunkSize, ...} =>
            Option.mapPartial (fn data => extend (chunk, data)) (read (atLeastOne chunkSize))
        | _ => raise IO.NonblockingNotSupported
    in
      if n < 0 then raise Size
      else if i < E.length data then upTo (E.length data - i)
      else if not (isSome (!next)) andalso !state <> Open then SOME 0
      else
        Option.mapPartial (upTo o E.length o dataOf)
          (if isSome (!next) then !next else attempt (chunk, "canInput") poll)
    end

  fun closeIn (In (chunk as Chunk {source = {reader = P.RD {close, ...}, state}, ...}, _)) =
    if !state = Closed then () else (state := Closed; attempt (chunk, "closeIn") close)

  (* All that has been read ahead of a position. *)
  fun buffered (stream as In (Chunk {next, ...}, _)) =
    rest stream :: (case !next of SOME chunk => buffered (In (chunk, 0)) | NONE => [])

  fun withSource (In (chunk as Chunk {source, ...}, _), function) action =
    attempt (chunk, function) (fn () => if !(#state source) = Open then action source else raise IO.ClosedStream)
  fun getReader stream =
    withSource (stream, "getReader")
      (fn {reader, state} => (state := Truncated; (reader, E.concat (buffered stream))))
  fun filePosIn stream =
    withSource (stream, "filePosIn")
      (fn {reader = P.RD {getPos = SOME getPos, ...}, ...} =>
            foldl (fn (data, pos) => pos - E.length data) (getPos ()) (buffered stream)
        | _ => raise IO.RandomAccessNotSupported)
end
