-- The figures of each signal that `sensor-comparison` compares.
-- Each function of this module takes one recording, and returns an analysis that has:
--   curve      the signal, or the heart rate, at CURVE_RATE
--   flags      for each window of time, whether detection failed there
--   figures    a list for the report's table, each with its `name` and `value`
--   mean_rate  beats a minute, for a signal of the heart only

local series = require("series")

local analyses = {}

local CURVE_RATE = 10 -- Hz, at which the two systems are compared
analyses.CURVE_RATE = CURVE_RATE

local function smooth_curve(values, rate, corner_hz)
  local smooth = signal.filter(values, rate, { high = corner_hz })
  return signal.resample(smooth, rate, CURVE_RATE)
end

function analyses.eda(recording)
  local eda, rate = recording.channels.eda, recording.rate
  local parts = physiology.conductance(eda, rate)
  return {
    curve = smooth_curve(eda, rate, 3),
    flags = physiology.flag_jumps(eda, rate, 0.25, 0.1), -- a jump is 0.25 µS in 0.1 s
    figures = {
      { name = "level (µS)", value = stats.mean(parts.level) },
      { name = "responses a minute", value = 60 * #parts.responses * rate / #eda },
    },
  }
end

function analyses.temperature(recording)
  local celsius, rate = recording.channels.temperature, recording.rate
  local curve = smooth_curve(celsius, rate, 1)
  local without_noise = signal.filter(celsius, rate, { high = 3 })
  local last_two_seconds = series.between(curve, CURVE_RATE, #curve / CURVE_RATE - 2)
  return {
    curve = curve,
    flags = physiology.flag_jumps(without_noise, rate, 0.03, 0.5), -- a jump is 0.03 K in 0.5 s
    figures = {
      { name = "final (°C)", value = stats.mean(last_two_seconds) },
    },
  }
end

-- The power of the heart rate's slow swings, 0.04 to 0.15 Hz, over that of its fast ones, 0.15 to 0.4 Hz.
local function low_over_high_frequency(heart_rate)
  local spectrum = signal.welch(heart_rate, CURVE_RATE, { segment = 256 })
  local power, frequencies = series.band(spectrum, "power", 0.04, 0.4)
  -- Both lists are equally long, so the ratio of their means is that of the powers.
  local low = series.constant(0, #power)
  local high = series.constant(0, #power)
  for i, frequency in ipairs(frequencies) do
    if frequency < 0.15 then
      low[i] = power[i]
    elseif frequency < 0.4 then
      high[i] = power[i]
    end
  end
  return stats.mean(low) / stats.mean(high)
end

-- What ECG and pulse have in common. `beats` are times within a recording that lasts `seconds`.
local function analyse_beats(beats, seconds)
  local heart_rate = physiology.heart_rate(beats, CURVE_RATE, seconds)
  local variability = physiology.variability(beats)
  local low_over_high = low_over_high_frequency(heart_rate)
  return {
    curve = heart_rate,
    flags = physiology.flag_beats(beats, seconds),
    mean_rate = variability.mean_rate,
    figures = {
      { name = "mean rate (1/min)", value = variability.mean_rate },
      { name = "SDNN (ms)", value = variability.sdnn },
      { name = "RMSSD (ms)", value = variability.rmssd },
      { name = "pNN50 (%)", value = variability.pnn50 },
      { name = "LF/HF", value = low_over_high },
    },
  }
end

-- Leaves the times of the R waves in the recording, for the Poincaré plot and the pulse's transit time.
function analyses.ecg(recording)
  local ecg, rate = recording.channels.ecg, recording.rate
  recording.r_waves = physiology.ecg_beats(ecg, rate)
  return analyse_beats(recording.r_waves, #ecg / rate)
end

-- Beats a minute, from the strongest frequency between 0.7 and 3 Hz.
local function spectral_rate(pulse, rate)
  local spectrum = signal.welch(smooth_curve(pulse, rate, 4), CURVE_RATE, { segment = 256 })
  local power, frequencies = series.band(spectrum, "power", 0.7, 3)
  return 60 * frequencies[series.place_of_max(power)]
end

-- The mean time in ms from an R wave to the next peak of the pulse. An R wave with no peak within 0.6 s is left out.
local function transit_time(r_waves, pulse_peaks)
  local transits = {}
  for _, r_wave in ipairs(r_waves) do
    for _, peak in ipairs(pulse_peaks) do
      if peak > r_wave and peak < r_wave + 0.6 then
        table.insert(transits, 1000 * (peak - r_wave))
        break
      end
    end
  end
  return stats.mean(transits)
end

function analyses.pulse(recording)
  local pulse, rate = recording.channels.pulse, recording.rate
  local peaks = physiology.pulse_beats(pulse, rate)
  local analysis = analyse_beats(peaks, #pulse / rate)
  table.insert(analysis.figures, { name = "spectral rate (1/min)", value = spectral_rate(pulse, rate) })
  if recording.r_waves then
    table.insert(analysis.figures, { name = "transit time (ms)", value = transit_time(recording.r_waves, peaks) })
  end
  return analysis
end

return analyses
