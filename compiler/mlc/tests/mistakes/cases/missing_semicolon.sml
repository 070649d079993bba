val () = (print "a"
          print "b")
