-- What the two halves of `board-selftest` share.

local selftest = {}

-- Reads the table of limits, which is then `selftest.limit`.
function selftest.load_limits(file)
  selftest.limit = limits.load(file)
end

-- Judges a value as `measure` does. If it fails, `advice` stands beside the verdict.
function selftest.check(name, value, allowed, advice)
  local passed = measure(name, value, allowed)
  if not passed then
    remark(name .. ": " .. advice)
  end
  return passed
end

-- Judges whether an action of a board works. If not, the board's own message stands beside the verdict.
function selftest.works(name, action)
  return measure(name, (pcall(action)), { equals = true })
end

-- The meter's reading in ohms. An open circuit fails under that name, with `advice`, and gives nil.
function selftest.read_ohms(name, advice)
  local has_read, ohms = pcall(bench.meter.reading, bench.meter)
  if not has_read then
    selftest.check(name, "no reading", { equals = "a resistance" }, advice)
    return nil
  end
  return ohms
end

-- Has the meter put on a point, which `where` describes, and sets it to `mode`.
function selftest.put_meter(point, where, mode)
  prompt.instruct(where, { id = "selftest.meter", values = { point = point } })
  bench.meter:configure { mode = mode }
end

-- The time-outs of both boards, with the alarm that each must raise.
selftest.time_outs = {
  { name = "host time-out", cause = "host", alarm = 1,
    advice = "another program is writing to the board's port, or its firmware is damaged; flash it again." },
  { name = "watchdog", cause = "watchdog", alarm = 9,
    advice = "the watchdog does not restart the board. Burn the current Arduino bootloader, or use another board." },
}

return selftest
