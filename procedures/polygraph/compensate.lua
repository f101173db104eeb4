-- Identifies the motor channels, and shows by ten-run what their compensation gains.
local M = require("bench_math")
local channels = require("channels")

procedure {
  name = "compensate",
  version = "1.0",
  description = "Designs, verifies and stores the compensation of a pair of tester and polygraph",
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  on_failure = "stop",
  params = channels.params {
    signal = { default = "physiological", about = "a file or a generator, for all three motor channels" },
    seconds = { default = 60, min = 2, about = "of the signal to play, at most" },
    runs = { default = 10, type = "whole", min = 2, max = 1000, about = "before, and again after" },
    compare = { default = false, about = "also play with the published method" },
    e_ref_share = { default = 1, min = 0, about = "E_REF after, over E_REF before, at most" },
    e_ref = { default = 1, min = 0, about = "% after compensation, at most" },
    e_mean = { default = 0.5, min = 0, about = "% after compensation, at most" },
  },
}

local wave, _, remarks = signal.open(params.signal, { channels = channels.names, seconds = params.seconds })
M.map(remarks, remark)
local responses = channels.identify()
local ways, found = { "before", "regularised", params.compare and "published" or nil }, {}

for _, way in ipairs(ways) do
  local played
  for run = 1, params.runs do
    step(("%s: run %d"):format(way, run), { seconds = #wave.channels.cardio / wave.rate + 14 }, function()
      if run == 1 then
        played = trial.new(wave, bench.tester, bench.recorder, way ~= "before" and { responses = responses, method = way } or nil)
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
      local each = found[way][name]
      rows[#rows + 1] = { name, way, each.e_ref / 100, each.e_mean / 100, each.std_mean / 100, each.amplitude }
    end
  end
  attach.table("before and after", {
    columns = { "Channel", "Method", "E_REF (%)", "E_MEAN (%)", "STD_MEAN (%)", "Amplitude kept (%)" }, rows = rows,
  })
  channels.save(responses, "")
end)
