"""One port, which several instruments may share."""

from rhfa_drivers.links.port import Port


class Link:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.is_open = False
        self.openings = 0  # an instrument that sees this rise must connect again
        self.members = 0
        self.failures = 0  # in a row, of any member

    def open(self) -> None:
        if not self.is_open:
            self.port.open()
            self.is_open = True
            self.openings += 1
            self.failures = 0

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self.port.close()

    def note_failure(self) -> None:
        """A dead socket looks like silence, so reopen, but never for one dead unit of a bus."""
        self.failures += 1
        if self.failures >= 2 * self.members**2:
            self.close()
