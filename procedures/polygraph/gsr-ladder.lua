-- R(code) = R0 + the sum of the weights of the bits that are set, so 17 readings give all 65,536 codes.

local M = require("bench_math")

procedure {
  name = "gsr-ladder",
  version = "1.0",
  description = "Calibrates the tester's resistor ladder and stores the result on its board",
  needs = { tester = "tester", meter = "multimeter" },
  unit = "tester",
  rule = "guard-band",
  on_failure = "stop", -- a bad ladder is never given a calibration
  params = {
    repeats = { default = 3, type = "whole", min = 1, max = 100, about = "readings at each code" },
    settle_time = { default = 0.2, min = 0, max = 60, about = "s from a change of code to the reading" },
    weight_percent = { default = 0.5, min = 0, about = "a weight may be off nominal by this %" },
    weight_ohm = { default = 16, min = 0, about = "and by this much more" },
    error_percent = { default = 0.15, min = 0, about = "as left, a resistance may be off by this %" },
    error_ohm = { default = 64, min = 0, about = "and by this much more" },
    widest_gap = { default = 4e3, min = 0, about = "ohm between neighbouring reachable values" },
    largest_r0 = { default = 1e3, min = 0, about = "ohm with every switch closed; playback starts at 1 kohm" },
    valid_days = { default = 365, type = "whole", min = 1, about = "until the ladder is due again" },
  },
}

local tester, meter = bench.tester, bench.meter
local LOWEST, HIGHEST = 1e3, 4.096e6
local seconds_a_code = params.settle_time + 0.45 * params.repeats

local found, fitted -- the calibration on the board before this run, and the new one
local unverified = false -- whether the board may hold a calibration that has not passed
local errors = {}

local function read_resistance()
  wait(params.settle_time)
  return meter:reading { samples = params.repeats }
end

local function allowed_error(ohms)
  return params.error_percent / 100 * ohms + params.error_ohm
end

-- Values that no single weight gives: 20 across the range, and both sides of each major carry, where
-- all the lower bits go off as one goes on.
local points = {}
for i = 0, 19 do
  points[#points + 1] = math.floor(LOWEST * (HIGHEST / LOWEST) ^ (i / 19) + 0.5)
end
local carries = {}
for bit = 5, 15 do
  carries[#carries + 1] = (1 << bit) - 1
  carries[#carries + 1] = (1 << bit) + 1
end

-- Asks for each point as playback does, through the calibration that is on the board.
local function sweep(name, judged)
  local trace = { name = name, style = "points", x = {}, y = {} }
  local passed = true
  errors[#errors + 1] = trace
  for i, wanted in ipairs(points) do
    tester:set_resistance(wanted)
    local off, allowed = read_resistance() - wanted, allowed_error(wanted)
    local limits = judged and { unit = "ohm", min = -allowed, max = allowed } or { unit = "ohm" }
    passed = measure(("error at %d ohm"):format(wanted), off, limits) and passed
    trace.x[i], trace.y[i] = wanted, 100 * off / wanted
  end
  return passed
end

local function plot_errors()
  local percents = M.with_limits({}, points, function(wanted) return 100 * allowed_error(wanted) / wanted end)
  local shares = M.with_limits({}, points, 100)
  for _, trace in ipairs(errors) do
    local share = M.map(trace.y, function(percent, i) return percent * points[i] / allowed_error(points[i]) end)
    table.insert(percents, trace)
    table.insert(shares, { name = trace.name, style = "points", x = trace.x, y = share })
  end
  local panels = { { y_label = "Error (%)", traces = percents }, { y_label = "Error (% of limit)", traces = shares } }
  attach.plot("Ladder error", { x_label = "Wanted resistance (Ω)", log_x = true, panels = panels },
    { caption = "Measured less wanted resistance, through the calibration on the board." })
end

setup(function()
  prompt.instruct("Connect the multimeter to the ladder with four wires, and disconnect the polygraph.",
    { id = "wiring.ladder", picture = "pictures/ladder.svg" })
  meter:configure { mode = "resistance_4w" }
end)

step("as found", { seconds = #points * seconds_a_code }, function()
  local damaged
  found, damaged = tester:stored_ladder()
  if damaged then
    remark("The calibration on the board was damaged, so there is no as-found result.")
    skip("the stored calibration is damaged")
  end
  sweep(found and "as found" or "as found (nominal weights)", false)
end)

step("weights", { seconds = 17 * seconds_a_code }, function()
  tester:set_code(0)
  fitted = { r0 = read_resistance(), weights = {} }
  measure("r0", fitted.r0, { unit = "ohm", min = 0, max = params.largest_r0 })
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
  -- Read on its two sides, where the meter's error cancels; from the weights it would add up.
  local sides = M.map(linearity.gap_codes, function(code)
    tester:set_code(code)
    return read_resistance()
  end)
  measure("widest gap", sides[2] - sides[1], { unit = "ohm", max = params.widest_gap })
end)

step("major carries", { seconds = #carries * seconds_a_code }, function()
  for _, code in ipairs(carries) do
    tester:set_code(code)
    local predicted = ladder.resistance(fitted, code)
    local allowed = allowed_error(predicted)
    measure(("error at code 0x%04X"):format(code), read_resistance() - predicted, { unit = "ohm", min = -allowed, max = allowed })
  end
end)

step("write to the board", function()
  unverified = true
  tester:store_ladder(fitted)
end)

step("as left", { seconds = #points * seconds_a_code }, function()
  unverified = not sweep("as left", true)
  local names = { "r0", table.unpack(M.map(fitted.weights, function(_, i) return "w" .. i - 1 end)) }
  calibration.save("ladder", { fitted.r0, table.unpack(fitted.weights) },
    { names = names, range = { 0, 0xFFFF }, y_unit = "ohm", days = params.valid_days })
end)

teardown(function()
  if unverified then
    tester:store_ladder(found)
    remark("The new calibration was not verified, so the board has its earlier one again.")
  end
  if #errors > 0 then
    plot_errors()
  end
end)
