"""The words that a report uses in a sense of its own."""

TERMS = {
    "90% out, last out": (
        "The expected time from the order to leave until that share of the vehicles is safe. It"
        " comes from simulated drivers, and includes getting ready, queues and the drive."
    ),
    "Range": (
        "The quickest and slowest results as more or fewer drivers divert round queues. It leaves"
        " out doubt about the number of vehicles and the capacity of the roads."
    ),
    "Perfect control": "An ideal, in which every driver is sent the way that is best for all.",
    "Least time": (
        "What the roads need to carry everybody, even with perfect control and nobody slow to"
        " leave. The bottlenecks set it."
    ),
    "Alone": "Only that part leaves, and the roads are otherwise empty.",
    "Stranded, trapped": (
        "Stranded vehicles have no way out from the start. Trapped ones are caught by a hazard, or"
        " lose theirs as roads close or shelters fill. Both are cut off, and no time counts them."
    ),
    "Vehicle-hours": "The time lost in a queue, added up over all who wait in it.",
}
