-- The full acceptance of a polygraph.
-- Ten runs each of three amplitudes at three frequencies, and of a recording, on all channels at once.

local ten_run = require("ten_run")

procedure {
  name = "ten-run-suite",
  version = "1.1",
  description = "The full acceptance of a polygraph: nine sines and a recording, ten runs each",
  strict = true,
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  params = ten_run.params {
    signal = { default = "physiological", about = "the recording: a file, or a generator" },
    seconds = { type = "number", min = 2, about = "s of each signal; by default 160 of a sine and all of the recording" },
  },
}

local SIZES = { "small", "medium", "large" }
local SPEEDS = { "slow", "middle", "fast" }
local RECORDING_PREFIX = "recording: "

-- What the names of a sine's steps begin with. Here and below, `size` and `speed` are places in the two lists.
local function sine_prefix(size, speed)
  return ("%s %s sine: "):format(SIZES[size], SPEEDS[speed])
end

-- A signal that has each channel's own sine of that size and speed.
local function open_sines(size, speed)
  local generators = {}
  for i, channel in ipairs(ten_run.channels) do
    local sine = ten_run.sines[channel]
    generators[i] = ("%s=sine:amplitude=%.1f,frequency=%g"):format(channel, sine.units[size] / 2, sine.frequencies[speed])
  end
  return ten_run.open(table.concat(generators, ";"), params.seconds or 160)
end

local signals, prefixes = {}, {}
for size = 1, #SIZES do
  for speed = 1, #SPEEDS do
    table.insert(signals, open_sines(size, speed))
    table.insert(prefixes, sine_prefix(size, speed))
  end
end
local recording = ten_run.open(params.signal, params.seconds)
table.insert(signals, recording)
table.insert(prefixes, RECORDING_PREFIX)

ten_run.begin(signals)
for i, played in ipairs(signals) do
  ten_run.steps(played, prefixes[i])
end

-- The three figures of one signal on one channel, as a cell of a table.
local function cell(prefix, channel)
  local accuracy = results(prefix .. "accuracy (E_REF)")
  local e_ref = accuracy[channel .. ".e_ref"]
  if not e_ref then
    return { value = "no response", ok = false }
  end
  local repeatability = results(prefix .. "repeatability (E_MEAN, STD_MEAN)")
  local e_mean = repeatability[channel .. ".e_mean"]
  local std_mean = repeatability[channel .. ".std_mean"]
  return {
    value = ("%.2f / %.2f / %.2f"):format(e_ref.value, e_mean.value, std_mean.value),
    ok = e_ref.ok and e_mean.ok and std_mean.ok,
  }
end

-- A row for each size, and a column for each speed.
local function table_of_sines(channel)
  local sine = ten_run.sines[channel]
  local columns = { "Peak to peak" }
  for speed = 1, #SPEEDS do
    table.insert(columns, ("%g Hz"):format(sine.frequencies[speed]))
  end
  local rows = {}
  for size = 1, #SIZES do
    local label = string.gsub(sine.sizes[size], "ohm", "Ω")
    local row = { label }
    for speed = 1, #SPEEDS do
      table.insert(row, cell(sine_prefix(size, speed), channel))
    end
    table.insert(rows, row)
  end
  return { columns = columns, rows = rows }
end

step("summary", { seconds = 0 }, function()
  local options = { caption = "E_REF / E_MEAN / STD_MEAN in % of full scale" }
  for _, channel in ipairs(signals[1].channels) do
    attach.table("Sines on " .. channel, table_of_sines(channel), options)
  end
  local rows = {}
  for i, channel in ipairs(recording.channels) do
    rows[i] = { channel, cell(RECORDING_PREFIX, channel) }
  end
  attach.table("The recording", { columns = { "Channel", "Result" }, rows = rows }, options)
end)
