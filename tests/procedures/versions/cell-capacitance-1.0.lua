-- Measures a model cell's membrane capacitance through one electrode, by lock-in.

local bench_math = require("bench_math")
local impedance = require("impedance")

procedure {
  name = "cell-capacitance",
  version = "1.0",
  description = "Checks a one-electrode capacitance meter on a model cell",
  strict = true,
  needs = { generator = "generator", scope = "digitiser", daq = "daq" },
  params = {
    frequency = { default = 4400, min = 100, about = "Hz, at which the model's phase is near 45 degrees" },
    access = { default = 500e3, min = 1, about = "ohm of nominal access resistance" },
    membrane = { default = 5e6, min = 1, about = "ohm of nominal membrane resistance" },
    picofarads = { default = 10, min = 0.001, about = "pF of nominal membrane capacitance" },
    step_pf = { default = 0.1, min = 0, about = "pF that output 1 switches in" },
    percent = { default = 5, min = 0, about = "% by which access, membrane and capacitance may each be off" },
    smallest_pf = { default = 0.01, min = 0, about = "pF of the smallest step that it must be able to see" },
  },
}

local VOLTS_AN_AMP = 1e6 -- of the current, on channel 2

local at_dc -- ohm, taken at 50 Hz, where the capacitance hardly conducts

-- Measures the impedance, and finds the parts of the cell from it.
local function read_cell()
  local size, degrees = impedance.at(params.frequency, VOLTS_AN_AMP, 1)
  local access, membrane, farads = impedance.parts(at_dc, params.frequency, size, degrees)
  return { size = size, degrees = degrees, access = access, membrane = membrane, picofarads = 1e12 * farads }
end

setup(function()
  prompt.instruct("Drive the model cell from the generator. Channel 1 is for the drive, 2 for the current, and output 1 for the relay.",
    { id = "membrane.wire" })
end)

step("resistances", function()
  at_dc = impedance.at(50, VOLTS_AN_AMP, 0.8)
  local found = read_cell()
  measure("access", found.access, bench_math.within_percent(params.percent, "ohm", params.access))
  measure("membrane", found.membrane, bench_math.within_percent(params.percent, "ohm", params.membrane))
end)

step("capacitance, by lock-in", function()
  local found = read_cell()
  measure("capacitance", found.picofarads, bench_math.within_percent(params.percent, "pF", params.picofarads))
  measure("current", 1e6 / found.size, { unit = "uA" })
  measure("phase", found.degrees, bench_math.within(5, "deg", 45))
end)

-- Eight readings in pF, with the small capacitor switched in or out.
local function read_capacitances(switched_in)
  bench.daq:digital(1, switched_in)
  wait(0.1)
  local picofarads = {}
  for i = 1, 8 do
    picofarads[i] = read_cell().picofarads
  end
  return picofarads
end

step("smallest step", { seconds = 8 }, function()
  local before = read_capacitances(false)
  local after = read_capacitances(true)
  measure("step", stats.mean(after) - stats.mean(before), bench_math.within_percent(20, "pF", params.step_pf))
  local noise = math.sqrt(stats.deviation(before) ^ 2 + stats.deviation(after) ^ 2)
  measure("smallest seen", 3 * noise, { unit = "pF", max = params.smallest_pf, note = "three deviations of a difference" })
end)
