import numpy as np
import pytest

from rdpg_core.estimators import adjustment


@pytest.fixture
def unadjusted(monkeypatch):
    """Covariances as the likelihood gives them. test_adjustment.py checks what is then done."""
    none = adjustment.Adjustment(np.empty(0, int), np.empty((0, 1, 1)))
    monkeypatch.setattr(adjustment, "adjustment", lambda *_: none)
