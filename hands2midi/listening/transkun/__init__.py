"""Transkun's piano transcription (Yan and Duan, ISMIR 2024), run on NumPy from its weights."""
