---@meta
-- The Lua interface for editors that use the Lua language server. Add this folder to `workspace.library`.

---@class Declaration
---@field name string
---@field version? string
---@field description? string
---@field document? string
---@field needs? table<string, string>|function
---@field params? table
---@field on_failure? "stop"|"continue"
---@field rule? string
---@field unit? string

---@class StepOptions
---@field retries? integer
---@field timeout? number
---@field seconds? number
---@field on_failure? "stop"|"continue"
---@field part? string
---@field meet? boolean

---@class Limits
---@field min? number
---@field max? number
---@field equals? any
---@field unit? string
---@field note? string
---@field rule? string
---@field monte_carlo? boolean

---@class Waveform
---@field rate number
---@field channels table<string, number[]>
---@field units? table<string, string>
---@field start? number

---@class Plot
---@field x_label? string
---@field y_label? string
---@field log_x? boolean
---@field log_y? boolean
---@field traces? table[]
---@field panels? table[]

---@class System
---@field numerator number[]
---@field denominator number[]
---@field delay? number

---@class Quantity
---@field value number
---@field unit string
---@field u number?
---@field U number?
---@field k number?
---@field dof number?
---@field as fun(self: Quantity, unit: string): Quantity
---@field expanded fun(self: Quantity, probability: number): number, number
---@field budget fun(self: Quantity): table[]

---@class Curve
---@field coefficients Quantity[]
---@field range number[]
---@field predict fun(self: Curve, x: number|Quantity): Quantity
---@field invert fun(self: Curve, y: number|Quantity): Quantity
---@field slope fun(self: Curve, x: number): Quantity
---@field exact fun(self: Curve): Curve
---@field plot fun(self: Curve, x_label: string, y_label: string): Plot

---@class Instrument each kind has some of these
---@field read fun(self: Instrument): number
---@field reading fun(self: Instrument, options?: table): Quantity
---@field expect fun(self: Instrument, unit: string)
---@field configure fun(self: Instrument, options: table)
---@field set fun(self: Instrument, ...: any)
---@field select fun(self: Instrument, reading: string)
---@field dc fun(self: Instrument, volts: number, channel?: integer)
---@field output fun(self: Instrument, wave: table)
---@field off fun(self: Instrument, channel?: integer)
---@field sample fun(self: Instrument, options: table): Waveform
---@field digital fun(self: Instrument, output: integer, high: boolean)
---@field pwm fun(self: Instrument, output: integer, duty: number)
---@field capture fun(self: Instrument, options: table): Waveform
---@field record fun(self: Instrument, options: number|table): Waveform
---@field play fun(self: Instrument, wave: Waveform, options?: table): table?
---@field stop fun(self: Instrument)
---@field park fun(self: Instrument)
---@field travel fun(self: Instrument, channel: string): number, number
---@field set_code fun(self: Instrument, code: integer)
---@field set_resistance fun(self: Instrument, ohms: number): integer
---@field stored_ladder fun(self: Instrument): table?, boolean
---@field store_ladder fun(self: Instrument, ladder: table?)
---@field start fun(self: Instrument, label?: string)
---@field finish fun(self: Instrument): Waveform
---@field write fun(self: Instrument, command: string)
---@field query fun(self: Instrument, text: string): string
---@field query_number fun(self: Instrument, text: string): number
---@field query_block fun(self: Instrument, text: string): string

---@type table<string, Instrument>
bench = {}
---@type table<string, any>
params = {}

---Declares the procedure, and gives `params` and `bench`.
---@type fun(declaration: Declaration)
function procedure(declaration) end
---Declares a step.
---@type fun(name: string, options: StepOptions|function, body?: function)
function step(name, options, body) end
---Declares what runs before the steps.
---@type fun(options: StepOptions|function, body?: function)
function setup(options, body) end
---Declares what runs after them, whatever happened.
---@type fun(options: table|function, body?: function)
function teardown(options, body) end
---Lays another procedure in line.
---@type fun(name: string, params?: table, options?: table): any
function include(name, params, options) end
---Records and judges a value. False if it did not pass.
---@type fun(name: string, value: any, options?: Limits): boolean
function measure(name, value, options) end
---On the station's clock.
---@type fun(seconds: number)
function wait(seconds) end
---Seconds since the run began.
---@type fun(): number
function now() end
---Ends the step as skipped.
---@type fun(reason?: string)
function skip(reason) end
---Writes to the log.
---@type fun(...: any)
function log(...) end
---The same, and it is printed beside the verdict.
---@type fun(...: any)
function remark(...) end
---An earlier step's measurements.
---@type fun(step: string): table
function results(step) end
---What passed runs measured: of this unit, and of the others.
---@type fun(name: string): number[], number[]
function history(name) end
---Of the unit, or of an instrument.
---@type fun(role?: string): string
function serial(role) end
---The name of this run's socket.
---@type fun(): string?
function socket() end
---Waits for the other sockets.
---@type fun()
function meet() end
---Keeps the shared instruments for this socket meanwhile.
---@type fun(body: function): any
function exclusive(body) end
---With `u`, `half_width`, or `U` and `k`.
---@type fun(value: number, options: table): Quantity
function quantity(value, options) end
attach = {}

---Keeps samples.
---@type fun(name: string, wave: Waveform, options?: table)
function attach.waveform(name, wave, options) end
---Keeps `columns` and `rows`.
---@type fun(name: string, content: table, options?: table)
function attach.table(name, content, options) end
---Keeps a plot.
---@type fun(name: string, plot: Plot, options?: table)
function attach.plot(name, plot, options) end
---Shows a plot in the console, and keeps nothing.
---@type fun(plot: Plot)
function attach.preview(plot) end
calibration = {}

---Keeps it for the unit, if the run passes.
---@type fun(name: string, curve: Curve|table, options?: table)
function calibration.save(name, curve, options) end
---The latest; an error if there is none.
---@type fun(name: string, options?: table): Curve
function calibration.load(name, options) end
---The latest, or nil.
---@type fun(name: string, options?: table): Curve?
function calibration.find(name, options) end
data = {}

---A table's columns, and their units.
---@type fun(file: string, options?: table): table, table
function data.load(file, options) end
limits = {}

---A table of limits by name.
---@type fun(file: string): table<string,Limits>
function limits.load(file) end
fit = {}

---With `degree`, `through_zero` and `weights`.
---@type fun(x: (number|Quantity)[], y: (number|Quantity)[], options?: table): Curve
function fit.poly(x, y, options) end
---A thermistor's beta model.
---@type fun(ohms: (number|Quantity)[], celsius: (number|Quantity)[], options?: table): Curve
function fit.beta(ohms, celsius, options) end
---A thermistor's Steinhart-Hart model.
---@type fun(ohms: (number|Quantity)[], celsius: (number|Quantity)[], options?: table): Curve
function fit.steinhart_hart(ohms, celsius, options) end
---Any function of x and coefficients, from `start`.
---@type fun(model: function, x: (number|Quantity)[], y: (number|Quantity)[], options: table): Curve
function fit.model(model, x, y, options) end
ladder = {}

---The ladder by design.
---@type fun(): table
function ladder.nominal() end
---Ohms.
---@type fun(ladder: table, code: integer): number
function ladder.resistance(ladder, code) end
---INL, DNL, monotonicity and the widest gap.
---@type fun(ladder: table): table
function ladder.linearity(ladder) end
physiology = {}

---The times of the beats.
---@type fun(values: number[], rate: number): number[]
function physiology.ecg_beats(values, rate) end
---The times of the systolic peaks.
---@type fun(values: number[], rate: number): number[]
function physiology.pulse_beats(values, rate) end
---Mean rate, SDNN, RMSSD, pNN50, SD1 and SD2.
---@type fun(beats: number[]): table
function physiology.variability(beats) end
---Beats a minute, on an even grid.
---@type fun(beats: number[], rate: number, seconds: number): number[]
function physiology.heart_rate(beats, rate, seconds) end
---How many beats were found.
---@type fun(expected: number[], found: number[], tolerance?: number): integer
function physiology.matched(expected, found, tolerance) end
---Its `level` and `responses`.
---@type fun(values: number[], rate: number): table
function physiology.conductance(values, rate) end
---Breaths a minute.
---@type fun(values: number[], rate: number): number
function physiology.breathing_rate(values, rate) end
---QOS of each window.
---@type fun(values: number[], rate: number, threshold: number): number[]
function physiology.motion(values, rate, threshold) end
---DET of each window.
---@type fun(values: number[], rate: number, jump: number, seconds: number): number[]
function physiology.flag_jumps(values, rate, jump, seconds) end
---DET of each window, for beats.
---@type fun(beats: number[], seconds: number): number[]
function physiology.flag_beats(beats, seconds) end
---PDP, NOE, QOSS and QOSO.
---@type fun(flags: number[], motion?: number[]): table
function physiology.quality(flags, motion) end
---The product of three backward differences, over 8.
---@type fun(values: number[]): number[]
function physiology.mobd(values) end
prompt = {}

---Asks yes or no.
---@type fun(text: string, options?: table): boolean
function prompt.confirm(text, options) end
---Has something done; no aborts the run.
---@type fun(text: string, options?: table)
function prompt.instruct(text, options) end
---With `unit`, `min` and `max`.
---@type fun(text: string, options?: table): number
function prompt.number(text, options) end
---Asks for text.
---@type fun(text: string, options?: table): string
function prompt.text(text, options) end
---Asks for one of them.
---@type fun(text: string, choices: string[], options?: table): string
function prompt.choice(text, choices, options) end
signal = {}

---What the tester can play, its generators, and remarks.
---@type fun(source: string, options?: table): Waveform, table, string[]
function signal.open(source, options) end
---A recording, and its events.
---@type fun(file: string, options?: table): Waveform, table
function signal.read(file, options) end
---Straight lines at 60 Hz.
---@type fun(points: number[][]): number[]
function signal.path(points) end
---The samples between two times.
---@type fun(wave: Waveform, channel: string, from: number, to: number): number[]
function signal.slice(wave, channel, from, to) end
---Butterworth, with `low`, `high`, `order` and `causal`.
---@type fun(values: number[], rate: number, options: table): number[]
function signal.filter(values, rate, options) end
---Band-limited.
---@type fun(values: number[], rate: number, new_rate: number): number[]
function signal.resample(values, rate, new_rate) end
---Spectra, with `segment`, `overlap` and `output`.
---@type fun(values: number[], rate: number, options: table): table
function signal.welch(values, rate, options) end
---Rise time, overshoot and settling time.
---@type fun(values: number[], rate: number, band?: number): table
function signal.step_figures(values, rate, band) end
---Amplitude and degrees.
---@type fun(values: number[], rate: number, frequency: number): number, number
function signal.lock_in(values, rate, frequency) end
---The run on the reference's samples, its lag and its clock ratio.
---@type fun(reference: number[], rate: number, run: number[], run_rate: number): number[], number, number
function signal.align(reference, rate, run, run_rate) end
stats = {}

---The mean.
---@type fun(values: (number|Quantity)[]): number|Quantity
function stats.mean(values) end
---The sample standard deviation.
---@type fun(values: number[]): number
function stats.deviation(values) end
---The same from the differences between neighbours.
---@type fun(values: number[]): number
function stats.noise(values) end
---The least.
---@type fun(values: (number|Quantity)[]): number|Quantity
function stats.min(values) end
---The greatest.
---@type fun(values: (number|Quantity)[]): number|Quantity
function stats.max(values) end
---Pearson's r.
---@type fun(first: number[], second: number[]): number
function stats.pearson(first, second) end
---The p of a paired t-test.
---@type fun(first: number[], second: number[]): number
function stats.paired(first, second) end
system = {}

---Gain and degrees.
---@type fun(system: System, frequency: number): number, number
function system.at(system, frequency) end
---In per cent, at each frequency.
---@type fun(system: System, other: System, frequencies: number[]): number[]
function system.difference(system, other, frequencies) end
---One after another.
---@type fun(...: System): System
function system.series(...) end
---A stable inverse.
---@type fun(system: System, added_poles?: number): System
function system.inverse(system, added_poles) end
---Each with `re` and `im`.
---@type fun(system: System): table
function system.poles(system) end
---Each with `re` and `im`.
---@type fun(system: System): table
function system.zeros(system) end
---With `a`, `b`, `c` and `d`.
---@type fun(system: System): table
function system.state_space(system) end
---The other way.
---@type fun(matrices: table): System
function system.from_state_space(matrices) end
---Numerator and denominator in 1/z.
---@type fun(system: System, rate: number, method: "zoh"|"foh"|"bilinear"): number[], number[]
function system.discretise(system, rate, method) end
---Its output.
---@type fun(system: System, input: number[], rate: number, method?: string): number[]
function system.respond(system, input, rate, method) end
---The filtered output.
---@type fun(system: System, input: number[], output: number[], rate: number, options: table): number[]
function system.kalman(system, input, output, rate, options) end
---A model, and how it was chosen.
---@type fun(input: number[], output: number[], rate: number, options?: table): System, table
function system.identify(input, output, rate, options) end
---The per cent explained, and the model's output.
---@type fun(system: System, input: number[], output: number[], rate: number): number, number[]
function system.fit(system, input, output, rate) end
---Keeps it as a calibration.
---@type fun(name: string, system: System, highest: number)
function system.save(name, system, highest) end
---The latest, or nil.
---@type fun(name: string): System?
function system.load(name) end
---Under which a channel's compensation is kept.
---@type fun(channel: string, tester?: string): string
function system.response_name(channel, tester) end
trial = {}

---One signal between markers.
---@type fun(wave: Waveform, tester: Instrument, recorder: Instrument, options?: table): table
function trial.new(wave, tester, recorder, options) end
uncertainty = {}

---The mean, with the scatter.
---@type fun(values: (number|Quantity)[], options?: table): Quantity
function uncertainty.repeats(values, options) end
---Their covariance.
---@type fun(a: Quantity, b: Quantity): number
function uncertainty.covariance(a, b) end
---Their correlation.
---@type fun(a: Quantity, b: Quantity): number
function uncertainty.correlation(a, b) end
---The check of JCGM 101.
---@type fun(value: Quantity, options?: table): table
function uncertainty.monte_carlo(value, options) end
---The probability of conformance.
---@type fun(value: Quantity, limits: Limits): number
function uncertainty.conformance(value, limits) end
---False accept and false reject.
---@type fun(options: table): number, number
function uncertainty.risk(options) end
