fun report (out, line) =
  (TextIO.output out;
   print line;
   TextIO.flushOut out)
