val xs : list int = []
datatype 'a tree = Leaf | Node of tree * 'a * tree
