local function checksum(rounds)
  local sum = 0
  local i = 0
  while i < rounds do
    if i % 3 == 0 then sum = (sum * 31 + i) % 1000003 else sum = sum + 1 end
    i = i + 1
  end
  return sum
end

print(checksum(10000000))
