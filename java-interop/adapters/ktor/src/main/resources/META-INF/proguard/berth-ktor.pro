# The engine uses no reflection and has no service entry, so it needs no rule.
