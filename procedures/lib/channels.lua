-- Finds the response of the motor channels, for `identify-channel` and `compensate`.

local series = require("series")

local channels = { names = { "thoracic", "abdominal", "cardio" } }

local RATE = 60 -- samples a second, of playback and chart
local MIDDLE = 5000 -- chart units
local TOP_HZ = { thoracic = 4, abdominal = 4, cardio = 12 } -- as far as which each response is found
local WHOLE_DELAYS = { -0.05, 0.05 } -- s, between which the delay from command to chart is sought
channels.top_hz = TOP_HZ
channels.mm_a_unit = { thoracic = 50.8e-4, abdominal = 50.8e-4, cardio = 5e-4 } -- of each carriage

-- The parameters of both procedures, with those in `own`. `most_poles` is 4 unless given.
function channels.params(own, most_poles)
  own.sweep_seconds = { default = 40, min = 10, max = 600, about = "s of the sweep that is fitted" }
  own.most_poles = { default = most_poles or 4, type = "whole", min = 2, max = 8, about = "orders from 2 to this are tried" }
  own.fit_percent = { default = 85, max = 100, limit = "assumed", about = "% of a fresh signal that the model must explain" }
  own.least_gain = { default = 0.1, limit = "assumed", about = "gain below which a channel counts as dead" }
  return own
end

-- Rises from 0 to 1 in the first second of a signal, and falls back in the last.
local function fade(time, seconds)
  return math.min(1, time, seconds - time)
end

-- The signal to which the models are fitted: an impulse, steps both ways and a sweep.
local function impulse_steps_and_sweep()
  local seconds = params.sweep_seconds
  local wave = { rate = RATE, channels = {} }
  for _, name in ipairs(channels.names) do
    local values = signal.path { -- each point is { seconds, chart units }
      { 0, 5000 }, { 0.5, 5000 }, { 0.7, 7500 }, { 0.9, 5000 }, -- the impulse
      { 3, 5000 }, { 3.2, 7000 }, { 6, 7000 }, -- a step up
      { 6.4, 3000 }, { 9, 3000 }, -- a step down
      { 9.2, 5000 }, { 11, 5000 }, -- back to the middle
    }
    for i = 0, RATE * seconds do
      local time = i / RATE
      local mean_hz = 0.1 + TOP_HZ[name] * (time / seconds) ^ 2 / 3 -- since the sweep began
      local level = 1500 * math.sin(2 * math.pi * time * mean_hz)
      table.insert(values, MIDDLE + level * fade(time, seconds))
    end
    wave.channels[name] = values
  end
  return wave
end

-- The signal on which the models are checked.
local function five_sines()
  local seconds = 12
  local shares_of_top = { 0.013, 0.037, 0.083, 0.19, 0.33 }
  local wave = { rate = RATE, channels = {} }
  for _, name in ipairs(channels.names) do
    local values = {}
    for i = 0, RATE * seconds do
      local time = i / RATE
      local level = 0
      for number, share in ipairs(shares_of_top) do
        local phase = number * number -- so that the five do not peak together
        level = level + 500 * math.sin(2 * math.pi * share * TOP_HZ[name] * time + phase)
      end
      table.insert(values, MIDDLE + level * fade(time, seconds))
    end
    wave.channels[name] = values
  end
  return wave
end

local function play_plainly(played)
  bench.tester:play(played:playback())
end

-- Plays a wave into the polygraph with `play`. Returns the `command`, the `chart` and any `carriage` that `play` has returned,
-- each by channel, on the same samples.
local function record(label, wave, play)
  local played = trial.new(wave, bench.tester, bench.recorder)
  bench.recorder:start(label)
  local carriage = play(played)
  local chart = bench.recorder:finish()
  attach.waveform("playback", played:playback(), { show = false })
  attach.waveform("chart", chart, { show = false })
  played:add(chart)
  return { command = played:playback().channels, chart = played:on_playback().channels, carriage = carriage }
end

local function best_model(channel, input, output, delays, most_poles)
  return system.identify(input, output, RATE,
    { fewest_poles = 2, poles = most_poles, least_delay = delays[1], most_delay = delays[2], high = TOP_HZ[channel] })
end

-- Each channel's response with at most `most_poles`, from what was recorded when the channels were `excited`.
function channels.simpler_responses(excited, most_poles)
  local responses = {}
  for _, name in ipairs(channels.names) do
    responses[name] = best_model(name, excited.command[name], excited.chart[name], WHOLE_DELAYS, most_poles)
  end
  return responses
end

-- Fits and judges a model on one channel, with a delay within `delays`, and returns it. Its results are called `name`.
function channels.fit(channel, name, input, output, delays)
  local model, details = best_model(channel, input, output, delays, params.most_poles)
  local gain_at_dc = model.numerator[#model.numerator] / model.denominator[#model.denominator]
  measure(name .. ".gain", gain_at_dc, { min = params.least_gain })
  measure(name .. ".poles", #model.denominator - 1)
  attach.plot(name .. ": response", details.bode)

  local rows = {}
  for i, candidate in ipairs(details.candidates) do
    rows[i] = { candidate.poles, candidate.zeros, candidate.has_delay, candidate.error_percent }
  end
  local columns = { "Poles", "Zeros", "Delay", "Error where not fitted (%)" }
  attach.table(name .. ": orders", { columns = columns, rows = rows }, { show = false })
  return model
end

-- The % of `output` that the model explains when it is `shift` s later, and what it gives.
function channels.explained(model, shift, input, output)
  local shifted = { numerator = model.numerator, denominator = model.denominator, delay = model.delay + shift }
  return system.fit(shifted, input, output, RATE)
end

-- A chart is placed in time by the ladder's steps, which is good to half a sample. So two charts can differ by a whole one.
-- Returns that difference for the `fresh` chart, as the one shift that best suits all the channels.
local function shift_of(fresh, responses)
  local best_shift, best_sum = 0, -math.huge
  for _, shift in ipairs(series.range(-1 / RATE, 1 / RATE, 0.1 / RATE)) do
    local sum = 0
    for _, name in ipairs(channels.names) do
      sum = sum + channels.explained(responses[name], shift, fresh.command[name], fresh.chart[name])
    end
    if sum > best_sum then
      best_shift, best_sum = shift, sum
    end
  end
  return best_shift
end

-- Declares the steps, and returns the table that they fill with each channel's response. It also returns one that has those
-- `responses`, and what was recorded when the channels were `excited` and with the `fresh` signal.
-- `play`, if given, plays a trial in place of the tester alone.
function channels.identify(play)
  play = play or play_plainly
  local responses = {}
  local found = { responses = responses }

  setup(function()
    prompt.instruct("Fit the polygraph's sensors to the tester, and inflate the cuff to 60 mmHg.",
      { id = "wiring.polygraph", picture = "pictures/polygraph.svg" })
  end)

  step("excite", { seconds = params.sweep_seconds + 25 }, function()
    found.excited = record("impulse, steps and sweep", impulse_steps_and_sweep(), play)
  end)

  step("response of each channel", function()
    local command, chart = found.excited.command, found.excited.chart
    for _, name in ipairs(channels.names) do
      local swing = stats.deviation(chart[name]) / stats.deviation(command[name])
      local responds = measure(name .. ".swing", swing, { min = params.least_gain })
      if responds then
        responses[name] = channels.fit(name, name, command[name], chart[name], WHOLE_DELAYS)
      end
    end
  end)

  step("fresh signal", { seconds = 26 }, function()
    found.fresh = record("five sines", five_sines(), play)
    local command, chart = found.fresh.command, found.fresh.chart
    found.fresh.shift = shift_of(found.fresh, responses)
    log(("the second chart lies %.1f ms later than the first"):format(1000 * found.fresh.shift))
    local panels = {}
    for i, name in ipairs(channels.names) do
      local percent, modelled = channels.explained(responses[name], found.fresh.shift, command[name], chart[name])
      measure(name .. ".fit", percent, { unit = "%", min = params.fit_percent })
      local traces = { series.trace("chart", chart[name], RATE), series.trace("model", modelled, RATE, "reference") }
      panels[i] = { y_label = name, traces = traces }
    end
    attach.plot("a signal that was not fitted", { x_label = "Time (s)", panels = panels })
  end)

  teardown(function()
    bench.tester:park()
  end)
  return responses, found
end

-- Keeps the responses as calibrations, with `prefix` before their names.
-- `ten-run` looks only for those that `compensate` has verified, which have no prefix.
function channels.save(responses, prefix)
  for _, name in ipairs(channels.names) do
    system.save(prefix .. system.response_name(name, serial("tester")), responses[name], TOP_HZ[name])
  end
end

return channels
