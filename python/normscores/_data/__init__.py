"""Whatever a user holds, as values and a mask, and results put back into it."""
