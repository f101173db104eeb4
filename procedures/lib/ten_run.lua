-- The steps that ten-run, ten-run-suite and polygraph-check share. A procedure calls ten_run.open for each signal,
-- ten_run.begin once, and then ten_run.steps for each signal.

local file_options = require("file_options")
local functional = require("functional")
local refinement = require("refinement")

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

-- The parameters that these procedures share, with those in `own`.
function ten_run.params(own)
  own.runs = { default = 10, type = "whole", min = 2, max = 1000, about = "times that each signal is played" }
  own.channels = { type = "text", about = "the channels to check, with commas between; by default all" }
  own.rescale = { default = false, about = "fit a recording that is out of the tester's range into it" }
  own.rate = { type = "number", min = 0.001, about = "Hz, for a recording that has no time column" }
  own.map = { type = "text", about = "the recording's names for the channels, such as cardio=PLETH,thoracic=RESP" }
  own.bridge = { default = false, about = "bridge missing values in the recording with straight lines" }
  own.charts = { default = "each", choices = { "each", "one" }, about = "a chart for each run, or one for all runs of a signal" }
  own.unknown_scale = { default = false, about = "the export's scale is not in the fixture, so gain needs the unit's baseline" }
  own.align = { default = "drift", choices = { "lag", "drift" }, about = "drift also corrects the ratio of the clocks" }
  own.scale = { default = "shared", choices = { "shared", "each" }, about = "each is for charts rescaled one by one" }
  own.waive_gain_check = { default = false, about = "needed with scale=each; the report says so" }
  own.compensate = { default = false, about = "play through the compensation that is stored for this unit; the report says so" }
  own.limits = { default = "limits/ten-run.csv", about = "the table of limits" }
  return refinement.params(file_options.params(own), 0)
end

-- The names in the parameter `channels`, or nil if there are none.
local function chosen_channels()
  local names = {}
  for name in string.gmatch(params.channels or "", "[^,%s]+") do
    table.insert(names, name)
  end
  if #names == 0 then
    return nil
  end
  return names
end

-- Opens a file or a generator. The result has its `wave`, `generators`, `channels` and `seconds`.
function ten_run.open(source, seconds)
  local wave, generators, remarks = signal.open(source, file_options.with {
    channels = chosen_channels(), seconds = seconds, rescale = params.rescale,
    rate = params.rate, map = params.map, bridge = params.bridge,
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

-- The place of the choice that is within 1 % of `value`, or nil.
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
    local size = place_of(2 * generator.amplitude, sines.units)
    local frequency = place_of(generator.frequency, sines.frequencies)
    if size and frequency then
      return ("%s %s %g Hz"):format(sines.name, sines.sizes[size], sines.frequencies[frequency])
    end
  end
  return sines.name .. " recording"
end

local limit -- the table of limits, by name

-- By channel: the unit's gain over the nominal one at its first polygraph-check.
ten_run.baseline = {}

local function load_baseline()
  local found = calibration.find("baseline gain", { as_found = true })
  if not found or not found.names then
    return
  end
  for i, channel in ipairs(found.names) do
    ten_run.baseline[channel] = found.coefficients[i].value
  end
end

-- The options for trial.new that compensate the playback. They are nil unless asked for, since they could hide a sensor's fault.
local function compensation()
  if not params.compensate then
    assert(params.refinements == 0, "only a compensated playback can be refined; set compensate=true as well")
    return nil
  end
  local responses = {}
  for _, channel in ipairs { "thoracic", "abdominal", "cardio" } do
    responses[channel] = system.load(system.response_name(channel, serial("tester")))
    if not responses[channel] then
      error("this unit has no compensation on this tester; give its --serial, and run 'compensate' first", 0)
    end
  end
  remark("The playback was COMPENSATED for this unit's response, so the figures are those of the pair and not of its sensors.")
  return { responses = responses }
end

-- The channels that at least one of the signals plays.
local function channels_in(signals)
  local channels = {}
  for _, channel in ipairs(ten_run.channels) do
    for _, played in ipairs(signals) do
      if played.wave.channels[channel] then
        table.insert(channels, channel)
        break
      end
    end
  end
  return channels
end

-- Declares what comes before the runs, and the teardown. `options` may have `staircase`, `cuff_mmhg` and `new_baseline`.
function ten_run.begin(signals, options)
  options = options or {}
  limit = limits.load(params.limits)
  local channels = channels_in(signals)
  local cuff_mmhg = options.cuff_mmhg or 60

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
    if channels[#channels] == "gsr" and not bench.tester:stored_ladder() then
      remark("The tester's ladder has no calibration, so a failure on gsr may be the tester's own. Run gsr-ladder.")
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
    prompt.instruct(("Fit the polygraph's sensors to the tester, and inflate the cuff to %.15g mmHg."):format(cuff_mmhg),
      { id = "wiring.polygraph", picture = "pictures/polygraph.svg" })
  end)
  functional.steps(channels, limit, options.staircase)
  teardown(function()
    bench.tester:park()
  end)
end

-- Plays one of the runs of a signal. A chart holds either one run or all of them.
local function play_run(played, prefix, run)
  if run == 1 then
    attach.waveform("playback", played.trial:playback(), { show = false })
  end
  local chart_for_each_run = params.charts == "each"
  if chart_for_each_run then
    bench.recorder:start(("%srun %d of %d"):format(prefix, run, params.runs))
  elseif run == 1 then
    bench.recorder:start(("%sall %d runs"):format(prefix, params.runs))
  end

  local playback = bench.tester:play(played.trial:playback())
  if playback.missed_updates > 0 or playback.late_ticks > 0 then
    log(("%d ticks were late, and %d targets reached a drive one sample late"):format(playback.late_ticks, playback.missed_updates))
  end

  if chart_for_each_run or run == params.runs then
    local chart = bench.recorder:finish()
    attach.waveform("chart", chart, { show = false })
    if chart_for_each_run then
      played.trial:add(chart)
    else
      played.trial:add(chart, params.runs)
    end
  end
end

-- The limits of a channel's gain. The table gives them in % of the gain that is expected.
local function gain_limits(channel, nominal_gain)
  local baseline = ten_run.baseline[channel]
  local sign_only = { min = 0, note = "only its sign is judged" }
  if params.waive_gain_check then
    return sign_only
  end
  if params.unknown_scale and not baseline then
    remark(("The size of the %s gain was not judged: the export's scale is unknown, and the unit has no baseline."):format(channel))
    return sign_only
  end

  local expected, source = nominal_gain, "nominal"
  if baseline then
    expected, source = nominal_gain * baseline, "baseline"
  end
  local percents = limit["gain"]
  local allowed = { note = ("%s %.3f"):format(source, expected) }
  if percents.min then
    allowed.min = percents.min * (expected / 100)
  end
  if percents.max then
    allowed.max = percents.max * (expected / 100)
  end
  return allowed
end

-- What tester-check has found of a carriage, if the tester has a serial number and has been checked.
local function carriage_calibration(channel)
  if channel == "gsr" or serial("tester") == "" then
    return nil
  end
  return calibration.find(channel, { serial = serial("tester") })
end

-- Declares the runs of one signal and their judging, as one part. A `prefix`, if given, goes before the name of each step.
function ten_run.steps(played, prefix)
  prefix = prefix or ""
  local part = prefix .. "runs"
  local results = {} -- by channel; a channel whose markers were not found has none

  -- Declares a step that calls judge(channel, result) for every channel that has a result.
  local function step_for_each_channel(name, judge)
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
    measure(channel .. "." .. figure, results[channel].quantities[figure], limit[name .. " " .. figure])
  end

  if params.refinements > 0 then
    step(prefix .. "refinement", { seconds = 3 * params.refine_runs * (played.seconds + 14), part = part }, function()
      refinement.run(played.trial, false)
    end)
  end

  for run = 1, params.runs do
    step(("%srun %d"):format(prefix, run), { seconds = played.seconds + 14, part = part }, function()
      play_run(played, prefix, run)
    end)
  end

  step(prefix .. "markers", { seconds = 0, part = part }, function()
    for _, channel in ipairs(played.channels) do
      local options = { scale = params.scale, align = params.align, calibration = carriage_calibration(channel) }
      results[channel] = played.trial:assess(channel, options)
      measure(channel .. ".in_every_chart", results[channel] ~= nil, { equals = true, standards = { bench.tester } })
    end
  end)

  -- The fit hides a weak, inverted or late sensor, so its parameters have limits of their own.
  step_for_each_channel("gain", function(channel, result)
    if channel == "gsr" and result.gain < 0 and not bench.tester:stored_ladder() then
      error("gsr is upside down, and that may be the tester's fault: its ladder has no calibration, so the polarity " ..
        "of its switches is unconfirmed. Run gsr-ladder", 0)
    end
    played.relative_gains[channel] = result.quantities.gain.value / result.nominal_gain
    measure(channel .. ".gain", result.quantities.gain, gain_limits(channel, result.nominal_gain))
  end)

  step_for_each_channel("timing", function(channel, result)
    measure(channel .. ".clock_ratio", result.quantities.clock_ratio, limit["clock_ratio"])
    if channel ~= "gsr" then
      measure(channel .. ".lag", result.quantities.lags, limit["lag"])
      if result.quantities.mean_lag then
        measure(channel .. ".mean_lag", result.quantities.mean_lag, limit["lag"])
      end
    end
  end)

  step_for_each_channel("accuracy (E_REF)", function(channel, result)
    judge_figure(channel, "e_ref")
    local caption = ("The runs, aligned and scaled, over the reference, where they differ most. E_REF %.2f %%")
      :format(result.quantities.e_ref.value)
    if result.scored_with_markers then
      caption = caption .. ", with the markers, for the signal alone is too flat to fit"
    end
    attach.plot(prefix .. channel, result.plot, { caption = caption .. "." })
  end)

  step_for_each_channel("repeatability (E_MEAN, STD_MEAN)", function(channel)
    judge_figure(channel, "e_mean")
    judge_figure(channel, "std_mean")
  end)
end

return ten_run
