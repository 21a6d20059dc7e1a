"""The most or the fewest slots that the hard rules allow. Each length is a problem of its own, to find or to refute."""
