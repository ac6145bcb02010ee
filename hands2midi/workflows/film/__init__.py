"""The `film` job: a take as a video worth posting."""
