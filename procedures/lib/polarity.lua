-- Knows a ladder whose switches work the other way round than the fixture says.

local polarity = {}

-- From the resistances at the lowest code and the highest. If the polarity is wrong, the remedy is remarked.
function polarity.is_wrong(at_lowest, at_highest)
  local is_wrong = at_lowest.value > 2 * at_highest.value
  if is_wrong then
    remark("The ladder's switches have the other polarity. In the fixture, give the tester " ..
      '`switches = "close-on-high"`, or "open-on-high" if it has that now.')
  end
  return is_wrong
end

return polarity
