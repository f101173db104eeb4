-- Identifies the motor channels, and shows by ten-run what their compensation gains.

local channels = require("channels")

procedure {
  name = "compensate",
  version = "1.0",
  description = "Designs, verifies and stores the compensation of a pair of tester and polygraph",
  strict = true,
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  on_failure = "stop",
  params = channels.params {
    signal = { default = "physiological", about = "a file or a generator, for all three motor channels" },
    seconds = { default = 60, min = 2, about = "s of the signal to play, at most" },
    runs = { default = 10, type = "whole", min = 2, max = 1000, about = "runs before compensation, and again after" },
    compare = { default = false, about = "also play with the published method" },
    e_ref_share = { default = 1, min = 0, about = "E_REF after, over E_REF before, at most" },
    e_ref = { default = 1, min = 0, about = "% of E_REF after compensation, at most" },
    e_mean = { default = 0.5, min = 0, about = "% of E_MEAN after compensation, at most" },
  },
}

local wave, _, remarks = signal.open(params.signal, { channels = channels.names, seconds = params.seconds })
for _, text in ipairs(remarks) do
  remark(text)
end

local responses = channels.identify()

-- The signal is played as it is ("before"), and then through each method of compensation.
local ways = { "before", "regularised" }
if params.compare then
  table.insert(ways, "published")
end
local found = {} -- the figures, by way and then by channel

local function new_trial(way)
  if way == "before" then
    return trial.new(wave, bench.tester, bench.recorder)
  end
  return trial.new(wave, bench.tester, bench.recorder, { responses = responses, method = way })
end

for _, way in ipairs(ways) do
  local played
  for run = 1, params.runs do
    step(("%s: run %d"):format(way, run), { seconds = #wave.channels.cardio / wave.rate + 14 }, function()
      if run == 1 then
        played = new_trial(way)
        attach.waveform("playback", played:playback(), { show = false })
      end
      bench.recorder:start(("%s, run %d of %d"):format(way, run, params.runs))
      bench.tester:play(played:playback())
      local chart = bench.recorder:finish()
      attach.waveform("chart", chart, { show = false })
      played:add(chart)
    end)
  end

  step(way .. ": figures", { seconds = 0 }, function()
    found[way] = {}
    for _, name in ipairs(channels.names) do
      local result = assert(played:assess(name), name .. " does not show the markers in every chart")
      result.amplitude = 100 * (played:amplitudes()[name] or 1)
      found[way][name] = result
      local prefix = ("%s.%s."):format(way, name)
      measure(prefix .. "e_ref", result.e_ref / 100, { unit = "%" })
      measure(prefix .. "amplitude", result.amplitude, { unit = "%" })
      if name == "cardio" then
        attach.plot("cardio, " .. way, result.plot)
      end
    end
  end)
end

step("improvement", { seconds = 0 }, function()
  local rows = {}
  for _, name in ipairs(channels.names) do
    local after = found.regularised[name]
    measure(name .. ".e_ref", after.e_ref / 100, { unit = "%", max = params.e_ref })
    measure(name .. ".e_ref_share", after.e_ref / found.before[name].e_ref, { max = params.e_ref_share })
    measure(name .. ".e_mean", after.e_mean / 100, { unit = "%", max = params.e_mean })
    for _, way in ipairs(ways) do
      local result = found[way][name]
      table.insert(rows, { name, way, result.e_ref / 100, result.e_mean / 100, result.std_mean / 100, result.amplitude })
    end
  end
  attach.table("before and after", {
    columns = { "Channel", "Method", "E_REF (%)", "E_MEAN (%)", "STD_MEAN (%)", "Amplitude kept (%)" },
    rows = rows,
  })
  channels.save(responses, "")
end)
