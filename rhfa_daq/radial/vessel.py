import math


class Vessel:
    busy = False
    flow = None

    def __init__(self, bench, rig): ...
    def start(self, flow): ...
    def cancel(self): ...
    def between_scans(self, now):
        return math.inf
