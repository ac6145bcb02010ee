"""Scores that users already own, as MusicXML: read, played out, followed and given fingers."""
