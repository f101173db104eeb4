-- The functional steps of a polygraph's check: noise, mapping, leak, cross-talk, backlash and clipping, from one short chart.
-- They come before the runs, because E_REF on a sine cannot see a leak, backlash or swapped hoses.

local functional = {}

local ALL_CHANNELS = { "thoracic", "abdominal", "cardio", "gsr" }
local REST = 3 -- s before the first move
local EDGE = 0.5 -- s of a quick move
local RAMP = 1.5 -- s of a slow move
local HOLD = 2.5 -- s
local LONG_HOLD = 9 -- s, in which a leak shows
local STEP = 0.3 -- of the travel
local STAIRS = { -0.45, -0.225, 0, 0.225, 0.45 } -- of the travel, from its middle

-- Lays out the moves of all channels along one time line. The result has the `corners` of each channel's path, with levels
-- counted in steps above the rest; its whole length in `time`; and the time at which each hold ends.
local function lay_out(channels, staircase)
  local layout = { time = REST, corners = {}, steps = {}, stairs = {} }
  for _, channel in ipairs(channels) do
    layout.corners[channel] = { { time = 0, level = 0 } }
  end

  -- Moves to `level` in `seconds`, holds, and returns the time at which the hold ends.
  local function move(movers, level, seconds, hold)
    for _, channel in ipairs(movers) do
      local corners = layout.corners[channel]
      table.insert(corners, { time = layout.time, level = corners[#corners].level })
      table.insert(corners, { time = layout.time + seconds, level = level })
    end
    layout.time = layout.time + seconds + hold
    return layout.time
  end

  -- A step on one channel at a time.
  for _, channel in ipairs(channels) do
    local before = layout.time
    local after = move({ channel }, 1, EDGE, HOLD)
    layout.steps[channel] = { before = before, after = after }
    move({ channel }, 0, EDGE, HOLD)
  end

  -- A long hold, and then one level from above and from below.
  layout.hold_begins = layout.time
  layout.hold_ends = move(channels, 1, EDGE, LONG_HOLD)
  layout.from_above = move(channels, 0.5, RAMP, HOLD)
  move(channels, 0, RAMP, EDGE)
  layout.from_below = move(channels, 0.5, RAMP, HOLD)

  if staircase then
    for i, share in ipairs(STAIRS) do
      layout.stairs[i] = move(channels, 0.5 + share / STEP, RAMP, HOLD)
    end
  end
  return layout
end

-- Returns the wave that plays a layout, and by channel the size of a step in chart units.
local function signal_of(layout)
  local wave = { rate = 60, source = "the functional moves", channels = {} }
  local sizes = {}
  for channel, corners in pairs(layout.corners) do
    local low, high = bench.tester:travel(channel)
    sizes[channel] = STEP * (high - low)
    local path = {}
    local units
    for _, corner in ipairs(corners) do
      units = (low + high) / 2 + (corner.level - 0.5) * sizes[channel]
      table.insert(path, { corner.time, units })
    end
    table.insert(path, { layout.time, units }) -- the last level is held to the end
    wave.channels[channel] = signal.path(path)
  end
  return wave, sizes
end

-- Declares the steps. Each stops the run if it fails: the later ones would only mislead.
function functional.steps(channels, limit, staircase)
  local layout = lay_out(channels, staircase)
  local chart, sizes
  local stop = { on_failure = "stop", seconds = 0 }

  -- The mean over the second that ends at `time`, with its scatter. One second gives one quantity, however often it is used.
  local levels = {}
  local function level(channel, time)
    local key = channel .. " at " .. time
    levels[key] = levels[key] or uncertainty.repeats(signal.slice(chart, channel, time - 1.1, time - 0.1), { name = "the chart's noise" })
    return levels[key]
  end

  -- How far the chart of `channel` moved when `mover` made its step.
  local function response(channel, mover)
    return level(channel, layout.steps[mover].after) - level(channel, layout.steps[mover].before)
  end

  local function gain(channel)
    return response(channel, channel) / sizes[channel]
  end

  local function noise_at_rest(channel)
    return stats.noise(signal.slice(chart, channel, 0.1, REST - 0.1))
  end

  step("functional playback", { seconds = layout.time + 17 }, function()
    local wave
    wave, sizes = signal_of(layout)
    local run = trial.new(wave, bench.tester, bench.recorder)
    bench.recorder:start("functional check")
    bench.tester:play(run:playback())
    local raw = bench.recorder:finish()
    attach.waveform("Functional check", raw, {
      caption = "The chart as exported: a marker, a step on one channel at a time, a hold, one level from above "
        .. "and from below, and a marker.",
    })
    run:add(raw)
    chart = run:last_chart()
  end)

  step("noise", stop, function()
    for _, channel in ipairs(channels) do
      -- In the tester's units where the chart is scaled otherwise; a dead channel is the next step's business.
      local scale = 1
      if params.scale == "each" or params.unknown_scale then
        scale = math.abs(gain(channel).value)
      end
      measure(channel .. ".noise", noise_at_rest(channel) / scale / 100, limit["noise"])
    end
  end)

  step("channel mapping", stop, function()
    for _, mover in ipairs(channels) do
      local strongest, largest = "nothing", 0
      for _, channel in ipairs(ALL_CHANNELS) do
        local size = math.abs(response(channel, mover).value)
        if size > largest and size > 10 * noise_at_rest(channel) then
          strongest, largest = channel, size
        end
      end
      measure(mover .. ".shows_on", strongest, { equals = mover })
    end
  end)

  step("leak (droop in a hold)", stop, function()
    for _, channel in ipairs(channels) do
      local early = level(channel, layout.hold_begins + EDGE + HOLD)
      local rise = early - level(channel, layout.hold_begins)
      local droop = early - level(channel, layout.hold_ends)
      measure(channel .. ".droop", (100 * droop / rise):as("%"), limit["droop"])
    end
  end)

  step("cross-talk", stop, function()
    if #channels == 1 then
      skip("only one channel is played")
    end
    for _, channel in ipairs(channels) do
      local shares = {}
      for _, mover in ipairs(channels) do
        if mover ~= channel then
          table.insert(shares, (100 * math.abs(response(channel, mover) / gain(channel)) / sizes[mover]):as("%"))
        end
      end
      measure(channel .. ".cross_talk", shares, limit["cross_talk"])
    end
  end)

  step("backlash (hysteresis)", stop, function()
    for _, channel in ipairs(channels) do
      local gap = level(channel, layout.from_above) - level(channel, layout.from_below)
      measure(channel .. ".hysteresis", (gap / gain(channel) / 100):as("%"), limit["hysteresis"])
    end
  end)

  if not staircase then
    return
  end

  -- Each level against the line through the two that flank the middle, where nothing clips.
  for _, channel in ipairs(channels) do
    local name = channel .. " range (clipping)"
    if channel == "gsr" then
      name = "resistance steps (clipping)"
    end
    step(name, stop, function()
      local low = level(channel, layout.stairs[2])
      local high = level(channel, layout.stairs[4])
      local errors = {}
      for i, time in ipairs(layout.stairs) do
        local shown = STAIRS[2] + (STAIRS[4] - STAIRS[2]) * (level(channel, time) - low) / (high - low)
        errors[i] = (100 * (shown - STAIRS[i])):as("%")
      end
      measure(channel .. ".linearity", errors, limit["linearity"])
    end)
  end
end

return functional
