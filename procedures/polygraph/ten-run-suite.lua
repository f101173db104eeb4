-- Ten runs each of three amplitudes at three frequencies, and of a recording, on all channels at once.

local ten_run = require("ten_run")

procedure {
  name = "ten-run-suite",
  version = "1.0",
  description = "The full acceptance of a polygraph: nine sines and a recording, ten runs each",
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  params = ten_run.params {
    signal = { default = "physiological", about = "the recording: a file, or a generator" },
    seconds = { type = "number", min = 2, about = "of each signal; by default 160 of a sine and all of the recording" },
  },
}

local SIZES, SPEEDS = { "small", "medium", "large" }, { "slow", "middle", "fast" }

local function sines(size, speed)
  local generators = {}
  for i, channel in ipairs(ten_run.channels) do
    local sine = ten_run.sines[channel]
    generators[i] = ("%s=sine:amplitude=%.1f,frequency=%g"):format(channel, sine.units[size] / 2, sine.frequencies[speed])
  end
  return ten_run.open(table.concat(generators, ";"), params.seconds or 160)
end

local signals = {}
for size = 1, 3 do
  for speed = 1, 3 do
    table.insert(signals, sines(size, speed))
  end
end
local recording = ten_run.open(params.signal, params.seconds)
table.insert(signals, recording)

ten_run.begin(signals)
local function prefix(size, speed)
  return ("%s %s sine: "):format(SIZES[size], SPEEDS[speed])
end
for size = 1, 3 do
  for speed = 1, 3 do
    ten_run.steps(signals[3 * size + speed - 3], prefix(size, speed))
  end
end
ten_run.steps(recording, "recording: ")

local function cell(name, channel)
  local e_ref = results(name .. "accuracy (E_REF)")[channel .. ".e_ref"]
  if not e_ref then
    return { value = "no response", ok = false }
  end
  local spread = results(name .. "repeatability (E_MEAN, STD_MEAN)")
  local e_mean, std_mean = spread[channel .. ".e_mean"], spread[channel .. ".std_mean"]
  return { value = ("%.2f / %.2f / %.2f"):format(e_ref.value, e_mean.value, std_mean.value), ok = e_ref.ok and e_mean.ok and std_mean.ok }
end

step("summary", { seconds = 0 }, function()
  local caption = { caption = "E_REF / E_MEAN / STD_MEAN in % of full scale" }
  for _, channel in ipairs(signals[1].channels) do
    local sine = ten_run.sines[channel]
    local columns, rows = { "Peak to peak" }, {}
    for speed = 1, 3 do
      columns[speed + 1] = ("%g Hz"):format(sine.frequencies[speed])
    end
    for size = 1, 3 do
      rows[size] = { (sine.sizes[size]:gsub("ohm", "Ω")) }
      for speed = 1, 3 do
        rows[size][speed + 1] = cell(prefix(size, speed), channel)
      end
    end
    attach.table("Sines on " .. channel, { columns = columns, rows = rows }, caption)
  end
  local rows = {}
  for i, channel in ipairs(recording.channels) do
    rows[i] = { channel, cell("recording: ", channel) }
  end
  attach.table("The recording", { columns = { "Channel", "Result" }, rows = rows }, caption)
end)
