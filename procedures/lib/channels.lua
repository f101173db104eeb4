-- Finds the response of the motor channels, for `identify-channel` and `compensate`.

local series = require("series")

local channels = { names = { "thoracic", "abdominal", "cardio" } }

local RATE = 60 -- samples a second, of playback and chart
local MIDDLE = 5000 -- chart units
local TOP_HZ = { thoracic = 4, abdominal = 4, cardio = 12 } -- as far as which each response is found

-- The parameters of both procedures, with those in `own`.
function channels.params(own)
  own.sweep_seconds = { default = 40, min = 10, max = 600, about = "s of the sweep that is fitted" }
  own.most_poles = { default = 4, type = "whole", min = 2, max = 8, about = "orders from 2 to this are tried" }
  own.fit_percent = { default = 85, max = 100, about = "% of a fresh signal that the model must explain" }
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

-- Plays a wave into the polygraph. Returns the command and the chart, each by channel, on the same samples.
local function record(label, wave)
  local played = trial.new(wave, bench.tester, bench.recorder)
  bench.recorder:start(label)
  bench.tester:play(played:playback())
  local chart = bench.recorder:finish()
  attach.waveform("playback", played:playback(), { show = false })
  attach.waveform("chart", chart, { show = false })
  played:add(chart)
  return played:playback().channels, played:on_playback().channels
end

-- Fits and judges the model of one channel, and returns it.
local function fit_channel(name, command, chart)
  local model, details = system.identify(command, chart, RATE,
    { fewest_poles = 2, poles = params.most_poles, least_delay = -0.05, most_delay = 0.05, high = TOP_HZ[name] })
  local gain_at_dc = model.numerator[#model.numerator] / model.denominator[#model.denominator]
  measure(name .. ".gain", gain_at_dc, { min = 0.1 })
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

-- Declares the steps, and returns the table that they fill with each channel's response.
function channels.identify()
  local responses = {}
  local command, chart

  setup(function()
    prompt.instruct("Fit the polygraph's sensors to the tester, and inflate the cuff to 60 mmHg.",
      { id = "wiring.polygraph", picture = "pictures/polygraph.svg" })
  end)

  step("excite", { seconds = params.sweep_seconds + 25 }, function()
    command, chart = record("impulse, steps and sweep", impulse_steps_and_sweep())
  end)

  step("response of each channel", function()
    for _, name in ipairs(channels.names) do
      local swing = stats.deviation(chart[name]) / stats.deviation(command[name])
      local responds = measure(name .. ".swing", swing, { min = 0.1 })
      if responds then
        responses[name] = fit_channel(name, command[name], chart[name])
      end
    end
  end)

  step("fresh signal", { seconds = 26 }, function()
    command, chart = record("five sines", five_sines())
    local panels = {}
    for i, name in ipairs(channels.names) do
      local percent, modelled = system.fit(responses[name], command[name], chart[name], RATE)
      measure(name .. ".fit", percent, { unit = "%", min = params.fit_percent })
      local traces = { series.trace("chart", chart[name], RATE), series.trace("model", modelled, RATE, "reference") }
      panels[i] = { y_label = name, traces = traces }
    end
    attach.plot("a signal that was not fitted", { x_label = "Time (s)", panels = panels })
  end)

  teardown(function()
    bench.tester:park()
  end)
  return responses
end

-- Keeps the responses as calibrations, with `prefix` before their names.
-- `ten-run` looks only for those that `compensate` has verified, which have no prefix.
function channels.save(responses, prefix)
  for _, name in ipairs(channels.names) do
    system.save(prefix .. system.response_name(name, serial("tester")), responses[name], TOP_HZ[name])
  end
end

return channels
