-- How well a unit's curve agrees with a reference's, by gain and after Bland and Altman.

local series = require("series")

local agreement = {}

-- figure(unit, reference), with its scatter. Neighbouring samples are not independent, so the curves are cut into
-- `blocks`, and the figure is found again with each left out (the jackknife).
local function with_scatter(figure, unit, reference, blocks)
  local unit_blocks, reference_blocks = series.parts(unit, blocks), series.parts(reference, blocks)
  local partial = {}
  for left_out = 1, blocks do
    local unit_rest, reference_rest = {}, {}
    for block = 1, blocks do
      if block ~= left_out then
        series.append(unit_rest, unit_blocks[block])
        series.append(reference_rest, reference_blocks[block])
      end
    end
    partial[left_out] = figure(unit_rest, reference_rest)
  end
  local u = stats.deviation(partial) * (blocks - 1) / math.sqrt(blocks)
  if u > 0 and u < math.huge then
    return quantity(figure(unit, reference), { u = u, dof = blocks - 1, name = "the scatter within the recording" })
  end
  return quantity(figure(unit, reference), "")
end

-- Both are noisy, so neither is regressed on the other.
local function gain(unit, reference)
  return stats.deviation(unit) / stats.deviation(reference)
end

-- The mean difference, plus so many standard deviations of the differences.
local function difference_at(deviations)
  return function(unit, reference)
    local differences = series.minus(unit, reference)
    return stats.mean(differences) + deviations * stats.deviation(differences)
  end
end

-- The `gain`, the `offset`, and the `lower` and `upper` limits of agreement, between which 95 % of the differences lie.
function agreement.of(unit, reference, blocks)
  return {
    gain = with_scatter(gain, unit, reference, blocks),
    offset = with_scatter(difference_at(0), unit, reference, blocks),
    lower = with_scatter(difference_at(-1.96), unit, reference, blocks),
    upper = with_scatter(difference_at(1.96), unit, reference, blocks),
  }
end

-- The Bland-Altman plot of every `stride`-th sample. `found` is what agreement.of gave, and `label` the unit.
function agreement.plot(unit, reference, found, label, stride)
  local points = { name = "unit less reference", style = "points", x = {}, y = {} }
  for i = 1, #unit, stride do
    table.insert(points.x, (unit[i] + reference[i]) / 2)
    table.insert(points.y, unit[i] - reference[i])
  end
  local function line(name, style, level)
    return { name = name, style = style, x = { stats.min(points.x), stats.max(points.x) }, y = { level.value, level.value } }
  end
  return {
    x_label = ("Mean of the two (%s)"):format(label),
    y_label = ("Difference (%s)"):format(label),
    traces = {
      points,
      line("offset", "reference", found.offset),
      line("limits of agreement", "limit", found.lower),
      line("limits of agreement", "limit", found.upper),
    },
  }
end

return agreement
