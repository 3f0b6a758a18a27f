local function primes_below(n)
  local composite = {}
  for i = 1, n do composite[i] = false end
  local primes = nil
  for i = 2, n - 1 do
    if not composite[i] then
      primes = { prime = i, next = primes }
      for j = i + i, n - 1, i do composite[j] = true end
    end
  end
  return primes
end

local function main()
  local sum = 0
  for _ = 1, 100 do
    local p = primes_below(100000)
    while p do
      sum = (sum + p.prime) % 1000003
      p = p.next
    end
  end
  return sum
end

print(main())
