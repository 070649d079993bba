val pair = fn y => let val id = fn x => x in (id y, id true) end
