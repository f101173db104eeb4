-- Waits for a bath to be steady, as a reference thermometer in it shows.

local steady_bath = {}

local NEAR = 0.5 -- K from the set-point, within which the bath has arrived

-- Sets the bath, and waits until it has been steady there. Returns the spread of the readings in that time, in K.
-- `params` has `steady_seconds`, `steady_slope` in K a minute, `steady_spread` in K, and `patience` in s.
function steady_bath.settle(bath, thermometer, celsius, params)
  bath:set(celsius)
  local deadline = now() + params.patience
  local times, readings = {}, {} -- of the last `steady_seconds`, and at least three
  while true do
    table.insert(readings, thermometer:reading().value)
    table.insert(times, now())
    while #times > 3 and now() - times[2] >= params.steady_seconds do
      table.remove(times, 1)
      table.remove(readings, 1)
    end
    if #times >= 3 and now() - times[1] >= params.steady_seconds then
      local trend = fit.poly(times, readings)
      local slope = 60 * trend:slope(now()).value -- K a minute
      local spread = stats.max(readings) - stats.min(readings)
      local steady = math.abs(slope) <= params.steady_slope and spread <= params.steady_spread
      if steady and math.abs(readings[1] - celsius) < NEAR then
        return spread
      end
      if now() > deadline then
        local message = "the bath has not settled at %g °C in %g s: it is at %.3f °C, with a slope of %.4f K/min and a spread of %.4f K"
        error(message:format(celsius, params.patience, readings[#readings], slope, spread), 0)
      end
    end
    wait(params.steady_seconds / 12)
  end
end

return steady_bath
