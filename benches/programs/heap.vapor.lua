local total
for round = 0, 299 do
  local list
  for i = 0, 19999 do list = { i, list } end
  total = round
  while list do
    total = total + list[1]
    list = list[2]
  end
end
print(total)
