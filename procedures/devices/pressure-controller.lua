-- Checks a controller that holds a stethoscope's bladder at one of three pressures.
-- Its valve is closed only while it has power, so it stays switched on until the last step.

local bench_math = require("bench_math")
local series = require("series")
local settling = require("settling")

procedure {
  name = "pressure-controller",
  version = "2.1",
  description = "Checks a stethoscope's pressure controller: leaks, levels, release, cut-off and sound",
  strict = true,
  needs = { daq = "daq", sound = "sound_card" },
  params = {
    levels = { default = { 30, 60, 90 }, limit = "assumed", about = "mmHg of the three levels" },
    level_mmhg = { default = 5, min = 0, limit = "assumed", about = "mmHg by which a level may be off, or be overshot" },
    fill_seconds = { default = 6, min = 2, max = 60, about = "s that the pump may take from one level to the next, and one more" },
    leak = { default = 5, min = 0, limit = "assumed", about = "mmHg a minute that may leak at the middle level" },
    filled_percent = { default = 75, min = 1, limit = "assumed", about = "% of that level, at least, from which a leak is timed" },
    cut_off = { default = 130, min = 0, limit = "assumed", about = "mmHg that it never passes" },
    syringe_mmhg = { default = 10, min = 0, limit = "assumed", about = "mmHg above the top level that it must bear before it vents" },
    empty_mmhg = { default = 5, min = 0, limit = "assumed", about = "mmHg below which the bladder counts as empty" },
    release_time = { default = 2.5, min = 0, limit = "assumed", about = "s from the top level until it is empty, at most" },
    source_db = { default = 10, limit = "assumed", about = "dB by which the noise source must stand above the room" },
    spectrum_db = { default = 3, min = 0, limit = "assumed", about = "dB by which three recordings may differ, from 50 to 800 Hz" },
  },
}
assert(#params.levels == 3, "levels takes three pressures")

local RATE = 20 -- Hz, of the pressure
local LEAK_SECONDS = 30
local TAP_SECONDS = 0.1

local function start_watching(seconds)
  bench.daq:start_sampling { wires = { bladder_pressure = "mmHg" }, rate = RATE, oversample = 32, seconds = seconds }
end

local function watched()
  return bench.daq:finish_sampling().channels.bladder_pressure
end

local function tap(button)
  bench.daq:digital(button, true)
  wait(TAP_SECONDS)
  bench.daq:digital(button, false)
end

-- Taps the button on that wire, and returns the pressure of the next seconds.
local function press(button, seconds)
  start_watching(seconds)
  tap(button)
  return watched()
end

local function watch(seconds)
  start_watching(seconds)
  return watched()
end

-- The mean pressure between two times, as a quantity.
local function pressure_of(mmhg, from, to)
  return bench.daq:reading_on("bladder_pressure", series.between(mmhg, RATE, from, to), "mmHg")
end

-- Goes up to that level from the one below, and waits until the pressure has stood there for a second.
local function rise_to(level)
  if not can_watch(bench.daq) then
    press("up_button", params.fill_seconds)
    return
  end
  tap("up_button")
  local wanted = params.levels[level]
  settling.wait({ instruments = { bench.daq } }, function()
    return stats.mean(watch(0.1))
  end, { within = 1, min = wanted - params.level_mmhg, max = wanted + params.level_mmhg,
    timeout = params.fill_seconds - TAP_SECONDS, over = 1, readings = 6, time_constant = 2 })
end

local function go_to(level)
  press("release_button", 4) -- in full, since the pressure does not show when the valve can close again
  for number = 1, level do
    rise_to(number)
  end
end

-- A bladder that has just been filled gives a little, which must be over before a leak is timed.
local function fill_for_leak()
  go_to(1)
  press("up_button", params.fill_seconds)
end

-- An empty bladder loses nothing, and a pump that tops it up hides a loss. So the first is judged, and the second counted.
local function judge_leak()
  local mmhg = watch(LEAK_SECONDS + 1)
  local at_first = pressure_of(mmhg, 0, 1)
  measure("pressure at the start", at_first, { unit = "mmHg", min = params.filled_percent / 100 * params.levels[2] })
  local pumped = 0
  for _, rise in ipairs(series.intervals(mmhg)) do
    if rise > 0.15 then -- which no noise does
      pumped = pumped + rise
    end
  end
  local lost = at_first - pressure_of(mmhg, LEAK_SECONDS) + quantity(pumped, "mmHg")
  measure("leak", lost / quantity(LEAK_SECONDS / 60, "min"), bench_math.within(params.leak, "mmHg/min"))
end

setup(function()
  local places = bench_math.places(bench.daq, "up_button", "down_button", "release_button", "bladder_pressure")
  prompt.instruct(("Wire up to %s, down to %s and release to %s. Tee the transducer in at the bladder, on %s. " ..
    "Lay the stethoscope on the noise source."):format(table.unpack(places)), { id = "bladder.wire" })
end)

step("leak", { seconds = 55 }, function()
  fill_for_leak()
  prompt.instruct("Clamp the tube between the controller and the tee.", { id = "bladder.clamp" })
  judge_leak()
  prompt.instruct("Take the clamp off.", { id = "bladder.on" })
end)

step("leak of the valve", { seconds = 50 }, function()
  fill_for_leak()
  judge_leak()
end)

step("levels and overshoot", { seconds = 35 }, function()
  local moves = {
    { way = "up", level = 1 },
    { way = "up", level = 2 },
    { way = "up", level = 3 },
    { way = "down", level = 2 },
    { way = "down", level = 1 },
  }
  local all = {}
  go_to(0)
  for _, move in ipairs(moves) do
    local mmhg = press(move.way .. "_button", params.fill_seconds)
    local held = pressure_of(mmhg, params.fill_seconds - 1)
    local overshoot
    if move.way == "up" then
      overshoot = pressure_of({ stats.max(mmhg) }, 0) - held
    else
      overshoot = held - pressure_of({ stats.min(mmhg) }, 0)
    end
    local name = ("%s to level %d"):format(move.way, move.level)
    measure(name, held, bench_math.within(params.level_mmhg, "mmHg", params.levels[move.level]))
    measure("overshoot, " .. name, overshoot, { unit = "mmHg", max = params.level_mmhg })
    series.append(all, mmhg)
  end
  attach.plot("pressure", { x_label = "Time (s)", y_label = "Pressure (mmHg)", traces = { series.trace("", all, RATE) } })
end)

step("release", { seconds = 30 }, function()
  go_to(3)
  local patience = 8 -- s, which is also the result if it never gets there
  local falling = true
  local crossings = series.crossings(press("release_button", patience), RATE, params.empty_mmhg, 1, falling)
  local seconds = quantity(crossings[1] or patience, { half_width = 1 / RATE, unit = "s", name = "the time between samples" })
  measure(("time to %g mmHg"):format(params.empty_mmhg), seconds, { unit = "s", max = params.release_time })
end)

step("over-pressure cut-off", { seconds = 35 }, function()
  go_to(3)
  prompt.instruct("For the next ten seconds, slowly push air in with the syringe.", { id = "bladder.syringe" })
  local mmhg = watch(10)
  measure("highest", pressure_of({ stats.max(mmhg) }, 0),
    { unit = "mmHg", min = params.levels[3] + params.syringe_mmhg, max = params.cut_off })
  measure("afterwards", pressure_of(mmhg, 9.8), { unit = "mmHg", max = params.levels[1] })
  prompt.instruct("Take the syringe off.", { id = "bladder.on" })
end)

local function spectrum_of(name, seconds)
  local wave = bench.sound:record { seconds = seconds, rate = 4000 }
  return series.power_trace(name, signal.welch(wave.channels.sound, 4000, { segment = 256 }), 50, 800)
end

step("three spectra", { seconds = 120 }, function()
  prompt.instruct("Switch the noise source off.", { id = "bladder.quiet" })
  local room = spectrum_of("room", 5)
  prompt.instruct("Switch the noise source on.", { id = "bladder.on" })
  local traces = {}
  for number = 1, 3 do
    go_to(2)
    traces[number] = spectrum_of("recording " .. number, 20)
  end

  measure("above the room", stats.mean(series.minus(traces[1].y, room.y)), { unit = "dB", min = params.source_db })
  for number = 1, 3 do
    local other = number % 3 + 1 -- the next, and after the last the first
    local differences = series.minus(traces[number].y, traces[other].y)
    measure(("%d against %d"):format(number, other), bench_math.worst(differences), { unit = "dB", max = params.spectrum_db })
  end
  table.insert(traces, room)
  attach.plot("spectra", { x_label = "Frequency (Hz)", y_label = "Power (dB of full scale a Hz)", traces = traces })
end)

step("venting without power", { seconds = 10 }, function()
  measure("before", pressure_of(watch(1), 0), { unit = "mmHg", min = params.filled_percent / 100 * params.levels[2] })
  prompt.instruct("Switch the controller off.", { id = "bladder.off" })
  wait(params.release_time) -- which is the limit
  measure("afterwards", pressure_of(watch(1), 0), { unit = "mmHg", max = params.empty_mmhg })
  prompt.instruct("Switch it on again.", { id = "bladder.on" })
end)

teardown(function()
  press("release_button", 3)
end)
