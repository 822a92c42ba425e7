"""Counting work, so that no clock decides a result."""


class GiveUp(Exception):
    """A method has spent its budget, or has met a problem that it cannot take."""


class Budget:
    """A unit is about a microsecond. What a cache saves is charged all the same."""

    spent = 0
    """By all budgets together, so that a caller can tell what a call has cost."""

    def __init__(self, units: int) -> None:
        self.left = units

    def spend(self, units: int) -> None:
        self.left -= units
        Budget.spent += units
        if self.left < 0:
            raise GiveUp
