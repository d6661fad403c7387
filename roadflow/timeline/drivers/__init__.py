"""Simulated drivers: whole vehicles on roads that fill up, their queues, and a replay."""

from roadflow.timeline.drivers.behaviour import Drivers, informed_share
from roadflow.timeline.drivers.outcome import DriversOutcome
from roadflow.timeline.drivers.rehearsal import Passages, Rehearsal
from roadflow.timeline.drivers.run import DriversRun, can_simulate, drive
from roadflow.timeline.drivers.side_by_side import run_all, simulate_each
from roadflow.timeline.drivers.simulation import Change, simulate
from roadflow.timeline.drivers.trips import Trips
