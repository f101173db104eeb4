-- A resistor in series with a resistor and a capacitor in parallel, measured with a generator and a digitiser.
local impedance = {}

-- Its size in ohms, and the degrees by which the current leads. Channel 1 has the drive of 1 V peak,
-- and channel 2 the current.
function impedance.at(frequency, volts_an_amp, peak)
  bench.generator:output { shape = "sine", frequency = frequency, amplitude = 2 }
  local seconds = math.max(5 / frequency, 0.1)
  local wave = bench.scope:capture { peaks = { 1.2, peak }, seconds = seconds, rate = 50000 / seconds }
  local drive, drive_phase = signal.lock_in(wave.channels.ch1, wave.rate, frequency)
  local current, phase = signal.lock_in(wave.channels.ch2, wave.rate, frequency)
  return volts_an_amp * drive / current, (phase - drive_phase + 180) % 360 - 180
end

-- The series and parallel resistances and the capacitance, from that and the resistance at DC (Lindau and Neher).
function impedance.parts(at_dc, frequency, size, degrees)
  local real, imaginary = size * math.cos(math.rad(degrees)), size * math.sin(math.rad(degrees))
  local turn = (at_dc - real) / imaginary
  local parallel = imaginary * (1 + turn ^ 2) / turn
  return at_dc - parallel, parallel, turn / (2 * math.pi * frequency * parallel)
end

return impedance
