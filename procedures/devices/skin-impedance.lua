-- A simulator of the skin's impedance, whose series resistance follows a response after each trigger.
local M = require("bench_math")
local impedance = require("impedance")
local series = require("series")

procedure {
  name = "skin-impedance",
  version = "1.0",
  description = "Checks a skin-impedance simulator's network, time course, trigger and hold",
  needs = { meter = "multimeter", daq = "daq", generator = "generator", scope = "digitiser" },
  params = {
    resistor_percent = { default = 3, min = 0 },
    capacitor_percent = { default = 10, min = 0 },
    course_ohm = { default = 150, min = 0, about = "off the curve, given 0.1 s either way" },
  },
}

local at_dc, at_rest

local function rise(time)
  return time > 0 and 12500 * time * math.exp(-time) or 0
end

local function trigger()
  bench.daq:digital(1, true)
  local began = now()
  wait(0.06)
  bench.daq:digital(1, false)
  return began
end

-- Readings until `seconds` after a trigger. It holds each value for 0.1 s at first, and for longer later.
local function follow(began, seconds, pause)
  local points = {}
  while now() < began + seconds do
    local before = now() - began
    local ohms = bench.meter:read() - at_dc
    local time = now() - began
    local allowed = M.map(series.range(before - (time < 4 and 0.2 or 0.6), time + 0.1, 0.02), rise)
    points[#points + 1] = { time = before, ohms = ohms, off = math.max(0, ohms - stats.max(allowed), stats.min(allowed) - ohms) }
    wait(pause or 0)
  end
  return points
end

step("network", function()
  prompt.instruct("Put the simulator on the multimeter, and output 1 on its trigger.", { id = "skin.meter" })
  bench.meter:configure { mode = "resistance", range = 1e6, nplc = 1 }
  at_dc = bench.meter:reading { samples = 10 }.value
  prompt.instruct("Move it to the generator, with channel 1 on the drive and channel 2 on the current.", { id = "skin.generator" })
  local parallel, farads
  at_rest, parallel, farads = impedance.parts(at_dc, 10e3, impedance.at(10e3, 1e5, 5))
  bench.generator:off()
  measure("Rs", at_rest, M.within_percent(params.resistor_percent, "ohm", 23e3))
  measure("Rp", parallel, M.within_percent(params.resistor_percent, "ohm", 320e3))
  measure("C", 1e9 * farads, M.within_percent(params.capacitor_percent, "nF", 0.42))
  prompt.instruct("Move it back to the multimeter.", { id = "skin.meter" })
end)

local began, course

step("trigger", { seconds = 12, on_failure = "stop" }, function()
  measure("before it", M.column(follow(now(), 2), "ohms"), M.within(params.course_ohm, "ohm"))
  began = trigger()
  course = follow(began, 10)
  measure("peak", at_rest + stats.max(M.column(course, "ohms")), M.within_percent(params.resistor_percent, "ohm", 27600))
end)

step("time course", function()
  measure("off the curve", M.column(course, "off"), { unit = "ohm", max = params.course_ohm })
  local times = series.range(0, 10, 0.05)
  attach.plot("time course", { x_label = "Time (s)", y_label = "Rise of Rs (Ω)", traces = {
    M.points("measured", course, "time", "ohms"), { name = "design", style = "reference", x = times, y = M.map(times, rise) },
  } })
end)

step("final hold", { seconds = 90 }, function()
  measure("from 10 to 100 s", M.column(follow(began, 100, 0.5), "ohms"), M.within(params.course_ohm, "ohm"))
end)

step("restart", { seconds = 8 }, function()
  trigger()
  wait(4)
  measure("off the curve", M.column(follow(trigger(), 3), "off"), { unit = "ohm", max = params.course_ohm })
end)
