"""The network in forced choices: findings that have no points, and the strength of its veto.

The virtual listener has the internal noise that was fitted on pure tones, so all of these are
predictions. Stimuli and criteria were fixed before their first run, but for the random phase in
hearing out, which the scoreboard explains. The findings are known from
abstracts and a review, so the stimuli are ours. These figures are slow, and use one seed.
"""

FIGURES = ("veto", "duration", "mcpherson2022", "micheyl2010")
MOST_SEEDS = 1  # in the gallery
