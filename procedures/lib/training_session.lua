-- A session of training, as the adaptive controller sees it: a row of the patient's figures every second.
-- The controller answers with decisions, each a range of assistance from `alpha_min` to `alpha_max`.

local session = {}

-- As published, in s.
session.BASELINE = 60
session.WINDOW = 30

session.INPUTS = { "success", "work", "frequency", "power", "heart_rate", "temperature", "level", "responses" }
-- A person at rest: beats a minute, °C, µS and responses a minute. The controller takes changes from these.
session.AT_REST = { heart_rate = 72, temperature = 32, level = 4, responses = 2 }

-- The inputs of a patient who is at these `shares` of the controller's maxima, by name. Any other is at 0, or at rest.
function session.inputs(shares)
  local inputs = {}
  for place, name in ipairs(session.INPUTS) do
    inputs[name] = (session.AT_REST[name] or 0) + (shares[name] or 0) * params.maxima[place]
  end
  return inputs
end

-- Sends the same `inputs` for so many seconds. Each decision that comes joins `training.decisions`, with its `time`.
function session.feed(training, inputs, seconds)
  for _ = 1, seconds do
    local row = { seconds = training.seconds, clinical = training.clinical }
    for name, value in pairs(inputs) do
      row[name] = value
    end
    bench.controller:send(row)
    training.seconds = training.seconds + 1
    for _, decision in ipairs(bench.controller:listen(math.max(0, training.began + training.seconds - now()))) do
      assert(decision.alpha_min and decision.alpha_max, "the fixture's `columns` must name alpha_min and alpha_max")
      decision.time = training.seconds - 0.5
      table.insert(training.decisions, decision)
    end
  end
end

-- Begins a session with that clinical index, and feeds its baseline minute.
function session.begin(clinical, inputs)
  bench.controller:listen(0.1) -- what is left of the session before
  local training = { clinical = clinical, began = now(), seconds = 0, decisions = {} }
  session.feed(training, inputs or session.inputs {}, session.BASELINE)
  return training
end

-- Holds the inputs until a decision has seen nothing else, and returns that decision.
function session.decision_for(training, inputs)
  local settled = math.max(params.first_seconds, training.seconds + session.WINDOW + 1)
  session.feed(training, inputs, session.WINDOW)
  local patience = math.ceil(3 * params.cadence)
  for _ = 1, patience do
    session.feed(training, inputs, 1)
    local last = training.decisions[#training.decisions]
    if last and last.time > settled then
      return last
    end
  end
  error(("the controller has made no decision for %d s; check that it is on, and its cable"):format(patience), 0)
end

-- By how much the ends of two ranges differ.
function session.distance(first, second)
  return math.max(math.abs(first.alpha_min - second.alpha_min), math.abs(first.alpha_max - second.alpha_max))
end

return session
