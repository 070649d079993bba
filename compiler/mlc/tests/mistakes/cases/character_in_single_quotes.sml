val c = 'a'
