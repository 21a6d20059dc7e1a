"""Each kind of rule as automata. Those of hard rules charge nothing just if the rules are kept."""
