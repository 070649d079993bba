fun greet (name : strng) = "Hello, " ^ name
