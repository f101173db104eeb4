-- `./run docs` writes this file from the declarations in the source. Do not edit it.
---@meta
-- The Lua interface for editors that use the Lua language server. Add this folder to `workspace.library`.

---Declares the procedure, and sets `params` and `bench`. It comes first in the file.
---@param options { name: string, version?: string|number, description?: string, needs?: table<string, string>|function, params?: table<string, Parameter|number|boolean|string|number[]>, on_failure?: 'continue'|'stop', rule?: string, strict?: boolean, unit?: string, document?: string, item?: string, method?: string, unit_rules?: UnitRules }
function procedure(options) end

---Declares a step. Its `timeout` is in s for each attempt, `seconds` is its expected duration for the time left, `part` is a name for steps that `--resume` carries over together, and `meet` is for sockets. `as` says that it judges the unit before or after an adjustment. With `on_timeout = "fail"` the timeout fails the unit.
---@param name string
---@param options? { retries?: integer, timeout?: number, seconds?: number, on_failure?: 'continue'|'stop', on_timeout?: 'error'|'fail', part?: string, meet?: boolean, as?: 'found'|'left' }
---@param body function
---@overload fun(name: string, body: function)
function step(name, options, body) end

---Declares what runs before the steps, wherever it stands in the file. Its options are those of a step, but `part` has no effect.
---@param options? { retries?: integer, timeout?: number, seconds?: number, on_failure?: 'continue'|'stop', on_timeout?: 'error'|'fail', part?: string, meet?: boolean }
---@param body function
---@overload fun(body: function)
function setup(options, body) end

---Declares what runs after the steps, whatever happened; several run in reverse order. Its `timeout` is 60 s unless given.
---@param options? { timeout?: number, seconds?: number }
---@param body function
---@overload fun(body: function)
function teardown(options, body) end

---Lays another procedure in line, with its own parameters, setup and teardown, and returns what its file returns. Its steps are named `name: step`.
---@param procedure string
---@param params? table<string, any>
---@param options? { name?: string }
---@return any
function include(procedure, params, options) end

---The procedure's parameters, by name. To read one that is not declared is an error.
---@type table<string, any>
params = {}

---The instruments that the procedure `needs`, by role.
---@type table<string, bath|calibrator|daq|digitiser|encoder|force_gauge|gauge|generator|indicator|load|manometer|modbus|multimeter|port|pressure_source|program|recorder|scpi|sound_card|standard|stream|supply|switch|tester|thermometer>
bench = {}

---Loads `module.lua` or `lib/module.lua`, from beside the file or from the shipped procedures, and returns what that returns.
---@param module string
---@return any
function require(module) end

---Whether the fixture names that wire on it. It is false for an optional role that the fixture lacks.
---@param instrument instrument
---@param name string
---@return boolean
function has_wire(instrument, name) end

---Records and judges a number, quantity, text, boolean or list, and returns false if it did not pass. A quantity is converted to the `unit` of the limits. A list is judged by its worst element. The `note` is printed beside the value. `rule` is its decision rule, and `monte_carlo` checks its uncertainty, or decides, by random trials. A plain value is credited to every standard that the run has used, unless `standards` lists its own.
---@param name string
---@param value any
---@param options? { unit?: string, min?: number|quantity, max?: number|quantity, equals?: any, note?: string, rule?: string, monte_carlo?: boolean|'decide', standards?: instrument[] }
---@return boolean
function measure(name, value, options) end

---Stands for a limit that may be absent, as in `max = params.most or no_limit`.
---@type any
no_limit = {}

---An earlier step's measurements, by name. An included procedure means its own steps. This sees steps that `--resume` carried over; variables do not.
---@param step string
---@return table<string, { value: any, unit: string, ok: boolean }>
function results(step) end

---Reads several gauges at the same moment, and gives their quantities under the same keys. Each entry is a gauge, or a table of one and the options of its `reading`, such as `{ bench.meter, samples = 5 }`.
---@param gauges table
---@return table<string|integer, quantity>
function read_together(gauges) end

---Calls `read` until the signal has settled to `within` of its final value, and returns the mean of the readings that show it. Give `from`, `min`, `max` or `dead_time` as well. The `timeout` is an error that says what was seen; with `may_fail` it gives nil and that text.
---@param read function
---@param options { within: number|quantity|table, timeout: number|quantity, from?: number|quantity|table, min?: number|quantity|table, max?: number|quantity|table, dead_time?: number|quantity, time_constant?: number|quantity, over?: number|quantity, readings?: integer, every?: number|quantity, resolution?: number|quantity|table, name?: string, may_fail?: boolean }
---@return any
---@return string?
function wait_until_settled(read, options) end

---Whether it can be read any number of times. It is false if the operator types its readings, or a mock lists them.
---@param instrument instrument
---@return boolean
function can_watch(instrument) end

---Waits, on the station's clock.
---@param seconds number|quantity
function wait(seconds) end

---The seconds since the run began, on the station's clock.
---@return number
function now() end

---Ends the step as skipped.
---@param reason? string
function skip(reason) end

---Writes to the run's log.
---@param ... any
function log(...) end

---Writes to the run's log, as `log` does.
---@param ... any
function print(...) end

---Writes to the run's log, and is also printed beside the verdict.
---@param ... any
function remark(...) end

---What passed runs of this procedure measured under that name: a list for this unit, and one for the others.
---@param name string
---@return number[]
---@return number[]
function history(name) end

---The unit's serial number, or that of the instrument in a role.
---@param role? string
---@return string
function serial(role) end

---What is known of the unit: `serial`, `part`, `revision`, `lot`, `work_order`, any other field, and in a step `attempt`. It also works while the file loads.
---@return table<string, any>
function unit_fields() end

---Gives the serial number that was read from the unit, and applies the rules to it. A refusal ends the run in an error.
---@param serial string|integer
---@param fields? table<string, string|integer>
function identify(serial, fields) end

---Judges indication − reference against the tolerance, as one row of the certificate's table, and returns false if it did not pass. A row of `points.load` in place of the name gives the other options too.
---@param name string|PointRow
---@param options { reference: number|quantity, indication: number|quantity, tolerance?: any, nominal?: number|quantity, unit?: string, group?: string, mode?: string, range?: number|quantity, frequency?: number|quantity, resolution?: number|quantity, source?: boolean, assumed?: boolean, specification?: string, note?: string, rule?: string, monte_carlo?: boolean|'decide' }
---@return boolean
function point(name, options) end

---Says for the certificate what was done to the unit between as found and as left, or with false that nothing was.
---@param what string|boolean
function adjustment(what) end

---Whether the steps so far have found and left the unit in tolerance or out of it.
---@return { as_found?: 'in'|'out', adjusted: boolean, as_left?: 'in'|'out' }
function condition() end

points = {}

---The rows of a table of points, from text or a workbook. The options say how to read the table.
---@param file string
---@param options? { decimal?: 'point'|'comma', encoding?: string, sheet?: string|integer, header_row?: integer }
---@return PointRow[]
function points.load(file, options) end

---For `for row, place in points.each(rows)`. It gives each row in turn, and then any that the operator wants repeated.
---@param rows PointRow[]
---@return function
---@return PointRow[]
function points.each(rows) end

prompt = {}

---Asks for yes or no. The options that every prompt takes are described under prompts.
---@param text string
---@param options? { id?: string, picture?: string, values?: table<string, number|string|boolean> }
---@return boolean
function prompt.confirm(text, options) end

---Tells the operator to do something, and asks whether it was done. The answer no aborts the run.
---@param text string
---@param options? { id?: string, picture?: string, values?: table<string, number|string|boolean> }
function prompt.instruct(text, options) end

---Asks for a number in that `unit`. `4.7k` is understood, and so is another unit of the same dimension.
---@param text string
---@param options? { id?: string, picture?: string, unit?: string, min?: number, max?: number, scan?: boolean, values?: table<string, number|string|boolean> }
---@return number
function prompt.number(text, options) end

---Asks for text. With `scan`, the console takes a scan as the answer, and not as the next unit.
---@param text string
---@param options? { id?: string, picture?: string, scan?: boolean, values?: table<string, number|string|boolean> }
---@return string
function prompt.text(text, options) end

---Asks for one of the choices.
---@param text string
---@param choices string[]
---@param options? { id?: string, picture?: string, values?: table<string, number|string|boolean> }
---@return string
function prompt.choice(text, choices, options) end

attach = {}

---Keeps a waveform in the record. With `show = false` an attachment is kept but not drawn.
---@param name string
---@param waveform Waveform
---@param options? { caption?: string, show?: boolean }
function attach.waveform(name, waveform, options) end

---Keeps a grid of columns and rows in the record.
---@param name string
---@param grid Grid
---@param options? { caption?: string, show?: boolean }
function attach.table(name, grid, options) end

---Keeps a plot in the record.
---@param name string
---@param plot Plot
---@param options? { caption?: string, show?: boolean }
function attach.plot(name, plot, options) end

---Shows a plot in the console as it forms, and keeps nothing.
---@param plot Plot
function attach.preview(plot) end

limits = {}

---Options for `measure` by name, from a table with the columns name, min, max and unit. To ask for a name that is not there is an error. The options say how to read the table.
---@param file string
---@param options? { decimal?: 'point'|'comma', encoding?: string, sheet?: string|integer, header_row?: integer }
---@return table<string, { min?: number, max?: number, unit?: string }>
function limits.load(file, options) end

data = {}

---The columns of a table as lists, and their units, both by name. `flat_tops` allows a signal that looks clipped, and the other options say how to read the table.
---@param file string
---@param options? { decimal?: 'point'|'comma', encoding?: string, sheet?: string|integer, header_row?: integer, flat_tops?: boolean }
---@return table<string, number[]|string[]>
---@return table<string, string>
function data.load(file, options) end

---Waits for the other sockets.
function meet() end

---Keeps the shared instruments for this socket while `body` runs, and returns what that returns.
---@param body function
---@return any
function exclusive(body) end

---The name of this run's socket, or nil if the run is not in one.
---@return string?
function socket() end

stats = {}

---The mean. Like `deviation`, `noise`, `min` and `max`, it gives NaN or an overload rather than hide one.
---@param values (number|quantity)[]
---@return number|quantity
function stats.mean(values) end

---The sample standard deviation.
---@param values (number|quantity)[]
---@return number
function stats.deviation(values) end

---The standard deviation from the differences between neighbours, so that drift does not count.
---@param values (number|quantity)[]
---@return number
function stats.noise(values) end

---The least element.
---@param values (number|quantity)[]
---@return number|quantity
function stats.min(values) end

---The greatest element.
---@param values (number|quantity)[]
---@return number|quantity
function stats.max(values) end

---Pearson's r of two lists of the same length.
---@param a number[]
---@param b number[]
---@return number
function stats.pearson(a, b) end

---The two-sided p of a paired t-test.
---@param a number[]
---@param b number[]
---@return number
function stats.paired(a, b) end

---A value with a stated uncertainty: give one of `u`, `half_width`, or `U` with its `k`. The `distribution` is `normal`, `rectangular`, `triangular` or `arcsine`, and `name` is its line in the budget. With a unit in place of the options, as in `quantity(50, "mV")`, it is exact.
---@param value number|quantity
---@param options { u?: number, U?: number, k?: number, half_width?: number, distribution?: 'normal'|'rectangular'|'triangular'|'arcsine', dof?: number, unit?: string, name?: string }|string
---@return quantity
function quantity(value, options) end

uncertainty = {}

---The mean of two or more readings, with the scatter of the repeats. Several lists that were read together give one mean each, correlated as the readings were; the options come last.
---@param readings (number|quantity)[]
---@param options? { unit?: string, name?: string }|(number|quantity)[]
---@param ... table
---@return quantity
---@return quantity?
---@return quantity?
---@overload fun(readings: (number|quantity)[], ...: table): quantity, quantity?, quantity?
function uncertainty.repeats(readings, options, ...) end

---New quantities with the same values and uncertainties, and that coefficient of correlation: one for every pair, or a matrix.
---@param values quantity[]
---@param r number|number[][]
---@return quantity
---@return quantity
---@return quantity?
function uncertainty.correlate(values, r) end

---The covariance of two quantities; nil if an accuracy is unknown.
---@param a quantity
---@param b quantity
---@return number?
function uncertainty.covariance(a, b) end

---Their coefficient of correlation; nil if an accuracy is unknown.
---@param a quantity
---@param b quantity
---@return number?
function uncertainty.correlation(a, b) end

---Propagates by Monte Carlo, and says whether that `agrees` with the budget (JCGM 101). A fit's coefficients enter as linear.
---@param value quantity
---@param options? { trials?: integer, probability?: number }
---@return { mean: number, u: number, interval: number[], shortest: number[], agrees: boolean }
function uncertainty.monte_carlo(value, options) end

---The probability that the true value is within the limits (JCGM 106); nil if an accuracy is unknown.
---@param value quantity
---@param limits Limits
---@return number?
function uncertainty.conformance(value, limits) end

---The risks of false accept and false reject, over a normal population with `mean` and `deviation`, or a gamma one with `shape` and `rate`. Units are accepted within `accept`, or else within the `limits`.
---@param options { u: number, limits: Limits, accept?: Limits, mean?: number, deviation?: number, shape?: number, rate?: number }
---@return number
---@return number
function uncertainty.risk(options) end

fit = {}

---A polynomial, solved in quadruple precision; a line unless the `degree` is given. The `weights` of any fit are relative, as 1/variance; `'uncertainty'` takes them from the points.
---@param x (number|quantity)[]
---@param y (number|quantity)[]
---@param options? { degree?: integer, through_zero?: boolean, weights?: number[]|'uncertainty', x_unit?: string, y_unit?: string }
---@return curve
function fit.poly(x, y, options) end

---A thermistor's beta model, by least squares in 1/T. The coefficients are beta in K, and R at 25 °C.
---@param ohms (number|quantity)[]
---@param celsius (number|quantity)[]
---@param options? { weights?: number[]|'uncertainty', x_unit?: string, y_unit?: string }
---@return curve
function fit.beta(ohms, celsius, options) end

---A thermistor's Steinhart-Hart model, by least squares in 1/T.
---@param ohms (number|quantity)[]
---@param celsius (number|quantity)[]
---@param options? { weights?: number[], x_unit?: string, y_unit?: string }
---@return curve
function fit.steinhart_hart(ohms, celsius, options) end

---Any `function(x, b)` of x and the list of coefficients, by Levenberg-Marquardt with exact derivatives. `start` is the first guess of `b`.
---@param model function
---@param x (number|quantity)[]
---@param y (number|quantity)[]
---@param options { start: number[], weights?: number[]|'uncertainty', x_unit?: string, y_unit?: string }
---@return curve
function fit.model(model, x, y, options) end

calibration = {}

---Keeps coefficients, covariance, scatter, range and date for the run's unit, due again in `days`; it is in force only if the run passes. `drift` is the most that y may move until then. A list of values in place of a curve needs its `names` and `range`. For the certificate, `x_name` and `y_name` are the symbols in its equation; a model of your own also needs its `equation`, and the `units` of its coefficients.
---@param name string
---@param curve curve|(number|quantity)[]
---@param options? { days?: integer, range?: number[], drift?: { percent?: number, offset?: number }, names?: string[], x_unit?: string, y_unit?: string, equation?: string, x_name?: string, y_name?: string, units?: string[] }
function calibration.save(name, curve, options) end

---The latest calibration of the unit, or of that `serial`; a `model` of your own must be given again. It is a standard like any other, and use outside its range is an error.
---@param name string
---@param options? { serial?: string, model?: function, as_found?: boolean }
---@return curve
function calibration.load(name, options) end

---As `calibration.load`, but nil if there is none. With `as_found` it is the thing to be judged: exact, whatever its date and range.
---@param name string
---@param options? { serial?: string, model?: function, as_found?: boolean }
---@return curve?
function calibration.find(name, options) end

signal = {}

---A file as a waveform, its events, and the names of the columns that hold no numbers. `flat_tops` allows a signal that looks clipped, and the other options say how to read the file.
---@param file string
---@param options? { channels?: string[], rate?: number, map?: string, bridge?: boolean, resample?: number, decimal?: 'point'|'comma', encoding?: string, sheet?: string|integer, header_row?: integer, time?: string|integer, time_unit?: string, date_order?: 'dmy'|'mdy'|'ymd', from?: number, to?: number, flat_tops?: boolean }
---@return Waveform
---@return { time: number, duration: number, label: string }[]
---@return string[]
function signal.read(file, options) end

---The samples of a channel between two times.
---@param waveform Waveform
---@param channel string
---@param from number
---@param to number
---@return number[]
function signal.slice(waveform, channel, from, to) end

---Passes the band from `low` to `high` Hz, by a Butterworth filter in second-order sections. Its order is 2 unless given, and it has zero phase unless `causal`.
---@param values number[]
---@param rate number
---@param options { low?: number, high?: number, order?: integer, causal?: boolean }
---@return number[]
function signal.filter(values, rate, options) end

---The samples at another rate, band-limited.
---@param values number[]
---@param rate number
---@param new_rate number
---@return number[]
function signal.resample(values, rate, new_rate) end

---Spectra by Welch's method, in segments whose length is a power of two. `gain`, `phase`, `coherence` and `output_power` come only with an `output`.
---@param values number[]
---@param rate number
---@param options { output?: number[], segment: integer, overlap?: number }
---@return { frequency: number[], power: number[], gain?: number[], phase?: number[], coherence?: number[], output_power?: number[] }
function signal.welch(values, rate, options) end

---The figures of a response to a step at its first sample. It has settled within 5 % of the step, or within `band_percent`.
---@param values number[]
---@param rate number
---@param band_percent? number
---@return { initial: number, final: number, rise_time: number, overshoot: number, settling_time: number }
function signal.step_figures(values, rate, band_percent) end

---The run on the reference's samples, its lag, and its clock ratio.
---@param reference number[]
---@param rate number
---@param run number[]
---@param run_rate number
---@return number[]
---@return number
---@return number
function signal.align(reference, rate, run, run_rate) end

---The gain of `other`, and its delay in s, for two channels that were sampled together and lie within a quarter of a cycle.
---@param reference number[]
---@param other number[]
---@param rate number
---@return number
---@return number
function signal.gain_and_delay(reference, other, rate) end

---The time in `other` at which the reference begins, and Pearson's r there. At least half of the shorter must overlap.
---@param reference number[]
---@param other number[]
---@param rate number
---@return number
---@return number
function signal.lag(reference, other, rate) end

---From 0 to 1: how well the best stretch of `sound` repeats a spoken phrase, by the course of the level in 16 bands.
---@param phrase number[]
---@param sound number[]
---@param rate number
---@return number
function signal.likeness(phrase, sound, rate) end

system = {}

---The gain of a system at that frequency, and its phase in degrees.
---@param g System
---@param hz number
---@return number
---@return number
function system.at(g, hz) end

---|g/h − 1| in %, at each frequency.
---@param g System
---@param h System
---@param frequencies number[]
---@return number[]
function system.difference(g, h, frequencies) end

---The systems one after another.
---@param g System
---@param ... System
---@return System
function system.series(g, ...) end

---A stable inverse without the delay, made proper by poles at 10⁵ rad/s or at `added_poles`.
---@param g System
---@param added_poles? number
---@return System
function system.inverse(g, added_poles) end

---The roots of its denominator.
---@param g System
---@return { re: number, im: number }[]
function system.poles(g) end

---The roots of its numerator.
---@param g System
---@return { re: number, im: number }[]
function system.zeros(g) end

---The matrices of x' = a x + b u and y = c x + d u. The delay is left out.
---@param g System
---@return { a: number[][], b: number[], c: number[], d: number }
function system.state_space(g) end

---The system that has those matrices.
---@param options { a: number[][], b: number[], c: number[], d?: number }
---@return System
function system.from_state_space(options) end

---The numerator and the denominator in 1/z, by `zoh`, `foh` or `bilinear`.
---@param g System
---@param rate number
---@param method 'zoh'|'foh'|'bilinear'
---@return number[]
---@return number[]
function system.discretise(g, rate, method) end

---The output of a stable system. With a method it goes sample by sample, and leaves out the delay.
---@param g System
---@param input number[]
---@param rate number
---@param method? 'zoh'|'foh'|'bilinear'
---@return number[]
function system.respond(g, input, rate, method) end

---The output as a Kalman filter estimates it, from the input and a noisy record of the output.
---@param g System
---@param input number[]
---@param output number[]
---@param rate number
---@param options { input_noise: number, output_noise: number }
---@return number[]
function system.kalman(g, input, output, rate, options) end

---Finds a model with at most that many `poles`, over the band from `low` to `high` Hz, and says how it was chosen. `held` means that the input stays at each sample until the next, and `weighted` weights each frequency by what disturbs it.
---@param input number[]
---@param output number[]
---@param rate number
---@param options? { poles?: integer, fewest_poles?: integer, zeros?: integer, least_delay?: number, most_delay?: number, low?: number, high?: number, held?: boolean, weighted?: boolean }
---@return System
---@return { candidates: table[], error_percent: number, bode: Plot }
function system.identify(input, output, rate, options) end

---The per cent of the output that the model explains, and the model's own output.
---@param g System
---@param input number[]
---@param output number[]
---@param rate number
---@return number
---@return number[]
function system.fit(g, input, output, rate) end

---Keeps a system as a calibration of the unit.
---@param name string
---@param g System
---@param highest_hz number
function system.save(name, g, highest_hz) end

---The latest system that was kept for the unit under that name, or nil.
---@param name string
---@return System?
function system.load(name) end

physiology = {}

---The times of the beats in an ECG, by Elgendi's two moving averages with his published settings.
---@param values number[]
---@param rate number
---@return number[]
function physiology.ecg_beats(values, rate) end

---The times of the systolic peaks of a pulse, by Elgendi's two moving averages with his published settings.
---@param values number[]
---@param rate number
---@return number[]
function physiology.pulse_beats(values, rate) end

---How many of the expected beats were found, within 0.15 s or the `tolerance`.
---@param expected number[]
---@param found number[]
---@param tolerance? number
---@return integer
function physiology.matched(expected, found, tolerance) end

---The variability of the heart rate. The rate is in beats a minute, `pnn50` in %, and the others in ms.
---@param beats number[]
---@return { mean_rate: number, sdnn: number, rmssd: number, pnn50: number, sd1: number, sd2: number }
function physiology.variability(beats) end

---Beats a minute, on an even grid from time 0.
---@param beats number[]
---@param rate number
---@param seconds number
---@return number[]
function physiology.heart_rate(beats, rate, seconds) end

---Splits skin conductance in µS into its `level`, below 0.05 Hz, and its `responses`, which rise 0.05 µS and peak within 5 s. Each response has an `onset`, a `peak` and an `amplitude`.
---@param values number[]
---@param rate number
---@return { level: number[], responses: { onset: number, peak: number, amplitude: number }[] }
function physiology.conductance(values, rate) end

---Breaths a minute; NaN with fewer than three breaths.
---@param values number[]
---@param rate number
---@return number
function physiology.breathing_rate(values, rate) end

---For each window of 1 s, with half overlap: the share of it in which the size is above the threshold (QOS).
---@param values number[]
---@param rate number
---@param threshold number
---@return number[]
function physiology.motion(values, rate, threshold) end

---A flag (DET) for each window of 1 s, with half overlap: 1 where the signal changes by more than `jump` within `seconds`.
---@param values number[]
---@param rate number
---@param jump number
---@param seconds number
---@return number[]
function physiology.flag_jumps(values, rate, jump, seconds) end

---A flag for each of the same windows, for a record of that many seconds: 1 where an interval lies outside 0.3 to 2 s, or 30 % from the one before.
---@param beats number[]
---@param seconds number
---@return number[]
function physiology.flag_beats(beats, seconds) end

---From each window's flag and share of motion: the % of windows with no flag (`pdp`), the flags that begin in a minute (`noe`), the mean share of motion in % (`qoss`), and the % of the motion that falls on flags (`qoso`).
---@param flags number[]
---@param motion? number[]
---@return { pdp: number, noe: number, qoss: number, qoso: number }
function physiology.quality(flags, motion) end

---|d0·d1·d2|/8 of the last three backward differences, at each sample.
---@param values number[]
---@return number[]
function physiology.mobd(values) end

---The amplitude of the cosine at that frequency, and its phase in degrees. With `flags`, only the samples count whose flag is not 0.
---@param values number[]
---@param rate number
---@param hz number
---@param flags? number[]
---@return number
---@return number
function signal.lock_in(values, rate, hz, flags) end

---The waveform with every channel in mV. A channel must be in V, mV or µV, or have no unit, which counts as mV.
---@param waveform Waveform
---@return Waveform
function signal.in_millivolts(waveform) end

ladder = {}

---The ladder as it was designed.
---@return Ladder
function ladder.nominal() end

---The ohms that a code gives, by the ladder's model.
---@param ladder Ladder
---@param code integer
---@return number
function ladder.resistance(ladder, code) end

---Its linearity over all 65,536 codes, with `inl` and `dnl` in LSB. The widest gap and its middle are in ohms, and `gap_codes` are the codes on its two sides.
---@param ladder Ladder
---@return { inl: number, dnl: number, monotonic: boolean, widest_gap: number, gap_middle: number, gap_codes: integer[] }
function ladder.linearity(ladder) end

---A signal that the tester can play, its generators by channel, and remarks. A file is read as by `signal.read`.
---@param source string
---@param options? { channels?: string[], seconds?: number, rescale?: boolean, rate?: number, map?: string, bridge?: boolean, resample?: number, decimal?: 'point'|'comma', encoding?: string, sheet?: string|integer, header_row?: integer, time?: string|integer, time_unit?: string, date_order?: 'dmy'|'mdy'|'ymd' }
---@return Waveform
---@return table<string, table>
---@return string[]
function signal.open(source, options) end

---Straight lines between points that are each `{ time, level }`, at 60 Hz.
---@param points number[][]
---@return number[]
function signal.path(points) end

---The name of the calibration that holds a channel's compensation, on the tester with that serial number.
---@param channel string
---@param tester? string
---@return string
function system.response_name(channel, tester) end

trial = {}

---One signal between markers, compensated for any `responses` by channel. The `method` is `regularised` or `published`.
---@param waveform Waveform
---@param tester instrument
---@param recorder instrument
---@param options? { responses?: table<string, System>, method?: 'regularised'|'published' }
---@return trial
function trial.new(waveform, tester, recorder, options) end

pt100 = {}

---The ohms of a platinum thermometer from −200 to 850 °C. `r0` is 100 Ω, and `a`, `b` and `c` are those of IEC 60751, unless given. A plain temperature is in °C.
---@param temperature number|quantity
---@param options? { r0?: number|quantity, a?: number|quantity, b?: number|quantity, c?: number|quantity }
---@return quantity
function pt100.resistance(temperature, options) end

---The temperature in °C at which it has that resistance.
---@param resistance number|quantity
---@param options? { r0?: number|quantity, a?: number|quantity, b?: number|quantity, c?: number|quantity }
---@return quantity
function pt100.temperature(resistance, options) end

---Its slope there, in Ω/K.
---@param temperature number|quantity
---@param options? { r0?: number|quantity, a?: number|quantity, b?: number|quantity, c?: number|quantity }
---@return quantity
function pt100.sensitivity(temperature, options) end

---The kelvins by which a thermometer of that class may be off.
---@param class 'AA'|'A'|'B'|'C'
---@param temperature number|quantity
---@return quantity
function pt100.tolerance(class, temperature) end

thermocouple = {}

---The millivolts of a thermocouple of type B, E, J, K, N, R, S or T, by ITS-90. Its cold `junction` is at 0 °C unless given.
---@param type string
---@param temperature number|quantity
---@param options? { junction?: number|quantity }
---@return quantity
function thermocouple.emf(type, temperature, options) end

---The temperature in °C at which it gives that voltage. A plain voltage is in mV.
---@param type string
---@param emf number|quantity
---@param options? { junction?: number|quantity }
---@return quantity
function thermocouple.temperature(type, emf, options) end

---Its slope there, in mV/K.
---@param type string
---@param temperature number|quantity
---@return quantity
function thermocouple.sensitivity(type, temperature) end

---Channels of equal length, sampled together at an even rate.
---@class Waveform
---Samples a second.
---@field rate number
---The time of the first sample, in s; 0 unless given.
---@field start? number
---Where it came from, for messages.
---@field source? string
---The samples of each channel, by name.
---@field channels table<string, number[]>
---The unit of each channel, by name.
---@field units? table<string, string>

---A chart, for the report or the console.
---@class Plot
---The label of the x axis.
---@field x_label? string
---Makes the x axis logarithmic.
---@field log_x? boolean
---The label of the y axis.
---@field y_label? string
---Makes the y axis logarithmic.
---@field log_y? boolean
---What is drawn.
---@field traces? Trace[]
---In place of `traces`: several plots, stacked over one x axis.
---@field panels? Panel[]

---One of the stacked parts of a plot.
---@class Panel
---The label of its y axis.
---@field y_label? string
---Makes its y axis logarithmic.
---@field log_y? boolean
---What is drawn in it.
---@field traces Trace[]

---One line or set of points in a plot.
---@class Trace
---Its name in the legend.
---@field name? string
---How it is drawn; as a line unless given.
---@field style? 'line'|'points'|'reference'|'limit'
---The x of each point.
---@field x number[]
---The y of each point.
---@field y number[]

---A linear system of order 32 at most, as its transfer function.
---@class System
---In falling powers of s.
---@field numerator number[]
---In falling powers of s. The first must not be 0.
---@field denominator number[]
---In s; 0 unless given.
---@field delay? number

---A value that knows what it depends on, and works in arithmetic, comparisons and the functions of `math`, with its unit.
---@class quantity
---The value alone.
---@field value number
---Empty if it is not known, as after a product with a plain number.
---@field unit string
---The standard uncertainty. It is nil if an accuracy is unknown, and so are `U`, `k` and `dof`.
---@field u? number
---The expanded uncertainty, which covers about 95 %.
---@field U? number
---The coverage factor.
---@field k? number
---The degrees of freedom, by the Welch-Satterthwaite formula.
---@field dof? number
---The instruments and stored calibrations that it depends on.
---@field standards string[]
local quantity_methods = {}

---The same, converted to another unit of its dimension. Any other unit is only named.
---@param unit string
---@return quantity
function quantity_methods:as(unit) end

---U and k for another coverage probability, such as 0.99.
---@param probability number
---@return number?
---@return number?
function quantity_methods:expanded(probability) end

---The contributions to its uncertainty, the largest first.
---@return { source: string, distribution: string, contribution: number, dof: number }[]?
function quantity_methods:budget() end

---An instrument of any kind has these methods. They work if it speaks SCPI.
---@class instrument
local instrument_methods = {}

---Sends it once, and waits up to `timeout` (10 s) for it to be confirmed. **It is not checked against the fixture's safe limits.**
---@param command string
---@param options? { timeout?: number }
function instrument_methods:write(command, options) end

---The reply, as text. `timeout` is 3 s unless given.
---@param question string
---@param options? { timeout?: number }
---@return string
function instrument_methods:query(question, options) end

---The reply, as a number.
---@param question string
---@param options? { timeout?: number }
---@return number
function instrument_methods:query_number(question, options) end

---The bytes of the IEEE 488.2 block that it replies with.
---@param question string
---@param options? { timeout?: number }
---@return string
function instrument_methods:query_block(question, options) end

---An instrument that reads one number at a time, in any unit.
---@class gauge: instrument
local gauge_methods = {}

---A new reading as a plain number, with no unit or uncertainty; or an overload.
---@return number
function gauge_methods:read() end

---The mean of new readings, as a quantity with its unit and uncertainty. A meter takes the `samples` in a burst. An overload is an error; with `may_overload` it gives nil.
---@param options? { samples?: integer, may_overload?: boolean }
---@return quantity
function gauge_methods:reading(options) end

---Makes it read in that unit from now on, converted if need be. A gauge of another dimension is refused.
---@param unit string
function gauge_methods:expect(unit) end

---A temperature bath. As a gauge, it reads its own controller in °C.
---@class bath: gauge
local bath_methods = {}

---Changes the set-point, within the fixture's safe limits, and returns it with the bath's accuracy.
---@param celsius number|quantity
---@return quantity
function bath_methods:set(celsius) end

---The lowest and the highest set-point that are safe, in °C.
---@return number
---@return number
function bath_methods:limits() end

---A source of known values for a multimeter.
---@class calibrator: instrument
local calibrator_methods = {}

---Gives out a row of `points.load`, or a table with `mode`, `nominal`, and for AC `frequency`. With no `mode`, the unit of the value decides. It waits for the output to settle, and returns the value with the calibrator's accuracy. Above 33 V it first asks the operator.
---@param point table
---@return quantity
function calibrator_methods:source(point) end

---Switches the output off.
function calibrator_methods:standby() end

---How the leads must go for that point, as a sentence for a prompt. It refuses a point that is beyond the calibrator or the fixture's limits, and sets nothing.
---@param point table
---@return string
function calibrator_methods:connection(point) end

---The acquisition board. Its outputs drop when the station is silent for a second.
---@class daq: instrument
local daq_methods = {}

---A waveform of the `inputs` in volts, with channels `a0` to `a7`; or of the `wires`, each in the unit that is given for its name. A lost frame is an error. `flat_tops` allows an input at the end of its range, such as a logic level.
---@param options { inputs?: integer[], wires?: table<string, string>, rate: number, seconds: number, oversample?: integer, flat_tops?: boolean }
---@return Waveform
function daq_methods:sample(options) end

---Begins the same, and returns at once. The board holds 2,048 values. They are fetched while the tester plays or another board samples, unless sockets share this board.
---@param options { inputs?: integer[], wires?: table<string, string>, rate: number, seconds: number, oversample?: integer, flat_tops?: boolean }
function daq_methods:start_sampling(options) end

---Waits for the end of that sampling, and returns it.
---@return Waveform
function daq_methods:finish_sampling() end

---Sets one of the outputs 0 to 7, or the wire of that name.
---@param output integer|string
---@param high boolean
function daq_methods:digital(output, high) end

---Sets a PWM output to a duty from 0 to 1.
---@param output integer
---@param duty number
function daq_methods:pwm(output, duty) end

---Raises a digital output, and provokes the time-out `host` or `watchdog`. Returns the board's alarm, or 0, and the volts on the input of the same number. All outputs are off afterwards.
---@param cause string
---@param output integer
---@return integer
---@return number
function daq_methods:trip(cause, output) end

---1, with the uncertainty of its clock. Multiply a time by it, and divide a rate by it.
---@return quantity
function daq_methods:time_base() end

---Where the fixture has that wire, also in words for a prompt, and its scale in `unit`.
---@param name string
---@param unit? string
---@return { number: integer, place: string, at_zero: number, per_volt: number }
function daq_methods:wire(name, unit) end

---A value from that wire, with the wire's accuracy; of a list, the mean with its scatter too.
---@param wire string
---@param values number|number[]
---@param unit string
---@return quantity
function daq_methods:reading_on(wire, values, unit) end

---An oscilloscope, or anything else that captures several channels at once.
---@class digitiser: instrument
local digitiser_methods = {}

---A waveform in volts, with channels `ch1` and on, each with the range of its peak. Or one of the `wires`, each given as `{ unit, peak }`; with no `unit` it is in volts. Clipping is an error.
---@param options { peaks?: number[], wires?: table<string, table>, seconds: number, rate: number, flat_tops?: boolean }
---@return Waveform
function digitiser_methods:capture(options) end

---1, with the uncertainty of its clock. Multiply a time by it, and divide a rate by it.
---@return quantity
function digitiser_methods:time_base() end

---Where the fixture has that wire, also in words for a prompt, and its scale in `unit`.
---@param name string
---@param unit? string
---@return { number: integer, place: string, at_zero: number, per_volt: number }
function digitiser_methods:wire(name, unit) end

---A value from that wire, with the wire's accuracy; of a list, the mean with its scatter too.
---@param wire string
---@param values number|number[]
---@param unit string
---@return quantity
function digitiser_methods:reading_on(wire, values, unit) end

---Any gauge of angles. It reads in degrees.
---@class encoder: gauge

---Any gauge of force. It reads in N.
---@class force_gauge: gauge

---A function generator. Levels are those into an open circuit, and the channel is 1 unless its number or its wire is given.
---@class generator: instrument
local generator_methods = {}

---Gives a steady voltage, and returns it with the source's accuracy.
---@param volts number|quantity
---@param channel? integer|string
---@return quantity
function generator_methods:dc(volts, channel) end

---Gives a `sine`, `square`, `triangle` or `dc`. The amplitude is peak to peak. A square takes a `duty` in %. With `sweep_to` and `sweep_seconds` it sweeps in equal ratios, again and again. It returns the amplitude, or the level of `dc`, with the source's accuracy.
---@param options { channel?: integer|string, shape: string, frequency?: number, amplitude?: number, offset?: number, duty?: number, sweep_to?: number, sweep_seconds?: number }
---@return quantity
function generator_methods:output(options) end

---Switches the output off.
---@param channel? integer|string
function generator_methods:off(channel) end

---Where the fixture has that wire, also in words for a prompt, and its scale in `unit`.
---@param name string
---@param unit? string
---@return { number: integer, place: string, at_zero: number, per_volt: number }
function generator_methods:wire(name, unit) end

---A value from that wire, with the wire's accuracy; of a list, the mean with its scatter too.
---@param wire string
---@param values number|number[]
---@param unit string
---@return quantity
function generator_methods:reading_on(wire, values, unit) end

---Any gauge of length. It reads in mm.
---@class indicator: gauge

---An electronic load. It is switched off at the end of every run.
---@class load: instrument
local load_methods = {}

---Makes it hold one of these four constant, within the fixture's safe limits.
---@param options { amps?: number|quantity, volts?: number|quantity, ohms?: number|quantity, watts?: number|quantity, channel?: integer }
function load_methods:set(options) end

---Switches the channel on, and waits for it to settle. This run must have set its levels.
---@param channel? integer
function load_methods:on(channel) end

---Switches the channel off at once, whatever state the bench is in.
---@param channel? integer
function load_methods:off(channel) end

---The `"volts"` or `"amps"` at its terminals, as a quantity.
---@param options { of: string, channel?: integer, samples?: integer }
---@return quantity
function load_methods:reading(options) end

---The channels that this run may use. The first is the one that a call means if it names none.
---@return integer[]
function load_methods:channels() end

---Any gauge of pressure. It reads in mmHg.
---@class manometer: gauge

---A Modbus device. Addresses count from 0. A silent device is an error, but with `allow_silence` a read gives nil and a write gives false.
---@class modbus: instrument
local modbus_methods = {}

---A list of holding registers, each from 0 to 65535; one unless given.
---@param address integer
---@param count? integer
---@param options? { timeout?: number, allow_silence?: boolean, unit_id?: integer }
---@return integer[]
function modbus_methods:holding(address, count, options) end

---A list of input registers.
---@param address integer
---@param count? integer
---@param options? { timeout?: number, allow_silence?: boolean, unit_id?: integer }
---@return integer[]
function modbus_methods:input(address, count, options) end

---A list of coils.
---@param address integer
---@param count? integer
---@param options? { timeout?: number, allow_silence?: boolean, unit_id?: integer }
---@return boolean[]
function modbus_methods:coils(address, count, options) end

---A list of discrete inputs.
---@param address integer
---@param count? integer
---@param options? { timeout?: number, allow_silence?: boolean, unit_id?: integer }
---@return boolean[]
function modbus_methods:discrete_inputs(address, count, options) end

---Writes one register with function 6, or a list with function 16. Values go from -32768 to 65535.
---@param address integer
---@param values integer|integer[]
---@param options? { timeout?: number, allow_silence?: boolean, unit_id?: integer }
---@return boolean
function modbus_methods:write_holding(address, values, options) end

---Writes one coil with function 5, or a list with function 15.
---@param address integer
---@param values boolean|boolean[]
---@param options? { timeout?: number, allow_silence?: boolean, unit_id?: integer }
---@return boolean
function modbus_methods:write_coil(address, values, options) end

---Asks for a holding register, 0 unless given, until the device answers, even with an exception. It is false after `timeout`, which is 5 s unless given.
---@param options? { timeout?: number, address?: integer, unit_id?: integer }
---@return boolean
function modbus_methods:responds(options) end

---A gauge that reads volts, ohms, amperes, hertz or °C, once it is configured.
---@class multimeter: gauge
local multimeter_methods = {}

---`mode` is `dc_volts`, `ac_volts`, `resistance`, `resistance_4w`, `dc_current`, `ac_current`, `frequency` or `temperature`, if the meter has it. The range is automatic unless given. `nplc` is the mains cycles to integrate over, 10 by default. The filter and the accuracy of AC need the `frequency`. The `sensor` of a temperature is `Pt100`, unless it is the letter of a thermocouple.
---@param options { mode: string, range?: number, nplc?: number, frequency?: number, sensor?: string }
function multimeter_methods:configure(options) end

---Refuses a mode or a sensor that the meter lacks, as `configure` would, but sets nothing.
---@param options { mode: string, range?: number, nplc?: number, frequency?: number, sensor?: string }
function multimeter_methods:check(options) end

---Whether the operator types each reading.
---@return boolean
function multimeter_methods:is_read_by_hand() end

---The serial port or TCP socket of a unit. Each `timeout` is 5 s unless it is given.
---@class port: instrument
local port_methods = {}

---Waits for the port to appear, and opens it afresh. False at the timeout.
---@param options? { timeout?: number }
---@return boolean
function port_methods:open(options) end

---Discards what has come so far, and sends one line. False if the port has gone, and has not returned by the timeout.
---@param text string
---@param options? { timeout?: number, echo?: boolean }
---@return boolean
function port_methods:send(text, options) end

---The same for any bytes, with no line ending.
---@param bytes string
---@param options? { timeout?: number }
---@return boolean
function port_methods:write(bytes, options) end

---Waits for text that matches a Lua pattern. Gives all its captures, or the whole match if it has none, or nil at the timeout.
---@param pattern string
---@param options? { timeout?: number }
---@return string?
---@return string?
---@return string?
---@return string?
function port_methods:wait_for(pattern, options) end

---The next `count` bytes as they came, or nil at the timeout.
---@param count integer
---@param options? { timeout?: number }
---@return string?
function port_methods:read(count, options) end

---The text that has been read since the last `open`, `send`, `write` or `discard`, for a log.
---@return string
function port_methods:received() end

---How often the port has gone since the unit first answered a `wait_for` or `read` after `open`.
---@return integer
function port_methods:restarts() end

---Nothing that has come so far will answer a wait.
function port_methods:discard() end

---Closes it, so that a program can use the port.
function port_methods:close() end

---A pump or a controller of gauge pressure. It is vented at the end of every run.
---@class pressure_source: instrument
local pressure_source_methods = {}

---Goes to that pressure, within the fixture's safe limits. Read what it has reached with a gauge.
---@param pressure quantity
function pressure_source_methods:set(pressure) end

---A program that the fixture names.
---@class program: instrument
local program_methods = {}

---Runs it to its end, with these arguments after the fixture's own, and no shell. A status other than 0 is no error: the procedure judges it.
---@param arguments? string[]
---@return { status: integer, output: string }
function program_methods:run(arguments) end

---Where a polygraph's charts come from.
---@class recorder: instrument
local recorder_methods = {}

---Has a chart begun. The label tells the operator what it is for.
---@param label? string
function recorder_methods:start(label) end

---Has the chart ended, and returns it.
---@return Waveform
function recorder_methods:finish() end

---Any instrument that speaks SCPI. With the driver `scpi` it is a gauge, as its definition describes it.
---@class scpi: gauge
local scpi_methods = {}

---Makes that reading of its definition the one that `read` and `reading` give.
---@param reading string
function scpi_methods:select(reading) end

---Changes a setting of its definition, to a number within its range or to one of its choices. The channel is for a setting that has several, and is 1 unless given. A number is returned with the accuracy of the setting.
---@param setting string
---@param value number|quantity|string|boolean
---@param channel? integer
---@return quantity?
function scpi_methods:set(setting, value, channel) end

---A sound card, as a source of biosignals and as a recorder.
---@class sound_card: instrument
local sound_card_methods = {}

---Modulates one or two leads in mV while the step goes on. `envelope` is a polynomial. A break in the sound is an error of that step.
---@param waveform Waveform
---@param options? { carrier?: number, envelope?: number[], loop?: boolean }
function sound_card_methods:play(waveform, options) end

---Falls silent.
function sound_card_methods:stop() end

---The channel `sound`, in shares of full scale, at 8000 Hz unless given.
---@param options { seconds: number, rate?: integer }
---@return Waveform
function sound_card_methods:record(options) end

---1, with the uncertainty of its clock. Multiply a time by it, and divide a rate by it.
---@return quantity
function sound_card_methods:time_base() end

---A passive standard of the register, such as a set of gauge blocks.
---@class standard: instrument
local standard_methods = {}

---The certified value of the piece that is marked so, with its uncertainty and drift.
---@param nominal quantity
---@return quantity
function standard_methods:value(nominal) end

---A unit that prints rows of numbers without being asked. As a gauge, it reads one column.
---@class stream: gauge
local stream_methods = {}

---All its columns, from now on. `flat_tops` allows a signal that looks clipped.
---@param seconds number
---@param options? { flat_tops?: boolean }
---@return Waveform
function stream_methods:record(seconds, options) end

---Sends one line, with a number for each name in the fixture's `sends`.
---@param row table<string, number>
function stream_methods:send(row) end

---The rows that have come since the last call, and those of the next `seconds`; there may be none.
---@param seconds number
---@return table<string, number>[]
function stream_methods:listen(seconds) end

---A DC supply. It is switched off at the end of every run.
---@class supply: instrument
local supply_methods = {}

---Sets the voltage, the current limit, and the levels at which its protection trips. A level outside the fixture's safe limits is refused.
---@param options { volts?: number|quantity, amps?: number|quantity, trip_volts?: number|quantity, trip_amps?: number|quantity, channel?: integer }
function supply_methods:set(options) end

---`"on"`, `"limiting"` if it is in current limit, `"tripped"` or `"off"`.
---@param channel? integer
---@return string
function supply_methods:status(channel) end

---Switches the channel on, and waits for it to settle. This run must have set its levels.
---@param channel? integer
function supply_methods:on(channel) end

---Switches the channel off at once, whatever state the bench is in.
---@param channel? integer
function supply_methods:off(channel) end

---The `"volts"` or `"amps"` at its terminals, as a quantity.
---@param options { of: string, channel?: integer, samples?: integer }
---@return quantity
function supply_methods:reading(options) end

---The channels that this run may use. The first is the one that a call means if it names none.
---@return integer[]
function supply_methods:channels() end

---Relays, by the names that the fixture gives them.
---@class switch: instrument
local switch_methods = {}

---Closes those relays, and waits for them to settle. Any that must never be closed together with one of them is opened first.
---@param ... string
function switch_methods:close(...) end

---Opens those relays; with no names, all that this run has closed.
---@param ... string
function switch_methods:open(...) end

---Plays four channels into a polygraph's sensors. As a gauge, it reads its ladder's calibrated resistance.
---@class tester: gauge
local tester_methods = {}

---Homes if need be, glides to the first sample, and plays at 60 Hz. A carriage that does not follow is an error. Returns `samples`, `missed_updates`, `late_ticks`, `resends` and `following`. That has an entry for each channel whose encoder was read: the count of `readings`, and their `mean`, `worst` and `allowed` error in % of full scale.
---@param waveform Waveform
---@return table
function tester_methods:play(waveform) end

---The same, for a check of the tester itself: the procedure must judge `following` and `late_ticks`.
---@param waveform Waveform
---@return table
function tester_methods:play_unjudged(waveform) end

---By channel, as far as the last start-up came: the `version` of the drive's frames (0 if it is silent), its longest `reply_delay` in s, whether it is `set_up`, its `direction`, whether it is `on`, and whether its emergency stop has it `held`.
---@return table
function tester_methods:drives() end

---The alarm that has stopped the board since it last started, or 0.
---@return integer
function tester_methods:alarm() end

---Homes, provokes the time-out `host` or `watchdog`, and returns the board's alarm, or 0.
---@param cause string
---@return integer
function tester_methods:trip(cause) end

---Returns the carriages home.
function tester_methods:park() end

---A channel's lowest and highest level.
---@param channel string
---@return number
---@return number
function tester_methods:travel(channel) end

---Sets the ladder to a code from 0 to 65535.
---@param code integer
function tester_methods:set_code(code) end

---Sets the ladder through its calibration, and returns the code.
---@param ohms number
---@return integer
function tester_methods:set_resistance(ohms) end

---The calibration on the board, or nil; and whether it is damaged.
---@return Ladder?
---@return boolean
function tester_methods:stored_ladder() end

---Writes the calibration to the board; nil erases it.
---@param ladder Ladder|nil
function tester_methods:store_ladder(ladder) end

---Any gauge of temperature. It reads in °C.
---@class thermometer: gauge

---A table for the report.
---@class Grid
---The heading of each column.
---@field columns string[]
---Each row has a cell for each column.
---@field rows (Cell|number|quantity|string|boolean)[][]

---A cell of a grid that is marked as good or bad.
---@class Cell
---What the cell shows.
---@field value? number|quantity|string|boolean
---Marks it as good or bad.
---@field ok? boolean

---A model with its coefficients, from a fit or a stored calibration.
---@class curve
---With their uncertainties. A polynomial's constant comes first.
---@field coefficients quantity[]
---The standard uncertainty of each coefficient.
---@field standard_errors number[]
---The covariance matrix of the coefficients.
---@field covariance number[][]
---The name of each coefficient.
---@field names string[]
---The name of its model, such as `poly`.
---@field model string
---The lowest and the highest x for which it holds.
---@field range number[]
---The y of each point, less the curve.
---@field residuals number[]
---The standard deviation of the residuals; NaN if no point is spare.
---@field residual_sd number
---The degrees of freedom of the fit.
---@field dof integer
local curve_methods = {}

---The y at that x; `curve(x)` is the same.
---@param x number|quantity
---@return quantity
function curve_methods:predict(x) end

---The x that gives y. It is an error if there is none, or more than one.
---@param y number|quantity
---@return quantity
function curve_methods:invert(y) end

---The derivative at x: a quantity for a polynomial, and a plain number for any other model.
---@param x number|quantity
---@return quantity|number
function curve_methods:slope(x) end

---Whether it only rises, or only falls, over its range.
---@return boolean
function curve_methods:is_monotonic() end

---The curve as a unit's firmware will use it, with plain coefficients. Verify with that.
---@return curve
function curve_methods:exact() end

---A plot of the fit and its points. A stored calibration has none to plot.
---@param x_label? string
---@param y_label? string
---@return Plot
function curve_methods:plot(x_label, y_label) end

---The model of the tester's resistor ladder.
---@class Ladder
---The ohms at code 0.
---@field r0 number
---The ohms that each of the 16 bits adds, the lowest bit first.
---@field weights number[]

---One row of a table of points. Any other column is a field too, as a number or text.
---@class PointRow
---As in the table, or else made from the value, the frequency and the range.
---@field name string
---The value to apply.
---@field nominal quantity
---Of the nominal value.
---@field unit? string
---Such as `dc_volts`.
---@field mode? string
---The title of its table on the certificate.
---@field group? string
---The unit's range.
---@field range? quantity
---One count of the unit's last digit.
---@field resolution? quantity
---Of an AC signal.
---@field frequency? quantity
---For `point`.
---@field tolerance? any
---Whether the table calls its tolerance assumed.
---@field assumed boolean
---The document that its tolerance comes from.
---@field specification? string

---An entry of a procedure's `params` that says more than a bare default.
---@class Parameter
---Its value unless it is set, which also gives its type. Without a default it is nil.
---@field default? any
---What `calstation check` shows beside it.
---@field about? string
---Needed if there is no default.
---@field type? 'number'|'whole'|'flag'|'text'|'list'
---The least that a number, or each number of a list, may be.
---@field min? number
---The most that a number, or each number of a list, may be.
---@field max? number
---The only values that it may have.
---@field choices? string[]
---Marks it as a limit, and says where its default comes from.
---@field limit? 'published'|'assumed'

---One signal, and the charts that a polygraph made of its repeated playback.
---@class trial
local trial_methods = {}

---What to play.
---@return Waveform
function trial_methods:playback() end

---The share of each channel's amplitude that compensation has kept.
---@return table<string, number>
function trial_methods:amplitudes() end

---Takes a chart of one playback, or of `count` of them.
---@param chart Waveform
---@param count? integer
function trial_methods:add(chart, count) end

---The last chart, aligned with the signal.
---@return Waveform
function trial_methods:last_chart() end

---The last chart, on the samples of the playback; or another `recording` of it, each channel placed by its own markers.
---@param recording? Waveform
---@return Waveform
function trial_methods:on_playback(recording) end

---Corrects the playback by the error of its charts, and forgets them. Returns false once no channel's E_REF has fallen by `least_percent`, and each E_REF that it found.
---@param least_percent number
---@return boolean
---@return table<string, number>
function trial_methods:refine(least_percent) end

---The figures and a plot, or nil if the channel lacks the markers. `scale` is `none`, `shared` (the default) or `each`, and `align` is `lag` or `drift` (the default). `calibration` gives the carriage's mm at each level.
---@param channel string
---@param options? { scale?: 'none'|'shared'|'each', align?: 'lag'|'drift', calibration?: curve }
---@return Assessment?
function trial_methods:assess(channel, options) end

---The figures of one channel of a trial.
---@class Assessment
---E_REF, the mean distance of the runs from the reference.
---@field e_ref number
---E_MEAN, the mean distance of the runs from their own mean.
---@field e_mean number
---STD_MEAN, the mean standard deviation of that distance.
---@field std_mean number
---The gain that was fitted.
---@field gain number
---The offset that was fitted.
---@field offset number
---The gain that a nominal unit scores on the same playback.
---@field nominal_gain number
---The ratio of the recorder's and the tester's clocks.
---@field clock_ratio number
---For each run, in s: the lag behind `gsr`, less the nominal lag.
---@field lag_errors number[]
---Whether the signal alone was too flat to fit a gain to.
---@field scored_with_markers boolean
---With their uncertainties: `e_ref`, `e_mean` and `std_mean` in %, `gain`, `clock_ratio`, and the `lags` and their `mean_lag` in s.
---@field quantities table<string, quantity|quantity[]>
---The runs over the reference, with the error beneath.
---@field plot Plot

---One limit, or both.
---@class Limits
---The lower limit.
---@field min? number
---The upper limit.
---@field max? number

---A procedure's rules for its unit.
---@class UnitRules
---A regular expression for the whole serial number. Its named groups are fields.
---@field pattern? string
---A serial number that fits, to show in a refusal.
---@field example? string
---A run may begin with no serial number, since a step calls `identify`.
---@field reads_serial? boolean
---How often a unit may be tested again.
---@field retests? integer
---The procedures that it must have passed: names, or `{ procedure, store }`.
---@field requires? (string|table)[]
---Another store, or the central database, in which to look for its runs.
---@field store? string
---The only parts that are tested, each with `set`, `retests` and `requires`.
---@field parts? table<string, table>
