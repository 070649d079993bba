signature MLTON_PLATFORM =
sig
  structure Arch :
  sig
    datatype t =
      Alpha | AMD64 | ARM | ARM64 | HPPA | IA64 | LoongArch64 | m68k | MIPS | PowerPC | PowerPC64 | RISCV | S390
    | Sparc | Wasm32 | X86
    val host : t
    val toString : t -> string
    val fromString : string -> t option
  end
  structure Format :
  sig
    datatype t = Archive | Executable | LibArchive | Library
    val host : t
    val toString : t -> string
    val fromString : string -> t option
  end
  structure OS :
  sig
    datatype t = AIX | Cygwin | Darwin | FreeBSD | Hurd | HPUX | Linux | MinGW | NetBSD | OpenBSD | Solaris | WASI
    val host : t
    val toString : t -> string
    val fromString : string -> t option
  end
end

(* `hostName` is the host's own word for the value, which is its name or one of the `synonyms`. *)
functor PlatformNames_ (eqtype t val names : (t * string) list and synonyms : (t * string) list and hostName : string) =
struct
  fun find (table : (t * string) list, wanted : string) =
    Option.map #1 (List.find (fn (_, name) => String.map Char.toLower name = String.map Char.toLower wanted) table)
  fun fromString name = find (names, name)
  fun toString (x : t) = #2 (valOf (List.find (fn (y, _) => x = y) names))
  val host =
    case find (synonyms @ names, hostName) of
      SOME x => x
    | NONE => Unsupported_.call ("MLton.Platform on " ^ hostName) ()
end

structure MLtonPlatform_ =
struct
  structure Arch =
  struct
    datatype t =
      Alpha | AMD64 | ARM | ARM64 | HPPA | IA64 | LoongArch64 | m68k | MIPS | PowerPC | PowerPC64 | RISCV | S390
    | Sparc | Wasm32 | X86
    structure Names = PlatformNames_ (
      type t = t
      val names =
        [(Alpha, "Alpha"), (AMD64, "AMD64"), (ARM, "ARM"), (ARM64, "ARM64"), (HPPA, "HPPA"),
         (IA64, "IA64"), (m68k, "m68k"), (MIPS, "MIPS"), (PowerPC, "PowerPC"), (PowerPC64, "PowerPC64"),
         (LoongArch64, "LoongArch64"), (RISCV, "RISCV"), (S390, "S390"), (Sparc, "Sparc"), (Wasm32, "Wasm32"),
         (X86, "X86")]
      val synonyms =
        [(AMD64, "x86_64"), (ARM64, "aarch64"), (MIPS, "mips64"), (RISCV, "riscv64"), (S390, "s390x"),
         (Sparc, "sparc64")]
      val hostName = List.nth (Host_.strings ("platform", [], []), 0)
    )
    open Names
  end
  structure Format =
  struct
    datatype t = Archive | Executable | LibArchive | Library
    structure Names = PlatformNames_ (
      type t = t
      val names = [(Archive, "Archive"), (Executable, "Executable"), (LibArchive, "LibArchive"), (Library, "Library")]
      val synonyms = []
      val hostName = "Executable"
    )
    open Names
  end
  structure OS =
  struct
    datatype t = AIX | Cygwin | Darwin | FreeBSD | Hurd | HPUX | Linux | MinGW | NetBSD | OpenBSD | Solaris | WASI
    structure Names = PlatformNames_ (
      type t = t
      val names =
        [(AIX, "AIX"), (Cygwin, "Cygwin"), (Darwin, "Darwin"), (FreeBSD, "FreeBSD"), (Hurd, "Hurd"),
         (HPUX, "HPUX"), (Linux, "Linux"), (MinGW, "MinGW"), (NetBSD, "NetBSD"), (OpenBSD, "OpenBSD"),
         (Solaris, "Solaris"), (WASI, "WASI")]
      val synonyms = [(Darwin, "macos"), (Solaris, "illumos"), (Linux, "android")]
      val hostName = List.nth (Host_.strings ("platform", [], []), 1)
    )
    open Names
  end
end
