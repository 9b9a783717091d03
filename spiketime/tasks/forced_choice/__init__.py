"""A virtual listener in a forced choice between two intervals.

The `booth` plays sounds to a sense, which is all that the `observer` sees of them. A procedure
chooses the trials, and the `psychometric` function turns right answers into a threshold.
"""
