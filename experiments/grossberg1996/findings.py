"""The paper's statements that more than one figure tests."""

GOES_ON = "A tone that noise interrupts goes on through it, in one stream."
BREAKS = "A tone that silence interrupts does not."
