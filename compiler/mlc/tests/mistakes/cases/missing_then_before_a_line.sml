fun check n =
  if n < 0
    print "negative"
  else ()
