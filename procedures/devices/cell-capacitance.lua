-- Measures a model cell's membrane capacitance through one electrode, by lock-in.
local M = require("bench_math")
local impedance = require("impedance")
local series = require("series")

procedure {
  name = "cell-capacitance",
  version = "1.0",
  description = "Checks a one-electrode capacitance meter on a model cell",
  needs = { generator = "generator", scope = "digitiser", daq = "daq" },
  params = {
    frequency = { default = 4400, min = 100, about = "Hz, at which the model's phase is near 45 degrees" },
    access = { default = 500e3, min = 1, about = "ohm" },
    membrane = { default = 5e6, min = 1, about = "ohm" },
    picofarads = { default = 10, min = 0.001 },
    step_pf = { default = 0.1, min = 0, about = "that output 1 switches in" },
    percent = { default = 5, min = 0, about = "off each of the three" },
    smallest_pf = { default = 0.01, min = 0, about = "step that it must be able to see" },
  },
}

local at_dc

local function parts()
  local size, degrees = impedance.at(params.frequency, 1e6, 1)
  local access, membrane, farads = impedance.parts(at_dc, params.frequency, size, degrees)
  return { size = size, degrees = degrees, access = access, membrane = membrane, picofarads = 1e12 * farads }
end

setup(function()
  prompt.instruct("Drive the model cell from the generator. Channel 1 is for the drive, 2 for the current, and output 1 for the relay.",
    { id = "membrane.wire" })
end)

step("resistances", function()
  at_dc = impedance.at(50, 1e6, 0.8)
  local found = parts()
  measure("access", found.access, M.within_percent(params.percent, "ohm", params.access))
  measure("membrane", found.membrane, M.within_percent(params.percent, "ohm", params.membrane))
end)

step("capacitance, by lock-in", function()
  local found = parts()
  measure("capacitance", found.picofarads, M.within_percent(params.percent, "pF", params.picofarads))
  measure("current", 1e6 / found.size, { unit = "uA" })
  measure("phase", found.degrees, M.within(5, "deg", 45))
end)

step("smallest step", { seconds = 8 }, function()
  local levels = M.map({ false, true }, function(added)
    bench.daq:digital(1, added)
    wait(0.1)
    return M.map(series.range(1, 8), function() return parts().picofarads end)
  end)
  measure("step", stats.mean(levels[2]) - stats.mean(levels[1]), M.within_percent(20, "pF", params.step_pf))
  local noise = math.sqrt(stats.deviation(levels[1]) ^ 2 + stats.deviation(levels[2]) ^ 2)
  measure("smallest seen", 3 * noise, { unit = "pF", max = params.smallest_pf, note = "three deviations of a difference" })
end)
