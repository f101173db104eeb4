-- The steps that ten-run and ten-run-suite share.

local functional = require("functional")

local ten_run = {}

ten_run.channels = { "thoracic", "abdominal", "cardio", "gsr" }

-- The sines that have limits of their own: peak to peak as published and in chart units, and Hz.
local respiration = {
  name = "respiration",
  sizes = { "10 mm", "20 mm", "40 mm" },
  units = { 10 / 50.8e-4, 20 / 50.8e-4, 40 / 50.8e-4 },
  frequencies = { 0.1, 0.3, 0.5 },
}
ten_run.sines = {
  thoracic = respiration,
  abdominal = respiration,
  cardio = {
    name = "cardio",
    sizes = { "1.25 mm", "2.5 mm", "5 mm" },
    units = { 2500, 5000, 10000 },
    frequencies = { 0.667, 2, 3.333 },
  },
  gsr = {
    name = "gsr",
    sizes = { "840 kohm", "1.68 Mohm", "3.36 Mohm" },
    units = { 840e3 / 409.6, 1.68e6 / 409.6, 3.36e6 / 409.6 },
    frequencies = { 0.25, 0.5, 1 },
  },
}

-- The parameters of both procedures, with those in `own`.
function ten_run.params(own)
  own.runs = { default = 10, type = "whole", min = 2, max = 1000, about = "times that each signal is played" }
  own.channels = { type = "text", about = "only these, with commas between" }
  own.rescale = { default = false, about = "fit a recording that is out of the tester's range into it" }
  own.rate = { type = "number", min = 0.001, about = "Hz, for a recording that has no time column" }
  own.map = { type = "text", about = "the recording's names for the channels, such as cardio=PLETH,thoracic=RESP" }
  own.bridge = { default = false, about = "missing values in the recording, by straight lines" }
  own.decimal = { type = "text", about = "point or comma, where the recording reads both ways" }
  own.charts = { default = "each", choices = { "each", "one" }, about = "a chart for each run, or one for all runs of a signal" }
  own.unknown_scale = { default = false, about = "the export's scale is not in the fixture, so gain needs the unit's baseline" }
  own.align = { default = "drift", choices = { "lag", "drift" }, about = "drift also corrects the ratio of the clocks" }
  own.scale = { default = "shared", choices = { "shared", "each" }, about = "each is for charts rescaled one by one" }
  own.waive_gain_check = { default = false, about = "needed with scale=each; the report says so" }
  own.compensate = { default = false, about = "play through the compensation that is stored for this unit; the report says so" }
  own.limits = { default = "limits/ten-run.csv", about = "the table of limits" }
  return own
end

-- A file or a generator, as { wave, generators, channels }.
function ten_run.open(source, seconds)
  local chosen
  for name in (params.channels or ""):gmatch("[^,%s]+") do
    chosen = chosen or {}
    table.insert(chosen, name)
  end
  local wave, generators, remarks = signal.open(source, {
    channels = chosen, seconds = seconds, rescale = params.rescale,
    rate = params.rate, map = params.map, bridge = params.bridge, decimal = params.decimal,
  })
  local played = { wave = wave, generators = generators, channels = {}, relative_gains = {} }
  for _, channel in ipairs(ten_run.channels) do
    if wave.channels[channel] then
      table.insert(played.channels, channel)
      played.seconds = #wave.channels[channel] / wave.rate
    end
  end
  if played.seconds < 2 then
    error(("%s lasts %.1f s, and at least 2 s are needed"):format(source, played.seconds), 0)
  end
  for _, text in ipairs(remarks) do
    remark(text)
  end
  return played
end

local function place_of(value, choices)
  for place, choice in ipairs(choices) do
    if math.abs(value / choice - 1) < 0.01 then
      return place
    end
  end
end

-- What the limits of a channel's signal are called in the table.
local function limit_name(channel, generator)
  local sines = ten_run.sines[channel]
  if generator and generator.shape == "sine" then
    local size, frequency = place_of(2 * generator.amplitude, sines.units), place_of(generator.frequency, sines.frequencies)
    if size and frequency then
      return ("%s %s %g Hz"):format(sines.name, sines.sizes[size], sines.frequencies[frequency])
    end
  end
  return sines.name .. " recording"
end

local limit

-- By channel: the unit's gain over the nominal one at its first polygraph-check.
ten_run.baseline = {}

local function load_baseline()
  local found = calibration.find("baseline gain", { as_found = true })
  for i, channel in ipairs(found and found.names or {}) do
    ten_run.baseline[channel] = found.coefficients[i].value
  end
end

-- Never unasked, for it could hide a sensor's fault.
local function compensation()
  if not params.compensate then
    return nil
  end
  local responses = {}
  for _, channel in ipairs { "thoracic", "abdominal", "cardio" } do
    responses[channel] = system.load(system.response_name(channel, serial("tester")))
      or error("this unit has no compensation on this tester; give its --serial, and run 'compensate' first", 0)
  end
  remark("The playback was COMPENSATED for this unit's response, so the figures are those of the pair and not of its sensors.")
  return { responses = responses }
end

-- Declares what comes before the runs, and the teardown.
function ten_run.begin(signals, options)
  options = options or {}
  limit = limits.load(params.limits)
  local channels = {}
  for _, channel in ipairs(ten_run.channels) do
    for _, played in ipairs(signals) do
      if played.wave.channels[channel] and channels[#channels] ~= channel then
        table.insert(channels, channel)
      end
    end
  end

  setup(function()
    if params.scale == "each" and not params.waive_gain_check then
      error("with scale=each a weak sensor cannot be told from a good one; use unscaled charts, or set waive_gain_check=true", 0)
    end
    if params.waive_gain_check then
      remark("The gain check was waived: a weak sensor would not have been found.")
    end
    if #channels < #ten_run.channels then
      remark("Only these channels were tested: " .. table.concat(channels, ", ") .. ".")
    end
    local compensating = compensation()
    for _, played in ipairs(signals) do
      played.trial = trial.new(played.wave, bench.tester, bench.recorder, compensating) -- refuses what the fixture forbids
      for _, channel in ipairs(played.channels) do
        local share = played.trial:amplitudes()[channel] or 1
        if share < 0.995 then
          remark(("To stay within travel and speed, %s was played at %.0f %% of its amplitude."):format(channel, 100 * share))
        end
      end
    end
    if not options.new_baseline then
      load_baseline()
    end
    prompt.instruct(("Fit the polygraph's sensors to the tester, and inflate the cuff to %g mmHg."):format(options.cuff_mmhg or 60),
      { id = "wiring.polygraph", picture = "pictures/polygraph.svg" })
  end)
  functional.steps(channels, limit, options.staircase)
  teardown(function()
    bench.tester:park()
  end)
end

local function scaled(row, factor)
  return { min = row.min and row.min * factor, max = row.max and row.max * factor }
end

-- Declares the runs of one signal and their judging, as one part.
function ten_run.steps(played, prefix)
  local results, part = {}, prefix .. "runs"
  local function judging(name, judge)
    step(prefix .. name, { seconds = 0, part = part }, function()
      for _, channel in ipairs(played.channels) do
        if results[channel] then
          judge(channel, results[channel])
        end
      end
    end)
  end
  local function judge_figure(channel, figure)
    local name = limit_name(channel, played.generators[channel])
    measure(channel .. "." .. figure, results[channel][figure] / 100, limit[name .. " " .. figure])
  end

  for run = 1, params.runs do
    step(("%srun %d"):format(prefix, run), { seconds = played.seconds + 14, part = part }, function()
      if run == 1 then
        attach.waveform("playback", played.trial:playback(), { show = false })
      end
      local each = params.charts == "each"
      if each or run == 1 then
        bench.recorder:start(each and ("%srun %d of %d"):format(prefix, run, params.runs) or ("%sall %d runs"):format(prefix, params.runs))
      end
      local playback = bench.tester:play(played.trial:playback())
      if playback.missed_updates > 0 then
        log(playback.missed_updates .. " targets reached a drive one sample late")
      end
      if each or run == params.runs then
        local chart = bench.recorder:finish()
        attach.waveform("chart", chart, { show = false })
        played.trial:add(chart, not each and params.runs or nil)
      end
    end)
  end

  step(prefix .. "markers", { seconds = 0, part = part }, function()
    for _, channel in ipairs(played.channels) do
      results[channel] = played.trial:assess(channel, { scale = params.scale, align = params.align })
      measure(channel .. ".in_every_chart", results[channel] ~= nil, { equals = true })
    end
  end)

  -- The fit hides a weak, inverted or late sensor, so its parameters have limits of their own.
  judging("gain", function(channel, result)
    local baseline = ten_run.baseline[channel]
    local expected = result.nominal_gain * (baseline or 1)
    local unjudged = params.waive_gain_check or (params.unknown_scale and not baseline)
    local allowed = unjudged and { min = 0 } or scaled(limit["gain"], expected / 100)
    allowed.note = unjudged and "only its sign is judged" or ("%s %.3f"):format(baseline and "baseline" or "nominal", expected)
    if unjudged and not params.waive_gain_check then
      remark(("The size of the %s gain was not judged: the export's scale is unknown, and the unit has no baseline."):format(channel))
    end
    played.relative_gains[channel] = result.gain / result.nominal_gain
    measure(channel .. ".gain", result.gain, allowed)
  end)

  judging("timing", function(channel, result)
    measure(channel .. ".clock_ratio", result.clock_ratio, limit["clock_ratio"])
    if channel ~= "gsr" then
      local lags = {}
      for run, seconds in ipairs(result.lag_errors) do
        lags[run] = 1000 * seconds
      end
      measure(channel .. ".lag", lags, limit["lag"])
    end
  end)

  judging("accuracy (E_REF)", function(channel, result)
    judge_figure(channel, "e_ref")
    attach.plot(prefix .. channel, result.plot, {
      caption = ("The runs, aligned and scaled, over the reference, where they differ most. E_REF %.2f %%%s."):format(
        result.e_ref / 100,
        result.scored_with_markers and ", with the markers, for the signal alone is too flat to fit" or ""
      ),
    })
  end)

  judging("repeatability (E_MEAN, STD_MEAN)", function(channel)
    judge_figure(channel, "e_mean")
    judge_figure(channel, "std_mean")
  end)
end

return ten_run
