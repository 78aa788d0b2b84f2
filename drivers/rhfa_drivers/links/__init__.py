"""Links: byte streams to instruments, and their recovery."""

from rhfa_drivers.links.addresses import port_at
from rhfa_drivers.links.link import Link
from rhfa_drivers.links.port import Port
from rhfa_drivers.links.queries import Frame, Line, Query
from rhfa_drivers.links.streams import LineSettings

__all__ = ["Frame", "Line", "LineSettings", "Link", "Port", "Query", "port_at"]
