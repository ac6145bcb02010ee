"""A simulated pianist, who turns a written piece into a performance."""
