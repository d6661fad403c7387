"""Flows over time: the optimal schedule, its lower bound, and queues on the nearest routes.

1. `grids` cuts time into steps, and shifts each vertex's clock by its driving time to safety, so
   that only detours are rounded. The clocks are fitted to the routes of the steady flow: where
   routes part and meet again, the quicker waits for the difference and not for a whole step. If
   closures turn much of the traffic round, they are set again for the routes that remain.
2. `optimal` builds an earliest-arrival flow a step at a time, on arrays, without the expanded
   graph. With limited shelters only the end is optimal, since room may be kept for later vehicles.
   Each step's flow is exactly the maximum, and comes with the cut that proves it. Round trips
   that only pass the time are then turned into waits. With a hazard, holdover is limited to the
   queue that fits on the roads.
3. `bounds` starts from the schedule's own cut in continuous time (`cuts`), cleans it of rounding,
   narrows it with static minimum cuts, and bisects for the latest minute by which too few get
   through. If all get out, the bound is also never below the last vehicle's time on empty roads,
   or the floor for those not yet ready.
4. `solving` accepts a schedule within 3% or a step of its bound, if rounding accounts for at most
   3% of the trapped. Else it solves again with clocks fitted to the busiest roads, then at finer
   steps, up to a fixed amount of work that is the same on every machine.

`nearest` simulates first-in, first-out queues on the same clocks. When a route closes or its
shelter fills, everybody learns so at once. If that beats the flow, the flow is solved on those
clocks too, whatever that costs.
"""

from roadflow.timeline.managed.last_order import proven_latest_order
from roadflow.timeline.managed.run import ScheduledRun, follow
from roadflow.timeline.managed.size import likely_minutes, refuse_too_large, workable_step
from roadflow.timeline.managed.solving import bound
