-- The lower limit factor of a force cell, and the ranges of force in which its scatter is small enough for a class.
-- The formulas follow a published account of ASTM E74, and not the standard's own text, so no conformity is claimed.

local bench_math = require("bench_math")

local verified_range = {}

-- A class begins where the lower limit factor is that share of the force: 0.25 % is 1/400, and 0.05 % is 1/2000.
local CLASSES = { { name = "A", percent = 0.25 }, { name = "AA", percent = 0.05 } }

-- In N, and whether the resolution has set it. It describes one later reading, so it is not divided by the root of n.
local function lower_limit_factor(forces, deflections, resolution)
  local ratios = bench_math.map(forces, function(force, i) return force / deflections[i] end)
  local newtons_a_volt = math.abs(stats.mean(ratios))
  local scatter = 2.4 * fit.poly(forces, deflections, { degree = 2 }).residual_sd
  return newtons_a_volt * math.max(scatter, resolution), resolution > scatter
end

-- To four digits of `highest`, and inwards, so that no force outside the range is claimed.
local function range_text(lowest, highest)
  local decimals = math.max(0, 3 - math.floor(math.log(highest, 10)))
  local scale = 10 ^ decimals
  local to = math.floor(highest * scale) / scale
  local from = math.min(math.ceil(lowest * scale) / scale, to)
  return ("%%.%df N to %%.%df N"):format(decimals, decimals):format(from, to)
end

-- Records them, and judges nothing. `forces` in N and `deflections` in V are plain numbers, without those at no load.
-- `resolution` is that of the deflections, or 0 if it is not known.
function verified_range.record(forces, deflections, resolution)
  local factor, is_resolution = lower_limit_factor(forces, deflections, resolution)
  local note = ("2.4 standard deviations of %d readings about a quadratic"):format(#forces)
  if is_resolution then
    note = "the resolution, which is more than " .. note
  elseif resolution == 0 then
    note = note .. "; the resolution is not known, and may be more"
  end
  measure("lower limit factor", factor, { unit = "N", note = note })

  local sizes = bench_math.map(forces, function(force) return math.abs(force) end)
  local lowest, highest = stats.min(sizes), stats.max(sizes)
  for _, class in ipairs(CLASSES) do
    local name = ("class %s (%g %%)"):format(class.name, class.percent)
    local from = math.max(100 / class.percent * factor, lowest)
    if from < highest then
      measure("lowest force of " .. name, from, { unit = "N" })
      measure("verified range of " .. name, range_text(from, highest), { note = "by the cell's scatter alone" })
    else
      local reason = ("it would begin at %.4g N, above the highest force applied"):format(from)
      measure("verified range of " .. name, "none", { note = reason })
    end
  end
end

return verified_range
