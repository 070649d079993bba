fun warn n = if n < 0 then print "negative"
val n = 1
