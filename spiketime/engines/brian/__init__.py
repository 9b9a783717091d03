"""The Brian2 engine. Three things keep its networks true to the gate rule.

- A Brian2 neuron fires at most once a step, but pooled fibres often share one. So a neuron fires
  once and holds the number of spikes in `arrived`. Where that number must travel down a delay
  line, it goes as binary digits, one neuron a digit.
- A gate adds no latency. So thresholds and synapses all run in one slot of Brian2's schedule,
  node after node, and a spike can cross several gates within a step.
- A window may reach into the future. So each group runs late by its lag.
"""

from spiketime.engines.brian.importing import import_brian2

import_brian2()
