-- Calibrates the tester's resistor ladder against a multimeter, and stores the result on the tester's board.
-- R(code) = R0 + the sum of the weights of the bits that are set, so 17 readings give all 65,536 codes.

local bench_math = require("bench_math")
local polarity = require("polarity")

procedure {
  name = "gsr-ladder",
  version = "1.2",
  description = "Calibrates the tester's resistor ladder and stores the result on its board",
  item = "Resistor ladder of a polygraph tester",
  method = "The ladder was set to 20 resistances through the calibration on its board, and each was read with a multimeter "
    .. "on four wires. R0 and the 16 weights were then measured and written to the board, and the 20 resistances were read again.",
  strict = true,
  needs = { tester = "tester", meter = "multimeter" },
  unit = "tester",
  rule = "guard-band",
  on_failure = "stop", -- a bad ladder is never given a calibration
  params = {
    repeats = { default = 3, type = "whole", min = 1, max = 100, about = "readings at each code" },
    settle_time = { default = 0.2, min = 0, max = 60, about = "s from a change of code to the reading" },
    weight_percent = { default = 0.5, min = 0, limit = "assumed", about = "a weight may be off nominal by this %" },
    weight_ohm = { default = 16, min = 0, limit = "assumed", about = "ohm by which a weight may be off, on top of weight_percent" },
    error_percent = { default = 0.15, min = 0, limit = "assumed", about = "a resistance may be off by this %" },
    error_ohm = { default = 64, min = 0, limit = "assumed", about = "ohm by which a resistance may be off, on top of error_percent" },
    widest_gap = { default = 4e3, min = 0, limit = "assumed", about = "ohm between neighbouring reachable values" },
    largest_r0 = { default = 1e3, min = 0, limit = "assumed", about = "ohm with every switch closed; playback starts at 1 kohm" },
    valid_days = { default = 365, type = "whole", min = 1, about = "days until the ladder is due again" },
  },
}

local tester, meter = bench.tester, bench.meter
local LOWEST, HIGHEST = 1e3, 4.096e6 -- ohm
local seconds_a_code = params.settle_time + 0.45 * params.repeats

local found, fitted -- the calibration on the board before this run, and the new one
local unverified = false -- whether the board may hold a calibration that has not passed
local adjustment_text = "new weights were written to the board"
local error_traces = {} -- one for each sweep, in % against ohm

local function read_resistance()
  wait(params.settle_time) -- not watched: it is shorter than one of the meter's readings
  return meter:reading { samples = params.repeats }
end

local function allowed_error(ohms)
  return params.error_percent / 100 * ohms + params.error_ohm
end

-- Values that no single weight gives: 20 across the range, and both sides of each major carry, where
-- all the lower bits go off as one goes on.
local resistances = {}
for i = 0, 19 do
  local ohms = LOWEST * (HIGHEST / LOWEST) ^ (i / 19)
  table.insert(resistances, math.floor(ohms + 0.5))
end
local carries = {}
for bit = 5, 15 do
  table.insert(carries, (1 << bit) - 1)
  table.insert(carries, (1 << bit) + 1)
end

-- Judges what the ladder gives against what it should. Returns whether that passed, and the error.
local function judge_resistance(name, expected, group)
  local ohms = read_resistance()
  local passed = point(name, { reference = expected, indication = ohms, unit = "ohm", source = true,
    tolerance = allowed_error(expected), assumed = true, group = group })
  return passed, ohms - expected
end

-- Asks for each resistance as playback does, through the calibration that is on the board. Returns whether all passed.
local function sweep(name, group)
  local trace = { name = name, style = "points", x = {}, y = {} }
  table.insert(error_traces, trace)
  local all_passed = true
  for i, wanted in ipairs(resistances) do
    tester:set_resistance(wanted)
    local passed, off = judge_resistance(("error at %d ohm"):format(wanted), wanted, group)
    if not passed then
      all_passed = false
    end
    trace.x[i] = wanted
    trace.y[i] = 100 * off / wanted
  end
  return all_passed
end

local function allowed_percent(ohms)
  return 100 * allowed_error(ohms) / ohms
end

local function plot_errors()
  local in_percent = bench_math.with_limits({}, resistances, allowed_percent)
  local in_percent_of_limit = bench_math.with_limits({}, resistances, 100)
  for _, trace in ipairs(error_traces) do
    local shares = {}
    for i, percent in ipairs(trace.y) do
      shares[i] = percent * resistances[i] / allowed_error(resistances[i])
    end
    table.insert(in_percent, trace)
    table.insert(in_percent_of_limit, { name = trace.name, style = "points", x = trace.x, y = shares })
  end
  local panels = {
    { y_label = "Error (%)", traces = in_percent },
    { y_label = "Error (% of limit)", traces = in_percent_of_limit },
  }
  attach.plot("Ladder error", { x_label = "Wanted resistance (Ω)", log_x = true, panels = panels },
    { caption = "Measured less wanted resistance, through the calibration on the board." })
end

setup(function()
  prompt.instruct("Connect the multimeter to the ladder with four wires, and disconnect the polygraph.",
    { id = "wiring.ladder", picture = "pictures/ladder.svg" })
  meter:configure { mode = "resistance_4w" }
end)

step("as found", { as = "found", seconds = #resistances * seconds_a_code }, function()
  local damaged
  found, damaged = tester:stored_ladder()
  if damaged then
    remark("The calibration on the board was damaged, so there is no as-found result.")
    skip("the stored calibration is damaged")
  end
  if found then
    sweep("as found", "Resistance")
  else
    adjustment_text = adjustment_text .. "; it had none, so as found is by the nominal weights"
    sweep("as found (nominal weights)", "Resistance (by the nominal weights)")
  end
end)

step("weights", { seconds = 17 * seconds_a_code }, function()
  tester:set_code(0)
  fitted = { r0 = read_resistance(), weights = {} }
  if not measure("r0", fitted.r0, { unit = "ohm", min = 0, max = params.largest_r0 }) then
    tester:set_code(0xFFFF)
    if polarity.is_wrong(fitted.r0, read_resistance()) then
      return
    end
  end
  for bit = 0, 15 do
    tester:set_code(1 << bit)
    local nominal = 64 << bit
    local allowed = params.weight_percent / 100 * nominal + params.weight_ohm
    fitted.weights[bit + 1] = read_resistance() - fitted.r0
    measure("weight " .. bit, fitted.weights[bit + 1], { unit = "ohm", min = nominal - allowed, max = nominal + allowed })
  end
end)

step("linearity", function()
  local linearity = ladder.linearity(fitted)
  measure("inl", linearity.inl, { unit = "LSB" })
  measure("dnl", linearity.dnl, { unit = "LSB" })
  measure("monotonic", linearity.monotonic, { note = "not required: the map sorts the codes by resistance" })
  -- The gap is read on its two sides, where the meter's error cancels; from the weights it would add up.
  tester:set_code(linearity.gap_codes[1])
  local below = read_resistance()
  tester:set_code(linearity.gap_codes[2])
  local above = read_resistance()
  measure("widest gap", above - below, { unit = "ohm", max = params.widest_gap })
end)

step("major carries", { seconds = #carries * seconds_a_code }, function()
  for _, code in ipairs(carries) do
    tester:set_code(code)
    judge_resistance(("error at code 0x%04X"):format(code), ladder.resistance(fitted, code), "Major carries, against the new weights")
  end
end)

step("write to the board", function()
  unverified = true
  adjustment(adjustment_text)
  tester:store_ladder(fitted)
end)

step("as left", { as = "left", seconds = #resistances * seconds_a_code }, function()
  local passed = sweep("as left", "Resistance")
  unverified = not passed

  local names, ohms, units = { "r0" }, { fitted.r0 }, { "ohm" }
  for bit = 0, 15 do
    table.insert(names, "w" .. bit)
    table.insert(ohms, fitted.weights[bit + 1])
    table.insert(units, "ohm")
  end
  calibration.save("ladder", ohms, { names = names, range = { 0, 0xFFFF }, y_unit = "ohm", days = params.valid_days,
    equation = "R = r0 + the sum of the weights w0 to w15 of the bits that are set in the code", x_name = "code", y_name = "R",
    units = units })
end)

teardown(function()
  if unverified then
    tester:store_ladder(found)
    adjustment("the new weights were not verified, so they were taken back")
    remark("The new calibration was not verified, so the board has its earlier one again.")
  end
  if #error_traces > 0 then
    plot_errors()
  end
end)
