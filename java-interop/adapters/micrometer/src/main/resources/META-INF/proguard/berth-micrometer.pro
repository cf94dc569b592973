# The adapter uses no reflection, so it needs no keep rule.
