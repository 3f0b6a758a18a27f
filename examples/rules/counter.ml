// semrun: --rules ml.rules
let count = ref 0 in
let next = fun step -> count := !count + step in
(try next 1 catch e -> 0) + (try (next 10; 1 + raise 100) catch e -> e + !count)
