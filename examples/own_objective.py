"""An own objective and an own constraint, beside cost."""

import gms_moo
from gms_moo import Constraint, Objective

case = gms_moo.load_case("rts-79")
durations = case.outages["duration_days"].to_numpy()

# `starts` has a row for each schedule and a column for each outage, in days from the horizon's first.
last_day = Objective("last day", lambda starts: (starts + durations).max(axis=1))
# A constraint holds at zero or less: the first two outages start at least four weeks apart.
apart = Constraint("four weeks apart", lambda starts: 28 - abs(starts[:, 0] - starts[:, 1]))

# A quick trial. Without the last three arguments, the search takes up to a minute.
result = gms_moo.solve(case, objectives=["cost", last_day], constraints=[apart], generations=4, offspring=16, sweeps=2)
print(result.front[["plan", "cost", "last day"]].to_string(index=False))

earliest = gms_moo.pick(result, best="last day")
print(result.schedule(earliest).head(2).to_string(index=False))
