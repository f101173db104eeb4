-- Measures a resistor in series with a resistor and a capacitor in parallel, with a generator and a digitiser.

local impedance = {}

-- For a procedure of your own, with no `wires`. Returns the size of the impedance in ohms, and the degrees by which the current leads.
-- Channel 1 has the drive of 1 V peak. Channel 2 has the current, as `volts_an_amp`, and no more than `peak` volts.
function impedance.at(frequency, volts_an_amp, peak)
  bench.generator:output { shape = "sine", frequency = frequency, amplitude = 2 }
  local seconds = math.max(5 / frequency, 0.1)
  local wave = bench.scope:capture { peaks = { 1.2, peak }, seconds = seconds, rate = 50000 / seconds }
  local drive, drive_phase = signal.lock_in(wave.channels.ch1, wave.rate, frequency)
  local current, current_phase = signal.lock_in(wave.channels.ch2, wave.rate, frequency)
  local ohms = volts_an_amp * drive / current
  local degrees = (current_phase - drive_phase + 180) % 360 - 180 -- from -180 to 180
  return ohms, degrees
end

-- Returns the series resistance, the parallel resistance and the capacitance, from the resistance at DC and
-- the `size` and `degrees` that impedance.at gave (Lindau and Neher).
function impedance.parts(at_dc, frequency, size, degrees)
  local real = size * math.cos(math.rad(degrees))
  local imaginary = size * math.sin(math.rad(degrees))
  local omega_tau = (at_dc - real) / imaginary -- 2 pi f R C of the parallel pair
  local parallel_ohms = imaginary * (1 + omega_tau ^ 2) / omega_tau
  local series_ohms = at_dc - parallel_ohms
  local farads = omega_tau / (2 * math.pi * frequency * parallel_ohms)
  return series_ohms, parallel_ohms, farads
end

return impedance
