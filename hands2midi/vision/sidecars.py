"""Files beside a video that hold what the user saved for it."""

from pathlib import Path


def rig_beside(video: Path) -> Path:
    """Where `calibrate` saves by default, and where `split` looks."""
    return video.with_suffix(".rig.json")


def sync_beside(video: Path) -> Path:
    """Where `sync` saves, and where `split` looks."""
    return video.with_suffix(".sync.json")
