"""What the studio has of a take's video. It comes after the notes, since it may take minutes."""

from dataclasses import dataclass, field

from hands2midi.media.video import Video
from hands2midi.progress import Progress
from hands2midi.studio.takes.screen import Screen
from hands2midi.studio.takes.sound import Sound
from hands2midi.vision.tracking.tracks import Tracks
from hands2midi.workflows.project.file import Project
from hands2midi.workflows.split.projects import Reopened
from hands2midi.workflows.split.result import Log


@dataclass(frozen=True, slots=True)
class Footage:
    """`state` is none, coming, ready or failed."""

    state: str
    tracks: Tracks | None = None
    screen: Screen | None = None
    sound: Sound | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def before_watching(cls, project: Project) -> Footage:
        if project.videos:
            return cls("coming")
        return cls("none", sound=Sound.of(project.found_recordings(), None))

    @classmethod
    def watched(cls, kept: Reopened, progress: Progress) -> Footage:
        """The tracks are usually recalled from the cache."""
        video, log = kept.video(), Log()
        tracks = kept.watch(video, log, cached=True, progress=progress)
        screen, sound = Screen(Video(*video.paths), tracks), Sound.of(video.paths, tracks.sync)
        return cls("ready", tracks, screen, sound, log.warnings)
