import threading

from ._contact import Contact
from ._moment import Moment
from ._participant import Participant
from ._plans import Plans
from ._roll_calls import RollCalls


class Participation:
    """All that one producer knows from the plan topic, and its part in each topic. Nothing here waits for a broker.

    One lock guards it all, so a sender sees either all that a record of the plan topic changes or none of it.
    """

    def __init__(self, *, fails_out_of_touch: bool, max_block_ms: int, plan_topic: str = "") -> None:
        self.plans = Plans(plan_topic)
        self._fails_out_of_touch = fails_out_of_touch
        self._max_block_ms = max_block_ms
        # A signal handler or a finalizer may send, or close the producer, on a thread that holds this.
        self._lock = threading.RLock()
        self._contact = Contact()
        self._roll_calls = RollCalls()
        self._participants: dict[str, Participant] = {}

    def participant(self, topic: str) -> Participant:
        """From the first call on, the producer answers for that topic."""
        with self._lock:
            if topic not in self._participants:
                self._participants[topic] = Participant(
                    topic,
                    self.plans._schedule(topic),
                    self._roll_calls,
                    self._contact,
                    self._lock,
                    fails_out_of_touch=self._fails_out_of_touch,
                    max_block_ms=self._max_block_ms,
                )
            return self._participants[topic]

    def accept(self, key: bytes | None, value: bytes | None, timestamp_ms: int) -> None:
        """Takes the next record of the plan topic."""
        with self._lock:
            for participant in self._participants.values():
                participant.fast_path.close()
            self.plans._accept(key, value, timestamp_ms, self._contact.last_in_touch)
            self._roll_calls.accept(key, value, timestamp_ms)

    def in_touch(self, asked_at: Moment) -> None:
        with self._lock:
            self._contact.in_touch(asked_at)

    def refused(self) -> None:
        with self._lock:
            self._contact.refused()

    def awake(self) -> None:
        with self._lock:
            self._contact.awake()

    def is_called(self) -> bool:
        with self._lock:
            return any(participant.is_called() for participant in self._participants.values())

    def answers(self, *, closing: bool) -> list[str]:
        """Ends the roll calls that have run out, and returns the answers that have become due."""
        with self._lock:
            self._roll_calls.expire()
            return [answer for each in list(self._participants.values()) for answer in each.answers(closing=closing)]
