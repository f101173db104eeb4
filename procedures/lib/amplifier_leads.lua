-- The digitiser's leads on the invertible amplifier, for `amplifier-drift`: one on the reference, and one on each output.
-- Its channels differ in gain by some per cent, and by another amount on each range. That would enter the amplifier's
-- response whole. So each output's channel is compared with the reference's, on the ranges that the captures use.

local bench_math = require("bench_math")
local series = require("series")

local leads = {}

local REFERENCE = "amplifier_reference"
local RATE = 5000 -- Hz
local MATCH_SECONDS = 40

local outputs = {} -- each with its `wire`, and once matched the `gain` and `delay` of its channel against the reference's
local ranges = {} -- by wire, as `capture` takes them

-- Has the leads put on, and chooses the ranges.
function leads.connect(output_count)
  local wires = { REFERENCE }
  for number = 1, output_count do
    outputs[number] = { wire = "amplifier_output_" .. number }
    table.insert(wires, outputs[number].wire)
  end
  local places = bench_math.places(bench.scope, table.unpack(wires))
  local instruction = 'Add the reference "%s" to the input of the amplifier, model %d. Put %s on the reference, and %s on the outputs.'
  prompt.instruct(instruction:format(params.reference, params.model, places[1], table.concat(places, " and ", 2)),
    { id = "wiring.preamp", values = { reference = params.reference, model = params.model } })

  -- A first look on a wide range says which range each channel needs. Its steps are so coarse that a peak can look cut flat.
  for _, wire in ipairs(wires) do
    ranges[wire] = { peak = 15 }
  end
  local look = bench.scope:capture { wires = ranges, seconds = 4, rate = RATE, flat_tops = true }
  for _, wire in ipairs(wires) do
    ranges[wire].peak = math.min(20, 1.7 * bench_math.worst(look.channels[wire]))
  end
end

-- Both leads go on the smaller of the two signals, which fits both ranges.
local function match_output(number, output)
  local both_on = ranges[output.wire].peak < ranges[REFERENCE].peak and "output" or "reference"
  local places = bench_math.places(bench.scope, REFERENCE, output.wire)
  local where = both_on == "output" and "output " .. number or "the reference"
  prompt.instruct(("Put both %s and %s on %s."):format(places[1], places[2], where),
    { id = "preamp.leads", values = { output = number, both_on = both_on } })
  local wave = bench.scope:capture {
    wires = { [REFERENCE] = ranges[REFERENCE], [output.wire] = ranges[output.wire] }, seconds = MATCH_SECONDS, rate = RATE,
  }
  local function parts_of(wire)
    return series.parts(signal.filter(wave.channels[wire], wave.rate, { high = 150, order = 4 }), 5)
  end

  -- The channel that the signal fills has the least noise, so the other is fitted to it.
  local on_reference, on_output = parts_of(REFERENCE), parts_of(output.wire)
  local gains, delays = {}, {}
  for i = 1, #on_reference do
    if both_on == "reference" then
      gains[i], delays[i] = signal.gain_and_delay(on_reference[i], on_output[i], wave.rate)
    else
      local gain, delay = signal.gain_and_delay(on_output[i], on_reference[i], wave.rate)
      gains[i], delays[i] = 1 / gain, -delay
    end
  end
  output.gain = uncertainty.repeats(gains, { name = "the matching of the channels" })
  local delay = uncertainty.repeats(series.scaled(delays, 1e6), { unit = "us", name = "the matching of the channels" })
  -- To take out a delay that is lost in its own uncertainty would only add that.
  output.delay = math.abs(delay.value) > delay.U and delay.value / 1e6 or 0

  local name = ("output %d against the reference: "):format(number)
  measure(name .. "gain", (100 * (output.gain - 1)):as("%"), bench_math.within(params.mismatch_percent, "%"))
  measure(name .. "delay", delay)
end

function leads.match()
  for number, output in ipairs(outputs) do
    match_output(number, output)
  end
  prompt.instruct("Put each lead back on its own signal.", { id = "preamp.leads", values = { output = 1, both_on = "their own" } })
end

-- As the reference's channel would have shown it.
local function matched(volts, rate, output)
  if output.delay ~= 0 then
    volts = system.respond({ numerator = { 1 }, denominator = { 1 }, delay = -output.delay }, volts, rate)
  end
  return series.scaled(volts, 1 / output.gain.value)
end

local function volts_at_input_a_volt()
  return params.divider and 1 / params.divider or bench.scope:wire(REFERENCE, "V").per_volt
end

-- A capture has its `rate` and its `signals`: the known part of the input, and then each output.
function leads.capture(seconds)
  local wave = bench.scope:capture { wires = ranges, seconds = seconds, rate = RATE }
  attach.waveform("capture", wave, { show = false })
  local signals = { series.scaled(wave.channels[REFERENCE], volts_at_input_a_volt()) }
  for number, output in ipairs(outputs) do
    signals[number + 1] = series.scaled(matched(wave.channels[output.wire], wave.rate, output), bench.scope:wire(output.wire, "V").per_volt)
  end
  return { rate = wave.rate, signals = signals }
end

-- 1, with the uncertainty that the matching leaves in a stage's gain. The first stage also has that of the reference's divider.
function leads.scale_of_stage(number)
  local own = outputs[number].gain
  if number == 1 then
    return own.value / own / bench_math.scale_of(bench.scope, REFERENCE, ranges[REFERENCE].peak * volts_at_input_a_volt(), "V")
  end
  local before = outputs[number - 1].gain
  return own.value / own * before / before.value
end

return leads
