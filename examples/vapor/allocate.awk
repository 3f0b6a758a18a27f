# A small register allocator, to try `semrun hunt --translates-to vapor-m` on. It reads Vapor as `semrun gen` lays it
# out, and prints Vapor-M. A function's first 8 variables live in $s0 to $s7, and the others in `local`.
#
# `-v bug=NAME` plants a bug: restore, argument, scratch or spill.

function emit(line) { body[++lines] = line }

function home(x) {
  if (!(x in homes)) { homes[x] = variables < 8 ? "$s" variables : "local[" variables "]"; variables++ }
  return homes[x]
}

function source(o) { return o ~ /^[A-Za-z_]/ ? home(o) : o }

# A register or a constant. A spilled variable is loaded into the given register.
function operand(o, register) {
  if (source(o) !~ /^local/) return source(o)
  emit("  " register " = " source(o))
  return register
}

function assign(x, value) {
  if (home(x) ~ /^local/ && bug != "spill") { emit("  $v0 = " value); value = "$v0" }
  emit("  " home(x) " = " value)
}

# The text with a register in the place of each variable.
function with_registers(text,    done, word, register) {
  register = "$v0"
  while (match(text, /[:A-Za-z_][A-Za-z0-9_.]*\(?/)) {
    done = done substr(text, 1, RSTART - 1)
    word = substr(text, RSTART, RLENGTH)
    text = substr(text, RSTART + RLENGTH)
    if (word !~ /^(if|if0|goto)$|\($/) {
      word = operand(word, register)
      if (bug != "scratch") register = "$v1"
    }
    done = done word
  }
  return done text
}

function call(target,    i, first) {
  gsub(/[()]/, " ")
  first = target == "" ? 3 : 5
  for (i = 0; first + i <= NF; i++) {
    if (i < 4) emit("  $a" i " = " source($(first + i)))
    else emit("  out[" (bug == "argument" ? 0 : i - 4) "] = " operand($(first + i), "$v0"))
  }
  if (i - 4 > outs) outs = i - 4
  emit("  call " operand($(first - 1), "$v0"))
  if (target != "") assign(target, "$v0")
}

# The header and the saves come first, but depend on the whole function.
function finish(    i, r, saved) {
  if (name == "") return
  saved = variables < 8 ? variables : 8
  print "func " name " [in " ins ", out " outs ", local " variables "]"
  for (r = 0; r < saved; r++) print "  local[" r "] = $s" r
  for (i = 1; i <= lines; i++) {
    if (body[i] == "  ret")
      for (r = 0; r < saved; r++) if (bug != "restore" || r != 1) print "  $s" r " = local[" r "]"
    print body[i]
  }
  name = ""
}

{ sub(/\/\/.*/, ""); sub(/^ +/, "") }
NF == 0 { next }
$1 == "const" || $1 == "var" { finish() }
$1 == "func" {
  finish()
  gsub(/[()]/, " ")
  name = $2; lines = variables = outs = 0; ins = NF > 6 ? NF - 6 : 0; split("", homes)
  for (p = 0; p + 3 <= NF; p++) assign($(p + 3), p < 4 ? "$a" p : "in[" (p - 4) "]")
  next
}
name == "" { print; next }
/:$/ { emit($0); next }
/^Error/ { emit("  " $0); next }
$1 == "ret" { if (NF > 1) emit("  $v0 = " source($2)); emit("  ret"); next }
$1 == "call" { call(""); next }
$3 == "call" { result = $1 ""; call(result); next }
$2 == "=" && $1 !~ /^\[/ { assign($1, with_registers(substr($0, length($1) + 4))); next }
{ emit("  " with_registers($0)) }
END { finish() }
