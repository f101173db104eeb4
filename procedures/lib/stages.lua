-- Splits each motor channel's response in two, for `identify-channel`: command to carriage, and carriage to chart.
-- A second board reads a potentiometer along each carriage.

local bench_math = require("bench_math")
local channels = require("channels")
local series = require("series")

local stages = {}

local RATE = 60 -- of the playback

local function wire_of(name)
  return name .. "_carriage"
end

-- The channels whose carriage has a potentiometer in the fixture.
local function tracked()
  return bench_math.filter(channels.names, function(name)
    return has_wire(bench.second_daq, wire_of(name))
  end)
end

-- Plays a trial, and returns each tracked carriage in chart units, on the samples of the playback.
function stages.play(played)
  local playback = played:playback()
  local wires, first = {}, {}
  for _, name in ipairs(tracked()) do
    wires[wire_of(name)] = "mm"
    first[name] = { playback.channels[name][1], playback.channels[name][1] }
  end
  if not next(wires) then
    bench.tester:play(playback)
    return {}
  end
  bench.tester:play { rate = RATE, channels = first } -- homing takes longer than the board can hold its samples
  bench.second_daq:start_sampling { wires = wires, rate = 120, oversample = 8, seconds = #playback.channels.cardio / RATE + 4 }
  bench.tester:play(playback)
  local sampled = bench.second_daq:finish_sampling()
  attach.waveform("carriages", sampled, { show = false })
  local carriages = { rate = sampled.rate, source = "the record of the potentiometers", channels = {} }
  for _, name in ipairs(tracked()) do
    carriages.channels[name] = series.scaled(sampled.channels[wire_of(name)], 1 / channels.mm_a_unit[name])
  end
  return played:on_playback(carriages).channels
end

function stages.setup()
  local names = tracked()
  if #names < #channels.names then
    remark(#names == 0 and "Only the whole of each channel was identified: the fixture has no potentiometers on second_daq."
      or "Stages were identified only where the fixture has a potentiometer: " .. table.concat(names, ", ") .. ".")
  end
  if #names > 0 then
    local places = bench_math.places(bench.second_daq, table.unpack(bench_math.map(names, wire_of)))
    local request = "Put the potentiometers of %s on the second board's %s."
    prompt.instruct(request:format(table.concat(names, ", "), table.concat(places, ", ")), { id = "wiring.potentiometers" })
  end
end

-- The two boards share no clock, so a carriage is placed in time by its own markers. That takes its lag away, and each stage
-- is fitted with a delay that makes up for it. Only the sum of the two delays means anything, and it is kept with the second.
local function identify_stages(name, found)
  local excited, fresh = found.excited, found.fresh
  local first = channels.fit(name, name .. ".to_carriage", excited.command[name], excited.carriage[name], { -0.15, 0.05 })
  local second = channels.fit(name, name .. ".to_chart", excited.carriage[name], excited.chart[name], { -0.05, 0.15 })
  local allowed = { unit = "%", min = params.fit_percent }
  measure(name .. ".to_carriage.fit", (system.fit(first, fresh.command[name], fresh.carriage[name], RATE)), allowed)
  measure(name .. ".to_chart.fit", (channels.explained(second, fresh.shift, fresh.carriage[name], fresh.chart[name])), allowed)

  second.delay, first.delay = second.delay + first.delay, 0
  local both = system.series(first, second)
  measure(name .. ".both_stages.fit", (channels.explained(both, fresh.shift, fresh.command[name], fresh.chart[name])), allowed)
  local frequencies = series.range(0.2, channels.top_hz[name] / 2, 0.2)
  measure(name .. ".stages_against_whole", stats.max(system.difference(both, found.responses[name], frequencies)),
    { unit = "%", note = ("up to %g Hz"):format(frequencies[#frequencies]) })
  local stored_as = system.response_name(name, serial("tester"))
  system.save("identified first stage of " .. stored_as, first, channels.top_hz[name])
  system.save("identified second stage of " .. stored_as, second, channels.top_hz[name])
end

-- Declares the step. `found` is what channels.identify returns.
function stages.step(found)
  step("each stage", { seconds = 0 }, function()
    if #tracked() == 0 then
      skip("the fixture has no potentiometers")
    end
    for _, name in ipairs(tracked()) do
      identify_stages(name, found)
    end
  end)
end

return stages
