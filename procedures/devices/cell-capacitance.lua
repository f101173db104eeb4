-- Checks a one-electrode capacitance meter on a model cell whose parts are known.
-- The meter makes its own excitation: pulses under a sine. While its switch is closed the electrode shows that sine.
-- Between the pulses no current flows, so the electrode shows the membrane, which lags it.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "cell-capacitance",
  version = "2.1",
  description = "Checks a one-electrode capacitance meter's switched excitation on a model cell",
  strict = true,
  needs = { scope = "digitiser", daq = "daq" },
  params = {
    frequency = { default = 19000, min = 100, about = "Hz of the meter's sine, to within a factor of three" },
    peak_volts = { default = 3, min = 0.01, about = "V on the electrode, at most" },
    logic_volts = { default = 5, min = 0.1, about = "V of the switching signal while the switch is closed" },
    access = { default = 500e3, min = 1, about = "ohm of the model cell's access resistance" },
    membrane = { default = 5e6, min = 1, about = "ohm of its membrane" },
    picofarads = { default = 10, min = 0.001, about = "pF of its membrane" },
    step_pf = { default = 0.1, min = 0, about = "pF that its relay switches in" },
    parts_percent = { default = 1, min = 0, about = "% within which its two resistors are known" },
    percent = { default = 5, min = 0, limit = "assumed", about = "% by which the capacitance that is recovered may be off" },
    access_percent = { default = 20, min = 0, limit = "assumed", about = "% by which the access resistance may seem off" },
    phase_degrees = { default = 7, min = 0, limit = "assumed", about = "degrees from 45; the publication has 40 and 50" },
    step_percent = { default = 20, min = 0, limit = "assumed", about = "% by which the step may be off" },
    smallest_pf = { default = 0.01, min = 0, limit = "assumed", about = "pF of the smallest step that it must be able to see" },
  },
}

local REPEATS = 6
local CYCLES = 200 -- in a capture
local SAMPLES_A_CYCLE = 1000

local function resistor(ohms, name)
  return quantity(ohms, { half_width = ohms * params.parts_percent / 100, name = name })
end
local access = resistor(params.access, "the model's access resistor")
local membrane = resistor(params.membrane, "the model's membrane resistor")

local skew = 0 -- samples by which the electrode's channel is later than the switching signal's

-- The times at which the switch closes.
local function closings_of(switch, rate)
  return series.crossings(switch, rate, params.logic_volts / 2, params.logic_volts / 4)
end

-- The buffer and the leads delay the electrode, by a good part of a pulse. Its jumps show by how much.
local function find_skew(wave)
  local volts, switch = wave.channels.electrode, wave.channels.switch_signal
  local edges = closings_of(switch, 1) -- in samples
  assert(#edges >= 5, "the capture shows no pulses; check the leads, and the parameter `frequency`")
  local reach = math.floor((edges[2] - edges[1]) / 4)
  local shifts = series.range(-reach, reach)
  local jumps = bench_math.map(shifts, function(shift)
    local sum = 0
    for i = 2, #edges - 1 do
      local before = math.floor(edges[i]) + 1 + shift
      sum = sum + math.abs(volts[before + 1] - volts[before])
    end
    return sum
  end)
  return shifts[series.place_of_max(jumps)]
end

-- Flags for the samples in which the switch is closed, and for those in which it is open. Those next to an edge have neither.
local function flags_of(switch)
  local half = params.logic_volts / 2
  local closed, open = series.constant(0, #switch), series.constant(0, #switch)
  for i = 3 + math.abs(skew), #switch - 2 - math.abs(skew) do
    local before, after = switch[i - skew - 2], switch[i - skew + 2]
    if before > half and after > half then
      closed[i] = 1
    elseif before < half and after < half then
      open[i] = 1
    end
  end
  return closed, open
end

-- In Hz, from the times at which something repeats.
local function frequency_of(times, what)
  assert(#times >= 5, ("the capture shows no %s; check the leads, and the parameter `frequency`"):format(what))
  return (#times - 1) / (times[#times] - times[1])
end

local electrode_peak = params.peak_volts

local function capture(cycles)
  return bench.scope:capture {
    wires = { electrode = { peak = electrode_peak }, switch_signal = { peak = 1.3 * params.logic_volts } },
    seconds = cycles / params.frequency, rate = SAMPLES_A_CYCLE * params.frequency, flat_tops = true,
  }
end

-- One capture gives the sine's `hz`, the `pulse_hz` and their `duty`, and the membrane's `share` of the sine and its lag in `degrees`.
local function read_meter()
  local wave = capture(CYCLES)
  local volts, switch, rate = wave.channels.electrode, wave.channels.switch_signal, wave.rate
  local pulse_hz = frequency_of(closings_of(switch, rate), "pulses")
  assert(rate > 16 * pulse_hz, "the pulses are too fast for this capture; raise the parameter `frequency`")
  local sine = signal.filter(volts, rate, { high = pulse_hz / 6, order = 4, causal = true })
  sine = series.between(sine, rate, 30 / pulse_hz) -- once the filter has settled
  local hz = frequency_of(series.crossings(sine, rate, stats.mean(sine), stats.deviation(sine) / 2), "sine")

  local closed, open = flags_of(switch)
  local applied, applied_phase = signal.lock_in(volts, rate, hz, closed)
  local response, phase = signal.lock_in(volts, rate, hz, open)
  return {
    hz = hz, pulse_hz = pulse_hz, volts = applied, share = response / applied, degrees = (applied_phase - phase + 180) % 360 - 180,
    duty = (1 + stats.mean(closed) - stats.mean(open)) / 2,
  }
end

-- The charge of each pulse goes into the membrane. With H its share of the sine, D the duty and x the sine's turn from pulse to pulse,
--   1/H = cos(x/2) + Ra/(D Rm) + j (Ra/D) 2 pi f Cm sin(x/2)/(x/2).
-- Returns the pF that follow from the imaginary part, and the access resistance that follows from the real part.
local function parts_of(reading, access_ohms, membrane_ohms)
  local half_turn = math.pi * reading.hz / reading.pulse_hz
  local real = math.cos(math.rad(reading.degrees)) / reading.share - math.cos(half_turn)
  local imaginary = math.sin(math.rad(reading.degrees)) / reading.share * half_turn / math.sin(half_turn)
  return 1e12 * imaginary * reading.duty / (2 * math.pi * reading.hz * access_ohms), real * reading.duty * membrane_ohms
end

local function read_repeatedly()
  local readings = {}
  for i = 1, REPEATS do
    readings[i] = read_meter()
  end
  return readings
end

local function mean_of(readings)
  local mean = {}
  for _, field in ipairs { "hz", "pulse_hz", "duty", "volts", "share", "degrees" } do
    mean[field] = uncertainty.repeats(bench_math.column(readings, field), { name = "the scatter of " .. field })
  end
  return mean
end

local readings, mean -- without the step

setup(function()
  local channels = bench_math.places(bench.scope, "electrode", "switch_signal")
  prompt.instruct(("Put the meter on the model cell, and switch it on. Put its electrode on %s through a buffer, its switching " ..
    "signal on %s, and the cell's relay on %s."):format(channels[1], channels[2], bench.daq:wire("capacitor_relay").place),
    { id = "membrane.wire" })
end)

step("excitation", { seconds = 3 }, function()
  bench.daq:digital("capacitor_relay", false) -- as it has been since the start, so it does not bounce
  local look = capture(10) -- which says what range the electrode needs
  electrode_peak = math.min(electrode_peak, 1.3 * bench_math.worst(look.channels.electrode) + 0.01)
  skew = find_skew(look)
  readings = read_repeatedly()
  mean = mean_of(readings)
  measure("frequency", (mean.hz / bench.scope:time_base()):as("Hz"))
  measure("pulses a cycle", mean.pulse_hz / mean.hz)
  measure("duty", (100 * mean.duty):as("%"))
  measure("amplitude", bench.scope:reading_on("electrode", bench_math.column(readings, "volts"), "V"))
  local cycle = series.between(look.channels.electrode, look.rate, 0, 1.25 / mean.hz.value)
  attach.plot("electrode", { x_label = "Time (µs)", y_label = "V", traces = { series.trace("", cycle, look.rate / 1e6) } })
end)

-- A clogged electrode makes it seem high, and so does a switch that lets the membrane discharge between the pulses.
step("resistances", function()
  local _, seeming = parts_of(mean, access, membrane)
  measure("access", seeming:as("ohm"), bench_math.within_percent(params.access_percent, "ohm", params.access))
end)

step("capacitance, by lock-in", function()
  local picofarads = parts_of(mean, access, membrane)
  measure("capacitance", picofarads:as("pF"), bench_math.within_percent(params.percent, "pF", params.picofarads))
  measure("membrane over excitation", mean.share)
end)

step("phase", function()
  measure("phase", mean.degrees:as("deg"), bench_math.within(params.phase_degrees, "deg", 45))
end)

-- A small change shows in the phase alone, whose tangent is proportional to the capacitance.
step("smallest step", { seconds = 3 }, function()
  local pf_a_tangent = params.picofarads / math.tan(math.rad(mean.degrees.value))
  local function picofarads_of(reading)
    return pf_a_tangent * math.tan(math.rad(reading.degrees))
  end
  local before = bench_math.map(readings, picofarads_of)
  bench.daq:digital("capacitor_relay", true)
  wait(0.1) -- for the relay's bounce, which is over before one capture is
  local after = bench_math.map(read_repeatedly(), picofarads_of)
  local step_seen = uncertainty.repeats(after, { unit = "pF" }) - uncertainty.repeats(before, { unit = "pF" })
  measure("step", step_seen, bench_math.within_percent(params.step_percent, "pF", params.step_pf))
  local noise = math.sqrt(stats.deviation(before) ^ 2 + stats.deviation(after) ^ 2)
  measure("smallest seen", bench_math.deviation(3 * noise, 2 * (REPEATS - 1), "pF"),
    { unit = "pF", max = params.smallest_pf, note = "three deviations of a difference" })
end)
