"""The paper's statements that more than one figure tests."""

OUTWARD = "The three-pathway circuit exaggerates the mistuning of a partial."
NO_SHIFT = "Without its T0 branch it is the standard filter, which gives no shift."
LATER_VALLEYS = "Later valleys move by the same time, and so less in proportion."
FAVOURED = "The T0 branch favours the mistuned partial over those in tune."
PHASE_MATTERS = "The small irregularities of low partials depend on phase."
PATTERN_STAYS = "The short sounds' phase effects do not alter the main pattern."
