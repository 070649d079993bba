fun label n = SOME (if n > 0 then "many" else 0.5)
