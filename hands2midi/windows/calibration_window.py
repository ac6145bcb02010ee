"""The window of `hands2midi calibrate`."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.errors import CalibrationError
from hands2midi.media.files import check_outputs
from hands2midi.media.images import IMAGE_SUFFIXES, read_image
from hands2midi.media.video import Video
from hands2midi.notes import pitch_name
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.keyboard.rig import read_rig, write_rig
from hands2midi.vision.painting import KeyPainter, draw_label, draw_lines
from hands2midi.windows import layout
from hands2midi.windows.calibration_editor import CORNERS, EDGE, HELP, CalibrationEditor
from hands2midi.windows.calibration_edits import blank_calibration
from hands2midi.windows.display import Mouse, events, require_display
from hands2midi.windows.layout import HIGHLIGHT, WIDTH, Pane
from hands2midi.workflows.calibrate import calibrate

TITLE = "hands2midi calibrate"
PICTURE = Pane(0, 440)
RECTIFIED = Pane(444, 134)
TIMELINE = Pane(580, 16)
# How near the pointer must be to take a handle.
_REACH_PX = 14
# The size of the magnifying glass.
_LENS_PX = 150
_MAGNIFICATION = 4
_SCRUB_STEPS = 50


def edit_calibration(source: Path, output: Path) -> bool:
    """Open on the saved rig, else on the automatic fit, else blank. Return whether it was saved."""
    check_outputs([output], inputs=[source])
    video = None if source.suffix.lower() in IMAGE_SUFFIXES else Video(source)
    picture = read_image(source) if video is None else video.frame_at(video.duration_s / 2).rgb()
    require_display(instead="Use --auto, which needs none and describes the shot in words.")
    size, start = (picture.shape[1], picture.shape[0]), None
    with suppress(CalibrationError):
        start = read_rig(output, size) if output.exists() else calibrate(source)
    editor = CalibrationEditor(
        start or blank_calibration(size), picture, partial(write_rig, output)
    )
    if start is None:
        editor.status = "No keyboard was found. Drag the four corners onto the keys."
    window = CalibrationWindow(editor, video)
    for event in events(TITLE, window.paint):
        window.handle(event)
        if editor.done:
            break
    return editor.history.saved is not None


class CalibrationWindow:
    """Lays the editor out, and turns places in the window into places in the picture."""

    def __init__(self, editor: CalibrationEditor, video: Video | None) -> None:
        self._editor, self._video = editor, video
        self._share = self._shown_share = 0.5
        self._pointer: Floats = np.zeros(2)
        self._held: Pane | None = None

    @property
    def pane(self) -> Pane:
        return PICTURE.showing(*self._editor.history.now.crop)

    def _rectified(self) -> Calibration:
        """The keys as they stand in the straightened view."""
        corners = np.array([[20, 8], [WIDTH - 20, 8], [WIDTH - 20, 126], [20, 126]], float)
        size = (WIDTH, RECTIFIED.height)
        return replace(self._editor.calibration, corners=corners, image_size=size, lens=0.0)

    def handle(self, event: str | Mouse) -> None:
        editor = self._editor
        if isinstance(event, str):
            step = {"[": -1, "]": 1}.get(event, 0) / _SCRUB_STEPS
            self._share = float(np.clip(self._share + step, 0, 1))
            self._load_frame()
            editor.press_key(event)
            return
        self._pointer = event.at
        if event.action == "press":
            self._held = next(
                (p for p in (PICTURE, RECTIFIED, TIMELINE) if p.holds(event.at)), None
            )
        if self._held is TIMELINE:
            self._share = float(np.clip(event.at[0] / WIDTH, 0, 1))
        elif self._held is not None:
            pixel = self.pane.to_picture(event.at)
            if self._held is RECTIFIED:
                place = self._rectified().projection.to_plane(
                    event.at - np.array([0, RECTIFIED.top])
                )
                pixel = editor.calibration.projection.to_pixels(place)
            if event.action == "press":
                # In the straightened view, which a moved corner would change, only edges move.
                editor.press(pixel, reach_px=_REACH_PX / self.pane.scale * (self._held is PICTURE))
            else:
                (editor.drag if event.action == "move" else editor.release)(pixel)
        if event.action == "release":
            self._held = None

    def _load_frame(self) -> None:
        if self._video and self._share != self._shown_share:
            self._editor.picture = self._video.frame_at(self._share * self._video.duration_s).rgb()
            self._shown_share = self._share

    def paint(self) -> Image:
        self._load_frame()
        editor, canvas = self._editor, layout.blank()
        keys = editor.calibration
        PICTURE.area(canvas)[:] = self._paint_picture()
        RECTIFIED.area(canvas)[:] = self._paint_rectified()
        if self._video:
            layout.draw_timeline(canvas, TIMELINE, self._share)
        facts = (
            f"{len(keys.pitches)} keys, {pitch_name(keys.lowest_key)} to "
            f"{pitch_name(keys.highest_key)}. Picked: {editor.picked}."
        )
        layout.write_footer(canvas, f"{facts} {editor.status}", HELP)
        return canvas

    def _paint_picture(self) -> Image:
        editor, pane = self._editor, self.pane
        keys, view = editor.calibration, pane.view(editor.picture)
        painter = KeyPainter(keys, to_canvas=pane.to_window)
        painter.outline(view)
        painter.mark_middle_c(view)
        area = keys.outline[[3, 3, 2, 2]] + np.array([0, 1, 1, 0])[:, None] * [0, keys.hand_area]
        draw_lines(view, [painter.to_pixels(area)], (200, 120, 255))
        for name, place in editor.handles().items():
            colour = HIGHLIGHT if name == editor.picked else (255, 255, 255)
            label = str(CORNERS.index(name) + 1) if name in CORNERS else name[0].upper()
            if name != EDGE or name == editor.picked:
                draw_label(view, label.replace("K", "|"), painter.to_pixels(place), 11, colour)
        if editor.crop_from is not None:
            (left, top), (right, bottom) = pane.to_window(editor.crop_from), self._pointer
            box = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
            draw_lines(view, [box], HIGHLIGHT, closed=True)
        self._magnify(view, keys.projection.to_pixels(editor.handles()[editor.picked]))
        return view

    def _magnify(self, view: Image, pixel: Floats) -> None:
        """Show the picked place enlarged, in the corner of the pane where it hides the least."""
        zoom = _MAGNIFICATION * self.pane.scale
        shift = _LENS_PX / 2 - zoom * pixel
        matrix = np.column_stack([zoom * np.eye(2), shift])
        lens = cv2.warpAffine(self._editor.picture, matrix, (_LENS_PX, _LENS_PX))
        KeyPainter(self._editor.calibration, to_canvas=lambda p: p * zoom + shift).outline(lens)
        cv2.drawMarker(lens, (_LENS_PX // 2, _LENS_PX // 2), HIGHLIGHT, cv2.MARKER_CROSS, 24)
        cv2.rectangle(lens, (0, 0), (_LENS_PX - 1, _LENS_PX - 1), HIGHLIGHT)
        places = np.array([*self._editor.handles().values()])
        handles = self.pane.to_window(self._editor.calibration.projection.to_pixels(places))
        left, top = max(
            product((0, WIDTH - _LENS_PX), (0, PICTURE.height - _LENS_PX)),
            key=lambda corner: np.abs(handles - corner - _LENS_PX / 2).max(axis=1).min(),
        )
        view[top : top + _LENS_PX, left : left + _LENS_PX] = lens

    def _paint_rectified(self) -> Image:
        editor, straight = self._editor, self._rectified()
        xs = straight.projection.to_plane([[x, 0] for x in (0, WIDTH - 1)])[:, 0]
        ys = straight.projection.to_plane([[0, y] for y in (0, RECTIFIED.height - 1)])[:, 1]
        view = editor.calibration.projection.rectify(
            editor.picture,
            np.linspace(xs[0], xs[1], WIDTH),
            np.linspace(ys[0], ys[1], RECTIFIED.height),
        )
        painter = KeyPainter(straight)
        painter.outline(view)
        painter.mark_middle_c(view)
        if editor.picked == EDGE:
            x = editor.handles()[EDGE][0]
            draw_lines(view, [painter.to_pixels(np.array([[x, 0], [x, KEY_DEPTH]]))], HIGHLIGHT, 2)
        return view
