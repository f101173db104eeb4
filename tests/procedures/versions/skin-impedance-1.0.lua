-- Checks a simulator of the skin's impedance, whose series resistance follows a response after each trigger.

local bench_math = require("bench_math")
local impedance = require("impedance")
local series = require("series")

procedure {
  name = "skin-impedance",
  version = "1.0",
  description = "Checks a skin-impedance simulator's network, time course, trigger and hold",
  strict = true,
  needs = { meter = "multimeter", daq = "daq", generator = "generator", scope = "digitiser" },
  params = {
    resistor_percent = { default = 3, min = 0, about = "% by which a resistance may be off" },
    capacitor_percent = { default = 10, min = 0, about = "% by which the capacitance may be off" },
    course_ohm = { default = 150, min = 0, about = "ohm by which a response may be off its curve, given 0.1 s either way" },
  },
}

local at_dc -- ohm of the whole network, at rest
local series_at_rest -- ohm of its series resistor
local began -- the time of the first trigger
local course -- the points of the 10 s after that

-- By design: the ohms by which the resistance has risen, `time` seconds after a trigger.
local function design_rise(time)
  if time <= 0 then
    return 0
  end
  return 12500 * time * math.exp(-time)
end

local function design_rises(times)
  local rises = {}
  for i, time in ipairs(times) do
    rises[i] = design_rise(time)
  end
  return rises
end

-- Triggers a response, and returns the time at which it began.
local function trigger()
  bench.daq:digital(1, true)
  local time = now()
  wait(0.06)
  bench.daq:digital(1, false)
  return time
end

-- How far a reading that took from `from` to `to` seconds lies outside all that the design gives about then.
local function off_the_curve(ohms, from, to)
  -- The simulator holds each value for 0.1 s at first, and for longer later.
  local look_back = 0.6
  if to < 4 then
    look_back = 0.2
  end
  local allowed = design_rises(series.range(from - look_back, to + 0.1, 0.02))
  return math.max(0, ohms - stats.max(allowed), stats.min(allowed) - ohms)
end

-- Reads until `seconds` after the time `start`. Each point has its `time`, the rise in `ohms`, and how far that is `off`.
local function follow(start, seconds, pause)
  local points = {}
  while now() < start + seconds do
    local from = now() - start
    local ohms = bench.meter:reading().value - at_dc
    local to = now() - start
    table.insert(points, { time = from, ohms = ohms, off = off_the_curve(ohms, from, to) })
    wait(pause or 0)
  end
  return points
end

step("network", function()
  prompt.instruct("Put the simulator on the multimeter, and output 1 on its trigger.", { id = "skin.meter" })
  bench.meter:configure { mode = "resistance", range = 1e6, nplc = 1 }
  at_dc = bench.meter:reading { samples = 10 }.value
  prompt.instruct("Move it to the generator, with channel 1 on the drive and channel 2 on the current.", { id = "skin.generator" })
  local frequency, volts_an_amp, peak_volts = 10e3, 1e5, 5
  local size, degrees = impedance.at(frequency, volts_an_amp, peak_volts)
  local series_ohms, parallel_ohms, farads = impedance.parts(at_dc, frequency, size, degrees)
  series_at_rest = series_ohms
  bench.generator:off()
  measure("Rs", series_ohms, bench_math.within_percent(params.resistor_percent, "ohm", 23e3))
  measure("Rp", parallel_ohms, bench_math.within_percent(params.resistor_percent, "ohm", 320e3))
  measure("C", 1e9 * farads, bench_math.within_percent(params.capacitor_percent, "nF", 0.42))
  prompt.instruct("Move it back to the multimeter.", { id = "skin.meter" })
end)

step("trigger", { seconds = 12, on_failure = "stop" }, function()
  local before = follow(now(), 2)
  measure("before it", bench_math.column(before, "ohms"), bench_math.within(params.course_ohm, "ohm"))
  began = trigger()
  course = follow(began, 10)
  local highest_rise = stats.max(bench_math.column(course, "ohms"))
  measure("peak", series_at_rest + highest_rise, bench_math.within_percent(params.resistor_percent, "ohm", 27600))
end)

step("time course", function()
  measure("off the curve", bench_math.column(course, "off"), { unit = "ohm", max = params.course_ohm })
  local times = series.range(0, 10, 0.05)
  local traces = {
    bench_math.points("measured", course, "time", "ohms"),
    { name = "design", style = "reference", x = times, y = design_rises(times) },
  }
  attach.plot("time course", { x_label = "Time (s)", y_label = "Rise of Rs (Ω)", traces = traces })
end)

step("final hold", { seconds = 90 }, function()
  local held = follow(began, 100, 0.5)
  measure("from 10 to 100 s", bench_math.column(held, "ohms"), bench_math.within(params.course_ohm, "ohm"))
end)

-- A second trigger during a response must start it afresh.
step("restart", { seconds = 8 }, function()
  trigger()
  wait(4)
  local restarted = trigger()
  local points = follow(restarted, 3)
  measure("off the curve", bench_math.column(points, "off"), { unit = "ohm", max = params.course_ohm })
end)
