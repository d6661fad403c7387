"""The figures that a study rests on, with their sources. ``docs/model.md`` has all of them."""

import pandas as pd

from roadflow.roads import CapacityModel

_KLD = "KLD, Berkeley Evacuation Time Estimate Study, 2025"
_HCM = "Highway Capacity Manual, at second hand"
_OWN = "None: roadflow's own choice"
_SURVEYS = "Judged from the abstracts of surveys by Zhao and Wong, and by Wu, Lindell and Prater"
_IN_THE_MODEL = {
    "queue_factor": ("Capacity left once traffic queues", "{:.0%}", _KLD),
    "signal_lane": ("A signal, for each lane", "{:,.0f} veh/h", _HCM),
    "all_way_stop": ("An all-way stop", "{:,.0f} veh/h", _HCM),
    "roundabout_lane": ("A roundabout, for each lane", "{:,.0f} veh/h", _HCM),
    "contraflow_factor": ("What a reversed lane carries", "{:.0%}", "Dixit and Wolshon"),
    "vehicles_per_household": ("Vehicles for each household", "{:g}", f"{_OWN}; KLD found 1.14"),
    "people_per_vehicle": ("People in each vehicle", "{:g}", _OWN),
    "informed_share": ("Drivers who divert round queues", "{:.0%}", _SURVEYS),
    "vehicle_metres": ("Lane taken by a queued vehicle", "{:g} m", _OWN),
    "onward_distance": ("Traffic is followed beyond the zone for", "{:,.0f} m", _OWN),
}
_OTHERS = (
    ("Getting ready: typical", "half in 56 min, all in 2 h 15 min", _KLD),
    ("Getting ready: commuters", "half in 1 h 38 min, all in 3 h 15 min", _KLD),
    ("Getting ready: workers", "half in 26 min, all in 1 h", _KLD),
    ("Capacity lost in heavy rain", "14%", "Federal Highway Administration"),
    ("Roads", "as mapped", "OpenStreetMap contributors, or the graph that was given"),
)


def references(model: CapacityModel) -> pd.DataFrame:
    """A row for each figure. One that the user changed has no source of ours."""
    usual = CapacityModel()
    lanes = model.lane_capacity["residential"], model.lane_capacity["motorway"]
    is_usual = model.lane_capacity == usual.lane_capacity
    value = "{:,.0f} veh/h on a street, {:,.0f} on a motorway".format(*lanes)
    rows = [("A lane's capacity", value, "osm2gmns" if is_usual else "Given")]
    for name, (figure, form, source) in _IN_THE_MODEL.items():
        is_usual = getattr(model, name) == getattr(usual, name)
        rows.append((figure, form.format(getattr(model, name)), source if is_usual else "Given"))
    return pd.DataFrame([*rows, *_OTHERS], columns=["figure", "value", "source"])
