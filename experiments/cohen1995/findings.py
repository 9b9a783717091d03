"""The paper's statements that more than one figure tests."""

ALWAYS_F0 = "Three high harmonics always give a peak at their fundamental."
ANY_PHASE = "Their pitch function does not depend on the middle one's phase."
