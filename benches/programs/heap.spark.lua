local function make_counter(start)
  local count = start
  return function(step)
    count = count + step
    return count
  end
end

local function churn(rounds, size)
  local sum = 0
  for round = 0, rounds - 1 do
    local pairs = {}
    for i = 0, size - 1 do pairs[#pairs + 1] = { i, make_counter(round) } end
    for _, pair in ipairs(pairs) do
      pair[1] = pair[2](pair[1])
      sum = (sum + pair[1]) % 1000003
    end
  end
  return sum
end

print(churn(1000, 1000))
