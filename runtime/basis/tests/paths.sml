open OS.Path
val paths =
  ["", "/", "//", ".", "..", "a", "a/", "/a", "/a/b", "a//b", "a/.", "a/..", "../../a", "/../a/./b/"]
val () = table "fromString" (pair (bool, list string))
  ((fn {isAbs, arcs, ...} => (isAbs, arcs)) o fromString) paths
val () = table "toString" string (toString o fromString) paths
val () = table "invalid" string (fn (vol, arcs) => toString {isAbs = false, vol = vol, arcs = arcs})
  [("", ["", "a"]), ("", ["a/b"]), ("C:", ["a"])]
val () = table "getParent" string getParent paths
val () = table "splitDirFile" (both string) (fn path => (dir path, file path)) paths
val () = table "joinDirFile" string (fn (dir, file) => joinDirFile {dir = dir, file = file})
  [("", "a"), ("a", ""), ("/", "a"), ("a", "b"), ("a", "b/c")]
val () = table "mkCanonical" string mkCanonical paths
val () = table "isRoot" bool isRoot ["", "/", "/a"]
val () = table "concat" string concat
  [("a", "b"), ("a/", "b"), ("", "b"), ("a", ""), ("/", ".."), ("a", "/b")]
val () = table "splitBaseExt" (pair (string, option string)) (fn path => (base path, ext path))
  ["", ".login", "a/.b", "a.", "a.b.c", "a.b/c", ".a.b"]
val () = table "mkAbsolute" string (fn (path, origin) => mkAbsolute {path = path, relativeTo = origin})
  [("../b", "/a/c"), ("/a/../b", "/c"), ("a", "b")]
val () = table "mkRelative" string (fn (path, origin) => mkRelative {path = path, relativeTo = origin})
  [("a/b", "/c"), ("/", "/a/b"), ("/a/b/", "/a/c/"), ("/", "/.."), ("/a/b/../c", "/a/d"), ("/a/b", "/a"), ("/a", "/a"),
   ("/a", "b")]
