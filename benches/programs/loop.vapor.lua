local total = 0
for _ = 1, 20000000 do
  total = total + 7919
  if total >= 1000003 then total = total - 1000003 end
end
print(total)
