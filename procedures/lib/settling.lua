-- Cuts a fixed wait short once the signal has settled. A signal that still moves gets no more time than that wait,
-- so a unit that is too slow fails by its own limits.

local settling = {}

-- Calls wait_until_settled(read, options), and returns its value, or nil once `options.timeout` has passed.
-- It only waits if `how.fixed` gives the seconds for that, or if one of `how.instruments` cannot be watched.
function settling.wait(how, read, options)
  local watching = not how.fixed and options.timeout >= 0.1
  for _, instrument in ipairs(how.instruments) do
    watching = watching and can_watch(instrument)
  end
  if not watching then
    wait(how.fixed or options.timeout)
    return nil
  end
  options.may_fail = true
  return (wait_until_settled(read, options))
end

-- A band that is that `share` of a limit. A limit of 0 gives a band that nothing settles in.
function settling.band(share, limit)
  return math.max(share * math.abs(limit), 1e-15)
end

return settling
