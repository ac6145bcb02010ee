"""Every failure that a user can cause or mend. Messages name the file, the cause and the remedy."""


class Hands2MidiError(Exception):
    """The root of all errors that this package raises on purpose."""


class InputError(Hands2MidiError):
    """A file or an option is missing, unreadable or not what it should be."""


class OutputError(Hands2MidiError):
    """A result cannot be written where it was asked for."""


class SetupError(Hands2MidiError):
    """The machine lacks something: a model, a library, a display."""


class CalibrationError(Hands2MidiError):
    """No keyboard was found, or a rig does not fit the picture."""


class SyncError(Hands2MidiError):
    """The video and the MIDI do not show the same performance."""
