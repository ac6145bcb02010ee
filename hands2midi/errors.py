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


def missing_library(error: ImportError) -> str | None:
    """What to do, if an import failed for want of a part of the system."""
    if any(name in str(error) for name in ("libGL", "libglib", "libgthread", "libxcb")):
        return (
            f"OpenCV needs a system library that is missing ({error}). "
            "On Debian or Ubuntu, run: sudo apt-get install libgl1 libglib2.0-0"
        )
    if "DLL load failed" in str(error):
        return (
            f"A part of Windows is missing ({error}). Install Microsoft's Visual C++ "
            "Redistributable and, on an N edition of Windows, its Media Feature Pack."
        )
    return None
