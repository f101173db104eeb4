-- Knows a ladder whose switches work the other way round than the fixture says.

local polarity = {}

local THREE_QUARTERS = 3.1e6 -- ohm, of the whole ladder; one stuck switch adds half of it at most

polarity.advice = "The ladder's switches have the other polarity. In the fixture, give the tester " ..
  '`switches = "close-on-high"`, or "open-on-high" if it has that now.'

-- From the resistance at code 0, which should close every switch. If it is wrong, the advice is remarked.
function polarity.is_wrong(at_code_0)
  local is_wrong = at_code_0.value > THREE_QUARTERS
  if is_wrong then
    remark(polarity.advice)
  end
  return is_wrong
end

return polarity
