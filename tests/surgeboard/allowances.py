from surgeboard.rate_limits import TokenBucketLimiter


def stop_refills(monkeypatch):
    """No allowance is earned back, however slowly the test runs."""
    spend = TokenBucketLimiter.spend
    monkeypatch.setattr(
        TokenBucketLimiter, "spend", lambda self, caller, now: spend(self, caller, 0)
    )
