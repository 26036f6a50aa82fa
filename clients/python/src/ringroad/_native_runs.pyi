from confluent_kafka import Message

from ._runs import PureRun

class Run(PureRun): ...

def end_of_run(events: list[Message], start: int, /) -> int: ...
