-- Refines a compensated playback from run to run, for `compensate` and `ten-run`.

local refinement = {}

-- The parameters of refinement, with those in `own`. `rounds` is the default of the first.
function refinement.params(own, rounds)
  own.refinements = { default = rounds, type = "whole", min = 0, max = 100, about = "rounds of refinement, at most; 0 leaves it out" }
  own.refine_runs = { default = 2, type = "whole", min = 2, max = 100, about = "runs in each round" }
  own.refine_percent = { default = 2, min = 0, max = 100, about = "% by which a round must lower E_REF for refinement to go on" }
  return own
end

-- Plays a trial once, and gives it the chart.
function refinement.play(played, label)
  bench.recorder:start(label)
  bench.tester:play(played:playback())
  local chart = bench.recorder:finish()
  attach.waveform("chart", chart, { show = false })
  played:add(chart)
end

-- Inside a step. The first round uses the charts that the trial has, if `has_charts`. Afterwards it has none.
function refinement.run(played, has_charts)
  local channels = { "thoracic", "abdominal", "cardio" }
  local rows = {}
  local goes_on, e_refs
  repeat
    if #rows > 0 or not has_charts then
      for run = 1, params.refine_runs do
        refinement.play(played, ("refinement %d, run %d of %d"):format(#rows + 1, run, params.refine_runs))
      end
    end
    goes_on, e_refs = played:refine(params.refine_percent)
    local row = { #rows + 1 }
    for _, channel in ipairs(channels) do
      table.insert(row, e_refs[channel] and ("%.3f"):format(e_refs[channel] / 100) or "")
    end
    table.insert(rows, row)
  until not goes_on or #rows == params.refinements
  measure("rounds", #rows, { note = goes_on and "the most that were allowed" or "the last no longer helped" })
  attach.table("refinement", { columns = { "Round", table.unpack(channels) }, rows = rows },
    { caption = "E_REF in % at the start of each round. A channel is left alone once a round no longer helps it." })
end

return refinement
