datatype tree = Leaf | Node of tree * tree
fun depth Leaf = 0
  | depth Node = 1 + Int.max (depth left, depth right)
