-- Checks a simulator of the skin's impedance. Its series resistance follows a response from the moment that a stimulus
-- appears across it, and it can start again once that has been removed. The generator is the stimulus.

local bench_math = require("bench_math")
local impedance = require("impedance")
local series = require("series")

procedure {
  name = "skin-impedance",
  version = "2.1",
  description = "Checks a skin-impedance simulator's network, trigger, time course, hold and restart",
  strict = true,
  needs = { meter = "multimeter", generator = "generator", scope = "digitiser" },
  params = {
    stimulus_volts = { default = 2, min = 0.1, about = "V of the stimulus, of which three quarters must pass the unit's threshold" },
    resistor_percent = { default = 3, min = 0, limit = "assumed", about = "% by which a resistance may be off" },
    capacitor_percent = { default = 10, min = 0, limit = "assumed", about = "% by which the capacitance may be off" },
    course_ohm = { default = 150, min = 0, limit = "assumed", about = "ohm by which a response may be off its curve" },
    late_seconds = { default = 0.15, min = 0, limit = "assumed", about = "s by which a response may be early or late" },
    late_percent = { default = 12, min = 0, limit = "assumed", about = "% of its age by which it may be later, as it goes in steps" },
  },
}

-- As published.
local SERIES_OHMS, PEAK_OHMS, PARALLEL_OHMS, NANOFARADS = 23e3, 27.6e3, 320e3, 0.42
local RESPONSE_SECONDS = 90
local SETTLE_SECONDS = 12 -- after which a response has died away; not watched, since one that is late must show

local at_dc -- the resistance of the whole network, at rest
local series_at_rest -- that of its series resistor
local no_current, rest_current -- the meter's readings of the current's signal
local began -- the time of the first stimulus
local course -- the points of the 10 s after that

-- By design: the ohms by which the resistance has risen, `time` seconds after the stimulus began.
local function design_rise(time)
  if time <= 0 then
    return 0
  end
  return 12500 * time * math.exp(-time)
end

-- Removes the stimulus, and applies it again. Returns the time at which it did.
local function stimulate()
  bench.generator:dc(0, "stimulus")
  wait(1) -- for it to notice, which cannot be seen with no current
  local before = now()
  bench.generator:dc(params.stimulus_volts, "stimulus")
  return (before + now()) / 2
end

-- How far a reading that took from `from` to `to` seconds lies outside all that the design gives about then.
local function off_the_curve(ohms, from, to)
  local earliest = from * (1 - params.late_percent / 100) - params.late_seconds
  local allowed = bench_math.map(series.range(earliest, to + params.late_seconds, 0.02), design_rise)
  local nearest = math.min(math.max(ohms.value, stats.min(allowed)), stats.max(allowed))
  return math.abs(ohms - quantity(nearest, "ohm"))
end

-- Reads until `seconds` after the time `start`. Each point has its `time`, the rise in `ohms`, and how far that is `off`.
-- The stimulus is steady, so the resistance rises as the current falls.
local function follow(start, seconds, pause)
  local points = {}
  while now() < start + seconds do
    local from = now() - start
    local current = bench.meter:reading() - no_current
    local to = now() - start
    local ohms = (at_dc * (rest_current / current - 1)):as("ohm")
    table.insert(points, { time = (from + to) / 2, ohms = ohms, off = off_the_curve(ohms, from, to) })
    wait(pause or 0)
  end
  return points
end

-- The current over the voltage, with a sine on top of the stimulus: its size in any scale, and the degrees by which it leads.
local function admittance_at(hz)
  local volts = params.stimulus_volts
  bench.generator:output { channel = "stimulus", shape = "sine", frequency = hz, amplitude = volts / 2, offset = volts }
  -- Both frequencies are taken on the same ranges, so that the oscilloscope's errors of gain cancel.
  local wires = { skin_voltage = { unit = "V", peak = 1.5 * volts }, skin_current = { unit = "A", peak = volts / SERIES_OHMS / 2 } }
  local amps, degrees = {}, {}
  for i = 1, 3 do
    local seconds = math.max(5 / hz, 0.05)
    local wave = bench.scope:capture { wires = wires, seconds = seconds, rate = 25000 / seconds }
    local voltage, voltage_phase = signal.lock_in(wave.channels.skin_voltage, wave.rate, hz)
    local current, current_phase = signal.lock_in(wave.channels.skin_current, wave.rate, hz)
    amps[i] = current * (volts / 4) / voltage
    degrees[i] = (current_phase - voltage_phase + 180) % 360 - 180
  end
  return bench.scope:reading_on("skin_current", amps, "A"), uncertainty.repeats(degrees, { name = "the scatter of the phase" })
end

step("network", { seconds = 40, on_failure = "stop" }, function()
  prompt.instruct("Put the simulator on the multimeter.", { id = "skin.meter" })
  bench.meter:configure { mode = "resistance", range = 1e6 }
  wait(SETTLE_SECONDS) -- the meter's test current is a stimulus too
  at_dc = bench.meter:reading { samples = 5 }

  local channels = bench_math.places(bench.scope, "skin_voltage", "skin_current")
  prompt.instruct(("Move it between the generator's %s and the current amplifier. Put the generator on the oscilloscope's %s, and " ..
    "the amplifier on its %s and on the multimeter."):format(bench.generator:wire("stimulus").place, channels[1], channels[2]),
    { id = "skin.generator" })
  stimulate()
  wait(SETTLE_SECONDS)
  local slow = admittance_at(20) -- where the capacitor hardly conducts
  local fast, degrees = admittance_at(10e3)
  local ohms = at_dc / quantity(1, "ohm")
  local series_ohms, parallel_ohms, farads = impedance.parts(ohms, 10e3, ohms * (slow / fast), degrees)
  series_at_rest = series_ohms:as("ohm")
  measure("Rs", series_at_rest, bench_math.within_percent(params.resistor_percent, "ohm", SERIES_OHMS))
  measure("Rp", parallel_ohms:as("ohm"), bench_math.within_percent(params.resistor_percent, "ohm", PARALLEL_OHMS))
  measure("C", (1e9 * farads):as("nF"), bench_math.within_percent(params.capacitor_percent, "nF", NANOFARADS))
end)

step("trigger", { seconds = 105, on_failure = "stop" }, function()
  -- The stimulus has been on for long, so the simulator is at rest.
  bench.generator:dc(params.stimulus_volts, "stimulus")
  bench.meter:configure { mode = "dc_volts" }
  local at_rest = bench.meter:reading { samples = 5 }
  bench.generator:dc(0, "stimulus")
  no_current = bench.meter:reading { samples = 5 }
  rest_current = at_rest - no_current

  wait(RESPONSE_SECONDS) -- so that this is a first start, and no restart
  began = stimulate()
  course = follow(began, 10)
  local highest_rise = stats.max(bench_math.column(course, "ohms"))
  measure("peak", series_at_rest + highest_rise, bench_math.within_percent(params.resistor_percent, "ohm", PEAK_OHMS))
end)

step("time course", function()
  measure("off the curve", bench_math.column(course, "off"), { unit = "ohm", max = params.course_ohm })
  local times = series.range(0, 10, 0.05)
  local traces = {
    bench_math.points("measured", course, "time", "ohms"),
    { name = "design", style = "reference", x = times, y = bench_math.map(times, design_rise) },
  }
  attach.plot("time course", { x_label = "Time (s)", y_label = "Rise of Rs (Ω)", traces = traces })
end)

step("final hold", { seconds = 90 }, function()
  local held = follow(began, 100, 0.5)
  measure("from 10 to 100 s", bench_math.column(held, "ohms"), bench_math.within(params.course_ohm, "ohm"))
end)

-- A stimulus that is removed and applied again during a response must start it afresh.
step("restart", { seconds = 9 }, function()
  stimulate()
  wait(3) -- into the response
  local points = follow(stimulate(), 3)
  measure("off the curve", bench_math.column(points, "off"), { unit = "ohm", max = params.course_ohm })
end)
