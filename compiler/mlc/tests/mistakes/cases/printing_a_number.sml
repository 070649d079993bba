val () = print 42
