val () = print Int.toString 42
