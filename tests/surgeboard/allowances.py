from surgeboard.limits import Allowances


def stop_refills(monkeypatch):
    """No allowance is earned back, however slowly the test runs."""
    spend = Allowances.spend
    monkeypatch.setattr(Allowances, "spend", lambda self, caller, now: spend(self, caller, 0))
