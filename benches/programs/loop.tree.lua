local function main()
  local sum = 0
  for i = 0, 25000000 - 1 do
    sum = (sum + i) % 1000003
  end
  return sum
end

print(main())
