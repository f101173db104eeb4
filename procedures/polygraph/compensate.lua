-- Identifies the motor channels, and shows by ten-run what their compensation gains.

local channels = require("channels")
local file_options = require("file_options")
local refinement = require("refinement")

local ROUNDS = 12
local POLES = 6 -- two stages of three. A model with fewer misses the cuff's resonance near 8 Hz.
local PUBLISHED_POLES = 4 -- the plain inverse of a steeper model asks for moves that no motor can make

procedure {
  name = "compensate",
  version = "1.1",
  description = "Designs, verifies and stores the compensation of a pair of tester and polygraph",
  strict = true,
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  on_failure = "stop",
  params = channels.params(refinement.params(file_options.params {
    signal = { default = "physiological", about = "a file or a generator, for all three motor channels" },
    seconds = { default = 60, min = 2, about = "s of the signal to play, at most" },
    runs = { default = 10, type = "whole", min = 2, max = 1000, about = "runs before compensation, and again after" },
    compare = { default = false, about = "also play with the published method" },
    e_ref_share = { default = 1, min = 0, limit = "assumed", about = "E_REF after, over E_REF before, at most" },
    e_ref = { default = 1, min = 0, limit = "assumed", about = "% of E_REF after compensation, at most" },
    e_mean = { default = 0.5, min = 0, limit = "assumed", about = "% of E_MEAN after compensation, at most" },
  }, ROUNDS), POLES),
}

local wave, _, remarks = signal.open(params.signal, file_options.with { channels = channels.names, seconds = params.seconds })
for _, text in ipairs(remarks) do
  remark(text)
end

local responses, identified = channels.identify()

-- The signal is played as it is ("before"), and then in each way of compensation. The last but "published" is judged.
local ways = { "before", "regularised" }
if params.refinements > 0 then
  table.insert(ways, "refined")
end
local judged_way = ways[#ways]
if params.compare then
  table.insert(ways, "published")
end
local run_seconds = #wave.channels.cardio / wave.rate + 14
local found = {} -- the figures, by way and then by channel
local played -- the trial of the way that is being played

local function trial_for(way)
  if way == "before" then
    return trial.new(wave, bench.tester, bench.recorder)
  elseif way == "refined" then
    return played
  end
  local models = responses
  if way == "published" then
    models = channels.simpler_responses(identified.excited, math.min(PUBLISHED_POLES, params.most_poles))
  end
  return trial.new(wave, bench.tester, bench.recorder, { responses = models, method = way })
end

-- In %. Refinement starts from the regularised command, and its charts show what it has made of that amplitude.
local function amplitude_of(way, name, result)
  if way == "refined" then
    local start = found.regularised[name]
    return start.amplitude * result.gain / start.gain
  end
  return 100 * (played:amplitudes()[name] or 1)
end

for _, way in ipairs(ways) do
  if way == "refined" then
    step("refinement", { seconds = 3 * params.refine_runs * run_seconds }, function()
      refinement.run(played, true)
    end)
  end

  for run = 1, params.runs do
    step(("%s: run %d"):format(way, run), { seconds = run_seconds }, function()
      if run == 1 then
        played = trial_for(way)
        attach.waveform("playback", played:playback(), { show = false })
      end
      refinement.play(played, ("%s, run %d of %d"):format(way, run, params.runs))
    end)
  end

  step(way .. ": figures", { seconds = 0 }, function()
    found[way] = {}
    for _, name in ipairs(channels.names) do
      local result = assert(played:assess(name), name .. " does not show the markers in every chart")
      result.amplitude = amplitude_of(way, name, result)
      found[way][name] = result
      local prefix = ("%s.%s."):format(way, name)
      measure(prefix .. "e_ref", result.quantities.e_ref)
      measure(prefix .. "e_mean", result.quantities.e_mean)
      measure(prefix .. "gain", result.quantities.gain)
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
    local after = found[judged_way][name].quantities
    measure(name .. ".e_ref", after.e_ref, { unit = "%", max = params.e_ref })
    measure(name .. ".e_ref_share", after.e_ref / found.before[name].quantities.e_ref, { max = params.e_ref_share })
    measure(name .. ".e_mean", after.e_mean, { unit = "%", max = params.e_mean })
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
