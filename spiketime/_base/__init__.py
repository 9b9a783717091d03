"""What every part needs: checks, units, typed text and tables, whole files, and extras."""
