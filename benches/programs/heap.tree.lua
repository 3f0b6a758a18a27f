local function main()
  local limit = 6000000
  local sieve = {}
  for index = 0, limit - 1 do sieve[index] = false end
  local primes = 0
  for index = 2, limit - 1 do
    if not sieve[index] then
      for multiple = index, limit - 1, index do sieve[multiple] = true end
      primes = primes + 1
    end
  end
  return primes
end

print(main())
