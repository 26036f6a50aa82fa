"""Ringroad's placement of keys, for any Kafka client.

``ringroad.confluent`` and ``ringroad.kafka_python`` follow the plans by themselves.
"""

from ._errors import RingroadError
from ._metrics import PlanMetrics
from ._plans import Plans
from ._settings import placement

__all__ = ["PlanMetrics", "Plans", "RingroadError", "placement"]
