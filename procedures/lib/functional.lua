-- E_REF on a sine cannot see a leak, backlash or swapped hoses. These steps can, from one short chart.

local functional = {}

local REST, EDGE, HOLD, LONG_HOLD = 3, 0.5, 2.5, 9 -- s
local STEP = 0.3 -- of the travel
local STAIRS = { -0.45, -0.225, 0, 0.225, 0.45 } -- of the travel, from its middle

-- Lays out the moves of all channels along one time line.
local function lay_out(channels, staircase)
  local layout = { time = REST, knots = {}, steps = {} }
  for _, channel in ipairs(channels) do
    layout.knots[channel] = { { 0, 0 } }
  end
  -- Moves to `level` steps above the rest, holds, and returns the time at which the hold ends.
  local function move(movers, level, seconds, hold)
    for _, channel in ipairs(movers) do
      local knots = layout.knots[channel]
      table.insert(knots, { layout.time, knots[#knots][2] })
      table.insert(knots, { layout.time + seconds, level })
    end
    layout.time = layout.time + seconds + hold
    return layout.time
  end
  for _, channel in ipairs(channels) do
    layout.steps[channel] = { before = layout.time, after = move({ channel }, 1, EDGE, HOLD) }
    move({ channel }, 0, EDGE, HOLD)
  end
  layout.hold_begins = layout.time
  layout.hold_ends = move(channels, 1, EDGE, LONG_HOLD)
  layout.from_above = move(channels, 0.5, 1.5, HOLD)
  move(channels, 0, 1.5, EDGE)
  layout.from_below = move(channels, 0.5, 1.5, HOLD)
  layout.stairs = {}
  for i, share in ipairs(staircase and STAIRS or {}) do
    layout.stairs[i] = move(channels, 0.5 + share / STEP, 1.5, HOLD)
  end
  return layout
end

local function signal_of(layout)
  local wave, sizes = { rate = 60, source = "the functional moves", channels = {} }, {}
  for channel, knots in pairs(layout.knots) do
    local low, high = bench.tester:travel(channel)
    local points = {}
    sizes[channel] = STEP * (high - low)
    for i, knot in ipairs(knots) do
      points[i] = { knot[1], (low + high) / 2 + (knot[2] - 0.5) * sizes[channel] }
    end
    table.insert(points, { layout.time, points[#points][2] })
    wave.channels[channel] = signal.path(points)
  end
  return wave, sizes
end

-- Declares the steps. Each stops the run if it fails: the later ones would only mislead.
function functional.steps(channels, limit, staircase)
  local layout = lay_out(channels, staircase)
  local chart, sizes
  local stop = { on_failure = "stop", seconds = 0 }

  -- The mean over the second that ends at `time`.
  local function level(channel, time)
    return stats.mean(signal.slice(chart, channel, time - 1.1, time - 0.1))
  end
  local function response(channel, mover)
    return level(channel, layout.steps[mover].after) - level(channel, layout.steps[mover].before)
  end
  local function gain(channel)
    return response(channel, channel) / sizes[channel]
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
      local at_rest = signal.slice(chart, channel, 0.1, REST - 0.1)
      -- In the tester's units where the chart is scaled otherwise; a dead channel is the next step's business.
      local scale = (params.scale == "each" or params.unknown_scale) and math.abs(gain(channel)) or 1
      measure(channel .. ".noise", stats.noise(at_rest) / scale / 100, limit["noise"])
    end
  end)

  step("channel mapping", stop, function()
    for _, mover in ipairs(channels) do
      local strongest, largest = "nothing", 0
      for _, channel in ipairs { "thoracic", "abdominal", "cardio", "gsr" } do
        local size = math.abs(response(channel, mover))
        if size > largest and size > 10 * stats.noise(signal.slice(chart, channel, 0.1, REST - 0.1)) then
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
      measure(channel .. ".droop", 100 * (early - level(channel, layout.hold_ends)) / rise, limit["droop"])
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
          shares[#shares + 1] = 100 * math.abs(response(channel, mover) / gain(channel)) / sizes[mover]
        end
      end
      measure(channel .. ".cross_talk", shares, limit["cross_talk"])
    end
  end)

  step("backlash (hysteresis)", stop, function()
    for _, channel in ipairs(channels) do
      local gap = level(channel, layout.from_above) - level(channel, layout.from_below)
      measure(channel .. ".hysteresis", gap / gain(channel) / 100, limit["hysteresis"])
    end
  end)

  -- Each level against the line through the two that flank the middle, where nothing clips.
  for _, channel in ipairs(staircase and channels or {}) do
    step(channel == "gsr" and "resistance steps (clipping)" or channel .. " range (clipping)", stop, function()
      local low, high = level(channel, layout.stairs[2]), level(channel, layout.stairs[4])
      local errors = {}
      for i, time in ipairs(layout.stairs) do
        errors[i] = 100 * (STAIRS[2] + (STAIRS[4] - STAIRS[2]) * (level(channel, time) - low) / (high - low) - STAIRS[i])
      end
      measure(channel .. ".linearity", errors, limit["linearity"])
    end)
  end
end

return functional
