"""One producer's part in one topic, by "Roll calls and answers" in docs/internals/formats.md. Nothing here waits."""

import enum
import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

from ._contact import Contact
from ._errors import RingroadError
from ._fast_path import FastPath
from ._fingerprints import fingerprint_of
from ._mapping import Placer
from ._metrics import PlanMetrics
from ._notes import Notes
from ._roll_calls import RollCall, RollCalls
from ._schedule import Change, Schedule

# A producer that may hardly block would otherwise never catch up, and would place records by a plan of any age.
_LEAST_PATIENCE_TO_KEEP_MS = 15_000
_NOTICE_OF_A_SWITCH_MS = 3_000


class Hold(enum.Enum):
    """Why a record is not placed now."""

    WAIT = enum.auto()
    OUT_OF_TOUCH = enum.auto()
    CLOSED = enum.auto()


@dataclass(slots=True)
class Claim:
    """A record that the plan has placed."""

    partition: int
    placer: Placer
    participant: "Participant"
    noted_in: Sequence[Notes] = ()
    fingerprint: int = 0

    def withdraw(self) -> None:
        """Is for a record that the client did not accept, which a resize would otherwise wait for."""
        self.participant.withdraw(self)


class Participant:
    """Decides whether a record may be placed now and where, and notes what it placed for whoever calls.

    In a change, placing a record and confirming the switch happen under one lock. So a confirmation lists every record
    that went the old way since the announcement was read, and none goes that way afterwards.
    """

    def __init__(
        self,
        topic: str,
        schedule: Schedule,
        roll_calls: RollCalls,
        contact: Contact,
        lock: threading.RLock,
        *,
        fails_out_of_touch: bool,
        max_block_ms: int,
    ) -> None:
        self.fast_path = FastPath()
        self.contact = contact
        self._topic = topic
        self._schedule = schedule
        self._roll_calls = roll_calls
        self._lock = lock
        self._fails_out_of_touch = fails_out_of_touch
        self._patience_ms = max_block_ms if fails_out_of_touch else max(max_block_ms, _LEAST_PATIENCE_TO_KEEP_MS)
        change = schedule.change
        # Nobody expects to hear from this producer about such a change.
        self._announced_before_first_use = change.id if change and change.announced_after else None
        #: These two are by the id of a call.
        self._notes: dict[str, Notes] = {}
        self._answered_rounds: dict[str, int] = {}
        self._has_answered_closed = False
        self._placed_as_reported = 0

    def place(self, key: bytes | None, value: str | bytes | None) -> Claim | Hold | None:
        """Returns None for a record that may go on, but has no key or no plan. It raises if the plan is unreadable."""
        placer = self.fast_path.placer
        if key is not None and placer is not None and self.fast_path.admit(placer) is not None:
            return Claim(placer.partition(key), placer, self)
        with self._lock:
            if self._has_answered_closed:
                return Hold.CLOSED
            if not self.contact.is_in_touch() and (hold := self._hold_out_of_touch()):
                return hold
            placer, pending = self._schedule.placers()
            if placer is None or key is None:
                return None
            if self.is_called():
                return self._place_and_note(key, fingerprint_of(key, value), placer, pending)
            if pending is None:
                self.fast_path.open(placer, self.contact)
            self.fast_path.count()
            return Claim(placer.partition(key), placer, self)

    def withdraw(self, claim: Claim) -> None:
        with self._lock:
            self.fast_path.withdraw()
            for notes in claim.noted_in:
                notes.withdraw(claim.fingerprint)

    def answers(self, *, closing: bool) -> list[str]:
        """Returns the answers that have become due, without the lines that say who the producer is."""
        with self._lock:
            due = []
            roll_calls, change = self._roll_calls.of(self._topic), self._schedule.change
            self._forget_all_but({call.id for call in roll_calls} | ({change.id} if change else set()))
            for call in roll_calls:
                if self._rises_to(call.id, call.round_number) or closing:
                    due.append(self._notes_for_roll_call(call).answer(self._topic, call.round_number, closed=closing))
            if change is not None:
                if closing or (self._has_switched(change) and self._rises_to(change.id, 1)):
                    due.append(self._notes_for_change(change).answer(self._topic, 1, closed=closing))
                elif self._rises_to(change.id, 0):
                    due.append(Notes(change.id, None).answer(self._topic, 0, closed=False))
            self._has_answered_closed |= closing and bool(due)
            return due

    def is_called(self) -> bool:
        """Says whether a roll call or a change is open. It needs the lock."""
        return self._schedule.change is not None or bool(self._roll_calls.of(self._topic))

    def metrics(self) -> PlanMetrics:
        # Monitoring takes a total that falls for a restart, so a withdrawal only delays the next rise.
        self._placed_as_reported = max(self._placed_as_reported, self.fast_path.placed)
        return PlanMetrics(self._schedule.revision, self.contact.last_in_touch.age() / 1000, self._placed_as_reported)

    def _hold_out_of_touch(self) -> Hold | None:
        must_fail = self._fails_out_of_touch and self._schedule.placer() is not None
        change = self._schedule.change
        awaits_announcement = change is not None and change.announced_after is None
        must_catch_up = must_fail or awaits_announcement or self.contact.has_slept()
        if must_catch_up and self.contact.is_worth_waiting(self._patience_ms):
            return Hold.WAIT
        return Hold.OUT_OF_TOUCH if must_fail else None

    def _place_and_note(self, key: bytes, fingerprint: int, placer: Placer, pending: Placer | None) -> Claim | Hold:
        partition = placer.partition(key)
        noted_in = []
        change = self._schedule.change
        if change is not None and change.announced_after is not None:
            notes = self._notes_for_change(change)
            if pending is not None and pending.partition(key) != partition:
                may_have_switched = change.announced_after.age() >= self._schedule.switch_delay_ms
                if may_have_switched or change.id == self._announced_before_first_use:
                    return Hold.WAIT
                notes.keep(fingerprint)
                noted_in.append(notes)
        for call in self._roll_calls.of(self._topic):
            notes = self._notes_for_roll_call(call)
            notes.sample(fingerprint)
            noted_in.append(notes)
        self.fast_path.count()
        return Claim(partition, placer, self, noted_in, fingerprint)

    def _has_switched(self, change: Change) -> bool:
        """A plan that cannot be read fails the sends, and is never confirmed."""
        try:
            return change.announced_after is not None and self._schedule.placers()[1] is None
        except RingroadError:
            return False

    def _rises_to(self, call_id: str, round_number: int) -> bool:
        """Says whether a round is yet to be answered, and takes it as answered from now on."""
        rises = round_number > self._answered_rounds.get(call_id, -1)
        if rises:
            self._answered_rounds[call_id] = round_number
        return rises

    def _forget_all_but(self, open_calls: set[str]) -> None:
        for call_id in (self._notes.keys() | self._answered_rounds.keys()) - open_calls:
            self._notes.pop(call_id, None)
            self._answered_rounds.pop(call_id, None)

    def _notes_for_roll_call(self, call: RollCall) -> Notes:
        if call.id not in self._notes:
            self._notes[call.id] = Notes(call.id, self._last_placed_at_ms())
        return self._notes[call.id]

    def _notes_for_change(self, change: Change) -> Notes:
        if change.id not in self._notes:
            last = self._last_placed_at_ms()
            # A producer that is closed while it is out of touch may have missed the announcement.
            announced_after = change.announced_after or self.contact.last_in_touch
            late = last is not None and last - announced_after.elapsed_ms >= _NOTICE_OF_A_SWITCH_MS
            self._notes[change.id] = Notes(change.id, last, late=late)
        return self._notes[change.id]

    def _last_placed_at_ms(self) -> int | None:
        last = self.fast_path.last_placed_at
        return None if last == -math.inf else round(last * 1000)
