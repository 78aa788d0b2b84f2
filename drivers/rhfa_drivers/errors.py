"""What can go wrong with an instrument, named by cause."""


class InstrumentError(Exception):
    """A driver raises nothing else, whatever the instrument sends."""

    def __init__(self, message: str = "", heard: bytes = b"") -> None:
        super().__init__(message)
        self.heard = heard  # what came instead of the reply


class LinkLost(InstrumentError):
    """The port cannot be opened, has gone, or waits for its next attempt to reconnect."""


class NoReply(InstrumentError):
    """Nothing, or only part of a reply, came in time."""


class BadReply(InstrumentError):
    """The reply is garbled, fails its checksum or belongs to another request."""


class WrongInstrument(InstrumentError):
    """Something answers, but not the model that the rig file names."""


class Refused(InstrumentError):
    """The instrument rejected a command, or a setting did not read back."""
