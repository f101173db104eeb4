-- Checks the "patient model" that sets a rehabilitation robot's assistance, from -1 (hardest) to 1 (easiest).
-- Its weights and most of its thresholds are not published, so only what any right controller must do is judged.

local bench_math = require("bench_math")
local series = require("series")
local session = require("training_session")

procedure {
  name = "adaptive-controller",
  version = "1.0",
  description = "Checks a robot's adaptive controller: cadence, baseline, clinical bands, monotony, saturation and a closed loop",
  strict = true,
  needs = { controller = "stream" },
  params = {
    maxima = { default = { 100, 50, 1, 100, 20, -2, 2, 10 },
      about = "the unit's own, of success, work, frequency, power and the changes of heart rate, temperature, level and responses" },
    clinical_scores = { default = { 1, 3, 4, 5, 6, 7, 8, 10 }, min = 1, max = 10, about = "the clinical indices that are tried" },
    bands = { default = { 0.2, 1, -0.4, 0.4, -1, -0.2 }, limit = "published",
      about = "the least and the most assistance for the worst, the middle and the best third" },
    cadence = { default = 15, min = 1, limit = "published", about = "s from decision to decision" },
    cadence_seconds = { default = 1.5, min = 0, limit = "assumed", about = "s by which that may be off" },
    first_seconds = { default = 92, limit = "assumed", about = "s until the first decision, at most: the baseline and one window" },
    same = { default = 0.002, min = 0, limit = "assumed", about = "by how much two decisions may differ, and count as the same" },
    relief = { default = 0.05, min = 0, limit = "assumed", about = "how much less assistance full success must get than none" },
    loop_minutes = { default = 10, type = "whole", min = 4, max = 120, about = "minutes of the closed loop" },
    drift = { default = 0.1, min = 0, limit = "assumed", about = "by how much the assistance may still move in its second half" },
    swing = { default = 0.55, min = 0, limit = "assumed", about = "how widely it may swing there; a band is 0.8 wide" },
  },
}
assert(#params.maxima == #session.INPUTS, "maxima takes eight numbers")
assert(#params.bands == 6, "bands takes six numbers")

local MIDDLE_SCORE = 5
local POOR = { heart_rate = 1, temperature = 1, level = 1, responses = 1 } -- strained, and with no success
local GOOD = { success = 1, work = 1, frequency = 1, power = 1 }

local function middle_of(decision)
  return (decision.alpha_min + decision.alpha_max) / 2
end

local function decisions_between(training, from, to)
  return bench_math.filter(training.decisions, function(decision)
    return decision.time > from and decision.time < to
  end)
end

setup(function()
  prompt.instruct("Connect the controller's serial port, with no robot on it, and switch it on.", { id = "controller.wire" })
end)

step("cadence", { seconds = 180, on_failure = "stop" }, function()
  local training = session.begin(MIDDLE_SCORE)
  session.feed(training, session.inputs(GOOD), 120)
  local times = bench_math.column(decisions_between(training, session.BASELINE - 1, math.huge), "time")
  if not measure("decides", #times >= 2, { equals = true }) then
    return
  end
  local resolution = quantity(0, { half_width = 1, distribution = "triangular", unit = "s", name = "listening once a second" })
  local function seconds(value)
    return resolution + value
  end
  measure("first decision", seconds(times[1]), { max = params.first_seconds })
  measure("intervals", bench_math.map(series.intervals(times), seconds), bench_math.within(params.cadence_seconds, "s", params.cadence))
end)

step("baseline minute", { seconds = 330 }, function()
  -- Whatever it prints in its first minute must not depend on how the patient does.
  local from_none = decisions_between(session.begin(MIDDLE_SCORE), 0, session.BASELINE - 1)
  local from_good = decisions_between(session.begin(MIDDLE_SCORE, session.inputs(GOOD)), 0, session.BASELINE - 1)
  local changes = { 0 }
  for i = 1, math.min(#from_none, #from_good) do
    changes[i] = session.distance(from_none[i], from_good[i])
  end
  measure("change by performance", stats.max(changes), { max = params.same })

  -- Two people who each stay as they were in that minute must be treated alike.
  local calm, strained = session.inputs {}, session.inputs(POOR)
  local for_calm = session.decision_for(session.begin(MIDDLE_SCORE, calm), calm)
  local for_strained = session.decision_for(session.begin(MIDDLE_SCORE, strained), strained)
  measure("change by a person's own levels", session.distance(for_calm, for_strained), { max = params.same })
end)

-- The thirds of 1 to 10 meet at 4 and 7, so each of those may count to either side.
local function band_for(score, assistance)
  local third = 2
  if score < 4 or (score == 4 and assistance > params.bands[4]) then
    third = 1
  elseif score > 7 or (score == 7 and assistance < params.bands[3]) then
    third = 3
  end
  return { min = params.bands[2 * third - 1] - params.same, max = params.bands[2 * third] + params.same }
end

step("clinical bands", { seconds = 150 * #params.clinical_scores }, function()
  local rows = {}
  for i, score in ipairs(params.clinical_scores) do
    local training = session.begin(score)
    session.decision_for(training, session.inputs(POOR))
    session.decision_for(training, session.inputs(GOOD))
    local decisions = decisions_between(training, params.first_seconds, math.huge) -- until then the task may be at its easiest
    local least = stats.min(bench_math.column(decisions, "alpha_min"))
    local most = stats.max(bench_math.column(decisions, "alpha_max"))
    local in_order = #bench_math.filter(decisions, function(decision)
      return decision.alpha_min > decision.alpha_max
    end) == 0
    measure(("ends of the range at index %g"):format(score), { least, most }, band_for(score, score < MIDDLE_SCORE and most or least))
    measure(("alpha_min at most alpha_max at index %g"):format(score), in_order, { equals = true })
    rows[i] = { score, least, most }
  end
  attach.table("ranges", { columns = { "Clinical index", "Least assistance", "Most assistance" }, rows = rows })
end)

-- The signs of the other weights are the unit's own choice. Success alone is surely better when it is higher.
step("better performance never gets more help", { seconds = 600 }, function()
  local successes = series.range(0, 1, 0.2)
  local traces = {}
  for i, effort in ipairs { 0.1, 0.9 } do
    local training = session.begin(MIDDLE_SCORE)
    local decisions = bench_math.map(successes, function(success)
      return session.decision_for(training, session.inputs { success = success, work = effort, power = effort, heart_rate = effort })
    end)
    local rises = series.intervals(bench_math.column(decisions, "alpha_min"))
    series.append(rises, series.intervals(bench_math.column(decisions, "alpha_max")))
    local name = ("at %g %% effort"):format(100 * effort)
    measure("rise of assistance " .. name, stats.max(rises), { max = params.same })
    measure("relief " .. name, middle_of(decisions[1]) - middle_of(decisions[#decisions]), { min = params.relief })
    traces[i] = { name = name, x = series.scaled(successes, 100), y = bench_math.map(decisions, middle_of) }
  end
  attach.plot("assistance against success", { x_label = "Success (% of its maximum)", y_label = "Assistance", traces = traces })
end)

step("saturation", { seconds = 780 }, function()
  local training = session.begin(MIDDLE_SCORE)
  for _, name in ipairs(session.INPUTS) do
    local at_maximum = session.decision_for(training, session.inputs { [name] = 1.05 })
    local far_beyond = session.decision_for(training, session.inputs { [name] = 10 })
    measure(name:gsub("_", " ") .. " beyond its maximum", session.distance(at_maximum, far_beyond), { max = params.same })
  end
end)

-- A patient succeeds less, and works harder, the less help there is. `help` follows the assistance with a lag of 20 s.
local function patient_with(help)
  local effort = math.min(1, math.max(0, 0.5 - 0.5 * help))
  return {
    success = math.min(1, math.max(0, 0.6 + 0.6 * help)),
    work = effort, frequency = effort, power = effort, heart_rate = effort, temperature = effort, level = effort, responses = effort,
  }
end

-- How far the mean of the last quarter lies from that of the quarter before.
local function drift_of(values)
  local quarters = series.parts(values, 4)
  return math.abs(stats.mean(quarters[4]) - stats.mean(quarters[3]))
end

step("closed loop settles", { seconds = 60 * (params.loop_minutes + 1) }, function()
  local training = session.begin(MIDDLE_SCORE)
  local seconds = 60 * params.loop_minutes
  local help = params.bands[4]
  local assistance, ramp = {}, {} -- at each second
  for second = 1, seconds do
    local last = training.decisions[#training.decisions]
    assistance[second] = last and last.time > params.first_seconds and middle_of(last) or params.bands[4]
    ramp[second] = 1 - 2 * second / seconds
    help = help + (assistance[second] - help) / 20
    session.feed(training, session.inputs(patient_with(help)), 1)
  end
  local second_half = series.parts(assistance, 2)[2]
  measure("drift", drift_of(assistance), { max = params.drift })
  measure("swing", stats.max(second_half) - stats.min(second_half), { max = params.swing })
  measure("drift of a fixed ramp", drift_of(ramp), { note = "computed: from the easiest to the hardest in the same time" })

  local function success_trace(name, values, style)
    return series.trace(name, bench_math.map(values, function(each)
      return 100 * patient_with(each).success
    end), 1, style)
  end
  attach.plot("closed loop", { x_label = "Time after the baseline (s)", panels = {
    { y_label = "Assistance", traces = { series.trace("controller", assistance, 1), series.trace("fixed ramp", ramp, 1, "reference") } },
    { y_label = "Success (%)",
      traces = { success_trace("controller", assistance), success_trace("fixed ramp", ramp, "reference") } },
  } })
end)
