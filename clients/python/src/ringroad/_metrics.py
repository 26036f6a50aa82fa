from dataclasses import dataclass


@dataclass(frozen=True)
class PlanMetrics:
    """How one producer follows one topic's plan."""

    #: The revision of the plan that it follows, or 0 if the topic has none.
    plan_revision: int
    #: The time since it was last known to have all the plans. Above 2, it is out of touch.
    last_in_touch_seconds_ago: float
    #: The records with a key that it has placed by the plan.
    records_placed_total: int
