fun size xs = match xs with [] -> 0 | _ -> 1
