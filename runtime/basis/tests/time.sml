val micros = large o Time.toMicroseconds
val () = table "fmt" string (fn n => Time.fmt n (Time.fromMicroseconds ~1999560)) [0, 1, 4, 12]
val () = table "toString" string (Time.toString o Time.fromReal) [0.0, 0.0016, 12.5, Real.posInf]
val () = table "toSeconds" large (Time.toSeconds o Time.fromMilliseconds) [1999, ~1999]
val () = scans "scan" micros Time.scan [" 1.5s", "~.25", "+3", ".", "x"]

fun on (year, month, day, hour, offset) =
  Date.date {year = year, month = month, day = day, hour = hour, minute = 4, second = 5,
             offset = SOME (Time.fromSeconds offset)}
val dates = map on [(2000, Date.Feb, 29, 0, 0), (2100, Date.Feb, 29, 12, 0), (2021, Date.Jan, 0, 47, 0),
                    (1999, Date.Dec, 31, 23, 3600), (2024, Date.Mar, 1, ~1, 90000)]
val () = table "toString" string Date.toString dates
val () = table "fmt" string (Date.fmt "%A %B %j %U %W %w %I%p %y %x %% %c") dates
val () = table "toTime" (large o Time.toSeconds) Date.toTime dates
val () = table "offset" (option micros) Date.offset dates
val () = table "compare" order (fn date => Date.compare (date, List.nth (dates, 2))) dates
val () = table "fromTimeUniv" string (Date.toString o Date.fromTimeUniv o Time.fromSeconds)
  [0, ~1, 951782400, 4107542400]
val () = table "local" micros (Date.toTime o Date.fromTimeLocal o Time.fromSeconds) [1000000000, 1010000000]
val () = scans "Date.scan" Date.toString Date.scan
  [" Sat Jul 04 01:02:03 1998!", "Sat Jul 04 01:02 1998", "Sut Jul"]
val () = line "timer" bool
  (fn () => Time.>= (#usr (Timer.checkCPUTimer (Timer.startCPUTimer ())), Time.zeroTime))
