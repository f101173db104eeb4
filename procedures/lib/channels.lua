-- Finds the response of the motor channels, for `identify-channel` and `compensate`.
local M = require("bench_math")
local series = require("series")

local channels = { names = { "thoracic", "abdominal", "cardio" } }

local top = { thoracic = 4, abdominal = 4, cardio = 12 } -- Hz

function channels.params(own)
  own.sweep_seconds = { default = 40, min = 10, max = 600, about = "of the sweep that is fitted" }
  own.most_poles = { default = 4, type = "whole", min = 2, max = 8, about = "orders from 2 to this are tried" }
  own.fit_percent = { default = 85, max = 100, about = "the least that the model must explain of a fresh signal" }
  return own
end

-- An impulse, steps both ways and a sweep; or, to check the model on, five sines.
local function excitation(fresh)
  local wave = { rate = 60, channels = {} }
  for _, name in ipairs(channels.names) do
    local values = fresh and {} or signal.path {
      { 0, 5000 }, { 0.5, 5000 }, { 0.7, 7500 }, { 0.9, 5000 }, { 3, 5000 }, { 3.2, 7000 }, { 6, 7000 }, { 6.4, 3000 },
      { 9, 3000 }, { 9.2, 5000 }, { 11, 5000 },
    }
    local seconds = fresh and 12 or params.sweep_seconds
    for i = 0, 60 * seconds do
      local t, level = i / 60, 0
      if fresh then
        for k, share in ipairs { 0.013, 0.037, 0.083, 0.19, 0.33 } do
          level = level + 500 * math.sin(2 * math.pi * share * top[name] * t + k * k)
        end
      else
        level = 1500 * math.sin(2 * math.pi * t * (0.1 + top[name] * (t / seconds) ^ 2 / 3))
      end
      values[#values + 1] = 5000 + level * math.min(1, t, seconds - t)
    end
    wave.channels[name] = values
  end
  return wave
end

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

-- Declares the steps, and returns the table that they fill with each channel's response.
function channels.identify()
  local responses = {}
  local command, chart

  setup(function()
    prompt.instruct("Fit the polygraph's sensors to the tester, and inflate the cuff to 60 mmHg.",
      { id = "wiring.polygraph", picture = "pictures/polygraph.svg" })
  end)

  step("excite", { seconds = params.sweep_seconds + 25 }, function()
    command, chart = record("impulse, steps and sweep", excitation(false))
  end)

  step("response of each channel", function()
    for _, name in ipairs(channels.names) do
      if measure(name .. ".swing", stats.deviation(chart[name]) / stats.deviation(command[name]), { min = 0.1 }) then
        local model, found = system.identify(command[name], chart[name], 60,
          { fewest_poles = 2, poles = params.most_poles, least_delay = -0.05, most_delay = 0.05, high = top[name] })
        responses[name] = model
        measure(name .. ".gain", model.numerator[#model.numerator] / model.denominator[#model.denominator], { min = 0.1 })
        measure(name .. ".poles", #model.denominator - 1)
        attach.plot(name .. ": response", found.bode)
        attach.table(name .. ": orders", {
          columns = { "Poles", "Zeros", "Delay", "Error where not fitted (%)" },
          rows = M.map(found.candidates, function(each) return { each.poles, each.zeros, each.has_delay, each.error_percent } end),
        }, { show = false })
      end
    end
  end)

  step("fresh signal", { seconds = 26 }, function()
    command, chart = record("five sines", excitation(true))
    local panels = {}
    for i, name in ipairs(channels.names) do
      local percent, modelled = system.fit(responses[name], command[name], chart[name], 60)
      measure(name .. ".fit", percent, { unit = "%", min = params.fit_percent })
      panels[i] = { y_label = name, traces = { series.trace("chart", chart[name], 60), series.trace("model", modelled, 60, "reference") } }
    end
    attach.plot("a signal that was not fitted", { x_label = "Time (s)", panels = panels })
  end)

  teardown(function()
    bench.tester:park()
  end)
  return responses
end

-- `ten-run` looks only for those that `compensate` has verified, which have no prefix.
function channels.save(responses, prefix)
  for _, name in ipairs(channels.names) do
    system.save(prefix .. system.response_name(name, serial("tester")), responses[name], top[name])
  end
end

return channels
